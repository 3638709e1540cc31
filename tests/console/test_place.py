"""A fire that begins with a click on the map, on a server that has a landscape and a source of weather."""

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
    enter,
    go,
    printout,
    saved,
    set_up,
    settle,
    submit,
    unfold,
)
from tests.harness import ROOT, Server
from tests.landscape.places import Provider
from tests.layers.standins import Agency, fire

pytestmark = pytest.mark.browser

LANDSCAPE = ROOT / "examples" / "landscape" / "landscape.toml"
SMOKE = "55°42'26\"N 115°10'11\"W"
BAD_DAY = {"Temperature": 33, "Humidity": 12, "Wind": 45, "Blowing from": "South-west"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with (
        Provider() as weather,
        Server(tmp_path_factory.mktemp("placed"), landscape=LANDSCAPE, weather=weather.address).ready() as running,
    ):
        yield running


@pytest.fixture
def page(page):
    set_up(page, "Alberta", ROSTER)
    go(page, "One fire")
    return page


@both_sizes
def test_one_click_gives_an_order_a_map_and_a_briefing(page, axe):
    axe(page)
    page.locator("#start-map canvas").click()
    expect(page.locator("#fire-looked-up")).to_contain_text(re.compile("Looked up: the weather, the fuel .* slope"))
    expect(control(page, "Fuel").locator("option:checked")).to_contain_text("Looked up: ")
    expect(control(page, "Humidity")).to_have_attribute("placeholder", "Looked up")
    expect(page.locator("#fire-answer")).to_contain_text("Send")
    expect(page.locator("#fire-legend")).to_contain_text(re.compile(r"place at risk.*\d%"))
    axe(page)
    text, pages = printout(page)
    for words in ("not sized up", "Spruce Hollow", "The head has gone", "no basis for not evacuating", "Looked up"):
        assert words in text
    assert pages <= 3


def test_what_is_entered_takes_the_place_of_what_was_looked_up_and_the_figures_are_the_apis(page, server):
    enter(page, {"Place": SMOKE})
    expect(page.locator("#fire-looked-up")).to_contain_text("the fuel M1")
    with page.expect_response(
        lambda reply: reply.url.endswith("/attack") and "wind_speed" in reply.request.post_data
    ) as reply:
        enter(page, {"Fuel": "C2", **WEATHER})
    settle(page)
    expect(page.locator("#fire-looked-up")).not_to_contain_text(re.compile("fuel|weather"))
    result = server.http.post("/v1/attack", json=reply.value.request.post_data_json).json()
    value, run = result["order"]["values"][0], result["if_it_runs"][0]
    expect(page.locator("#fire-values tbody tr").first).to_contain_text(value["id"])
    expect(page.locator("#fire-run tbody tr").first).to_contain_text(f"15:10{run['distance']:.2g} km")
    unfold(page, "Towns, camps")
    button(page, "Add a value").click()
    enter(page, {"What is there": "Mill", "Where it is": "55.71, -115.16", "Loss if reached": "$5,000,000"})
    expect(page.locator("#fire-values tbody th")).to_have_text(["Mill"])


@both_sizes
def test_on_a_bad_day_the_danger_comes_before_the_order(page, axe):
    enter(page, {"Place": SMOKE, "Size (ha)": 3, "Fuel": "C2", **BAD_DAY})
    expect(page.locator("#fire-dangers")).to_contain_text("Put people first")
    axe(page)
    tops = [
        page.locator(f"#fire-{part}").bounding_box()["y"] for part in ("dangers", "answer", "send", "figures", "map")
    ]
    assert tops == sorted(tops)
    expect(page.locator("#fire-dangers li").first).to_be_in_viewport()
    control(page, "Wind").scroll_into_view_if_needed()
    expect(page.locator("#fire-flag")).to_be_in_viewport()
    text = printout(page)[0]
    assert text.index("Put people first") < text.index(page.locator("#fire-answer").inner_text())


@pytest.mark.parametrize("size", ["phone"])
def test_the_form_stays_where_it_is_while_a_place_is_typed(page):
    enter(page, {"Size (ha)": 1, "Fuel": "C2", **WEATHER})
    settle(page)
    place = control(page, "Place")
    place.click()
    top = place.bounding_box()["y"]
    for keys in ("55.7", ", -1", "15.17"):
        place.press_sequentially(keys)
        settle(page)
        assert place.bounding_box()["y"] == pytest.approx(top, abs=25)
    expect(page.locator("#fire-values")).to_contain_text("Spruce Hollow")


def test_outside_the_landscape_it_says_so_and_without_a_calibration_asks_for_the_fuel(page, axe):
    enter(page, {"Place": "54, -116"})
    expect(page.locator("#fire-warnings")).to_contain_text("No raster of fuel covers")
    unfold(page, "The calibration")
    enter(page, {"Calibration": "general"})
    expect(page.locator("#fire-warnings")).to_contain_text(re.compile("No raster of fuel covers"))
    enter(page, {"Calibration": ""})
    expect(control(page, "Fuel")).to_have_accessible_description(re.compile("No raster of fuel covers"))
    axe(page)
    enter(page, {"Fuel": "C2"})
    expect(page.locator("#fire-answer")).to_contain_text("Send")


def test_without_a_source_of_weather_a_click_fills_the_rest_and_asks_for_that(page, axe, tmp_path):
    with Server(tmp_path, workers=0, landscape=LANDSCAPE).ready("degraded") as dry:
        page.goto(dry.url)
        page.locator("#start-map canvas").click()
        expect(page.locator("#fire-answer")).to_have_text("Now give the weather.")
        expect(page.locator("#fire-looked-up")).to_contain_text("the fuel")
        axe(page)
        enter(page, WEATHER)
        expect(page.locator("#fire-values")).to_contain_text("Spruce Hollow")


def test_a_smoke_goes_on_the_board_is_sized_up_and_shares_it_with_another(page, axe):
    enter(page, {"Name": "Smoke", "Place": SMOKE})
    expect(page.locator("#fire-answer")).to_contain_text("Send")
    button(page, "Mark as sent").click()
    expect(page.locator("#fire-units")).to_contain_text("Sent, and at work")
    go(page, "Board")
    expect(card(page, "Smoke")).to_contain_text(re.compile("not sized up.*Looked up: "))
    add_fire(page, {"Name": "Second", "Place": "55.68, -115.1"})
    saved(page)
    expect(card(page, "Second")).to_contain_text("Looked up: ")
    button(page, "New report: Smoke").click()
    submit(page, {"Size now": 2})
    expect(card(page, "Smoke")).to_contain_text(re.compile("2 ha.*Reaches 40 ha"))
    axe(page)


def test_a_feed_is_followed(page, axe, tmp_path):
    with Agency() as feed, Server(tmp_path, link_hosts=feed.host).ready() as linked:
        feed.fires = [fire(1), fire(2)]
        page.goto(f"{linked.url}/#today")
        button(page, "Follow a feed").click()
        axe(page)
        submit(page, {"Name of the layer": "Feed", "Address of the feed": f"http://{feed.host}/file"})
        expect(page.locator("#today-counts")).to_contain_text("2 records in the live layer feed")
