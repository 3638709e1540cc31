"""What is only planned never reads as done, and a plan has the same figures on every screen."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import (
    CREWS,
    WEATHER,
    add_fire,
    button,
    card,
    dialog,
    enter,
    go,
    printout,
    saved,
    set_up,
    settle,
    stored,
    submit,
    unit,
    wait_minutes,
)

pytestmark = pytest.mark.browser


def chances(text):
    return [int(one) for one in re.findall(r"ha: (\d+)%", text)]


def test_the_charts_of_a_card_say_that_its_orders_are_not_sent_and_a_report_there_sends_none(board, server):
    button(board, "Charts: Ridge").click()
    expect(board.locator("#fire-answer")).to_contain_text("Not sent yet: Crew A")
    text, _ = printout(board)
    assert ("Not sent yet, but counted as at work: Crew A" in text, "Sent, and at work" in text) == (True, False)
    wait_minutes(board, 20)
    board.locator("#fire-report").click()
    submit(board, {"Size now": 0.2})
    assert "at" not in unit(server, "Crew A")
    settle(board)
    board.locator("#fire-send").click()
    expect(board.locator("#fire-units")).to_contain_text("Sent, and at work")
    assert unit(server, "Crew A")["at"] == "Ridge"


def test_the_charts_of_a_card_count_the_plans_moves_at_both_fires(page, server):
    set_up(page, "Alberta", "Call sign,Kind,Base\nE1,engine,55.5 -114.8\nE2,engine,55.5 -114.8")
    go(page, "Board")
    add_fire(page, {"Name": "Damp", "Place": "55.52, -114.8", "Size": 0.5, "Fuel": "C2", **WEATHER, "Humidity": 55})
    for name in ("E1", "E2"):
        button(page, name).click()
        submit(page, {"Mark it as sent to": "Damp"})
    add_fire(page, {"Name": "Dry", "Place": "55.55, -114.8", "Size": 1, "Humidity": 25})
    expect(card(page, "Dry")).to_contain_text(re.compile("Move E. here from Damp"))
    for name in ("Damp", "Dry"):
        go(page, "Board")
        saved(page)
        on_card = chances(card(page, name).locator(".risks").first.inner_text())
        button(page, f"Charts: {name}").click()
        expect(page.locator("#fire-title")).to_contain_text(name)
        settle(page)
        assert chances(page.locator("#fire-figures").inner_text()) == pytest.approx(on_card, abs=2)
    expect(page.locator("#fire-answer")).to_contain_text("Not sent yet: E")
    page.locator("#fire-send").click()
    expect(page.locator("#fire-units")).to_contain_text("Sent, and at work")
    assert "Dry" in (unit(server, "E1")["at"], unit(server, "E2")["at"])


def test_the_board_sets_the_new_orders_cost_beside_their_own_saving(board):
    def saving(locator):
        expect(locator).to_contain_text("expected loss of")
        return float(re.search(r"expected loss of ([\d,]+\d)", locator.inner_text())[1].replace(",", ""))

    button(board, "Mark as sent: Crew A").click()
    saved(board)
    wait_minutes(board, 60)
    button(board, "New report: Ridge").click()
    submit(board, {"Size now": 3, "Wind": 22})
    expect(board.locator("#board-totals")).to_contain_text("The new orders cost")
    on_board = saving(board.locator("#board-totals"))
    expect(card(board, "Ridge")).to_contain_text("Held within 72 h")
    button(board, "Charts: Ridge").click()
    expect(board.locator("#fire-answer")).to_contain_text("Not sent yet")
    while (ticks := board.get_by_label("As if sent").locator("visible=true").and_(board.locator(":checked"))).count():
        ticks.first.click()
    assert saving(board.locator("#fire-advice")) == pytest.approx(on_board, rel=0.15)


def test_an_order_that_was_marked_with_the_network_down_says_so_on_its_card(board):
    board.context.set_offline(True)
    button(board, "Mark as sent: Crew A").click()
    expect(card(board, "Ridge")).to_contain_text("Marked as sent, and not saved yet")
    board.context.set_offline(False)
    expect(card(board, "Ridge")).to_contain_text("sent, and due at")


def test_a_double_click_removes_one_unit_which_can_be_put_back(page):
    set_up(page, "Alberta", CREWS)
    button(page, "Remove unit 1").dblclick()
    expect(page.get_by_label("Call sign")).to_have_count(2)
    button(page, "Put it back").click()
    assert [box.input_value() for box in page.get_by_label("Call sign").all()] == ["Crew A", "Crew B", "Heli"]


def test_escape_asks_before_it_drops_what_was_typed(board):
    board.locator("#board-print").click()
    enter(dialog(board), {"Note": "The bridge is out."})
    board.keyboard.press("Escape")
    expect(dialog(board).get_by_label("Note")).to_have_value("The bridge is out.")
    expect(dialog(board)).to_be_visible()


def test_a_fire_joins_a_board_of_another_calibration_only_if_the_officer_agrees(board):
    go(board, "One fire")
    enter(board, {"Size (ha)": 1, "Fuel": "C2", **WEATHER})
    board.locator("summary", has_text="The calibration").click()
    enter(board, {"Calibration": "general"})
    settle(board)
    questions = []
    board.once("dialog", lambda asked: (questions.append(asked.message), asked.dismiss()))
    board.locator("#fire-board").click()
    settle(board)
    assert "uses the calibration alberta-attack, so this fire's figures will change" in questions[0]
    expect(board.locator("#fire-form")).to_be_visible()


def test_marking_units_as_sent_does_not_make_a_what_if_the_real_report(board, server):
    button(board, "Charts: Ridge").click()
    expect(board.locator("#fire-answer")).to_contain_text("Not sent yet")
    enter(board, {"Size (ha)": 20})
    expect(board.locator("#fire-title")).to_contain_text("20 ha")
    settle(board)
    board.locator("#fire-send").click()
    expect(board.locator("#fire-error")).to_contain_text("Nothing was done")
    assert (stored(server)["request"]["fires"][0]["fire"]["size"], unit(server, "Crew A").get("at")) == (0.1, None)


def test_a_fire_outside_the_boards_region_can_have_the_units_of_ones_own_roster(board, new_browser):
    page = new_browser()
    set_up(page, "United States", "Call sign,Kind,Minutes away\nE-31,engine,20")
    go(page, "One fire")
    enter(page, {"Size (acres)": 1, "Place": "35.2, -111.6", "Temperature": 85, "Humidity": 20, "Wind": 8})
    button(page, "Use the units of my roster").click()
    expect(page.locator("#fire-answer")).to_contain_text("Send E-31")
