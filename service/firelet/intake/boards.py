"""The body of a board that is saved."""

import secrets
from typing import Any, NamedTuple

from firelet.common.storable import is_nested_beyond, is_writable
from firelet.common.text import quote
from firelet.errors import InvalidRequestError
from firelet.intake.board_parts import BESIDE_REQUEST
from firelet.intake.events import checked_event
from firelet.intake.shift import check_deployment
from firelet.intake.validation import invalid, read_json, validate
from firelet.schemas.boards import MAX_NOTE, Board, BoardRequest, BoardUpdate

_DEEPEST = 40


class Revision(NamedTuple):
    request: Any
    note: str | None
    beside: dict[str, Any]  # the metadata and the settings that replace those of the board


def read_board(body: bytes, note: str | None) -> Revision:
    """Return the request as it was sent, with what goes with it. A board that was fetched can be sent back as it is."""
    document = read_json(body)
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
    check_deployment(validate(BoardRequest, request))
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
