"""A worker's main process: Celery's consumer and pool, and a reaper."""

import logging
import os
import re
import signal
import socket
import threading
import uuid
import warnings
from contextlib import suppress
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning
from celery.worker import consumer, state

from firelet import logs
from firelet.errors import FireletError
from firelet.jobs.broker import make_celery
from firelet.jobs.connection import Connection
from firelet.jobs.processes import follow_launcher
from firelet.jobs.reaper import Pool, Reaper
from firelet.settings import Settings
from firelet.warmup import warm_up
from firelet_worker import tasks

_log = logging.getLogger("firelet.worker")


class _Consumer(consumer.Consumer):  # type: ignore[misc]
    def ensure_connected(self, link: Any) -> Any:
        """Retry sooner than Celery, which waits up to half a minute. The reaper logs why Redis is unavailable."""
        return link.ensure_connection(
            interval_start=0.2, interval_step=0.2, interval_max=1, max_retries=None, callback=state.maybe_shutdown
        )


def _is_news(record: logging.LogRecord) -> bool:
    """A process ends itself, with the code 0, when its job is dismissed or its step is taken over. That is no error."""
    return not re.search(r"exited prematurely: exitcode 0\b", record.getMessage() + str(record.exc_info))


def run(*, tethered: bool = False) -> None:
    settings = Settings()
    logs.configure(settings)
    if settings.redis_url is None:
        raise SystemExit("Set FIRELET_REDIS_URL to the Redis that the API uses.")
    url = settings.redis_url.get_secret_value()
    try:
        connection = Connection(url)
    except FireletError as error:
        raise SystemExit(error.detail) from None
    slots = max(settings.workers, 1)
    name = os.environ[tasks.NAME] = f"{socket.gethostname()}-{uuid.uuid4().hex[:8]}".replace(" ", "-")
    if tethered:
        threading.Thread(target=follow_launcher, daemon=True).start()
    warm_up()

    def processes() -> list[int]:
        return list(worker.pool.info.get("processes", []))

    def hand_back(**_: Any) -> None:
        # Celery would wait for the task, which goes on for as long as there is work, and then report it as lost.
        logging.getLogger("celery.worker.request").setLevel(logging.CRITICAL)
        for pid in processes():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)

    def announce(**_: Any) -> None:
        logs.event(_log, "The worker is ready.", worker=name, slots=slots)

    warnings.filterwarnings("ignore", category=SecurityWarning)  # It concerns pickle, which is switched off.
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)
    logging.getLogger("kombu.transport.virtual").setLevel(logging.ERROR)  # It warns of each wake-up left at a stop.
    logging.getLogger("celery.worker.request").addFilter(_is_news)
    app = make_celery(url, timeout=10)
    app.conf.imports = [tasks.__name__]
    reaper = Reaper(connection, url, Pool(name, processes))
    signals.worker_ready.connect(announce, weak=False)
    signals.worker_shutting_down.connect(hand_back, weak=False)

    class Reaping(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.components:Pool",)

        def start(self, _: Any) -> None:
            reaper.start()

        def stop(self, _: Any) -> None:
            """Celery stops this step before it clears the pool, which the reaper reads at every turn."""
            reaper.stop()

        terminate = stop

    app.steps["worker"].add(Reaping)
    worker = app.Worker(
        hostname=f"firelet@{name}",
        pool_cls="prefork",
        consumer_cls=_Consumer,
        concurrency=slots + 1,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    raise SystemExit(worker.exitcode)
