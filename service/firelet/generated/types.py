"""The dicts that the operations take, and the results that they return."""
# Generated from the request models by scripts/generate. Do not edit.

import datetime
import pathlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from firelet.calibrations.documents import (
    Absence,
    Bin,
    Check,
    Coefficient,
    Covariate,
    Factor,
    FrontPart,
    HeldCheck,
    LevelPart,
    Rows,
    Scores,
    Tail,
    Term,
    Validation,
    Validity,
    YearCount,
)
from firelet.schemas.advisories import Advisory, Uncovered
from firelet.schemas.allocation import AllocationResult, PlannedStage, Valued
from firelet.schemas.attack import (
    AttackResult,
    Curves,
    ExplainedMember,
    Order,
    PricedOrder,
    TriggerPoint,
    UsualProspect,
    Worth,
)
from firelet.schemas.basing import BasingResult, OneMoreAtBase, Placement, ZoneResult
from firelet.schemas.calibration import CalibrationResult, FitAccuracy
from firelet.schemas.delay import Arrival, DelayResult
from firelet.schemas.deployment import Assignment, DeploymentResult, FollowingUnit, OneMore, Reserve, UnitMove
from firelet.schemas.dispatch import DispatchResult, Held, Sent
from firelet.schemas.distribution import DistributionResult
from firelet.schemas.escape import EscapeResult
from firelet.schemas.fields import Accuracy
from firelet.schemas.forecast import ForecastResult, Moment
from firelet.schemas.ignitions import IgnitionsResult
from firelet.schemas.incidents import IncidentsResult, Sources
from firelet.schemas.outcomes import (
    AttackMoment,
    FireBehavior,
    FireSize,
    FreeRun,
    GrowthSoFar,
    LaterOrder,
    LookedUp,
    Prospect,
    RegionalChances,
    Running,
    ValueChance,
    WorkingResource,
)
from firelet.schemas.outlooks import Escape, Law, Quantile, Spread
from firelet.schemas.phases import PhasesResult
from firelet.schemas.policy import FixedPlan, PolicyResult, Review, Rule, States
from firelet.schemas.removal import RemovalResult, Stay
from firelet.schemas.replay import ExpectedEscapes, ReplayedDay, ReplayResult, SeenEscapes, UnitHours, VariantResult
from firelet.schemas.scenario import Afterwards, Counts, Units
from firelet.schemas.simulate import Path, SampledEscape, SampledMoment, SampledSpread, SimulateResult
from firelet.schemas.sweep import SweepAxis, SweepResult
from firelet.schemas.weather import WeatherHour, WeatherMember, WeatherResult

__all__ = [
    "Absence",
    "Accuracy",
    "Advisory",
    "Afterwards",
    "AllocationResult",
    "AllocationStageDict",
    "Arrival",
    "Assignment",
    "AttackMoment",
    "AttackResult",
    "AvailableResourceDict",
    "BaseDict",
    "BasedUnitDict",
    "BasingResult",
    "Bin",
    "CalibrationResult",
    "CappedStageDict",
    "Check",
    "Coefficient",
    "CommittedResourceDict",
    "Counts",
    "Covariate",
    "Curves",
    "DelayResult",
    "DeploymentResult",
    "DispatchFireDict",
    "DispatchResult",
    "DistributionResult",
    "EarlierReportDict",
    "Escape",
    "EscapeResult",
    "ExpectedEscapes",
    "ExpectedStartsDict",
    "ExplainedMember",
    "Factor",
    "FireBehavior",
    "FireReportDict",
    "FireSize",
    "FitAccuracy",
    "FixedPlan",
    "FollowingUnit",
    "ForecastFileDict",
    "ForecastResult",
    "FreeRun",
    "FrontPart",
    "FuelMoistureDict",
    "GrowthSoFar",
    "Held",
    "HeldCheck",
    "HeldUnderDict",
    "IgnitionsResult",
    "IncidentsResult",
    "InitialDict",
    "JourneyDict",
    "LaterOrder",
    "Law",
    "LevelPart",
    "LookedUp",
    "Moment",
    "NamedBaseDict",
    "NamedFireDict",
    "NewFiresDict",
    "ObservationDict",
    "OneMore",
    "OneMoreAtBase",
    "OperationName",
    "Order",
    "Path",
    "PhasesResult",
    "Placement",
    "PlannedStage",
    "PolicyResult",
    "PricedOrder",
    "PricedStageDict",
    "Prospect",
    "Quantile",
    "RegionalChances",
    "RemovalResult",
    "ReplayResult",
    "ReplayedDay",
    "Reserve",
    "ResourceDict",
    "Review",
    "RosterUnitDict",
    "Rows",
    "Rule",
    "Running",
    "SampledEscape",
    "SampledMoment",
    "SampledSpread",
    "ScatterRequestDict",
    "Scores",
    "SeenEscapes",
    "Sent",
    "SimulateResult",
    "Sources",
    "Spread",
    "StageDict",
    "StartZoneDict",
    "States",
    "Stay",
    "SweepAxis",
    "SweepAxisDict",
    "SweepResult",
    "Tail",
    "Term",
    "TriggerPoint",
    "TypicalWeatherDict",
    "Uncovered",
    "UnitDict",
    "UnitHours",
    "UnitMove",
    "Units",
    "UnitsDict",
    "UsualProspect",
    "Validation",
    "Validity",
    "ValueAtRiskDict",
    "ValueChance",
    "Valued",
    "VariantDict",
    "VariantResult",
    "WeatherHour",
    "WeatherMember",
    "WeatherResult",
    "WorkingResource",
    "Worth",
    "YearCount",
    "ZoneResult",
]
OperationName: TypeAlias = Literal[
    "attack",
    "deployment",
    "basing",
    "weather",
    "forecast",
    "distribution",
    "escape",
    "simulate",
    "allocation",
    "phases",
    "sweep",
    "removal",
    "delay",
    "ignitions",
    "policy",
    "dispatch",
    "incidents",
    "calibration",
    "replay",
]


