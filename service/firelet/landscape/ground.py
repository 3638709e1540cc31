"""The fuel, slope and aspect at a place, from the operator's rasters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar, cast

import numpy as np

from firelet.behavior.fuels import FuelType
from firelet.behavior.labels import find_fuel
from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.common.wording import in_words, percent
from firelet.landscape.codes import Codes
from firelet.landscape.rasters import Raster, Spot

NEAR, FARTHEST = 1_000.0, 3_000.0  # metres from a fire's edge. The second counts only if nothing burns in the first.
_FADING = 0.3  # the share of that distance over which a cell's weight falls by the factor e
_DOWNWIND = 1.0  # A cell straight downwind counts e to this power more than one across the wind.
_HORN = np.array([[-1, 0, 1], [-2, 0, 2], [-1, 0, 1]]) / 8
_VOID = -9_000.0  # No elevation is lower, so this is a code for none that the file does not declare.


class FuelMap(NamedTuple):
    raster: Raster
    codes: Codes
    scheme: str


class Measured(NamedTuple):
    """A raster of elevation, slope or aspect. For aspect, the `unit` is the north that it counts from."""

    raster: Raster
    unit: str


class FuelNearby(NamedTuple):
    source: str
    at_place: str | None  # the label of the place's own cell, if that is known to burn
    is_bare: bool  # whether that cell is known not to burn
    shares: dict[str, float]  # of each standard fuel in what burns nearby, by its code, the largest first
    label: str | None  # the usual one of the first of those, which may give a share of conifer too
    bare: float  # the share of the ground that does not burn
    unknown: dict[float, float]  # the codes that the scheme lacks, with each one's share of the ground
    metres: float  # the distance from the fire's edge within which these were counted

    def on_unknown(self) -> str:
        """Name the codes nearby that the raster's scheme lacks."""
        codes, share = in_words([f"{code:g}" for code in self.unknown]), percent(sum(self.unknown.values()))
        return f"Codes that are not known in {self.source}, cover {share} of the ground nearby: {codes}."


class Reading(NamedTuple):
    value: float
    source: str


class Terrain(NamedTuple):
    elevation: Reading | None  # metres
    slope: Reading | None  # percent
    aspect: Reading | None  # the way that the ground faces, in degrees from true north; None on level ground


class _HasRaster(Protocol):
    @property
    def raster(self) -> Raster:
        """The grid that this is read from."""


_Entry = TypeVar("_Entry", bound=_HasRaster)


def _covering(entries: Sequence[_Entry], place: Place) -> Iterator[tuple[_Entry, Spot, Floats]]:
    """Yield each entry that has a value at the place, with the nine cells there."""
    for entry in entries:
        if (spot := entry.raster.locate(place)) and (cells := entry.raster.nine(spot))[1, 1] > _VOID:
            yield entry, spot, np.where(cells > _VOID, cells, np.nan)


def code_of(label: str) -> str:
    """Return the code of the standard fuel that a raster's label stands for."""
    return cast(FuelType, find_fuel(label)).code


