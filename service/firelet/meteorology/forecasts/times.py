"""Finds the times of a forecast's rows, and the zone that they are in."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.dates import DAY, Dates, read_dates, spoken
from firelet.common.places import Place
from firelet.common.text import is_blank, listed, plain_word, quote, written
from firelet.common.zones import fixed_zone, split_heading, split_zone, tidied, zone_at, zone_name, zone_of
from firelet.errors import InvalidRequestError
from firelet.meteorology.forecasts.columns import Table
from firelet.meteorology.forecasts.declared import usual_names
from firelet.meteorology.forecasts.samples import HOUR, Caution, ForecastOptions, refusal

_CLOCK = re.compile(r"(\d\d?)(?:[:h]?([0-5]\d))?(?::([0-5]\d)|\.0*)? ?(?:([ap])\.?m\.?|h)?", re.ASCII | re.IGNORECASE)
_BEFORE_OFFSET = re.compile(r"^(\d\d)(?=\d\d(?: [-+]|[-+]\d\d:\d\d$))", re.ASCII)  # the hour of 1830 -03:30
_BRACKETS = re.compile(r"[(\[].*[)\]]")
_MARKS = re.compile(r"^(local|lst|unix)|(local|lst|ldt|lt|epoch|unix|iso)$")
_STANDARD = re.compile(r"standard|normale|(?<![a-z])(lst|hnl)(?![a-z])", re.IGNORECASE)
_LOCAL = re.compile(r"local|(?<![a-z])(lst|ldt|lt|hnl)(?![a-z])", re.IGNORECASE)
DAILY = (
    "The forecast has one row for each day, but the spread of a fire needs the weather by the hour. "
    "Download the hourly values, or add a column of hours."
)


class _Column(NamedTuple):
    name: str
    stem: str
    zone: tzinfo | None
    clock: str  # which clock its heading names: a zone, `local`, or none


class _Reading(NamedTuple):
    """One way in which a table gives its times."""

    columns: list[_Column]
    read: Callable[[], Dates]


def _dates(cells: Sequence[Any], day_first: bool | None) -> Dates:
    dates = read_dates(cells, day_first)
    if example := dates.ambiguous:  # Only in the right order do the days follow one another.
        orders = [read_dates(cells, order) for order in (False, True)]
        spans = [np.fmax.reduce(order.seconds) - np.fmin.reduce(order.seconds) for order in orders]
        if not abs(spans[0] - spans[1]) > 0:
            raise refusal(f"The day of {quote(example)} may be first or second. Write dates as 2026-07-31.")
        dates = orders[is_day_first := bool(spans[1] < spans[0])]
        first = "day" if is_day_first else "month"
        dates.notes.append(
            f"In dates such as {quote(example)} the {first} is taken to be first, so that days follow on."
        )
    if dates.unreadable:
        raise refusal(f"The forecast has the time {quote(cells[dates.unreadable[0]])}. Write it as 2026-07-31T14:00Z.")
    return dates


def _in_utc(dates: Dates, utc_offset: float | None, notes: list[str], is_standard: bool = False) -> Floats:
    notes += dates.notes
    is_local = np.isnan(dates.offsets) & ~np.isnan(dates.seconds)
    if not is_local.any():
        if utc_offset is not None and (dates.offsets != utc_offset).any():
            notes.append("utc_offset is not used, because the file names its own time zone.")
        return dates.seconds
    if utc_offset is None:
        example = "-7 for Mountain Standard Time" if is_standard else "-6 for Mountain Daylight Time"
        kind = "are in local standard time, and name no zone" if is_standard else "name no time zone that is known"
        remedy = f"Give the hours by which the file's own clock is ahead of UTC as utc_offset, such as {example}"
        raise refusal(f"The forecast's times {kind}. {remedy}, or give latitude and longitude.", "utc_offset")
    if is_standard:
        notes.append(
            f"The times are in local standard time, which is taken to be UTC{utc_offset:+g}. "
            "Check that utc_offset does not include daylight saving."
        )
    return dates.seconds - np.where(is_local, HOUR * utc_offset, 0.0)


def _by_place(dates: Dates, place: Place, is_standard: bool, notes: list[str]) -> Dates:
    """Put the times that name no zone on the clock of the place."""
    is_local = np.isnan(dates.offsets) & (dates.timed > 0)
    if not is_local.any():
        return dates
    zone = zone_at(place)
    first = datetime.fromtimestamp(dates.seconds[is_local].min(), UTC).replace(tzinfo=zone)
    standard = (first.utcoffset() or timedelta(0)) - max(first.dst() or timedelta(0), timedelta(0))
    # A station that keeps standard time has every hour of the night on which the clocks change, and only once.
    placed = dates.in_zones([fixed_zone(standard / timedelta(hours=1)) if is_standard else zone] * len(is_local))
    offset = zone_name(placed.offsets[is_local][0])
    clocks, other = ("standard time", "UTC") if is_standard else ("clocks", "UTC or in standard time")
    text = f"The forecast's times name no zone, and are read by the {clocks} of the place: {zone}, at {offset}."
    notes.append(Caution.of("check-time", f"{text} If they are in {other}, give utc_offset."))
    return placed


def instants(cells: Sequence[Any], utc_offset: float | None, notes: list[str]) -> Floats:
    """Return seconds since 1970, and NaN for an empty cell. `utc_offset` is for times that name no zone."""
    return _in_utc(_dates(cells, None), utc_offset, notes)


def time_of_day(cell: Any) -> tuple[float, tzinfo | None] | None:
    """Return the seconds since midnight and the zone of a time of day, or None if the cell is not one."""
    try:
        text, zone = split_zone(_BEFORE_OFFSET.sub(r"\1:", tidied(str(cell)[:80])))
    except ValueError:
        return None
    if not (match := _CLOCK.fullmatch(text)) or int(match[1]) > (12 if match[4] else 24):
        return None
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    return HOUR * hour + 60 * int(match[2] or 0) + int(match[3] or 0), zone


def padded_clocks(texts: list[str]) -> list[str]:
    """Give a column's bare numbers four digits if any has minutes. Beside 1300, 15 is a quarter past midnight."""
    if any(re.fullmatch(r"\d{3,4}", text) for text in texts):
        return [text.zfill(4) if text.isdigit() else text for text in texts]
    return texts


