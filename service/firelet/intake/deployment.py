"""The fires and units of a `deployment` request."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import NamedTuple

import numpy as np

from firelet.advice import assess_incident
from firelet.assignment.calibrating import Calibrations
from firelet.assignment.deployment import Deployment, Kind, deployment_seconds, start_chances
from firelet.assignment.follow_on import Rounds
from firelet.assignment.modelling import WIDE_ENOUGH
from firelet.assignment.shared_fire import SharedFire
from firelet.common import costs
from firelet.common.arrays import Ints
from firelet.common.clock import Clock
from firelet.common.control import checkpoint
from firelet.common.places import kilometres
from firelet.common.text import plain_word
from firelet.containment.incident import Incident
from firelet.containment.resources import ResourceGroup
from firelet.intake.calibrations import read_calibrations
from firelet.intake.clock import MAX_HORIZON, read_clock, read_hours
from firelet.intake.incident import read_incident
from firelet.intake.resources import read_group
from firelet.intake.shared_forecasts import Forecasts, forecast_sizes
from firelet.intake.validation import check_fire, check_ids, invalid, pointer
from firelet.meteorology.day import Day
from firelet.schemas.deployment import DeploymentRequest, ExpectedStarts, NamedFire, Unit
from firelet.schemas.reports import IncidentRequest


def check_deployment(request: DeploymentRequest) -> None:
    names = [fire.id for fire in request.fires]
    check_ids(names, "/fires")
    check_ids([unit.id for unit in request.available], "/available")
    for i, unit in enumerate(request.available):
        for name in unit.arrival or ():
            check_fire(name, names, pointer("available", i, "arrival", name))
        if unit.at is not None:
            check_fire(unit.at, names, f"/available/{i}/at")
        elif unit.move_cost is not None:
            raise invalid(f"/available/{i}/at", "is missing, and move_cost counts only for a unit that is out. Add it.")
        elif unit.arrival is None and unit.base is None:
            raise invalid(f"/available/{i}/arrival", "is missing. Give the hours to each fire, or a base and a speed.")
        if unit.base and unit.speed is None:
            raise invalid(f"/available/{i}/speed", "is missing. Give it with base, in km/h or mph.")
        if unit.base is None and unit.at is None and (unit.speed is not None or unit.getaway):
            raise invalid(f"/available/{i}/base", "is missing, and speed and getaway count only from one. Add it.")
        if unit.pin is not None:
            check_fire(unit.pin, names, f"/available/{i}/pin")
            if unit.speed is None and unit.pin not in [*(unit.arrival or ()), unit.at]:
                raise invalid(f"/available/{i}/pin", "is a fire that the unit has no arrival at. Add one.")


def _groups(units: Sequence[Unit]) -> list[Kind]:
    """Return the indices of the units of each kind. A unit that has no kind is one of its own, under its id."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for i, unit in enumerate(units):
        groups.setdefault((plain_word(unit.kind),) if unit.kind else ("", unit.id), []).append(i)
    return [Kind(units[indices[0]].kind or units[indices[0]].id, indices) for indices in groups.values()]


def _arrival(request: DeploymentRequest, index: int, incident: Incident, unit: Unit, where: str) -> float | None:
    """Return when a unit could start work at the fire of this index, or None if it cannot go there."""
    name = request.fires[index].id
    if unit.arrival and name in unit.arrival:
        arrival = read_hours(incident.clock, unit.arrival[name], where + pointer("arrival", name), -MAX_HORIZON)
        if request.time and incident.clock.start and unit.at != name:
            leaves = read_hours(incident.clock, request.time, "/time", -MAX_HORIZON)
            if 0 <= arrival < leaves:  # No unit arrives before it leaves, so such hours must be those of its trip.
                return leaves if isinstance(unit.arrival[name], str) else leaves + arrival
        return arrival
    if unit.at == name and unit.base is None:
        return 0.0
    origin = unit.base or next((fire.fire for fire in request.fires if fire.id == unit.at), None)
    if origin is None or unit.speed is None:
        return None
    if origin.latitude is None or origin.longitude is None:
        raise invalid(
            f"{where}/base", f"is missing, and {unit.at} has no place from which the unit could travel. Add one."
        )
    report = incident.report
    if report.latitude is None or report.longitude is None:
        missing = "latitude" if report.latitude is None else "longitude"
        raise invalid(
            f"/fires/{index}/fire/{missing}", f"is missing, and {where[1:]} travels at a speed. Add the fire's place."
        )
    leaves = read_hours(incident.clock, request.time, "/time", -MAX_HORIZON) if request.time else 0.0
    distance = kilometres((origin.latitude, origin.longitude), (report.latitude, report.longitude))
    return float(leaves + unit.getaway + distance / incident.system.wind.to_internal(unit.speed))


