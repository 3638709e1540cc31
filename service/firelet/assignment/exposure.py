"""How likely and how soon a fire could be at each of its values, and the map of its chances."""

import math
from typing import NamedTuple

import numpy as np

from firelet.assignment.assessment import Assessment
from firelet.common.arrays import Floats
from firelet.containment.model import Outcome
from firelet.landscape.reach import Reach, radius_of
from firelet.landscape.values import Value

CONTOURS = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.8)
_FARTHEST = 200_000.0  # metres, of a contour from the fire's edge


class Threat(NamedTuple):
    value: Value
    gap: float  # metres from the fire's edge
    chance: float
    earliest: float | None  # the hour at which a run straight at it would arrive; None if that is past the horizon


def _earliest(assessment: Assessment, gaps: Floats) -> Floats:
    """A run goes at the predicted or observed rate, or at the rate of the model's own runs if that is higher."""
    curves, horizon = assessment.model.curves, assessment.incident.horizon
    rates = np.maximum(curves.free, curves.run).mean(axis=0) * bool(assessment.model.active) + 1e-9
    hours = np.append(curves.times, max(horizon, curves.times[-1] + 1))
    metres = np.append(0.0, np.cumsum(rates * np.diff(hours)))
    return np.asarray(np.interp(gaps, metres, hours, right=math.inf))


def threats(assessment: Assessment, outcome: Outcome) -> list[Threat]:
    """Return the values that have a name, the largest expected loss first."""
    if (exposure := assessment.exposure) is None:
        return []
    chances, hours = assessment.value_chances(outcome), _earliest(assessment, exposure.gaps)
    found = [
        Threat(value, gap, chance, hour if hour <= assessment.incident.horizon else None)
        for value, gap, chance, hour in zip(
            exposure.values, *np.array([exposure.gaps, chances, hours]).tolist(), strict=True
        )
        if value.id is not None
    ]
    return sorted(found, key=lambda one: (-one.chance * one.value.loss, -one.chance, one.gap))


def contours(assessment: Assessment) -> dict[float, Floats]:
    """Return, for each chance of being reached with the committed resources, its metres on each of the bearings."""
    model = assessment.model
    reach = Reach(radius_of(model.ellipse.hectares), assessment.course, 0.0, _FARTHEST, assessment.rung)
    births = np.array([model.births_to(hectares) for hectares in reach.hectares.tolist()], np.int64)
    table = reach.chances(
        model.chances(assessment.committed, np.array([assessment.incident.horizon]), births).escape[0]
    )
    return {chance: reach.contour(table, chance) for chance in CONTOURS if table.max() > chance}