class EarlierReportDict(TypedDict):
    time: float | str | datetime.datetime
    """When the fire had this size: a negative number of hours from the present report, or a time by the clock."""
    size: float
    """The size that was reported then, in hectares or acres."""


class FuelMoistureDict(TypedDict):
    """The moisture of each class of fuel, in percent of its dry weight."""

    dead_1h: NotRequired[float | None]
    """The moisture of fine dead fuel, in percent. By default it follows from the temperature and the humidity."""
    dead_10h: NotRequired[float | None]
    """The moisture of 10-hour dead fuel, in percent. By default it is one point above that of 1-hour fuel."""
    dead_100h: NotRequired[float | None]
    """The moisture of 100-hour dead fuel, in percent. By default it is one point above that of 10-hour fuel."""
    live_herbaceous: NotRequired[float | None]
    """The moisture of live grass and herbs, in percent. By default it is 60, at which two thirds are cured."""
    live_woody: NotRequired[float | None]
    """The moisture of the leaves and twigs of live shrubs, in percent. By default it is 90."""


class FireReportDict(TypedDict):
    size: float | Literal["unknown"]
    """The size of the fire, in hectares or acres, or "unknown" for a new start that nobody has sized up. Such a fire
    has the sizes that fires like it have when they are first seen.
    """
    time: NotRequired[str | datetime.datetime | None]
    """When the fire had that size, in ISO 8601 with its time zone. All hours in the request count from this time."""
    earlier: NotRequired[Sequence[EarlierReportDict]]
    """Earlier reports of this fire. Its growth since then, against the resources on scene, informs the forecast."""
    contained: NotRequired[float | None]
    """The percentage of the perimeter that is controlled. By default it is 0."""
    spread_rate: NotRequired[float | None]
    """The observed rate of spread of the head, in m/min or chains/h. This is not the speed of the wind. It tells
    whether the fire is running, and a run starts at this rate. In a textbook case, which has no time, no list of
    weather and no calibration, it is the median rate for good.
    """
    length_to_breadth: NotRequired[float | None]
    """How many times as long as it is wide the fire is. By default that is 2, or with a rate of your own the wind's."""
    fuel_type: NotRequired[str | None]
    """The fuel: a Canadian type such as C2, a US model such as 5 or GR2, or a name such as "black spruce" or "sage"."""
    fire_type: NotRequired[str | None]
    """How the fire is burning: Ground, Surface or Crown. It tells whether the fire is running, and how far."""
    cause: NotRequired[str | None]
    """What started the fire, such as Lightning or Human."""
    latitude: NotRequired[float | None]
    """The latitude of the fire, in degrees north."""
    longitude: NotRequired[float | None]
    """The longitude of the fire, in degrees east. It is negative in the Americas."""
    slope: NotRequired[float | None]
    """The slope of the ground in percent. By default the ground is level."""
    aspect: NotRequired[float | None]
    """The way that the ground faces, in degrees from true north. Without this and a `wind_direction`, the wind is
    taken to blow upslope.
    """
    ffmc: NotRequired[float | None]
    """The Fine Fuel Moisture Code now. By default it is that of fuel which has dried out in the first weather given."""
    buildup_index: NotRequired[float | None]
    """The Buildup Index, for the Canadian forest and slash types. By default it is 60."""
    curing: NotRequired[float | None]
    """The percentage of the grass that is cured, for O1a and O1b. By default it is the season's, or else 85."""
    percent_conifer: NotRequired[float | None]
    """The percentage of conifer in the stand, for the Canadian types M1 and M2. By default it is 50."""
    percent_dead_fir: NotRequired[float | None]
    """The percentage of dead balsam fir in the stand, for the Canadian types M3 and M4. By default it is 35."""
    foliar_moisture: NotRequired[float | None]
    """The moisture of conifer needles in percent. By default it is the season's, or else 100."""
    moisture: NotRequired[FuelMoistureDict | None]
    """The moisture of dead and live fuel, for the US models."""
    wind_adjustment: NotRequired[float | None]
    """The midflame wind divided by `wind_speed`, for the US models. By default it follows from the fuel's depth, or
    from the shelter of timber. From 0.3 on, no canopy is assumed.
    """
    covariates: NotRequired[Mapping[str, float | str | None]]
    """Anything else that the calibration uses, by its names and in its own units. Null is the same as leaving one
    out. The text "blank" says that the fire's record had the field, and left it empty.
    """
    monitor: NotRequired[bool]
    """Whether the fire is only being watched, so that an order may leave it with nobody on the ground."""