def _next_morning(clock: Clock, longitude: float | None) -> float:
    """Return the hours to the first 08:00 that is at least six hours away, by the report's clock unless that is UTC."""
    is_utc = clock.start is not None and clock.start.utcoffset() == timedelta(0)
    return Day.of(clock.start, longitude if is_utc else None, None).hours_until(8.0, at_least=6.0)


class StatedFire(NamedTuple):
    id: str
    incident: Incident
    calibrations: Calibrations
    units: list[ResourceGroup]


def _read_fire(
    request: DeploymentRequest, stated: IncidentRequest, at: str, forecasts: Forecasts
) -> tuple[Incident, Calibrations]:
    incident = read_incident(
        stated.model_copy(update={"resources": stated.resources or []}), request, at, 0.0, forecasts
    )
    incident, calibrations = read_calibrations(request.calibration, incident, at, has_order=True)
    if incident.reinforcement is None:
        incident = replace(incident, reinforcement=_next_morning(incident.clock, incident.report.longitude))
    return incident, calibrations


def _read_burning(request: DeploymentRequest, index: int, forecasts: Forecasts) -> StatedFire:
    checkpoint()
    stated = request.fires[index]
    at = f"/fires/{index}"
    incident, calibrations = _read_fire(request, stated, at, forecasts)
    units = []
    for i, unit in enumerate(request.available):
        where = f"/available/{i}"
        if (arrival := _arrival(request, index, incident, unit, where)) is None:
            units.append(ResourceGroup.unavailable(unit.id))
            continue
        group = read_group(unit, arrival, stated.fire, incident.system, at, where)
        if unit.at is not None:
            move_cost = unit.cost if unit.move_cost is None else unit.move_cost
            group = replace(group, cost=0.0 if unit.at == stated.id else move_cost)
        units.append(group)
    return StatedFire(stated.id, incident, calibrations, units)


def _now(request: DeploymentRequest, fires: Sequence[StatedFire]) -> Clock:
    """Return the clock that all the fires share, which starts when units leave or else at the latest report."""
    starts = [start for fire in fires if (start := fire.incident.clock.start)]
    if len({start.tzinfo is None for start in starts}) > 1:
        zone = next(start.tzinfo for start in starts if start.tzinfo)
        starts = [start.replace(tzinfo=start.tzinfo or zone) for start in starts]
    if not starts:
        return read_clock(request.time, "/time")
    latest = Clock(max(starts))
    return Clock(latest.at(read_hours(latest, request.time, "/time", -MAX_HORIZON))) if request.time else latest


def _hours_from(now: Clock, clock: Clock) -> float:
    if now.start is None or clock.start is None:
        return 0.0
    start = clock.start.replace(tzinfo=now.start.tzinfo and (clock.start.tzinfo or now.start.tzinfo))
    return (start - now.start) / timedelta(hours=1)


def _read_start(request: DeploymentRequest, starts: ExpectedStarts, now: Clock, forecasts: Forecasts) -> StatedFire:
    at = "/expected_starts"
    fire = starts.fire.model_copy(update={"time": starts.fire.time or now.iso(starts.within / 2)})
    stated = IncidentRequest.model_construct(
        fire=fire, weather=starts.weather, thresholds=starts.thresholds, losses=starts.losses
    )
    incident, calibrations = _read_fire(request, stated, at, forecasts)
    units = [
        read_group(unit, starts.arrival, fire, incident.system, at, f"/available/{i}")
        for i, unit in enumerate(request.available)
    ]
    return StatedFire("an expected start", incident, calibrations, units)


def read_fires(request: DeploymentRequest) -> list[StatedFire]:
    """Return the fires that are burning, and last the typical one of any expected starts."""
    forecasts = Forecasts()
    fires = [_read_burning(request, index, forecasts) for index in range(len(request.fires))]
    if request.expected_starts:
        fires.append(_read_start(request, request.expected_starts, _now(request, fires), forecasts))
    return fires


def _travel(request: DeploymentRequest, fires: Sequence[SharedFire], unit: int, origin: int, destination: int) -> float:
    """Without a speed and both places, a unit takes as long from another fire as it would from where it is now."""
    speed = request.available[unit].speed
    ends = [fires[index].assessment.incident.report for index in (origin, destination)]
    places = [(end.latitude, end.longitude) for end in ends if end.latitude is not None and end.longitude is not None]
    if speed is None or len(places) < 2 or fires[destination].is_expected:
        return max(fires[destination].units[unit].arrival, 0.0)
    return float(kilometres(*places) / fires[origin].assessment.incident.system.wind.to_internal(speed))


