"""An incident with the model that answers what becomes of it under any set of resources."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from firelet.assignment.calibrating import Calibrated
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.containment.behavior import Behavior
from firelet.containment.earlier import Growth
from firelet.containment.incident import Incident
from firelet.containment.model import ContainmentModel, Outcome
from firelet.containment.resources import ResourceGroup
from firelet.containment.sightings import fire_type_of
from firelet.landscape.reach import CLOSE_RUNG, RUNG, Course, Exposure, course_in, radius_of
from firelet.meteorology.day import Day

_HEADING_HOURS = 24.0  # over which the weight of an hour's wind falls by the factor e


@dataclass(frozen=True, eq=False)
class Assessment:
    incident: Incident
    behavior: Behavior
    calibrated: Calibrated
    day: Day | None  # None in a textbook case, which has no night
    model: ContainmentModel
    growth: Growth | None = None  # what earlier reports tell, if there are any
    first_report: ContainmentModel | None = None  # the same fire without them

    @lazy
    def usual(self) -> ContainmentModel | None:
        """The same fire under its calibration's usual response, unless its spread is the user's own."""
        return None if self.calibrated.is_stated else replace(self.model, has_usual_response=True)

    @lazy
    def births_to_threshold(self) -> Ints:
        """The births that take the fire to each threshold; 0 for one that it has reached."""
        sizes = map(self.incident.system.size.to_internal, self.incident.stakes.thresholds)
        return np.array([self.model.births_to(hectares) for hectares in sizes], np.int64)

    @lazy
    def course(self) -> Course:
        """Which way the fire heads, and how narrowly. An hour counts by how fast and how soon a run would go."""
        curves, conditions = self.model.curves, self.incident.conditions
        entries = conditions.times.searchsorted(curves.times + 1e-9) - 1
        spans = np.diff(curves.times.clip(0, self.incident.horizon), append=self.incident.horizon)
        weights = (curves.free + 1.0) * spans * np.exp(-curves.times / _HEADING_HOURS)
        toward = (conditions.values["wind_direction"] + 180 + self.behavior.head.veer)[:, entries]
        return course_in(toward.ravel(), conditions.values["wind_speed"][:, entries].ravel(), weights.ravel())

    @property
    def rung(self) -> float:
        """The step of a ladder of sizes, which is finer where the user has narrowed the scatter."""
        return CLOSE_RUNG if self.model.is_exact or self.incident.spread_scatter is not None else RUNG

    @lazy
    def exposure(self) -> Exposure | None:
        """How the fire's size bears on its values at risk, if it has any."""
        values = self.incident.stakes.values
        return Exposure(values, radius_of(self.model.ellipse.hectares), self.course, self.rung) if values else None

    @lazy
    def births(self) -> Ints:
        """The births to each size that has a loss: the thresholds, and then the ladder that stands for the values."""
        ladder = self.exposure.hectares.tolist() if self.exposure else []
        return np.array([*self.births_to_threshold, *map(self.model.births_to, ladder)], np.int64)

    @lazy
    def losses(self) -> Floats:
        """The further loss on reaching each of those."""
        return np.append(self.incident.stakes.losses, self.exposure.weights if self.exposure else [])

    def value_chances(self, outcome: Outcome) -> Floats:
        """Return the chance that the fire reaches each value."""
        ladder = outcome.escape[-1, len(self.births_to_threshold) :]
        return self.exposure.chances(ladder) if self.exposure else ladder

    def chances_ahead(self, outcome: Outcome) -> Floats:
        """Return the chances of the thresholds and the values that the fire has not reached."""
        values = self.value_chances(outcome)[self.exposure.gaps > 0] if self.exposure else np.zeros(0)
        return np.append(outcome.escape[-1, self.ahead], values)

    def next_risk(self, outcome: Outcome) -> float | None:
        """Return the highest of those chances, or None if there is nothing left to lose."""
        return max(self.chances_ahead(outcome).tolist(), default=None)

    @lazy
    def ahead(self) -> list[int]:
        """The indices of the thresholds that the fire has not reached."""
        return np.flatnonzero(self.births_to_threshold > 0).tolist()

    @lazy
    def next_threshold(self) -> int | None:
        """The index of the smallest threshold that the fire has not reached, if any."""
        return min(self.ahead, key=self.incident.stakes.thresholds.__getitem__, default=None)

    @property
    def is_seen_running(self) -> bool:
        """Whether its head is seen in the crowns, or to run at the rate that is its own from now on."""
        rates = (self.behavior.observed_spread, self.growth and self.growth.spread)
        return self.is_seen_crowning or self.model.curves.free[0, 0] in rates

    @property
    def is_seen_crowning(self) -> bool:
        """Whether the report calls it a crown fire."""
        return fire_type_of(self.incident.report.fire_type) == "crown"

    @lazy
    def committed(self) -> list[ResourceGroup]:
        """The resources that are at the fire or on their way."""
        return self.incident.committed or []

    def outcome(self, groups: Sequence[ResourceGroup], model: ContainmentModel | None = None) -> Outcome:
        """Return the chances by the horizon, if these resources and no others are at the fire."""
        return (model or self.model).chances(groups, np.array([self.incident.horizon]), self.births)

    def loss(self, outcome: Outcome) -> float:
        """Return the expected loss by the last time of an outcome."""
        return float(self.losses @ outcome.escape[-1])

    def without_earlier(self, groups: Sequence[ResourceGroup], outcome: Outcome) -> Floats | None:
        """Return the chances of escape that these resources would have without the earlier reports, if any."""
        if (first := self.first_report) is None:
            return None
        if self.calibrated.is_stated:  # Only the weights differ.
            return np.asarray((first.members.weights @ outcome.by_member).clip(0, 1))
        return np.asarray(self.outcome(groups, first).escape[-1])

    def is_on_ground(self, group: ResourceGroup) -> bool:
        """Whether this is a ground resource that is at work before the horizon."""
        return self.model.first_on_ground([group]) < self.incident.horizon

    def first_crews(self, groups: Sequence[ResourceGroup]) -> tuple[int, ...]:
        """Return the indices of the ground resources. Those that must wait to fly count only if there is no other."""
        ground = [index for index, group in enumerate(groups) if self.is_on_ground(group)]
        return tuple([index for index in ground if not self.model.sky.wait_of(groups[index])] or ground)

    @lazy
    def needs_ground(self) -> bool:
        """Whether nobody is on the ground at a fire that must not be left so."""
        is_attended = self.model.has_usual_response or any(map(self.is_on_ground, self.committed))
        return bool(self.model.active) and not is_attended and not self.incident.is_monitored


