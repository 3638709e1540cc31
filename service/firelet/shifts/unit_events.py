"""What happens to a unit in a shift: it is sent, arrives and is released, or it joins, changes and leaves."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import count as numbers

from firelet.common.text import quote
from firelet.shifts.shift import Fire, RefusedError, Shift
from firelet.shifts.units import Journey, Unit


def free_name(name: str, taken: Collection[str]) -> str:
    """Return a name that is not taken: this one, or else this one with a number."""
    return next(one for n in numbers(1) if (one := name if n == 1 else f"{name[:190]} {n}") not in taken)


def listed_unit(shift: Shift, name: str) -> Unit:
    """Return a unit of the shift, or refuse the event."""
    if name not in shift.units:
        raise RefusedError(f"is {quote(name)}, which is not on the board.", "unit", f"unit:{name}")
    return shift.units[name]


def open_fire(shift: Shift, name: str) -> Fire:
    """Return a fire of the shift that is not closed, or refuse the event."""
    if name not in shift.fires or shift.fires[name].is_closed:
        raise RefusedError(f"is {quote(name)}, which is not on the board.", "fire", f"fire:{name}")
    return shift.fires[name]


def _out(shift: Shift, name: str) -> tuple[Unit, Journey]:
    unit = listed_unit(shift, name)
    if unit.journey is None:
        raise RefusedError(f"is {quote(name)}, which has not been sent to a fire.", "unit", f"unit:{name}")
    return unit, unit.journey


def _due(shift: Shift, unit: Unit, fire: Fire, hour: float) -> tuple[float, str]:
    """Return when a unit that would be there at this hour can be, with that in words."""
    due = shift.first_light(fire, hour) if unit.needs_daylight else hour
    when = shift.clock.format(due)
    return (
        due,
        f"It cannot fly in the dark, so it is due at sunrise, {when}." if due > hour else f"It is due at {when}.",
    )


def sent_home(shift: Shift, unit: Unit) -> Shift:
    """Return the shift with a unit free at its base. One that has none waits where it is."""
    travel = unit.travel
    if travel.base is None and travel.speed is not None:
        place = shift.position(unit, shift.now or 0.0)[0]
        travel = replace(travel, base=place) if place else replace(travel, speed=None, getaway=0.0)
    free = replace(unit, at=None, journey=None, pin=None, travel=travel)
    whole = shift.units.get((unit.journey and unit.journey.part_of) or "")
    if whole is None or replace(free, id=whole.id, count=whole.count) != whole:
        return shift.with_unit(free)
    others = {name: other for name, other in shift.units.items() if name != unit.id}
    return replace(shift, units=others).with_unit(replace(whole, count=whole.count + unit.count))


@dataclass(frozen=True)
class Send:
    """A unit, or `count` of it, sets out for a fire from wherever it is."""

    unit: str
    fire: str
    count: int | None = None
    due: float | None = None  # in place of the time that its travel gives

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the unit on its way, and the words for its log."""
        unit, fire = listed_unit(shift, self.unit), open_fire(shift, self.fire)
        count = unit.count if self.count is None else self.count
        if unit.at == fire.id:
            raise RefusedError(f"is {quote(unit.id)}, which was sent to {fire.id} already.", "unit", f"unit:{unit.id}")
        if not 0 < count <= unit.count:
            raise RefusedError(f"is {count}, but {unit.id} has {unit.count}.", "count", f"unit:{unit.id}")
        trip = shift.trip(unit, fire, time)
        if trip is None and self.due is None:
            raise RefusedError(f"is missing, and nothing tells how long {unit.id} takes to {fire.id}. Add it.", "due")
        due, when = _due(shift, unit, fire, time + (trip or 0.0) if self.due is None else self.due)
        before = unit.journey
        has_begun = before is not None and (before.until is not None or before.start <= time)
        until = unit.leaves_for_good if has_begun else None
        journey = Journey(
            time, due, shift.position(unit, time)[0], until=until, part_of=before.part_of if before else None
        )
        going = replace(unit, at=fire.id, journey=journey, pin=unit.pin if unit.pin == fire.id else None)
        if count < unit.count:
            shift = shift.with_unit(replace(unit, count=unit.count - count))
            journey = replace(journey, part_of=journey.part_of or unit.id)
            going = replace(going, id=free_name(unit.id, shift.units), count=count, journey=journey)
        name = unit.id if count == unit.count else f"{count} of {unit.id}, as {going.id},"
        words = f"Moved {name} from {unit.at} to {fire.id}." if unit.at else f"Sent {name} to {fire.id}."
        return shift.with_unit(going), f"{words} {when}"


@dataclass(frozen=True)
class Arrive:
    """A unit is heard to be on scene. Said again, that corrects the time."""

    unit: str

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the unit on scene, and the words for its log."""
        unit, journey = _out(shift, self.unit)
        unit = replace(unit, journey=replace(journey, left=min(journey.left, time), arrived=time))
        return shift.with_unit(unit), f"{unit.id} is on scene at {unit.at} since {shift.clock.format(time)}."


@dataclass(frozen=True)
class Release:
    """A unit leaves its fire, and is free at once."""

    unit: str

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the unit free, and the words for its log."""
        unit, _ = _out(shift, self.unit)
        return sent_home(shift, unit), f"Released {unit.id} from {unit.at}."


@dataclass(frozen=True)
class PutUnit:
    """A unit joins the shift, or takes the place of the one with the id `old`. With None, that one leaves."""

    unit: Unit | None
    old: str | None = None

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the unit added, changed or removed, and the words for its log."""
        unit, old = self.unit, None if self.old is None else listed_unit(shift, self.old)
        if unit is None:
            others = {name: other for name, other in shift.units.items() if other is not old}
            return replace(shift, units=others), f"{self.old} is off the board."
        if unit.id != self.old and unit.id in shift.units:
            raise RefusedError(f"has the id {quote(unit.id)}, as another on the board has.", "unit", f"unit:{unit.id}")
        if old is None:
            return shift.with_unit(unit), f"Added {unit.id}."
        if unit.at != old.at:
            raise RefusedError("cannot be corrected. Send the unit, or release it.", "changes/at")
        journey, before = unit.journey, old.journey
        if unit.at and journey and before and journey.left != before.left and journey.due == before.due:
            fire = shift.fires[unit.at]
            hours = unit.travel.hours(journey.origin, fire.place)
            trip = unit.travel.trips.get(fire.id, unit.travel.trip if hours is None else unit.travel.getaway + hours)
            due = _due(shift, unit, fire, journey.left + (before.due - before.left if trip is None else trip))[0]
            unit = replace(unit, journey=replace(journey, due=due))
        units = dict((unit.id, unit) if other is old else (name, other) for name, other in shift.units.items())
        words = f"Changed {unit.id}." if unit.id == old.id else f"Renamed {old.id} as {unit.id}."
        if unit.pin and unit.pin != old.pin:
            words = f"Every plan is to give {unit.id} to {unit.pin}."
        return replace(shift, units=units), words
