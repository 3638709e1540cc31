import time

import pytest

import firelet
from tests.harness import Server, until
from tests.scenarios import chunked, high_wind, plain


def test_a_job_from_submission_to_dismissal(server):
    response = server.http.post("/v1/simulate/jobs", json=chunked(1))
    job = response.json()["jobID"]
    assert (response.status_code, response.headers["location"]) == (202, f"/v1/jobs/{job}")
    assert server.http.get(response.headers["location"]).json()["status"] in ("accepted", "running")
    early = server.http.get(f"/v1/jobs/{job}/results")
    assert (early.status_code, early.json()["code"]) == (404, "result-not-ready")
    until(lambda: 0 < server.status(job)["progress"] < 100)
    status = server.reach(job, "successful")
    assert (status["progress"], status["type"], status["processID"]) == (100, "process", "simulate")
    assert status["created"] <= status["started"] <= status["finished"]
    assert server.http.get(status["links"][1]["href"]).json()["runs"] == 800_000
    assert server.http.delete(f"/v1/jobs/{job}").json()["status"] == "dismissed"
    assert server.http.get(f"/v1/jobs/{job}/results").json()["code"] == "job-dismissed"


def test_an_unknown_id_is_404(server):
    assert [
        server.http.request(*call).status_code
        for call in (("GET", "/v1/jobs/x"), ("GET", "/v1/jobs/x/results"), ("DELETE", "/v1/jobs/x"))
    ] == [404] * 3


def test_the_list_is_paged_and_filtered(server):
    jobs = [server.submit("distribution", high_wind(time=1 + i)) for i in range(5)]
    since = server.reach(jobs[0], "successful")["created"]
    for job in jobs:
        server.result(job)
    server.http.delete(f"/v1/jobs/{jobs.pop(2)}")
    seen, address = (
        [],
        f"/v1/jobs?limit=3&processID=distribution&status=successful,failed&datetime={since}/..&maxDuration=60",
    )
    while address:
        page = server.http.get(address).json()
        seen += [job["jobID"] for job in page["jobs"]]
        address = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)
    assert seen == jobs[::-1]
    assert server.http.get("/v1/jobs?minDuration=1000").json()["jobs"] == []


def test_the_cache_is_shared_and_ignores_layout(server):
    request = high_wind(thresholds=[123])
    assert server.http.post("/v1/escape", json=request).headers["x-cache"] == "miss"
    reordered = dict(reversed(request.items())) | {"method": "auto", "thresholds": [123.0]}
    assert server.http.post("/v1/escape", json=reordered).headers["x-cache"] == "hit"
    assert server.http.post("/v1/escape/jobs", json=request).json()["status"] == "successful"
    server.result(server.submit("forecast", request))
    assert server.http.post("/v1/forecast", json=request).headers["x-cache"] == "hit"


def test_identical_jobs_compute_once_and_are_dismissed_apart(server):
    first, second, third = (server.submit("simulate", chunked(2, 400_000)) for _ in range(3))
    server.http.delete(f"/v1/jobs/{first}")
    assert server.result(second) == server.result(third)
    assert server.status(first)["status"] == "dismissed"
    assert {step["job"] for step in server.events("Job step")} & {first, second, third} == {first}


def test_an_idempotency_key_gives_the_same_job(server):
    key = {"Idempotency-Key": "retry-1"}
    assert server.submit("escape", high_wind(), headers=key) == server.submit("escape", high_wind(), headers=key)
    assert server.http.post("/v1/escape/jobs", json=high_wind(0, 0, 0), headers=key).status_code == 409


def test_large_decisions_run_in_chunks_and_equal_the_call_in_process(server):
    values = [i / 4 for i in range(50)]
    request = firelet.sweep.example | {
        "threshold": 4000,
        "axes": [{"path": f"/schedule/{i}/gamma", "values": values} for i in (0, 1)],
    }
    job = server.submit("sweep", request)
    assert server.result(job) == plain(firelet.sweep(**request))
    assert sum(step["job"] == job for step in server.events("Job step")) > 2


@pytest.mark.long
def test_a_full_queue_retention_and_eviction(tmp_path):
    with Server(tmp_path, max_queue=2, job_retention=4, cache_mb=0.02).ready() as server:
        long = [server.submit("simulate", chunked(seed, 10**7)) for seed in (1, 2)]
        full = server.http.post("/v1/escape/jobs", json=high_wind())
        assert (full.status_code, full.json()["code"], full.headers["retry-after"]) == (429, "queue-full", "5")
        for job in long:
            server.http.delete(f"/v1/jobs/{job}")
        request = high_wind(max_footprint=150)
        kept = server.submit("escape", request)
        result = server.result(kept)
        for size in range(151, 180):
            server.http.post("/v1/escape", json=high_wind(max_footprint=size))
        assert server.http.get(f"/v1/jobs/{kept}/results").json() == result
        assert server.http.post("/v1/escape", json=request).headers["x-cache"] == "miss"
        time.sleep(4)
        assert server.http.get(f"/v1/jobs/{kept}").status_code == 404
        assert server.http.get("/v1/jobs").json()["jobs"] == []
