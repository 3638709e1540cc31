"""A layer with its added fields, as the writers of other formats take it."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from firelet.common.lazy import lazy
from firelet.common.text import listed
from firelet.formats import geometry
from firelet.formats.layer import Added, Geometry, Kind, Layer, typed

# Text becomes a number only if the number prints as the same text, because `007` and `1.10` may be names.
_WHOLE = re.compile(r"0|-?[1-9]\d{0,14}", re.ASCII)
_DECIMAL = re.compile(r"(?=.{3,16}\Z)-?(0|[1-9]\d*)\.(0|\d*[1-9])", re.ASCII)


def _cell_kind(cell: Any, is_untyped: bool) -> Kind:
    if isinstance(cell, str):
        if is_untyped and _WHOLE.fullmatch(cell):
            return "integer"
        return "real" if is_untyped and _DECIMAL.fullmatch(cell) else "text"
    if isinstance(cell, bool):
        return "boolean"
    if isinstance(cell, int):
        return "integer" if abs(cell) <= 2**53 else "text"
    if isinstance(cell, date):
        return "datetime" if isinstance(cell, datetime) else "date"
    return "real" if isinstance(cell, float) else "text"


def _column_kind(kinds: set[Kind], declared: Kind | None) -> Kind:
    if len(kinds) < 2:
        return next(iter(kinds), declared or "text")
    if kinds == {"integer", "real"}:
        return "real"
    return "datetime" if kinds == {"date", "datetime"} else "text"


def as_text(cell: Any) -> str:
    """Return any cell as text that can be encoded."""
    if isinstance(cell, date):
        return cell.isoformat()
    text = json.dumps(cell, ensure_ascii=False) if isinstance(cell, dict | list | bool) else str(cell)
    return text if text.isascii() else text.encode(errors="replace").decode()


def distinct_names(names: list[str], reserved: list[str], notes: list[str], longest: int = 200) -> list[str]:
    """Cut names to `longest` bytes, and number any that match another or a `reserved` name in all but letter case."""
    taken = {name.casefold() for name in reserved}
    distinct = []
    for name in names:
        stem = re.sub(r"[\x00-\x1f]", " ", name).strip().encode(errors="replace") or b"field"
        new_name = stem[:longest].decode(errors="ignore")
        number = 0
        while new_name.casefold() in taken:
            number += 1
            new_name = stem[: longest - len(f"_{number}")].decode(errors="ignore") + f"_{number}"
        taken.add(new_name.casefold())
        distinct.append(new_name)
    if changed := [f"{name} as {new_name}" for name, new_name in zip(names, distinct, strict=True) if name != new_name]:
        notes.append(f"The format cannot hold some field names, so it writes {listed(changed)}.")
    return distinct


@dataclass(frozen=True)
class Outgoing:
    """`shapes` gives each record's geometry in the projection `crs`. What a format loses goes in `notes`."""

    layer: Layer
    added: Added
    shapes: Callable[[], Iterator[Geometry | None]]
    crs: str | None
    notes: list[str]

    @lazy
    def _kept(self) -> list[int]:
        return self.layer.kept(self.added)

    @property
    def own_names(self) -> list[str]:
        """The names of the layer's own fields that are written."""
        return [self.layer.names[place] for place in self._kept]

    def names(self) -> list[str]:
        """Return the name of every column, with the layer's own kept apart from the added ones."""
        added = [column.name for column in self.added]
        return distinct_names(self.own_names, added, self.notes) + added

    @lazy
    def kinds(self) -> list[Kind]:
        """The type of each column, from all its cells."""
        seen: list[set[Kind]] = [set() for _ in self._kept]
        is_untyped = self.layer.is_untyped
        for row in self.layer.cells(self._kept):
            for kinds, cell in zip(seen, row, strict=True):
                if cell is not None and cell != "" and "text" not in kinds:
                    kinds.add(_cell_kind(cell, is_untyped))
        declared = map(self.layer.kinds.get, self.own_names)
        return [*map(_column_kind, seen, declared), *(column.kind for column in self.added)]

    def rows(self) -> Iterator[list[Any]]:
        """Yield each record's own cells and then its added cells. Numbers that were stored as text become numbers."""
        kinds = self.kinds
        numeric = [index for index, kind in enumerate(kinds) if kind in ("integer", "real") and self.layer.is_untyped]
        for cells, *added_cells in zip(
            self.layer.cells(self._kept), *(column.values for column in self.added), strict=True
        ):
            row = cells + added_cells
            for index in numeric:
                row[index] = typed(row[index], kinds[index])
            yield row

    def in_degrees(self) -> Iterator[Geometry | None]:
        """Yield each geometry in longitude and latitude."""
        return (geometry.in_degrees(shape, self.crs) for shape in self.shapes())
