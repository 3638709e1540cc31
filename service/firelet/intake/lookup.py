"""Completes the reports of a request from their places. Nothing else reads a report before this has."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter

from firelet.common.places import Place
from firelet.common.text import is_blank
from firelet.common.units import SYSTEMS, System
from firelet.common.zones import at_place, zone_at
from firelet.errors import FireletError
from firelet.formats.encodings import as_string
from firelet.intake import sources
from firelet.intake.clock import read_instant, report_clock
from firelet.intake.incident import SIZES
from firelet.intake.shared_forecasts import Forecasts
from firelet.intake.validation import invalid
from firelet.intake.weather import read_conditions
from firelet.landscape.found import Findings, Found
from firelet.landscape.reach import radius_of
from firelet.schemas.attack import AttackRequest
from firelet.schemas.deployment import DeploymentRequest
from firelet.schemas.reports import ForecastFile, IncidentRequest, Observation

_Request = TypeVar("_Request", AttackRequest, DeploymentRequest)
_Entry = TypeVar("_Entry", bound=IncidentRequest)


@cache
def findings_format() -> TypeAdapter[Findings]:
    """Return what turns findings into JSON, and back."""
    return TypeAdapter(Findings)


def _entries(request: AttackRequest | DeploymentRequest) -> dict[str, IncidentRequest]:
    """Return the fires by their pointers."""
    if isinstance(request, AttackRequest):
        return {"": request}
    return {f"/fires/{i}": entry for i, entry in enumerate(request.fires)}


def _with_found(entry: _Entry, found: Found, forecasts: Sequence[str]) -> _Entry:
    changes: dict[str, Any] = {"fire": entry.fire.model_copy(update=found.fields)}
    if found.forecast is not None:
        changes["weather"] = ForecastFile(file=forecasts[found.forecast])
    whole = entry.model_copy(update=changes)
    whole._found = found
    return whole


def _downwind(entry: IncidentRequest, system: System, forecasts: Forecasts) -> float | None:
    """Return the bearing toward which the wind blows at the report. A fault in the weather is refused later."""
    if entry.weather is None or isinstance(entry.weather, Observation):
        direction = entry.weather.wind_direction if entry.weather else None
        return None if direction is None else direction + 180
    with suppress(FireletError):
        now = read_conditions(entry.weather, entry.fire, system, report_clock(entry.fire, ""), 0.01, "", forecasts)
        mean = np.exp(1j * np.radians(now.values["wind_direction"][:, 0])).mean()
        return None if np.isnan(mean) else math.degrees(np.angle(mean)) + 180
    return None


def _is_without_weather(entry: IncidentRequest) -> bool:
    return entry.weather is None or (isinstance(entry.weather, Observation) and entry.weather == Observation())


def _moment(entry: IncidentRequest, found: Found, place: Place, at: str, present: str | None) -> float:
    """Return the time of a report in seconds since 1970. One that gives none is of the present."""
    if entry.fire.time:
        return at_place(read_instant(entry.fire.time, f"{at}/fire/time"), place).timestamp()
    now = datetime.now(UTC).astimezone(zone_at(place)).replace(second=0, microsecond=0)
    moment = at_place(read_instant(present, "/time"), place) if present else now
    found.add("time", moment.isoformat(), "the request's time" if present else "the clock of the service")
    return moment.timestamp()


def look_up_reports(request: AttackRequest | DeploymentRequest) -> Findings:
    """Ask the operator's sources for whatever each report leaves out."""
    entries, system = _entries(request), SYSTEMS[request.measures]
    founds = {at: Found() for at in entries}
    places: dict[str, Place] = {}
    for at, entry in entries.items():
        if entry.fire.latitude is not None and entry.fire.longitude is not None:
            places[at] = Place(entry.fire.latitude, entry.fire.longitude)
        elif len(entries) == 1:
            raise invalid(f"{at}/fire/latitude", "and longitude are needed, since lookup works from the fire's place.")
        else:
            founds[at].absences = dict.fromkeys(("fuel_type", "weather"), "The fire has no latitude and longitude.")
    lacking = [at for at in places if _is_without_weather(entries[at])]
    wanted = [
        (founds[at], places[at], _moment(entries[at], founds[at], places[at], at, request.time)) for at in lacking
    ]
    bodies: dict[bytes, int] = {}
    for (found, _, _), fetched in zip(wanted, sources.find_forecasts(wanted) if wanted else (), strict=True):
        found.forecast = bodies.setdefault(fetched.body, len(bodies)) if fetched else None
    files, forecasts = [as_string(body, None) for body in bodies], Forecasts()
    for at, place in places.items():
        fire, found = entries[at].fire, founds[at]
        radius = 0.0 if fire.size == "unknown" else radius_of(min(system.size.to_internal(fire.size), SIZES[1]))
        if is_blank(fire.fuel_type):
            downwind = _downwind(_with_found(entries[at], found, files), system, forecasts)
            sources.find_fuel(found, place, radius, downwind)
        if fire.slope is None:  # A stated slope may not be that of this cell, so it gets no aspect from there.
            sources.find_terrain(found, place, ["slope", *["aspect"] * (fire.aspect is None)])
        if entries[at].values is None:
            sources.find_values(found, place, radius)
    return Findings(list(founds.values()), files)


def completed(request: _Request) -> _Request:
    """Return a request with what was looked up for it. The sources are asked once, unless a job has their answers."""
    if not request.lookup:
        return request
    findings = request._findings = request._findings or look_up_reports(request)
    if isinstance(request, AttackRequest):
        return _with_found(request, findings.fires[0], findings.forecasts)
    pairs = zip(request.fires, findings.fires, strict=True)
    return request.model_copy(update={"fires": [_with_found(*pair, findings.forecasts) for pair in pairs]})
