"""What a user does to the console."""

import base64
import json
import re
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import ROOT, program

SIZES = {"desktop": {"width": 1280, "height": 900}, "phone": {"width": 360, "height": 700}}
HOSTILE = """<img src=x onerror="alert(1)">'$(id)&amp;/~0""" + "W" * 60
AFTERNOON = datetime(2026, 7, 15, 20, 10, tzinfo=UTC)  # 14:10 in Alberta
WEATHER = {"Temperature": 24, "Humidity": 35, "Wind": 12}
ROSTER = (ROOT / "examples" / "roster.csv").read_text()
CREWS = "Call sign,Kind,Minutes away\nCrew A,helitack,30\nCrew B,helitack,45\nHeli,helicopter,30"
BOARD = "2026-07-15"
_QUIET = ("background-networking", "component-update", "sync", "quic")
_UNREADABLE = """() => [...document.querySelectorAll("main :is(p, li, td, th, h2, h3, img, canvas)")]
  .filter((node) => node.checkVisibility())
  .filter((node) => node.getBoundingClientRect().right > 701
    || (!node.matches(".credit") && node.currentCSSZoom * parseFloat(getComputedStyle(node).fontSize) < 10.5))
  .map((node) => node.outerHTML.slice(0, 80))"""
both_sizes = pytest.mark.parametrize("size", SIZES)


@contextmanager
def chromium():
    options = {
        "executable_path": program("chromium"),
        "args": ["--no-first-run", *(f"--disable-{feature}" for feature in _QUIET)],
    }
    with sync_playwright() as playwright, playwright.chromium.launch(**options) as running:
        yield running


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def group(within, name):
    return within.get_by_role("group", name=name, exact=True)


def go(page, screen):
    page.get_by_role("navigation").get_by_role("link", name=screen).click()
    expect(page.locator("nav [aria-current=page]")).to_contain_text(screen)


def control(within, label):
    return (
        within.get_by_label(label).locator("visible=true").locator("xpath=self::input | self::select | self::textarea")
    )


def enter(within, values):
    """Types or chooses each value in the field whose label has its key."""
    for label, value in values.items():
        field = control(within, label).last
        if field.evaluate("node => node.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(str(value))


def drop(page, name, content):
    content = content if isinstance(content, bytes) else json.dumps(content).encode()
    files = page.evaluate_handle(
        """([name, data]) => {
          const files = new DataTransfer();
          files.items.add(new File([Uint8Array.from(atob(data), (char) => char.charCodeAt(0))], name));
          return files;
        }""",
        [name, base64.b64encode(content).decode()],
    )
    for event in ("dragover", "drop"):
        page.dispatch_event("body", event, {"dataTransfer": files})


def wait_minutes(page, minutes):
    """Sets the browser's clock to so many minutes after the start of the afternoon."""
    page.clock.set_fixed_time(AFTERNOON + timedelta(minutes=minutes))


def wait_until(page, time, days=0):
    """Sets the browser's clock to a time of day in Alberta, so many days after the afternoon."""
    page.clock.set_fixed_time(datetime.fromisoformat(f"{BOARD}T{time}-06:00") + timedelta(days=days))


def settle(page):
    expect(page.locator("[aria-busy=true]:visible")).to_have_count(0)


def unfold(within, title):
    summary = within.locator("summary:visible", has_text=title).first
    if not summary.evaluate("node => node.parentElement.open"):
        summary.click()


def dialog(page):
    return page.locator("#form-dialog")


def submit(page, values=None):
    """Fills in the open dialog, and waits until it has been taken."""
    enter(dialog(page), values or {})
    page.locator("#dialog-submit").click()
    expect(dialog(page)).to_be_hidden()
    settle(page)


def set_up(page, region, roster=""):
    """Chooses the region and pastes the roster. The count of fields that were filled in starts after that."""
    go(page, "Region and roster")
    enter(page, {"Where you work": region})
    if roster:
        button(page, "Paste units").click()
        submit(page, {"Rows": roster})
    page.evaluate("window.filled?.clear()")


def fields_filled(page):
    return page.evaluate("filled.size")


def show_example(page):
    button(page, "Or see an example").click()
    expect(page.locator("#fire-charts svg").first).to_be_visible()
    settle(page)


def add_fire(page, values):
    button(page, "Add a fire").click()
    submit(page, values)


def printout(page, paper="Letter"):
    """Returns the text on paper and the number of pages, having checked that nothing is cut off or too small."""
    settle(page)
    size = page.viewport_size
    pages = len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))
    page.set_viewport_size({"width": 700, "height": 900})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    text = page.locator("main").inner_text()
    assert (unreadable := page.evaluate(_UNREADABLE)) == [], unreadable
    assert page.locator("main form:visible").count() == 0
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    page.emulate_media(media="null")
    page.set_viewport_size(size)
    return text, pages


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def saved(page):
    expect(page.locator("#board-saved")).to_have_text("Saved and shared.")
    settle(page)


def stored(server, name=BOARD):
    return server.http.get(f"/v1/boards/{name}").json()


def unit(server, name):
    return next(entry for entry in stored(server)["request"]["available"] if entry["id"] == name)
