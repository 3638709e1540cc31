"""The parts of a result that `attack` and `deployment` share."""

from collections.abc import Sequence

from firelet.assignment.assessment import Assessment, FirePlan
from firelet.common.arrays import Floats
from firelet.common.figures import plain
from firelet.common.payloads import Json
from firelet.containment.model import Outcome
from firelet.containment.resources import ResourceGroup


def escapes(assessment: Assessment, chances: Floats) -> list[Json]:
    pairs = zip(assessment.incident.stakes.thresholds, chances.tolist(), strict=True)
    return [{"threshold": plain(threshold), "probability": chance} for threshold, chance in pairs]


def prospect(assessment: Assessment, outcome: Outcome) -> Json:
    """Return the fields of a `Prospect`, at the last of the outcome's times."""
    return {
        "escape": escapes(assessment, outcome.escape[-1]),
        "held": outcome.held[-1],
        "loss": assessment.loss(outcome),
    }


def containment_accuracy(assessments: Sequence[Assessment]) -> Json:
    models = [assessment.model for assessment in assessments]
    methods = {"transform" if model.is_exact else "cumulants" for model in models}
    return {"method": "+".join(["front", *sorted(methods)]), "error": max(model.error for model in models)}


def start_of(assessment: Assessment, group: ResourceGroup) -> float:
    """Return when a resource is first at work, which night or wind may put off. One that never is keeps its arrival."""
    start = assessment.model.sky.start(group)
    return start if start < assessment.incident.until else group.arrival


def later_orders(assessment: Assessment, groups: Sequence[ResourceGroup]) -> list[Json]:
    """Return those of these resources that are ordered for later, since they cannot fly when they would arrive."""
    clock = assessment.incident.clock
    return [
        {"id": group.id, "count": group.count, "time": wait.until, "clock": clock.iso(wait.until), "cause": wait.cause}
        for group in groups
        if (wait := assessment.model.sky.wait_of(group))
    ]


def behavior_of(assessment: Assessment) -> Json | None:
    behavior = assessment.behavior
    system = assessment.incident.system
    if assessment.incident.report.fuel is None or not (behavior.is_predicted or behavior.observed_spread is not None):
        return None
    fields: Json = {"model": behavior.fuel.system, "fuel_type": behavior.fuel.code}
    fields["length_to_breadth"] = float(behavior.head.length_to_breadth[:, 0].mean())
    for prefix, spread, intensity in (
        ("predicted_", behavior.predicted_spread, behavior.predicted_intensity),
        ("", behavior.spread, behavior.intensity),
    ):
        fields[f"{prefix}spread_rate"] = system.spread.from_internal(spread)
        fields[f"{prefix}intensity"] = system.intensity.from_internal(intensity)
        fields[f"{prefix}flame_length"] = system.flame.from_internal(behavior.flames(spread, intensity))
    return fields


def free_runs(assessment: Assessment, times: Sequence[float]) -> list[Json]:
    """Return how far the head goes by each time, if it runs from now and nothing stops it."""
    system, model = assessment.incident.system, assessment.model
    distances = [model.curves.distance(0.0, time) * bool(model.active) for time in times]
    return [
        {
            "time": time,
            "distance": system.distance.from_internal(metres),
            "size": system.size.from_internal(model.ellipse.after_run(metres)),
        }
        for time, metres in zip(times, distances, strict=True)
    ]


def fire_fields(plan: FirePlan, outcome: Outcome, without_earlier: Floats | None) -> Json:
    """Return the fields of a `FireFigures`. `outcome` is the one whose chances stand beside them."""
    assessment = plan.assessment
    model, calibrated = assessment.model, assessment.calibrated
    fields: Json = {"behavior": behavior_of(assessment), "reinforcement": plan.reinforcement}
    before_held = min(max(float(model.members.weights @ outcome.running), model.running_now), 1.0)
    fields["running"] = {"now": model.running_now, "before_held": before_held}
    if assessment.growth and without_earlier is not None:
        fields["growth"] = {
            "spread_rate": assessment.incident.system.spread.from_internal(assessment.growth.spread),
            "escape_without": escapes(assessment, without_earlier),
        }
    if (source := calibrated.by.source) and not calibrated.is_stated:
        fields["calibration"] = source.calibration.name or None
    if (document := calibrated.by.document) and (chances := calibrated.regional_escape) is not None:
        fields["regional"] = {"calibration": document.calibration.name, "escape": escapes(assessment, chances)}
    return fields
