"""The attack on one fire: which of the available resources to order, and the slack in that order."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from firelet.assignment.assessment import Assessment, FirePlan
from firelet.assignment.margins import Margins
from firelet.assignment.modelling import FULL_RETURNS, WEAK_RETURNS
from firelet.assignment.orders import MOST_CONFIRMED, Counts, Goal, Search
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.containment.model import ERROR, Outcome
from firelet.containment.resources import ResourceGroup, chosen

_SEARCH_STEPS = 7e6  # how many steps of the solver the search for an order may take, over all members
_FEWEST_ORDERS = 70
_EXACT_ORDERS = 36  # Where members are solved exactly, more orders than these are screened first.


class OrderSearch(NamedTuple):
    best: Counts
    is_proven: bool  # whether no other order can be better
    frontier: list[Counts]
    is_frontier_whole: bool


class SearchSize(NamedTuple):
    orders: int
    is_screened: bool


class Slack(NamedTuple):
    release: dict[str, float]  # the earliest hour at which each resource may leave
    latest_arrival: float | None


@dataclass(eq=False)
class Attack:
    assessment: Assessment
    available: list[ResourceGroup] | None  # None if no order is asked for
    target: float | None = None  # the highest acceptable chance of the next threshold
    review: float | None = None  # the hour of the next report
    _outcomes: dict[Counts, Outcome] = field(default_factory=dict)

    @lazy
    def offered(self) -> list[ResourceGroup]:
        """The resources that may be ordered."""
        return self.available or []

    @lazy
    def nothing(self) -> Counts:
        """The order of no unit."""
        return (0,) * len(self.offered)

    @lazy
    def everything(self) -> Counts:
        """The order of every unit."""
        return tuple(group.count for group in self.offered)

    @lazy
    def goal(self) -> Goal:
        """What the search for an order aims at."""
        watched = self.assessment.next_threshold
        costs = np.array([group.cost for group in self.offered])
        return Goal(
            costs,
            self.assessment.losses,
            target=None if watched is None else self.target,
            watched=watched or 0,
            ground=self.assessment.first_crews(self.offered) if self.assessment.needs_ground else (),
        )

    def groups(self, order: Counts) -> list[ResourceGroup]:
        """Return the committed resources with those of an order."""
        return [*self.assessment.committed, *chosen(self.offered, order)]

    def outcome(self, order: Counts) -> Outcome:
        """Return the chances with an order, which are solved once."""
        if order not in self._outcomes:
            self._outcomes[order] = self.assessment.outcome(self.groups(order))
        return self._outcomes[order]

    @property
    def typical_groups(self) -> int:
        """How many groups a typical order puts at the fire, for estimates of time."""
        return len(self.assessment.committed) + len(self.offered) // 2

    def search_size(self) -> SearchSize:
        """Return how many orders the search may try, and whether it screens them with the rough model."""
        model = self.assessment.model
        orders = math.prod(count + 1 for count in self.everything)
        steps = model.steps(self.typical_groups, self.assessment.incident.horizon) + 2_000
        budget = max(int(_SEARCH_STEPS / steps), _FEWEST_ORDERS)
        return SearchSize(min(orders, budget + 3 * len(self.offered)), model.is_exact and orders > _EXACT_ORDERS)

    def find_best_order(self) -> OrderSearch:
        """Return the best order, whether it is proven, and the frontier of cost against loss."""
        budget, is_screened = self.search_size()

        def exactly(order: Counts) -> Floats:
            return self.outcome(order).escape[0, :]

        def roughly(order: Counts) -> Floats:
            return self.assessment.outcome(self.groups(order), self.assessment.model.rough).escape[0, :]

        search = Search(self.everything, self.goal, roughly if is_screened else exactly, budget)
        is_proven = search.run()
        if not is_screened:
            return OrderSearch(search.best(), is_proven, search.frontier(), search.is_complete)
        confirmed, is_sure = search.confirmed(exactly, 2 * ERROR)
        is_whole = search.is_complete and len(search.frontier()) <= MOST_CONFIRMED
        return OrderSearch(confirmed.best(), is_proven and is_sure, confirmed.frontier(), is_whole)

    def find_slack(self, order: Counts) -> Slack | None:
        """Return how late the order may come and how soon each resource may leave, or None if it misses the target."""
        if not self.goal.is_met(self.outcome(order).escape[0]):
            return None
        groups = [group for group in self.groups(order) if group.count]
        margins = Margins(self.assessment, groups, self.goal.watched, self.goal.target or 0.0)
        late = chosen(self.offered, order) if self.offered else groups
        return Slack(margins.releases(), margins.latest_arrival(late) if late else None)

    def saving_between(self, order: Counts) -> tuple[float, float]:
        """Return the least and the most that an order saves, over weak, usual and full returns to more resources."""
        assessment = self.assessment
        savings = [assessment.loss(self.outcome(self.nothing)) - assessment.loss(self.outcome(order))]
        for power in {WEAK_RETURNS, FULL_RETURNS} - {assessment.model.power} if any(order) else ():
            model = replace(assessment.model, power=power)
            before, after = (assessment.outcome(self.groups(counts), model) for counts in (self.nothing, order))
            savings.append(assessment.loss(before) - assessment.loss(after))
        return max(min(savings), 0.0), max(*savings, 0.0)

    def plan(self, order: Counts) -> FirePlan:
        """Return an order with its chances, for the advisories to look at."""
        ordered = chosen(self.offered, order)
        return FirePlan(
            self.assessment, ordered, self.offered, self.outcome(order), lambda: self.outcome(self.everything)
        )


class Recommendation(NamedTuple):
    attack: Attack
    search: OrderSearch
    slack: Slack | None
