"""Between a board's parts and its `Shift`.

A board that was saved whole may state times that hold only for the moment at which it was written. It is first
*settled*: arrivals become trips, units that are out get journeys, expected starts get an end, and what the console of
format 1 kept in `metadata` takes its place among the board's own fields.
"""

from dataclasses import replace
from typing import Any

from firelet.calibrations.library import shipped
from firelet.calibrations.regions import Region
from firelet.common.clock import Clock
from firelet.common.payloads import Json
from firelet.common.places import Place
from firelet.common.units import SYSTEMS
from firelet.intake.board_parts import Parts, board_of, entry_of, named
from firelet.intake.clock import report_clock
from firelet.intake.shift import check_deployment, place_in, read_shift, read_unit
from firelet.intake.validation import validate
from firelet.schemas import deployment as stated
from firelet.schemas.boards import BoardRequest
from firelet.shifts.fire_events import Expect
from firelet.shifts.shift import Fire, Note, Shift
from firelet.shifts.units import Journey, Unit

_MODELLED = ("id", "count", "at", "journey", "pin", "arrival", "trips", "base")


def fire_of(entry: Json, clock: Clock, is_closed: bool = False) -> Fire:
    """Return the fire of an entry of `fires`."""
    read = validate(stated.NamedFire, entry)
    start = report_clock(read.fire, "").start
    details = {name: value for name, value in entry.items() if name not in ("id", "weather")}
    reported = clock.hours_to(start) if start else None
    return Fire(read.id, reported, place_in(read.fire), details, entry.get("weather"), is_closed)


def _details(entry: Json) -> Json:
    return {name: value for name, value in entry.items() if name not in _MODELLED and value is not None}


def unit_of(entry: Json, shift: Shift, measures: str) -> Unit:
    """Return the unit of an entry of `available`, whose stated arrivals are for leaving now."""
    reports = {
        name: Clock(None if fire.reported is None else shift.clock.at(fire.reported))
        for name, fire in shift.fires.items()
    }
    unit = read_unit(validate(stated.Unit, entry), shift.clock, reports, SYSTEMS[measures], "")
    return _settled(shift, replace(unit, details=_details(entry)), {})


def _place(place: Place | None) -> Json | None:
    return place._asdict() if place else None


def unit_entry(unit: Unit, clock: Clock) -> Json:
    """Return a unit's entry of `available`."""
    travel, journey = unit.travel, unit.journey
    entry = {
        "id": unit.id,
        **unit.details,
        "count": unit.count,
        "base": _place(travel.base),
        "at": unit.at,
        "pin": unit.pin,
    }
    has_other_way = travel.base is not None or travel.trip is not None
    entry["trips"] = dict(travel.trips) if travel.trips or not has_other_way else None
    if unit.at is None:
        entry |= {"move_cost": None} | ({} if travel.base else {"speed": None, "getaway": None})
    if journey:
        times = {name: clock.iso(getattr(journey, name)) for name in ("left", "due", "arrived", "until")}
        rest = {"origin": _place(journey.origin), "mops_up": journey.mops_up or None, "part_of": journey.part_of}
        entry["journey"] = {
            name: value for name, value in {"to": unit.at, **times, **rest}.items() if value is not None
        }
    return {name: value for name, value in entry.items() if value is not None}


def _settled(shift: Shift, unit: Unit, kept: Json) -> Unit:
    """Return a unit whose times hold however the clock moves on. `kept` is the console's old account of it."""
    travel, journey, pin, details = unit.travel, unit.journey, unit.pin, dict(unit.details)
    trips = dict(travel.trips)
    for name, (hours, _) in travel.arrivals.items():
        fire = shift.fires[name]
        if name != unit.at:
            trips[name] = round(max((shift.arrival(unit, fire) or 0.0) - shift.since_report(fire), 0.0), 7)
        elif hours > 0 and not kept and travel.speed is None:
            trips[name] = hours
    if unit.at and journey is None:
        fire = shift.fires[unit.at]
        hours, leaves = shift.arrival(unit, fire) or 0.0, shift.since_report(fire)
        is_there = bool(kept.get("isOnScene")) if kept.get("at") == unit.at else travel.base is None and hours <= 0
        due, left = (shift.report_hour(fire) + one for one in (hours, min(hours, leaves)))
        mops_up = bool(kept) and pin == unit.at != kept.get("pin") and fire.is_held
        journey = Journey(left, due, travel.base, due if is_there else None, mops_up=mops_up)
        pin = None if mops_up else pin
    if isinstance(trip := kept.get("trip"), int | float) and 0 <= trip <= 720:
        trips = {name: hours for name, hours in trips.items() if abs(hours - trip) > 1e-6}
        travel, details["trip"] = replace(travel, trip=trip), trip
    base = kept["base"] if isinstance(kept.get("base"), dict) else {}
    if travel.base is None and travel.speed and all(isinstance(base.get(name), int | float) for name in Place._fields):
        travel = replace(travel, base=Place(base["latitude"], base["longitude"]))
    return replace(unit, travel=replace(travel, trips=trips, arrivals={}), journey=journey, pin=pin, details=details)


