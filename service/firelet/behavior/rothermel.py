"""Rothermel's (1972) model of a surface fire.

It follows Andrews (2018), report RMRS-GTR-371, and so has Albini's changes. `fuel_models.csv` has Anderson's (1982) 13
fuel models and Scott and Burgan's (2005) 40: depths in feet, moisture in percent, heat in Btu/lb, loads in tons an
acre, and ratios of surface area to volume (SAV) per foot. Within this module, units are feet, pounds, minutes and Btu.
"""

import csv
import math
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from firelet.behavior.prediction import MOST_ELONGATED, HeadFire, wind_with_slope
from firelet.common.arrays import Floats
from firelet.common.units import FOOT, TEN_METRES_OVER_TWENTY_FEET, US

SIZE_CLASSES = ("dead_1h", "dead_10h", "dead_100h", "live_herbaceous", "live_woody")
_TON_PER_ACRE = 2000 / 43560  # lb/ft²
_PARTICLE_DENSITY = 32.0  # lb/ft³
_MINERALS = 0.0555
_MINERAL_DAMPING = 0.174 * 0.010**-0.19
_SAV_10H, _SAV_100H = 109.0, 30.0
_SAV_BINS = (16, 48, 96, 192, 1200)  # Particles between two of these are weighted together for the net load.
_LEAST_DAMPING = 0.3  # A fire that is seen to spread is not in fuel that is too wet to burn.


class _Particles(NamedTuple):
    load: Any  # lb/ft²
    sav: float
    moisture: Any  # as a share of the dry weight


class _Category(NamedTuple):
    """The dead or the live fuel of a bed, with each property weighted by surface area."""

    area: Floats
    sav: Floats
    moisture: Floats
    net_load: Floats
    ignition_heat: Floats  # Btu/lb, times the share of each particle that must be heated


@cache
def fuel_models() -> dict[str, dict[str, float]]:
    """Return the parameters of the fuel models of Anderson (1982) and of Scott and Burgan (2005), by code."""
    rows = csv.DictReader(files("firelet.behavior").joinpath("fuel_models.csv").read_text().splitlines())
    return {row.pop("code"): {name: float(value) for name, value in row.items()} for row in rows}


def open_wind_adjustment(code: str) -> float:
    """Return the midflame wind over the wind at 10 m, for a fuel bed with no canopy above it (Andrews 2012)."""
    depth = fuel_models()[code]["depth"]
    return 1.83 / math.log((20 + 0.36 * depth) / (0.13 * depth)) / TEN_METRES_OVER_TWENTY_FEET


def _particles(code: str, moisture: Mapping[str, Floats]) -> tuple[list[_Particles], list[_Particles]]:
    """Return the dead and the live fuel. In Scott and Burgan's models, herbs that cure become dead fuel."""
    model = fuel_models()[code]
    load = {name: model[name] * _TON_PER_ACRE for name in SIZE_CLASSES}
    wet = {name: moisture[name] / 100 for name in SIZE_CLASSES}
    cured = (
        0.0
        if code.isdigit()
        else np.where(wet["live_herbaceous"] > 1.2, 0.0, np.minimum(1.333 - 1.11 * wet["live_herbaceous"], 1.0))
    )
    dead = [
        _Particles(load["dead_1h"], model["sav_1h"], wet["dead_1h"]),
        _Particles(load["dead_10h"], _SAV_10H, wet["dead_10h"]),
        _Particles(load["dead_100h"], _SAV_100H, wet["dead_100h"]),
        _Particles(load["live_herbaceous"] * cured, model["sav_herbaceous"], wet["dead_1h"]),
    ]
    live = [
        _Particles(load["live_herbaceous"] * (1 - cured), model["sav_herbaceous"], wet["live_herbaceous"]),
        _Particles(load["live_woody"], model["sav_woody"], wet["live_woody"]),
    ]
    return dead, live


def _category(particles: list[_Particles]) -> _Category:
    areas = [part.sav * part.load / _PARTICLE_DENSITY for part in particles]
    total = sum(areas)
    shares = [area / np.maximum(total, 1e-30) for area in areas]
    bins = [np.searchsorted(_SAV_BINS, part.sav, "right") for part in particles]
    bin_shares = [sum(share for share, other in zip(shares, bins, strict=True) if other == own) for own in bins]

    def weighted(weights: list[Any], values: list[Any]) -> Floats:
        return np.asarray(sum(weight * value for weight, value in zip(weights, values, strict=True)))

    return _Category(
        area=total,
        sav=weighted(shares, [part.sav for part in particles]),
        moisture=weighted(shares, [part.moisture for part in particles]),
        net_load=weighted(bin_shares, [part.load * (1 - _MINERALS) for part in particles]),
        ignition_heat=weighted(
            shares, [math.exp(-138 / part.sav) * (250 + 1116 * part.moisture) for part in particles]
        ),
    )