class ObservationDict(TypedDict):
    time: NotRequired[float | str | datetime.datetime | None]
    """The time from which this weather holds, until that of the next entry. Each entry of a list needs one."""
    temperature: NotRequired[float | None]
    """The air temperature, in °C or °F."""
    relative_humidity: NotRequired[float | None]
    """The relative humidity, in percent."""
    wind_speed: NotRequired[float | None]
    """The speed of the wind in the open at a height of 10 m, in km/h or mph."""
    gust: NotRequired[float | None]
    """The highest gust, in km/h or mph. The wind is taken to be at least this divided by 1.6."""
    wind_direction: NotRequired[float | None]
    """The direction from which the wind blows, in degrees. It tells which way the fire heads."""
    rain: NotRequired[float | None]
    """The rain that has fallen since the entry before, in mm or inches."""
    spread_rate: NotRequired[float | None]
    """Your own figure for the head's rate of spread from this time on, in m/min or chains/h."""


class ForecastFileDict(TypedDict):
    file: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path
    """The forecast as it was downloaded. Give its JSON as it is, its text, or its bytes as a `data:` URI."""
    utc_offset: NotRequired[float | None]
    """How many hours the file's times are ahead of UTC, if they name no zone. Mountain Daylight Time is -6. By
    default they are read by the clocks at the file's own place, or else at the fire's.
    """
    station: NotRequired[str | None]
    """The code or the name of the station to read, in a table that has several."""
    latitude: NotRequired[float | None]
    """The latitude of the fire. With `longitude`, it picks the nearest place from a file that has several."""
    longitude: NotRequired[float | None]
    """The longitude of the fire, in degrees east. It is negative in the Americas."""
    ffmc: NotRequired[float | None]
    """The Fine Fuel Moisture Code at the start of the file."""
    measures: NotRequired[Literal["metric", "us"] | None]
    """The units of the result, which are metric by default. If given, they also apply to columns that name no unit."""
    time_field: NotRequired[str | None]
    """The column of times, in a table whose names are not recognised."""
    temperature_field: NotRequired[str | None]
    """The column of air temperatures."""
    humidity_field: NotRequired[str | None]
    """The column of relative humidities, in percent."""
    wind_field: NotRequired[str | None]
    """The column of wind speeds."""
    rain_field: NotRequired[str | None]
    """The column of rain. It holds what fell since the row before, unless its name shows a total or a period."""
    wind_unit: NotRequired[Literal["km/h", "m/s", "mph", "knots"] | None]
    """The unit of a table's wind speeds, if their column names none. It counts before `measures`."""
    wind_height: NotRequired[Literal["10m", "20ft"] | None]
    """The height of the file's wind. By default it is 10 m, unless the file shows that it is 20 ft, as at a RAWS."""
    encoding: NotRequired[str | None]
    """The file's code page, if it is neither Unicode nor Windows-1252."""
    layer: NotRequired[str | None]
    """Which sheet of a workbook to read."""


