"""On every screen, each field changes what is sent, and the same form sends the same request."""

import pytest
from playwright.sync_api import expect

from tests.console.driving import (
    ROSTER,
    WEATHER,
    add_fire,
    button,
    drop,
    enter,
    go,
    saved,
    set_up,
    settle,
    show_example,
    submit,
)
from tests.harness import ROOT

pytestmark = pytest.mark.browser

HELPERS = (ROOT / "tests" / "console" / "typing.js").read_text()


def check(page, fewest, script, argument=None):
    """`script` is the body of a function that ends in `tryEveryField`."""
    page.evaluate(f"() => {{ if (!window.tryEveryField) {{ {HELPERS} }} }}")
    found = page.evaluate(f"async (given) => {{ {script} }}", argument)
    assert (found["ignored"], found["unsteady"]) == ([], [])
    assert found["count"] >= fewest


@pytest.mark.parametrize("is_second_report", [False, True])
def test_one_fire(page, is_second_report):
    show_example(page)
    if is_second_report:
        enter(page, {"Fuel": "GS2"})
        for name in ("Helitack", "Helicopter"):
            page.get_by_role("group", name=name).get_by_label("Sent").uncheck()
        drop(page, "forecast.csv", (ROOT / "examples" / "forecast.csv").read_bytes())
        expect(page.locator("#fire-notes")).to_contain_text("The forecast was read")
        button(page, "New report").click()
        submit(page, {"Size now": 3})
        expect(page.locator("#fire-second")).to_contain_text("3 ha")
    settle(page)
    script = """
      const outcome = async () => {
        await settle();
        const title = document.querySelector("#fire-title").textContent;
        return errorsIn("#fire-view") || [JSON.parse(sent.at(-1)[1]), title];
      };
      const {Link} = await import("./console/common/links.js");
      const {state} = await new Link("fire").read(location.hash.split("=")[1]);
      let turn = 0;
      const reset = async () => {
        const field = document.querySelector("#fire-fields input");
        location.href = await new Link("fire").address({...state, turn: turn++});
        await until(() => !field.isConnected);
      };
      return tryEveryField("#fire-form", outcome, reset);
    """
    check(page, 40 if is_second_report else 50, script)  # A second report has left the units to the board.


def test_the_region_and_the_roster(page):
    set_up(page, "Alberta", "Kind,Base,Minutes away\nhelicopter,55.3 -114.8,20")
    # The outcome is what a new fire would ask, with a place and without, and the order of its fuels.
    script = """
      const names = ["fire/state", "fire/incident", "fire/form", "setup/region", "common/measures", "setup/screen"];
      const {newBoard, opened} = await import("./console/board/model.js");
      const modules = Object.assign({}, ...(await Promise.all(names.map((name) => import(`./console/${name}.js`)))));
      const {newFire, toAttack, newIncident, fuelField, setup, replaceSetup, switchTo, default: screen} = modules;
      const places = [{}, {latitude: 55.6, longitude: -114.9}];
      const asked = (place) => {
        const board = opened(newBoard());
        return toAttack(newFire(board, newIncident({size: 1, ...place})), board);
      };
      const kept = structuredClone(setup);
      const reset = () => {
        replaceSetup(kept);
        switchTo("metric");
        screen.remeasure();
      };
      const {homeBases} = await import("./console/tomorrow/question.js");
      const bases = () => homeBases({rooms: []}, setup.roster).map(({id}) => id);
      const outcome = () => [fuelField({}, "", {}).textContent, places.map(asked), bases()];
      return tryEveryField("#setup-form", outcome, reset);
    """
    check(page, 20, script)


