"""A request's weather: one observation, a list of them, or a forecast file."""

import math
from dataclasses import replace
from datetime import datetime

import numpy as np

from firelet.behavior.inputs import GUST_FACTOR, as_percentage
from firelet.common.arrays import Floats
from firelet.common.clock import Clock
from firelet.common.dates import spoken
from firelet.common.units import System
from firelet.errors import FireletError
from firelet.formats.layer import Reading
from firelet.intake.clock import MAX_HORIZON, read_hours
from firelet.intake.forecasts import forecast_options, read_place
from firelet.intake.shared_forecasts import Forecasts
from firelet.intake.uploads import file_bytes
from firelet.intake.validation import invalid
from firelet.meteorology.conditions import DAY, Conditions, Series, hourly_conditions
from firelet.meteorology.forecasts.headings import is_weather
from firelet.meteorology.forecasts.hourly import Hours, moisture_codes
from firelet.meteorology.forecasts.rain import suspect_total
from firelet.meteorology.forecasts.samples import HOUR
from firelet.meteorology.indices import settled_ffmc
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES
from firelet.schemas.reports import FireReport, ForecastFile, Observation, Weather

_GRACE = 1.0  # hours by which the first weather may come after the fire's time
_STRONGEST_GUST = GUST_FACTOR * VARIABLES["wind_speed"].highest
_FASTEST = 500 * 60.0  # metres an hour


def read_spread_rate(stated: float, system: System, where: str) -> float:
    rate = float(system.spread.to_internal(stated))
    if rate > _FASTEST:
        raise invalid(
            where,
            f"is {stated:,.6g} {system.spread.name}; the limit is {system.spread.format(_FASTEST)}. Give the rate at "
            "which the head of the fire advances, and not the speed of the wind.",
        )
    return rate


def read_observation(observation: Observation, system: System, where: str) -> dict[str, float]:
    """Return the values that an observation gives, in Firelet's own units."""
    values: dict[str, float] = {}
    for name, variable in VARIABLES.items():
        if (stated := getattr(observation, name, None)) is not None:
            unit = system.unit(variable.quantity)
            values[name] = unit.to_internal(stated)
            if not variable.lowest <= values[name] <= variable.highest:
                limits = f"from {unit.format(variable.lowest)} to {unit.format(variable.highest)}"
                raise invalid(
                    f"{where}/{name}",
                    f"is {stated:g} {unit.name}; it must be {limits}.",
                    "Check measures, which is either metric or us.",
                )
    if observation.gust is not None:
        gust = system.wind.to_internal(observation.gust)
        if gust > _STRONGEST_GUST:
            limit = system.wind.format(_STRONGEST_GUST)
            raise invalid(f"{where}/gust", f"is {observation.gust:g} {system.wind.name}; the limit is {limit}.")
        if gust / GUST_FACTOR > values.get("wind_speed", -1.0):
            values |= {"wind_speed": gust / GUST_FACTOR, "gust": gust}
    if observation.spread_rate is not None:
        values["spread_rate"] = read_spread_rate(observation.spread_rate, system, f"{where}/spread_rate")
    return values


