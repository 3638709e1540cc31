"""What happens to the fires of a shift: they are reported, held and closed, and their weather changes.

A fire's `details` and `weather` are in the form of a request, where a time may be hours from the fire's report.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from firelet.common.places import Place
from firelet.common.text import quote
from firelet.common.wording import in_words
from firelet.shifts.shift import Fire, Note, RefusedError, Shift
from firelet.shifts.unit_events import open_fire, sent_home
from firelet.shifts.units import Unit

_MOST_EARLIER, _OLDEST_EARLIER = 50, 720.0  # reports, and their hours
_FARTHEST = 8_760.0  # hours
_SPOT = 0.1  # the size of a fire that was held before anybody gave one


def _dated(shift: Shift, entry: Mapping[str, Any], name: str, start: float) -> dict[str, Any]:
    """Return an entry with a time by the clock in place of its hours from `start`, so that it outlasts a new report."""
    hours = entry.get(name)
    if not isinstance(hours, int | float):
        return dict(entry)
    if abs(hours) > _FARTHEST:
        field = "weather" if name == "time" else "expected_starts"
        raise RefusedError(f"The {name} of {field} is {hours:g} hours away, which is over a year.", field)
    return {**entry, name: shift.clock.iso(start + hours)}


def _stated(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _as_of(shift: Shift, fire: Fire, time: float, changes: Mapping[str, Any], keeps_report: bool = False) -> Fire:
    """Return a fire with the time of its report moved, and these changes to that report. None removes a field."""
    start, report = time if fire.reported is None else fire.reported, fire.details["fire"]
    earlier = [_dated(shift, one, "time", start) for one in report.get("earlier") or ()]
    if keeps_report and start < time and not isinstance(report["size"], str):
        earlier.append({"time": shift.clock.iso(start), "size": report["size"]})
    earlier = [one for one in earlier if 0 < time - shift.clock.hours_to(one["time"]) <= _OLDEST_EARLIER]
    report = {**report, "earlier": earlier[-_MOST_EARLIER:] or None, "time": shift.clock.iso(time)}
    if isinstance(age := (report.get("covariates") or {}).get("age"), int | float):
        report["covariates"] = {**report["covariates"], "age": max(age + time - start, 0.0)}
    report = _stated(report | dict(changes))
    details = _dated(shift, fire.details, "reinforcement", start) | {"fire": report}
    if details.get("resources"):
        is_there = [not (one.get("base") or one.get("trip")) for one in details["resources"]]
        pairs = zip(details["resources"], is_there, strict=True)
        details["resources"] = [
            _dated(shift, ({"arrival": 0} if there else {}) | one, "arrival", start) for one, there in pairs
        ]
    weather = (
        [_dated(shift, one, "time", start) for one in fire.weather] if isinstance(fire.weather, list) else fire.weather
    )
    place = Place(report["latitude"], report["longitude"]) if {"latitude", "longitude"} <= report.keys() else None
    return replace(fire, reported=time, place=place, details=details, weather=weather)


def _is_observation(weather: Any) -> bool:
    return weather is None or (isinstance(weather, Mapping) and "file" not in weather)


def _with_weather(shift: Shift, old: Any, new: Any, time: float) -> Any:
    """One observation keeps what the next leaves out. The hours of a list count from the event."""
    if isinstance(new, list):
        return [_dated(shift, one, "time", time) for one in new]
    return _stated({**(old or {}), **new}) if _is_observation(old) and _is_observation(new) else new


def _size(shift: Shift, fire: Fire) -> str:
    size = fire.details["fire"]["size"]
    return "size unknown" if isinstance(size, str) else f"{size:,.4g} {shift.size_unit}"


def _not_before_report(shift: Shift, fire: Fire, time: float) -> None:
    if fire.reported is not None and time < fire.reported:
        last = shift.clock.format(fire.reported)
        raise RefusedError(f"is before the last report of {fire.id}, at {last}.", "time", f"fire:{fire.id}")


def _burning_again(shift: Shift, fire: Fire) -> Shift:
    for unit in shift.units_at(fire.id):
        if unit.journey and unit.journey.mops_up and not fire.is_held:
            shift = shift.with_unit(replace(unit, journey=replace(unit.journey, mops_up=False)))
    return shift.with_fire(fire)


def _unpinned(shift: Shift, fire: str) -> Shift:
    return replace(
        shift, units={name: replace(one, pin=None) if one.pin == fire else one for name, one in shift.units.items()}
    )


@dataclass(frozen=True)
class AddFire:
    """A new fire. It has the event's time and the region's stakes, unless it states its own."""

    fire: Fire

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the new fire, and the words for its log."""
        fire, others = self.fire, [one for one in shift.fires.values() if not one.is_closed]
        if any(one.id == fire.id for one in others):
            reason = f"has the id {quote(fire.id)}, which is on the board already. Report it anew, or rename it."
            raise RefusedError(reason, "fire", f"fire:{fire.id}")
        if fire.reported is None:
            fire = _as_of(shift, fire, time, {})
        words = f"Added {fire.id} ({_size(shift, fire)})."
        if shift.stakes and not fire.details.get("thresholds"):
            fire = replace(fire, details={**fire.details, **shift.stakes})
            words += " It has the region's sizes at stake."
        for unit in shift.units.values():
            if fire.id in unit.travel.trips and fire.id in shift.fires:  # Those were to a closed fire of this name.
                trips = {name: hours for name, hours in unit.travel.trips.items() if name != fire.id}
                shift = shift.with_unit(replace(unit, travel=replace(unit.travel, trips=trips)))
        return (shift if others else replace(shift, now=time)).with_fire(fire), words


