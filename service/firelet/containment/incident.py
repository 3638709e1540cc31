"""One fire as it was reported, with its weather, its resources and what is at stake, in Firelet's own units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from firelet.behavior.fuels import FuelType
from firelet.common.arrays import Floats
from firelet.common.clock import Clock
from firelet.common.places import Place
from firelet.common.units import System
from firelet.containment.resources import ResourceGroup
from firelet.landscape.found import Found
from firelet.landscape.values import Value
from firelet.meteorology.conditions import Conditions
from firelet.meteorology.variables import FIRE_WEATHER


@dataclass(frozen=True)
class Report:
    """What is known of the fire itself. None stands for whatever was not given."""

    hectares: float  # If nobody has sized the fire up, this is the least that it may have.
    is_sized: bool = True
    contained: float | None = None  # percent of the perimeter
    spread_rate: float | None = None  # of the head, in metres an hour
    length_to_breadth: float | None = None
    fuel_type: str | None = None  # as the user wrote it
    fuel: FuelType | None = None
    fire_type: str | None = None
    cause: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    aspect: float | None = None  # the way that the ground faces, in degrees from true north
    earlier: Sequence[tuple[float, float]] = ()  # the hours, below 0 and rising, and the hectares of earlier reports
    site: Mapping[str, float] = field(default_factory=dict)  # the inputs of fire behaviour that were stated
    fractions: Mapping[str, float] = field(default_factory=dict)  # as stated, those of them that look like fractions
    zone: str | None = None  # the name of the zone of its place, if its time was read by that
    covariates: Mapping[str, float | str | None] = field(default_factory=dict)  # by a calibration's names and units
    unused_covariates: Sequence[str] = ()

    @property
    def place(self) -> Place | None:
        """The fire's place, if it was given."""
        return None if self.latitude is None or self.longitude is None else Place(self.latitude, self.longitude)

    @property
    def uncontrolled(self) -> float:
        """The share of the perimeter that is not contained."""
        return 1 - (self.contained or 0.0) / 100


@dataclass(frozen=True, eq=False)
class Stakes:
    thresholds: list[float]  # in the request's unit
    losses: Floats  # the further loss on reaching each threshold
    has_thresholds: bool  # False if they are the defaults
    has_losses: bool
    values: Sequence[Value] = ()


@dataclass(frozen=True, eq=False)
class Incident:
    report: Report
    conditions: Conditions
    stakes: Stakes
    committed: list[ResourceGroup] | None  # None if the request lists none, which stands for the usual response
    clock: Clock
    horizon: float  # hours from the report
    system: System  # the units in which its user reads figures
    default_fuel: FuelType  # stands in for rates of production and for intensity, if the report names no fuel
    until: float  # the latest hour that is asked about, which is no earlier than the horizon
    lists_weather: bool = False
    reinforcement: float | None = None  # the hour at which the usual response takes over, if it is not the default's
    unattended_wait: float = 0.0  # the hours by which reinforcement is later if nobody has been to the fire
    age: float = 0.0  # the hours from the report until units leave
    is_monitored: bool = False  # whether the fire may be left with nobody on the ground
    spread_scatter: float | None = None  # the standard deviations of the logarithms, if the user stated them
    production_scatter: float | None = None
    found: Found | None = None  # what was looked up for it

    @property
    def observed_spread(self) -> float | None:
        """The rate of spread at the report. A rate in the weather for that time counts before the report's own."""
        in_weather = float(self.conditions.stated_spread[0])
        return self.report.spread_rate if math.isnan(in_weather) else in_weather

    @property
    def has_weather(self) -> bool:
        """Whether the temperature, the humidity or the wind at the report is known."""
        return any(self.conditions.now(name) is not None for name in FIRE_WEATHER)

    @property
    def is_timeless(self) -> bool:
        """Whether nothing tells of the time of day. Without a calibration, the case is then a textbook one."""
        return self.clock.start is None and not self.lists_weather

    def threshold_name(self, index: int) -> str:
        """Write a threshold with its unit."""
        return self.system.size.with_name(f"{self.stakes.thresholds[index]:,.6g}")
