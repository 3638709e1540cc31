"""Finds the best plan, by a global search and then a local one.

The problem is not convex: doing nothing can be a local minimum beside a better plan. The search has `SHARES`
independent parts, each of which screens its own starting plans and improves the best of them. More suppression never
raises the risk, which gives the bounds on each rate and the cases in which the optimum is proven.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import minimum_filter

from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.planning.descent import MOST_FOR_SQP, Descent, Goal
from firelet.planning.plans import PlanSpace
from firelet.planning.roots import boundary, bracket

SHARES = 4
_GRID_POINTS = {1: 48, 2: 24, 3: 12, 4: 8}
_MOST_ENUMERATED = 300_000
# This many updates of a lattice cell take about a minute. It is a count, not a time, because it affects the result.
_MOST_EFFORT = 3.5e11


def product(axes: Sequence[Floats]) -> Floats:
    """Return every combination of values as [combination, axis], with the last axis changing fastest."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


@dataclass(frozen=True, eq=False)
class Allocation:
    """`caps` bounds each variable of `plans`. `options`, if given, lists the allowed values of each γ, rising."""

    plans: PlanSpace
    goal: Goal
    caps: Floats
    options: list[Floats] | None = None
    tolerance: float = 1e-9  # the relative gain at which a descent stops

    @lazy
    def low(self) -> Floats:
        """The least value of each variable."""
        low = np.zeros(len(self.caps))
        if self.options:
            low[: len(self.options)] = [rates[0] for rates in self.options]
        return low

    def _highest(self, cost: float) -> Floats:
        """Return the largest value of each variable in any plan of this cost. A removable stage may be very short."""
        spare = max(cost - float(self.plans.costs(self.low)), 0.0)
        units = self.plans.cost_gradient(self.low)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where(units > 0, np.minimum(self.low + spare / units, self.caps), self.caps)

    @lazy
    def _affordable(self) -> Floats:
        goal = self.goal
        # A plan cannot be the best if its weighted cost outweighs even a certain escape.
        worthwhile = math.inf
        if goal.weight and goal.target is None:
            log_cost = math.log(float(goal.loss(1.0, self.plans.costs(self.low))) / goal.weight) / goal.exponent
            worthwhile = math.exp(min(log_cost, 600))
        return self._highest(min(goal.budget, worthwhile))

    def _constant_plan(self, gamma: float) -> Floats:
        plan: Floats = np.clip(gamma, self.low, self._affordable)
        plan[len(self.plans.free) :] = self.caps[len(self.plans.free) :]
        return plan

    @lazy
    def _sufficient(self) -> Floats | None:
        """The lowest constant-rate plan that meets the target, or None if there is no such plan."""
        target = self.goal.target
        span = (
            None
            if target is None
            else bracket(
                lambda gamma: self.plans.risk(self._constant_plan(gamma)) <= target, 4.0, float(self.caps.max())
            )
        )
        if target is None or span is None:
            return None
        return self._constant_plan(
            boundary(lambda gamma: self.plans.risk(self._constant_plan(gamma)), target, span[1], span[0])
        )

    @lazy
    def high(self) -> Floats:
        """The highest value of each variable that is worth trying."""
        if self._sufficient is None or self.options:
            return self._affordable
        highest = self._highest(float(self.plans.costs(self._sufficient)) * (1 + 1e-9))
        return np.asarray(np.minimum(self._affordable, highest))

    @lazy
    def _fallback(self) -> Goal:
        """The goal to pursue when the target cannot be met: the lowest risk within the budget."""
        return Goal(budget=self.goal.budget)

    def descent(self, goal: Goal) -> Descent:
        """Return a local search for a goal, within these bounds."""
        return Descent(self.plans, goal, self.low, self.high, self.tolerance)

    def rank(self, plan: Floats) -> tuple[float, float, float]:
        """Return a key by which the best plan sorts first: its merit, that by the fallback goal, and its cost."""
        risk = self.plans.risk(plan)
        cost = float(self.plans.costs(plan))
        return float(self.goal.merit(risk, cost)), float(self._fallback.merit(risk, cost)), cost

    def _allowed(self, i: int, high: Floats) -> Floats:
        assert self.options
        return np.compress(self.options[i] <= high[i] * (1 + 1e-12), self.options[i])

    def _axes(self, high: Floats) -> list[Floats] | None:
        """Return each variable's values on a grid over all plans, or None if such a grid would be too large."""
        if self.options:
            axes = [self._allowed(i, high) for i in range(len(self.options))]
            axes += [np.linspace(0, 1, 17) ** 2 * top for top in high[len(axes) :]]
            return axes if math.prod(map(len, axes)) * max(len(axes), 9) <= 9 * _MOST_ENUMERATED else None
        if len(high) not in _GRID_POINTS:
            return None
        return [np.unique(np.linspace(0, 1, _GRID_POINTS[len(high)]) ** 2 * top) for top in high]

    @lazy
    def _gridded(self) -> bool:
        axes = self._axes(self._affordable)
        return axes is not None and (not self.options or self.plans.effort(axes) < _MOST_EFFORT)

    def _grid_seconds(self, axes: list[Floats]) -> float:
        rows = np.array_split(axes[0], SHARES)[0]
        return len(axes[0]) / len(rows) * self.plans.seconds(product([rows, *axes[1:]]))

    @lazy
    def evident(self) -> Floats | None:
        """The best plan, if it follows just from the fact that more suppression never raises the risk; else None."""
        goal = self.goal
        top: Floats = self._affordable
        if self.options:
            top = np.array([*(self._allowed(i, top)[-1] for i in range(len(self.options))), *top[len(self.options) :]])
        if not len(top) or (self.plans.risk(self.low) <= max(goal.target or 0.0, self.plans.risk(top))):
            return self.low
        unreachable = goal.target is not None and self.plans.risk(top) > goal.target
        if (unreachable or (goal.target is None and not goal.weight)) and self.plans.costs(top) <= goal.budget * (
            1 + 1e-12
        ):
            return top
        return self._sufficient if len(top) == len(self.plans.free) == 1 and not self.options else None

    @property
    def is_exhaustive(self) -> bool:
        """Whether the search tries every plan."""
        return bool(self.options and self._gridded and self.plans.removable is None)

    def _starting_plans(self, share: int, high: Floats) -> Floats:
        """Return starting plans for many stages, at several costs.

        Each share of the search fills stages in its own order.
        """
        count = len(self.plans.free)
        costs = self.plans.unit_costs
        total = min(
            float(self.plans.costs(high)), self.goal.budget, 4 * float((high[:count] * costs).max()) * count**0.5
        )
        amounts = total * np.array([1.0, 0.5, 0.25, 0.12, 0.06, 0.02, 0.005])
        if self.goal.target is None and not self.goal.weight:  # Money left unspent is then worth nothing.
            amounts = amounts[:2]
        firsts = np.unique(np.linspace(0, count - 1, 7).astype(int)[1:])
        rng = np.random.default_rng(share)
        orders = [
            [np.arange(count)],
            [np.argsort(self.plans.prices[self.plans.free], kind="stable"), np.roll(np.arange(count), -firsts[0])],
            [np.roll(np.arange(count), -first) for first in firsts[1:]],
            [rng.permutation(count)],
        ][share]
        shapes = []
        for order, amount in itertools.product(orders, amounts):  # Fill the stages to their caps, in this order.
            plan = high.copy()
            full = (high[:count] * costs)[order]
            plan[order] *= np.clip((amount - (full.cumsum() - full)) / np.maximum(full, 1e-300), 0, 1)
            shapes.append(plan)
        if share == SHARES - 1:
            shapes += [
                np.append(np.minimum(amount / max(costs.sum(), 1e-300), high[:count]), high[count:])
                for amount in amounts
            ]
        return np.maximum(shapes, self.low)

    def _starts(self, share: int) -> tuple[Goal, list[Floats]]:
        axes = self._axes(self.high) if self._gridded else None
        if axes:
            axes[0] = np.array_split(axes[0], SHARES)[share]
            plans = product(axes)
            shape = tuple(map(len, axes))
        else:
            plans = np.array(
                [
                    self.descent(self.goal).within(plan, self.goal.budget)
                    for plan in self._starting_plans(share, self.high)
                ]
            )
            shape = (len(plans),)
        if not len(plans):
            return self.goal, []
        risks = self.plans.risks(plans)
        costs = self.plans.costs(plans)
        goal = self.goal if np.isfinite(self.goal.merit(risks, costs)).any() else self._fallback
        merits = goal.merit(risks, costs)
        order = np.lexsort((costs, merits))
        if axes and not self.options:
            order = order[(minimum_filter(merits.reshape(shape), 3, mode="nearest").ravel() == merits)[order]]
        wanted = 1 if not axes or self.is_exhaustive else 2 if not self.options else 4
        return goal, [plans[i] for i in order[:wanted] if np.isfinite(merits[i])]

    def _improve(self, goal: Goal, start: Floats) -> Floats:
        if self.is_exhaustive:
            return start
        if not (self.options and self._gridded):
            start = self.descent(goal).improve(start)
        if not self.options:
            return start
        if not self._gridded or not all(map(np.isin, start, self.options)):
            start = self._snap_and_improve(start)
        count = len(self.options)  # Only the removal time is left to move.
        low = np.append(start[:count], self.low[count:])
        high = np.append(start[:count], self.high[count:])
        return replace(self.descent(goal), low=low, high=high).improve(start)

    def _snap_and_improve(self, relaxed: Floats) -> Floats:
        """Round a plan down to the allowed rates, and then improve it by changing one or two stages at a time."""
        assert self.options
        rates = [self._allowed(i, self.high) for i in range(len(self.options))]
        below = [
            allowed[max(allowed.searchsorted(gamma * (1 + 1e-9), "right") - 1, 0)]
            for allowed, gamma in zip(rates, relaxed, strict=False)
        ]
        plan = np.append(below, relaxed[len(rates) :])
        adjoint = self.plans.prefers_adjoint(plan)
        for _ in range(10 + len(rates) // 4):
            gains = self.plans.gradient(plan, adjoint)[1][: len(rates)] / np.maximum(self.plans.unit_costs, 1e-300)
            order = gains.argsort(kind="stable").tolist()
            ups = [(i, rate) for i in order for rate in rates[i][rates[i] > plan[i]][:3]][:12]
            downs = [(i, rate) for i in order[::-1] for rate in rates[i][rates[i] < plan[i]][::-1][:3]][:12]
            moves = [(), *((move,) for move in ups + downs), *itertools.product(ups[:7], downs[:7])]
            near = plan[None].repeat(len(moves), axis=0)
            for row, move in enumerate(moves):
                for i, rate in move:
                    near[row, i] = rate
            risks = self.plans.risks(near)
            costs = self.plans.costs(near)
            best = np.lexsort((costs, self._fallback.merit(risks, costs), self.goal.merit(risks, costs)))[0]
            if best == 0:
                break
            plan = near[best]
        return plan

    def refine(self, plan: Floats) -> Floats:
        """Improve a plan that was found for nearly the same problem."""
        descent = self.descent(self.goal)
        plan = descent.within(descent.onto_target(plan.clip(self.low, self.high)), self.goal.budget)
        if self.rank(plan)[0] == math.inf:
            plan = self._improve(self._fallback, plan)
            if self.rank(plan)[0] == math.inf:
                return plan
        return self._improve(self.goal, plan)

    def moderate(self, rate: float) -> Floats:
        """Return the highest affordable plan whose rates are at most `rate` for each active firelet."""
        high = np.minimum(self._affordable, np.maximum(self.low, rate * self.plans.ensemble.fire.most_active))
        high[len(self.plans.free) :] = self.caps[len(self.plans.free) :]
        return np.asarray(high)

    def search(self, share: int) -> Floats:
        """Return the best plan that one share of the search finds."""
        if self.evident is not None:
            return self.evident
        goal, starts = self._starts(share)
        if (
            share == 0
            and self._sufficient is not None
            and not self.options
            and self.rank(self._sufficient)[0] < math.inf
        ):
            goal, starts = self.goal, [self._sufficient, *(starts if goal is self.goal else ())]
        improved = [self._improve(goal, start) for start in starts]
        if goal is not self.goal:  # The least risk may meet the target after all, and then there is cost to save.
            improved += [self._improve(self.goal, plan) for plan in improved if self.rank(plan)[0] < math.inf]
        return min([self.low, *improved], key=self.rank)

    def seconds(self) -> float:
        """Estimate the time of the whole search. No risk is computed, so the rates are assumed to be moderate."""
        high = self.moderate(10.0)
        single = self.plans.seconds(high[None] / 2)
        if not len(high):
            return 10 * single
        axes = self._axes(high) if self._gridded else None
        screening = (
            self._grid_seconds(axes) if axes else 2.5 * SHARES * self.plans.seconds(self._starting_plans(0, high))
        )
        steps: float = 30
        if self.options and axes and self.plans.removable is None:
            steps = 0  # The grid has every plan.
        elif len(high) <= MOST_FOR_SQP:
            steps = 5 + len(high) / 2
        if self.goal.target is None and not self.goal.weight and not self.options:
            steps = min(steps, 5)  # The best plan for a budget is near a corner.
        if self.goal.target is not None:
            steps *= 2 if len(high) <= MOST_FOR_SQP else 6
        steps *= 1 if self.plans.removable is None else 3  # Rate and duration trade off along a curved valley.
        climbing = 20 * (5 + len(high) / 10) * single if self.options and not axes else 0
        return (
            screening + 20 * single + SHARES * (steps * self.plans.gradient_seconds(high / 4) + climbing + 8 * single)
        )
