"""Finds the best policy, and the best fixed plan with which it is compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.common.work import Work
from firelet.markov.accuracy import Ledger
from firelet.markov.lattice.engine import Lattice
from firelet.markov.model import Fire, Schedule
from firelet.planning.fixed_plans import FixedPlans
from firelet.planning.policy import Outcome, Reviews, Rules, usual_option


class Comparison(NamedTuple):
    policy: Outcome
    rules: list[Rules]  # for each review
    fixed: Outcome
    fixed_plan: list[int]  # the index of the option ordered at each review
    is_fixed_proven: bool
    ledger: Ledger


@dataclass(frozen=True, eq=False)
class Adaptation:
    fire: Fire
    threshold: int
    schedule: Schedule
    rates: Sequence[Floats]  # the allowed rates at each review, in rising order
    prices: Floats  # of putting out one firelet in each stage
    cost_weight: float
    searches_fixed_plans: bool

    @property
    def _is_settled(self) -> bool:
        """Whether the fire has already escaped or is out, so that no order can change the outcome."""
        return self.threshold <= self.fire.footprint or self.fire.most_active == 0

    @lazy
    def reviews(self) -> Reviews:
        """The stages at which suppression may change, on the fire's lattice."""
        lattice = Lattice(self.fire, 1 if self._is_settled else self.threshold - self.fire.footprint)
        option_costs = [allowed * self.schedule.durations[i] * self.prices[i] for i, allowed in enumerate(self.rates)]
        return Reviews(lattice, self.schedule, self.rates, option_costs, self.cost_weight)

    def solve(self) -> Comparison:
        """Find the best policy, and the best fixed plan to compare it with."""
        ledger = Ledger()
        if self._is_settled:
            outcome = Outcome(float(self.threshold <= self.fire.footprint), 0.0)
            no_rules = [Rules([], []) for _ in self.rates]
            return Comparison(outcome, no_rules, outcome, [0] * len(self.rates), is_fixed_proven=True, ledger=ledger)
        fixed_plans = FixedPlans(self.reviews, ledger)
        outcome, rules = self.reviews.follow(ledger)
        plan = [usual_option(review.ranges) for review in rules]
        if self.searches_fixed_plans:
            plan = fixed_plans.best(plan)
        is_proven = self.searches_fixed_plans and fixed_plans.exhaustive
        return Comparison(outcome, rules, fixed_plans.outcome(plan), plan, is_proven, ledger)

    def work(self) -> Work[Comparison]:
        """Return the work of `solve`, with its estimates."""
        return Work(
            self.reviews.seconds() + FixedPlans(self.reviews, Ledger()).seconds(self.searches_fixed_plans),
            3e7 + self.reviews.memory(),
            "Use fewer reviews or options, or raise units.firelet_area.",
            lambda _: self.solve(),
        )
