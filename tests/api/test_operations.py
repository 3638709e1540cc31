import json
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from firelet.launcher import build_app
from firelet.operations.catalog import OPERATIONS
from firelet.settings import Settings
from tests.harness import ROOT, program
from tests.scenarios import high_wind, plain, reference_cases

GOOD = json.dumps(high_wind(thresholds=[50]))


@pytest.mark.parametrize("case", reference_cases(), ids=lambda case: f"{case['operation']}: {case['name']}")
def test_reference_values(api, case):
    response = api.post(f"/v1/{case['operation']}", json=case["request"])
    assert response.status_code == 200, response.text
    result = response.json()
    assert result["accuracy"]["error"] <= (0.01 if case["operation"] == "attack" else 1e-9)
    for expected in case["expect"]:
        actual = result
        for part in expected["path"].split("."):
            actual = actual[int(part) if isinstance(actual, list) else part]
        if expected["value"] is None:
            assert actual is None
            continue
        assert abs(actual - expected["value"]) <= expected["tolerance"] * max(1, abs(expected["value"]))
        if expected["path"].endswith(("probability", "extinguished")) and expected["tolerance"] == 1e-9:
            assert abs(actual - expected["value"]) <= result["accuracy"]["error"] + 1e-12


@pytest.mark.parametrize("name", OPERATIONS)
def test_the_documented_example_gives_one_result_through_every_door(server, name):
    spec = server.http.get("/openapi.json").json()
    example = spec["paths"][f"/v1/{name}"]["post"]["requestBody"]["content"]["application/json"]["example"]
    expected = plain(OPERATIONS[name](**example))
    assert server.result(server.submit(name, example)) == expected
    assert server.http.post(f"/v1/{name}", json=example).json() == expected
    assert server.http.post(f"/v1/processes/{name}/execution", json={"inputs": example}).json() == expected
    assert expected["engine"]


@pytest.mark.parametrize(
    ("old", "new", "where", "words"),
    [
        ("0.95", "NaN", "/schedule/0/beta", "finite"),
        ("0.95", "1e999", "/schedule/0/beta", "finite"),
        ("0.95", "true", "/schedule/0/beta", "must be a number"),
        ("0.95", '"0.95"', "/schedule/0/beta", "must be a number"),
        ("0.95", "-1", "/schedule/0/beta", "at least 0"),
        ("0.95", "[1, null]", "/schedule/0/beta/1", "null"),
        ("0.95", "9" * 400, "/schedule/0/beta", "too large"),
        ('"gamma"', '"gama"', "/schedule/0/gama", "Did you mean gamma?"),
        ('"gamma"', '"\\ud800"', None, ""),
        ('"gamma"', f'"{"x" * 50_000}"', None, "not a known field"),
        ('"active": 10', '"active": 10, "footprint": 3', "/initial/active", "more than the footprint"),
        ('"active": 10', '"active": 10.5', "/initial/active", "whole firelets"),
        ('"active": 10', '"active": 10, "active_share": 1', "/initial/active_share", "one of them"),
        ('"duration": 3, ', "", "/schedule/0/duration", "only the last stage"),
        ("[50]", '[50], "weights": [1, 2]', "/weights", "one weight per member"),
        ("[50]", '[50], "units": {"area": "acre"}', "/units/firelet_area", "No unit is guessed"),
        ("[50]", json.dumps(["x"] * 900), "/thresholds/0", "900 problems"),
    ],
)
def test_a_bad_field_is_named_with_its_remedy(api, old, new, where, words):
    response = api.post("/v1/forecast", content=GOOD.replace(old, new, 1))
    problem = response.json()
    assert (response.status_code, response.headers["content-type"], problem["code"]) == (
        422,
        "application/problem+json",
        "invalid-request",
    )
    assert words in problem["detail"]
    assert where in (None, problem["errors"][0]["pointer"])
    assert len(response.content) < 3000


