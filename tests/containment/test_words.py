"""What a result of `attack` says, and what it refuses."""

import pytest

import firelet
from firelet.errors import InvalidRequestError
from tests.containment.cases import CREW, HOT_MAY_DAY, OWN_SPREAD, TANKER, codes, said


def test_the_clock():
    result = firelet.attack(**OWN_SPREAD)
    assert [(one.time, one.clock) for one in result.outlook] == [
        (3, "2026-05-18T16:10:00-06:00"),
        (pytest.approx(20 + 5 / 6), "2026-05-19T10:00:00-06:00"),
    ]
    assert "by 10:00 on 19 May" in result.summary


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fire": {"size": 1}, "times": [1]}, "spread_rate is missing"),
        ({"fire": {"size": 1, "spread_rate": 1}}, "needs fire.time"),
        ({"fire": OWN_SPREAD["fire"] | {"fuel_type": "kelp"}}, "fuel_type is 'kelp'"),
        ({"resources": [{"id": "a", "kind": "goat"}]}, "Use one of hand-crew"),
        ({"resources": [{"id": "a"}]}, "kind is missing"),
        ({"weather": {"temperature": 82}}, "Check measures"),
        ({"weather": [{"time": 5, "wind_speed": 3}]}, "must cover"),
        ({"losses": [1]}, "one for each"),
        ({"horizon": 1000}, "720"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(InvalidRequestError, match=words):
        firelet.attack(**OWN_SPREAD | change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "not measured"),
        ({}, "1.5 ha (3.707 acres)"),
        ({"thresholds": [1, 1.2]}, "The fire is not safe"),
        ({"fire": OWN_SPREAD["fire"] | {"spread_rate": 200}, "losses": [1, 1000]}, "The fire is not safe"),
        ({"fire": OWN_SPREAD["fire"] | {"fuel_type": "eucalypt"}}, "stands in for it"),
        ({"weather": {"wind_speed": 10}}, "fire behaviour assumes temperature"),
    ],
)
def test_what_was_assumed_or_given_up_is_said(change, words):
    assert words in said(firelet.attack(**OWN_SPREAD | change))


def fire(**change):
    return {"fire": HOT_MAY_DAY["fire"] | change}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"thresholds": [1, 200]}, "already reached 1 ha"),
        (fire(size=150, spread_rate=60, fire_type="Crown"), "cannot be kept under 200 ha"),
        (fire(spread_rate=25), "same number as the wind"),
        (fire(fire_type="crowning"), "'crowning'"),
        ({"target": 0.001}, "is not met"),
        ({"available": [TANKER | {"arrival": 9}]}, "would arrive in the dark"),
        ({"available": [TANKER | {"arrival": 60}]}, "T1: it is read as 60 hours"),
        ({"weather": {"wind_speed": 60}}, "past that of nearly all the fires"),
        ({"weather": {"relative_humidity": 0.22}}, "read as 0.22%"),
        ({"measures": "us"}, "28 °F is cold"),
        ({"resources": [CREW | {"duration": 1}]}, "Nobody works on the fire after 14:50"),
    ],
)
def test_a_likely_slip_or_a_weak_plan_is_a_warning(change, words):
    assert words in " ".join(firelet.attack(**HOT_MAY_DAY | change).warnings)
    assert words not in said(firelet.attack(**HOT_MAY_DAY))


def test_the_warnings_are_the_dangers_and_the_cautions_with_the_gravest_first():
    result = firelet.attack(**HOT_MAY_DAY | {"available": [TANKER | {"arrival": 9}], "horizon": 12})
    severities = [advisory.severity for advisory in result.advisories]
    assert list(dict.fromkeys(severities)) == ["danger", "caution", "info"]
    assert result.warnings == [advisory.text for advisory in result.advisories if advisory.severity != "info"]
    assert [note for note in result.notes if note in result.warnings] == result.warnings


def test_a_forecast_for_another_place_is_a_warning():
    rows = "".join(f"2026-05-18T{hour}:00-06:00,25,30,10,-33.9,151.2\n" for hour in range(13, 20))
    file = "time,temperature (C),relative_humidity,wind_speed (km/h),latitude,longitude\n" + rows
    fire = OWN_SPREAD["fire"] | {"latitude": 55, "longitude": -115}
    assert "right forecast" in " ".join(
        firelet.attack(**OWN_SPREAD | {"fire": fire, "weather": {"file": file}}).warnings
    )


@pytest.mark.parametrize(("humidity", "wind", "is_extreme"), [(10, 25, True), (31, 62, True), (30, 12, False)])
def test_a_red_flag_day_is_extreme_in_grass_too(humidity, wind, is_extreme):
    weather = {"temperature": 95, "relative_humidity": humidity, "wind_speed": wind}
    result = firelet.attack(measures="us", fire={"size": 1, "fuel_type": "GR2"}, weather=weather)
    assert ("extreme-weather" in codes(result)) == is_extreme
