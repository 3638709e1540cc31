"""The weather at a fire, hour by hour from its report, for each member of a forecast."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.meteorology.forecasts.reading import Forecast
from firelet.meteorology.indices import hourly_ffmc, moisture, settled_ffmc
from firelet.meteorology.variables import FIRE_WEATHER

DAY = 24
# `rain_moisture` is the water that rain has left in fine dead fuel, in percent of its dry weight.
CONDITIONS = (*FIRE_WEATHER, "wind_direction", "ffmc", "rain_moisture")


@dataclass(frozen=True, eq=False)
class Conditions:
    """Each value holds from its hour in `times` until the next. NaN stands for a value that is not known."""

    times: Floats
    values: dict[str, Floats]  # each of `CONDITIONS`, as [member, time]
    stated_spread: Floats  # the user's own rate of spread in metres an hour, at the times that have one
    last_hour: float = math.inf  # of the weather that was given, which is extended from there
    repeats_last_day: bool = False
    usual_days_from: float = 0.0  # the hour from which nothing tells of the rise and fall of the weather
    first_own_rate: float = math.inf  # the hour of the first entry after the report that has a rate of spread
    forecast: Forecast | None = None  # the file that they were read from
    uses_gust: bool = False  # whether a gust gave any of the wind
    ignores_rain: bool = False  # whether a single observation stated rain, which cannot be placed in time
    may_have_totals: bool = False  # whether the rain of a list looks like a total
    fuel: Mapping[str, float] = field(default_factory=dict)  # the inputs of fire behaviour that the forecast gives

    @classmethod
    def observed(cls, observation: Mapping[str, float]) -> "Conditions":
        """Return the conditions of a single observation, which may be empty."""
        values = {name: np.full((1, 1), observation.get(name, math.nan)) for name in CONDITIONS}
        spread = np.array([observation.get("spread_rate", math.nan)])
        return cls(
            np.zeros(1), values, spread, uses_gust="gust" in observation, ignores_rain=bool(observation.get("rain"))
        )

    def now(self, name: str) -> float | None:
        """Return a variable at the time of the report, as the mean of the members."""
        value = float(self.values[name][:, 0].mean())
        return None if math.isnan(value) else value


def _ffmc(start: float, times: Floats, weather: Mapping[str, Floats], rain: Floats) -> Floats:
    """Return the code at each time.

    Weather dries the fuel from its own time on, and rain wets it when it is reported.
    """
    steps = np.column_stack([np.zeros(len(times)), np.diff(times, append=times[-1])]).ravel()
    amounts = np.column_stack([rain, np.zeros(len(times))]).ravel()
    temperature, humidity, wind = (weather[name].repeat(2) for name in FIRE_WEATHER)
    return hourly_ffmc(start, steps, temperature, humidity, wind, amounts)[::2]


@dataclass(frozen=True, eq=False)
class Series:
    """One member's weather at its own hours, which are negative before the fire's report."""

    hours: Floats
    values: dict[str, Floats]  # those of `FIRE_WEATHER`, and perhaps a `wind_direction` and a `spread_rate`
    rain: Floats  # what fell since the entry before
    first_ffmc: float | None = None  # at the first hour

    def entries_at(self, times: Floats) -> Ints:
        """Return the entry that is in force at each time."""
        return (self.hours.searchsorted(times + 1e-9) - 1).clip(0)

    def has_whole_day(self) -> bool:
        """Whether its last entries go round the clock. The last one is taken to hold as long as the longest."""
        last_day = self.hours[self.hours > self.hours[-1] - DAY]
        gaps = np.diff(self.hours[-len(last_day) - 1 :])
        return len(last_day) > 1 and bool(
            self.hours[-1] - self.hours[0] + gaps.max() >= DAY and gaps.max() <= DAY * 2 / 3
        )

    def changes(self, until: float) -> Floats:
        """Return the hours of its entries, and of those of the last day as that is repeated."""
        last_day = self.hours[self.hours > self.hours[-1] - DAY] if self.has_whole_day() else np.zeros(0)
        return np.append(self.hours, last_day[:, None] + np.arange(DAY, until - self.hours[-1] + DAY, DAY))

    def at(self, times: Floats, ffmc_now: float | None) -> dict[str, Floats]:
        """Return the variables and the FFMC at rising times from 0, which include each of its own later hours."""
        steps = np.append(self.hours[self.hours < 0] if ffmc_now is None else [], times)
        repeated_from = self.hours[self.hours > self.hours[-1] - DAY][0] + DAY if self.has_whole_day() else math.inf
        entries = self.entries_at(steps - DAY * np.floor((steps - repeated_from + 1e-6) / DAY + 1).clip(0) + 1e-6)
        values = {name: series[entries] for name, series in self.values.items()}
        rain = np.where(np.isclose(steps, self.hours[entries], 0, 1e-6), self.rain[entries], 0.0)
        rain[0] = 0.0
        start = self.first_ffmc if ffmc_now is None else ffmc_now
        start = settled_ffmc(values["temperature"][0], values["relative_humidity"][0]) if start is None else start
        if math.isnan(start) or np.isnan([values[name][0] for name in FIRE_WEATHER]).any():
            return {name: series[-len(times) :] for name, series in values.items()}
        codes, dry_codes = (_ffmc(float(start), steps, values, amounts) for amounts in (rain, 0 * rain))
        values |= {"ffmc": codes, "rain_moisture": (moisture(codes) - moisture(dry_codes)).clip(0)}
        return {name: series[-len(times) :] for name, series in values.items()}


def hourly_conditions(members: list[Series], ffmc_now: float | None, until: float) -> Conditions:
    """Return the weather at each of the members' own hours, and at least hourly, since fuel goes on drying."""
    starts = np.unique(np.concatenate([[0.0], *(member.changes(until) for member in members)]).round(9))
    starts = starts[(starts >= 0) & (starts < until)]
    gaps = zip(starts, np.append(starts[1:], until), strict=True)
    times = np.concatenate([np.arange(begin, max(end - 1e-6, begin + 1e-9)) for begin, end in gaps])
    rows = [member.at(times, ffmc_now) for member in members]
    unknown = np.full(len(times), math.nan)
    shortest = min(members, key=lambda member: member.hours[-1])
    has_own_rate = ~np.isnan(rows[0].get("spread_rate", unknown))
    return Conditions(
        times,
        values={name: np.array([row.get(name, unknown) for row in rows]) for name in CONDITIONS},
        stated_spread=rows[0].get("spread_rate", unknown),
        last_hour=float(shortest.hours[-1]),
        repeats_last_day=shortest.has_whole_day(),
        usual_days_from=until + DAY if shortest.has_whole_day() else max(float(shortest.hours[-1]), 0.0),
        first_own_rate=float(min(times[has_own_rate & (times >= min(starts[1:], default=math.inf))], default=math.inf)),
    )
