"""Text as people save it: its encoding, its names and its numbers."""

import codecs
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from firelet.errors import UnreadableError

Decimal: TypeAlias = Literal["point", "comma"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FILES = {
    b"PK\x03\x04": "a ZIP archive or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"SQLite format": "a GeoPackage",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"%PDF": "a PDF",
}
_BLANKS = {
    "",
    "-",
    "--",
    "—",
    "–",
    ".",
    "?",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "<null>",
    "none",
    "nil",
    "unknown",
    "\\n",
}
_NUMBER = re.compile(r"([-+]?)\s*(\d[\d.,' ’]*|[.,]\d+)(e[-+]?\d{1,3})?\s*([^\d]{0,24}2?)", re.ASCII)
_PLAIN = re.compile(r"-?(?:\d{1,15}|0\.\d+|\d+\.(?:\d\d?|\d{4,}))", re.ASCII)
_SHAPES = {
    "point": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    "comma": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ’]\d{3})+)(?:,\d*)?"),
}
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[-+]?(?:[\d.,]*\d\.?(?:[eE][-+]?\d+)?%?)?")


def quote(text: object, limit: int = 60) -> str:
    """A user's text for a message: short, on one line, and safe to encode."""
    whole = str(text)
    return repr(whole[:limit] + ("…" if len(whole) > limit else ""))


def _detect(body: bytes) -> str:
    for mark, encoding in _MARKS:
        if body.startswith(mark):
            return encoding
    head = body[:400]
    for zeros, others, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 4:
            return encoding
    return ""


def decode_noting(body: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text of a file, and a note if its encoding had to be assumed."""
    for mark, kind in _OTHER_FILES.items():
        if body.startswith(mark):
            raise UnreadableError(f"The file is {kind}. Save it as CSV or GeoJSON.", code="unsupported-file")
    chosen = _detect(body) or encoding
    note = None
    try:
        try:
            text = body.decode(chosen or "utf-8")
        except UnicodeDecodeError:
            if chosen:
                raise
            text = body.decode("cp1252")
            note = "The file is not UTF-8, and was read as Windows-1252. Give encoding for another."
    except UnicodeError:
        raise UnreadableError(
            f"The file is not valid {chosen or 'UTF-8 or Windows-1252'} text. Save it as UTF-8, or give encoding."
        ) from None
    except (LookupError, ValueError):
        raise UnreadableError(
            f"The encoding {quote(chosen)} is not known. Use a name such as cp1250.", pointer="/encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise UnreadableError("The file is not text. Save it as CSV or GeoJSON.", code="unsupported-file")
    return text, note


def decode(body: bytes) -> str:
    return decode_noting(body)[0]


def plain_name(name: str) -> str:
    """A name without its letter case, spaces and punctuation, so that `Wind Speed` is `wind_speed`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def category_key(label: str) -> str:
    """The same for `C-2` and `c2`, and for `5.0` and `5`; not for `1.5` and `15`, or for `<5` and `>5`."""
    text = re.sub(r"[\s_]+|(?<=[^\W\d])-|-(?=[^\W\d])", "", unicodedata.normalize("NFKC", label).casefold())
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text)


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and value.strip().casefold() in _BLANKS)


def as_cell(text: str) -> str:
    """Text for a CSV cell. What a spreadsheet would run as a formula gets an apostrophe before it."""
    return "'" + text if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


@dataclass(frozen=True)
class Written:
    """A number as someone wrote it: its value under each decimal mark that fits, and what follows it."""

    values: dict[str, float]
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """The decimal mark, if this number shows it."""
        return next(iter(self.values)) if len(self.values) == 1 else None

    def value(self, decimal: Decimal | None) -> float | None:
        """None if the number can be read in two ways, and `decimal` does not say which."""
        readings = set(self.values.values())
        return readings.pop() if len(readings) == 1 else self.values.get(decimal or "")


def written(value: object) -> Written | None:
    """None if the value is not a finite number."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Written({"point": float(value), "comma": float(value)}) if abs(value) < 1e300 else None
    if not isinstance(value, str) or len(value) > 80:
        return None
    if _PLAIN.fullmatch(value):
        return Written(dict.fromkeys(("point",) if "." in value else _SHAPES, float(value)))
    text = unicodedata.normalize("NFKC", value).replace("−", "-").strip().casefold().removeprefix("'")
    if not (found := _NUMBER.fullmatch(text)):
        return None
    sign = found[1]
    digits = found[2].strip()
    exponent = found[3] or ""
    unit = found[4].strip()
    values = {}
    for mark, shape in _SHAPES.items():
        if shape.fullmatch(digits):
            whole, _, fraction = digits.partition("." if mark == "point" else ",")
            values[mark] = float(f"{sign}0{''.join(filter(str.isdigit, whole))}.{fraction}0{exponent}")
    return Written(values, unit) if values and all(map(math.isfinite, values.values())) else None


def decimal_mark(numbers: Iterable[Written | None]) -> Decimal | Literal["both"] | None:
    """The decimal mark that these numbers show, if any."""
    marks = {number.mark for number in numbers if number} - {None}
    if not marks:
        return None
    if len(marks) > 1:
        return "both"
    return "point" if "point" in marks else "comma"
