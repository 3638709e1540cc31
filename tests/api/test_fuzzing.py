"""Seeded damage to every body that is stored, to fits and to the queries of `items`. Nothing may give a 500."""

import copy
import json
import random

import pytest

import firelet
from firelet.calibrations.library import shipped
from firelet.client import Client
from tests.calibrations.histories import invented
from tests.harness import Server
from tests.jobs.servers import Redis
from tests.layers.standins import Agency, collection, fire

pytestmark = pytest.mark.long
# As JSON text, since some of these cannot be written from Python's values.
VALUES = [
    *(r'"\ud800"', r'{"\udfff": 1}', r'"\u0000"', '""', '"é🔥"', json.dumps("x" * 3_000)),
    *("NaN", "1e999", "1e308", "-1e308", "1e-320", "-1", "0", "9" * 400, "null", "true", "[]", "{}"),
    *("[" * depth + "]" * depth for depth in (90, 200, 600)),
    '{"a":' * 200 + "1" + "}" * 200,
]
FIT = {"model": "front", "size": "first_ha", "final_size": "final_ha", "area": "hectare", "covariate": ["wind_speed"]}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """It has no worker, so jobs and sources are stored and never run."""
    folder = tmp_path_factory.mktemp("fuzzed")
    with Redis(folder) as redis, Agency() as agency:
        settings = {"workers": 0, "redis_url": redis.url, "link_hosts": agency.host, "wait_budget": 0.5}
        with Server(folder, **settings).ready("degraded") as server:
            server.store, server.agency = redis.client, agency
            yield server


@pytest.fixture(scope="module")
def fitted():
    return json.loads(firelet.calibration(records=invented(60), **FIT).model_dump_json())


def damaged(document, count):
    """Yield the path, the value and the body of copies of the document in which one value is replaced."""
    rng = random.Random(1)
    for _ in range(count):
        changed = holder = copy.deepcopy(document)
        path = []
        while True:
            path.append(rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder))))
            inner = holder[path[-1]]
            if not (inner and isinstance(inner, dict | list)) or rng.random() < 0.15:
                break
            holder = inner
        holder[path[-1]] = "HERE"
        value = rng.choice(VALUES)
        yield path, value[:20], json.dumps(changed).replace('"HERE"', value)


def crashes(service, method, route, document, count, *reads):
    """Return what gave a 500, and what was stored but could not be read from each of the routes `reads`."""
    faults = []
    stored = 0
    for path, value, body in damaged(document, count):
        reply = service.http.request(method, route, content=body)
        stored += reply.is_success
        if reply.status_code >= 500:
            faults.append((path, value, route))
        for read in reads if reply.is_success else ():
            opened = service.http.get(read)
            if opened.status_code != 200 or "cannot be read. DELETE" in opened.headers.get("firelet-notes", ""):
                faults.append((path, value, read))
    assert 0 < stored < count
    return faults


def test_calibrations(service, fitted):
    route = "/v1/calibrations/fuzzed"
    assert crashes(service, "PUT", route, fitted, 300, route) == []
    with Client(service.url) as client:
        assert client.get_calibration("fuzzed").name == "fuzzed"


@pytest.mark.parametrize("field", ["accuracy", "credit", "warnings"])
def test_each_value_in_the_free_fields_of_a_calibration(service, fitted, field):
    holder = {"accuracy": {"a": "HERE"}, "credit": "HERE", "warnings": ["HERE"]}[field]
    for value in VALUES:
        body = json.dumps(fitted | {field: holder}).replace('"HERE"', value)
        status = service.http.put("/v1/calibrations/free", content=body).status_code
        assert status in (200, 201, 422), value[:20]
        assert status == 422 or service.http.get("/v1/calibrations/free").status_code == 200, value[:20]
    assert "firelet-notes" not in service.http.get("/v1/calibrations").headers


def test_requests_that_carry_a_calibration(service, fitted):
    request = {"calibration": fitted, "fire": {"size": 1}, "thresholds": [2]}
    for _, _, body in damaged(fitted, 150):
        content = json.dumps(request | {"calibration": "HERE"}).replace('"HERE"', body)
        assert service.http.post("/v1/attack", content=content).status_code in (200, 422)


def test_boards(service):
    board = {"request": firelet.deployment.example, "note": "Day shift"}
    assert crashes(service, "PUT", "/v1/boards/fuzzed", board, 300, "/v1/boards/fuzzed", "/v1/boards") == []


@pytest.mark.parametrize(
    "event",
    [
        {"type": "send", "unit": "H1", "fire": "Ridge", "count": 1, "time": "2026-07-15T15:00-06:00", "seen": 1},
        {"type": "report", "fire": "Ridge", "size": 3, "contained": 10, "weather": [{"time": 0, "wind_speed": 9}]},
        {"type": "correct", "unit": "T1", "changes": {"id": "T2", "trips": {"Bog": 1}, "pin": "Bog"}},
        {"type": "correct", "changes": {"region": {"thresholds": [2], "losses": [1]}, "time": "2026-07-15T15:00Z"}},
        {
            "type": "batch",
            "events": [{"type": "hold", "fire": "Bog"}, {"type": "add", "fire": {"id": "N", "fire": {"size": 1}}}],
        },
        {"type": "expect", "expected_starts": {"count": 1, "until": 3, "fire": {"size": 1}}},
    ],
    ids=lambda event: event["type"],
)
def test_board_events(service, event):
    service.http.put("/v1/boards/fuzzed", json=firelet.deployment.example).raise_for_status()
    assert crashes(service, "POST", "/v1/boards/fuzzed/events", event, 120, "/v1/boards/fuzzed?settled=true") == []


