"""Weather from the operator's source, against stand-ins on loopback."""

import csv
import io
import json
import threading
from datetime import UTC, datetime, timedelta

import pytest
from pydantic import ValidationError

import firelet
from firelet.errors import InvalidRequestError
from firelet.intake import providers
from firelet.settings import PROVIDERS, Settings
from tests.landscape.places import EXAMPLE, HERE, NOON, SMOKE, SPRUCE, WEATHER, away, open_meteo


def attack(**fire):
    return firelet.attack(fire=SPRUCE | fire, lookup=True)


def failure(result):
    """The text of the danger that says that the source failed, which must open the summary."""
    (advisory,) = (one for one in result.advisories if one.code == "lookup-failed")
    assert (advisory.severity, result.summary.startswith(advisory.text)) == ("danger", True)
    assert "sesame" not in result.model_dump_json()
    return advisory.text


def moved(name, provider):
    """A provider's own address, on loopback."""
    return f"http://{provider.host}/{PROVIDERS[name].split('/', 3)[3]}"


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("open-meteo", ["/v1/forecast?latitude=55.7071&longitude=-115.17&timezone=GMT&hourly="]),
        ("nws", ["/points/55.7071,-115.17", "/gridpoints/TFX/1,2"]),
        ("met-norway", ["/weatherapi/locationforecast/2.0/compact?lat=55.7071&lon=-115.17"]),
    ],
)
def test_each_provider_is_asked_by_its_rules(name, asked, provider, configure):
    configure(weather=moved(name, provider), weather_contact="duty@example.org")
    result = attack(latitude=55.70712345, longitude=-115.170001)
    assert [path[: len(start)] for (path, _), start in zip(provider.asked, asked, strict=True)] == asked
    assert {one["User-Agent"] for one in provider.headers} == {f"Firelet/{firelet.__version__} (duty@example.org)"}
    assert "temperature 25.4 °C, humidity 31%, wind 21 km/h" in result.understood
    assert [(one.field, one.source) for one in result.looked_up] == [("weather", f"Forecast from {provider.host}")]
    assert ("under a day before the fire" in " ".join(result.notes)) == (name != "open-meteo")


def test_each_provider_has_its_credit():
    credits = [providers.WeatherSource(address, Settings()).credit for address in PROVIDERS.values()]
    assert all(
        words in one for words, one in zip(("Open-Meteo", "National Weather", "MET Norway"), credits, strict=True)
    )


@pytest.mark.parametrize("text", ["openmeteo", "file:///x?{latitude}{longitude}", "http://{latitude}/{longitude}"])
def test_a_source_is_a_provider_or_an_address(text):
    with pytest.raises(ValidationError, match="open-meteo, nws, met-norway"):
        Settings(weather=text)


def test_a_place_and_a_time_get_the_answer_of_a_request_that_states_everything(provider, configure):
    configure(weather=provider.address, landscape=EXAMPLE / "landscape.toml")
    result = firelet.attack(fire=SMOKE, lookup=True)
    found = {one.field: one.value for one in result.looked_up if one.field not in ("weather", "values")}
    assert (found.keys(), len(result.values)) == ({"fuel_type", "slope", "aspect"}, 5)
    stated = firelet.attack(fire=SMOKE | found, weather={"file": open_meteo(HERE)})
    assert [one.probability for one in result.escape] == pytest.approx([one.probability for one in stated.escape])


def test_last_nights_rain_counts(provider, configure):
    configure(weather=provider.address)
    dry, provider.rain = attack(), 3.0
    assert attack(**away(5_000, 0)).behavior.spread_rate < dry.behavior.spread_rate / 3


def test_a_report_with_no_time_is_of_the_present(provider, configure):
    configure(weather=provider.address)
    provider.start = datetime.now(UTC).replace(minute=0)
    (stated,) = (one.value for one in attack(time=None).looked_up if one.field == "time")
    assert abs(datetime.fromisoformat(stated) - datetime.now(UTC)) < timedelta(minutes=5)


def test_nobody_is_asked_without_lookup_or_for_what_is_stated(provider, configure):
    with pytest.raises(InvalidRequestError, match="has set no FIRELET_WEATHER"):
        attack()
    configure(weather=provider.address)
    firelet.attack(fire=SPRUCE, calibration="general")
    firelet.attack(fire=SPRUCE, weather=WEATHER, lookup=True)
    assert provider.asked == []


def test_nearby_fires_share_a_forecast_which_is_checked_once_it_is_old(provider, configure):
    configure(weather=provider.address)
    first = attack()
    attack(**away(2_000, 0))
    assert len(provider.asked) == 1
    source = providers.weather_source()
    source._kept = [one._replace(expires=0) for one in source._kept]
    provider.trouble = lambda handler: "If-Modified-Since" in handler.headers and handler.reply(304)
    assert (attack().escape, len(provider.asked)) == (first.escape, 2)
    attack(**away(3_000, 0))
    assert len(provider.asked) == 3


