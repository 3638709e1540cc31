"""The console in Chromium."""

import re
import subprocess
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.console.driving import AFTERNOON, CREWS, SIZES, WEATHER, add_fire, chromium, go, saved, set_up
from tests.harness import ROOT, program

expect.set_options(timeout=30_000)
# It keeps every control that the user has typed in, chosen from or ticked. A browser with no window cannot print.
WATCHING = """
window.filled = new Set();
addEventListener("input", ({target}) => filled.add(target), true);
window.print = () => { window.hasPrinted = true; };
"""
MESSAGES = """() => [...document.querySelectorAll("main :is(p, li, h2, caption, .note), dialog p")]
  .filter((node) => node.checkVisibility()).map((node) => node.innerText).join("\\n")"""
API_WORDS = re.compile(
    r"\b[a-z]+_[a-z_\d]+\b|FIRELET_|\bnull\b|\bundefined\b|\bNaN\b| --[a-z]|/v1/|\broute\b(?!s)|[a-z]+/\d+/\w"
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def axe():
    """A check that fails on whatever axe finds, on anything wider than the window, and on the API's words."""
    quiet = ["--silent", "--no-audit", "--no-fund", "--no-package-lock"]
    source = ROOT / "tools" / "node_modules" / "axe-core" / "axe.min.js"
    if not source.exists():
        subprocess.run([program("npm"), "install", "--prefix", "tools", "--omit", "dev", *quiet], cwd=ROOT, check=True)

    def check(page):
        expect(page.locator("[aria-busy=true]:visible")).to_have_count(0)
        page.evaluate("scrollTo(0, 0)")
        page.evaluate(f"() => {{ {source.read_text()} }}")
        violations = page.evaluate("axe.run()")["violations"]
        assert [
            (violation["id"], violation["nodes"][0]["html"], violation["nodes"][0]["failureSummary"])
            for violation in violations
        ] == []
        assert not API_WORDS.findall(re.sub(r"(?<!\w)'[^']*'", "", page.evaluate(MESSAGES)))
        width = page.viewport_size["width"]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        for table in page.locator("table:visible").all():
            box = table.bounding_box()
            assert box["x"] + box["width"] <= width

    return check


@pytest.fixture
def size():
    return "desktop"


@pytest.fixture
def new_browser(browser, server, size):
    """Opens the console in a browser that has never seen it, with its clock stopped on a summer afternoon.

    Afterwards: no page raised an error, ran a foreign script, or asked another host.
    """
    trouble = []
    pages = []

    def open_console(zone="America/Edmonton", address=""):
        context = browser.new_context(viewport=SIZES[size], has_touch=size == "phone", timezone_id=zone)
        stack.enter_context(context)
        context.add_init_script(WATCHING)
        context.clock.set_fixed_time(AFTERNOON)
        page = context.new_page()
        pages.append(page)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: "Content Security Policy" in message.text and trouble.append(message.text))
        page.on("request", lambda sent: sent.url.startswith(("http://127.0.0.1:", "blob:")) or trouble.append(sent.url))
        assert "default-src 'none'" in page.goto(f"{server.url}/{address}").headers["content-security-policy"]
        expect(page.locator("nav [aria-current=page]")).to_be_visible()
        return page

    with ExitStack() as stack:
        yield open_console
        assert [page.locator("img[src=x]").count() for page in pages] == [0] * len(pages)
    for board in server.http.get("/v1/boards").json()["boards"]:
        server.http.delete(f"/v1/boards/{board['id']}")
    assert trouble == []


@pytest.fixture
def page(new_browser):
    return new_browser()


@pytest.fixture
def board(page):
    """A board of three units and the fire Ridge."""
    set_up(page, "Alberta", CREWS)
    go(page, "Board")
    add_fire(page, {"Name": "Ridge", "Size": 0.1, "Fuel": "C2", **WEATHER})
    saved(page)
    return page
