"""Invented forecasts, each in the shape of a service's."""

import json
import math
from datetime import UTC, datetime, timedelta

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import firelet
from firelet.cli import main
from firelet.client import Client
from firelet.errors import FireletError
from tests.feeds.test_hostile import damage

START = datetime(2026, 7, 13, 18, tzinfo=UTC)
# Hours from the start, °C, %, km/h, and the mm that fell in the hour before.
HOURS = [(0, 25, 30, 18, 0), (1, 25, 28, 36, 2), (2, 20, 40, 9, 2), (3, 15, 60, 9, 0)]


def at(hour, form="%Y-%m-%dT%H:%M:%SZ", offset=0):
    return (START + timedelta(hours=hour + offset)).strftime(form)


def lines(header, row):
    return "\n".join([header, *(row(*hour) for hour in HOURS)])


def layer(unit, *entries):
    return {
        "uom": f"wmoUnit:{unit}",
        "values": [{"validTime": f"{at(h)}/{span}", "value": v} for h, span, v in entries],
    }


def open_meteo(*endings, **more):
    hourly = {"time": [at(h, "%Y-%m-%dT%H:%M", 2) for h, *_ in HOURS]}
    units = {}
    for ending in endings:
        for name, unit, values in (
            ("temperature_2m", "°F", [t * 1.8 + 32 for _, t, *_ in HOURS]),
            ("relativehumidity_2m", "%", [hour[2] for hour in HOURS]),
            ("windspeed_10m", "m/s", [hour[3] / 3.6 for hour in HOURS]),
            ("precipitation", "mm", [hour[4] for hour in HOURS]),
        ):
            hourly[name + ending] = values
            units[name + ending] = unit
    return {"latitude": 50, "longitude": 10, "utc_offset_seconds": 7200, "hourly_units": units, "hourly": hourly} | more


def met_step(h, t, r, w, _):
    rain = {"next_1_hours": {"details": {"precipitation_amount": HOURS[h + 1][4]}}} if h < 3 else {}
    details = {"air_temperature": t, "relative_humidity": r, "wind_speed": w / 3.6}
    return {
        "time": at(h),
        "data": {"instant": {"details": details}, "next_6_hours": {"details": {"precipitation_amount": 9}}, **rain},
    }


FILES = {
    "nws-grid": {
        "properties": {
            "temperature": layer("degC", (0, "PT2H", 25), (2, "PT1H", 20), (3, "PT1H", 15)),
            "relativeHumidity": layer("percent", *((h, "PT1H", r) for h, _, r, *_ in HOURS)),
            "windSpeed": layer("km_h-1", (0, "PT1H", 18), (1, "PT1H", 36), (2, "P1DT16H", 9)),
            "quantitativePrecipitation": layer("mm", (0, "PT2H", 4), (2, "PT6H", 0)),
        }
    },
    "nws-hourly": {
        "properties": {
            "periods": [
                {
                    "startTime": at(h, "%Y-%m-%dT%H:%M:%S-05:00", -5),
                    "temperature": t * 1.8 + 32,
                    "temperatureUnit": "F",
                    "relativeHumidity": {"unitCode": "wmoUnit:percent", "value": r},
                    "windSpeed": f"2 to {w / 1.609344:.7f} mph",
                }
                for h, t, r, w, _ in HOURS
            ]
        }
    },
    "open-meteo": open_meteo(""),
    "open-meteo csv": "latitude,longitude,utc_offset_seconds\n50,10,3600\n\n"
    "time,temperature_2m (°C)\n2026-07-13T19:15,4\n\n"
    + lines(
        "time,temperature_2m (°C),relative_humidity_2m (%),precipitation_probability (%),rain (mm),wind_speed_10m "
        "(km/h)",
        lambda h, t, r, w, p: f"{at(h, '%Y-%m-%dT%H:%M', 1)},{t},{r},77,{p},{w}",
    ),
    "met-norway": {
        "properties": {
            "meta": {
                "units": {
                    "air_temperature": "celsius",
                    "relative_humidity": "%",
                    "wind_speed": "m/s",
                    "precipitation_amount": "mm",
                }
            },
            "timeseries": [met_step(*hour) for hour in HOURS],
        }
    },
    "prometheus": lines(
        "HOURLY,HOUR,TEMP,RH,WD,WS,PRECIP",
        lambda h, t, r, w, p: f"{at(h, '%d/%m/%Y, %H', -6)}, {t}, {r}, 200, {w}, {p}",
    ),
    "spotwx": lines(
        "DATETIME,DATE,TIME,TMP,RH,WS,WD,APCP",
        lambda h, t, r, w, p: f"{at(h, '%Y/%m/%d %H:%M,%Y/%m/%d,%H:%M', -6)},{t},{r},{w},074,{1 + min(2 * h, 4)}",
    ),
    "firestarr": lines(
        "Scenario,Date,PREC,TEMP,RH,WS,WD,FFMC",
        lambda h, t, r, w, p: f"0,{at(h, '%Y-%m-%d %H:%M:%S', -6)},{p},{t},{r},{w},8,400",
    ),
    "fems": lines(
        "StationName,DateTime,ObservationType,Temperature(F),RelativeHumidity(%),Precipitation(in),WindSpeed(mph)",
        lambda h, t, r, w, p: f"A,{at(h)},O,{t * 1.8 + 32},{r},{p / 25.4},{w / 1.609344 / 1.15}",
    ),
    "table": "Station 4\n\n"
    + lines(
        "Date;Time;Temp °C;RH;wind_ms;Rain [mm]",
        lambda h, t, r, w, p: (
            f"{at(h, '%d.%m.%Y;%H:%M', -6)};{t};{r};{w / 3.6};{p}".replace("2.5", "2,5")
            .replace("5.0", "5")
            .replace("10.0", "10")
        ),
    ),
    "table with a row of units": lines(
        "time,temp,rh,wind,rain\n,C,%,km/h,mm", lambda h, t, r, w, p: f"{at(h)},{t},{r},{w},{p}"
    ),
}
HEADER = "time,temperature (C),relative_humidity,wind_speed (km/h)"


