"""Nothing is ordered for now that cannot work now. Here on 15 July the sun sets at 22:15 and rises at 05:17."""

import pytest

import firelet
from tests.containment.cases import WARM, codes

PLACE = {"latitude": 55.6, "longitude": -114.9}
STAKES = {"weather": WARM | {"relative_humidity": 25}, "thresholds": [2, 200], "losses": [2e5, 2e7]}
ENGINE = {"id": "E", "kind": "engine"}


def at(time, day=15):
    return f"2026-07-{day}T{time}-06:00"


def fire(time, size=0.3, day=15):
    return {"fire": {"size": size, "fuel_type": "C2", "time": at(time, day), **PLACE}, **STAKES}


def helicopter(name, hours, **more):
    return {"id": name, "kind": "helicopter", "trip": hours, "cost": 6_000, **more}


def test_an_aircraft_that_would_arrive_in_the_dark_is_ordered_for_sunrise_in_those_words():
    result = firelet.attack(**fire("21:50", 2), resources=[], available=[ENGINE, helicopter("Late", 0.6)], target=0.001)
    (later,) = result.order.later
    assert (later.id, later.cause, later.clock[:15]) == ("Late", "dark", "2026-07-16T05:1")
    assert "Send E. Order Late for sunrise, at 05:1" in result.summary


def test_an_aircraft_that_comes_by_daylight_is_worth_no_less_than_one_that_comes_after_dark():
    available = [helicopter("Near", 0.3), helicopter("Far", 0.6)]
    near, far = firelet.attack(**fire("21:50", 2), resources=[ENGINE], available=available).worth[1:]
    assert near.saves >= far.saves > 0


def test_travel_counts_from_when_units_leave_and_not_from_the_report():
    request = fire("21:15", 2) | {"resources": [ENGINE], "available": [helicopter("H", 0.4)]}
    then, now = (firelet.attack(**request, time=time) for time in (None, at("22:20")))
    assert ("dark" in codes(then), "dark" in codes(now)) == (False, True)
    assert "Send H" not in now.summary


def test_a_trigger_point_says_sunrise_too():
    request = fire("21:00", 1) | {"resources": [ENGINE], "review": 1.5}
    worth = firelet.attack(**request, available=[helicopter("H", 0.5)]).worth[1].saves
    result = firelet.attack(**request, available=[helicopter("H", 0.5, cost=1.1 * worth)])
    assert [[later.cause for later in trigger.later] for trigger in result.triggers] == [["dark"]]
    assert "order H for sunrise" in result.summary


def test_a_crew_that_must_wait_for_sunrise_does_not_stand_in_for_one_that_can_drive_there():
    available = [{"id": "Air", "kind": "helitack", "arrival": 0.5, "cost": 1}, ENGINE | {"arrival": 1, "cost": 1e9}]
    assert firelet.attack(**fire("23:00"), resources=[], available=available).order.resources["E"] == 1


def test_a_deployment_says_sunrise_too():
    result = firelet.deployment(
        fires=[{"id": "A", **fire("22:30")}], available=[{"id": "H", "kind": "helitack", "trip": 0.5}]
    )
    assert [later.cause for later in result.assignments[0].later] == ["dark"]
    assert "Nothing is sent now. Order H to A for sunrise" in result.summary


def test_expected_starts_run_down_and_lapse():
    starts = fire("14:00") | {"count": 3, "within": 6, "until": at("20:00")}
    del starts["fire"]["time"]
    request = {"available": [ENGINE | {"count": 4, "trip": 0.5}], "expected_starts": starts}
    whole, half, lapsed = (
        firelet.deployment(**request, fires=[{"id": "A", **fire(time, day=day)}], time=at(time, day))
        for time, day in (("14:00", 15), ("17:00", 15), ("08:00", 16))
    )
    assert whole.reserve.resources
    assert "number 1.5 on average" in " ".join(half.notes)
    assert (lapsed.reserve, "starts-lapsed" in codes(lapsed)) == (None, True)


def test_help_that_was_to_come_in_a_morning_that_is_past_is_not_counted():
    result = firelet.deployment(
        fires=[{"id": "A", **fire("15:00")}], available=[ENGINE | {"count": 2, "trip": 1}], time=at("09:00", 16)
    )
    assert result.assignments[0].reinforcement == pytest.approx(41)
    assert "old-report" in codes(result)
