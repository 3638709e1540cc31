"""The points at which a mixture samples its uncertain factors, under each member of the weather."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from firelet.common.arrays import Floats, Ints

_WIDENING = 1.4  # Points are laid out for a wider distribution and weighted back, so that some lie in the tails.
_GOLDEN = (math.sqrt(5) - 1) / 2
_STEPS = (_GOLDEN, math.sqrt(2) - 1, math.sqrt(3) - 1)  # They leave the points of a cube evenly spread.
_CUBE_POINTS = 110
_FARTHER = 0.4


class Lattice(NamedTuple):
    weights: Floats
    weather: Ints
    first: Floats  # a standard normal value for each factor
    second: Floats


def _normal(places: Floats) -> tuple[Floats, Floats]:
    """Return standard normal values and their weights, for places that are spread evenly from 0 to 1."""
    values = _WIDENING * ndtri(places.clip(1e-9, 1 - 1e-9))
    return values, np.exp(-(values**2) * (1 - _WIDENING**-2) / 2)


def _points(deviation: float) -> int:
    """Return the points that one factor needs. A member's chances turn over within about 0.1 of its logarithm."""
    return math.ceil(5 + 40 * deviation) if deviation else 1


def lattice(first_deviation: float, second_deviation: float, weathers: int) -> Lattice:
    """Return a lattice rule. The answer is steep in the spread, which Gauss–Hermite nodes would not resolve."""
    along, across = _points(first_deviation), _points(second_deviation)
    count = math.ceil(2.5 * (along + across))
    if 1 in (along, across):  # With one factor, no second one smooths the steps between the points.
        count = math.ceil(along * across * min(1 + 4 * first_deviation**2, 2))
    # The errors under different weathers are independent, so each needs fewer points.
    each = max(math.ceil(count / weathers**0.75), min(count, 9))
    weather, place = np.divmod(np.arange(weathers * each), each)
    first, weights = _normal((place + (0.5 + weather * math.sqrt(2)) % 1) / each)
    second = first
    if min(along, across) > 1:
        second, more = _normal((0.5 + (place - (each - 1) / 2) * _GOLDEN + weather * math.sqrt(3)) % 1)
        weights = weights * more
    return Lattice(weights / weathers / np.bincount(weather, weights)[weather], weather, first, second)


class Cube(NamedTuple):
    weights: Floats
    weather: Ints
    reach: Floats  # a standard normal value, as are those of the production and the size
    production: Floats
    place: Floats  # from 0 to 1
    size: Floats


def cube(weathers: int, has_sizes: bool) -> Cube:
    """Return a lattice rule for a fire that may take off. Most of its points have the long reaches that matter."""
    count = _CUBE_POINTS * (1 + has_sizes)
    each = max(math.ceil(count / weathers**0.75), 9)
    weather, index = np.divmod(np.arange(weathers * each), each)
    spread = _WIDENING * ndtri((index + (0.5 + weather * math.sqrt(2)) % 1) / each) + _FARTHER
    weights = np.exp(((spread - _FARTHER) ** 2 / _WIDENING**2 - spread**2) / 2)
    production, place, size = (
        (0.5 + (index - (each - 1) / 2) * step + weather * math.sqrt(shift)) % 1
        for step, shift in zip(_STEPS, (3, 5, 7), strict=True)
    )
    if has_sizes:
        size, more = _normal(size)
        weights = weights * more
    weights = weights / weathers / np.bincount(weather, weights)[weather]
    return Cube(weights, weather, spread, ndtri(production.clip(1e-3, 1 - 1e-3)), place, size)
