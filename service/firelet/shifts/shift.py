"""The fires and units of a shift on one clock: who is where, and when each could be at each fire."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from firelet.common.clock import Clock
from firelet.common.places import Place, part_way
from firelet.meteorology.day import Day
from firelet.shifts.units import Unit

_MINUTES = 60


@dataclass(frozen=True)
class Fire:
    """A fire as a shift knows it."""

    id: str
    reported: float | None = None  # the hour of its latest report. Without one, that report is always of the present.
    place: Place | None = None
    details: Mapping[str, Any] = field(default_factory=dict)  # its entry in a request, without its id and its weather
    weather: Any = None  # as it was stated
    is_closed: bool = False  # whether it is out, and kept only so that it can be reopened

    @property
    def is_held(self) -> bool:
        """Whether the fire is fully contained."""
        return bool(self.details.get("fire", {}).get("contained") == 100)


class Note(NamedTuple):
    time: str
    text: str


class Event(Protocol):
    """Something that happens in a shift, at a `time` on its clock."""

    def made(self, shift: "Shift", time: float) -> tuple["Shift", str]:
        """Return the shift after it, and a sentence for the log. Raise `RefusedError` if it cannot happen."""


class RefusedError(Exception):
    """An event cannot happen in the shift as it is. `field` is the event's, and `part` is as in `Shift.parts`."""

    def __init__(self, reason: str, field: str, part: str | None = None) -> None:
        super().__init__(reason)
        self.field, self.part = field, part


class Applied(NamedTuple):
    shift: "Shift"
    changed: frozenset[str]  # the names of the parts that differ. The clock's moving on is not among them.
    words: str


