"""The model of containment beside independent methods."""

import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings

import firelet
from firelet.containment.ellipse import Ellipse
from tests.containment.cases import (
    REFERENCE,
    SURE,
    attacks,
    random_report,
    random_request,
    risks,
    with_fire,
)
from tests.containment.simulation import simulate


@pytest.mark.long
def test_it_agrees_with_the_rear_attack_of_behave_contain():
    verdicts, ratios = [], []
    for row in csv.DictReader((REFERENCE / "contain.csv").read_text().splitlines()):
        fire = {name: float(row[name]) for name in ("size", "spread_rate", "length_to_breadth")}
        crew = {name: float(row[name]) for name in ("arrival", "duration", "production")}
        end = crew["arrival"] + crew["duration"]
        result = firelet.attack(
            measures="us",
            fire=fire,
            resources=[{"id": "crew", **crew}],
            scatter=SURE,
            horizon=end,
            thresholds=1e-3,
            times=[end],
            quantiles=[0.5],
        )
        verdicts.append((result.held > 0.5) == bool(row["rear_acres"]))
        if row["rear_acres"] and result.held > 0.5:
            ratios.append(result.outlook[0].size.quantiles[0].value / float(row["rear_acres"]))
    assert np.mean(verdicts) >= 0.97
    assert np.mean(np.abs(np.array(ratios) - 1) <= 0.15) >= 0.95


def assert_agrees_with_simulation(request, runs=8_000):
    result = firelet.attack(**request, explain=True)
    size = request["fire"]["size"]
    largest = max(request["thresholds"]) / size * 1.05
    growths, held = simulate(result, runs, largest)
    allowed = result.accuracy.error + 1.5 / math.sqrt(runs)  # three standard errors at the most
    for entry in result.escape:
        assert entry.probability == pytest.approx((growths * size >= entry.threshold * (1 - 1e-9)).mean(), abs=allowed)
    assert held.mean() - allowed <= result.held <= (held | (growths >= largest)).mean() + allowed
    for quantile in result.outlook[0].size.quantiles:
        if (growth := quantile.value / size) < largest:
            below, at_most = (growths < growth - 1e-9).mean(), (growths <= growth + 1e-9).mean()
            assert below - allowed <= quantile.level <= at_most + allowed


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(3, 40))])
def test_chances_and_quantiles_agree_with_a_simulation_of_the_schedules(seed):
    assert_agrees_with_simulation(random_request(seed), runs=4_000)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 16))])
def test_a_fire_that_may_take_off_agrees_with_a_simulation_of_its_schedules(seed):
    request = random_report(seed)
    assert_agrees_with_simulation(request | {"horizon": 24, "times": [24]}, runs=10_000)


@pytest.mark.long
@pytest.mark.parametrize("scatter", [{"spread": 0.1, "production": 0}, SURE, {}])
@pytest.mark.parametrize("size", [1.99, 1.95])
def test_the_error_holds_just_under_a_threshold(size, scatter):
    request = {"fire": {"size": size, "spread_rate": 0.1}, "thresholds": [2], "horizon": 0.1, "times": [0.1]}
    assert_agrees_with_simulation(request | {"resources": [], "scatter": scatter}, runs=200_000)


@pytest.mark.long
@pytest.mark.parametrize("contained", [90, 95, 99])
def test_the_error_holds_for_a_fire_that_is_nearly_contained(contained):
    fire = {"size": 0.281, "spread_rate": 4.25, "contained": contained}
    assert_agrees_with_simulation(
        {"fire": fire, "resources": [], "thresholds": [4, 15], "horizon": 12, "times": [12]}, 3_000
    )


@pytest.mark.long
@pytest.mark.parametrize("seed", range(40, 52))
def test_many_more_members_change_no_chance_by_more_than_the_error(seed, monkeypatch):
    request = random_request(seed) | {"scatter": {}}
    result = firelet.attack(**request)
    monkeypatch.setattr("firelet.containment.lattice._points", lambda deviation: math.ceil(300 * deviation) or 1)
    monkeypatch.setattr("firelet.containment.lattice._CUBE_POINTS", 2_000)
    assert risks(result) == pytest.approx(risks(firelet.attack(**request)), abs=result.accuracy.error)


def test_containment_changes_the_answer_and_its_method_without_a_cliff():
    request = {"fire": {"size": 5, "spread_rate": 3}, "resources": [{"id": "a", "production": 380}], "thresholds": [8]}
    results = [firelet.attack(**with_fire(request, contained=share)) for share in (88, 89, 90, 91, 92, 95, 99)]
    steps = np.diff([result.escape[0].probability for result in results])
    assert (steps < 1e-3).all()
    assert (steps[:4] > -0.02).all()
    assert {result.accuracy.method for result in results} == {"front+cumulants"}


