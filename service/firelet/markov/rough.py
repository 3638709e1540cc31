"""A quick, rough probability of escape, with its slope in each stage's γ. It steers searches, and is never reported.

At a point w, the values V(j) = E[w^B | j active] follow a tridiagonal equation backward in time:

    −dV(j)/dt = βj·(w·V(j+1) − V(j)) + (j+γ)·(V(j−1) − V(j))

It is kept on a grid of sizes that thins out upward, with V(j±1) from the parabola through three nodes. A step of length
h is L-stable and of second order: c₁·S + c₂·S², with S = (1 − a·h·Q)⁻¹. The slopes are the adjoint of those steps. A
few dozen points w then give the tail of B, by Euler summation. The error is typically a few parts in a thousand.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import helper, kernel
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov.model import Fire, Stages
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.simd.packing import to_slots
from firelet.markov.simd.vectors import SLOT, Lanes, get, join, put, real, reciprocal, spread, total

_A = 1 - math.sqrt(0.5)
_C2 = (1 - _A) / _A
_C1 = 1 - _C2
_ALIAS = 1e-4
_FOREVER = 1e12


class Grid(NamedTuple):
    sizes: Floats  # from 0
    births: Floats  # as [node, 3]: V(j+1) from the nodes below, at and above j
    deaths: Floats  # the same for V(j−1) − V(j)
    start: Floats  # the starting law's weight on each node
    points: Floats  # w, in slots
    weights: Floats  # of 1 − E[w^B] in the tail, in slots


class Steps(NamedTuple):
    """The finite stages, cut into steps."""

    stages: Ints
    shares: Floats  # of the stage's duration

    def where(self, is_wanted: NDArray[np.bool_]) -> "Steps":
        """Return only the wanted steps."""
        return Steps(self.stages[is_wanted], self.shares[is_wanted])


@helper
def _factor(grid: Grid, w: Lanes, beta: float, gamma: float, length: float, factors: Floats) -> None:
    """Eliminate 1 − length·Q. Each node gets three slots: its lower entry, its inverse pivot, and its upper entry."""
    upper = inverse = join(spread(0.0), spread(0.0))
    put(factors, 0, upper)
    put(factors, 1, upper + 1.0)
    put(factors, 2, upper)
    for i in range(1, len(grid.sizes)):
        born = length * beta * grid.sizes[i]
        died = length * (grid.sizes[i] + gamma)
        lower = w * (-born * grid.births[i, 0]) - died * grid.deaths[i, 0]
        inverse = reciprocal(w * (-born * grid.births[i, 1]) + (1 + born - died * grid.deaths[i, 1]) - lower * upper)
        upper = (w * (-born * grid.births[i, 2]) - died * grid.deaths[i, 2]) * inverse
        put(factors, 3 * i, lower * inverse)
        put(factors, 3 * i + 1, inverse)
        put(factors, 3 * i + 2, upper)


@helper
def _solve(factors: Floats, values: Floats, out: Floats, nodes: int) -> None:
    """out = S·values."""
    carried = get(values, 0)
    for i in range(nodes):
        carried = get(values, i) * get(factors, 3 * i + 1) - get(factors, 3 * i) * carried
        put(out, i, carried)
    for i in range(nodes - 2, -1, -1):
        carried = get(out, i) - get(factors, 3 * i + 2) * carried
        put(out, i, carried)


@helper
def _solve_law(factors: Floats, law: Floats, out: Floats, nodes: int) -> None:
    """out = law·S."""
    carried = get(law, 0)
    put(out, 0, carried)
    for i in range(1, nodes):
        carried = get(law, i) - get(factors, 3 * i - 1) * carried
        put(out, i, carried)
    put(out, nodes - 1, carried * get(factors, 3 * nodes - 2))
    for i in range(nodes - 2, -1, -1):
        carried = get(out, i) - get(factors, 3 * i + 3) * carried
        put(out, i, carried * get(factors, 3 * i + 1))


@helper
def _blend(once: Floats, twice: Floats, out: Floats, nodes: int) -> None:
    for i in range(nodes):
        put(out, i, get(once, i) * _C1 + get(twice, i) * _C2)


@helper
def _step_back(factors: Floats, values: Floats, once: Floats, twice: Floats, nodes: int) -> None:
    _solve(factors, values, once, nodes)
    _solve(factors, once, twice, nodes)
    _blend(once, twice, values, nodes)


@helper
def _by_death(grid: Grid, values: Floats, i: int) -> Lanes:
    below, at, above = grid.deaths[i, 0], grid.deaths[i, 1], grid.deaths[i, 2]
    return get(values, i - 1) * below + get(values, i) * at + get(values, i + 1) * above


@helper
def _tail(grid: Grid, values: Floats, block: int) -> float:
    expectation = get(values, 0) * grid.start[0]
    for i in range(1, len(grid.sizes)):
        expectation = expectation + get(values, i) * grid.start[i]
    return float(total(real((1.0 - expectation) * get(grid.weights, block))))


@kernel
def _settled(grid: Grid, values: Floats, beta: float, gamma: float) -> Floats:
    """Carry `values`, indexed [block, slots], back through a stage whose rates hold for ever."""
    nodes = len(grid.sizes)
    out = np.zeros(values.shape)
    factors = np.empty(3 * nodes * SLOT)
    for block in range(len(values)):
        _factor(grid, get(grid.points, block), beta, gamma, _FOREVER, factors)
        _solve(factors, values[block], out[block], nodes)
    return out


@kernel
def _back(grid: Grid, ending: Floats, lengths: Floats, betas: Floats, gammas: Floats) -> tuple[Floats, Floats]:
    """Return the risk for each row of `gammas`, indexed [case, step], and the last case's values at time 0."""
    nodes = len(grid.sizes)
    risks = np.zeros(len(gammas))
    values = ending.copy()
    factors = np.empty(3 * nodes * SLOT)
    work = np.empty((2, nodes * SLOT))
    for case in range(len(gammas)):
        values = ending.copy()
        for block in range(len(values)):
            for step in range(len(lengths) - 1, -1, -1):
                _factor(grid, get(grid.points, block), betas[step], gammas[case, step], _A * lengths[step], factors)
                _step_back(factors, values[block], work[0], work[1], nodes)
            risks[case] += _tail(grid, values[block], block)
    return risks, values


