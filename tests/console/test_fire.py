"""The screen of one fire."""

import json
import random
import re
import subprocess

import pytest
from playwright.sync_api import expect

import firelet
from tests.console.driving import (
    HOSTILE,
    ROSTER,
    WEATHER,
    both_sizes,
    button,
    control,
    drop,
    enter,
    go,
    group,
    printout,
    set_up,
    settle,
    show_example,
    unfold,
    wait_minutes,
)
from tests.harness import ROOT

pytestmark = pytest.mark.browser

REQUEST = {
    "calibration": "alberta-attack",
    "fire": {"size": 1.5, "time": "2026-05-18T13:10-06:00", "fuel_type": "black spruce"},
    "weather": {"temperature": 28, "relative_humidity": 22, "wind_speed": 25},
    "resources": [{"id": "Helitack", "kind": "helitack", "arrival": 40 / 60}],
    "available": [{"id": HOSTILE, "kind": "air-tanker", "arrival": 1, "cost": 12000}],
    "thresholds": [2, 40, 200],
    "losses": [2e4, 2e5, 2e6],
    "times": ["2026-05-19T10:00-06:00"],
}


@pytest.fixture
def example(page):
    show_example(page)
    return page


def forecast(wind, noise=0):
    rng = random.Random(1)
    hours = (f"2026-05-{18 + hour // 24}T{hour % 24:02}:00-06:00" for hour in range(12, 96))
    rows = (f"{time},24,30,{wind if i else 10},{rng.randbytes(noise).hex()}\n" for i, time in enumerate(hours))
    return ("time,temperature (C),relative_humidity,wind_speed (km/h),remark\n" + "".join(rows)).encode()


def said(page):
    expect(page.locator("#fire-view")).to_have_attribute("aria-busy", "false")
    return " ".join(page.locator(f"#fire-{part}").text_content() for part in ("answer", "advice", "figures"))


def reopened(page):
    button(page, "Copy link").click()
    other = page.context.new_page()
    other.goto(page.locator("#fire-copied textarea").input_value())
    return other


def sent_for(page, values):
    """The request that follows these entries."""
    settle(page)
    with page.expect_request("**/v1/attack") as asked:
        enter(page, values)
    return asked.value.post_data_json


@both_sizes
def test_the_answer_has_the_figures_of_the_api(page, axe):
    enter(page, {"First choose your region": "Alberta"})
    report = {"Name": HOSTILE, "Size (ha)": 1.5, "Reported at": "2026-05-18T13:10", "Fuel": "Black spruce (C2)"}
    enter(page, report | {"Temperature": 28, "Humidity": 22, "Wind": 25})
    button(page, "Add a unit").click()
    enter(page, {"Kind": "Helitack", "Minutes away": 40})
    control(group(page, "Helitack"), "Sent").check()
    button(page, "Add a unit").click()
    enter(page, {"Kind": "Air tanker", "Call sign": HOSTILE})
    expect(page.locator("#fire-answer")).to_be_in_viewport()
    result = firelet.attack(**REQUEST)
    answer = said(page)
    assert answer.startswith(
        f"Send {HOSTILE}. That avoids an expected loss of {float(f'{result.order.saves:.2g}'):,.0f}"
    )
    assert f"{result.order.outlook[0].held:.0%}" in answer
    assert f"Without the order, {result.outlook[0].held:.0%}" in answer
    assert f"200 ha: {result.order.escape[2].probability:.0%}" in answer
    assert f"{float(f'{result.behavior.intensity:.2g}'):,.0f} kW/m" in answer
    expect(page.locator(".danger li").first).to_have_text(result.warnings[0])
    unfold(page, "What each unit buys")
    unfold(page, "What was assumed")
    expect(page.locator("#fire-more-charts").get_by_role("img")).to_have_count(2)
    assert not re.search(r"\w_\w|covariate|threshold", page.locator("#briefing").inner_text())
    axe(page)
    assert said(reopened(page)) == answer
    button(page, "Copy as curl").click()
    line = page.locator("#fire-copied textarea").input_value()
    printed = subprocess.run(["sh", "-c", line], capture_output=True, check=True).stdout
    assert json.loads(printed)["summary"].startswith(result.summary)
    button(page, "Mark as sent").click()
    expect(page.locator("#fire-answer")).to_contain_text(f"is {result.order.outlook[0].held:.0%}")