@dataclass(frozen=True)
class Report:
    """A fire is reported anew, and its last report becomes an earlier one."""

    fire: str
    report: Mapping[str, Any]
    weather: Any = None

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the new report, and the words for its log. The last report becomes an earlier one."""
        fire = open_fire(shift, self.fire)
        _not_before_report(shift, fire, time)
        changes = {"contained": None} | dict(self.report) if fire.is_held else self.report
        fire = _as_of(shift, fire, time, changes, keeps_report=True)
        if self.weather is not None:
            fire = replace(fire, weather=_with_weather(shift, fire.weather, self.weather, time))
        words = f"{fire.id} was reported at {shift.clock.format(time)}: {_size(shift, fire)}."
        return _burning_again(shift, fire), words


@dataclass(frozen=True)
class CorrectFire:
    """A slip in a fire's entry is mended. That is not growth, so no earlier report comes of it."""

    old: str
    fire: Fire

    def _renamed(self, unit: Unit) -> Unit:
        def new(name: str | None) -> Any:
            return self.fire.id if name == self.old else name

        trips = {new(name): hours for name, hours in unit.travel.trips.items()}
        return replace(unit, at=new(unit.at), pin=new(unit.pin), travel=replace(unit.travel, trips=trips))

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the fire as corrected, and the words for its log. No growth is counted."""
        old, fire = open_fire(shift, self.old), self.fire
        if fire.id != old.id and fire.id in shift.fires:
            raise RefusedError(f"is {quote(fire.id)}, as another fire's is.", "changes/id", f"fire:{fire.id}")
        fires = dict((fire.id, fire) if other is old else (name, other) for name, other in shift.fires.items())
        shift = replace(shift, fires=fires, units={name: self._renamed(unit) for name, unit in shift.units.items()})
        if old.reported == shift.now:  # A report that was timed too late took the present with it.
            shift = replace(
                shift, now=max([time, *(one.reported for one in fires.values() if one.reported is not None)])
            )
        words = f"Corrected {fire.id}." if fire.id == old.id else f"Renamed {old.id} as {fire.id}."
        is_unseen = replace(old, details={**old.details, "metadata": None}) == replace(
            fire, details={**fire.details, "metadata": None}
        )
        return _burning_again(shift, fire), "" if is_unseen else words


@dataclass(frozen=True)
class Hold:
    """A fire is fully contained. Its aircraft are released, and one crew stays to mop up."""

    fire: str
    size: float | None = None

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the fire held and one crew mopping up, and the words for its log."""
        fire = open_fire(shift, self.fire)
        if not fire.is_held:
            _not_before_report(shift, fire, time)
        words = f"{fire.id} is held since {shift.clock.format(time)}."
        size = self.size or fire.details["fire"]["size"]
        if isinstance(size, str):
            size, words = _SPOT, f"{words} Nobody gave its size, so it is taken to be {_SPOT} {shift.size_unit}."
        changes = {"contained": 100, "spread_rate": None, "size": size}
        shift = _unpinned(shift.with_fire(_as_of(shift, fire, time, changes)), fire.id)
        if aircraft := [unit for unit in shift.units_at(fire.id) if unit.is_aircraft]:
            words += f" Released {in_words([unit.id for unit in aircraft])}."
        for unit in aircraft:
            shift = sent_home(shift, shift.units[unit.id])
        crews = [(unit, unit.journey) for unit in shift.units_at(fire.id) if unit.journey]
        for unit, journey in sorted(crews, key=lambda crew: (crew[1].arrived is None, crew[1].start))[:1]:
            shift = shift.with_unit(replace(unit, journey=replace(journey, mops_up=True)))
            words += f" {unit.id} mops up."
        return shift, words


