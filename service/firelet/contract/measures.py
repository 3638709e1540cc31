"""Metric or US measures, and times as hours or by the clock."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Discriminator, Field, Tag

from firelet.contract.fields import PythonType
from firelet.contract.validation import invalid
from firelet.records.areas import HECTARES
from firelet.records.forecasts.samples import INCH, MILE
from firelet.records.text import quote

CHAIN = 20.1168
MAX_HORIZON = 720
Measures: TypeAlias = Literal["metric", "us"]
Latitude: TypeAlias = Annotated[float, Field(strict=True, ge=-90, le=90)]
Longitude: TypeAlias = Annotated[float, Field(strict=True, ge=-180, le=180)]
_AS_TEXT = BeforeValidator(lambda value: value.isoformat() if isinstance(value, date) else value)
Instant: TypeAlias = Annotated[str, _AS_TEXT, Field(max_length=40), PythonType("str | datetime.datetime")]
When: TypeAlias = Annotated[
    Annotated[float, Field(strict=True, allow_inf_nan=False), Tag("[one]")] | Annotated[Instant, Tag("[many]")],
    Discriminator(lambda value: "[many]" if isinstance(value, str | date) else "[one]"),
]


@dataclass(frozen=True)
class Unit:
    """A stated value, plus `shift` and times `factor`, is in hectares, metres an hour, °C, km/h or mm."""

    name: str
    factor: float = 1.0
    shift: float = 0.0

    def read(self, stated: Any) -> Any:
        return (stated + self.shift) * self.factor

    def give(self, own: Any) -> Any:
        return own / self.factor - self.shift

    def say(self, own: float) -> str:
        value = self.give(own)
        return f"{value:,.0f} {self.name}" if abs(value) >= 100 else f"{value:.3g} {self.name}"


@dataclass(frozen=True)
class System:
    size: Unit
    spread: Unit
    production: Unit
    temperature: Unit
    wind: Unit
    rain: Unit


METRIC = System(Unit("ha"), Unit("m/min", 60), Unit("m/h"), Unit("°C"), Unit("km/h"), Unit("mm"))
US = System(
    Unit("acres", HECTARES["acre"]),
    Unit("chains/h", CHAIN),
    Unit("chains/h", CHAIN),
    Unit("°F", 5 / 9, -32),
    Unit("mph", MILE),
    Unit("in", INCH),
)
SYSTEMS = {"metric": METRIC, "us": US}


def instant(text: str, where: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        moment = None
    if moment is None or not 1900 < moment.year < 3000 or len(text.strip()) <= 10:
        raise invalid(where, f"is {quote(text)}, which is not a date and time. Write it as 2026-05-18T13:10-06:00.")
    return moment


@dataclass(frozen=True)
class Clock:
    """Hours count from `start`, which is the time of the fire's report if that is given."""

    start: datetime | None

    def hours(self, when: float | str, where: str, earliest: float = 0.0) -> float:
        if isinstance(when, str):
            moment = instant(when, where)
            if self.start is None:
                raise invalid(where, "is a time by the clock, which needs fire.time. Add that, or give hours.")
            if moment.tzinfo and not self.start.tzinfo:
                raise invalid(where, "names a time zone, but fire.time does not. Add the zone there, as in -06:00.")
            when = (moment.replace(tzinfo=moment.tzinfo or self.start.tzinfo) - self.start) / timedelta(hours=1)
        if not earliest <= when <= MAX_HORIZON:
            raise invalid(
                where, f"is {when:,.6g} hours after the fire's time; it must be from {earliest:g} to {MAX_HORIZON}."
            )
        return when

    def at(self, hours: float) -> datetime | None:
        return self.start and self.start + timedelta(seconds=round(3600 * hours))

    def iso(self, hours: float | None) -> str | None:
        moment = None if hours is None else self.at(hours)
        return moment.isoformat() if moment else None

    def say(self, hours: float) -> str:
        moment = self.at(hours + 1 / 120)
        return f"{moment:%H:%M} on {moment.day} {moment:%B}" if moment else f"hour {hours:.3g}"
