"""Places on the earth, and the distances between them."""

import math
from typing import NamedTuple


class Place(NamedTuple):
    latitude: float
    longitude: float


def kilometres(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Between two places given as latitude and longitude, on a sphere."""
    north, east, other_north, other_east = map(math.radians, (*one, *other))
    chord = math.sin((north - other_north) / 2) ** 2
    chord += math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    return 2 * 6371.0 * math.asin(math.sqrt(min(max(chord, 0.0), 1.0)))


def part_way(origin: Place, destination: Place, share: float) -> Place:
    """Return the place that is this share of the way from one to another, which are near enough for a flat map."""
    east = (destination.longitude - origin.longitude + 180) % 360 - 180
    north = origin.latitude + share * (destination.latitude - origin.latitude)
    return Place(round(north, 6), round((origin.longitude + share * east + 180) % 360 - 180, 6))
