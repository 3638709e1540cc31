"""One fire of a deployment, or one that is expected to start, with each unit as it would work there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from firelet.assignment.assessment import Assessment, FirePlan
from firelet.assignment.columns.claims import Claim, as_counts, with_more
from firelet.assignment.orders import Counts
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.containment.model import ContainmentModel, Outcome
from firelet.containment.resources import ResourceGroup, chosen
from firelet.containment.screen import Screen


@dataclass(eq=False)
class SharedFire:
    id: str
    assessment: Assessment
    units: list[ResourceGroup]  # each as it would work here, with a count of 0 if it cannot come
    pinned: Ints  # how many of each must come
    free: Ints  # how many of each may be sent
    here: Ints  # how many of each are at this fire already, or bound for it
    start: float = 0.0  # the hour of its report, on the clock that all the fires share
    chance: float = 1.0  # that it burns at all, which is below 1 for an expected start
    is_expected: bool = False
    outcomes: dict[Counts, Outcome] = field(default_factory=dict)  # Expected starts are alike, and share this.

    @lazy
    def stays(self) -> Ints:
        """How many of each stay here unless the search moves them."""
        return np.minimum(self.here, self.free)

    def groups(self, counts: Sequence[int]) -> list[ResourceGroup]:
        """Return the committed resources with these units."""
        return [*self.assessment.committed, *chosen(self.units, counts)]

    def outcome(self, counts: Counts) -> Outcome:
        """Return the chances with these units, which are solved once."""
        if counts not in self.outcomes:
            self.outcomes[counts] = self.assessment.outcome(self.groups(counts))
        return self.outcomes[counts]

    def with_pinned(self, picks: Sequence[int] | Ints) -> Counts:
        """Return the counts of these units and the pinned ones together."""
        return as_counts(self.pinned + np.array(picks, np.int64))

    @property
    def unaided(self) -> Outcome:
        """The chances if no unit is sent."""
        return self.outcome((0,) * len(self.units))

    @lazy
    def _in_time(self) -> Ints:
        """1 for each unit that would be at work here before the horizon."""
        model, horizon = self.assessment.model, self.assessment.incident.horizon
        shifts = (model.sky.shifts(unit) if unit.count else [] for unit in self.units)
        return np.array([bool(spans) and spans[0][0] < horizon for spans in shifts], np.int64)

    @lazy
    def reaches(self) -> Ints:
        """1 for each of those that the search may send. Only units at home can be kept for an expected start."""
        return np.asarray(self._in_time * (self.free > 0) if self.is_expected else self._in_time)

    @lazy
    def _prevented(self) -> Floats:
        """The loss that all the units together prevent in each member."""
        most, least = (self.outcome(self.with_pinned(picks)).by_member for picks in (0 * self.free, self._beyond_all))
        return np.asarray((most - least) @ self.assessment.losses)

    @lazy
    def _sensitive(self) -> ContainmentModel:
        """The model with only the members in which units make a difference, which is quicker to solve."""
        model = self.assessment.model
        return replace(model, members=model.members.only(self._prevented != 0))

    def _preventable(self, picks: Counts) -> float:
        assessment = self.assessment
        counts = self.with_pinned(picks)
        if counts in self.outcomes or assessment.model.is_exact or not self._prevented.any():
            return self.chance * assessment.loss(self.outcome(counts)) - self.least_loss
        least = self.outcome(self.with_pinned(self._beyond_all)).by_member[self._prevented != 0]
        more = assessment.outcome(self.groups(counts), self._sensitive).by_member - least
        return self.chance * float(self._sensitive.members.weights @ more @ assessment.losses)

    @lazy
    def _beyond_all(self) -> Ints:
        """More units than any plan has, even with one more of some kind or a crew that comes on later."""
        most = np.array([unit.count for unit in self.units], np.int64) if self.is_expected else self.free
        return np.asarray((most + 1) * self._in_time)

    @lazy
    def least_loss(self) -> float:
        """The expected loss that no unit can prevent. The claim counts only the rest."""
        return self.chance * self.assessment.loss(self.outcome(self.with_pinned(self._beyond_all)))

    def lacks_ground(self, counts: Counts) -> bool:
        """Return whether the fire needs a crew, and these units have none."""
        assessment = self.assessment
        return assessment.needs_ground and not any(map(assessment.is_on_ground, chosen(self.units, counts)))

    def can_spare(self, picks: Counts, unit: int) -> bool:
        """Whether this unit is here, and the fire could do without it and still have whom it must on the ground."""
        return bool(picks[unit]) and (
            self.is_expected or not self.lacks_ground(self.with_pinned(with_more(picks, unit, -1)))
        )

    @lazy
    def screen(self) -> Screen:
        """What gives this fire's rough loss for many sets of units."""
        assessment = self.assessment
        losses = assessment.losses
        counted = (losses > 0) & (assessment.births > 0)
        return Screen(
            assessment.model,
            [*assessment.committed, *(unit for unit in self.units if unit.count)],
            assessment.incident.horizon,
            assessment.births[counted],
            losses[counted],
            self.chance * assessment.model.members.weights * self._prevented.clip(0),
        )

    @lazy
    def _profiles(self) -> Floats:
        nobody = self.screen.profile(ResourceGroup.unavailable(""))
        rows = [self.screen.profile(unit) if unit.count else nobody for unit in self.units]
        return np.array(rows).reshape(-1, len(nobody))

    @lazy
    def roughly(self) -> Callable[[Floats], Floats]:
        """Gives the rough preventable loss for rows of summed profiles, beside what is committed and pinned."""
        committed = sum(group.count * self.screen.profile(group) for group in self.assessment.committed)
        return self.screen.between(committed + self.pinned @ self._profiles, self._beyond_all @ self._profiles)

    @lazy
    def claim(self) -> Claim:
        """The fire as the search among many fires sees it."""
        assessment = self.assessment
        needs_ground = not self.is_expected and self.lacks_ground(as_counts(self.pinned))
        return Claim(
            reaches=self.reaches,
            costs=self.chance * np.array([unit.cost for unit in self.units]),
            stake=max(self._preventable((0,) * len(self.units)), 0.0),
            exactly=self._preventable,
            profiles=self._profiles,
            screen=lambda profiles: self.roughly(profiles),  # It is made only once a search needs it.
            stays=tuple(np.flatnonzero(self.stays).tolist()),
            ground=assessment.first_crews(self.units) if needs_ground else (),
        )

    def rough_gain(self, picks: Counts, more: Sequence[ResourceGroup]) -> float:
        """Return about how much loss is saved by adding any one of `more`, on average."""
        if not self.claim.stake:
            return 0.0
        sent = np.array(picks) @ self._profiles
        losses = self.roughly(np.array([sent, *(sent + self.screen.profile(group) for group in more)]))
        return float(losses[0] - losses[1:].mean())

    def plan(self, counts: Counts, outcome: Outcome, following: list[ResourceGroup]) -> FirePlan:
        """Return these units with their chances, for the advisories to look at."""
        offered = [unit for unit in self.units if unit.count]
        everything = self.with_pinned(self.free * self.reaches)
        return FirePlan(
            self.assessment, chosen(self.units, counts), offered, outcome, lambda: self.outcome(everything), following
        )