@dataclass(frozen=True)
class Shift:
    """The mappings are by id, in their order on the board."""

    clock: Clock  # gives the hours their dates
    now: float | None  # when units leave. Without it, they leave at each fire's own report.
    fires: Mapping[str, Fire]
    units: Mapping[str, Unit]
    mop_up: float = 2.0  # hours
    starts: Mapping[str, Any] | None = None  # the fires that are expected, as they were stated
    notes: Mapping[str, Note] = field(default_factory=dict)
    stakes: Mapping[str, Any] = field(default_factory=dict)  # the thresholds and losses of a fire that states none
    middle: Place | None = None  # of the region, whose sun stands for that of a fire with no place
    size_unit: str = "ha"

    def parts(self) -> dict[str, object]:
        """Return each part that events change, by its name. Two events conflict if they change the same part."""
        parts: dict[str, object] = {"starts": self.starts}
        for fire in self.fires.values():
            parts |= {f"fire:{fire.id}": replace(fire, weather=None), f"weather:{fire.id}": fire.weather}
        parts |= {f"unit:{unit.id}": unit for unit in self.units.values()}
        return parts | {f"note:{name}": note for name, note in self.notes.items()}

    def apply(self, event: Event, time: float) -> Applied:
        """Return the shift after an event, with what that changed. An event in the past does not put the clock back."""
        shift, words = event.made(replace(self, now=time if self.now is None else max(self.now, time)), time)
        before, after = self.parts(), shift.parts()
        changed = frozenset(name for name in before.keys() | after.keys() if before.get(name) != after.get(name))
        return Applied(shift, changed, words)

    def with_fire(self, fire: Fire) -> "Shift":
        """Return the shift with a fire added or replaced. The present is never before a report."""
        now = self.now if self.now is None or fire.reported is None else max(self.now, fire.reported)
        return replace(self, fires={**self.fires, fire.id: fire}, now=now)

    def with_unit(self, unit: Unit) -> "Shift":
        """Return the shift with a unit added or replaced."""
        return replace(self, units={**self.units, unit.id: unit})

    def units_at(self, fire: str) -> list[Unit]:
        """Return the units that are at a fire or bound for it."""
        return [unit for unit in self.units.values() if unit.at == fire]

    def report_hour(self, fire: Fire) -> float:
        """Return the hour of a fire's report on the shift's clock."""
        return (self.now or 0.0) if fire.reported is None else fire.reported

    def since_report(self, fire: Fire) -> float:
        """Return the hours from a fire's report until units leave."""
        return 0.0 if self.now is None else self.now - self.report_hour(fire)

    def position(self, unit: Unit, time: float) -> tuple[Place | None, bool]:
        """Return where a unit is at some time, if that is known, and whether it is under way.

        One that is past its due time is taken to be at its fire. One whose sending was not recorded is at its base.
        """
        base, journey = unit.travel.base, unit.journey
        fire = None if unit.at is None else self.fires[unit.at].place
        if journey is None:
            return base or fire, False
        if time >= journey.start or not (hours := unit.travel.hours(journey.origin, fire)):
            return fire or journey.origin or base, False
        covered = 1 - (journey.start - time) / hours
        if covered <= 0 or journey.origin is None or fire is None:
            return journey.origin, False
        return part_way(journey.origin, fire, covered), True

    def trip(self, unit: Unit, fire: Fire, time: float) -> float | None:
        """Return the hours that a unit needs to a fire if it is told at some time, or None if nothing tells."""
        travel = unit.travel
        origin, is_under_way = self.position(unit, time)
        hours = travel.hours(origin, fire.place)
        if fire.id in travel.trips and (hours is None or origin == travel.base):
            return travel.trips[fire.id]
        return travel.trip if hours is None else travel.getaway * (not is_under_way) + hours

    def arrival(self, unit: Unit, fire: Fire) -> float | None:
        """Return when a unit could start work at a fire, in hours from its report, or None if it cannot go there."""
        leaves, is_here = self.since_report(fire), unit.at == fire.id
        if is_here and unit.journey:
            return unit.journey.start - self.report_hour(fire)
        if stated := unit.travel.arrivals.get(fire.id):
            if not is_here and 0 <= stated.hours < leaves:  # No unit arrives before it leaves, so that is its trip.
                return leaves if stated.is_by_clock else leaves + stated.hours
            return stated.hours
        if is_here and unit.travel.base is None:
            return 0.0
        trip = self.trip(unit, fire, self.now or 0.0)
        return None if trip is None else leaves + trip

    def hours_between(self, unit: Unit, origin: Fire, destination: Fire) -> float:
        """Return a unit's hours from one fire to another. Without a distance, that is as long as from where it is."""
        hours = unit.travel.hours(origin.place, destination.place)
        if hours is None:
            return max((self.arrival(unit, destination) or 0.0) - self.since_report(destination), 0.0)
        return hours

    def must_go(self, unit: Unit) -> str | None:
        """Return the fire that every plan gives a unit: its pin, or one that it has not finished mopping up."""
        if unit.pin is None and unit.at and unit.journey and unit.journey.mops_up:
            fire = self.fires[unit.at]
            return unit.at if fire.is_held and self.since_report(fire) < self.mop_up else None
        return unit.pin

    @property
    def unattended_wait(self) -> float:
        """The hours by which the morning's help is later at a fire that nobody has been to.

        Help is limited, as today's units are. With no crew to spare, it goes first where a crew has asked for it.
        """
        burning = sum(not (fire.is_held or fire.is_closed) for fire in self.fires.values())
        return 24.0 * (burning >= sum(unit.count for unit in self.units.values() if not unit.is_aircraft))

    def first_light(self, fire: Fire, time: float) -> float:
        """Return this time if it is light at a fire then, and otherwise the minute of the next sunrise."""
        latitude, longitude = fire.place or self.middle or (None, None)
        if fire.reported is None or (moment := self.clock.at(time)) is None:
            return time
        spans = Day.of(moment, longitude, latitude).daylight(24)
        wait = next((max(rise, 0.0) for rise, fall in spans if fall > max(rise, 0.0)), 0.0)
        past_minute = moment.second / 3600
        return time + (wait and math.ceil((wait + past_minute) * _MINUTES) / _MINUTES - past_minute)

    def stated_too_early(self) -> list[str]:
        """Return the ids of units whose stated hours would have had them at a fire before now, where they are not."""
        reports = [self.report_hour(fire) for fire in self.fires.values()]
        present = max(reports, default=0.0) - 1 if self.now is None else self.now
        return [
            unit.id
            for unit in self.units.values()
            if any(
                name != unit.at and not is_by_clock and 0 <= hours < present - self.report_hour(self.fires[name])
                for name, (hours, is_by_clock) in unit.travel.arrivals.items()
            )
        ]
