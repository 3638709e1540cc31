"""`deployment` against every assignment."""

import gzip

import numpy as np
import pytest

import firelet
from benchmarks.realistic import KINDS, ensemble_file, lightning_day
from firelet.common.places import kilometres
from firelet.errors import InvalidRequestError, TooExpensiveError
from firelet.intake import shared_forecasts
from firelet.intake.deployment import deployment_of, read_fires
from firelet.intake.validation import validate
from firelet.meteorology.forecasts.reading import read_forecast
from firelet.operations.catalog import find
from tests.containment.cases import least_total


def small_day(seed, fires, counts):
    rng = np.random.default_rng(seed)
    request = lightning_day(fires, 0, seed) | {"mop_up": 72}
    if seed % 2:
        del request["calibration"]
        for fire in request["fires"]:
            fire["fire"]["spread_rate"] = rng.uniform(0.3, 3)
    for fire in request["fires"]:
        fire |= {"reinforcement": 12, "monitor": True}
    request["fires"][0]["resources"] = [{"id": "first", "kind": "engine", "arrival": 0.2}]
    request["available"] = [
        {"id": f"U{i}", "kind": KINDS[i % 6], "count": count, "cost": rng.uniform(0, 4e4)}
        | {"arrival": {fire["id"]: rng.uniform(0.2, 3) for fire in request["fires"]}}
        for i, count in enumerate(counts)
    ]
    return request


def sent_to(request, fire, counts):
    units = zip(request["available"], counts, strict=True)
    more = [{"id": u["id"], "kind": u["kind"], "count": n, "arrival": u["arrival"][fire["id"]]} for u, n in units if n]
    fields = {name: value for name, value in fire.items() if name != "id"}
    return fields | {"resources": fire.get("resources", []) + more, "calibration": request.get("calibration")}


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in (2, 3))])
def test_deployment_equals_brute_force_over_attack(seed):
    request = small_day(seed, 3, [2, 1, 1])
    costs = [unit["cost"] for unit in request["available"]]
    attacks = [
        {sent: firelet.attack(**sent_to(request, fire, sent), times=[1], quantiles=[]) for sent in np.ndindex(4, 2, 2)}
        for fire in request["fires"]
    ]
    tables = [{sent: attack.loss + np.dot(costs, sent) for sent, attack in table.items()} for table in attacks]
    result = firelet.deployment(**request)
    best = least_total(tables, [2, 1, 1])
    assert (result.cost + result.loss, result.gap) == (pytest.approx(best, rel=1e-9), 0)
    assert result.worth_of_one_more[0].saves == pytest.approx(best - least_total(tables, [3, 1, 1]), abs=1e-3)
    for outcomes, assignment in zip(attacks, result.assignments, strict=True):
        same = outcomes[tuple(assignment.resources.get(f"U{i}", 0) for i in range(3))]
        assert (assignment.escape, assignment.held) == (same.escape, same.held)


@pytest.mark.parametrize(
    ("seed", "units"), [(0, 7), (1, 7), *(pytest.param(seed, 9, marks=pytest.mark.long) for seed in range(4))]
)
def test_the_screened_searches_are_within_their_gaps_of_the_best(seed, units):
    request = small_day(seed, 3, [1] * units)
    parsed = firelet.deployment.request(**request)
    fires = deployment_of(parsed, read_fires(parsed)).fires
    tables = [{sent: fire.least_loss + fire.claim.total(sent) for sent in np.ndindex(*[2] * units)} for fire in fires]
    best = least_total(tables, [1] * units)
    result = firelet.deployment(**request)
    assert (result.cost + result.loss) * (1 - result.gap) <= best * (1 + 1e-6)
    assert result.gap <= (0 if units == 7 else 0.02)


def test_a_lightning_day_is_within_its_gap_and_uses_no_unit_twice():
    request = lightning_day(12, 18)
    result = firelet.deployment(**request)
    used = [name for assignment in result.assignments for name in assignment.resources] + list(result.unassigned)
    assert sorted(used) == sorted(unit["id"] for unit in request["available"])
    assert result.gap <= 0.02
    assert [worth.kind for worth in result.worth_of_one_more] == list(KINDS)


@pytest.mark.parametrize(("measures", "speed"), [("metric", 160.9344), ("us", 100)])
def test_travel_from_a_base(measures, speed):
    fire = {"id": "A", "fire": {"size": 1, "spread_rate": 1, "latitude": 56, "longitude": -114}}
    unit = {"id": "H", "kind": "helitack", "base": {"latitude": 55, "longitude": -114}, "speed": speed, "getaway": 0.25}
    result = firelet.deployment(fires=[fire], available=[unit], measures=measures)
    assert result.assignments[0].arrivals["H"] == pytest.approx(0.25 + 111.195 / 160.9344, rel=1e-4)
    assert kilometres((55, -114), (56, -114)) == pytest.approx(111.195, rel=1e-4)


