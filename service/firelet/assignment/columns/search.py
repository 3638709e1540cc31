"""Who goes where, with a bound on how far that can be from the best.

Prices from the linear programme draw good columns into each fire's pool, and a choice among those is confirmed exactly.
At any prices, the sum of each fire's cheapest column, less the price of the whole supply, bounds every assignment. A
better assignment can use only columns that are near their fire's cheapest, so those are listed, confirmed and tried
too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from firelet.assignment.columns.claims import Claim, with_more
from firelet.assignment.columns.master import Master, Relaxed, Supply
from firelet.assignment.columns.pricing import columns_under, every_column_under, good_columns, ladder, rows_of
from firelet.assignment.orders import Counts
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint

_MOST_ROUNDS = 40
_MOST_SCREENED = 20_000  # columns of a fire, where bounds rule out too few
_NO_GAIN = 1e-10  # of a fire's stake


class Limits(NamedTuple):
    """Counts of work for each fire, which are the same on every machine."""

    enumerated: int  # With no more columns than this, all are confirmed,
    listed: int  # and with no more than this, all are screened.
    screenings: int  # in one listing of the columns under a cut
    confirmations: int
    gap: float  # at which to stop
    nodes: int = 500  # of one choice among whole columns
    choices: int = 6  # rounds of choosing whole columns and confirming them
    slack: float = 0.25  # the share of the gap that one choice of whole columns may leave open


class Solution(NamedTuple):
    picks: list[Counts]
    total: float  # of cost and loss
    bound: float


class Worth(NamedTuple):
    kind: int  # of its group, the one that is best doubled
    saves: float


def column_count(most: Ints) -> float:
    """Return how many columns a fire has, counting those with one more unit of some kind than there is."""
    sizes = most[most > 0] + 1.0
    return math.exp(min(float(np.log(sizes).sum()), 200)) * (1 + float((1 / sizes).sum()))


@dataclass(eq=False)
class Search:
    claims: Sequence[Claim]
    counts: Ints
    limits: Limits
    pools: list[dict[Counts, None]] = field(default_factory=list)
    _complete: set[int] = field(default_factory=set)  # the fires whose pools hold every column
    _screened: set[int] = field(default_factory=set)  # those whose every column has been screened

    def _most(self, claim: Claim, extra: Ints | int = 0) -> Ints:
        return np.asarray((self.counts + extra) * claim.reaches * bool(claim.stake or claim.ground or claim.stays))

    def _seed(self) -> None:
        for fire, claim in enumerate(self.claims):
            most = self._most(claim)
            pool = [(0,) * len(most), *rows_of(ladder(claim, most, np.zeros(len(most))))]
            singles = np.eye(len(most), dtype=np.int64)[most > 0]
            pool += rows_of(singles[:: 1 + len(singles) // 3])
            pool += rows_of(np.eye(len(most), dtype=np.int64)[[kind for kind in claim.ground if most[kind]]])
            is_small = column_count(most) <= self.limits.enumerated
            probes = pool.copy()
            if is_small or column_count(most) <= self.limits.listed:
                self._complete.add(fire)
                for extra in np.vstack([0 * most, np.diag(self._most(claim, 1) > 0)]):
                    pool += product(
                        *(range(count * more, count + 1) for count, more in zip(most + extra, extra, strict=True))
                    )
            self.pools.append(dict.fromkeys(rows_of(np.array(pool))))
            for counts in rows_of(np.array(pool if is_small else probes)):
                claim.loss(counts)
            if not is_small:
                claim.recalibrate()

    def _master(self, supply: Supply, is_hopeful: bool = False) -> Master:
        columns = []
        for pool in self.pools:
            excess = (np.array(list(pool)) - supply.counts).clip(0)
            allowed = (excess <= supply.extra).all(axis=1) & (excess.sum(axis=1) <= 1)
            columns.append([counts for counts, is_allowed in zip(pool, allowed, strict=True) if is_allowed])
        values = [claim.values(of_fire, is_hopeful) for claim, of_fire in zip(self.claims, columns, strict=True)]
        return Master(supply, columns, values)

    def _confirm(self, columns: Sequence[Sequence[Counts]]) -> bool:
        """Compute the exact loss of each column, and return whether any was new."""
        changed = False
        for claim, of_fire in zip(self.claims, columns, strict=True):
            if new := [counts for counts in of_fire if counts not in claim.confirmed]:
                for counts in new:
                    claim.loss(counts)
                claim.recalibrate()
                changed = True
        return changed

    def _generate(self, supply: Supply, rounds: int) -> Relaxed:
        """Add columns until local search finds none that would lower the linear programme."""
        for _ in range(rounds):
            relaxed = self._master(supply).relaxed()
            gain = 0.0
            for fire, claim in enumerate(self.claims):
                most = self._most(claim, supply.extra)
                if fire not in self._complete and most.any():
                    listed = good_columns(claim, most, relaxed.prices, relaxed.used[fire][-1], 8)
                    if new := [counts for counts in listed if counts not in self.pools[fire]]:
                        gain += max(
                            relaxed.levels[fire] - (claim.values(new) + np.array(new) @ relaxed.prices).min(), 0
                        )
                    self.pools[fire].update(dict.fromkeys(listed))
            if gain <= 1e-4 * (relaxed.levels.sum() - relaxed.prices @ supply.counts) and not self._confirm(
                relaxed.used
            ):
                break
        return relaxed

    def _total(self, picks: Sequence[Counts]) -> float:
        return sum(claim.total(counts) for claim, counts in zip(self.claims, picks, strict=True))

    def _excesses(self, master: Master, prices: Floats) -> tuple[list[Floats], Floats, float]:
        """Return how far each column is above its fire's cheapest, those cheapest, and the bound that they give."""
        priced = [
            values + np.array(of_fire) @ prices for of_fire, values in zip(master.columns, master.values, strict=True)
        ]
        least = np.array([of_fire.min() for of_fire in priced])
        whole = float(prices @ master.supply.counts + (prices * master.supply.extra).max(initial=0.0))
        return [of_fire - of_fire.min() for of_fire in priced], least, float(least.sum()) - whole

    def _choose(self, supply: Supply, prices: Floats, best: Solution, width: int, is_hopeful: bool) -> Solution:
        """Return the best choice among each fire's `width` cheapest columns. Its bound holds for the pools alone."""
        bound = 0.0
        for _ in range(self.limits.choices):
            master = self._master(supply, is_hopeful)
            excesses, _, lowest = self._excesses(master, prices)
            left_out = math.inf
            columns = []
            values = []
            for of_fire, worth, excess, pick in zip(master.columns, master.values, excesses, best.picks, strict=True):
                order = excess.argsort(kind="stable")
                near = order[excess[order] <= best.total - lowest]
                left_out = min(left_out, excess[near[width]]) if len(near) > width else left_out
                kept = sorted({0, of_fire.index(pick), *near[:width].tolist()})
                columns.append([of_fire[i] for i in kept])
                values.append(worth[kept])
            ground = [claim.ground for claim in self.claims]
            picks, within = Master(supply, columns, values).whole(
                self.limits.gap * self.limits.slack + 1e-10, ground, self.limits.nodes
            )
            bound = max(min(within, lowest + left_out), lowest)
            if picks is None:
                break
            is_new = self._confirm([[counts] for counts in picks])
            if self._total(picks) < best.total:
                best = Solution(picks, self._total(picks), 0.0)
            if not is_new or (is_hopeful and bound >= best.total * (1 - self.limits.gap)):
                break
        return best._replace(bound=min(bound, best.total))

    def _confirm_near(self, fire: int, prices: Floats, slack: float) -> None:
        """Confirm the most hopeful columns, until none within `slack` of the cheapest is in doubt."""
        claim = self.claims[fire]
        columns = [counts for counts in self.pools[fire] if (np.array(counts) <= self.counts).all()]
        paid = np.array(columns) @ prices
        while (allowed := self.limits.confirmations - len(claim.confirmed)) > 0:
            priced = claim.values(columns, True) + paid
            near = [columns[i] for i in priced.argsort(kind="stable")[: (priced <= priced.min() + slack).sum()]]
            doubtful = [counts for counts in near if counts not in claim.confirmed]
            if not doubtful:
                break
            for counts in doubtful[: min(allowed, 8)]:
                claim.loss(counts)
            claim.recalibrate()

    def _list(self, fire: int, prices: Floats, cuts: Sequence[float]) -> float:
        """Put every column under the first cut that is not too much work into the pool, and give that cut."""
        claim = self.claims[fire]
        most = self._most(claim)
        if fire in self._complete or not most.any():
            return math.inf
        for cut in cuts:
            listed = None if fire in self._screened else columns_under(claim, most, prices, cut, self.limits.screenings)
            if listed is None and np.log(most + 1).sum() <= math.log(_MOST_SCREENED):
                self._screened.add(fire)
                listed = every_column_under(claim, most, prices, cut)
            if listed is not None:
                self.pools[fire].update(dict.fromkeys(listed))
                return cut
        return claim.loss(rows_of(most[None])[0])

    def _prove(self, supply: Supply, best: Solution) -> Solution:
        bound = sum(claim.loss(rows_of(self._most(claim)[None])[0]) for claim in self.claims)
        fires = range(len(self.claims))
        for is_wide in (False, True):
            if bound >= best.total * (1 - self.limits.gap) - 1e-12:
                break
            prices = self._generate(supply, 10).prices
            _, levels, lowest = self._excesses(self._master(supply), prices)
            slack = max(best.total * (1 - self.limits.gap / 2) - lowest, 0.0) * is_wide
            steps = np.array([0, 0.003, 0.01, 0.03, 0.1, 0.3])
            cuts = np.array(
                [self._list(i, prices, [*([levels[i] + slack] * is_wide), *(levels[i] * (1 - steps))]) for i in fires]
            )
            for fire in fires:
                self._confirm_near(fire, prices, slack * (cuts[fire] < math.inf))
            best = self._choose(supply, prices, best, 400, True)
            _, least, lowest = self._excesses(self._master(supply, True), prices)
            beyond = cuts - least  # What the columns that were not listed are above the cheapest, at least.
            unlisted = lowest + (beyond.clip(max=0).sum() if (beyond < 0).any() else beyond.min())
            bound = max(bound, min(best.bound, unlisted))
        return best._replace(bound=min(bound, best.total))

    def with_ground(self, picks: Sequence[Counts]) -> list[Counts]:
        """Leave where they are the units that are out and not moved.

        Then send ground units that would stay at home to the fires that have none, the best pair first.
        """
        left = self.counts - np.sum(picks, axis=0)
        picks = [
            tuple(count + int(left[kind]) * (kind in claim.stays) for kind, count in enumerate(counts))
            for claim, counts in zip(self.claims, picks, strict=True)
        ]
        for pool, counts in zip(self.pools, picks, strict=True):
            pool[counts] = None
        offers = []
        left = self.counts - np.sum(picks, axis=0)
        for fire, (claim, counts) in enumerate(zip(self.claims, picks, strict=True)):
            if claim.lacks_ground(counts) and (kinds := [kind for kind in claim.ground if left[kind] > 0]):
                before, *values = claim.values([counts, *(with_more(counts, kind) for kind in kinds)]).tolist()
                offers += [(value - before, fire, kind) for value, kind in zip(values, kinds, strict=True)]
        for _, fire, kind in sorted(offers):
            if left[kind] > 0 and self.claims[fire].lacks_ground(picks[fire]):
                left[kind] -= 1
                picks[fire] = with_more(picks[fire], kind)
                self.pools[fire][picks[fire]] = None
        return picks

    def _trim(self, picks: Sequence[Counts]) -> list[Counts]:
        pairs = zip(self.claims, picks, strict=True)
        return self.with_ground([claim.needed(counts, _NO_GAIN, range(len(counts))) for claim, counts in pairs])

    def run(self, groups: Sequence[Sequence[int]]) -> tuple[Solution, list[Worth]]:
        """Return the best assignment, and what one more unit of each group of kinds would save."""
        nothing = [(0,) * len(self.counts)] * len(self.claims)
        best = Solution(nothing, self._total(nothing), 0.0)
        if not len(self.counts):
            return best._replace(bound=best.total), []
        self._seed()
        first = self.with_ground(nothing)
        best = Solution(first, self._total(first), 0.0)
        supply = Supply(self.counts, 0 * self.counts)
        best = self._choose(supply, self._generate(supply, _MOST_ROUNDS).prices, best, 30, False)
        checkpoint(0.3)
        best = self._prove(supply, best)
        is_complete = len(self._complete) == len(self.claims)
        others = []
        for done, group in enumerate(groups):
            checkpoint(0.6 + 0.4 * done / len(groups))
            more = Supply(self.counts, np.isin(np.arange(len(self.counts)), group).astype(np.int64))
            other = self._choose(more, self._generate(more, 4).prices, best, 400 if is_complete else 30, is_complete)
            used = np.sum(other.picks, axis=0) > self.counts
            if not used.any():
                best = other._replace(bound=min(best.bound, other.total))
            others.append((int(used.argmax()) if used.any() else group[0], self._total(other.picks)))
        worth = [Worth(kind, max(self._total(best.picks) - total, 0.0)) for kind, total in others]
        picks = self._trim(best.picks)
        return Solution(picks, self._total(picks), best.bound), worth


def search_seconds(fires: Sequence[tuple[Ints, float, float]], limits: Limits, groups: int) -> float:
    """Estimate the time of a run.

    Each fire has the most of each kind, and the times to confirm and to screen a column.
    """
    seconds = (3 + groups) * (costs.COLUMN_CHOICE + costs.COLUMN_CHOICE_FIRE * len(fires))
    for most, exact, rough in fires:
        columns = column_count(most)
        kinds = int(np.count_nonzero(most))
        if columns <= limits.enumerated:
            seconds += (columns + 3) * exact
        elif columns <= limits.listed:
            seconds += 20 * exact + columns * (rough + groups * costs.COLUMN)
        else:
            screenings = min(columns, 4.0 * kinds**2 + 100) * (1 + groups / 8)
            seconds += (20 + kinds) * exact + screenings * rough + (10 + 2 * groups) * (30 + 10 * kinds) * costs.COLUMN
    return float(seconds)
