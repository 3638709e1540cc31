"""The zones of a `basing` request: as they are stated, or as a history has them for the season."""

import math
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
from scipy.cluster.vq import kmeans, vq

from firelet.common.arrays import Floats, Ints
from firelet.common.dates import DAY
from firelet.common.places import EARTH_RADIUS, Place, in_space
from firelet.common.units import SYSTEMS, System
from firelet.common.zones import zone_at
from firelet.errors import InvalidRequestError
from firelet.intake.clock import read_instant
from firelet.intake.lookup import look_up_reports
from firelet.intake.past_fires import PastFires, read_past_fires
from firelet.intake.validation import check_ids, invalid
from firelet.landscape.found import Findings
from firelet.meteorology.day import ASSUMED_HOUR
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES
from firelet.schemas.basing import BasingRequest, StartZone
from firelet.schemas.deployment import DeploymentRequest, NamedFire
from firelet.schemas.reports import FireReport, Observation

_OF_A_HISTORY = ("starts", "season", "zone_count", "size", "area", "seen_at")
_FEWEST = 5  # fires of a history for each zone


def _typical(fires: PastFires, rows: Ints, system: System) -> tuple[FireReport, Observation | None]:
    """Return a start with these fires' commonest fuel and median weather."""
    fuels = Counter(filter(None, (fires.label("fuel_type", row) for row in rows.tolist())))
    weather = {}
    for name in FIRE_WEATHER:
        values = fires.reading.numbers.get(name, np.full(len(fires.hectares), np.nan))[rows]
        if np.isfinite(values).any():
            weather[name] = round(float(system.unit(VARIABLES[name].quantity).from_internal(np.nanmedian(values))), 1)
    fire = FireReport(size="unknown", fuel_type=max(fuels, key=fuels.__getitem__, default=None))
    return fire, Observation.model_construct(None, **weather) if weather else None