def test_each_uncovered_fire_says_why():
    def fire(name, spread, threshold, loss=1e4):
        return {"id": name, "fire": {"size": 1, "spread_rate": spread}, "thresholds": [threshold], "losses": [loss]}

    reasons = {"safe": (0, 50), "past-threshold": (1, 0.5), "lost": (30, 2), "out-of-reach": (1, 50)}
    reasons |= {"outbid": (0.2, 50), "not-worth-cost": (0.2, 50, 10)}
    fires = [fire("town", 0.2, 50, 1e6), *(fire(name, *arguments) for name, arguments in reasons.items())]
    arrival = {entry["id"]: 1 for entry in fires if entry["id"] != "out-of-reach"}
    result = firelet.deployment(
        fires=fires, mop_up=72, available=[{"id": "D", "production": 300, "cost": 100, "arrival": arrival}]
    )
    assert {uncovered.fire: uncovered.reason for uncovered in result.uncovered} == {name: name for name in reasons}
    assert "are not safe: past-threshold, lost" in result.summary


def test_a_pinned_unit_goes_there_and_costs_what_it_costs():
    request = firelet.deployment.example
    crews, tanker = request["available"]
    free = firelet.deployment(**request)
    pinned = firelet.deployment(**request | {"available": [crews, tanker | {"pin": "Creek"}]})
    assert (free.assignments[0].resources["T1"], pinned.assignments[1].resources["T1"]) == (1, 1)
    assert pinned.cost + pinned.loss > free.cost + free.loss


def test_a_deployment_with_nothing_to_send():
    result = firelet.deployment(**firelet.deployment.example | {"available": []})
    assert [assignment.loss for assignment in result.assignments] == [
        assignment.unaided.loss for assignment in result.assignments
    ]
    assert (result.cost, result.gap, len(result.uncovered)) == (0, 0, 3)


@pytest.mark.parametrize(
    ("unit", "where"),
    [
        ({}, "/available/0/arrival"),
        ({"arrival": {"B": 1}}, "/available/0/arrival/B"),
        ({"arrival": {"A": 1}, "speed": 60}, "/available/0/base"),
        ({"base": {"latitude": 1, "longitude": 1}}, "/available/0/speed"),
        ({"base": {"latitude": 1, "longitude": 1}, "speed": 60}, "/fires/0/fire/latitude"),
        ({"arrival": {}, "pin": "A"}, "/available/0/pin"),
    ],
)
def test_errors_point_at_the_field(unit, where):
    with pytest.raises(InvalidRequestError) as caught:
        firelet.deployment(
            fires=[{"id": "A", "fire": {"size": 1, "spread_rate": 1}}], available=[{"id": "H", "kind": "engine"} | unit]
        )
    assert caught.value.errors[0]["pointer"] == where


def test_a_fire_that_is_uncovered_and_not_safe_is_a_warning():
    result = firelet.deployment(
        **firelet.deployment.example | {"available": firelet.deployment.example["available"][1:]}
    )
    unsafe = [uncovered.note for uncovered in result.uncovered if uncovered.reason != "safe"]
    assert unsafe
    assert set(unsafe) <= set(result.warnings) < set(result.notes)


def test_a_unit_whose_id_is_the_name_of_a_kind_keeps_its_own_row():
    units = [{"id": "engine", "production": 5}, {"id": "E1", "kind": "engine"}]
    result = firelet.deployment(
        fires=[{"id": "A", "fire": {"size": 1, "spread_rate": 1}}],
        available=[unit | {"arrival": {"A": 1}} for unit in units],
    )
    weak, strong = result.worth_of_one_more
    assert (weak.like, strong.like, weak.saves < strong.saves) == ("engine", "E1", True)


def test_no_clock_decides_the_plan(monkeypatch):
    """The solver is given no time at all, and the request is refused in place of getting a hasty plan."""
    stages = []
    monkeypatch.setattr("firelet.assignment.columns.master.seconds_left", lambda _: stages.append("late") or -0.0999)

    def checkpoint():
        if stages:
            raise TooExpensiveError("The deadline has passed.")

    monkeypatch.setattr("firelet.assignment.columns.master.checkpoint", checkpoint)
    with pytest.raises(TooExpensiveError):
        firelet.deployment(**lightning_day(3, 12))


def test_a_search_that_stops_early_says_so_before_its_orders(monkeypatch):
    monkeypatch.setattr("firelet.assignment.columns.master.Master.whole", lambda *_: (None, 0.0))
    request = lightning_day(3, 12)
    result = firelet.deployment(**request | {"fires": [fire | {"losses": [0, 1e8]} for fire in request["fires"]]})
    assert 0 <= result.summary.find("The search stopped early") < result.summary.index("Send ")
    assert all(assignment.resources for assignment in result.assignments)


def test_a_forecast_that_fires_share_is_read_once_and_not_before_the_estimate(monkeypatch):
    reads = []
    monkeypatch.setattr(shared_forecasts, "read_forecast", lambda *parts: reads.append(1) or read_forecast(*parts))

    def day(count, file):
        request = lightning_day(count, 2)
        return request | {"fires": [fire | {"weather": {"file": file(i)}} for i, fire in enumerate(request["fires"])]}

    firelet.deployment(**day(3, lambda _: ensemble_file(2, 30)))
    assert len(reads) == 1
    large = ensemble_file(21, 240)
    operation = find("deployment")
    work = operation.plan(
        validate(operation.request, day(200, lambda i: gzip.compress((large + "\n" * i).encode(), 1)))
    )
    assert (len(reads), work.seconds > 30) == (1, True)
