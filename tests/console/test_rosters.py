"""The roster as it is pasted, and the screens Tomorrow and Last season."""

import json
import re

import pytest
from playwright.sync_api import expect

import firelet
from benchmarks.realistic import seasons
from tests.console.driving import (
    CREWS,
    HOSTILE,
    ROSTER,
    WEATHER,
    both_sizes,
    button,
    control,
    dialog,
    drop,
    enter,
    go,
    group,
    printout,
    set_up,
    submit,
    wait_until,
)
from tests.harness import ROOT

pytestmark = pytest.mark.browser

NAMED = (
    "Call sign,Kind,Base,Latitude,Longitude\nH1,helitack,Slave Lake,55.29,-114.78\nH2,helitack,Slave Lake,55.29,-114.78"
)


def history(fires=40, years=2):
    records = seasons(fires, 1, years, days=90, degrees=2)["records"]
    rows = (
        f"{one['started_at']};{one['latitude']};{one['longitude']};{one['first']};{3 * one['first']};C2"
        for one in records
    )
    return (
        "\n".join(["Reported;Latitude;Longitude;First (ha);Final (ha);Fuel", *rows]).replace(".", ",").encode("utf-16")
    )


def asked(page, name, operation):
    """Presses a button twice, and returns the one request that it sends."""
    sent = []
    page.on("request", lambda request: f"/{operation}/jobs?" in request.url and sent.append(request.post_data_json))
    button(page, name).dblclick()
    expect(button(page, "Print")).to_be_visible(timeout=90_000)
    expect(button(page, name)).to_be_enabled()
    (request,) = sent
    return request


def test_a_roster_as_a_district_keeps_it_is_read_and_pasting_it_again_updates_it(page, axe):
    rows = "Call sign\tKind\tBase\tMinutes away\tCost\nT1\tTanker\tSlave Lake\t40\t$4,000"
    rows += "\nE6\tType 6 engine\tSlave Lake\t25\t$900"
    set_up(page, "Alberta", rows)
    expect(page.locator("#setup-status")).to_contain_text(
        re.compile("Added 2 units.*read as air-tanker.*minutes away count")
    )
    button(page, "Paste units").click()
    submit(page, {"Rows": rows.replace("$900", "$950").replace("T1", "T2")})
    expect(page.locator("#setup-status")).to_contain_text(
        "Added 1 unit. Updated 1 unit. Not in what was pasted, and still on the roster: T1."
    )
    expect(control(group(page, "Unit 2"), "Cost of one")).to_have_value("950")
    button(page, "Paste units").click()
    enter(dialog(page), {"Rows": "Call sign,Kind,Base\n\nE7,engine,Wabasca"})
    button(page, "Add the units").click()
    expect(page.locator("#dialog-error")).to_contain_text("The row of 'E7' has “Wabasca”")
    submit(page, {"Rows": "Call sign,Kind,Base\nE7,engine,55.3 114.8"})
    expect(page.locator("#setup-status")).to_contain_text("The row of 'E7' is far from your time zone")
    expect(group(page, "Unit 4")).to_contain_text("Check the sign of its longitude")
    axe(page)
    go(page, "One fire")
    enter(page, {"Size (ha)": 1, "Place": "55.3, -114.8", "Fuel": "C2", **WEATHER})
    expect(page.locator("#fire-answer")).to_contain_text("E6")


