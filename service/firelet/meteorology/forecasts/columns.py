"""A table of weather as named columns of cells, whatever kind of file it came from."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from firelet.common.dates import read_dates
from firelet.common.places import Place
from firelet.common.text import choices, is_blank, listed, plain_word, quote, written
from firelet.common.zones import tidied
from firelet.formats import geometry
from firelet.formats.headers import TOTAL
from firelet.formats.layer import Layer, check_size
from firelet.meteorology.forecasts.declared import Source, source_of, usual_names
from firelet.meteorology.forecasts.headings import is_weather
from firelet.meteorology.forecasts.samples import FIELD_OPTIONS, refusal

_DEEPEST = 4
_MOST_CELLS = 5_000_000
_MOST_HEADER_ROWS = 3
_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_LEGEND = re.compile(r"([^:=]{1,60}?) *[:=].*[(\[]([^()\[\]]{1,30})[)\]]\.?")
_FIELD_WIDTH = re.compile(r"\[\d+\]$")  # The Bureau of Meteorology writes `name[80]`.


def is_quantity(cell: Any) -> bool:
    """Whether a cell is an object that holds a value, usually with its unit."""
    return isinstance(cell, dict) and "value" in cell


def _flat(record: Mapping[str, Any], prefix: str = "", depth: int = _DEEPEST) -> Iterator[tuple[str, Any]]:
    for key, cell in record.items():
        if isinstance(cell, dict) and depth and not is_quantity(cell):
            yield from _flat(cell, f"{prefix}{key}.", depth - 1)
        else:
            yield prefix + key, cell


def cells_of(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Turn records into columns. A nested member is named as in `wind.speed`."""
    rows = [dict(_flat(record)) for record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    check_size(len(rows), len(names))
    if len(rows) * len(names) > _MOST_CELLS:
        raise refusal(f"The forecast has over {_MOST_CELLS:,} cells, which is the limit. Send fewer hours or columns.")
    return {_FIELD_WIDTH.sub("", name): [row.get(name) for row in rows] for name in names}


def is_missing(cell: Any) -> bool:
    """Whether a cell is a station's word or mark for a value that it lacks, such as `M` or `---`."""
    if not isinstance(cell, str) or cell[-1:].isdigit() or is_blank(cell):
        return False
    return plain_word(cell) in usual_names().missing or not cell.strip("-*/x ")


def _is_value(cell: Any) -> bool:
    return bool(_STARTS_AS_NUMBER.match(cell)) if isinstance(cell, str) else cell is not None


def _is_heading(record: Mapping[str, Any]) -> bool:
    """Whether a row is a part of the header: it has only words, or at least only words in the columns of weather."""
    weather = [cell for name, cell in record.items() if is_weather(name) and not is_blank(cell)]
    if len(weather) > 1 and not any(_is_value(cell) or is_missing(cell) or written(cell) for cell in weather):
        return not any(_is_value(cell) and ":" in str(cell) for cell in record.values())
    return not any(map(_is_value, record.values()))


def _is_footer(record: Mapping[str, Any]) -> bool:
    """Whether a row is a line of text, as a legend or a credit under a table is."""
    cells = [cell for cell in record.values() if not is_blank(cell)]
    return not any(not isinstance(cell, str) or written(cell) or read_dates([cell]).timed.any() for cell in cells)


def _legend(footer: Sequence[Mapping[str, Any]], names: Sequence[str]) -> dict[str, str]:
    """Return the units that lines such as `WS10m: wind (m/s)` give for the columns."""
    lines = (" ".join(str(cell) for cell in record.values() if not is_blank(cell))[:300] for record in footer)
    units = {plain_word(match[1]): match[2] for line in lines if (match := _LEGEND.fullmatch(line))}
    return {name: units[plain_word(name)] for name in names if plain_word(name) in units}


@dataclass(frozen=True)
class Table:
    source: Source
    cells: dict[str, list[Any]]
    count: int
    units: dict[str, str] = field(default_factory=dict)  # as the file states them apart from the headings
    places: list[Place | None] = field(default_factory=list)  # of the rows' geometries, if they have any
    notes: list[str] = field(default_factory=list)
    labels: dict[str, list[str]] = field(default_factory=dict)  # what the header's further rows call each column

    @classmethod
    def from_layer(cls, layer: Layer) -> "Table":
        """Leave out totals and a footer, and take the units from a row under the header or from a legend."""
        if twice := [name for name in dict.fromkeys(layer.names) if layer.names.count(name) > 1]:
            layer.notes.append(f"Several columns are named {listed(twice)}. Only the first of each is read.")
        columns = layer.columns(layer.names)
        records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        first = next((row for row, record in enumerate(records[: _MOST_HEADER_ROWS + 1]) if not _is_heading(record)), 0)
        end = next((row + 1 for row in reversed(range(first, len(records))) if not _is_footer(records[row])), None)
        end = len(records) if end is None else end
        if shifted := [row for row, reason in layer.broken.items() if reason is not TOTAL and row < end]:
            raise refusal(f"In row {shifted[0] + 1} of the forecast: {layer.broken[shifted[0]]}")
        if left_out := [row for row in range(end, len(records)) if row not in layer.broken]:
            text = next((cell for cell in records[left_out[0]].values() if not is_blank(cell)), "")
            layer.notes += [f"The lines from {quote(text)} on are text under the table, and not weather."] * bool(text)
        labels = {name: [str(one[name]) for one in records[:first] if not is_blank(one[name])] for name in columns}
        units = _legend(records[end:], layer.names) | {name: texts[0] for name, texts in labels.items() if texts}
        places = []
        if layer.has_geometry and layer.crs is None:
            places = [Place(*geometry.centre(shape)[::-1]) if shape else None for shape in layer.geometries()]
        cells = cells_of(records) or {name: [] for name in layer.names}
        table = cls(source_of(cells), cells, len(records), units, places, list(layer.notes), labels)
        return table.only([row for row in range(first, end) if row not in layer.broken])

    def only(self, rows: Sequence[int]) -> "Table":
        """Return the table with only these rows."""
        cells = {name: [column[row] for row in rows] for name, column in self.cells.items()}
        places = [self.places[row] for row in rows] if self.places else []
        return replace(self, cells=cells, count=len(rows), places=places)

    def listing(self) -> str:
        """Return a sentence that lists the columns, for an error."""
        return f"Its columns are {choices(self.cells, 40)}."

    def find(self, name: str) -> str | None:
        """Return the column of this name, whatever its letter case and punctuation."""
        alike = (other for other in self.cells if plain_word(other) == plain_word(name))
        return name if name in self.cells else next(alike, None)

    def named(self, key: str, fields: Mapping[str, str]) -> str | None:
        """Return the column that the user, or else the source, names for a variable or a role."""
        if key not in fields:
            return self.find(self.source.columns[key]) if key in self.source.columns else None
        if (name := self.find(fields[key])) is None:
            raise refusal(f"The forecast has no column {quote(fields[key])}. {self.listing()}", FIELD_OPTIONS[key])
        return name

    def in_role(self, role: str) -> list[str]:
        """Return the columns that have values and a usual name for the role, with the preferred one first."""
        words = {name: plain_word(name.partition("(")[0]) for name in self.cells}
        usual = [name for word in usual_names().roles[role] for name in self.cells if words[name] == word]
        return [name for name in (self.named(role, {}), *usual) if name and self.is_filled(name)]

    def role_cells(self, role: str) -> list[Any] | None:
        """Return the cells of the first column in a role, if there is one."""
        return next((self.cells[name] for name in self.in_role(role)), None)

    def is_filled(self, name: str) -> bool:
        """Return whether a column has any value."""
        return not all(is_blank(cell["value"] if is_quantity(cell) else cell) for cell in self.cells[name])

    def groups(self, *columns: Sequence[Any] | None) -> dict[tuple[str, ...], list[int]]:
        """Return the rows that have each combination of values in these columns."""
        rows: dict[tuple[str, ...], list[int]] = {}
        for row in range(self.count):
            rows.setdefault(tuple(tidied(str(cells[row])) for cells in columns if cells), []).append(row)
        return rows
