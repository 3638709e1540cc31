"""The lattice engine: the joint law of (B, j) below a threshold, forward (eq. 8) or backward in time.

With escape absorbing, B < room and j ≤ N + B, so the lattice is finite and nothing is truncated. Uniformization adds
only non-negative terms. A grid is indexed [B + 1, j + 1]: a border of one cell lets the stencil run without tests.
Row `room + 1` is the escape, and column 1 the fires that are out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.compiler import brief_kernel, register_jitable
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov.lattice import kernels
from firelet.markov.lattice.kernels import Rates
from firelet.markov.model import Fire, Schedule, Stages
from firelet.markov.simd.llvm import WIDTH

_CACHED_CELLS = 3e4
LARGEST_LATTICE = 20e6  # bytes in one grid, where another engine could do the work
_UPDATES_PER_CALL = 3e8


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
        return costs.JUMP_CHAIN + costs.JUMP_CHAIN_CELL * cells
    per_update = costs.LATTICE_UPDATE_OUT_OF_CACHE if cells > _CACHED_CELLS else costs.LATTICE_UPDATE
    return costs.LATTICE_STAGE + per_update * (cells + 100) * _steps(room, most, duration, beta, gamma)


@brief_kernel
def schedule_seconds(room: int, most: int, schedule: Stages, time: float) -> float:
    """Estimated time of solving a schedule up to `time`; infinite if the lattice is too large."""
    if 8.0 * room * (room + most) > LARGEST_LATTICE:
        return math.inf
    seconds = costs.LATTICE_SOLVE
    for stage in range(len(schedule.durations)):
        duration = schedule.durations[stage]
        seconds += _stage_seconds(room, most, min(duration, time), schedule.betas[stage], schedule.gammas[stage])
        if time <= duration:
            break
        time -= duration
    return seconds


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
        """The shape of a law's array, with its margins."""
        return self.room + 2, self.top + WIDTH + 4

    @lazy
    def cells(self) -> float:
        """How many states a fire can be in."""
        return _cells(self.room, self.fire.most_active)

    @lazy
    def nbytes(self) -> int:
        """The bytes of one law."""
        return 8 * math.prod(self.shape)

    @lazy
    def burning(self) -> Floats:
        """1 where a fire can be burning and has not escaped."""
        rows, columns = np.indices(self.shape, sparse=True)
        inside = (rows >= 1) & (rows <= self.room) & (columns >= 2) & (columns <= self.fire.most_active + rows)
        return np.asarray(inside, dtype=np.float64)

    def initial(self) -> Floats:
        """Return the law at the start, when there has been no birth."""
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
        kernels.jump_chain(values, self.fire.most_active, beta, gamma)
        return values

    def rate(self, beta: float, gamma: float) -> float:
        """Return the highest rate of events in any state, at which the chain is uniformized."""
        return (beta + 1) * self.top + gamma

    def settling_time(self, beta: float, gamma: float) -> float:
        """Return a time by which a fire at these rates has all but surely gone out or escaped."""
        return _settling_time(self.room, self.fire.most_active, beta, gamma)

    def steps(self, duration: float, beta: float, gamma: float) -> float:
        """Return about how many steps of the uniformized chain a stage takes."""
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

    def _pieces(
        self, duration: float, beta: float, gamma: float, most_steps: float = 2e4
    ) -> Iterator[tuple[float, float]]:
        """(from, length) of pieces of a stage that are short enough for one kernel call each."""
        duration = min(duration, self.settling_time(beta, gamma))
        longest = min(max(_UPDATES_PER_CALL / self.cells, 200), most_steps) / self.rate(beta, gamma)
        count = math.ceil(duration / longest)
        for piece in range(count):
            checkpoint()
            yield piece * duration / count, duration / count

    def _solve(self, grid: Floats, length: float, beta: float, gamma: float, forward: bool) -> Floats:
        rate = self.rate(beta, gamma)
        return kernels.uniformize(
            grid, self.fire.most_active, Rates(beta, gamma, rate), kernels.poisson(rate * length), forward
        )

    def forward(self, law: Floats, duration: float, beta: float, gamma: float) -> Floats:
        """The law after a stage."""
        for offset, length in self._pieces(duration, beta, gamma):
            if offset and law[1:-1, 2:].sum() < 1e-17:
                break
            law = self._solve(law, length, beta, gamma, True)
        return law

    def backward(self, values: Floats, duration: float, beta: float, gamma: float) -> Floats:
        """From every state at a stage's start, the expectation of `values` at its end."""
        for _, length in self._pieces(duration, beta, gamma):
            values = self._solve(values, length, beta, gamma, False)
        return values

    def expectations(self, law: Floats, values: Floats, times: Floats, beta: float, gamma: float) -> Floats:
        """The expectation of `values` at many times into a stage, from one solve."""
        out = np.full(len(times), dot(law, values))
        rate = self.rate(beta, gamma)
        for offset, length in self._pieces(float(times.max()), beta, gamma):
            law = self._solve(law, length, beta, gamma, True) if offset else law
            products = kernels.step_products(
                law, values, self.fire.most_active, Rates(beta, gamma, rate), len(kernels.poisson(rate * length))
            )
            later = times > offset
            out[later] = kernels.at_times(products, np.minimum(times[later] - offset, length) * rate)
        return out

    def slopes(self, stages: Sequence[Sequence[float]], values: Floats) -> tuple[float, Floats]:
        """The expectation of `values` after finite stages of (duration, β, γ), and its derivative in each γ."""
        law = self.initial()
        visited = []
        for index, (duration, beta, gamma) in enumerate(stages):
            for _, length in self._pieces(duration, beta, gamma, self._stored_steps):
                visited.append((index, law, length))
                law = self._solve(law, length, beta, gamma, True)
        expectation = dot(law, values)
        slopes = np.zeros(len(stages))
        for index, law, length in reversed(visited):
            checkpoint()
            _, beta, gamma = stages[index]
            rate = self.rate(beta, gamma)
            values, slope = kernels.adjoint(
                law, values, self.fire.most_active, Rates(beta, gamma, rate), kernels.poisson(rate * length)
            )
            slopes[index] += slope
        return expectation, slopes

    @property
    def _stored_steps(self) -> float:
        return min(max(2e7 / self.nbytes, 10), 400)

    def slope_bytes(self, stages: Sequence[Sequence[float]]) -> float:
        """Estimate the memory that the slopes through these stages take."""
        pieces = sum(1 + self.steps(*stage) / self._stored_steps for stage in stages)
        return self.nbytes * (pieces + 2 * self._stored_steps + 50)

    def laws(self, schedule: Schedule, times: Floats) -> Iterator[Floats]:
        """The law at each of the rising, finite times."""
        durations, betas, gammas = (array.tolist() for array in schedule.arrays)
        law = self.initial()
        stage = 0
        done = 0.0
        for target, elapsed in zip(*(array.tolist() for array in schedule.locate(times)), strict=True):
            while stage < target:
                law = self.forward(law, durations[stage] - done, betas[stage], gammas[stage])
                stage = stage + 1
                done = 0.0
            law = self.forward(law, elapsed - done, betas[stage], gammas[stage])
            done = elapsed
            yield law


def dot(law: Floats, values: Floats) -> float:
    """Return the mean of each state's value under a law."""
    return float(np.einsum("ij,ij->", law, values))
