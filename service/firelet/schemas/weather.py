"""The request and the result of `weather`, and the options of any forecast file."""

from typing import Annotated, Literal

from pydantic import Field

from firelet.common.units import Measures
from firelet.schemas.advisories import Advisory
from firelet.schemas.fields import FieldName, Latitude, Longitude, Reply, Request, Result
from firelet.schemas.uploads import FileRequest

Ffmc = Annotated[float, Field(strict=True, ge=0, le=101)]


class ForecastFields(Request):
    utc_offset: Annotated[float, Field(strict=True, ge=-12, le=14)] | None = None
    """How many hours the file's times are ahead of UTC, if they name no zone. Mountain Daylight Time is -6.

    By default they are read by the clocks at the file's own place, or else at the fire's.
    """
    station: Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)] | None = None
    """The code or the name of the station to read, in a table that has several."""
    latitude: Latitude | None = None
    """The latitude of the fire. With `longitude`, it picks the nearest place from a file that has several."""
    longitude: Longitude | None = None
    """The longitude of the fire, in degrees east. It is negative in the Americas."""
    ffmc: Ffmc | None = None
    """The Fine Fuel Moisture Code at the start of the file."""
    measures: Measures | None = None
    """The units of the result, which are metric by default. If given, they also apply to columns that name no unit."""
    time_field: FieldName | None = None
    """The column of times, in a table whose names are not recognised."""
    temperature_field: FieldName | None = None
    """The column of air temperatures."""
    humidity_field: FieldName | None = None
    """The column of relative humidities, in percent."""
    wind_field: FieldName | None = None
    """The column of wind speeds."""
    rain_field: FieldName | None = None
    """The column of rain. It holds what fell since the row before, unless its name shows a total or a period."""
    wind_unit: Literal["km/h", "m/s", "mph", "knots"] | None = None
    """The unit of a table's wind speeds, if their column names none. It counts before `measures`."""
    wind_height: Literal["10m", "20ft"] | None = None
    """The height of the file's wind. By default it is 10 m, unless the file shows that it is 20 ft, as at a RAWS."""


class WeatherRequest(ForecastFields, FileRequest):
    pass


class WeatherHour(Reply):
    time: str
    """The time of this hour, in UTC."""
    temperature: float
    """The air temperature, in °C or °F."""
    relative_humidity: float
    """The relative humidity, in percent."""
    wind_speed: float
    """The speed of the wind at 10 m, in km/h or mph."""
    rain: float
    """The rain that fell in the hour before, in mm or inches."""
    ffmc: float
    """The hourly Fine Fuel Moisture Code."""
    isi: float
    """The Initial Spread Index."""
    wind_direction: float | None = None
    """Where the wind blows from, in degrees clockwise from north. It is null in a calm, or if the file does not say."""


class WeatherMember(Reply):
    name: str
    """The name that the file gives this member of the forecast."""
    hours: list[WeatherHour]
    """The weather of every hour from the file's first to its last."""


class WeatherResult(Result):
    format: str
    """The source or format that the file was recognised as."""
    measures: Measures
    """The units of the values: metric or us."""
    notes: list[str]
    """What was assumed or filled in while the file was read."""
    advisories: list[Advisory] = Field(default_factory=list)
    """Those of the notes that say where the reading may be wrong, each with a code and a severity."""
    members: list[WeatherMember]
    """The members of the forecast. There is one, unless the file is an ensemble."""
