import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import firelet
from firelet.client import Client
from firelet.errors import NotFoundError, PreconditionFailedError
from firelet.intake.boards import MAX_BOARD_BYTES
from firelet.store.boards import KEPT_REVISIONS, MAX_BOARDS
from tests.harness import ROOT, Server

DAY = json.loads(json.dumps(firelet.deployment.example))


@pytest.fixture
def http(server):
    yield server.http
    for board in server.http.get("/v1/boards").json()["boards"]:
        server.http.delete(f"/v1/boards/{board['id']}")


def test_a_board_is_saved_opened_planned_and_removed(http):
    created = http.put("/v1/boards/North", json=DAY | {"note": "Day shift"})
    board = http.get("/v1/boards/north")
    assert (created.status_code, board.json(), board.headers["etag"]) == (201, created.json(), created.json()["etag"])
    assert (board.json()["request"], board.json()["note"]) == (DAY, "Day shift")
    assert http.post("/v1/deployment", json=board.json()["request"]).status_code == 200
    assert http.get("/v1/boards/north", headers={"If-None-Match": board.headers["etag"]}).status_code == 304

    again = http.put("/v1/boards/north?note=Night", json=board.json(), headers={"If-Match": board.headers["etag"]})
    assert [(change["revision"], change["note"]) for change in again.json()["changes"]] == [
        (1, "Day shift"),
        (2, "Night"),
    ]
    assert [entry["etag"] for entry in http.get("/v1/boards").json()["boards"]] == [again.headers["etag"]]
    assert http.delete("/v1/boards/north", headers={"If-Match": board.headers["etag"]}).status_code == 412
    assert [http.delete("/v1/boards/north").status_code for _ in range(2)] == [204, 404]


def test_of_officers_who_save_at_once_one_succeeds_and_the_others_are_told(http):
    etag = http.put("/v1/boards/a", json=DAY).headers["etag"]
    with ThreadPoolExecutor(6) as pool:
        replies = list(
            pool.map(
                lambda i: http.put("/v1/boards/a", json=DAY | {"horizon": i}, headers={"If-Match": etag}), range(1, 7)
            )
        )
    (saved,) = [reply for reply in replies if reply.status_code != 412]
    assert http.get("/v1/boards/a").json() == saved.json()
    assert http.put("/v1/boards/a", json=DAY, headers={"If-None-Match": "*"}).status_code == 412


def test_an_etag_is_not_that_of_a_new_board_of_the_same_name(http):
    etag = http.put("/v1/boards/a", json=DAY).headers["etag"]
    http.delete("/v1/boards/a")
    assert http.put("/v1/boards/a", json=DAY, headers={"If-Match": etag}).status_code == 412
    http.put("/v1/boards/a", json=DAY)
    assert http.put("/v1/boards/a", json=DAY, headers={"If-Match": etag}).status_code == 412


def test_saves_without_a_condition_can_each_be_opened(http):
    count = KEPT_REVISIONS + 2
    with ThreadPoolExecutor(4) as pool:
        replies = list(
            pool.map(lambda i: http.put("/v1/boards/a", json=DAY | {"horizon": i}).json(), range(1, count + 1))
        )
    assert sorted(reply["revision"] for reply in replies) == list(range(1, count + 1))
    for reply in replies:
        opened = http.get("/v1/boards/a", params={"revision": reply["revision"]})
        assert opened.json().get("request") == (reply["request"] if reply["revision"] > 2 else None)


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("[]", 422),
        ("{", 400),
        (json.dumps({"available": []}), 422),
        (json.dumps(DAY | {"note": "\ud800"}), 422),
        (json.dumps(DAY | {"note": ["x"]}), 422),
        (json.dumps({"request": DAY, "mop_up": 3}), 422),
        (json.dumps(DAY | {"available": [DAY["available"][0] | {"at": "Nowhere"}]}), 422),
        (
            json.dumps(DAY | {"fires": [DAY["fires"][0] | {"weather": {"file": ["deep"]}}]}).replace(
                '"deep"', "[" * 300 + "]" * 300
            ),
            422,
        ),
        (" " * (MAX_BOARD_BYTES + 1), 413),
    ],
    ids=range(9),
)
def test_what_could_not_be_opened_is_not_stored(http, body, status):
    assert http.put("/v1/boards/a", content=body).status_code == status
    assert http.get("/v1/boards").json() == {"boards": []}


@pytest.mark.long
def test_the_number_of_boards_is_limited(http):
    statuses = [http.put(f"/v1/boards/b{i}", json=DAY).status_code for i in range(MAX_BOARDS + 1)]
    assert (statuses[-2:], http.put("/v1/boards/b0", json=DAY).status_code) == ([201, 422], 200)


@pytest.mark.long
def test_boards_belong_to_their_key_and_survive_a_crash_and_a_restore(tmp_path):
    with (
        Server(tmp_path, api_keys="a,b", workers=0).ready("degraded") as server,
        Client(server.url, api_key="a") as client,
    ):
        first = client.put_board("shift", DAY, note="Handover")
        client.put_board("shift", first.request | {"mop_up": 1}, etag=first.etag)
        with pytest.raises(PreconditionFailedError, match="revision 2"):
            client.put_board("shift", DAY, etag=first.etag)
        with Client(server.url, api_key="b") as stranger, pytest.raises(NotFoundError):
            stranger.get_board("shift")
        saved = client.get_board("shift")
        # A copy of the files of a server that is running is what a crash would leave.
        shutil.copytree(tmp_path / "data", tmp_path / "restored", ignore=shutil.ignore_patterns("*.sock", "*.pid"))
    restored = Server(tmp_path, api_keys="a", workers=0, data_dir=tmp_path / "restored")
    with restored.ready("degraded"), Client(restored.url, api_key="a") as client:
        assert (client.get_board("shift"), client.get_board("shift", revision=1).request) == (saved, DAY)
        client.delete_board("shift")
        assert client.list_boards() == []


@pytest.mark.long
def test_a_stored_board_of_format_1_opens_whole(tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "boards-1", tmp_path / "data")
    revisions = json.loads((ROOT / "tests" / "stored" / "boards-1.json").read_text(encoding="utf-8"))
    with Server(tmp_path, workers=0).ready("degraded") as server:
        assert [server.http.get("/v1/boards/sample", params={"revision": i}).json() for i in (1, 2)] == revisions
        assert server.http.post("/v1/deployment", json=revisions[1]["request"]).json()["reserve"]


def test_metadata_goes_with_each_revision_and_stays_unless_it_is_replaced(http):
    for body in (DAY | {"metadata": {"ours": [1]}}, {"request": DAY}, {"request": DAY, "metadata": {}}):
        http.put("/v1/boards/a", json=body).raise_for_status()
    revisions = [http.get("/v1/boards/a", params={"revision": number}).json() for number in (1, 2, 3)]
    assert [board.get("metadata") for board in revisions] == [{"ours": [1]}, {"ours": [1]}, None]
    assert revisions[0]["request"] == DAY
    refused = [{"metadata": [1]}, {"metadata": {"ours": "\ud800"}}]
    assert [http.put("/v1/boards/a", content=json.dumps(DAY | more)).status_code for more in refused] == [422, 422]


def test_a_board_may_have_units_and_no_fire(http):
    quiet = {"fires": [], "available": [{"id": "Crew", "kind": "helitack", "arrival": {}}]}
    assert http.put("/v1/boards/a", json=quiet).json()["request"] == quiet
