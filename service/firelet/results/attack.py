"""The result of `attack`."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from firelet.advice import AttackAdvice, on_report
from firelet.advisories.assumptions import MODELLED, assumptions, on_plan, understood
from firelet.advisories.rules import gravest_first
from firelet.assignment.assessment import Assessment
from firelet.assignment.attack import Attack, Slack
from firelet.assignment.orders import MOST_CONFIRMED, Counts
from firelet.assignment.prospects import CURVE, Change, Curves, Prospect
from firelet.assignment.triggers import LEVELS, ORDERS, Trigger
from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.figures import finite, nullable
from firelet.common.payloads import Json
from firelet.containment.model import ERROR
from firelet.containment.resources import ResourceGroup
from firelet.containment.stages import Timetable
from firelet.results.advisories import advised
from firelet.results.outcomes import (
    behavior_of,
    containment_accuracy,
    escapes,
    fire_fields,
    free_runs,
    later_orders,
    looked_up,
    prospect,
    start_of,
    values_of,
)
from firelet.results.summaries import attack_summary, sizes_only_summary
from firelet.schemas.attack import AttackRequest, AttackResult
from firelet.schemas.fields import MAX_SIZE


@dataclass(frozen=True, eq=False)
class AttackReport:
    request: AttackRequest
    attack: Attack
    times: list[float]  # as they were asked

    def _outlook(self, found: Prospect) -> list[Json]:
        assessment = self.attack.assessment
        incident = assessment.incident
        levels = self.request.quantiles
        sizes = incident.system.size.from_internal(found.hectares).tolist()
        return [
            {
                "time": time,
                "clock": incident.clock.iso(time),
                "held": found.held[i],
                "escape": escapes(assessment, found.escape[i]),
                "size": {
                    "quantiles": [{"level": level, "value": size} for level, size in zip(levels, sizes[i], strict=True)]
                },
            }
            for i, time in enumerate(self.times)
        ]

    def _curves(self, found: Curves) -> Json:
        assessment = self.attack.assessment
        model = assessment.model
        system = assessment.incident.system
        times = found.times
        places = model.curves.times.searchsorted(times + 1e-9) - 1
        spread = system.spread.from_internal(model.median_spread[:, places])
        conditions = assessment.incident.conditions
        entries = conditions.times.searchsorted(times + 1e-9) - 1
        weather = {name: values.mean(axis=0)[entries] for name, values in conditions.values.items()}
        curves = {
            "time": times.tolist(),
            "held": found.held.tolist(),
            "escape": found.escape.T.tolist(),
            "size": system.size.from_internal(found.hectares).T.tolist(),
            "spread_rate": [statistic(spread, axis=0).tolist() for statistic in (np.min, np.mean, np.max)],
            "wind_speed": nullable(system.wind.from_internal(weather["wind_speed"])),
            "relative_humidity": nullable(weather["relative_humidity"]),
        }
        if behavior_of(assessment):
            curves["intensity"] = system.intensity.from_internal(model.curves.intensity.mean(axis=0)[places]).tolist()
        if model.sky.daylight:
            days = pairwise(model.sky.daylight)
            nights = ((max(before[1], 0.0), min(after[0], float(times[-1]))) for before, after in days)
            curves["nights"] = [[sunset, sunrise] for sunset, sunrise in nights if sunrise > sunset]
        if found.held_with_order is not None:
            curves["held_with_order"] = found.held_with_order.tolist()
        return curves

    def _worth(self, change: Change, loss: float) -> Json:
        figures = prospect(self.attack.assessment, change.outcome)
        saves = max(change.by * (loss - figures["loss"]), 0.0)
        cost = change.group.cost if change.by > 0 else None
        return figures | {"id": change.group.id, "change": change.by, "saves": saves, "cost": cost}

    def _by_id(self, order: Counts) -> dict[str, int]:
        return {group.id: count for group, count in zip(self.attack.offered, order, strict=True) if count}

    def _priced(self, order: Counts) -> Json:
        attack = self.attack
        return prospect(attack.assessment, attack.outcome(order)) | {
            "resources": self._by_id(order),
            "cost": attack.goal.cost(order),
        }

    def _trigger(self, trigger: Trigger) -> Json:
        return {
            "size_over": trigger.size,
            "chance": trigger.chance,
            "escape": escapes(self.attack.assessment, trigger.escape),
            "send": self._by_id(trigger.send),
            "later": later_orders(self.attack.assessment, trigger.groups),
            "escape_if_sent": escapes(self.attack.assessment, trigger.escape_if_sent),
        }

    def _slack(self, slack: Slack) -> Json:
        clock = self.attack.assessment.incident.clock
        fields: Json = {"release": slack.release}
        if clock.start:
            fields["release_clock"] = {name: clock.iso(time) for name, time in slack.release.items()}
        if slack.latest_arrival is not None:
            fields |= {"latest_arrival": slack.latest_arrival, "latest_arrival_clock": clock.iso(slack.latest_arrival)}
        return fields

    def _resource(self, group: ResourceGroup, is_committed: bool) -> Json:
        assessment = self.attack.assessment
        incident = assessment.incident
        shifts = assessment.model.sky.shifts(group)
        return {
            "id": group.id,
            "kind": group.kind,
            "count": group.count,
            "production": incident.system.production.from_internal(group.production),
            "arrival": start_of(assessment, group),
            "end": finite(max(shifts[-1][1] if shifts else group.end, 0.0)) if math.isfinite(group.end) else None,
            "shifts": [[start, min(end, incident.until)] for start, end in shifts if start < incident.until],
            "intensity_limit": finite(incident.system.intensity.from_internal(group.limit.none)),
            "is_committed": is_committed,
        }

    def _members(self, timetables: list[tuple[float, Timetable]]) -> list[Json]:
        assessment = self.attack.assessment
        model = assessment.model
        footprint = round(model.flank.firelets)
        members = []
        for weight, table in timetables:
            stages = zip(table.durations.tolist(), table.betas.tolist(), table.gammas.tolist(), strict=True)
            forecast = {
                "initial": {"active": model.active, "footprint": footprint},
                "schedule": [{"duration": duration, "beta": beta, "gamma": gamma} for duration, beta, gamma in stages],
                "thresholds": np.minimum(footprint + assessment.births_to_threshold, MAX_SIZE).tolist(),
                "times": [float(table.durations.cumsum()[-1])],
            }
            members.append({"weight": weight, "forecast": forecast})
        return members

    def result(self, advice: AttackAdvice) -> AttackResult:
        attack, search, slack = advice.recommendation
        assessment = attack.assessment
        incident = assessment.incident
        found = advice.prospects
        headline = found.committed.outcome
        fields = prospect(assessment, headline)
        fields["outlook"] = self._outlook(found.committed)
        fields["worth"] = [self._worth(change, fields["loss"]) for change in found.changes]
        if found.usual:
            fields["usual"] = prospect(assessment, found.usual.outcome) | {"outlook": self._outlook(found.usual)}
        if attack.available is not None:
            outcome = found.ordered.outcome
            is_met = None if attack.goal.target is None else attack.goal.is_met(outcome.escape[0])
            fields["order"] = self._priced(search.best) | {
                "target_met": is_met,
                "later": later_orders(assessment, advice.plan.ordered),
                "values": values_of(assessment, outcome),
                "proven": search.is_proven,
                "saves": max(fields["loss"] - assessment.loss(outcome), 0.0),
                "saves_between": found.savings,
                "outrun": outcome.stalled,
                "outlook": self._outlook(found.ordered),
            }
            fields["frontier"] = list(map(self._priced, search.frontier))
        if advice.triggers is not None:
            fields["triggers"] = list(map(self._trigger, advice.triggers))
        if slack:
            fields |= self._slack(slack)
        fields |= fire_fields(advice.plan, headline, found.without_earlier)
        repeated = understood(assessment)
        return AttackResult(
            **fields,
            **advised(advice.advisories, [repeated, *assumptions(assessment), *on_plan(advice.plan), MODELLED]),
            summary=attack_summary(attack, fields, advice.advisories, self.request.times is not None),
            understood=repeated,
            measures=self.request.measures,
            horizon=incident.horizon,
            clock=incident.clock.iso(incident.horizon),
            if_it_runs=free_runs(assessment, self.times),
            outrun=headline.stalled,
            resources=[
                *(self._resource(group, is_committed=True) for group in assessment.committed),
                *(self._resource(group, is_committed=False) for group in attack.offered),
            ],
            curves=self._curves(found.curves),
            members=found.timetables and self._members(found.timetables),
            accuracy=containment_accuracy([assessment]),
        )

    def cost(self) -> tuple[float, float]:
        """Estimate the seconds and the bytes that the advice and its result take."""
        attack = self.attack
        assessment = attack.assessment
        model = assessment.model
        horizon = assessment.incident.horizon
        until = max(horizon, *self.times)
        groups = attack.typical_groups
        thresholds = len(assessment.births)
        each = model.seconds(groups, horizon, thresholds)
        orders, is_screened = attack.search_size()
        seconds = (3 + len(assessment.committed) + (4 if attack.offered else 0)) * each
        if is_screened:
            seconds += orders * model.rough.seconds(groups, horizon, thresholds) + MOST_CONFIRMED * each
        else:
            seconds += orders * each
        if attack.review is not None:
            seconds += min(orders, len(LEVELS) * ORDERS / 2) * model.rough.seconds(groups, horizon, thresholds)
        if attack.target is not None:
            seconds += 6 * (1 + len(assessment.committed) + len(attack.offered)) * model.seconds(groups, horizon, 1)
        outlooks = [len(self.times)] * (2 if attack.offered else 1)
        for times in (*outlooks, len(CURVE)):
            seconds += model.seconds(groups, until, thresholds + 9 * (not model.is_exact), times)
            seconds += model.is_exact * model.rough.seconds(groups, until, 20, times)
        entries = 2 * len(self.times) * (3 + thresholds + len(self.request.quantiles)) + min(orders, 300) * thresholds
        if self.request.explain:
            tables = model.timetables(model.pieces(assessment.committed, np.array([horizon])))
            entries += sum(len(table.durations) for _, table in tables)
        return seconds + 2 * entries * costs.RESULT_ENTRY, 6e7 + 700 * entries


def sizes_only(request: AttackRequest, assessment: Assessment, chances: Floats) -> AttackResult:
    """Return the result of a calibration that was fitted without containment times, under its usual response."""
    escape = escapes(assessment, chances)
    repeated = understood(assessment)
    advisories = gravest_first(on_report(assessment))
    return AttackResult(
        **advised(advisories, [repeated, *assumptions(assessment)]),
        behavior=behavior_of(assessment),
        looked_up=looked_up(assessment.incident),
        escape=escape,
        held=None,
        loss=assessment.incident.stakes.losses @ chances,
        summary=sizes_only_summary(assessment, escape, advisories),
        understood=repeated,
        measures=request.measures,
        horizon=None,
        outlook=[],
        outrun=None,
        resources=[],
        worth=[],
        accuracy={"method": "front", "error": ERROR},
    )
