"""The chain from a fire's report to the advice."""

from collections.abc import Sequence
from typing import NamedTuple

from firelet.advisories.dangers import DANGER, WEATHER
from firelet.advisories.deployments import DEPLOYMENT, Deployed, deployed, shared_dangers
from firelet.advisories.orders import ORDER
from firelet.advisories.places import LOOKUP, VALUES
from firelet.advisories.plans import PLAN
from firelet.advisories.reports import FORECAST, REPORT
from firelet.advisories.rules import Advisory, gravest_first, of_fire
from firelet.assignment.assessment import Assessment, FirePlan
from firelet.assignment.attack import Attack, Recommendation
from firelet.assignment.calibrating import Calibrations, calibrate, place_of
from firelet.assignment.deployment import Deployment
from firelet.assignment.modelling import assess
from firelet.assignment.prospects import Prospects, find_prospects
from firelet.assignment.triggers import Trigger, find_triggers
from firelet.common.arrays import Floats
from firelet.containment.behavior import predict_behavior
from firelet.containment.incident import Incident
from firelet.meteorology.day import Day


class AttackAdvice(NamedTuple):
    recommendation: Recommendation
    plan: FirePlan
    prospects: Prospects
    triggers: list[Trigger] | None
    advisories: list[Advisory]


class DeploymentAdvice(NamedTuple):
    deployed: Deployed
    advisories: list[Advisory]  # on the deployment as a whole, with the dangers at its fires
    by_fire: list[list[Advisory]]
    without_earlier: list[Floats | None]  # each fire's chances of escape, had there been no earlier reports


def assess_incident(incident: Incident, calibrations: Calibrations) -> Assessment:
    """Go from a report to its behaviour, its level, its members and the model of its containment.

    This is the quick half of the chain. It runs when a request is planned, and tells how long the other half will take.
    """
    place = place_of(incident, calibrations)
    latitude, longitude = place or (incident.report.latitude, incident.report.longitude)
    is_textbook = calibrations.is_stated and incident.is_timeless
    day = None if is_textbook else Day.of(incident.clock.start, longitude, latitude)
    behavior = predict_behavior(incident, place)
    return assess(incident, behavior, calibrate(incident, behavior, calibrations, place, day), day)


def advise_attack(attack: Attack, times: Sequence[float], levels: Sequence[float], explains: bool) -> AttackAdvice:
    """Go from the model of one fire to an order, its prospects at these times, and its advisories."""
    search = attack.find_best_order()
    plan = attack.plan(search.best)
    recommendation = Recommendation(attack, search, attack.find_slack(search.best))
    prospects = find_prospects(attack, search.best, times, levels, explains)
    triggers = None if attack.review is None else find_triggers(attack, search.best, attack.review)
    advisories = gravest_first(_on_plan(plan) + ORDER.apply(recommendation))
    return AttackAdvice(recommendation, plan, prospects, triggers, advisories)


def advise_deployment(deployment: Deployment) -> DeploymentAdvice:
    """Go from the models of several fires to the units that each gets, and their advisories."""
    subject = deployed(deployment, deployment.find_best_assignments())
    plans = subject.assignments.plans
    by_fire = [
        of_fire(gravest_first(_on_plan(plan)), fire.id) for fire, plan in zip(deployment.fires, plans, strict=True)
    ]
    advisories = gravest_first(DEPLOYMENT.apply(subject) + shared_dangers(by_fire))
    without_earlier = [plan.assessment.without_earlier(plan.working, plan.outcome) for plan in plans]
    return DeploymentAdvice(subject, advisories, by_fire, without_earlier)


def on_report(assessment: Assessment) -> list[Advisory]:
    """Return the advisories that hold whatever is sent."""
    forecast = assessment.incident.conditions.forecast
    on_sources = LOOKUP.apply(assessment.incident.found) if assessment.incident.found else []
    on_forecast = FORECAST.apply(forecast) if forecast else []
    return on_sources + WEATHER.apply(assessment) + REPORT.apply(assessment) + on_forecast


def _on_plan(plan: FirePlan) -> list[Advisory]:
    return DANGER.apply(plan) + VALUES.apply(plan) + PLAN.apply(plan) + on_report(plan.assessment)
