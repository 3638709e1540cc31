"""A suppression plan as a vector, with its risk, its cost and their gradients.

The vector holds γ for each stage that is to be chosen and then, if the removal time is chosen too, how long the last
of the request's stages is worked. The schedules have a further stage for the rest of that time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.markov import population
from firelet.markov.accuracy import Ledger
from firelet.markov.lattice.engine import LARGEST_LATTICE, Lattice
from firelet.markov.model import Ensemble, Schedule
from firelet.markov.outlook import mix
from firelet.planning.batches import DURATION, GAMMA, HELD_BYTES, ScheduleBatch


@dataclass(frozen=True, eq=False)
class PlanSpace:
    ensemble: Ensemble
    room: int | None  # None where the outcome is survival
    eventual: bool
    free: list[int]
    prices: Floats  # per stage of the schedules, for one firelet put out
    ledger: Ledger
    removable: int | None = None  # the stage whose duration is chosen

    @lazy
    def _stages(self) -> list[int]:
        return sorted({*self.free, *(() if self.removable is None else (self.removable, self.removable + 1))})

    def cases(self, plans: Floats) -> list[ScheduleBatch]:
        """Return each member's batch of schedules, for plans indexed [plan, variable]."""
        members = []
        for schedule in self.ensemble.schedules:
            cases = ScheduleBatch.repeat(self.ensemble.fire, schedule, self._stages, len(plans), self.eventual)
            cases.values[:, : len(self.free), GAMMA] = plans[:, : len(self.free)]
            if self.removable is not None:
                cases.values[:, -1, DURATION] = np.maximum(schedule.durations[self.removable] - plans[:, -1], 0.0)
                cases.values[:, -2, DURATION] = plans[:, -1]
            members.append(cases)
        return members

    def schedule(self, plan: Floats) -> Schedule:
        """Return the first member's schedule under a plan. All members have the same durations and rates."""
        return self.cases(plan[None])[0].schedule(0)

    def member_risks(self, plans: Floats) -> Floats:
        """Return the risks, indexed [member, plan]."""
        if self.room is None:
            return np.array([cases.burning(self.ledger) for cases in self.cases(plans)])
        return np.array([cases.escape(self.room, self.ledger) for cases in self.cases(plans)])

    def risks(self, plans: Floats) -> Floats:
        """Return each plan's risk, over all the members."""
        return mix(self.ensemble.weights, self.member_risks(plans))

    def risk(self, plan: Floats) -> float:
        """Return one plan's risk."""
        return float(self.risks(plan[None])[0])

    def effort(self, axes: Sequence[Floats]) -> float:
        """Estimate the work of computing the risk of every plan on a grid, in updates of a lattice cell."""
        count = math.prod(map(len, axes))
        fire = self.ensemble.fire
        middle = np.array([[axis.mean() for axis in axes]])
        schedule = self.cases(middle)[0].schedule(0)
        if self.room is None:
            return len(self.ensemble.weights) * count * (1e3 + (200 + 5 * fire.most_active) * len(schedule))
        if self.room <= 0:
            return 0.0
        lattice = Lattice(fire, self.room)
        updates = [lattice.cells * lattice.steps(*stage) for stage in np.array(schedule.arrays).T[:-1].tolist()]
        by_transform = (80 + 10 * math.sqrt(fire.most_active)) * 30 * len(schedule) * (45 + 3.5 * fire.most_active)
        each = 2e5 + min(by_transform, 1.5 * sum(updates))
        if lattice.nbytes * math.sqrt(count) <= 2 * HELD_BYTES:  # The plans then share the solves of their halves.
            each = min(each, lattice.nbytes / 9 + 12 * max(updates, default=0.0) / math.sqrt(count))
        return len(self.ensemble.weights) * count * (each + 400 * len(axes))

    def seconds(self, plans: Floats) -> float:
        """Estimated time of `risks`."""
        first = self.cases(plans)[0]
        solve_seconds = first.summary_seconds(False) if self.room is None else first.escape_seconds(self.room)
        return len(self.ensemble.weights) * (solve_seconds + costs.PLANS + costs.PLAN_VARIABLE * plans.size)

    @lazy
    def _spans(self) -> Floats:
        """Price × duration per stage. Suppression that lasts for ever is not chosen here, and is not counted."""
        durations = self.ensemble.schedules[0].durations
        return self.prices * np.where(np.isfinite(durations), durations, 0.0)

    @lazy
    def unit_costs(self) -> Floats:
        """The cost of one unit of each chosen γ, with the removable stage at its longest."""
        return self._spans[self.free]

    @lazy
    def _fixed_costs(self) -> Floats:
        costs: Floats = self._spans * self.ensemble.schedules[0].gammas
        costs[self.free] = 0.0
        return costs

    def _removable_cost(self, plans: Floats) -> Floats:
        """The cost per unit of time of the removable stage."""
        assert self.removable is not None
        chosen = self.removable in self.free
        gamma = (
            plans[..., -2] if chosen else np.full(plans.shape[:-1], self.ensemble.schedules[0].gammas[self.removable])
        )
        return np.asarray(self.prices[self.removable] * gamma)

    def costs(self, plans: Floats) -> Floats:
        """Return each plan's cost, with that of the stages that are not free."""
        total = self._fixed_costs.sum() + (plans[..., : len(self.free)] * self.unit_costs).sum(axis=-1)
        if self.removable is not None:
            total = total - self._removable_cost(plans) * (
                self.ensemble.schedules[0].durations[self.removable] - plans[..., -1]
            )
        return np.asarray(np.maximum(total, 0.0))

    def cost_gradient(self, plan: Floats) -> Floats:
        """Return the slope of a plan's cost with respect to each variable."""
        if self.removable is None:
            return self.unit_costs
        gradient = np.append(self.unit_costs, self._removable_cost(plan))
        if self.removable in self.free:
            gradient[-2] = self.prices[self.removable] * plan[-1]
        return gradient

    def _adjoint_seconds(self, plan: Floats) -> float:
        if self.room is None:
            return self.seconds(plan[None]) * 2 + len(self.ensemble.weights) * len(self.prices) * costs.SURVIVAL_SLOPE
        lattice = Lattice(self.ensemble.fire, self.room)
        stages = np.array(self.schedule(plan).arrays).T[:-1].tolist()
        if self.room <= 0 or lattice.nbytes > LARGEST_LATTICE or lattice.slope_bytes(stages) > 1.5 * HELD_BYTES:
            return math.inf
        return len(self.ensemble.weights) * (
            costs.ADJOINT + costs.ADJOINT_SOLVES * sum(lattice.seconds(*stage) for stage in stages)
        )

    def _difference_seconds(self, plan: Floats) -> float:
        return (2 * len(plan) + 1) * self.seconds(plan[None])

    def gradient_seconds(self, plan: Floats) -> float:
        """Estimate the time of the risk's gradient, by the quicker method."""
        return min(self._adjoint_seconds(plan), self._difference_seconds(plan))

    def prefers_adjoint(self, plan: Floats) -> bool:
        """Return whether the adjoint gives the gradient sooner than differences do."""
        return self._adjoint_seconds(plan) < self._difference_seconds(plan)

    def _member_slopes(self, member: int, cases: ScheduleBatch) -> Floats:
        """Return one member's risk, followed by its derivative in each chosen γ."""
        schedule = cases.schedule(0)
        if self.room is None:
            risk, slopes = population.burning_slopes(
                cases.fire, schedule, math.inf if self.eventual else schedule.starts[-1]
            )
        else:
            lattice = Lattice(cases.fire, self.room)
            rows = np.array(schedule.arrays).T.tolist()
            risk, slopes = lattice.slopes(
                rows[:-1], lattice.eventual(*rows[-1][1:]) if self.eventual else lattice.escaped()
            )
        return np.append(risk, slopes[self.free])

    def gradient(self, plan: Floats, adjoint: bool) -> tuple[float, Floats]:
        """The risk and its gradient: exact in every γ if `adjoint`, and otherwise by central differences."""
        gradient = np.zeros(len(plan))
        if adjoint:
            members = [self._member_slopes(*pair) for pair in enumerate(self.cases(plan[None]))]
            risk_and_slopes = mix(self.ensemble.weights, members)
            risk = float(risk_and_slopes[0])
            gradient[: len(self.free)] = risk_and_slopes[1:]
        else:
            risk = self.risk(plan)
        for i in range(len(self.free) if adjoint else 0, len(plan)):
            high = plan.copy()
            low = plan.copy()
            step = 1e-4 * (plan[i] + 0.1)
            high[i] = plan[i] + step
            low[i] = max(plan[i] - step, 0.0)
            if i == len(self.free):
                high[i] = min(high[i], self.ensemble.schedules[0].durations[self.removable])
            if high[i] > low[i]:
                gradient[i] = (self.risk(high) - self.risk(low)) / (high[i] - low[i])
        return risk, gradient
