"""Limits, conditional requests, a full disk and the log."""

import json
import random
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

import firelet
from firelet.calibrations.library import shipped
from firelet.common.etags import Expected
from firelet.errors import FireletError, UnavailableError
from firelet.intake.boards import read_board
from firelet.intake.validation import validate
from firelet.jobs.connection import Connection
from firelet.jobs.embedded import embedded_server, server_binary
from firelet.operations.catalog import find
from firelet.store.boards import StoredBoards
from tests.faults.test_files import INPUTS
from tests.harness import ROOT, Server, environment, until
from tests.scenarios import high_wind

DAY = json.loads(json.dumps(firelet.deployment.example))


@pytest.fixture
def http(server):
    yield server.http
    for board in server.http.get("/v1/boards").json()["boards"]:
        server.http.delete(f"/v1/boards/{board['id']}")


@pytest.mark.parametrize("contained", [100, 99.999, 0])
def test_the_estimate_of_an_explained_attack_counts_its_reply(contained):
    request = json.loads((INPUTS / "explain-contained.json").read_text())
    request["fire"]["contained"] = contained
    work = find("attack").plan(validate(find("attack").request, request))
    size = len(work.run().model_dump_json())
    assert 10 * size < work.memory
    assert contained < 100 or size < 1e5


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (
            {"fires": [{"id": f"{i}", "fire": {"size": 1}, "weather": [{"a": 1}] * 2_000} for i in range(9)]},
            "2,000 problems",
        ),
        (DAY | dict.fromkeys(map(str, range(30_000)), 0), "30,000 such problems"),
        (
            {"fires": [{"id": "a", "fire": {"size": 1}, "weather": [dict.fromkeys(map(str, range(99)))] * 2_000}]},
            "99 such",
        ),
    ],
    ids=["in every fire", "in one object", "in every entry"],
)
def test_a_body_that_is_full_of_mistakes_is_refused_without_describing_them_all(api, request_, words):
    assert words in api.post("/v1/deployment", json=request_).json()["detail"]


def test_a_forecast_of_too_many_hours_is_refused_before_its_values_are_read():
    rows = (f"{member},{1_767_225_600 + 3_600 * hour},20,30,unread\n" for member in range(12) for hour in range(8_400))
    with pytest.raises(FireletError, match="over 100,000 hours"):
        firelet.weather(records="member,time,temperature (C),rh,wind (km/h)\n" + "".join(rows))


@pytest.mark.parametrize("spelling", [{"ensure_ascii": False}, {"indent": 2}], ids=["UTF-8", "escaped"])
def test_what_is_fetched_can_be_saved_again(http, spelling):
    board = {"request": DAY, "metadata": {"log": "火" * 600_000}}
    http.put("/v1/boards/large", content=json.dumps(board, ensure_ascii=False)).raise_for_status()
    http.put("/v1/boards/long", json=DAY).raise_for_status()
    notes = [{"type": "note", "text": "火" * 2_000}] * 300
    http.post("/v1/boards/long/events", json={"type": "batch", "events": notes}).raise_for_status()
    for name in ("large", "long"):
        fetched = http.get(f"/v1/boards/{name}").json()
        assert http.put(f"/v1/boards/{name}", content=json.dumps(fetched, **spelling)).status_code == 200
    too_large = {"request": DAY, "metadata": {"log": "火" * 700_000}}
    assert http.put("/v1/boards/large", json=too_large).status_code == 413


def test_earlier_revisions_give_way_to_the_quota_and_the_latest_never_do(tmp_path):
    def revision(kilobytes):
        noise = random.Random(kilobytes).randbytes(1_000 * kilobytes).hex()
        return read_board(json.dumps({"request": DAY, "metadata": {"noise": noise}}).encode(), None)

    with embedded_server(server_binary(), tmp_path) as url:
        connection = Connection(url)
        boards = StoredBoards(connection, "", 1.0)
        for name in ("a", "b") * 15:
            boards.put(name, revision(100), Expected())
        with connection.using() as client:
            assert 0.8 < sum(map(len, client.hvals("firelet:board-requests:"))) / 2**20 <= 1
        assert all(boards.get(name, number)["metadata"] for name in "ab" for number in (13, 15))
        with pytest.raises(FireletError, match="no revision 5"):
            boards.get("a", 5)
        boards.put("c", revision(550), Expected())
        with pytest.raises(FireletError, match="over 1 MB"):
            boards.put("d", revision(200), Expected())
        assert [boards.get(name)["revision"] for name in "abc"] == [15, 15, 1]
        connection.close()


