"""Plans judged by the rough solver, for a search that exact solves would make too slow."""

from dataclasses import dataclass, fields

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.markov.model import Ensemble, Schedule, Stages
from firelet.markov.rough import Rough, Steps
from firelet.planning.batches import DURATION, GAMMA, ScheduleBatch
from firelet.planning.plans import PlanSpace


def finite_stages(schedule: Schedule) -> Stages:
    """Return a schedule's stages without the last, which lasts for ever."""
    return Stages(*(column[:-1] for column in schedule.arrays))


@dataclass(frozen=True, eq=False, kw_only=True)
class RoughPlans(PlanSpace):
    """Time steps are chosen once, for the plan `reference`, so that the risk is a smooth function of the plan."""

    rough: Rough
    reference: Floats
    factor: float = 1.0  # multiplies every risk, to match one that was computed exactly

    @classmethod
    def of(cls, plans: PlanSpace, reference: Floats, fineness: float) -> "RoughPlans":
        """Return the same plans, to be solved on a coarse grid."""
        assert plans.room
        shared = {field.name: getattr(plans, field.name) for field in fields(PlanSpace)}
        return cls(**shared, rough=Rough(plans.ensemble.fire, plans.room, fineness), reference=reference)

    @lazy
    def _members(self) -> list[tuple[Steps, Floats]]:
        """Each member's time steps, and its values at the end of the finite stages."""
        schedules = [cases.schedule(0) for cases in self.cases(self.reference[None])]
        return [
            (
                self.rough.steps(finite_stages(schedule)),
                self.rough.ending(schedule.betas[-1], schedule.gammas[-1], self.eventual),
            )
            for schedule in schedules
        ]

    def _risks(self, cases: ScheduleBatch, steps: Steps, ending: Floats) -> Floats:
        if np.ptp(cases.values[:, :, DURATION], axis=0).any():
            alone = (finite_stages(cases.schedule(case)) for case in range(len(cases)))
            return np.concatenate(
                [
                    self.rough.risks(case_stages._replace(gammas=case_stages.gammas[None]), steps, ending)
                    for case_stages in alone
                ]
            )
        stages = finite_stages(cases.schedule(0))
        gammas = np.tile(stages.gammas, (len(cases), 1))
        gammas[:, list(cases.stages)] = cases.values[:, :, GAMMA]
        return self.rough.risks(stages._replace(gammas=gammas), steps, ending)

    def member_risks(self, plans: Floats) -> Floats:
        """Return the rough risks as [member, plan]."""
        members = zip(self.cases(plans), self._members, strict=True)
        return self.factor * np.array([self._risks(cases, *prepared) for cases, prepared in members])

    def prefers_adjoint(self, plan: Floats) -> bool:
        """Return True, since the rough solver's adjoint is always the quicker."""
        return True

    def _member_slopes(self, member: int, cases: ScheduleBatch) -> Floats:
        risk, slopes = self.rough.slopes(finite_stages(cases.schedule(0)), *self._members[member])
        return self.factor * np.append(risk, slopes[self.free])

    def few_members(self, count: int) -> Ensemble:
        """Pick up to `count` members, from mildest to worst, that each stand for an equal share of the weight."""
        whole = self.ensemble
        if len(whole.weights) <= count:
            return whole
        order = self.member_risks(np.zeros((1, len(self.reference))))[:, 0].argsort(kind="stable")
        places = whole.weights[order].cumsum().searchsorted((np.arange(count) + 0.5) / count)
        chosen, times = np.unique(order[places], return_counts=True)
        return Ensemble(whole.fire, tuple(whole.schedules[member] for member in chosen), times / count)

    def solve_seconds(self) -> float:
        """Estimated time of one member's risk under one plan."""
        steps = len(self.rough.steps(finite_stages(self.cases(self.reference[None])[0].schedule(0))).stages)
        return costs.ROUGH_SOLVE + costs.ROUGH_CELL * steps * self.rough.cells