@kernel
def _slopes(grid: Grid, ending: Floats, lengths: Floats, betas: Floats, gammas: Floats) -> tuple[float, Floats]:
    """The risk, and its slope in the γ of each step."""
    nodes = len(grid.sizes)
    steps = len(lengths)
    slopes = np.zeros(steps)
    factors = np.empty((steps, 3 * nodes * SLOT))
    changes = np.empty((steps, 2, nodes * SLOT))  # of the values, by one more death
    work = np.zeros((3, (nodes + 1) * SLOT))
    law, once, twice = work[0], work[1], work[2]
    risk = 0.0
    for block in range(len(ending)):
        values = ending[block].copy()
        for step in range(steps - 1, -1, -1):
            _factor(grid, get(grid.points, block), betas[step], gammas[step], _A * lengths[step], factors[step])
            _step_back(factors[step], values, once, twice, nodes)
            for i in range(1, nodes):
                first = _by_death(grid, once, i)
                put(changes[step, 0], i, first * _C1 + _by_death(grid, twice, i) * _C2)
                put(changes[step, 1], i, first * _C2)
        risk += _tail(grid, values, block)
        for i in range(nodes):
            put(law, i, get(grid.weights, block) * grid.start[i])
        for step in range(steps):
            _solve_law(factors[step], law, once, nodes)
            _solve_law(factors[step], once, twice, nodes)
            _blend(once, twice, law, nodes)
            slope = get(once, 0) * 0.0
            for i in range(1, nodes):
                slope = slope + get(once, i) * get(changes[step, 0], i) + get(twice, i) * get(changes[step, 1], i)
            slopes[step] -= _A * lengths[step] * total(real(slope))
    return risk, slopes


def _parabola(below: Floats, above: Floats, offset: Floats | float) -> Floats:
    """Return three-point interpolation weights at `offset` from a node, given the distances to its two neighbours."""
    first = offset * (offset - above) / (below * (below + above))
    last = offset * (offset + below) / (above * (below + above))
    return np.column_stack([first, 1 - first - last, last])


