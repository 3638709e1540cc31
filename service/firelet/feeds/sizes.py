"""Reads each record's size and percentage contained."""

import math
import re
from typing import Any

import numpy as np

from firelet.common.areas import unit_words
from firelet.common.text import is_blank, quote, written
from firelet.common.units import HECTARES
from firelet.feeds.fires import Fires
from firelet.feeds.roles import Roles
from firelet.feeds.states import Columns
from firelet.formats.layer import Layer, Numbers, rows_where

_PERCENT = {"%": 1.0, "% contained": 1.0, "percent": 1.0}
_SIZE_IN_TEXT = re.compile(
    r"(?<![\w.,])(\d{1,3}(?:[ ,.]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)?) ?(acres?|hectares?|ha|km2|km²)(?!\w)", re.I
)
_BOUND = re.compile(r"([-–<>≤≥/]|\b(to|over|under|than|and|or|à|de|a))\s*$", re.I)


def _size_in_text(cell: Any) -> str | None:
    """Return the size and unit in a sentence, if it has exactly one. A range or a bound does not count as a size."""
    text = re.sub(r"</?[a-z][^<>]{0,200}>", " ", cell[:5000]) if isinstance(cell, str) else ""
    sizes = list(_SIZE_IN_TEXT.finditer(text))
    if len({size[0] for size in sizes}) != 1:
        return None
    before = text[max(sizes[0].start() - 12, 0) : sizes[0].start()]
    bound = _BOUND.search(before)
    is_bound = bound and (bound[0].strip().lower() not in ("de", "a", "à", "to") or re.search(r"\d\s*\S+\s*$", before))
    return None if is_bound else sizes[0][0]


def _read_size_field(fires: Fires, layer: Layer, roles: Roles, name: str, columns: Columns) -> Numbers:
    """Read a size field in the file's own unit. The feed's codes for an unknown size become NaN."""
    units = unit_words(roles.own_area)
    cells = columns[name]
    if roles["unit"]:
        pairs = zip(cells, columns[roles["unit"][0]], strict=True)
        cells = [
            f"{cell} {unit}" if (number := written(cell)) and not number.unit and not is_blank(unit) else cell
            for cell, unit in pairs
        ]
    numbers = layer.numbers(name, cells, units)
    if texts := {row: text for row in numbers.problems if (text := _size_in_text(cells[row]))}:
        from_texts = layer.numbers(name, list(texts.values()), units)
        for (row, text), value in zip(texts.items(), from_texts.values.tolist(), strict=True):
            if not math.isnan(value):
                numbers.values[row] = value
                del numbers.problems[row]
                fires.note(row, f"The size {quote(text)} was taken from the text of {name}.")
    numbers.values[np.isin(numbers.values, roles.feed.unknown)] = math.nan
    return numbers


def _take_mapped(fires: Fires, name: str, mapped: Numbers, is_named: bool) -> None:
    """Use a larger mapped size, since reports lag behind perimeters, unless the user named the size field."""
    for row in rows_where((mapped.values > fires.sizes) & (fires.sizes > 0)):
        comparison = (
            f"The fire is mapped at {mapped.values[row]:,.6g} in {name}, above the reported {fires.sizes[row]:,.6g}"
        )
        if is_named:
            fires.note(row, f"{comparison}. The reported size is used because the option size names its field.")
        else:
            fires.note(row, f"{comparison}. The larger size is used.")
            fires.sizes[row] = mapped.values[row]


def read_sizes(fires: Fires, layer: Layer, roles: Roles, columns: Columns, is_named: bool) -> None:
    """Set each record's size. With no field of sizes they all stay unknown, as the request has asked."""
    if not roles["size"]:
        return
    by_field = {name: _read_size_field(fires, layer, roles, name, columns) for name in roles["size"] + roles["mapped"]}
    for name in roles["size"]:
        numbers = by_field[name]
        lacking = ~(fires.sizes > 0)
        for row, problem in numbers.problems.items():
            if lacking[row]:
                fires.refuse(row, "bad-size", problem)
        for row in rows_where(lacking & (numbers.values < 0)):
            fires.refuse(row, "bad-size", f"{name} is {numbers.values[row]:g}, but a size cannot be below 0.")
        if name != roles["size"][0]:
            for row in rows_where(lacking & (numbers.values > 0)):
                fires.note(row, f"The size is from {name}.")
        fires.sizes = np.where(lacking, numbers.values, fires.sizes)
    for name in roles["mapped"]:
        _take_mapped(fires, name, by_field[name], is_named)
    with np.errstate(over="ignore"):
        fires.sizes = np.minimum(fires.sizes * (HECTARES[roles.own_area] / HECTARES[roles.area]), 1e300)
    for row in rows_where(~(fires.sizes > 0)):
        shown = "0" if fires.sizes[row] == 0 else "empty or unknown"
        fires.refuse(row, "missing-size", f"{roles['size'][0]} is {shown}, so the size is not known.")


def _percentages(fires: Fires, layer: Layer, name: str, cells: list[Any]) -> Numbers:
    numbers = layer.numbers(name, cells, _PERCENT)
    values = numbers.values
    if count := int((values == -1).sum()):
        values[values == -1] = math.nan
        fires.file_notes.append(f"{name} is -1 in {count:,} records, which is taken as not known.")
    layer.mend_percentages(name, cells, values)
    are_shares = (values > 0).any() and not (values > 1).any() and not any("%" in str(cell) for cell in cells)
    if are_shares and not layer.has_percent_cells and ((values > 0) & (values < 1)).any():
        fires.file_notes.append(
            f"{name} is never above 1, but is read as percentages. If it holds fractions, multiply them by 100."
        )
        for row in np.flatnonzero(values > 0).tolist():
            fires.note(row, f"Check {name}: it looks like a fraction, but is read as {values[row]:g}%.")
    return numbers


def read_containment(fires: Fires, layer: Layer, roles: Roles, columns: Columns) -> None:
    """Take each record's containment from the first field that has it, including a state such as `50% contained`."""
    sources = {name: columns[name] for name in roles["containment"]}
    for name in roles["state"]:
        if any(isinstance(cell, str) and "%" in cell for cell in columns[name]) and name not in sources:
            cells = [
                cell if isinstance(cell, str) and "%" in cell and written(cell) else None for cell in columns[name]
            ]
            sources[name] = cells
    roles.fields["containment"] = list(sources)
    for name, cells in sources.items():
        numbers = _percentages(fires, layer, name, cells)
        if name in roles.guessed and numbers.problems and np.isnan(numbers.values).all():
            roles.drop("containment", name)
            continue
        lacking = np.isnan(fires.contained)
        for row, problem in numbers.problems.items():
            if lacking[row]:
                fires.refuse(row, "bad-containment", problem)
        is_valid = (numbers.values >= 0) & (numbers.values <= 100)
        for row in rows_where(lacking & ~is_valid & ~np.isnan(numbers.values)):
            fires.refuse(row, "bad-containment", f"{name} is {numbers.values[row]:g}; it must be from 0 to 100.")
        fires.contained = np.where(lacking & is_valid, numbers.values, fires.contained)
