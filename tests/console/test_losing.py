"""No work is lost to a wrong button, a second screen, a cut network or a reload."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import (
    BOARD,
    CREWS,
    WEATHER,
    add_fire,
    both_sizes,
    button,
    card,
    control,
    dialog,
    drop,
    enter,
    go,
    saved,
    set_up,
    settle,
    stored,
    submit,
    unit,
    wait_until,
)
from tests.harness import ROOT

pytestmark = pytest.mark.browser

SPOT = {"Size": 0.1, "Fuel": "C2", **WEATHER}


@pytest.fixture
def other(board, new_browser):
    second = new_browser(address=f"#board={BOARD}")
    saved(second)
    return second


def alerts(page):
    return page.locator("#board-alerts")


def refused(page, values):
    enter(dialog(page), values)
    page.locator("#dialog-submit").click()
    expect(page.locator("#dialog-error")).to_contain_text("was not made")
    expect(page.locator("#dialog-error")).to_be_in_viewport()


def shift(server):
    board = stored(server)
    return board["request"]["fires"], board["request"]["available"], board.get("closed", [])


@both_sizes
def test_every_wrong_button_can_be_undone(board, server, axe):
    button(board, "Mark as sent: Crew A").click()
    wait_until(board, "14:45")
    for right, wrong in (("On scene: Crew A", "Release: Crew A"), (None, "Held: Ridge"), ("Held: Ridge", "Out")):
        if right:
            button(board, right).click()
        saved(board)
        before = shift(server)
        board.get_by_role("button", name=re.compile(f"^{wrong}")).click()
        saved(board)
        assert shift(server) != before
        undo = board.locator("#board-done").get_by_role("button", name="Undo")
        expect(undo).to_be_in_viewport()
        undo.click()
        expect(board.locator("#board-done").get_by_role("button", name="Redo")).to_be_visible()
        assert shift(server) == before
    axe(board)


def test_a_double_click_sends_a_unit_and_does_nothing_else(board, server):
    revision = stored(server)["revision"]
    button(board, "Mark as sent: Crew A").dblclick(delay=150)
    saved(board)
    assert (unit(server, "Crew A")["at"], stored(server)["revision"]) == ("Ridge", revision + 1)
    expect(alerts(board)).to_be_empty()


def test_the_notes_of_two_screens_add_up(board, other):
    for page in (board, other):
        button(page, "Hand over").click()
    submit(board, {"Note": "Cabins to the east."})
    submit(other, {"Note": "The bridge is out."})
    for page in (board, other):
        expect(page.locator("#board-handover")).to_contain_text(re.compile("Cabins to the east.*The bridge is out"))


@pytest.mark.parametrize(
    ("opener", "first", "second"),
    [
        ("Change every fire", {"Wind": 30}, {"Wind": 5}),
        ("Settings", {"Time now": "2026-07-15T16:00"}, {"Time now": "2026-07-15T15:00"}),
    ],
)
def test_a_screen_is_told_before_it_replaces_the_weather_or_the_time(board, other, server, opener, first, second):
    for page in (board, other):
        button(page, opener).click()
    submit(board, first)
    before = stored(server)["request"]
    refused(other, second)
    assert stored(server)["request"] == before
    submit(other)
    assert stored(server)["request"] != before


@both_sizes
def test_a_refused_report_is_seen_outlasts_a_reload_and_erases_no_later_one(board, other, server):
    button(board, "New report: Ridge").click()
    button(other, "Correct: Ridge").click()
    submit(other, {"Size": 0.4})
    refused(board, {"Size now": 0.7, "Reported at": "2026-07-15T15:00"})
    board.reload()
    expect(alerts(board)).to_contain_text(re.compile("Your change was not made.*Corrected Ridge"))
    expect(alerts(board)).to_be_in_viewport()

    button(other, "New report: Ridge").click()
    submit(other, {"Size now": 0.5, "Reported at": "2026-07-15T14:40"})
    button(board, "Make it all the same").click()
    expect(alerts(board)).to_contain_text("Ridge was reported at 14:40")
    assert stored(server)["request"]["fires"][0]["fire"]["size"] == 0.5
    button(board, "Make it all the same").click()
    expect(alerts(board)).to_be_empty()
    saved(board)
    fire = stored(server)["request"]["fires"][0]["fire"]
    assert [report["size"] for report in (*fire["earlier"], fire)] == [0.4, 0.5, 0.7]


def test_two_screens_that_begin_at_once_share_one_board_and_both_unnamed_fires(page, new_browser, server):
    pages = (page, new_browser())
    for one in pages:
        set_up(one, "Alberta", CREWS)
        go(one, "Board")
        button(one, "Add a fire").click()
    for size, one in enumerate(pages, 1):
        submit(one, SPOT | {"Size": size})
    fires = stored(server)["request"]["fires"]
    assert [(entry["id"], entry["fire"]["size"]) for entry in fires] == [("Fire 1", 1), ("Fire 2", 2)]
    for one in pages:
        expect(one.locator("#board-fires .fire")).to_have_count(2)
        expect(alerts(one)).to_be_empty()


def test_a_board_that_is_removed_elsewhere_says_so_and_can_be_put_back(board, server):
    before = shift(server)
    server.http.delete(f"/v1/boards/{BOARD}").raise_for_status()
    expect(alerts(board)).to_contain_text("removed on another screen")
    expect(card(board, "Ridge")).to_be_hidden()
    button(board, "Put it back").click()
    expect(card(board, "Ridge")).to_be_visible()
    assert shift(server) == before


def test_changes_and_the_plan_come_back_with_the_network(board, server):
    board.route("**/v1/**", lambda route: route.abort())
    add_fire(board, {"Name": "Creek", "Size": 1})
    expect(alerts(board)).to_contain_text("1 change not saved yet")
    wait_until(board, "14:20")
    expect(board.locator("#board-answer")).to_have_text("There is no plan.")
    board.unroute("**/v1/**")
    expect(card(board, "Creek")).to_contain_text("Send")
    expect(alerts(board)).to_be_empty()
    assert len(stored(server)["request"]["fires"]) == 2


def test_one_fire_comes_back_with_the_network_and_an_old_order_is_not_printed(board):
    go(board, "One fire")
    enter(board, SPOT)
    expect(board.locator("#fire-answer")).to_contain_text("Send")
    hung = []
    board.route("**/v1/attack", lambda route: hung.append(route))
    with board.expect_request("**/v1/attack"):
        enter(board, {"Size": 3})
    board.emulate_media(media="print")
    expect(board.locator("#fire-answer")).to_be_hidden()
    board.emulate_media(media="null")
    expect(button(board, "Mark as sent")).to_be_disabled()
    hung[0].abort()
    board.unroute("**/v1/attack")
    expect(board.locator("#fire-error")).to_contain_text("cannot be reached")
    expect(board.locator("#fire-answer")).to_contain_text("Send")


def test_a_change_whose_reply_is_lost_is_made_once_and_never_called_refused(board, server):
    def lose_reply(route):
        route.fetch()
        route.abort()

    revision = stored(server)["revision"]
    board.route("**/events?*", lose_reply, times=1)
    button(board, "Mark as sent: Crew A").click()
    expect(alerts(board)).to_contain_text("as far as this screen knows")
    expect(alerts(board)).to_be_empty()
    assert (unit(server, "Crew A")["at"], stored(server)["revision"]) == ("Ridge", revision + 1)


def test_a_browser_with_no_region_gets_the_boards_losses_and_units(other, server):
    button(other, "Correct: Ridge").click()
    button(other, "Take it off the board").click()
    expect(card(other, "Ridge")).to_be_hidden()
    add_fire(other, {"Name": "Creek", **SPOT})
    expect(card(other, "Creek")).to_contain_text("Send Crew A")
    assert stored(server)["request"]["fires"][0]["losses"] == [2e4, 2e5, 2e6]


def test_a_change_of_region_asks_before_it_replaces_the_officers_losses(page):
    set_up(page, "Alberta")
    control(page, "That adds a loss of").first.fill("75000")
    page.once("dialog", lambda question: question.dismiss())
    enter(page, {"Where you work": "British Columbia"})
    expect(control(page, "That adds a loss of").first).to_have_value("75000")


def test_a_fit_outlasts_an_edit_and_is_said_to_be_of_the_earlier_choices(page):
    go(page, "Calibrate")
    drop(page, "history.csv", (ROOT / "examples" / "history.csv").read_bytes())
    expect(control(page, "Final size")).to_have_value("final_ha")
    enter(page, {"What to fit": "front"})
    button(page, "Fit").click()
    expect(page.locator("#fit-answer")).to_contain_text("checks", timeout=120_000)
    enter(page.locator("#fit-fields"), {"Sizes to check": "5"})
    expect(page.locator("#fit-stale")).not_to_be_empty()
    expect(button(page, "Keep")).to_be_visible()


def test_the_open_fire_outlasts_a_reload_on_another_screen(page):
    enter(page, {"Name": "Ridge", **SPOT})
    settle(page)
    go(page, "Board")
    page.reload()
    go(page, "One fire")
    expect(control(page, "Name")).to_have_value("Ridge")


def test_a_browsers_first_roster_changes_another_desks_board_only_on_request(board, other, server):
    before, questions = stored(server)["revision"], []
    other.on("dialog", lambda question: questions.append(question.message) or question.dismiss())
    set_up(other, "British Columbia", "Call sign,Kind,Minutes away\nStranger,engine,30")
    go(other, "Board")
    saved(other)
    assert (stored(server)["revision"], len(questions)) == (before, 1)


def test_a_report_that_is_dated_ahead_does_not_move_the_boards_clock(board, server):
    before = stored(server)["revision"]
    for opening, size in (("Add a fire", "Size"), ("New report: Ridge", "Size now")):
        button(board, opening).click()
        enter(dialog(board), {size: 3, "Reported at": f"{BOARD}T23:50"})
        board.locator("#dialog-submit").click()
        expect(dialog(board)).to_contain_text("over an hour ahead of the board's clock")
        board.keyboard.press("Escape")
    go(board, "One fire")
    enter(board, {"Size (ha)": 1, "Fuel": "C2", **WEATHER, "Reported at": f"{BOARD}T23:50"})
    expect(board.locator("#fire-view")).to_contain_text("ahead of the clock")
    board.locator("#fire-board").click()
    expect(control(board, "Reported at")).to_have_accessible_description(re.compile("over an hour ahead"))
    assert stored(server)["revision"] == before


def test_one_fire_says_why_the_boards_units_do_not_count_outside_its_region(board):
    go(board, "One fire")
    expect(board.locator("#fire-roster")).to_contain_text("Crew A")
    enter(board, {"Place": "35.1, -111.6"})
    expect(board.locator("#fire-roster")).to_contain_text("outside that board's region")
    expect(board.locator("#fire-roster")).not_to_contain_text("Crew A")
