"""Reads each record's location from its coordinate fields, or else from its geometry."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.common.text import written
from firelet.common.zones import doubt_on_place
from firelet.errors import UnreadableError
from firelet.feeds.fires import Fires
from firelet.feeds.roles import Roles, place_roles
from firelet.formats import geometry, gis
from firelet.formats.layer import Geometry, Layer

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""'?([-+NSEW]?)\s*{_PART}\s*[°º: ]?\s*(?:{_PART}\s*['′’: ]?\s*(?:{_PART}\s*(?:["″”]|'')?)?)?\s*([NSEWO]?)""",
    re.A,
)
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # as a spreadsheet's format for accounts writes it
_POINT = re.compile(r"\s*POINT\s*Z?\s*\(([-+\d.eE ]{3,100})\)\s*", re.I)


def degrees(cell: Any) -> float:
    """Read decimal degrees, or degrees, minutes and seconds. Anything else gives NaN."""
    if isinstance(cell, str) and (negative := _NEGATIVE.fullmatch(cell.strip())):
        return -degrees(negative[1] or negative[2])
    if (number := written(cell)) and not number.unit:
        return min(number.values.values(), key=abs)  # In a coordinate, a comma or point is never for thousands.
    if not isinstance(cell, str) or len(cell) > 40 or not (angle := _ANGLE.fullmatch(cell.strip().upper())):
        return math.nan
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.group(2, 3, 4))
    if max(minutes, seconds) >= 60:
        return math.nan
    is_negative = bool({angle[1], angle[5]} & set("-SWO"))
    return (whole + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def _coordinate(columns: list[list[Any]]) -> Floats:
    """Read a coordinate from one column of degrees, or from three columns of degrees, minutes and seconds."""
    whole, *parts = (np.array(list(map(degrees, cells))) for cells in columns)
    if len(parts) != 2:
        return whole
    return np.asarray(np.copysign(np.abs(whole) + np.nan_to_num(parts[0]) / 60 + np.nan_to_num(parts[1]) / 3600, whole))


def _geometry_in_cell(cell: Any) -> Geometry | None:
    if not isinstance(cell, str):
        return geometry.from_json(cell)
    if point := _POINT.fullmatch(cell):
        with suppress(ValueError):
            return geometry.checked({"type": "Point", "coordinates": list(map(float, point[1].split()))})
    if re.match(r"\s*(MULTI)?(POINT|LINESTRING|POLYGON)", cell, re.I) and "COLLECTION" not in cell.upper():
        shape = gis.library("shapely", "A shape in well-known text").from_wkt(cell, on_invalid="ignore")
        return geometry.checked(shape and shape.__geo_interface__)
    return None


def _is_on_earth(longitude: float, latitude: float) -> bool:
    """The point (0, 0) does not count, because systems write it when they have no location."""
    return abs(longitude) <= 180 and abs(latitude) <= 90 and (longitude, latitude) != (0, 0)


def from_fields(layer: Layer, roles: Roles) -> Iterator[Geometry | None]:
    """Return the geometry that each record's fields give, in longitude and latitude."""
    columns = layer.columns(roles.place)
    shapes: Iterator[Geometry | None] = iter([None] * layer.count)
    if roles["latitude"]:
        latitudes = _coordinate([columns[name] for name in roles["latitude"]])
        longitudes = _coordinate([columns[name] for name in roles["longitude"]])
        if roles.feed.is_west and len(roles["longitude"]) == 3:
            longitudes = -np.abs(longitudes)
        pairs = zip(map(float, longitudes), map(float, latitudes), strict=True)
        shapes = ({"type": "Point", "coordinates": list(pair)} for pair in pairs)
    elif roles.place:
        shapes = map(_geometry_in_cell, columns[roles.place[0]])
    return (shape if shape and _is_on_earth(*geometry.centre(shape)) else None for shape in shapes)


def _fill_missing_places(places: Floats, shapes: Iterator[Geometry | None]) -> None:
    for row, shape in enumerate(shapes):
        if shape and math.isnan(places[row, 0]) and _is_on_earth(*(centre := geometry.centre(shape))):
            places[row] = centre


def read_places(layer: Layer, roles: Roles, notes: list[str]) -> Floats:
    """Return each record's longitude and latitude, which are NaN if the record has no location."""
    places = np.full((layer.count, 2), math.nan)
    try:
        _fill_missing_places(places, from_fields(layer, roles))
        if layer.has_geometry and np.isnan(places).any():
            _fill_missing_places(places, (geometry.in_degrees(shape, layer.crs) for shape in layer.geometries()))
    except UnreadableError as error:
        notes.append(f"The locations of the fires cannot be read. {error.detail}")
        return places
    if (missing := int(np.isnan(places[:, 0]).sum())) and (layer.has_geometry or roles.place):
        notes.append(f"{missing:,} records have no location, or have one that is not a longitude and latitude.")
    beyond = ((places < roles.feed.bounds[:2]) | (places > roles.feed.bounds[2:])).any(axis=1)
    if beyond.any():
        places[beyond] = math.nan
        notes.append(
            f"{beyond.sum():,} records of this feed lie far outside {roles.feed.name}, so their location is not used."
        )
    return places


def read_shapes(layer: Layer) -> list[Geometry | None]:
    """Return the geometry of each record of any layer, in longitude and latitude."""
    own = (geometry.in_degrees(shape, layer.crs) for shape in layer.geometries()) if layer.has_geometry else None
    shapes = [
        shape if shape and _is_on_earth(*geometry.centre(shape)) else None for shape in own or [None] * layer.count
    ]
    if all(shapes):
        return shapes
    return [shape or other for shape, other in zip(shapes, from_fields(layer, place_roles(layer)), strict=True)]


def doubt_places(fires: Fires, places: Floats) -> None:
    """Put a caution on each record whose place is at sea, or far from the clock of its own time."""
    offsets = np.nan_to_num(np.where(np.isnan(fires.started.offsets), fires.updated.offsets, fires.started.offsets))
    if len(places) == 1 or len(np.unique(fires.seen.seconds)) > 1:  # One time for a whole country may be in any zone.
        offsets = np.where(offsets == 0, np.nan_to_num(fires.seen.offsets), offsets)
    seconds = np.nan_to_num(np.fmin(fires.started.seconds, fires.seen.seconds))
    for row in fires.scored(np.flatnonzero(~np.isnan(places[:, 0])).tolist()):
        day = datetime.fromtimestamp(seconds[row], UTC) if offsets[row] else None
        if doubt := doubt_on_place(Place(*places[row, ::-1].tolist()), offsets[row], day):
            fires.doubt(row, doubt)
