"""Holds this commit to the record of every release: things may be added, and nothing taken away or narrowed."""

import copy
import csv
import io
import json
import math
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import pytest

import firelet
from firelet.common.payloads import Payload
from firelet.operations.catalog import OPERATIONS
from firelet.operations.forms import render
from tests.released.record import board_replies, interface, layer_replies, stored_samples
from tests.scenarios import plain

RECORDS = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))}
CASES = [
    pytest.param(commit, case, id=f"{commit} {case['name']}")
    for commit, record in RECORDS.items()
    for case in record["cases"]
]
# Words for people, and the account of how a result was computed.
FREE = {"engine", "accuracy", "notes", "note", "forecast_note", "warnings", "summary"}
# What a live layer says of the moment at which it was asked, and its words for people.
PASSING = {"refreshed", "changed", "age", "risk_changed_at", "timeStamp", "title", "description"}
SPREAD_FROM_SIZE = (
    "attack", "attack-black-spruce", "attack-usual-response", "attack-own-calibration", "attack-forecast",
    "attack-target", "deployment", "incidents-general",
)  # fmt: skip
# Results that were wrong, and why: the releases that had them, and the names of the cases. Their fields and types are
# held, and their values are not. A release that is not named here is held to its values.
CORRECTED = {
    (("25e64d8",), ("attack*", "deployment*")): (
        "Crews work from an anchor along the flanks, and within their limits of intensity. Aircraft only help crews, "
        "by day and in a wind that they can fly in. Crews are relieved, help comes, and the spread follows the day. "
        "A resource with no stated duration therefore has no `end`."
    ),
    (("25e64d8",), ("incidents-alberta-attack",)): (
        "It was refitted to four more years. The earlier fit is `alberta-attack-2018`."
    ),
    (("d65e145",), SPREAD_FROM_SIZE): (
        "Spread was inferred backward from a final size, which was falsely calm in high wind and outside Alberta. A "
        "fire now creeps, takes off and runs. Textbook cases and stored calibrations in `incidents` keep their values."
    ),
}
FLOORS, CEILINGS = ("minimum", "minItems", "minLength"), ("maximum", "maxItems", "maxLength", "maxProperties")
each_record = pytest.mark.parametrize("record", RECORDS.values(), ids=RECORDS)


@pytest.fixture(scope="module")
def now():
    return json.loads(json.dumps(interface()))


class Schemas:
    """Compares schemas. A request must take all that it took; a reply must hold all that it held, in the same types."""

    def __init__(self, before, after):
        self.before, self.after = before, after

    @staticmethod
    def _branches(schema, named):
        if "$ref" in schema:
            return Schemas._branches(named[schema["$ref"].rpartition("/")[2]], named)
        choices = schema.get("anyOf") or schema.get("oneOf")
        return [branch for one in choices for branch in Schemas._branches(one, named)] if choices else [schema]

    def breaks(self, old, new, is_request, at=""):
        found = []
        olds, news = self._branches(old, self.before), self._branches(new, self.after)
        for one in olds if is_request else news:
            pairs = [(one, other) for other in news] if is_request else [(other, one) for other in olds]
            found += min((self._branch_breaks(*pair, is_request, at) for pair in pairs), key=len)
        return found

    def _branch_breaks(self, old, new, is_request, at):
        wider = new if is_request else old
        if "type" not in wider:
            return []
        if old.get("type") != new.get("type"):
            return [f"{at}: the type {old.get('type')} became {new.get('type')}"] * 1000  # Worse than any like branch.
        found = self._narrowed(old, new, at) if is_request else []
        was, needed = set(old.get("required", ())), set(new.get("required", ()))
        # A result that gains a required field no longer parses the stored ones.
        found += [f"{at}/{name} is now required" for name in needed - was]
        found += [] if is_request else [f"{at}/{name} may now be absent" for name in was - needed]
        for name, field in old.get("properties", {}).items():
            if name not in new.get("properties", {}):
                found.append(f"{at}/{name} is gone")
            else:
                found += self.breaks(field, new["properties"][name], is_request, f"{at}/{name}")
        for inner in ("items", "additionalProperties"):
            if isinstance(old.get(inner), dict) and isinstance(new.get(inner), dict):
                found += self.breaks(old[inner], new[inner], is_request, f"{at}/*")
        return found

    @staticmethod
    def _narrowed(old, new, at):
        found = [f"{at}: {name} rose" for name in FLOORS if new.get(name, -math.inf) > old.get(name, -math.inf)]
        found += [f"{at}: {name} fell" for name in CEILINGS if new.get(name, math.inf) < old.get(name, math.inf)]
        before, after = ([one["const"]] if "const" in one else one.get("enum") for one in (old, new))
        if after is not None and (before is None or not set(before) <= set(after)):
            found.append(f"{at} takes fewer values")
        return found