@both_sizes
def test_tomorrow_from_an_empty_start_to_its_printout(page, axe):
    go(page, "Tomorrow")
    button(page, "Place the units").click()
    expect(page.locator("#tomorrow-error")).to_contain_text("No unit has a base")
    axe(page)
    set_up(page, "Alberta", NAMED)
    go(page, "Tomorrow")
    expect(control(page, "Most starts come")).to_have_value("2026-07-16T14:00")
    button(page, "Add a zone").click()
    enter(page, {"Name": HOSTILE, "Its middle": "57.2, -117", "Fuel": "C2", "Room at Slave Lake (H1 and H2)": 2})
    button(page, "Add a base").click()
    enter(page, {"Name of the base": "Manning", "Its place": "56.95, -117.64", "Room for units": 1})
    enter(group(page, "Weather at that hour"), WEATHER)
    button(page, "Place the units").click()
    expect(control(page, "Starts expected")).to_have_accessible_description("This is empty. Enter a number.")
    enter(page, {"Starts expected": "1,5"})
    result = firelet.basing(**asked(page, "Place the units", "basing"))
    expect(page.locator("#tomorrow-answer")).to_have_text("Move 1 unit for 14:00 on 16 Jul.")
    expect(page.locator("#tomorrow-summary")).to_have_text(result.summary)
    assert result.zones[0].count == 1.5
    axe(page)
    text, pages = printout(page)
    assert ("Move to Manning" in text, "modelled, not measured" in text, pages <= 2) == (True, True, True)
    enter(page, {"Starts expected": 3})
    assert "for the choices as they were" in printout(page)[0]
    wait_until(page, "16:00", days=1)
    page.reload()
    expect(control(page, "Most starts come")).to_have_value("2026-07-17T14:00")
    expect(control(page, "Starts expected")).to_have_value("3")
    expect(page.locator("#tomorrow-form")).to_contain_text("still those for 14:00 on 16 Jul")


def test_tomorrows_zones_come_from_a_history_in_us_measures_and_a_cut_network_loses_no_job(page):
    set_up(page, "Alberta", ROSTER + "Heli C,helicopter,55.3,-115,6000")
    page.get_by_label("US", exact=True).check()
    go(page, "Tomorrow")
    drop(page, "past.csv", history(200))
    enter(page, {"Temperature": 80, "Humidity": 30, "Wind": 10, "Starts expected in all": 4})
    page.route("**/v1/jobs/*", lambda route: route.abort())
    button(page, "Place the units").click()
    expect(page.locator("#tomorrow-progress")).to_contain_text("keeps trying")
    page.unroute("**/v1/jobs/*")
    expect(page.locator("#tomorrow-tables")).to_contain_text("A start reaches 4.942 acres", timeout=90_000)
    expect(page.locator("#tomorrow-notes")).to_contain_text("The zones are from the history's")
    page.reload()
    expect(page.locator("#tomorrow-fields")).to_contain_text("The zones were last made from past.csv")


@both_sizes
def test_last_season_from_an_empty_start_to_its_printout(page, axe):
    go(page, "Last season")
    button(page, "Replay the season").click()
    expect(page.locator("#season-error")).to_contain_text("The roster is empty")
    axe(page)
    set_up(page, "Alberta", NAMED)
    go(page, "Last season")
    drop(page, "past.csv", history())
    expect(control(page, "Final size")).to_have_value("Final (ha)")
    enter(page, {"First day": "2025-01-01"})
    button(page, "Add a change").click()
    enter(page, {"Change": "The same units", "Each fire then gets": "The nearest free crew alone"})
    request = asked(page, "Replay the season", "replay")
    result = firelet.replay(**request)
    assert [sum(unit["count"] for unit in one["available"]) for one in request["variants"]] == [2, 3, 2]
    expect(page.locator("#season-answer")).to_contain_text("40 fires from 2025-05")
    expect(page.locator("#season-summary")).to_have_text(result.summary)
    expect(page.locator("#season-chart img")).to_be_visible()
    axe(page)
    text, pages = printout(page)
    assert text.index("Until a crew is at work") < text.index("within the model") < text.index("What really happened")
    assert pages <= 4
    set_up(page, "Alberta", CREWS)
    go(page, "Last season")
    expect(page.locator("#season-stale")).to_contain_text("as they were")


def test_the_stored_forms_of_format_1_open(page):
    set_up(page, "Alberta", NAMED)
    kept = json.loads((ROOT / "tests" / "stored" / "console-forms-1.json").read_text())
    page.evaluate(
        "kept => Object.entries(kept).map(([name, form]) => localStorage.setItem(name, JSON.stringify(form)))", kept
    )
    page.reload()
    go(page, "Tomorrow")
    request = asked(page, "Place the units", "basing")
    assert [(base["id"], base["capacity"]) for base in request["bases"]] == [("Slave Lake", 2), ("Manning", 1)]
    assert request["zones"][0]["weather"] == {"temperature": 24, "relative_humidity": 35, "wind_speed": 20}
    assert (request["zones"][0]["radius"], request["available"][0]["move_cost"], request["rule"]) == (
        40,
        500,
        "nearest",
    )
    go(page, "Last season")
    expect(control(page, "Which unit")).to_have_value("H2")