def _with_clocks(days: Sequence[Any], clocks: Sequence[Any], day_first: bool | None) -> Dates:
    dates = _dates(days, day_first)
    texts = [re.sub(r"^(\d+)\.0*$", r"\1", str(cell).strip()) for cell in clocks]
    texts = padded_clocks(texts)
    parsed = {text: (np.nan, None) if is_blank(text) else time_of_day(text) for text in dict.fromkeys(texts)}
    if wrong := [text for text, clock in parsed.items() if clock is None]:
        raise refusal(f"The forecast has the hour {quote(wrong[0])}. Write it as 14 or 14:00.")
    times = [clock for text in texts if (clock := parsed[text])]
    seconds = dates.seconds + np.array([since_midnight for since_midnight, _ in times])
    return replace(dates, seconds=seconds, timed=1.0 * ~np.isnan(seconds)).in_zones([zone for _, zone in times])


def _with_minutes(read: Callable[[], Dates], name: str, cells: Sequence[Any]) -> Dates:
    dates = read()
    numbers = [written(cell) for cell in cells]
    minutes = np.array([min(number.values.values()) if number else 0.0 for number in numbers])
    for cell, number, minute in zip(cells, numbers, minutes, strict=True):
        if not 0 <= minute < 60 or not (number or is_blank(cell)):
            raise refusal(f"The forecast's {quote(name)} is {quote(cell)}, which is no minute of an hour.")
    return replace(dates, seconds=dates.seconds + 60 * minutes)


def _minute_column(table: Table, hours: Sequence[Any]) -> str | None:
    """Return the column of minutes that goes with a column of whole hours. `Min` beside `Max` is none."""
    if not all(re.fullmatch(r"\d\d?(\.0*)?", str(cell).strip()) for cell in hours if not is_blank(cell)):
        return None
    words = set(map(plain_word, table.cells))
    return next((name for name in table.in_role("minute") if plain_word(name) != "min" or "max" not in words), None)


def _labelled(table: Table, name: str) -> _Column:
    """Return a column of times by its name, or by what a further row of the header calls it."""
    labels = filter(plain_word, table.labels.get(name, ()))  # A sign such as % names nothing.
    columns = [_column(label)._replace(name=name) for label in (name, *labels)]
    roles, own = usual_names().roles, {_column(other).stem for other in table.cells}
    # Beside a column that is called month, the mm under another is its unit.
    wanted = ["time", *(role for role in ("year", "month", "day") if own.isdisjoint(roles[role]))]
    stems = {stem for role in wanted for stem in roles[role]}
    return next((column for column in columns if column.stem in stems), columns[0])


def _column(name: str) -> _Column:
    rest, zone = split_heading(name)
    word = plain_word(_BRACKETS.sub("", rest))
    clock = str(zone) if zone else "local" if _LOCAL.search(name) else ""
    return _Column(name, _MARKS.sub("", word) or word or "time", zone, clock)


def _is_clock_column(cells: Sequence[Any]) -> bool:
    return time_of_day(next((cell for cell in cells if not is_blank(cell)), "")) is not None


def _has_time_of_day(cells: Sequence[Any]) -> bool:
    dates = read_dates(cells)
    return bool((np.nan_to_num(dates.seconds + HOUR * np.nan_to_num(dates.offsets)) % DAY).any())


