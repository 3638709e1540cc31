"""Finds the best plan whose orders are all fixed in advance, with its cost counted as a policy's is.

Plans are evaluated on the lattice if it is small, and by the transform engine otherwise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov.accuracy import Ledger
from firelet.markov.births import Births
from firelet.markov.lattice.engine import Lattice, dot
from firelet.markov.model import FOREVER
from firelet.planning.policy import TIE, Outcome, Reviews

_EXHAUSTIVE = 300
_SWEEPS = 4


@dataclass(frozen=True, eq=False)
class FixedPlans:
    reviews: Reviews
    ledger: Ledger
    _known: dict[tuple[int, ...], Outcome] = field(default_factory=dict)

    @property
    def _lattice(self) -> Lattice:
        return self.reviews.lattice

    @lazy
    def _sweep_seconds(self) -> tuple[float, float]:
        """The estimated times of trying each option at each review, on the lattice and by the transform."""
        reviews = self.reviews
        stages = [reviews.stage(i, option) for i, rates in enumerate(reviews.rates) for option in range(len(rates))]
        varied = reviews.planned([i % len(rates) for i, rates in enumerate(reviews.rates)])
        single = Births(self._lattice.fire, varied, FOREVER).transform_seconds(np.array([self._lattice.room]))
        on_lattice = sum(costs.POLICY_SOLVE + self._lattice.seconds(*stage) for stage in stages)
        return 1.3 * on_lattice, (len(stages) - len(reviews.rates) + 1) * (2 * single + costs.FIXED_PLAN)

    @property
    def _is_small(self) -> bool:
        return self._sweep_seconds[0] < self._sweep_seconds[1]

    def _by_transform(self, plan: Sequence[int]) -> Outcome:
        fire = self._lattice.fire
        room = self._lattice.room
        schedule = self.reviews.planned(plan)
        escape = self.ledger.take(Births(fire, schedule, FOREVER).reaching(np.array([room])))
        paying = self.ledger.take(Births(fire, schedule, schedule.starts[:-1]).burning_within(room))
        prices = [option_costs[option] for option_costs, option in zip(self.reviews.costs, plan, strict=True)]
        return Outcome(float(escape[0, 0]), float(paying @ prices))

    def outcome(self, plan: Sequence[int]) -> Outcome:
        """Return the chance of escape and the expected cost of a fixed plan, which are solved once."""
        if (key := tuple(plan)) not in self._known:
            self._known[key] = self._on_lattice(plan) if self._is_small else self._by_transform(plan)
        return self._known[key]

    def _loss(self, plan: Sequence[int]) -> float:
        return self.reviews.loss(self.outcome(plan))

    def _back(self, values: Floats, review: int, option: int) -> Floats:
        return self._lattice.backward(values, *self.reviews.stage(review, option)) + self.reviews.paid(review, option)

    def _on_lattice(self, plan: Sequence[int]) -> Outcome:
        law = self._lattice.initial()
        cost = 0.0
        for review, option in enumerate(plan):
            cost += self.reviews.costs[review][option] * dot(law, self._lattice.burning)
            law = self._lattice.forward(law, *self.reviews.stage(review, option))
        return Outcome(min(dot(law, self.reviews.final), 1.0), float(cost))

    def _sweep(self, plan: Sequence[int]) -> list[int]:
        """Give each review in turn its best option, while the other reviews keep theirs."""
        if self._is_small:
            return self._sweep_on_lattice(plan)
        better = list(plan)
        for review, rates in enumerate(self.reviews.rates):
            losses = np.array(
                [self._loss([*better[:review], option, *better[review + 1 :]]) for option in range(len(rates))]
            )
            better[review] = int((losses <= losses.min() + 1e-10).argmax())
        return better

    def _sweep_on_lattice(self, plan: Sequence[int]) -> list[int]:
        ahead = [self.reviews.final]
        for review in range(len(plan) - 1, 0, -1):
            ahead.append(self._back(ahead[-1], review, plan[review]))
        law = self._lattice.initial()
        better = []
        for review, rates in enumerate(self.reviews.rates):
            values = ahead.pop()
            paid = self.reviews.weight * self.reviews.costs[review] * dot(law, self._lattice.burning)
            best = (math.inf, 0, law)
            for option in range(len(rates)):
                after = self._lattice.forward(law, *self.reviews.stage(review, option))
                if (loss := dot(after, values) + paid[option]) < best[0] - TIE:
                    best = (loss, option, after)
            better.append(best[1])
            law = best[2]
        return better

    def _try_all(self, values: Floats, review: int) -> tuple[float, list[int]]:
        if review < 0:
            return dot(self._lattice.initial(), values), []
        earlier_best = (
            self._try_all(self._back(values, review, option), review - 1)
            for option in range(len(self.reviews.rates[review]))
        )
        return min((loss, [*plan, option]) for option, (loss, plan) in enumerate(earlier_best))

    @property
    def exhaustive(self) -> bool:
        """Whether there are few enough fixed plans to try them all."""
        return len(self.reviews.rates) <= 12 and math.prod(map(len, self.reviews.rates)) <= _EXHAUSTIVE

    def best(self, usual: list[int]) -> list[int]:
        """Return the best plan, by trying every plan if there are few.

        Otherwise search locally, both from the policy's `usual` orders and from the best constant order.
        """
        rates = self.reviews.rates
        if self.exhaustive and self._is_small:
            return self._try_all(self.reviews.final, len(rates) - 1)[1]
        if self.exhaustive:
            return min(map(list, product(*(range(len(allowed)) for allowed in rates))), key=self._loss)
        steady = [[min(option, len(allowed) - 1) for allowed in rates] for option in range(max(map(len, rates)))]
        local_optima = []
        for start in (usual, min(steady, key=self._loss)):
            plan = start
            for _ in range(_SWEEPS):
                checkpoint()
                plan, before = self._sweep(plan), plan
                if plan == before or plan in local_optima:
                    break
            local_optima.append(plan)
        return min(local_optima, key=self._loss)

    def seconds(self, is_searched: bool) -> float:
        """Estimate the time of one fixed plan, and of the search if there is one."""
        sizes = list(map(len, self.reviews.rates))
        searches = 1.2 * math.prod(sizes) / sum(sizes) if self.exhaustive else 3.5
        return min(self._sweep_seconds) * ((searches if is_searched else 0) + 1 / max(sizes))
