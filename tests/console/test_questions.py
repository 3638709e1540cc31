"""The answer on the screen is to the question on the screen, and what needs a decision is first."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import (
    CREWS,
    ROSTER,
    WEATHER,
    add_fire,
    both_sizes,
    button,
    card,
    control,
    drop,
    enter,
    go,
    printout,
    saved,
    set_up,
    settle,
    submit,
    unfold,
    wait_minutes,
)
from tests.console.test_fire import forecast, said, sent_for

pytestmark = pytest.mark.browser

FIRE = {"Size (": 1, "Place": "55.6, -114.9", "Fuel": "C2", **WEATHER}


def link_of(page):
    settle(page)
    button(page, "Copy link").click()
    return "#" + page.locator("#fire-copied textarea").input_value().partition("#")[2]


def test_a_shared_fire_keeps_its_time_and_its_order_when_a_fresh_browser_chooses_a_region(page, new_browser):
    set_up(page, "Alberta", ROSTER)
    go(page, "One fire")
    enter(page, FIRE)
    other = new_browser("Europe/Lisbon", link_of(page))
    wait_minutes(other, 400)
    before = said(other)
    assert before == said(page)
    set_up(other, "British Columbia")
    go(other, "One fire")
    expect(control(other, "Reported at")).to_have_value("2026-07-15T14:10")
    assert said(other) == before


def test_a_fire_that_was_typed_before_the_region_was_chosen_gets_its_calibration_and_losses(page):
    enter(page, FIRE)
    settle(page)
    wait_minutes(page, 20)
    set_up(page, "Alberta")
    go(page, "One fire")
    request = sent_for(page, {"Wind": 13})
    assert (request["calibration"], request["losses"], request["fire"]["time"]) == (
        "alberta-attack",
        [2e4, 2e5, 2e6],
        "2026-07-15T14:10-06:00",
    )
    unfold(page, "The calibration")
    enter(page, {"Calibration": "general"})
    expect(page.locator("#fire-origin")).to_have_text("Region: Alberta, but this fire uses the calibration general.")


def test_a_colleagues_link_says_whose_it_is_and_leaves_nothing_in_the_next_fire(page, new_browser):
    set_up(page, "United States", "Call sign,Kind,Minutes away\nE-31,engine,20")
    go(page, "One fire")
    enter(page, {"Size (": 3, "Fuel": "GS2", "Temperature": 85, "Humidity": 20, "Wind": 9})
    other = new_browser()
    set_up(other, "Alberta", CREWS)
    other.goto(other.url.partition("#")[0] + link_of(page))
    expect(other.locator("#fire-origin")).to_contain_text("came by a link, with the calibration us-southwest")
    button(other, "New fire").click()
    request = sent_for(other, {"Size (ha)": 1})
    assert (request["measures"], request["calibration"]) == ("metric", "alberta-attack")
    assert [unit["id"] for unit in request["available"]] == ["Crew A", "Crew B", "Heli"]


def test_a_trigger_point_gives_the_chance_without_its_units_and_with_them(page):
    set_up(page, "Alberta", CREWS + "\nTanker,air-tanker,50")
    go(page, "One fire")
    with page.expect_response(
        lambda reply: reply.url.endswith("/attack") and "wind_speed" in reply.request.post_data
    ) as reply:
        enter(page, {"Size (": 0.1, "Fuel": "C2", "Temperature": 20, "Humidity": 45, "Wind": 8})
    trigger = reply.value.json()["triggers"][0]
    without, sent = (trigger[name][-1]["probability"] for name in ("escape", "escape_if_sent"))
    expect(page.locator("#fire-triggers li").first).to_contain_text(f"200 ha from {without:.0%} to {sent:.0%}")


def test_a_number_that_may_be_negative_has_a_keyboard_with_a_minus_sign(page):
    unfold(page, "More about the fire")
    modes = [control(page, label).get_attribute("inputmode") for label in ("Hours from UTC", "Temperature")]
    enter(page, {"Size (": 1})
    drop(page, "zoneless.csv", forecast(45).replace(b"-06:00", b""))
    expect(control(page, "Its hours from UTC")).to_have_attribute("aria-invalid", "true")
    assert [*modes, control(page, "Its hours from UTC").get_attribute("inputmode")] == ["text"] * 3
    assert "utc_offset" not in page.locator("#fire-form").inner_text()


@both_sizes
def test_the_board_has_the_decision_first_beside_its_map_and_the_handover_has_every_advisory(page, axe, size):
    set_up(page, "Alberta", ROSTER)
    go(page, "Board")
    for number in range(3):
        add_fire(page, {"Size": 0.1 + number / 10, "Place": f"55.{5 + number}, -114.2", "Fuel": "C2", **WEATHER})
    button(page, "Mark all as sent").click()
    saved(page)
    expect(page.locator(".fire :is(.alarm, .unsafe, .danger):visible")).to_have_count(0)
    add_fire(
        page, {"Name": "Latest", "Size": 2, "Place": "55.4, -115.3", "Temperature": 32, "Humidity": 15, "Wind": 35}
    )
    expect(page.locator(".fire h3").first).to_have_text("Latest")
    axe(page)
    dangers, order, first, places = (
        one.bounding_box()
        for one in (
            page.locator("#board-dangers"),
            page.locator("#board-answer"),
            card(page, "Latest"),
            page.locator("#board-places"),
        )
    )
    assert dangers["y"] < order["y"] < first["y"]
    assert size == "phone" or places["y"] == pytest.approx(first["y"], abs=10)
    button(page, "Hand over").click()
    submit(page, {"Note for the next": "Watch Latest."})
    text = printout(page)[0]
    unfold(card(page, "Latest"), "Its advisories")
    for advisory in card(page, "Latest").locator("details .danger li").all_inner_texts():
        assert advisory[:80] in text
    assert re.search("Watch Latest.*Heli B", text, re.S)