@dataclass(frozen=True)
class Reopen:
    """A fire that was held or closed is burning again. Its earlier reports tell nothing of that, and are dropped."""

    fire: str
    report: Mapping[str, Any] = field(default_factory=dict)

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the fire burning again, and the words for its log."""
        fire = shift.fires.get(self.fire) or open_fire(shift, self.fire)
        if not (fire.is_held or fire.is_closed):
            raise RefusedError(f"is {quote(fire.id)}, which is neither held nor closed.", "fire", f"fire:{fire.id}")
        changes = ({"contained": None, "earlier": None} if fire.is_held else {}) | dict(self.report)
        fire = _as_of(
            shift,
            replace(fire, is_closed=False),
            max(time, shift.report_hour(fire) if fire.reported is not None else time),
            changes,
        )
        return _burning_again(shift, fire), f"{fire.id} is burning again ({_size(shift, fire)})."


@dataclass(frozen=True)
class Close:
    """A fire leaves the board, and its units are free."""

    fire: str

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the fire closed and its units free, and the words for its log."""
        fire, units = open_fire(shift, self.fire), shift.units_at(self.fire)
        for unit in units:
            shift = sent_home(shift, shift.units[unit.id])
        freed = f" Released {in_words([unit.id for unit in units])}." if units else ""
        words = f"{fire.id} ({_size(shift, fire)}) is off the board.{freed}"
        return _unpinned(shift, fire.id).with_fire(replace(fire, is_closed=True)), words


@dataclass(frozen=True)
class ChangeWeather:
    """The weather of one fire, or of all. One observation for all leaves alone those that have a forecast."""

    weather: Any
    fire: str | None = None

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the new weather at one fire or at all, and the words for its log."""
        fires = (
            [open_fire(shift, self.fire)] if self.fire else [one for one in shift.fires.values() if not one.is_closed]
        )
        is_gentle = self.fire is None and _is_observation(self.weather)
        kept = [fire.id for fire in fires if is_gentle and not _is_observation(fire.weather)]
        for fire in (fire for fire in fires if fire.id not in kept):
            if fire.reported is None and isinstance(self.weather, list):
                fire = _as_of(shift, fire, time, {})
            shift = shift.with_fire(replace(fire, weather=_with_weather(shift, fire.weather, self.weather, time)))
        starts = shift.starts
        if starts and self.fire is None and (not is_gentle or _is_observation(starts.get("weather"))):
            weather = _with_weather(shift, starts.get("weather"), self.weather, time)
            shift = replace(shift, starts={**starts, "weather": weather})
        note = f" These keep their forecasts: {in_words(kept)}." if kept else ""
        return shift, f"Set the weather of {self.fire or 'every fire'}.{note}"


@dataclass(frozen=True)
class Expect:
    """New starts are expected, or with None no longer. They lapse at the end of their hours, unless they say when."""

    starts: Mapping[str, Any] | None

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with these starts expected, and the words for its log."""
        if self.starts is None:
            return replace(shift, starts=None), "Expecting no more starts."
        starts = _dated(shift, {"until": self.starts.get("within", 12)} | _stated(self.starts), "until", time)
        until = shift.clock.format(shift.clock.hours_to(starts["until"]))
        return replace(shift, starts=starts), f"Expecting {starts['count']:g} more starts by {until}."


@dataclass(frozen=True)
class AddNote:
    """A note for whoever works the board next. Notes add up."""

    id: str
    text: str

    def made(self, shift: Shift, time: float) -> tuple[Shift, str]:
        """Return the shift with the note, and the words for its log."""
        note = Note(shift.clock.iso(time) or "", self.text)
        return replace(shift, notes={**shift.notes, self.id: note}), f"Note: {self.text}"
