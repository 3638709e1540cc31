"""From samples at any times to every hour. Short gaps are filled, and whatever is impossible is refused."""

from dataclasses import dataclass, field

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.dates import spoken
from firelet.common.text import listed, quote
from firelet.common.units import TEN_METRES_OVER_TWENTY_FEET
from firelet.errors import InvalidRequestError
from firelet.meteorology.forecasts.samples import HOUR, Sampled, Samples, refusal
from firelet.meteorology.indices import hourly_ffmc
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES, VariableName

LONGEST_GAP = 6  # hours between two values
LONGEST_HOLD = 3  # hours for which a variable that ends before the others keeps its last value
MAX_HOURS = 9_000
MAX_MEMBER_HOURS = 100_000
MAX_MEMBERS = 100


@dataclass
class Hours:
    """One member. `rain` is what fell in the hour before each time."""

    name: str
    seconds: Floats
    temperature: Floats
    relative_humidity: Floats
    wind_speed: Floats
    rain: Floats
    wind_direction: Floats  # NaN where it is not known, and in a calm
    first_ffmc: float | None = None
    fuel: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)  # as in `Samples`


def _when(seconds: float) -> str:
    return spoken(seconds, "%Y-%m-%d %H:%M UTC")


def _within_range(variable: VariableName, seconds: Floats, values: Floats, notes: list[str]) -> Floats:
    """Clip values that overshoot their range slightly, and refuse any that lie further out."""
    about = VARIABLES[variable]
    low, high, unit = about.lowest, about.highest, about.unit
    below, above = about.overshoot
    for i in np.flatnonzero(~((values >= low - below) & (values <= high + above)))[:1]:
        raise refusal(
            f"The forecast's {variable} at {_when(seconds[i])} is {values[i]:g} {unit.name}, which is impossible: it "
            f"must be from {low:g} to {high:g}. Check its unit, or empty the cell."
        )
    if (values < low).any():
        notes.append(f"The {variable} is slightly below {unit.format(low)} at times, and is raised to that.")
    if (values > high).any():
        notes.append(f"The {variable} is slightly above {unit.format(high)} at times, and is lowered to that.")
    return values.clip(low, high)


def _sorted(rows: list[tuple[float, float]]) -> tuple[Floats, Floats]:
    table = np.array(rows).reshape(-1, 2)
    seconds, values = np.unique(table[~np.isnan(table[:, 0])], axis=0).T
    return seconds, values


