"""The options with which a request has a forecast file read."""

from firelet.common.places import Place
from firelet.intake.validation import invalid
from firelet.meteorology.forecasts.samples import FIELD_OPTIONS, ForecastOptions
from firelet.schemas.weather import ForecastFields


def read_place(latitude: float | None, longitude: float | None, where: str) -> Place | None:
    if latitude is None and longitude is None:
        return None
    if latitude is None or longitude is None:
        missing = "latitude" if latitude is None else "longitude"
        raise invalid(f"{where}/{missing}", "is missing. Give both the latitude and the longitude, or neither.")
    return Place(latitude, longitude)


def forecast_options(fields: ForecastFields, where: str = "", fire_place: Place | None = None) -> ForecastOptions:
    place = read_place(fields.latitude, fields.longitude, where) or fire_place
    named = {key: name for key, option in FIELD_OPTIONS.items() if (name := getattr(fields, option))}
    return ForecastOptions(
        fields.utc_offset, place, fields.measures, named, fields.wind_unit, fields.wind_height, fields.station
    )
