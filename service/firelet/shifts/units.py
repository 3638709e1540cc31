"""A unit: how it travels, and where it has been sent."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from firelet.common.places import Place, kilometres


class StatedArrival(NamedTuple):
    """When a unit could start work at one fire, as its user has worked that out."""

    hours: float  # from the fire's report
    is_by_clock: bool = False  # whether it was given as a time, and so cannot be the length of a trip


@dataclass(frozen=True)
class Travel:
    """All that tells how long a unit takes to a fire. The mappings are by the fire's id."""

    base: Place | None = None
    speed: float | None = None  # km/h in a straight line
    getaway: float = 0.0  # hours until it is under way
    trip: float | None = None  # its usual hours to a fire, which count where no distance can be had
    trips: Mapping[str, float] = field(default_factory=dict)  # hours from its base to single fires
    arrivals: Mapping[str, StatedArrival] = field(default_factory=dict)

    def hours(self, origin: Place | None, destination: Place | None) -> float | None:
        """Return the hours on the way between two places, or None without both of them and a speed."""
        if origin is None or destination is None or self.speed is None:
            return None
        return kilometres(origin, destination) / self.speed


@dataclass(frozen=True)
class Journey:
    """A unit's way to the fire that it is at or bound for. Times are hours on the shift's clock."""

    left: float
    due: float
    origin: Place | None = None
    arrived: float | None = None  # None until it has been heard from there
    until: float | None = None  # when its hours of work end, if they began at an earlier fire
    mops_up: bool = False  # whether it is the crew that stays at a fire that is held
    part_of: str | None = None  # the id of the unit that it was split from, and rejoins on its release

    @property
    def start(self) -> float:
        """When its work is taken to begin."""
        return self.due if self.arrived is None else self.arrived


@dataclass(frozen=True)
class Unit:
    """`count` resources that are alike and travel together."""

    id: str
    travel: Travel = field(default_factory=Travel)
    count: int = 1
    at: str | None = None  # the id of the fire that it is at or bound for
    journey: Journey | None = None  # to that fire, if its sending was recorded
    pin: str | None = None  # the id of a fire that every plan must give it to
    duration: float | None = None  # the hours that it works before it leaves for good
    is_aircraft: bool = False
    needs_daylight: bool = False  # whether it comes by air, and may not fly in the dark
    details: Mapping[str, Any] = field(default_factory=dict)  # all else that was stated, which no rule here reads

    @property
    def leaves_for_good(self) -> float | None:
        """When the hours of work of a unit that is out come to their end, if they do."""
        if self.journey is None or self.duration is None:
            return None
        return self.journey.start + self.duration if self.journey.until is None else self.journey.until
