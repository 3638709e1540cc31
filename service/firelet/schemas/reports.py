"""What a duty officer states: a fire, its weather and the resources."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PrivateAttr,
    SerializationInfo,
    Tag,
    field_serializer,
)

from firelet.behavior.inputs import INPUTS
from firelet.common.units import Measures
from firelet.schemas.calibration import CalibrationChoice
from firelet.schemas.fields import (
    LISTED,
    WHOLE,
    Amount,
    FieldName,
    Flag,
    Instant,
    Latitude,
    Longitude,
    LookingUp,
    Number,
    Positive,
    Records,
    Request,
    When,
)
from firelet.schemas.weather import Ffmc, ForecastFields

UNKNOWN_SIZE = "unknown"
MAX_RESOURCES = 200
MAX_STEPS = 20
MAX_EARLIER = 50
MAX_VALUES = 1_000
MAX_INTENSITY = 1e6
Label: TypeAlias = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]
Percent: TypeAlias = Annotated[float, Field(strict=True, ge=0, le=100)]
Thresholds: TypeAlias = Annotated[list[Positive], LISTED, Field(min_length=1, max_length=MAX_STEPS)]
Losses: TypeAlias = Annotated[list[Amount], LISTED, Field(max_length=MAX_STEPS)]
Hours: TypeAlias = Annotated[float, Field(strict=True, ge=0, le=720)]
Deviation: TypeAlias = Annotated[float, Field(strict=True, ge=0, le=3)]


def _input(name: str) -> Any:
    return Field(None, strict=True, ge=INPUTS[name].lowest, le=INPUTS[name].highest)


class FuelMoisture(Request):
    """The moisture of each class of fuel, in percent of its dry weight."""

    dead_1h: float | None = _input("dead_1h")
    """The moisture of fine dead fuel, in percent. By default it follows from the temperature and the humidity."""
    dead_10h: float | None = _input("dead_10h")
    """The moisture of 10-hour dead fuel, in percent. By default it is one point above that of 1-hour fuel."""
    dead_100h: float | None = _input("dead_100h")
    """The moisture of 100-hour dead fuel, in percent. By default it is one point above that of 10-hour fuel."""
    live_herbaceous: float | None = _input("live_herbaceous")
    """The moisture of live grass and herbs, in percent. By default it is 60, at which two thirds are cured."""
    live_woody: float | None = _input("live_woody")
    """The moisture of the leaves and twigs of live shrubs, in percent. By default it is 90."""


class EarlierReport(Request):
    time: When
    """When the fire had this size: a negative number of hours from the present report, or a time by the clock."""
    size: Positive
    """The size that was reported then, in hectares or acres."""


def _size_form(value: Any) -> str:
    return "[many]" if isinstance(value, str) and value.strip().lower() == UNKNOWN_SIZE else "[one]"


Size: TypeAlias = Annotated[
    Annotated[Positive, Tag("[one]")]
    | Annotated[Literal["unknown"], BeforeValidator(lambda _: UNKNOWN_SIZE), Tag("[many]")],
    Discriminator(_size_form),
]


class FireReport(Request):
    size: Size
    """The size of the fire, in hectares or acres, or "unknown" for a new start that nobody has sized up.

    Such a fire has the sizes that fires like it have when they are first seen.
    """
    time: Instant | None = None
    """When the fire had that size, in ISO 8601 with its time zone. All hours in the request count from this time."""
    earlier: list[EarlierReport] = Field(default_factory=list, max_length=MAX_EARLIER)
    """Earlier reports of this fire. Its growth since then, against the resources on scene, informs the forecast."""
    contained: Percent | None = None
    """The percentage of the perimeter that is controlled. By default it is 0."""
    spread_rate: Amount | None = None
    """The observed rate of spread of the head, in m/min or chains/h. This is not the speed of the wind.

    It tells whether the fire is running, and a run starts at this rate. In a textbook case, which has no time, no list
    of weather and no calibration, it is the median rate for good.
    """
    length_to_breadth: Annotated[float, Field(strict=True, ge=1, le=20)] | None = None
    """How many times as long as it is wide the fire is. By default that is 2, or with a rate of your own the wind's."""
    fuel_type: Label | None = None
    """The fuel: a Canadian type such as C2, a US model such as 5 or GR2, or a name such as "black spruce" or "sage"."""
    fire_type: Label | None = None
    """How the fire is burning: Ground, Surface or Crown. It tells whether the fire is running, and how far."""
    cause: Label | None = None
    """What started the fire, such as Lightning or Human."""
    latitude: Latitude | None = None
    """The latitude of the fire, in degrees north."""
    longitude: Longitude | None = None
    """The longitude of the fire, in degrees east. It is negative in the Americas."""
    slope: float | None = _input("slope")
    """The slope of the ground in percent. By default the ground is level."""
    aspect: Annotated[float, Field(strict=True, ge=0, le=360)] | None = None
    """The way that the ground faces, in degrees from true north.

    Without this and a `wind_direction`, the wind is taken to blow upslope.
    """
    ffmc: Ffmc | None = None
    """The Fine Fuel Moisture Code now. By default it is that of fuel which has dried out in the first weather given."""
    buildup_index: float | None = _input("buildup_index")
    """The Buildup Index, for the Canadian forest and slash types. By default it is 60."""
    curing: float | None = _input("curing")
    """The percentage of the grass that is cured, for O1a and O1b. By default it is the season's, or else 85."""
    percent_conifer: float | None = _input("percent_conifer")
    """The percentage of conifer in the stand, for the Canadian types M1 and M2. By default it is 50."""
    percent_dead_fir: float | None = _input("percent_dead_fir")
    """The percentage of dead balsam fir in the stand, for the Canadian types M3 and M4. By default it is 35."""
    foliar_moisture: float | None = _input("foliar_moisture")
    """The moisture of conifer needles in percent. By default it is the season's, or else 100."""
    moisture: FuelMoisture | None = None
    """The moisture of dead and live fuel, for the US models."""
    wind_adjustment: float | None = _input("wind_adjustment")
    """The midflame wind divided by `wind_speed`, for the US models.

    By default it follows from the fuel's depth, or from the shelter of timber. From 0.3 on, no canopy is assumed.
    """
    covariates: dict[FieldName, Number | FieldName | None] = Field(default_factory=dict, max_length=60)
    """Anything else that the calibration uses, by its names and in its own units.

    Null is the same as leaving one out. The text "blank" says that the fire's record had the field, and left it empty.
    """
    monitor: Flag = False
    """Whether the fire is only being watched, so that an order may leave it with nobody on the ground."""


