"""An agency's own sheets keep their meaning: who is on duty, which fires burn, and whose weather is whose."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.driving import (
    WEATHER,
    add_fire,
    button,
    card,
    control,
    drop,
    enter,
    go,
    group,
    saved,
    set_up,
    stored,
    submit,
    unit,
)

pytestmark = pytest.mark.browser

TODAY = b"""Fire,Latitude,Longitude,Size (acres),Status
Otter Lake,55.7,-114.5,10,Out of control
Marten Hills,55.5,-114.3,0.5,Being held
Old burn,55.2,-114.1,3,Out
"""


def paste(page, subject, rows):
    button(page, f"Paste {subject}").click()
    submit(page, {"Rows": rows})


def fires(server):
    return {fire["id"]: fire for fire in stored(server)["request"]["fires"]}


def test_a_status_sheet_stands_a_unit_of_the_board_down_and_the_next_brings_it_back(board, server, axe):
    expect(card(board, "Ridge")).to_contain_text("Send Crew A")
    paste(board, "units", "Unit,Status\ncrew-a,Days off\nCrew Z,Days off")
    expect(board.locator("#board-said")).to_contain_text("Crew Z is not among the units")
    saved(board)
    expect(card(board, "Ridge")).to_contain_text("Send Crew B")
    expect(card(board, "Ridge")).not_to_contain_text("Crew A")
    expect(board.locator("#board-units tr", has_text="Crew A")).to_contain_text("Stood down")
    axe(board)
    button(board, "Mark as sent: Crew B").click()
    saved(board)
    paste(board, "units", "Call sign,Kind,Status\nCrew A,helitack,Available\nCrew B,helitack,Assigned")
    expect(board.locator("#board-said")).to_contain_text("At a fire, and so not changed: Crew B.")
    assert (unit(server, "Crew A").get("count", 1), unit(server, "Crew A")["trip"]) == (1, 0.5)
    assert (unit(server, "Crew B").get("count", 1), unit(server, "Crew B")["at"]) == (1, "Ridge")


def test_a_status_sheet_stands_a_unit_of_the_roster_down_and_a_base_is_known_by_its_name(page):
    rows = "Call sign,Kind,Base,Latitude,Longitude\nH1,helitack,Slave Lake,55.29,-114.78\nH2,helitack,Slave Lake,,"
    set_up(page, "Alberta", rows)
    paste(page, "units", "Call sign,Kind,Base,Status\nH1,helitack,,Days off\nH3,helitack,slave lake,")
    assert [control(group(page, f"Unit {n}"), "How many").input_value() for n in (1, 2, 3)] == ["0", "1", "1"]
    assert len({control(group(page, f"Unit {n}"), "Base").first.input_value() for n in (1, 2, 3)}) == 1
    go(page, "One fire")
    enter(page, {"Size (ha)": 1, "Place": "55.3, -114.8", "Fuel": "C2", **WEATHER})
    expect(page.locator("#fire-answer")).to_contain_text("Send H")
    expect(page.locator("#fire-roster")).to_contain_text("Left out: H1 (stood down)")


def test_a_running_sheet_adds_its_new_fires_with_their_own_state_and_weather(board, server):
    add_fire(board, {"Name": "West", "Size": 0.1, "Blowing from": "West"})
    rows = "Fire,Size,Status,Temp,RH,Wind\nRidge,9,OC,20,40,5\nNew,1,OC,25,30,10\nCalm,1,BH,25,30,10\nCold,1,Out,9,90,0"
    paste(board, "fires", rows)
    expect(board.locator("#board-said")).to_contain_text(re.compile("Added 2 fires.*the sheet has Ridge as 9 ha"))
    own = fires(server)
    assert list(own) == ["Ridge", "West", "New", "Calm"]
    assert (own["Ridge"]["fire"]["size"], own["Calm"]["fire"]["contained"]) == (0.1, 100)
    assert own["West"]["weather"]["wind_direction"] == 270
    assert own["New"]["weather"] == {"temperature": 25, "relative_humidity": 30, "wind_speed": 10}
    paste(board, "fires", "Fire,Size,Status\nNew,1,EX\nWest,0.1,UC\nCalm,1,BH")
    expect(board.locator("#board-said")).to_contain_text("has New as out and West as held. On the board already: Calm.")


def test_todays_sheet_is_read_by_its_headings_and_only_burning_fires_draw_crews(board, server, axe):
    go(board, "Today's fires")
    drop(board, "today.csv", TODAY)
    expect(board.locator("#today-answer")).to_contain_text("Otter Lake is the most likely to escape")
    expect(board.locator("#today-warnings")).to_contain_text("The sizes are taken from 'Size (acres)'")
    expect(board.get_by_label("Pick Old burn")).to_be_disabled()
    axe(board)
    for name in ("Otter Lake", "Marten Hills"):
        board.get_by_label(f"Pick {name}").check()
    board.locator("#to-board").click()
    expect(card(board, "Marten Hills").locator(".badge")).to_have_text("Held")
    assert fires(server)["Otter Lake"]["fire"]["size"] == pytest.approx(4.047, abs=1e-3)


def test_a_files_options_are_not_used_for_the_next_even_after_it_became_a_layer(page, server):
    set_up(page, "Alberta")
    go(page, "Today's fires")
    drop(page, "today.csv", TODAY)
    page.locator("#layer-keep").click()
    submit(page)
    expect(page.locator("#today-counts")).to_contain_text("live layer")
    drop(page, "other.csv", TODAY.replace(b"Size (acres)", b"Hectares"))
    expect(page.locator("#today-counts")).to_contain_text("in other.csv. Can still reach 300 ha")
    for layer in server.http.get("/v1/layers").json()["layers"]:
        server.http.delete(f"/v1/layers/{layer['id']}")


def test_the_latest_status_sheet_counts_on_the_board_wherever_it_was_pasted(board, server):
    paste(board, "units", "Unit,Status\nCrew A,U/S")
    go(board, "Region and roster")
    paste(board, "units", "Unit,Status\nCrew A,Available\nHeli,Days off")
    go(board, "Board")
    expect(board.locator("#board-units tr", has_text="Heli").last).to_contain_text("Stood down")
    assert [unit(server, name).get("count", 1) for name in ("Crew A", "Crew B", "Heli")] == [1, 1, 0]


def test_an_unknown_fuel_keeps_no_fire_off_the_board(board, server, axe):
    go(board, "Today's fires")
    drop(board, "log.csv", b"Name,Hectares,Fuel,Latitude,Longitude\nOne,1,C2,55,-115\nTwo,2,PJ,55.1,-115")
    board.locator("summary", has_text="Sizes at stake").locator("visible=true").click()
    enter(board, {"Calibration": "general"})
    button(board, "Score the file again").click()
    expect(board.locator("#today-counts")).to_contain_text("calibration general")
    axe(board)
    for name in ("One", "Two"):
        board.get_by_label(f"Pick {name}").check()
    board.locator("#to-board").click()
    expect(card(board, "Two")).to_contain_text("Its fuel 'PJ' is not known")
    assert fires(server)["One"]["fire"]["fuel_type"] == "C2"
    expect(board.locator("#board-alerts")).to_be_empty()


def test_a_layer_is_replaced_by_a_file_whose_sizes_have_another_heading(page, server):
    server.http.put("/v1/layers/own?threshold=30&size=Acres&area=acre&calibration=general", content=b"Name,Acres\nA,1")
    page.goto(f"{server.url}/#today=own")
    page.locator("#layer-replace").click()
    page.get_by_label("The newer file").set_input_files(
        {"name": "v2.csv", "mimeType": "text/csv", "buffer": b"Name,Size\nB,2"}
    )
    submit(page, {"Field of sizes": "Size"})
    expect(page.locator("#today-answer")).to_contain_text("B is the most likely")
    server.http.delete("/v1/layers/own")
