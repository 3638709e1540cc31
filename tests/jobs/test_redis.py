"""Redis as agencies set it up, and as it fails."""

import os
import subprocess
from contextlib import ExitStack

import pytest

import firelet
from firelet.jobs.connection import Connection, RedisAwayError
from tests.harness import Server, free_port, program, until
from tests.jobs.servers import DURABLE, Redis, Relay, replica, sentinel
from tests.jobs.test_launcher import refusal
from tests.scenarios import chunked, high_wind, plain

pytestmark = pytest.mark.fault
SMALL = high_wind(thresholds=[50])


def works(server, threshold=50):
    request = high_wind(thresholds=[threshold])
    return server.result(server.submit("escape", request)) == plain(firelet.escape(**request))


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    files = ["-keyout", folder / "key", "-out", folder / "crt"]
    name = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(
        [program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", *files, *name],
        check=True,
        capture_output=True,
    )
    return folder


@pytest.fixture(scope="module")
def guarded(tmp_path_factory, certificate):
    """With a password, a user that may touch only Firelet's keys, a socket and TLS."""
    folder = tmp_path_factory.mktemp("r")
    tls = free_port()
    options = ["--requirepass", "p/w", "--unixsocket", folder / "s", "--tls-port", tls, "--tls-auth-clients", "no"]
    options += ["--tls-cert-file", certificate / "crt", "--tls-key-file", certificate / "key"]
    options += ["--user", "fire", "on", ">pw", "~firelet:*", "+@all", "-@dangerous"]
    with Redis(folder, *options) as running:
        yield {"host": f"127.0.0.1:{running.port}", "path": folder / "s", "tls": tls, "crt": certificate / "crt"}


@pytest.mark.parametrize(
    "url",
    [
        "redis://:p%2Fw@{host}?db=3&socket_timeout=5&decode_responses=true&health_check_interval=5",
        "redis://{host}/1?password=p%2Fw",
        "unix://{path}?db=2&password=p%2Fw",
        "redis://fire:pw@{host}/4",
        "rediss://fire:pw@127.0.0.1:{tls}/5?ssl_ca_certs={crt}",
    ],
)
def test_jobs_run_by_any_valid_url_whatever_celerys_variables_say(tmp_path, guarded, url):
    elsewhere = f"redis://127.0.0.1:{free_port()}"
    env = dict.fromkeys(("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_RESULT_BACKEND"), elsewhere)
    with Server(tmp_path, redis_url=url.format(**guarded), workers=1, env=env).ready() as server:
        assert works(server)
        assert '"ERROR"' not in server.log.read_text()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("rediss://fire:pw@127.0.0.1:{tls}", "certificate is not trusted"),
        ("redis://fire:wrong@{host}", "refuses the password"),
        ("redis://{host}", "refuses the password"),
        ("redis+sentinel://127.0.0.1:{tls}/fires", "no sentinel names a primary"),
    ],
)
def test_the_cause_is_named_and_logged(guarded, url, cause, caplog):
    connection = Connection(url.format(**guarded))
    with pytest.raises(RedisAwayError, match=cause):
        connection.act("probe")
    connection.close()
    assert cause in caplog.text
    assert "wrong" not in caplog.text.lower().replace("wrongpass", "")


@pytest.mark.parametrize(
    ("options", "user", "words"),
    [
        (("--appendonly", "yes", "--appendfsync", "always"), "", None),
        (("--appendonly", "yes", "--appendfsync", "everysec"), "", "Set appendfsync always"),
        (("--appendonly", "no"), "", "Set appendonly yes"),
        (("--user", "fire", "on", ">pw", "~firelet:*", "+@all", "-@dangerous"), "fire:pw@", "could not be checked"),
    ],
)
def test_weak_settings_draw_a_warning_as_do_settings_that_cannot_be_seen(tmp_path, caplog, options, user, words):
    with Redis(tmp_path, *options) as redis:
        Connection(f"redis://{user}127.0.0.1:{redis.port}").warn_of_losses()
    assert [words in record.getMessage() for record in caplog.records] == [True] * bool(words)


def test_a_url_that_cannot_work_stops_the_start():
    assert "colour" in refusal(redis_url="redis://:secret@127.0.0.1:1?colour=red")
    assert "secret" not in refusal(redis_url="redis://:secret/x@127.0.0.1:1")


def test_a_cluster_and_a_disk_that_takes_no_writes_are_named(tmp_path):
    with Redis(tmp_path, "--cluster-enabled", "yes", port=20000 + os.getpid() % 9000) as cluster:
        cluster.client.execute_command("CLUSTER ADDSLOTSRANGE 0 16383")
        with pytest.raises(RedisAwayError, match="cluster"):
            Connection(cluster.url).act("probe")
    with (
        Redis(tmp_path, "--save", "3600 1") as redis,
        Server(tmp_path, redis_url=redis.url, workers=0).ready("degraded") as server,
    ):
        (redis.log.parent / "dump.rdb").mkdir()
        redis.client.bgsave()
        until(lambda: "cannot write to its disk" in server.readiness()["degraded"].get("redis", ""))
        assert "cannot write to its disk" in server.log.read_text()


def test_jobs_run_where_processes_are_spawned(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "from billiard import context\ncontext._default_context._default_context = "
        "context._concrete_contexts['spawn']\n"
    )
    with Server(tmp_path, workers=1, env={"PYTHONPATH": str(tmp_path)}).ready() as server:
        assert works(server)
        assert any("spawn_main" in " ".join(process.cmdline()) for process in server.descendants())
        assert server.events("Job step")