class BaseDict(TypedDict):
    latitude: float
    """The latitude of the base, in degrees north."""
    longitude: float
    """The longitude of the base, in degrees east. It is negative in the Americas."""


class CommittedResourceDict(TypedDict):
    id: str
    """The name by which the result refers to this resource, such as its call sign."""
    kind: NotRequired[str | None]
    """A kind of resource from the catalogue at `/v1/resources`, such as `helitack`."""
    production: NotRequired[float | None]
    """The fireline that one builds, in m/h or chains/h. It replaces the rate of the `kind`, and is needed without
    one.
    """
    count: NotRequired[int]
    """How many such resources there are."""
    duration: NotRequired[float | None]
    """The hours from its arrival until it leaves for good. By default crews are relieved, and aircraft fly daily."""
    intensity_limit: NotRequired[float | None]
    """The fireline intensity past which it builds no line, in kW/m or Btu/ft/s. By default it is that of the `kind`."""
    night: NotRequired[bool | None]
    """Whether it may fly in the dark. By default no aircraft does, and no crew is flown in."""
    base: NotRequired[BaseDict | None]
    """Where it sets out from. It travels in a straight line to any fire at which it has no stated `arrival`."""
    speed: NotRequired[float | None]
    """How fast it travels from its `base`, or from one fire to another, in km/h or mph."""
    getaway: NotRequired[float]
    """The hours until it is under way."""
    trip: NotRequired[float | None]
    """Its usual hours to a fire, from when it is told to go. They count where it or the fire has no place."""
    arrival: NotRequired[float | str | datetime.datetime]
    """When it starts work, in hours or as a time. A negative number of hours means that it has been on scene since.
    If it is left out, it follows from the `base` or the `trip`. With neither, the resource is there now.
    """


class ValueAtRiskDict(TypedDict):
    id: str
    """The name by which the result refers to this value, such as that of a town."""
    latitude: float
    """The latitude of the value, in degrees north."""
    longitude: float
    """The longitude of the value, in degrees east. It is negative in the Americas."""
    loss: NotRequired[float]
    """The loss if the fire reaches it, in the same money as the costs. With 0, it gets a chance and sways no order."""


class ScatterRequestDict(TypedDict):
    spread: NotRequired[float | None]
    """How uncertain the rate of spread is, as the standard deviation of its logarithm. With an observed
    `spread_rate` and no calibration, it makes that rate the median, as in a textbook case, where the default is
    0.75. Otherwise it replaces the calibration's scatter in how far a run goes.
    """
    production: NotRequired[float | None]
    """How uncertain the rate of line production is, in the same terms. By default it is 0.5 for listed resources,
    and the calibration's for the usual response.
    """


class AvailableResourceDict(TypedDict):
    id: str
    """The name by which the result refers to this resource, such as its call sign."""
    kind: NotRequired[str | None]
    """A kind of resource from the catalogue at `/v1/resources`, such as `helitack`."""
    production: NotRequired[float | None]
    """The fireline that one builds, in m/h or chains/h. It replaces the rate of the `kind`, and is needed without
    one.
    """
    count: NotRequired[int]
    """How many such resources there are."""
    duration: NotRequired[float | None]
    """The hours from its arrival until it leaves for good. By default crews are relieved, and aircraft fly daily."""
    intensity_limit: NotRequired[float | None]
    """The fireline intensity past which it builds no line, in kW/m or Btu/ft/s. By default it is that of the `kind`."""
    night: NotRequired[bool | None]
    """Whether it may fly in the dark. By default no aircraft does, and no crew is flown in."""
    base: NotRequired[BaseDict | None]
    """Where it sets out from. It travels in a straight line to any fire at which it has no stated `arrival`."""
    speed: NotRequired[float | None]
    """How fast it travels from its `base`, or from one fire to another, in km/h or mph."""
    getaway: NotRequired[float]
    """The hours until it is under way."""
    trip: NotRequired[float | None]
    """Its usual hours to a fire, from when it is told to go. They count where it or the fire has no place."""
    arrival: NotRequired[float | str | datetime.datetime]
    """When it starts work, in hours or as a time. A negative number of hours means that it has been on scene since.
    If it is left out, it follows from the `base` or the `trip`. With neither, the resource is there now.
    """
    cost: NotRequired[float]
    """The cost of sending one, in the same money as the `losses`."""


