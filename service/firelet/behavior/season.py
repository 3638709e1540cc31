"""The state of living fuel by the date and the place. It is known for Canada and Alaska alone."""

from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats

# The percentage of grass that is cured on the Boreal Plains, every ten days from 12 March. These are the defaults of
# Natural Resources Canada's cffdrs-ng, which come from satellite records.
_CURING = (
    96, 95, 93, 92, 90.5, 88.4, 84.4, 78.1, 68.7, 50.3, 32.9, 23, 22, 21, 20, 25.7, 35, 43, 49.8, 60, 68, 72, 75, 78.9,
    86, 96,
)  # fmt: skip
_CURING_DAYS = 71 + 10 * np.arange(len(_CURING))
_LEAVES_FALL = 258  # the day of the year: 15 September


class Season(NamedTuple):
    """Each is NaN where the date or the place does not tell."""

    curing: Floats  # percent
    foliar_moisture: Floats  # percent
    in_leaf: Floats  # 1 while aspen and birch are green, and otherwise 0


def season_at(day_of_year: Any, latitude: Any, longitude: Any) -> Season:
    """Return the season on these days and at these places, which are in degrees north and east.

    Foliar moisture follows equations 1 to 8 of the Canadian system. Leaves are taken to be out from the day of its
    spring dip. Grass west of the Rockies and on the southern prairie cures in summer, so its season is not known.
    """
    day, north, east = np.broadcast_arrays(*(np.asarray(one, float) for one in (day_of_year, latitude, longitude)))
    is_humid_east = (east > -95) & (north >= 45)
    is_known = ((north >= 49) | is_humid_east) & (north <= 72) & (east >= -170) & (east <= -52) & ~np.isnan(day)
    is_boreal = is_humid_east | ((north >= 51) & (east >= -114 - 1.2 * (north - 49)))
    dip = 151 * north / (46 + 23.4 * np.exp(-0.036 * (150 + east.clip(-141))))
    days = np.abs(day - dip)
    foliar = np.select([days < 30, days < 50], [85 + 0.0189 * days**2, 32.9 + 3.17 * days - 0.0288 * days**2], 120.0)
    return Season(
        np.where(is_known & is_boreal, np.interp(day, _CURING_DAYS, _CURING), np.nan),
        np.where(is_known, foliar, np.nan),
        np.where(is_known, (day >= dip) & (day < _LEAVES_FALL), np.nan),
    )