def test_a_worker_whose_processes_cannot_work_is_not_ready_and_says_why(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nif 'firelet_worker' in sys.orig_argv:\n"
        "    from firelet.jobs.runner import Runner\n    Runner.drain = lambda *_: 1 / 0\n"
    )
    with Server(tmp_path, workers=1, env={"PYTHONPATH": str(tmp_path)}).ready("degraded") as server:
        until(lambda: "ZeroDivisionError" in server.readiness()["degraded"].get("workers", ""))
        assert server.events("A worker's process raised an unexpected error.")


def test_a_worker_whose_processes_are_frozen_is_not_ready(tmp_path):
    with Server(tmp_path, workers=1).ready() as server:
        pool = server.pool()
        for process in pool:
            process.suspend()
        until(lambda: "take no work" in server.readiness()["degraded"].get("workers", ""), 15)
        for process in pool:
            process.resume()
        assert works(server.ready())


def test_primary_and_replica_are_swapped_behind_one_address(tmp_path):
    with ExitStack() as stack:
        first = stack.enter_context(Redis(tmp_path, *DURABLE))
        second = stack.enter_context(replica(tmp_path, first))
        relay = stack.enter_context(Relay(first))
        server = stack.enter_context(Server(tmp_path, redis_url=relay.url, workers=1).ready())
        job = server.submit("simulate", chunked())
        first.client.execute_command("FAILOVER")
        until(lambda: first.client.info("replication")["role"] == "slave" and first.is_in_step())
        until(lambda: "read-only replica" in server.readiness()["degraded"].get("redis", ""), 10)
        relay.target = second
        assert works(server)
        assert server.result(job) == plain(firelet.simulate(**chunked()))


def test_no_accepted_job_is_lost_when_sentinel_replaces_a_dead_primary(tmp_path):
    with ExitStack() as stack:
        first = stack.enter_context(Redis(tmp_path, *DURABLE))
        stack.enter_context(replica(tmp_path, first))
        stack.enter_context(replica(tmp_path, first))
        watcher = stack.enter_context(sentinel(tmp_path, first))
        url = f"redis+sentinel://127.0.0.1:{free_port()},127.0.0.1:{watcher.port}/fires/2"
        server = stack.enter_context(Server(tmp_path, redis_url=url, redis_replicas=1, workers=1).ready())
        long = server.submit("simulate", chunked())
        jobs = {size: server.submit("escape", high_wind(thresholds=[size])) for size in range(30, 60)}
        first.popen.kill()
        assert server.http.post("/v1/escape", json=SMALL).status_code == 200
        until(lambda: server.http.post("/v1/escape/jobs", json=SMALL).status_code == 202, 40, 0.3)
        for size, job in jobs.items():
            assert server.result(job) == plain(firelet.escape(**high_wind(thresholds=[size])))
        assert server.result(long) == plain(firelet.simulate(**chunked()))
        assert works(server, 99)


def test_a_full_redis_says_so_and_still_reads_dismisses_and_finishes_its_jobs(tmp_path):
    with Redis(tmp_path, *DURABLE) as redis:
        with Server(tmp_path, redis_url=redis.url, workers=0).ready("degraded") as server:
            waiting, unwanted = (server.submit("escape", high_wind(thresholds=[size])) for size in (50, 51))
        redis.client.config_set("maxmemory", 1)
        with Server(tmp_path, redis_url=redis.url, workers=1, api_keys="a", key="a").ready("degraded") as keyed:
            assert keyed.http.get("/v1/jobs").status_code == 200
            worker = keyed.worker()
            with Server(tmp_path, redis_url=redis.url, workers=0).ready("degraded") as server:
                assert server.result(waiting) == plain(firelet.escape(**SMALL))
                assert server.http.delete(f"/v1/jobs/{unwanted}").json()["status"] == "dismissed"
                refused = server.http.post("/v1/escape/jobs", json=high_wind(thresholds=[52]))
                assert (refused.status_code, "it is full" in refused.json()["detail"]) == (503, True)
                assert "it is full" in server.readiness()["degraded"]["redis"]
                assert server.http.post("/v1/escape", json=SMALL).status_code == 200
                redis.client.config_set("maxmemory", 0)
                assert works(server.ready(), 53)
            assert keyed.worker() == worker


@pytest.mark.parametrize("whole", [False, True], ids=["process", "worker"])
def test_a_killed_workers_job_resumes_within_10_s_of_a_new_process_however_long_its_lease(tmp_path, whole):
    with Server(tmp_path, workers=1, job_lease=300).ready() as server:
        job = server.submit("simulate", chunked(3, 10**8))
        until(lambda: server.events("Job step"))
        killed = [server.worker()] * whole + server.pool()
        for process in killed:
            process.kill()
        until(lambda: set(server.pool()) - set(killed))
        until(lambda: any(step["attempt"] == 2 for step in server.events("Job step")), 10)
        server.http.delete(f"/v1/jobs/{job}")


def test_a_process_that_is_only_stalled_keeps_its_step(tmp_path):
    with Server(tmp_path, workers=1).ready() as server:
        job = server.submit("simulate", chunked())
        until(lambda: server.events("Job step"))
        pool = server.pool()
        for process in pool:
            process.suspend()
        until(lambda: server.readiness()["degraded"], 15)
        for process in pool:
            process.resume()
        server.result(job)
        assert {step["attempt"] for step in server.events("Job step")} == {1}
