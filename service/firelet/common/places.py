"""Places on the earth, and the distances between them."""

import math
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats

EARTH_RADIUS = 6371.0  # km, as a sphere
_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # of WGS 84


class Place(NamedTuple):
    latitude: float
    longitude: float


def kilometres(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Between two places given as latitude and longitude, on a sphere."""
    north, east, other_north, other_east = map(math.radians, (*one, *other))
    chord = math.sin((north - other_north) / 2) ** 2
    chord += math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(math.sqrt(min(max(chord, 0.0), 1.0)))


def in_space(places: Floats) -> Floats:
    """Return the kilometres along three axes from the middle of that sphere, for rows of latitude and longitude."""
    north, east = np.radians(places).T
    return EARTH_RADIUS * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def part_way(origin: Place, destination: Place, share: float) -> Place:
    """Return the place that is this share of the way from one to another, which are near enough for a flat map."""
    east = (destination.longitude - origin.longitude + 180) % 360 - 180
    north = origin.latitude + share * (destination.latitude - origin.latitude)
    return Place(round(north, 6), round((origin.longitude + share * east + 180) % 360 - 180, 6))


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """Return the metres in a degree of longitude and in one of latitude."""
    flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    across = math.radians(_EQUATOR) / math.sqrt(flattening)
    return across * max(math.cos(math.radians(latitude)), 1e-6), across * (1 - _ECCENTRICITY_SQUARED) / flattening


def offsets(origin: Place, latitudes: Floats, longitudes: Floats) -> tuple[Floats, Floats]:
    """Return the metres east and north of an origin, on a map that keeps the distances and bearings from it.

    The earth is taken as a sphere with the origin's own scales, which is good to 0.1% within 200 km.
    """
    across, up = metres_per_degree(origin.latitude)
    first = math.radians(origin.latitude)
    norths, turns = np.radians(latitudes), np.radians(longitudes - origin.longitude)
    cosines, sines = np.cos(norths), np.sin(norths)
    meridian = cosines * np.cos(turns)
    east, north = cosines * np.sin(turns), math.cos(first) * sines - math.sin(first) * meridian
    chords = np.sqrt(east * east + north * north) + 1e-300
    arcs = np.degrees(np.arctan2(chords, math.sin(first) * sines + math.cos(first) * meridian)) / chords
    return east * arcs * (across / max(math.cos(first), 1e-6)), north * arcs * up


def moved(origin: Place, east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of the places with these `offsets`."""
    across, up = metres_per_degree(origin.latitude)
    first = math.radians(origin.latitude)
    east, north = np.radians(east / across * math.cos(first)), np.radians(north / up)
    arcs = np.hypot(east, north)
    east, north = east * np.sinc(arcs / math.pi), north * np.sinc(arcs / math.pi)
    meridian = math.cos(first) * np.cos(arcs) - math.sin(first) * north
    latitudes = np.arcsin((math.sin(first) * np.cos(arcs) + math.cos(first) * north).clip(-1, 1))
    return np.degrees(latitudes), origin.longitude + np.degrees(np.arctan2(east, meridian))