def test_the_forms_of_the_board(page):
    set_up(page, "Alberta", "\n".join(ROSTER.splitlines()[:2]))
    go(page, "Board")
    add_fire(page, {"Name": "Ridge", "Size": 0.5, "Place": "55.6, -114.9", "Fuel": "C2", **WEATHER})
    saved(page)
    first = page.evaluate("fetch('v1/boards/2026-07-15').then((reply) => reply.json())")
    script = """
      const [opener, needed, first] = given;
      const [path, dialog] = ["v1/boards/2026-07-15", document.querySelector("#form-dialog")];
      const says = (selector, words) => until(() => document.querySelector(selector).textContent.includes(words));
      let noted = 0;
      const reset = async () => {
        const note = `Turn ${performance.now()}.`;
        const reply = await fetch(path, {method: "PUT", body: JSON.stringify({...first, note})});
        noted = (await reply.json()).notes?.length ?? 0;
        await visit("board");
        await says("#board-log", note);
        await settle();
        press(opener);
        for (const [label, value] of Object.entries(needed)) enter("#dialog-form", label, value);
      };
      const outcome = async () => {
        document.querySelector("#dialog-submit").click();
        await until(() => !dialog.open || errorsIn("#dialog-form"));
        if (dialog.open) return errorsIn("#dialog-form");
        await says("#board-saved", "Saved and shared");
        const {request, exercise, notes} = await (await fetch(path, {cache: "no-store"})).json();
        return [request, exercise, notes?.[noted]?.text];
      };
      return tryEveryField("#dialog-form", outcome, reset);
    """
    for opener, needed, fewest in (
        ("Add a fire", {"Size": "1", "Place": "55.5, -114.5"}, 30),
        ("New report: Ridge", {"Size now": "2"}, 7),
        ("Change every fire", {}, 10),
        ("Expected starts", {"How many more": "1"}, 14),
        ("HAC 1", {}, 13),
        ("Settings", {}, 3),
        ("Hand over", {}, 1),
    ):
        check(page, fewest, script, [opener, needed, first])


@pytest.mark.parametrize(
    ("screen", "file", "form", "action"),
    [
        ("Today's fires", "fires.csv", "#source details", "Score the file again"),
        ("Calibrate", "history.csv", "#fit-fields", "Fit"),
    ],
)
def test_the_options_for_a_file(page, screen, file, form, action):
    go(page, screen)
    drop(page, file, (ROOT / "examples" / file).read_bytes())
    expect(page.locator("#today:visible, #fit-fields h3:visible")).to_be_visible()
    if screen == "Today's fires":
        page.locator("#source summary").click()
        enter(page, {"Calibration": "alberta-attack"})
    script = """
      const [form, action] = given;
      document.querySelector(form).open = true;
      return tryEveryField(form, () => nextRequest(() => press(action)));
    """
    check(page, 15, script, [form, action])


def test_tomorrow_and_last_season(page):
    set_up(page, "Alberta", ROSTER)
    script = "return tryEveryField(given[0], () => nextRequest(() => press(given[1])));"
    go(page, "Tomorrow")
    enter(page, WEATHER)
    for name in ("Add a zone", "Add a base"):
        button(page, name).click()
    enter(page, {"Its middle": "56, -115", "Starts expected": 1, "Its place": "56.2, -115"})
    check(page, 20, script, ["#tomorrow-form", "Place the units"])
    go(page, "Last season")
    drop(page, "history.csv", (ROOT / "examples" / "history.csv").read_bytes())
    enter(page, {"Each fire then gets": "The nearest free crew alone", "Each fire gets": "The units that save most"})
    check(page, 11, script, ["#season-form", "Replay the season"])


def test_the_model_and_its_questions(page):
    go(page, "The model")
    expect(page.locator("#answer")).to_contain_text("chance")
    script = """
      const {papersExample, toLink} = await import("./console/model/scenario.js");
      const outcome = () => new Promise((resolve) => setTimeout(() => resolve(sent.at(-1)), 250));
      let turn = 0;
      return tryEveryField("#scenario", outcome, () => visit(toLink({...papersExample(), turn: turn++})));
    """
    check(page, 23, script)
    for form in ("Find the best plan", "How late can crews arrive?", "When can they leave?"):
        script = "return tryEveryField(`[aria-label='${given}']`, () => nextRequest(() => press(given)));"
        check(page, 2, script, form)
