"""Calibrating, and what every screen depends on: the key, readiness and the map's tiles."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect
from pydantic import ValidationError

import firelet
from firelet.settings import Settings
from tests.console.driving import HOSTILE, both_sizes, button, control, drop, enter, go, printout, set_up, show_example
from tests.harness import ROOT, Server
from tests.layers.standins import collection, fire


@pytest.mark.browser
@both_sizes
def test_a_history_is_fitted_judged_kept_and_used(page, axe):
    set_up(page, "Alberta")
    go(page, "Calibrate")
    expect(page.locator("#kept")).to_contain_text("alberta-attack")
    history = (ROOT / "examples" / "history.csv").read_text().replace("wind_speed", HOSTILE.replace('"', ""))
    drop(page, "history.csv", f"Our fires\n{history}".replace(",", ";").encode("utf-16"))
    fields = page.locator("#fit-fields")
    expect(fields).to_contain_text("The columns of")
    enter(fields, {"What to fit": "front"})
    guesses = {"Size when": "first_ha", "Final size": "final_ha", "Time of that": "seen", "Time when held": "held"}
    for label, value in (guesses | {"Unit of both": "hectare"}).items():
        expect(control(fields, label)).to_have_value(value)
    axe(page)
    enter(fields, {"Unit of both": "", "Sizes to check": "2, 25"})
    button(page, "Fit").click()
    expect(control(page, "Unit of both")).to_have_attribute("aria-invalid", "true")
    enter(fields, {"Unit of both": "Hectares"})
    page.get_by_role("checkbox", name="<img").check()
    button(page, "Fit").click()
    expect(page.locator("#fit-answer")).to_contain_text("of 5 checks")
    expect(page.locator("#fit-scores")).to_contain_text("Ends above 25 ha, among the worst tenth")
    assert page.locator("#fit-chart img").evaluate("picture => picture.decode().then(() => picture.naturalWidth)") > 0
    questions = []
    page.once("dialog", lambda question: questions.append(question.message) or question.dismiss())
    enter(page, {"Keep it as": "General"})
    button(page, "Keep").click()
    assert ("comes with Firelet" in questions[0], page.locator("#keep-status").inner_text()) == (True, "")
    enter(page, {"Keep it as": "Console"})
    button(page, "Keep").click()
    expect(page.locator("#keep-status")).to_contain_text("Kept")
    axe(page)
    go(page, "One fire")
    enter(page, {"Size (ha)": 1})
    expect(page.locator("#fire-notes")).to_contain_text("The calibration console is used")
    go(page, "Calibrate")
    page.once("dialog", lambda dialog: dialog.accept())
    button(page, "Remove console").click()
    expect(page.locator("#kept")).not_to_contain_text("console")
    expect(page.locator("#kept-status")).to_contain_text("uses alberta-attack again")


def keep_and_use(page, server):
    """Returns the level that the next fire then uses."""
    enter(page, {"Keep it as": "Côte Nord / 2026"})
    button(page, "Keep").click()
    expect(page.locator("#keep-status")).to_contain_text("Kept as cote-nord-2026")
    go(page, "One fire")
    enter(page, {"Size (": 1})
    expect(page.locator("#fire-notes")).to_contain_text("The calibration cote-nord-2026 is used")
    kept = server.http.get("/v1/calibrations/cote-nord-2026").json()
    server.http.delete("/v1/calibrations/cote-nord-2026")
    return kept


@pytest.mark.browser
@both_sizes
def test_a_level_is_set_from_the_final_sizes_of_one_season(page, axe, server):
    rows = [line.split(",") for line in (ROOT / "examples" / "history.csv").read_text().splitlines()[1:]]
    go(page, "Calibrate")
    drop(
        page,
        "ours.csv",
        ("Year;Reported;Size (ha)\n" + "".join(f"2026;2026{row[0][4:]};{row[3]}\n" for row in rows)).encode(),
    )
    expect(control(page, "Final size")).to_have_value("Size (ha)")
    button(page, "Fit").click()
    expect(page.locator("#fit-answer")).to_contain_text("On fires that it never saw")
    axe(page)
    assert "Set aside for testing" in printout(page)[0]
    kept = keep_and_use(page, server)
    assert (kept["format"], kept["rows"]["used"]) == (3, len(rows))


@pytest.mark.browser
@both_sizes
def test_a_level_is_set_from_one_figure_in_the_pages_measures(page, axe, server):
    set_up(page, "United States")
    go(page, "Calibrate")
    enter(page, {"What to fit": "figure"})
    button(page, "Fit").click()
    expect(control(page, "Share of fires")).to_have_attribute("aria-invalid", "true")
    axe(page)
    enter(
        page,
        {"Share of fires": 95, "Kept under (acres)": 10, "Fuel": "GS2", "Temperature": 85, "Humidity": 25, "Wind": 8},
    )
    button(page, "Fit").click()
    expect(page.locator("#fit-answer")).to_contain_text("keeps 95% of typical fires under 10 acres")
    axe(page)
    weather = {"temperature": 85, "relative_humidity": 25, "wind_speed": 8}
    own = firelet.calibration(
        model="level",
        area="acre",
        held_under=[{"size": 10, "share": 0.95}],
        fuel_type="GS2",
        measures="us",
        weather=weather,
    )
    estimates = [entry["estimate"] for entry in keep_and_use(page, server)["coefficients"]]
    assert estimates == pytest.approx([entry.estimate for entry in own.coefficients])


def test_every_region_has_a_calibration_and_that_of_the_united_states_is_a_level(api):
    regions = api.get("/v1/console/start").json()["regions"]
    formats = {
        name: api.get(f"/v1/calibrations/{own['calibration']}?format=3").json()["format"]
        for name, own in regions.items()
    }
    assert (formats["United States"], min(formats.values())) == (3, 2)


def test_errors_and_advisories_have_what_a_form_needs_to_word_them(api):
    fire = {"size": 1, "fuel_type": "C2"}
    (empty,) = api.post("/v1/attack", json={"fire": {"size": 1}, "thresholds": [None]}).json()["errors"]
    (hot,) = api.post("/v1/attack", json={"fire": fire, "weather": {"temperature": 82}}).json()["errors"]
    one_line = api.post("/v1/incidents?threshold=5", content="name,size,Ridge,4").json()
    advisories = api.post("/v1/attack", json={"fire": fire, "weather": {"wind_speed": 9}}).json()["advisories"]
    assert (empty["kind"], empty["subject"]) == ("empty", "thresholds/0")
    assert hot["detail"].startswith(f"{hot['subject']} is 82")
    assert hot["detail"].endswith(hot["remedy"])
    assert "curl" in one_line["remedy"] not in one_line["detail"].removesuffix(one_line["remedy"])
    assert {one["code"]: one.get("field") for one in advisories}["outside-region"] == "/calibration"


@pytest.mark.browser
@pytest.mark.parametrize("width", [768, 1000])
def test_every_screen_fits_a_tablet(page, axe, width):
    page.set_viewport_size({"width": width, "height": 1024})
    show_example(page)
    button(page, "Put it on the board").click()
    expect(page.locator("#board-fires")).to_contain_text("Reaches 200 ha")
    for screen in (
        "Today's fires",
        "Board",
        "Tomorrow",
        "Last season",
        "Region and roster",
        "Calibrate",
        "The model",
        "One fire",
    ):
        go(page, screen)
        expect(page).to_have_title(f"{screen} – Firelet")
        axe(page)


@pytest.mark.browser
def test_it_asks_for_a_key_and_does_without_workers(page, axe, tmp_path):
    with Server(tmp_path, api_keys="secret", workers=0).ready("degraded") as keyed:
        page.goto(keyed.url)
        page.get_by_label("API key", exact=True).fill("half")
        page.keyboard.press("Escape")
        expect(page.locator("#trouble")).to_contain_text("Press Key")
        button(page, "Key").click()
        for key, shown in (("wrong", page.get_by_text("not accepted")), ("secret", button(page, "Or see an example"))):
            page.get_by_label("API key", exact=True).fill(key)
            with page.expect_response("**/v1/resources"):
                page.keyboard.press("Enter")
            expect(shown).to_be_visible()
            axe(page)
        show_example(page)
        button(page, "Copy as curl").click()
        assert "secret" not in page.locator("#fire-copied textarea").input_value() + page.url
        button(page, "Key").click()
        page.keyboard.press("Escape")
        go(page, "Today's fires")
        page.set_input_files("#file", ROOT / "examples" / "incidents.geojson")
        expect(page.locator("#today-answer")).to_contain_text("Example")
        assert keyed.http.post("/v1/console/fields", content="a,b\n1,2").status_code == 401


@pytest.mark.browser
def test_it_says_so_while_kernels_compile(page, tmp_path):
    with Server(tmp_path, workers=0, env={"NUMBA_CACHE_DIR": str(tmp_path / "empty")}) as cold:
        cold.listening()
        page.goto(cold.url)
        expect(page.locator("#compiling")).to_contain_text("getting ready")
        button(page, "Or see an example").click()
        expect(page.locator("#fire-answer")).to_contain_text("Send", timeout=240_000)
        expect(page.locator("#compiling")).to_be_hidden(timeout=240_000)


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        picture = io.BytesIO()
        Image.new("RGB", (256, 256), (0, 200, 0)).save(picture, "png")
        self.send_response(200)
        self.end_headers()
        self.wfile.write(picture.getvalue())

    def log_message(self, *_):
        pass


@pytest.mark.browser
def test_the_map_takes_tiles_from_its_setting(page, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        with Server(tmp_path, workers=0, map_tiles=address, map_credit="Our tiles").ready("degraded") as tiled:
            page.goto(f"{tiled.url}/#today")
            expect(page.locator("#source")).to_be_visible()
            # The fire is at 122° W and 36° N.
            with page.expect_response(f"**:{tiles.server_port}/8/41/100.png"):
                drop(page, "fires.geojson", collection([fire(0)]))
            expect(page.locator("#today-map .credit")).to_contain_text("Our tiles")
            page.wait_for_timeout(500)
            drawn = Image.open(io.BytesIO(page.locator("#today-map canvas").screenshot())).convert("RGB")
            assert drawn.getpixel((drawn.width // 2 + 20, drawn.height // 2 + 20)) == (0, 200, 0)
        tiles.shutdown()


@pytest.mark.parametrize(
    "address", ["https://tiles.example/a.png", "https://{s}.example/{z}/{x}/{y}", "https://a; script-src */{z}/{x}/{y}"]
)
def test_a_tile_address_that_cannot_work_stops_the_start(address):
    with pytest.raises(ValidationError, match="one fixed host"):
        Settings(map_tiles=address)


def test_only_the_consoles_own_files_are_served(api):
    reply = api.get("/console/map/base.json")
    assert api.get("/console/map/base.json", headers={"If-None-Match": reply.headers["etag"]}).status_code == 304
    assert [api.get(f"/console/{name}").status_code for name in ("%2e%2e/pages.py", "map")] == [404, 404]
