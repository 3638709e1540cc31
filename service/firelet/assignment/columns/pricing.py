"""Finds the columns that a fire would buy at given unit prices: good ones by local search, or all by bounding."""

import numpy as np

from firelet.assignment.columns.claims import Claim
from firelet.assignment.orders import Counts
from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import kernel
from firelet.common.control import checkpoint

_MOST_SWAPS = 150
_MOST_STEPS = 40


def rows_of(counts: Ints) -> list[Counts]:
    """Return each row of counts as a tuple."""
    return list(map(tuple, counts.tolist()))


def ladder(claim: Claim, most: Ints, prices: Floats) -> Ints:
    """Return ever larger columns, adding units in order of value for money. Many units may help where a few do not."""
    kinds = np.flatnonzero(most)
    strengths = claim.profiles[kinds] @ (1 / np.maximum(claim.profiles.mean(axis=0), 1e-300))
    order = kinds[np.lexsort((-strengths, (prices + claim.costs)[kinds] / np.maximum(strengths, 1e-300)))]
    before = most[order].cumsum() - most[order]
    sizes = np.unique(np.geomspace(1, max(most.sum(), 1), 10).round()).astype(np.int64)
    columns = np.zeros((len(sizes), len(most)), np.int64)
    columns[:, order] = (sizes[:, None] - before).clip(0, most[order])
    return columns


def neighbours(counts: Ints, most: Ints, most_swaps: int = _MOST_SWAPS) -> Ints:
    """Return the sets that differ from these counts by a unit, a swap or a leap, within the `most` of each kind."""
    unit = np.eye(len(most), dtype=np.int64)
    more = unit[counts < most]
    fewer = unit[counts > 0]
    swaps = (more[None] - fewer[:, None]).reshape(-1, len(most))
    leaps = unit[most > 4] * (1 + counts[most > 4, None] // 3)
    moves = np.vstack(
        [more, -fewer, swaps[:: 1 + len(swaps) // most_swaps] if most_swaps else swaps[:0], leaps, -leaps]
    )
    return np.asarray((counts + moves).clip(0, most))


def good_columns(claim: Claim, most: Ints, prices: Floats, start: Counts, wanted: int) -> list[Counts]:
    """Return the `wanted` best columns seen in local searches from `start` and from the best column of the ladder."""
    seen: dict[Counts, float] = {}

    def best_of(counts: Ints) -> Counts:
        values = claim.likely(counts) + counts @ (prices + claim.costs)
        best = values.argsort(kind="stable")[:wanted]
        columns = rows_of(counts[best])
        seen.update(zip(columns, values[best].tolist(), strict=True))
        return columns[0]

    visited: set[Counts] = set()
    for first in (start, best_of(ladder(claim, most, prices))):
        here = first
        while here not in visited and len(visited) < _MOST_STEPS:
            checkpoint()
            visited.add(here)
            here = best_of(np.vstack([here, neighbours(np.array(here), most)]))
    return sorted(seen, key=seen.__getitem__)[:wanted]


def every_column_under(claim: Claim, most: Ints, prices: Floats, cut: float) -> list[Counts]:
    """Do as `columns_under` does, by screening every possible column."""
    counts = np.zeros((int((most + 1).prod()), len(most)), np.int64)
    counts[:, most > 0] = np.indices((most[most > 0] + 1).tolist()).reshape(-1, len(counts)).T
    rough = np.concatenate([claim.roughly(part) for part in np.array_split(counts, 1 + len(counts) // 500)])
    return rows_of(counts[claim.corrected(rough, True) + counts @ (prices + claim.costs) < cut])


@kernel
def _envelopes(profiles: Floats, order: Ints, most: Ints, prices: Floats, budgets: Floats) -> Floats:
    """Return, for each budget, the most of each feature that it could buy if units could be split.

    `order` ranks the kinds by value for money, and is indexed [feature, rank].
    """
    out = np.zeros((len(budgets), profiles.shape[1]))
    for row in range(len(budgets)):
        for feature in range(profiles.shape[1]):
            left = budgets[row]
            for kind in order[feature]:
                if most[kind] and prices[kind] <= budgets[row]:
                    bought = min(most[kind], left / prices[kind])
                    out[row, feature] += bought * profiles[kind, feature]
                    left -= bought * prices[kind]
                    if bought < most[kind]:
                        break
    return out


def columns_under(claim: Claim, most: Ints, prices: Floats, cut: float, screenings: int) -> list[Counts] | None:
    """List every column whose loss, cost and price could total under `cut`, or return None after too many screenings.

    Kinds are decided one by one. A partial column has a budget for the rest: what is left of the cut after its own
    price and the least loss that this budget could buy. Each lowers the other, until no further unit is affordable.
    """
    prices = np.maximum(prices + claim.costs, 1e-12 * claim.stake)
    order = np.ascontiguousarray((-claim.profiles / prices[:, None]).argsort(axis=0).T)
    left = most.copy()
    counts = np.zeros((1, len(most)), np.int64)
    budgets = np.array([cut])
    columns_in_reach: list[Counts] = []

    def room(columns: Ints, more: Floats | float) -> Floats:
        least = claim.corrected(claim.screen(columns @ claim.profiles + more), True)
        return np.asarray(cut - columns @ prices - least)

    for kind in sorted(np.flatnonzero(most).tolist(), key=lambda kind: -prices[kind]):
        checkpoint()
        for _ in range(2):
            screenings -= len(counts)
            budgets = np.minimum(budgets, room(counts, _envelopes(claim.profiles, order, left, prices, budgets)))
            is_open = budgets >= prices[left > 0].min()
            counts, budgets = counts[is_open], budgets[is_open]
            if not len(counts):
                return columns_in_reach
        parents, added = np.nonzero(budgets[:, None] >= prices[kind] * np.arange(1, left[kind] + 1))
        screenings -= len(parents)
        if screenings < 0:
            return None
        children = counts[parents]
        children[:, kind] = added + 1
        if len(children):
            columns_in_reach += rows_of(children[room(children, 0.0) > 0])
        counts = np.vstack([counts, children])
        budgets = np.append(budgets, budgets[parents] - prices[kind] * (added + 1))
        left[kind] = 0
    return columns_in_reach