def _middle(request: BoardRequest, clock: Clock) -> Place | None:
    choice = request.calibration
    calibration = shipped().get(choice.lower()) if isinstance(choice, str) else choice
    region = Region.of(calibration) if calibration else Region({})
    return region.centre if region.may_hold(None, clock.start) else None


def _by_id(entries: Any) -> dict[str, Json]:
    return {str(one.get("id")): one for one in entries if isinstance(one, dict)} if isinstance(entries, list) else {}


def _without_console(parts: Parts, clock: Clock) -> tuple[Parts, dict[str, Json]]:
    """Return the parts with the console's metadata of format 1 moved into them, and its account of each unit."""
    metadata = dict(parts.get("metadata", {}))
    own = metadata.pop("console", None)
    if not isinstance(own, dict) or own.get("format") != 1:
        return parts, {}
    parts = {name: part for name, part in parts.items() if name != "metadata"} | (
        {"metadata": metadata} if metadata else {}
    )
    for name, kept in _by_id(own.get("fires")).items():
        if (fire := parts.get(f"fire:{name}")) and (rest := {key: x for key, x in kept.items() if key != "id"}):
            parts[f"fire:{name}"] = fire | {"entry": fire["entry"] | {"metadata": rest}}
    for fire in named(parts, "fire").values():
        if "region" not in parts["settings"] and fire["entry"].get("losses"):
            parts["settings"] = parts["settings"] | {
                "region": {name: fire["entry"][name] for name in ("thresholds", "losses")}
            }
    if isinstance(handover := own.get("handover"), dict) and isinstance(handover.get("text"), str) and handover["text"]:
        time = handover.get("time") if isinstance(handover.get("time"), str) else clock.iso(0.0)
        parts = {"note:handover": {"id": "handover", "time": time, "text": handover["text"]}} | parts
    return parts, _by_id(own.get("units"))


def open_shift(stored: Parts, clock: Clock) -> tuple[Shift, Parts]:
    """Return the shift of a board on this clock, and the board's parts once it is settled."""
    parts, kept = _without_console(dict(stored), clock)
    request = validate(BoardRequest, board_of(parts)["request"])
    check_deployment(request)
    notes = {name: Note(note["time"], note["text"]) for name, note in named(parts, "note").items()}
    fires = {
        name: fire_of(entry_of(parts, name), clock, one["is_closed"]) for name, one in named(parts, "fire").items()
    }
    region = parts["settings"].get("region") or {}
    stakes = {name: region[name] for name in ("thresholds", "losses") if region.get(name)}
    shift = replace(
        read_shift(request, clock), fires=fires, notes=notes, starts=parts.get("starts"), stakes=stakes,
        middle=_middle(request, clock),
    )  # fmt: skip
    units = {}
    for name, unit in shift.units.items():
        entry = parts[f"unit:{name}"]
        unit = replace(unit, details=_details(entry), travel=replace(unit.travel, trips=entry.get("trips") or {}))
        units[name] = _settled(shift, unit, kept.get(name, {}))
        if units[name] != unit or (entry.get("journey") and not unit.journey):
            parts[f"unit:{name}"] = unit_entry(units[name], clock)
    reports = [fire.reported for fire in fires.values() if fire.reported is not None and not fire.is_closed]
    now = max(reports, default=None) if shift.now is None else shift.now
    shift = replace(shift, units=units, now=now)
    if shift.starts and not isinstance(shift.starts.get("until"), str):
        shift = Expect(shift.starts).made(shift, now or 0.0)[0]
        parts["starts"] = shift.starts
    if "time" not in parts and any(unit.journey for unit in units.values()):
        parts["time"] = clock.iso(now or 0.0)
    return shift, parts


def written(shift: Shift, before: Parts, changed: set[str]) -> Parts:
    """Return a board's parts with those that have `changed` as the shift has them. The rest keep their very text."""
    parts = {name: part for name, part in before.items() if ":" not in name} | {"starts": shift.starts}
    for name, fire in shift.fires.items():
        entry = {"entry": {"id": name, **fire.details}, "is_closed": fire.is_closed}
        parts[f"fire:{name}"] = entry if f"fire:{name}" in changed else before.get(f"fire:{name}")
        parts[f"weather:{name}"] = fire.weather
    for name, unit in shift.units.items():
        parts[f"unit:{name}"] = (
            unit_entry(unit, shift.clock) if f"unit:{name}" in changed else before.get(f"unit:{name}")
        )
    parts |= {f"note:{name}": {"id": name, **note._asdict()} for name, note in shift.notes.items()}
    if "time" not in before or abs(shift.clock.hours_to(before["time"]) - (shift.now or 0.0)) > 1e-6:
        parts["time"] = shift.clock.iso(shift.now)
    return {name: part for name, part in parts.items() if part is not None}
