"""An event of a board, as one of its `Shift`."""

import typing
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from firelet.common.payloads import Json
from firelet.common.text import is_blank, quote
from firelet.errors import InvalidRequestError
from firelet.intake.board_shift import fire_of, unit_entry, unit_of
from firelet.intake.catalogue import catalogue, unknown_fuel
from firelet.intake.clock import read_instant
from firelet.intake.incident import read_incident
from firelet.intake.shift import check_unit
from firelet.intake.validation import invalid, validate, within
from firelet.schemas import events as stated
from firelet.schemas.deployment import ExpectedStarts, NamedFire, Unit
from firelet.schemas.reports import ContainmentOptions, FireReport, IncidentRequest
from firelet.shifts import fire_events, unit_events
from firelet.shifts.shift import Event, Fire, RefusedError, Shift
from firelet.shifts.units import Unit as ShiftUnit

_MODELS: dict[str, type[BaseModel]] = {
    name: model
    for model in typing.get_args(stated.BoardEvent)
    for name in typing.get_args(model.model_fields["type"].annotation)
}
_OWN = ("id", "seen", "time", "type")


def checked_event(fields: Any, is_step: bool = False) -> Json:
    """Return an event in its one form, or refuse it. A step of a batch can be neither a batch nor an undo."""
    if not isinstance(fields, dict):
        raise InvalidRequestError('An event is a JSON object, such as {"type": "release", "unit": "H1"}.')
    kinds = [name for name in _MODELS if not (is_step and name in ("batch", "undo"))]
    if (kind := fields.get("type")) not in kinds:
        problem = "is missing" if kind is None else f"is {quote(kind)}"
        raise invalid("/type", f"{problem}. Use one of {', '.join(kinds)}.")
    if kind == "expect" and "count" in fields and "expected_starts" not in fields:
        starts = {name: value for name, value in fields.items() if name not in _OWN}
        fields = {name: fields[name] for name in _OWN if name in fields} | {"expected_starts": starts}
    if kind == "batch" and isinstance(steps := fields.get("events"), list) and len(steps) <= stated.MAX_BATCH:
        fields = fields | {"events": []}
        for i, step in enumerate(steps):
            with within(f"/events/{i}"):
                fields["events"].append(checked_event(step, is_step=True))
    read = validate(_MODELS[kind], fields)
    if kind == "add" and (fields.get("fire") is None) == (fields.get("unit") is None):
        raise invalid("/fire", "or unit is needed, and not both.")
    labels = {
        name: value for name in ("id", "of", "unit", "fire") if isinstance(value := getattr(read, name, None), str)
    }
    return {**fields, **labels}


def merged(entry: Any, patch: Any) -> Any:
    """Return an entry after a JSON merge patch (RFC 7386)."""
    if not isinstance(patch, Mapping):
        return patch
    whole = dict(entry) if isinstance(entry, Mapping) else {}
    whole |= {name: merged(whole.get(name), value) for name, value in patch.items()}
    return {name: value for name, value in whole.items() if value is not None or name not in patch}


def check_fire(fire: Fire, measures: Any) -> None:
    """Refuse a fire that no plan could read."""
    entry = validate(NamedFire, {"id": fire.id, **fire.details, "weather": fire.weather})
    report = read_incident(entry, ContainmentOptions(measures=measures)).report
    if report.fuel is None and report.fuel_type and not is_blank(report.fuel_type):
        raise unknown_fuel(report.fuel_type, "")


def _unit(entry: Json, shift: Shift, measures: str) -> ShiftUnit:
    read = validate(Unit, entry)
    closed = [name for name in read.trips or () if name in shift.fires and shift.fires[name].is_closed]
    trips = read.trips and {name: hours for name, hours in read.trips.items() if name not in closed}
    check_unit(
        read.model_copy(update={"trips": trips}), [name for name, one in shift.fires.items() if not one.is_closed], ""
    )
    if read.kind:
        catalogue().kind(read.kind, "/kind")
    elif read.production is None:
        raise invalid("/kind", f"is missing. Give one of {', '.join(catalogue().kinds)}, or give a production.")
    return unit_of(entry, shift, measures)