def _nearby(entry: FuelMap, spot: Spot, own: float, radius: float, downwind: float | None, metres: float) -> FuelNearby:
    metres = max(metres, 2 * spot.cell_size)
    values, east, north = entry.raster.around(spot, math.ceil((radius + metres) / spot.cell_size))
    distances = np.hypot(east, north) + 1e-9
    weights = np.exp(-np.abs(distances - radius) / (_FADING * metres))
    if downwind is not None:
        along = east * math.sin(math.radians(downwind)) + north * math.cos(math.radians(downwind))
        weights *= np.exp(_DOWNWIND * along / distances)
    is_counted = (values > _VOID) & (distances <= radius + metres)
    numbers, places = np.unique(values[is_counted], return_inverse=True)
    totals = np.bincount(places, weights[is_counted]) / weights[is_counted].sum()
    by_label: dict[str | None, float] = {}
    unknown = {}
    for number, share in zip(numbers.tolist(), totals.tolist(), strict=True):
        if number in entry.codes:
            by_label[entry.codes[number]] = by_label.get(entry.codes[number], 0.0) + share
        else:
            unknown[number] = share
    bare = by_label.pop(None, 0.0)
    burning = {label: share for label, share in by_label.items() if label}
    by_code: dict[str, float] = {}
    for label, share in burning.items():
        by_code[code_of(label)] = by_code.get(code_of(label), 0.0) + share / sum(burning.values())
    shares = dict(sorted(by_code.items(), key=lambda pair: -pair[1]))
    usual = max(burning, key=lambda label: (shares[code_of(label)], burning[label]), default=None)
    at_place = entry.codes.get(cast(int, own))
    source = f"{entry.raster.name}, by the codes {entry.scheme}"
    return FuelNearby(source, at_place, at_place is None and own in entry.codes, shares, usual, bare, unknown, metres)


def _rise(cells: Floats, spot: Spot) -> Floats:
    """Return the ground's rise toward true east and north, by Horn's (1981) differences.

    A missing neighbour continues the slope from the one opposite, or else is level with the middle.
    """
    cells = np.nan_to_num(np.where(np.isnan(cells), 2 * cells[1, 1] - cells[::-1, ::-1], cells), nan=cells[1, 1])
    cells = cells - cells[1, 1]
    return np.asarray(np.linalg.pinv(spot.to_metres).T @ [(_HORN * cells).sum(), (_HORN.T * cells).sum()])


def _bearing(east: float, north: float) -> float:
    return math.degrees(math.atan2(east, north)) % 360


@dataclass(frozen=True, eq=False)
class Ground:
    """Of several rasters of one kind, the first that has a value at a place counts."""

    fuel: Sequence[FuelMap] = ()
    elevation: Sequence[Measured] = ()
    slope: Sequence[Measured] = ()
    aspect: Sequence[Measured] = ()

    def fuel_near(self, place: Place, radius: float = 0.0, downwind: float | None = None) -> FuelNearby | None:
        """Return what burns round the edge of a fire of this radius in metres, or None outside every raster.

        Near cells count most, and so do those on the bearing `downwind`.
        """
        for entry, spot, cells in _covering(self.fuel, place):
            found = _nearby(entry, spot, cells[1, 1], radius, downwind, NEAR)
            return found if found.shares else _nearby(entry, spot, cells[1, 1], radius, downwind, FARTHEST)
        return None

    def terrain_at(self, place: Place) -> Terrain:
        """Return the elevation, slope and aspect of a place's cell."""
        elevation = slope = aspect = None
        if found := next(_covering(self.elevation, place), None):
            (raster, unit), spot, cells = found
            cells = cells * (0.3048 if unit == "feet" else 1.0)
            rise = _rise(cells, spot)
            elevation, slope = Reading(cells[1, 1], raster.name), Reading(100 * math.hypot(*rise), raster.name)
            aspect = Reading(_bearing(*-rise), raster.name) if slope.value > 1e-6 else None
        if found := next((one for one in _covering(self.slope, place) if one[2][1, 1] >= 0), None):
            (raster, unit), _, cells = found
            steepness = 100 * math.tan(math.radians(min(cells[1, 1], 89.0))) if unit == "degrees" else cells[1, 1]
            slope = Reading(steepness, raster.name)
        if found := next(_covering(self.aspect, place), None):
            (raster, north), spot, cells = found
            angle = math.radians(cells[1, 1])
            by_grid = _bearing(*spot.to_metres @ [math.sin(angle), -math.cos(angle)])
            facing = by_grid if north == "grid" else cells[1, 1] % 360
            aspect = Reading(facing, raster.name) if 0 <= cells[1, 1] <= 360 else None
        return Terrain(elevation, slope, aspect if slope and slope.value else None)
