"""What editors, type checkers and generated clients see."""

import inspect
import json
import pickle
import pydoc
import re
import shutil
import subprocess
import sys

import pytest

import firelet
from firelet.client import Client
from firelet.errors import InvalidRequestError
from firelet.operations.catalog import OPERATIONS
from tests.harness import ROOT, program
from tools.typed_interface import sources

DESCRIPTION = json.loads((ROOT / "openapi" / "openapi.json").read_text())
PROGRAM = """
from typing import Any, assert_type
import numpy as np
import firelet
from firelet.client import Client
from firelet.types import EscapeResult, OperationName, StageDict

stages: list[StageDict] = [{"duration": 3, "beta": [1, 1.5]}]
request: dict[str, Any] = firelet.escape.example
name: OperationName = "escape"
client = Client()
assert_type(firelet.forecast(initial={"active": 1}, schedule=stages, times=np.arange(3.0)).outlook[0].time, float)
assert_type(firelet.escape(**request), EscapeResult)
assert_type(client.escape(initial={"active": 1}, schedule=stages), EscapeResult)
assert_type(client.call("escape", initial={"active": 1}, schedule=stages), EscapeResult)
assert_type(client.wait(client.submit("escape", initial={"active": 1}, schedule=stages)), EscapeResult)
client.wait(client.submit(name, **request).jobID)
client.call(name, **request)
job = client.submit("escape", idempotency_key="a", initial={"active": 1}, schedule=stages)
assert_type(client.wait(job), EscapeResult)
client.escape(initial={"active": 1})  # wrong
client.submit("atack")  # wrong
client.call("atack", **request)  # wrong
firelet.atack  # wrong
firelet.incidents(records=b"", threshold=2, calibration="alberta", wind_speed=20)
firelet.forecast(initial={"active": 1}, schedul=stages)  # wrong
firelet.forecast(initial={"active": 1}, schedule=stages, treshold=50)  # wrong
firelet.forecast(initial={"active": 1}, schedule=[{"beta": 1, "gama": 2}])  # wrong
firelet.escape(initial={"active": 1}, schedule=stages).outlook  # wrong
client.escape(initial={"active": 1}, schedule=stages, thresholds="50")  # wrong
client.call("escape", initial={"active": 1}, schedule=stages, treshold=50)  # wrong
client.submit("escape", initial={"active": 1}, schedule=stages, treshold=50)  # wrong
"""


def test_the_generated_files_are_current():
    stale = [path.name for path, text in sources().items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "Run scripts/generate."


def test_mypy_passes_every_example_and_the_tutorial_and_finds_each_mistake(tmp_path):
    examples = [
        f"{caller}.{name}({', '.join(f'{field}={value!r}' for field, value in operation.example.items())})"
        for name, operation in OPERATIONS.items()
        for caller in ("firelet", "client")
    ]
    tutorial = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "tutorials" / "integrator.md").read_text(), re.DOTALL
    )
    lines = [*PROGRAM.splitlines(), *examples, *"".join(tutorial).splitlines()]
    (tmp_path / "program.py").write_text("\n".join(lines), encoding="utf-8")
    command = [sys.executable, "-m", "mypy", tmp_path / "program.py"]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    faulted = {int(number) for number in re.findall(r"program\.py:(\d+): error", report)}
    assert faulted == {number for number, line in enumerate(lines, 1) if line.endswith("# wrong")}, report


@pytest.mark.parametrize("name", OPERATIONS)
def test_help_shows_every_field(name):
    for function in (getattr(firelet, name), getattr(Client, name)):
        shown = " ".join(pydoc.render_doc(function, renderer=pydoc.plaintext).split())
        for field, about in OPERATIONS[name].request.model_fields.items():
            assert field in inspect.signature(function).parameters
            assert f"{field}: {about.description.split()[0]}" in shown


def test_a_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(firelet.escape)) is firelet.escape


def test_a_mistyped_keyword_is_still_refused_as_over_http():
    with pytest.raises(InvalidRequestError, match="Did you mean schedule"):
        firelet.forecast(initial={"active": 1}, schedul=[])


def test_every_property_has_a_description():
    assert [
        f"{name}.{field}"
        for name, schema in DESCRIPTION["components"]["schemas"].items()
        for field, about in schema.get("properties", {}).items()
        if not about.get("description")
    ] == []


def test_each_route_lists_the_formats_that_it_has(api):
    for name, operation in OPERATIONS.items():
        route = DESCRIPTION["paths"][f"/v1/{name}"]["post"]
        (forms,) = (parameter["schema"]["enum"] for parameter in route["parameters"] if parameter["name"] == "f")
        request = operation.example
        if name == "attack":  # A map needs a place.
            request = request | {"fire": request["fire"] | {"latitude": 55.6, "longitude": -114.9}}
        replies = [api.post(f"/v1/{name}?f={form}", json=request) for form in forms]
        served = {reply.headers["content-type"].partition(";")[0] for reply in replies}
        assert set(route["responses"]["200"]["content"]) == served | set(operation.file_types)


@pytest.mark.install
def test_a_generated_typescript_client_compiles_the_readmes_request_and_reads_its_reply(server, tmp_path):
    request = re.search(r"/v1/forecast -d '(.*?)'", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    source = (ROOT / "tests" / "typescript" / "client.ts").read_text()
    (tmp_path / "client.ts").write_text(source.replace("README_REQUEST", request).replace("8000", str(server.port)))
    shutil.copy(ROOT / "tests" / "typescript" / "package.json", tmp_path)
    tools = tmp_path / "node_modules" / ".bin"
    for command in (
        [program("npm"), "install", "--silent", "--no-audit", "--no-fund"],
        [tools / "openapi-typescript", ROOT / "openapi" / "openapi.json", "--output", "schema.d.ts"],
        [tools / "tsc", "--strict", "--target", "es2022", "--module", "nodenext", "client.ts"],
        [program("node"), "client.js"],
    ):
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert run.returncode == 0, run.stdout + run.stderr
    expected = firelet.forecast(**json.loads(request)).outlook[0].escape[0].probability
    assert float(run.stdout) == pytest.approx(expected, abs=1e-9)
