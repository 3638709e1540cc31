"""Values at risk, and where they lie as seen from a fire."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.common.places import Place, metres_per_degree, offsets
from firelet.formats import gis

BEARINGS = 120
FARTHEST = 60_000.0  # metres from a fire's edge, within which a layer's values count
MOST_NAMED = 50  # of a layer's values. The others count together, by their sector and distance.
_MOST_WIDE = 20  # lines and polygons that are followed along their length. Others count by their nearest point.
_SMALL = 150.0  # metres across. A smaller shape counts as a point.
_SECTORS, _RING = 24, 0.2  # of the groups: how many bearings, and the step in the logarithm of distance


class Value(NamedTuple):
    id: str | None  # None for a group of a layer's lesser values
    loss: float
    metres: float  # from the fire's place to its nearest point
    bearing: float  # of that point, in degrees from true north
    number: int = 1  # of the values in a group
    outline: Sequence[
        tuple[int, float]
    ] = ()  # of a line or polygon: its metres in each sector of `BEARINGS` that it spans


def value_at(name: str, loss: float, fire: Place, place: Place) -> Value:
    """Return a value that is a point."""
    east, north = offsets(fire, np.array(place.latitude), np.array(place.longitude))
    return Value(name, loss, math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360)


def _seen_from(fire: Place, name: str, loss: float, shape: Any, has_outline: bool) -> Value:
    """Return a line or a polygon, whose coordinates are degrees, by its nearest point on each bearing."""
    shapely = gis.library("shapely", "A layer of values")
    local = shapely.transform(shape, lambda points: np.column_stack(offsets(fire, points[:, 1], points[:, 0])))
    east, north = shapely.get_coordinates(shapely.shortest_line(local, shapely.Point(0, 0)))[0]
    value = Value(name, loss, math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360)
    if not has_outline or not value.metres:
        return value
    step = max(value.metres / 25, local.length / 20_000)
    points = np.vstack([shapely.get_coordinates(shapely.segmentize(local, step)), [east, north]])
    nearest = np.full(BEARINGS, np.inf)
    sectors = np.rint(np.arctan2(*points.T) / math.tau * BEARINGS).astype(int) % BEARINGS
    np.minimum.at(nearest, sectors, np.hypot(*points.T))
    spanned = np.flatnonzero(np.isfinite(nearest)).tolist()
    return value._replace(outline=[(i, round(nearest[i], 1)) for i in spanned]) if len(spanned) > 1 else value


def _rough_offsets(fire: Place, latitudes: Floats, longitudes: Floats) -> tuple[Floats, Floats]:
    """Return `offsets` to the second order, which is good to a few tens of metres at `FARTHEST`, and far quicker."""
    across, up = metres_per_degree(fire.latitude)
    bend = math.tan(math.radians(min(max(fire.latitude, -85), 85))) / 6_371_000
    turns = longitudes - fire.longitude
    turns = (turns - 360 * np.rint(turns * (1 / 360))).astype(np.float32)
    north = (latitudes - fire.latitude).astype(np.float32) * up
    east = turns * across * (1 - bend * north)
    return east, north + bend / 2 * east * east


def _grouped(east: Floats, north: Floats, metres: Floats, losses: Floats) -> list[Value]:
    """Return one value for all the points with a loss in each sector and ring, at the centre of their losses."""
    sectors = ((np.arctan2(east, north) / math.tau + 0.5) * (_SECTORS - 1e-4)).astype(np.int64)
    cells = (np.log(metres + 1) * (1 / _RING)).astype(np.int64) * _SECTORS + sectors
    counts, totals, easts, norths = (
        np.bincount(cells, by) for by in (losses > 0, losses, losses * east, losses * north)
    )
    kept = np.flatnonzero(totals > 0)
    distances = (np.hypot(easts[kept], norths[kept]) / totals[kept]).round(1).tolist()
    bearings = (np.degrees(np.arctan2(easts[kept], norths[kept])) % 360).round(1).tolist()
    rows = zip(totals[kept].tolist(), distances, bearings, counts[kept].astype(int).tolist(), strict=True)
    return [Value(None, *row) for row in rows]


@dataclass(frozen=True, eq=False)
class ValueLayer:
    """The operator's values, which may be very many."""

    source: str
    names: Sequence[str]
    losses: Floats
    shapes: Any  # an array of shapely's geometries, in degrees
    notes: Sequence[str] = ()  # on how the file was read

    @lazy
    def bounds(self) -> Floats:
        """The west, south, east and north of each value."""
        return np.asarray(gis.library("shapely", "A layer of values").bounds(self.shapes)).reshape(-1, 4)

    @lazy
    def _is_large(self) -> Any:
        spans = self.bounds[:, 2:] - self.bounds[:, :2]
        return np.hypot(spans[:, 0] * np.cos(np.radians(self.bounds[:, 1])), spans[:, 1]) * 111_000 > _SMALL

    @lazy
    def _large(self) -> tuple[Ints, Floats]:
        return np.flatnonzero(self._is_large), self.bounds[self._is_large]

    @lazy
    def _points(self) -> tuple[Ints, Floats, Floats]:
        """The indices, latitudes and longitudes of the small values, from south to north."""
        middles = (self.bounds[:, :2] + self.bounds[:, 2:]) / 2
        order = np.flatnonzero(~self._is_large)[middles[~self._is_large, 1].argsort(kind="stable")]
        return order, middles[order, 1], middles[order, 0]

    def _candidates(self, fire: Place, reach: float) -> tuple[Ints, Floats, Floats]:
        """Return the values in a box round a fire, each with the nearest latitude and longitude of its own box."""
        across, up = reach / np.array(metres_per_degree(fire.latitude)) * 1.05
        order, latitudes, longitudes = self._points
        band = slice(*latitudes.searchsorted([fire.latitude - up, fire.latitude + up]))
        apart = np.abs(longitudes[band] - fire.longitude)
        rows = np.flatnonzero((apart <= across) | (apart >= 360 - across)) + band.start
        large, boxes = self._large
        north, east = (
            np.clip(fire.latitude, boxes[:, 1], boxes[:, 3]),
            np.clip(fire.longitude, boxes[:, 0], boxes[:, 2]),
        )
        near = (np.abs(north - fire.latitude) <= up) & (np.abs(east - fire.longitude) <= across)
        pairs = ((order, large), (latitudes, north), (longitudes, east))
        indices, norths, easts = (np.append(small[rows], others[near]) for small, others in pairs)
        return indices.astype(np.int64, copy=False), norths, easts

    def near(self, fire: Place, radius: float) -> list[Value]:
        """Return the values near a fire of this radius in metres: the gravest by name, and the rest in groups."""
        indices, latitudes, longitudes = self._candidates(fire, radius + FARTHEST)
        east, north = _rough_offsets(fire, latitudes, longitudes)
        metres = np.sqrt(east * east + north * north)
        is_near = metres <= radius + FARTHEST
        losses = self.losses[indices] * is_near
        gravity = (losses + 1e-9 * is_near) / (metres + 100) ** 2
        first = (
            np.argpartition(-gravity, MOST_NAMED)[:MOST_NAMED] if len(gravity) > MOST_NAMED else np.arange(len(gravity))
        )
        named: list[Value] = []
        for row in sorted(first[is_near[first]].tolist(), key=lambda row: (-gravity[row], row)):
            name, loss = self.names[indices[row]], float(losses[row])
            if self._is_large[indices[row]]:
                has_room = sum(bool(value.outline) for value in named) < _MOST_WIDE
                named.append(_seen_from(fire, name, loss, self.shapes[indices[row]], has_room))
            else:
                named.append(value_at(name, loss, fire, Place(latitudes[row], longitudes[row])))
        losses[first] = 0.0
        return named + _grouped(east, north, metres, losses)
