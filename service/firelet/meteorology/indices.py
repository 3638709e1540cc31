"""The Fine Fuel Moisture Code and the Initial Spread Index of the Canadian Forest Fire Weather Index System.

They follow its hourly revision of 2025: Van Wagner's (1977) hourly equations at twice the rate of drying, under a
canopy that takes the first half millimetre of each rain. Temperature is in °C, humidity in %, wind in km/h and rain in
mm.
"""

import math
from typing import Any

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.compiler import kernel, register_jitable

STANDARD_FFMC = 85.0
_SCALE = 250 * 59.5 / 101
_CANOPY = 0.5  # mm
_CANOPY_DRIES = 5  # hours


def moisture(ffmc: Floats) -> Floats:
    """Return the moisture that a code stands for, in percent of dry weight. Rounding can take a code past 101."""
    return np.maximum(_SCALE * (101 - ffmc) / (59.5 + ffmc), 0.0)


@register_jitable
def _code(content: Any) -> Any:
    return 59.5 * (250 - content) / (_SCALE + content)


@register_jitable
def _equilibria(temperature: Any, humidity: Any) -> tuple[Any, Any]:
    """The contents that fuel tends to by wetting and by drying. Between the two it does not change."""
    damp = np.exp((humidity - 100) / 10)
    cold = 0.18 * (21.1 - temperature) * (1 - np.exp(-0.115 * humidity))
    wetting = 0.618 * humidity**0.753 + 10 * damp + cold
    return np.maximum(wetting, 0.0), np.maximum(0.942 * humidity**0.679 + 11 * damp + cold, 0.0)


def settled_ffmc(temperature: Any, humidity: Any) -> Any:
    """Return the code of fuel that has dried out in this weather, for numbers or for arrays of them."""
    return _code(_equilibria(temperature, humidity)[1])


@kernel
def hourly_ffmc(
    start: float, steps: Floats, temperature: Floats, humidity: Floats, wind: Floats, rain: Floats
) -> Floats:
    """The code after each of these steps, which are in hours."""
    codes = np.empty(len(steps))
    content = _SCALE * (101 - start) / (59.5 + start)
    caught = dry_for = 0.0
    for i in range(len(steps)):
        # Rain is rounded to 0.1 mm before each comparison, so that a trace does not keep the canopy wet.
        dry_for = 0.0 if round(rain[i], 1) > 0 or caught == 0 else dry_for + steps[i]
        if dry_for >= _CANOPY_DRIES:
            caught = dry_for = 0.0
        through = rain[i] if round(caught, 1) > _CANOPY else caught + rain[i] - _CANOPY
        caught += rain[i]
        if rain[i] > 0 and round(caught, 1) > _CANOPY:
            soaked = 0.0015 * max(content - 150, 0.0) ** 2 * math.sqrt(through)
            content += 42.5 * through * math.exp(-100 / (251 - content)) * -math.expm1(-6.93 / through) + soaked
            content = min(content, 250.0)
        wetting, drying = _equilibria(temperature[i], humidity[i])
        goal = min(max(content, wetting), drying)
        against = humidity[i] / 100 if content > drying else 1 - humidity[i] / 100
        rate = 0.424 * (1 - against**1.7) + 0.0694 * math.sqrt(wind[i]) * (1 - against**8)
        content = goal + (content - goal) * 10 ** (-2 * 0.0579 * rate * math.exp(0.0365 * temperature[i]) * steps[i])
        codes[i] = _code(content)
    return codes


def _spread_index(by_wind: Floats, ffmc: Floats) -> Floats:
    content = moisture(ffmc)
    return np.asarray(0.208 * by_wind * 91.9 * np.exp(-0.1386 * content) * (1 + content**5.31 / 4.93e7))


def initial_spread_index(wind: Floats, ffmc: Floats) -> Floats:
    """Return the ISI. From 40 km/h on, the wind's effect levels off as in the Fire Behavior Prediction System."""
    return _spread_index(np.where(wind < 40, np.exp(0.05039 * wind), 12 * (1 - np.exp(-0.0818 * (wind - 28)))), ffmc)


def unbounded_spread_index(wind: Floats, ffmc: Floats) -> Floats:
    """Return the ISI with no ceiling. From 40 km/h on, the wind's effect goes on rising with about its square."""
    steepness = 0.05039 * 40
    return _spread_index(np.exp(0.05039 * np.minimum(wind, 40)) * np.maximum(wind / 40, 1) ** steepness, ffmc)


def forest_fire_danger_index(temperature: Floats, humidity: Floats, wind: Floats) -> Floats:
    """Return McArthur's index in a full drought, by the equation of Noble, Bary and Gill (1980)."""
    return np.asarray(2 * np.exp(-0.45 + 0.987 * np.log(10) - 0.0345 * humidity + 0.0338 * temperature + 0.0234 * wind))
