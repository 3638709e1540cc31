"""From an incident, its behaviour and its calibrations to the model of its containment."""

import math
from dataclasses import replace

import numpy as np

from firelet.assignment.assessment import Assessment
from firelet.assignment.calibrating import Calibrated
from firelet.behavior.fbp import length_to_breadth
from firelet.calibrations.level.matching import record_of
from firelet.containment import tendency
from firelet.containment.behavior import Behavior
from firelet.containment.earlier import SECOND_LOOK, Growth, growth_so_far, weights_after
from firelet.containment.ellipse import USUAL_SHAPE, Ellipse
from firelet.containment.flanks import Members
from firelet.containment.incident import Incident
from firelet.containment.members import DEFAULT_PRODUCTION, DEFAULT_SPREAD, Scatter, modelled_members, stated_members
from firelet.containment.model import ERROR, ERROR_OF_ONE_MEMBER, ContainmentModel, flank_of
from firelet.containment.resources import Sky, drop_limit, share_flying
from firelet.containment.sightings import seen_in
from firelet.containment.spread import Hours, SpreadCurves, modelled_curves, stated_curves
from firelet.meteorology.day import Day

# Under a calibration, production above the usual counts to this power. It is an assumption, and savings are also given
# for the weak and the full returns.
RETURNS, WEAK_RETURNS, FULL_RETURNS = 0.7, 0.4, 1.0
WIDE_ENOUGH = 0.35  # From this scatter on, the cumulants of a mixture are within the stated error.


def _shape(incident: Incident, behavior: Behavior, calibrated: Calibrated) -> float:
    """The model of spread was fitted with one shape, so only a rate of the user's own takes that of its wind."""
    wind = incident.conditions.now("wind_speed")
    if wind is None or not calibrated.is_stated:
        return USUAL_SHAPE
    if incident.report.fuel is None:
        return float(length_to_breadth(wind, is_grass=False))
    return float(behavior.head.length_to_breadth[:, 0].mean())


def _or_default(stated: float | None, default: float) -> float:
    return default if stated is None else stated


def _stated(
    incident: Incident, behavior: Behavior, calibrated: Calibrated, hours: Hours, scatter: Scatter
) -> tuple[SpreadCurves, Members, float]:
    """Return the curves and the members of the user's own rates, and the production of any usual response."""
    curves = stated_curves(hours, behavior)
    usual = 0.0
    if calibrated.coefficients:
        terms = record_of(incident, behavior, hours.day).terms()
        usual = math.exp(tendency.predictors_of(calibrated.coefficients, terms, terms).production.item())
    return curves, stated_members(scatter, usual, len(curves.heat)), usual


def _modelled(
    incident: Incident,
    behavior: Behavior,
    calibrated: Calibrated,
    hours: Hours,
    scatter: Scatter,
    ellipse: Ellipse,
    growth: Growth | None,
) -> tuple[SpreadCurves, Members, float]:
    """Return the same for a fire that creeps and may take off."""
    coefficients, report = calibrated.coefficients, incident.report
    seen = growth.added_to(seen_in(incident)) if growth else seen_in(incident)
    burning = hours.burning(behavior)
    terms, ordinary = (
        tendency.terms_of(report.hectares, one, seen_in(incident)) for one in (burning, behavior.ordinary)
    )
    # Growth since an earlier report tells whether the fire is running, and nothing of what lies ahead of it.
    with_growth = tendency.predictors_of(coefficients, tendency.terms_of(report.hectares, burning, seen), ordinary)
    predictors = tendency.predictors_of(coefficients, terms, ordinary)._replace(seen_takeoff=with_growth.seen_takeoff)
    predictors = predictors._replace(takeoff=predictors.takeoff * np.ones_like(terms["severity"]))
    grown = growth.spread if growth and -growth.last[0] >= SECOND_LOOK / 2 else 0.0
    curves = modelled_curves(hours, hours.day or Day.of(None, None, None), behavior, seen, predictors, grown)
    scatter = scatter._replace(
        reach=np.exp(predictors.reach_sd) if incident.spread_scatter is None else incident.spread_scatter,
        usual=np.exp(predictors.production_sd) if incident.production_scatter is None else incident.production_scatter,
    )
    sizes = None if report.is_sized else tendency.first_sizes(coefficients, terms)
    members = modelled_members(coefficients, predictors, seen, scatter, ellipse, report.uncontrolled, sizes)
    median = report.hectares if sizes is None else float(sizes.at(np.zeros(1))[:, 0].mean())
    larger = tendency.by_size(coefficients, "production", median, report.hectares).item()
    typical = math.exp(predictors.production[:, 0].mean() + larger)
    return curves, members, typical


def assess(incident: Incident, behavior: Behavior, calibrated: Calibrated, day: Day | None) -> Assessment:
    """Return the incident with the model that answers what becomes of it under any set of resources."""
    conditions, report = incident.conditions, incident.report
    hours = Hours.of(conditions, day, incident.until)
    ellipse = Ellipse(report.hectares, report.length_to_breadth or _shape(incident, behavior, calibrated))
    scatter = Scatter(
        _or_default(incident.spread_scatter, DEFAULT_SPREAD),
        _or_default(incident.production_scatter, DEFAULT_PRODUCTION),
    )
    growth = growth_so_far(ellipse, report.earlier, incident.committed or [])
    if calibrated.is_stated:
        curves, members, typical = _stated(incident, behavior, calibrated, hours, scatter)
    else:
        curves, members, typical = _modelled(incident, behavior, calibrated, hours, scatter, ellipse, growth)
    winds = hours.winds()
    is_exact = calibrated.is_stated and math.hypot(scatter.spread, scatter.production) < WIDE_ENOUGH
    model = ContainmentModel(
        ellipse,
        flank_of(ellipse, report.uncontrolled),
        curves,
        flying=np.broadcast_to(share_flying(winds), curves.heat.shape),
        sky=Sky(
            day.daylight(incident.until) if day else None, curves.times, winds.mean(axis=0).round(), incident.until
        ),
        members=members,
        reinforcement=incident.reinforcement if typical else math.inf,
        unattended_wait=incident.unattended_wait,
        has_usual_response=not calibrated.is_stated and incident.committed is None,
        typical=typical,
        power=FULL_RETURNS if calibrated.is_stated else RETURNS,
        drop_limit=drop_limit(behavior.fuel.code) if day else math.inf,
        is_exact=is_exact,
        # Production does not scatter a fire's course before crews arrive, or where they are too few to matter.
        error=ERROR if is_exact or scatter.spread >= WIDE_ENOUGH else ERROR_OF_ONE_MEMBER,
    )
    if growth is None:
        return Assessment(incident, behavior, calibrated, day, model)
    first_report = assess(replace(incident, report=replace(report, earlier=())), behavior, calibrated, day).model
    if calibrated.is_stated:
        weights = weights_after(model, day, growth, incident.committed or [])
        model = replace(model, members=members._replace(weights=weights))
    return Assessment(incident, behavior, calibrated, day, model, growth, first_report)
