"""The operator's landscape, from the file that `FIRELET_LANDSCAPE` names."""

import io
import threading
import tomllib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.common.text import is_blank, plain_name, quote
from firelet.errors import FireletError, UnavailableError, UnreadableError
from firelet.feeds.places import read_shapes
from firelet.formats import geometry, gis
from firelet.formats.encodings import decode_noting
from firelet.formats.layer import Layer, Reading, most_records
from firelet.formats.outgoing import as_text
from firelet.formats.reading import read_layer
from firelet.intake.validation import validate
from firelet.landscape.codes import SCHEMES, read_codes
from firelet.landscape.ground import FuelMap, Ground, Measured
from firelet.landscape.rasters import Raster
from firelet.landscape.values import ValueLayer
from firelet.schemas.landscape import ElevationEntry, FuelEntry, LandscapeFile, RasterEntry, ValuesEntry
from firelet.settings import local_settings

MAX_VALUES = 2_000_000
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_LOADING = threading.Lock()


class Landscape(NamedTuple):
    ground: Ground
    values: ValueLayer | None


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UnreadableError(f"{path.name} cannot be read: {error.strerror}.") from None
    except FireletError as error:
        raise UnreadableError(f"{path.name}: {error.detail}") from None


def _raster(folder: Path, entry: RasterEntry) -> Raster:
    raster = Raster(folder / entry.path, entry.band, entry.crs)
    raster.locate(Place(0.0, 0.0))  # This tries the file and its projection.
    return raster


def _fuel(folder: Path, entry: FuelEntry) -> FuelMap:
    if codes := SCHEMES.get(entry.codes.lower()):
        return FuelMap(_raster(folder, entry), codes, entry.codes.lower())
    if not (path := folder / entry.codes).is_file():
        raise UnreadableError(
            f"codes is {quote(entry.codes)}. Give one of {', '.join(SCHEMES)}, or the path of a table."
        )
    with _about(path):
        codes = read_codes(path.read_bytes())
    return FuelMap(_raster(folder, entry), codes, f"of {path.name}")


def _elevation(folder: Path, entry: ElevationEntry) -> Measured:
    raster = _raster(folder, entry)
    with raster.opened() as dataset:
        own = dataset.tags(entry.band).get("ELEVATION_UNIT_NAME") or dataset.units[entry.band - 1] or ""
    is_in_feet = entry.unit == "feet" if entry.unit else any(word in own.lower() for word in ("ft", "feet", "foot"))
    return Measured(raster, "feet" if is_in_feet else "metres")


def _layer_bytes(path: Path) -> bytes:
    """Return a file, or a Shapefile with its other parts as the archive that `read_layer` takes."""
    if path.suffix.lower() != ".shp":
        return path.read_bytes()

    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for part in path.parent.iterdir():
            if part.stem == path.stem and part.suffix.lower() in _SHAPEFILE_PARTS:
                archive.write(part, part.name)
    return packed.getvalue()


def _losses(layer: Layer, entry: ValuesEntry, notes: list[str]) -> Floats:
    if entry.loss is None:
        if not entry.loss_each:
            notes.append("It has no loss or loss_each, so its values get chances but count for nothing in an order.")
        return np.full(layer.count, entry.loss_each or 0.0)
    field = layer.require(entry.loss, "/loss")
    read = layer.numbers(field, layer.columns([field])[field], {})
    is_known = np.isfinite(read.values) & (read.values >= 0)
    if layer.count and not is_known.any():
        raise UnreadableError(f"Its field {quote(field)} has no number. Name another as loss.")
    usual = float(np.median(read.values[is_known])) if layer.count else 0.0
    if lacking := int((~is_known).sum()):
        notes.append(
            f"{lacking:,} records have no {field} of 0 or more, and take the median of the others, {usual:,g}."
        )
    return np.where(is_known, read.values, usual) * (1.0 if entry.loss_each is None else entry.loss_each)


def _geometries(shapes: list[Any]) -> Any:
    shapely = gis.library("shapely", "A layer of values")
    made = np.empty(len(shapes), object)
    points = [row for row, shape in enumerate(shapes) if shape["type"] == "Point"]
    made[points] = shapely.points(np.reshape([shapes[row]["coordinates"][:2] for row in points], (-1, 2)))
    for row in (row for row, shape in enumerate(shapes) if shape["type"] != "Point"):
        try:
            made[row] = shapely.geometry.shape(shapes[row])
        except (ValueError, shapely.errors.ShapelyError):  # such as a ring of two points
            made[row] = shapely.multipoints([position[:2] for position in geometry.positions(shapes[row])])
    return made


def _values(folder: Path, entry: ValuesEntry) -> ValueLayer:
    path = folder / entry.path
    wanted = {plain_name(name) for name in (entry.name, entry.loss, "latitude", "lat") if name}
    limit = most_records.set(MAX_VALUES)
    try:
        with _about(path):
            reading = Reading(lambda name: plain_name(name) in wanted, entry.encoding, layer=entry.layer)
            layer = read_layer(_layer_bytes(path), reading)
            notes = list(layer.notes)
            field = layer.require(entry.name, "/name") if entry.name else layer.find("name", "/name")
            cells = layer.columns([field])[field] if field else [None] * layer.count
            losses, shapes = _losses(layer, entry, notes), read_shapes(layer)
            rows = [row for row, shape in enumerate(shapes) if shape]
            if not rows:
                raise UnreadableError(f"No record has a place in longitude and latitude. {layer.listing()}")
    finally:
        most_records.reset(limit)
    if len(rows) < layer.count:
        notes.append(f"{layer.count - len(rows):,} records have no place, and are left out.")
    names = [f"{path.stem} {row + 1}" if is_blank(cells[row]) else as_text(cells[row])[:200] for row in rows]
    notes = [f"{path.name}: {note}" for note in notes]
    return ValueLayer(path.name, names, losses[rows], _geometries([shapes[row] for row in rows]), notes)


def _joined(layers: list[ValueLayer]) -> ValueLayer | None:
    if len(layers) < 2:
        return next(iter(layers), None)
    return ValueLayer(
        ", ".join(layer.source for layer in layers),
        [name for layer in layers for name in layer.names],
        np.concatenate([layer.losses for layer in layers]),
        np.concatenate([layer.shapes for layer in layers]),
        [note for layer in layers for note in layer.notes],
    )


@lru_cache(2)
def load_landscape(path: Path) -> Landscape:
    """Open each raster and read each table and layer, or say which cannot be."""
    try:
        file, folder = validate(LandscapeFile, tomllib.loads(decode_noting(path.read_bytes())[0])), path.parent
        ground = Ground(
            [_fuel(folder, entry) for entry in file.fuel],
            [_elevation(folder, entry) for entry in file.elevation],
            [Measured(_raster(folder, entry), entry.unit) for entry in file.slope],
            [Measured(_raster(folder, entry), entry.north) for entry in file.aspect],
        )
        values = _joined([_values(folder, entry) for entry in file.values])
    except (OSError, tomllib.TOMLDecodeError, FireletError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise UnavailableError(f"The landscape {path.name} cannot be used: {cause}", code="bad-landscape") from None
    if values:
        values.near(Place(0.0, 0.0), 0.0)  # This makes its index.
    return Landscape(ground, values)


def landscape() -> Landscape | None:
    """Return the operator's landscape, if there is one."""
    with _LOADING:
        return load_landscape(path.expanduser().absolute()) if (path := local_settings().landscape) else None