def test_members_that_are_alike_in_spread_state_a_larger_error():
    request = {"fire": {"size": 5, "spread_rate": 3}, "resources": [], "horizon": 1}
    errors = [firelet.attack(**request, scatter=scatter).accuracy.error for scatter in ({}, SURE, {"spread": 0})]
    assert errors == [0.01, 0.01, 0.04]


@settings(max_examples=5)
@given(attacks(({"spread": 0.75, "production": 0}, {"spread": 0, "production": 0.25}, SURE), (0, 60, 80, 90, 97)))
def test_the_exact_forecasts_of_explain_mix_back_to_the_answer(request_):
    result = firelet.attack(**request_, explain=True)
    mixed = 0
    for member in result.members:
        (end,) = firelet.forecast(**member.forecast).outlook
        mixed += member.weight * np.array([*(one.probability for one in end.escape), 1 - end.extinguished])
    assert mixed == pytest.approx(
        risks(result), abs=1e-5 if "transform" in result.accuracy.method else result.accuracy.error
    )


@settings(max_examples=12)
@given(attacks())
def test_risk_rises_with_wind_dryness_and_delay_and_falls_with_each_resource(request_):
    result = firelet.attack(**request_)
    now, later = request_["weather"]
    first, *others = request_["resources"]
    for change in (
        {"weather": [now, later | {"wind_speed": later["wind_speed"] + 5}]},
        {"weather": [now, later | {"relative_humidity": later["relative_humidity"] - 10}]},
        {"resources": [first | {"arrival": first["arrival"] + 0.5}, *others]},
    ):
        changed = risks(firelet.attack(**request_ | change))
        assert (changed >= risks(result) - 5e-4).all()
    for without in result.worth:
        assert (risks(without) >= risks(result) - 5e-4).all()


@settings(max_examples=6)
@given(attacks())
def test_both_measures_agree(request_):
    acre, chain = 0.40468564224, 20.1168
    fire = request_["fire"]
    now, later = request_["weather"]
    result = firelet.attack(**request_)
    converted = firelet.attack(
        **request_
        | {
            "measures": "us",
            "fire": fire | {"size": fire["size"] / acre, "spread_rate": fire["spread_rate"] * 60 / chain},
            "weather": [
                now | {"temperature": 75.2, "wind_speed": 12 / 1.609344},
                later | {"wind_speed": later["wind_speed"] / 1.609344},
            ],
            "resources": [one | {"production": one["production"] / chain} for one in request_["resources"]],
            "thresholds": [threshold / acre for threshold in request_["thresholds"]],
        }
    )
    assert risks(converted) == pytest.approx(risks(result), abs=1e-6)
    assert converted.outlook[0].size.quantiles[1].value * acre == pytest.approx(
        result.outlook[0].size.quantiles[1].value, rel=1e-5
    )


@pytest.mark.parametrize("scatter", [{}, SURE])
def test_a_fire_that_does_not_spread_or_has_no_edge(scatter):
    hours = Ellipse(4, 2).perimeter / 200
    crew = [{"id": "a", "production": 200}]
    still = firelet.attack(fire={"size": 4, "spread_rate": 0}, resources=crew, scatter=scatter, times=[hours, 72])
    assert [one.held for one in still.outlook] == pytest.approx([0.5, 1], abs=0.02)
    assert still.loss == pytest.approx(0, abs=1e-9)
    ringed = firelet.attack(
        fire={"size": 4, "spread_rate": 9, "contained": 100}, resources=[], scatter=scatter, times=[0]
    )
    assert (ringed.held, ringed.loss, ringed.outlook[0].held) == (1, 0, 1)


@pytest.mark.parametrize("calibration", ["general", "us-southwest", "victoria"])
@pytest.mark.parametrize("seed", range(6))
def test_the_usual_response_gives_the_figures_of_incidents(seed, calibration):
    random = np.random.default_rng(seed)
    weather = {
        "temperature": random.uniform(12, 32),
        "relative_humidity": random.uniform(15, 70),
        "wind_speed": random.uniform(0, 35),
    }
    size, fuel = random.choice([0.01, 0.2, 1, 1.8]), random.choice(["C2", "C3", "O1a", "M2"])
    time = f"2026-06-10T{random.integers(6, 24):02}:00"
    result = firelet.attack(
        calibration=calibration,
        fire={"size": size, "fuel_type": fuel, "time": time},
        weather=weather,
        thresholds=[2, 40, 200],
        horizon=720,
        times=[24],
    )
    record = {"size": size, "fuel_type": fuel, "seen": time, **weather}
    layer = firelet.incidents(
        records=[record],
        calibration=calibration,
        size="size",
        area="hectare",
        seen_at="seen",
        threshold=[2, 40, 200],
        held_within=[24],
    )
    (row,) = layer.records
    assert risks(result)[:3] == pytest.approx([row["escape_2"], row["escape_40"], row["escape_200"]], abs=0.02)
    assert result.outlook[0].held == pytest.approx(row["held_24"], abs=0.02)
