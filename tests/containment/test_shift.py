"""A deployment through a shift: units that are out, crews that move on, and the reserve."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.stats import poisson

import firelet
from benchmarks.days import busy_day, simulated_loss
from benchmarks.realistic import lightning_day
from firelet.errors import InvalidRequestError
from firelet.intake.deployment import deployment_of, read_fires
from tests.containment.cases import JULY, WARM, least_total, risks


def spot(name, size=0.05, loss=1e6, **fire):
    report = {"size": size, "fuel_type": "C3", "time": JULY, **fire}
    return {"id": name, "fire": report, "weather": WARM, "thresholds": [2, 200], "losses": [2e4, loss]}


def crew(name, fires, kind="engine", hours=0.5, **more):
    return {"id": name, "kind": kind, "cost": 2_000, "arrival": {fire["id"]: hours for fire in fires}, **more}


def plan(fires, units, **more):
    return firelet.deployment(calibration="alberta-attack", fires=fires, available=units, **more)


def sent(result):
    return {assignment.fire: assignment.resources for assignment in result.assignments}


def marked_as_sent(request, result):
    places = {name: assignment.fire for assignment in result.assignments for name in assignment.resources}
    return request | {"available": [unit | {"at": places.get(unit["id"])} for unit in request["available"]]}


@pytest.mark.parametrize(
    ("fires", "units", "has_costs"),
    [
        (3, 4, True),
        (5, 3, False),
        (6, 9, True),
        *(pytest.param(10, 15, costs, marks=pytest.mark.long) for costs in (True, False)),
    ],
)
def test_planning_again_with_nothing_changed_changes_nothing(fires, units, has_costs):
    request = lightning_day(fires, units, seed=3)
    request["available"] = [unit | {"cost": unit["cost"] * has_costs} for unit in request["available"]]
    first = firelet.deployment(**request)
    again = firelet.deployment(**marked_as_sent(request, first))
    assert (sent(again), again.moves, again.cost, again.loss) == (sent(first), [], 0, pytest.approx(first.loss))


def test_a_unit_is_moved_only_if_that_saves_more_than_its_move_cost():
    fires = [spot("Bog", loss=1e4), spot("Town", 1, loss=1e7)]

    def with_move_cost(cost):
        return plan(fires, [crew("E1", fires, at="Bog", move_cost=cost)], mop_up=72)

    moved, kept = with_move_cost(0), with_move_cost(1e9)
    assert moved.model_dump()["moves"] == [{"id": "E1", "from": "Bog", "to": "Town", "count": 1}]
    assert ("Move E1 from Bog to Town" in moved.summary, sent(kept), kept.cost) == (
        True,
        {"Bog": {"E1": 1}, "Town": {}},
        0,
    )
    saving = kept.loss - moved.loss
    assert [len(with_move_cost(share * saving).moves) for share in (0.99, 1.01)] == [1, 0]


def test_a_unit_that_is_out_needs_no_arrival_and_travels_from_its_fire():
    fires = [spot("A", loss=0, latitude=55, longitude=-114), spot("B", 1, loss=1e7, latitude=56, longitude=-114)]
    unit = {"id": "E", "kind": "engine", "at": "A"}
    assert plan(fires, [unit]).assignments[0].arrivals == {"E": 0}
    assert plan(fires, [unit | {"speed": 111.195}], mop_up=72).assignments[1].arrivals == {
        "E": pytest.approx(1, abs=1e-3)
    }
    with pytest.raises(InvalidRequestError, match="move_cost"):
        plan(fires, [crew("E", fires, move_cost=1)])


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in (1, 2))])
def test_moves_and_a_reserve_equal_brute_force_over_attack(seed):
    random = np.random.default_rng(seed)
    fires = [spot(name, random.uniform(0.2, 2), random.uniform(2e5, 3e6)) | {"reinforcement": 17} for name in "AB"]
    units = [
        crew("E1", fires, at="A", move_cost=random.uniform(0, 3e4)),
        crew("E2", fires, hours=1.5),
        crew("D", fires, "dozer", 2, cost=9_000),
        crew("H", fires, "helicopter", cost=5_000),
    ]
    typical = spot("start", 0.3, 3e6, time="2026-07-15T16:00-06:00")
    starts = {name: typical[name] for name in ("fire", "weather", "thresholds", "losses")} | {
        "count": 0.6,
        "arrival": 0.4,
    }
    result = plan(fires, units, expected_starts=starts, mop_up=72)

    def loss(fire, chosen, reinforcement):
        resources = [{"id": u["id"], "kind": u["kind"], "arrival": u["arrival"].get(fire["id"], 0.4)} for u in chosen]
        fields = {name: fire[name] for name in ("fire", "weather", "thresholds", "losses")}
        return firelet.attack(
            calibration="alberta-attack",
            **fields,
            resources=resources,
            reinforcement=reinforcement,
            times=[1],
            quantiles=[],
        ).loss

    known = {}
    chances = {"first": poisson.sf(0, 0.6), "second": poisson.sf(1, 0.6)}

    def total(places):
        if places[0] not in "AB" or (any(name not in places[:3] for name in "AB") and "home" in places[1:3]):
            return math.inf
        value = units[0]["move_cost"] if places[0] == "B" else 0.0
        weights = {"A": 1.0, "B": 1.0, **chances, "later": 0.6 - sum(chances.values())}
        for place, weight in weights.items():
            chosen = [unit for unit, its in zip(units, places, strict=True) if its == place]
            fire = {"A": fires[0], "B": fires[1]}.get(place, typical)
            if (key := (fire["id"], *(unit["id"] for unit in chosen))) not in known:
                known[key] = loss(fire, chosen, 16 if fire is typical else 17)
            value += weight * (known[key] + sum(unit["cost"] for unit in chosen if "at" not in unit))
        return value

    best = min(map(total, product(["A", "B", "first", "second", "home"], repeat=4)))
    assert result.cost + result.loss + result.reserve.cost == pytest.approx(best, rel=1e-6)
    assert result.loss == pytest.approx(sum(entry.loss for entry in result.assignments) + result.reserve.loss)


def test_a_reserve_is_weighed_against_the_fires_that_burn():
    fires = [spot("A", 0.5, 1e5)]
    units = [crew("E", fires, count=3, cost=0)]

    def expecting(count, loss):
        typical = spot("", 0.5, loss)
        starts = {name: typical[name] for name in ("weather", "thresholds", "losses")}
        return plan(
            fires,
            units,
            expected_starts=starts | {"count": count, "within": 1, "fire": {"size": 0.5, "fuel_type": "C3"}},
        )

    none, grave = expecting(0, 1e7), expecting(3, 1e7)
    assert (sent(none), none.reserve.resources, none.reserve.loss) == (sent(plan(fires, units)), {}, 0)
    assert grave.reserve.resources["E"] == grave.unassigned["E"] >= 2
    assert "at home for new starts" in grave.summary


def test_two_crews_work_through_six_spots():
    fires = [spot(f"S{i}", 0.01, fire_type="Ground", time="2026-07-15T08:00-06:00") for i in range(6)]
    result = plan(fires, [crew("E", fires, count=2)], mop_up=1)
    firsts = [entry.fire for entry in result.assignments if entry.resources]
    later = {entry.fire: entry.follow_on[0] for entry in result.assignments if entry.follow_on}
    assert (len(firsts), len(later), result.uncovered, result.cost) == (2, 4, [], 4_000)
    assert len({link.after for link in later.values()}) == 4  # No crew leaves one fire for two.
    for link in later.values():
        assert link.arrival > (later[link.after].arrival if link.after in later else 0.5) + 1.5


def test_the_next_fires_chances_carry_the_doubt_in_the_hour():
    fires = [spot("A", 1, 1e7), spot("B", 0.3) | {"reinforcement": 20}]
    result = plan(fires, [crew("E", fires)])
    second = result.assignments[1]
    (link,) = second.follow_on

    def from_hour(hour):
        fields = {name: value for name, value in fires[1].items() if name != "id"}
        return firelet.attack(
            calibration="alberta-attack", **fields, resources=[{"id": "E", "kind": "engine", "arrival": hour}]
        )

    assert (link.after, from_hour(3).loss < second.loss < second.unaided.loss) == ("A", True)
    assert risks(second) != pytest.approx(risks(from_hour(link.arrival)), abs=1e-3)


def test_a_crew_that_would_come_after_the_usual_help_covers_nothing():
    fires = [spot("A", 1, 1e7), spot("B", 0.3) | {"reinforcement": 2}]
    assert [entry.fire for entry in plan(fires, [crew("E", fires)]).uncovered] == ["B"]


@pytest.mark.long
@pytest.mark.parametrize(("fires", "units", "seed"), [(5, 2, 0), (4, 6, 1)])
def test_a_simulation_of_whole_days_gives_the_plans_loss(fires, units, seed):
    day = busy_day(fires, units, seed, large=20)
    result = firelet.deployment(**day)
    assert result.loss == pytest.approx(simulated_loss(day, result.model_dump(), 1_500), rel=0.05)


def warned(result):
    return {advisory.code for advisory in result.advisories}


def test_a_pinned_move_is_a_move_and_warns_of_the_fire_that_it_leaves():
    fires = [spot("A"), spot("B")]
    result = plan(fires, [crew("E", fires, at="A", pin="B")], mop_up=72)
    assert ([(move.from_, move.to) for move in result.moves], "fire-left" in warned(result)) == ([("A", "B")], True)


def test_no_unit_arrives_before_it_leaves():
    fires = [spot("A", time="2026-07-15T07:00-06:00"), spot("B")]
    units = [crew("E", fires, count=2)]
    timed, untimed = plan(fires, units, time=JULY), plan(fires, units)
    assert [entry.arrivals for entry in timed.assignments] == [{"E": 8.5}, {"E": 0.5}]
    assert "check-departure" in warned(timed) & warned(untimed)


def test_a_move_does_not_start_a_units_duration_again():
    fires = [spot("A", loss=0), spot("B", 1, loss=1e7)]
    unit = crew("E", fires, at="A", duration=4, move_cost=0) | {"arrival": {"A": -5, "B": 0.5}}
    assert plan(fires, [unit]).moves == []


def test_a_fire_that_is_past_every_threshold_is_named_even_if_a_crew_will_come():
    fires = [spot("A", 300), spot("B")]
    result = plan(fires, [crew("E", fires)])
    assert ("threshold-passed" in warned(result), "already passed at A" in result.summary) == (True, True)


def test_starts_take_their_hour_from_the_time_and_need_no_crew_if_none_is_expected():
    fires = [spot("A", time=None)]
    starts = {"count": 0, "within": 12, "fire": {"size": 0.1, "fuel_type": "C2"}}
    result = plan(fires, [crew("E", fires)], expected_starts=starts, time=JULY)
    assert (result.reserve.follow_on, "reported at 21:00 on 15 July" in " ".join(result.notes)) == ([], True)


def spruce(name, size, loss=2e6, **fire):
    return spot(name, size, loss, fuel_type="C2", **fire)


def crews_at_each(result):
    return [sum(entry.resources.values()) for entry in result.assignments]


@pytest.mark.parametrize(("seed", "count"), [(0, 2), (1, 2), (2, 3), (3, 3), (4, 4), (5, 13)])
def test_with_like_stakes_and_as_many_crews_as_fires_few_fires_wait_and_none_is_left(seed, count):
    random = np.random.default_rng(seed)
    fires = [spruce(f"F{i}", 0.1 * 30 ** random.random()) for i in range(count)]
    result = plan(fires, [crew("C", fires, random.choice(["helitack", "engine", "hand-crew"]), count=count)])
    assert crews_at_each(result).count(0) <= max(count // 3, 0)
    assert result.uncovered == []


def test_one_more_crew_is_worth_what_the_plan_with_it_saves():
    fires = [spruce("Large", 1.5), spruce("Small", 0.8)]
    first, second = (crew(name, fires, "helitack") for name in "AB")
    spread = plan(fires, [first, second])
    assert spread.worth_of_one_more[0].saves == pytest.approx(
        spread.loss - plan(fires, [first, second | {"count": 2}]).loss - second["cost"]
    )


@pytest.mark.long
@pytest.mark.parametrize("calibration", ["alberta-attack", "general"])
def test_six_crews_go_to_five_or_more_of_eight_fires_on_average(calibration):
    def staffed(seed):
        day = lightning_day(8, 36, seed) | {"calibration": calibration}
        crews = [unit for unit in day["available"] if unit["kind"] == "helitack"]
        return sum(map(bool, crews_at_each(firelet.deployment(**day | {"available": crews}))))

    assert np.mean(list(map(staffed, range(12)))) >= 5


def test_a_new_start_beside_a_crown_fire_gets_a_crew():
    gale = {"weather": {"temperature": 30, "relative_humidity": 18, "wind_speed": 35}}
    fires = [spruce("Spot", 0.1) | gale, spruce("Crown", 40, fire_type="Crown") | gale]
    result = plan(fires, [crew("C", fires, "helitack", count=3), crew("H", fires, "helicopter", count=2)])
    assert sent(result)["Spot"].get("C")


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in (1, 2, 3))])
def test_a_small_day_equals_brute_force_on_the_reported_cost_and_loss_with_crews_that_move_on(seed):
    random = np.random.default_rng(seed)
    fires = [spruce(name, 0.03 * 80 ** random.random(), random.uniform(3e5, 3e6)) for name in "ABC"]
    units = [crew(kind, fires, kind, random.uniform(0.3, 1.5)) for kind in ("helitack", "engine")]

    def total(*pins):
        result = plan(fires, [unit | {"pin": pin} for unit, pin in zip(units, pins, strict=True)])
        return result.cost + result.loss

    assert total(None, None) == pytest.approx(min(total(*pins) for pins in product("ABC", repeat=2)), rel=1e-9)


def test_with_no_crew_to_spare_help_comes_a_day_later_to_a_fire_that_nobody_has_been_to():
    fires = [spruce("A", 1), spruce("B", 1)]
    short, ample = (plan(fires, [crew("C", fires[:1], count=count)]) for count in (2, 3))
    assert [[entry.reinforcement for entry in result.assignments] for result in (short, ample)] == [[17, 41], [17, 17]]
    assert "a day later" in " ".join(short.notes)


def test_no_crew_is_taken_from_a_town_for_a_bog():
    fires = [spruce("Town", 1, 1e8), spruce("Bog", 0.5, 1e4)]
    assert crews_at_each(plan(fires, [crew("C", fires, "helitack", count=2)])) == [2, 0]


def test_an_only_crew_goes_to_a_worse_fire_that_has_none_only_if_that_saves_more_than_the_move_costs():
    fires = [spruce("Spot", 0.1) | {"reinforcement": 3}, spruce("New", 3) | {"reinforcement": 3}]

    def with_move_cost(cost):
        return plan(fires, [crew("C", fires, "dozer", at="Spot", move_cost=cost)], mop_up=4)

    saving = with_move_cost(1e9).loss - with_move_cost(0).loss
    assert [len(with_move_cost(share * saving).moves) for share in (0.99, 1.01)] == [1, 0]


def test_a_crew_from_home_that_fills_in_does_not_make_a_dear_move_pay():
    fires = [spot("A", 0.3), spot("B", 0.3)]
    assert plan(fires, [crew("Out", fires, at="A", move_cost=1e5), crew("Home", fires[:1])]).moves == []


def test_a_second_crew_that_is_moved_is_the_first_at_its_new_fire():
    fires = [spot("A", 0.3), spot("B", 0.5), spot("C", 0.3)]
    result = plan(fires, [crew("Out", fires, count=2, at="A"), crew("Home", fires)])
    assert crews_at_each(result) == [1, 1, 1]


def test_a_plan_that_empties_the_reserve_stands_once_it_is_sent():
    fires = [spot("Large", 1.5, 3e6), spot("Small", 0.05, 2e5)]
    starts = {name: spot("", 0.3, 3e6)[name] for name in ("fire", "weather", "thresholds", "losses")} | {"count": 3}
    request = {"calibration": "alberta-attack", "fires": fires, "expected_starts": starts}
    request["available"] = [crew(name, fires) for name in "AB"]
    first = firelet.deployment(**request)
    assert sent(firelet.deployment(**marked_as_sent(request, first))) == sent(first)


def test_the_crews_that_go_on_to_new_starts_are_chosen_alike_whether_or_not_they_are_out():
    fires = [spot(name, 0.3) for name in "ABC"]
    starts = {name: spot("", 0.3, 3e6)[name] for name in ("fire", "weather", "thresholds", "losses")} | {"count": 0.5}
    request = {"calibration": "alberta-attack", "fires": fires, "expected_starts": starts}
    request["available"] = [
        crew(kind, [fire], kind) for kind, fire in zip(("helitack", "engine", "dozer"), fires, strict=True)
    ]
    first = firelet.deployment(**request)
    again = firelet.deployment(**marked_as_sent(request, first))
    assert (crews_at_each(first), again.reserve.loss) == ([1, 1, 1], pytest.approx(first.reserve.loss))


@pytest.mark.parametrize(("seed", "units"), [(0, 6), (1, 7), pytest.param(2, 9, marks=pytest.mark.long)])
def test_the_search_is_within_its_gap_of_brute_force(seed, units):
    request = firelet.deployment.request(**lightning_day(3, units, seed) | {"mop_up": 72})
    deployment = deployment_of(request, read_fires(request))
    claims = [fire.claim for fire in deployment.fires]
    result = deployment.find_best_assignments()
    tables = [{c: claim.total(c) + 1e12 * claim.lacks_ground(c) for c in np.ndindex(*[2] * units)} for claim in claims]
    found = sum(claim.total(picks) for claim, picks in zip(claims, result.picks, strict=True))
    assert found <= least_total(tables, [1] * units) + (result.gap + 1e-6) * (result.cost + result.loss)


def test_a_fire_that_waits_beside_a_second_crew_is_named_until_it_is_given_one():
    fires = [spot("Large", 1.5, 1e8), spot("Small", 0.05, loss=1e5)]
    first, second = (crew(name, fires, "helitack") for name in "AB")

    def waiting(*units):
        return [advisory.fire for advisory in plan(fires, units).advisories if advisory.code == "fire-waits"]

    assert sent(plan(fires, [first, second])) == {"Large": {"A": 1, "B": 1}, "Small": {}}
    assert waiting(first, second) == ["Small"]
    assert waiting(first, second | {"pin": "Small"}) == waiting(first) == []
