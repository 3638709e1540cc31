"""Earlier reports of a fire, as evidence of how it spreads.

In the model of spread, growth counts as an observed rate does. Around a rate of the user's own, each member's mean fire
is run from the earliest size to now, and is weighted by how well it explains the growth.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.compiler import TRUE, kernel
from firelet.containment.ellipse import Ellipse
from firelet.containment.flanks import AREA, REPORT, Flank, Members, Pieces, in_lanes, new_stages, trace
from firelet.containment.model import ContainmentModel, flank_of
from firelet.containment.resources import ResourceGroup, Sky
from firelet.containment.spread import SpreadCurves
from firelet.containment.tendency import Seen
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.simd.vectors import spread
from firelet.meteorology.day import Day, usual_spread

SIZE_ERROR = 0.3  # the scale of the error in the logarithm of a reported size
_TAIL = 3.0  # That error is Student's, with so many degrees of freedom.
_PACES = np.exp(np.linspace(-3.6, 0.8, 9))  # a member's past rate of spread, over its rate now
_PACE_WEIGHTS = np.exp(-((np.log(_PACES) + 1.4) ** 2) / 2)  # A fire takes time to gather pace, and has lulls.
# The chances that a member has kept its own pace, lain still, or spread as any other member does.
_PAST = (0.45, 0.1, 0.45)
_HEAD_OVER_MEAN = 4.0  # the rate that an observer would report, over the mean rate that the growth needs
_FORGETTING = 12.0  # hours, after which growth tells little of what the fire is doing now
SECOND_LOOK = 0.5  # hours. A change of size in less than this is mostly a better look at the same fire.
_LEAST_OPEN = 0.25  # the share of the perimeter that is taken to have been free to grow, whoever was on scene


class Growth(NamedTuple):
    reports: list[tuple[float, float]]  # the hour and the hectares of each report as it counts, the present one last
    corrected: list[tuple[float, float]]  # those that are larger than a later one, and count as that one's size
    spread: float  # metres an hour at which a free fire's head would have gone from the latest to now
    open_share: float  # of the perimeter in that time, after the line that crews on scene could have built

    @property
    def last(self) -> tuple[float, float]:
        """The report before the present one."""
        return self.reports[-2]

    def added_to(self, seen: Seen) -> Seen:
        """Return what is seen, with this growth as evidence. Beside an observed rate it counts half, at the most."""
        hours = -self.last[0]
        trust = math.exp(-hours / _FORGETTING) * hours / (hours + SECOND_LOOK / 2)
        implied = _HEAD_OVER_MEAN * self.spread * hours / (hours + SECOND_LOOK) / self.open_share
        if math.isnan(seen.spread):
            return seen._replace(evidence=implied, trust=trust)
        return seen._replace(evidence=(seen.spread + 60) * ((implied + 60) / (seen.spread + 60)) ** (trust / 2) - 60)


@kernel
def _log_growths(flank: Flank, pieces: Pieces, members: Members) -> Floats:
    """Return the logarithm of each mean fire's area over its first, as [member, report]."""
    stages = new_stages(pieces)
    out = np.zeros((len(members.weights), pieces.reports.max() + 1))
    for first in range(0, len(out), WIDTH):
        count = trace(flank, pieces, members, in_lanes(first, len(out)), spread(0.0), 2.0, TRUE, stages)
        reported = 0
        for stage in range(count):
            last = out.shape[1] - 1 if stage == count - 1 else int(stages[stage, REPORT, 0])
            while reported <= last:
                for lane in range(min(WIDTH, len(out) - first)):
                    out[first + lane, reported] = math.log(stages[stage, AREA, lane])
                reported += 1
    return out


def _past(model: ContainmentModel, day: Day | None, hours: float, hectares: float) -> ContainmentModel:
    """Return the model of the fire as it was so many hours ago. Its spread comes to the present one by a usual day."""
    times = np.arange(0, hours, max(0.5, hours / 48))
    middles = (times + np.append(times[1:], hours)) / 2
    by_day = usual_spread(day.hour - hours + middles) / usual_spread(day.hour) if day else np.ones(len(times))
    now = model.curves
    steady = np.ones(len(times))
    stated, none = now.stated[:, :1] * by_day, now.run[:, :1] * steady
    heat = now.heat[:, :1] * steady
    curves = SpreadCurves(times, stated, none, none, none, none, heat, stated, stated * heat)
    daylight = None
    if day:
        days, hour = divmod(day.hour - hours, 24)
        daylight = Day(hour, day.day_of_year and day.day_of_year + days, day.latitude).daylight(hours)
    ellipse = Ellipse(hectares, model.ellipse.length_to_breadth)
    return replace(
        model,
        ellipse=ellipse,
        flank=flank_of(ellipse, 1.0),
        curves=curves,
        flying=model.flying[:, :1] * steady,
        sky=Sky(daylight, times, model.sky.wind_speed[0] * steady, hours),
        reinforcement=math.inf,
        has_usual_response=False,
    )


def _likelihood(predicted: Floats, observed: Floats) -> Floats:
    """Both are logarithms of the area over the first, at the later reports, along the last axis."""
    misses = np.diff(observed - predicted, axis=-1, prepend=0.0) / (math.sqrt(2) * SIZE_ERROR)
    return np.asarray(((1 + misses**2 / _TAIL) ** (-(_TAIL + 1) / 2)).prod(axis=-1))


def weights_after(model: ContainmentModel, day: Day | None, growth: Growth, groups: Sequence[ResourceGroup]) -> Floats:
    """Return the weights of the members around a rate of the user's own, given the growth."""
    (first_hour, first_size), *later = growth.reports
    hours, sizes = np.array(later).T
    past = _past(model, day, -first_hour, first_size)
    on_scene = [
        replace(group, arrival=group.arrival - first_hour, end=group.end - first_hour, is_flown_in=False)
        for group in groups
        if group.arrival < 0
    ]
    pieces = past.pieces(on_scene, hours - first_hour)
    members = model.members
    observed = np.log(sizes / first_size)
    own = np.zeros(len(members.weights))
    for pace, weight in zip(_PACES, _PACE_WEIGHTS / _PACE_WEIGHTS.sum(), strict=True):
        paced = members._replace(spread=pace * members.spread)
        own += weight * _likelihood(_log_growths(past.flank, pieces, paced), observed)
    histories = (own, _likelihood(0 * observed, observed), own @ members.weights / members.weights.sum())
    weights = members.weights * sum(share * history for share, history in zip(_PAST, histories, strict=True)) + 1e-300
    return np.asarray(weights / weights.sum())


def growth_so_far(
    now: Ellipse, earlier: Sequence[tuple[float, float]], groups: Sequence[ResourceGroup]
) -> Growth | None:
    """Return what earlier reports tell. `earlier` has hours, below 0 and rising, with hectares.

    A fire cannot shrink, so a smaller size is a correction.
    """
    if not earlier:
        return None
    stated = [*earlier, (0.0, now.hectares)]
    reports = [(hour, min(size for _, size in stated[i:])) for i, (hour, _) in enumerate(stated)]
    hour, size = reports[-2]
    run = now.head * (1 - math.sqrt(size / now.hectares))
    line = sum(
        group.count * group.production * max(min(group.end, 0.0) - max(group.arrival, hour), 0.0)
        for group in groups
        if not group.is_aircraft
    )
    corrected = [report for report in earlier if report not in reports]
    return Growth(reports, corrected, run / -hour, max(1 - line / (2 * now.perimeter), _LEAST_OPEN))
