"""The whole search for the best plan. Where exact solves are too slow for it, the rough solver steers.

The shares then explore with a few members. The best of their plans is refined with all members on a finer grid, and is
checked exactly. If that shows the rough risk to be far off, as it is for tiny risks, exact solves take over from there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.common.work import Work
from firelet.planning.allocation import SHARES, Allocation
from firelet.planning.chunks import WORKING_BYTES
from firelet.planning.exchange import BestPlan, exchange
from firelet.planning.roots import boundary
from firelet.planning.rough_plans import RoughPlans

# These efforts count updates of a lattice cell. They are not times, because they affect which plan is returned.
_STEERED_FROM = 1.5e7  # for one exact gradient
_EXCHANGE_EFFORT = 1e9
_FEW_MEMBERS = 4
_FINE = 2.0
_TRUSTED = 0.1  # the share by which a rough risk may be off
_SMALLEST_TARGET = 1e-5


@dataclass(frozen=True, eq=False)
class Steering:
    allocation: Allocation

    @lazy
    def _moderate(self) -> Floats:
        return self.allocation.moderate(2.0)

    @lazy
    def _effort(self) -> float:
        """The work of computing one risk exactly, in updates of a lattice cell."""
        return self.allocation.plans.effort([np.array([rate / 2]) for rate in self._moderate])

    @lazy
    def is_steered(self) -> bool:
        """Whether the problem is large enough, and of the right kind, for the rough solver to lead the search."""
        allocation = self.allocation
        plans = allocation.plans
        is_suited = plans.room is not None and plans.room > 0 and plans.ensemble.fire.most_active > 0
        if (
            not is_suited
            or not plans.free
            or allocation.is_exhaustive
            or (allocation.goal.target or 1.0) < _SMALLEST_TARGET
        ):
            return False
        return self._effort * min(len(plans.free), 4) > _STEERED_FROM

    @lazy
    def _explorer(self) -> Allocation:
        rough = RoughPlans.of(self.allocation.plans, self._moderate, 1.0)
        return replace(self.allocation, plans=replace(rough, ensemble=rough.few_members(_FEW_MEMBERS)), tolerance=1e-4)

    def search(self, share: int) -> Floats:
        """Return the best plan that is found with this share of the search."""
        if self.allocation.evident is not None:
            return self.allocation.evident
        return (self._explorer if self.is_steered else self.allocation).search(share)

    def _refined(self, plan: Floats) -> Floats:
        exact = self.allocation
        target = exact.goal.target
        rough = RoughPlans.of(exact.plans, np.maximum(plan, self._moderate * (plan == 0) / 2), _FINE)
        for _ in range(1 if target is None else 3):
            plan = replace(exact, plans=rough, tolerance=1e-6).refine(plan)
            risk = exact.plans.risk(plan)
            factor = rough.factor * risk / max(rough.risk(plan), 1e-300)
            if abs(factor - 1) > _TRUSTED:
                return plan if target is None and not exact.goal.weight and risk < 1e-7 else exact.refine(plan)
            is_settled = abs(factor / rough.factor - 1) < 1e-4
            rough = replace(rough, factor=factor)
            if is_settled:
                break
        if target is None or exact.options:
            return plan if risk <= (target or 1.0) else exact.refine(plan)
        if risk > target:
            return exact.descent(exact.goal).within(exact.descent(exact.goal).onto_target(plan), exact.goal.budget)
        capped = plan >= exact.high  # A rate at its cap gives the best value for money, so it is not lowered.
        less = np.where(capped & ~(capped | (plan == 0)).all(), plan, 0.99 * plan)
        return plan + (less - plan) * boundary(
            lambda share: exact.plans.risk(plan + share * (less - plan)), target, 0, 1
        )

    def settle(self, candidates: Sequence[Floats]) -> BestPlan:
        """Choose and refine the best of the plans that the shares of the search returned."""
        exact = self.allocation
        if exact.evident is not None:
            return BestPlan(exact.evident, proven=True)
        if self.is_steered:
            candidates = [exact.low, self._refined(min(candidates, key=self._explorer.rank))]
        plan = min(candidates, key=exact.rank)
        if exact.is_exhaustive or not exact.options or exact.plans.removable is not None:
            return BestPlan(plan, proven=exact.is_exhaustive)
        return exchange(exact.plans, exact.goal, exact.options, plan, self._exchanges)

    @property
    def _exchanges(self) -> int:
        return int(np.clip(_EXCHANGE_EFFORT / max(self._effort, 1.0), 10, 20_000))

    def work(self) -> Work[BestPlan]:
        """Return the search as work, with one chunk for each share."""
        return Work(
            self.seconds(),
            1.5 * WORKING_BYTES,
            "Use fewer stages, options or members, or raise units.firelet_area.",
            lambda parts: self.settle([part["plan"] for part in parts]),
            SHARES,
            lambda share: {"plan": self.search(share)},
        )

    def seconds(self) -> float:
        """Estimated time of the whole search."""
        allocation = self.allocation
        single = allocation.plans.seconds(self._moderate[None] / 2)
        if 3 * single < costs.WHILE_PLANNING and len(allocation.caps) > 1 and allocation.evident is not None:
            return 6 * single
        seconds = 0.0
        if allocation.options and not allocation.is_exhaustive:
            seconds += 0.15 * self._exchanges * single + allocation.plans.gradient_seconds(self._moderate / 2)
        if not self.is_steered:
            return seconds + allocation.seconds()
        members = len(allocation.plans.ensemble.weights)
        plans = RoughPlans.of(allocation.plans, self._moderate, 1.0)
        solve = plans.solve_seconds()
        rough = replace(allocation, plans=plans)
        if members * solve < costs.WHILE_PLANNING and len(allocation.caps) > 1 and rough.evident is not None:
            return 6 * single
        has_target = allocation.goal.target is not None
        steps = 15 + 1.3 * len(allocation.caps) if has_target else 9
        steps = steps * (1 if allocation.plans.removable is None else 3) + (60 if allocation.options else 0)
        exploring = SHARES * (costs.SEARCH_STEP * steps + min(members, _FEW_MEMBERS) * solve * (20 + 2 * steps))
        return seconds + exploring + 4 * members * solve * steps + (15 if has_target else 5) * single
