"""Converts geometries from other notations into GeoJSON's, and from other projections into longitude and latitude."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

from firelet.common.text import quote
from firelet.errors import UnreadableError
from firelet.formats import gis
from firelet.formats.layer import Geometry

Position: TypeAlias = list[float]
Projection: TypeAlias = Callable[[list[float], list[float]], tuple[list[float], list[float]]]

# Each type of geometry nests its positions within this many levels of lists.
DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}
# These EPSG codes are longitude and latitude on datums that lie within metres of WGS 84.
_DEGREES = {4326, 4979, 4269, 4617, 4258, 4283, 7844, 4674, 4171, 4167, 6318}
_WEB_MERCATOR = {3857, 3785, 102100, 102113, 900913}
_EARTH_RADIUS = 6_378_137.0
_CODE = re.compile(r"(?:.*[:/])?(?:EPSG|ESRI)(?:\.xml#|[:/]+(?:[\d.]+[:/])?)(\d{1,6})", re.I | re.A)
_WKT = re.compile(r"\s*(GEOGCS|PROJCS|COMPD_CS|GEOGCRS|GEODCRS|PROJCRS|COMPOUNDCRS)\s*\[", re.I)
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|EXTENSION|GEOIDMODEL|PROJ[-4 ]|\+\w+=", re.I)


def _is_position(value: Any) -> bool:
    return (
        isinstance(value, list | tuple)
        and len(value) >= 2
        and all(type(number) in (int, float) and abs(number) < 1e15 for number in value)
    )


def _is_nested(value: Any, depth: int) -> bool:
    if depth == 0:
        return _is_position(value)
    return isinstance(value, list | tuple) and len(value) > 0 and all(_is_nested(part, depth - 1) for part in value)


def checked(value: Any, levels: int = 4) -> Geometry | None:
    """Return the value if it is a geometry that is not empty, and otherwise None."""
    if not isinstance(value, dict) or not isinstance(kind := value.get("type"), str):
        return None
    if kind == "GeometryCollection" and levels and isinstance(value.get("geometries"), list):
        parts = [part for member in value["geometries"] if (part := checked(member, levels - 1))]
        return {"type": kind, "geometries": parts} if parts else None
    if kind in DEPTHS and _is_nested(value.get("coordinates"), DEPTHS[kind]):
        return {"type": kind, "coordinates": value["coordinates"]}
    return None


def _flattened(coordinates: Any, depth: int) -> Iterator[Position]:
    if depth == 0:
        yield coordinates
    else:
        for part in coordinates:
            yield from _flattened(part, depth - 1)


def positions(geometry: Geometry) -> Iterator[Position]:
    """Yield every position of a GeoJSON geometry."""
    if "geometries" in geometry:
        for part in geometry["geometries"]:
            yield from positions(part)
    else:
        yield from _flattened(geometry["coordinates"], DEPTHS[geometry["type"]])


def centre(geometry: Geometry) -> tuple[float, float]:
    """Return the geometry's first point if it is or contains a Point, and otherwise the middle of its bounding box."""
    points = [part for part in geometry.get("geometries", [geometry]) if part["type"] == "Point"]
    if points:
        return points[0]["coordinates"][0], points[0]["coordinates"][1]
    xs, ys, *_ = zip(*positions(geometry), strict=False)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def _signed_area(ring: list[Position]) -> float:
    return sum(start[0] * end[1] - end[0] * start[1] for start, end in pairwise(ring)) / 2


def _encloses(ring: list[Position], point: Position) -> bool:
    x, y = point[:2]
    crossings = (
        x < start[0] + (y - start[1]) * (end[0] - start[0]) / (end[1] - start[1])
        for start, end in pairwise(ring)
        if (start[1] > y) != (end[1] > y)
    )
    return sum(crossings) % 2 == 1


def _polygons(rings: list[list[Position]]) -> list[list[list[Position]]]:
    """Esri's outer rings run clockwise. Each other ring is a hole in the smallest of them that encloses it."""
    areas = [_signed_area(ring) for ring in rings]
    polygons = {index: [ring] for index, ring in enumerate(rings) if areas[index] <= 0}
    outers = sorted(polygons, key=lambda index: -areas[index])
    for index, ring in enumerate(rings):
        if areas[index] > 0:
            owner = (
                outers[0]
                if len(outers) == 1
                else next((outer for outer in outers if _encloses(rings[outer], ring[0])), index)
            )
            polygons.setdefault(owner, []).append(ring)
    return list(polygons.values())


