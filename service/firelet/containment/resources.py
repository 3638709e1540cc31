"""Resources at one fire, and the hours in which each can build line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.units import CHAIN

WIND_LIMIT = (35.0, 55.0)  # km/h: drops are fully effective up to the first, and fail from the second on
# The head's rate of spread past which drops make no line, as in firelab/wfips. Their line falls evenly to that.
_DROP_LIMIT, _DROP_LIMIT_IN_SHORT_GRASS = 40 * CHAIN, 80 * CHAIN
_DUTY_MIDDLE = 2.0  # hours after the middle of the daylight, around which an aircraft flies on each later day


class IntensityLimit(NamedTuple):
    """In kW/m where the resource works."""

    full: float = math.inf  # up to which it has its full rate of production
    none: float = math.inf  # past which it has none


@dataclass(frozen=True)
class ResourceGroup:
    """`count` resources that are alike, at one fire."""

    id: str
    count: int
    arrival: float  # hours from the fire's report; below 0 if it was on scene before that
    production: float  # of one resource, in metres an hour
    end: float = math.inf  # the hour at which it leaves for good, if it starts at its arrival
    recalled: float = math.inf  # an hour at which it leaves however late it came, which `end` is not
    kind: str | None = None
    cost: float = 0.0  # of sending one
    limit: IntensityLimit = IntensityLimit()  # noqa: RUF009
    is_aircraft: bool = False
    is_flown_in: bool = False
    flies_at_night: bool = False
    daily_hours: float = math.inf  # for which an aircraft flies on each day
    is_slowed_by_slope: bool = False
    arrival_is_number: bool = False  # whether the arrival was typed as hours, and so might have been meant as minutes

    @classmethod
    def unavailable(cls, name: str) -> "ResourceGroup":
        """Return the group of a unit that cannot come to this fire."""
        return cls(name, count=0, arrival=0.0, production=0.0, end=0.0)

    @property
    def must_fly(self) -> bool:
        """Whether it has yet to get to the fire by air, or works from the air."""
        return self.is_aircraft or (self.is_flown_in and self.arrival > 0)


def chosen(groups: Sequence[ResourceGroup], counts: Sequence[int]) -> list[ResourceGroup]:
    """Return so many of each group, leaving out the groups of which none is chosen."""
    return [replace(group, count=count) for group, count in zip(groups, counts, strict=True) if count]


def drop_limit(fuel_code: str) -> float:
    """Return the head's rate of spread past which drops make no line in this fuel, in metres an hour."""
    return _DROP_LIMIT_IN_SHORT_GRASS if fuel_code in ("GR1", "GR2", "1", "O1a") else _DROP_LIMIT


def share_flying(wind_speed: Floats | float) -> Floats:
    """Return the share of an aircraft's production that this wind leaves."""
    full, none = WIND_LIMIT
    return np.asarray((none - np.nan_to_num(wind_speed)) / (none - full)).clip(0, 1)


class Wait(NamedTuple):
    """Why a resource cannot start when it could arrive."""

    until: float  # the hour at which it starts
    cause: Literal["dark", "wind"]


@dataclass(frozen=True, eq=False)
class Sky:
    """When a resource can fly."""

    daylight: list[tuple[float, float]] | None  # None where there is no night
    times: Floats
    wind_speed: Floats  # the mean of the members in whole km/h, from each of the times on; NaN if it is not known
    until: float

    def next_light(self, hour: float) -> float:
        """Return the first hour of daylight from this one on."""
        if self.daylight is None:
            return hour
        return next((max(rise, hour) for rise, fall in self.daylight if fall > max(rise, hour)), math.inf)

    def is_dark(self, group: ResourceGroup) -> bool:
        """Whether the night keeps it from flying when it would arrive."""
        hour = max(group.arrival, 0.0)
        return group.must_fly and not group.flies_at_night and hour < self.until and self.next_light(hour) > hour

    def wind_at(self, hour: float) -> float:
        """Return the wind at an hour, or 0 if it is not known."""
        wind = float(self.wind_speed[max(int(self.times.searchsorted(hour, "right")) - 1, 0)])
        return 0.0 if math.isnan(wind) else wind

    def start(self, group: ResourceGroup) -> float:
        """Return the hour at which it can first be at work, which is infinite if it cannot come at all."""
        if not group.must_fly:
            return group.arrival
        hour = max(group.arrival, 0.0)
        while hour < self.until:
            hour = hour if group.flies_at_night else self.next_light(hour)
            if self.wind_at(hour) < WIND_LIMIT[1]:
                break
            hour = float(min(self.times[self.times > hour], default=math.inf))
        return hour

    def wait_of(self, group: ResourceGroup) -> Wait | None:
        """Return what keeps a resource from starting when it could arrive, if anything does."""
        start = self.start(group)
        if not group.must_fly or not max(group.arrival, 0.0) < start < self.until:
            return None
        is_sunrise = not group.flies_at_night and any(start == rise for rise, _ in self.daylight or ())
        return Wait(start, "dark" if is_sunrise else "wind")

    def _flights(self, group: ResourceGroup, first: float) -> list[tuple[float, float]]:
        hours = group.daily_hours
        if self.daylight is None or group.flies_at_night:
            days = np.arange(first, self.until, 24).tolist()
            return [(start, start + min(hours, 24)) for start in days]
        # One that dusk stops early goes on at sunrise, so that coming just before dark is no worse than just after.
        flights: list[tuple[float, float]] = []
        owed = hours
        for rise, fall in self.daylight:
            if fall > first:
                start = max(first, rise)
                at_once = min(owed, fall - start)
                later = 0.0 if not flights else min(hours, fall - rise) - at_once
                owed = max(owed - 2 * at_once, 0.0) if not flights and first > rise else 0.0
                usual_start = max(min((rise + fall) / 2 + _DUTY_MIDDLE - later / 2, fall - later), start + at_once)
                flights += [(start, start + at_once), (usual_start, usual_start + later)]
        return flights

    def shifts(self, group: ResourceGroup) -> list[tuple[float, float]]:
        """Return the spans in which it builds line. Crews are relieved, and aircraft fly their hours each day."""
        first = self.start(group)
        if first >= self.until or not group.production:
            return []
        # A stated duration is counted from when the resource does start.
        end = min(group.end + (first - max(group.arrival, 0.0) if group.must_fly else 0.0), group.recalled)
        spans = self._flights(group, first) if group.is_aircraft else [(first, end)]
        return [(start, min(stop, end)) for start, stop in spans if min(stop, end) > max(start, 0.0)]
