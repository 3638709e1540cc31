"""The fires and units of a `deployment` request."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from firelet.advice import assess_incident
from firelet.assignment.calibrating import Calibrations
from firelet.assignment.deployment import Deployment, Kind, deployment_seconds, start_chances
from firelet.assignment.modelling import WIDE_ENOUGH
from firelet.assignment.shared_fire import SharedFire
from firelet.common import costs
from firelet.common.arrays import Ints
from firelet.common.clock import Clock
from firelet.common.control import checkpoint
from firelet.common.text import plain_word
from firelet.containment.incident import Incident
from firelet.containment.resources import ResourceGroup
from firelet.intake.calibrations import read_calibrations
from firelet.intake.clock import MAX_HORIZON, read_hours, report_clock
from firelet.intake.incident import read_incident
from firelet.intake.resources import read_group
from firelet.intake.shared_forecasts import Forecasts, forecast_sizes
from firelet.intake.shift import arrival_at, read_shift, shared_clock
from firelet.meteorology.day import Day
from firelet.schemas.deployment import DeploymentRequest, ExpectedStarts, NamedFire, Unit
from firelet.schemas.reports import IncidentRequest
from firelet.shifts.shift import Shift


def _groups(units: Sequence[Unit]) -> list[Kind]:
    """Return the indices of the units of each kind. A unit that has no kind is one of its own, under its id."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for i, unit in enumerate(units):
        groups.setdefault((plain_word(unit.kind),) if unit.kind else ("", unit.id), []).append(i)
    return [Kind(units[indices[0]].kind or units[indices[0]].id, indices) for indices in groups.values()]


def _next_morning(clock: Clock, longitude: float | None, now: float) -> float:
    """Return the hours to the first 08:00 that is six hours from `now`, by the report's clock unless that is UTC."""
    is_utc = clock.start is not None and clock.start.utcoffset() == timedelta(0)
    return Day.of(clock.start, longitude if is_utc else None, None).hours_until(8.0, at_least=max(now, 0.0) + 6)


class StatedFire(NamedTuple):
    id: str
    incident: Incident
    calibrations: Calibrations
    units: list[ResourceGroup]


def _read_fire(
    request: DeploymentRequest, shift: Shift, stated: IncidentRequest, at: str, forecasts: Forecasts
) -> tuple[Incident, Calibrations]:
    incident = read_incident(
        stated.model_copy(update={"resources": stated.resources or []}), request, at, 0.0, forecasts
    )
    incident, calibrations = read_calibrations(request.calibration, incident, at, has_order=True)
    if incident.reinforcement is None:
        morning = _next_morning(incident.clock, incident.report.longitude, incident.age)
        incident = replace(incident, reinforcement=morning, unattended_wait=shift.unattended_wait)
    return incident, calibrations


def _read_burning(request: DeploymentRequest, shift: Shift, index: int, forecasts: Forecasts) -> StatedFire:
    checkpoint()
    stated = request.fires[index]
    at = f"/fires/{index}"
    incident, calibrations = _read_fire(request, shift, stated, at, forecasts)
    fire = shift.fires[stated.id]
    groups = []
    for i, (entry, unit) in enumerate(zip(request.available, shift.units.values(), strict=True)):
        where = f"/available/{i}"
        if (arrival := arrival_at(shift, unit, fire, stated.fire, at, where)) is None:
            groups.append(ResourceGroup.unavailable(unit.id))
            continue
        group = read_group(entry, arrival, stated.fire, incident.system, at, where)
        if unit.at is not None:
            move_cost = entry.cost if entry.move_cost is None else entry.move_cost
            group = replace(group, cost=0.0 if unit.at == stated.id else move_cost)
        if unit.at == stated.id and (end := unit.leaves_for_good) is not None:
            group = replace(group, end=end - shift.report_hour(fire))
        groups.append(replace(group, arrival_is_number=group.arrival_is_number and stated.id in unit.travel.arrivals))
    return StatedFire(stated.id, incident, calibrations, groups)