class Observation(Request):
    time: When | None = None
    """The time from which this weather holds, until that of the next entry. Each entry of a list needs one."""
    temperature: Number | None = None
    """The air temperature, in °C or °F."""
    relative_humidity: Percent | None = None
    """The relative humidity, in percent."""
    wind_speed: Amount | None = None
    """The speed of the wind in the open at a height of 10 m, in km/h or mph."""
    gust: Amount | None = None
    """The highest gust, in km/h or mph. The wind is taken to be at least this divided by 1.6."""
    wind_direction: Annotated[float, Field(strict=True, ge=0, le=360)] | None = None
    """The direction from which the wind blows, in degrees. It tells which way the fire heads."""
    rain: Amount | None = None
    """The rain that has fallen since the entry before, in mm or inches."""
    spread_rate: Amount | None = None
    """Your own figure for the head's rate of spread from this time on, in m/min or chains/h."""


def _is_file(file: Any) -> Any:
    if not isinstance(file, str | bytes | Path | dict | list):
        raise ValueError("it must be the forecast's JSON, its text or a data: URI")
    return file


class ForecastFile(ForecastFields):
    file: Annotated[Records, AfterValidator(_is_file)]
    """The forecast as it was downloaded. Give its JSON as it is, its text, or its bytes as a `data:` URI."""
    encoding: FieldName | None = None
    """The file's code page, if it is neither Unicode nor Windows-1252."""
    layer: FieldName | None = None
    """Which sheet of a workbook to read."""

    @field_serializer("file")
    def _as_digest(self, file: Any, info: SerializationInfo) -> Any:
        """A file can be large, and in many forms, so a fingerprint passes the function that hashes it."""
        return info.context(file) if info.context else file