def _free(request: DeploymentRequest) -> Ints:
    return np.array([unit.count if unit.pin is None else 0 for unit in request.available], np.int64)


def _start_chances(request: DeploymentRequest) -> list[float]:
    starts = request.expected_starts
    return start_chances(starts.count, int(_free(request).sum())).tolist() if starts else []


def _keep_durations(fires: Sequence[SharedFire]) -> None:
    """A unit that is out leaves when its duration at that fire ends, wherever it is moved."""
    for origin in fires:
        for unit in np.flatnonzero(origin.here).tolist():
            for fire in fires:
                if fire is not origin:
                    fire.units[unit] = replace(
                        fire.units[unit], recalled=origin.start + origin.units[unit].end - fire.start
                    )


def _early_units(request: DeploymentRequest, fires: Sequence[SharedFire]) -> list[str]:
    """Return the units at home whose stated hours would have had them at a fire an hour or more ago."""
    starts = {fire.id: fire.start for fire in fires}
    return [
        unit.id
        for unit in request.available
        if any(
            name != unit.at
            and isinstance(hours, float)
            and hours >= 0
            and starts[name] + hours < (0 if request.time else -1)
            for name, hours in (unit.arrival or {}).items()
        )
    ]


def deployment_of(request: DeploymentRequest, stated: Sequence[StatedFire]) -> Deployment:
    units = request.available
    free = _free(request)
    now = _now(request, stated[: len(request.fires)])
    shared = []
    for name, incident, calibrations, groups in stated:
        checkpoint()
        pinned = np.array([unit.count if unit.pin == name else 0 for unit in units], np.int64)
        here = np.array([unit.count if unit.at == name else 0 for unit in units], np.int64)
        start = _hours_from(now, incident.clock)
        shared.append(SharedFire(name, assess_incident(incident, calibrations), groups, pinned, free, here, start))
    _keep_durations(shared)
    fires, starts = shared[: len(request.fires)], []
    if expected := request.expected_starts:
        typical = shared[-1]
        at_home = free * np.array([unit.at is None for unit in units], bool)
        start = typical.start if now.start and typical.assessment.incident.clock.start else expected.within / 2
        typical = replace(typical, pinned=0 * free, free=at_home, here=0 * free, start=start, is_expected=True)
        starts = [replace(typical, chance=chance) for chance in _start_chances(request)]
    return Deployment(
        fires,
        starts,
        expected_starts=expected.count if expected else 0.0,
        free=free,
        kinds=_groups(units),
        rounds=Rounds([*fires, *starts], request.mop_up, partial(_travel, request, [*fires, *starts])),
        early_units=_early_units(request, fires),
        units_on_the_way=[unit.id for unit in units if unit.at and unit.base and unit.at not in (unit.arrival or ())],
        travels_from_base=any(unit.speed for unit in units),
        has_departure_time=request.time is not None,
        assumes_nobody=request.calibration is not None and any(fire.resources is None for fire in request.fires),
    )


def estimate_seconds(request: DeploymentRequest) -> tuple[float, float]:
    """Estimate, without reading any file, the times to read the fires and to plan for them."""
    fires: list[NamedFire | ExpectedStarts] = [*request.fires, *filter(None, [request.expected_starts])]
    sizes, distinct = forecast_sizes(fire.weather for fire in fires)
    entries = sum(len(fire.weather) for fire in fires if isinstance(fire.weather, list))
    reading = costs.FORECAST_BYTE * (distinct + sum(sizes) / 10) + costs.WEATHER_ENTRY * entries
    reading += len(fires) * (costs.FILE + costs.UNIT_AT_FIRE * len(request.available))

    horizon = request.horizon if isinstance(request.horizon, float) else MAX_HORIZON / 5
    members = float(np.mean([min(1 + size / 60_000, 4.0) for size in sizes]))
    exact = costs.FRONT_FIRE * members * (0.6 + horizon / 180)
    scatter = request.scatter
    if scatter and scatter.spread is not None and scatter.production is not None:
        deviation = math.hypot(scatter.spread, scatter.production)
        exact *= 1 if deviation >= WIDE_ENOUGH else 5 + 300 * deviation
    free = _free(request)
    reachable = [
        free
        * np.array(
            [bool(unit.speed) or fire.id in [*(unit.arrival or ()), unit.at] for unit in request.available], bool
        )
        for fire in request.fires
    ]
    reachable += [free] * len(_start_chances(request))
    kinds = len(_groups(request.available))
    return reading, len(fires) * costs.FRONT_MEMBERS * members + deployment_seconds(reachable, exact, kinds)
