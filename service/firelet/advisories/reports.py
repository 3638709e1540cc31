"""Advisories on what was stated of a fire: likely slips, and limits of the calibration or the weather."""

import math
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from firelet.advisories.rules import Finding, Rules
from firelet.assignment.assessment import Assessment
from firelet.behavior.inputs import INPUTS, looks_like_fraction, on_fraction
from firelet.calibrations.level.levels import Level
from firelet.calibrations.library import general
from firelet.calibrations.meanings import PREDICTED
from firelet.common.text import listed
from firelet.common.wording import in_words
from firelet.common.zones import doubt_on_place
from firelet.containment.sightings import fire_type_of
from firelet.meteorology.forecasts.reading import Forecast
from firelet.meteorology.forecasts.samples import Caution

REPORT = Rules[Assessment]()
FORECAST = Rules[Forecast]()
_FAR = 50  # kilometres
_OLD = 6.0  # hours
_RUNNING = 20 * 60  # metres an hour
_COLD = 4.0  # °C. A summer's day in °C that is read as °F falls below it.
_BRISK = 3 * 60  # metres an hour


@FORECAST.rule("forecast-elsewhere", "caution", "/weather")
def _forecast_elsewhere(forecast: Forecast) -> Iterator[str]:
    """The forecast file is for a place more than 50 km from the fire."""
    site = forecast.site
    if site.place and site.kilometres > _FAR:
        yield (
            f"Check that this is the right forecast: it is for {site.place.latitude:g}, {site.place.longitude:g}, "
            f"which is {site.kilometres:,.0f} km away."
        )


def _cautions(forecast: Forecast, code: str) -> Iterator[Finding]:
    """Yield the reader's notes of this code. The last sentence of each is its remedy, if it has more than one."""
    for note in forecast.notes:
        if isinstance(note, Caution) and note.code == code:
            text, _, remedy = note.rpartition(". ")
            yield Finding(f"{text}.", remedy=remedy) if text else Finding(remedy)


@FORECAST.rule("check-rain", "caution", "/weather")
def _check_rain(forecast: Forecast) -> Iterator[Finding]:
    """Rain never eases for hours, as a total would not. In a file with dry air, only its rises are counted."""
    return _cautions(forecast, "check-rain")


@FORECAST.rule("check-wind-unit", "caution", "/weather")
def _check_wind_unit(forecast: Forecast) -> Iterator[Finding]:
    """The forecast's wind names no unit, and nothing but the request's measures tells which it is."""
    return _cautions(forecast, "check-wind-unit")


@FORECAST.rule("check-time", "caution", "/weather")
def _check_time(forecast: Forecast) -> Iterator[Finding]:
    """The forecast's zone is assumed, or it has a column of times or zones that is not used."""
    return _cautions(forecast, "check-time")


@REPORT.rule("threshold-passed", "caution", "/thresholds")
def _threshold_passed(assessment: Assessment) -> Iterator[Finding]:
    """The fire has already reached a threshold."""
    incident = assessment.incident
    indices = range(len(incident.stakes.thresholds))
    if sizes := [incident.threshold_name(index) for index in indices if index not in assessment.ahead]:
        remedy = (
            None
            if assessment.ahead or assessment.exposure
            else "Add a larger threshold: without one, no resource can show its worth."
        )
        yield Finding(
            f"The fire has already reached {' and '.join(sizes)}, and that loss is counted as certain.", remedy=remedy
        )


@REPORT.rule("check-spread-rate", "caution", "/fire/spread_rate")
def _check_spread_rate(assessment: Assessment) -> Iterator[str]:
    """The stated rate of spread looks like the speed of the wind, or is far above what the weather explains."""
    incident = assessment.incident
    behavior = assessment.behavior
    rate = incident.report.spread_rate or 0.0
    number = incident.system.spread.from_internal(rate)
    wind = incident.system.wind.from_internal(incident.conditions.now("wind_speed") or 0.0)
    if number >= 5 and math.isclose(number, wind, rel_tol=1e-6):
        yield "Check the rate of spread: it is the same number as the wind. It should be how fast the head advances."
    elif (
        rate >= _RUNNING
        and not assessment.is_seen_crowning
        and not (behavior.is_predicted and rate <= 3 * behavior.predicted_spread)
    ):
        yield (
            "Check the rate of spread: that is a running crown or grass fire. It should be how fast the head advances."
        )


@REPORT.rule("old-report", "caution", "/fire/time")
def _old_report(assessment: Assessment) -> Iterator[str]:
    """The latest report of a fire that is not held was made over six hours before units leave."""
    incident = assessment.incident
    if incident.age > _OLD and incident.report.uncontrolled:
        yield (
            f"The latest report is from {incident.clock.format(0)}, {incident.age:.0f} hours ago. The figures run from "
            "then, and know nothing of what has happened since. Get a new report."
        )


@REPORT.rule("check-weather", "caution", "/weather")
def _check_weather(assessment: Assessment) -> Iterator[str]:
    """The temperature or the humidity looks as if it were in another unit."""
    incident = assessment.incident
    temperature = incident.conditions.now("temperature")
    if temperature is not None and temperature < _COLD:
        yield (
            f"Check the temperature and its unit: {incident.system.temperature.format(temperature)} is cold for a fire."
        )
    if (humidity := float(np.nanmin(incident.conditions.values["relative_humidity"], initial=100))) <= 1:
        yield f"Check the humidity: it is read as {humidity:.2g}%. Give it in percent, from 0 to 100."


