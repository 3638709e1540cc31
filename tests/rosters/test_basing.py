"""`basing` beside brute force, and what an officer expects of it."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

import firelet
from benchmarks.realistic import STAKES, seasons, tomorrow
from firelet.assignment import placing as search
from firelet.common import costs
from firelet.errors import InvalidRequestError
from tests.scenarios import plain

NEAR, FAR = {"id": "Near", "latitude": 55.2, "longitude": -115.0}, {"id": "Far", "latitude": 50.0, "longitude": -115.0}
CREW = {"id": "Crew", "kind": "helitack", "speed": 200, "home": "Far", "move_cost": 1_000}
ZONE = {"id": "Hills", "latitude": 55.0, "longitude": -115.0, "count": 1.0, "fire": {"size": 0.3, "fuel_type": "C2"}}
WEATHER = {"temperature": 26, "relative_humidity": 28, "wind_speed": 15}
DAY = STAKES | {"bases": [NEAR, FAR], "available": [CREW], "zones": [ZONE], "weather": WEATHER, "runs": 200}
DAY["time"] = "2026-07-01T14:00"


def based(**changes):
    return firelet.basing(**DAY | changes)


def places(result):
    return {(one.id, one.base): one.count for one in result.placements}


def total(result):
    return result.cost + result.loss + result.sending_cost


@pytest.mark.parametrize(("seed", "rule"), [(0, "best-value"), (1, "best-value"), (2, "nearest")])
def test_a_small_problem_equals_the_best_of_all_its_placements_asked_one_by_one(seed, rule):
    request = tomorrow(3, 3, 2, seed, degrees=4) | {"rule": rule, "runs": 40}
    totals = {}
    for choice in product(("B0", "B1", "B2"), repeat=3):
        if max(Counter(choice).values()) <= request["bases"][0]["capacity"]:
            units = [unit | {"bases": [base]} for unit, base in zip(request["available"], choice, strict=True)]
            totals[choice] = total(firelet.basing(**request | {"available": units}))
    result = firelet.basing(**request)
    assert result.proven
    assert total(result) == pytest.approx(min(totals.values()), rel=1e-9)
    assert totals[tuple(one.base for one in result.placements)] == pytest.approx(total(result), rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_of_a_large_problem_comes_close_to_trying_everything(monkeypatch, seed):
    request = tomorrow(5, 4, 4, seed, degrees=5) | {"runs": 60}
    monkeypatch.setattr(search, "MOST_TRIED", 2_000)
    best = firelet.basing(**request)
    monkeypatch.setattr(search, "MOST_TRIED", 0)
    found = firelet.basing(**request)
    assert (best.proven, found.proven) == (True, False)
    assert total(found) == pytest.approx(total(best), rel=0.01)


def test_a_crew_moves_to_the_starts_unless_the_move_costs_more_than_it_saves():
    result = based()
    assert places(result) == {("Crew", "Near"): 1}
    assert result.response_minutes < result.response_minutes_at_home - 100
    assert result.loss_at_home - result.loss == pytest.approx(result.saves)
    assert result.noise < 4 * result.saves_standard_error < result.saves
    assert result.summary.startswith("Move Crew to Near. A crew is then at work in")
    dear = based(available=[CREW | {"move_cost": 1.1 * result.saves}])
    assert (places(dear), dear.cost, dear.loss) == ({("Crew", "Far"): 1}, 0, dear.loss_at_home)


def test_with_crews_to_spare_a_zone_has_the_chances_of_attack():
    zone = based(available=[CREW | {"count": 12, "home": "Near"}], zones=[ZONE | {"within": 0}], rule="nearest").zones[
        0
    ]
    fire = ZONE["fire"] | {"time": DAY["time"], "latitude": 55.0, "longitude": -115.0}
    crew = {"id": "Crew", "kind": "helitack", "arrival": zone.response_minutes / 60}
    attack = firelet.attack(fire=fire, weather=WEATHER, resources=[crew], **STAKES)
    assert zone.response_minutes == pytest.approx(60 * 22.24 / 200, abs=0.01)
    assert [one.probability for one in zone.escape] == pytest.approx(
        [one.probability for one in attack.escape], rel=0.01
    )


def test_capacities_and_allowed_bases_hold():
    units = [CREW | {"count": 3}, CREW | {"id": "Local", "bases": ["Far"]}]
    result = based(bases=[NEAR | {"capacity": 2}, FAR], available=units, zones=[ZONE | {"count": 3}])
    assert places(result) == {("Crew", "Near"): 2, ("Crew", "Far"): 1, ("Local", "Far"): 1}
    assert result.cost == 2_000


def test_of_two_zones_with_as_many_starts_the_windy_one_gets_the_crew():
    calm = ZONE | {
        "id": "Plain",
        "latitude": 50.2,
        "weather": {"temperature": 12, "relative_humidity": 80, "wind_speed": 3},
    }
    assert places(based(zones=[ZONE | {"count": 0.3}, calm | {"count": 0.3}])) == {("Crew", "Near"): 1}


def test_one_more_unit_saves_what_a_roster_with_it_does():
    request = {"available": [CREW | {"home": "Near"}], "zones": [ZONE | {"count": 2}]}
    result, larger = based(**request), based(**request | {"available": [CREW | {"home": "Near", "count": 2}]})
    (more,) = result.worth_of_one_more
    assert (more.kind, more.base, more.saves) == ("helitack", "Near", pytest.approx(result.loss - larger.loss))


@pytest.mark.parametrize("more", [{}, {"getaway": 1}, {"count": 0}])
def test_a_dozer_that_is_too_far_to_help_changes_next_to_nothing(more):
    crews = CREW | {"count": 6, "home": "Near", "cost": 4000}
    dozer = {"id": "Dozer", "kind": "dozer", "speed": 20, "home": "Far", "bases": ["Far"], "cost": 4000} | more
    assert total(based(available=[crews, dozer])) == pytest.approx(total(based(available=[crews])), rel=0.03)


def test_a_zone_takes_from_the_request_whatever_it_leaves_out():
    assert based(zones=[ZONE | {"thresholds": [2, 200]}]).loss == based().loss
    assert based(zones=[{name: value for name, value in ZONE.items() if name != "fire"}]).loss > 0


def test_one_more_unit_does_not_depend_on_the_order_of_the_roster():
    units = [CREW | {"bases": ["Far"]}, CREW | {"id": "Other", "move_cost": 1e9}]
    one, other = (based(available=own).worth_of_one_more for own in (units, units[::-1]))
    assert (one, one[0].base) == (other, "Near")


def test_the_summary_says_when_a_move_is_forced_and_when_no_crew_comes():
    forced = based(available=[CREW | {"home": "Near", "bases": ["Far"]}]).summary
    assert ("must move" in forced, "That adds" in forced) == (True, True)
    assert "gets no crew" in based(available=[CREW | {"kind": "air-tanker"}]).summary


def test_a_day_with_no_starts_moves_nobody():
    result = based(zones=[ZONE | {"count": 0}])
    assert (places(result), result.loss) == ({("Crew", "Far"): 1}, 0)


def test_the_answer_for_a_seed_does_not_depend_on_the_chunks(monkeypatch):
    request = tomorrow(12, 5, 4) | {"runs": 10}
    whole = plain(firelet.basing(**request))
    monkeypatch.setattr(costs, "CHUNK", 1e-9)
    assert plain(firelet.basing(**request)) == whole


def test_zones_are_made_from_the_season_of_a_history():
    records = seasons(300, 1, years=2, degrees=3)["records"]
    for record in records:
        record["latitude"] -= 5 * (record["started_at"][5:7] == "05")
    july, may = (
        based(zones=[], records=records, zone_count=3, season=10, weather=None, time=f"2026-{month}-15T15:00")
        for month in ("07", "05")
    )
    in_july = sum("07-05" <= record["started_at"][5:10] <= "07-25" for record in records)
    assert sum(zone.count for zone in july.zones) == pytest.approx(in_july / 42, rel=0.1)
    assert np.mean([zone.latitude for zone in july.zones]) == pytest.approx(55, abs=0.7)
    assert (places(july), places(may)) == ({("Crew", "Near"): 1}, {("Crew", "Far"): 1})
    assert any("median of its past fires" in note for note in july.notes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"available": [CREW | {"home": "Nowhere"}]}, "not one of the bases"),
        ({"available": [CREW | {"speed": None}]}, "speed"),
        ({"bases": [NEAR | {"capacity": 0}, FAR | {"capacity": 0}]}, "no room"),
        ({"zones": []}, "history"),
        ({"area": "acre"}, "no meaning beside zones"),
        ({"time": "2026-07-02"}, "^time "),
        ({"zones": [ZONE, ZONE]}, "Hills"),
        ({"zones": [ZONE | {"count": 600}, ZONE | {"id": "More", "count": 600}]}, "limit is 1,000"),
    ],
)
def test_what_cannot_be_placed_is_refused_with_its_cause(changes, words):
    with pytest.raises(InvalidRequestError, match=words):
        based(**changes)


def test_a_gale_and_a_lost_minus_sign_are_told():
    assert any("on the ground" in text for text in based(weather=WEATHER | {"wind_speed": 70}).warnings)
    assert not any("on the ground" in text for text in based().warnings)
    assert any("opposite signs" in text for text in based(zones=[ZONE | {"longitude": 115.0}]).warnings)


@pytest.mark.parametrize("fuel", ["C2", "O1a", "GR2"])
@pytest.mark.parametrize("size", [0.3, "unknown"])
def test_a_wind_at_the_very_limit_grounds_a_unit_in_every_part_of_an_answer(fuel, size):
    fire, weather = {"size": size, "fuel_type": fuel, "time": DAY["time"]}, WEATHER | {"wind_speed": 55}
    crew = {"id": "Crew", "kind": "helitack", "arrival": 0.3}
    result = firelet.attack(fire=fire, weather=weather, calibration="general", available=[crew], **STAKES)
    assert "wind-grounds-aircraft" in {one.code for one in result.advisories}
    assert result.resources[0].arrival > 0.3
