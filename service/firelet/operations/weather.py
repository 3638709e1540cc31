"""`weather`: a forecast file as hours, with the fire-weather indices."""

import math
from collections.abc import Sequence
from functools import partial

from firelet.advisories.assumptions import on_forecast
from firelet.advisories.reports import FORECAST
from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.dates import spoken
from firelet.common.payloads import Json, Payload, Rows
from firelet.common.units import SYSTEMS, System
from firelet.common.work import Part, Work
from firelet.intake import uploads
from firelet.intake.forecasts import forecast_options
from firelet.meteorology.forecasts.headings import is_weather
from firelet.meteorology.forecasts.hourly import Hours, moisture_codes
from firelet.meteorology.forecasts.reading import MAX_FORECAST_BYTES, read_forecast
from firelet.meteorology.indices import STANDARD_FFMC, initial_spread_index
from firelet.meteorology.variables import HOURLY, VARIABLES
from firelet.operations.base import Group, Operation
from firelet.results.advisories import advised
from firelet.schemas.weather import WeatherRequest, WeatherResult


def _member(member: Hours, ffmc: float | None, system: System) -> Json:
    codes = moisture_codes(member, ffmc, STANDARD_FFMC)
    columns: dict[str, Floats] = {
        name: system.unit(VARIABLES[name].quantity).from_internal(getattr(member, name)) for name in HOURLY
    }
    columns |= {"ffmc": codes, "isi": initial_spread_index(member.wind_speed, codes)}
    times = [spoken(second, "%Y-%m-%dT%H:%M:%SZ") for second in member.seconds.tolist()]
    directions = [None if math.isnan(degrees) else degrees for degrees in member.wind_direction.round(9).tolist()]
    rows = zip(times, *(values.round(9).tolist() for values in columns.values()), directions, strict=True)
    names = ("time", *columns, "wind_direction")
    return {"name": member.name, "hours": [dict(zip(names, row, strict=True)) for row in rows]}


def _plan(request: WeatherRequest) -> Work[WeatherResult]:
    forecast = read_forecast(
        uploads.file_bytes(request.records), forecast_options(request), uploads.reading_of(request, is_weather)
    )
    measures = request.measures or "metric"
    advisories = FORECAST.apply(forecast)
    notes = [*(advisory.text for advisory in advisories), *on_forecast(forecast)]
    if request.ffmc is None and any(member.first_ffmc is not None for member in forecast.members):
        notes.append("The FFMC starts from the file's own first code. Its later codes are computed anew.")
    if request.ffmc is None and any(member.first_ffmc is None for member in forecast.members):
        notes.append(f"The FFMC starts from the standard {STANDARD_FFMC:g}, which shows for half a day. Give ffmc.")

    def finish(_: Sequence[Part]) -> WeatherResult:
        return WeatherResult(
            format=forecast.format,
            measures=measures,
            notes=notes,
            advisories=advised(advisories, ())["advisories"],
            members=[_member(member, request.ffmc, SYSTEMS[measures]) for member in forecast.members],
            accuracy={"method": "closed-form", "error": 0.0},
        )

    hours = sum(len(member.seconds) for member in forecast.members)
    return Work(costs.FILE + costs.WEATHER_HOUR * hours, 1e7 + 1_500 * hours, "Send fewer hours or members.", finish)


def _rows(result: Json) -> Rows:
    for member in result["members"]:
        yield from ({"member": member["name"]} | hour for hour in member["hours"])


WEATHER = Operation(
    name="weather",
    title="Read a weather forecast",
    group=Group.FILES,
    needs="a forecast file",
    neighbour="For a fire's prospects, give the same file to attack.",
    description=(
        "Takes a forecast as it was downloaded, and returns its hours with the Fine Fuel Moisture Code and the "
        "Initial Spread Index."
    ),
    request=WeatherRequest,
    result=WeatherResult,
    plan=_plan,
    table=_rows,
    chart="attacks.weather",
    example={
        "records": (
            "time,temperature (C),relative_humidity (%),wind_speed (km/h),rain (mm)\n"
            "2026-05-18T13:00-06:00,28,22,25,0\n2026-05-18T16:00-06:00,29,20,30,0\n"
            "2026-05-18T19:00-06:00,24,31,15,0\n2026-05-18T22:00-06:00,15,58,6,1.5\n"
        ),
        "ffmc": 91,
    },
    read_file=partial(uploads.read_request, WeatherRequest),
    encode=lambda _, result: Payload(result.model_dump_json().encode(), notes=result.notes),
    max_bytes=MAX_FORECAST_BYTES,
)
