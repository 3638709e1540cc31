"""Reads the values of a table's columns, in the units that the file, the user or the source gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.text import is_blank, plain_name, plain_word, quote, written
from firelet.common.units import SYSTEMS, US, Unit
from firelet.meteorology.forecasts.columns import Table, is_missing, is_quantity
from firelet.meteorology.forecasts.headings import Heading, heading_of
from firelet.meteorology.forecasts.samples import ForecastOptions, converted, refusal
from firelet.meteorology.variables import VARIABLES

BY_MEASURES = "as measures says"
_COLDEST_IN_KELVINS = 180
_REJECTED = ("X", "B")  # The NWS marks so the values that failed its checks.
_TRACES = ("t", "tr", "trace")
_UNIT_ENDINGS = ("units", "unitcode", "unit", "uom")


@dataclass(frozen=True)
class Stated:
    """A column's cells, each with the unit that the file states for it, which may be empty."""

    heading: Heading
    cells: list[Any]
    units: list[str]
    unit_column: str | None

    @property
    def known_units(self) -> set[Unit]:
        """The units that the column's cells name, as far as they are known."""
        spellings = VARIABLES[self.heading.variable].spellings
        words = {plain_name(unit.rpartition(":")[2]) for unit in set(self.units) if unit}
        return {spellings[word] for word in words if word in spellings}

    @property
    def lacks_unit(self) -> bool:
        """Whether any number of the column has no unit."""
        return any(not unit and written(cell) for cell, unit in zip(self.cells, self.units, strict=True))


def _unit_column(table: Table, heading: Heading) -> str | None:
    """Return the column that holds this one's units, as `wind_unit` does for `wind_speed`."""
    for name in table.cells:
        word = plain_word(name)
        if ending := next((ending for ending in _UNIT_ENDINGS if word.endswith(ending)), None):
            stem = word.removesuffix(ending)
            other = heading_of(stem)
            if stem == plain_word(heading.name) or (other and other.variable == heading.variable):
                return name
    return None


def stated_values(table: Table, heading: Heading, notes: list[str]) -> Stated:
    """Return a column's cells with the unit of each, from the cell, the heading or a column of units."""
    name = heading.name
    unit_column = None if heading.unit else _unit_column(table, heading)
    usual_unit = heading.unit or table.units.get(name, "")
    cells, units = [], []
    for row, cell in enumerate(table.cells[name]):
        unit = table.cells[unit_column][row] if unit_column else None
        if is_quantity(cell):
            if is_rejected := cell.get("qualityControl") in _REJECTED:
                notes.append(f"Some values of {quote(name)} failed the station's quality control, and are left out.")
            unit = cell.get("unitCode") or cell.get("unit") or cell.get("units") or unit
            cell = None if is_rejected else cell["value"]
        if is_missing(cell) or (table.source.missing and plain_word(cell) in table.source.missing):
            notes.append(f"Some values of {quote(name)} are the source's code for missing, and are left out.")
            cell = None
        if heading.variable == "rain" and isinstance(cell, str) and plain_name(cell) in _TRACES:
            notes.append(f"A trace in {quote(name)} counts as no rain.")
            cell = 0
        if isinstance(cell, str) and not cell.replace(".", "").isdigit() and (number := written(cell)) and number.unit:
            unit = number.unit
        cells.append(cell)
        units.append(usual_unit if is_blank(unit) else str(unit))
    return Stated(heading, cells, units, unit_column)


def _is_in_kelvins(columns: Sequence[Stated]) -> bool:
    cells = [cell for column in columns if column.heading.variable == "temperature" for cell in column.cells]
    numbers = [min(number.values.values()) for number in map(written, cells) if number]
    return bool(numbers) and min(numbers) > _COLDEST_IN_KELVINS


def assumed_units(table: Table, columns: Sequence[Stated], options: ForecastOptions) -> dict[str, tuple[str, str]]:
    """Return for each quantity the unit of a column that names none, and the reason for it."""
    source = table.source
    units: dict[str, tuple[str, str]] = {}
    if options.measures:
        system = SYSTEMS[options.measures]
        for variable in VARIABLES.values():
            units[variable.quantity] = (system.unit(variable.quantity).name, BY_MEASURES)
    reason = f"as {source.name} writes them"
    if source.kelvin and _is_in_kelvins(columns):
        declared = source.units | {"temperature": "K"}
    elif source.us_units:
        declared = {"metric": source.units, "us": source.us_units}.get(options.measures or "", {})
        reason += f" in {options.measures} units"
    else:
        has_us_units = any({US.temperature, US.wind, US.rain} & column.known_units for column in columns)
        declared = {} if has_us_units or (source.is_guess and options.measures) else source.units
        if options.measures == "us":
            reason += ", so measures applies only to the result"
    units |= {quantity: (unit, reason) for quantity, unit in declared.items()}
    if options.wind_unit:
        units["wind"] = (options.wind_unit, "as wind_unit says")
    return units


def check_wind_unit(column: Stated, wind_unit: str) -> None:
    """Refuse a stated unit of wind that the file contradicts."""
    if others := sorted(unit.name for unit in column.known_units if unit.name != wind_unit):
        raise refusal(
            f"wind_unit is {wind_unit}, but the file gives {quote(column.heading.name)} in {others[0]}. "
            "Correct one of them.",
            "wind_unit",
        )


def in_own_units(column: Stated, assumed: str) -> Floats:
    """Return a column in the model's own unit. A cell that names none is in the `assumed` one."""
    heading = column.heading
    # Most cells recur, so each distinct one is converted once. A list, an object or a flag is refused as text.
    cells = [str(cell) if isinstance(cell, list | dict | bool) else cell for cell in column.cells]
    pairs = list(zip(cells, column.units, strict=True))
    values = {
        (cell, unit): converted(heading.variable, cell, unit or assumed, heading.name)
        for cell, unit in dict.fromkeys(pairs)
    }
    return np.array([values[pair] for pair in pairs], float)