def test_the_example_is_the_fire_of_the_readme(example):
    result = firelet.attack(**json.loads((ROOT / "examples" / "attack-black-spruce.json").read_text()))
    assert said(example).startswith(
        f"Send Tanker. That avoids an expected loss of {round(result.order.saves, -3):,.0f}"
    )
    assert f"10 ha: {result.order.escape[0].probability:.0%}" in said(example)


def test_the_offset_from_utc_is_that_of_the_reports_own_date(page):
    set_up(page, "Alberta")
    go(page, "One fire")
    assert sent_for(page, {"Size (ha)": 1})["fire"]["time"] == "2026-07-15T14:10-06:00"
    assert sent_for(page, {"Reported at": "2026-01-15T14:10"})["fire"]["time"] == "2026-01-15T14:10-07:00"


def test_a_form_that_stood_empty_takes_the_time_at_which_it_is_begun(page):
    wait_minutes(page, 300)
    assert sent_for(page, {"Size (ha)": 1})["fire"]["time"] == "2026-07-15T19:10-06:00"


def test_a_number_may_have_either_decimal_mark(page):
    english = {"2,5": 2.5, "0,125": 0.125, "1,250": 1250, "2,000,000": 2e6, "2 000": 2000, "1.250,5": 1250.5, "−6": -6}
    english |= dict.fromkeys(("1,5,0", "5e", "2 ha", "0x10"))
    read = """([texts, language]) => import('./console/common/numbers.js').then(
      ({readNumber}) => texts.map((text) => readNumber(text, language)).map((read) => (isNaN(read) ? null : read)))"""
    assert page.evaluate(read, [list(english), "en-CA"]) == list(english.values())
    assert page.evaluate(read, [["1,250", "2.5", "2.000.000"], "pt-PT"]) == [1.25, 2.5, 2e6]
    assert sent_for(page, {"Size (ha)": "2,5"})["fire"]["size"] == 2.5


def test_a_tick_asks_what_if_and_sends_nothing(page, server):
    set_up(page, "Alberta", ROSTER)
    go(page, "One fire")
    enter(page, {"Size (ha)": 1, "Place": "55.6, -114.9", "Fuel": "C2", **WEATHER})
    expect(page.locator("#fire-answer")).to_contain_text("HAC 1")
    control(group(page, "HAC 1"), "As if sent").check()
    control(group(page, "HAC 2"), "Without").check()
    request = sent_for(page, {"Size (ha)": 2})
    assert [unit["id"] for unit in request["resources"]] == ["HAC 1"]
    assert [unit["id"] for unit in request["available"]] == ["HAC 3", "HAC 4", "HAC 5", "Heli A", "Heli B"]
    assert server.http.get("/v1/boards").json()["boards"] == []


PLACES = {
    "55.3, -114.8": (55.3, -114.8),
    "55,3 -114,8": (55.3, -114.8),
    "55.3N 114.8W": (55.3, -114.8),
    "N55.3 W114.8": (55.3, -114.8),
    "114.8 W, 55.3 N": (55.3, -114.8),
    "55°18′00″N 114°48′W": (55.3, -114.8),
    "55 18.0 N 114 48.0 W": (55.3, -114.8),
    "N 55 18 W 114 48": (55.3, -114.8),
    "(−33.5; 150)": (-33.5, 150),
    "39,-8": (39, -8),
    "55.3": None,
    "55,3": None,
    "5531148": None,
    "-114.8, 55.3": None,
    "55.3N 14.8N": None,
    "55°78'N 114°W": None,
    "Slave Lake": None,
}


def test_a_place_is_read_as_it_is_usually_written_or_not_at_all(page):
    read = page.evaluate(
        "texts => import('./console/common/place.js').then(({readPlace}) => texts.map(readPlace))", list(PLACES)
    )
    assert {text: place and tuple(place.values()) for text, place in zip(PLACES, read, strict=True)} == PLACES


