"""The best rate to order at each review, given the fire's state then, by backward induction on the lattice.

The loss is the eventual chance of escape plus `weight` times the expected cost. A stage is paid in full if the fire
burns and has not escaped at its start.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from firelet.core import costs
from firelet.core.control import checkpoint
from firelet.core.lattice.engine import Lattice, dot
from firelet.core.lazy import lazy
from firelet.core.model import Floats, Schedule

_TIE = 1e-12  # A higher rate must gain more than this.
_EXHAUSTIVE = 300
_SWEEPS = 4


@dataclass(frozen=True)
class Region:
    """States, by inclusive ranges, that get one order; and the chance that the review finds the fire there."""

    births: tuple[int, int]
    active: tuple[int, int]
    option: int
    chance: float


@dataclass(frozen=True)
class Outcome:
    probability: float
    cost: float


@dataclass(frozen=True, eq=False)
class Reviews:
    """Per finite stage of `schedule`: its allowed rates, rising, and what each costs."""

    lattice: Lattice
    schedule: Schedule
    rates: Sequence[Floats]
    costs: Sequence[Floats]
    weight: float

    def _stage(self, review: int, option: int) -> tuple[float, float, float]:
        return (
            float(self.schedule.durations[review]),
            float(self.schedule.betas[review]),
            float(self.rates[review][option]),
        )

    @lazy
    def _final(self) -> Floats:
        return self.lattice.eventual(self.schedule.betas[-1], self.schedule.gammas[-1])

    def _back(self, values: Floats, review: int, option: int) -> Floats:
        paid = self.weight * self.costs[review][option] * self.lattice.burning
        return np.asarray(self.lattice.backward(values, *self._stage(review, option)) + paid)

    @lazy
    def orders(self) -> list[NDArray[np.uint8]]:
        """Per review, the best option in each state."""
        values = self._final
        orders = list[NDArray[np.uint8]]()
        for review in reversed(range(len(self.rates))):
            checkpoint(0.2 * len(orders) / len(self.rates))
            best = self._back(values, review, 0)
            order = np.zeros(values.shape, np.uint8)
            for option in range(1, len(self.rates[review])):
                other = self._back(values, review, option)
                better = (other < best - _TIE) & (self.lattice.burning > 0)
                best = np.where(better, other, best)
                order[better] = option
            values = best
            orders.append(order)
        return orders[::-1]

    def follow(self) -> tuple[Outcome, list[list[Region]]]:
        """What the best policy comes to, and its rules."""
        law = self.lattice.initial()
        cost = 0.0
        rules = []
        for review, order in enumerate(self.orders):
            checkpoint(0.2 + 0.15 * review / len(self.rates))
            rules.append(list(self._regions(order, law, review == 0)))
            burning = law * self.lattice.burning
            law = law * (1 - self.lattice.burning)
            for option in np.unique(order[burning > 0]).tolist():
                part = burning * (order == option)
                cost += self.costs[review][option] * part.sum()
                law += self.lattice.forward(part, *self._stage(review, option))
        return Outcome(min(dot(law, self._final), 1.0), float(cost)), rules

    def _regions(self, order: NDArray[np.uint8], law: Floats, first: bool) -> Iterator[Region]:
        """Rectangles that cover every state in which the fire can be: runs along a row, joined down the rows."""
        fire = self.lattice.fire
        growing = dict[tuple[int, int, int], int]()
        rows = 1 if first else self.lattice.room
        for births in range(rows + 1):
            runs = set()
            if births < rows:
                row = order[births + 1, 2 : fire.most_active + births + 2]
                edges = [0, *(np.flatnonzero(row[1:] != row[:-1]) + 1).tolist(), fire.most_active + rows - 1]
                runs = {(low + 1, high, int(row[low])) for low, high in pairwise(edges) if low < len(row)}
            for run in sorted(growing.keys() - runs):
                low, high, option = run
                top = growing.pop(run)
                chance = float(law[top + 1 : births + 1, low + 1 : high + 2].sum())
                yield Region(
                    (top, births - 1),
                    (low, min(high, fire.most_active + births - 1)),
                    option,
                    chance if chance > 1e-200 else 0.0,
                )
            growing |= dict.fromkeys(runs - growing.keys(), births)

    def outcome(self, plan: Sequence[int]) -> Outcome:
        """Of a fixed plan, under the same accounting."""
        law = self.lattice.initial()
        cost = 0.0
        for review, option in enumerate(plan):
            cost += self.costs[review][option] * dot(law, self.lattice.burning)
            law = self.lattice.forward(law, *self._stage(review, option))
        return Outcome(min(dot(law, self._final), 1.0), float(cost))

    def loss(self, outcome: Outcome) -> float:
        return outcome.probability + self.weight * outcome.cost

    def _sweep(self, plan: Sequence[int]) -> list[int]:
        """Give each review in turn its best option, with the others held."""
        ahead = [self._final]
        for review in range(len(plan) - 1, 0, -1):
            ahead.append(self._back(ahead[-1], review, plan[review]))
        law = self.lattice.initial()
        better = []
        for review, rates in enumerate(self.rates):
            values = ahead.pop()
            paid = self.weight * self.costs[review] * dot(law, self.lattice.burning)
            best = (math.inf, 0, law)
            for option in range(len(rates)):
                after = self.lattice.forward(law, *self._stage(review, option))
                if (loss := dot(after, values) + paid[option]) < best[0] - _TIE:
                    best = (loss, option, after)
            better.append(best[1])
            law = best[2]
        return better

    def _everything(self, values: Floats, review: int) -> tuple[float, list[int]]:
        if review < 0:
            return dot(self.lattice.initial(), values), []
        found = (
            self._everything(self._back(values, review, option), review - 1)
            for option in range(len(self.rates[review]))
        )
        return min((loss, [*plan, option]) for option, (loss, plan) in enumerate(found))

    @property
    def exhaustive(self) -> bool:
        return len(self.rates) <= 12 and math.prod(map(len, self.rates)) <= _EXHAUSTIVE

    def best_fixed(self, rules: list[list[Region]]) -> list[int]:
        """All plans if they are few. Otherwise a local search from the policy's usual orders and from steady rates."""
        if self.exhaustive:
            return self._everything(self._final, len(self.rates) - 1)[1]
        steady = [[min(option, len(rates) - 1) for rates in self.rates] for option in range(max(map(len, self.rates)))]
        found = []
        for done, plan in enumerate(
            [list(map(usual_option, rules)), min(steady, key=lambda one: self.loss(self.outcome(one)))]
        ):
            for sweep in range(_SWEEPS):
                checkpoint(0.45 + 0.55 * (done + sweep / _SWEEPS) / 2)
                plan, before = self._sweep(plan), plan
                if plan == before or plan in found:
                    break
            found.append(plan)
        return min(found, key=lambda one: self.loss(self.outcome(one)))

    def seconds(self) -> float:
        stages = (
            self._stage(review, option) for review, rates in enumerate(self.rates) for option in range(len(rates))
        )
        one_pass = sum(costs.POLICY_SOLVE + self.lattice.seconds(*stage) for stage in stages)
        solves = sum(map(len, self.rates))
        passes = 1.5 * math.prod(map(len, self.rates)) / max(solves, 1) if self.exhaustive else 6
        return (2 + passes) * one_pass + len(self.rates) * self.lattice.room * costs.POLICY_ROW

    def memory(self) -> float:
        return self.lattice.nbytes * (14 + 1.2 * len(self.rates)) + 1500.0 * self.lattice.room * sum(
            map(len, self.rates)
        )


def usual_option(regions: list[Region]) -> int:
    """The option that a review is most likely to order."""
    return int(np.bincount([0, *(one.option for one in regions)], [0.0, *(one.chance for one in regions)]).argmax())