def _weather_form(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "[many]"
    return "[file]" if (isinstance(value, Mapping) and "file" in value) or isinstance(value, ForecastFile) else "[one]"


Weather: TypeAlias = Annotated[
    Annotated[Observation, Tag("[one]")]
    | Annotated[list[Observation], Field(min_length=1, max_length=2_000), Tag("[many]")]
    | Annotated[ForecastFile, Tag("[file]")],
    Discriminator(_weather_form),
]


class ScatterRequest(Request):
    spread: Deviation | None = None
    """How uncertain the rate of spread is, as the standard deviation of its logarithm.

    With an observed `spread_rate` and no calibration, it makes that rate the median, as in a textbook case, where the
    default is 0.75. Otherwise it replaces the calibration's scatter in how far a run goes.
    """
    production: Deviation | None = None
    """How uncertain the rate of line production is, in the same terms.

    By default it is 0.5 for listed resources, and the calibration's for the usual response.
    """


class BaseResource(Request):
    id: Label
    """The name by which the result refers to this resource, such as its call sign."""
    kind: Label | None = None
    """A kind of resource from the catalogue at `/v1/resources`, such as `helitack`."""
    production: Amount | None = None
    """The fireline that one builds, in m/h or chains/h.

    It replaces the rate of the `kind`, and is needed without one.
    """
    count: Annotated[int, Field(ge=0, le=1_000), WHOLE] = 1
    """How many such resources there are."""
    duration: Amount | None = None
    """The hours from its arrival until it leaves for good. By default crews are relieved, and aircraft fly daily."""
    intensity_limit: Annotated[float, Field(strict=True, ge=1, le=MAX_INTENSITY)] | None = None
    """The fireline intensity past which it builds no line, in kW/m or Btu/ft/s. By default it is that of the `kind`."""
    night: Flag | None = None
    """Whether it may fly in the dark. By default no aircraft does, and no crew is flown in."""


class Base(Request):
    latitude: Latitude
    """The latitude of the base, in degrees north."""
    longitude: Longitude
    """The longitude of the base, in degrees east. It is negative in the Americas."""


class TravellingResource(BaseResource):
    base: Base | None = None
    """Where it sets out from. It travels in a straight line to any fire at which it has no stated `arrival`."""
    speed: Positive | None = None
    """How fast it travels from its `base`, or from one fire to another, in km/h or mph."""
    getaway: Amount = 0.0
    """The hours until it is under way."""
    trip: Hours | None = None
    """Its usual hours to a fire, from when it is told to go. They count where it or the fire has no place."""


class CommittedResource(TravellingResource):
    arrival: When = 0.0
    """When it starts work, in hours or as a time. A negative number of hours means that it has been on scene since.

    If it is left out, it follows from the `base` or the `trip`. With neither, the resource is there now.
    """


class AvailableResource(CommittedResource):
    cost: Amount = 0.0
    """The cost of sending one, in the same money as the `losses`."""


class ValueAtRisk(Request):
    id: Label
    """The name by which the result refers to this value, such as that of a town."""
    latitude: Latitude
    """The latitude of the value, in degrees north."""
    longitude: Longitude
    """The longitude of the value, in degrees east. It is negative in the Americas."""
    loss: Amount = 0.0
    """The loss if the fire reaches it, in the same money as the costs. With 0, it gets a chance and sways no order."""


class IncidentRequest(Request):
    _found: Any = PrivateAttr(None)  # what was looked up for this fire

    fire: FireReport
    """The fire as it was reported."""
    weather: Weather | None = None
    """The weather at the fire: one observation, a list of observations with their times, or a forecast file."""
    resources: list[CommittedResource] | None = Field(None, max_length=MAX_RESOURCES)
    """The resources that are at the fire or on their way.

    An empty list means that there are none. If it is left out, the fire gets its calibration's usual response.
    """
    reinforcement: When | None = None
    """When the usual response takes over from the listed resources: hours, a time, or "never".

    In `attack` the default is three hours after the first ground resource arrives, and never without one. In
    `deployment` it is the first 08:00 that is at least six hours from now, or 18 hours for a fire that gives no time.
    If there are no more crews than fires, it is a day later at a fire that nobody has been to.
    """
    thresholds: Thresholds | None = None
    """The sizes that matter, in hectares or acres. By default they are twice and ten times the present size."""
    losses: Losses | None = None
    """The further loss if the fire reaches each threshold, in the same money as the costs. By default each is 1."""
    values: list[ValueAtRisk] | None = Field(None, max_length=MAX_VALUES, fail_fast=True)
    """What is at stake round the fire. The expected loss of these adds to that of `losses`.

    With `lookup`, the default is the operator's layer. An empty list means that there are none.
    """
    monitor: Flag = False
    """The same as `fire.monitor`: whether an order may leave the fire with nobody on the ground."""


class ContainmentOptions(LookingUp):
    measures: Measures = "metric"
    """The units of the request and of the result.

    Metric is ha, m/min, m/h, °C, km/h, mm and kW/m. US is acres, chains/h, °F, mph, inches and Btu/ft/s.
    """
    calibration: CalibrationChoice | None = None
    """The name or the document of a calibration, which tells how such fires have spread in a region.

    Without it a fire gets `general`, unless it is a textbook case with a `spread_rate` of its own.
    """
    scatter: ScatterRequest | None = None
    """How uncertain the rates of spread and of line production are. Give 0 for both to take them as known."""
    horizon: When = 72.0
    """How far ahead the risk is counted, in hours or as a time."""
    time: Instant | None = None
    """When units leave. By default, travel counts from each fire's own time.

    Stated hours of `arrival` count from this too, if they would otherwise be before it.
    """
