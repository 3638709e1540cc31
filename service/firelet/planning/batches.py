"""Many schedules for one fire that differ in a few stages, solved together.

On the lattice, the cases are cut at one stage. Each distinct first half is solved forward and each distinct second
half backward, and a case is the product of its two halves: 2n solves for an n × n grid. Where the lattice is too
large for that to pay, each case goes to the transform engine.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import FALSE, kernel
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov import population
from firelet.markov.accuracy import Ledger
from firelet.markov.births import Births
from firelet.markov.lattice.engine import LARGEST_LATTICE, Lattice, schedule_seconds
from firelet.markov.model import FOREVER, Fire, Schedule, Stages
from firelet.markov.population import lineages
from firelet.markov.transform.inversion import rounding
from firelet.markov.transform.moments import birth_moments

DURATION, BETA, GAMMA = range(3)
HELD_BYTES = 100e6


@kernel
def _summaries(start: Floats, base: Floats, stages: Ints, values: Floats, eventual: bool, means: bool) -> Floats:
    """Return, for each schedule of a `ScheduleBatch`, the mean births (if `means`) or the probability of burning.

    Both are taken at the horizon. `start` is the distribution of the starting size, and `base` is the schedule, with
    rows of durations, β and γ and one column for each stage.
    """
    out = np.empty(len(values))
    rows = base.copy()
    schedule = Stages(rows[0], rows[1], rows[2])
    last = rows.shape[1] - (1 if eventual else 2)
    stage = np.full(1, last)
    elapsed = np.empty(1)
    for case in range(len(values)):
        for i in range(len(stages)):
            for column in range(3):
                rows[column, stages[i]] = values[case, i, column]
        elapsed[0] = rows[0, last]
        if means:
            out[case] = birth_moments(start, schedule, stage, elapsed, FALSE)[0, 0]
        else:
            out[case] = lineages(start, schedule, stage, elapsed)[0][0, 0]
    return out


def _subdivide(ids: Ints, column: Floats) -> Ints:
    """Number the cases from 0, in order of `ids` and then of `column`. Cases that are equal in both share a number."""
    if column.min() == column.max():
        return ids
    distinct, ranks = np.unique(column, return_inverse=True)
    return np.asarray(np.unique(ids * len(distinct) + ranks, return_inverse=True)[1])


@dataclass(frozen=True)
class _Half:
    """The varied stages on one side of a cut. Cases that agree in those stages share an id, and so share a solve."""

    ids: Ints
    seconds: float

    @lazy
    def count(self) -> int:
        """How many distinct cases this half has."""
        return int(self.ids.max()) + 1


@dataclass(frozen=True, eq=False)
class ScheduleBatch:
    """`values[case, i]` replaces the (duration, β, γ) of the stage `stages[i]` of `base`. `stages` rises.

    The horizon is the long run if `eventual`, and otherwise the start of the last stage.
    """

    fire: Fire
    base: Schedule
    stages: tuple[int, ...]
    values: Floats
    eventual: bool

    @classmethod
    def repeat(cls, fire: Fire, base: Schedule, stages: list[int], count: int, eventual: bool) -> "ScheduleBatch":
        """Make `count` copies of `base`, for the caller to change through `values`."""
        values = np.array(base.arrays).T[None, stages].repeat(count, axis=0)
        return cls(fire, base, tuple(stages), values, eventual)

    def __len__(self) -> int:
        return len(self.values)

    def schedule(self, case: int) -> Schedule:
        """Return one case's whole schedule."""
        rows = np.array(self.base.arrays)
        rows[:, list(self.stages)] = self.values[case].T
        return Schedule(*rows)

    def _births(self, case: int) -> Births:
        schedule = self.schedule(case)
        return Births(self.fire, schedule, FOREVER if self.eventual else schedule.starts[-1:])

    def _summary(self, means: bool) -> Floats:
        base = np.array(self.base.arrays)
        stages = np.array(self.stages, np.int64)
        batch = max(1, int(costs.BETWEEN_CHECKPOINTS * len(self) / self.summary_seconds(means)))
        parts = []
        for first in range(0, len(self), batch):
            checkpoint()
            parts.append(
                _summaries(self.fire.start, base, stages, self.values[first : first + batch], self.eventual, means)
            )
        return np.concatenate(parts)

    def burning(self, ledger: Ledger) -> Floats:
        """Return each case's chance that the fire is still burning at the end."""
        ledger.note("closed-form", 4 * rounding(self.fire.most_active, len(self.base)))
        return self._summary(False)

    def footprint_mean(self) -> Floats:
        """Return each case's mean footprint at the end."""
        return self.fire.footprint + self._summary(True)

    def summary_seconds(self, means: bool) -> float:
        """Estimated time of `footprint_mean` or of `burning`."""
        if means:
            return len(self) * self._births(len(self) - 1).moment_seconds() / 2
        return len(self) * (
            population.seconds(self.fire, self.schedule(len(self) - 1), 1) + costs.BATCH_SUMMARY_STAGE * len(self.base)
        )

    def _fixed(self, gap: int) -> list[list[float]]:
        """Return the finite, unvaried stages just before the varied stage number `gap`, or after the last."""
        edges = [-1, *self.stages, len(self.base) - 1]
        rows: list[list[float]] = np.array(self.base.arrays).T[edges[gap] + 1 : edges[gap + 1]].tolist()
        return rows

    def _halves(self, lattice: Lattice, forward: bool) -> list[_Half]:
        halves = [_Half(np.zeros(len(self), np.int64), 0.0)]
        for i in range(len(self.stages))[:: 1 if forward else -1]:
            before = halves[-1]
            durations, betas, gammas = self.values[:, i].T
            rates = _subdivide(_subdivide(before.ids, betas), gammas)
            ids = _subdivide(rates, durations)
            beta = float(betas.mean())
            gamma = float(gammas.mean())
            seconds = before.count * sum(lattice.seconds(*stage) for stage in self._fixed(i + (not forward)))
            # Cases with the same rates and different durations continue one solve.
            starts = int(rates.max()) + 1
            solves = int(ids.max()) + 1
            longest = float(durations.max() if solves > starts else durations.mean())
            seconds += solves * (costs.LATTICE_REPORT + lattice.seconds(longest * starts / solves, beta, gamma))
            halves.append(_Half(ids, before.seconds + seconds))
        return halves

    def _cut(self, lattice: Lattice) -> tuple[float, int, _Half, _Half]:
        """Return the quickest place to cut, as (estimated seconds, cut, first half, second half)."""
        firsts = self._halves(lattice, True)
        seconds = self._halves(lattice, False)[::-1]
        options = []
        for cut in range(len(self.stages) + (self.stages[-1] < len(self.base) - 1)):
            first = firsts[cut]
            second = seconds[cut]
            time = first.seconds + second.seconds + len(self) * lattice.nbytes * costs.LATTICE_PRODUCT_BYTE
            time += first.count * sum(lattice.seconds(*stage) for stage in self._fixed(cut))
            fits = min(first.count, second.count) * lattice.nbytes + len(self.stages) * 2 * lattice.nbytes <= HELD_BYTES
            options.append((time if fits else math.inf, cut, first, second))
        return min(options, key=lambda option: option[0])

    def _could_share(self, lattice: Lattice, alone: float) -> bool:
        """Rule out sharing cheaply: the lattice must solve at least one whole schedule, whatever the cut."""
        return schedule_seconds(lattice.room, self.fire.most_active, self.base.arrays, math.inf) < 2 * alone

    def _choose(self, room: int) -> tuple[float, Callable[[Ledger], Floats]]:
        if room <= 0:
            return 0.0, lambda ledger: np.ones(len(self))
        rooms = np.array([room])
        lattice = Lattice(self.fire, room)

        def singly(ledger: Ledger) -> Floats:
            return np.array([ledger.take(self._births(case).reaching(rooms))[0, 0] for case in range(len(self))])

        samples = {0, len(self) // 2, len(self) - 1}
        alone = len(self) * (
            costs.BATCH_SCHEDULE + sum(self._births(case).seconds(rooms) for case in samples) / len(samples)
        )
        if len(self) > 2 and self._could_share(lattice, alone) and lattice.nbytes <= LARGEST_LATTICE and self.stages:
            together, *cut = self._cut(lattice)
            if together < alone:
                return together, lambda ledger: self._together(lattice, ledger, *cut)  # type: ignore[arg-type]
        return alone, singly

    def escape_seconds(self, room: int) -> float:
        """Estimate the time of all the cases' chances of escape, by the quickest method."""
        return self._choose(room)[0]

    def escape(self, room: int, ledger: Ledger) -> Floats:
        """Return Pr{B ≥ room} at the horizon for each case."""
        return self._choose(room)[1](ledger)

    def _walk(self, lattice: Lattice, half: _Half, cut: int, forward: bool) -> Iterator[Floats]:
        """Yield the grid at the cut for each id of `half`, in order, reusing the solves that neighbours share."""
        solve = lattice.forward if forward else lattice.backward
        levels = list(range(cut) if forward else range(len(self.stages) - 1, cut - 1, -1))
        gaps = [self._fixed(i) if forward else self._fixed(i + 1)[::-1] for i in levels]
        gaps.append(self._fixed(cut) if forward else [])
        origin = lattice.initial() if forward else lattice.escaped()
        if not forward and self.eventual and self.stages[-1] < len(self.base) - 1:
            origin = lattice.eventual(self.base.betas[-1], self.base.gammas[-1])

        def through(grid: Floats, gap: int) -> Floats:
            for stage in gaps[gap]:
                grid = solve(grid, *stage)
            return grid

        entries = {0: through(origin, 0)}
        exits = {}
        previous: list[list[float]] = []
        for case in np.unique(half.ids, return_index=True)[1]:
            rows = self.values[case, levels].tolist()
            first = next((level for level, row in enumerate(previous) if row != rows[level]), 0)
            for level in range(first, len(levels)):
                duration, beta, gamma = rows[level]
                if duration == math.inf:
                    checkpoint()
                    exits[level] = lattice.eventual(beta, gamma) if self.eventual else origin
                elif level == first and previous and previous[level][1:] == [beta, gamma]:
                    exits[level] = solve(exits[level], duration - previous[level][0], beta, gamma)
                else:
                    exits[level] = solve(entries[level], duration, beta, gamma)
                entries[level + 1] = through(exits[level], level + 1)
            previous = rows
            yield entries[len(levels)].ravel()

    def _together(self, lattice: Lattice, ledger: Ledger, cut: int, first: _Half, second: _Half) -> Floats:
        sides = [(first, self._walk(lattice, first, cut, True)), (second, self._walk(lattice, second, cut, False))]
        (held, held_grids), (streamed, grids) = sorted(sides, key=lambda side: side[0].count)
        matrix = np.empty((held.count, math.prod(lattice.shape)))
        for row, grid in enumerate(held_grids):
            matrix[row] = grid
        out = np.empty(len(self))
        order = streamed.ids.argsort(kind="stable")
        for cases, grid in zip(np.split(order, np.bincount(streamed.ids).cumsum()[:-1]), grids, strict=True):
            rows = held.ids[cases]
            # einsum, not BLAS: its sums do not depend on the number of threads.
            dense = 2 * len(rows) > len(matrix)
            out[cases] = np.einsum("ij,j", matrix, grid)[rows] if dense else np.einsum("ij,j", matrix[rows], grid)
        worst = np.array(self.base.arrays)
        worst[:, list(self.stages)] = self.values.max(axis=0).T
        ledger.note("lattice", lattice.error(Schedule(*worst), FOREVER) + 1e-14 * min(streamed.count, 2000))
        return out.clip(0, 1)
