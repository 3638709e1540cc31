"""The law of the number of births under one schedule, from whichever engine is estimated to be quicker."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Complexes, Floats, Ints
from firelet.common.compiler import brief_kernel
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov.accuracy import Outcome, require_accuracy
from firelet.markov.lattice.engine import Lattice, dot, schedule_seconds
from firelet.markov.model import Fire, Schedule
from firelet.markov.population import Population
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.transform import engine, inversion, moments, steady
from firelet.markov.transform.inversion import Inversion, rounding
from firelet.markov.transform.mesh import SKIPPED, extinction_panels


@brief_kernel
def _in_order(tails: Floats, reached: int, at_once: bool) -> Floats:
    """Put `reached` columns of 1 before the tails, and make the tails monotone.

    Their error is absolute, so far tails come out as ±1e-13 and out of order.
    """
    out = np.ones((len(tails), reached + tails.shape[1]))
    for row in range(len(tails)):
        ceiling = 0.0 if at_once and row == 0 else 1.0
        for column in range(reached, out.shape[1]):
            ceiling = min(ceiling, max(tails[row, column - reached], 0.0))
            out[row, column] = max(ceiling, out[row - 1, column]) if row else ceiling
    return out


def _ahead(rooms: Ints) -> Ints:
    """Return those of the rising rooms that the fire has not used up already."""
    return rooms if len(rooms) and rooms.item(0) > 0 else rooms[rooms.searchsorted(1) :]


@brief_kernel
def _join_terms(start: Floats, durations: Floats, gammas: Floats, latest: float) -> float:
    """Count the terms of multiplying out the series wherever γ changes, up to the time `latest`."""
    runs = 1
    began = 0.0
    for stage in range(1, len(gammas)):
        began += durations[stage - 1]
        is_used = stage < len(gammas) - 1 or latest > began
        runs += is_used and gammas[stage] != gammas[stage - 1]
    active = len(start) - 1
    sizes = 0
    for chance in start:
        sizes += chance > 0
    return (runs - 1) * active * (min(runs, active / 2) + sizes / 3)


@dataclass(frozen=True, eq=False)
class Births:
    """The number of births B at rising times, of which the last may be infinite."""

    fire: Fire
    schedule: Schedule
    times: Floats
    _chosen: dict[bytes, tuple[float, Callable[["Births", Ints], Outcome]]] = field(default_factory=dict)

    @lazy
    def _located(self) -> tuple[Ints, Floats]:
        return self.schedule.locate(self.times)

    @lazy
    def _panels(self) -> Floats:
        return extinction_panels(self.fire.start, *self.schedule.arrays)

    @lazy
    def noise(self) -> float:
        """The rounding error of one sample of the generating function."""
        return rounding(self.fire.most_active, len(self.schedule))

    @lazy
    def join_seconds(self) -> float:
        """Estimated time, per point, of multiplying out the series wherever γ changes."""
        schedule = self.schedule
        return costs.SERIES_JOIN * _join_terms(self.fire.start, schedule.durations, schedule.gammas, self.times[-1])

    @lazy
    def _point_seconds(self) -> float:
        """Estimated time of the generating function at one point."""
        stages = len(self.schedule)
        nodes = len(self._panels) / 3 * engine.ORDER * (1.8 if stages < 30 else 1.1) + stages + 2 * len(self.times)
        per_node = costs.TRANSFORM_NODE + costs.SERIES_TERM * self.fire.most_active
        return nodes * per_node + self.join_seconds

    def _steady_seconds(self, k: float) -> float:
        """Estimate the continued fraction's time per point for a count of k, or infinity if it does not apply."""
        if len(self.schedule) > 1 or self.times[0] < math.inf:
            return math.inf
        drift = abs(self.schedule.betas[0] - 1) / (self.schedule.betas[0] + 1)
        terms = self.fire.most_active + 20 + 36 / math.sqrt(4 * drift**2 + 25 / (k + 1))
        return costs.FRACTION_TERM * terms

    def sample(self, u: Complexes, rows: Ints, marks: Complexes | None = None) -> tuple[Complexes, float]:
        """E[z^j w^B] at w = 1 − u, as an `inversion.Sampler`. `marks` holds z for each point, by default 1."""
        start = self.fire.start
        schedule = self.schedule
        if marks is None and len(schedule) == 1 and self._steady_seconds(6 / u.real.min()) < self._point_seconds:
            return steady.generating_function(start, schedule.betas[0], schedule.gammas[0], u), 0.0
        return self._transform(u, marks, rows, self._panels)

    def sample_burning(self, u: Complexes, marks: Complexes) -> Complexes:
        """Return E[z^j w^B] at the first time, except for a term that does not depend on z and needs the quadrature."""
        return self._transform(u, marks, np.zeros(1, np.int64), self._panels[:0])[0][0, :]

    def burning_within(self, room: int) -> Outcome:
        """Pr{j > 0 and B < room} at each of the finite times, for a room above 0."""
        burning = Population.at(self.fire, self.schedule, self.times).burning

        def sample(u: Complexes, rows: Ints) -> tuple[Complexes, float]:
            ones, zeros = (self._transform(u, np.full(len(u), z), rows, self._panels[:0])[0] for z in (1 + 0j, 0j))
            return ones - zeros + (1 - burning[rows, None]), 0.0  # A fire that is out counts as having no births.

        inverse = Inversion(sample, self.noise)
        beyond = inverse.tails(np.array([room - 1]), np.arange(len(self.times)))[:, 0]
        return Outcome((burning - beyond).clip(0, 1), "transform", inverse.error)

    def _transform(self, u: Complexes, marks: Complexes | None, rows: Ints, panels: Floats) -> tuple[Complexes, float]:
        if self.fire.most_active == 0:
            return np.ones((len(rows), len(u)), np.complex128), 0.0
        stages, elapsed = self._located
        if len(rows) < len(stages):
            stages, elapsed = stages[rows], elapsed[rows]
        batch = WIDTH * max(1, int(costs.BETWEEN_CHECKPOINTS / (WIDTH * self._point_seconds)))
        parts = []
        worst = 0.0
        for first in range(0, len(u), batch):
            checkpoint()
            part = slice(first, first + batch)
            z = u[:0] if marks is None else marks[part]
            values, error = engine.generating_function(
                self.fire.start, self.schedule.arrays, panels, stages, elapsed, u[part], z, self.noise
            )
            parts.append(values)
            worst = max(worst, error)
        return parts[0] if len(parts) == 1 else np.hstack(parts), worst

    def sampling_seconds(self, points: float, k: float) -> float:
        """Estimate the time to sample the generating function at so many points, for about `k` births."""
        return points * min(self._point_seconds, self._steady_seconds(k))

    def band_points(self, k: float) -> float:
        """How many points one band of counts near k is expected to need. Large fires have narrow laws."""
        stretch = inversion.stretch(self.noise)
        root = math.sqrt(self.fire.most_active)
        return min(stretch * min(16 + 2 * root, 28 + root / 4), stretch * k / 2 + WIDTH)

    def transform_seconds(self, rooms: Ints) -> float:
        """Estimate the time of `by_transform`."""
        highest = rooms.item(-1)
        bands = min(len(rooms), 1 + math.log2(highest / rooms.item(0)) * 1.5)
        sums = costs.INVERSION_SUM * len(rooms) * len(self.times)
        return bands * (costs.INVERSION_BAND + self.sampling_seconds(self.band_points(highest), highest)) + sums

    def lattice_seconds(self, rooms: Ints) -> float:
        """Estimate the time of `by_lattice`."""
        room = rooms.item(-1)
        latest = self.times.item(-1)
        seconds = schedule_seconds(room, self.fire.most_active, self.schedule.arrays, latest)
        if len(rooms) == len(self.times) == 1:
            return seconds
        lattice = Lattice(self.fire, room)
        if latest == math.inf:
            if len(self.times) > 1:
                return math.inf
            return seconds + len(rooms) * (costs.LATTICE_THRESHOLD + costs.LATTICE_THRESHOLD_CELL * lattice.cells)
        return seconds + (len(self.times) - 1) * (costs.LATTICE_REPORT + lattice.seconds(0.1, 1.0, 0.0))

    def _quicker(self, rooms: Ints) -> tuple[float, Callable[["Births", Ints], Outcome]]:
        """Return the quicker engine and its time, for rooms above 0.

        It is cached, because planning asks before solving.
        """
        if (key := rooms.tobytes()) not in self._chosen:
            lattice = self.lattice_seconds(rooms)
            transform = self.transform_seconds(rooms)
            self._chosen[key] = (
                (lattice, Births.by_lattice) if lattice < transform else (transform, Births.by_transform)
            )
        return self._chosen[key]

    def seconds(self, rooms: Ints) -> float:
        """Estimated time of `reaching`."""
        rooms = _ahead(rooms)
        return self._quicker(rooms)[0] if len(rooms) else 0.0

    def by_lattice(self, rooms: Ints) -> Outcome:
        """Return the chance of at least each number of births, by uniformization on the lattice."""
        lattice = Lattice(self.fire, int(rooms[-1]))
        schedule = self.schedule
        error = lattice.error(schedule, self.times)
        if self.times[-1] < math.inf:
            laws = lattice.laws(schedule, self.times)
            values = np.array([law.sum(axis=1)[::-1].cumsum()[::-1][rooms + 1] for law in laws])
            return Outcome(values, "lattice", error)
        (law,) = lattice.laws(schedule, schedule.starts[-1:])
        eventual = lattice.eventual(schedule.betas[-1], schedule.gammas[-1])
        # The chance of escape depends on B only through the room that is left, so lower thresholds shift the rows.
        row = [dot(law[1 : room + 1], eventual[-1 - room : -1]) + law[room + 1 :].sum() for room in rooms.tolist()]
        return Outcome(np.array([row]), "lattice", error)

    def by_transform(self, rooms: Ints) -> Outcome:
        """Return the chance of at least each number of births, by inverting their generating function."""
        inverse = Inversion(self.sample, self.noise)
        values = inverse.tails(rooms - 1, np.arange(len(self.times)))
        return Outcome(values, "transform", inverse.error + SKIPPED)

    def reaching(self, rooms: Ints) -> Outcome:
        """Pr{B ≥ room} as [time, room], for rising rooms."""
        ahead = _ahead(rooms)
        if not len(ahead):
            return Outcome(np.ones((len(self.times), len(rooms))), "closed-form", 0.0)
        outcome = self._quicker(ahead)[1](self, ahead)
        values = _in_order(outcome.values, len(rooms) - len(ahead), self.times.item(0) == 0)
        return Outcome(values, outcome.method, require_accuracy(outcome.error))

    def mean(self) -> Floats:
        """E[B]; an infinite time must be the only one."""
        return moments.birth_moments(self.fire.start, self.schedule.arrays, *self._located, False)[0, :]

    def mean_and_sd(self) -> tuple[Floats, Floats]:
        """Return the mean and standard deviation of B at finite times. They are infinite where they overflow."""
        mean, pairs = moments.birth_moments(self.fire.start, self.schedule.arrays, *self._located, True)
        if not np.isfinite(mean[-1]):
            mean = self.mean()
        with np.errstate(over="ignore", invalid="ignore"):
            variance = pairs + mean - mean * mean
        return mean, np.sqrt(np.where(np.isfinite(variance), np.maximum(variance, 0.0), math.inf))

    def moment_seconds(self) -> float:
        """Estimated time of `mean_and_sd`."""
        nodes = moments.ORDER * (1.5 * len(self.schedule) + 10 + min(len(self.times), 30))
        per_node = costs.MOMENT_NODE + costs.MOMENT_TERM * self.fire.most_active
        return nodes * per_node + WIDTH * self.join_seconds
