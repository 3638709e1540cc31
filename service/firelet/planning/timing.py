"""When suppression may leave, and how late it may come. Both risks are the eventual chance of escape."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.markov import population
from firelet.markov.accuracy import Ledger
from firelet.markov.births import Births
from firelet.markov.lattice.engine import LARGEST_LATTICE, Lattice, schedule_seconds
from firelet.markov.model import FOREVER, Ensemble, Schedule
from firelet.markov.outlook import Outlook, mix
from firelet.markov.population import Population
from firelet.markov.transform.moments import births_to_come
from firelet.planning.batches import DURATION, GAMMA, ScheduleBatch
from firelet.planning.roots import boundary, bracket

_LATEST = 1e12
_ROOT_EVALUATIONS = 14


def _with_stay(base: Schedule, duration: float, gamma: float) -> Schedule:
    """Insert a spell of suppression before the last stage of `base`, in that stage's weather."""
    return Schedule.of(
        [*np.array(base.arrays).T[:-1], (duration, base.betas[-1], gamma), (math.inf, base.betas[-1], 0.0)]
    )


@dataclass(frozen=True, eq=False)
class _Timing:
    ensemble: Ensemble
    threshold: int
    ledger: Ledger

    @property
    def _room(self) -> int:
        return self.threshold - self.ensemble.fire.footprint

    def _outlook(self, schedules: list[Schedule]) -> Outlook:
        return Outlook(Ensemble(self.ensemble.fire, tuple(schedules), self.ensemble.weights), FOREVER, self.ledger)

    def _risk(self, schedules: list[Schedule]) -> float:
        return float(mix(self.ensemble.weights, self._outlook(schedules).escape([self.threshold]))[0, 0])

    def _schedule(self, base: Schedule, gamma: float, time: float) -> Schedule:
        raise NotImplementedError

    def _lowest_risk(self, gamma: float) -> float:
        """Return the lowest risk that this rate can give at any timing."""
        raise NotImplementedError

    def risk(self, gamma: float, time: float) -> float:
        """Return the chance of ever escaping, with this suppression and this time."""
        return self._risk([self._schedule(base, gamma, time) for base in self.ensemble.schedules])

    def single_seconds(self, gamma: float, time: float) -> float:
        """Estimated time of one risk."""
        births = Births(self.ensemble.fire, self._schedule(self.ensemble.schedules[0], gamma, time), FOREVER)
        return len(self.ensemble.weights) * (costs.TIMING_RISK + births.seconds(np.array([self._room])))

    def search_seconds(self, gammas: Floats, time: float, target: float) -> float:
        """Estimate the time of one rate's search, which ends at once if the target is already met or out of reach."""
        single = self.single_seconds(float(gammas.mean()), time)
        searched = 0.2
        if 4 * single < costs.WHILE_PLANNING:
            if self.risk(0.0, 0.0) <= target:
                return single / 3
            searched = float(
                np.mean([self._lowest_risk(gamma) <= target for gamma in np.quantile(gammas, [0.17, 0.5, 0.83])])
            )
        return single * (1.5 + _ROOT_EVALUATIONS * searched)


