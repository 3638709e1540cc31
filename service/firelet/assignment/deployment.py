"""Units shared among several fires and the starts that are expected, for the least cost and expected loss together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from firelet.assignment.assessment import FirePlan
from firelet.assignment.columns.claims import as_counts
from firelet.assignment.columns.quick import QuickSearch, quick_seconds, worth_of_adding
from firelet.assignment.columns.search import Limits, Search, Worth, column_count, search_seconds
from firelet.assignment.follow_on import FollowOn, Rounds
from firelet.assignment.orders import Counts
from firelet.assignment.shared_fire import SharedFire
from firelet.assignment.whole_days import MOST_ASSIGNMENTS, MOST_TRIED, assignment_count, best_whole_day
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.shifts.shift import Shift

_WHOLE = Limits(enumerated=24, listed=6_000, screenings=0, confirmations=60, gap=0.0)
_QUICK = Limits(enumerated=0, listed=0, screenings=0, confirmations=0, gap=0.018, nodes=30, choices=2, slack=0.5)
MOST_STARTS = 30  # that can be given a team of the reserve
_SELDOM = 0.03  # A start that is less likely than this is given none.


class Kind(NamedTuple):
    name: str
    units: list[int]  # their indices


class Move(NamedTuple):
    unit: int
    origin: int  # the indices of the fires
    destination: int
    units: int


class Reserve(NamedTuple):
    teams: list[Counts]  # for the first start, the second, and so on
    follow_on: list[FollowOn]
    loss: float
    cost: float  # that is expected of sending the teams


class Assignments(NamedTuple):
    picks: list[Counts]  # for each fire, the units that the search chose, without those that are pinned
    plans: list[FirePlan]
    follow_on: dict[int, FollowOn]  # by the index of the fire that is gone on to
    moves: list[Move]
    reserve: Reserve | None
    cost: float
    loss: float
    gap: float
    worth: list[Worth]  # of one more unit of each kind


class _Found(NamedTuple):
    picks: list[Counts]  # the best assignment of units to their first fires
    gap: float
    worth: list[Worth]
    standing: list[Counts]  # the plan as it stands
    margin: float  # the share by which another plan must be better, to replace that


class _Option(NamedTuple):
    picks: list[Counts]  # for the fires, and then for the expected starts
    follow_on: dict[int, FollowOn]
    total: float  # of cost and loss


def start_chances(expected: float, units: int) -> Floats:
    """Return the chances of a first start, of a second, and so on, for those that may get a team.

    Their number is a Poisson count. Nobody knows it beforehand, so each team is set aside for one place in the order.
    """
    chances = np.asarray(pdtrc(np.arange(min(max(units, 1), MOST_STARTS)), expected))
    return chances[: max(int((chances >= _SELDOM).sum()), 1)]


def _is_small(reachable: Sequence[Ints]) -> bool:
    """Whether every set of units can be screened at every fire."""
    return len(reachable) <= 12 and sum(float(np.prod(most + 1.0)) for most in reachable) <= 800


def _is_tiny(reachable: Sequence[Ints]) -> bool:
    """Whether the whole search can be made again for one more unit of each kind."""
    return sum(map(column_count, reachable)) <= 300


def _has_few_ways(reachable: Sequence[Ints]) -> bool:
    """Whether every whole assignment can be listed, so that crews' later fires count in the choice."""
    return _is_small(reachable) and assignment_count(reachable) <= MOST_ASSIGNMENTS


def deployment_seconds(reachable: Sequence[Ints], exact: float, kinds: int) -> float:
    """Estimate the search's time, from the units that can reach each fire and the mean time to solve one fire."""
    ground_units = int(np.max(reachable, axis=0).sum())
    rounds = 20 * exact * min(max(len(reachable) - ground_units / 3, 0), 4 * ground_units)
    if _is_small(reachable):
        fires = [(most, exact, costs.SCREEN_SET) for most in reachable]
        if _has_few_ways(reachable):
            tried = min(assignment_count(reachable) / 6, MOST_TRIED)
            rounds += exact * (sum(float(np.prod(most + 1.0)) for most in reachable) + 4 * tried)
        return rounds / 2 + search_seconds(fires, _WHOLE, kinds if _is_tiny(reachable) else 0)
    return rounds / 2 + quick_seconds(len(reachable), int(np.count_nonzero(reachable, axis=1).mean()), exact)


