"""Time and units through a shift, on One fire and on the board. The sun sets at 22:15, and rises at about 05:20."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import (
    ROSTER,
    WEATHER,
    add_fire,
    button,
    card,
    control,
    dialog,
    enter,
    go,
    group,
    saved,
    set_up,
    settle,
    stored,
    submit,
    unit,
    wait_until,
)

pytestmark = pytest.mark.browser

SPOT = {"Size": 0.3, "Place": "55.6, -114.9", "Fuel": "C2", **WEATHER}
FAR = "Call sign,Kind,Latitude,Longitude\nHAC 3,helitack,55.96,-113.82\nHeli B,helicopter,55.96,-113.82"


def one_fire(page, time, values, roster=ROSTER):
    wait_until(page, time)
    set_up(page, "Alberta", roster)
    go(page, "One fire")
    enter(page, SPOT | values)
    return answer(page)


def answer(page):
    expect(page.locator("#fire-result")).to_be_visible()
    settle(page)
    return page.locator("#fire-answer").inner_text()


def mark_as_sent(page):
    settle(page)
    button(page, "Mark as sent").click()
    expect(page.locator("#board-done")).to_contain_text("Sent")
    expect(page.locator("#fire-origin")).to_contain_text("of the board")
    settle(page)


def report(page, time, size):
    """Reports the open fire anew, and gives the result that follows."""
    wait_until(page, time)
    button(page, "New report").click()
    with page.expect_response(lambda got: got.url.endswith("attack") and "earlier" in got.request.post_data) as asked:
        submit(page, {"Size now": size})
    settle(page)
    return asked.value.json()


def on_board(page, time, roster=ROSTER):
    wait_until(page, time)
    set_up(page, "Alberta", roster)
    go(page, "Board")
    add_fire(page, {"Name": "Ridge", **SPOT})


def send(page, name, fire):
    button(page, name).click()
    submit(page, {"Mark it as sent to": fire})
    saved(page)


def test_what_would_arrive_in_the_dark_is_ordered_for_sunrise_in_those_words(page):
    words = one_fire(page, "21:50", {"Size": 1.5})
    now, _, later = words.partition("Order ")
    assert not re.search("HAC [345]|Heli B", now)
    assert not later or re.search(r"for sunrise, at 05:\d\d on 16 Jul", later)
    assert not re.search(r": Add ", page.locator("#fire-triggers").inner_text())


def test_travel_counts_from_now_and_not_from_an_earlier_report(page):
    words = one_fire(page, "22:20", {"Size": 1.5, "Reported at": "2026-07-15T21:15"})
    assert re.fullmatch(r"Order .* for sunrise, at 05:\d\d on 16 Jul\.", words)


def test_a_crew_that_cannot_fly_until_sunrise_is_neither_on_scene_nor_at_work(page):
    one_fire(page, "22:10", {"Size": 1.5}, FAR)
    mark_as_sent(page)
    result = report(page, "23:10", 2)
    expect(group(page, "HAC 3")).to_contain_text(re.compile(r"sent, and due at 05:\d\d on 16 Jul"))
    assert min(one["arrival"] for one in result["resources"] if one["is_committed"]) > 6


def test_units_leave_when_they_are_marked_as_sent(page):
    one_fire(page, "18:10", {"Reported at": "2026-07-15T17:15"})
    mark_as_sent(page)
    result = report(page, "18:15", 0.4)
    expect(group(page, "HAC 1")).to_contain_text("sent, and due at 18:32")
    assert min(one["arrival"] for one in result["resources"] if one["is_committed"]) > 0.25


def test_a_late_unit_is_on_scene_when_it_calls_in_and_the_time_can_be_corrected(page, server):
    on_board(page, "17:13")
    send(page, "HAC 1", "Ridge")
    wait_until(page, "19:30")
    expect(card(page, "Ridge")).to_contain_text("HAC 1 was due at 17:35, and is not confirmed")
    button(page, "On scene: HAC 1").click()
    expect(card(page, "Ridge")).to_contain_text("HAC 1 on scene since 19:30")
    button(page, "HAC 1").click()
    submit(page, {"On scene at": "2026-07-15T19:05", "Sent at": "2026-07-15T18:40"})
    expect(card(page, "Ridge")).to_contain_text("HAC 1 on scene since 19:05")
    assert unit(server, "HAC 1")["journey"]["left"].startswith("2026-07-15T18:40")


def test_a_second_move_is_timed_from_where_the_unit_is(page):
    on_board(page, "14:10")
    add_fire(page, {"Name": "Lake", "Size": 0.3, "Place": "57.0, -114.9"})
    add_fire(page, {"Name": "Shore", "Size": 0.3, "Place": "57.05, -114.9"})
    send(page, "HAC 1", "Lake")
    wait_until(page, "15:40")
    send(page, "HAC 1", "Shore")
    # The 6 km from Lake take minutes, and the 196 km from its base would take until 16:55.
    expect(card(page, "Shore")).to_contain_text(re.compile(r"HAC 1 sent, and due at 15:[45]\d"))


def test_a_unit_that_was_sent_is_offered_to_no_other_fire_even_after_back_or_a_reload(page, server):
    one_fire(page, "14:10", {"Name": "Ridge"})
    mark_as_sent(page)
    button(page, "New fire").click()
    enter(page, SPOT | {"Name": "Creek"})
    mark_as_sent(page)
    at = {one["id"]: one.get("at") for one in stored(server)["request"]["available"]}
    assert {"Ridge", "Creek"} <= set(at.values())
    page.go_back()
    expect(control(page, "Name")).to_have_value("Ridge")
    for result in (report(page, "14:40", 3), page.reload() and report(page, "15:10", 4)):
        assert {one["id"]: "Ridge" if one["is_committed"] else None for one in result["resources"]} == {
            name: fire for name, fire in at.items() if fire != "Creek"
        }


def test_a_part_of_a_unit_that_is_sent_is_counted_once(page, server):
    one_fire(page, "14:10", {}, "Call sign,Kind,Count,Minutes away\nEngine,engine,6,30")
    mark_as_sent(page)
    go(page, "Board")
    saved(page)
    units = stored(server)["request"]["available"]
    assert (len(units), sum(one["count"] for one in units)) == (2, 6)
    expect(button(page, "Add the roster's units")).to_be_hidden()


@pytest.mark.parametrize("has_board", [False, True])
def test_a_unit_that_is_removed_from_the_roster_or_renamed_is_no_longer_offered(page, has_board):
    one_fire(page, "14:10", {})
    if has_board:
        button(page, "Put it on the board").click()
        saved(page)
    go(page, "Region and roster")
    enter(group(page, "Unit 2"), {"Call sign": "Rap 9"})
    button(page, "Remove unit 1").click()
    go(page, "One fire")
    button(page, "New fire").click()
    enter(page, SPOT)
    expect(page.locator("#fire-answer")).to_contain_text("Rap 9")
    expect(page.locator("#fire-view")).not_to_contain_text(re.compile("HAC [12]"))


def test_expected_starts_are_shown_on_an_empty_board_and_lapse(page):
    set_up(page, "Alberta", ROSTER)
    go(page, "Board")
    button(page, "Expected starts").click()
    submit(page, {"How many more": 3, "Within": 6, "Fuel": "C2", **WEATHER})
    expect(page.locator("#board-totals")).to_contain_text("the 3 starts expected by 20:10")
    wait_until(page, "09:00", days=1)
    add_fire(page, {"Name": "Ridge", **SPOT})
    expect(page.locator("#board-totals")).to_contain_text("No reserve is kept now")
    expect(card(page, "Ridge")).to_contain_text("Send HAC 1")
    expect(page.locator("#board-units")).not_to_contain_text("Reserve")


def test_a_fire_that_is_pasted_on_an_old_board_is_of_today_and_a_time_of_yesterday_is_said(page, server):
    on_board(page, "14:10")
    wait_until(page, "16:10", days=1)
    button(page, "Paste fires").click()
    rows = "Fire,Size,Location,Time\nCreek,0.5,55.7 -114.8,15:55\nLake,0.5,55.5 -114.6,23:30"
    submit(page, {"Rows": rows})
    times = [entry["fire"]["time"][:16] for entry in stored(server)["request"]["fires"][1:]]
    assert times == ["2026-07-16T15:55", "2026-07-15T23:30"]
    expect(page.locator("#board-said")).to_contain_text("taken as yesterday's: Lake at 23:30 on 15 Jul")
    expect(card(page, "Creek")).to_contain_text("Send")


def test_before_and_after_lists_only_what_was_sent_and_no_size_that_was_corrected(page):
    assert "Send" in one_fire(page, "14:10", {"Name": "Ridge"})
    report(page, "15:10", 1)
    expect(page.locator("#fire-second tbody tr")).to_have_text([re.compile("0.3 ha.*None"), re.compile("1 ha.*None")])
    go(page, "Board")
    expect(card(page, "Ridge").locator("tbody tr")).to_have_count(2)
    button(page, "Correct: Ridge").click()
    dialog(page).locator("details").evaluate_all("all => all.forEach((one) => { one.open = true; })")
    submit(page, {"Size then": 0.6})
    saved(page)
    expect(card(page, "Ridge")).not_to_contain_text("0.3 ha")
