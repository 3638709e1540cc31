"""Today's fires."""

import csv
import json
import re

import pytest
from playwright.sync_api import expect

import firelet
from tests.console.driving import (
    HOSTILE,
    both_sizes,
    button,
    card,
    control,
    dialog,
    drop,
    enter,
    go,
    printout,
    set_up,
    submit,
    unfold,
)
from tests.layers.standins import collection, fire

pytestmark = pytest.mark.browser

FIRES = [
    fire(1, IncidentName="Huge", IncidentSize=90_000),
    fire(2, IncidentName="Burn", IncidentTypeCategory="RX"),
    fire(3, IncidentName="Petit Étang", IncidentSize=0.5, PercentContained=90),
    fire(44, IncidentName=HOSTILE, IncidentSize=250),
]
OWN = {"Field of sizes": "size_ha", "Unit of the sizes": "Hectares"}


def names(page):
    return page.locator("#fires-body th")


@pytest.fixture
def today(page):
    go(page, "Today's fires")
    expect(page.locator("#source")).to_be_visible()
    return page


@both_sizes
def test_a_dropped_file_is_ranked_by_what_can_still_happen(today, axe):
    page = today
    axe(page)
    drop(page, "fires.geojson", collection(FIRES))
    expect(names(page)).to_have_text([HOSTILE, "Petit Étang", "Huge", "Burn"])
    expect(page.get_by_label("Notes on the file")).to_contain_text("Read as WFIGS")
    expect(page.locator("#today-map .credit")).to_contain_text("Natural Earth")
    axe(page)
    button(page, "Size (ha)").press("Enter")
    expect(names(page).first).to_have_text("Huge")
    enter(page, {"Search": "etang"})
    expect(names(page)).to_have_text(["Petit Étang"])
    enter(page, {"Search": "", "Show": "No forecast"})
    expect(names(page)).to_have_text(["Burn"])
    enter(page, {"Show": "All records"})
    with page.expect_download() as download:
        button(page, "Download with the new fields").click()
    assert download.value.suggested_filename == "fires-forecast.geojson"
    chance = json.loads(download.value.path().read_text())["features"][3]["properties"]["escape_300"]
    button(page, HOSTILE).press("Enter")
    expect(control(page, "Name")).to_have_value(HOSTILE)
    expect(page.locator("#fire-answer")).to_contain_text(f"{chance:.0%} for 121 ha")
    page.go_back()
    expect(names(page)).to_have_count(4)


def test_a_file_that_cannot_be_scored_says_why_beside_the_option(today):
    drop(today, "own.csv", b"name,extent\nRidge,4\n")
    expect(control(today, "Field of sizes")).to_have_attribute("aria-invalid", "true")
    enter(today, {"Field of sizes": "extent", "Unit of the sizes": "Hectares", "Calibration": "british-columbia"})
    button(today, "Score the file again").click()
    expect(names(today)).to_have_text(["Ridge"])
    expect(today.locator("#today-warnings")).to_contain_text("Not on the map")


def test_the_map_opens_a_fire_and_limits_the_table(today):
    drop(today, "fires.geojson", collection([fire(number) for number in range(10_000)]))
    expect(today.locator("#page")).to_have_text("1 to 15 of 10,000")
    assert today.evaluate("document.documentElement.scrollHeight") < 2000
    today.get_by_label("In view only").check()
    canvas = today.locator("#today-map canvas")
    for key in ("+", "+", "ArrowLeft"):
        canvas.press(key)
    expect(today.locator("#page")).to_have_text(re.compile(r"of (1,)?\d{3}$"))
    enter(today, {"Search": "Fire 4321"})
    button(today, "All in view").click()
    expect(names(today)).to_have_text(["Fire 4321"])
    canvas.click()
    expect(control(today, "Name")).to_have_value("Fire 4321")


def test_a_live_layer_follows_its_changes_and_says_when_it_cannot(page, server):
    server.http.put("/v1/layers/console?threshold=300", content=collection(FIRES)).raise_for_status()
    page.clock.install()
    go(page, "Today's fires")
    enter(page, {"Or a live layer": "console"})
    control(page, "Pick Petit").check()
    grown = [*FIRES[:2], fire(3, IncidentName="Petit Étang", IncidentSize=299), FIRES[3]]
    server.http.put("/v1/layers/console?threshold=300", content=collection(grown)).raise_for_status()
    page.clock.fast_forward(31_000)
    expect(page.get_by_role("row", name="Petit")).to_contain_text("rising")
    expect(control(page, "Pick Petit")).to_be_checked()
    other = page.context.new_page()
    other.goto(page.url)
    expect(names(other)).to_have_count(4)
    server.http.delete("/v1/layers/console").raise_for_status()
    page.clock.fast_forward(31_000)
    expect(page.locator("#today-warnings")).to_contain_text("Not refreshed since")
    expect(names(page)).to_have_count(4)


@both_sizes
def test_picked_fires_go_on_the_board_and_get_the_losses_that_are_typed(today, axe):
    page = today
    drop(page, "fires.geojson", collection([FIRES[2], fire(44, IncidentName=HOSTILE, IncidentSize=4)]))
    for name in ("Pick Petit", "Pick <img"):
        control(page, name).check()
    button(page, "Put the 2 picked fires on the board").click()
    button(page, "Add a unit").click()
    enter(dialog(page), {"Kind": "Dozer", "Call sign": "D1", "Speed": 400})
    button(page, "Add the unit").click()
    expect(control(page, "Base")).to_be_focused()
    button(dialog(page), "Choose on the map").click()
    axe(page)
    page.locator("#place-map canvas").click()
    expect(control(page, "Base")).to_have_value(re.compile(r"\d+\.\d{4}, -\d+\.\d{4}"))
    submit(page)
    expect(page.locator("#board-warnings")).to_contain_text("Give each size at stake its loss")
    button(page.locator("#board-warnings"), "Go to Sizes at stake").click()
    expect(control(page, "That adds a loss of").first).to_be_focused()
    control(page, "That adds a loss of").first.fill("500000")
    submit(page, {"That adds a loss of": 500000, "Temperature": 28, "Humidity": 22, "Wind": 25, "Fuel": "GS2"})
    expect(page.locator("#board-warnings")).not_to_contain_text("its loss")
    expect(card(page, HOSTILE)).to_contain_text("Send D1")
    axe(page)


