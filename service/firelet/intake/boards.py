"""The body of a board that is saved."""

import json
import secrets
from contextlib import suppress
from typing import Any, NamedTuple

from firelet.common.storable import is_nested_beyond, is_writable
from firelet.common.text import quote
from firelet.errors import InvalidRequestError, TooLargeError, UnreadableError
from firelet.intake.board_parts import BESIDE_REQUEST
from firelet.intake.clock import read_instant
from firelet.intake.deployment import still_expected
from firelet.intake.events import checked_event
from firelet.intake.incident import read_incident
from firelet.intake.shift import check_deployment, read_shift
from firelet.intake.validation import invalid, read_json, validate
from firelet.schemas.boards import MAX_NOTE, Board, BoardRequest, BoardUpdate
from firelet.schemas.reports import ForecastFile

MAX_BOARD_BYTES = 2 * 2**20
MAX_FETCHED_BYTES = 12 * 2**20  # of a board that is sent back with its log and notes, in any spelling of its text
_DEEPEST = 40


class Revision(NamedTuple):
    request: Any
    note: str | None
    beside: dict[str, Any]  # the metadata and the settings that replace those of the board


def size_of(part: Any) -> int:
    """Return the bytes that a part of a board takes as compact JSON in UTF-8."""
    return len(json.dumps(part, ensure_ascii=False, separators=(",", ":")).encode(errors="replace"))


def _whole_document(body: bytes) -> Any:
    """A body may be over the limit only by what `GET` has added to a board that is within it."""
    if len(body) <= MAX_BOARD_BYTES:
        return read_json(body)
    if body.count(b"{") + body.count(b"[") < MAX_BOARD_BYTES // 2:
        with suppress(UnreadableError):
            document = read_json(body)
            parts = [document.get(name) for name in ("request", "metadata")] if isinstance(document, dict) else [None]
            if parts[0] is not None and max(map(size_of, parts)) <= MAX_BOARD_BYTES:
                return document
    raise TooLargeError(f"The board is over {MAX_BOARD_BYTES:,} bytes, which is the limit. Send less at a time.")


def _check_plannable(request: BoardRequest) -> None:
    """Refuse a board that no later time could make plannable. Forecast files are read only when it is planned."""
    check_deployment(request)
    read_shift(request)
    still_expected(request)
    options = request.model_copy(update={"time": None})
    for i, entry in enumerate(request.fires):
        weather = None if isinstance(entry.weather, ForecastFile) else entry.weather
        read_incident(entry.model_copy(update={"weather": weather, "resources": None}), options, f"/fires/{i}")
        for j, resource in enumerate(entry.resources or ()):
            if isinstance(resource.arrival, str):
                read_instant(resource.arrival, f"/fires/{i}/resources/{j}/arrival")


def read_board(body: bytes, note: str | None) -> Revision:
    """Return the request as it was sent, with what goes with it. A board that was fetched can be sent back as it is."""
    document = _whole_document(body)
    if not isinstance(document, dict):
        raise InvalidRequestError("A board is a JSON object: a request for deployment, with a note if you wish.")
    request = {name: value for name, value in document.items() if name not in ("note", "metadata", *BESIDE_REQUEST)}
    if "request" in document:
        if unknown := sorted(document.keys() - Board.model_fields.keys()):
            raise InvalidRequestError(
                f"{quote(unknown[0])} stands beside request, and would not be kept. Move it inside."
            )
        request = document["request"]
    note = document.get("note") if note is None else note
    if note is not None and (not isinstance(note, str) or len(note) > MAX_NOTE):
        raise invalid("/note", f"must be a text of up to {MAX_NOTE:,} characters.")
    metadata = document.get("metadata")
    if metadata is not None and not isinstance(metadata, dict):
        raise invalid("/metadata", "must be an object.")
    if any(is_nested_beyond(part, _DEEPEST) for part in (request, metadata)):
        raise InvalidRequestError(f"The board is nested more than {_DEEPEST} deep, which is the limit.")
    _check_plannable(validate(BoardRequest, request))
    beside = {name: document[name] for name in ("metadata", *BESIDE_REQUEST) if document.get(name) is not None}
    validate(BoardUpdate, {"request": {"fires": []}} | beside)
    _check_storable([request, note, beside])
    return Revision(request, note, beside)


def _check_storable(document: Any) -> None:
    if not is_writable(document):
        raise InvalidRequestError(
            "The board has a broken character or a number that is not finite, and could not be read back. Remove it."
        )


def read_event(body: bytes) -> dict[str, Any]:
    """Return an event of a board. One that has no id is given one."""
    document = read_json(body)
    if is_nested_beyond(document, _DEEPEST - 5):
        raise InvalidRequestError(f"The event is nested more than {_DEEPEST - 5} deep, which is the limit.")
    _check_storable(document)
    event = checked_event(document)
    return event | {"id": event.get("id") or secrets.token_hex(8)}
