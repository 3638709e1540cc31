"""What an event makes of a board, with what it takes to put that back."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from firelet.common.clock import Clock
from firelet.common.payloads import Json
from firelet.errors import ConflictError, InvalidRequestError
from firelet.intake.board_parts import BESIDE_REQUEST, Parts, board_of, differing, digest, named, parts_of
from firelet.intake.board_shift import open_shift, written
from firelet.intake.clock import read_instant, report_clock
from firelet.intake.events import changes_of, check_fire, merged, shift_event
from firelet.intake.shift import check_deployment, shared_clock
from firelet.intake.validation import invalid, validate, within
from firelet.schemas.boards import MAX_NOTES, BoardRequest, BoardUpdate
from firelet.schemas.reports import FireReport
from firelet.shifts.shift import RefusedError, Shift

_SETTINGS = ("time", *BESIDE_REQUEST, "calibration", "mop_up", "horizon", "scatter")
# Where each kind of event holds the fire that it changes, for the pointers of errors.
_HOLDERS = {"add": "/fire", "correct": "/changes"}
_LIVE, _FORGOTTEN = timedelta(days=1), timedelta(days=7)


class Change(NamedTuple):
    parts: Parts
    touched: list[str]  # the parts that it relies on being as the sender saw them
    words: str
    undo: Json  # as `undone` reads it


def _board_time(parts: Parts) -> datetime | None:
    fires = (one["entry"]["fire"] for one in named(parts, "fire").values() if not one["is_closed"])
    return shared_clock([report_clock(validate(FireReport, fire), "") for fire in fires], parts.get("time")).start


def _moment(event: Json, parts: Parts, saved: datetime, now: datetime) -> datetime:
    """Return when an event happened. A time in UTC, or in no zone, is put into the board's zone."""
    board = _board_time(parts)
    if event.get("time"):
        moment = read_instant(event["time"], "/time")
        if board is None or (board.tzinfo and moment.utcoffset()):
            return moment
        if board.tzinfo is None and moment.tzinfo:
            raise invalid("/time", "names a time zone, but the board's times do not. Leave the zone out.")
        return moment.astimezone(board.tzinfo) if moment.tzinfo else moment.replace(tzinfo=board.tzinfo)
    if board is None:
        return now
    aware = board.replace(tzinfo=board.tzinfo or now.tzinfo)
    if parts["settings"].get("exercise", abs(aware - saved) > _LIVE and abs(aware - now) > _FORGOTTEN):
        return board + timedelta(minutes=1)
    if board.tzinfo is None:
        raise invalid("/time", "is missing, and the board's times name no zone in which to take the present. Add it.")
    return now.astimezone(board.tzinfo)


def settled(board: Json, saved: datetime) -> Json:
    """Return a board as events see it. `saved` stands for the time of one that has none."""
    parts = parts_of(board)
    return board_of(open_shift(parts, Clock(_board_time(parts) or saved))[1])


def _with_settings(event: Json, shift: Shift, settings: Json) -> tuple[Shift, Json, set[str], str]:
    changes = changes_of(event)
    for name in changes.keys() - set(_SETTINGS):
        raise invalid(f"/changes/{name}", f"is no setting of a board. Those are {', '.join(_SETTINGS)}.")
    time = changes.pop("time", None)
    after = merged(settings | ({"calibration": None} if "calibration" in changes else {}), changes)
    with within("/changes"):
        validate(BoardRequest, {"fires": [], "time": time} | {key: after[key] for key in _SETTINGS[3:] if key in after})
        validate(BoardUpdate, {"request": {"fires": []}} | {name: after.get(name) for name in BESIDE_REQUEST})
    touched = {"settings"} if after != settings else set()
    if time is None:
        stakes = {name: value for name in ("thresholds", "losses") if (value := after.get("region", {}).get(name))}
        return replace(shift, stakes=stakes), after, touched, "Changed the settings."
    hour = shift.clock.hours_to(read_instant(time, "/changes/time"))
    for fire in shift.fires.values():
        if not fire.is_closed and fire.reported is not None and fire.reported > hour:
            raise invalid("/changes/time", f"is before the report of {fire.id}. Correct that first.")
    return replace(shift, now=hour), after, touched | {"time"}, f"Set the present to {shift.clock.format(hour)}."


