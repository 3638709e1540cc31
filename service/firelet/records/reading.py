"""From the bytes of a file to a `Layer`, by what the file holds and never by its name or declared type."""

import re
from collections.abc import Callable

from firelet.errors import UnreadableError
from firelet.records.formats.csv_layer import Table
from firelet.records.formats.json_layer import Document
from firelet.records.layer import Layer
from firelet.records.text import Decimal, decode_noting

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*(\{|\]|\[|null\b|["\d]|$)|\{\s*$)')


def is_json(text: str) -> bool:
    return bool(_JSON.match(text))


def read_layer(
    body: bytes, is_wanted: Callable[[str], bool], encoding: str | None = None, decimal: Decimal | None = None
) -> Layer:
    """`is_wanted` tells the name of a field that a table's header should have."""
    text, note = decode_noting(body, encoding)
    if not text or text.isspace():
        raise UnreadableError("The file is empty. Send GeoJSON, Esri JSON, a JSON list of records, or CSV.")
    if re.match(r"\s*<", text):
        raise UnreadableError(
            "The file is HTML or XML, perhaps a web page saved in place of the data. Send CSV or GeoJSON.",
            code="unsupported-file",
        )
    if re.match(r"--\S+\r?\nContent-(Disposition|Type):", text, re.IGNORECASE):
        raise UnreadableError(
            "The body is a multipart form. Send the file itself: with curl, by --data-binary, not -F.",
            code="unsupported-file",
        )
    layer = Document(text, decimal) if is_json(text) else Table(text, is_wanted, decimal)
    layer.notes += [note] if note else []
    return layer
