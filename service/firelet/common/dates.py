"""Reads dates and times as agencies write them. No other module reads the times in a file."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

import numpy as np
from dateutil import parser

from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.common.text import is_blank, quote
from firelet.common.zones import DOUBTFUL, split_heading, split_zone, tidied, zone_at

DAY = 86400.0
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_FLAGS = re.ASCII | re.IGNORECASE
_SLASHED = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(?P<before>\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?(?: [a-z]+)?,? )?"
    r"(?P<first>\d\d?)(?P<mark>[/. -])(?P<second>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)(?!\d)"
    r"(?:,|T| at| - )?\s*(?P<after>.*)",
    _FLAGS,
)
_YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d\d?)[/.-](\d\d?)(?!\d)(.*)", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ][012]\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+][01]\d:\d\d)?)?", re.ASCII)
_WRAPPED = re.compile(r'<time datetime="([^"]+)".*|/Date\((-?\d+)[-+\d]*\)/', re.ASCII)
_NUMBER = re.compile(r"-?\d{1,19}(\.\d*)?([eE]\+?\d\d?)?", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T _:-]?((?:\d\d){0,3})(?:\.0*)?", re.ASCII)
_TEN_DIGITS = re.compile(r"(?:19|20)\d{8}(?:\.0*)?", re.ASCII)
_DOTTED_CLOCK = re.compile(r"(?<=[ T])(\d\d?)[.h](\d\d)(?:\.(\d\d))?(?=$| ?[ap]m$)", _FLAGS)
_END_OF_DAY = re.compile(r"(?<=[ T])24(?::?00){1,2}$|(?<=-\d\d[ T])24$", re.ASCII)
_CLOCK = re.compile(r"\d:\d\d|T\d\d|\d ?[ap]m|-\d\d \d\d", re.IGNORECASE)


class ParsedDate(NamedTuple):
    moment: datetime
    has_time_of_day: bool
    assumption: str = ""  # what was assumed, if the cell could have been read in another way


def _whole_year(two_digits: int) -> int:
    """Return the latest year with these last digits that is no later than next year."""
    latest = datetime.now(UTC).year + 1
    return latest - (latest - two_digits) % 100


class _Centuries(parser.parserinfo):  # type: ignore[misc]
    def convertyear(self, year: int, century_specified: bool = False) -> int:
        """Return a year of two digits with its century."""
        return year if year >= 100 or century_specified else _whole_year(year)


_PARSER = parser.parser(_Centuries())


def _from_compact(text: str) -> ParsedDate | None:
    """Read digits that run from the year to the day, hour, minute or second."""
    if not (match := _COMPACT.fullmatch(text)):
        return None
    clock = match[2].ljust(6, "0")
    with suppress(ValueError):
        day = datetime.fromisoformat(match[1])
        moment = day + timedelta(days=1) if clock == "240000" else datetime.fromisoformat(f"{match[1]}T{clock}")
        return ParsedDate(moment, bool(match[2]))
    return None


def _from_number(number: float, has_epochs: bool) -> ParsedDate:
    digits = f"{number:.0f}"
    if number == int(number) and _COMPACT.fullmatch(digits):
        if not (has_epochs and len(digits) == 10) and (compact := _from_compact(digits)):
            return compact
        if len(digits) in (8, 14) or (len(digits) == 10 and not has_epochs):
            raise ValueError(digits)
    if 10_000 < number < 80_000:
        return ParsedDate(_SPREADSHEET_EPOCH + timedelta(seconds=round(number * DAY)), number != int(number))
    # As seconds since 1970, 260714 and 2607141300 would be dates that nobody meant.
    if 2 * DAY < number < 1e8 or re.fullmatch(r"2[1-9](0[1-9]|1[0-2])[0-3]\d[0-2]\d[0-5]\d", digits):
        raise ValueError(digits)
    per_second = next((scale for least, scale in ((3e17, 1e9), (3e14, 1e6), (2e10, 1e3)) if abs(number) > least), 1.0)
    return ParsedDate(_EPOCH.replace(tzinfo=UTC) + timedelta(seconds=number / per_second), has_time_of_day=True)


def _from_text(text: str, day_first: bool) -> ParsedDate:
    """Read a date or a time from which the zone has been taken."""
    if compact := _from_compact(text):
        return compact
    if text.isdigit():
        raise ValueError(text)
    written = text
    if match := _SLASHED.fullmatch(text):
        day, month = match.group("first", "second") if day_first else match.group("second", "first")
        year = int(match["year"]) if len(match["year"]) == 4 else _whole_year(int(match["year"]))
        text = f"{year:04}-{month:0>2}-{day:0>2} {match['before'] or ''}{match['after']}".strip(" ,")
    elif match := _YEAR_FIRST.fullmatch(text):
        text = f"{match[1]}-{match[2]:0>2}-{match[3]:0>2}{match[4]}"
    if match:
        date.fromisoformat(text[:10])  # Otherwise the parser below would swap a day and a month that do not fit.
    text = _DOTTED_CLOCK.sub(lambda clock: f"{clock[1]:0>2}:{clock[2]}:{clock[3] or '00'}", text)
    text, days_later = _END_OF_DAY.subn("00:00", text)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        # The parser fills in what is missing, so a date is complete only if two defaults give the same result.
        moment, other = (
            _PARSER.parse(text, default=datetime(2000 + number, number, number), tzinfos=_unnamed_zone)
            for number in (1, 3)
        )
        if moment != other:
            raise
    assumption = "" if str(moment.year) in written else "has a year of two digits"
    has_clock = bool(_CLOCK.search(text)) or moment.time() != datetime.min.time()
    return ParsedDate(moment + timedelta(days=days_later), has_clock, assumption)


def _unnamed_zone(name: str | None, offset: int | None) -> None:
    """An unknown abbreviation leaves a time without a zone. The parser's own reading of an offset is not trusted."""
    if offset is not None:
        raise ValueError(name)


