"""The console in Chromium."""

import json
import re
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.harness import ROOT, Server, program, until

pytestmark = pytest.mark.browser

OPENING = "39% chance of reaching 50 acres by hour 9"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=QUIET) as running:
        yield running


@pytest.fixture
def page(browser, server):
    """An open console. Afterwards: it raised no error, broke no policy and asked no other host."""
    trouble = []
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: "Content Security Policy" in message.text and trouble.append(message.text))
        page.on(
            "request",
            lambda request: request.url.startswith(("http://127.0.0.1:", "blob:")) or trouble.append(request.url),
        )
        assert "default-src 'none'" in page.goto(server.url).headers["content-security-policy"]
        expect(page.locator("#answer")).to_have_text(OPENING)
        yield page
    assert trouble == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_the_chart_follows_a_slider_by_keyboard_and_plans_can_be_pinned(page):
    curve = page.locator("#charts svg").first.locator("polyline")
    before = curve.last.get_attribute("points")
    button(page, "Pin this plan").press("Enter")
    for stage in (1, 2, 3):
        page.get_by_role("slider", name=f"Suppression in stage {stage}").press("Home")
    expect(page.locator("#answer")).to_have_text("79% chance of reaching 50 acres by hour 9")
    assert curve.first.get_attribute("points") == before != curve.last.get_attribute("points")
    expect(page.locator("#pins")).to_contain_text(OPENING)
    button(page, "Restore Plan A").click()
    expect(page.locator("#answer")).to_have_text(OPENING)


def test_a_link_holds_the_scenario_and_curl_gives_the_request(page):
    button(page, "Add a stage").click()
    page.get_by_label("Escape at").fill("80")
    expect(page.locator("#answer")).to_contain_text("80 acres by hour 12")
    sentence = page.locator("#answer").inner_text()
    button(page, "Copy as curl").click()
    reply = json.loads(
        subprocess.run(["sh", "-c", page.locator("#copy-text").input_value()], capture_output=True, check=True).stdout
    )
    assert sentence.startswith(f"{reply['outlook'][-1]['escape'][0]['probability']:.0%}")
    button(page, "Copy link").click()
    other = page.context.new_page()
    other.goto(page.locator("#copy-text").input_value())
    expect(other.locator("#answer")).to_have_text(sentence)


def test_errors_appear_beside_their_field(page):
    for field, value, words in (
        (page.get_by_label("Burning"), "30", "more than the footprint"),
        (page.get_by_label("Lasts").nth(1), "-1", "at least 0"),
    ):
        field.fill(value)
        expect(field).to_have_accessible_description(re.compile(words))
        expect(page.locator("#answer")).to_contain_text("No forecast")
        field.fill("3")
        expect(page.locator("#answer")).to_contain_text("chance")


def test_the_three_questions(page):
    for name, words in (
        ("How late can crews arrive?", "must arrive within"),
        ("When can they leave?", "can leave"),
        ("Find the best plan", "5, then 0, then 0"),
    ):
        button(page, name).click()
        expect(page.locator("#reply")).to_contain_text(words)
        expect(page.locator("#reply img")).to_be_visible()
    button(page, "Use this plan").click()
    expect(page.locator("#answer")).to_have_text("8.9% chance of reaching 50 acres by hour 9")


def test_a_long_question_shows_progress_and_can_be_cancelled(page, server):
    for label, value in (("Total size", "300"), ("Burning", "300"), ("Escape at", "4000"), ("Budget", "600")):
        page.get_by_label(label).fill(value)
    with page.expect_response("**/allocation/jobs?") as submitted:
        button(page, "Find the best plan").click()
    expect(page.locator("#ask-progress")).to_contain_text("chunks are done")
    page.locator("#ask-progress").get_by_role("button").click()
    expect(page.locator("#reply")).to_have_text("Cancelled.")
    until(lambda: server.status(submitted.value.json()["jobID"])["status"] == "dismissed", 5)


def test_a_dropped_file_is_sorted_by_risk_stays_text_and_downloads(page):
    name = '<img src=x onerror="alert(1)">'
    layer = json.loads((ROOT / "examples" / "incidents.geojson").read_text())
    layer["features"].reverse()
    layer["features"][1]["properties"]["IncidentName"] = name
    files = page.evaluate_handle(
        "text => { const files = new DataTransfer(); files.items.add(new File([text], 'fires.geojson')); return "
        "files; }",
        json.dumps(layer),
    )
    for event in ("dragenter", "drop"):
        page.dispatch_event("body", event, {"dataTransfer": files})
    expect(page.locator("#scored tbody td:first-child")).to_have_text(["Example Ridge", name, "Example Unit 7"])
    assert page.locator("#scored img").count() == 0
    expect(page.get_by_label("Notes on the file")).to_contain_text("Read as WFIGS")
    with page.expect_download() as download:
        button(page, "Download with the new fields").click()
    assert download.value.suggested_filename == "fires-forecast.geojson"
    assert 0 < json.loads(download.value.path().read_text())["features"][2]["properties"]["escape_300"] < 1
    page.get_by_label("Model", exact=True).select_option("alberta")
    button(page, "Score the fires").click()
    expect(page.get_by_label("wind_speed")).to_have_accessible_description(re.compile("missing"))


@pytest.mark.parametrize("width", [768, 1024])
def test_nothing_overflows_at_tablet_width(page, width):
    page.set_viewport_size({"width": width, "height": 1024})
    for view in ("Incidents", "Try a plan"):
        button(page, view).click()
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_it_asks_for_a_key_when_the_server_needs_one(page, tmp_path):
    with Server(tmp_path, api_keys="secret", workers=0).ready("degraded") as keyed:
        page.goto(keyed.url)
        for key, shown in (("wrong", page.get_by_text("not accepted")), ("secret", page.get_by_text(OPENING))):
            page.get_by_label("API key", exact=True).fill(key)
            page.keyboard.press("Enter")
            expect(shown).to_be_visible()
        button(page, "Copy as curl").click()
        assert "secret" not in page.locator("#copy-text").input_value() + page.url
