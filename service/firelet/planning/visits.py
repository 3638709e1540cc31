"""Computes one fire's risks, exactly and roughly, for any set of resources that a dispatch could send to it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from firelet.assignment.columns.claims import Claim
from firelet.assignment.orders import Counts
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.markov.accuracy import Ledger
from firelet.markov.model import Ensemble, Schedule
from firelet.markov.outlook import mix
from firelet.markov.rough import Rough
from firelet.planning.batches import GAMMA, ScheduleBatch
from firelet.planning.rough_plans import finite_stages


@dataclass(frozen=True)
class Visit:
    """What one resource of a kind does at one fire."""

    kind: int
    gamma: float
    arrival: float
    departure: float


@dataclass(frozen=True, eq=False)
class Visited:
    """`visits` are in order of arrival, so that neighbouring entries of a table share their early stages."""

    ensemble: Ensemble
    rooms: Sequence[int]
    losses: Floats
    visits: Sequence[Visit]
    prices: Floats  # the cost of sending one resource of each kind
    ledger: Ledger = field(default_factory=Ledger)
    _known: dict[Counts, Floats] = field(default_factory=dict)

    @lazy
    def kinds(self) -> list[int]:
        """The kinds of unit that can reach this fire."""
        return [visit.kind for visit in self.visits]

    @lazy
    def ahead(self) -> Floats:
        """The losses that can still be prevented."""
        return np.asarray(self.losses * (np.array(self.rooms) > 0) * (self.ensemble.fire.most_active > 0))

    @lazy
    def starts(self) -> Floats:
        """The start times of the stages, after they are cut at each arrival and departure."""
        events = [time for visit in self.visits for time in (visit.arrival, visit.departure) if time < math.inf]
        return np.unique(np.concatenate([self.ensemble.schedules[0].starts, events]))

    def _cut(self, base: Schedule, starts: Floats) -> Schedule:
        stages = base.starts.searchsorted(starts, "right") - 1
        return Schedule(np.append(np.diff(starts), math.inf), base.betas[stages], base.gammas[stages])

    @lazy
    def _added(self) -> Floats:
        """The rate that one resource adds, indexed [visit, stage]."""
        rates = [
            visit.gamma * ((visit.arrival <= self.starts) & (self.starts < visit.departure)) for visit in self.visits
        ]
        return np.array(rates).reshape(-1, len(self.starts))

    def cases(self, sent: Ints, member: int) -> ScheduleBatch:
        """The schedule for each row of `sent`, which counts the resources of each visit."""
        base = self.ensemble.schedules[member]
        used = self._added[sent.any(axis=0)]
        is_kept = np.isin(self.starts, base.starts) | np.diff(used, prepend=0.0).any(axis=0)
        varied = np.flatnonzero(used[:, is_kept].any(axis=0))
        schedule = self._cut(base, self.starts[is_kept])
        cases = ScheduleBatch.repeat(self.ensemble.fire, schedule, varied.tolist(), len(sent), True)
        for counts, rates in zip(sent.T, self._added[:, is_kept][:, varied], strict=True):
            cases.values[:, :, GAMMA] += counts[:, None] * rates
        return cases

    def risks(self, sent: Ints, ledger: Ledger) -> Floats:
        """Return the probabilities of escape, indexed [member, threshold, row of `sent`]."""
        members = (self.cases(sent, member) for member in range(len(self.ensemble.weights)))
        return np.array([[cases.escape(room, ledger) for room in self.rooms] for cases in members])

    def seconds(self, sent: Ints) -> float:
        """Estimated time of `risks`."""
        solving = sum(map(self.cases(sent, 0).escape_seconds, self.rooms))
        return len(self.ensemble.weights) * (costs.DISPATCH_MEMBER + costs.DISPATCH_ENTRY * len(sent) + solving)

    def members(self, counts: Counts) -> Floats:
        """Return the probabilities of escape with `counts` resources of each kind, indexed [member, threshold]."""
        if counts not in self._known:
            self._known[counts] = self.risks(np.array([counts], np.int64)[:, self.kinds], self.ledger)[:, :, 0]
        return self._known[counts]

    def escapes(self, counts: Counts) -> Floats:
        """Return the chance of each threshold with these units, over all the members."""
        return mix(self.ensemble.weights, self.members(counts)).clip(0, 1)

    @lazy
    def _varied(self) -> int:
        """How many stages come before the last arrival or departure."""
        return int(np.flatnonzero(np.diff(self._added, prepend=0.0).any(axis=0)).max(initial=0))

    def _screen(self, base: Schedule, room: int) -> Callable[[Floats], Floats]:
        """Return a rough risk function. The stages after the last change are solved once for each rate that remains."""
        schedule = self._cut(base, self.starts)
        rough = Rough(self.ensemble.fire, room, 1.3)
        typical = min(self._added.max(initial=0.0) * 3, 2.0 * self.ensemble.fire.most_active)
        finite = finite_stages(schedule)
        steps = rough.steps(finite._replace(gammas=finite.gammas + typical * self._added[:, :-1].any(axis=0)))
        early, late = (steps.where(flags) for flags in (steps.stages < self._varied, steps.stages >= self._varied))

        @lru_cache(64)
        def ending(staying: float) -> Floats:
            last = rough.ending(schedule.betas[-1], schedule.gammas[-1] + staying, True)
            return rough.before(finite._replace(gammas=finite.gammas + staying), late, last)

        def risks(rates: Floats) -> Floats:
            out = np.empty(len(rates))
            for staying in np.unique(rates[:, -1]).tolist():
                rows = rates[:, -1] == staying
                gammas = finite.gammas[: self._varied] + rates[rows, :-1]
                out[rows] = rough.risks(finite._replace(gammas=gammas), early, ending(staying))
            return out

        return risks

    @lazy
    def _screens(self) -> list[tuple[float, Callable[[Floats], Floats]]]:
        members = list(zip(self.ensemble.weights, self.ensemble.schedules, strict=True))
        steps = [(room, loss) for room, loss in zip(self.rooms, self.ahead, strict=True) if loss]
        return [(weight * loss, self._screen(base, room)) for weight, base in members for room, loss in steps]

    def screen_seconds(self) -> float:
        """Estimate the time of one rough solve."""
        is_staying = self._added[:, -1].any()
        steps = 12 + (len(self.starts) if is_staying else self._varied)
        cells = sum(Rough(self.ensemble.fire, room, 1.3).cells for room in self.rooms if room > 0)
        return len(self.ensemble.weights) * (costs.ROUGH_CELL * steps * cells + costs.ROUGH_SOLVE * is_staying)

    @lazy
    def claim(self) -> Claim:
        """The fire as the search among many fires sees it."""
        profiles = np.zeros((len(self.prices), self._varied + 1))
        profiles[self.kinds] = self._added[:, : self._varied + 1]
        return Claim(
            reaches=np.asarray(profiles.any(axis=1), np.int64),
            costs=self.prices,
            stake=float(self.ahead.sum()),
            exactly=lambda counts: float(self.ahead @ self.escapes(counts)),
            profiles=profiles,
            screen=lambda rates: sum(
                (weight * screen(rates) for weight, screen in self._screens), np.zeros(len(rates))
            ),
        )
