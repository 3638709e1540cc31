"""Chooses how to solve a dispatch, and plans the work.

A fire's table holds its risk for every combination of resources. If all the tables are cheap to fill, they are solved
exactly as a knapsack. Otherwise the assignment is found by column generation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from firelet.assignment.columns.claims import as_counts
from firelet.assignment.columns.search import Limits, Search, search_seconds
from firelet.assignment.orders import Counts
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.common.work import Part, Work
from firelet.markov.accuracy import Ledger
from firelet.markov.outlook import mix
from firelet.planning.chunks import WORKING_BYTES, gather, row_chunks, with_ledger
from firelet.planning.dispatch import Choices, Knapsack, Reserve, combinations, reserve_totals, solver_cost
from firelet.planning.ignitions import Sharing
from firelet.planning.reserve import Standby
from firelet.planning.visits import Visited

# These limits are counts, not times, because they decide which of two equally good assignments is returned.
_MOST_TABLED = 200_000  # entries in all tables
_MOST_TABLED_STAGES = 12_000  # entries times stages beyond the first few, whose solves the entries share poorly
_MOST_RESERVE_TOTALS = 50_000
_LIMITS = Limits(enumerated=20, listed=100, screenings=3_000, confirmations=100, gap=0.0)
_REMEDY = "Use fewer fires or kinds of resource, or raise units.firelet_area."


class Dispatched(NamedTuple):
    sent: list[Counts]  # for each fire
    slack: float  # how far the lowest possible cost plus loss could be below this assignment's
    worth_of_one_more: list[float]  # for each kind of resource
    ledger: Ledger


def _reserve_losses(standby: Standby, totals: Floats) -> Part:
    ignitions = replace(standby.problem, ledger=Ledger())
    rates = ignitions.sample_rates(float(totals[-1]))
    sharing = Sharing(ignitions.chances, rates, ignitions.curve(rates))
    escapes = np.array([ignitions.expected_escapes(sharing.shares(total)) for total in totals.tolist()])
    return with_ledger(ignitions.ledger, losses=standby.loss * escapes)


@dataclass(frozen=True, eq=False)
class Dispatcher:
    fires: Sequence[Visited]
    counts: Ints  # how many resources there are of each kind
    standby: Standby | None

    @lazy
    def _shapes(self) -> list[tuple[int, ...]]:
        """Each fire's table goes up to one more resource than there are, so that one more can be valued."""
        return [tuple((self.counts[fire.kinds] + 2).tolist()) for fire in self.fires]

    def work(self) -> Work[Dispatched]:
        """Return the work: by tables of every combination if those are small, and otherwise by columns."""
        entries = 0
        extra_stages = 0
        for fire, shape in zip(self.fires, self._shapes, strict=True):
            size = math.prod(shape) * len(fire.ensemble.weights)
            entries += size
            extra_stages += size * max(len(fire.ensemble.schedules[0]) + len(fire.visits) - 7, 0)
        if entries > _MOST_TABLED or extra_stages > _MOST_TABLED_STAGES:
            return self._by_columns()
        if self.standby is None:
            return self._by_tables(None)
        if not np.isinf(self.standby.durations).all():
            return self._by_columns()
        totals = reserve_totals(self.standby.gammas, self.counts + 1, _MOST_RESERVE_TOTALS)
        return self._by_columns() if totals is None else self._by_tables(totals)

    def _solve_seconds(self, fire: Visited) -> float:
        """Estimate the time of one exact solve for a typical set of resources."""
        return fire.seconds(np.minimum(self.counts[fire.kinds], np.arange(len(fire.kinds)) < 3)[None])

    def _by_columns(self) -> Work[Dispatched]:
        counts = self.counts
        kinds = [[kind] for kind in range(len(counts))]

        def finish(_: Sequence[Part]) -> Dispatched:
            claims = [fire.claim for fire in self.fires] + ([self.standby.claim] if self.standby else [])
            best, additions = Search(claims, counts, _LIMITS).run(kinds)
            worth = [addition.saves for addition in additions]
            return Dispatched(list(best.picks[: len(self.fires)]), best.total - best.bound, worth, Ledger())

        estimates = [
            (counts * fire.claim.reaches, self._solve_seconds(fire), fire.screen_seconds()) for fire in self.fires
        ]
        if self.standby:
            estimates.append((counts, *self.standby.seconds()))
        memory = WORKING_BYTES + 1.5e3 * len(estimates) * len(counts) ** 2
        return Work(search_seconds(estimates, _LIMITS, len(kinds)), memory, _REMEDY, finish)

    def _entries(self, owner: int, rows: range) -> Ints:
        return combinations(self._shapes[owner], np.arange(rows.start, rows.stop))

    def _table_chunks(self, owner: int) -> tuple[list[range], float]:
        fire = self.fires[owner]
        per_row = 20 + 3 * len(fire.ensemble.weights) * len(fire.starts)
        return row_chunks(
            math.prod(self._shapes[owner]), per_row, lambda rows: fire.seconds(self._entries(owner, rows))
        )

    def _by_tables(self, totals: Floats | None) -> Work[Dispatched]:
        """`totals` lists every total rate that can be held in reserve, and is None if there is no reserve."""
        counts = self.counts
        standby = self.standby
        tables = [self._table_chunks(owner) for owner in range(len(self.fires))]
        chunks = [(owner, rows) for owner, (ranges, _) in enumerate(tables) for rows in ranges]

        def compute(index: int) -> Part:
            if standby and totals is not None and index == len(chunks):
                return _reserve_losses(standby, totals)
            owner, rows = chunks[index]
            fire = self.fires[owner]
            ledger = Ledger()
            risks = mix(fire.ensemble.weights, fire.risks(self._entries(owner, rows), ledger))
            return with_ledger(ledger, risks=fire.ahead @ risks / (fire.ahead.sum() or 1.0))

        def finish(parts: Sequence[Part]) -> Dispatched:
            choices = []
            for i, fire in enumerate(self.fires):
                pieces = [part["risks"] for part, (owner, _) in zip(parts, chunks, strict=False) if owner == i]
                risks = np.concatenate(pieces).reshape(self._shapes[i])
                choices.append(Choices.worthwhile(risks, float(fire.ahead.sum()), fire.kinds, fire.prices))
            reserve = Reserve(standby.gammas, totals, parts[-1]["losses"]) if standby and totals is not None else None
            knapsack = Knapsack(choices, counts, self._shapes, reserve)
            best = knapsack.solve(counts)
            additions = np.eye(len(counts), dtype=int)
            worth = [max(best.loss - knapsack.solve(counts + addition).loss, 0.0) for addition in additions]
            return Dispatched(list(map(as_counts, best.sent)), best.gap * best.loss, worth, gather(parts, Ledger()))

        seconds, memory = solver_cost(counts, self._shapes)
        seconds += sum(table_seconds for _, table_seconds in tables) + 4 * sum(map(self._solve_seconds, self.fires))
        if standby and totals is not None:
            per_total = costs.RESERVE_TOTAL
            if standby.problem.threshold > 10_000:  # Beyond the range of the closed form, each ignition needs a solve.
                per_total += costs.RESERVE_IGNITION * len(standby.problem.chances)
            seconds += costs.IGNITIONS + len(totals) * per_total
        return Work(seconds, WORKING_BYTES + memory, _REMEDY, finish, len(chunks) + bool(standby), compute)
