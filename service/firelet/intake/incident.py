"""One fire of a request, as an `Incident`."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from firelet.behavior.inputs import INPUTS, as_percentage, looks_like_fraction
from firelet.common.clock import Clock
from firelet.common.places import Place
from firelet.common.units import SYSTEMS, System
from firelet.common.wording import shown
from firelet.containment.ellipse import FIRELETS
from firelet.containment.incident import Incident, Report, Stakes
from firelet.containment.tendency import SMALLEST_FIRST_SIZE
from firelet.intake.catalogue import catalogue
from firelet.intake.clock import MAX_HORIZON, read_hours, report_clock, zone_by_place
from firelet.intake.forecasts import read_place
from firelet.intake.resources import read_groups
from firelet.intake.shared_forecasts import Forecasts
from firelet.intake.validation import check_ids, invalid
from firelet.intake.weather import read_conditions, read_spread_rate
from firelet.landscape.values import Value, value_at
from firelet.schemas.fields import MAX_SIZE
from firelet.schemas.reports import ContainmentOptions, FireReport, IncidentRequest

SIZES = (1e-4, 1e7)  # the smallest and largest fire, in hectares
UNSIZED_THRESHOLDS = (10.0, 100.0)  # in the request's unit


def _read_size(size: float, system: System, where: str) -> float:
    hectares = float(system.size.to_internal(size))
    if not SIZES[0] <= hectares <= SIZES[1]:
        raise invalid(where, f"is {shown(size)}; it must be from {' to '.join(map(system.size.format, SIZES))}.")
    return hectares


def _read_earlier(fire: FireReport, system: System, clock: Clock, at: str) -> list[tuple[float, float]]:
    reports: dict[float, float] = {}
    for i, report in enumerate(fire.earlier):
        where = f"{at}/fire/earlier/{i}"
        hour = round(read_hours(clock, report.time, f"{where}/time", -MAX_HORIZON), 6)
        if hour >= 0:
            raise invalid(f"{where}/time", "is not before the present report. Give negative hours, or an earlier time.")
        if hour in reports:
            raise invalid(f"{where}/time", "is the time of another earlier report. Keep one of the two.")
        reports[hour] = _read_size(report.size, system, f"{where}/size")
    return sorted(reports.items())


def read_site(stated: Mapping[str, float]) -> dict[str, Any]:
    """Return a report's `site` and `fractions`, from the inputs of fire behaviour that were stated."""
    return {
        "site": {name: float(as_percentage(name, value)) for name, value in stated.items()},
        "fractions": {name: value for name, value in stated.items() if looks_like_fraction(name, value)},
    }


def _read_report(fire: FireReport, system: System, clock: Clock, at: str, looked_up: Collection[str]) -> Report:
    stated = vars(fire) | (vars(fire.moisture) if fire.moisture else {})
    rate = None if fire.spread_rate is None else read_spread_rate(fire.spread_rate, system, f"{at}/fire/spread_rate")
    is_sized = fire.size != "unknown"
    for name in () if is_sized else filter(lambda name: getattr(fire, name), ("earlier", "contained")):
        raise invalid(f"{at}/fire/{name}", 'needs the fire\'s present size. Give that in place of "unknown".')
    inputs = read_site({name: stated[name] for name in INPUTS if stated.get(name) is not None})
    inputs["fractions"] = {name: one for name, one in inputs["fractions"].items() if name not in looked_up}
    return Report(
        SMALLEST_FIRST_SIZE if fire.size == "unknown" else _read_size(fire.size, system, f"{at}/fire/size"),
        is_sized,
        earlier=_read_earlier(fire, system, clock, at),
        contained=fire.contained,
        spread_rate=rate,
        length_to_breadth=fire.length_to_breadth,
        fuel_type=fire.fuel_type,
        fuel=catalogue().fuel_type(fire.fuel_type or ""),
        aspect=fire.aspect,
        **inputs,
        zone=zone_by_place(fire),
        fire_type=fire.fire_type,
        cause=fire.cause,
        latitude=fire.latitude,
        longitude=fire.longitude,
        covariates=fire.covariates,
    )


def _read_values(request: IncidentRequest, at: str) -> list[Value]:
    if not request.values:
        return request._found.values if request._found else []
    if (place := read_place(request.fire.latitude, request.fire.longitude, f"{at}/fire")) is None:
        raise invalid(f"{at}/fire/latitude", "and longitude are needed, to tell how far the fire is from its values.")
    check_ids([value.id for value in request.values], f"{at}/values")
    return [value_at(one.id, one.loss, place, Place(one.latitude, one.longitude)) for one in request.values]


def _read_stakes(request: IncidentRequest, system: System, at: str) -> Stakes:
    size = request.fire.size
    thresholds = request.thresholds or (list(UNSIZED_THRESHOLDS) if size == "unknown" else [2 * size, 10 * size])
    size = system.size.from_internal(SMALLEST_FIRST_SIZE) if size == "unknown" else size
    if request.losses is not None and len(request.losses) != len(request.thresholds or ()):
        raise invalid(
            f"{at}/losses",
            f"has {len(request.losses)} entries, but thresholds has {len(request.thresholds or ())}. Give one for each "
            "threshold.",
        )
    if max(thresholds) / size * FIRELETS > MAX_SIZE:
        raise invalid(
            f"{at}/thresholds",
            f"has a size that is over {shown(MAX_SIZE / FIRELETS)} times the fire's, which is the limit. Lower it.",
        )
    losses = np.ones(len(thresholds)) if request.losses is None else np.array(request.losses)
    values = _read_values(request, at)
    has_losses = request.losses is not None or any(value.loss for value in values)
    return Stakes(thresholds, losses, request.thresholds is not None, has_losses, values)


def read_incident(
    request: IncidentRequest,
    options: ContainmentOptions,
    at: str = "",
    until: float = 0.0,
    forecasts: Forecasts | None = None,
) -> Incident:
    """`at` points to the fire in the request. `until` is the latest hour that is asked about, if past the horizon."""
    fire = request.fire
    system = SYSTEMS[options.measures]
    clock = report_clock(fire, at, [options.horizon, *(getattr(request, "times", None) or ())])
    horizon = read_hours(clock, options.horizon, "/horizon", 0.01)
    report = _read_report(fire, system, clock, at, request._found.fields if request._found else ())
    committed = None
    if request.resources is not None:
        committed = read_groups(request.resources, fire, clock, options, at, f"{at}/resources", are_committed=True)
    reinforcement = None
    if request.reinforcement is not None:
        is_never = str(request.reinforcement).strip().lower() == "never"
        reinforcement = (
            math.inf
            if is_never
            else max(read_hours(clock, request.reinforcement, f"{at}/reinforcement", -MAX_HORIZON), 0.0)
        )
    return Incident(
        report,
        stakes=_read_stakes(request, system, at),
        conditions=read_conditions(
            request.weather, fire, system, clock, max(horizon, until), at, forecasts or Forecasts()
        ),
        committed=committed,
        clock=clock,
        horizon=horizon,
        system=system,
        default_fuel=catalogue().default_fuel_type,
        until=max(horizon, until),
        lists_weather=isinstance(request.weather, list),
        reinforcement=reinforcement,
        age=read_hours(clock, options.time, "/time", -MAX_HORIZON) if options.time and clock.start else 0.0,
        is_monitored=request.monitor or fire.monitor,
        spread_scatter=options.scatter.spread if options.scatter else None,
        production_scatter=options.scatter.production if options.scatter else None,
        found=request._found,
    )