@dataclass(frozen=True, eq=False)
class FirePlan:
    """One fire with the resources that are ordered for it, as the rules of the advisories see it."""

    assessment: Assessment
    ordered: list[ResourceGroup]  # beside those that are committed
    offered: list[ResourceGroup]  # all that could have been ordered
    outcome: Outcome  # with what is committed and what is ordered
    utmost: Callable[[], Outcome]  # solves the fire with everything that is offered too
    following: Sequence[ResourceGroup] = ()  # crews that come on from another fire, at their median hours

    @property
    def incident(self) -> Incident:
        """The fire as it was reported."""
        return self.assessment.incident

    @lazy
    def working(self) -> list[ResourceGroup]:
        """Every resource that the plan has at the fire: committed, ordered or coming on from another."""
        return [group for group in (*self.assessment.committed, *self.ordered, *self.following) if group.count]

    @lazy
    def listed(self) -> list[ResourceGroup]:
        """Every resource that is committed or on offer."""
        return [group for group in (*self.assessment.committed, *self.offered) if group.count]

    @lazy
    def reinforcement(self) -> float | None:
        """The hour at which the usual response takes over, if it does so before the horizon."""
        model = self.assessment.model
        hour = math.inf if model.has_usual_response else model.reinforcement_hour(self.working)
        return hour if hour < self.incident.horizon else None

    def least_escape(self, from_chance: float) -> float:
        """Return the least chance of a threshold or value with all that is offered, if that can be `from_chance`."""
        own = float(self.assessment.chances_ahead(self.outcome).min(initial=1.0))
        return own if own < from_chance else float(self.assessment.chances_ahead(self.utmost()).min(initial=1.0))

    def burning_at(self, hour: float) -> float:
        """Return the chance that the fire is not yet held at this hour."""
        outcome = self.assessment.model.rough.chances(self.working, np.array([hour]), np.zeros(0, np.int64))
        return 1 - float(outcome.held[0])