def table(*rows):
    return "\n".join([HEADER, *(",".join(map(str, (at(hour), *values))) for hour, *values in rows)])


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_hours(name):
    found = firelet.weather(records=FILES[name], utc_offset=-6)
    assert found.format == name.split()[0]
    (member,) = found.members
    assert [hour.time for hour in member.hours] == [at(h) for h, *_ in HOURS]
    for hour, (_, *values, rain) in zip(member.hours, HOURS, strict=True):
        expected = [*values, 0 if name == "nws-hourly" else rain]
        assert [hour.temperature, hour.relative_humidity, hour.wind_speed, hour.rain] == pytest.approx(expected)


def test_the_codes_are_those_that_natural_resources_canada_publishes():
    """Its standard hourly outputs for Petawawa on 9 June 2007: fuel that dries at 18:00, and takes up dew at 22:00."""
    for rows, start, codes, indices in (
        ([(0, 23.29, 36.35, 4.15), (1, 23.15, 34.61, 3.504)], 82.793, [84.7139, 86.2198], [2.495, 2.977]),
        ([(0, 12.27, 94.4, 2.153), (1, 10.81, 98.8, 2.282)], 85.4343, [83.6359, 81.6217], [1.9525, 1.5268]),
    ):
        hours = firelet.weather(records=table(*rows), ffmc=start).members[0].hours
        assert [hour.ffmc for hour in hours] == pytest.approx(codes, abs=2e-4)
        assert [hour.isi for hour in hours] == pytest.approx(indices, abs=2e-4)


def test_the_canopy_takes_the_first_half_millimetre_of_rain():
    def code(rain):
        text = table((0, 15, 80, 5, rain)).replace(HEADER, HEADER + ",rain (mm)")
        return firelet.weather(records=text).members[0].hours[0].ffmc

    assert code(0) == code(0.5) > code(0.7) > code(5)


def test_members_places_and_measures():
    file = open_meteo("", "_member01_gem", "_member02_gem")
    file["hourly"]["windspeed_10m_member02_gem"] = [None] * 4
    found = firelet.weather(
        records=[open_meteo(""), file | {"latitude": 40}], latitude=40.1, longitude=10, measures="us"
    )
    assert [member.name for member in found.members] == ["control", "member01_gem"]
    assert found.members[0].hours[0].temperature == 77
    assert "'member02_gem' lack a variable" in " ".join(found.notes)


