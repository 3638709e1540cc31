"""What becomes of one fire through time: with what is committed, with the order, and with the usual response."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from firelet.assignment.assessment import Assessment
from firelet.assignment.attack import Attack
from firelet.assignment.orders import Counts
from firelet.common.arrays import Floats
from firelet.containment.model import ContainmentModel, Outcome
from firelet.containment.resources import ResourceGroup
from firelet.containment.stages import Timetable

CURVE = np.linspace(0, 1, 49) ** 1.5  # shares of the time that is drawn, closer together at the start
_BAND = np.array([0.1, 0.5, 0.9])


class Prospect(NamedTuple):
    outcome: Outcome  # by the horizon
    held: Floats  # as [time], in the order in which the times were asked
    escape: Floats  # as [time, threshold]
    hectares: Floats  # as [time, level]


class Curves(NamedTuple):
    times: Floats
    held: Floats
    escape: Floats
    hectares: Floats  # as [time, level of the band]
    held_with_order: Floats | None


class Change(NamedTuple):
    """The outcome with one fewer of a committed resource, or with one more of an available one."""

    group: ResourceGroup
    by: int
    outcome: Outcome


class Prospects(NamedTuple):
    committed: Prospect
    ordered: Prospect
    usual: Prospect | None
    changes: list[Change]
    savings: tuple[float, float]  # the least and the most that the order saves
    curves: Curves
    without_earlier: Floats | None  # the chances of escape, had there been no earlier reports
    timetables: (
        list[tuple[float, Timetable]] | None
    )  # the weight and the schedule of each course, if they are asked for


def _through_time(
    assessment: Assessment,
    model: ContainmentModel,
    groups: Sequence[ResourceGroup],
    outcome: Outcome,
    asked: Sequence[float],
    levels: Sequence[float],
) -> Prospect:
    horizon = assessment.incident.horizon
    times, places = np.unique(asked, return_inverse=True)
    (held, escape, *_), hectares = model.outlook(groups, times, assessment.births_to_threshold, np.array(levels))
    # Report times cut the steps anew, which must not make the same figure differ in its fourth digit.
    for values, last in ((held, outcome.held[0]), (escape, outcome.escape[0, : escape.shape[1]])):
        values[times <= horizon] = np.minimum(values[times <= horizon], last)
        values[times >= horizon] = np.maximum(values[times >= horizon], last)
    return Prospect(outcome, held[places], escape[places], hectares[places])


def _curves(attack: Attack, order: Counts, span: float) -> Curves:
    assessment = attack.assessment
    model = assessment.model
    changes = model.curves.times[model.curves.times < span]
    times = np.unique(np.append(span * CURVE, changes[:: 1 + len(changes) // 100]))
    outcome, band = model.outlook(assessment.committed, times, assessment.births_to_threshold, _BAND, is_sketch=True)
    with_order = model.chances(attack.groups(order), times, np.zeros(0, np.int64)).held if any(order) else None
    return Curves(times, outcome.held, outcome.escape, band, with_order)


def _changes(attack: Attack) -> list[Change]:
    committed = attack.assessment.committed
    changes = []
    for group in filter(lambda group: group.count, committed):
        fewer = [replace(other, count=other.count - 1) if other is group else other for other in committed]
        changes.append(Change(group, -1, attack.assessment.outcome(fewer)))
    for group in filter(lambda group: group.count, attack.offered):
        changes.append(Change(group, 1, attack.outcome(tuple(int(other is group) for other in attack.offered))))
    return changes


def find_prospects(
    attack: Attack, order: Counts, times: Sequence[float], levels: Sequence[float], explains: bool
) -> Prospects:
    """Solve all that the result of `attack` shows beside its order. `levels` are those of the quantiles of size."""
    assessment = attack.assessment
    model, horizon = assessment.model, assessment.incident.horizon

    def with_order(counts: Counts) -> Prospect:
        return _through_time(assessment, model, attack.groups(counts), attack.outcome(counts), times, levels)

    committed = with_order(attack.nothing)
    usual = committed if model.has_usual_response else None
    if assessment.usual and not usual:
        usual = _through_time(assessment, assessment.usual, [], assessment.outcome([], assessment.usual), times, levels)
    return Prospects(
        committed,
        with_order(order) if any(order) else committed,
        usual,
        _changes(attack),
        attack.saving_between(order),
        _curves(attack, order, max(times) or horizon),
        assessment.without_earlier(assessment.committed, committed.outcome),
        model.timetables(model.pieces(assessment.committed, np.array([horizon]))) if explains else None,
    )
