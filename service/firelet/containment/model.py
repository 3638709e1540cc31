"""One fire under its weather and its uncertainty, and what becomes of it with a given set of resources."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.containment.cumulants import Mixture, mixture
from firelet.containment.ellipse import FIRELETS, Ellipse, flank_table
from firelet.containment.flanks import (
    NO_USUAL,
    USUAL_AND_STATED,
    USUAL_AT_LEAST,
    Flank,
    Members,
    Pieces,
    courses_of,
    exposures,
)
from firelet.containment.members import split_at
from firelet.containment.resources import ResourceGroup, Sky
from firelet.containment.spans import spans
from firelet.containment.spread import SpreadCurves
from firelet.containment.stages import Timetable, timetable
from firelet.errors import InaccurateError
from firelet.markov.model import Ensemble, Fire, Schedule
from firelet.markov.outlook import Outlook

ERROR = 0.01  # of any chance, with that of the members and the stages
ERROR_OF_ONE_MEMBER = 0.04  # where the members are so alike that the errors of their cumulants do not cancel
REINFORCEMENT_DELAY = 3.0  # hours after the first ground resource arrives
_FEWEST_ACTIVE = 50
_SMALLEST_SHARE = 1e-3  # of the perimeter, that is counted as uncontrolled if any is
_SURE = 1e-7
_COARSENESS = 2.5
_COARSE_HOURS = np.concatenate([[0, 1, 2], np.arange(3, 9, 2), np.arange(9, 24, 3), np.arange(24, 720, 6)])
_NONE = np.zeros(0)
# The standard normal values at which each member's sizes are sampled. A wide mixture fills the gaps between a few.
_FEW_SCORES, _MANY_SCORES = np.linspace(-2.8, 2.8, 9), np.linspace(-4, 4, 81)


class Outcome(NamedTuple):
    held: Floats  # as [time]
    escape: Floats  # as [time, threshold]
    stalled: float  # the chance that working crews stall, by the last time
    by_member: Floats  # the chances of escape by the last time, from the cumulants, as [member, threshold]
    running: Floats  # the chance that each member has run by the last time


def _quantiles(values: Floats, weights: Floats, levels: Floats) -> Floats:
    """Return the quantiles of each row of `values`, as [row, level]."""
    order = values.argsort(axis=1)
    shares, rising = weights[order], np.take_along_axis(values, order, axis=1)
    below = shares.cumsum(axis=1) - shares / 2
    return np.array([np.interp(levels, *row) for row in zip(below, rising, strict=True)])


def _finite(chances: Floats) -> Floats:
    """Return chances with no rounding past 0 or 1, having refused any that is not a number."""
    if not math.isfinite(chances.sum()):
        raise InaccurateError("The model gave a figure that is not a number for this fire, so it has no answer.")
    return np.asarray(np.minimum(np.maximum(chances, 0.0), 1.0))


def flank_of(ellipse: Ellipse, uncontrolled: float) -> Flank:
    """A fire that is mostly contained gets smaller firelets, since a handful would go out by luck however it ran."""
    firelets = FIRELETS
    if uncontrolled > 0:
        uncontrolled = max(uncontrolled, _SMALLEST_SHARE)
        firelets = max(FIRELETS, round(_FEWEST_ACTIVE / uncontrolled))
    share = round(uncontrolled * firelets) / firelets
    return Flank(flank_table(ellipse.length_to_breadth), ellipse.perimeter, ellipse.k, share, float(firelets))


@dataclass(frozen=True, eq=False)
class ContainmentModel:
    ellipse: Ellipse
    flank: Flank
    curves: SpreadCurves
    flying: Floats  # as the curves: the share of an aircraft's production that the wind leaves
    sky: Sky
    members: Members
    reinforcement: float | None  # the hour at which the usual response takes over; None for the default rule
    unattended_wait: float = 0.0  # the hours by which that help is later at a fire that nobody has been to
    has_usual_response: bool = False  # whether that is at work from the start, so that stated resources add to it
    typical: float = 0.0  # the usual response's production, in metres an hour
    power: float = 1.0  # to which production above that counts
    drop_limit: float = math.inf  # the head's rate of spread at which drops no longer make line
    is_exact: bool = False  # whether each member is solved by the exact engines
    error: float = ERROR
    coarseness: float = 1.0  # the factor on the length of the cumulants' stages

    @lazy
    def active(self) -> int:
        """How many firelets are active at the report."""
        return round(self.flank.uncontrolled * self.flank.firelets)

    @lazy
    def rough(self) -> "ContainmentModel":
        """The same fire solved by the cumulants, for a search to screen with."""
        return replace(self, is_exact=False) if self.is_exact else self

    @lazy
    def coarse(self) -> "ContainmentModel":
        """The same fire in longer steps of weather and growth. It is good for ratios, and twice as quick."""
        curves = self.curves
        kept = np.unique(curves.times.searchsorted(_COARSE_HOURS).clip(0, len(curves.times) - 1))
        hours = np.diff(curves.times, append=curves.times[-1] + 1)

        def mean(values: Floats) -> Floats:
            return np.asarray(np.add.reduceat(values * hours, kept, axis=1) / np.add.reduceat(hours, kept))

        means: dict[str, Any] = {name: mean(values) for name, values in vars(curves).items() if np.ndim(values) == 2}
        curves = replace(curves, times=curves.times[kept], **means)
        return replace(self.rough, curves=curves, flying=mean(self.flying), coarseness=_COARSENESS)

    @lazy
    def median_spread(self) -> Floats:
        """The rate at which a run starts, or the user's own, in metres an hour, as [member of the weather, time]."""
        return self.curves.run + self.curves.stated

    @lazy
    def _is_running(self) -> Floats:
        """1 for each member that is running at the report. A fire with no uncontrolled edge cannot be."""
        return np.asarray((self.members.high == 0) * bool(self.active and self.median_spread.any()), float)

    @lazy
    def _has_help(self) -> bool:
        """Whether the help that takes over from listed resources differs from the usual response."""
        return not self.has_usual_response and bool((self.members.help > self.members.usual).any())

    @lazy
    def running_now(self) -> float:
        """The chance that the fire is running at the report."""
        return min(float(self.members.weights @ self._is_running), 1.0)

    def running_far(self, groups: Sequence[ResourceGroup], metres: float, hour: float, hours: float) -> float:
        """Return the chance of a run within so many hours of one hour, and with a reach then of at least so far."""
        if not self.active:
            return 0.0
        members, place = self.members, self.curves.times.searchsorted(hour + 1e-9) - 1
        by_then = exposures(self.flank, self.pieces(groups, np.array([hour + hours])), members)
        running = self._is_running + (members.high > 0) * (1 - (1 + members.low) / (1 + by_then))
        is_far = members.reach * self.curves.reach[members.weather, place] >= metres
        return float(members.weights @ (running * (is_far | (self.curves.stated[members.weather, place] > 0))))

    def split_at(self, groups: Sequence[ResourceGroup], hour: float) -> "ContainmentModel":
        """Return the same fire, with members that take off by this hour apart from those that take off later."""
        by_then = exposures(self.flank, self.pieces(groups, np.array([hour])), self.members) if self.active else None
        return self if by_then is None else replace(self, members=split_at(self.members, by_then))

    def births_to(self, hectares: float) -> int:
        """Return the births that take the fire to this size; 0 if it is there already."""
        growth = hectares / self.ellipse.hectares * (1 - 1e-12)
        return 0 if growth <= 1 else max(math.ceil(self.flank.firelets * growth) - round(self.flank.firelets), 1)

    def reinforcement_hour(self, groups: Sequence[ResourceGroup]) -> float:
        """Return when the usual response takes over from these resources, which is infinite if it never does."""
        return self._reinforced_after(self.first_on_ground(groups))

    def _reinforced_after(self, first: float) -> float:
        if self.has_usual_response:
            return 0.0
        if self.reinforcement is not None and not self.unattended_wait:
            return self.reinforcement
        if self.reinforcement is not None:
            return min(max(first, self.reinforcement), self.reinforcement + self.unattended_wait)
        return max(first + REINFORCEMENT_DELAY, 0.0)

    def first_on_ground(self, groups: Sequence[ResourceGroup]) -> float:
        """Return the hour at which the first crew is at work, which is infinite if none ever is."""
        ground = (self.sky.shifts(group) for group in groups if group.count and not group.is_aircraft)
        return min((shifts[0][0] for shifts in ground if shifts), default=math.inf)

    @lazy
    def _by_hour(self) -> Floats:
        """What `Pieces` has for each weather, in its order, as [quantity, weather, time]."""
        own = self.curves
        return np.array([own.stated, own.creep, own.run, own.takeoff, own.reach, own.heat, self.flying])

    def pieces(self, groups: Sequence[ResourceGroup], times: Floats) -> Pieces:
        """Return the spans of constant weather and resources. `times` are the rising hours, above 0, of the reports."""
        classes: dict[tuple[float, float, float], int] = {}
        shifts = [
            (
                start,
                end,
                group.production * group.count,
                classes.setdefault((*group.limit, group.is_aircraft), len(classes)),
                group.is_aircraft,
            )
            for group in groups
            if group.count
            for start, end in self.sky.shifts(group)
        ]
        first = min((shift[0] for shift in shifts if not shift[-1]), default=math.inf)
        reinforced, lifted, settled = self._reinforced_after(first), math.inf, math.inf
        # Crews on the ground ask for what they need, and the heaviest first responses are not kept up.
        if self._has_help:
            lifted, settled = max(first + REINFORCEMENT_DELAY, reinforced), max(REINFORCEMENT_DELAY, reinforced)
        rows, helps = np.array(shifts, float).reshape(-1, 5), (float(reinforced), float(lifted), float(settled))
        ends, line, places, reports, unhelped = spans(
            rows, len(classes), self.curves.times, np.array(times, float), helps, float(self.sky.until)
        )
        usual = np.full(len(ends), USUAL_AND_STATED if self.has_usual_response else USUAL_AT_LEAST)
        usual[:unhelped] = NO_USUAL
        table, weather = np.array(list(classes), float).reshape(-1, 3), self._by_hour.take(places, axis=2)
        return Pieces._make(
            (ends, *weather, line, table, usual, reports, *helps[1:], self.typical, self.power, self.drop_limit)
        )

    def _mixture(self, pieces: Pieces, members: Members, births: Ints, scores: Floats) -> Mixture:
        checkpoint()
        return mixture(self.flank, pieces, members, births.astype(float), scores, self.coarseness)

    def timetables(self, pieces: Pieces) -> list[tuple[float, Timetable]]:
        """Return the weight and the schedule of each course of each member."""
        if not self.active:  # Nothing burns, so any schedule will do.
            return [(1.0, Timetable(pieces.ends[-1:], np.ones(1), np.zeros(1), np.zeros(1)))]
        tables = []
        for member, weight in enumerate(self.members.weights.tolist()):
            first, second, chance = courses_of(self.flank, pieces, self.members, member)
            for share, stages in ((1 - chance, first), (chance, second))[: 1 + bool(len(second))]:
                tables.append((weight * share, timetable(stages, self.flank.firelets)))
        return tables

    def _solved(self, pieces: Pieces, times: Floats, births: Ints) -> tuple[Floats, Floats]:
        """Solve members of one course each by the exact engines."""
        held = np.zeros(len(times))
        escape = np.zeros((len(times), len(births)))
        footprint = round(self.flank.firelets)
        fire = Fire.known(self.active, footprint)
        roughly = self._mixture(pieces, self.members, births, _NONE).escape
        for shares, (weight, table) in zip(roughly, self.timetables(pieces), strict=True):
            is_open = (np.minimum(shares, 1 - shares) > _SURE).any(axis=0)
            schedule = Schedule.of(zip(table.durations, table.betas, table.gammas, strict=True))
            outlook = Outlook(Ensemble(fire, (schedule,), np.ones(1)), table.lifetimes(times))
            shares[:, is_open] = outlook.escape((footprint + births[is_open]).tolist())[0]
            held += weight * outlook.extinguished()
            escape += weight * shares
        return held, escape

    def _solve(
        self, groups: Sequence[ResourceGroup], times: Floats, births: Ints, scores: Floats
    ) -> tuple[Outcome, Mixture | None]:
        weights = self.members.weights
        at_report = (self._first_births[:, None] >= births).astype(float)
        held = np.full(len(times), float(not self.active))
        escape = np.outer(np.ones(len(times)), weights @ at_report)
        later = times > 0
        if not self.active or not later.any():
            return Outcome(held, np.where(births > 0, escape.clip(0, 1), 1.0), 0.0, at_report, self._is_running), None
        pieces = self.pieces(groups, times[later])
        solved = self._mixture(pieces, self.members, births, scores)
        held[later], escape[later] = weights @ solved.held, np.einsum("m,mtn->tn", weights, solved.escape)
        if self.is_exact:
            held[later], escape[later] = self._solved(pieces, times[later], births)
        if any(group.is_aircraft for group in groups):  # No fire is held before someone is there to hold it.
            held[times < min(self.first_on_ground(groups), self.reinforcement_hour(groups))] = 0.0
        by_member = solved.escape[:, -1]
        escape[:, births <= 0] = by_member[:, births <= 0] = 1.0
        stalled = min(float(weights @ solved.stalled), 1.0)
        running = self._is_running + solved.second
        return Outcome(np.maximum.accumulate(_finite(held)), _finite(escape), stalled, by_member, running), solved

    @lazy
    def _first_births(self) -> Floats:
        """The births that each member has had by the report, which are none unless its size is not known."""
        return np.asarray(self.flank.firelets * (self.members.start**2 - 1))

    def chances(self, groups: Sequence[ResourceGroup], times: Floats, births: Ints) -> Outcome:
        """Return the chances at rising times from 0 on, if these resources and no others are at the fire."""
        return self._solve(groups, times, births, _NONE)[0]

    def rough_escape(self, groups: Sequence[ResourceGroup], horizon: Floats, births: Ints) -> Floats:
        """Return the chances of escape that the cumulants give. `horizon` has a single hour, which is above 0."""
        if not self.active:
            return np.asarray(self.chances(groups, horizon, births).escape[-1])
        solved = self._mixture(self.pieces(groups, horizon), self.members, births, _NONE)
        return np.where(births > 0, _finite(self.members.weights @ solved.escape[:, -1]), 1.0)

    def _rough_births(self, solved: Mixture, scores: Floats, levels: Floats) -> Floats:
        density = np.exp(-(scores**2) / 2)
        courses = self.members.weights[:, None] * np.column_stack([1 - solved.second, solved.second])
        weights = np.outer(courses[courses > 0], density / density.sum()).ravel()
        by_time = solved.births[courses > 0].transpose(1, 0, 2).reshape(-1, len(weights))
        return _quantiles(by_time, weights, levels).round()

    def _exact_births(self, groups: Sequence[ResourceGroup], times: Floats, rough: Floats, levels: Floats) -> Floats:
        """Solve exactly at sizes on both sides of each rough quantile, and read the quantiles off between them."""
        counts = np.unique(np.concatenate([rough.ravel(), rough.ravel() + 1, [1.0]]).clip(1, 1e11)).astype(np.int64)
        counts = counts[:: 1 + len(counts) // 200]
        at_most = 1 - self._solved(self.pieces(groups, times), times, counts)[1]
        rising = np.maximum.accumulate(at_most, axis=1) + 1e-12 * np.arange(len(counts))
        return np.ceil(np.array([np.interp(levels, row, counts - 1) for row in rising]) - 1e-6)

    def outlook(
        self, groups: Sequence[ResourceGroup], times: Floats, births: Ints, levels: Floats, is_sketch: bool = False
    ) -> tuple[Outcome, Floats]:
        """Return what `chances` does, and the quantiles of the size in hectares as [time, level].

        A sketch is for drawing. Its sizes come from the cumulants, and in a wide mixture from each member's median.
        """
        scores = _MANY_SCORES if len(self.members.weights) <= 50 else np.zeros(1) if is_sketch else _FEW_SCORES
        outcome, solved = self._solve(groups, times, births, scores[: len(scores) * bool(len(levels))])
        grown = np.outer(np.ones(len(times)), _quantiles(self._first_births[None], self.members.weights, levels))
        if solved and len(levels) and self.is_exact and not is_sketch:
            around = np.unique(np.concatenate([levels - 0.04, levels, levels + 0.04]).clip(1e-4, 1 - 1e-4))
            rough = self._rough_births(solved, scores, around)
            grown[times > 0] = self._exact_births(groups, times[times > 0], rough, levels)
        elif solved and len(levels):
            grown[times > 0] = self._rough_births(solved, scores, levels)
        return outcome, self.ellipse.hectares * (1 + np.maximum.accumulate(grown) / self.flank.firelets)

    def steps(self, groups: int, until: float, times: int = 1) -> float:
        """Return about how many stages all members have. This count of the work is the same on every machine."""
        pieces = int(self.curves.times.searchsorted(until)) + min(2 * groups, 20) + times
        return (len(self.members.weights) + np.count_nonzero(self.members.high) / 2) * (35.0 + 0.6 * pieces)

    def seconds(self, groups: int, until: float, values: int, times: int = 1) -> float:
        """Estimate the time that `chances` takes with so many thresholds."""
        steps = self.steps(groups, until, times)
        seconds = costs.FRONT_CALL + steps * (costs.FRONT_STEP + costs.FRONT_STEP_VALUE * values)
        if self.is_exact:
            stages = self.steps(groups, until, times // 10) * (self.active + 10) * min(values, 1 + values / 4)
            seconds += len(self.members.weights) * costs.FRONT_SOLVE + costs.FRONT_STAGE * stages
        return seconds