def _readings(table: Table, named: str | None) -> Iterator[_Reading]:
    """Yield each way to read the times, or only those that use the `named` column."""
    roles = usual_names().roles
    columns = [_labelled(table, name) for name in table.cells if table.is_filled(name)]
    timed = [column for stem in roles["time"] for column in columns if column.stem == stem and column.name != named]
    timed = [_labelled(table, named), *timed] if named else timed
    clocks = [column for column in timed if _is_clock_column(table.cells[column.name])]
    days = [([column], table.cells[column.name]) for column in timed if column not in clocks]
    for clock in dict.fromkeys(column.clock for column in columns):
        parts = [
            next((column for column in columns if column.stem in roles[role] and column.clock == clock), None)
            for role in ("year", "month", "day")
        ]
        if len(present := list(filter(None, parts))) == 3:
            rows = zip(*(table.cells[part.name] for part in present), strict=True)
            days.append((present, ["" if is_blank(row[0]) else _joined(*map(plain_word, row)) for row in rows]))
    for day_columns, cells in days:
        # A date goes with the hour on its own clock. It cannot go with either of two hours on other clocks.
        own = [column for column in clocks if column.clock == day_columns[0].clock]
        others = clocks if len(clocks) == 1 and not (clocks[0].clock and day_columns[0].clock) else []
        hour = next(iter([column for column in clocks if column.name == named] or own or others), None)
        hour = None if hour and _has_time_of_day(cells) else hour
        used = [*day_columns, hour] if hour else day_columns
        if named is None or named in [column.name for column in used]:
            read = partial(_with_clocks, cells, table.cells[hour.name]) if hour else partial(_dates, cells)
            whole: Callable[[], Dates] = partial(read, table.source.day_first)
            if hour and (minutes := _minute_column(table, table.cells[hour.name])):
                used, whole = [*used, _column(minutes)], partial(_with_minutes, whole, minutes, table.cells[minutes])
            yield _Reading(used, whole)


def _other_times(table: Table, used: Sequence[str]) -> dict[str, Dates]:
    """Return the columns under other names that have a different date and time for most rows."""
    found = {}
    for name, cells in table.cells.items():
        sample = [cell for cell in cells[:50] if not is_blank(cell)]
        if name in used or not sample or not all(_is_written_time(cell) for cell in sample):
            continue
        if not any(part in plain_word(name) for part in usual_names().roles["other_time"]):
            dates = read_dates(cells, table.source.day_first, name)
            if not (dates.ambiguous or dates.unreadable) and np.ptp(dates.seconds[~np.isnan(dates.seconds)][:50]):
                found[name] = dates
    return found


def _is_written_time(cell: Any) -> bool:
    """A bare number could be anything, so it does not count."""
    return isinstance(cell, str | datetime) and not written(cell) and bool(read_dates([cell]).timed.any())


def _is_same_time(local: Dates, zoned: Dates) -> bool:
    """Whether times that name their zone are the local ones, by an offset that changes at most as clocks do."""
    ahead = (local.seconds - zoned.seconds)[~np.isnan(local.seconds)] / HOUR
    is_zoned = not np.isnan(zoned.offsets[~np.isnan(local.seconds)]).any()
    return is_zoned and bool((np.abs(ahead) <= 14).all() and not (4 * ahead % 1).any() and np.ptp(ahead) <= 1)


def _joined(year: str, month: str, day: str) -> str:
    """Write a date whose parts cannot be taken in another order, even if the year has two digits."""
    if len(year) <= 2 and month.isdigit() and 1 <= int(month) <= 12:
        return f"{day}-{spoken(31 * DAY * (int(month) - 1), '%b')}-{year:0>2}"
    return f"{year}-{month:0>2}-{day:0>2}"


