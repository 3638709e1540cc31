"""Crews that move on to a fire with nobody on the ground, once their own is held and mopped up.

Nobody knows that hour beforehand, so it is carried as a few equally likely hours. The next fire's chances are the mean
over those, and so is the hour at which the crew is free again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from firelet.assignment.orders import Counts
from firelet.assignment.shared_fire import SharedFire
from firelet.common.arrays import Floats
from firelet.containment.model import Outcome
from firelet.containment.resources import ResourceGroup
from firelet.shifts.shift import Shift

_LEVELS = (np.arange(7) + 0.5) / 7
_MEDIAN = len(_LEVELS) // 2
_GRID = np.geomspace(1e-3, 1, 25)  # shares of the time from a crew's arrival to the horizon


class Crew(NamedTuple):
    unit: int
    fire: int  # where it is working
    held: Floats  # the equally likely hours, on the shared clock, from which that fire is held with the crew there
    leaves: float  # the hour at which its stated duration ends


class FollowOn(NamedTuple):
    unit: int
    after: int  # the fire that it comes from
    group: ResourceGroup  # as it works at the next fire, from its median hour
    outcome: Outcome  # of the next fire


@dataclass(eq=False)
class Rounds:
    """Plans the rounds of the crews. Crews are alike from one plan to the next, so their fires are solved once."""

    shift: Shift
    fires: Sequence[SharedFire]
    _solved: dict[tuple[object, ...], tuple[Floats, Floats]] = field(default_factory=dict)
    _outcomes: dict[tuple[object, ...], Outcome] = field(default_factory=dict)

    def _travel(self, unit: int, origin: int, destination: int) -> float:
        """Return the hours that a unit takes from one fire to another."""
        group, fires = self.fires[destination].units[unit], self.shift.fires
        if self.fires[destination].is_expected:
            return group.arrival
        ends = fires[self.fires[origin].id], fires[self.fires[destination].id]
        return self.shift.hours_between(self.shift.units[group.id], *ends)

    def _held_curve(self, fire: int, groups: Sequence[ResourceGroup], arrival: float) -> tuple[Floats, Floats]:
        """Return hours from a crew's arrival on, and the chance that the fire is held by each."""
        if (key := (fire, *groups, arrival)) not in self._solved:
            assessment = self.fires[fire].assessment
            hours = arrival + (assessment.incident.horizon - arrival) * _GRID
            self._solved[key] = hours, assessment.model.rough.chances(groups, hours, np.zeros(0, np.int64)).held
        return self._solved[key]

    def _held_hours(self, fire: int, cases: Sequence[tuple[Sequence[ResourceGroup], float]]) -> Floats:
        """Each equally likely case has the resources at the fire, and the hour at which the crew starts there."""
        horizon = self.fires[fire].assessment.incident.horizon
        curves = [self._held_curve(fire, groups, max(start, 0.0)) for groups, start in cases if start < horizon]
        hours = np.unique(np.concatenate([hours for hours, _ in curves]))
        held = sum(np.interp(hours, *curve, left=0.0) for curve in curves) / len(cases)
        rising = held + 1e-12 * np.arange(len(hours))
        return np.asarray(self.fires[fire].start + np.interp(_LEVELS, rising, hours, right=math.inf))

    def _first_crews(self, index: int, picks: Counts) -> list[Crew]:
        fire = self.fires[index]
        counts = fire.with_pinned(picks)
        crews = []
        for number, (unit, count) in enumerate(zip(fire.units, counts, strict=True)):
            if count and not fire.is_expected and fire.assessment.is_on_ground(unit):
                held = self._held_hours(index, [(fire.groups(counts), fire.assessment.model.sky.start(unit))])
                crews += [Crew(number, index, held, fire.start + unit.end)] * min(count, len(self.fires))
        return crews

    def _arrivals(self, crew: Crew, index: int) -> list[ResourceGroup] | None:
        """Return the crew as it would work at this fire from each of its hours, or None if it would likely be late."""
        fire = self.fires[index]
        unit = fire.units[crew.unit]
        if not unit.count:
            return None
        ready = np.maximum(crew.held + self.shift.mop_up - fire.start, 0.0)
        hours = np.maximum(ready + self._travel(crew.unit, crew.fire, index), unit.arrival).tolist()
        groups = [
            replace(
                unit, count=1, arrival=hour, end=math.inf, recalled=crew.leaves - fire.start, arrival_is_number=False
            )
            for hour in hours
        ]
        model = fire.assessment.model
        in_time = min(model.reinforcement_hour([]), fire.assessment.incident.horizon)
        return groups if model.first_on_ground([groups[_MEDIAN]]) < in_time else None

    def _offers(self, crew: Crew, waiting: Sequence[int], picks: Sequence[Counts]) -> dict[int, tuple[float, float]]:
        """Return, for each fire that the crew could go on to, about what it saves there and minus its median hour."""
        offers = {}
        for index in waiting:
            if groups := self._arrivals(crew, index):
                offers[index] = self.fires[index].rough_gain(picks[index], groups[1::2]), -groups[_MEDIAN].arrival
        return offers

    def _next_outcome(self, index: int, picks: Counts, group: ResourceGroup) -> Outcome:
        fire, key = (
            self.fires[index],
            (self.fires[index].id, self.fires[index].is_expected, picks, replace(group, id="")),
        )
        if key not in self._outcomes:
            self._outcomes[key] = fire.assessment.outcome([*fire.groups(fire.with_pinned(picks)), group])
        return self._outcomes[key]

    def _waits(self, index: int, picks: Counts) -> bool:
        """Whether a crew may come on to this fire, which is so if it has nobody on the ground."""
        fire = self.fires[index]
        has_time = self.shift.mop_up < fire.assessment.incident.horizon
        return bool(fire.chance) and has_time and fire.lacks_ground(fire.with_pinned(picks))

    def most_saved(self, index: int, picks: Counts) -> float:
        """Return the most that any crew could save by coming on to a fire, if its own were held as it got there."""
        fire = self.fires[index]
        if not self._waits(index, picks):
            return 0.0
        losses = [fire.assessment.loss(fire.outcome(fire.with_pinned(picks)))]
        for unit in range(len(fire.units)):
            crews = (
                Crew(unit, origin, np.full(len(_LEVELS), other.start + max(other.units[unit].arrival, 0.0)), math.inf)
                for origin, other in enumerate(self.fires)
                if origin != index and not other.is_expected and other.assessment.is_on_ground(other.units[unit])
            )
            if firsts := [groups[0] for crew in crews if (groups := self._arrivals(crew, index))]:
                soonest = min(firsts, key=lambda group: group.arrival)
                losses.append(fire.assessment.loss(self._next_outcome(index, picks, soonest)))
        return fire.chance * (losses[0] - min(losses))

    def plan(self, picks: Sequence[Counts]) -> dict[int, FollowOn]:
        """Return who comes on to each fire, by its index. The crew and the fire that save the most are paired first."""
        if not (waiting := [index for index, counts in enumerate(picks) if self._waits(index, counts)]):
            return {}
        crews = [crew for index, counts in enumerate(picks) for crew in self._first_crews(index, counts)]
        offers = [self._offers(crew, waiting, picks) for crew in crews]
        planned = {}
        while pairs := [
            (not self.fires[index].is_expected, worth, place, index)
            for place, of_crew in enumerate(offers)
            for index, worth in of_crew.items()
            if index in waiting
        ]:
            *_, place, index = max(pairs)
            waiting.remove(index)
            crew, fire = crews[place], self.fires[index]
            groups = self._arrivals(crew, index) or []
            sent = fire.groups(fire.with_pinned(picks[index]))
            outcomes = [self._next_outcome(index, picks[index], group) for group in groups]
            outcome = Outcome(*(np.mean(values, axis=0) for values in zip(*outcomes, strict=True)))
            planned[index] = FollowOn(crew.unit, crew.fire, groups[_MEDIAN], outcome)
            offers[place] = {}
            if waiting and not fire.is_expected:  # No round goes on from a fire that may never start.
                cases = [([*sent, group], fire.assessment.model.first_on_ground([group])) for group in groups]
                crews[place] = crew._replace(fire=index, held=self._held_hours(index, cases))
                offers[place] = self._offers(crews[place], waiting, picks)
        return planned