def changes_of(event: Json) -> Json:
    """Return all that a correction changes. With nothing else, its time is what it corrects."""
    loose = {name: value for name, value in event.items() if name not in stated.CorrectEvent.model_fields}
    changes = dict(event.get("changes") or {})
    if not loose and not changes:
        if not event.get("time"):
            raise invalid("/changes", "is missing. Give the fields that change.")
        loose = {"arrived" if event.get("unit") else "time": event["time"]}
    holder, inner = ("journey", ("left", "due", "arrived")) if event.get("unit") else ("fire", FireReport.model_fields)
    for name, value in loose.items():
        if name in inner and (event.get("unit") or event.get("fire")):
            changes[holder] = {**changes.get(holder, {}), name: value}
        else:
            changes[name] = value
    return changes


def _correction(event: Json, shift: Shift, measures: str) -> Event:
    changes = changes_of(event)
    if name := event.get("unit"):
        entry = unit_entry(unit_events.listed_unit(shift, name), shift.clock)
        with within("/changes"):
            return unit_events.PutUnit(_unit(merged(entry, changes), shift, measures), name)
    old = unit_events.open_fire(shift, event["fire"])
    entry = merged({"id": old.id, **old.details} | ({} if old.weather is None else {"weather": old.weather}), changes)
    with within("/changes"):
        return fire_events.CorrectFire(old.id, fire_of(entry, shift.clock))


def _expectation(starts: Json | None, shift: Shift, measures: Any) -> Event:
    if starts is not None:
        with within("/expected_starts"):
            read = validate(ExpectedStarts, starts)
            if isinstance(read.until, str):
                read_instant(read.until, "/until")
            fire = read.fire.model_copy(update={"time": read.fire.time or shift.clock.iso(0.0)})
            typical = IncidentRequest.model_construct(
                fire=fire, weather=read.weather, thresholds=read.thresholds, losses=read.losses
            )
            read_incident(typical, ContainmentOptions(measures=measures))
    return fire_events.Expect(starts)


def shift_event(event: Json, shift: Shift, measures: str) -> Event:
    """Return what a checked event is to the shift as it stands."""
    unit, fire = event.get("unit") or "", event.get("fire") or ""
    if event["type"] in ("arrive", "release") and fire and unit_events.listed_unit(shift, unit).at != fire:
        raise RefusedError(f"is {quote(fire)}, which {unit} is not at or bound for.", "fire", f"unit:{unit}")
    match event["type"]:
        case "send":
            due = shift.clock.hours_to(read_instant(event["due"], "/due")) if event.get("due") else None
            return unit_events.Send(unit, fire, event.get("count") and int(event["count"]), due)
        case "arrive":
            return unit_events.Arrive(unit)
        case "release":
            return unit_events.Release(unit)
        case "remove":
            return unit_events.PutUnit(None, unit)
        case "add" if unit:
            with within("/unit"):
                return unit_events.PutUnit(_unit(event["unit"], shift, measures))
        case "add":
            with within("/fire"):
                return fire_events.AddFire(fire_of(event["fire"], shift.clock))
        case "report":
            report = {
                name: value for name, value in event.items() if name in FireReport.model_fields and name != "time"
            }
            return fire_events.Report(fire, report, event.get("weather"))
        case "correct":
            return _correction(event, shift, measures)
        case "hold":
            return fire_events.Hold(fire, event.get("size"))
        case "reopen":
            return fire_events.Reopen(
                fire, {name: event[name] for name in ("size", "contained") if event.get(name) is not None}
            )
        case "close":
            return fire_events.Close(fire)
        case "weather":
            return fire_events.ChangeWeather(event["weather"], fire or None)
        case "note":
            return fire_events.AddNote(event["id"], event["text"])
    return _expectation(event["expected_starts"], shift, measures)