def test_layers_that_are_sent(service):
    records = json.loads(collection([fire(1), fire(2)]))
    reads = ("/v1/layers", "/v1/collections", *(f"/v1/collections/sent/items?f={form}" for form in ("json", "csv")))
    assert crashes(service, "PUT", "/v1/layers/sent?threshold=100", records, 100, *reads) == []
    assert crashes(service, "PUT", "/v1/layers/sent", firelet.incidents.example, 100, *reads) == []


def test_layers_that_follow_a_source(service):
    options = {"threshold": [100], "calibration": "alberta", "size": "ha", "wind_speed": 20, "constants": {"a": 1}}
    source = {"source": f"http://{service.agency.host}/", "every": 600, "options": options}
    assert crashes(service, "PUT", "/v1/layers/followed", source, 150, "/v1/layers/followed", "/v1/layers") == []


@pytest.mark.parametrize("name", ["attack", "deployment", "incidents", "dispatch", "sweep"])
def test_jobs(service, name):
    assert crashes(service, "POST", f"/v1/{name}/jobs", getattr(firelet, name).example, 100, "/v1/jobs") == []


@pytest.mark.parametrize("model", [{}, {"model": "constant", "firelet_area": 0.1}], ids=["front", "constant"])
def test_each_extreme_number_in_each_column_of_a_fit(service, model):
    fires = invented(30)
    faults = []
    for column in ("first_ha", "final_ha", "wind_speed"):
        for value in (5e-324, 1e-320, 1e-30, 1e30, 1e99, 1e308, -1e308):
            records = [fires[0] | {column: value}, *fires[1:]]
            if service.http.post("/v1/calibration", json=FIT | model | {"records": records}).status_code >= 500:
                faults.append((column, value))
    assert faults == []


def test_each_field_in_each_option_of_a_fit(service):
    request = FIT | {"records": invented(30), "seen_at": "seen", "validation_share": 0}
    options = ("size", "final_size", "covariate", "category", "rising", "seen_at", "held_at", "group", "validate_by")
    assert [
        (option, name)
        for option in options
        for name in ("first_ha", "final_ha", "wind_speed", "seen", "season")
        if service.http.post("/v1/calibration", json=request | {option: name}).status_code >= 500
    ] == []


def test_the_queries_of_items(service):
    service.http.put("/v1/layers/asked?threshold=100", content=collection([fire(1), fire(2)])).raise_for_status()
    names = ["limit", "offset", "version", "bbox", "datetime", "crs", "f", "", "%ff", "IncidentName", "IncidentSize"]
    names += ["FireDiscoveryDateTime", "forecast_status", "next_escape"]
    texts = ["", "0", "1", "-1", "nan", "inf", "1e999", "9" * 5_000, "%00", "%ed%a0%80", "..", "/", "1/0", "csv", "map"]
    texts += ["1,2,3,4", "170,-90,-170,90", "-1e308,-1e308,1e308,1e308", "0001-01-01T00:00:00%2B23:59/..", "0" * 16]
    texts += ["9999-12-31T23:59:60-23:59", "2026-02-30T00:00:00Z", "²", "gpkg", "kml"]
    rng = random.Random(1)
    pairs = [f"{name}={text}" for name in names for text in texts]
    queries = [*pairs, *(f"{rng.choice(pairs)}&f={form}" for form in ("csv", "xlsx") for _ in range(30))]
    statuses = {query: service.http.get(f"/v1/collections/asked/items?{query}").status_code for query in queries}
    assert [query[:60] for query, status in statuses.items() if status >= 500] == []
    assert {200, 400} <= set(statuses.values())


@pytest.mark.parametrize("stored", [b"{", b"x\x9c\xab\xae\x05\x00\x01u\x00\xf9", b'{"format": 1, "changes": []}'])
@pytest.mark.parametrize("kind", ["calibrations", "boards"])
def test_a_damaged_entry_spoils_no_list_and_can_be_removed(service, kind, stored):
    http = service.http
    document = shipped()["general"].model_dump(mode="json") if kind == "calibrations" else firelet.deployment.example
    for name in ("bad", "sound"):
        http.put(f"/v1/{kind}/{name}", json=document).raise_for_status()
    service.store.hset(f"firelet:{kind}:", "bad", stored)
    listed = http.get(f"/v1/{kind}")
    assert {"bad", "sound"} & {entry.get("id") or entry["name"] for entry in listed.json()[kind]} == {"sound"}
    assert "'bad' cannot be read" in listed.headers["firelet-notes"]
    assert http.get(f"/v1/{kind}/bad").json()["code"] == "damaged"
    assert [http.delete(f"/v1/{kind}/{name}").status_code for name in ("bad", "sound")] == [204, 204]


def test_a_damaged_job_spoils_no_list(service):
    sound, bad = (service.submit("simulate", firelet.simulate.example | {"seed": seed}) for seed in (1, 2))
    assert service.store.hset(f"firelet:job:{bad}", "created", "yesterday") == 0
    listed = [job["jobID"] for job in service.http.get("/v1/jobs").json()["jobs"]]
    assert (sound in listed, bad in listed) == (True, False)
