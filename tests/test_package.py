"""The public names, the README's first screen, and installs outside the checkout."""

import ast
import inspect
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

import firelet
from firelet import client, errors
from firelet.operations.catalog import OPERATIONS
from firelet.settings import Settings
from tests.harness import ROOT, Server, program


def test_the_public_names():
    assert firelet.__all__ == ["FireletError", "__version__", *sorted(OPERATIONS)]
    assert set(firelet.__all__) <= set(dir(firelet))
    assert all(callable(getattr(firelet, name)) for name in OPERATIONS)
    assert all(issubclass(getattr(errors, name), firelet.FireletError) for name in errors.__all__)
    assert client.__all__ == ["Client", "JobStatus"]
    methods = {name for name, _ in inspect.getmembers(client.Client, inspect.isfunction) if not name.startswith("_")}
    kept = {f"{verb}_{noun}" for verb in ("put", "get", "delete") for noun in ("board", "calibration", "layer")}
    of_jobs = {"dismiss", "jobs", "result", "status", "submit", "wait"}
    assert methods == {
        "call",
        "close",
        "follow_layer",
        "list_boards",
        "post_event",
        "undo",
        *kept,
        *of_jobs,
        *OPERATIONS,
    }


@pytest.mark.parametrize(
    ("use", "unwanted"),
    [("import firelet.client", {"numba", "scipy"}), ("from firelet import escape", set())],
    ids=["client", "library"],
)
def test_an_import_loads_no_more_than_it_needs(use, unwanted):
    code = f"{use}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"fastapi", "celery", "redis", "matplotlib", *unwanted} & set(loaded) == set()


def test_no_module_swaps_the_filters_of_warnings_which_all_threads_share():
    sources = [*(ROOT / "service").rglob("*.py"), *(ROOT / "worker").rglob("*.py")]
    assert [path.name for path in sources if "catch_warnings(" in path.read_text(encoding="utf-8")] == []


def test_every_setting_is_documented():
    manual = (ROOT / "docs" / "operating.md").read_text()
    assert [name for name in Settings.model_fields if f"`FIRELET_{name.upper()}`" not in manual] == []


def check_the_readmes_curl_line(server):
    readme = (ROOT / "README.md").read_text()
    line = re.search(r"```sh\n(curl \S+/v1/forecast .*?)\n```", readme, re.DOTALL)[1].replace(
        ":8000", f":{server.port}"
    )
    (moment,) = json.loads(subprocess.run(["sh", "-c", line], capture_output=True, check=True).stdout)["outlook"]
    shown = float(re.search(r'"threshold":50,"probability":([\d.]+)…', readme)[1])
    assert 0 <= moment["escape"][0]["probability"] - shown < 1e-8  # The README cuts its figure off after 8 decimals.


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.install
def test_an_install_serves_outside_the_checkout(tmp_path, source):
    uv, copy = os.environ.get("UV") or program("uv"), tmp_path / "copy"
    program("curl")

    def do(*command):
        subprocess.run(command, check=True, cwd=copy, capture_output=True)

    for name in ("service", "worker"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        do(uv, "build", "--wheel")
        (package,) = (copy / "dist").glob("*.whl")
    else:
        do("git", "init")
        do("git", "add", ".")
        do("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "Copy")
        package = f"git+{copy.as_uri()}"
    do(uv, "venv", "--python", sys.executable, tmp_path / "env")
    do(uv, "pip", "install", "--python", tmp_path / "env", package)
    shutil.rmtree(copy)
    with Server(
        tmp_path,
        command=[tmp_path / "env" / "bin" / "firelet", "serve"],
        env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
    ).ready() as server:
        check_the_readmes_curl_line(server)
        assert server.result(server.submit("incidents", firelet.incidents.example))["statuses"] == {"ok": 2}
        assert [
            server.http.get(path).status_code for path in ("/", "/console/map/base.json", "/v1/calibrations/alberta")
        ] == [200] * 3


LOWEST = """
import firelet
from firelet.operations.catalog import OPERATIONS
for name in OPERATIONS:
    function = getattr(firelet, name)
    result = function(**function.example)
    assert result.table() and result._repr_png_(), name
    result.plot(name + ".svg")
"""


@pytest.mark.install
def test_the_lowest_versions_that_are_allowed_run_every_example(tmp_path):
    uv, python = os.environ.get("UV") or program("uv"), tmp_path / "env" / "bin" / "python"
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    subprocess.run([uv, "venv", "--python", sys.executable, tmp_path / "env"], check=True, capture_output=True)
    lowest = ["--resolution", "lowest-direct", "--requirements", ROOT / "pyproject.toml", "--extra", "gis"]
    subprocess.run([uv, "pip", "install", "--quiet", "--python", python, *lowest], check=True)
    subprocess.run([uv, "pip", "install", "--quiet", "--python", python, "--no-deps", ROOT], check=True)
    done = subprocess.run([python, "-c", LOWEST], cwd=tmp_path, env=os.environ | cache, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Firelet is compiling" in done.stderr
    with Server(tmp_path, command=[python.with_name("firelet"), "serve"], env=cache).ready() as server:
        for name, operation in OPERATIONS.items():
            job = server.submit(name, operation.example)
            assert server.result(job)
            assert server.http.get(f"/v1/jobs/{job}/results?f=png").content.startswith(b"\x89PNG"), name
        for path in sorted((ROOT / "examples").glob("*.json")):
            assert server.result(server.submit(path.stem.partition("-")[0], json.loads(path.read_text())))
        scored = server.http.post("/v1/incidents?threshold=9&f=fgb", content=(ROOT / "examples/fires.csv").read_bytes())
        assert (scored.status_code, server.http.get("/openapi.json").status_code) == (200, 200)


def test_every_public_function_of_the_science_says_what_it_does():
    def bare(nodes):
        for node in nodes:
            if isinstance(node, ast.ClassDef):
                yield from bare(node.body)
            elif isinstance(node, ast.FunctionDef) and node.name[0] != "_" and not ast.get_docstring(node):
                yield from [node.name] * ("overload" not in str(list(map(ast.unparse, node.decorator_list))))

    folders = (
        "common markov formats feeds meteorology behavior landscape containment calibrations shifts assignment planning"
    )
    paths = [path for folder in folders.split() for path in (ROOT / "service" / "firelet" / folder).rglob("*.py")]
    assert [(path.name, name) for path in paths for name in bare(ast.parse(path.read_text()).body)] == []
