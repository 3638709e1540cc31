"""The shift's board: pasting, moves, sharing between screens, and boards of other programs."""

import json
import re

import pytest
from playwright.sync_api import expect

import firelet
from tests.console.driving import (
    BOARD,
    CREWS,
    HOSTILE,
    ROSTER,
    WEATHER,
    add_fire,
    both_sizes,
    button,
    card,
    control,
    dialog,
    enter,
    go,
    saved,
    set_up,
    settle,
    stored,
    submit,
    unit,
    wait_minutes,
)

pytestmark = pytest.mark.browser

SPOT = {"Size": 0.1, "Fuel": "C2", **WEATHER}


@both_sizes
def test_fires_and_units_are_pasted_from_a_spreadsheet(page, server, axe):
    set_up(page, "Alberta")
    go(page, "Board")
    button(page, "Paste units").click()
    submit(page, {"Rows": ROSTER.replace(",", "\t")})
    headings = "Fire\tSize (acres)\tLocation\tTime\tFuel\tTemp\tRH\tWind\tOwner\n"
    name = HOSTILE.replace('"', "")
    rows = (
        f"{name}\t1\t55.6 N 114.9 W\t13:50\tblack spruce\t24\t35\t12\tCrown\nCreek\t2\t55.8, 115.1\t\tC3\t25\t30\t9\t"
    )
    button(page, "Paste fires").click()
    enter(dialog(page), {"Rows": headings + rows})
    button(page, "Add the fires").click()
    expect(page.locator("#dialog-error")).to_contain_text("is outside the region")
    axe(page)
    submit(page, {"Rows": headings + rows.replace("115.1", "-115.1")})
    saved(page)
    expect(page.locator("#board-said")).to_contain_text(re.compile("not used: 'Owner'.*reported at 14:10"))
    expect(card(page, name)).to_contain_text("Send HAC")
    first, second = (entry["fire"] for entry in stored(server)["request"]["fires"])
    place = {"latitude": 55.6, "longitude": -114.9}
    assert first == pytest.approx({"size": 0.40468564224, "time": "2026-07-15T13:50-06:00", "fuel_type": "C2", **place})
    assert second["time"] == "2026-07-15T14:10-06:00"
    axe(page)


def test_a_unit_is_sent_arrives_mops_up_and_goes_on(board, server):
    button(board, "Crew B").click()
    button(board, "Take it off the board").click()
    wait_minutes(board, 10)
    button(board, "Mark as sent: Crew A").click()
    expect(card(board, "Ridge")).to_contain_text("Crew A sent, and due at 14:50")
    wait_minutes(board, 35)
    button(board, "On scene: Crew A").click()
    expect(card(board, "Ridge")).to_contain_text("Crew A on scene since 14:45")
    button(board, "Heli").click()
    submit(board, {"Mark it as sent to": "Ridge"})
    wait_minutes(board, 110)
    button(board, "Held: Ridge").click()
    add_fire(board, {"Name": "Creek", "Size": 0.2})
    saved(board)
    assert unit(server, "Heli").get("at") is None
    # It was held at 16:00, and two hours of mop-up and the trip of 30 minutes follow.
    expect(card(board, "Creek")).to_contain_text(re.compile("Crew A follows at about 18:3.*once Ridge is mopped up"))
    expect(board.get_by_role("row", name="Crew A")).to_contain_text("then Creek")
    expect(board.locator("#board-warnings")).not_to_contain_text("Ridge")
    button(board, "Mark as sent: Crew A").click()
    button(board, "Out: Ridge").click()
    saved(board)
    assert unit(server, "Crew A")["at"] == "Creek"
    button(board, "Correct: Creek").click()
    button(board, "Take it off the board").click()
    saved(board)
    assert (stored(server)["request"]["fires"], unit(server, "Crew A").get("at")) == ([], None)


def test_a_move_is_shown_as_one_and_refusing_it_has_its_cost(board, server):
    for name in ("Crew A", "Crew B", "Heli"):
        button(board, name).click()
        submit(board, {"Mark it as sent to": "Ridge"})
    add_fire(board, {"Name": "Creek", "Size": 1.8})
    expect(card(board, "Creek")).to_contain_text("Move Heli here from Ridge")
    expect(card(board, "Ridge")).to_contain_text("The plan moves it to Creek")
    free = server.http.post("/v1/deployment", json=stored(server)["request"]).json()
    button(board, "Keep it there: Heli").click()
    saved(board)
    pinned = server.http.post("/v1/deployment", json=stored(server)["request"]).json()
    more = pinned["loss"] + pinned["cost"] - free["loss"] - free["cost"]
    expect(board.locator("#board-pins")).to_contain_text(f"add {float(f'{more:.2g}'):,.0f}")
    expect(card(board, "Creek")).not_to_contain_text("Heli here")


def test_a_reserve_is_named_and_a_fire_opens_with_the_plans_figures(board):
    button(board, "Expected starts").click()
    submit(board, {"How many more": 3, "Size": 1})
    expect(board.locator("#board-totals")).to_contain_text(re.compile("Reserve: keep Crew .* for the 3 starts"))
    expect(board.locator("#board-units")).to_contain_text("Reserve")
    risk = re.search(r"Reaches 2 ha: (\d+%)", card(board, "Ridge").inner_text())[1]
    button(board, "Charts: Ridge").click()
    expect(board.locator("#fire-figures")).to_contain_text(re.compile(rf"2 ha: ({risk}|\d+% \({risk} without)"))


