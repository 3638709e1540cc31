"""Windows of one band of a raster, with each cell's place in true metres east and north of a point."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.common.places import Place, metres_per_degree
from firelet.common.text import quote
from firelet.errors import UnreadableError
from firelet.formats import gis

_PURPOSE = "A landscape"
_CACHE_BYTES = 64 * 2**20  # GDAL would otherwise keep blocks in a twentieth of the machine's memory.
_MOST_CELLS = 101  # across a window. A wider one is read coarsely.
_STEP = 10.0  # metres, over which the grid's scale and its turn from true north are measured


class Spot(NamedTuple):
    """A place on a raster's grid."""

    column: float
    row: float
    to_metres: Floats  # turns steps of column and row into metres east and north

    @property
    def cell_size(self) -> float:
        """The side of a cell here, in metres."""
        return math.sqrt(abs(np.linalg.det(self.to_metres)))


class Patch(NamedTuple):
    """The cells round a place. A value is NaN where the raster has none."""

    values: Floats
    east: Floats
    north: Floats


@dataclass(eq=False)
class Raster:
    path: Path
    band: int = 1
    stated_crs: str | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)  # GDAL's handles are not safe to share.
    _handle: tuple[object, Any] | None = None

    @property
    def name(self) -> str:
        """The name of the file."""
        return self.path.name

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """Yield the dataset, which is opened anew in a new process, and once its file has been replaced."""
        rasterio = gis.library("rasterio", _PURPOSE)
        try:
            with self._lock, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
                status = self.path.stat()
                state = (os.getpid(), status.st_mtime_ns, status.st_size)
                if self._handle is None or self._handle[0] != state:
                    self._handle = (state, self._open(rasterio))
                    vars(self).pop("_projection", None)
                yield self._handle[1]
        except (OSError, rasterio.errors.RasterioError) as error:
            cause = str(error.__cause__ or error).replace(f"{self.path.parent}{os.sep}", "")
            raise UnreadableError(f"{self.name} cannot be read: {quote(cause, 200)}.") from None

    def _open(self, rasterio: Any) -> Any:
        dataset = rasterio.open(self.path)
        if self.band > dataset.count:
            raise UnreadableError(f"{self.name} has no band {self.band}. It has {dataset.count}.")
        if dataset.transform.is_identity or not (self.stated_crs or dataset.crs):
            raise UnreadableError(f'{self.name} does not say where it is. Give its projection, as crs = "EPSG:3400".')
        return dataset

    @lazy
    def _projection(self) -> Any:
        pyproj = gis.library("pyproj", _PURPOSE)
        with self.opened() as dataset:
            crs = self.stated_crs or dataset.crs.to_wkt()
        try:
            return pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise UnreadableError(f"The projection of {self.name}, {quote(crs)}, is not known. Give its crs.") from None

    def locate(self, place: Place) -> Spot | None:
        """Return where a place is on the grid, or None if it is outside."""
        with self.opened() as dataset:
            to_cells, width, height = ~dataset.transform, dataset.width, dataset.height
        east, north = _STEP / np.array(metres_per_degree(place.latitude))
        xs, ys = self._projection.transform(
            [place.longitude, place.longitude + east, place.longitude],
            [place.latitude, place.latitude, place.latitude + north],
        )
        if not all(map(math.isfinite, [*xs, *ys])):
            return None
        cells = np.reshape(to_cells, (3, 3))[:2] @ [xs, ys, [1, 1, 1]]
        if not (0 <= cells[0, 0] < width and 0 <= cells[1, 0] < height):
            return None
        return Spot(cells[0, 0], cells[1, 0], np.linalg.pinv((cells[:, 1:] - cells[:, :1]) / _STEP))

    def _read(self, dataset: Any, window: Any, shape: tuple[int, int]) -> Floats:
        cells = dataset.read(self.band, window=window, out_shape=shape)
        return np.where(cells == dataset.nodatavals[self.band - 1], np.nan, cells.astype(float))

    def around(self, spot: Spot, cells: int) -> Patch:
        """Return the cells up to so many columns and rows from a spot, as far as the raster has them."""
        column, row = int(spot.column), int(spot.row)
        with self.opened() as dataset:
            left, right = max(column - cells, 0), min(column + cells + 1, dataset.width)
            top, bottom = max(row - cells, 0), min(row + cells + 1, dataset.height)
            height, width = min(bottom - top, _MOST_CELLS), min(right - left, _MOST_CELLS)
            values = self._read(dataset, ((top, bottom), (left, right)), (height, width))
        columns = left + (np.arange(width) + 0.5) * (right - left) / width - spot.column
        rows = (top + (np.arange(height) + 0.5) * (bottom - top) / height - spot.row)[:, None]
        return Patch(values, *(across * columns + down * rows for across, down in spot.to_metres))

    def nine(self, spot: Spot) -> Floats:
        """Return a spot's cell in the middle of its eight neighbours."""
        values = self.around(spot, 1).values
        top, left = int(spot.row < 1), int(spot.column < 1)
        whole = np.full((3, 3), np.nan)
        whole[top : top + values.shape[0], left : left + values.shape[1]] = values
        return whole

    def sample(self, most: int) -> tuple[Floats, Floats, Floats]:
        """Return evenly spaced cells of the whole raster, up to so many across, and the corners of each in degrees."""
        with self.opened() as dataset:
            step = math.ceil(max(dataset.shape) / most)
            values = self._read(dataset, None, (math.ceil(dataset.height / step), math.ceil(dataset.width / step)))
            (a, b, c, d, e, f), (height, width) = dataset.transform[:6], dataset.shape
        rows, columns = np.linspace(0, height, len(values) + 1)[:, None], np.linspace(0, width, values.shape[1] + 1)
        corners = (a * columns + b * rows + c, d * columns + e * rows + f)
        return values, *self._projection.transform(*corners, direction="INVERSE")
