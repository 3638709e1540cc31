"""Lookups in a real server with a real worker."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from firelet.operations.base import FOUND
from firelet.operations.catalog import find
from tests.harness import ROOT, Server, until
from tests.landscape.places import EXAMPLE, SMOKE, Provider, away
from tests.scenarios import high_wind

REQUEST = {"fire": SMOKE, "lookup": True}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    settings = {"landscape": EXAMPLE / "landscape.toml", "workers": 1}
    with (
        Provider() as provider,
        Server(tmp_path_factory.mktemp("place"), weather=provider.address, **settings) as server,
    ):
        yield server.ready(), provider


@pytest.mark.long
def test_a_job_keeps_what_was_looked_up_and_the_cache_keys_on_that(service):
    server, provider = service
    provider.trouble = lambda handler: handler.reply(404)
    again = {"headers": {"Idempotency-Key": "smoke"}}
    job = server.submit("attack", REQUEST, **again)
    provider.trouble = None
    assert server.result(job)["summary"].startswith("The weather could not be looked up.")
    assert server.submit("attack", REQUEST, **again) == job
    first, second = (server.http.post("/v1/attack", json=REQUEST) for _ in range(2))
    assert (first.headers["x-cache"], second.headers["x-cache"]) == ("miss", "hit")
    assert len(first.json()["looked_up"]) == 5
    assert len(provider.asked) == 2
    drawn = server.http.get(f"/v1/jobs/{job}/results?f=geojson").json()
    assert drawn["summary"] == server.result(job)["summary"]
    assert len(provider.asked) == 2


@pytest.mark.long
def test_files_deployments_and_ogc_processes_look_up_too(service):
    server, _ = service
    fire = SMOKE | away(6_000, 200)
    process = server.http.post("/v1/processes/attack/execution", json={"inputs": REQUEST | {"fire": fire}}).json()
    day = {"fires": [{"id": "A", "fire": fire}], "available": [{"id": "H", "kind": "helitack", "arrival": {"A": 1}}]}
    deployed = server.result(server.submit("deployment", day | {"lookup": True}))
    assert [one["value"] for one in deployed["looked_up"]] == [one["value"] for one in process["looked_up"]]
    file = f"size,latitude,longitude,updated\n1,{fire['latitude']},{fire['longitude']},{fire['time']}\n"
    options = {"lookup": "true", "size": "size", "area": "hectare", "threshold": 10}
    job = server.submit("incidents", None, content=file, params=options)
    server.reach(job, "successful")
    assert "Looked up in metric units: temperature 25.4" in server.http.get(f"/v1/jobs/{job}/results").text


@pytest.mark.long
def test_a_slow_source_holds_up_no_other_call(service):
    server, provider = service
    answered, before = threading.Event(), len(provider.asked)
    provider.trouble = lambda _: answered.wait(30) and False
    with ThreadPoolExecutor(4) as pool:
        requests = [REQUEST | {"fire": SMOKE | away(9_000, bearing)} for bearing in (0, 40, 80, 120)]
        calls = [pool.submit(server.http.post, "/v1/attack", json=request) for request in requests]
        until(lambda: len(provider.asked) == before + 4)
        assert server.http.post("/v1/escape", json=high_wind(thresholds=[77])).status_code == 200
        assert not any(call.done() for call in calls)
        answered.set()
    assert [call.result().status_code for call in calls] == [200] * 4


def test_findings_of_format_1_give_their_answer_with_no_source():
    findings = (ROOT / "tests" / "stored" / "findings-1.json").read_text()
    operation = find("attack")
    result = operation.plan(operation.parse(json.dumps(REQUEST).encode(), [(FOUND, findings)])).run()
    assert [one.field for one in result.looked_up] == ["weather", "fuel_type", "slope", "aspect", "values"]
    assert {one.id for one in result.values} >= {"Spruce Hollow", "Power line"}
    assert "temperature 25.4 °C" in result.understood