@both_sizes
def test_a_layer_is_made_replaced_downloaded_and_removed(today, axe, server):
    page = today
    drop(page, "Our fires.geojson", collection(FIRES))
    button(page, "Keep as a live layer").click()
    axe(page)
    submit(page)
    expect(page.locator("#today-counts")).to_contain_text("4 records in the live layer our-fires")
    go(page, "Board")
    go(page, "Today's fires")
    expect(page).to_have_url(re.compile("#today=our-fires$"))
    button(page, "Replace").click()
    newer = {"name": "newer.json", "mimeType": "text/plain", "buffer": collection(FIRES[:2])}
    control(page, "The newer file").set_input_files(newer)
    submit(page)
    expect(names(page)).to_have_count(2)
    axe(page)
    assert "Huge" in printout(page)[0]
    button(page, "Download").click()
    with page.expect_download() as download:
        submit(page, {"Format": "CSV"})
    assert (download.value.suggested_filename, "escape_1000" in download.value.path().read_text()) == (
        "our-fires.csv",
        True,
    )
    drop(page, "our-fires.geojson", collection(FIRES))
    button(page, "Keep as a live layer").click()
    button(page, "Keep it").click()
    expect(dialog(page)).to_contain_text("has that name already")
    button(dialog(page), "Cancel").click()
    enter(page, {"Or a live layer": "our-fires"})
    button(page, "Remove").click()
    submit(page)
    expect(page.locator("#today")).to_be_hidden()
    assert server.http.get("/v1/layers").json()["layers"] == []


def test_an_updated_file_of_the_same_name_is_scored_anew(today, tmp_path):
    path = tmp_path / "fires.geojson"
    for count in (4, 2):
        path.write_bytes(collection(FIRES[:count]))
        today.set_input_files("#file", path)
        expect(names(today)).to_have_count(count)
    path.write_text("saved again")
    unfold(today, "Sizes at stake")
    enter(today, {"Sizes at stake": 50})
    button(today, "Score the file again").click()
    expect(today.locator("#today-counts")).to_contain_text("2 records in fires.geojson. Can still reach 20.2 ha")


def test_a_figure_for_the_whole_file_is_in_the_pages_measures_and_a_note_names_its_unit(today, axe):
    today.get_by_label("US", exact=True).check()
    unfold(today, "Sizes at stake")
    enter(today, OWN | {"Calibration": "alberta-attack", "Temperature, if the file lacks it (°F)": 59})
    drop(today, "own.csv", b"name,size_ha\nRidge,4\nCreek,400")
    expect(today.locator("#fires")).to_contain_text("at or over 300 hectares")
    expect(today.locator("#today-counts")).to_contain_text("alberta-attack")
    in_celsius = firelet.incidents(
        records="name,size_ha\nRidge,4",
        threshold=[300],
        size="size_ha",
        area="hectare",
        calibration="alberta-attack",
        constants={"temperature": 15},
    )
    with today.expect_download() as download:
        button(today, "Download with the new fields").click()
    scored = next(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))
    assert float(scored["escape_300"]) == pytest.approx(in_celsius.table()[0]["escape_300"])
    today.get_by_label("Metric").check()
    expect(control(today, "Temperature, if the file lacks it (°C)")).to_have_value("15")
    axe(today)


def test_a_second_file_starts_afresh_and_gets_the_regions_calibration(page):
    set_up(page, "Alberta")
    go(page, "Today's fires")
    unfold(page, "Sizes at stake")
    enter(page, {"Calibration": "british-columbia"})
    drop(page, "fires.geojson", collection(FIRES))
    enter(page, {"Search": "etang", "Show": "Picked"})
    page.get_by_label("In view only").check()
    drop(page, "own.csv", b"name,size_ha,latitude,longitude\nRidge,4,55,-115\nCreek,1,56,-114")
    expect(control(page, "Field of sizes")).to_have_value("size_ha")
    expect(names(page)).to_have_text(["Ridge", "Creek"])
    expect(page.locator("#today-counts")).to_contain_text("by the calibration alberta-attack")
    page.get_by_label("In view only").check()
    expect(names(page)).to_have_count(2)


def test_a_fire_outside_the_region_of_its_feeds_calibration_opens_with_figures(today, axe):
    unfold(today, "Sizes at stake")
    enter(today, OWN | {"Calibration": "british-columbia"})
    drop(today, "canada.csv", b"name,size_ha,latitude,longitude\nThunder Bay 7,4,48.9,-89.4")
    button(today, "Thunder Bay 7").click()
    expect(today.locator("#fire-result")).to_be_visible()
    expect(today.locator("#fire-origin")).to_contain_text("outside the region of british-columbia, so general is used")
    expect(today.locator("#fire-view")).not_to_contain_text("Check the place")


def test_a_file_of_one_line_is_refused_in_words_for_a_person(today, axe):
    drop(today, "own.csv", b"name,size,Ridge,4")
    expect(today.locator("#source-error")).to_have_text("The file is one line, with its records in the header.")
    today.goto(today.url + "=no/such")
    expect(today.locator("#source-error")).to_contain_text("none of that name")
    axe(today)