def test_the_switch_converts_every_figure_and_comes_back_whole(example):
    page = example
    before = said(page)
    page.get_by_label("US", exact=True).check()
    for label, value in (("Size (acres)", "3.707"), ("Temperature (°F)", "71.6"), ("Wind (mph)", "7.456")):
        expect(control(page, label)).to_have_value(value)
    assert "494 acres" in said(page)
    assert re.findall(r"\d+%", said(page)) == re.findall(r"\d+%", before)
    assert said(reopened(page)) == said(page)
    page.get_by_label("Metric").check()
    assert said(page) == before


def test_a_dropped_forecast_counts_and_goes_into_the_link(example):
    page = example
    before = said(page)
    drop(page, "gale.csv", forecast(45))
    expect(page.locator("#fire-notes")).to_contain_text("The forecast was read as table")
    assert said(reopened(page)) == said(page) != before
    enter(page, {"Place": ""})
    drop(page, "zoneless.csv", forecast(45).replace(b"-06:00", b""))
    expect(control(page, "Its hours from UTC")).to_have_attribute("aria-invalid", "true")
    enter(page, {"Its hours from UTC": -6})
    expect(page.locator("#fire-result")).to_be_visible()


def test_a_link_without_its_large_forecast_gives_no_answer(example):
    drop(example, "large.csv", forecast(45, noise=900))
    expect(example.locator("#fire-notes")).to_contain_text("The forecast was read")
    other = reopened(example)
    expect(example.locator("#fire-copied")).to_contain_text("too large for a link")
    expect(other.locator("#fire-answer")).to_contain_text("No answer")
    expect(other.locator("#fire-form")).to_contain_text("large.csv was too large for the link")


def test_a_damaged_link_shows_no_other_fire(example):
    example.goto(example.url[:-30])
    expect(example.locator("#fire-origin")).to_contain_text("damaged")
    expect(example.locator("#fire-result")).to_be_hidden()


@pytest.mark.parametrize(
    ("label", "keys", "words"),
    [
        ("Humidity", "220", "at most 100"),
        ("Place", "55.6", "not a place"),
        ("Wind", "5e", "cannot be read"),
        ("Temperature", "82", "This is 82 °C; it must be from .* °C.$"),
        ("That adds a loss of", "", "for every size"),
    ],
)
def test_an_error_stands_beside_its_field_and_takes_the_answer_away(example, axe, label, keys, words):
    unfold(example, "Sizes at stake")
    field = control(example, label).first
    field.clear()
    field.press_sequentially(keys)
    expect(field).to_have_accessible_description(re.compile(words))
    expect(example.locator("#fire-result")).to_be_hidden()
    axe(example)


def test_a_caution_names_the_label_of_its_field_and_leads_there(example):
    enter(example, {"Reported at": "2026-05-18T21:10"})
    caution = example.locator(".caution li", has_text="in the dark")
    expect(caution).not_to_contain_text("set night")
    button(caution, "Go to Can fly at night").click()
    expect(control(example, "Can fly at night")).to_be_focused()


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_briefing_of_twenty_units_is_printed_at_full_size_and_says_how_many_are_on_their_way(page, paper):
    engines = "".join(f"E{number},engine,55.{number + 10},-114.5,90000\n" for number in range(12))
    set_up(
        page,
        "Alberta",
        (ROSTER + engines).replace("\n", ",1\n").replace("Cost,1", "Cost,Count") + "Pumps,pump crew,55.6,-114.8,100,3",
    )
    go(page, "One fire")
    enter(page, {"Size (ha)": 1, "Place": "55.6, -114.9", "Fuel": "C2", "Reported at": "2026-05-18T13:10", **WEATHER})
    drop(page, "gale.csv", forecast(45))
    expect(page.locator("#fire-notes")).to_contain_text("The forecast was read")
    control(group(page, "Pumps"), "As if sent").check()
    settle(page)
    text, pages = printout(page, paper)
    assert "Not sent yet, but counted as at work: Pumps (3 of them) from 13:" in text
    assert text.index("Danger") < text.index("Not sent yet, but") < text.index("The forecast was read")
    assert pages <= 4
    expect(page.locator("#fire-form")).to_be_visible()


def test_the_keyboard_keeps_its_place_when_the_form_changes(example):
    tick = control(group(example, "Tanker"), "Sent")
    tick.focus()
    example.keyboard.press("Space")
    expect(tick).to_be_focused()
    assert "Send" not in said(example)