def test_a_passing_500_is_tried_again(provider, configure):
    configure(weather=moved("nws", provider))
    provider.trouble = lambda handler: len(provider.asked) == 2 and handler.reply(500)
    assert ([one.field for one in attack().looked_up], len(provider.asked)) == (["weather"], 3)


def test_after_a_429_the_source_is_left_alone(provider, configure):
    configure(weather=provider.address)
    provider.trouble = lambda handler: handler.reply(429, **{"Retry-After": 120})
    assert "answers 429" in failure(attack())
    assert "asked for fewer requests" in failure(attack(**away(50_000, 0)))
    assert len(provider.asked) == 1


def encoded(body):
    return json.dumps(body).encode()


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (503, b"", "answers 503"),
        (400, encoded({"error": True, "reason": "The key sesame is wrong"}), "answers 400"),
        (302, b"", "Redirects are not followed"),
        (200, b"", "cannot be used"),
        (200, b"<html><body>Sign in</body></html>", "cannot be used"),
        (200, encoded(open_meteo(HERE))[:900], "cannot be used"),
        (200, encoded(open_meteo(away(400_000, 0))), "399 km away"),
        (200, encoded(open_meteo(HERE, start=NOON - timedelta(days=30))), "does not cover the fire's time"),
        (200, encoded({"properties": {"forecastGridData": None}}), "no forecast for this place"),
        (200, encoded({"properties": {"forecastGridData": "http://127.0.0.1:1/grid"}}), "names another host"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_reply_is_never_a_silent_default(status, body, words, provider, configure):
    configure(weather=provider.address)
    provider.trouble = lambda handler: handler.reply(status, body, Location="/elsewhere")
    assert words in failure(attack())


def test_a_source_that_is_down_or_slow_is_named(provider, configure, monkeypatch):
    configure(weather=provider.address)
    monkeypatch.setattr(providers, "PATIENCE", 0.3)
    answered = threading.Event()
    provider.trouble = lambda _: answered.wait(30)
    try:
        assert "no answer within 0.3 s" in failure(attack())
    finally:
        answered.set()
    assert "cannot be reached" in failure(attack())


def test_a_deployment_says_which_fire_has_no_forecast(provider, configure):
    configure(weather=provider.address, landscape=EXAMPLE / "landscape.toml")
    provider.trouble = lambda handler: "latitude=55.7071" not in handler.path and handler.reply(404)
    places = {"Road": HERE, "Near": away(800, 0), "Far": away(8_000, 180)}
    result = firelet.deployment(
        fires=[{"id": name, "fire": SMOKE | place} for name, place in places.items()],
        available=[{"id": "H1", "kind": "helitack", "base": HERE, "speed": 200}],
        lookup=True,
    )
    assert len(provider.asked) == 2
    assert result.summary.startswith("At Far: The weather could not be looked up.")
    assert [one.fire for one in result.looked_up if one.field == "weather"] == ["Road", "Near"]
    assert all(len(one.values) == 5 for one in result.assignments)


def test_records_are_completed_as_reports_are(provider, configure):
    configure(weather=provider.address, landscape=EXAMPLE / "landscape.toml")
    rows = [
        "name,size,latitude,longitude,updated,fuel_type",
        f"Open,1,55.7071,-115.1698,{NOON.isoformat()},",
        f"Stated,1,55.7071,-115.1698,{NOON.isoformat()},O1a",
        f"Outside,1,58,-115,{NOON.isoformat()},",
        f"Nowhere,1,,,{NOON.isoformat()},",
    ]
    result = firelet.incidents(records="\n".join(rows), lookup=True, threshold=[100], size="size", area="hectare")
    found = {(one.fire, one.field): one.value for one in result.looked_up}
    assert (found["1", "fuel_type"], found["2", "wind_speed"]) == ("M1/M2 (35 PC)", 21)
    assert not found.keys() & {("2", "fuel_type"), ("3", "fuel_type"), ("4", "wind_speed")}
    first, _, outside, nowhere = csv.DictReader(io.StringIO(result.records))
    assert "No raster of fuel covers this place" in outside["forecast_note"]
    assert "The record has no place" in nowhere["forecast_note"]
    own = {name: value for (fire, name), value in found.items() if fire == "1"}
    weather = {name: own.pop(name) for name in ("temperature", "relative_humidity", "wind_speed")}
    alone = firelet.attack(fire=SPRUCE | own, weather=weather, thresholds=[100])
    assert float(first["escape_100"]) == pytest.approx(alone.escape[0].probability, abs=0.01)
