"""Real servers and workers for the tests and benchmarks. Everything listens on loopback and is ended by its id."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest

ROOT = Path(__file__).parent.parent
FIRELET = [sys.executable, "-m", "firelet"]
ENDED = ("successful", "failed", "dismissed")


def program(name):
    """The path of a program that CI installs. Elsewhere the test skips without it."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(condition, seconds=60, pause=0.05):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"not true after {seconds} s"
        time.sleep(pause)
    return value


def environment(**settings):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("FIRELET_")}
    return clean | {f"FIRELET_{name.upper()}": str(value) for name, value in settings.items()}


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    """A command with its output in a file."""

    def __init__(self, command, log, env=None, cwd=None):
        self.log = Path(log)
        with self.log.open("ab") as out:
            self.popen = subprocess.Popen(command, env=env, cwd=cwd, stdout=out, stderr=out, stdin=subprocess.DEVNULL)
        self._seen = set()

    def descendants(self):
        with suppress(psutil.NoSuchProcess):
            found = [one for one in psutil.Process(self.popen.pid).children(recursive=True) if is_running(one)]
            self._seen.update(found)
            return found
        return []

    def events(self, message):
        lines = (json.loads(line) for line in self.log.read_text().split("\n")[:-1] if line.startswith('{"time"'))
        return [line for line in lines if line["message"] == message]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.descendants()
        self.popen.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.popen.wait(20)
        self.popen.kill()
        self.popen.wait()
        for process in self._seen:
            with suppress(psutil.NoSuchProcess):
                process.kill()


class Server(Process):
    """`firelet serve`. Keyword arguments are settings."""

    def __init__(self, folder, *, command=(*FIRELET, "serve"), port=None, key=None, env=None, **settings):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=120, headers={"X-API-Key": key} if key else {})
        settings = {"data_dir": Path(folder) / "data", "workers": 2, "port": self.port} | settings
        super().__init__(
            list(command), Path(folder) / f"serve-{self.port}.log", environment(**settings) | (env or {}), folder
        )

    def readiness(self):
        assert self.popen.poll() is None, self.log.read_text()
        with suppress(httpx.TransportError):
            response = self.http.get("/readyz")
            return response.json() if response.status_code == 200 else {}
        return {}

    def listening(self):
        def answers():
            with suppress(httpx.TransportError):
                return self.http.get("/healthz").is_success

        until(answers)

    def ready(self, status="ready"):
        try:
            until(lambda: self.readiness().get("status") == status, 240, 0.1)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.http.close()
        super().__exit__()

    def _named(self, word):
        found = []
        for process in self.descendants():
            with suppress(psutil.NoSuchProcess):
                found += [(process, process.ppid())] if word in " ".join(process.cmdline()) else []
        return found

    def redis(self):
        return until(lambda: [one for one, parent in self._named("valkey-server") if parent == self.popen.pid])[0]

    def worker(self):
        return until(lambda: [one for one, parent in self._named("firelet_worker") if parent == self.popen.pid])[0]

    def pool(self):
        return [one for one, parent in self._named("firelet_worker") if parent != self.popen.pid]

    def submit(self, operation, request, **arguments):
        response = self.http.post(f"/v1/{operation}/jobs", json=request, **arguments)
        assert response.status_code == 202, response.text
        return response.json()["jobID"]

    def status(self, job):
        """Empty while Redis is away."""
        response = self.http.get(f"/v1/jobs/{job}")
        assert response.status_code in (200, 503), response.text
        return response.json() if response.status_code == 200 else {}

    def reach(self, job, *states, seconds=120):
        return until(lambda: (status := self.status(job)).get("status") in states and status, seconds)

    def result(self, job):
        status = self.reach(job, *ENDED)
        assert status["status"] == "successful", status
        return self.http.get(f"/v1/jobs/{job}/results").json()