def route_breaks(schemas, old, new, at):
    found = [] if old["operationId"] == new["operationId"] else [f"{at} has another operationId"]
    before, after = ({(one["in"], one["name"]): one for one in route.get("parameters", ())} for route in (old, new))
    found += [f"{at} lost the parameter {key}" for key in before.keys() - after.keys()]
    found += [f"{at} needs {key}" for key, one in after.items() if one.get("required") and key not in before]
    for key in before.keys() & after.keys():
        found += schemas.breaks(before[key]["schema"], after[key]["schema"], True, f"{at} {key}")
    for kind, content in old.get("requestBody", {}).get("content", {}).items():
        found += schemas.breaks(content["schema"], new["requestBody"]["content"][kind]["schema"], True, at)
    for status, reply in old["responses"].items():
        for kind, content in reply.get("content", {}).items():
            if kind.endswith("json") and content.get("schema"):
                current = new["responses"][status]["content"][kind]["schema"]
                found += schemas.breaks(content["schema"], current, False, f"{at} {status}")
    return found


def interface_breaks(record, now):
    schemas = Schemas(record["schemas"], now["schemas"])
    found = [f"The schema {name} is gone" for name in record["schemas"].keys() - now["schemas"].keys()]
    for path, methods in record["paths"].items():
        for method, route in methods.items():
            found += route_breaks(schemas, route, now["paths"][path][method], f"{method} {path}")
    return sorted(set(found))


@each_record
def test_routes_and_fields(record, now):
    assert interface_breaks(record, now) == []
    assert record["defaults"].items() <= now["defaults"].items()


@pytest.mark.parametrize(
    ("schema", "change", "words"),
    [
        ("Moment", lambda one: one["required"].append("more"), "more is now required"),
        ("Moment", lambda one: one["properties"].pop("time"), "time is gone"),
        ("Moment", lambda one: one["properties"].update(time={"type": "string"}), "became string"),
        ("Stage", lambda one: one["properties"]["gamma"].update(maximum=5), "maximum fell"),
        ("EscapeRequest", lambda one: one["properties"]["method"]["enum"].pop(), "fewer values"),
    ],
)
def test_a_break_would_be_seen(schema, change, words):
    record = RECORDS["8157078"]
    changed = record | {"schemas": copy.deepcopy(record["schemas"])}
    change(changed["schemas"][schema])
    assert words in " ".join(interface_breaks(record, changed))


def in_order(parameters):
    return [one["name"] for one in parameters if one["kind"] != "KEYWORD_ONLY"]


@each_record
def test_python_names(record, now):
    old, new = record["python"], now["python"]
    for module, names in old["names"].items():
        assert set(names) <= set(new["names"][module])
    for name, error in old["errors"].items():
        assert (error["status"], error["code"]) == (new["errors"][name]["status"], new["errors"][name]["code"])
        assert set(error["bases"]) <= set(new["errors"][name]["bases"])
    for name, parameters in old["client"].items():
        current = {one["name"]: one for one in new["client"][name]}
        for one in parameters:  # One that was required may get a default.
            assert current.pop(one["name"]) | ({} if one["default"] else {"default": None}) == one
        assert all(one["kind"] == "KEYWORD_ONLY" and one["default"] for one in current.values())
        assert in_order(parameters) == in_order(new["client"][name])


@each_record
def test_commands_and_settings(record, now):
    assert record["settings"].keys() <= now["settings"].keys()
    for command, parameters in record["commands"].items():
        current = now["commands"][command]
        assert [name for name, one in current.items() if one["required"] and name not in parameters] == []
        for name, one in parameters.items():
            assert set(one["flags"]) <= set(current[name]["flags"])
            assert one["variable"] == current[name]["variable"]
            assert one["required"] >= current[name]["required"]


