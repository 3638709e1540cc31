"""Advisories as a program reads them, and the manual's list of their codes."""

import re

import firelet
from firelet.advisories.dangers import DANGER, WEATHER
from firelet.advisories.deployments import DEPLOYMENT
from firelet.advisories.fits import FIT
from firelet.advisories.orders import ORDER
from firelet.advisories.places import LOOKUP, VALUES
from firelet.advisories.plans import PLAN
from firelet.advisories.reports import FORECAST, REPORT
from firelet.advisories.rosters import DAYS
from tests.harness import ROOT

SECTIONS = {
    "One fire": (WEATHER, DANGER, PLAN, REPORT, FORECAST),
    "A place": (LOOKUP, VALUES),
    "An order": (ORDER,),
    "A deployment": (DEPLOYMENT,),
    "Tomorrow and last season": (DAYS,),
    "A fit": (FIT,),
}


def row(rule):
    return f"| `{rule.code}` | {rule.severity} | {rule.when} |"


def test_the_manual_lists_every_code_and_no_other():
    listed = re.findall(r"^\| `.*\| (?:danger|caution|info) \|.*", (ROOT / "docs" / "advisories.md").read_text(), re.M)
    assert sorted(listed) == sorted(row(rule) for sets in SECTIONS.values() for rules in sets for rule in rules)


def test_warnings_are_the_texts_of_dangers_and_cautions_and_the_gravest_come_first():
    example = firelet.attack.example
    attack = firelet.attack(**example | {"fire": example["fire"] | {"spread_rate": 25}, "thresholds": [1, 200]})
    deployment = firelet.deployment(**firelet.deployment.example)
    fit = firelet.calibration(**firelet.calibration.example)
    assert {advisory.severity for advisory in attack.advisories} >= {"danger", "caution"}
    for result in (attack, deployment, *deployment.assignments, fit):
        ranks = [("danger", "caution", "info").index(advisory.severity) for advisory in result.advisories]
        assert ranks == sorted(ranks)
        assert result.warnings == [advisory.text for advisory in result.advisories if advisory.severity != "info"]
    assert attack.notes[: len(attack.advisories)] == [advisory.text for advisory in attack.advisories]
    assert attack.understood in attack.notes


def test_an_advisory_names_its_fire_and_its_resource():
    late = {"id": "Late", "production": 100, "arrival": {"Ridge": 40}}
    result = firelet.deployment(fires=[{"id": "Ridge", "fire": {"size": 1, "spread_rate": 1}}], available=[late])
    (advisory,) = (advisory for advisory in result.assignments[0].advisories if advisory.code == "check-arrival")
    assert (advisory.fire, advisory.resource) == ("Ridge", "Late")


def test_only_the_remedy_of_an_advisory_names_the_fields_of_the_request():
    fire = {"size": 3, "time": "2026-07-15T21:00+01:00", "fuel_type": "C2", "spread_rate": 45}
    result = firelet.attack(
        calibration="alberta-attack",
        fire=fire | {"latitude": 40, "longitude": -8},
        weather={"temperature": 3, "relative_humidity": 1, "wind_speed": 45},
        resources=[{"id": "Crew", "kind": "hand-crew", "duration": 1}],
        available=[{"id": "Tanker", "kind": "air-tanker", "arrival": 2, "cost": 5}],
        thresholds=[2],
    )
    assert sum(advisory.remedy is not None for advisory in result.advisories) >= 5
    for advisory in result.advisories:
        assert advisory.text.endswith(advisory.remedy or "")
        assert not re.search(r"_|=|duration|target|leave out", advisory.text.removesuffix(advisory.remedy or ""))