def _in_season(request: BasingRequest, fires: PastFires) -> tuple[Ints, int]:
    """Return the rows of the season, and how many of its days the history covers."""
    if request.time is None:
        raise invalid("/time", "is missing. Give the day to plan for, whose season is taken from the history.")
    middle, days = (
        read_instant(request.time, "/time").timetuple().tm_yday,
        (fires.local_seconds // DAY).astype(np.int64),
    )

    def is_near(numbers: Ints) -> Floats:
        dates = numbers.astype("datetime64[D]")
        apart = np.abs((dates - dates.astype("datetime64[Y]")).astype(int) + 1 - middle)
        return np.asarray(np.minimum(apart, 365 - apart) <= request.season)

    rows = fires.rows[is_near(days) > 0]
    if not len(rows):
        lacking = f"The history has no fire within {request.season} days of that time of year."
        raise InvalidRequestError(f"{lacking} Choose a history that has, or state the zones.", pointer="/season")
    # A year with a stray record or two is no year of the history.
    years, counts = np.unique(days.astype("datetime64[D]").astype("datetime64[Y]"), return_counts=True)
    whole = np.arange(days.min(), days.max() + 1)
    whole = whole[np.isin(whole.astype("datetime64[D]").astype("datetime64[Y]"), years[counts >= counts.max() / 50])]
    return rows, max(int(is_near(whole).sum()), 1)


def _from_history(request: BasingRequest, system: System) -> tuple[list[StartZone], list[str]]:
    fires = read_past_fires(request)
    rows, days = _in_season(request, fires)
    points = in_space(fires.places[rows])
    most = max(min(request.zone_count, len(rows) // _FEWEST), 1)
    nearest = vq(points, kmeans(points, most, seed=np.random.default_rng(0))[0])[0]
    each = (len(rows) / days if request.starts is None else request.starts) / len(rows)
    zones = []
    for number, (index, count) in enumerate(Counter(nearest.tolist()).most_common(), 1):
        own = points[nearest == index]
        x, y, z = own.mean(axis=0)
        fire, weather = _typical(fires, rows[nearest == index], system)
        radius = min(math.sqrt(2 * own.var(axis=0).sum()), EARTH_RADIUS / 7)
        zones.append(
            StartZone(
                id=f"Zone {number}",
                latitude=round(math.degrees(math.atan2(z, math.hypot(x, y))), 3),
                longitude=round(math.degrees(math.atan2(y, x)), 3),
                radius=round(float(system.distance.from_internal(1_000 * radius)), 1),
                count=min(count * each, 1_000.0),
                fire=fire,
                weather=None if request.weather or request.lookup else weather,
            )
        )
    notes = [
        f"The zones are from the history's {len(rows):,} fires within {request.season} days of this date, which "
        f"came at {len(rows) / days:.3g} a day. Each zone's typical start has its commonest fuel, and is not sized up."
    ]
    if not request.weather and not request.lookup:
        notes.append("No weather was given, so each zone has the median of its past fires, and not tomorrow's.")
    own = [note for note in fires.notes if not (request.weather or request.lookup) or note not in fires.reading.notes]
    return zones, [*notes, *(f"Left out of the history: {reason}." for reason in fires.reasons), *own]


def read_zones(request: BasingRequest) -> tuple[list[StartZone], list[NamedFire], list[str]]:
    """Return the zones, the typical fire of each with all that the request gives it, and notes on any history."""
    if bool(request.zones) == (request.records is not None):
        raise invalid("/zones", "or a history in records is needed, but not both. Give one of them.")
    check_ids([zone.id for zone in request.zones], "/zones")
    if request.time is not None:
        read_instant(request.time, "/time")
    for name in _OF_A_HISTORY if request.zones else ():
        if getattr(request, name) != BasingRequest.model_fields[name].default:
            raise invalid(f"/{name}", "is for a history in records, and has no meaning beside zones. Leave it out.")
    zones, notes = (
        (request.zones, []) if request.zones else _from_history(request, SYSTEMS[request.measures or "metric"])
    )
    if any(zone.fire.latitude not in (None, zone.latitude) for zone in zones):
        notes.append("A typical fire has the place of its zone, so its own latitude and longitude are not used.")
    if len({(zone.fire.time or request.time or "")[:10] for zone in zones} - {""}) > 1:
        notes.append("The zones' times have different dates, but all their starts are taken to come on one day.")
    fires = []
    for zone in zones:
        place = Place(zone.latitude, zone.longitude)
        time = zone.fire.time or request.time
        fires.append(
            NamedFire.model_construct(
                id=zone.id,
                fire=zone.fire.model_copy(update={**place._asdict(), "time": time}),
                weather=zone.weather or request.weather,
                resources=[],
                values=[],
                thresholds=zone.thresholds or request.thresholds,
                losses=request.losses if zone.losses is None else zone.losses,
            )
        )
    return zones, fires, notes


def as_deployment(request: BasingRequest, fires: list[NamedFire]) -> DeploymentRequest:
    """Return the typical fires as those of a day, which is how they are looked up and read."""
    day = DeploymentRequest.model_construct(
        fires=fires, measures=request.measures or "metric", calibration=request.calibration, lookup=request.lookup
    )
    day._findings = request._findings
    return day


def look_up_zones(request: BasingRequest) -> Findings:
    """Ask the operator's sources about the middle of each zone, for tomorrow afternoon unless it has a time."""
    zones, fires, _ = read_zones(request)
    today = datetime.now(zone_at(Place(zones[0].latitude, zones[0].longitude)))
    tomorrow = f"{today + timedelta(days=1):%Y-%m-%d}T{ASSUMED_HOUR:.0f}:00"
    findings = look_up_reports(as_deployment(request, fires).model_copy(update={"time": tomorrow}))
    for found in (found for found in findings.fires if "time" in found.sources):
        found.sources["time"] = "the clock of the service"
    return findings