@pytest.mark.parametrize(
    ("more", "pointer"),
    [
        ({"fire": {"size": 1, "time": "soon"}}, "/fires/0/fire/time"),
        ({"reinforcement": "later"}, "/fires/0/reinforcement"),
        ({"thresholds": [2, 9], "losses": [1]}, "/fires/0/losses"),
        ({"weather": {"temperature": 99}}, "/fires/0/weather/temperature"),
    ],
)
def test_a_board_that_could_never_be_planned_is_not_saved(http, more, pointer):
    reply = http.put("/v1/boards/draft", json={"fires": [{"id": "a", "fire": {"size": 1}} | more]})
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, pointer)


def test_tags_are_matched_in_lists_and_through_a_proxy_that_compresses(http):
    path = "/v1/boards/north"
    tag = http.put(path, json=DAY).headers["etag"]
    dressed = tag[:-1] + '-gzip"'
    for header, status in ((f'"x", {tag}', 304), (dressed, 304), (f"W/{tag}", 304), ("*", 304), ('"x", "y"', 200)):
        assert http.get(path, headers={"If-None-Match": header}).status_code == status
    assert http.get(path, headers={"If-Match": '"x"'}).status_code == 412
    assert (
        http.post(f"{path}/events", json={"type": "note", "text": "."}, headers={"If-Match": '"x"'}).status_code == 412
    )
    assert [http.put(path, json=DAY, headers={"If-Match": dressed}).status_code for _ in range(2)] == [200, 412]


def test_nothing_is_removed_or_replaced_against_its_condition(http):
    bodies = {
        "boards/kept": json.dumps(DAY),
        "calibrations/kept": shipped()["victoria"].model_dump_json(),
        "layers/kept?threshold=40": (ROOT / "examples" / "fires.csv").read_text(),
    }
    only_new = {"If-None-Match": "*"}
    for path, body in bodies.items():
        assert [http.put(f"/v1/{path}", content=body, headers=only_new).status_code for _ in range(2)] == [201, 412]
        assert [http.delete(f"/v1/{path}", headers=headers).status_code for headers in (only_new, {})] == [412, 204]


def test_a_fit_that_takes_the_place_of_the_default_says_so(http):
    reply = http.put("/v1/calibrations/general", content=shipped()["victoria"].model_dump_json())
    assert http.delete("/v1/calibrations/general").status_code == 204
    assert "also where a request names none" in reply.headers["firelet-notes"]


def test_on_a_full_disk_the_disk_is_named_and_boards_can_be_read(tmp_path, monkeypatch):
    def refusal():
        try:
            connection.act("probe")
        except UnavailableError as error:
            return error.detail

    with embedded_server(server_binary(), tmp_path) as url:
        connection = Connection(url)
        boards = StoredBoards(connection, "", 100)
        boards.put("north", read_board(json.dumps(DAY).encode(), None), Expected())
        monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
        assert "the disk of the data directory is full" in until(refusal)
        assert boards.get("north")["request"] == DAY
        monkeypatch.undo()
        until(lambda: not refusal())
        connection.close()


def test_a_workers_check_loads_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "firelet", "worker", "--check"]
    said = subprocess.run(command, env=environment(redis_url="redis://127.0.0.1:1"), capture_output=True, text=True)
    assert ("Jobs need Redis" in said.stderr, "numba" in said.stderr, "scipy" in said.stderr) == (True, False, False)


@pytest.mark.fault
def test_to_dismiss_a_job_that_cannot_be_interrupted_is_no_error(tmp_path):
    with Server(tmp_path, workers=1).ready() as server:
        pool = {process.pid for process in server.pool()}
        # To read and write so many cells takes several times the grace period, with no checkpoint.
        file = "DailyAcres" + "".join(f",R{i}" for i in range(100)) + "\n" + ("4" + ",a" * 100 + "\n") * 199_000
        job = server.http.post("/v1/incidents/jobs?threshold=30&beta=1&firelet_area=1", content=file).json()["jobID"]
        server.reach(job, "running")
        server.http.delete(f"/v1/jobs/{job}").raise_for_status()
        until(lambda: pool - {process.pid for process in server.pool()}, 20)
        assert server.result(server.submit("escape", high_wind(thresholds=[50])))
        until(lambda: len(server.pool()) == len(pool))
    assert '"ERROR"' not in server.log.read_text().upper()


def test_the_options_of_a_layers_file_are_described(api):
    put = api.get("/openapi.json").json()["paths"]["/v1/layers/{id}"]["put"]
    assert {"id", "threshold", "calibration", "size"} <= {parameter["name"] for parameter in put["parameters"]}
