"""The worst is said first, and an ordinary day has no danger."""

import pytest

import firelet
from tests.containment.cases import codes, said
from tests.containment.duty_room import offer, unit

TIME = "2026-08-01T15:00-07:00"
NAMES = ("temperature", "relative_humidity", "wind_speed")


def day(fuel, weather, fire=None, **more):
    weather = dict(zip(NAMES, weather, strict=True)) if isinstance(weather, tuple) else weather
    request = {"resources": [unit("engine", 0.3, 2)], "thresholds": [40, 400]} | more
    return firelet.attack(fire={"size": 1, "fuel_type": fuel, "time": TIME} | (fire or {}), weather=weather, **request)


def dangers(result):
    return {advisory.code for advisory in result.advisories if advisory.severity == "danger"}


@pytest.mark.parametrize("weather", [(25, 30, 72), (25, 31, 100), (44, 5, 5)])
def test_extreme_weather_is_one_measure_of_wind_and_dryness(weather):
    assert "extreme-weather" in dangers(day("GR2", weather))


def test_extreme_weather_counts_at_any_hour_of_a_forecast():
    entries = [(0, 18, 50, 5), (40, 35, 8, 60)]
    weather = [dict(zip(("time", *NAMES), entry, strict=True)) for entry in entries]
    assert "extreme-weather" in dangers(day("GR2", weather))


@pytest.mark.parametrize("more", [{}, {"target": 0.99, "available": [offer("dozer", 1)]}])
@pytest.mark.parametrize("fuel", ["GR2", "SH5", "C2"])
def test_in_a_gale_the_summary_opens_with_the_danger_and_how_far_the_head_goes(fuel, more):
    result = day(fuel, (32, 8, 95), **more)
    assert {"extreme-weather", "beyond-records"} <= codes(result)
    opening = result.summary[: result.summary.index("chance of escape")]
    assert "extreme" in opening
    assert " km " in opening


@pytest.mark.parametrize("fuel", ["C2", "C3", "M2", "O1b", "GR2", "GS2", "SH5", "TL3", "10"])
@pytest.mark.parametrize("weather", [(22, 40, 10), (25, 33, 14)])
def test_an_ordinary_afternoon_has_no_danger(fuel, weather):
    assert not dangers(day(fuel, weather, {"size": 0.3}, resources=[unit("hand-crew", 0.5)]))


def test_a_crown_fire_is_beyond_control_and_people_come_first():
    result = day("C2", (30, 15, 35), {"size": 20, "fire_type": "Crown", "spread_rate": 40})
    assert "beyond-control" in dangers(result)
    assert "Put people first" in result.summary[:200]


def test_the_summary_of_a_contained_fire_in_a_gale_says_that_the_line_may_fail():
    result = day("SH5", (32, 10, 70), {"size": 50, "contained": 90}, thresholds=[400])
    assert "line-may-fail" in dangers(result)
    assert "line" in result.summary


def test_aircraft_that_the_wind_makes_not_worth_sending_are_named():
    result = day("GS2", (30, 20, 50), available=[offer("helicopter", 0.5)], losses=[1e4, 1e5])
    (advisory,) = (one for one in result.advisories if one.code == "drops-weakened")
    assert (advisory.severity, advisory.resource, result.order.resources) == ("caution", "helicopter", {})


@pytest.mark.parametrize(("slope", "chains"), [(0, 88), (25, 88), (40, 58), (55, 30), (74, 8), (90, 0)])
def test_a_dozer_slows_on_a_slope(slope, chains):
    result = day("8", (80, 30, 8), {"slope": slope}, resources=[unit("dozer", 0.5)], measures="us")
    assert result.resources[0].production == pytest.approx(chains, abs=0.5)
    assert ("too-steep" in codes(result)) == (slope > 25)


@pytest.mark.parametrize(
    ("fuel", "factor"),
    [("TL5", 0.2), ("TL7", 0.2), ("TU4", 0.3), ("TL4", 0.5), ("TU2", 0.5), ("TU3", 0.5), ("GS4", 0.6)],
)
def test_a_drop_makes_the_line_that_wfips_gives_it(fuel, factor):
    result = day(fuel, (80, 30, 8), resources=[unit("air-tanker", 0.5)], measures="us")
    assert result.resources[0].production == pytest.approx(24 * factor)


def test_drops_make_no_line_against_a_fast_head():
    def saved(chains):
        more = {"available": [offer("air-tanker", 0.1)], "measures": "us", "horizon": 1, "thresholds": [3]}
        result = day("GS1", (80, 30, 8), {"spread_rate": chains}, scatter={"spread": 0, "production": 0}, **more)
        return (
            result.worth[-1].held - result.held + result.escape[0].probability - result.worth[-1].escape[0].probability
        )

    assert saved(12) > 0.01
    assert saved(60) == pytest.approx(0, abs=1e-6)


def test_a_saving_says_what_it_is_compared_with():
    request = {"thresholds": [10, 200], "losses": [2e5, 2e6]}
    attack = day("C2", (26, 28, 16), resources=[], available=[offer("helitack", 0.5)], **request)
    fire = {"id": "A", "fire": {"size": 1, "fuel_type": "C2", "time": TIME}, **request}
    fire["weather"] = dict(zip(NAMES, (26, 28, 16), strict=True))
    deployment = firelet.deployment(fires=[fire], available=[offer("helitack", {"A": 0.5})])
    assert "nobody ever" in attack.summary
    assert "compared with" in said(deployment)


def test_a_routine_desert_afternoon_is_not_extreme():
    assert "extreme-weather" not in codes(day("GS2", (32, 12, 22), {"size": 0.1}))


@pytest.mark.parametrize(
    ("fuel", "weather", "fire"), [("GR2", (35, 5, 128), {}), ("TL3", (35, 10, 40), {"size": 5, "fire_type": "Crown"})]
)
def test_a_head_that_is_too_fast_or_in_the_crowns_is_beyond_control(fuel, weather, fire):
    assert "beyond-control" in dangers(day(fuel, weather, fire))


def test_a_fierce_run_in_spruce_leads_the_summary_although_it_is_not_likely():
    result = day("C2", (30, 20, 22), resources=[unit("helitack", 0.5), unit("helicopter", 0.5)], target=0.6)
    assert dangers(result)
    assert "too intense" in result.summary[: result.summary.index("chance of being held")]


def test_a_head_that_runs_is_no_slower_than_it_has_been():
    result = day("GR2", (27, 25, 19), {"size": 80, "earlier": [{"time": -0.5, "size": 2}]}, times=[1])
    assert result.if_it_runs[0].distance >= 0.95 * 0.06 * result.growth.spread_rate
