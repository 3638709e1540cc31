"""What is stored outlives the keys that stored it."""

import json
import re
import shutil
import subprocess

import pytest
from pydantic import ValidationError

import firelet
from firelet.calibrations.library import shipped
from firelet.settings import Settings
from tests.harness import FIRELET, ROOT, Server, environment
from tests.scenarios import high_wind

STORED = ROOT / "tests" / "stored"


def owners(folder, *words, keys=""):
    command = [*FIRELET, "owners", *words, "--data-dir", folder / "data"]
    done = subprocess.run(command, env=environment(api_keys=keys), capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


def seen(server, key=None):
    """All that a key is shown, with what each thing holds."""

    def get(path):
        return server.http.get(f"/v1/{path}", headers={"X-API-Key": key} if key else {}).json()

    own = get("calibrations")
    jobs = get("jobs")["jobs"]
    return {
        "boards": [
            get(f"boards/{board['id']}?revision={i + 1}")
            for board in get("boards")["boards"]
            for i in range(board["revision"])
        ],
        "calibrations": [one for one in own["calibrations"] if one["name"] not in own["shipped"]],
        "layers": {
            layer["id"]: layer["count"] and [one["id"] for one in get(f"collections/{layer['id']}/items")["features"]]
            for layer in get("layers")["layers"]
        },
        "jobs": {job["jobID"]: job["status"] == "successful" and get(f"jobs/{job['jobID']}/results") for job in jobs},
    }


def store_some(server, name):
    http = server.http
    http.put(f"/v1/boards/{name}", json=firelet.deployment.example).raise_for_status()
    http.put(f"/v1/calibrations/{name}", content=shipped()["victoria"].model_dump_json()).raise_for_status()
    http.put(f"/v1/layers/{name}?threshold=40", content=(ROOT / "examples/fires.csv").read_bytes()).raise_for_status()
    server.submit("escape", high_wind(thresholds=[50]), headers={"Idempotency-Key": name})


@pytest.mark.long
@pytest.mark.parametrize("sample", ["data-1", "layers-1", "boards-1"])
def test_keys_are_switched_on_over_the_data_of_each_release_and_then_replaced(tmp_path, sample):
    shutil.copytree(STORED / sample, tmp_path / "data")
    with Server(tmp_path, workers=0).ready("degraded") as server:
        before = seen(server)
    assert any(before.values())
    assert owners(tmp_path, "move", "no-key", "duty")[0] == 0
    with Server(tmp_path, workers=0, api_keys="owner:duty=old,owner:duty=new,other").ready("degraded") as server:
        assert seen(server, "old") == seen(server, "new") == before
        assert not any(seen(server, "other").values())
        assert server.http.get("/v1/boards", headers={"X-API-Key": "owner:duty=new"}).status_code == 401
        assert "No key opens" not in server.log.read_text()
        if sample == "layers-1":
            shared = json.loads((STORED / "layers-1.json").read_text())["shared"]
            assert server.http.get(f"{shared}/collections/sent/items").status_code == 200


@pytest.mark.long
def test_what_a_replaced_key_stored_is_found_and_moved_while_the_service_runs(tmp_path):
    with Server(tmp_path, workers=0, api_keys="lost,other", key="lost").ready("degraded") as server:
        store_some(server, "north")
        before = seen(server, "lost")
        server.http.headers["X-API-Key"] = "other"
        store_some(server, "north")
        others = seen(server, "other")
    keys = "fresh,other"
    with Server(tmp_path, workers=0, api_keys=keys, key="fresh").ready("degraded") as server:
        listing = owners(tmp_path, "list", keys=keys)[1]
        fresh, other, lost = re.findall(r"^key-\w+", listing, re.MULTILINE)
        assert f"{lost} (NO KEY OPENS IT): boards 'north'; calibrations 'north'; layers 'north'; 1 job\n" in listing
        assert f"No key opens what {lost} has stored" in server.log.read_text()
        code, said = owners(tmp_path, "move", lost, other, keys=keys)
        assert (code, "Nothing was moved" in said, "'layer north'" in said) == (1, True, True)
        assert owners(tmp_path, "move", "key-0000", fresh, keys=keys)[0] == 1
        store_some(server, "south")
        own = seen(server, "fresh")
        assert owners(tmp_path, "move", lost, fresh, keys=keys)[0] == 0
        joined = {name: one + own[name] if isinstance(one, list) else one | own[name] for name, one in before.items()}
        assert (seen(server, "fresh"), seen(server, "other")) == (joined, others)
        assert lost not in owners(tmp_path, "list", keys=keys)[1]
        assert server.http.post("/v1/boards/north/events", json={"type": "note", "text": "Ours."}).status_code == 200
        assert server.http.delete("/v1/layers/north").status_code == 204


@pytest.mark.parametrize("keys", ["owner:a b=key", "owner:duty=", "owner:no-key=key", "owner:a=key,owner:b=key"])
def test_keys_that_name_no_one_owner_stop_the_start(keys):
    with pytest.raises(ValidationError, match="owner"):
        Settings(api_keys=keys)
