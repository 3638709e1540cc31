"""A forecast file in a request."""

from typing import Annotated

import numpy as np
from pydantic import Field

from firelet.contract.fields import Request
from firelet.contract.measures import Latitude, Longitude, Measures
from firelet.contract.validation import invalid
from firelet.core.model import Floats
from firelet.front.indices import carry_ffmc
from firelet.records.forecasts.hourly import Hours
from firelet.records.forecasts.samples import Asking, Place

Ffmc = Annotated[float, Field(strict=True, ge=0, le=101)]


class ForecastOptions(Request):
    utc_offset: Annotated[float, Field(strict=True, ge=-12, le=14)] | None = None
    """Hours ahead of UTC, for a file whose times name no zone: -6 for Mountain Daylight Time."""
    latitude: Latitude | None = None
    """With `longitude`: picks the nearest of a file's places."""
    longitude: Longitude | None = None
    """Negative in the Americas."""
    ffmc: Ffmc | None = None
    """The Fine Fuel Moisture Code at the start of the file."""
    measures: Measures | None = None
    """Those of the result; metric by default. If given, also those of a plain table's columns that name no unit."""

    def asking(self, where: str = "", near: Place | None = None) -> Asking:
        return Asking(self.utc_offset, place(self.latitude, self.longitude, where) or near, self.measures)


def place(latitude: float | None, longitude: float | None, where: str) -> Place | None:
    if latitude is None and longitude is None:
        return None
    if latitude is None or longitude is None:
        raise invalid(f"{where}/{'latitude' if latitude is None else 'longitude'}", "is missing. Give both or neither.")
    return Place(latitude, longitude)


def moisture_codes(member: Hours, given: float | None, otherwise: float) -> Floats:
    """From the code `given` for an hour before the first, or else the file's own first code, or else `otherwise`."""
    steps = np.ones(len(member.seconds))
    rain = member.rain.copy()
    if given is None and member.first_ffmc is not None:
        given = member.first_ffmc
        steps[0] = rain[0] = 0.0
    start = otherwise if given is None else given
    return carry_ffmc(float(start), steps, member.temperature, member.relative_humidity, member.wind_speed, rain)
