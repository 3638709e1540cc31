"""Hours from the time of a fire's report, and the same moments by the clock."""

from dataclasses import dataclass
from datetime import datetime, timedelta


@dataclass(frozen=True)
class Clock:
    start: datetime | None  # the time of the report, if the request gave one
    names_zone: bool = False  # whether messages must say which zone their times are in

    def at(self, hours: float) -> datetime | None:
        """Return the time so many hours after the start, or None if the clock has no start."""
        return self.start and self.start + timedelta(seconds=round(3600 * hours))

    def hours_to(self, moment: datetime | str) -> float:
        """Return the hours to a moment. If only one of the two names a zone, both are in it."""
        if self.start is None:
            return 0.0
        moment = datetime.fromisoformat(moment.strip().upper()) if isinstance(moment, str) else moment
        zone = self.start.tzinfo and (moment.tzinfo or self.start.tzinfo)
        return (moment.replace(tzinfo=zone) - self.start) / timedelta(hours=1)

    def iso(self, hours: float | None) -> str | None:
        """Return that time in ISO 8601, if there is one."""
        moment = None if hours is None else self.at(hours)
        return moment.isoformat() if moment else None

    def format(self, hours: float) -> str:
        """Write a moment for a message, to the nearest minute."""
        moment = self.at(hours + 1 / 120)
        if moment is None:
            return f"hour {hours:.3g}"
        zone = f" {moment.tzname()}" if self.names_zone and moment.tzinfo else ""
        return f"{moment:%H:%M}{zone} on {moment.day} {moment:%B}"
