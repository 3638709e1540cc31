"""The chance that a fire reaches a place, from the chances of its sizes.

Let r = √(area/π). A fire is an ellipse with its place at the rear focus, so that on a bearing θ from its heading it
extends to r·q, where q = L^−1.5/(1 − e·cos θ), L is its length over its breadth and e its eccentricity. What has burned
already is taken as a circle of radius r₀, and the ellipse is laid beyond its edge: a growth of x takes the fire to
r₀ + x·q. Its area is then π·(r₀² + 2·r₀·x·q̄ + x²), where q̄ = L^−0.5 is the mean of q over all bearings.

The shape and the heading are both uncertain. A value is therefore reached at any of many sizes, each with a weight, and
those are shared among the rungs of one ladder of sizes. The searches see the rungs as thresholds with losses.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from firelet.behavior.fbp import length_to_breadth
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.landscape.values import BEARINGS, Value

SHAPE = (math.log(0.8), 0.9)  # the mean and the deviation of ln(L − 1), from 406 US perimeters
USUAL_WIND, USUAL_ERROR = 15.0, 45.0  # km/h, and the median error of the heading in that wind, in degrees
LEAST_ERROR = 15.0
SHAPING_WIND = 20.0  # km/h. Those perimeters have no wind on record, and are taken to have had this one.
LARGEST_GROWTH = 180_000.0  # metres of x, which is ten million hectares
# Steps in the logarithm of distance: of the tables, of the ladder, and of that for a fire whose size is nearly sure.
_FINE, RUNG, CLOSE_RUNG = 0.06, 0.48, 0.16
_LOG_EXTENTS = np.arange(-3.0, 2.05, _FINE)  # ln q
_NEAREST = 10.0  # metres. A smaller gap counts as this.
ANGLES = math.tau * np.arange(BEARINGS) / BEARINGS
_TURNS = (np.arange(BEARINGS)[:, None] - np.arange(BEARINGS)) % BEARINGS


def radius_of(hectares: float) -> float:
    """Return the metres of r for a size."""
    return math.sqrt(1e4 * hectares / math.pi)


def _log_extents(scores: Floats, stretch: float, angles: Floats) -> Floats:
    """Return ln q as [shape, angle], for shapes at these standard normal scores."""
    shapes = 1 + np.exp(SHAPE[0] + stretch + SHAPE[1] * scores)[:, None]
    return np.asarray(-1.5 * np.log(shapes) - np.log1p(-np.sqrt(1 - shapes**-2) * np.cos(angles)))


def _normal(count: int, widest: float) -> tuple[Floats, Floats]:
    scores = np.linspace(-widest, widest, count)
    return scores, np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()


def _shared(positions: Floats, weights: Floats, count: int) -> Floats:
    """Share each weight between the whole positions on either side of its own. What is past the last is lost."""
    positions = positions.clip(0, count).ravel()
    below = positions.astype(np.int64)
    upper = weights.ravel() * (positions - below)
    shared = np.bincount(below, weights.ravel() - upper, count + 2) + np.bincount(below + 1, upper, count + 2)
    return np.asarray(shared[:count], float)


@cache
def _extents_by_turn(stretch: float) -> Floats:
    """Return the chance of each of `_LOG_EXTENTS`, as [sector from the heading, extent]."""
    scores, weights = _normal(57, 3.5)
    within = (np.arange(5) - 2) / 5 * ANGLES[1]
    places = ((_log_extents(scores, stretch, angle + within) - _LOG_EXTENTS[0]) / _FINE for angle in ANGLES)
    count, each = len(_LOG_EXTENTS), np.outer(weights, np.full(5, 0.2))
    return np.array([_shared(place.clip(0, count - 1), each, count) for place in places])


class Course(NamedTuple):
    headings: Floats  # the chance that the fire heads into each sector
    stretch: float = 0.0  # what a strong and steady wind adds to ln(L − 1)


def course_in(toward: Floats, winds: Floats, weights: Floats) -> Course:
    """Return which way a fire heads and how narrow it is, from spans of weather with these weights.

    `toward` is the bearing of a head in each, in degrees, and NaN if unknown. `winds` are in km/h. The error about that
    bearing has a wrapped Cauchy distribution, whose median is 90° in a calm, where every heading is as likely.
    Past `SHAPING_WIND`, L − 1 grows as in the Canadian system with the mean of the winds as vectors.
    """
    winds = np.nan_to_num(winds, nan=USUAL_WIND)
    medians = np.maximum(90 / (1 + (90 / USUAL_ERROR - 1) * winds / USUAL_WIND), LEAST_ERROR)
    tangents = np.tan(np.radians(medians) / 2)
    lengths = np.where(np.isnan(toward), 0.0, (1 - tangents) / (1 + tangents))
    # Its Fourier coefficients are the powers of one complex number.
    first = lengths * np.exp(-1j * np.radians(np.nan_to_num(toward)))
    terms = weights @ np.vander(first, BEARINGS // 2 + 1, increasing=True)
    chances = np.fft.irfft(terms, BEARINGS).clip(0)
    steady = abs(weights @ np.nan_to_num(winds * np.exp(1j * np.radians(toward)))) / weights.sum()
    own, usual = length_to_breadth(np.array([max(steady, SHAPING_WIND), SHAPING_WIND]), is_grass=False) - 1
    return Course(chances / chances.sum(), round(math.log(own / usual) * 20) / 20)


@dataclass(frozen=True, eq=False)
class Reach:
    """How far a fire extends on each bearing, for gaps from its edge between two distances in metres."""

    radius: float  # r₀
    course: Course
    nearest: float
    farthest: float
    rung: float = RUNG

    @lazy
    def log_gaps(self) -> Floats:
        """The logarithms of the gaps that the tables are for."""
        first, last = (math.log(max(gap, _NEAREST)) for gap in (self.nearest, self.farthest))
        return np.arange(first, last + 1.5 * _FINE, _FINE)

    @lazy
    def _log_rungs(self) -> Floats:
        last = min(self.log_gaps[-1] - _LOG_EXTENTS[0], math.log(LARGEST_GROWTH))
        return np.arange(min(self.log_gaps[0] - _LOG_EXTENTS[-1], last), last + 1e-9, self.rung)

    @property
    def hectares(self) -> Floats:
        """The ladder of sizes."""
        scores, weights = _normal(9, 2.6)
        mean_extent = weights @ (1 + np.exp(SHAPE[0] + self.course.stretch + SHAPE[1] * scores)) ** -0.5
        growths = np.exp(self._log_rungs)
        return np.asarray(math.pi * (self.radius**2 + 2 * mean_extent * self.radius * growths + growths**2) / 1e4)

    @lazy
    def _extents(self) -> Floats:
        return np.asarray(self.course.headings[_TURNS] @ _extents_by_turn(self.course.stretch))

    def _on_ladder(self, log_growths: Floats) -> Floats:
        return np.asarray((log_growths - self._log_rungs[0]) / self.rung)

    @lazy
    def _needed(self) -> Floats:
        """The place on the ladder at which a gap is crossed, as [gap, extent]."""
        return self._on_ladder(self.log_gaps[:, None] - _LOG_EXTENTS)

    def chances(self, of_sizes: Floats) -> Floats:
        """Return the chance of crossing each gap as [sector, gap], from that of reaching each size of the ladder."""
        crossed = np.interp(self._needed, np.arange(len(of_sizes) + 1), np.append(of_sizes, 0.0))
        return np.asarray(self._extents @ crossed.T)

    def weights(self, losses: Floats) -> Floats:
        """Return the loss on reaching each size of the ladder, from the losses at each [sector, gap]."""
        return _shared(self._needed, losses.T @ self._extents, len(self._log_rungs))

    def weights_of_outline(self, sectors: Ints, gaps: Floats) -> Floats:
        """Return the chance that each size of the ladder is the first at which the fire touches a line or polygon."""
        scores, shares = _normal(9, 2.6)
        extents = _log_extents(scores, self.course.stretch, ANGLES).clip(_LOG_EXTENTS[0])
        needed = (np.log(np.maximum(gaps, _NEAREST))[:, None] - extents[:, _TURNS[sectors]]).min(axis=1)
        return _shared(self._on_ladder(needed), np.outer(shares, self.course.headings), len(self._log_rungs))

    def contour(self, table: Floats, chance: float) -> Floats:
        """Return the metres from the fire's place at which a table of `chances` falls to this one, in each sector."""
        gaps = [np.interp(-chance, -row, np.exp(self.log_gaps), left=0.0) for row in np.minimum.accumulate(table, 1)]
        return self.radius + np.array(gaps)


