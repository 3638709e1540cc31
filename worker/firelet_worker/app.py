"""The Celery app, its one task, and the life of a worker's processes."""

import logging
import os
import signal
import socket
import threading
import uuid
import warnings
from contextlib import suppress
from functools import cache
from typing import Any, NoReturn

from celery import signals
from celery.exceptions import SecurityWarning

from firelet import logs
from firelet.jobs.connection import Connection
from firelet.jobs.processes import follow_launcher
from firelet.jobs.queue import TASK, Reaper, make_celery
from firelet.jobs.runner import Runner
from firelet.settings import Settings
from firelet.warmup import warm_up

_log = logging.getLogger("firelet.worker")


def run(*, tethered: bool = False) -> None:
    settings = Settings()
    logs.configure(settings)
    if settings.redis_url is None:
        raise SystemExit("Set FIRELET_REDIS_URL to the Redis that the API uses.")
    url = settings.redis_url.get_secret_value()
    slots = max(settings.workers, 1)
    name = f"{socket.gethostname()}-{uuid.uuid4().hex[:8]}"
    if tethered:
        threading.Thread(target=follow_launcher, daemon=True).start()
    warm_up()  # Before the fork: Celery kills a pool process that takes over 4 s to start.

    @cache
    def runner() -> Runner:
        return Runner(Connection(url, patient=True), settings, name, slots)

    def work() -> None:
        def leave(*_: Any) -> NoReturn:
            runner().release()
            os._exit(0)

        before = signal.signal(signal.SIGTERM, leave)
        try:
            runner().drain()
        finally:
            signal.signal(signal.SIGTERM, before)

    def hand_back(**_: Any) -> None:
        # Celery would wait for the task, which goes on for as long as there is work.
        for pid in worker.pool.info.get("processes", []):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)

    def announce(**_: Any) -> None:
        Reaper(Connection(url), settings, worker=name).start()
        logs.event(_log, "The worker is ready.", worker=name, slots=slots)

    # Celery reports a task that was handed back on shutdown as an error, and warns of pickle, which is switched off.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    logging.getLogger("celery.worker.request").setLevel(logging.CRITICAL)
    logging.getLogger("kombu.transport.virtual").setLevel(logging.ERROR)
    app = make_celery(url, timeout=10)
    app.task(name=TASK)(work)
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_ready.connect(announce, weak=False)
    signals.worker_shutting_down.connect(hand_back, weak=False)
    worker = app.Worker(
        hostname=f"firelet@{name}",
        pool_cls="prefork",
        concurrency=slots + 1,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    raise SystemExit(worker.exitcode)
