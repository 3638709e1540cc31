"""What the routes share: reading a body, answering a waiting call, and submitting a job."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias, TypeVar, cast

from anyio import CapacityLimiter, to_thread
from fastapi import Request

from firelet import logs
from firelet.api.capacity import Capacity
from firelet.api.metrics import Metrics
from firelet.common import costs
from firelet.common.compiler import NotCompiled, cached_kernels_only
from firelet.common.control import watched
from firelet.common.lazy import lazy
from firelet.common.payloads import Payload
from firelet.common.text import quote
from firelet.common.work import Work
from firelet.errors import PreconditionFailedError, TooExpensiveError, TooLargeError, UnavailableError, UnreadableError
from firelet.formats.containers import unpacked_size
from firelet.intake.lookup import findings_format
from firelet.jobs.cache import RecentCache, SharedCache
from firelet.jobs.connection import Connection
from firelet.jobs.reaper import Reaper
from firelet.jobs.status import Job
from firelet.jobs.store import JobStore, Submission
from firelet.layers.stored import Layers
from firelet.operations.base import FOUND, KEPT, AnyOperation
from firelet.operations.forms import render
from firelet.settings import Settings
from firelet.store.calibrations import StoredCalibrations

_T = TypeVar("_T")
Options: TypeAlias = Sequence[tuple[str, str]]
_LIGHT_BYTES = (
    2**17
)  # A larger body may take a tenth of a second to parse or refuse, and holds up other calls that long.
_LONGEST_SILENCE = 30
# gzip is recognised by its first bytes, whatever this header says. Some clients wrongly put a charset in the header.
_CODINGS = ("", "identity", "gzip", "x-gzip", "utf-8")
_log = logging.getLogger(__name__)


def too_large(limit: int) -> TooLargeError:
    return TooLargeError(f"The body is over {limit:,} bytes, which is the limit here. Send less at a time.")


def check_existence(request: Request, exists: Callable[[], bool], what: str) -> None:
    """Hold a change to `If-Match: *` and `If-None-Match: *`, for a thing that has no tag of its own."""
    matching, not_matching = (request.headers.get(name, "").strip() == "*" for name in ("if-match", "if-none-match"))
    if (matching or not_matching) and (not_matching if (is_there := exists()) else matching):
        state = "exists already" if is_there else "does not exist"
        raise PreconditionFailedError(
            f"The {what} {state}, which the request's condition rules out. Nothing was changed."
        )


class _NotLookedUpError(Exception):
    """A request needs the operator's sources. They may be slow, so they are not asked on the threads that parse."""

    def __init__(self, request: Any) -> None:
        self.request = request


@dataclass
class _Pending:
    request: Any
    digest: str
    work: Work[Any]
    allowed: float  # seconds
    refusal: TooExpensiveError
    payload: Payload | None = None


