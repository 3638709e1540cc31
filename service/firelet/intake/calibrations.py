"""A calibration in a request: the name of a shipped one, a document, or the name of one that its user has stored."""

import math
from functools import cache

from firelet.assignment.calibrating import Calibrations
from firelet.calibrations.documents import Calibration
from firelet.calibrations.fires import date_fields
from firelet.calibrations.level.levels import Level
from firelet.calibrations.library import RESERVED, general, shipped
from firelet.calibrations.meanings import BLANK, sense_of
from firelet.calibrations.prediction import GrowthCalibration
from firelet.common.dates import read_dates
from firelet.common.text import is_blank, listed, plain_name, quote
from firelet.containment.behavior import has_fuel_and_weather
from firelet.containment.incident import Incident
from firelet.intake.catalogue import unknown_fuel
from firelet.intake.covariates import with_covariates
from firelet.intake.validation import invalid, pointer
from firelet.schemas.fields import Request


def kept_name(request: Request) -> str | None:
    """Return the name of the stored calibration that this request may mean, if it may mean one."""
    choice = getattr(request, "calibration", None)
    return choice.lower() if isinstance(choice, str) and choice.lower() not in RESERVED else None


def chosen(choice: str | Calibration) -> Calibration:
    calibration = shipped().get(choice.lower()) if isinstance(choice, str) else choice
    if calibration is None:
        raise invalid(
            "/calibration",
            f"is {quote(choice)}, which is not known. Use one of {', '.join(shipped())}, a fitted document, or the "
            "name of a calibration that you have PUT on this service with this key.",
        )
    return calibration


def _check_covariates(calibration: GrowthCalibration, incident: Incident, at: str) -> None:
    where = f"{at}/fire/covariates"
    covariates = {plain_name(covariate.name): covariate for covariate in calibration.others}
    dates = [name for names in date_fields(calibration) for name in names]
    for name, value in incident.report.covariates.items():
        covariate = covariates.get(plain_name(name))
        if plain_name(name) in dates:
            if (moment := read_dates([value])).unreadable or moment.ambiguous:
                raise invalid(where + pointer(name), f"is {quote(value)}. Write it as 2026-05-18T13:10-06:00.")
        elif covariate is None:
            known = listed((covariate.name for covariate in calibration.others), 30)
            raise invalid(where + pointer(name), f"is not one of the calibration's covariates: {known}, or started_at.")
        elif value not in (None, BLANK) and covariate.kind != "categorical":
            low, high = sense_of(covariate.meaning).possible
            if not isinstance(value, float | int) or not low <= value <= high:
                raise invalid(where + pointer(name), f"is {quote(value)}; it must be a possible number.")


def _opened(calibration: Calibration) -> Level | GrowthCalibration | None:
    return Level.of(calibration) or GrowthCalibration.of(calibration)


@cache
def _shipped(name: str) -> Level | GrowthCalibration | None:
    return _opened(chosen(name))


def _named(choice: str | Calibration) -> Level | GrowthCalibration:
    calibration = _shipped(choice.lower()) if isinstance(choice, str) else _opened(choice)
    if calibration is None:
        raise invalid(
            "/calibration",
            "is of format 1, which has constant rates and says nothing of a fire's spread. In Alberta use "
            "alberta-attack. Elsewhere leave calibration out and give a fuel_type and weather, or fit your own with "
            "model=level.",
        )
    return calibration


def _with_document(document: GrowthCalibration, incident: Incident, has_order: bool) -> Calibrations:
    """One that is blind to weather is never the headline for a fire whose fuel and weather are given."""
    is_outdone = has_fuel_and_weather(incident) and not document.uses_weather
    asks_more = has_order or incident.committed is not None or incident.observed_spread is not None
    is_sizes_only = not (document.front.has_times or asks_more or has_fuel_and_weather(incident))
    return Calibrations(
        general(),
        document,
        sets_level=not (is_outdone or is_sizes_only),
        stands_beside=is_outdone or not document.front.has_times,
        is_sizes_only=is_sizes_only,
    )


def _has_own_spread(incident: Incident) -> bool:
    """Whether the user's rate is the fire's for good: it has no time, or has later rates or a scatter of its own."""
    is_forecast = math.isfinite(incident.conditions.first_own_rate) or incident.spread_scatter is not None
    return incident.observed_spread is not None and incident.report.is_sized and (incident.is_timeless or is_forecast)


def _check_looked_up(incident: Incident, at: str) -> None:
    """Refuse a fire whose fuel or weather was neither given nor found. If one source failed, an advisory says so."""
    if found := incident.found:
        known = {"fuel_type": incident.report.fuel is not None, "weather": incident.has_weather}
        lacking = [name for name, is_known in known.items() if not is_known]
        if lacking and (len(lacking) > 1 or lacking[0] not in found.failures):
            reasons = "".join(f"{text} " for text in map(found.lacks, lacking) if text)
            where = f"{at}/weather" if lacking[0] == "weather" else f"{at}/fire/fuel_type"
            raise invalid(where, f"is missing. {reasons}".strip(), f"Give {' and '.join(lacking)} in the request.")


def read_calibrations(
    choice: str | Calibration | None, incident: Incident, at: str, has_order: bool
) -> tuple[Incident, Calibrations]:
    """Return the fire and its calibrations, having checked that its spread can be had from somewhere.

    `has_order` tells whether resources are to be chosen, or a target met.
    """
    if choice is None and _has_own_spread(incident):
        is_textbook = incident.is_timeless and incident.reinforcement is None
        return incident, Calibrations(None if is_textbook else general(), is_stated=True)
    named = general() if choice is None else _named(choice)
    if isinstance(named, GrowthCalibration):
        _check_covariates(named, incident, at)
        return incident, _with_document(named, incident, has_order)
    incident = with_covariates(incident, named, at)
    report = incident.report
    if choice is None and incident.observed_spread is None:
        if report.fuel is None and report.fuel_type and not is_blank(report.fuel_type):
            raise unknown_fuel(report.fuel_type, at)
        _check_looked_up(incident, at)
        if not has_fuel_and_weather(incident) and not incident.found:
            raise invalid(
                f"{at}/fire/spread_rate",
                "is missing, and nothing else tells how the fire spreads. Give a fuel_type and the weather, or the "
                f"head's rate of spread in {incident.system.spread.name}, or a calibration of your region.",
            )
    return incident, Calibrations(named)
