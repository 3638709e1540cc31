"""One forecast, written in many spellings of time, zone and unit, gives the same hours or a refusal."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import firelet
from firelet.errors import FireletError

# Whether the abbreviation of each place has a meaning that prevails.
PLACES = {
    "America/Denver": True, "America/St_Johns": True, "America/Regina": True, "Australia/Adelaide": True,
    "Europe/Lisbon": True, "Asia/Kolkata": False, "Pacific/Auckland": True,
}  # fmt: skip
DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%d.%m.%Y",
    "%m/%d/%y",
    "%d-%b-%y",
    "%d %B %Y",
    "%a %b %d %Y",
    "%a %d/%m/%Y",
    "%Y%m%d",
]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S%p", "%H%M", "%Hh%M"]
WHOLE = ["%Y-%m-%dT%H:%M:%S.000", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y-%m-%d %H.%M", "%H:%M %d/%m/%Y"]
TEMPERATURES = {"C": (1, 0), "°C": (1, 0), "degF": (1.8, 32), "Fahrenheit": (1.8, 32), "K": (1, 273.15)}
WINDS = {"km/h": 1, "kph": 1, "m/s": 3.6, "mph": 1.609344, "Miles/hour": 1.609344, "kt": 1.852}
RAINS = {"mm": 1, "cm": 10, "in": 25.4, "Inches": 25.4}


def zone_spellings(moment):
    digits = f"{moment:%z}"
    colon = f"{digits[:3]}:{digits[3:]}"
    short = f"{int(digits[:3]):+}" + (f":{digits[3:]}" if digits[3:] != "00" else "")
    named = [f"{moment:%Z}"] if PLACES[moment.tzinfo.key] else []
    return [digits, colon, f"GMT{digits}", f"UTC{colon}", f"UTC{short}", f"GMT {short}", moment.tzinfo.key, *named]


def time_columns(rng, moments):
    """Return the columns of times, and the options that the user must give with them."""
    local = [moment.astimezone(ZoneInfo(rng.choice(list(PLACES)))) for moment in moments[:1]]
    local = [moment.astimezone(local[0].tzinfo) for moment in moments]
    zone = rng.choice(zone_spellings(local[0]))
    offset = local[0].utcoffset() / timedelta(hours=1)
    date, clock = rng.choice(DATES), rng.choice(CLOCKS)
    form = rng.choice([f"{date} {clock}", f"{date} {clock}", rng.choice(WHOLE[2:] if local[0].minute else WHOLE)])

    def written(pattern, times=local):
        return [time.strftime(pattern) for time in times]

    misleading = rng.choice([{}, {"utc_offset": 3}])  # The file's own zone counts before this.
    return rng.choice(
        [
            ({"time": written(form)}, {"utc_offset": offset}),
            ({"time": written(f"{form} {zone}")}, misleading),
            ({"time": written("%a %b %d %Y %H:%M:%S GMT%z (Some Daylight Time)")}, misleading),
            ({f"Date/Time ({zone})": written(form)}, misleading),
            ({"datetime": written(form), "Time zone": [zone] * len(local)}, misleading),
            ({"Date": written(date), "Time": written(clock)}, {"utc_offset": offset}),
            ({"Date": written(date), "Time": written(f"{clock} {zone}")}, misleading),
            ({"Date": written(date), f"Hour ({zone})": written(clock)}, misleading),
            ({"time_local": written(form), "time_utc": written("%Y-%m-%d %H:%M", moments)}, misleading),
            (
                {"date": written(date), "time": written(clock)}
                | {"UTC date": written("%Y-%m-%d", moments), "UTC time": written(clock, moments)},
                misleading,
            ),
            (
                {"year": written("%Y"), "month": written("%m"), "day": written("%d"), "hour": written(clock)},
                {"utc_offset": offset},
            ),
            *(
                ({"timestamp": [int(m.timestamp()) * scale for m in moments]}, misleading)
                for scale in (1, 10**3, 10**9)
            ),
        ]
    )


def value_columns(rng, weather):
    """Return the columns of values, and the units that stand in a row under the header."""
    temperature, wind, rain = (rng.choice(list(units)) for units in (TEMPERATURES, WINDS, RAINS))
    scale, shift = TEMPERATURES[temperature]
    is_total = rng.random() < 0.3
    amounts = [sum(row[3] for row in weather[: i + 1]) + 40 if is_total else row[3] for i, row in enumerate(weather)]
    columns, units = {}, {}
    for names, unit, values in [
        (["temperature", "Air Temp.", "HOURLY_TEMPERATURE"], temperature, [row[0] * scale + shift for row in weather]),
        (["rh", "Rel Hum", "relativeHumidity"], "%", [row[1] for row in weather]),
        (["wind", "Wind Spd", "wind_speed_10m"], wind, [row[2] / WINDS[wind] for row in weather]),
        (
            ["APCP", "precip_accum"] if is_total else ["rain", "Precip. Amount", "rain_1h"],
            rain,
            [a / RAINS[rain] for a in amounts],
        ),
    ]:
        name, cells = rng.choice(names), [f"{value:.8f}" for value in values]
        where = rng.choice(["{} ({})", "{} [{}]", "{}_{}", "cells", "row", "column"])
        if where == "cells":
            cells = [f"{cell} {unit}" for cell in cells]
        elif where == "row":
            units[name] = unit
        elif where == "column":
            columns[f"{name}_unit"] = [unit] * len(cells)
        else:
            name = where.format(name, unit)
        columns[name] = cells
    return columns, units


def test_every_spelling_gives_the_same_hours_or_a_refusal():
    rng = random.Random(26071413)
    refusals = []
    for _ in range(600):
        start = datetime(2025, rng.choice([1, 2, 6, 7, 8, 12]), rng.randint(1, 27), rng.randrange(24), tzinfo=UTC)
        moments = [start + timedelta(hours=hour) for hour in range(rng.choice([3, 14]))]
        weather = [
            (rng.randint(-5, 40), rng.randint(8, 99), rng.randint(0, 60), rng.choice([0, 3]) if i % 4 else 0)
            for i in range(len(moments))
        ]
        times, options = time_columns(rng, moments)
        values, units = value_columns(rng, weather)
        columns = times | values
        names = rng.sample(list(columns), len(columns))
        rows = list(zip(*(columns[name] for name in names), strict=True))[:: rng.choice([1, -1])]
        text = io.StringIO()
        unit_row = [[units.get(name, "") for name in names]] if units else []
        csv.writer(text, delimiter=rng.choice(",;\t")).writerows([names, *unit_row, *rows])
        try:
            hours = firelet.weather(records=text.getvalue(), **options).members[0].hours
        except FireletError as error:
            refusals.append(f"{error.detail}\n{text.getvalue()[:300]}")
            continue
        assert [datetime.fromisoformat(hour.time) for hour in hours] == moments, text.getvalue()
        read = [
            value for hour in hours for value in (hour.temperature, hour.relative_humidity, hour.wind_speed, hour.rain)
        ]
        assert read == pytest.approx([value for row in weather for value in row], abs=1e-6), text.getvalue()
    # Only a single day such as 03/04/2025 has two readings.
    assert [refusal for refusal in refusals if "may be first or second" not in refusal] == []
    assert 0 < len(refusals) < 60


@pytest.mark.parametrize(
    "text",
    [
        "rain,rh,hour,year,month,day,temp,wind\nmm,%,,,,,C,km/h\n0,9,22,2025,7,3,30,9\n0,94,23,2025,7,3,30,9\n",
        "date,time,rh,temp (C),wind (km/h)\n2025-07-03,1830 -03:30,9,30,9\n2025-07-03,1930 -03:30,94,30,9\n",
    ],
    ids=["a row of units", "a clock with an offset"],
)
def test_times_are_found_beside_cells_that_look_like_them(text):
    hours = firelet.weather(records=text, utc_offset=0).members[0].hours
    assert [datetime.fromisoformat(hour.time).astimezone(UTC).isoformat()[:13] for hour in hours] == [
        "2025-07-03T22",
        "2025-07-03T23",
    ]