@REPORT.rule("check-percentage", "caution")
def _check_percentage(assessment: Assessment) -> Iterator[Finding]:
    """A percentage looks like a fraction. Curing and the shares of conifer and dead fir are then read as one."""
    report = assessment.incident.report
    doubted = [(name, INPUTS[name].label, value) for name, value in report.fractions.items()]
    if report.contained and looks_like_fraction("contained", report.contained):
        doubted.append(("contained", "containment", report.contained))
    for name, label, value in doubted:
        yield Finding(on_fraction(name, label, value), remedy=f"Give {name} in percent.")


@REPORT.rule("check-rain", "caution", "/weather")
def _check_listed_rain(assessment: Assessment) -> Iterator[Finding]:
    """The rain of a list never eases for hours, as a total would not."""
    if assessment.incident.conditions.may_have_totals:
        yield Finding(
            "Check the rain: it looks like a total, since it never eases for hours. If it is one, the fuel is far "
            "drier than these figures take it to be.",
            remedy="In each entry, give only the rain that fell since the entry before.",
        )


@REPORT.rule("check-place", "caution", "/fire/latitude")
def _check_place(assessment: Assessment) -> Iterator[str]:
    """The fire's place is at sea, or clocks there are hours from that of its report."""
    start, place = assessment.incident.clock.start, assessment.incident.report.place
    offset = (start.utcoffset() or timedelta(0)) / timedelta(hours=1) if start else 0.0
    if place and (doubt := doubt_on_place(place, offset, start)):
        yield doubt


@REPORT.rule("weather-ends", "caution", "/weather")
def _weather_ends(assessment: Assessment) -> Iterator[Finding]:
    """The list or forecast of weather ends before the horizon. It is only info if there was a whole day to repeat."""
    incident = assessment.incident
    conditions = incident.conditions
    if conditions.last_hour >= incident.horizon - 1:
        return
    end = f"The weather ends at {incident.clock.format(conditions.last_hour)}."
    is_modelled = not assessment.model.curves.stated[:, -1].any()
    then = " Within about a day the fire comes to burn as on an ordinary day." if is_modelled else ""
    if conditions.repeats_last_day:
        yield Finding(f"{end} From then on its last 24 hours are repeated, without rain.{then}", severity="info")
    elif np.isnan(conditions.stated_spread[-1]):
        yield Finding(
            f"{end} From then on its last values hold, and the spread rises and falls as on a usual day.{then}"
        )
    else:
        yield Finding(
            f"{end} From then on its last rate of spread holds. If that is a night's rate, it rises again by day."
        )


@REPORT.rule("outside-region", "caution", "/calibration")
def _outside_region(assessment: Assessment) -> Iterator[Finding]:
    """The calibration is used, or may be, away from the fires that it was fitted to."""
    start, place = assessment.incident.clock.start, assessment.incident.report.place
    for calibration in assessment.calibrated.by.named:
        title = calibration.title
        if calibration.calibration is general().calibration:
            yield Finding(
                "These figures come from the calibration general, which has no region's own level. In any one region "
                "the true risk may be two or three times higher or lower.",
                remedy="To get your own region's level, fit its fires with the operation calibration and model=level.",
            )
        elif not calibration.region.may_hold(place, start):
            sign = "The fire lies" if place else "By the time zone of its report, the fire lies"
            yield Finding(
                f"{sign} outside the region of the {title}, so its figures may be far off.",
                remedy="Leave out calibration and give a fuel_type and weather, or fit your own region's history.",
            )
        elif calibration.region.bounds and not place and not (start and start.utcoffset()):
            text = (
                f"No place was given, so the fire is taken to be in the region of the {title}, outside which that is "
                "untested."
            )
            yield Finding(text, severity="info")


@REPORT.rule("outside-calibration", "caution", "/calibration")
def _outside_calibration(assessment: Assessment) -> Iterator[str | Finding]:
    """Something that was stated of the fire is unlike the fires that the calibration was fitted to, or is not used."""
    report, calibrated = assessment.incident.report, assessment.calibrated
    if isinstance(calibrated.by.source, Level) and not calibrated.is_stated:
        if report.fire_type and fire_type_of(report.fire_type) is None:
            yield f"The type of fire {listed([report.fire_type])} is not used. It must be Ground, Surface or Crown."
        if report.unused_covariates:
            yield Finding(
                "Some of the covariates are not used, since the model works them out from the fuel and the weather.",
                remedy=f"Give fuel_type, weather and time in place of {in_words(report.unused_covariates)}.",
            )
    if (fire := calibrated.by_document) is None:
        return
    covariates = {covariate.name: covariate for covariate in fire.calibration.others}
    for name, labels in fire.covariates.unknown_levels.items():
        if covariates[name].meaning != "cause":
            known = listed(covariates[name].levels, 16)
            yield f"The {name} {listed(labels)} is not used in the calibration, which knows only {known}."
    if names := [name for name in fire.covariates.beyond_range if name not in PREDICTED]:
        effect = "sets the level" if calibrated.by.sets_level else "is used"
        yield f"The calibration's fires had no such {' or '.join(names)}, so the nearest value that they had {effect}."


@REPORT.rule("grew-faster", "caution", "/fire/spread_rate")
def _grew_faster(assessment: Assessment) -> Iterator[str]:
    """The growth since an earlier report needs over three times the rate of spread that was stated."""
    observed, growth = assessment.incident.observed_spread, assessment.growth
    if growth and observed is not None and growth.spread > max(3 * observed, _BRISK / 5):
        unit = assessment.incident.system.spread
        yield (
            f"The growth since the last report needs a spread of {unit.format(growth.spread)}, but "
            f"{unit.format(observed)} was stated. Check both sizes, and whether the fire is only in a lull."
        )