def _best(table: Table, named: str | None, notes: list[str]) -> tuple[list[str], Dates]:
    """Choose among a table's times. Those that name their zone count before local ones."""
    readable: list[tuple[list[str], Dates]] = []
    errors: list[tuple[str, InvalidRequestError]] = []
    for columns, read in _readings(table, named):
        try:
            dates = read()
        except InvalidRequestError as error:
            errors.append((columns[0].name, error))
            continue
        if dates.timed.any():  # Among times, a bare date is midnight.
            dates = replace(dates, timed=1.0 * ~np.isnan(dates.seconds))
        zones = (column.zone or zone_of(table.units.get(column.name, "")) for column in columns)
        zone = next(filter(None, zones), None)
        readable.append(([column.name for column in columns], dates.in_zones([zone] * table.count) if zone else dates))
    timed = [(names, dates) for names, dates in readable if dates.timed.any()]
    others = _other_times(table, [name for names, _ in readable for name in names] + [name for name, _ in errors])
    if not timed and not errors and not named and len(others) == 1:
        notes.append(f"The times are from {listed(others)}, which is the only column that has any.")
        timed = [([name], others.pop(name)) for name in list(others)]
    for name in [name for name in others if not named and any(_is_same_time(one, others[name]) for _, one in timed)]:
        timed.append(([name], others.pop(name)))
    if not timed:
        if errors:
            raise errors[0][1]
        stems = usual_names().roles["time"]
        has_hours = any(_column(name).stem in stems and _is_clock_column(cells) for name, cells in table.cells.items())
        if not has_hours and any(not np.isnan(dates.seconds).all() for _, dates in readable):
            raise refusal(DAILY)
        raise refusal(
            "The forecast has no column that gives both the date and the hour. Call its columns date and hour, or "
            "year, month, day and hour. If one has it all, name that with time_field. "
            f"{table.listing()}",
            "time_field",
        )

    def doubt(entry: tuple[list[str], Dates]) -> tuple[bool, bool]:
        known = ~np.isnan(entry[1].seconds)
        return not np.ptp(entry[1].seconds[known]), bool(np.isnan(entry[1].offsets[known]).any())

    names, dates = min(timed, key=doubt)
    rivals = [other[0] for other, times in timed if not np.array_equal(times.seconds, dates.seconds, equal_nan=True)]
    rivals += [
        name for name, times in others.items() if not np.array_equal(times.seconds, dates.seconds, equal_nan=True)
    ]
    if rivals := [*rivals, *(name for name, _ in errors)]:
        text = f"The times are from {listed(names)}, and not from {listed(rivals)}."
        is_sure = not doubt((names, dates))[1] and not others
        notes.append(text if is_sure else Caution.of("check-time", f"{text} To read another, give time_field."))
    return names, dates


def _in_zone_column(table: Table, dates: Dates, is_standard: bool, notes: list[str]) -> Dates:
    """Place local times by a column of zones. The name of a place would add daylight saving to a standard time."""
    for name in table.in_role("zone"):
        if not (np.isnan(dates.offsets) & (dates.timed > 0)).any():
            break
        texts = list(map(str, table.cells[name]))
        zones = {text: zone_of(text) for text in dict.fromkeys(texts) if not is_blank(text)}
        is_district = plain_word(name) == "zone" and any(map(str.isdigit, zones))
        if all(zones.values()) and not is_district and not (is_standard and any("/" in text for text in zones)):
            only = next(iter(zones.values())) if len(zones) == 1 else None  # It may be written in one row alone.
            dates = dates.in_zones([zones.get(text, only) for text in texts])
        else:
            text = f"The column {quote(name)} is not used, because {listed(zones, 3)} does not fix the offset."
            notes.append(text if is_district else Caution.of("check-time", text))
    return dates


def _shortest_step(dates: Dates) -> float:
    return float(np.diff(np.unique(dates.seconds[~np.isnan(dates.seconds)])).min(initial=np.inf))


def is_daily(table: Table) -> bool:
    """Return whether a table has dates, and at most one time in each."""
    try:
        return DAY - HOUR <= _shortest_step(_best(table, None, [])[1]) < np.inf
    except InvalidRequestError as error:
        return error.detail == DAILY and not (table.places or table.in_role("latitude"))


def has_hours(table: Table) -> bool:
    """Return whether a table has times that are under a day apart."""
    with suppress(InvalidRequestError):
        return _shortest_step(_best(table, None, [])[1]) < DAY - HOUR
    return False


def table_seconds(table: Table, options: ForecastOptions, place: Place | None, notes: list[str]) -> Floats:
    """Return each row's time in seconds since 1970, or NaN if it has none. `place` is a last clue to the zone."""
    names, dates = _best(table, table.named("time", options.fields), notes)
    if DAY - HOUR <= _shortest_step(dates) < np.inf:
        raise refusal(DAILY)
    is_standard = table.source.is_standard_time or any(map(_STANDARD.search, names))
    dates, offset = _in_zone_column(table, dates, is_standard, notes), options.utc_offset
    is_local = bool((np.isnan(dates.offsets) & ~np.isnan(dates.seconds)).any())
    if offset is None and is_local and (offset := table.source.usual_offset) is not None:
        text = f"The times name no zone, and are read in {zone_name(offset)}, as {table.source.name} gives them."
        notes.append(Caution.of("check-time", f"{text} If you chose another zone for the download, give utc_offset."))
    elif offset is None and place:
        dates = _by_place(dates, place, is_standard, notes)
    seconds = _in_utc(dates, offset, notes, is_standard)
    if undated := int(np.isnan(seconds).sum()):
        notes.append(f"Of the {table.count:,} rows, {undated:,} had no time and were left out.")
    return seconds
