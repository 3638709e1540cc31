"""What each resource can do, and when."""

import pytest

import firelet
from firelet.errors import UnavailableError
from firelet.intake.catalogue import load_catalogue
from tests.containment.cases import (
    CREW,
    HOT_MAY_DAY,
    JULY,
    OWN_SPREAD,
    SURE,
    TANKER,
    WARM,
    codes,
    risks,
    said,
    with_fire,
)
from tests.harness import ROOT, Server

NORTH = {"latitude": 55.3, "longitude": -114.8}
TEXTBOOK = {"fire": {"size": 2, "spread_rate": 3, "fuel_type": "C2", "length_to_breadth": 2}, "thresholds": [20]}


def test_a_resource_builds_no_line_past_its_intensity_limit():
    crew = {"id": "a", "production": 3_000}
    unlimited = firelet.attack(**TEXTBOOK, resources=[crew], scatter=SURE)
    head = unlimited.behavior.intensity
    high, low = (
        firelet.attack(**TEXTBOOK, resources=[crew | {"intensity_limit": limit}], scatter=SURE)
        for limit in (10 * head, head / 8)
    )
    assert risks(high) == pytest.approx(risks(unlimited))
    assert (unlimited.held > 0.99, low.held < 0.01, low.outrun > 0.99) == (True, True, True)
    assert codes(low) - codes(high) >= {"head-too-intense", "head-outruns"}


def test_aircraft_count_only_from_an_hour_before_a_crew_is_at_work():
    request = OWN_SPREAD | {"available": None}
    nobody, alone = (firelet.attack(**request | {"resources": resources}) for resources in ([], [TANKER]))
    assert (risks(alone), "no-ground" in codes(alone)) == (pytest.approx(risks(nobody), abs=1e-3), True)

    def with_tanker_from(hour):
        return firelet.attack(
            **request
            | {"resources": [CREW | {"arrival": 3}, TANKER | {"arrival": hour, "duration": 6 - hour}], "times": [2.9]}
        )

    early, in_time, late = map(with_tanker_from, (0, 2, 3))
    assert risks(early) == pytest.approx(risks(in_time), abs=1e-3)
    assert (late.loss > in_time.loss, early.outlook[0].held) == (True, 0)


@pytest.mark.parametrize("time", ["2026-07-15T23:10-06:00", "2026-07-16T05:10Z", "2026-07-16T15:10+10:00"])
@pytest.mark.parametrize("calibration", [None, "alberta-attack"])
def test_the_zone_of_a_time_changes_nothing(time, calibration):
    def at(moment):
        fire = {"size": 1, "fuel_type": "C2", "spread_rate": 1, "time": moment, **NORTH}
        return firelet.attack(calibration=calibration, fire=fire, weather=WARM, resources=[CREW, TANKER])

    result, local = at(time), at("2026-07-15T23:10-06:00")
    assert "dark" in codes(result)
    assert risks(result) == pytest.approx(risks(local), abs=1e-3)
    assert result.resources[1].arrival == pytest.approx(6.3, abs=0.2)  # The sun rises there at about 05:25.


def test_an_aircraft_flies_its_hours_on_each_day_and_a_crew_is_relieved():
    result = firelet.attack(**with_fire(HOT_MAY_DAY, **NORTH) | {"resources": [CREW, TANKER]})
    crew, tanker = result.resources
    assert crew.shifts == [[0.67, 72]]
    assert [end - start for start, end in tanker.shifts[1:3]] == pytest.approx([8, 8])
    assert not any(
        start < sunrise and end > sunset + 1e-6
        for start, end in tanker.shifts
        for sunset, sunrise in result.curves.nights
    )


def test_drops_fade_with_the_wind_and_then_fail():
    def saving(wind):
        request = OWN_SPREAD | {"weather": WARM | {"wind_speed": wind}, "resources": [{"id": "E", "kind": "engine"}]}
        request["weather"] = [request["weather"] | {"time": hour} for hour in (0, 72)]
        result = firelet.attack(**with_fire(request, length_to_breadth=2, spread_rate=2))
        return result.worth[-1].saves, "wind-grounds-aircraft" in codes(result)

    (calm, _), (windy, is_grounded), gale = map(saving, (20, 48, 56))
    assert (calm > windy > 1_000, is_grounded, gale) == (True, False, (pytest.approx(0, abs=300), True))


def test_help_comes_three_hours_after_the_first_ground_resource():
    default, same, soon, never = (
        firelet.attack(**HOT_MAY_DAY, reinforcement=hour) for hour in (None, 3.67, 1, "never")
    )
    assert (default.reinforcement, never.reinforcement) == (pytest.approx(3.67), None)
    assert risks(default) == pytest.approx(risks(same))
    assert soon.loss < default.loss < never.loss
    assert firelet.attack(**HOT_MAY_DAY | {"resources": []}).reinforcement is None