@dataclass(frozen=True, eq=False)
class Deployment:
    shift: Shift
    fires: Sequence[SharedFire]
    starts: Sequence[SharedFire]  # the first that is expected, the second, and so on
    expected_starts: float
    free: Ints  # how many of each unit are not pinned
    kinds: list[Kind]
    starts_lapsed: float | None = None  # the hour until which starts were expected, if that is past

    @lazy
    def rounds(self) -> Rounds:
        """The crews' ways from one fire on to the next."""
        return Rounds(self.shift, self._all)

    @lazy
    def _all(self) -> list[SharedFire]:
        return [*self.fires, *self.starts]

    @lazy
    def _unstaffed_loss(self) -> float:
        """The expected loss of the starts that come after the last one with a team."""
        later = self.expected_starts - sum(start.chance for start in self.starts)
        return max(later, 0.0) * self.starts[0].assessment.loss(self.starts[0].unaided) if self.starts else 0.0

    @lazy
    def _fixed_loss(self) -> float:
        return self._unstaffed_loss + sum(fire.least_loss for fire in self._all)

    def _search(self) -> _Found:
        fires, free = self._all, self.free
        claims = [fire.claim for fire in fires]
        standing = [as_counts(fire.stays) for fire in fires]
        groups = [kind.units for kind in self.kinds]
        reachable = [free * claim.reaches for claim in claims]
        worth: list[Worth] = []
        if _is_small(reachable):
            search = Search(claims, free, _WHOLE)
            best, worth = search.run(groups if _is_tiny(reachable) else [])
        else:
            search = quick = QuickSearch(claims, free, _QUICK, fixed=self._fixed_loss)
            best = quick.improve(standing)
        worth = worth or [worth_of_adding(claims, best.picks, group) for group in groups]
        gap = max(best.total - best.bound, 0.0) / (best.total + self._fixed_loss or 1.0)
        standing = search.with_ground(standing) if len(free) else standing
        return _Found(best.picks, gap, worth, standing, search.limits.gap + 1e-9)

    def _with_rounds(self, picks: Sequence[Counts]) -> _Option:
        follow_on = self.rounds.plan(picks)
        total = self._fixed_loss + sum(fire.claim.total(counts) for fire, counts in zip(self._all, picks, strict=True))
        for index, crew in follow_on.items():
            fire = self._all[index]
            without = fire.outcome(fire.with_pinned(picks[index]))
            total -= fire.chance * (fire.assessment.loss(without) - fire.assessment.loss(crew.outcome))
        return _Option(list(picks), follow_on, total)

    def _moves(self, picks: Sequence[Counts]) -> list[Move]:
        sent = [fire.with_pinned(counts) for fire, counts in zip(self.fires, picks, strict=False)]
        return [
            Move(unit, origin, destination, counts[unit])
            for origin, fire in enumerate(self.fires)
            for unit in np.flatnonzero(fire.here).tolist()
            for destination, counts in enumerate(sent)
            if destination != origin and counts[unit]
        ]

    def _choose(self) -> tuple[_Found, _Option]:
        found = self._search()
        best = self._with_rounds(found.picks)
        if len(self.free) and _has_few_ways([self.free * fire.reaches for fire in self._all]):
            picks, left = best_whole_day(
                self.rounds, self.free, found.picks, lambda picks: self._with_rounds(picks).total - self._fixed_loss
            )
            best = self._with_rounds(picks)
            found = found._replace(gap=left / (best.total or 1.0))
        if best.picks != found.standing and any(fire.stays.any() for fire in self.fires):
            standing = self._with_rounds(found.standing)
            if standing.total <= best.total * (1 + found.margin):
                return found, standing
        return found, best

    def find_best_assignments(self) -> Assignments:
        """Return the plan with the least cost plus loss, or the standing one if that is all but as good."""
        found, best = self._choose()
        picks, follow_on = best.picks, best.follow_on
        plans = []
        for index, (fire, counts) in enumerate(zip(self._all, map(np.array, picks), strict=True)):
            sent, crew = fire.with_pinned(counts), follow_on.get(index)
            plans.append(
                fire.plan(sent, crew.outcome, [crew.group]) if crew else fire.plan(sent, fire.outcome(sent), [])
            )
        chances = np.array([fire.chance for fire in self._all])
        losses = chances * [plan.assessment.loss(plan.outcome) for plan in plans]
        spent = chances * [sum(unit.cost * unit.count for unit in plan.ordered) for plan in plans]
        count = len(self.fires)
        reserve = None
        if self.starts:
            later = [crew for index, crew in sorted(follow_on.items()) if index >= count]
            reserve = Reserve(picks[count:], later, losses[count:].sum() + self._unstaffed_loss, spent[count:].sum())
        return Assignments(
            picks[:count],
            plans[:count],
            {index: crew for index, crew in follow_on.items() if index < count},
            self._moves(picks),
            reserve,
            cost=float(spent[:count].sum()),
            loss=float(losses.sum()) + self._unstaffed_loss,
            gap=found.gap if found.gap > 1e-8 else 0.0,
            worth=found.worth,
        )