class NamedFireDict(TypedDict):
    fire: FireReportDict
    """The fire as it was reported."""
    id: str
    """The name by which `arrival` and the result refer to this fire."""
    weather: NotRequired[ObservationDict | Sequence[ObservationDict] | ForecastFileDict | None]
    """The weather at the fire: one observation, a list of observations with their times, or a forecast file."""
    resources: NotRequired[Sequence[CommittedResourceDict] | None]
    """The resources that are at the fire or on their way. An empty list means that there are none. If it is left
    out, the fire gets its calibration's usual response.
    """
    reinforcement: NotRequired[float | str | datetime.datetime | None]
    """When the usual response takes over from the listed resources: hours, a time, or "never". In `attack` the
    default is three hours after the first ground resource arrives, and never without one. In `deployment` it is
    the first 08:00 that is at least six hours from now, or 18 hours for a fire that gives no time. If there are
    no more crews than fires, it is a day later at a fire that nobody has been to.
    """
    thresholds: NotRequired[float | Iterable[float] | None]
    """The sizes that matter, in hectares or acres. By default they are twice and ten times the present size."""
    losses: NotRequired[float | Iterable[float] | None]
    """The further loss if the fire reaches each threshold, in the same money as the costs. By default each is 1."""
    values: NotRequired[Sequence[ValueAtRiskDict] | None]
    """What is at stake round the fire. The expected loss of these adds to that of `losses`. With `lookup`, the
    default is the operator's layer. An empty list means that there are none.
    """
    monitor: NotRequired[bool]
    """The same as `fire.monitor`: whether an order may leave the fire with nobody on the ground."""
    metadata: NotRequired[Mapping[str, Any] | None]
    """Whatever a program wants kept with the fire on a board. Firelet does not read it."""


class JourneyDict(TypedDict):
    """How a unit came to be at its fire. A board's events write this."""

    to: str
    """The id of the fire. The journey is ignored unless this is the unit's `at`."""
    left: str | datetime.datetime
    """When it was sent."""
    due: str | datetime.datetime
    """When it should start work. For one that cannot fly in the dark, that may be the next sunrise."""
    arrived: NotRequired[str | datetime.datetime | None]
    """When it was heard to be on scene. Until then its work is counted from when it was `due`."""
    origin: NotRequired[BaseDict | None]
    """Where it set out from. If it is moved on its way, it turns where it is by then."""
    until: NotRequired[str | datetime.datetime | None]
    """When its `duration` ends, if that began at an earlier fire."""
    mops_up: NotRequired[bool]
    """Whether it is the crew that stays for the hours of `mop_up`, now that its fire is held."""
    part_of: NotRequired[str | None]
    """The id of the unit that it was split from, which it rejoins when it is released."""


class UnitDict(TypedDict):
    id: str
    """The name by which the result refers to this resource, such as its call sign."""
    kind: NotRequired[str | None]
    """A kind of resource from the catalogue at `/v1/resources`, such as `helitack`."""
    production: NotRequired[float | None]
    """The fireline that one builds, in m/h or chains/h. It replaces the rate of the `kind`, and is needed without
    one.
    """
    count: NotRequired[int]
    """How many such resources there are."""
    duration: NotRequired[float | None]
    """The hours from its arrival until it leaves for good. By default crews are relieved, and aircraft fly daily."""
    intensity_limit: NotRequired[float | None]
    """The fireline intensity past which it builds no line, in kW/m or Btu/ft/s. By default it is that of the `kind`."""
    night: NotRequired[bool | None]
    """Whether it may fly in the dark. By default no aircraft does, and no crew is flown in."""
    base: NotRequired[BaseDict | None]
    """Where it sets out from. It travels in a straight line to any fire at which it has no stated `arrival`."""
    speed: NotRequired[float | None]
    """How fast it travels from its `base`, or from one fire to another, in km/h or mph."""
    getaway: NotRequired[float]
    """The hours until it is under way."""
    trip: NotRequired[float | None]
    """Its usual hours to a fire, from when it is told to go. They count where it or the fire has no place."""
    cost: NotRequired[float]
    """The cost of sending one, in the same money as the `losses`."""
    arrival: NotRequired[Mapping[str, float | str | datetime.datetime] | None]
    """When it could start work at each fire, by the fire's id: hours from that fire's report, or a time. Without a
    `speed` or a `trip`, it cannot go to a fire that is not listed.
    """
    trips: NotRequired[Mapping[str, float] | None]
    """Its hours from its base to single fires, by the fire's id. Unlike `arrival`, they count from when it leaves."""
    at: NotRequired[str | None]
    """The id of the fire that it is working at or bound for. It stays there at no further cost, unless it is moved."""
    journey: NotRequired[JourneyDict | None]
    """When it was sent to that fire and when it came. With this, `base` is its home, and not where it is now."""
    move_cost: NotRequired[float | None]
    """The cost of moving one to another fire. It is moved only if that saves more. By default it is the `cost`."""
    pin: NotRequired[str | None]
    """The id of a fire to which this unit must go first, with its whole `count`. A crew may go on from there."""