def _mapped(coordinates: Any, depth: int, change: Callable[[Position], Position]) -> Any:
    return [_mapped(part, depth - 1, change) for part in coordinates] if depth else change(coordinates)


def with_axes(geometry: Geometry, axes: int) -> Geometry:
    """Give every position this many numbers. Further ones are dropped, and a missing height is 0."""
    if "geometries" in geometry:
        return geometry | {"geometries": [with_axes(part, axes) for part in geometry["geometries"]]}
    depth = DEPTHS[geometry["type"]]
    return geometry | {"coordinates": _mapped(geometry["coordinates"], depth, lambda point: [*point, 0.0][:axes])}


def from_json(value: Any, collection: Mapping[str, Any] | None = None) -> Geometry | None:
    """Read a geometry from GeoJSON or Esri JSON. The measures (M) that it or its `collection` declares are dropped."""
    if not isinstance(value, dict) or "type" in value:
        return checked(value)
    shape = _from_esri(value)
    has_z, has_m = (value.get(flag, (collection or {}).get(flag)) for flag in ("hasZ", "hasM"))
    return with_axes(shape, 3 if has_z else 2) if shape and has_m and "x" not in value else shape


def _from_esri(value: dict[str, Any]) -> Geometry | None:
    if "x" in value:
        point = [value["x"], value.get("y"), *([] if value.get("z") is None else [value["z"]])]
        return checked({"type": "Point", "coordinates": point})
    if _is_nested(value.get("rings"), 2):
        polygons = _polygons(value["rings"])
        if len(polygons) == 1:
            return {"type": "Polygon", "coordinates": polygons[0]}
        return {"type": "MultiPolygon", "coordinates": polygons}
    if "paths" in value:
        return checked({"type": "MultiLineString", "coordinates": value["paths"]})
    return checked({"type": "MultiPoint", "coordinates": value.get("points")})


def safe_crs(crs: str) -> str:
    """Return the projection in a form that is safe for PROJ, which would open any file that a definition names."""
    if match := _CODE.fullmatch(crs[:200]):
        code = int(match[1])
        if code in _WEB_MERCATOR:
            return "EPSG:3857"
        return f"ESRI:{code}" if code > 32767 else f"EPSG:{code}"
    if re.search(r"CRS:?8[34]h?$", crs[-10:], re.I):
        return "EPSG:4326"
    if _WKT.match(crs) and len(crs) < 20_000 and not _NAMES_A_FILE.search(crs):
        return crs
    raise UnreadableError(f"The projection {quote(crs)} is not an EPSG code or plain WKT. Export the layer in WGS 84.")


def _from_mercator(xs: list[float], ys: list[float]) -> tuple[list[float], list[float]]:
    latitudes = [math.degrees(2 * math.atan(math.tanh(y / _EARTH_RADIUS / 2))) for y in ys]
    return [math.degrees(x / _EARTH_RADIUS) for x in xs], latitudes


@lru_cache(32)
def _projection(crs: str) -> Projection | None:
    crs = safe_crs(crs)
    if crs == "EPSG:3857":
        return _from_mercator
    if crs in (f"EPSG:{code}" for code in _DEGREES):
        return None
    pyproj = gis.library("pyproj", f"The projection {quote(crs, 40)}")
    try:
        source = pyproj.CRS.from_user_input(crs)
        if source.to_epsg() in _DEGREES:
            return None
        transform: Projection = pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True).transform
    except (pyproj.exceptions.ProjError, ValueError):
        raise UnreadableError(f"The projection {quote(crs)} is not known. Export the layer in WGS 84.") from None
    return transform


def in_degrees(geometry: Geometry | None, crs: str | None) -> Geometry | None:
    """Convert a geometry to longitude and latitude, or return None if the projection cannot place it."""
    if geometry is None or crs is None or (project := _projection(crs)) is None:
        return geometry
    if "geometries" in geometry:
        return checked(geometry | {"geometries": [in_degrees(part, crs) for part in geometry["geometries"]]})
    points = list(positions(geometry))
    moved = zip(*project([float(point[0]) for point in points], [float(point[1]) for point in points]), strict=True)
    coordinates = _mapped(geometry["coordinates"], DEPTHS[geometry["type"]], lambda point: [*next(moved), *point[2:]])
    return checked(geometry | {"coordinates": coordinates})
