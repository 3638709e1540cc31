"""Chooses one column for each fire within the supply: by a linear programme for prices, and then in whole columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from firelet.assignment.orders import Counts
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint, seconds_left
from firelet.common.lazy import lazy


class Supply(NamedTuple):
    """`counts` of each kind, and one more of any one of the kinds that are marked in `extra`."""

    counts: Ints
    extra: Ints


class Relaxed(NamedTuple):
    prices: Floats  # of one unit of each kind
    levels: Floats  # each fire's least value and price together
    used: list[list[Counts]]  # the columns of which each fire gets some share
    total: float


class Demand(NamedTuple):
    """At least so many `units` of the kinds that are marked with 1 must be in use."""

    kinds: Ints
    units: int


@dataclass(frozen=True, eq=False)
class Master:
    """Each fire's columns, the empty one among them, with their values."""

    supply: Supply
    columns: Sequence[list[Counts]]
    values: Sequence[Floats]

    @lazy
    def _scale(self) -> float:
        """The solver's tolerances are absolute."""
        return 1e5 / max(*(float(of_fire.max()) for of_fire in self.values), 1e-200)

    @lazy
    def _matrices(self) -> tuple[Floats, sparse.csr_array, sparse.csr_array, Floats]:
        """The objective, the rows that pick one column each, the rows of the supply, and their limits."""
        kinds = len(self.supply.counts)
        uses = sparse.csr_array(np.array([counts for of_fire in self.columns for counts in of_fire], float).T)
        extra = np.vstack([-np.diag(self.supply.extra), np.ones(kinds)])
        within = sparse.hstack([sparse.vstack([uses, sparse.csr_array((1, uses.shape[1]))]), sparse.csr_array(extra)])
        owners = np.repeat(np.arange(len(self.columns)), list(map(len, self.columns)))
        shape = (len(self.columns), len(owners) + kinds)
        one_each = sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))), shape)
        objective = np.concatenate([*self.values, np.zeros(kinds)]) * self._scale
        return objective, one_each, sparse.csr_array(within), np.append(self.supply.counts, 1.0)

    def _shares(self, solution: Floats) -> list[Floats]:
        return np.split(solution, np.cumsum(list(map(len, self.columns))))[:-1]

    def relaxed(self, demand: Demand | None = None) -> Relaxed:
        """Solve the linear relaxation, whose dual values are the price of each kind of unit."""
        checkpoint()
        objective, one_each, within, limits = self._matrices
        kinds = len(self.supply.counts)
        if demand:
            within = sparse.vstack([within, sparse.csr_array(-(demand.kinds @ within[:kinds])[None])])
            limits = np.append(limits, -demand.units)
        solution = linprog(objective, within, limits, one_each, np.ones(len(self.columns)), method="highs-ds")
        used = [
            [of_fire[i] for i in np.flatnonzero(shares > 1e-7)]
            for of_fire, shares in zip(self.columns, self._shares(solution.x), strict=True)
        ]
        duals = np.maximum(-solution.ineqlin.marginals, 0) / self._scale
        prices = duals[:kinds] - (duals[-1] * demand.kinds if demand else 0.0)
        return Relaxed(prices, solution.eqlin.marginals / self._scale, used, solution.fun / self._scale)

    def _ground_first(self, ground: Sequence[Sequence[int]]) -> sparse.csr_array:
        """Return rows that are at least 0 if a fire lacks a ground unit only when all that could reach it are in use.

        Fires that the same kinds reach share one further variable, which is 1 if any of them lacks one.
        """
        _, one_each, within, _ = self._matrices
        groups = {kinds: group for group, kinds in enumerate(dict.fromkeys(map(tuple, filter(None, ground))))}
        needy = [fire for fire, kinds in enumerate(ground) if kinds]
        lacks = [
            [bool(kinds) and not any(counts[kind] for kind in kinds) for counts in of_fire]
            for kinds, of_fire in zip(ground, self.columns, strict=True)
        ]
        lacking = one_each[needy].multiply(np.append(np.concatenate(lacks), 0 * self.supply.counts))
        its_group = np.eye(len(groups))[[groups[tuple(ground[fire])] for fire in needy]]
        kinds, owners = np.array([(kind, group) for own, group in groups.items() for kind in own], int).reshape(-1, 2).T
        whole_count = np.eye(len(groups))[owners] * self.supply.counts[kinds, None]
        return sparse.csr_array(
            sparse.bmat([[-lacking, sparse.csr_array(its_group)], [within[kinds], sparse.csr_array(-whole_count)]])
        )

    def whole(self, gap: float, ground: Sequence[Sequence[int]], nodes: int) -> tuple[list[Counts] | None, float]:
        """Return the best choice that was found, if any was, and a bound on the best that there is.

        The solver stops at `gap` or after a count of nodes. The clock never chooses: at the deadline the request fails.
        `ground` has, for each fire, the kinds of which it must get one if it can.
        """
        checkpoint()
        objective, one_each, within, limits = self._matrices
        first = self._ground_first(ground)
        more = first.shape[1] - len(objective)
        rows = sparse.vstack([one_each, within])
        matrix = sparse.vstack([sparse.hstack([rows, sparse.csr_array((rows.shape[0], more))]), first])
        ones, none = np.ones(len(self.columns)), np.zeros(first.shape[0])
        solution = milp(
            np.append(objective, np.zeros(more)),
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(
                matrix, np.r_[ones, limits - math.inf, none], np.r_[ones, limits, none + math.inf]
            ),
            options={
                "mip_rel_gap": gap,
                "node_limit": nodes,
                "time_limit": seconds_left(math.inf) + 0.1,
                "presolve": False,
            },
        )
        checkpoint()
        bound = (solution.mip_dual_bound or 0.0) / self._scale
        if solution.x is None:
            return None, bound
        shares = self._shares(solution.x)
        return [columns[int(share.argmax())] for columns, share in zip(self.columns, shares, strict=True)], bound
