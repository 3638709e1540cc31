"""A file of records in any format. Its fields are found by name, read as columns, and written back with added ones."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import chain, islice, repeat
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.common.text import Decimal, choices, decimal_mark, is_blank, plain_name, quote, written
from firelet.errors import InvalidRequestError, TooLargeError
from firelet.formats import inner

MAX_RECORDS = 200_000
most_records = ContextVar("most_records", default=MAX_RECORDS)  # An operator's own file may have more.
MAX_FIELDS = 2_000
_SAMPLE = 1_000  # This many records are searched for nested fields.

Kind: TypeAlias = Literal["real", "integer", "boolean", "text", "date", "datetime"]
Geometry: TypeAlias = dict[str, Any]  # as in GeoJSON


@dataclass(frozen=True)
class Column:
    """A field to add. `short` is its name in a shapefile."""

    name: str
    short: str
    kind: Kind
    values: Sequence[Any] = ()


Added: TypeAlias = Sequence[Column]


@dataclass(frozen=True)
class Reading:
    """How to read a file. `is_wanted` recognises a field name that the right header, sheet or list should have."""

    is_wanted: Callable[[str], bool]
    encoding: str | None = None
    decimal: Decimal | None = None
    layer: str | None = None
    records_at: str | None = None
    usual_lists: Collection[str] = ()  # the lists of a JSON envelope in which known feeds keep their fires


def check_size(records: int, fields: int) -> None:
    """Refuse a file with too many records or fields."""
    for count, limit, name in ((records, most_records.get(), "records"), (fields, MAX_FIELDS, "fields")):
        if count > limit:
            raise TooLargeError(
                f"The file has over {limit:,} {name}, which is the limit. Split it.", code=f"too-many-{name}"
            )


def rows_where(flags: ArrayLike) -> list[int]:
    """Return the indices at which a flag is set."""
    return list(map(int, np.flatnonzero(flags)))


def typed(cell: Any, kind: Kind) -> Any:
    """Convert a cell to its column's type, since a format without types stores every cell as text."""
    if kind == "text":
        return "" if cell is None else cell
    if cell is None or cell == "":
        return None
    if kind == "real":
        return float(cell)
    return int(cell) if kind == "integer" else cell


@dataclass
class Numbers:
    """A column read as numbers. A value is NaN if its cell is blank or has an entry in `problems`."""

    values: Floats
    problems: dict[int, str] = field(default_factory=dict)