def test_countless_problems_are_counted_and_not_listed(api):
    problem = api.post("/v1/escape", json=high_wind(**dict.fromkeys(map(str, range(50_001)), 0))).json()
    assert (problem["code"], len(problem["errors"])) == ("invalid-request", 1)
    assert "50,001 such problems" in problem["detail"]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[" * 100_000, b'{"a":' * 50_000, b"\xff\xfe\xfa", b'{"a": 1, "a": 2}', b"1" * 5000]
)
def test_broken_json(api, body):
    response = api.post("/v1/escape", content=body)
    assert (response.status_code, response.json()["code"]) == (400, "invalid-json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_json_is_read_whatever_its_type_and_encoding(api, encoding):
    response = api.post(
        "/v1/forecast", content=GOOD.encode(encoding), headers={"Content-Type": "application/x-www-form-urlencoded"}
    )
    assert response.json()["outlook"][2]["escape"][0]["probability"] == pytest.approx(0.3885161445, abs=1e-9)


def test_other_refusals_are_problems_too(server):
    assert server.http.get("/v1/nothing").json()["code"] == "not-found"
    wrong = server.http.get("/v1/forecast")
    assert (wrong.status_code, wrong.headers["allow"]) == (405, "POST")
    assert server.http.post("/v1/forecast?gamma=3", content=GOOD).json()["code"] == "invalid-parameter"
    assert server.http.get("/v1/jobs?limit=x").json()["errors"][0]["pointer"] == "/limit"


def test_work_over_the_budgets_is_refused_before_it_starts(server):
    problem = server.http.post("/v1/simulate", json=high_wind(runs=10**7)).json()
    assert problem["code"] == "too-expensive"
    assert "/v1/simulate/jobs" in problem["detail"]
    explosive = {"initial": {"active": 10}, "schedule": [{"duration": 500, "beta": 3}]}
    for route in ("/v1/simulate", "/v1/simulate/jobs"):
        assert server.http.post(route, json=explosive).json()["code"] == "over-limit"


def test_health_is_answered_while_a_computation_runs(server):
    with ThreadPoolExecutor(1) as pool:
        slow, answered = pool.submit(server.http.post, "/v1/simulate", json=high_wind(runs=400_000)), 0
        while not slow.done():
            answered += server.http.get("/healthz").status_code == 200
    assert slow.result().status_code == 200
    assert answered > 20


def test_docs_load_nothing_from_another_host(api):
    page = api.get("/docs").text
    assert "swagger-ui" in page
    assert "https://" not in page


def test_start_up_says_that_it_compiles(server):
    assert "Compiling kernels" in server.log.read_text()


def test_the_committed_description_is_current():
    assert json.loads((ROOT / "openapi" / "openapi.json").read_text()) == build_app(Settings()).openapi(), (
        "Run scripts/generate."
    )


def test_a_raw_layer_comes_back_and_opens_in_gdal(server, tmp_path):
    query = "threshold=300&threshold=2.1&beta=1.01&gamma=0.5&firelet_area=1&active_share=0.2"
    body = (ROOT / "examples" / "incidents.geojson").read_bytes()
    response = server.http.post(f"/v1/incidents?{query}", content=body)
    assert response.headers["content-type"] == "application/geo+json"
    job = server.http.post(f"/v1/incidents/jobs?{query}", content=body).json()["jobID"]
    assert server.result(job) == response.json()
    (tmp_path / "out.geojson").write_bytes(response.content)
    report = subprocess.run(
        [program("ogrinfo"), "-al", "-so", tmp_path / "out.geojson"], capture_output=True, text=True, check=True
    ).stdout
    assert all(line in report for line in ("Feature Count: 3", "escape_300: Real", "escape_2_1: Real"))


def test_shipped_calibrations_are_listed(api):
    listed = api.get("/v1/calibrations").json()["calibrations"]
    assert [calibration["name"] for calibration in listed] == [
        "alberta",
        "alberta-attack",
        "alberta-attack-2018",
        "alberta-feed",
        "british-columbia",
        "general",
        "united-states",
        "us-southwest",
        "victoria",
    ]
    assert [api.get(f"/v1/calibrations/{calibration['name']}?format=3").json() for calibration in listed] == listed