class ExpectedStartsDict(TypedDict):
    count: float
    """How many new fires are expected, on average. There may be more or fewer."""
    fire: FireReportDict
    """A typical one, as it would be reported."""
    within: NotRequired[float]
    """The hours over which they are expected. Each is taken to start halfway through, unless `fire` has a `time`."""
    until: NotRequired[float | str | datetime.datetime | None]
    """When they are no longer expected, as a time or in hours from now. Their `count` runs down evenly to that. It
    is the whole count until `within` hours before this.
    """
    weather: NotRequired[ObservationDict | Sequence[ObservationDict] | ForecastFileDict | None]
    """The weather at such a fire."""
    thresholds: NotRequired[float | Iterable[float] | None]
    """The sizes that matter for such a fire, in hectares or acres."""
    losses: NotRequired[float | Iterable[float] | None]
    """The further loss if such a fire reaches each threshold."""
    arrival: NotRequired[float]
    """The hours that a unit takes from any base to such a fire."""


class NamedBaseDict(TypedDict):
    latitude: float
    """The latitude of the base, in degrees north."""
    longitude: float
    """The longitude of the base, in degrees east. It is negative in the Americas."""
    id: str
    """The name by which units and the result refer to this base."""
    capacity: NotRequired[int | None]
    """How many units may wait here. By default there is no limit."""


class BasedUnitDict(TypedDict):
    id: str
    """The name by which the result refers to this resource, such as its call sign."""
    home: str
    """The id of the base where it is, and stays at no cost. This takes the place of any `base`."""
    kind: NotRequired[str | None]
    """A kind of resource from the catalogue at `/v1/resources`, such as `helitack`."""
    production: NotRequired[float | None]
    """The fireline that one builds, in m/h or chains/h. It replaces the rate of the `kind`, and is needed without
    one.
    """
    count: NotRequired[int]
    """How many such resources there are."""
    duration: NotRequired[float | None]
    """The hours from its arrival until it leaves for good. By default crews are relieved, and aircraft fly daily."""
    intensity_limit: NotRequired[float | None]
    """The fireline intensity past which it builds no line, in kW/m or Btu/ft/s. By default it is that of the `kind`."""
    night: NotRequired[bool | None]
    """Whether it may fly in the dark. By default no aircraft does, and no crew is flown in."""
    base: NotRequired[BaseDict | None]
    """Where it sets out from. It travels in a straight line to any fire at which it has no stated `arrival`."""
    speed: NotRequired[float | None]
    """How fast it travels from its `base`, or from one fire to another, in km/h or mph."""
    getaway: NotRequired[float]
    """The hours until it is under way."""
    trip: NotRequired[float | None]
    """Its usual hours to a fire, from when it is told to go. They count where it or the fire has no place."""
    cost: NotRequired[float]
    """The cost of sending one to a fire, in the same money as the `losses`."""
    move_cost: NotRequired[float]
    """The cost of moving one to another base, which is nothing by default. `replay` moves none, and does not use it."""
    bases: NotRequired[Sequence[str] | None]
    """The ids of the only bases at which it may wait. If its `home` is not among them, it must move."""


