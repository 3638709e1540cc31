"""Reads names and numbers as people write them, and makes a user's text safe to show."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

Decimal: TypeAlias = Literal["point", "comma"]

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
    "nat",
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
# A signed number or angle has no operator, bracket or name in it, so a spreadsheet cannot run it as a formula.
_SIGNED_NUMBER = re.compile(r"\s*[-+]?(?:[\d.,]*\d\.?(?:[eE][-+]?\d+)?%?|\d[\d.,]*[°º][\d.,'\"′″’” ]*[NSEW]?)? *")


def quote(text: object, limit: int = 60) -> str:
    """Quote a user's text for a message, so that it is short, on one line, and safe to encode."""
    whole = str(text)
    return repr(whole[:limit] + ("…" if len(whole) > limit else ""))


def printable(text: str) -> str:
    """Replace control characters with spaces, so that text from a file cannot control a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def plain_name(name: str) -> str:
    """Drop a name's letter case, spaces and punctuation, so that `Wind Speed` matches `wind_speed`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def plain_word(cell: object) -> str:
    """Drop a cell's letter case, accents, spaces and punctuation, so that `Éteint` is `eteint` and 1.0 is `1`."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else str(cell)[:200].strip()
    if text.endswith("0"):
        text = re.sub(r"^(-?\d+)[.,]0+$", r"\1", text)
    sign = "-" if re.match(r"-\d", text) else ""
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return sign + plain_name(text)


def listed(names: Iterable[object], most: int = 5, limit: int = 40) -> str:
    """Quote up to `most` of a user's texts for a message, and count the rest."""
    quoted = [quote(name, limit) for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most:,} more" if len(quoted) > most else "")


def choices(names: Iterable[object], most: int = 20) -> str:
    """Quote the names that an option may be given. None is cut short, since the user must type it."""
    return listed(names, most, 200)


def category_key(label: str) -> str:
    """Return a key that equates `C-2` with `c2` and `5.0` with `5`, but not `1.5` with `15` or `<5` with `>5`."""
    text = re.sub(r"[\s_]+|(?<=[^\W\d])-|-(?=[^\W\d])", "", unicodedata.normalize("NFKC", label).casefold())
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text)


def loose_key(label: str) -> str:
    """Return a category's key without a closing mark, so that `Human.` is `Human`."""
    key = category_key(label)
    return key.rstrip(".,;:") or key


def is_blank(value: object) -> bool:
    """Return whether a cell is empty, or has a word that stands for no value."""
    return value is None or (isinstance(value, str) and value.strip().casefold() in _BLANKS)


def as_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return "'" + text if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


@dataclass(frozen=True)
class Written:
    """A number as someone wrote it. `values` has its value for each decimal mark that fits, and `unit` follows it."""

    values: dict[str, float]
    unit: str = ""

    @property
    def mark(self) -> str | None:
        """The decimal mark, if this number shows it."""
        return next(iter(self.values)) if len(self.values) == 1 else None

    def value(self, decimal: Decimal | None) -> float | None:
        """Return the value, or None if the number can be read in two ways and `decimal` does not say which."""
        readings = set(self.values.values())
        return readings.pop() if len(readings) == 1 else self.values.get(decimal or "")


def written(value: object) -> Written | None:
    """Read a number in any usual notation, or return None if the value is not a finite number."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Written({"point": float(value), "comma": float(value)}) if abs(value) < 1e300 else None
    if not isinstance(value, str) or len(value) > 80:
        return None
    if _PLAIN.fullmatch(value):
        return Written(dict.fromkeys(("point",) if "." in value else _SHAPES, float(value)))
    text = unicodedata.normalize("NFKC", value).replace("−", "-").strip().casefold().removeprefix("'")
    if not (match := _NUMBER.fullmatch(text)):
        return None
    sign = match[1]
    digits = match[2].strip()
    exponent = match[3] or ""
    unit = match[4].strip()
    values = {}
    for mark, shape in _SHAPES.items():
        if shape.fullmatch(digits):
            whole, _, fraction = digits.partition("." if mark == "point" else ",")
            values[mark] = float(f"{sign}0{''.join(filter(str.isdigit, whole))}.{fraction}0{exponent}")
    return Written(values, unit) if values and all(map(math.isfinite, values.values())) else None


def decimal_mark(numbers: Iterable[Written | None]) -> Decimal | Literal["both"] | None:
    """Return the decimal mark that these numbers show, `both` if they disagree, or None if they do not show it."""
    marks = {number.mark for number in numbers if number} - {None}
    if not marks:
        return None
    if len(marks) > 1:
        return "both"
    return "point" if "point" in marks else "comma"
