"""What must hold of any fire that creeps, takes off and runs."""

import math

import numpy as np
import pytest

import firelet
from firelet.containment.ellipse import USUAL_SHAPE, Ellipse
from tests.containment.cases import CREW, JULY, WARM, codes, random_report, risks, with_fire

SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 24))]
JITTER = 2e-3  # The members of two requests are cut into different steps of time.


def with_weather(request, **weather):
    return request | {"weather": request["weather"] | weather}


def later_by(request, hours):
    return request | {"resources": [one | {"arrival": one["arrival"] + hours} for one in request["resources"]]}


def escapes(requests):
    return np.array([risks(firelet.attack(**request))[:-1] for request in requests])


@pytest.mark.parametrize("seed", SEEDS)
def test_risk_never_falls_with_wind_dryness_slope_observed_spread_or_delay(seed):
    request = random_report(seed)
    changes = {
        "wind": [with_weather(request, wind_speed=wind) for wind in (0, 10, 25, 40, 55, 80, 120)],
        "dryness": [with_weather(request, relative_humidity=humidity) for humidity in (95, 60, 30, 12, 3)],
        "slope": [with_fire(request, slope=slope) for slope in (0, 30, 60, 100)],
        "spread": [with_fire(request, spread_rate=rate) for rate in (0, 0.3, 2, 8, 30, 100)],
        "delay": [later_by(request, hours) for hours in (0, 0.2, 1, 4)],
    }
    for name, requests in changes.items():
        assert (np.diff(escapes(requests), axis=0) >= -JITTER).all(), name


@pytest.mark.parametrize("resources", [[], [CREW]])
@pytest.mark.parametrize("calibration", [None, "alberta-attack"])
@pytest.mark.parametrize("fuel", ["C2", pytest.param("O1b", marks=pytest.mark.long)])
def test_nor_does_it_under_a_document_of_format_2_or_with_only_an_observed_rate(fuel, calibration, resources):
    fire = {"size": 1, "fuel_type": fuel, "time": JULY} | ({"spread_rate": 1} if calibration is None else {})
    request = {
        "calibration": calibration,
        "fire": fire,
        "weather": WARM,
        "resources": resources,
        "thresholds": [10, 200],
    }
    for requests in (
        [with_fire(request, spread_rate=rate) for rate in (0.2, 2, 8, 20, 80)],
        [with_weather(request, relative_humidity=humidity) for humidity in (70, 35, 12)],
        [with_weather(request, wind_speed=wind) for wind in (2, 15, 25, 32, 120)],
        [with_fire(request, slope=slope) for slope in (0, 30, 70)],
    ):
        assert (np.diff(escapes(requests), axis=0) >= -JITTER).all()


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_risk_is_smooth_in_a_crews_arrival(seed):
    request = random_report(seed) | {"resources": [{"id": "Crew", "kind": "engine", "arrival": 0.3}]}
    steps = np.diff(escapes([later_by(request, minutes / 60) for minutes in range(0, 40, 2)]), axis=0)
    assert np.abs(np.diff(steps, axis=0)).max() < JITTER


@pytest.mark.parametrize("seed", SEEDS)
def test_no_size_outgrows_a_head_that_runs_from_the_report_and_that_nothing_stops(seed):
    request = random_report(seed) | {"resources": [], "times": [0.5, 2, 6], "quantiles": [0.99]}
    result = firelet.attack(**with_weather(request, relative_humidity=20))
    first = Ellipse(request["fire"]["size"], USUAL_SHAPE)
    for moment, free in zip(result.outlook, result.if_it_runs, strict=True):
        head = first.head * (math.sqrt(moment.size.quantiles[0].value / first.hectares) - 1)
        # A run in light fuel is taken to have found worse conditions, which add up to 400 m an hour by day.
        assert head <= 1000 * free.distance + 400 * moment.time


def test_a_gale_at_noon_counts_for_a_fire_that_is_reported_at_dawn():
    dawn = {"time": 0, "temperature": 14, "relative_humidity": 55, "wind_speed": 5}
    noon = {"time": 6, "temperature": 30, "relative_humidity": 14}
    fire = {"size": 30, "fuel_type": "SH5", "time": "2026-10-12T06:00-07:00"}
    request = {"fire": fire, "resources": [{"id": "Crew", "kind": "hand-crew"}], "thresholds": [1000], "times": [5, 24]}
    calm, gale = (firelet.attack(**request, weather=[dawn, noon | {"wind_speed": wind}]) for wind in (8, 70))
    assert gale.outlook[0].escape[0].probability == pytest.approx(calm.outlook[0].escape[0].probability, abs=JITTER)
    assert gale.escape[0].probability > 3 * calm.escape[0].probability
    assert "extreme-weather" in codes(gale) - codes(calm)


@pytest.mark.parametrize("calibration", [None, "general", "alberta-attack", "united-states"])
def test_no_calibration_replaces_an_observed_rate(calibration):
    fire = {"size": 5, "fuel_type": "GR2", "time": JULY, "spread_rate": 250}
    weather = {"temperature": 90, "relative_humidity": 15, "wind_speed": 20}
    result = firelet.attack(measures="us", fire=fire, weather=weather, calibration=calibration, times=[0.1])
    assert result.running.now > 0.95
    assert result.if_it_runs[0].distance == pytest.approx(25 / 80, rel=0.02)  # 80 chains to the mile


def test_a_fire_that_nobody_has_sized_up_lies_between_a_spot_and_a_large_one():
    request = {"fire": {"fuel_type": "C2", "time": JULY}, "weather": WARM, "thresholds": [40], "horizon": 720}
    spot, unknown, large = (firelet.attack(**with_fire(request, size=size)) for size in (0.01, "unknown", 5))
    assert spot.escape[0].probability < unknown.escape[0].probability < large.escape[0].probability
    records = [{"fuel_type": "C2", **WARM}]
    (row,) = firelet.incidents(records=records, size="unknown", area="hectare", threshold=40, seen_at=JULY).records
    assert row["escape_40"] == pytest.approx(unknown.escape[0].probability, abs=0.005)


def test_a_gust_informs_a_wind_that_is_missing_or_much_lower():
    request = {"fire": {"size": 1, "fuel_type": "GR2", "time": JULY}, "thresholds": [100]}
    dry = {"temperature": 30, "relative_humidity": 15}
    winds = ({"wind_speed": 20}, {"wind_speed": 20, "gust": 28}, {"wind_speed": 20, "gust": 90}, {"gust": 90})
    steady, ordinary, gusty, alone = escapes([request | {"weather": dry | wind} for wind in winds])[:, 0]
    assert steady == ordinary < gusty / 2
    assert alone >= gusty


def test_a_crew_that_a_gale_keeps_on_the_ground_flies_once_it_has_eased():
    weather = {"temperature": 20, "relative_humidity": 40, "wind_speed": 70}
    result = firelet.attack(fire={"size": 0.5, "fuel_type": "C2", "time": JULY}, weather=weather, resources=[CREW])
    assert "wind-grounds-aircraft" in codes(result)
    assert 6 < result.resources[0].shifts[0][0] < 24
