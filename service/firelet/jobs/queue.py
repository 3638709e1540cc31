"""Celery's part: a message that wakes a worker, and nothing more. A lost message costs a second, never a job."""

import json
import logging
import threading
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qs, urlsplit

from celery import Celery

from firelet.errors import JobFailedError, UnavailableError
from firelet.jobs.connection import Connection
from firelet.settings import Settings

TASK = "firelet.work"
_QUEUE = "firelet:wake"
_CRASHED = JobFailedError(
    "The job's process died three times, perhaps for want of memory. "
    "Make the request smaller, or see the workers' logs."
)
_log = logging.getLogger(__name__)


def _broker(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={parse_qs(parts.query).get('db', ['0'])[0]}"
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in url:  # Celery's own default checks no certificate.
        return f"{url}{'&' if parts.query else '?'}ssl_cert_reqs=required"
    return url


def make_celery(url: str, *, timeout: float) -> Any:
    app = Celery("firelet", broker=_broker(url), set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=_QUEUE,
        task_ignore_result=True,
        # These four bound a send to `timeout` when Redis is down or frozen.
        task_publish_retry=False,
        broker_transport_options={"max_retries": 0, "socket_timeout": timeout, "socket_connect_timeout": timeout},
        broker_connection_timeout=timeout,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # With late acknowledgement, the worker crashes when Redis restarts. Leases do that job here.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
    )
    return app


class Reaper:
    """A thread that takes back expired leases and sends wake-ups. Every API process and every worker runs one."""

    def __init__(self, connection: Connection, settings: Settings, worker: str | None = None) -> None:
        self._connection = connection
        self._worker = worker
        self._lease = round(settings.job_lease * 1000)
        self._celery = make_celery(connection.url, timeout=1)
        self._wanted = 0
        self._stopping = False
        self._nudge = threading.Event()
        self._thread = threading.Thread(target=self._run, name="reaper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._nudge.set()
        self._thread.join(3)

    def wake(self, processes: int) -> None:
        self._wanted = min(self._wanted + processes, 16)
        self._nudge.set()

    def _run(self) -> None:
        while not self._stopping:
            self._nudge.clear()
            with suppress(UnavailableError):
                self._turn()
            self._nudge.wait(1)
        self._celery.close()

    def _turn(self) -> None:
        problem = json.dumps(_CRASHED.problem())
        unannounced = self._connection.act(
            "reap", lease=self._lease, worker=self._worker, queue=_QUEUE, problem=problem
        )
        wanted = self._wanted
        self._wanted = 0
        try:
            for _ in range(max(wanted, 2) if unannounced else 0):
                self._celery.send_task(TASK, ignore_result=True)
        except Exception as error:  # kombu lets through errors of several libraries; the next turn sends again
            _log.warning("A worker could not be woken: %s", type(error).__name__)