class StartZoneDict(TypedDict):
    id: str
    """The name by which the result refers to this zone."""
    latitude: float
    """The latitude of its middle, in degrees north."""
    longitude: float
    """The longitude of its middle, in degrees east. It is negative in the Americas."""
    count: float
    """The mean number of starts."""
    radius: NotRequired[float]
    """How far from there a fire may start, in km or miles. Every place within that is as likely."""
    within: NotRequired[float]
    """The hours over which they are spread, with the typical fire's time in the middle."""
    fire: NotRequired[FireReportDict]
    """A typical start. By default nobody has sized it up, and it has the place of the zone and the request's `time`."""
    weather: NotRequired[ObservationDict | Sequence[ObservationDict] | ForecastFileDict | None]
    """The weather at that start. By default it is the request's."""
    thresholds: NotRequired[float | Iterable[float] | None]
    """The sizes that matter here. By default they are the request's, or else as in `attack`."""
    losses: NotRequired[float | Iterable[float] | None]
    """The further loss on reaching each."""


class UnitsDict(TypedDict):
    """The units of every size, time and `gamma` (area per time), in the request and in the result."""

    area: NotRequired[Literal["acre", "hectare", "km2"] | None]
    """The unit of every size. It must be given together with `firelet_area`."""
    firelet_area: NotRequired[float | None]
    """The area of one firelet, the equal patch that the model counts, in the unit given by `area`."""
    time: NotRequired[Literal["minute", "hour", "day"] | None]
    """The unit of every time. It must be given together with `firelet_lifetime`."""
    firelet_lifetime: NotRequired[float | None]
    """How long one firelet burns on average, in the unit given by `time`."""


class InitialDict(TypedDict):
    """The state of the fire now. Give either `active`, or `footprint` together with `active_share`."""

    active: NotRequired[float | None]
    """The active size, which is the area that is burning."""
    footprint: NotRequired[float | None]
    """The area that has burned or is burning. By default, it equals `active`."""
    active_share: NotRequired[float | None]
    """The probability that each firelet of the footprint is still burning, independently of the others."""


class StageDict(TypedDict):
    beta: float | Iterable[float]
    """The spread: how many others a burning firelet lights in one lifetime. Above 1 a fire tends to grow, and below
    1 to die down. A list gives one value for each member of a weather ensemble.
    """
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float]
    """The rate of suppression: the area that crews put out per unit of time."""


class AllocationStageDict(TypedDict):
    beta: float | Iterable[float]
    """The spread: how many others a burning firelet lights in one lifetime. Above 1 a fire tends to grow, and below
    1 to die down. A list gives one value for each member of a weather ensemble.
    """
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float | None]
    """The rate of suppression. Leave it out to have it chosen."""
    price: NotRequired[float]
    """The price of suppression in this stage. The stage costs price × gamma × duration."""
    options: NotRequired[Iterable[float] | None]
    """The rates allowed in this stage, in place of the request's `options`."""
    gamma_max: NotRequired[float | None]
    """The highest rate in this stage."""
    duration_max: NotRequired[float | None]
    """The longest that suppression may stay. Give it on the last stage, in place of `duration`, to have the time of
    removal chosen too.
    """


class CappedStageDict(TypedDict):
    beta: float | Iterable[float]
    """The spread: how many others a burning firelet lights in one lifetime. Above 1 a fire tends to grow, and below
    1 to die down. A list gives one value for each member of a weather ensemble.
    """
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float | None]
    """The rate of suppression. Leave it out to have it chosen."""
    price: NotRequired[float]
    """The price of suppression in this stage. The stage costs price × gamma × duration."""
    options: NotRequired[Iterable[float] | None]
    """The rates allowed in this stage, in place of the request's `options`."""
    gamma_max: NotRequired[float | None]
    """The highest rate in this stage."""


class SweepAxisDict(TypedDict):
    path: str
    """The number to vary, as a JSON Pointer to a stage's `duration`, `beta` or `gamma`, to a field of `initial`, or
    to `/threshold`.
    """
    values: Iterable[float]
    """The values to try for that number."""


class PricedStageDict(TypedDict):
    beta: float | Iterable[float]
    """The spread: how many others a burning firelet lights in one lifetime. Above 1 a fire tends to grow, and below
    1 to die down. A list gives one value for each member of a weather ensemble.
    """
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float | None]
    """The rate of suppression. Leave it out to have it chosen."""
    price: NotRequired[float]
    """The price of suppression in this stage. The stage costs price × gamma × duration."""
    options: NotRequired[Iterable[float] | None]
    """The rates allowed in this stage, in place of the request's `options`."""


