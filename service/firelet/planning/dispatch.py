"""Assigns whole resources to fires, as a multiple-choice knapsack over each fire's table of risks.

Risk is S-shaped in suppression, so sending each resource where it helps most is wrong. Dynamic programming over the
resources that are used solves it exactly. Where those states are too many, scipy's MILP solver takes over.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import kernel
from firelet.common.control import checkpoint, seconds_left
from firelet.common.lazy import lazy

_LEAST_GAIN = 1e-10  # A resource is not sent if it lowers a fire's risk by less than this.
_MOST_STATES = 2e7  # summed over the fires
_MOST_STEPS = 2e10
_SOLVER_SECONDS = 60.0


def combinations(shape: Sequence[int], numbers: Ints) -> Ints:
    """Convert flat indices into a table of this shape to coordinates, as [entry, axis]."""
    return np.array(np.unravel_index(numbers, shape)).T if shape else np.zeros((len(numbers), 0), np.int64)


@dataclass(frozen=True)
class Choices:
    """What may be sent to one fire, as [choice, kind], with the loss and cost of each. Sending nothing is the first."""

    sent: Ints
    losses: Floats

    @classmethod
    def worthwhile(cls, risks: Floats, loss: float, kinds: Sequence[int], prices: Floats) -> "Choices":
        """Keep the entries of a table of risks in which every resource lowers the risk.

        The table's axes are `kinds`.
        """
        keep = np.full(risks.shape, loss > 0)
        for axis in range(risks.ndim):
            keep &= np.diff(risks, axis=axis, prepend=2.0) < -_LEAST_GAIN
        keep.flat[0] = True
        numbers = np.flatnonzero(keep)
        sent = np.zeros((len(numbers), len(prices)), np.int64)
        sent[:, list(kinds)] = combinations(risks.shape, numbers)
        return cls(sent, loss * risks.ravel()[numbers] + sent @ prices)


@kernel
def _add_fire(before: Floats, sizes: Ints, sent: Ints, losses: Floats, first: int, after: Floats, chosen: Ints) -> None:
    """after[state] = the least of losses[choice] + before[state − sent[choice]], states being mixed-radix numbers."""
    kinds = len(sizes)
    strides = np.ones(kinds, np.int64)
    digits = np.zeros(kinds, np.int64)
    for kind in range(kinds - 2, -1, -1):
        strides[kind] = strides[kind + 1] * sizes[kind + 1]
    for choice in range(len(sent)):
        shift = state = 0
        for kind in range(kinds):
            shift += sent[choice, kind] * strides[kind]
        kind = 0
        while kind >= 0:
            for source in range(state, state + sizes[-1] - sent[choice, -1]):
                if before[source] + losses[choice] < after[source + shift]:
                    after[source + shift] = before[source] + losses[choice]
                    chosen[source + shift] = first + choice
            kind = kinds - 2
            while kind >= 0 and digits[kind] + 1 >= sizes[kind] - sent[choice, kind]:
                state -= digits[kind] * strides[kind]
                digits[kind] = 0
                kind -= 1
            if kind >= 0:
                digits[kind] += 1
                state += strides[kind]


@dataclass(frozen=True)
class Assignment:
    sent: Ints  # [fire, kind]
    loss: float
    gap: float  # the share of `loss` that the optimum may be below it


@dataclass(frozen=True)
class Reserve:
    """The loss from new fires, for each total rate that can be held back."""

    gammas: Floats  # per kind
    totals: Floats  # rising
    losses: Floats

    def loss(self, held: Ints) -> Floats:
        """Return the expected loss at new ignitions, for each row of counts that are held back."""
        return np.asarray(
            self.losses[self.totals.searchsorted(held @ self.gammas * (1 - 1e-11)).clip(0, len(self.totals) - 1)]
        )


def reserve_totals(gammas: Floats, counts: Ints, most: int) -> Floats | None:
    """Return every total rate that up to `counts` resources can add up to, or None if there are more than `most`."""
    totals = np.zeros(1)
    for gamma, count in zip(gammas, counts, strict=True):
        totals = np.sort((totals[:, None] + gamma * np.arange(count + 1)).ravel())
        totals = totals[np.append(True, np.diff(totals) > 1e-12 * totals[1:])]
        if len(totals) > most:
            return None
    return totals


def _programming_steps(counts: Ints, shapes: Sequence[Sequence[int]]) -> float:
    states = math.prod(float(count + 2) for count in counts)
    if states * (len(shapes) + len(counts)) > _MOST_STATES:
        return math.inf
    steps = sum(states * (3 + math.prod((size + 1) / 2 for size in shape)) for shape in shapes)
    return steps if steps < _MOST_STEPS else math.inf


def solver_cost(counts: Ints, shapes: Sequence[Sequence[int]]) -> tuple[float, float]:
    """Estimated seconds and bytes of solving, for tables of these shapes."""
    steps = _programming_steps(counts, shapes)
    columns = sum(float(math.prod(shape)) for shape in shapes)
    memory = columns * (40 + 8 * len(counts))
    if steps < math.inf:
        states = math.prod(float(count + 2) for count in counts)
        return costs.DISPATCH_STEP * steps, memory + 10 * states * (len(shapes) + 3 * len(counts))
    solve_seconds = min(costs.DISPATCH_SOLVER + costs.DISPATCH_SOLVER_COLUMN * columns, _SOLVER_SECONDS)
    return (len(counts) + 1) * solve_seconds, memory + 1500 * columns


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Each fire's choices go up to one more resource of each kind than `counts`, so that one more can be valued."""

    fires: Sequence[Choices]
    counts: Ints
    shapes: Sequence[Sequence[int]]
    reserve: Reserve | None = None

    def solve(self, counts: Ints) -> Assignment:
        """Return the best assignment of so many units, by dynamic programming if that is small enough."""
        if not len(counts):
            return self._assignment([0] * len(self.fires), counts)
        return (
            self.by_programming(counts)
            if _programming_steps(self.counts, self.shapes) < math.inf
            else self.by_solver(counts)
        )

    def _assignment(self, picks: Sequence[int], counts: Ints, bound: float = math.inf) -> Assignment:
        sent = np.array([fire.sent[pick] for fire, pick in zip(self.fires, picks, strict=True)])
        loss = sum(float(fire.losses[pick]) for fire, pick in zip(self.fires, picks, strict=True))
        loss += float(self.reserve.loss(counts - sent.sum(axis=0))) if self.reserve else 0.0
        return Assignment(sent, loss, max(1 - bound / loss, 0.0) if loss > 0 else 0.0)

    @lazy
    def _tables(self) -> tuple[Floats, list[Ints]]:
        """The lowest loss for each exact number of resources used and, for each fire, the choice that achieves it."""
        sizes = self.counts + 2
        losses = np.full(math.prod(sizes), math.inf)
        picks = []
        losses[0] = 0.0
        batch = max(1, int(2e8 / len(losses)))
        for fire in self.fires:
            after = np.full(len(losses), math.inf)
            chosen = np.zeros(len(losses), np.int64)
            for first in range(0, len(fire.sent), batch):
                checkpoint()
                _add_fire(
                    losses,
                    sizes,
                    fire.sent[first : first + batch],
                    fire.losses[first : first + batch],
                    first,
                    after,
                    chosen,
                )
            losses = after
            picks.append(chosen)
        return losses, picks

    def by_programming(self, counts: Ints) -> Assignment:
        """Return the best assignment by dynamic programming over the units that are left."""
        sizes = tuple((self.counts + 2).tolist())
        losses, chosen = self._tables
        within = losses.reshape(sizes)[tuple(slice(count + 1) for count in counts)]
        uses = combinations(within.shape, np.arange(within.size))
        use = uses[(within.ravel() + (self.reserve.loss(counts - uses) if self.reserve else 0.0)).argmin()]
        picks = []
        for fire, table in zip(self.fires[::-1], chosen[::-1], strict=True):
            picks.append(int(table.reshape(sizes)[tuple(use)]))
            use = use - fire.sent[picks[-1]]
        return self._assignment(picks[::-1], counts)

    def by_solver(self, counts: Ints, seconds: float = _SOLVER_SECONDS) -> Assignment:
        """Return the best assignment that an integer programme finds in so many seconds, with its bound."""
        checkpoint()
        groups = [fire.losses for fire in self.fires] + ([self.reserve.losses] if self.reserve else [])
        sent = np.vstack([fire.sent for fire in self.fires])
        uses = np.zeros((len(counts) + 1, sum(map(len, groups))))
        limits = np.append(counts, 0.0)
        uses[:-1, : len(sent)] = sent.T
        if self.reserve:  # The rates that are sent and the rate held in reserve must not exceed the whole supply.
            uses[-1] = np.append(sent @ self.reserve.gammas, self.reserve.totals)
            limits[-1] = counts @ self.reserve.gammas * (1 + 1e-11)
        one_choice_each = sparse.block_diag([np.ones((1, len(group))) for group in groups])
        scale = 1e6 / max(max(float(group.max()) for group in groups), 1e-300)  # The solver's tolerances are absolute.
        solution = milp(
            np.concatenate(groups) * scale,
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=[LinearConstraint(one_choice_each, 1, 1), LinearConstraint(sparse.csr_array(uses), ub=limits)],
            options={"mip_rel_gap": 1e-9, "time_limit": seconds_left(seconds)},
        )
        bound = max((solution.mip_dual_bound or 0.0) / scale, sum(float(group.min()) for group in groups))
        if solution.x is None:
            return self._assignment([0] * len(self.fires), counts, bound)
        parts = np.split(solution.x, np.cumsum([len(group) for group in groups])[:-1])
        return self._assignment([int(part.argmax()) for part in parts[: len(self.fires)]], counts, bound)