def _step(event: Json, shift: Shift, settings: Json) -> tuple[Shift, Json, set[str], str]:
    if event["type"] == "correct" and not (event.get("fire") or event.get("unit")):
        return _with_settings(event, shift, settings)
    measures = settings.get("measures", "metric")
    time = shift.clock.hours_to(read_instant(event["time"], "/time")) if event.get("time") else 0.0
    shift, changed, words = shift.apply(shift_event(event, shift, measures), time)
    for name, fire in shift.fires.items():
        if changed & {f"fire:{name}", f"weather:{name}"} and event["type"] not in ("close", "hold"):
            with within(_HOLDERS.get(event["type"], ""), instead_of="" if event["type"] in _HOLDERS else "/fire"):
                check_fire(fire, measures)
    return shift, settings, set(changed), words


def _change(stored: Parts, before: Parts, after: Parts, touched: set[str], words: str) -> Change:
    after = parts_of(board_of(after))
    places = {name: place for place, name in enumerate(before)}
    undo = {
        "changed": {name: [before.get(name), after.get(name), places.get(name, 0)] for name in sorted(touched)},
        "beside": {name: stored.get(name) for name in {*differing(stored, before), "time"}},
        "digest": digest(after),
    }
    return Change(after, sorted(touched), words, undo)


def _check_whole(parts: Parts) -> None:
    check_deployment(validate(BoardRequest, board_of(parts)["request"]))
    if len(named(parts, "note")) > MAX_NOTES:
        raise InvalidRequestError(f"A board has at most {MAX_NOTES} notes. Start a new board, or undo one.")


def made(event: Json, stored: Parts, saved: datetime, now: datetime, on_refusal: Callable[[str], None]) -> Change:
    """Return what an event makes of a board. `on_refusal` is first told each part that stands against it."""
    shift, before = open_shift(stored, Clock(_moment(event, stored, saved, now)))
    settings, touched, sentences = before["settings"], set[str](), []
    for index, step in enumerate(
        event.get("events") or [event | {"time": None} if event["type"] != "correct" else event]
    ):
        is_batch = event["type"] == "batch"
        with within(f"/events/{index}" * is_batch):
            try:
                step = step | {"id": f"{event['id']}/{index}" if is_batch else event["id"]}
                shift, settings, changed, words = _step(step, shift, settings)
            except RefusedError as refusal:
                on_refusal(refusal.part or "")
                raise invalid(f"/{refusal.field}", str(refusal)) from None
        if step["type"] == "send" and shift.fires[step["fire"]].is_held:  # Its sender may not know that.
            on_refusal(f"fire:{step['fire']}")
        touched |= changed
        sentences.append(words)
    after = written(shift, before, touched) | {"settings": settings}
    if touched and all(name.startswith("note:") for name in touched):
        before, after = stored, stored | {name: after[name] for name in after if name in touched}
    _check_whole(after)
    return _change(
        stored, before, after, touched, " ".join(filter(None, sentences)) or "Changed what is noted of a fire."
    )


def _put_back(parts: Parts, name: str, part: object, place: int) -> Parts:
    if part is None:
        return {other: value for other, value in parts.items() if other != name}
    if name in parts and not name.startswith("fire:"):
        return parts | {name: part}
    entries = [entry for entry in parts.items() if entry[0] != name]
    return dict([*entries[:place], (name, part), *entries[place:]])


def undone(
    undo: Json, stored: Parts, saved: datetime, words: str, conflict: Callable[[list[str]], ConflictError]
) -> Change:
    """Return a board with an event put back. If nothing else has changed since, its clock and its text go back too.

    `conflict` gives the error for parts that later events have changed.
    """
    is_latest = digest(stored) == undo["digest"]
    before = stored if is_latest else open_shift(stored, Clock(_board_time(stored) or saved))[1]
    if moved := [name for name, (_, after, _) in undo["changed"].items() if before.get(name) != after]:
        raise conflict(moved)
    parts = before
    for name, (part, _, place) in sorted(
        undo["changed"].items(), key=lambda entry: (entry[1][0] is not None, entry[1][2])
    ):
        parts = _put_back(parts, name, part, place)
    for name, part in undo["beside"].items() if is_latest else ():
        parts = parts | {name: part} if part is not None else _put_back(parts, name, None, 0)
    try:
        _check_whole(parts)
    except InvalidRequestError:  # A later event has tied a unit to a fire that this would remove, or the reverse.
        fires = [f"fire:{one.get(field)}" for one in named(parts, "unit").values() for field in ("at", "pin")]
        tied = [
            f"unit:{name}"
            for name, one in named(parts, "unit").items()
            if {f"fire:{one.get('at')}", f"fire:{one.get('pin')}"} & undo["changed"].keys()
        ]
        raise conflict([*tied, *(name for name in fires if name in before and before[name]["is_closed"])]) from None
    change = _change(stored, before, parts, set(undo["changed"]), words)
    change.undo["beside"] |= {name: stored.get(name) for name in undo["beside"]}
    return change