class Removal(_Timing):
    """Suppression works for a while at the start of each schedule's last stage, and then leaves."""

    def _schedule(self, base: Schedule, gamma: float, time: float) -> Schedule:
        return _with_stay(base, time, gamma)

    def _lowest_risk(self, gamma: float) -> float:
        bases = self.ensemble.schedules
        return self._risk([Schedule(base.durations, base.betas, np.append(base.gammas[:-1], gamma)) for base in bases])

    @lazy
    def _lattice(self) -> Lattice:
        return Lattice(self.ensemble.fire, max(self._room, 1))

    def _lattice_seconds(self, gammas: Floats, durations: Floats) -> float:
        if self._room <= 0 or self._lattice.nbytes > LARGEST_LATTICE:
            return math.inf
        total = 0.0
        for base in self.ensemble.schedules:
            stage = (float(durations.max()), float(base.betas[-1]), float(gammas.mean()))
            total += schedule_seconds(self._room, self.ensemble.fire.most_active, base.arrays, math.inf)
            total += len(gammas) * (
                1.5 * self._lattice.seconds(*stage)
                + costs.LATTICE_READING_STEP * len(durations) * self._lattice.steps(*stage)
            )
        return total

    def _single_seconds(self, gammas: Floats, durations: Floats) -> float:
        return len(gammas) * len(durations) * self.single_seconds(float(gammas.mean()), float(durations.mean()))

    def seconds(self, gammas: Floats, durations: Floats) -> float:
        """Estimate the time of a grid of rates and durations."""
        fire = self.ensemble.fire
        schedule = _with_stay(self.ensemble.schedules[0], float(durations.max()), float(gammas.max()))
        means = Births(fire, schedule, durations).moment_seconds() + population.seconds(fire, schedule, len(durations))
        escapes = min(self._lattice_seconds(gammas, durations), self._single_seconds(gammas, durations))
        return escapes + len(gammas) * len(self.ensemble.weights) * (costs.REMOVAL_ROW + means)

    def escape(self, gammas: Floats, durations: Floats) -> Floats:
        """Return the risks as [member, γ, duration].

        On the lattice, one solve (eq. 10) serves every duration of a rate.
        """
        out = np.empty((len(self.ensemble.weights), len(gammas), len(durations)))
        if self._single_seconds(gammas, durations) < self._lattice_seconds(gammas, durations):
            for row, column in product(range(len(gammas)), range(len(durations))):
                schedules = [_with_stay(base, durations[column], gammas[row]) for base in self.ensemble.schedules]
                out[:, row, column] = self._outlook(schedules).escape([self.threshold])[:, 0, 0]
            return out
        for member, base in enumerate(self.ensemble.schedules):
            beta = float(base.betas[-1])
            (law,) = self._lattice.laws(base, base.starts[-1:])
            values = self._lattice.eventual(beta, 0.0)
            out[member] = [self._lattice.expectations(law, values, durations, beta, gamma) for gamma in gammas.tolist()]
            self.ledger.note("lattice", self._lattice.error(_with_stay(base, durations.max(), gammas.max()), FOREVER))
        return out.clip(0, 1)

    def footprint_mean(self, gammas: Floats, durations: Floats) -> Floats:
        """Return the final means as [γ, duration]: the mean at removal, plus β/(1−β) for each firelet still burning."""
        fire = self.ensemble.fire
        distinct, places = np.unique(durations, return_inverse=True)
        members = np.full(
            (len(self.ensemble.weights), len(gammas), len(distinct)), math.inf if fire.most_active else 0.0
        )
        for member, base in enumerate(self.ensemble.schedules):
            if (beta := base.betas[-1]) < 1:
                for row, gamma in enumerate(gammas):
                    schedule = _with_stay(base, 2 * distinct[-1] + 1, gamma)
                    times = base.starts[-1] + distinct
                    members[member, row] = Births(fire, schedule, times).mean()
                    if beta > 0:
                        members[member, row] += births_to_come(beta, Population.at(fire, schedule, times).mean)
        return fire.footprint + mix(self.ensemble.weights, members)[:, places]

    def earliest(self, gamma: float, target: float) -> tuple[float, float]:
        """Return the shortest stay that meets the target and its risk, or infinity and the risk of staying for ever."""
        if (risk := self.risk(gamma, 0.0)) <= target:
            return 0.0, risk
        floor = self._lowest_risk(gamma)
        span = bracket(lambda time: self.risk(gamma, time) <= target, 1.0, _LATEST) if floor < target else None
        if span is None:
            return math.inf, floor
        duration = boundary(lambda time: self.risk(gamma, time), target, span[1], span[0])
        return duration, self.risk(gamma, duration)


class Delay(_Timing):
    """More suppression arrives after a delay, and stays."""

    def _cases(self, base: Schedule, gammas: Floats, delays: Floats) -> Iterator[tuple[ScheduleBatch, Floats]]:
        """For each stage in which some delays end, yield their cases in [γ, delay] order and a mask of those delays."""
        stages, elapsed = base.locate(delays)
        for stage in np.unique(stages).tolist():
            chosen = stages == stage
            split = Schedule(*(np.insert(array, stage, array[stage]) for array in base.arrays))
            cases = ScheduleBatch.repeat(
                self.ensemble.fire, split, list(range(stage, len(split))), len(gammas) * chosen.sum(), True
            )
            values = cases.values.reshape(len(gammas), chosen.sum(), -1, 3)
            values[:, :, 0, DURATION] = elapsed[chosen]
            values[:, :, 1, DURATION] -= elapsed[chosen]
            values[:, :, 1:, GAMMA] += gammas[:, None, None]
            yield cases, chosen

    def seconds(self, gammas: Floats, delays: Floats) -> float:
        """Estimate the time of a grid of rates and delays."""
        base = self.ensemble.schedules[0]
        if len(base) * len(np.unique(base.locate(delays)[0])) > 300:  # Too many parts to estimate one by one.
            return len(gammas) * len(delays) * self.single_seconds(float(gammas.mean()), 1.0)
        return len(self.ensemble.weights) * sum(
            costs.DELAY_STAGE + costs.BATCH_CUT_STAGE * len(base) + cases.escape_seconds(self._room)
            for cases, _ in self._cases(base, gammas, delays)
        )

    def escape(self, gammas: Floats, delays: Floats) -> Floats:
        """Return the risks as [member, γ, delay]."""
        out = np.empty((len(self.ensemble.weights), len(gammas), len(delays)))
        for member, base in enumerate(self.ensemble.schedules):
            for cases, chosen in self._cases(base, gammas, delays):
                out[member][:, chosen] = cases.escape(self._room, self.ledger).reshape(len(gammas), -1)
        return out

    def _schedule(self, base: Schedule, gamma: float, time: float) -> Schedule:
        return next(self._cases(base, np.array([gamma]), np.array([time])))[0].schedule(0)

    def _lowest_risk(self, gamma: float) -> float:
        return self.risk(gamma, 0.0)

    def latest(self, gamma: float, target: float) -> tuple[float, float]:
        """Return the longest delay that meets the target, and its risk.

        The delay is NaN if even an immediate arrival misses the target, and infinite if no suppression is needed.
        """
        if (unaided := self._risk(list(self.ensemble.schedules))) <= target:
            return math.inf, unaided
        if (at_once := self._lowest_risk(gamma)) > target:
            return math.nan, at_once
        span = bracket(lambda delay: self.risk(gamma, delay) > target, 1.0, _LATEST)
        delay = boundary(lambda time: self.risk(gamma, time), target, *span) if span else _LATEST
        return delay, self.risk(gamma, delay)