def _from_list(
    entries: list[Observation], fire: FireReport, system: System, clock: Clock, until: float, where: str
) -> Conditions:
    """Each entry holds until the next. A variable that an entry leaves out keeps its earlier value."""
    if missing := [i for i, entry in enumerate(entries) if entry.time is None]:
        raise invalid(f"{where}/{missing[0]}/time", "is missing. Each entry of a list of weather needs a time.")
    hours = np.array(
        [read_hours(clock, entry.time or 0.0, f"{where}/{i}/time", -MAX_HORIZON) for i, entry in enumerate(entries)]
    )
    for i in np.flatnonzero(np.diff(hours) <= 0)[:1]:
        raise invalid(f"{where}/{i + 1}/time", "is not after the time of the entry before. Put the entries in order.")
    if hours[0] > _GRACE or hours[-1] < -DAY:
        span = f"runs from hour {hours[0]:.3g} to hour {hours[-1]:.3g}"
        raise invalid(where, f"{span}, but must cover the fire's time, which is hour 0. Add an entry for that time.")
    hours[0] = min(hours[0], 0.0)
    stated = [read_observation(entry, system, f"{where}/{i}") for i, entry in enumerate(entries)]
    # Weather sets the spread only in an entry that has no rate of its own.
    sets_spread = any(entry.keys() - {"wind_direction"} and "spread_rate" not in entry for entry in stated[1:])
    if sets_spread and (lacking := [name for name in FIRE_WEATHER if name not in stated[0]]):
        raise invalid(
            f"{where}/0/{lacking[0]}",
            "is missing. For the spread to follow the weather, the first entry needs temperature, relative_humidity "
            "and wind_speed.",
        )
    values = {"spread_rate": np.array([entry.get("spread_rate", math.nan) for entry in stated])}
    for name in (*FIRE_WEATHER, "wind_direction"):
        latest = np.maximum.accumulate([i if name in entry else 0 for i, entry in enumerate(stated)])
        values[name] = np.array([stated[i].get(name, math.nan) for i in latest])
    series = Series(hours, values, np.array([entry.get("rain", 0.0) for entry in stated]))
    return replace(
        hourly_conditions([series], fire.ffmc, until),
        uses_gust=any("gust" in entry for entry in stated),
        may_have_totals=suspect_total(HOUR * hours, series.rain, values["relative_humidity"]) is not None,
    )


def _member_series(member: Hours, ffmc: float | None, start: datetime) -> Series:
    hours = (member.seconds - start.timestamp()) / HOUR
    if hours[0] > _GRACE or hours[-1] < -_GRACE:
        span = " to ".join(spoken(member.seconds[i], "%Y-%m-%d %H:%M UTC") for i in (0, -1))
        raise invalid("/file", f"runs from {span}, and does not cover fire.time. Send a forecast for that time.")
    first = moisture_codes(member, ffmc, settled_ffmc(member.temperature[0], member.relative_humidity[0]))[0]
    values: dict[str, Floats] = {name: getattr(member, name) for name in (*FIRE_WEATHER, "wind_direction")}
    return Series(hours, values, member.rain, first)


def _fuel_at(members: list[Hours], second: float) -> dict[str, float]:
    """Return the members' mean of each input of fire behaviour that they have, as it last stood at a time."""
    found: dict[str, list[float]] = {}
    for name, (seconds, values) in (entry for member in members for entry in member.fuel.items()):
        latest = max(int(seconds.searchsorted(second, "right")) - 1, 0)
        found.setdefault(name, []).append(float(as_percentage(name, values)[latest]))
    return {name: float(np.mean(values)) for name, values in found.items()}


def _from_file(
    weather: ForecastFile, fire: FireReport, clock: Clock, until: float, at: str, forecasts: Forecasts
) -> Conditions:
    if clock.start is None or clock.start.tzinfo is None:
        raise invalid(
            f"{at}/fire/time",
            "is needed, with its time zone or the fire's place, to use a forecast file. "
            "Write it as 2026-05-18T13:10-06:00.",
        )
    options = forecast_options(weather, f"{at}/weather", read_place(fire.latitude, fire.longitude, f"{at}/fire"))
    try:
        reading = Reading(is_weather, weather.encoding, layer=weather.layer)
        forecast = forecasts.read(file_bytes(weather.file, "/file"), options, reading)
        members = [_member_series(member, weather.ffmc, clock.start) for member in forecast.members]
    except FireletError as error:
        for entry in error.errors:
            entry["pointer"] = f"{at}/weather" + entry["pointer"].replace("/records", "/file")
        raise
    fuel = _fuel_at(forecast.members, clock.start.timestamp())
    return replace(hourly_conditions(members, fire.ffmc, until), forecast=forecast, fuel=fuel)


def read_conditions(
    weather: Weather | None, fire: FireReport, system: System, clock: Clock, until: float, at: str, forecasts: Forecasts
) -> Conditions:
    """Return the weather up to the hour `until`. `at` points to the object that holds `fire` and `weather`."""
    if isinstance(weather, ForecastFile):
        return _from_file(weather, fire, clock, until, at, forecasts)
    if isinstance(weather, list):
        return _from_list(weather, fire, system, clock, until, f"{at}/weather")
    return Conditions.observed(read_observation(weather, system, f"{at}/weather") if weather else {})