def _read_start(request: DeploymentRequest, starts: ExpectedStarts, shift: Shift, forecasts: Forecasts) -> StatedFire:
    at = "/expected_starts"
    fire = starts.fire.model_copy(update={"time": starts.fire.time or shift.clock.iso(starts.within / 2)})
    stated = IncidentRequest.model_construct(
        fire=fire, weather=starts.weather, thresholds=starts.thresholds, losses=starts.losses
    )
    incident, calibrations = _read_fire(request, shift, stated, at, forecasts)
    units = [
        read_group(unit, starts.arrival, fire, incident.system, at, f"/available/{i}")
        for i, unit in enumerate(request.available)
    ]
    return StatedFire("an expected start", incident, calibrations, units)


class StatedDay(NamedTuple):
    shift: Shift
    fires: list[StatedFire]  # those that are burning, and last the typical one of any expected starts


def still_expected(request: DeploymentRequest) -> tuple[ExpectedStarts | None, float | None]:
    """Return the starts that are expected from now on, or else the hour at which they lapsed."""
    starts = request.expected_starts
    if starts is None or starts.until is None:
        return starts, None
    reports = [report_clock(one.fire, f"/fires/{i}") for i, one in enumerate(request.fires)]
    left = read_hours(shared_clock(reports, request.time), starts.until, "/expected_starts/until", -math.inf)
    if left <= 0:
        return None, left
    if left < starts.within:
        starts = starts.model_copy(update={"count": starts.count * left / starts.within, "within": left})
    return starts, None


def read_fires(request: DeploymentRequest) -> StatedDay:
    """Return the shift of a request, and its fires with each unit as it would work there."""
    shift, forecasts = read_shift(request), Forecasts()
    fires = [_read_burning(request, shift, index, forecasts) for index in range(len(request.fires))]
    if expected := still_expected(request)[0]:
        fires.append(_read_start(request, expected, shift, forecasts))
    return StatedDay(shift, fires)


def _free(request: DeploymentRequest) -> Ints:
    return np.array([unit.count if unit.pin is None else 0 for unit in request.available], np.int64)


def _start_chances(request: DeploymentRequest) -> list[float]:
    starts = still_expected(request)[0]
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


def deployment_of(request: DeploymentRequest, day: StatedDay) -> Deployment:
    """Return the question that the search answers."""
    shift, units = day.shift, day.shift.units.values()
    pins = list(map(shift.must_go, units))
    counts = np.array([unit.count for unit in units], np.int64)
    free = counts * np.array([pin is None for pin in pins], bool)

    def counted(places: Iterable[str | None], name: str | None) -> Ints:
        return np.asarray(counts * np.array([place == name for place in places], bool))

    fires: list[SharedFire] = []
    for name, incident, calibrations, groups in day.fires[: len(request.fires)]:
        checkpoint(0.2 * len(fires) / len(day.fires))
        here, start = counted((unit.at for unit in units), name), shift.report_hour(shift.fires[name])
        fires.append(
            SharedFire(name, assess_incident(incident, calibrations), groups, counted(pins, name), free, here, start)
        )
    _keep_durations(fires)
    starts = []
    expected, lapsed = still_expected(request)
    if expected:
        name, incident, calibrations, groups = day.fires[-1]
        at_home = np.minimum(free, counted((unit.at for unit in units), None))
        start = (
            shift.clock.hours_to(incident.clock.start)
            if shift.clock.start and incident.clock.start
            else expected.within / 2
        )
        typical = SharedFire(name, assess_incident(incident, calibrations), groups, 0 * free, at_home, 0 * free, start)
        starts = [replace(typical, chance=chance, is_expected=True) for chance in _start_chances(request)]
    return Deployment(
        shift, fires, starts, expected.count if expected else 0.0, free, _groups(request.available), lapsed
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
    exact *= 1 + float(np.mean([bool(fire.values or (fire._found and fire._found.values)) for fire in request.fires]))
    scatter = request.scatter
    if scatter and scatter.spread is not None and scatter.production is not None:
        deviation = math.hypot(scatter.spread, scatter.production)
        exact *= 1 if deviation >= WIDE_ENOUGH else 5 + 300 * deviation
    free = _free(request)
    reachable = [
        free
        * np.array(
            [
                (unit.speed, unit.trip) != (None, None)
                or fire.id in [*(unit.arrival or ()), *(unit.trips or ()), unit.at]
                for unit in request.available
            ],
            bool,
        )
        for fire in request.fires
    ]
    reachable += [free] * len(_start_chances(request))
    kinds = len(_groups(request.available))
    return reading, len(fires) * costs.FRONT_MEMBERS * members + deployment_seconds(reachable, exact, kinds)
