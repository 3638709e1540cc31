"""What a plan is judged by, and the local search that improves one."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq, minimize

from firelet.common.arrays import Floats
from firelet.common.control import checkpoint
from firelet.planning.plans import PlanSpace
from firelet.planning.roots import boundary

MOST_FOR_SQP = 40
_FLOOR = 1e-12  # Keeps the logarithm of a risk above the engines' noise.


@dataclass(frozen=True)
class Goal:
    """Minimise risk + weight·cost^exponent within the budget (eq. 14) or, given a target, the cost of meeting it."""

    weight: float = 0.0
    exponent: float = 1.0
    budget: float = math.inf
    target: float | None = None

    def loss(self, risk: Floats | float, cost: Floats | float) -> Floats:
        """Return the risk plus the weighted cost."""
        return np.asarray(risk + self.weight * np.power(cost, self.exponent) if self.weight else risk)

    def merit(self, risk: Floats | float, cost: Floats | float) -> Floats:
        """Return the value to minimise. It is infinite for a plan that is over the budget or misses the target."""
        allowed = np.asarray(cost) <= self.budget * (1 + 1e-12)
        if self.target is None:
            return np.where(allowed, self.loss(risk, cost), math.inf)
        return np.where(allowed & (np.asarray(risk) <= self.target), cost, math.inf)


@dataclass(frozen=True, eq=False)
class Descent:
    """A local search in the box from `low` to `high`."""

    plans: PlanSpace
    goal: Goal
    low: Floats
    high: Floats
    tolerance: float = 1e-9

    def merit(self, plan: Floats) -> float:
        """Return the figure that the search lowers, for one plan."""
        return float(self.goal.merit(self.plans.risk(plan), self.plans.costs(plan)))

    def within(self, plan: Floats, budget: float) -> Floats:
        """Scale a plan back until it costs no more than `budget`."""

        def scaled(share: float) -> Floats:
            return self.low + share * (plan - self.low)

        if self.plans.costs(plan) <= budget:
            return plan
        return scaled(boundary(lambda share: float(self.plans.costs(scaled(share))), budget, 0.0, 1.0))

    def onto_target(self, plan: Floats) -> Floats:
        """Raise a plan just enough to meet the target, which a solver may narrowly miss.

        Prefer stages already in use.
        """
        target = self.goal.target
        if target is None or self.plans.risk(plan) <= target:
            return plan
        for further in (np.minimum(plan * 1.001, self.high), np.minimum(plan * 2, self.high), self.high):
            if self.plans.risk(further) <= target:
                break
        return plan + (further - plan) * boundary(
            lambda share: self.plans.risk(plan + share * (further - plan)), target, 1.0, 0.0
        )

    def _objective(
        self, gradient: Callable[[Floats], tuple[float, Floats]]
    ) -> Callable[[Floats], tuple[float, Floats]]:
        """Return the logarithm of the loss (or of the risk alone), whose slope stays useful as the risk gets small."""
        weight = 0.0 if self.goal.target is not None else self.goal.weight
        exponent = self.goal.exponent

        def objective(plan: Floats) -> tuple[float, Floats]:
            risk, slopes = gradient(plan)
            if weight:
                cost = max(float(self.plans.costs(plan)), 1e-9)
                risk += weight * cost**exponent
                slopes = slopes + weight * exponent * cost ** (exponent - 1) * self.plans.cost_gradient(plan)
            return math.log(risk + _FLOOR), slopes / (risk + _FLOOR)

        return objective

    def improve(self, start: Floats) -> Floats:
        """Return a locally best plan that is no worse than `start`."""
        if not (self.high > self.low).any():
            return start
        adjoint = self.plans.prefers_adjoint((start + self.high) / 2)

        @lru_cache(4)
        def remembered(key: bytes) -> tuple[float, Floats]:
            checkpoint()
            return self.plans.gradient(np.frombuffer(key), adjoint)

        objective = self._objective(lambda plan: remembered(plan.clip(self.low, self.high).tobytes()))
        improved = (
            self._by_sqp(objective, start) if len(start) <= MOST_FOR_SQP else self._by_projection(objective, start)
        )
        improved = improved.clip(self.low, self.high) if np.isfinite(improved).all() else start
        improved = np.where(
            improved - self.low < 1e-9 * self.high,
            self.low,
            np.where(self.high - improved < 1e-9 * self.high, self.high, improved),
        )
        improved = self.within(self.onto_target(improved), self.goal.budget)
        return min(start, improved, key=self.merit)

    def _by_sqp(self, objective: Callable[[Floats], tuple[float, Floats]], start: Floats) -> Floats:
        # Scale the variables by what the starting plan spends, so that the first step has a sensible length.
        spent = max(float(self.plans.costs(start)), 1e-3 * float(self.plans.costs(self.high)), 1e-300)
        scale = np.minimum(spent / np.maximum(self.plans.cost_gradient(self.high), 1e-300), self.high)
        scale = np.where(scale > 0, scale, 1.0)

        def cost(x: Floats) -> tuple[float, Floats]:
            return float(self.plans.costs(x * scale)) / spent, self.plans.cost_gradient(x * scale) * scale / spent

        def risk(x: Floats) -> tuple[float, Floats]:
            value, slopes = objective(x * scale)
            return value, slopes * scale

        def at_most(function: Callable[[Floats], tuple[float, Floats]], limit: float) -> dict[str, object]:
            return {"type": "ineq", "fun": lambda x: limit - function(x)[0], "jac": lambda x: -function(x)[1]}

        constraints = [at_most(cost, self.goal.budget / spent)] if self.goal.budget < math.inf else []
        if self.goal.target is not None:
            constraints.append(at_most(risk, math.log(self.goal.target + _FLOOR)))
        # The filter stays, because `catch_warnings` is not safe in threads.
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        solution = minimize(
            risk if self.goal.target is None else cost,
            start / scale,
            jac=True,
            method="SLSQP",
            bounds=np.column_stack([self.low, self.high]) / scale[:, None],
            constraints=constraints,
            options={"ftol": self.tolerance / 10, "maxiter": 60 + 2 * len(start)},
        )
        return np.asarray(solution.x * scale)

    def _by_projection(self, objective: Callable[[Floats], tuple[float, Floats]], start: Floats) -> Floats:
        """Improve a plan of many stages.

        To meet a target, a secant search finds the budget whose lowest risk equals it.
        """
        if (target := self.goal.target) is None:
            return self._projected(objective, start, self.goal.budget)
        tried: list[tuple[float, float]] = []
        budget = float(self.plans.costs(start))
        least = float(self.plans.costs(self.low))
        for _ in range(8):
            start = self._projected(objective, self.within(start, budget), budget)
            tried.append((budget, objective(start)[0] - math.log(target + _FLOOR)))
            if abs(tried[-1][1]) < max(1e-6, 100 * self.tolerance):
                break
            old_budget, old = (
                tried[-2] if len(tried) > 1 else (least, objective(self.low)[0] - math.log(target + _FLOOR))
            )
            _, new = tried[-1]
            if new == old:
                break
            budget = max(budget - new * (budget - old_budget) / (new - old), (least + budget) / 2)
        return start

    def _project(self, plan: Floats, budget: float, metric: Floats) -> Floats:
        """Return the nearest plan that is within the box and the budget."""

        def lowered(amount: float) -> Floats:
            return (plan - amount * metric).clip(self.low, self.high)

        if self.plans.costs(lowered(0.0)) <= budget:
            return lowered(0.0)
        most = float(((plan - self.low) / metric).max())
        if self.plans.costs(lowered(most)) >= budget:
            return lowered(most)
        return lowered(
            brentq(lambda amount: self.plans.costs(lowered(amount)) - budget, 0, most, xtol=1e-15 * most, disp=False)
        )

    def _projected(self, objective: Callable[[Floats], tuple[float, Floats]], plan: Floats, budget: float) -> Floats:
        """Run a spectral projected gradient search, with variables scaled by cost. scipy's solvers take cubic time."""
        metric = 1 / np.maximum(self.plans.cost_gradient(self.high), 1e-12)
        value, slopes = objective(plan)
        recent = [value]
        best = (value, plan)
        length = float(self.plans.costs(self.high)) / len(plan) / max(float(np.abs(slopes * metric).max()), 1e-12)
        for _ in range(80):
            direction = self._project(plan - length * slopes * metric**2, budget, metric) - plan
            if not slopes @ direction < -self.tolerance:
                break
            for share in (1.0, 0.3, 0.1, 0.01, 0.001):
                value, new_slopes = objective(plan + share * direction)
                if value <= max(recent[-8:]) + 1e-4 * share * (slopes @ direction):
                    break
            step = share * direction
            curvature = float(step @ (new_slopes - slopes))
            length = (
                min(float(((step / metric) ** 2).sum()) / curvature, 100 * length) if curvature > 0 else 10 * length
            )
            plan = plan + step
            slopes = new_slopes
            recent.append(value)
            best = min(best, (value, plan), key=lambda pair: pair[0])
        return best[1]
