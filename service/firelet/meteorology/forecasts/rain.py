"""Turns a column of rain into amounts over intervals, whether it holds amounts, totals or overlapping periods."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firelet.common.arrays import Floats
from firelet.common.dates import spoken
from firelet.common.text import quote
from firelet.meteorology.forecasts.headings import Heading
from firelet.meteorology.forecasts.samples import HOUR, Caution, Samples, refusal

_JITTER = 0.3  # mm by which rounding or a gauge may lower a total, as long as that is a small share of it
_JITTER_SHARE = 0.1
_EARLY = 120.0  # seconds by which a station may report early
_STEADY = 3.0  # hours of rain that never eases, in dry air, from which it may be a total
_SURE = 5.0  # the same from which it must be one
_LONG = 8.0  # the same in air that is humid enough for rain
_DRY = 65.0  # the humidity in percent below which no rain goes on for hours


class Suspicion(NamedTuple):
    start: float  # the seconds of the first row of the spell
    is_unreal: bool  # whether the air is too dry for so long a spell


def suspect_total(seconds: Floats, amounts: Floats, humidity: Floats) -> Suspicion | None:
    """Find a spell in which amounts of rain never fall from one row to the next, as those of a total do not.

    In humid air that can be real, as where a forecast spreads six hours' rain evenly, so the spell must then be long.
    """
    is_known = ~np.isnan(amounts)
    seconds, amounts, humidity = seconds[is_known], amounts[is_known], humidity[is_known]
    goes_on = (amounts[:-1] > 0) & (np.diff(amounts) >= 0)
    in_dry_air = goes_on & (humidity[1:] < _DRY)

    def spells(is_in: NDArray[np.bool_], hours: float) -> list[float]:
        edges = np.flatnonzero(np.diff(is_in, prepend=False, append=False)).reshape(-1, 2).tolist()
        return [float(seconds[a]) for a, b in edges if b - a >= 3 and seconds[b] - seconds[a] >= hours * HOUR]

    found = [Suspicion(start, True) for start in spells(in_dry_air, _SURE)]
    found += [Suspicion(start, False) for start in (*spells(in_dry_air, _STEADY), *spells(goes_on, _LONG))]
    return next(iter(found), None)


def _unless_total(name: str, seconds: Floats, amounts: Floats, humidity: Floats, notes: list[str]) -> Floats:
    """Return the amounts, or only their rises if they can hardly be anything but a total."""
    if (suspicion := suspect_total(seconds, amounts, humidity)) is None:
        return amounts
    text = f"Check the rain: {quote(name)} looks like a total, since it never eases for hours from "
    text += spoken(suspicion.start, "%Y-%m-%d %H:%M UTC")
    if not suspicion.is_unreal:
        remedy = "If it is a total, rename it to rain_accum, or the fuel will seem too wet."
        notes.append(Caution.of("check-rain", f"{text}. It is read as what fell since the row before. {remedy}"))
        return amounts
    remedy = "If it holds each hour's rain, rename it to rain_1h."
    notes.append(Caution.of("check-rain", f"{text}, in dry air. Only its rises are counted as rain. {remedy}"))
    rises, is_known = amounts.copy(), ~np.isnan(amounts)
    rises[is_known] = np.diff(amounts[is_known], prepend=amounts[is_known][0]).clip(0)
    return np.where(amounts < 0, amounts, rises)


def _from_totals(heading: Heading, seconds: Floats, totals: Floats, notes: list[str]) -> Floats:
    """Return what fell before each time. What the first total holds fell before the file begins."""
    name = quote(heading.name)
    for i in np.flatnonzero(totals < -_JITTER)[:1]:
        raise refusal(f"The forecast's {name} is {totals[i]:g} mm, which is impossible. Correct or empty the cell.")
    if heading.total == "daily":
        notes.append(f"{name} is read as a total that starts again each day, and each hour gets its rise.")
        rises = np.diff(totals, prepend=totals[:1])
        return np.where(rises < 0, totals, rises)
    highest = np.maximum.accumulate(totals)
    for i in np.flatnonzero(highest - totals > np.minimum(_JITTER, _JITTER_SHARE * highest) + 1e-9)[:1]:
        raise refusal(
            f"The forecast's {name} is named as a running total, but falls from {highest[i]:g} to {totals[i]:g} mm at "
            f"{spoken(seconds[i], '%Y-%m-%d %H:%M UTC')}. If it holds what fell since the row before, rename it to "
            "rain. If the gauge was emptied, end the file there."
        )
    notes.append(f"{name} is read as a running total, and each hour gets its rise.")
    if (totals < highest).any():
        notes.append(f"{name} falls slightly at times, which is ignored.")
    return np.diff(highest, prepend=highest[:1])


def _separate_periods(ends: Floats, amounts: Floats, length: float) -> list[int]:
    """Choose the periods that do not overlap and hold the most rain, so that no rain is counted twice."""
    earlier = ends.searchsorted(ends - length + _EARLY, "right").tolist()
    best = [(0.0, 0)]  # The most rain, and then the most periods, among the first so many.
    for amount, before in zip(amounts.tolist(), earlier, strict=True):
        best.append(max(best[-1], (best[before][0] + abs(amount), best[before][1] + 1)))
    chosen = []
    count = len(ends)
    while count:
        if best[count] == best[count - 1]:
            count -= 1
        else:
            chosen.append(count - 1)
            count = earlier[count - 1]
    return chosen[::-1]


def add_rain(
    samples: Samples, heading: Heading, seconds: Floats, values: Floats, humidity: Floats, notes: list[str]
) -> None:
    """Add a column of rain, whose rows are in the order of their times."""
    if not heading.total and not heading.hours:
        samples.add("rain", seconds, _unless_total(heading.name, seconds, values, humidity, notes))
        return
    seconds, values = np.unique(np.column_stack([seconds, values])[~np.isnan(values)], axis=0).T
    if not heading.hours:
        samples.add("rain", seconds, _from_totals(heading, seconds, values, notes))
        return
    length = HOUR * heading.hours
    chosen = _separate_periods(seconds, values, length)
    if len(chosen) < len(seconds):
        notes.append(f"The periods of {quote(heading.name)} overlap, so only those that do not are counted.")
    ends = seconds[chosen]
    starts = np.maximum(ends - length, np.append(-np.inf, ends[:-1]))
    samples.rain += zip(starts.tolist(), ends.tolist(), values[chosen].tolist(), strict=True)
