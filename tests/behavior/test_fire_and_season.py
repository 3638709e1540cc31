"""Crown fire, strong wind and the season, as a report meets them."""

import pytest

import firelet
from firelet.behavior.head import head_fire
from firelet.behavior.labels import find_fuel
from tests.containment.cases import said

HOT = {"temperature": 35, "relative_humidity": 10, "wind_speed": 40}
ALBERTA = {"latitude": 55.6, "longitude": -114.9}


def head(code, weather=HOT, **known):
    return head_fire(find_fuel(code), weather | known)


def report(fuel, time="2026-08-01T15:00-07:00", weather=HOT, **fire):
    crew = {"id": "Crew", "kind": "hand-crew", "arrival": 0.5}
    fire = {"size": 2, "fuel_type": fuel, "time": time, **fire}
    return firelet.attack(fire=fire, weather=weather, resources=[crew], thresholds=[100], times=[4])


@pytest.mark.parametrize("code", ["GR1", "GR2", "1", "SH1", "TL1"])
def test_more_wind_spreads_even_a_sparse_fuel_faster_but_never_faster_than_the_wind(code):
    slow, fast = (head(code, wind_speed=wind, wind_adjustment=0.35).spread for wind in (30, 70))
    assert 1.5 * slow < fast <= 70_000 * 0.35 * 1.001


def test_a_crown_fire_in_timber_litter_is_one():
    result = report("TL3", fire_type="Crown")
    assert result.behavior.predicted_flame_length > 10
    assert result.outlook[0].held < 0.3


def test_timber_shelters_its_ground_and_crowns_only_on_a_bad_day():
    mild = {"temperature": 20, "relative_humidity": 45, "wind_speed": 12}
    assert head("TU5", mild).spread < head("TU5", mild, wind_adjustment=0.35).spread
    assert head("TL3", mild).intensity < 100
    assert head("TL1", {"temperature": 7, "relative_humidity": 75, "wind_speed": 72}).intensity < 100
    assert head("TU5").intensity > 5_000


def test_a_crown_fires_flames_follow_thomas():
    behavior = report("C2", weather={"temperature": 28, "relative_humidity": 22, "wind_speed": 25}).behavior
    assert behavior.intensity > 20_000
    assert behavior.flame_length == pytest.approx(0.0266 * behavior.intensity ** (2 / 3), rel=0.03)


def test_a_us_fuel_has_the_shape_that_behave_gives_it():
    assert head("1", wind_speed=20).length_to_breadth == pytest.approx(1.4, abs=0.1)


@pytest.mark.parametrize(
    ("fuel", "day", "same"),
    [
        ("O1b", "07-10", {"curing": 22}),
        ("aspen", "07-10", {"fuel_type": "D2"}),
        ("aspen", "05-05", {"fuel_type": "D1"}),
        ("mixedwood", "05-05", {"fuel_type": "M1"}),
        ("mixedwood", "07-10", {"fuel_type": "M2"}),
    ],
)
def test_the_date_and_the_place_give_the_season(fuel, day, same):
    time = f"2026-{day}T15:00-06:00"
    found, stated = (report(fuel, time, **ALBERTA, **more).behavior for more in ({}, same))
    assert found.predicted_spread_rate == pytest.approx(stated.predicted_spread_rate, rel=0.02)


def test_where_no_season_is_known_grass_is_cured_and_that_is_said():
    time = "2026-07-10T15:00+02:00"
    result, cured = (report("O1b", time, latitude=40, longitude=-4, **more) for more in ({}, {"curing": 85}))
    assert result.behavior.predicted_spread_rate >= cured.behavior.predicted_spread_rate
    assert "season" in said(result)


def test_dead_fir_speeds_a_mixedwood_fire():
    few, many = (report("M3", percent_dead_fir=share).behavior.predicted_spread_rate for share in (10, 90))
    assert many > 2 * few
