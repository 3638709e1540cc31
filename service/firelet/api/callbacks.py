"""Sends subscribers the progress and results of their jobs. Each callback is tried up to three times."""

import json
import logging

from firelet import logs
from firelet.api.ogc.outputs import select_outputs
from firelet.background import Repeated
from firelet.common import links
from firelet.common.payloads import Payload
from firelet.errors import FireletError, UnavailableError
from firelet.jobs.status import Job
from firelet.jobs.store import JobStore
from firelet.settings import Settings

_ADDRESSES = {"successful": "successUri", "failed": "failedUri", "running": "inProgressUri"}
_log = logging.getLogger(__name__)


class Callbacks:
    def __init__(self, jobs: JobStore, settings: Settings) -> None:
        self._jobs = jobs
        self._settings = settings
        self.thread = Repeated("callbacks", self._deliver_due, 0.3)
        self.thread.start()

    def _deliver_due(self) -> None:
        while not self.thread.is_stopping and (due := self._jobs.connection.act("callback")):
            job = Job.of(due["job"])
            try:
                self._deliver(job, due["state"])
            except UnavailableError:
                raise
            except (FireletError, *links.FAILURES) as error:
                cause = error.detail if isinstance(error, FireletError) else type(error).__name__
                logs.event(_log, "A callback failed.", logging.WARNING, job=job.id, cause=cause)

    def _content(self, job: Job, state: str) -> Payload:
        if state == "successful":
            return select_outputs(self._jobs.result(job), job.stored("view"))
        if state == "failed":
            return Payload(json.dumps(job.stored("problem")).encode())
        root = job.stored("subscriber").get("root", f"{self._settings.root_path}/v1")
        return Payload(job.status(root).model_dump_json().encode())

    def _deliver(self, job: Job, state: str) -> None:
        if address := job.stored("subscriber").get(_ADDRESSES.get(state, "")):
            url = links.permitted(address, self._settings, "/subscriber")
            payload = self._content(job, state)
            headers = {"Content-Type": payload.media_type, "X-Job-ID": job.id}
            with (
                links.client_for(self._settings) as client,
                client.stream("POST", url, content=payload.body, headers=headers) as response,
            ):
                if response.is_server_error:
                    response.raise_for_status()
                if not response.is_success:
                    logs.event(
                        _log, "A callback was refused.", logging.WARNING, job=job.id, status=response.status_code
                    )
        with self._jobs.connection.using() as redis:
            redis.zrem("firelet:callbacks", f"{job.id} {state}")
