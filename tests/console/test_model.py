"""The screen of the model itself."""

import json
import re
import subprocess
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from tests.console.driving import both_sizes, button, control, enter, go, printout
from tests.harness import until

pytestmark = pytest.mark.browser

OPENING = "39% chance of reaching 50 acres by hour 9"


@pytest.fixture
def page(page):
    page.get_by_label("US", exact=True).check()
    go(page, "The model")
    expect(page.locator("#answer")).to_have_text(OPENING)
    return page


def test_the_chart_follows_a_slider_by_keyboard_and_plans_can_be_pinned(page):
    curve = page.locator("#charts figure > svg").first.locator("polyline")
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
        subprocess.run(
            ["sh", "-c", page.locator("#copied textarea").input_value()], capture_output=True, check=True
        ).stdout
    )
    assert sentence.startswith(f"{reply['outlook'][-1]['escape'][0]['probability']:.0%}")
    button(page, "Copy link").click()
    other = page.context.new_page()
    other.goto(page.locator("#copied textarea").input_value())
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
    expect(page.locator("#ask-progress")).to_contain_text("Working")
    page.locator("#ask-progress").get_by_role("button").click()
    expect(page.locator("#ask-error")).to_have_text("Cancelled.")
    until(lambda: server.status(submitted.value.json()["jobID"])["status"] == "dismissed", 5)


def test_a_link_of_the_first_release_opens(page, server):
    stages = [{"duration": 3, "beta": beta, "gamma": 0} for beta in (0.95, 1.5, 0.9)]
    plan = {"active": 10, "footprint": 10, "threshold": 50, "area": "hectare", "fireletArea": 1, "lifetime": 1}
    other = page.context.new_page()
    other.goto(f"{server.url}/#{quote(json.dumps(plan | {'stages': stages}))}")
    expect(other.locator("#answer")).to_have_text("79% chance of reaching 50 hectares by hour 9")
    other.goto(f"{server.url}/#%7Bbroken")
    expect(other.locator("#link-error")).to_contain_text("damaged")


@both_sizes
def test_it_names_the_papers_example_and_shows_its_rounding(page, axe):
    expect(page.locator("#scenario")).to_contain_text("example of the paper")
    expect(page.locator("#rounding")).to_be_hidden()
    enter(page, {"Burning": 1.5, "Total size": 1.5, "Escape at": 2})
    expect(page.locator("#answer")).to_contain_text("reaching 3 acres")
    expect(page.locator("#rounding")).to_contain_text("1.5 is computed as 2, escape size 2 is computed as 3")
    axe(page)
    button(page, "When can they leave?").scroll_into_view_if_needed()
    expect(page.locator("#answer")).to_be_in_viewport()


def test_the_switch_converts_and_the_chance_stays(page):
    button(page, "Pin this plan").click()
    page.get_by_label("Metric").check()
    expect(page.locator("#answer")).to_have_text("39% chance of reaching 20.234 hectares by hour 9")
    expect(page.locator("#pins")).to_contain_text("20.234 hectares")
    expect(control(page, "Burning")).to_have_value("4.0469")
    expect(control(page, "Budget")).to_have_value("6.0703")
    expect(page.locator("#rounding")).to_be_hidden()
    page.get_by_label("US", exact=True).check()
    expect(page.locator("#answer")).to_have_text(OPENING)


def test_a_size_too_large_to_count_is_said_in_words(page):
    for field in control(page, "Spread β").all():
        field.fill("9")
    expect(page.locator("#detail")).to_contain_text("Over three quarters of such fires will be too large to count")


def test_a_size_with_its_unit_is_not_passed_over(page):
    enter(page, {"Total size": "40 ha"})
    expect(page.locator("#answer")).to_have_text("No forecast: correct the marked field")


@both_sizes
def test_a_link_keeps_the_allocation_and_a_changed_budget_takes_the_old_plan_away(page, axe):
    enter(page, {"Budget": 9})
    button(page, "Find the best plan").click()
    expect(page.locator("#reply")).to_contain_text("3, then 0, then 0")
    axe(page)
    assert "3, then 0, then 0" in printout(page)[0]
    button(page, "Copy link").click()
    other = page.context.new_page()
    other.goto(page.locator("#copied textarea").input_value())
    expect(other.locator("#reply")).to_contain_text("3, then 0, then 0")
    enter(other, {"Budget": 12})
    expect(other.locator("#reply")).to_be_empty()