def _in_zone(parsed: ParsedDate, zone: tzinfo | None) -> ParsedDate:
    if zone is None or parsed.moment.tzinfo:
        return parsed
    moment = parsed.moment.replace(tzinfo=zone)
    assumption = parsed.assumption
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        assumption = "falls in the hour when the clocks change"
    elif str(zone) in DOUBTFUL:
        assumption = assumption or f"is in {zone}, which names several zones"
    return ParsedDate(moment, parsed.has_time_of_day, assumption)


def parse(cell: object, day_first: bool = False, *, has_epochs: bool = False) -> ParsedDate | None:
    """Read a cell as a date or a time, or return None if it is neither.

    Ten digits such as 2026071413 are a date and an hour, unless `has_epochs` says that they are seconds since 1970.
    """
    if isinstance(cell, datetime):
        return ParsedDate(cell, has_time_of_day=True)
    if isinstance(cell, date):
        return ParsedDate(datetime(cell.year, cell.month, cell.day), has_time_of_day=False)
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        return None
    try:
        text = str(cell).strip()[:120]
        if _ISO.fullmatch(text) and text[11:13] != "24":  # Most times are of this kind, which is quick to read.
            return ParsedDate(datetime.fromisoformat(text), len(text) > 10)
        if wrapped := _WRAPPED.fullmatch(text):
            text = wrapped[1] or wrapped[2]
        if _NUMBER.fullmatch(text):
            return _from_number(float(text), has_epochs)
        text, zone = split_zone(tidied(text))
        return _in_zone(_from_text(text, day_first), zone)
    except (ValueError, ArithmeticError):
        return None


def _is_placeholder(moment: datetime) -> bool:
    """Systems write the start of their own calendar, or its end, where there is no date."""
    is_epoch = abs(moment.replace(tzinfo=None) - _EPOCH) < timedelta(days=2)
    return is_epoch or not 1904 < moment.year < 2200


@dataclass
class Dates:
    """A column of dates and times. A time that names no zone is counted as if it were in UTC."""

    seconds: Floats  # since 1970; NaN where there is no date
    offsets: Floats  # hours ahead of UTC; NaN where no zone is named
    timed: Floats  # 1 where there is a time of day
    unreadable: list[int]  # rows that are neither blank nor a date
    ambiguous: str | None  # an example cell, if the column does not show whether the day or the month comes first
    notes: list[str] = field(default_factory=list)  # which reading was taken, where there were two

    @classmethod
    def unknown(cls, count: int) -> "Dates":
        """Return so many dates, none of which is known."""
        return cls(np.full(count, math.nan), np.full(count, math.nan), np.zeros(count), [], None)

    def repeated(self, row: int, count: int) -> "Dates":
        """Return a column that repeats one row's time `count` times."""
        seconds, offsets, timed = (np.full(count, part[row]) for part in (self.seconds, self.offsets, self.timed))
        return Dates(seconds, offsets, timed, [], None, self.notes)

    def in_zones(self, zones: Sequence[tzinfo | None]) -> "Dates":
        """Return the column with each time of day that names no zone placed in the zone given for its row."""
        seconds, offsets = self.seconds.copy(), self.offsets.copy()
        notes: dict[str, str] = {}
        for row in np.flatnonzero(np.isnan(offsets) & (self.timed > 0)).tolist():
            parsed = _in_zone(ParsedDate(_EPOCH + timedelta(seconds=seconds[row]), True), zones[row])
            seconds[row], offsets[row], _ = _as_numbers(parsed)
            if parsed.assumption and parsed.assumption not in notes:
                notes[parsed.assumption] = _note(spoken(self.seconds[row], "%Y-%m-%d %H:%M"), parsed)
        return replace(self, seconds=seconds, offsets=offsets, notes=[*self.notes, *notes.values()])

    def at_places(self, places: Floats) -> "Dates":
        """Return the column with each time that names no zone on the clocks of its longitude and latitude."""
        zones: list[tzinfo | None] = [None] * len(places)
        for row in np.flatnonzero(np.isnan(self.offsets) & (self.timed > 0) & ~np.isnan(places).any(axis=1)).tolist():
            zones[row] = zone_at(Place(*places[row, ::-1].tolist()))
        return self.in_zones(zones) if any(zones) else self


