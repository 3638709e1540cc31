"""Times in a request, which are either hours from the fire's report or times by the clock."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from firelet.common.clock import Clock
from firelet.common.places import Place
from firelet.common.text import quote
from firelet.common.zones import at_place, zone_at
from firelet.intake.validation import invalid
from firelet.schemas.reports import FireReport

MAX_HORIZON = 720


def read_instant(text: str, where: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        moment = None
    if moment is None or not 1900 < moment.year < 3000 or len(text.strip()) <= 10:
        raise invalid(where, f"is {quote(text)}, which is not a date and time. Write it as 2026-05-18T13:10-06:00.")
    return moment


def _place(fire: FireReport) -> Place | None:
    return None if fire.latitude is None or fire.longitude is None else Place(fire.latitude, fire.longitude)


def report_clock(fire: FireReport, at: str, asked: Sequence[float | str] = ()) -> Clock:
    """Return the clock of a fire's report. A time that names no zone is in that of the fire's place."""
    return read_clock(fire.time, f"{at}/fire/time", asked, _place(fire))


def zone_by_place(fire: FireReport) -> str | None:
    """Return the name of the zone of a fire's place, if its time is read by that."""
    place = _place(fire)
    return str(zone_at(place)) if place and fire.time and not read_instant(fire.time, "").tzinfo else None


def read_clock(time: str | None, where: str, asked: Sequence[float | str] = (), place: Place | None = None) -> Clock:
    """`asked` are the times that the answer will name. If one is in another zone, the answer says which it uses."""
    if not time:
        return Clock(None)
    start = at_place(read_instant(time, where), place)
    offsets = set()
    for when in asked:
        with suppress(ValueError):  # `read_hours` says what is wrong with it.
            offsets.add(datetime.fromisoformat(str(when).strip().upper()).utcoffset())
    return Clock(start, names_zone=bool(offsets - {None, start.utcoffset()}))


def read_hours(clock: Clock, when: float | str, where: str, earliest: float = 0.0) -> float:
    """Return the hours from the fire's report. A time that names no zone is in the zone of the report."""
    if isinstance(when, str):
        moment = read_instant(when, where)
        if clock.start is None:
            raise invalid(where, "is a time by the clock, which needs fire.time. Add that, or give a number of hours.")
        if moment.tzinfo and not clock.start.tzinfo:
            raise invalid(where, "names a time zone, but fire.time does not. Add the zone there too, as in -06:00.")
        when = (moment.replace(tzinfo=moment.tzinfo or clock.start.tzinfo) - clock.start) / timedelta(hours=1)
    if not earliest <= when <= MAX_HORIZON:
        raise invalid(
            where, f"is {when:,.6g} hours after the fire's time; it must be from {earliest:g} to {MAX_HORIZON} hours."
        )
    return when
