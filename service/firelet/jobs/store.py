"""Jobs as the API sees them: submit, look up, list, fetch and dismiss."""

import hashlib
import json
import logging
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from firelet import logs
from firelet.common import costs
from firelet.common.payloads import Payload
from firelet.common.text import quote
from firelet.errors import BusyError, ConflictError, NotFoundError, from_problem
from firelet.jobs.connection import Connection, pack, unpack
from firelet.jobs.status import Job
from firelet.operations.base import AnyOperation
from firelet.schemas.fields import Request
from firelet.settings import Settings
from firelet.version import ENGINE

_MOST_SCANNED = 20_000
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Submission:
    operation: AnyOperation
    body: bytes
    options: Sequence[tuple[str, str]] = ()
    idempotency_key: str | None = None
    view: Mapping[str, Any] = field(default_factory=dict)  # which outputs an OGC client wants, and in what form
    subscriber: Mapping[str, str] = field(default_factory=dict)


def _missing(job_id: str) -> NotFoundError:
    return NotFoundError(f"There is no job {quote(job_id)}. It may have expired.", code="no-such-job")


def _is_listed(job: Job, wanted: Callable[[Job], bool]) -> bool:
    """A job whose record is damaged is left out, so that it does not hide the others."""
    try:
        return wanted(job) and bool(job.status("").model_dump_json())
    except (ValueError, LookupError, TypeError):
        _log.exception("The record of the job %s cannot be read.", job.id)
        return False


class JobStore:
    """`wake(n)` asks for n idle worker processes to look for work."""

    def __init__(self, connection: Connection, settings: Settings, wake: Callable[[int], None]) -> None:
        self.connection = connection
        self._settings = settings
        self._wake = wake

    def submit(self, submission: Submission, request: Request, owner: str) -> Job:
        """Check a submission, which parses to `request`, and store it. The job is on disk before this returns."""
        operation = submission.operation
        work = operation.plan(request)
        work.check_job(self._settings)
        idempotency = submission.idempotency_key and f"{owner} {submission.idempotency_key}"
        reply = self.connection.act(
            "submit",
            pack(submission.body),
            id=str(uuid.uuid4()),
            operation=operation.name,
            options=json.dumps(submission.options),
            owner=owner,
            engine=ENGINE,
            digest=operation.key(request),
            fingerprint=operation.key(request, engine=""),
            chunks=work.gates[-1],
            gates=work.gates,
            finishing=work.finishing,
            lane="small" if work.seconds <= costs.SMALL_JOB else "large",
            request_id=logs.request_id.get(),
            idempotency=hashlib.sha256(idempotency.encode()).hexdigest() if idempotency else None,
            view=json.dumps(submission.view) if submission.view else None,
            subscriber=json.dumps(submission.subscriber) if submission.subscriber else None,
            retention=max(round(self._settings.job_retention * 1000), 1),
            max_queue=self._settings.max_queue,
        )
        if reply == "conflict":
            raise ConflictError("This Idempotency-Key was used for another request. Use a new key for each request.")
        if reply == "full":
            raise BusyError(
                f"{self._settings.max_queue:,} jobs are waiting or running, which is the limit. Try again later.",
                retry_after=5,
            )
        job = Job.of(reply)
        if job.state == "accepted":
            self._wake(min(max(work.chunks, 1), 16))
        return job

    def get(self, job_id: str, owner: str) -> Job:
        fields = self.connection.act("status", id=job_id)
        if not fields or fields["owner"] != owner:
            raise _missing(job_id)
        return Job.of(fields)

    def dismiss(self, job_id: str, owner: str) -> Job:
        if not (fields := self.connection.act("dismiss", id=job_id, owner=owner)):
            raise _missing(job_id)
        return Job.of(fields)

    def page(
        self, owner: str, wanted: Callable[[Job], bool], limit: int, before: int | None
    ) -> tuple[list[Job], int | None]:
        """Return a page of jobs, newest first, and where the next page starts if there may be one."""
        jobs: list[Job] = []
        for _ in range(_MOST_SCANNED // 200):
            batch = self.connection.act("page", owner=owner, before=f"({before}" if before else "+inf", count=200)
            if not batch:
                return jobs, None
            for fields in batch:
                if "id" in fields and _is_listed(job := Job.of(fields), wanted):
                    if len(jobs) == limit:
                        return jobs, before
                    jobs.append(job)
                before = int(fields["number"])
        return jobs, before

    def _blob(self, job: Job, kind: str) -> bytes:
        with self.connection.using() as client:
            blob = client.get(f"firelet:{kind}:{job.fields['work']}")
        if blob is None:
            raise _missing(job.id)
        return unpack(blob)

    def result(self, job: Job) -> Payload:
        if job.state == "failed" and (problem := job.stored("problem")):
            raise from_problem(problem)
        if job.state == "dismissed":
            raise NotFoundError("The job was dismissed, and has no result. Submit it again.", code="job-dismissed")
        if job.state in ("accepted", "running"):
            raise NotFoundError(
                f"The job is {job.state}. Poll its status until it is successful.",
                code="result-not-ready",
                retry_after=1,
            )
        with self.connection.using() as client:
            notes = client.hget(f"firelet:work:{job.fields['work']}", "notes")
        return Payload(self._blob(job, "result"), job.fields["media_type"], json.loads(notes or "[]"))

    def request(self, job: Job) -> tuple[bytes, list[tuple[str, str]]]:
        """The body and options that the job was submitted with."""
        with self.connection.using() as client:
            options = client.hget(f"firelet:work:{job.fields['work']}", "options")
        return self._blob(job, "request"), json.loads(options)
