"""A file of records, whatever its format: fields are found by name, read as columns, and written back with more."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from firelet.core.model import Floats
from firelet.errors import InvalidRequestError, TooLargeError
from firelet.records.text import Decimal, decimal_mark, is_blank, plain_name, quote, written

MAX_RECORDS = 200_000
MAX_FIELDS = 2_000
Added: TypeAlias = Mapping[str, Sequence[float | None] | Sequence[str]]


def check_size(records: int, fields: int) -> None:
    for count, limit, name in ((records, MAX_RECORDS, "records"), (fields, MAX_FIELDS, "fields")):
        if count > limit:
            raise TooLargeError(
                f"The file has over {limit:,} {name}, which is the limit. Split it.", code=f"too-many-{name}"
            )


def rows_where(flags: ArrayLike) -> list[int]:
    return list(map(int, np.flatnonzero(flags)))


@dataclass
class Numbers:
    """A column read as numbers: NaN where a cell is blank or has a problem."""

    values: Floats
    problems: dict[int, str] = field(default_factory=dict)


class Layer(ABC):
    media_type: str
    names: list[str]
    count: int
    notes: list[str]
    broken: dict[int, str]  # records that cannot be read, and why
    decimal: Decimal | None = None  # the user's word
    usual_decimal: Decimal | None = "point"  # for a column that does not show its own

    @abstractmethod
    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        """The values of these fields, record by record."""

    @abstractmethod
    def write(self, added: Added) -> bytes:
        """The file with more fields. One that it has already is replaced."""

    def columns(self, names: Iterable[str]) -> dict[str, list[Any]]:
        wanted = list(dict.fromkeys(names))
        columns: list[list[Any]] = [[] for _ in wanted]
        for row in self.rows(wanted):
            for column, value in zip(columns, row, strict=True):
                column.append(value)
        return dict(zip(wanted, columns, strict=True))

    def find(self, name: str, where: str) -> str | None:
        """The field of this name, whatever its letter case and spacing."""
        alike = [own for own in self.names if own == name] or [
            own for own in self.names if plain_name(own) == plain_name(name)
        ]
        if len(alike) > 1:
            raise InvalidRequestError(
                f"The file has {len(alike)} fields named {quote(name)}. Rename all but one.", pointer=where
            )
        return alike[0] if alike else None

    def require(self, name: str, where: str) -> str:
        if (found := self.find(name, where)) is None:
            raise InvalidRequestError(f"The file has no field {quote(name)}. {self.listing()}", pointer=where)
        return found

    def listing(self) -> str:
        shown = ", ".join(quote(name, 30) for name in self.names[:25])
        return f"Its fields are {shown}{', …' if len(self.names) > 25 else ''}."

    def numbers(self, name: str, cells: Sequence[Any], units: Mapping[str, float]) -> Numbers:
        """`units` has a factor for each word that may follow a number."""
        known = {cell: written(cell) for cell in {cell for cell in cells if isinstance(cell, str)}}
        shown = decimal_mark(known.values())
        mark = self.decimal or (None if shown == "both" else shown or self.usual_decimal)
        out = Numbers(np.full(len(cells), math.nan))
        for row, cell in enumerate(cells):
            number = known[cell] if isinstance(cell, str) else written(cell)
            if number is None or (number.unit and number.unit.rstrip(".") not in units):
                if not is_blank(cell):
                    out.problems[row] = f"{name} is {quote(cell, 30)}, which is not a number in a known unit."
            elif (value := number.value(mark)) is not None:
                out.values[row] = value * units.get(number.unit.rstrip("."), 1.0)
            elif shown == "both":
                out.problems[row] = (
                    f"{name} is {quote(cell, 30)}, and the file mixes decimal points and commas. Give decimal."
                )
            else:
                raise InvalidRequestError(
                    f"In record {row + 1}, {name} is {quote(cell)}, which may be {number.values['point']:g} or "
                    f"{number.values['comma']:g}. Give decimal=point or decimal=comma.",
                    code="ambiguous-number",
                    pointer="/decimal",
                )
        return out