def _as_numbers(parsed: ParsedDate) -> tuple[float, float, float]:
    """Return a row of `Dates`."""
    offset = parsed.moment.utcoffset()
    seconds = parsed.moment.replace(tzinfo=parsed.moment.tzinfo or UTC).timestamp()
    return seconds, math.nan if offset is None else offset.total_seconds() / 3600, float(parsed.has_time_of_day)


def _note(cell: object, parsed: ParsedDate) -> str:
    reading = parsed.moment.isoformat(timespec="minutes") if parsed.has_time_of_day else parsed.moment.date()
    return f"The date {quote(cell)} {parsed.assumption}. It was read as {reading}, and others like it in the same way."


class _DayOrder(NamedTuple):
    is_day_first: bool | None  # None if the column does not show it
    example: str | None  # a cell whose date depends on the order


def _day_order(texts: list[str]) -> _DayOrder:
    matches = [match for text in texts if not _ISO.fullmatch(text) and (match := _SLASHED.fullmatch(tidied(text)))]
    pairs = [(int(match["first"]), int(match["second"])) for match in matches]
    shown = {first > 12 for first, second in pairs if max(first, second) > 12}
    if not shown and any(match["mark"] == "." for match in matches):
        shown = {True}
    doubtful = next((match[0] for match, (first, second) in zip(matches, pairs, strict=True) if first != second), None)
    return _DayOrder(shown.pop() if len(shown) == 1 else None, doubtful)


def _has_epochs(texts: list[str]) -> bool:
    """Whether a column's numbers of ten digits are seconds since 1970, because most cannot be a date and an hour."""
    doubtful = [text for text in texts if _TEN_DIGITS.fullmatch(text)]
    return 2 * sum(_from_compact(text) is None for text in doubtful) > len(doubtful)


def read_dates(cells: Sequence[Any], day_first: bool | None = None, heading: str = "") -> Dates:
    """Read a column. A zone in its `heading` applies to the times that name none.

    `day_first` decides how to read dates such as 03/04/2026 when no other date in the column shows the order.
    """
    keys = [cell if isinstance(cell, str | int | float | date | None) else "[]" for cell in cells]
    distinct = dict.fromkeys(keys)
    texts = [str(cell).strip()[:120] for cell in distinct]
    shown, doubtful = _day_order(texts)
    order = day_first if shown is None else shown
    has_epochs = _has_epochs(texts)
    by_cell: dict[Any, tuple[float, float, float]] = {}
    unreadable_cells = set()
    notes: dict[str, str] = {}
    for cell in distinct:
        by_cell[cell] = (math.nan, math.nan, 0.0)
        if is_blank(cell) or not cell or str(cell).startswith("0000"):
            continue
        if (parsed := parse(cell, bool(order), has_epochs=has_epochs)) is None:
            unreadable_cells.add(cell)
        elif not _is_placeholder(parsed.moment):
            by_cell[cell] = _as_numbers(parsed)
            if parsed.assumption and parsed.assumption not in notes:
                notes[parsed.assumption] = _note(cell, parsed)
    table = np.array([by_cell[key] for key in keys]).reshape(-1, 3)
    unreadable = [row for row, key in enumerate(keys) if key in unreadable_cells] if unreadable_cells else []
    ambiguous = doubtful if order is None else None
    dates = Dates(table[:, 0], table[:, 1], table[:, 2], unreadable, ambiguous, list(notes.values()))
    zone = split_heading(heading)[1]
    return dates.in_zones([zone] * len(keys)) if zone else dates


def spoken(seconds: float, form: str = "%Y-%m-%d") -> str:
    """Write seconds since 1970 by a format of `strftime`."""
    return (_EPOCH.replace(tzinfo=UTC) + timedelta(seconds=seconds)).strftime(form)