def _live_extinction(dead: list[_Particles], live: list[_Particles], dead_extinction: float) -> Floats:
    """Return the moisture at which live fuel no longer burns, which rises with the dry, fine dead fuel beside it."""
    fine_dead = [part.load * math.exp(-138 / part.sav) for part in dead]
    fine_live = sum(part.load * math.exp(-500 / part.sav) for part in live)
    moisture = sum(load * part.moisture for load, part in zip(fine_dead, dead, strict=True)) / sum(fine_dead)
    extinction = 2.9 * sum(fine_dead) / np.maximum(fine_live, 1e-9) * (1 - moisture / dead_extinction) - 0.226
    return np.asarray(np.maximum(extinction, dead_extinction))


def _moisture_damping(moisture: Floats, extinction: Any) -> Floats:
    ratio = np.minimum(moisture / extinction, 1.0)
    return np.asarray(1 - 2.59 * ratio + 5.11 * ratio**2 - 3.52 * ratio**3).clip(0)


def _length_to_breadth(effective_wind: Floats) -> Floats:
    """Return the shape in a midflame wind of so many feet a minute, by Anderson's (1983) curve as Behave has it."""
    mph = np.minimum(effective_wind / 88, 50.0)
    return np.asarray(np.clip(0.936 * np.exp(0.1147 * mph) + 0.461 * np.exp(-0.0692 * mph) - 0.397, 1, MOST_ELONGATED))


def head_fire(
    code: str,
    *,
    midflame_wind: Floats,
    slope: Floats,
    moisture: Mapping[str, Floats],
    has_first_limit: bool = False,
    turn: Any = 0.0,
) -> HeadFire:
    """Return the head fire of a model. The wind is in km/h, and the slope and each of `SIZE_CLASSES` in percent.

    Upslope is `turn` degrees clockwise from downwind.

    A fire spreads no faster than the effective midflame wind (Andrews, Cruz and Rothermel 2013). With
    `has_first_limit`, it has the limit that those authors withdrew: a wind of 0.9 times the reaction intensity.
    """
    model = fuel_models()[code]
    dead_parts, live_parts = _particles(code, moisture)
    dead, live = _category(dead_parts), _category(live_parts)
    dead_share = dead.area / (dead.area + live.area)
    sav = dead_share * dead.sav + (1 - dead_share) * live.sav
    bulk_density = sum(model[name] for name in SIZE_CLASSES) * _TON_PER_ACRE / model["depth"]
    packing = bulk_density / _PARTICLE_DENSITY
    relative_packing = packing / (3.348 * sav**-0.8189)

    power = 133 * sav**-0.7913
    velocity = sav**1.5 / (495 + 0.0594 * sav**1.5) * relative_packing**power * np.exp(power * (1 - relative_packing))
    dead_extinction = model["dead_extinction"] / 100
    dead_damping = _moisture_damping(dead.moisture, dead_extinction)
    live_damping = _moisture_damping(live.moisture, _live_extinction(dead_parts, live_parts, dead_extinction))
    release = velocity * model["heat"] * _MINERAL_DAMPING
    reaction = release * (dead.net_load * dead_damping + live.net_load * live_damping)  # Btu/ft²/min

    flux = np.exp((0.792 + 0.681 * np.sqrt(sav)) * (packing + 0.1)) / (192 + 0.2595 * sav)
    heat_sink = bulk_density * (dead_share * dead.ignition_heat + (1 - dead_share) * live.ignition_heat)
    wind_scale = 7.47 * np.exp(-0.133 * sav**0.55) * relative_packing ** (-0.715 * np.exp(-3.59e-4 * sav))
    wind_power = 0.02526 * sav**0.54
    by_wind = wind_scale * (midflame_wind * 1000 / 60 / FOOT) ** wind_power
    by_slope = 5.275 * packing**-0.3 * (slope / 100) ** 2
    by_both, veer = wind_with_slope(by_wind, by_slope, turn)
    effective_wind = (by_both / wind_scale) ** (1 / wind_power)
    calm = reaction * flux / heat_sink
    if has_first_limit:
        spread = calm * (1 + np.minimum(by_both, wind_scale * (0.9 * reaction) ** wind_power)) * 60 * FOOT
    else:
        spread = np.minimum(calm * (1 + by_both), np.maximum(effective_wind, calm)) * 60 * FOOT

    def heat(reaction_intensity: Floats) -> Floats:
        """Flames stay for 384/SAV minutes."""
        return np.asarray(US.intensity.to_internal(reaction_intensity * 384 / sav) / (3600 * FOOT))

    burning = np.maximum(reaction, release * dead.net_load * _LEAST_DAMPING)
    no_crown = np.zeros_like(spread)
    return HeadFire(
        spread, heat(reaction) * spread, heat(burning), no_crown, no_crown, _length_to_breadth(effective_wind), veer
    )
