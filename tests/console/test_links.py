"""What the console of a release wrote: its links, a browser's region and roster, and its part of a board."""

import base64
import json
import zlib

import pytest
from playwright.sync_api import expect

from tests.console.driving import card, control, enter, go, group, saved, set_up
from tests.harness import ROOT

pytestmark = pytest.mark.browser


def sample(name):
    return json.loads((ROOT / "tests" / "stored" / f"{name}.json").read_text())


def contains(sent, stored):
    """Whether a request still states everything that the stored one did."""
    if isinstance(stored, dict):
        return all(name in sent and contains(sent[name], value) for name, value in stored.items())
    if isinstance(stored, list):
        return len(sent) == len(stored) and all(map(contains, sent, stored))
    return sent == stored


def asked_by(page, server, link, operation):
    opened = page.context.new_page()
    with opened.expect_response(lambda reply: reply.url.partition("?")[0].endswith(operation)) as asked:
        opened.goto(f"{server.url}/#{link}")
    assert asked.value.ok
    return asked.value


@pytest.mark.parametrize("stored", sample("links-1") + sample("links-2"), ids=lambda stored: stored["name"])
def test_a_stored_link_asks_the_same_question(page, server, stored):
    reply = asked_by(page, server, stored["link"], stored["operation"])
    sent = reply.request.post_data_json
    if stored["operation"] == "attack":  # The server times a trip from a base, and must find what the link meant.
        timed = {unit["id"]: pytest.approx(unit["arrival"], rel=1e-4) for unit in reply.json()["resources"]}
        for unit in sent.get("available", []):
            unit.setdefault("arrival", timed[unit["id"]])
    assert contains(sent, stored["request"])


def test_a_loss_in_a_link_of_format_1_counts_although_its_fires_have_no_size_at_stake(page, server):
    state = {
        "shared": {"fuel": "C2", "temperature": 24, "humidity": 35, "wind": 12, "loss": 500_000},
        "fires": [{"key": key, "size": 1} for key in "12"],
        "units": [{"kind": "helitack", "count": 4, "cost": 4000, "travel": "stated", "minutes": {"1": 30, "2": 30}}],
    }
    packed = base64.urlsafe_b64encode(zlib.compress(json.dumps({"format": 1, "state": state}).encode()))
    reply = asked_by(page, server, f"deploy={packed.decode().rstrip('=')}", "deployment")
    assert [fire["losses"] for fire in reply.request.post_data_json["fires"]] == [[500_000] * 2] * 2
    assert reply.json()["unassigned"] == {}


def test_a_stored_region_and_roster_open_whole_and_go_to_another_browser(page, new_browser):
    stored = sample("console-1")["setup"]
    page.evaluate("setup => localStorage.setItem('setup', JSON.stringify(setup))", stored)
    page.reload()
    go(page, "Region and roster")
    page.get_by_role("button", name="Copy a link").click()
    other = new_browser(address="#" + page.locator("#setup-copied textarea").input_value().partition("#")[2])
    expect(control(other, "Where you work")).to_have_value("Alberta")
    assert other.evaluate("JSON.parse(localStorage.setup)") == stored | {
        "roster": [unit | {"station": ""} for unit in stored["roster"]]
    }
    go(other, "One fire")
    enter(other, {"Size (ha)": 1, "Place": "55.6, -114.9"})
    expect(group(other, "HAC 1")).to_contain_text("at work from 14:32")


def test_a_stored_board_opens_with_what_only_the_console_keeps(new_browser, server):
    server.http.put("/v1/boards/sample", json=sample("console-1")["board"]).raise_for_status()
    page = new_browser(address="#board=sample")
    saved(page)
    expect(page.locator("#board-handover")).to_contain_text("Cabins to the east.")
    expect(card(page, "Ridge")).to_contain_text("HAC 1 on scene since 14:32")
    expect(card(page, "Ridge").locator("tbody tr")).to_have_count(2)
    page.get_by_role("button", name="HAC 1", exact=True).click()
    expect(control(page, "Base")).to_have_value("55.29, -114.78")


@pytest.mark.parametrize(("screen", "label"), [("The model", "Escape at"), ("One fire", "Size")])
def test_a_link_that_is_followed_while_a_screen_writes_its_own_still_opens(page, screen, label):
    page.add_init_script("addEventListener('hashchange', (event) => window.isLate && event.stopImmediatePropagation())")
    page.reload()
    set_up(page, "Alberta")
    go(page, screen)
    expect(control(page, label).first).to_be_visible()
    page.evaluate("window.isLate = true; location.hash = '%7Bbroken'")
    control(page, label).first.fill("60")
    page.evaluate("new Promise((done) => setTimeout(done, 700))")  # A screen writes its link after a pause.
    page.evaluate("window.isLate = false; dispatchEvent(new Event('hashchange'))")
    expect(page.locator("#link-error")).to_contain_text("damaged")
