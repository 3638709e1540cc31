"""Four cases of a duty officer, from an empty browser to the answer. The expectations are model-labelled."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import (
    ROSTER,
    WEATHER,
    add_fire,
    both_sizes,
    button,
    card,
    control,
    dialog,
    enter,
    fields_filled,
    go,
    group,
    saved,
    set_up,
    settle,
    submit,
    wait_minutes,
)
from tests.harness import until

pytestmark = [pytest.mark.browser, both_sizes]

ENGINES = "Call sign\tKind\tMinutes away\nE-41\tEngine\t20\nE-42\tEngine\t35\nD-7\tDozer\t70\nT-810\tSEAT\t30"
FIRES = [
    (0.1, "55.5, -114.2"),
    (1.5, "55.8, -115.1"),
    (0.3, "56.1, -114.4"),
    (0.05, "55.1, -115.6"),
    (0.8, "55.7, -116.0"),
]


def figure(page):
    settle(page)
    return int(page.locator(".figure").inner_text().strip("%"))


def risk(page, size):
    settle(page)
    return int(re.search(rf"{size}: (?:under )?(\d+)%", page.locator("#fire-figures").inner_text())[1])


def test_a_lightning_fire_in_alberta_that_is_reported_again_two_hours_later(page, axe):
    set_up(page, "Alberta", ROSTER + "Tanker,air tanker,55.29,-114.78,12000")
    axe(page)
    go(page, "One fire")
    enter(page, {"Size (ha)": 0.3, "Place": "55.6, -114.9", "Fuel": "C2", "Cause": "Lightning", **WEATHER})
    assert fields_filled(page) <= 8
    expect(page.locator("#fire-answer")).to_contain_text(re.compile("Send .*HAC [12]"))
    expect(page.locator("#fire-answer")).to_be_in_viewport()
    expect(page.locator("#fire-figures")).to_contain_text("Held by 10:00 on 16 Jul")
    expect(page.get_by_role("img", name="Hauling chart")).to_be_visible()
    first = risk(page, "200 ha")
    assert (figure(page) >= 80, first <= 5) == (True, True)
    axe(page)
    control(group(page, "Tanker"), "Without").check()
    settle(page)
    button(page, "Mark as sent").click()
    expect(group(page, "HAC 1")).to_contain_text("due at 14:32")
    control(group(page, "Tanker"), "Without").uncheck()
    wait_minutes(page, 120)
    settle(page)
    button(page, "New report").click()
    axe(page)
    with page.expect_request(lambda sent: sent.url.endswith("attack") and "earlier" in sent.post_data) as asked:
        submit(page, {"Size now": 4})
    request = asked.value.post_data_json
    assert (request["fire"]["time"], request["fire"]["earlier"]) == (
        "2026-07-15T16:10:00-06:00",
        [{"time": "2026-07-15T14:10:00-06:00", "size": 0.3}],
    )
    assert -1.8 < request["resources"][0]["arrival"] < -1.5
    expect(group(page, "HAC 1")).to_contain_text("was due at 14:32, and is not confirmed")
    expect(page.locator("#fire-second tbody tr")).to_have_text([re.compile("14:10.*0.3 ha"), re.compile("16:10.*4 ha")])
    expect(page.locator("#fire-triggers")).to_contain_text("17:10")
    expect(page.locator("#fire-answer")).to_contain_text("Tanker")
    expect(page.locator("#fire-charts figcaption").first).to_contain_text(re.compile("reinforcement.*night"))
    assert risk(page, "200 ha") > first
    assert fields_filled(page) <= 12
    axe(page)


def test_twelve_acres_of_sage_in_oregon_with_no_observed_spread(new_browser, axe):
    page = new_browser("America/Los_Angeles")
    set_up(page, "United States, outside the Southwest", ENGINES)
    go(page, "One fire")
    report = {"Size (acres)": 12, "Place": "43°35'N 119°03'W", "Fuel": "Sage (as GS2)"}
    enter(page, report | {"Temperature (°F)": 90, "Humidity": 14, "Wind (mph)": 3})
    assert fields_filled(page) <= 8
    expect(page.locator("#fire-answer")).to_contain_text("Send E-41")
    calm = risk(page, "300 acres")
    expect(page.locator("#fire-understood")).to_contain_text("the past fires in united-states give")
    enter(page, {"Wind (mph)": 20})
    assert risk(page, "300 acres") > calm
    expect(page.locator("#fire-dangers")).to_contain_text("fire weather is extreme")
    expect(page.locator("#fire-warnings .caution")).to_contain_text("two or three times")
    assert "alberta-attack" not in page.locator("#briefing").text_content()
    axe(page)


def test_a_fire_in_portugal_never_gets_albertas_figures(new_browser, axe):
    page = new_browser("Europe/Lisbon")
    axe(page)
    report = {"Size (ha)": 2, "Place": "39,9; -8,2", "Fuel": "eucalypt", "Reported at": "2026-08-03T15:00"}
    with page.expect_request(lambda sent: '"wind_speed":20' in (sent.post_data or "")) as asked:
        enter(page, report | {"Temperature": 34, "Humidity": 25, "Wind": 20})
    request = asked.value.post_data_json
    assert (request["calibration"], request["fire"]["time"]) == ("general", "2026-08-03T15:00+01:00")
    enter(page, {"First choose your region": "Anywhere else"})
    expect(page.locator("#fire-figures")).to_contain_text("100 ha")
    expect(page.locator("#fire-warnings .caution")).to_contain_text("two or three times")
    expect(control(page, "Reported at")).to_have_value("2026-08-03T15:00")
    axe(page)
    button(page, "Go to Calibration").click()
    expect(control(page, "Calibration")).to_be_focused()
    enter(page, {"Calibration": "alberta-attack"})
    expect(page.locator("#fire-answer")).to_contain_text("outside the region")
    expect(page.locator("#fire-result")).to_be_hidden()
    axe(page)
    button(page, "Use the calibration for any region").click()
    expect(page.locator("#fire-understood")).to_contain_text("for any region")


def whereabouts(server):
    (board,) = server.http.get("/v1/boards").json()["boards"]
    request = server.http.get(f"/v1/boards/{board['id']}").json()["request"]
    return {unit["id"]: unit.get("at") for unit in request["available"]}


def test_an_afternoon_of_six_fires_a_seventh_and_a_second_browser(page, new_browser, server, axe):
    set_up(page, "Alberta", ROSTER)
    go(page, "Board")
    axe(page)
    button(page, "Add a fire").click()
    axe(page)
    submit(page, {"Size": 0.5, "Place": "55.6, -114.9", "Fuel": "C2", **WEATHER})
    for size, place in FIRES:
        add_fire(page, {"Size": size, "Place": place})
    button(page, "Expected starts").click()
    axe(page)
    submit(page, {"How many more": 2})
    expect(page.locator("#board-totals")).to_contain_text(re.compile("[Rr]eserve"))
    expect(page.locator("#board-fires")).to_contain_text("follows at about")
    axe(page)
    button(page, "Mark all as sent").click()
    saved(page)
    expect(page.locator("#board-answer")).to_contain_text("There are no new orders")
    out = {name: fire for name, fire in whereabouts(server).items() if fire}
    assert len({fire for name, fire in out.items() if name.startswith("HAC")}) >= 4

    wait_minutes(page, 40)
    for name in out:
        button(page, f"On scene: {name}").click()
    add_fire(page, {"Size": 2, "Place": "55.4, -115.3"})
    saved(page)
    assert whereabouts(server).items() >= out.items()
    assert page.locator(".lines .move").count() <= 2
    expect(card(page, "Fire 7")).to_contain_text(re.compile("Move HAC . here from|HAC . follows at.*NOT SAFE"))
    axe(page)
    button(page, "Hand over").click()
    submit(page, {"Note for the next shift": "Fire 7 is near cabins."})
    saved(page)
    until(lambda: page.evaluate("window.hasPrinted"))
    assert fields_filled(page) <= 30

    relief = new_browser()
    wait_minutes(relief, 150)
    go(relief, "Board")
    expect(relief.locator("#board-handover")).to_contain_text("near cabins")
    saved(relief)
    assert relief.locator("#board-fires").inner_text() == page.locator("#board-fires").inner_text()
    crew, fire = next(entry for entry in out.items() if entry[0].startswith("HAC"))
    button(relief, f"Held: {fire}").click()
    button(relief, "New report: Fire 7").click()
    expect(control(dialog(relief), "Reported at")).to_have_value("2026-07-15T16:40")
    submit(relief, {"Size now": 6})
    expect(card(relief, "Fire 7").locator("tbody tr")).to_have_count(2)
    axe(relief)
    expect(card(page, fire)).to_contain_text(f"{crew} mopping up")
    expect(card(page, "Fire 7")).to_contain_text("6 ha")
    assert len(re.findall(rb"/Type /Page\b", relief.pdf(format="Letter"))) <= 3
