"""The level that a calibration of format 2 sets for one report.

It is the level at which the model of spread, under the usual response, best gives the document's own chances. A
document flattens out where it has few fires, and is blind to what it was not given. So the two are matched on a report
that is held inside what the document knows, and the model then runs on the report as it is.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from firelet.calibrations.fires import CalibratedFire, calibrate_fire
from firelet.calibrations.growth import log_perimeters
from firelet.calibrations.level.fitting import Events, Prior
from firelet.calibrations.level.records import Records
from firelet.calibrations.prediction import GrowthCalibration
from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.containment.behavior import Behavior, predict_behavior
from firelet.containment.incident import Incident
from firelet.containment.sightings import seen_in
from firelet.containment.tendency import Burning, Coefficients, Seen
from firelet.meteorology.conditions import Conditions
from firelet.meteorology.day import ASSUMED_HOUR, Day
from firelet.meteorology.variables import FIRE_WEATHER

# Few histories have many fires beyond these, whatever their ranges.
_COMMON = {"temperature": (0.0, 32.0), "relative_humidity": (15.0, 85.0), "wind_speed": (0.0, 33.0)}
_SIZES = np.array([2.0, 10.0, 40.0, 200.0, 1000.0])  # hectares
_GROWTHS = np.array([2.0, 5.0, 12.0, 40.0, 120.0])  # that each size stands for at the least
_HOURS = np.array([1.0, 3.0, 24.0])
_FIRES = 100  # The document's chances count as the shares of so many fires.
_SIZE_WEIGHTS = np.array([1.0, 1.0, 1.0, 1.5, 0.25])  # Few of a history's fires stand behind its largest size.
_PRIORS = {
    "takeoff": Prior(0.0, 0.5),
    "reach": Prior(0.0, 1.0),
    "reach_sd": Prior(0.0, 0.3),
    "production": Prior(0.0, 1.0),
    "production_sd": Prior(0.0, 0.2),
}


def record_of(incident: Incident, behavior: Behavior, day: Day | None) -> Records:
    """Return a report as one record, in the mean weather of its forecast's members."""
    report = incident.report
    hour = day.hour if day else ASSUMED_HOUR
    plain = np.full((1, 1), report.hectares), np.full((1, 1), report.uncontrolled), np.full((1, 1), hour)
    now = Burning(*np.array(behavior.burning)[:, :, :1].mean(axis=1, keepdims=True))
    ordinary, seen = (np.reshape(one, (-1, 1, 1)) for one in (behavior.ordinary, seen_in(incident)))
    return Records(*plain, now, Burning(*ordinary), Seen(*seen))


def _held_inside(document: GrowthCalibration, incident: Incident, hectares: float) -> Incident:
    """Return the report without what the document cannot see, and with the rest where it has fires to learn from."""
    report = incident.report

    def within(meaning: str, value: float) -> float:
        for low, high in (document.dense_range(meaning), _COMMON.get(meaning, (-math.inf, math.inf))):
            value = min(max(value, low), high)
        return value

    known = (name for name in FIRE_WEATHER if document.uses_behavior or document.knows(name))
    weather: dict[str, float] = {
        name: within(name, value) for name in known if (value := incident.conditions.now(name)) is not None
    }
    observed = incident.observed_spread if document.knows("spread_rate") else None
    unseen: dict[str, Any] = {name: None for name in ("fire_type", "cause") if not document.knows(name)}
    inside = replace(
        report,
        **unseen,
        hectares=within("size", hectares),
        contained=min(report.contained, 95.0) if report.contained and document.knows("containment") else None,
        spread_rate=observed and within("spread_rate", observed),
        site=report.site if document.uses_behavior else {},
        earlier=(),
    )
    return replace(incident, report=inside, conditions=Conditions.observed(weather))


def _chances(fire: CalibratedFire, hectares: float, sizes: Floats, hours: Floats) -> Floats:
    shape = fire.calibration.front.length_to_breadth
    held = [fire.growth.held(np.log(within) - log_perimeters(np.array([hectares]), shape))[0] for within in hours]
    return np.append(fire.eventual_escape(hectares, sizes, 1.0), held)


def matched_coefficients(
    general: Coefficients,
    document: GrowthCalibration,
    incident: Incident,
    hectares: float,
    place: Place | None,
    day: Day | None,
) -> Coefficients:
    """Return the coefficients of `general` with the document's level, for this report at a size of `hectares`."""
    inside = _held_inside(document, incident, hectares)
    record = record_of(inside, predict_behavior(inside, place), day)
    hectares = inside.report.hectares
    sizes = np.maximum(_SIZES, hectares * _GROWTHS)
    hours = _HOURS if document.front.has_times else _HOURS[:0]
    wanted = _chances(calibrate_fire(document, inside), hectares, sizes, hours)[None]
    # A rare size counts by its relative error nearly as much as a common one.
    weights = _FIRES * np.append(_SIZE_WEIGHTS / np.sqrt(wanted[0, : len(sizes)] + 1e-3), np.ones(len(hours)))
    events = Events(record.solver(sizes, hours), wanted, weights[None], record.terms(), takes_columns=True)
    priors = {(name, "level"): prior for name, prior in _PRIORS.items() if len(hours) or "production" not in name}
    return events.fit(general, priors, tolerance=1e-3).coefficients
