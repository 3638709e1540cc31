"""Crown fire in US timber: Van Wagner's (1977) transition, and Rothermel's (1991) rate of spread.

The US fuel models describe only the ground, so one ordinary stand of conifers is assumed above it. Even over clean
litter a stand has pockets of heavier fuel, and a fire climbs from those. They are taken to be like model 10.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from firelet.behavior import rothermel
from firelet.behavior.prediction import MOST_ELONGATED, HeadFire, crown_fraction, crowning_intensity
from firelet.common.arrays import Floats
from firelet.common.units import TEN_METRES_OVER_TWENTY_FEET, US

SHELTERED = 0.2 / TEN_METRES_OVER_TWENTY_FEET  # the midflame wind over that at 10 m, in an open stand (Andrews 2012)
UNSHELTERED = 0.3  # With a wind adjustment of this or more, there is no canopy that could carry a fire.
CROWN_BASE = 1.5  # metres, counting the ladder fuels
CROWN_LOAD = 1.0  # kg/m²
POCKETS = "10"
_DAMP = (9.0, 14.0)  # the percentages of moisture in fine dead fuel between which a fire ceases to climb
_CROWN_HEAT = CROWN_LOAD * 18_000 / 3600  # kW/m for each metre an hour


def with_crown_fire(surface: HeadFire, values: Mapping[str, Floats], is_seen: Floats) -> HeadFire:
    """Return the head fire under a canopy. Where `is_seen` is 1, the crowns are known to be burning.

    `values` has the weather and the inputs of `inputs.INPUTS`, in Firelet's own units.
    """
    wind = values["wind_speed"]
    in_pockets = partial(rothermel.head_fire, POCKETS, slope=values["slope"], moisture=values, turn=values["turn"])
    twenty_feet = wind / TEN_METRES_OVER_TWENTY_FEET
    pockets = in_pockets(midflame_wind=wind * values["wind_adjustment"])
    running = 3.34 * in_pockets(midflame_wind=0.4 * twenty_feet).spread
    has_canopy = np.maximum(values["wind_adjustment"] < UNSHELTERED, is_seen)
    crowning_spread = crowning_intensity(CROWN_BASE, values["foliar_moisture"]) / pockets.surface_heat
    dryness = np.interp(values["dead_1h"], _DAMP, (1.0, 0.0))
    climbing = dryness * crown_fraction(np.maximum(pockets.spread, surface.spread), crowning_spread)
    climbing = np.maximum(climbing, is_seen) * has_canopy
    spread = surface.spread + climbing * np.maximum(running - surface.spread, 0.0)
    crown_shape = np.minimum(1 + 0.125 * US.wind.from_internal(twenty_feet), MOST_ELONGATED)
    head = surface._replace(
        spread=spread,
        crown_heat=_CROWN_HEAT * has_canopy * np.maximum(dryness, is_seen),
        crowning_spread=crowning_spread * (1 - is_seen),
        length_to_breadth=surface.length_to_breadth + climbing * (crown_shape - surface.length_to_breadth).clip(0),
    )
    in_crowns = (spread - surface.spread) * head.surface_heat + spread * head.crown_heat * head.crowned_at(spread)
    return head._replace(intensity=surface.intensity + in_crowns)