@dataclass(frozen=True, eq=False)
class Rough:
    """Pr{B ≥ room}, for a room above 0. Twice the `fineness` takes four times as long, for a quarter of the error."""

    fire: Fire
    room: int
    fineness: float = 1.0

    def _sizes(self) -> Floats:
        most = self.fire.most_active
        sizes = [0.0]
        while sizes[-1] <= most + self.room + 1:
            size = sizes[-1]
            sizes.append(size + max(1.0, max(0.5 * math.sqrt(size), 0.12 * (size - 2 * most)) / self.fineness))
        return np.array(sizes)

    def _inversion(self) -> tuple[Floats, Floats]:
        k = self.room - 1
        half = max(k, 1)
        wanted = (10 + 2 * math.sqrt(self.fire.most_active)) * math.sqrt(self.fineness)
        count = min(WIDTH * math.ceil(wanted / WIDTH), half + 1)
        numbers = np.arange(count)
        log_points = math.log(_ALIAS) / (2 * half) + 1j * math.pi * numbers / half
        tapered = min(count - 1, 11)
        taper = bdtrc(numbers - count + tapered, tapered, 0.5) if count <= half else 1 - (numbers == half) / 2
        taper[0] = 0.5
        weights = taper / half * np.exp(-k * log_points) / -np.expm1(log_points)
        return to_slots(np.exp(log_points)), to_slots(np.append(weights, np.zeros(-count % WIDTH)))

    @lazy
    def _grid(self) -> Grid:
        edges = self._sizes()  # The last is past any fire that has not escaped, and its value is 0.
        sizes = edges[:-1].copy()
        above = np.diff(edges)
        below = np.append(1.0, above[:-1])
        active = np.flatnonzero(self.fire.start)
        nearest = np.minimum((sizes + above / 2).searchsorted(active), len(sizes) - 1)
        shares = _parabola(below[nearest], above[nearest], active - sizes[nearest]) * self.fire.start[active, None]
        start = np.bincount((nearest[:, None] + np.arange(3)).ravel(), shares.ravel(), len(sizes) + 2)[1:-1]
        deaths = _parabola(below, above, -1.0) - np.array([0.0, 1.0, 0.0])
        return Grid(sizes, _parabola(below, above, 1.0), deaths, start.astype(float), *self._inversion())

    @property
    def cells(self) -> int:
        """The work of one step."""
        return len(self._grid.sizes) * len(self._grid.points) // SLOT

    def steps(self, stages: Stages) -> Steps:
        """Cut finite stages, given at about their highest rates, into steps.

        Steps lengthen with time and within a stage.
        """
        width = math.sqrt(self.fire.most_active + 6)
        growth = 0.8 / width / self.fineness
        starts = stages.durations.cumsum() - stages.durations
        pace = width * np.sqrt(1 + stages.betas) / (1.6 + 4 * starts / width)
        pace = self.fineness * (np.maximum(pace, width * np.abs(stages.betas - 1)) + stages.gammas / width)
        counts = np.maximum(np.ceil(np.log1p(stages.durations * pace * growth) / math.log1p(growth)), 1).astype(int)
        owners = np.repeat(np.arange(len(counts)), counts)
        lengths = (1 + growth) ** (np.arange(len(owners)) - counts.cumsum()[owners])
        return Steps(owners, lengths / np.bincount(owners, lengths)[owners])

    def ending(self, beta: float, gamma: float, is_eventual: bool) -> Floats:
        """The values at the end of the finite stages. If `is_eventual`, these rates then hold for ever."""
        ones = np.repeat([1.0, 0.0], WIDTH)
        values = np.tile(ones, (len(self._grid.points) // SLOT, len(self._grid.sizes)))
        return _settled(self._grid, values, beta, gamma) if is_eventual else values

    def _stepped(self, stages: Stages, steps: Steps) -> tuple[Floats, Floats, Floats]:
        checkpoint()
        lengths = stages.durations[steps.stages] * steps.shares
        return lengths, stages.betas[steps.stages], stages.gammas.take(steps.stages, axis=-1)

    def before(self, stages: Stages, steps: Steps, ending: Floats) -> Floats:
        """The values at the start of these stages, to serve as the ending of earlier ones."""
        lengths, betas, gammas = self._stepped(stages, steps)
        return _back(self._grid, ending, lengths, betas, gammas[None])[1]

    def risks(self, stages: Stages, steps: Steps, ending: Floats) -> Floats:
        """Return the risk of each case. Here `stages.gammas` is indexed [case, stage]."""
        return _back(self._grid, ending, *self._stepped(stages, steps))[0].clip(0, 1)

    def slopes(self, stages: Stages, steps: Steps, ending: Floats) -> tuple[float, Floats]:
        """Return the rough risk, and its slope with respect to each stage's suppression."""
        risk, slopes = _slopes(self._grid, ending, *self._stepped(stages, steps))
        return min(max(risk, 0.0), 1.0), np.asarray(np.bincount(steps.stages, slopes), float)
