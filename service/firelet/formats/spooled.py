"""Layers that are slow to parse, and so are read once and kept in compressed batches."""

import pickle
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

from firelet.formats import wkb
from firelet.formats.containers import MAX_UNPACKED, too_much
from firelet.formats.layer import Geometry, Layer, Reading, check_size

_T = TypeVar("_T")
_BATCH = 500


def batches(items: Iterable[_T], size: int) -> Iterator[list[_T]]:
    """Yield the items in lists of this size."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


class Spool:
    """A compressed list, which can only be appended to and iterated over."""

    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._open: list[Any] = []
        self._bytes = 0

    def append(self, item: Any) -> None:
        """Add an item. Each full batch is compressed."""
        self._open.append(item)
        if len(self._open) == _BATCH:
            data = pickle.dumps(self._open)  # Only data that this process pickled is ever unpickled.
            self._bytes += len(data)
            if self._bytes > 2 * MAX_UNPACKED:
                raise too_much()
            self._packed.append(zlib.compress(data, 1))
            self._open = []

    def __iter__(self) -> Iterator[Any]:
        for data in self._packed:
            yield from pickle.loads(zlib.decompress(data))
        yield from self._open


class SpooledLayer(Layer):
    def __init__(self, reading: Reading, nbytes: int) -> None:
        super().__init__(reading, nbytes)
        self._rows = Spool()

    def _add(self, row: list[Any]) -> None:
        """A row may be shorter than `names`."""
        self.count += 1
        check_size(self.count, len(self.names))
        self._rows.append(row)

    def cells(self, places: Sequence[int]) -> Iterator[list[Any]]:
        """Yield each record's cells in these columns."""
        for row in self._rows:
            yield [row[place] if place < len(row) else None for place in places]

    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        """Yield each record's cells in these fields."""
        return self.cells([self.names.index(name) for name in names])


class BinaryLayer(SpooledLayer):
    """A spooled layer whose geometries are stored as well-known binary."""

    has_geometry = True

    def __init__(self, reading: Reading, nbytes: int) -> None:
        super().__init__(reading, nbytes)
        self.shapes = Spool()

    def geometries(self) -> Iterator[Geometry | None]:
        """Yield each record's geometry, from its well-known binary."""
        return map(wkb.read, self.shapes)