def _checked(variable: VariableName, seconds: Floats, values: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    values = _within_range(variable, seconds, values, notes)
    for i in np.flatnonzero(np.diff(seconds) == 0)[:1]:
        raise refusal(
            f"The forecast has two values of {variable} for {_when(seconds[i])}. "
            "Keep one, or tell them apart by a column named member."
        )
    return seconds, values


def humidity(temperature: Floats, dew_point: Floats) -> Floats:
    """By Magnus's formula for the pressure of saturated vapour."""
    exponent = 17.625 * (dew_point / (243.04 + dew_point) - temperature / (243.04 + temperature))
    return np.asarray(100 * np.exp(exponent)).clip(max=100.0)


def _with_dew_points(
    samples: Samples, temperatures: tuple[Floats, Floats], humidities: tuple[Floats, Floats], notes: list[str]
) -> tuple[Floats, Floats]:
    """Return the humidities, with one from the dew point at each time that has none."""
    seconds, dew_points = _sorted(samples.values.get("dew_point", []))
    lacking = ~np.isin(seconds, humidities[0]) & (seconds >= temperatures[0][0]) & (seconds <= temperatures[0][-1])
    if not lacking.any():
        return humidities
    seconds, dew_points = _checked("dew_point", seconds[lacking], dew_points[lacking], notes)
    where = " where the file has none" if len(humidities[0]) else ""
    notes.append(f"The relative humidity is computed from the dew point{where}.")
    computed = humidity(np.interp(seconds, *temperatures), dew_points)
    seconds, values = np.append(humidities[0], seconds), np.append(humidities[1], computed)
    return np.sort(seconds), values[seconds.argsort()]


def _needed(samples: Samples, notes: list[str]) -> dict[VariableName, tuple[Floats, Floats]]:
    series = {name: _checked(name, *_sorted(samples.values.get(name, [])), notes) for name in FIRE_WEATHER}
    if len(series["relative_humidity"][1]) and series["relative_humidity"][1].max() <= 1:
        raise refusal("The forecast's relative_humidity is never above 1. Give it in percent.")
    if len(series["temperature"][0]):
        series["relative_humidity"] = _with_dew_points(
            samples, series["temperature"], series["relative_humidity"], notes
        )
    if missing := [variable for variable, (seconds, _) in series.items() if not len(seconds)]:
        raise InvalidRequestError(
            f"The forecast has no {' and no '.join(missing)}. Download it with temperature, relative humidity and wind "
            "speed by the hour.",
            pointer="/records",
            code="missing-variable",
        )
    return series


def _directions(samples: Samples, grid: Floats, notes: list[str]) -> Floats:
    """Between two directions the wind turns the shorter way. Spread does not need them, so none is refused."""
    seconds, degrees = _sorted(samples.values.get("wind_direction", []))
    is_possible = (degrees >= 0) & (degrees <= 360)
    if not is_possible.all():
        notes.append("Some wind directions are neither degrees nor points of the compass, and are left out.")
    calms = [second for second, speed in samples.values["wind_speed"] if speed <= 0]
    is_kept = is_possible & ~np.isin(seconds, calms)
    seconds, firsts = np.unique(seconds[is_kept], return_index=True)
    if not len(seconds):
        return np.full(len(grid), np.nan)
    turning = np.interp(grid, seconds, np.unwrap(degrees[is_kept][firsts], period=360), left=np.nan, right=np.nan)
    after = seconds[seconds.searchsorted(grid).clip(max=len(seconds) - 1)]
    before = seconds[(seconds.searchsorted(grid, "right") - 1).clip(0)]
    return np.where((after - before > LONGEST_GAP * HOUR) | np.isin(grid, calms), np.nan, turning.round(9) % 360)


def _rain(samples: Samples, grid: Floats, notes: list[str]) -> Floats:
    table = np.array(samples.rain).reshape(-1, 3)
    starts, ends, amounts = np.unique(table[~np.isnan(table).any(axis=1)], axis=0).T
    if not len(starts):
        notes.append("No amounts of rain were read from the forecast, so none is assumed.")
        return np.zeros(len(grid))
    ends, amounts = _checked("rain", ends, amounts, notes)
    edges = np.column_stack([starts, ends]).ravel()
    hours = np.append(grid[0] - HOUR, grid)

    def by_hour(values: Floats) -> Floats:
        totals = values.cumsum()
        return np.diff(np.interp(hours, edges, np.column_stack([totals - values, totals]).ravel()))

    if (by_hour(ends - starts)[1:] < HOUR / 2).any():
        notes.append("Some hours have no amount of rain, so none is assumed in them.")
    return by_hour(amounts).clip(0).round(12)


def _hours(samples: Samples, notes: list[str]) -> Hours:
    series = _needed(samples, notes)
    firsts = [seconds[0] for seconds, _ in series.values()]
    lasts = [seconds[-1] for seconds, _ in series.values()]
    first = min(firsts) if max(firsts) - min(firsts) <= LONGEST_HOLD * HOUR else max(firsts)
    last = max(lasts) if max(lasts) - min(lasts) <= LONGEST_HOLD * HOUR else min(lasts)
    if not 0 <= last - first < MAX_HOURS * HOUR:
        raise refusal(f"The forecast's variables must share some hours, and at most {MAX_HOURS:,}. Check its dates.")
    if (first, last) != (min(firsts), max(lasts)):
        notes.append(
            f"Only the hours from {_when(first)} to {_when(last)} have every variable, and only they are read."
        )
    grid = np.arange(first, last + 1, HOUR)
    for variable, (seconds, _) in series.items():
        gaps = np.diff(seconds) / HOUR * (seconds[1:] > first) * (seconds[:-1] < last)
        for i in np.flatnonzero(gaps > LONGEST_GAP)[:1]:
            raise refusal(
                f"The forecast has a gap of {gaps[i]:g} hours in {variable} after {_when(seconds[i])}; the longest "
                f"that is filled is {LONGEST_GAP}. Fill it, or end the file there."
            )
        if (gaps > 1).any():
            notes.append(
                f"Gaps of up to {LONGEST_GAP} hours are filled by a straight line between the values around them."
            )
        if seconds[0] > first or seconds[-1] < last:
            notes.append(f"The {variable} is missing at one end, and is filled with its nearest value.")
    code = samples.first_ffmc
    if code is not None and not 0 <= code <= 101:
        notes.append("The file's own FFMC is impossible, and is not used.")
        code = None
    temperature, relative_humidity, wind_speed = (np.interp(grid, *series[variable]) for variable in FIRE_WEATHER)
    rain, directions = _rain(samples, grid, notes), _directions(samples, grid, notes)
    return Hours(samples.name, grid, temperature, relative_humidity, wind_speed, rain, directions, code, samples.fuel)


def check_hours(count: int) -> None:
    """Refuse a forecast whose members together have too many hours."""
    if count > MAX_MEMBER_HOURS:
        raise refusal(f"The forecast has over {MAX_MEMBER_HOURS:,} hours in all its members, which is the limit.")


def every_hour(sampled: Sampled) -> list[Hours]:
    """A member that lacks a variable is left out, as long as another has them all."""
    if len(sampled.members) > MAX_MEMBERS:
        raise refusal(f"The forecast has {len(sampled.members):,} members; the limit is {MAX_MEMBERS}.")
    found = []
    lacking: dict[str, InvalidRequestError] = {}
    for samples in sampled.members:
        try:
            found.append(_hours(samples, sampled.notes))
        except InvalidRequestError as error:
            if error.code != "missing-variable":
                member = f" That is in the member {quote(samples.name)}." if len(sampled.members) > 1 else ""
                raise refusal(error.detail + member) from None
            lacking[samples.name] = error
        check_hours(sum(len(one.seconds) for one in found))
    if not found:
        raise next(iter(lacking.values()))
    if lacking:
        sampled.notes.append(f"The members {listed(lacking)} lack a variable, and are left out.")
    if sampled.is_wind_at_20_feet:
        for hours in found:
            hours.wind_speed *= TEN_METRES_OVER_TWENTY_FEET
        sampled.notes.append(
            f"The wind is at 20 ft, and is multiplied by {TEN_METRES_OVER_TWENTY_FEET:g} to give the wind at 10 m. "
            "If it is already at 10 m, give wind_height=10m."
        )
    sampled.notes[:] = dict.fromkeys(sampled.notes)
    return found


def moisture_codes(member: Hours, given: float | None, otherwise: float) -> Floats:
    """From the code `given` for an hour before the first, or else the file's own first code, or else `otherwise`."""
    steps = np.ones(len(member.seconds))
    rain = member.rain.copy()
    if given is None and member.first_ffmc is not None:
        given = member.first_ffmc
        steps[0] = rain[0] = 0.0
    start = otherwise if given is None else given
    return hourly_ffmc(float(start), steps, member.temperature, member.relative_humidity, member.wind_speed, rain)
