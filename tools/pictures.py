"""Takes the pictures in docs/pictures, by following the tutorials."""

import io
import json
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

import firelet
from tests.console.driving import (
    WEATHER,
    add_fire,
    button,
    chromium,
    enter,
    go,
    saved,
    set_up,
    settle,
    show_example,
    submit,
    wait_minutes,
)
from tests.harness import ROOT, Server
from tools import diagrams

EXAMPLES = ROOT / "examples"


def _save(name: str, picture: bytes) -> None:
    small = Image.open(io.BytesIO(picture)).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(ROOT / "docs" / "pictures" / f"{name}.png", optimize=True)


def _take(page: Page, name: str, ready: str) -> None:
    page.locator(ready).first.wait_for()
    page.mouse.move(0, 0)
    page.evaluate("scrollTo(0, 0)")
    page.wait_for_timeout(1000)
    _save(name, page.screenshot())


def _one_fire(page: Page) -> None:
    show_example(page)
    _take(page, "one-fire", "#fire-charts svg")
    set_up(page, "Alberta", (EXAMPLES / "roster.csv").read_text())
    go(page, "One fire")
    button(page, "New fire").click()
    enter(page, {"Size (ha)": 0.3, "Place": "55.6, -114.9", "Fuel": "C2", "Cause": "Lightning", **WEATHER})
    settle(page)
    button(page, "Mark as sent").click()
    page.locator("#board-done button").first.wait_for()
    settle(page)
    wait_minutes(page, 120)
    button(page, "New report").click()
    submit(page, {"Size now": 4})
    _take(page, "second-report", "#fire-second table")


def _board(page: Page) -> None:
    page.locator("#board-done").get_by_role("button", name="Undo").click()
    page.locator("#board-done").get_by_role("button", name="Redo").wait_for()
    wait_minutes(page, 0)
    go(page, "Board")
    places = ("55.5, -114.2", "55.8, -115.1", "56.1, -114.4", "55.1, -115.6", "55.7, -116.0")
    for size, place in zip((0.2, 1.5, 0.3, 0.1, 0.8), places, strict=True):
        add_fire(page, {"Size": size, "Place": place})
    button(page, "Expected starts").click()
    submit(page, {"How many more": 2})
    button(page, "Mark all as sent").click()
    wait_minutes(page, 30)
    for _ in range(3):
        page.get_by_role("button", name="On scene").first.click()
        saved(page)
    add_fire(page, {"Size": 2, "Place": "55.4, -115.3"})
    button(page.locator("#board-done"), "Close").click()
    page.set_viewport_size({"width": 1366, "height": 1300})
    _take(page, "board", ".risks")
    page.set_viewport_size({"width": 1366, "height": 900})


def _files(page: Page) -> None:
    go(page, "Today's fires")
    page.set_input_files("#file", EXAMPLES / "fires.csv")
    _take(page, "todays-fires", "#fires-body tr")
    go(page, "Calibrate")
    page.set_input_files("#fit-fields [type=file]", EXAMPLES / "history.csv")
    page.locator("#fit-fields h3").wait_for()
    button(page, "Fit").click()
    _save("calibrate", page.locator("#fitted").screenshot())


def main() -> None:
    charts = {
        "attack": ("attack?", (EXAMPLES / "attack-black-spruce.json").read_bytes()),
        "ranked-fires": ("incidents?threshold=40&threshold=200&", (EXAMPLES / "fires.csv").read_bytes()),
        "allocation": ("allocation?", json.dumps(firelet.allocation.example).encode()),
        "policy": ("policy?", (EXAMPLES / "policy-overnight.json").read_bytes()),
    }
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)).ready() as server, chromium() as browser:
        for name, (route, body) in charts.items():
            _save(name, server.http.post(f"/v1/{route}f=png", content=body).raise_for_status().content)
        page = browser.new_page(viewport={"width": 1366, "height": 900}, locale="en-GB", timezone_id="America/Edmonton")
        wait_minutes(page, 0)
        page.goto(server.url)
        for screen in (_one_fire, _board, _files):
            screen(page)
    _save("anchor-and-flank", diagrams.anchor_and_flank())
    _save("records", diagrams.records())


if __name__ == "__main__":
    main()
