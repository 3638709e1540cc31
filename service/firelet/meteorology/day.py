"""The day at a fire: its local hour, the usual rise and fall of spread, and the hours of daylight."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from firelet.common.arrays import Floats

ASSUMED_HOUR = 14.0  # of a report that gives no time
ASSUMED_DAYLIGHT = (6.0, 20.5)  # local hours, at a fire whose place or date is not known
_NOON = 13.0  # by a clock on summer time
_PEAK = 16.0
_NIGHT = 0.2  # the share of the peak's spread that is left at night
_HORIZON = math.radians(-0.833)  # the height of the sun's centre as its top edge rises or sets


def usual_spread(local_hours: Any) -> Floats:
    """Return the rate of spread on a usual day, as a share of its peak at 16:00."""
    # The afternoon's rise and the evening's fall meet where they are equally low, so that the curve has no jump.
    from_peak = (local_hours - _PEAK + 12.7) % 24 - 12.7
    widths = np.where(from_peak < 0, 4.5, 4.0)
    return np.asarray(_NIGHT + (1 - _NIGHT) * np.exp(-((from_peak / widths) ** 2) / 2))


def _sun(day_of_year: float) -> tuple[float, float]:
    """Return the sun's declination in radians, and the hours by which it is ahead of the mean sun (Spencer 1971)."""
    angle = 2 * math.pi * (day_of_year - 1) / 365
    sin, cos = [[function(order * angle) for order in (1, 2, 3)] for function in (math.sin, math.cos)]
    declination = 0.006918 - 0.399912 * cos[0] + 0.070257 * sin[0] - 0.006758 * cos[1] + 0.000907 * sin[1]
    declination += -0.002697 * cos[2] + 0.00148 * sin[2]
    ahead = 0.000075 + 0.001868 * cos[0] - 0.032077 * sin[0] - 0.014615 * cos[1] - 0.040849 * sin[1]
    return declination, ahead * 12 / math.pi


@dataclass(frozen=True)
class Day:
    hour: float  # the local hour of the report
    day_of_year: float | None = None
    latitude: float | None = None

    @classmethod
    def of(cls, start: datetime | None, longitude: float | None, latitude: float | None) -> "Day":
        """With a longitude, the hour follows from the sun and not from the zone in which the time is written."""
        if start is None:
            return cls(ASSUMED_HOUR)
        ahead = 0.0
        if start.tzinfo and longitude is not None:
            start = start.astimezone(UTC)
            ahead = longitude / 15 + _NOON - 12
        days, hour = divmod(start.hour + start.minute / 60 + start.second / 3600 + ahead, 24)
        return cls(hour, start.timetuple().tm_yday + days, latitude)

    @property
    def knows_sun(self) -> bool:
        """Whether the date and the latitude are known, which give sunrise and sunset."""
        return self.day_of_year is not None and self.latitude is not None

    def _light(self, day: int) -> tuple[float, float]:
        if self.day_of_year is None or self.latitude is None:
            return ASSUMED_DAYLIGHT
        declination, ahead = _sun(self.day_of_year + day + 0.25)
        latitude = math.radians(min(max(self.latitude, -89.9), 89.9))
        cosine = (math.sin(_HORIZON) - math.sin(latitude) * math.sin(declination)) / (
            math.cos(latitude) * math.cos(declination)
        )
        if cosine <= -1:
            return _NOON - 12, _NOON + 12
        half = math.acos(min(cosine, 1.0)) * 12 / math.pi
        return _NOON - ahead - half, _NOON - ahead + half

    def daylight(self, until: float) -> list[tuple[float, float]]:
        """Return each sunrise and sunset in hours from the report, from the day before it until past `until`."""
        days = range(-1, math.ceil((self.hour + until) / 24) + 2)
        return [
            (rise + 24 * day - self.hour, fall + 24 * day - self.hour)
            for day in days
            for rise, fall in [self._light(day)]
        ]

    def hours_until(self, local_hour: float, at_least: float = 0.0) -> float:
        """Return the hours until a time of day next comes, after waiting `at_least`."""
        return at_least + (local_hour - self.hour - at_least) % 24
