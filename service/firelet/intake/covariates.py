"""`fire.covariates` under a calibration of format 3, whose covariates are the fields of a report itself."""

from dataclasses import replace
from typing import Any

from firelet.behavior.inputs import INPUTS
from firelet.calibrations.level.levels import Level
from firelet.calibrations.meanings import BLANK, PREDICTED
from firelet.calibrations.predicted import possible_range
from firelet.common.text import listed, plain_name, quote
from firelet.common.units import METRIC
from firelet.containment.incident import Incident
from firelet.intake.catalogue import catalogue
from firelet.intake.incident import read_site
from firelet.intake.validation import invalid, pointer
from firelet.intake.weather import read_spread_rate
from firelet.meteorology.conditions import Conditions
from firelet.meteorology.variables import FIRE_WEATHER

_LABELS = ("fuel_type", "fire_type", "cause")
_NUMBERS = ("spread_rate", *FIRE_WEATHER, *INPUTS)
_RETIRED = (*PREDICTED, "hour", "started_at", "arrived_at")  # `general` took these when it was of format 2.


def _number(name: str, value: Any, where: str) -> float:
    low, high = (0.0, float("inf")) if name == "spread_rate" else possible_range(name)
    if not isinstance(value, float | int) or not low <= value <= high:
        raise invalid(where, f"is {quote(value)}; it must be a possible number.")
    return read_spread_rate(value, METRIC, where) if name == "spread_rate" else float(value)


def with_covariates(incident: Incident, level: Level, at: str) -> Incident:
    """Return the incident with what its covariates add, which are in metric units. The report's own fields win."""
    report = incident.report
    names = {plain_name(name): name for name in (*_LABELS, *_NUMBERS, *_RETIRED)}
    given: dict[str, Any] = {}
    for stated, value in report.covariates.items():
        where = f"{at}/fire/covariates{pointer(stated)}"
        if (name := names.get(plain_name(stated))) is None:
            raise invalid(
                where, f"is not one of the covariates of the {level.title}: {listed(_LABELS + _NUMBERS, 30)}."
            )
        if value not in (None, BLANK):
            given[name] = _number(name, value, where) if name in _NUMBERS else str(value)
    if not given:
        return incident
    fields = {
        name: given[name] for name in (*_LABELS, "spread_rate") if name in given and getattr(report, name) is None
    }
    if "fuel_type" in fields:
        fields["fuel"] = catalogue().fuel_type(fields["fuel_type"])
    added = read_site({name: given[name] for name in INPUTS if name in given and name not in report.site})
    fields |= {name: values | dict(getattr(report, name)) for name, values in added.items()}
    report = replace(report, **fields, unused_covariates=[name for name in _RETIRED if name in given])
    if incident.has_weather or incident.lists_weather:
        return replace(incident, report=report)
    weather = {name: given[name] for name in FIRE_WEATHER if name in given}
    own_rate = {"spread_rate": float(incident.conditions.stated_spread[0])}
    return replace(incident, report=report, conditions=Conditions.observed(weather | own_rate))
