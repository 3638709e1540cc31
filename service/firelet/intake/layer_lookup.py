"""Looks up the fuel, slope and weather that the records of a layer leave out."""

import time

import numpy as np

from firelet.calibrations.level.reading import level_fields
from firelet.common.dates import DAY
from firelet.common.places import Place
from firelet.common.text import is_blank, plain_name
from firelet.common.units import HECTARES
from firelet.errors import TooLargeError
from firelet.feeds import survey
from firelet.feeds.places import read_places
from firelet.intake import sources
from firelet.intake.incident import SIZES
from firelet.intake.layers import layer_calibration, read_incidents
from firelet.intake.providers import Fetched
from firelet.landscape.found import Findings, Found
from firelet.landscape.reach import radius_of
from firelet.meteorology.day import ASSUMED_HOUR
from firelet.meteorology.forecasts.hourly import moisture_codes
from firelet.meteorology.forecasts.samples import HOUR
from firelet.meteorology.indices import settled_ffmc
from firelet.meteorology.variables import FIRE_WEATHER
from firelet.schemas.incidents import IncidentsRequest

MAX_LOOKED_UP = 2_000  # records
_WANTED = ("fuel_type", "slope", "ffmc", *FIRE_WEATHER)


def _add_weather(found: Found, fetched: Fetched, second: float, lacking: set[str]) -> float | None:
    """Take a forecast's first member at one hour, and return the bearing toward which its wind then blows."""
    hours, source = fetched.forecast.members[0], found.sources.pop("weather")
    now = max(int(hours.seconds.searchsorted(second, "right")) - 1, 0)
    for name in (name for name in FIRE_WEATHER if name in lacking):
        found.add(name, round(float(getattr(hours, name)[now]), 1), source)
    if lacking >= {"ffmc", *FIRE_WEATHER}:
        codes = moisture_codes(hours, None, settled_ffmc(hours.temperature[0], hours.relative_humidity[0]))
        found.add("ffmc", round(float(codes[now]), 1), source)
    return None if np.isnan(hours.wind_direction[now]) else float(hours.wind_direction[now]) + 180


def look_up_records(request: IncidentsRequest) -> Findings:
    """Ask the operator's sources about each record that gets a forecast."""
    layer, roles, naming = read_incidents(request)
    layer_calibration(request, layer, roles)
    fields = level_fields(layer)
    fires, columns = survey.read_fires(layer, roles, naming, list(fields.values()))
    points = read_places(layer, roles, [])
    rows = fires.scored(range(layer.count))
    if len(rows) > MAX_LOOKED_UP:
        raise TooLargeError(f"The file has {len(rows):,} fires, and lookup takes at most {MAX_LOOKED_UP:,}. Split it.")
    founds = [Found() for _ in range(layer.count)]
    open_names = [name for name in _WANTED if plain_name(name) not in map(plain_name, request.constants)]
    lacking = {
        row: {name for name in open_names if name not in fields or is_blank(columns[fields[name]][row])} for row in rows
    }
    places = {row: Place(*points[row, ::-1].tolist()) for row in rows if not np.isnan(points[row, 0])}
    for row in (row for row in rows if row not in places and lacking[row] - {"slope", "ffmc"}):
        founds[row].absences["site"] = "The record has no place."
    # A record with no hour is scored for the afternoon, and one with no date for today's.
    seen = fires.seen.at_places(points)
    ahead = HOUR * points[:, 0] / 15
    days = (
        np.where(np.isnan(seen.seconds), time.time() + ahead, seen.seconds + HOUR * np.nan_to_num(seen.offsets)) // DAY
    )
    seconds = np.where(seen.timed > 0, seen.seconds, days * DAY + HOUR * (ASSUMED_HOUR - 1) - ahead)
    asking = [row for row in places if lacking[row] & set(FIRE_WEATHER)]
    forecasts = sources.find_forecasts([(founds[row], places[row], seconds[row]) for row in asking])
    downwind = {
        row: _add_weather(founds[row], fetched, seconds[row], lacking[row])
        for row, fetched in zip(asking, forecasts, strict=True)
        if fetched
    }
    for row in (row for row in downwind if np.isnan(seen.seconds[row])):
        founds[row].notes.append("It does not say when it was current, so it has this afternoon's weather.")
    hectares = np.nan_to_num(fires.sizes * HECTARES[roles.area]).clip(0, SIZES[1])
    for row, place in places.items():
        if "fuel_type" in lacking[row]:
            sources.find_fuel(founds[row], place, radius_of(hectares[row]), downwind.get(row))
        if "slope" in lacking[row]:
            sources.find_terrain(founds[row], place, ["slope"])
    return Findings(founds, [])