def differences(old, new, tolerance, at="", free=FREE):
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old.keys() - free:
            yield from differences(old[name], new.get(name, "absent"), tolerance, f"{at}/{name}", free)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, tolerance, f"{at}/{index}", free)
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance):
            yield f"{at}: {old} became {new}"
    elif old != new or type(old) is not type(new):
        yield f"{at}: {str(old)[:60]} became {str(new)[:60]}"


def lost_fields(old, new, at=""):
    """Yield the fields that a corrected result no longer has. The schemas hold their types."""
    if isinstance(old, dict) and not at.endswith(("/resources", "/arrivals", "/unassigned")):
        for name in old.keys() - {"held_with_order"}:
            yield from lost_fields(old[name], new[name], f"{at}/{name}") if name in new else [f"{at}/{name}"]
    elif isinstance(old, list) and old and new:
        yield from lost_fields(old[0], new[0], f"{at}/0")


def as_table(result):
    """Numbers in a CSV text may differ in their last digits, and its notes in their words."""
    if not isinstance(result.get("records"), str):
        return result

    def cell(text):
        return float(text) if text.replace(".", "", 1).replace("e-", "", 1).isdigit() else text

    rows = csv.DictReader(io.StringIO(result["records"]))
    return result | {"records": [{name: cell(text) for name, text in row.items()} for row in rows]}


def tolerance(operation):
    """Seeded runs are the same runs. A search or a fit ends where its steps become small, which rounding can move."""
    if operation == "simulate":
        return 1e-13
    return {"allocation": 1e-5, "ignitions": 1e-5, "phases": 1e-5, "calibration": 1e-3}.get(operation, 1e-9)


@cache
def answer(operation, request):
    """Most requests stand in every record, and are computed once."""
    return plain(getattr(firelet, operation)(**json.loads(request)))


def is_corrected(commit, case):
    """No correction has touched a calibration that answers only how large a fire gets."""
    patterns = [pattern for commits, corrected in CORRECTED if commit in commits for pattern in corrected]
    is_named = any(fnmatch(case["name"], pattern) for pattern in patterns)
    return is_named and case["name"] != "attack-no-times"


@pytest.mark.parametrize(("commit", "case"), CASES)
def test_results_are_the_same_and_stored_ones_still_parse(commit, case):
    operation = OPERATIONS[case["operation"]]
    result = answer(operation.name, json.dumps(case["request"]))
    if is_corrected(commit, case):
        assert list(lost_fields(case["result"], result)) == []
    else:
        assert list(differences(as_table(case["result"]), as_table(result), tolerance(operation.name)))[:5] == []
    stored = Payload(json.dumps(case["result"]).encode())
    assert operation.result.model_validate_json(stored.body).engine == case["result"]["engine"]
    table = render(operation, operation.parse(json.dumps(case["request"]).encode()), stored, "csv")
    assert next(csv.reader(io.StringIO(table.body.decode()))) == case["columns"]


def test_the_earlier_fit_of_alberta_attack_keeps_its_values():
    (case,) = (case for case in RECORDS["25e64d8"]["cases"] if case["name"] == "incidents-alberta-attack")
    result = plain(firelet.incidents(**case["request"] | {"calibration": "alberta-attack-2018"}))
    assert list(differences(case["result"], result, 1e-9, free=FREE | {"calibration"})) == []


def test_a_live_layer_is_served_as_it_was(server):
    replies = layer_replies(server)
    for record in RECORDS.values():
        # Corrected: no warning is an empty text. Esri's clients dropped a null, so a stale layer looked current.
        layers = json.loads(
            json.dumps(record.get("layers", {})).replace('"layer_warning": null', '"layer_warning": ""')
        )
        assert list(differences(layers, replies, 1e-9, free=FREE | PASSING)) == []


def test_a_board_is_served_as_it_was(server):
    replies = board_replies(server)
    for record in RECORDS.values():
        assert list(differences(record.get("boards", {}), replies, 1e-9, free={"etag", "time"})) == []


@each_record
def test_no_sample_of_a_stored_format_was_made_anew(record):
    assert record.get("stored", {}).items() <= stored_samples().items()