class Layer(ABC):
    format: str  # a key of `formats.MEDIA_TYPES`
    crs: str | None = None  # the geometries' projection, as a code or as WKT; None for longitude and latitude
    has_geometry = False
    is_cut_short = False  # whether the server that made the file says that it has more records
    is_untyped = False  # whether every cell is text, whatever it stands for
    has_percent_cells = False  # whether a cell that shows 20% may hold 0.2
    usual_decimal: Decimal | None = "point"  # the decimal mark for a column whose numbers do not show one

    def __init__(self, reading: Reading, nbytes: int) -> None:
        self.decimal = reading.decimal
        self.nbytes = nbytes  # the size of the file once it is unpacked
        self.names: list[str] = []
        self.count = 0
        self.kinds: dict[str, Kind] = {}  # the types of those fields whose type the file declares
        self.notes: list[str] = []
        self.broken: dict[int, str] = {}  # records that cannot be read, and why

    @abstractmethod
    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        """Yield the values of these fields, record by record."""

    @abstractmethod
    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the file with the added fields, which replace any of the same name. Losses are added to `notes`."""

    def geometries(self) -> Iterator[Geometry | None]:
        """Yield each record's geometry. A table has none."""
        return repeat(None, self.count)

    def cells(self, places: Sequence[int]) -> Iterator[list[Any]]:
        """Yield each record's cells at these indices of `names`, ready to be written in another format."""
        return self.rows([self.names[place] for place in places])

    def read_back(self, added: Added) -> Added:
        """Return those of the `added` fields that an earlier `write` put in this file, with their values."""
        present = [column for column in added if column.name in self.names]
        cells = self.columns(column.name for column in present)
        return [replace(column, values=[typed(cell, column.kind) for cell in cells[column.name]]) for column in present]

    def kept(self, added: Added) -> list[int]:
        """Return the indices of the fields that the added fields do not replace."""
        replaced = {plain_name(column.name) for column in added}
        return [place for place, name in enumerate(self.names) if plain_name(name) not in replaced]

    @lazy
    def sample(self) -> dict[str, list[Any]]:
        """Every field's values in the first records."""
        rows = list(islice(self.rows(self.names), min(_SAMPLE, 200_000 // (1 + len(self.names)))))
        return {name: [row[place] for row in rows] for place, name in enumerate(self.names)}

    @lazy
    def inner(self) -> dict[str, tuple[str, ...]]:
        """The path of each nested field, keyed by a name such as `description.SIZE`."""
        paths: dict[str, tuple[str, ...]] = {}
        for name, cells in self.sample.items():
            for path in chain.from_iterable(inner.paths(name, cell) for cell in cells):
                if len(paths) < MAX_FIELDS and ".".join(path) not in self.sample:
                    paths[".".join(path)] = path
        return paths

    @property
    def all_names(self) -> list[str]:
        """The names of the fields, and of the fields within them."""
        return [*self.names, *self.inner]

    def columns(self, names: Iterable[str]) -> dict[str, list[Any]]:
        """Read these fields in one pass over the file. They may include nested fields."""
        columns: dict[str, list[Any]] = {name: [] for name in names}
        outer = [name for name in columns if name in self.names]
        nested = {name: self.inner[name] for name in columns if name not in outer}
        holders = list(dict.fromkeys(path[0] for path in nested.values()))
        texts: dict[str, str] = {}  # Equal texts are kept once.
        for row in self.rows([*outer, *holders]) if columns else ():
            for name, value in zip(outer, row, strict=False):
                columns[name].append(texts.setdefault(value, value) if type(value) is str else value)
            if nested:
                members = dict(zip(holders, map(inner.members, row[len(outer) :]), strict=True))
                for name, path in nested.items():
                    columns[name].append(inner.within(members[path[0]], path[1:]))
        return columns

    def find(self, name: str, where: str) -> str | None:
        """Return the field with this name, whatever its letter case and spacing. `where` is the pointer for errors."""
        alike = [field_name for field_name in self.names if field_name == name]
        alike = alike or [field_name for field_name in self.names if plain_name(field_name) == plain_name(name)]
        if len(alike) > 1:
            raise InvalidRequestError(
                f"The file has {len(alike)} fields named {quote(name)}. Rename all but one.", pointer=where
            )
        if alike or "." not in name:
            return next(iter(alike), None)
        return next(
            (field_name for field_name in self.inner if plain_name(field_name) == plain_name(name)), None
        ) or self._search_nested(name)

    def _search_nested(self, name: str) -> str | None:
        """Search the whole file for a nested field that is absent from the sampled records."""
        holder, *keys = name.split(".")
        if holder in self.names and len(keys) <= inner.MAX_DEPTH:
            for (cell,) in self.rows([holder]):
                if inner.within(inner.members(cell), tuple(keys)) is not None:
                    self.inner[name] = (holder, *keys)
                    return name
        return None

    def require(self, name: str, where: str) -> str:
        """Return the field of this name in any spelling, or refuse the option at `where`."""
        if (field_name := self.find(name, where)) is None:
            raise InvalidRequestError(f"The file has no field {quote(name)}. {self.listing()}", pointer=where)
        return field_name

    def listing(self) -> str:
        """Return a sentence that lists the fields, for an error."""
        return f"Its fields are {choices(self.all_names, 25)}."

    def mend_percentages(self, name: str, cells: Sequence[Any], values: Floats) -> None:
        """Multiply a column of percentages by 100, with a note, if it has them as Excel stores them."""
        is_written = any("%" in cell for cell in cells if isinstance(cell, str))
        if self.has_percent_cells and (values > 0).any() and not (values > 1).any() and not is_written:
            values[:] = (100 * values).round(10)
            if (note := f"{name} is read as Excel stores percentages, so 1 means 100%.") not in self.notes:
                self.notes.append(note)

    def numbers(self, name: str, cells: Sequence[Any], units: Mapping[str, float]) -> Numbers:
        """Read cells as numbers. `units` has a conversion factor for each unit word that may follow a number."""
        parsed = {cell: written(cell) for cell in {cell for cell in cells if isinstance(cell, str)}}
        shown = decimal_mark(parsed.values())
        mark = self.decimal or (None if shown == "both" else shown or self.usual_decimal)
        column = Numbers(np.full(len(cells), math.nan))
        for row, cell in enumerate(cells):
            number = parsed[cell] if isinstance(cell, str) else written(cell)
            if number is None or (number.unit and number.unit.rstrip(".") not in units):
                if not is_blank(cell):
                    column.problems[row] = f"{name} is {quote(cell, 30)}, which is not a number in a known unit."
            elif (value := number.value(mark)) is not None:
                column.values[row] = value * units.get(number.unit.rstrip("."), 1.0)
            elif shown == "both":
                column.problems[row] = (
                    f"{name} is {quote(cell, 30)}, and the file mixes decimal points and commas. "
                    "Give decimal=point or decimal=comma."
                )
            else:
                raise InvalidRequestError(
                    f"In record {row + 1}, {name} is {quote(cell)}, which may be {number.values['point']:g} or "
                    f"{number.values['comma']:g}. Give decimal=point or decimal=comma.",
                    code="ambiguous-number",
                    pointer="/decimal",
                )
        return column
