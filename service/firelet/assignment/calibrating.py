"""The part that each calibration plays for one fire, and what they say of it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from firelet.calibrations.fires import CalibratedFire, calibrate_fire
from firelet.calibrations.level.levels import Level
from firelet.calibrations.level.matching import matched_coefficients, record_of
from firelet.calibrations.prediction import GrowthCalibration
from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.containment.behavior import Behavior
from firelet.containment.incident import Incident
from firelet.containment.tendency import Coefficients, first_sizes
from firelet.meteorology.day import Day

_SCORES = np.linspace(-3, 3, 25)  # of the size of a fire that nobody has sized up


class Calibrations(NamedTuple):
    """The calibrations that apply to a fire."""

    level: Level | None = None  # has the model's coefficients; None in a textbook case, which has no usual response
    document: GrowthCalibration | None = None  # of format 2, if the request names one
    sets_level: bool = False  # whether the document sets the level for this report
    stands_beside: bool = False  # whether its own chances are given beside the answer
    is_sizes_only: bool = False  # whether they are the whole answer
    is_stated: bool = False  # whether the spread is the user's own, so that the level gives only the usual response

    @property
    def source(self) -> Level | GrowthCalibration | None:
        """The one that the figures come from."""
        return self.document if self.sets_level or self.is_sizes_only else self.level

    @property
    def named(self) -> list[Level | GrowthCalibration]:
        """Those that the reader is told about."""
        return [] if self.is_stated else [one for one in dict.fromkeys((self.document, self.source)) if one]


@dataclass(frozen=True, eq=False)
class Calibrated:
    """What the calibrations say of one fire."""

    by: Calibrations
    coefficients: Coefficients = field(default_factory=dict)
    by_document: CalibratedFire | None = None
    regional_escape: Floats | None = None  # the document's own chance of ever reaching each threshold

    @property
    def is_stated(self) -> bool:
        """Whether the spread is the user's own."""
        return self.by.is_stated


def place_of(incident: Incident, calibrations: Calibrations) -> Place | None:
    """Return the fire's place. One that gives none is in the middle of its calibration's region, if it may be."""
    report = incident.report
    if report.latitude is not None or report.longitude is not None:
        return report.place
    regions = (one.region for one in calibrations.named if one.region.may_hold(None, incident.clock.start))
    return next((region.centre for region in regions), None)


def _regional_escape(document: GrowthCalibration, incident: Incident, sizes: Floats, weights: Floats) -> Floats:
    thresholds = incident.system.size.to_internal(np.array(incident.stakes.thresholds))
    uncontrolled = 1.0 if document.knows("containment") else incident.report.uncontrolled
    fires = (calibrate_fire(document, replace(incident, report=replace(incident.report, hectares=x))) for x in sizes)
    chances = [fire.eventual_escape(size, thresholds, uncontrolled) for size, fire in zip(sizes, fires, strict=True)]
    return np.asarray(weights @ chances / weights.sum())


def calibrate(
    incident: Incident, behavior: Behavior, calibrations: Calibrations, place: Place | None, day: Day | None
) -> Calibrated:
    """Return the model's coefficients for this fire, and what a document of format 2 says of it."""
    level, document = calibrations.level, calibrations.document
    if level is None or document is None:
        return Calibrated(calibrations, level.coefficients if level else {})
    coefficients: Coefficients = level.coefficients
    sizes, weights = np.array([incident.report.hectares]), np.ones(1)
    if not incident.report.is_sized:
        sizes = first_sizes(coefficients, record_of(incident, behavior, day).terms()).at(_SCORES)[0]
        weights = np.exp(-(_SCORES**2) / 2)
    if calibrations.sets_level:
        coefficients = matched_coefficients(coefficients, document, incident, float(np.median(sizes)), place, day)
    regional = _regional_escape(document, incident, sizes, weights) if calibrations.stands_beside else None
    return Calibrated(calibrations, coefficients, calibrate_fire(document, incident), regional)
