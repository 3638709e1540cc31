"""A board as named parts, by which its changes are compared and put back.

The parts are those of `Shift.parts`, with `time`, `settings` and `metadata`. Each is the JSON that the board holds.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, TypeAlias

from firelet.common.payloads import Json

Parts: TypeAlias = dict[str, Any]
KEPT_CLOSED = 20
BESIDE_REQUEST = ("region", "exercise")  # the settings that are no fields of `deployment`
_APART = ("fires", "available", "expected_starts", "time")


def parts_of(board: Mapping[str, Any]) -> Parts:
    """Return the parts of a board, in its order. A part that the board lacks is left out."""
    request = board["request"]
    settings = {name: value for name, value in request.items() if name not in _APART or value in (None, [])}
    parts: Parts = {
        "settings": settings | {name: board[name] for name in BESIDE_REQUEST if board.get(name) is not None}
    }
    parts |= {"time": request.get("time"), "starts": request.get("expected_starts"), "metadata": board.get("metadata")}
    open_ids = {str(entry["id"]) for entry in request["fires"]}
    closed = [one for one in board.get("closed", ()) if str(one["fire"]["id"]) not in open_ids]
    for entry, is_closed in [*((one, False) for one in request["fires"]), *((one["fire"], True) for one in closed)]:
        rest = {name: value for name, value in entry.items() if name != "weather" or value is None}
        parts[f"fire:{entry['id']}"] = {"entry": rest, "is_closed": is_closed}
        parts[f"weather:{entry['id']}"] = entry.get("weather")
    for unit in request.get("available") or ():
        trips = {
            str(one["fire"]["id"]): one["trips"][name] for one in closed if (name := str(unit["id"])) in one["trips"]
        }
        parts[f"unit:{unit['id']}"] = {**unit, "trips": (unit.get("trips") or {}) | trips} if trips else unit
    parts |= {f"note:{note['id']}": note for note in board.get("notes", ())}
    return {name: part for name, part in parts.items() if part is not None}


def named(parts: Parts, kind: str) -> dict[str, Any]:
    """Return the parts of one kind, by their ids."""
    return {name.partition(":")[2]: part for name, part in parts.items() if name.startswith(f"{kind}:")}


def entry_of(parts: Parts, fire: str) -> Json:
    """Return a fire's whole entry."""
    weather = parts.get(f"weather:{fire}")
    return dict(parts[f"fire:{fire}"]["entry"]) | ({} if weather is None else {"weather": weather})


def board_of(parts: Parts) -> Json:
    """Return the fields of a board. The trips to a fire that is closed go with it, until it is reopened."""
    fires, units = named(parts, "fire"), named(parts, "unit")
    burning = [name for name, fire in fires.items() if not fire["is_closed"]]
    request = {name: value for name, value in parts["settings"].items() if name not in BESIDE_REQUEST}
    request["fires"] = [entry_of(parts, name) for name in burning]
    if units:
        request["available"] = [
            {**unit, "trips": {name: hours for name, hours in unit["trips"].items() if name in burning}}
            if unit.get("trips")
            else unit
            for unit in units.values()
        ]
    request |= {
        field: parts[name] for field, name in (("time", "time"), ("expected_starts", "starts")) if name in parts
    }
    closed = [
        {
            "fire": entry_of(parts, name),
            "trips": {unit: one["trips"][name] for unit, one in units.items() if name in (one.get("trips") or ())},
        }
        for name in fires
        if name not in burning
    ]
    board = {"request": request, "metadata": parts.get("metadata"), "closed": closed[:KEPT_CLOSED]}
    board |= {"notes": list(named(parts, "note").values())}
    kept = {name: part for name, part in board.items() if part}
    return kept | {name: parts["settings"][name] for name in BESIDE_REQUEST if name in parts["settings"]}


def differing(before: Parts, after: Parts) -> list[str]:
    """Return the names of the parts that are not the same in both."""
    return [name for name in {**before, **after} if before.get(name) != after.get(name)]


def digest(parts: Parts) -> str:
    """Return a short text that is the same for the same parts."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
