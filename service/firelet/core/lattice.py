"""The lattice engine: the joint law of (B, j) below a threshold, forward or backward in time.

With escape absorbing, B < room and j ≤ N + B, so the lattice is finite and nothing is truncated. Uniformization adds
only non-negative terms. A grid is indexed [B + 1, j + 1]: a border of one cell lets the stencil run without tests.
Row `room + 1` is the escape, and column 1 the fires that are out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from firelet.core.compiler import helper, kernel, register_jitable
from firelet.core.control import checkpoint
from firelet.core.emit import WIDTH
from firelet.core.lanes import load, spread, store, total
from firelet.core.lazy import lazy
from firelet.core.model import Fire, Floats, Schedule

_FLOOR = 1e-250  # Added at each step, to keep slow denormal numbers out.
_SECONDS_PER_UPDATE = 4.5e-10
LARGEST_LATTICE = 20e6  # bytes in one grid, where another engine could do the work
_UPDATES_PER_CALL = 3e8


@kernel
def poisson(mean: float) -> Floats:
    """Poisson chances from 0 to where they fall below 1e-17, built outward from the mode: exp(−mean) may underflow."""
    mode = int(mean)
    weights = np.zeros(int(mean + 9 * math.sqrt(mean)) + 20)
    weights[mode] = mass = 1.0
    for n in range(mode, 0, -1):
        weights[n - 1] = weights[n] * n / mean
        mass += weights[n - 1]
        if weights[n - 1] < 1e-17:
            break
    last = mode
    while last + 1 < len(weights) and weights[last] >= 1e-17:
        last += 1
        weights[last] = weights[last - 1] * mean / last
        mass += weights[last]
    for n in range(last + 1):
        weights[n] /= mass
    return weights[: last + 1]


@kernel
def _stencil(columns: int, top: int, beta: float, gamma: float, rate: float, forward: bool) -> Floats:
    """Per column: the weights of the cell itself, of its neighbour by a birth, and of its neighbour by a death."""
    stencil = np.zeros((3, columns))
    stencil[0, 1] = 1.0
    for j in range(1, top + 1):
        stencil[0, j + 1] = max(rate - (beta + 1) * j - gamma, 0.0) / rate
        stencil[1, j + 2 if forward else j + 1] = beta * j / rate
        stencil[2, j if forward else j + 1] = (j + gamma) / rate
    return stencil


@helper
def _step(old: Floats, new: Floats, stencil: Floats, most: int, forward: bool) -> None:
    rows, columns = old.shape
    birth, death = (-columns - 1, 1) if forward else (columns + 1, -1)
    # Down a strip of columns the weights stay in registers; a few rows at a time keep the strip in the cache.
    for first in range(1, rows - 1, 16):
        last = min(first + 16, rows - 1)
        for column in range(1, most + last, WIDTH):
            stay, up, down = load(stencil, column), load(stencil, columns + column), load(stencil, 2 * columns + column)
            for cell in range(max(first, column - most) * columns + column, last * columns, columns):
                value = load(old, cell + birth) * up + _FLOOR
                store(new, cell, value + load(old, cell) * stay + load(old, cell + death) * down)
    if forward:
        for column in range(1, most + rows, WIDTH):
            cell = (rows - 1) * columns + column
            store(new, cell, load(old, cell) + load(old, cell + birth) * load(stencil, columns + column))


@kernel
def _uniformize(
    grid: Floats, most: int, rates: tuple[float, float, float], weights: Floats, forward: bool, probe: Floats
) -> tuple[Floats, Floats]:
    """Σ weights[n]·Pⁿ·grid; and, unless `probe` is empty, the product of each Pⁿ·grid with it."""
    rows, columns = grid.shape
    stencil = _stencil(columns, most + rows - 3, rates[0], rates[1], rates[2], forward)
    old, new, out = grid.copy(), grid.copy(), np.zeros(grid.shape)
    products = np.zeros(len(weights))
    for n in range(len(weights)):
        if n:
            _step(old, new, stencil, most, forward)
            old, new = new, old
        if weights[n] > 0 or probe.size:
            product = spread(0.0)
            for row in range(1, rows):
                for cell in range(row * columns + 1, row * columns + most + row + 1, WIDTH):
                    store(out, cell, load(out, cell) + load(old, cell) * weights[n])
                    if probe.size:
                        product = product + load(old, cell) * load(probe, cell)
            products[n] = total(product)
    return out, products


@kernel
def _adjoint(law: Floats, values: Floats, most: int, rates: tuple[float, float, float], weights: Floats) -> tuple[Floats, float]:
    """`values` taken back through one solve, and the derivative in γ of their product with `law`, in reverse mode."""
    rows, columns = law.shape
    stencil = _stencil(columns, most + rows - 3, rates[0], rates[1], rates[2], True)
    laws = np.zeros((len(weights), rows, columns))
    for row in range(rows):
        for column in range(columns):
            laws[0, row, column] = law[row, column]
    for n in range(1, len(weights) - 1):
        _step(laws[n - 1], laws[n], stencil, most, True)
    stencil = _stencil(columns, most + rows - 3, rates[0], rates[1], rates[2], False)
    old, new, slope = np.zeros(law.shape), np.zeros(law.shape), spread(0.0)
    for n in range(len(weights) - 1, -1, -1):
        _step(old, new, stencil, most, False)
        for row in range(1, rows - 1):
            for cell in range(row * columns + 2, row * columns + most + row + 1, WIDTH):
                slope = slope + load(laws, n * rows * columns + cell) * (load(old, cell - 1) - load(old, cell))
            if weights[n] > 0:
                for cell in range(row * columns + 1, row * columns + most + row + 1, WIDTH):
                    store(new, cell, load(new, cell) + load(values, cell) * weights[n])
        for column in range(columns):
            new[-1, column] = old[-1, column] + values[-1, column] * weights[n]
        old, new = new, old
    return old, total(slope) / rates[2]


@kernel
def _jump_chain(values: Floats, most: int, beta: float, gamma: float) -> None:
    births = np.empty(values.shape[1])
    for j in range(1, len(births)):
        births[j] = beta * j / ((beta + 1) * j + gamma)
    for row in range(len(values) - 2, 0, -1):
        for j in range(1, most + row):
            values[row, j + 1] = births[j] * values[row + 1, j + 2] + (1 - births[j]) * values[row, j]


@kernel
def _mix(products: Floats, means: Floats) -> Floats:
    out = np.zeros(len(means))
    for i in range(len(means)):
        weights = poisson(means[i])
        for n in range(min(len(weights), len(products))):
            out[i] += weights[n] * products[n]
    return out


@register_jitable
def _cells(room: int, most: int) -> float:
    return room * (most + room / 2 + WIDTH)


@register_jitable
def _settling_time(room: int, most: int, beta: float, gamma: float) -> float:
    """A time by which all but 1e-17 of the fires are out or escaped: that takes under `jumps` jumps."""
    jumps = 2 * room + most
    return (jumps + 9 * math.sqrt(jumps) + 40) / (beta + 1 + gamma)


@register_jitable
def _steps(room: int, most: int, duration: float, beta: float, gamma: float) -> float:
    mean = ((beta + 1) * (most + room) + gamma) * min(duration, _settling_time(room, most, beta, gamma))
    return mean + 9 * math.sqrt(mean) + 10


@register_jitable
def _stage_seconds(room: int, most: int, duration: float, beta: float, gamma: float) -> float:
    cells = _cells(room, most)
    if duration == math.inf:
        return 5e-6 + 2.5e-9 * cells
    return 1.5e-5 + _SECONDS_PER_UPDATE * (1.5 if cells > 3e4 else 1) * (cells + 100) * _steps(room, most, duration, beta, gamma)


@kernel
def schedule_seconds(room: int, most: int, schedule: tuple[Floats, Floats, Floats], time: float) -> float:
    """Estimated time of solving a schedule up to `time`; infinite if the lattice is too large."""
    if 8.0 * room * (room + most) > LARGEST_LATTICE:
        return math.inf
    seconds = 4e-5
    for stage in range(len(schedule[0])):
        seconds += _stage_seconds(room, most, min(schedule[0][stage], time), schedule[1][stage], schedule[2][stage])
        if time <= schedule[0][stage]:
            break
        time -= schedule[0][stage]
    return seconds


_NO_PROBE = np.zeros((0, 0))


@dataclass(frozen=True, eq=False)
class Lattice:
    """The states of `fire` with fewer than `room` births."""

    fire: Fire
    room: int

    @lazy
    def top(self) -> int:
        """The largest active size before an escape."""
        return max(self.fire.most_active + self.room - 1, 1)

    @property
    def shape(self) -> tuple[int, int]:
        return self.room + 2, self.top + WIDTH + 4

    @lazy
    def cells(self) -> float:
        return _cells(self.room, self.fire.most_active)

    @lazy
    def nbytes(self) -> int:
        return 8 * math.prod(self.shape)

    @lazy
    def burning(self) -> Floats:
        """1 where a fire can be burning and has not escaped."""
        rows, columns = np.indices(self.shape, sparse=True)
        inside = (rows >= 1) & (rows <= self.room) & (columns >= 2) & (columns <= self.fire.most_active + rows)
        return np.asarray(inside, dtype=np.float64)

    def initial(self) -> Floats:
        law = np.zeros(self.shape)
        law[1, 1 : len(self.fire.start) + 1] = self.fire.start
        return law

    def escaped(self) -> Floats:
        """The value 1 on escape, and 0 elsewhere."""
        values = np.zeros(self.shape)
        values[-1] = 1.0
        return values

    def eventual(self, beta: float, gamma: float) -> Floats:
        """The chance of escape from every state if the rates hold for ever, by one sweep of the jump chain."""
        values = self.escaped()
        _jump_chain(values, self.fire.most_active, beta, gamma)
        return values

    def rate(self, beta: float, gamma: float) -> float:
        return (beta + 1) * self.top + gamma

    def settling_time(self, beta: float, gamma: float) -> float:
        return _settling_time(self.room, self.fire.most_active, beta, gamma)

    def steps(self, duration: float, beta: float, gamma: float) -> float:
        return _steps(self.room, self.fire.most_active, duration, beta, gamma)

    def seconds(self, duration: float, beta: float, gamma: float) -> float:
        """Estimated time of one stage, in either direction."""
        return _stage_seconds(self.room, self.fire.most_active, duration, beta, gamma)

    def error(self, schedule: Schedule, times: Floats) -> float:
        """A bound on rounding, which is the only error: each step perturbs a non-negative sum by a few ulps."""
        spans = np.clip(times[-1] - schedule.starts[:-1], 0, schedule.durations[:-1]).tolist()
        spans.append(max(times[-1] - schedule.starts[-1], 0.0) if times[-1] < math.inf else 0.0)
        steps = sum(map(self.steps, spans, schedule.betas.tolist(), schedule.gammas.tolist()))
        return 1e-13 + 3e-16 * (steps + 30 * len(times) + 2 * self.room + self.top)

    def _pieces(self, duration: float, beta: float, gamma: float, most_steps: float = 2e4) -> Iterator[tuple[float, float]]:
        """(from, length) of pieces of a stage that are short enough for one kernel call each."""
        duration = min(duration, self.settling_time(beta, gamma))
        longest = min(max(_UPDATES_PER_CALL / self.cells, 200), most_steps) / self.rate(beta, gamma)
        count = math.ceil(duration / longest)
        for piece in range(count):
            checkpoint()
            yield piece * duration / count, duration / count

    def _solve(self, grid: Floats, length: float, beta: float, gamma: float, forward: bool, probe: Floats) -> tuple[Floats, Floats]:
        rate = self.rate(beta, gamma)
        return _uniformize(grid, self.fire.most_active, (beta, gamma, rate), poisson(rate * length), forward, probe)

    def forward(self, law: Floats, duration: float, beta: float, gamma: float) -> Floats:
        """The law after a stage."""
        for offset, length in self._pieces(duration, beta, gamma):
            if offset and law[1:-1, 2:].sum() < 1e-17:
                break
            law, _ = self._solve(law, length, beta, gamma, True, _NO_PROBE)
        return law

    def backward(self, values: Floats, duration: float, beta: float, gamma: float) -> Floats:
        """From every state at a stage's start, the expectation of `values` at its end."""
        for _, length in self._pieces(duration, beta, gamma):
            values, _ = self._solve(values, length, beta, gamma, False, _NO_PROBE)
        return values

    def expectations(self, law: Floats, values: Floats, times: Floats, beta: float, gamma: float) -> Floats:
        """The expectation of `values` at many times into a stage, from one solve."""
        out = np.full(len(times), dot(law, values))
        for offset, length in self._pieces(float(times.max()), beta, gamma):
            law, products = self._solve(law, length, beta, gamma, True, values)
            later = times > offset
            out[later] = _mix(products, np.minimum(times[later] - offset, length) * self.rate(beta, gamma))
        return out

    def slopes(self, stages: Sequence[Sequence[float]], values: Floats) -> tuple[float, Floats]:
        """The expectation of `values` after finite stages of (duration, β, γ), and its derivative in each γ."""
        law, visited = self.initial(), []
        for index, (duration, beta, gamma) in enumerate(stages):
            for _, length in self._pieces(duration, beta, gamma, self._stored_steps):
                visited.append((index, law, length))
                law, _ = self._solve(law, length, beta, gamma, True, _NO_PROBE)
        expectation, slopes = dot(law, values), np.zeros(len(stages))
        for index, law, length in reversed(visited):
            checkpoint()
            _, beta, gamma = stages[index]
            rate = self.rate(beta, gamma)
            values, slope = _adjoint(law, values, self.fire.most_active, (beta, gamma, rate), poisson(rate * length))
            slopes[index] += slope
        return expectation, slopes

    @property
    def _stored_steps(self) -> float:
        return min(max(2e7 / self.nbytes, 10), 400)

    def slope_bytes(self, stages: Sequence[Sequence[float]]) -> float:
        pieces = sum(1 + self.steps(*stage) / self._stored_steps for stage in stages)
        return self.nbytes * (pieces + 2 * self._stored_steps + 50)

    def laws(self, schedule: Schedule, times: Floats) -> Iterator[Floats]:
        """The law at each of the rising, finite times."""
        durations, betas, gammas = (array.tolist() for array in schedule.arrays)
        law, stage, done = self.initial(), 0, 0.0
        for target, elapsed in zip(*(array.tolist() for array in schedule.locate(times)), strict=True):
            while stage < target:
                law = self.forward(law, durations[stage] - done, betas[stage], gammas[stage])
                stage, done = stage + 1, 0.0
            law, done = self.forward(law, elapsed - done, betas[stage], gammas[stage]), elapsed
            yield law


def dot(law: Floats, values: Floats) -> float:
    return float(np.einsum("ij,ij->", law, values))
