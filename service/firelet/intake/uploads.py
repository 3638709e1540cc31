"""Reads a request that carries a file: as a raw body with options in the query, as a multipart form, or as JSON."""

import base64
import json
import re
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from firelet.common.payloads import MAX_FILE_BYTES, MAX_JSON_BYTES
from firelet.errors import TooLargeError
from firelet.feeds.declared import declared_lists
from firelet.formats.containers import gunzip, read_form
from firelet.formats.encodings import beginning, decode_noting, is_binary
from firelet.formats.envelopes import is_json
from firelet.formats.json_scanner import Scanner
from firelet.formats.layer import Layer, Reading
from firelet.formats.reading import read_layer
from firelet.intake.validation import invalid, pointer, read_json, validate
from firelet.schemas.uploads import FileRequest

_NUMBER = re.compile(r"[-+]?(\d{1,20}\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_DATA_URI = re.compile(r"data:[^,\n]{0,200};base64,")
_NOT_A_FILE = "must be GeoJSON, Esri JSON, a list of records, the text of a file, or a data: URI."


def _from_string(text: str) -> bytes:
    if not (prefix := _DATA_URI.match(text)):
        return text.encode("utf-8-sig", "replace")
    try:
        return base64.b64decode(text[prefix.end() :])
    except ValueError:
        raise invalid("/records", "is a data: URI whose content is not base64. Encode the file in base64.") from None


@dataclass(frozen=True)
class Upload:
    """A file as it arrived. It is `raw` if it was not sent within JSON, and the reply is then a bare file too."""

    body: bytes
    raw: bool


def file_bytes(file: Any, where: str = "/records") -> bytes:
    """Return a file's bytes. A string is always taken as the file's content, and never as a path."""
    if isinstance(file, Upload):
        return file.body
    if isinstance(file, Path):
        return file.read_bytes()
    if isinstance(file, bytes):
        return file
    if isinstance(file, str):
        return _from_string(file)
    if not isinstance(file, dict | list):
        raise invalid(where, _NOT_A_FILE)
    return json.dumps(file, default=str).encode("utf-8-sig", "replace")


def reading_of(request: FileRequest, is_wanted: Callable[[str], bool]) -> Reading:
    """`is_wanted` recognises the name of a field that the right header, sheet or list should have."""
    return Reading(is_wanted, request.encoding, request.decimal, request.layer, request.records_at, declared_lists())


def read_records(request: FileRequest, is_wanted: Callable[[str], bool]) -> Layer:
    body = file_bytes(request.records)
    # Twice the limit is allowed, since JSON from Python has spaces and escapes.
    if len(body) > 2 * MAX_FILE_BYTES and not isinstance(request.records, Upload):
        raise TooLargeError(f"The file is over {MAX_FILE_BYTES:,} bytes, which is the limit. Split it.")
    return read_layer(body, reading_of(request, is_wanted))


_FileRequest = TypeVar("_FileRequest", bound=FileRequest)


def _types_within(annotation: Any) -> set[Any]:
    return {typing.get_origin(annotation) or annotation}.union(*map(_types_within, typing.get_args(annotation)))


def from_query(model: type[FileRequest], options: Sequence[tuple[str, str]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, text in options:
        kinds = _types_within(model.model_fields[name].annotation) if name in model.model_fields else {str}
        value: Any = text
        if str not in kinds and kinds & {int, float} and _NUMBER.fullmatch(text.strip()):
            value = int(text) if text.strip().isdigit() else float(text)
        elif name == "calibration" and text.lstrip("\ufeff \r\n").startswith("{"):
            value = read_json(text.encode(errors="replace"))
        elif name == "variants":
            listed = read_json(text.encode(errors="replace"))
            fields.setdefault(name, []).extend(listed if isinstance(listed, list) else [listed])
            continue
        elif bool in kinds:
            value = {"true": True, "false": False}.get(text.lower(), text)
        if list in kinds:
            fields.setdefault(name, []).append(value)
        elif fields.setdefault(name, value) != value:
            raise invalid(pointer(name), "is given twice. Give it once.")
    return fields


def _json_form(body: bytes, encoding: str | None) -> dict[str, Any] | None:
    """Return the fields of a JSON object that has `records`, or None for any other body."""
    if not beginning(body).lstrip().startswith("{") or is_binary(body):
        return None
    text = decode_noting(body, encoding)[0]
    scanner = Scanner(text)
    spans = {}
    if '"records"' not in text or not is_json(text) or scanner.peek() != "{":
        return None
    for name in scanner.names():
        if name == "features":
            return None
        spans[name] = scanner.skip()
    if "records" not in spans:
        return None
    scanner.end()
    start, end = spans.pop("records")
    if sum(stop - first for first, stop in spans.values()) > MAX_JSON_BYTES:
        raise TooLargeError(
            f"The fields other than records are over {MAX_JSON_BYTES:,} bytes, which is the limit. Shorten them."
        )
    if text[start] not in '"[{':
        raise invalid("/records", _NOT_A_FILE)
    file = json.loads(text[start:end]) if text[start] == '"' else text[start:end]
    fields = {name: read_json(text[first:stop].encode(errors="replace")) for name, (first, stop) in spans.items()}
    return fields | {"records": Upload(_from_string(file), raw=False)}


def _is_envelope(model: type[FileRequest], members: dict[str, Any], query: dict[str, Any]) -> bool:
    """Whether the JSON is an agency's file that happens to call its list `records`, and not a request.

    In that case the options are all in the query, and none of the other members has the name of an option.
    """
    others = members.keys() - {"records"}
    return bool(others and query) and "calibration" not in query and not others & model.model_fields.keys()


def _is_fileless(body: bytes) -> bool:
    """Whether the body is a request that has figures in place of a file."""
    return len(body) <= MAX_JSON_BYTES and beginning(body).lstrip().startswith("{") and b'"held_under"' in body


def request_fields(model: type[FileRequest], body: bytes, options: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """Return the fields that the body and the query give, before they are validated."""
    inner = gunzip(body)
    form = read_form(inner)
    fields = from_query(model, [*options, *(form.options if form else ())])
    given = None if form or "records_at" in fields else _json_form(inner, fields.get("encoding"))
    if given is None and not form and "held_under" in model.model_fields and _is_fileless(inner):
        given = read_json(inner)
    elif given is None or _is_envelope(model, given, fields):
        given = {"records": Upload(form.file if form else body, raw=True)}
    if both := given.keys() & fields.keys():
        raise invalid(pointer(min(both)), "is given in both the query and the body. Give it once.")
    return fields | given


def read_request(model: type[_FileRequest], body: bytes, options: Sequence[tuple[str, str]]) -> _FileRequest:
    return validate(model, request_fields(model, body, options))
