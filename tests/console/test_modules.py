"""The console's logic needs no browser."""

import graphlib
import json
import re
import subprocess

from tests.harness import ROOT, program

STATIC = ROOT / "service" / "firelet" / "console" / "static"
MODULES = sorted(STATIC.rglob("*.js"))


def in_node(script):
    flags = ["--experimental-default-type=module", "--input-type=module", "--eval"]
    done = subprocess.run([program("node"), *flags, script], cwd=STATIC, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_no_imports_form_a_cycle():
    imported = {
        path: [(path.parent / name).resolve() for name in re.findall(r'from "(\.[^"]+)";', path.read_text())]
        for path in MODULES
    }
    assert set(graphlib.TopologicalSorter(imported).static_order()) == set(MODULES)


def test_all_but_the_screens_can_be_imported():
    screens = ("screen.js", "main.js", "source.js")
    names = [f"./{path.relative_to(STATIC)}" for path in MODULES if path.name not in screens]
    script = f"console.log((await Promise.all({json.dumps(names)}.map((name) => import(name)))).length)"
    assert in_node(script) == len(names)


def test_a_correction_holds_only_what_was_changed():
    script = """
      import {corrections} from "./board/model.js";
      const before = {fire: {size: 1, slope: 20}, weather: {wind_speed: 9}, losses: [5]};
      const after = {fire: {size: 2}, weather: {wind_speed: 9}, losses: [5]};
      console.log(JSON.stringify([after, before].map((entry) => corrections({fire: "Ridge"}, before, entry))));
    """
    changes = {"fire": {"size": 2, "slope": None}}
    assert in_node(script) == [[{"type": "correct", "fire": "Ridge", "changes": changes}], []]


def test_the_fires_that_a_crew_goes_on_to_are_in_the_order_of_its_legs():
    script = """
      import {nextFires} from "./board/plan.js";
      const leg = (fire, after, id = "Crew") => ({fire, follow_on: [{id, after}]});
      const plan = {assignments: [leg("D", "C"), leg("B", "A"), leg("E", "A", "Other"), leg("C", "B")]};
      console.log(JSON.stringify(nextFires(plan, {id: "Crew"}).map(({fire}) => fire)));
    """
    assert in_node(script) == ["B", "C", "D"]