def test_a_resource_with_a_negative_arrival_has_been_on_scene_since_then():
    def arriving(arrival):
        return firelet.attack(**HOT_MAY_DAY | {"resources": [CREW | {"arrival": arrival}]})

    for result in (arriving(-2), arriving("2026-05-18T11:10-06:00")):
        assert (result.reinforcement, "H1 since 11:10" in said(result)) == (pytest.approx(1), True)
        assert result.loss < arriving(0).loss


@pytest.mark.parametrize("reinforcement", [5, "never"])
@pytest.mark.parametrize("request_", [HOT_MAY_DAY, OWN_SPREAD])
def test_a_fire_has_the_same_figures_in_a_deployment(request_, reinforcement):
    shared = {name: request_[name] for name in ("fire", "weather", "thresholds", "losses")} | {
        "reinforcement": reinforcement
    }
    calibration = request_.get("calibration")
    units = [unit | {"arrival": {"A": unit["arrival"]}} for unit in (CREW, TANKER)]
    (assigned,) = firelet.deployment(calibration=calibration, fires=[shared | {"id": "A"}], available=units).assignments
    assert assigned.resources == {"H1": 1, "T1": 1}
    assert risks(assigned) == pytest.approx(
        risks(firelet.attack(calibration=calibration, **shared, resources=[CREW, TANKER]))
    )


def test_every_kind_has_a_rate_in_every_fuel_and_a_source(api):
    listed = api.get("/v1/resources?measures=us").json()
    kinds = {one["kind"]: one for one in listed["resources"]}
    assert kinds.keys() >= {
        "hand-crew",
        "helitack",
        "engine",
        "dozer",
        "helicopter",
        "air-tanker",
        "skimmer",
        "seat",
        "pump-crew",
    }
    assert [kinds[name]["intensity_limit"] for name in ("hand-crew", "dozer")] == pytest.approx([578, 1156], abs=1)
    assert all(one["source"] and one["production"].keys() == listed["fuels"].keys() for one in kinds.values())
    assert kinds["dozer"]["production"]["1"] == 105
    assert {load_catalogue(None).fuel(name) for name in ("C-2", "c2", "Black Spruce")} == {"C2"}
    assert {load_catalogue(None).fuel(name) for name in ("1", "FM1", "Anderson 1", "grass")} == {"1"}


def test_a_stored_catalogue_keeps_its_kinds_and_fuels():
    stored = load_catalogue(ROOT / "tests" / "stored" / "catalogue-1.toml")
    rates = {name: stored.production(kind, stored.fuel("spruce")) for name, kind in stored.kinds.items()}
    assert rates == pytest.approx({"unit-crew": 120, "pump": 150, "scooper": 804.672})
    assert (stored.fuel("bog"), stored.kinds["unit-crew"].duration) == ("muskeg", 12)


@pytest.mark.long
def test_an_agencys_own_catalogue(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text('measures = "metric"\n[kinds.pump]\nproduction = { C2 = 123 }\n')
    with Server(tmp_path, resources=path, workers=1).ready() as own:
        request = OWN_SPREAD | {"resources": [{"id": "a", "kind": "pump"}], "available": None}
        assert own.result(own.submit("attack", request))["resources"][0]["production"] == 123
    (tmp_path / "bad.toml").write_text('measures = "metric"\n[kinds.pump]\nload = 3\n')
    with pytest.raises(UnavailableError, match="load and turnaround"):
        load_catalogue(tmp_path / "bad.toml")


def test_attack_times_a_trip_from_a_base_and_from_when_units_leave():
    fire = {"size": 1, "fuel_type": "C2", "time": JULY, "latitude": 56, "longitude": -114}
    crew = {
        "id": "H",
        "kind": "helitack",
        "base": {"latitude": 55, "longitude": -114},
        "speed": 111.195,
        "getaway": 0.25,
    }
    others = [{"id": "E", "kind": "engine", "trip": 0.5}, {"id": "D", "kind": "dozer", "arrival": 0.5}]
    request = {
        "fire": fire,
        "weather": WARM,
        "resources": [{"id": "There", "kind": "engine"}],
        "available": [crew, *others],
    }
    for time, arrivals in ((None, [0, 1.25, 0.5, 0.5]), ("2026-07-15T17:00-06:00", [0, 3.25, 2.5, 2.5])):
        result = firelet.attack(**request, time=time)
        assert [resource.arrival for resource in result.resources] == pytest.approx(arrivals, abs=1e-4)
