"""What the operations that take a file share: the raw body with its options, and the JSON form."""

import hashlib
import json
import re
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import Field, WithJsonSchema, field_validator

from firelet.contract.base import MAX_FILE_BYTES, MAX_JSON_BYTES
from firelet.contract.fields import PythonType, Request
from firelet.contract.validation import invalid, pointer, read_json, validate
from firelet.errors import TooLargeError
from firelet.records.formats.json_layer import Scanner
from firelet.records.layer import Layer
from firelet.records.reading import is_json, read_layer
from firelet.records.text import Decimal, decode_noting

_NUMBER = re.compile(r"[-+]?(\d{1,20}\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_AREAS = {"acres": "acre", "ac": "acre", "hectares": "hectare", "ha": "hectare"}
FieldName: TypeAlias = Annotated[str, Field(min_length=1, max_length=200)]
Records: TypeAlias = Annotated[
    Any,
    WithJsonSchema({"anyOf": [{"type": "object"}, {"type": "array", "items": {}}, {"type": "string"}]}),
    PythonType("Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path"),
]


@dataclass(frozen=True)
class Upload:
    """A file as it arrived. It is `raw` if it was the whole body, and then the reply is the file too."""

    body: bytes
    raw: bool


class FileRequest(Request):
    records: Records
    """GeoJSON, Esri JSON, a list of records, or the text of a CSV file."""
    encoding: FieldName | None = None
    """The file's code page, such as cp1250, if it is neither Unicode nor Windows-1252."""
    decimal: Decimal | None = None
    """The decimal mark, for a file whose numbers do not show it."""

    @field_validator("area", mode="before", check_fields=False)
    @classmethod
    def _spelling(cls, value: object) -> object:
        return _AREAS.get(value.lower(), value.lower()) if isinstance(value, str) else value

    def fingerprint(self) -> bytes:
        raw = isinstance(self.records, Upload) and self.records.raw
        return (
            hashlib.sha256(self._body()).digest()
            + bytes([raw])
            + self.model_dump_json(exclude={"records"}, exclude_defaults=True).encode()
        )

    def _body(self) -> bytes:
        records = self.records
        if isinstance(records, Upload):
            return records.body
        if isinstance(records, Path):
            return records.read_bytes()
        if isinstance(records, bytes):
            return records
        if not isinstance(records, dict | list | str):
            raise invalid("/records", "must be GeoJSON, Esri JSON, a list of records, or the text of a CSV file.")
        return (records if isinstance(records, str) else json.dumps(records, default=str)).encode(
            "utf-8-sig", "replace"
        )

    def layer(self, is_wanted: Callable[[str], bool]) -> tuple[Layer, int]:
        """The file, read, and its size in bytes."""
        if len(body := self._body()) > 2 * MAX_FILE_BYTES:  # Twice, since JSON from Python has spaces and escapes.
            raise TooLargeError(f"The file is over {MAX_FILE_BYTES:,} bytes, which is the limit. Split it.")
        return read_layer(body, is_wanted, self.encoding, self.decimal), len(body)


_FileRequest = TypeVar("_FileRequest", bound=FileRequest)


def _kinds(annotation: Any) -> set[Any]:
    return {typing.get_origin(annotation) or annotation}.union(*map(_kinds, typing.get_args(annotation)))


def _from_query(model: type[FileRequest], options: Sequence[tuple[str, str]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, text in options:
        kinds = _kinds(model.model_fields[name].annotation) if name in model.model_fields else {str}
        value: Any = text
        if str not in kinds and kinds & {int, float} and _NUMBER.fullmatch(text.strip()):
            value = int(text) if text.strip().isdigit() else float(text)
        elif bool in kinds:
            value = {"true": True, "false": False}.get(text.lower(), text)
        if list in kinds:
            fields.setdefault(name, []).append(value)
        elif fields.setdefault(name, value) != value:
            raise invalid(pointer(name), "is given twice. Give it once.")
    return fields


def _json_form(body: bytes, encoding: str | None) -> dict[str, Any] | None:
    """The fields of a body that is an object with `records`; None for any other."""
    text = decode_noting(body, encoding)[0]
    scanner = Scanner(text)
    spans = {}
    if '"records"' not in text or not is_json(text) or scanner.peek() != "{":
        return None
    for name in scanner.names():
        if name == "features":
            return None
        spans[name] = scanner.skip()
    scanner.end()
    if "records" not in spans:
        return None
    start, end = spans.pop("records")
    if sum(stop - first for first, stop in spans.values()) > MAX_JSON_BYTES:
        raise TooLargeError(f"The fields beside records are over {MAX_JSON_BYTES:,} bytes, which is the limit.")
    if text[start] not in '"[{':
        raise invalid("/records", "must be GeoJSON, Esri JSON, a list of records, or the text of a CSV file.")
    file = json.loads(text[start:end]) if text[start] == '"' else text[start:end]
    fields = {name: read_json(text[first:stop].encode(errors="replace")) for name, (first, stop) in spans.items()}
    return fields | {"records": Upload(file.encode("utf-8-sig", "replace"), raw=False)}


def read_request(model: type[_FileRequest], body: bytes, options: Sequence[tuple[str, str]]) -> _FileRequest:
    fields = _from_query(model, options)
    given = _json_form(body, fields.get("encoding")) or {"records": Upload(body, raw=True)}
    if both := given.keys() & fields.keys():
        raise invalid(pointer(min(both)), "is given in both the query and the body. Give it once.")
    return validate(model, fields | given)
