"""The parts of a result that `attack` and `deployment` share."""

from collections.abc import Sequence

import numpy as np

from firelet.assignment.assessment import Assessment, FirePlan
from firelet.assignment.exposure import threats
from firelet.common.arrays import Floats
from firelet.common.figures import plain
from firelet.common.payloads import Json
from firelet.common.places import moved
from firelet.containment.incident import Incident
from firelet.containment.model import Outcome
from firelet.containment.resources import ResourceGroup
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES


def escapes(assessment: Assessment, chances: Floats) -> list[Json]:
    pairs = zip(assessment.incident.stakes.thresholds, chances.tolist(), strict=False)  # The values' follow.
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


def values_of(assessment: Assessment, outcome: Outcome) -> list[Json] | None:
    """Return the values at risk, or None if neither the request nor a layer could have any."""
    incident, place = assessment.incident, assessment.incident.report.place
    if place is None or not (assessment.exposure or (incident.found and "values" in incident.found.sources)):
        return None
    found = threats(assessment, outcome)
    metres, angles = np.array([one.value.metres for one in found]), np.radians([one.value.bearing for one in found])
    points = np.transpose(moved(place, metres * np.sin(angles), metres * np.cos(angles))).tolist()
    return [
        {
            "id": value.id,
            "latitude": round(latitude, 6),
            "longitude": round((longitude + 180) % 360 - 180, 6),
            "distance": incident.system.distance.from_internal(value.metres),
            "bearing": value.bearing,
            "loss": value.loss,
            "probability": chance,
            "earliest": earliest,
            "earliest_clock": incident.clock.iso(earliest),
        }
        for (value, _, chance, earliest), (latitude, longitude) in zip(found, points, strict=True)
    ]


def looked_up(incident: Incident) -> list[Json] | None:
    """Return each field that was looked up, with its source."""
    if (found := incident.found) is None:
        return None
    now = ((VARIABLES[name], incident.conditions.now(name)) for name in FIRE_WEATHER)
    weather = [
        f"{one.label} {incident.system.unit(one.quantity).format(value)}" for one, value in now if value is not None
    ]
    stated: Json = {"weather": f"A forecast, with {', '.join(weather)} at the report", **found.fields}
    stated["values"] = f"{sum(one.number for one in found.values):,} nearby"
    return [{"field": name, "value": stated[name], "source": source} for name, source in found.sources.items()]


def fire_fields(plan: FirePlan, outcome: Outcome, without_earlier: Floats | None) -> Json:
    """Return the fields of a `FireFigures`. `outcome` is the one whose chances stand beside them."""
    assessment = plan.assessment
    model, calibrated = assessment.model, assessment.calibrated
    fields: Json = {"behavior": behavior_of(assessment), "reinforcement": plan.reinforcement}
    fields |= {"values": values_of(assessment, outcome), "looked_up": looked_up(assessment.incident)}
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
