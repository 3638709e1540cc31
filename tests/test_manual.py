"""The manual's snippets run as typed, but for their ports, and its links lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

import pytest

import firelet
from firelet.intake.catalogue import load_catalogue
from tests.harness import ROOT, Process, Server, environment, free_port, program
from tests.scenarios import high_wind

PAGES = [
    ROOT / "README.md",
    ROOT / "examples" / "README.md",
    ROOT / "tools" / "README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
]
# These do not end by themselves, or are the tests and the benchmarks. Each of the others has a test of its own.
APART = ("scripts/serve", "scripts/benchmark", "FIRELET_REDIS_URL=", "grep -qs FIRELET_API_KEYS .env")


class Block(NamedTuple):
    language: str
    text: str


def blocks(page):
    return [Block(*found) for found in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)]


def name(page):
    return str(page.relative_to(ROOT))


@pytest.fixture
def checkout(tmp_path):
    """A folder with what the commands use of a checkout, and a curl that fails on a refusal."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    (tmp_path / ".curlrc").write_text("fail-with-body\n")
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name)
@pytest.mark.long
def test_a_pages_snippets_run_and_print_what_it_shows(page, checkout, server):
    program("curl")
    printed = None
    for language, text in blocks(page):
        own = text.replace(":8000", f":{server.port}")
        if language in ("sh", "python") and not text.startswith(APART):
            if "ogrinfo" in text:
                program("ogrinfo")
            command = [program("bash"), "-eo", "pipefail"] if language == "sh" else [sys.executable]
            env = environment() | {"CURL_HOME": str(checkout)}
            run = subprocess.run([*command, "-c", own], cwd=checkout, env=env, capture_output=True, timeout=200)
            printed = " ".join(run.stdout.decode(errors="replace").split())
            assert run.returncode == 0, f"{text}\n{printed[-600:]}\n{run.stderr.decode()[-600:]}"
        elif language == "text":
            assert re.search(".*".join(map(re.escape, " ".join(text.split()).split("…"))), printed), printed[:2000]
        elif language == "json":
            assert 0 < firelet.escape(**high_wind(thresholds=[50]) | json.loads(text)).escape[0].probability < 1
        elif language == "toml" and page.name == "places.md":
            assert tomllib.loads(text) == tomllib.loads((ROOT / "examples/landscape/landscape.toml").read_text())
        elif language == "toml":
            (checkout / "own.toml").write_text(text)
            assert list(load_catalogue(checkout / "own.toml").kinds) == ["unit-crew"]
        else:
            assert language in ("sh", "nginx")  # tests/jobs/test_launcher.py runs nginx and the compose lines.
    for kept in ("calibrations/ours", "layers/fires", "layers/north"):
        server.http.delete(f"/v1/{kept}")


def test_the_readmes_fire_has_the_figures_of_its_request():
    request = json.loads((ROOT / "examples" / "attack-black-spruce.json").read_text())
    readme = " ".join((ROOT / "README.md").read_text().split())
    assert json.loads(re.search(r"/v1/attack -d '(.*?)'", readme)[1]) == request
    result = firelet.attack(**request)
    assert f"rises from {result.outlook[0].held:.0%} to {result.order.outlook[0].held:.0%}" in readme
    assert f"falls from {result.escape[0].probability:.0%} to {result.order.escape[0].probability:.0%}" in readme
    assert f"avoids an expected loss of {round(result.order.saves, -3):,.0f}." in readme


@pytest.mark.install
def test_the_readmes_first_command_serves(tmp_path):
    with Server(tmp_path, command=[ROOT / "scripts" / "serve"]).ready() as server:
        assert "One fire" in server.http.get("/").text


@pytest.mark.fault
def test_an_api_and_a_worker_start_apart(checkout):
    (text,) = [one.text for one in blocks(ROOT / "docs" / "operating.md") if one.text.startswith("FIRELET_REDIS_URL=")]
    redis, port = free_port(), free_port()
    api, worker = (
        ["sh", "-c", f"exec env {line}"]
        for line in text.replace("6379", str(redis)).replace("8001", str(port)).splitlines()
    )
    with (
        Process(
            [program("redis-server"), "--bind", "127.0.0.1", "--port", str(redis)], checkout / "redis.log", cwd=checkout
        ),
        Process(worker, checkout / "worker.log", environment(), checkout),
        Server(checkout, command=api, port=port).ready() as server,
    ):
        assert server.result(server.submit("escape", high_wind()))["extinguished"] == pytest.approx(1)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_its_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = Path(os.path.normpath(page.parent / path)) if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], (path, anchor)
