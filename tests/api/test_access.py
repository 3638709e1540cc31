"""Keys, hosts, proxies, overload, and what an operator sees."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.harness import FIRELET, Server, environment, until
from tests.scenarios import high_wind, unchunked

KEYS = ["first-key-123", "second-key-456", "hasty-key-789"]
ORIGIN = "https://gis.example"


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    settings = {"api_keys": ", ".join(KEYS), "cors_origins": ORIGIN, "rate_limit": 400, "root_path": "/fire/"}
    with Server(tmp_path_factory.mktemp("keyed"), key=KEYS[0], **settings).ready() as running:
        yield running


def test_every_guarded_route_needs_a_key(keyed):
    with httpx.Client(base_url=keyed.url) as stranger:
        for path, methods in stranger.get("/openapi.json").json()["paths"].items():
            for method in methods:
                for headers in ({}, {"X-API-Key": KEYS[0][:-1]}, {"Authorization": "Bearer"}):
                    status = stranger.request(method, path, headers=headers).status_code
                    assert status == (200 if path in ("/healthz", "/readyz") else 401), path
        assert stranger.get("/fire/v1/jobs").headers["www-authenticate"] == "Bearer"
        assert stranger.get("/v1/jobs", headers={"Authorization": f"bearer {KEYS[1]}"}).status_code == 200


def test_a_job_belongs_to_its_key_and_keys_are_kept_nowhere(keyed):
    job, other = keyed.submit("escape", high_wind(), headers={"Idempotency-Key": "same"}), {"X-API-Key": KEYS[1]}
    keyed.result(job)
    for method, path in (("GET", ""), ("GET", "/results"), ("DELETE", "")):
        assert keyed.http.request(method, f"/v1/jobs/{job}{path}", headers=other).status_code == 404
    assert keyed.http.get("/v1/jobs", headers=other).json()["jobs"] == []
    assert keyed.submit("escape", high_wind(), headers=other | {"Idempotency-Key": "same"}) != job
    keyed.http.get(f"/v1/{KEYS[0]}?key={KEYS[0]}")
    assert not any(b"-key-" in path.read_bytes() for path in keyed.log.parent.rglob("*") if path.is_file())


def test_a_keys_rate_is_limited_alone(keyed):
    replies = [keyed.http.get("/v1/conformance", headers={"X-API-Key": KEYS[2]}) for _ in range(401)]
    assert [reply.status_code for reply in replies] == [200] * 400 + [429]
    assert 0 < int(replies[-1].headers["retry-after"]) <= 60
    assert keyed.http.get("/v1/conformance").status_code == 200


def test_links_are_right_behind_a_proxy_and_under_a_prefix(keyed):
    proxied = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "agency.example"}
    for path in ("/v1/escape/jobs", "/fire/v1/escape/jobs"):
        response = keyed.http.post(path, json=high_wind(), headers=proxied)
        assert response.headers["location"] == f"/fire/v1/jobs/{response.json()['jobID']}"
        assert response.json()["links"][0]["href"] == "https://agency.example" + response.headers["location"]
    assert (
        keyed.http.get("/v1", headers={"X-Forwarded-Prefix": "/other"}).json()["links"][0]["href"]
        == f"{keyed.url}/other/v1"
    )
    script = keyed.http.get("/docs").text.split('<script src="')[1].split('"')[0]
    assert script.startswith("/fire/")
    assert keyed.http.get(script).status_code == 200


def test_cors_is_for_the_listed_origins(keyed):
    for origin in (ORIGIN, "https://other.example"):
        asked = {
            "Origin": origin,
            "Access-Control-Request-Method": "POST",
            "Access-Control-Request-Headers": "x-api-key",
        }
        assert httpx.options(f"{keyed.url}/v1/escape", headers=asked).headers.get("access-control-allow-origin") == (
            ORIGIN if origin == ORIGIN else None
        )


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "rebound.example"}, "foreign-host"),
        ({"Origin": "https://other.example"}, "cross-site"),
        ({"Origin": "null"}, "cross-site"),
        ({"Sec-Fetch-Site": "cross-site"}, "cross-site"),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, None),
    ],
)
def test_a_keyless_server_refuses_other_sites(server, headers, code):
    assert server.http.post("/v1/escape", json=high_wind(), headers=headers).json().get("code") == code


def test_another_address_needs_keys_or_a_flag(tmp_path):
    refused = subprocess.run(
        [*FIRELET, "serve", "--host", "0.0.0.0"],
        env=environment(data_dir=tmp_path),
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert refused.returncode == 1
    assert "--allow-no-keys" in refused.stderr


def test_the_request_id_follows_a_job_into_the_worker(server):
    response = server.http.post("/v1/simulate/jobs", json=high_wind(seed=77), headers={"X-Request-ID": "trace-77"})
    assert response.headers["x-request-id"] == "trace-77"
    steps = until(lambda: [step for step in server.events("Job step") if step["job"] == response.json()["jobID"]])
    assert steps[0]["request_id"] == "trace-77"


def test_metrics(server):
    server.result(server.submit("simulate", high_wind(seed=78)))
    server.http.post("/v1/simulate", json=high_wind(seed=78))
    samples = [
        sample
        for family in text_string_to_metric_families(server.http.get("/metrics").text)
        for sample in family.samples
    ]

    def value(name, **labels):
        return next(
            sample.value
            for sample in samples
            if sample.name == f"firelet_{name}" and labels.items() <= sample.labels.items()
        )

    assert value("requests_total", route="/v1/jobs/{jobID}", status="200") >= 1
    assert value("request_duration_seconds_count", route="/v1/simulate") >= 1
    assert min(value("cache_hits_total"), value("jobs_total", outcome="successful")) >= 1
    assert value("workers") == value("redis_up") == 1
    assert min(value("queue_depth"), value("queue_age_seconds")) >= 0


@pytest.mark.long
def test_overload_and_the_deadline(tmp_path):
    settings = {"max_computations": 1, "max_waiting": 1, "wait_budget": 100, "wait_deadline": 1, "workers": 0}
    with Server(tmp_path, **settings).ready("degraded") as server, ThreadPoolExecutor(6) as pool:
        assert list(server.readiness()["degraded"]) == ["workers"]
        calls = [pool.submit(server.http.post, "/v1/policy", json=unchunked(300 + i)) for i in range(6)]
        assert server.http.get("/healthz").status_code == 200
        replies = [call.result() for call in calls]
    assert sorted(reply.json()["code"] for reply in replies) == ["overloaded"] * 4 + ["too-expensive"] * 2
    assert all(
        "retry-after" in reply.headers if reply.status_code == 503 else "deadline" in reply.text for reply in replies
    )