class Service:
    def __init__(self, settings: Settings, redis_url: str | None) -> None:
        self.settings = settings
        self.connection = connection = Connection(redis_url, replicas=settings.redis_replicas) if redis_url else None
        self.has_failed = False
        self.metrics = Metrics(connection)
        self.capacity = Capacity(settings)
        self.compiled = asyncio.Event()
        self.partly_compiled = asyncio.Event()  # The kernels of `attack`, at least, are there.
        self.recent = RecentCache(settings)
        self._shared = SharedCache(connection, settings)
        self.reaper = Reaper(connection, redis_url) if connection and redis_url else None
        self._jobs = JobStore(connection, settings, self.reaper.wake) if connection and self.reaper else None

    @property
    def jobs(self) -> JobStore:
        if self._jobs is None:
            raise UnavailableError(
                "Jobs need Redis, and no embedded server exists for this platform. Set FIRELET_REDIS_URL.",
                code="jobs-unavailable",
                retry_after=3600,
            )
        return self._jobs

    @lazy
    def layers(self) -> Layers:
        return Layers(self.jobs.connection)

    @asynccontextmanager
    async def body(self, request: Request, limit: int) -> AsyncIterator[bytes]:
        """Yield the body, or refuse it as soon as it proves too large. It counts as in memory until the block ends."""
        if (coding := request.headers.get("content-encoding", "").strip().lower()) not in _CODINGS:
            raise UnreadableError(
                f"The Content-Encoding {quote(coding)} is not supported. Use gzip, or no encoding.",
                code="unsupported-file",
            )
        declared = request.headers.get("content-length", "")
        if declared.isdigit() and int(declared) > limit:
            raise too_large(limit)
        pieces = []
        size = 0
        more = True
        try:
            while more:
                try:
                    async with asyncio.timeout(_LONGEST_SILENCE):
                        message = await request.receive()
                except TimeoutError:
                    message = {"type": "http.disconnect"}
                if message["type"] == "http.disconnect":
                    raise UnreadableError(
                        f"The upload stalled for {_LONGEST_SILENCE} s or was cut short. Send it again."
                    )
                piece = message.get("body", b"")
                more = message.get("more_body", False)
                if size + len(piece) > limit:
                    raise too_large(limit)
                self.capacity.hold(len(piece))
                size += len(piece)
                pieces.append(piece)
            whole = b"".join(pieces)
            pieces.clear()
            yield whole
        finally:
            self.capacity.hold(-size)

    async def prepare(self, work: Callable[[], _T], size: int) -> _T:
        """Run work that parses `size` bytes and plans. Parsing a large file counts as heavy work."""
        await self.compiled.wait()
        return await self._parsing(work, size)

    async def _parsing(self, work: Callable[[], _T], size: int) -> _T:
        if size > _LIGHT_BYTES:
            return await self.capacity.heavy(work, size * costs.FILE_BYTE_READ)
        return await self.capacity.light(work)

    async def answer(
        self, operation: AnyOperation, body: bytes, options: list[tuple[str, str]], owner: str
    ) -> tuple[Payload, bool]:
        """Return the result of a waiting call, and whether it came from the cache.

        A stored calibration that the request names is appended to `options`, and so is whatever is looked up.
        """
        route = f"{operation.name} {options}"
        stated_options = len(options)
        payload = self.recent.get(route, body)
        hit = True
        if payload is None:
            with self.capacity.admit():
                solve = partial(self._once_compiled, lambda: self._solve(operation, body, options, owner))
                solved, hit = await self._looking_up(solve, operation, options)
            payload = solved
            if len(options) == stated_options:
                self.recent.put(route, body, payload)
        (self.metrics.cache_hits if hit else self.metrics.cache_misses).inc()
        return payload, hit

    async def _looking_up(
        self, attempt: Callable[[], Awaitable[_T]], operation: AnyOperation, options: list[tuple[str, str]]
    ) -> _T:
        """Make an attempt that parses a request, and make it again once what that leaves out is in `options`."""
        try:
            return await attempt()
        except _NotLookedUpError as error:
            request, look_up = error.request, cast(Callable[[Any], Any], operation.look_up)
        findings = await to_thread.run_sync(
            lambda: findings_format().dump_json(look_up(request)), limiter=self._lookups
        )
        options.append((FOUND, findings.decode()))
        return await attempt()

    @lazy
    def _lookups(self) -> CapacityLimiter:
        """Each call that is admitted may wait for a source, without taking a thread from the other routes."""
        return CapacityLimiter(self.settings.max_waiting + self.settings.max_computations)

    async def _once_compiled(self, attempt: Callable[[], Awaitable[_T]]) -> _T:
        """During the first start, a call is tried with the kernels that are there, and waits only if it lacks one."""
        if not self.compiled.is_set():
            await self.partly_compiled.wait()
            with suppress(NotCompiled), cached_kernels_only():
                return await attempt()
            await self.compiled.wait()
        return await attempt()

    async def _solve(
        self, operation: AnyOperation, body: bytes, options: list[tuple[str, str]], owner: str
    ) -> tuple[Payload, bool]:
        outcome = await self._parsing(lambda: self._begin(operation, body, options, owner), unpacked_size(body))
        if isinstance(outcome, Payload):
            return outcome, True
        seconds = min(outcome.work.seconds, outcome.allowed)
        if (payload := outcome.payload) is None:
            payload = await self.capacity.heavy(lambda: self._compute(operation, outcome), seconds)
        if self._shared.is_on:
            await self.capacity.storing(partial(self._shared.put, outcome.digest, payload))
        return payload, False

    def parse(self, operation: AnyOperation, body: bytes, options: list[tuple[str, str]], owner: str) -> Any:
        """Parse the request. If it names one of the owner's stored calibrations, append that document to `options`."""
        request = operation.parse(body, options)
        is_read = KEPT in dict(options)
        if (
            self.connection
            and not is_read
            and (kept := StoredCalibrations(self.connection, owner).options_for(request))
        ):
            options += kept
            request = operation.parse(body, options)
        if operation.look_up and request.lookup and FOUND not in dict(options):
            raise _NotLookedUpError(request)
        return request

    def _begin(
        self, operation: AnyOperation, body: bytes, options: list[tuple[str, str]], owner: str
    ) -> Payload | _Pending:
        """Return the result if it is in the cache, and otherwise the work, which is done already if it is brief."""
        request = self.parse(operation, body, options, owner)
        digest = operation.key(request)
        if payload := self._shared.get(digest):
            return payload
        work = operation.plan(request)
        pending = _Pending(request, digest, work, *work.waiting_limit(self.settings, operation.name))
        if work.seconds < costs.BRIEF_CALL:
            pending.payload = self._compute(operation, pending)
        return pending

    def _compute(self, operation: AnyOperation, pending: _Pending) -> Payload:
        deadline = time.monotonic() + pending.allowed

        def watch(_: float | None) -> None:
            if time.monotonic() > deadline:
                raise pending.refusal

        with watched(watch, deadline):
            return operation.encode(pending.request, pending.work.run())

    async def submit(self, submission: Submission, owner: str) -> Job:
        jobs, options = self.jobs, list(submission.options)

        def store() -> Job:
            request = self.parse(submission.operation, submission.body, options, owner)
            return jobs.submit(replace(submission, options=options), request, owner)

        with self.capacity.admit():
            attempt = partial(self.prepare, store, unpacked_size(submission.body))
            job = await self._looking_up(attempt, submission.operation, options)
        logs.event(_log, "Job accepted", job=job.id, operation=job.operation)
        return job

    async def convert(
        self, operation: AnyOperation, body: bytes, options: Options, payload: Payload, form: str
    ) -> Payload:
        """Convert a result to a chart, a table or a GIS format."""
        with self.capacity.admit():
            await self.compiled.wait()
            return await self.capacity.heavy(
                lambda: render(operation, operation.parse(body, options), payload, form),
                costs.RENDERING + unpacked_size(body) * costs.RENDERED_BYTE,
            )
