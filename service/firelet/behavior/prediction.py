"""What both systems of fire behaviour predict for the head of a fire."""

from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats

MOST_ELONGATED = 8.0  # length over breadth
_CROWNING = 0.23 / 60  # per metre an hour; equation 58 of the Canadian system


class HeadFire(NamedTuple):
    """Rates of spread are in metres an hour, and intensities in kW/m."""

    spread: Floats
    intensity: Floats
    surface_heat: Floats  # the intensity that each metre an hour of spread draws from the surface fuel
    crown_heat: Floats  # the same from the crowns, if all of them burn
    crowning_spread: Floats  # the rate of spread from which crowns burn
    length_to_breadth: Floats
    veer: Floats  # the degrees clockwise by which the slope turns the head from downwind

    def crowned_at(self, spread: Any) -> Floats:
        """Return the share of the crowns that burn, if the head advances at this rate."""
        return np.asarray(crown_fraction(spread, self.crowning_spread) * (self.crown_heat > 0))

    def heat_at(self, spread: Any) -> Floats:
        """Return the intensity for each metre an hour, if the head advances at another rate than was predicted."""
        return np.asarray(self.surface_heat + self.crown_heat * crown_fraction(spread, self.crowning_spread))


def wind_with_slope(wind: Floats, slope: Floats, turn: Any) -> tuple[Floats, Floats]:
    """Return the sum of the effects of wind and slope as vectors, and its degrees clockwise from downwind.

    Upslope is `turn` degrees clockwise from downwind. These are equations 47 to 51 of the Canadian system, and
    Andrews (2018) adds Rothermel's two factors in the same way.
    """
    along, across = wind + slope * np.cos(np.radians(turn)), slope * np.sin(np.radians(turn))
    return np.hypot(along, across), np.degrees(np.arctan2(across, along))


def crown_fraction(spread: Any, crowning_spread: Floats) -> Floats:
    """Return the share of the crowns that burn, by Van Wagner's (1989) equation 58 of the Canadian system."""
    return np.asarray(-np.expm1(-_CROWNING * np.maximum(spread - crowning_spread, 0.0)))


def crowning_intensity(crown_base: float, foliar_moisture: Floats) -> Floats:
    """Return the kW/m at which a surface fire lights crowns that begin so many metres up (Van Wagner 1977)."""
    return np.asarray(0.001 * (crown_base * (460 + 25.9 * foliar_moisture)) ** 1.5)


def flame_length(intensity: Any, crowned: Any = 0.0) -> Any:
    """Return metres of flame for an intensity in kW/m.

    It goes from Byram's (1959) relation to Thomas's (1963) for a crown fire, as the share of the crowns that burn
    rises from a half to the nine tenths of a continuous crown fire.
    """
    surface = 0.0775 * intensity**0.46
    return surface + np.clip((crowned - 0.5) / 0.4, 0, 1) * np.maximum(0.0266 * intensity ** (2 / 3) - surface, 0.0)