def test_a_short_gap_is_filled_with_a_note():
    found = firelet.weather(records=table((0, 10, 50, 5), (1, "", 50, 5), (4, 18, 50, 5)))
    assert [hour.temperature for hour in found.members[0].hours] == [10, 12, 14, 16, 18]
    assert "straight line" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (FILES["prometheus"], "utc_offset"),
        (table((0, 20, 30, 5)).replace(" (km/h)", ""), "'wind_speed' has no unit"),
        (table((0, 20, 30, 5)).replace("km/h", "Bft"), "not a known unit"),
        (table((0, 20, "", 5)), "no relative_humidity"),
        (table((0, 20, 130, 5)), "relative_humidity at 2026-07-13 18:00 UTC is 130"),
        (table((0, 20, 30, -999)), "impossible"),
        (table((0, 20, 0.3, 5)), "in percent"),
        (table((0, 20, 30, 5), (12, 20, 30, 5)), "gap of 12 hours"),
        (table((0, 20, 30, 5), (0, 21, 30, 5)), "two values"),
        ([open_meteo(""), open_meteo("")], "2 places"),
        ({"error": True, "reason": "Bad latitude"}, "Bad latitude"),
        ({"properties": {"periods": [{"startTime": None}]}}, "no temperature"),
    ],
)
def test_what_is_missing_or_impossible_is_refused_by_name(file, words):
    with pytest.raises(FireletError, match=words):
        firelet.weather(records=file)


def attack(weather, time=None, **more):
    fire = {"size": 2, "spread_rate": 2, "time": time or at(0)}
    return firelet.attack(fire=fire, weather=weather, resources=[{"id": "a", "production": 300}], **more)


def test_attack_takes_a_file_as_it_takes_a_list():
    names = ("time", "temperature", "relative_humidity", "wind_speed", "rain")
    listed = attack([dict(zip(names, hour, strict=True)) for hour in HOURS])
    filed = attack({"file": FILES["met-norway"]})
    assert filed.loss == pytest.approx(listed.loss, abs=1e-4)
    assert "last values hold" in " ".join(filed.notes)
    assert attack({"file": open_meteo("", "_member01", "_member02")}).loss == pytest.approx(filed.loss, abs=4e-3)
    with pytest.raises(FireletError, match=r"does not cover fire\.time"):
        attack({"file": FILES["met-norway"]}, at(24))


def test_an_early_end_repeats_the_last_day():
    def days(count):
        return {
            "file": table(
                *((hour, 20, 40, round(10 + 8 * math.cos(hour % 24 * math.pi / 12))) for hour in range(24 * count + 1))
            )
        }

    short, whole = attack(days(1)), attack(days(3))
    assert short.curves.wind_speed == whole.curves.wind_speed
    assert "last 24 hours are repeated" in " ".join(short.notes)


def test_the_users_own_spread_rates_and_no_bound_on_the_weathers():
    own = attack([{"time": 0, "spread_rate": 2}, {"time": 2, "spread_rate": 0}], times=[4])
    assert (own.curves.spread_rate[1][0], own.curves.spread_rate[1][-1]) == (2, 0)
    gale = attack(
        [{"time": 0, "temperature": 25, "relative_humidity": 25, "wind_speed": 0}, {"time": 1, "wind_speed": 90}]
    )
    calm = attack([{"time": 0, "temperature": 25, "relative_humidity": 25, "wind_speed": 0}])
    assert gale.if_it_runs[2].distance > 5 * calm.if_it_runs[2].distance


def test_a_forecast_file_from_the_command_and_the_client(server, tmp_path):
    request = {"fire": {"size": 2, "spread_rate": 2, "time": at(0)}, "resources": [{"id": "a", "production": 300}]}
    path = tmp_path / "forecast.txt"
    path.write_text(FILES["prometheus"], encoding="utf-16")
    expected = attack({"file": path, "utc_offset": -6}).loss
    stated = json.dumps(request | {"weather": {"utc_offset": -6}})
    assert (
        json.loads(CliRunner().invoke(main, ["run", "attack", "-", "--weather", str(path)], stated).stdout)["loss"]
        == expected
    )
    with Client(server.url) as client:
        assert (
            client.wait(client.submit("attack", **request, weather={"file": path, "utc_offset": -6})).loss == expected
        )


@settings(max_examples=800)
@given(st.data())
def test_a_damaged_forecast_gives_hours_or_a_clear_error(data):
    file = FILES[data.draw(st.sampled_from(sorted(FILES)))]
    body = damage(data.draw, (file if isinstance(file, str) else json.dumps(file)).encode())
    try:
        outcome = firelet.weather(records=body, utc_offset=0).model_dump_json()
    except FireletError as error:
        outcome = error.detail if 400 <= error.status < 500 else ""
    assert outcome.encode()