class DispatchFireDict(TypedDict):
    id: str
    """A name of your choice, by which `arrival` and the result refer to this fire."""
    initial: InitialDict
    """The state of the fire now."""
    schedule: Sequence[StageDict]
    """The stages of the fire's weather, with any suppression that it already has."""
    threshold: NotRequired[float | None]
    """The footprint at which the fire counts as escaped. Give either this or `thresholds`."""
    loss: NotRequired[float]
    """What an escape of this fire would cost."""
    thresholds: NotRequired[float | Iterable[float] | None]
    """Several footprints that each bring a loss, so that a fire which has passed the first is still fought."""
    losses: NotRequired[float | Iterable[float] | None]
    """The additional loss on reaching each of the `thresholds`. By default, each costs `loss`."""


class ResourceDict(TypedDict):
    id: str
    """A name of your choice, by which the result refers to this resource."""
    gamma: float
    """The rate of suppression that each resource adds to a fire."""
    arrival: Mapping[str, float]
    """The travel time to each fire, keyed by the fire's id. The resource cannot go to a fire that is not listed."""
    count: NotRequired[int]
    """How many identical resources of this kind are available."""
    duration: NotRequired[float | None]
    """How long the resource works after it arrives. By default, it stays until the fire is out."""
    cost: NotRequired[float]
    """The cost of sending one resource, in the same unit as the losses. Holding it back costs nothing."""


class NewFiresDict(TypedDict):
    """Fires that may yet start, each as one firelet at beta 1.

    They share the resources that are held back, and each resource works for its `duration`.
    """

    expected_ignitions: float
    """The expected number of new fires. The actual number is taken to follow a Poisson distribution."""
    threshold: float
    """The footprint (the area burned or burning) at which a fire counts as escaped."""
    loss: NotRequired[float]
    """What an escape of one new fire would cost."""


class HeldUnderDict(TypedDict):
    size: float
    """A size, in the unit `area`."""
    share: float
    """The share of all fires that end under that size, such as 0.95. It is from 0.01 to 0.9999."""


class TypicalWeatherDict(TypedDict):
    temperature: NotRequired[float | None]
    """The air temperature, in °C or °F."""
    relative_humidity: NotRequired[float | None]
    """The relative humidity, in percent."""
    wind_speed: NotRequired[float | None]
    """The speed of the wind in the open at a height of 10 m, in km/h or mph."""


class RosterUnitDict(TypedDict):
    id: str
    """The name by which the result refers to this resource, such as its call sign."""
    kind: NotRequired[str | None]
    """A kind of resource from the catalogue at `/v1/resources`, such as `helitack`."""
    production: NotRequired[float | None]
    """The fireline that one builds, in m/h or chains/h. It replaces the rate of the `kind`, and is needed without
    one.
    """
    count: NotRequired[int]
    """How many such resources there are."""
    duration: NotRequired[float | None]
    """The hours from its arrival until it leaves for good. By default crews are relieved, and aircraft fly daily."""
    intensity_limit: NotRequired[float | None]
    """The fireline intensity past which it builds no line, in kW/m or Btu/ft/s. By default it is that of the `kind`."""
    night: NotRequired[bool | None]
    """Whether it may fly in the dark. By default no aircraft does, and no crew is flown in."""
    base: NotRequired[BaseDict | None]
    """Where it sets out from. It travels in a straight line to any fire at which it has no stated `arrival`."""
    speed: NotRequired[float | None]
    """How fast it travels from its `base`, or from one fire to another, in km/h or mph."""
    getaway: NotRequired[float]
    """The hours until it is under way."""
    trip: NotRequired[float | None]
    """Its usual hours to a fire, from when it is told to go. They count where it or the fire has no place."""
    cost: NotRequired[float]
    """The cost of sending one to a fire, in the same money as the `losses`."""
    move_cost: NotRequired[float]
    """The cost of moving one to another base, which is nothing by default. `replay` moves none, and does not use it."""


class VariantDict(TypedDict):
    id: str
    """The name by which the result refers to this roster and rule."""
    available: Sequence[RosterUnitDict]
    """The units, each with a `base` and a `speed`, or with a usual `trip`."""
    rule: NotRequired[Literal["nearest", "best-value"]]
    """How units are sent. With `nearest`, each fire gets the nearest free crew, in the order of report. With `best-
    value`, crews and aircraft go where they save most, for as long as each saves more than it costs.
    """