def test_one_fire_joins_the_board_with_its_own_units_and_never_replaces_a_fire_there(board, server):
    go(board, "One fire")
    enter(board, {"Name": "Ridge", **SPOT})
    button(board, "Add a unit").click()
    enter(board, {"Kind": "Dozer", "Minutes away": 45})
    settle(board)
    button(board, "Put it on the board").click()
    expect(board.locator("#board-alerts")).to_contain_text("on the board already")
    assert len(stored(server)["request"]["available"]) == 3
    enter(board, {"Name": "Creek"})
    settle(board)
    button(board, "Put it on the board").click()
    expect(card(board, "Creek")).to_be_visible()
    assert unit(server, "Dozer")["trip"] == 0.75


def test_a_report_that_was_timed_too_late_does_not_leave_the_board_ahead(board, server):
    add_fire(board, {"Size": 1, "Reported at": "2026-07-15T15:05"})
    expect(board.locator("#board-time")).to_contain_text("15:05")
    button(board, "Correct: Fire 2").click()
    submit(board, {"Reported at": "2026-07-15T14:05"})
    saved(board)
    assert stored(server)["request"]["time"] == "2026-07-15T14:10:00-06:00"


def test_a_fire_with_nobody_on_the_ground_is_named(page):
    set_up(page, "Alberta", CREWS.replace("Crew B,helitack,45\n", ""))
    go(page, "Board")
    add_fire(page, {"Name": "Ridge", **SPOT, "Size": 1.5})
    add_fire(page, {"Name": "Spot", "Size": 0.5, "Remarks": "Cabins 1 km east."})
    expect(page.locator("#board-answer")).to_contain_text("Nobody is on the ground for now at Spot.")
    expect(card(page, "Spot")).to_contain_text(re.compile("Cabins 1 km east.*NOT SAFE"))


def test_a_fire_from_elsewhere_does_not_join_a_shared_board(board, new_browser, server):
    revision = stored(server)["revision"]
    other = new_browser("Europe/Lisbon")
    enter(other, {"Place": "39.9, -8.2", **SPOT})
    button(other, "Use the calibration for any region").click()
    settle(other)
    button(other, "Put it on the board").click()
    expect(other.locator("#fire-error")).to_contain_text(f"outside the region of the board {BOARD}")
    assert stored(server)["revision"] == revision


def test_a_fire_of_another_day_gets_an_exercise_that_is_never_taken_for_the_shift(board, new_browser, server):
    button(board, "Mark as sent: Crew A").click()
    saved(board)
    go(board, "One fire")
    enter(board, {"Name": "Ridge", "Reported at": "2026-05-18T13:10", **SPOT, "Size": 0.7})
    settle(board)
    button(board, "Mark as sent").click()
    expect(board.locator("#fire-origin")).to_contain_text("exercise-2026-05-18")
    settle(board)
    board.reload()
    expect(board.locator("#fire-origin")).to_contain_text("exercise-2026-05-18")
    expect(control(board, "Size (ha)")).to_have_value("0.7")
    button(board, "New fire").click()
    expect(control(board, "Reported at")).to_have_value("2026-07-15T14:10")
    expect(board.locator("#fire-form")).to_contain_text("Crew A (at Ridge)")
    expect(new_browser(address="#board").locator("#boards")).to_have_value(BOARD)
    assert [entry["fire"]["size"] for entry in stored(server)["request"]["fires"]] == [0.1]


def test_a_guessed_figure_follows_the_kind_of_its_unit(board, server):
    button(board, "Heli").click()
    submit(board, {"Kind": "Air tanker"})
    saved(board)
    assert unit(server, "Heli")["cost"] == 12_000


@pytest.mark.parametrize("measures", ["metric", "us"])
def test_a_board_of_another_program_is_planned_alike_and_loses_no_field(new_browser, server, measures):
    request = json.loads(json.dumps(firelet.deployment.example)) | {"measures": measures, "horizon": 48, "mop_up": 1}
    request["fires"][0]["fire"] |= {"length_to_breadth": 2.5, "earlier": [{"time": -1, "size": 0.7}]}
    request["fires"][0]["resources"] = [{"id": "Volunteers", "production": 33.3, "arrival": -0.5}]
    request["available"][0] |= {"intensity_limit": 1234.5, "at": request["fires"][0]["id"], "move_cost": 77}
    server.http.put("/v1/boards/ours", json=request | {"metadata": {"cad": 7}}).raise_for_status()
    page = new_browser(address="#board=ours")
    button(page, "Hand over").click()
    submit(page, {"Note": "Quiet."})
    saved(page)
    after = stored(server, "ours")
    assert (after["revision"], after["metadata"]["cad"]) == (2, 7)
    assert after["request"]["available"][0]["intensity_limit"] == 1234.5
    plans = [server.http.post("/v1/deployment", json=body).json() for body in (request, after["request"])]
    assert plans[1]["summary"] == plans[0]["summary"]
    assert plans[1]["loss"] == pytest.approx(plans[0]["loss"], rel=1e-6)


def test_a_board_is_started_under_its_own_name_and_removed(board, server):
    button(board, "Start a board").click()
    button(board, "Start it").click()
    expect(control(board, "Name of the board")).to_have_accessible_description(re.compile("has that name"))
    submit(board, {"Name of the board": "North Zone"})
    expect(board).to_have_url(re.compile("#board=north-zone$"))
    expect(board.locator("#board-answer")).to_have_text("No fire is on the board.")
    assert len(stored(server, "north-zone")["request"]["available"]) == 3
    button(board, "Settings").click()
    board.once("dialog", lambda question: question.accept())
    button(board, "Remove the board").click()
    expect(board.locator("#board-saved")).to_contain_text("from its first change")
    settle(board)
    assert [entry["id"] for entry in server.http.get("/v1/boards").json()["boards"]] == [BOARD]