@dataclass(frozen=True, eq=False)
class Exposure:
    """The values round one fire. Its ladder begins with the present size, at which those within it are lost."""

    values: Sequence[Value]
    radius: float
    course: Course
    rung: float = RUNG

    @lazy
    def gaps(self) -> Floats:
        """The metres from the fire's edge to each value, which are 0 for one that is within it."""
        return (np.array([value.metres for value in self.values]) - self.radius).clip(0)

    @lazy
    def losses(self) -> Floats:
        """The loss at each value."""
        return np.array([value.loss for value in self.values])

    @lazy
    def _reach(self) -> Reach:
        beyond = self.gaps[self.gaps > 0]
        nearest, farthest = beyond.min(initial=beyond.max(initial=0.0)), beyond.max(initial=0.0)
        return Reach(self.radius, self.course, nearest, farthest, self.rung)

    @property
    def hectares(self) -> Floats:
        """The sizes of fire at which the chance of reaching a value is tabled, from 0."""
        return np.append(0.0, self._reach.hectares)

    @lazy
    def _outlined(self) -> dict[int, Floats]:
        outlines = {i: np.array(value.outline) for i, value in enumerate(self.values) if value.outline and self.gaps[i]}
        return {
            index: self._reach.weights_of_outline(outline[:, 0].astype(np.int64), outline[:, 1] - self.radius)
            for index, outline in outlines.items()
        }

    @lazy
    def _corners(self) -> tuple[Ints, Floats]:
        """The four cells of a table round each point, and their shares, as [corner, value]. Other values have none."""
        log_gaps = self._reach.log_gaps
        sector, turn = np.divmod(np.array([value.bearing for value in self.values]) * BEARINGS / 360, 1)
        places = (np.log(np.maximum(self.gaps, _NEAREST)) - log_gaps[0]) / _FINE
        ring, step = np.divmod(places.clip(0, len(log_gaps) - 1 - 1e-9), 1)
        cells = [(sector + i) % BEARINGS * len(log_gaps) + ring + j for i in (0, 1) for j in (0, 1)]
        is_point = self.gaps > 0
        is_point[list(self._outlined)] = False
        shares = [across * out * is_point for across in (1 - turn, turn) for out in (1 - step, step)]
        return np.array(cells, np.int64), np.array(shares)

    @lazy
    def weights(self) -> Floats:
        """The expected further loss on reaching each size of the ladder."""
        cells, shares = self._corners
        table = np.bincount(cells.ravel(), (shares * self.losses).ravel(), BEARINGS * len(self._reach.log_gaps))
        weights = self._reach.weights(table.reshape(BEARINGS, -1).astype(float))
        weights += sum(self.losses[index] * own for index, own in self._outlined.items())
        return np.append(self.losses[self.gaps == 0].sum(), weights)

    def chances(self, of_sizes: Floats) -> Floats:
        """Return the chance that the fire reaches each value, from that of each size of the ladder."""
        cells, shares = self._corners
        chances = (self._reach.chances(of_sizes[1:]).ravel()[cells] * shares).sum(axis=0) + (self.gaps == 0)
        for index, own in self._outlined.items():
            chances[index] = own @ of_sizes[1:]
        return np.asarray(chances.clip(0, 1))
