"""How many of each available resource to send to one fire. More of any never raises a chance of escape."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import TypeAlias

import numpy as np

from firelet.common.arrays import Floats

Counts: TypeAlias = tuple[int, ...]
Key: TypeAlias = tuple[float, ...]
Evaluate: TypeAlias = Callable[[Counts], Floats]
MOST_CONFIRMED = 24


@dataclass(frozen=True, eq=False)
class Goal:
    """The least cost and loss together; or, with a `target` for the threshold `watched`, the cheapest that meets it."""

    costs: Floats
    losses: Floats
    target: float | None = None
    watched: int = 0
    ground: tuple[int, ...] = ()  # the resources of which an order must have at least one, if it must have any

    def allows(self, counts: Counts) -> bool:
        """Return whether an order has a crew on the ground, if one is needed."""
        return not self.ground or any(counts[index] for index in self.ground)

    def cost(self, counts: Counts) -> float:
        """Return the cost of an order."""
        return float(self.costs @ counts)

    def is_met(self, escape: Floats) -> bool:
        """Return whether there is a target, and these chances meet it."""
        return self.target is not None and bool(escape[self.watched] <= self.target)

    def key(self, counts: Counts, escape: Floats) -> Key:
        """Lower is better. A target that cannot be met calls for all that helps, and never for nothing."""
        loss = float(self.losses @ escape.round(7))
        if self.target is None:
            return self.cost(counts) + loss, sum(counts)
        if self.is_met(escape):
            return 0, self.cost(counts), sum(counts) * (not self.costs.any()), loss
        return 1, round(float(escape[self.watched]), 4), loss, -sum(counts)


@dataclass
class Search:
    """Tries every order if there are no more than `budget`, and otherwise bounds boxes of them by their corners."""

    most: Counts
    goal: Goal
    evaluate: Evaluate
    budget: int
    tried: dict[Counts, Floats] = field(default_factory=dict)

    def escape(self, counts: Counts) -> Floats:
        """Return an order's chances of escape, which are solved once."""
        if counts not in self.tried:
            self.tried[counts] = self.evaluate(counts)
        return self.tried[counts]

    @property
    def is_complete(self) -> bool:
        """Whether every order has been tried."""
        return len(self.tried) == math.prod(count + 1 for count in self.most)

    def _key(self, counts: Counts) -> Key:
        return self.goal.key(counts, self.escape(counts)) if self.goal.allows(counts) else (math.inf,)

    def best(self) -> Counts:
        """Return the best order that was tried. Of equals, that is the one whose units are listed first."""
        return min(sorted(self.tried, reverse=True), key=self._key)

    def _descend(self) -> None:
        """From everything, give up what saves the least for its cost. Adding would stall where a few do no good."""
        counts = self.most
        while any(counts) and len(self.tried) < self.budget / 2:
            loss = self.goal.losses @ self.escape(counts)
            fewer = [
                (*counts[:i], max(count - math.ceil(self.most[i] / 12), 0), *counts[i + 1 :])
                for i, count in enumerate(counts)
                if count
            ]
            saved = [self.goal.cost(counts) - self.goal.cost(order) + 1e-12 for order in fewer]
            added = [self.goal.losses @ self.escape(order) - loss for order in fewer]
            counts = fewer[int(np.argmin(np.divide(added, saved)))]

    def _bound(self) -> bool:
        nothing = (0,) * len(self.most)
        best = min(self._key(nothing), self._key(self.best()))
        boxes = [(self.goal.key(nothing, self.escape(self.most)), nothing, self.most)]
        while boxes and boxes[0][0] < best:
            if len(self.tried) >= self.budget:
                return False
            _, low, high = heapq.heappop(boxes)
            if low == high:
                continue
            i = int(np.argmax(np.subtract(high, low) * (self.goal.costs + 1e-12)))
            middle = (low[i] + high[i]) // 2
            lower = (low, (*high[:i], middle, *high[i + 1 :]))
            upper = ((*low[:i], middle + 1, *low[i + 1 :]), high)
            for first, last in (lower, upper):
                best = min(best, self._key(last))
                heapq.heappush(boxes, (self.goal.key(first, self.escape(last)), first, last))
        return True

    def run(self) -> bool:
        """Search, and return whether `best` is proven."""
        if math.prod(count + 1 for count in self.most) <= self.budget:
            for counts in product(*(range(count + 1) for count in self.most)):
                self.escape(counts)
            return True
        self.escape(self.most)
        self._descend()
        return self._bound()

    def frontier(self) -> list[Counts]:
        """Return, by rising cost, the orders that were tried and whose loss no cheaper one matches."""
        losses = {counts: float(self.goal.losses @ escape.round(7)) for counts, escape in self.tried.items()}
        efficient: list[Counts] = []
        for counts in sorted(losses, key=lambda order: (self.goal.cost(order), losses[order], sum(order))):
            if not efficient or losses[counts] < losses[efficient[-1]]:
                efficient.append(counts)
        return efficient

    def confirmed(self, evaluate: Evaluate, error: float) -> tuple["Search", bool]:
        """Evaluate again, exactly, the frontier and whatever could be best if these chances are up to `error` off."""
        exact = Search(self.most, self.goal, evaluate, 0)
        hopes = {
            counts: self.goal.key(counts, escape - error * np.minimum(3 * np.sqrt(escape * (1 - escape)), 1))
            for counts, escape in self.tried.items()
            if self.goal.allows(counts)
        }
        frontier = self.frontier()
        for counts in [*frontier[:: math.ceil(len(frontier) / MOST_CONFIRMED)], self.best(), self.most]:
            exact.escape(counts)
        most = len(exact.tried) + MOST_CONFIRMED
        for counts in sorted(hopes, key=hopes.__getitem__):
            if hopes[counts] >= exact._key(exact.best()):
                break
            if len(exact.tried) == most:
                return exact, False
            exact.escape(counts)
        return exact, True
