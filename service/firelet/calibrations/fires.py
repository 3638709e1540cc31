"""A calibration of format 2 applied to one reported fire."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.behavior.head import head_fire_of_format_2
from firelet.calibrations import calendar
from firelet.calibrations.growth import GrowthDistribution, births_to_threshold
from firelet.calibrations.meanings import BLANK, Mapped, level_of, map_covariates, role_of, sense_of
from firelet.calibrations.predicted import open_spread
from firelet.calibrations.prediction import GrowthCalibration
from firelet.common.arrays import Floats
from firelet.common.dates import Dates, read_dates
from firelet.common.lazy import lazy
from firelet.common.text import plain_name
from firelet.common.units import HECTARES, SYSTEMS
from firelet.containment.incident import Incident, Report
from firelet.meteorology.day import Day
from firelet.meteorology.variables import FIRE_WEATHER


@dataclass(frozen=True, eq=False)
class CalibratedFire:
    calibration: GrowthCalibration
    size: Floats  # in the calibration's unit
    covariates: Mapped

    @lazy
    def growth(self) -> GrowthDistribution:
        """The distribution of this fire's growth."""
        return self.calibration.growth(self.size, self.covariates.values)

    def eventual_escape(self, hectares: float, sizes: Floats, uncontrolled: float) -> Floats:
        """Return the chance of ever reaching each size under the usual response, for this share of the perimeter."""
        births = births_to_threshold(np.array(hectares), sizes)
        chances = self.growth.with_edge(np.array([uncontrolled])).escape(births / max(uncontrolled, 1e-9))
        return np.where(sizes / hectares * (1 - 1e-12) > 1, chances if uncontrolled else 0.0, 1.0)


def date_fields(calibration: GrowthCalibration) -> tuple[list[str], list[str]]:
    """Return the plain names under which `covariates` may give the time of the report, and of the fire's start."""
    front = calibration.front
    return [plain_name(name) for name in (front.seen_at,) if name], [
        plain_name(name) for name in (front.started_at, "started_at") if name
    ]


def _dates(calibration: GrowthCalibration, incident: Incident) -> tuple[Dates, Dates]:
    stated = {plain_name(name): value for name, value in incident.report.covariates.items()}
    seen, started = (
        next((stated[name] for name in names if name in stated), None) for names in date_fields(calibration)
    )
    return read_dates([incident.clock.start or seen]), read_dates([started])


def _fuel_label(calibration: GrowthCalibration, report: Report) -> str | None:
    """A fuel of an agency's own catalogue is given by the code of its standard type."""
    covariate = next((covariate for covariate in calibration.others if covariate.meaning == "fuel_type"), None)
    if covariate and report.fuel and level_of(covariate, report.fuel_type or "") is None:
        return report.fuel.code
    return report.fuel_type


def calibrate_fire(calibration: GrowthCalibration, incident: Incident, rates: Floats | None = None) -> CalibratedFire:
    """Return what the calibration says of this report, in the mean weather of its members.

    With `rates`, which are observed rates of spread or NaN, each member of the weather is a fire of its own.
    """
    count = 1 if rates is None else len(rates)

    def by_fire(values: Floats) -> Any:
        return float(np.mean(values)) if rates is None else values

    report = incident.report
    seen, started = _dates(calibration, incident)
    longitude = np.array([math.nan if report.longitude is None else report.longitude])
    known: dict[Any, Any] = {name: by_fire(incident.conditions.values[name][:, 0]) for name in FIRE_WEATHER}
    known |= {meaning: values[0] for meaning, values in calendar.derived(seen, started, longitude).items()}
    start = incident.clock.start
    if calibration.front.has_times and start and start.tzinfo and report.longitude is not None:
        # The same instant must give the same answer, whatever zone it is written in.
        known["hour"] = Day.of(start, report.longitude, None).hour
    known |= {"fire_type": report.fire_type, "cause": report.cause, "fuel_type": _fuel_label(calibration, report)}
    if report.fuel and incident.has_weather and calibration.uses_behavior:
        weather = {name: values[:, 0] for name, values in incident.conditions.values.items()}
        weather["ffmc"] = np.nan_to_num(weather["ffmc"], nan=report.site.get("ffmc", np.nan))
        head = head_fire_of_format_2(report.fuel, {**report.site, **weather})
        known |= {
            "predicted_spread_rate": by_fire(head.spread),
            "predicted_intensity": by_fire(head.intensity),
            "predicted_open_spread_rate": by_fire(open_spread(report.fuel, by_fire(head.spread))),
        }
    known |= {"spread_rate": incident.observed_spread if rates is None else rates, "containment": report.contained}
    if report.latitude is not None and report.longitude is not None:
        known |= {"latitude": report.latitude, "longitude": report.longitude}
    system = SYSTEMS[calibration.front.measures]
    by_meaning = {}
    for meaning, value in known.items():
        if value is not None and np.all(value == value):
            cells = system.unit(unit).from_internal(value) if (unit := sense_of(meaning).quantity) else value
            by_meaning[meaning] = cells.tolist() if np.ndim(cells) else [cells] * count
    stated = {plain_name(name): value for name, value in report.covariates.items() if value is not None}
    by_name = {
        covariate.name: [None if stated[name] == BLANK else stated[name]] * count
        for covariate in calibration.others
        if (name := plain_name(covariate.name)) in stated
        and (stated[name] != BLANK or role_of(covariate) not in by_meaning)
    }
    mapped = map_covariates(calibration.others, count, by_name, by_meaning)
    size = np.full(count, report.hectares / HECTARES[calibration.calibration.area])
    return CalibratedFire(calibration, size, mapped)
