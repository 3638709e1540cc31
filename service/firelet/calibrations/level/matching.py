"""The level that a calibration of format 2 sets for one report.

It is the level at which the model of spread, under the usual response, best gives the document's own chances for this
fire on each of a few set days. The model then runs on the report as it is. Matched to the report's own day, the level
would trade reach against takeoff from one day to the next, and a worse day could look safer against a given crew.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from firelet.calibrations.fires import CalibratedFire, calibrate_fire
from firelet.calibrations.growth import births_to_threshold, log_perimeters
from firelet.calibrations.level.fitting import Events, Prior
from firelet.calibrations.level.records import Records
from firelet.calibrations.prediction import GrowthCalibration
from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.containment.behavior import Behavior, predict_behavior
from firelet.containment.incident import Incident
from firelet.containment.sightings import seen_in
from firelet.containment.tendency import Burning, Coefficients, Seen
from firelet.meteorology.conditions import CONDITIONS, Conditions
from firelet.meteorology.day import ASSUMED_HOUR, Day
from firelet.meteorology.variables import FIRE_WEATHER

# The temperature, the humidity and the wind of days of which most histories have many, and a head's metres an hour.
_DAYS = np.array([
    (28, 22, 25, 240), (29, 22, 12, 60), (17, 35, 24, 120), (24, 32, 14, 400), (20, 45, 8, 30), (14, 70, 5, 0),
], float)  # fmt: skip
_DAY_WEIGHTS = np.array([4.0, 1.0, 1.0, 1.0, 1.0, 1.0])  # An error costs most on the worst day.
_SIZES = np.array([2.0, 10.0, 40.0, 200.0])  # hectares
_GROWTHS = np.array([2.0, 5.0, 12.0, 40.0])  # that each size stands for at the least
_HOURS = np.array([1.0, 3.0, 24.0])
_FIRES = 30  # The document's chances count as the shares of so many fires.
_SIZE_WEIGHTS = np.array([1.0, 1.0, 1.0, 3.0])
# Sizes under the usual response hardly tell these apart, but a fire with other crews or none would feel the difference.
_PRIORS = {
    "takeoff": Prior(0.0, 0.15),
    "reach": Prior(0.0, 0.4),
    "reach_sd": Prior(0.0, 0.1),
    "production": Prior(0.0, 0.2),
    "production_sd": Prior(0.0, 0.3),
}
# The lowest and the highest that each slope may be, so that risk never falls with the weather or the observed rate.
_OF_WEATHER = {
    ("takeoff", "severity"): (0.3, 1.5),
    ("reach", "severity"): (0.0, 1.5),
    ("reach", "predicted"): (0.0, 1.5),
    ("production", "severity"): (-1.0, 0.0),
}
_OF_RATE = {("takeoff", "seen_spread"): (0.3, 2.0), ("reach", "seen_spread"): (0.0, 1.0)}
_SLOPE_DEVIATION = 0.5
_ENOUGH = 8.0  # The fit ends with a step that gains less than this. The next would gain about a tenth as much.


def record_of(incident: Incident, behavior: Behavior, day: Day | None, rates: Floats | None = None) -> Records:
    """Return a report as one record, in the mean weather of its members. With `rates`, each member is a record."""
    report, count = incident.report, 1 if rates is None else len(rates)
    now, seen = np.array(behavior.burning)[:, :, :1], seen_in(incident)
    if rates is None:
        now = now.mean(axis=1, keepdims=True)
    else:
        seen = seen._replace(spread=rates, evidence=rates, trust=1.0 * ~np.isnan(rates))

    def columns(values: Iterable[Any]) -> list[Floats]:
        return [np.reshape(value, (-1, 1)) * np.ones((count, 1)) for value in values]

    hectares, uncontrolled, hour = columns((report.hectares, report.uncontrolled, day.hour if day else ASSUMED_HOUR))
    return Records(
        hectares, uncontrolled, hour, Burning(*now), Burning(*columns(behavior.ordinary)), Seen(*columns(seen))
    )


def _on_set_days(document: GrowthCalibration, incident: Incident, hectares: float) -> tuple[Incident, Floats]:
    """Return the fire with a member of the weather for each day, and its observed rates. None is past the document."""
    report = incident.report

    def within(meaning: str, values: Any) -> Any:
        return np.clip(values, *document.dense_range(meaning))

    sees_weather = document.uses_weather and incident.has_weather
    sees_rate = document.knows("spread_rate") and incident.observed_spread is not None
    days = _DAYS if sees_weather or sees_rate else _DAYS[:1]
    values = {name: np.full((len(days), 1), math.nan) for name in CONDITIONS}
    if sees_weather:
        values |= {name: within(name, days[:, [column]]) for column, name in enumerate(FIRE_WEATHER)}
    unseen: dict[str, Any] = {name: None for name in ("fire_type", "cause") if not document.knows(name)}
    inside = replace(
        report,
        **unseen,
        hectares=float(within("size", hectares)),
        contained=min(report.contained, 95.0) if report.contained and document.knows("containment") else None,
        site={},
    )
    conditions = replace(Conditions.observed({}), values=values)
    rates = within("spread_rate", days[:, 3]) if sees_rate else np.full(len(days), math.nan)
    return replace(incident, report=inside, conditions=conditions), rates


def _chances(fires: CalibratedFire, hectares: float, sizes: Floats, hours: Floats) -> Floats:
    """Return the document's chances of each size and of being held in each time, as [day, event]."""
    each = np.ones(len(fires.size))
    perimeters = log_perimeters(hectares * each, fires.calibration.front.length_to_breadth)
    escape = [fires.growth.escape(births * each) for births in births_to_threshold(np.array(hectares), sizes)]
    return np.column_stack([*escape, *(fires.growth.held(np.log(within) - perimeters) for within in hours)])


def matched_coefficients(
    general: Coefficients,
    document: GrowthCalibration,
    incident: Incident,
    hectares: float,
    place: Place | None,
    day: Day | None,
) -> Coefficients:
    """Return the coefficients of `general` with the document's level, for this fire at a size of `hectares`."""
    inside, rates = _on_set_days(document, incident, hectares)
    records = record_of(inside, predict_behavior(inside, place), day, rates)
    hectares = inside.report.hectares
    sizes = np.maximum(_SIZES, hectares * _GROWTHS)
    hours = _HOURS if document.front.has_times else _HOURS[:0]
    wanted = _chances(calibrate_fire(document, inside, rates), hectares, sizes, hours)
    # A rare size counts by its relative error nearly as much as a common one.
    weights = _FIRES * _DAY_WEIGHTS[: len(wanted), None] * np.ones_like(wanted)
    weights[:, : len(sizes)] *= _SIZE_WEIGHTS / np.sqrt(wanted[:, : len(sizes)] + 1e-2)
    slopes = (_OF_WEATHER if inside.has_weather else {}) | ({} if np.isnan(rates).any() else _OF_RATE)
    priors = {(name, "level"): prior for name, prior in _PRIORS.items()}
    priors |= {key: Prior(general[key], _SLOPE_DEVIATION, *bounds) for key, bounds in slopes.items()}
    priors = {key: prior for key, prior in priors.items() if len(hours) or "production" not in key[0]}
    events = Events(records.solver(sizes, hours), wanted, weights, records.terms(), takes_columns=True)
    return events.fit(general, priors, tolerance=_ENOUGH).coefficients
