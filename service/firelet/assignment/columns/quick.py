"""Who goes where on a large day, within a count of work that an officer can wait for.

It draws columns by prices as `search` does, but proves nothing by listing them. The bound is that of the linear
programme, less what each fire's local search and the screen's measured errors leave open.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from firelet.assignment.columns.claims import Claim, as_counts, with_more
from firelet.assignment.columns.master import Demand, Master, Relaxed, Supply
from firelet.assignment.columns.pricing import ladder, neighbours, rows_of
from firelet.assignment.columns.search import Search, Solution, Worth
from firelet.assignment.orders import Counts
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint

_PROBES = 3  # columns of each fire that are confirmed at the start, to correct the screen
_ROUNDS = 8
_ATTEMPTS = 3  # at choosing whole columns and closing the gap
_SETTLINGS = 6  # rounds of confirming columns at new prices, before each of those
_DOUBT = 0.6  # the share of the gap that the screen may leave open
_STEPS = 4  # of one local search
_PROMISING = 4  # units that are tried in exchange for each one that a fire has
_KEPT = 6  # columns of one local search
_OFFERED = 2  # of the units at home, to each fire
_WIDTH = 10  # columns of each fire in a choice


def _explore(claim: Claim, most: Ints, prices: Floats, starts: Sequence[Counts]) -> list[Counts]:
    """Return the cheapest columns that a short local search sees, from the best of `starts`."""
    seen: dict[Counts, float] = {}

    def priced(counts: Ints) -> Floats:
        values = claim.likely(counts) + counts @ (prices + claim.costs)
        seen.update(zip(rows_of(counts), values.tolist(), strict=True))
        return np.asarray(values)

    priced(np.array(starts))
    visited: set[Counts] = set()
    while (here := min(seen, key=seen.__getitem__)) not in visited and len(visited) < _STEPS:
        visited.add(here)
        near = neighbours(np.array(here), most, 0)
        ranked = near[priced(near).argsort(kind="stable")] - here
        more = ranked[(ranked >= 0).all(axis=1) & ranked.any(axis=1)][:_PROMISING]
        fewer = ranked[ranked.sum(axis=1) == -1][:_PROMISING]
        if len(more):
            exchanges = (more[:, None] + fewer).reshape(-1, len(most))
            priced((np.vstack([exchanges, more.cumsum(axis=0), fewer.cumsum(axis=0)]) + here).clip(0, most))
    return sorted(seen, key=seen.__getitem__)[:_KEPT]


@dataclass(eq=False)
class QuickSearch(Search):
    fixed: float = 0.0  # the loss that no assignment changes, which counts in the gap

    def _demand(self) -> Demand:
        """Unless every fire has a ground unit, one of them has all that could reach it in use."""
        needy = [list(claim.ground) for claim in self.claims if claim.ground]
        kinds = np.isin(np.arange(len(self.counts)), [kind for ground in needy for kind in ground]).astype(np.int64)
        return Demand(kinds, min([len(needy), *(int(self.counts[ground].sum()) for ground in needy)]))

    def _master(self, supply: Supply, is_hopeful: bool = False) -> Master:
        """No unit is ever added here, so every column of the pools is within the supply."""
        columns = [list(pool) for pool in self.pools]
        values = [claim.values(own, is_hopeful) for claim, own in zip(self.claims, columns, strict=True)]
        return Master(supply, columns, values)

    def _begin(self, start: Sequence[Counts]) -> None:
        for claim, picks in zip(self.claims, start, strict=True):
            checkpoint(0.2 + 0.15 * len(self.pools) / len(self.claims))
            claim.is_hasty = True
            most = self._most(claim)
            steps = rows_of(ladder(claim, most, np.zeros(len(most))))
            singles = rows_of(np.eye(len(most), dtype=np.int64)[most > 0])
            self.pools.append(dict.fromkeys([(0,) * len(most), picks, *steps, *singles]))
            for counts in steps[1 : 2 * _PROBES : 2]:
                claim.loss(counts)
            claim.recalibrate()

    def _price(self, supply: Supply, demand: Demand, rounds: int) -> Relaxed:
        """Add columns to the pools, and return the linear programme's solution with them."""
        relaxed = self._master(supply).relaxed(demand)
        prices = relaxed.prices
        for done in range(rounds):
            # Prices swing from round to round, and their running mean finds better columns than the latest do.
            prices = (prices + relaxed.prices) / 2
            for claim, pool, used in zip(self.claims, self.pools, relaxed.used, strict=True):
                checkpoint(0.35 + 0.25 * done / rounds)
                if (most := self._most(claim)).any():
                    starts = [*used, *rows_of(ladder(claim, most, prices))[:5]]
                    pool.update(dict.fromkeys(_explore(claim, most, prices, starts)))
            before, relaxed = relaxed, self._master(supply).relaxed(demand)
            if before.total - relaxed.total < 2e-3 * (relaxed.total + self.fixed):
                break
        return relaxed

    def _shortfalls(self, relaxed: Relaxed) -> list[tuple[float, list[Counts]]]:
        """Return for each fire how far its most hopeful column is below its level at these prices, and the best few."""
        shortfalls = []
        for claim, pool, used, level in zip(self.claims, self.pools, relaxed.used, relaxed.levels, strict=True):
            if (most := self._most(claim)).any():
                pool.update(dict.fromkeys(_explore(claim, most, relaxed.prices, used)))
            columns = list(pool)
            priced = claim.values(columns, True) + np.array(columns) @ relaxed.prices
            shortfalls.append((max(level - priced.min(), 0.0), [columns[i] for i in priced.argsort(kind="stable")[:3]]))
        return shortfalls

    def _settled(self, supply: Supply, demand: Demand) -> tuple[Relaxed, float]:
        """Confirm hopeful columns until the screen's errors leave little open. Return the prices, and the bound."""
        for left in reversed(range(_SETTLINGS)):
            relaxed = self._master(supply).relaxed(demand)
            shortfalls = self._shortfalls(relaxed)
            doubt = sum(shortfall for shortfall, _ in shortfalls)
            if doubt <= _DOUBT * self.limits.gap * (relaxed.total + self.fixed) or not left:
                break
            self._confirm([columns if short >= doubt / len(shortfalls) / 2 else [] for short, columns in shortfalls])
        return relaxed, relaxed.total - doubt

    def _surround(self, picks: Sequence[Counts], prices: Floats) -> None:
        """Put columns near the picks into the pools, at prices by which the units that stay at home are free."""
        prices = prices * (np.sum(picks, axis=0) >= self.counts)
        for claim, pool, counts in zip(self.claims, self.pools, picks, strict=True):
            if (most := self._most(claim)).any():
                pool.update(dict.fromkeys(rows_of(neighbours(np.array(counts), most, 0))))
                pool.update(dict.fromkeys(_explore(claim, most, prices, [counts])))

    def _polished(self, picks: Sequence[Counts]) -> list[Counts]:
        """Take from a fire each unit that costs more than it saves, and offer it the likeliest of those at home.

        These are solved exactly, since the screen can be wrong by more than one unit is worth.
        """
        picks = list(picks)
        for fire, claim in enumerate(self.claims):
            while True:
                counts = picks[fire]
                near = [with_more(counts, kind, -1) for kind, count in enumerate(counts) if count]
                near = [fewer for fewer in near if claim.lacks_ground(fewer) == claim.lacks_ground(counts)]
                home = np.flatnonzero(claim.reaches * (self.counts - np.sum(picks, axis=0))).tolist()
                if more := [with_more(counts, kind) for kind in home]:
                    near += [more[index] for index in claim.values(more, True).argsort(kind="stable")[:_OFFERED]]
                picks[fire] = min([counts, *near], key=claim.total)
                if picks[fire] == counts:
                    break
        return self.with_ground(picks)

    def improve(self, start: Sequence[Counts]) -> Solution:
        """Return a good assignment, searching from `start`."""
        self._begin(start)
        first = self.with_ground(start)
        best = Solution(first, self._total(first), 0.0)
        supply, demand = Supply(self.counts, 0 * self.counts), self._demand()
        self._confirm(self._price(supply, demand, _ROUNDS).used)
        relaxed, bound = self._settled(supply, demand)
        for attempt in range(_ATTEMPTS):
            checkpoint(0.6 + 0.1 * attempt)
            best = self._choose(supply, relaxed.prices.clip(0), best, _WIDTH, False)
            if best.total - bound <= self.limits.gap * (best.total + self.fixed) or attempt == _ATTEMPTS - 1:
                break
            self._surround(best.picks, relaxed.prices)
            relaxed, bound = self._settled(supply, demand)
        picks = self._polished(self._trim(best.picks))
        total = self._total(picks)
        return Solution(picks, total, min(bound, best.total, total))


def worth_of_adding(claims: Sequence[Claim], picks: Sequence[Counts], kinds: Sequence[int]) -> Worth:
    """Return the most that one more unit of these kinds saves, if no other unit is moved."""
    offers = []
    for fire, (claim, counts) in enumerate(zip(claims, picks, strict=True)):
        if reaching := [kind for kind in kinds if claim.reaches[kind] and claim.stake]:
            more = np.vstack([counts, counts + np.eye(len(counts), dtype=np.int64)[reaching]])
            values = claim.likely(more) + more @ claim.costs
            best = int(values[1:].argmin())
            offers.append((values[best + 1] - values[0], fire, reaching[best], as_counts(more[best + 1])))
    savings = [
        Worth(kind, claims[fire].total(picks[fire]) - claims[fire].total(more))
        for _, fire, kind, more in sorted(offers)[:2]
    ]
    return max([Worth(kinds[0], 0.0), *savings], key=lambda worth: worth.saves)


def quick_seconds(fires: int, kinds: int, exact: float) -> float:
    """Estimate the time of `improve`. `exact` is the mean time to confirm a column."""
    return fires * (14 * exact + costs.QUICK_FIRE + costs.QUICK_KIND * kinds) + costs.QUICK_SEARCH
