"""`basing` and `replay` on a real server with real workers."""

import json

import numpy as np
import pytest

import firelet
from benchmarks.realistic import seasons, tomorrow
from firelet.operations.catalog import find
from firelet.schemas.basing import BasingRequest
from tests.harness import Server, until
from tests.jobs.test_faults import kill, stored_steps
from tests.scenarios import plain


def test_a_history_is_sent_as_a_file_with_its_rosters_in_the_query_or_in_a_form(server):
    example = firelet.replay.example
    options = {name: value for name, value in example.items() if name != "records"}
    options["variants"] = json.dumps(options["variants"])
    replies = [
        server.http.post("/v1/replay/jobs", params=options, content=example["records"]),
        server.http.post("/v1/replay/jobs", data=options, files={"file": ("fires.csv", example["records"])}),
    ]
    for reply in replies:
        assert server.result(reply.json()["jobID"]) == plain(firelet.replay(**example))


@pytest.mark.fault
@pytest.mark.parametrize(("name", "request_"), [("replay", seasons(150, 20)), ("basing", tomorrow(30, 10, 20))])
def test_a_job_shows_progress_and_survives_a_killed_worker_with_the_same_answer(tmp_path, name, request_):
    with Server(tmp_path, job_lease=2, workers=2).ready() as server:
        job = server.submit(name, request_)
        until(lambda: 40 <= server.status(job)["progress"] < 90, 120)
        kill(*server.pool())
        assert server.result(job) == plain(getattr(firelet, name)(**request_))
        steps = stored_steps(server, job)
        assert len(steps) > 2
        assert set(steps.values()) == {1}


def test_workers_share_the_rounds_of_a_search_and_give_the_answer_of_one_process(server):
    request = tomorrow(14, 6, 5, seed=3)
    gates = find("basing").plan(BasingRequest(**request)).gates
    assert len(gates) == 7
    assert min(np.diff(gates)) > 1
    assert server.result(server.submit("basing", request)) == plain(firelet.basing(**request))
