"""Jobs as a worker sees them: claim a step, hold its lease, do it, and store what came of it exactly once."""

import io
import json
import logging
import os
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet import logs
from firelet.common.control import watched
from firelet.common.work import Part, Work
from firelet.errors import FireletError, JobFailedError, UnavailableError
from firelet.jobs import cache
from firelet.jobs.connection import Connection, pack, unpack
from firelet.operations.catalog import find
from firelet.settings import Settings
from firelet.version import ENGINE

_RENEWAL_INTERVAL = 0.4
_GRACE = 1.0
_BETWEEN_SAVES = 1.0
_LINGER, _POLL = 2.0, 0.01  # seconds for which a process waits for a work's next round, and between its asks
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Claim:
    work: str
    step: int
    token: str
    operation: str
    options: str
    engine: str
    chunks: int
    request_id: str
    attempt: int


class _LeaseLostError(Exception):
    """The step is no longer this process's: its job was dismissed, or its lease went to another."""


def _dump(part: Part) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **part)
    return pack(buffer.getvalue())


def _load(blob: bytes) -> Part:
    with np.load(io.BytesIO(unpack(blob)), allow_pickle=False) as arrays:
        return dict(arrays)


class _ProgressKeeper:
    """Saves a step's progress, using at most about a tenth of the step's time. A failed save is simply skipped."""

    def __init__(self, connection: Connection, claim: _Claim) -> None:
        self._connection = connection
        self._claim = claim
        self._due = time.monotonic() + _BETWEEN_SAVES
        self._has_saved = False

    def load(self) -> Part | None:
        with self._connection.using() as client:
            blob = client.hget(f"firelet:parts:{self._claim.work}", f"saved:{self._claim.step}")
        if blob:
            logs.event(_log, "A job step goes on from where it was saved.", job=self._claim.work)
        return _load(blob) if blob else None

    def save(self, state: Part) -> None:
        if (began := time.monotonic()) >= self._due:
            claim = self._claim
            with suppress(UnavailableError):
                self._connection.act("save", _dump(state), work=claim.work, step=claim.step, token=claim.token)
                if not self._has_saved:
                    self._has_saved = True
                    logs.event(_log, "A job step has begun to save its progress.", job=claim.work)
            self._due = time.monotonic() + max(_BETWEEN_SAVES, 10 * (time.monotonic() - began))


class Runner:
    """Runs jobs in one pool process. `worker` names the pool, which runs up to `slots` steps of large jobs at once."""

    def __init__(self, connection: Connection, settings: Settings, worker: str, slots: int) -> None:
        self._connection = connection
        self._settings = settings
        self._slots = slots
        self._common: dict[str, Any] = {
            "worker": worker,
            "process": os.getpid(),
            "lease": round(settings.job_lease * 1000),
        }
        self._claim: _Claim | None = None
        self._planned: tuple[str, Any, Work[Any], list[Part]] | None = None  # with the parts that have been read
        self._next_round_by = 0.0
        self._lost = threading.Event()
        self._progress: float | None = None
        self._began = 0.0

    def _step(self) -> bool:
        if claimed := self._connection.act("claim", token=uuid.uuid4().hex, slots=self._slots, **self._common):
            self._run(_Claim(**claimed))
        return bool(claimed)

    def drain(self, other: Callable[[], bool]) -> None:
        """Run job steps, alternating with the steps of `other` work, until neither has a step ready."""
        with suppress(UnavailableError):
            while (has_worked := self._step() | other()) or time.monotonic() < self._next_round_by:
                if not has_worked:  # To be woken for the next round could take a second.
                    time.sleep(_POLL)
        self._planned = None

    def release(self) -> None:
        """Hand back the current step, on shutdown, without counting the try."""
        if self._claim:
            with suppress(UnavailableError):
                self._act(self._claim, "release")

    def _act(self, claim: _Claim, action: str, blob: bytes = b"", **arguments: object) -> bool:
        identity = {"work": claim.work, "step": claim.step, "token": claim.token}
        return bool(self._connection.act(action, blob, **identity, **self._common, **arguments))

    def _run(self, claim: _Claim) -> None:
        logs.request_id.set(claim.request_id)
        self._claim = claim
        self._progress = None
        self._began = time.monotonic()
        self._lost.clear()
        computed = threading.Event()
        holder = threading.Thread(target=self._renew_lease, args=(claim, computed), name="lease", daemon=True)
        holder.start()
        try:
            outcome = self._attempt(claim)
            stored = self._store(claim, *outcome)
        finally:
            computed.set()
            holder.join()
        self._claim = None
        fields: dict[str, Any] = {
            "job": claim.work,
            "operation": claim.operation,
            "step": claim.step,
            "attempt": claim.attempt,
        }
        seconds = round(time.monotonic() - self._began, 3)
        logs.event(_log, "Job step", outcome=outcome[0] if stored else "dropped", seconds=seconds, **fields)

    def _renew_lease(self, claim: _Claim, computed: threading.Event) -> None:
        while not computed.wait(min(_RENEWAL_INTERVAL, self._settings.job_lease / 5)):
            try:
                if not self._act(claim, "renew", within=self._progress if claim.step == claim.chunks else None):
                    self._lost.set()
                    if not computed.wait(_GRACE):  # A solver cannot be interrupted, so the pool must replace us.
                        os._exit(0)
            except UnavailableError:
                pass  # The connection has logged its cause.
            except Exception:
                _log.exception("A lease could not be renewed.")

    def _watch(self, progress: float | None) -> None:
        if self._lost.is_set():
            raise _LeaseLostError
        if time.monotonic() - self._began > 3 * self._settings.job_budget:
            raise JobFailedError(
                "The job ran for three times the job budget, and was stopped. Make the request smaller."
            )
        if progress is not None:
            self._progress = float(progress)

    def _attempt(self, claim: _Claim) -> tuple[str, bytes, dict[str, Any]]:
        """Run the step, and return the action that stores its outcome, with that action's blob and arguments."""
        try:
            with watched(self._watch, keeper=_ProgressKeeper(self._connection, claim)):
                return self._compute(claim)
        except (_LeaseLostError, UnavailableError):
            return "release", b"", {}
        except FireletError as error:
            problem = error.problem()
        except Exception:
            _log.exception("A job step raised an unexpected error.")
            problem = JobFailedError(
                f"An internal error stopped the job. Search the workers' logs for {claim.request_id}."
            ).problem()
        return "fail", b"", {"problem": json.dumps(problem)}

    def _compute(self, claim: _Claim) -> tuple[str, bytes, dict[str, Any]]:
        operation = find(claim.operation, with_echo=True)
        if self._planned is None or self._planned[0] != claim.work:
            self._planned = None
            with self._connection.using() as client:
                body = client.get(f"firelet:request:{claim.work}")
            if body is None:
                raise _LeaseLostError
            request = operation.parse(unpack(body), json.loads(claim.options))
            self._planned = (claim.work, request, operation.plan(request), [])
        _, request, work, parts = self._planned
        gates = work.gates
        if (claim.engine, claim.chunks) != (ENGINE, gates[-1]):
            digest = operation.key(request)
            return "replan", b"", {"engine": ENGINE, "chunks": gates[-1], "gates": gates, "digest": digest}
        needed = work.needed_by(claim.step)
        with self._connection.using() as client:
            blobs = [client.hget(f"firelet:parts:{claim.work}", index) for index in range(len(parts), needed)]
        if None in blobs:
            raise _LeaseLostError
        parts += map(_load, blobs)
        if claim.step < gates[-1]:
            part = work.part(claim.step, parts[:needed])
            self._next_round_by = time.monotonic() + _LINGER * (bool(work.rounds) and claim.step < gates[-2])
            return "part", _dump(part), {}
        self._planned = None
        payload = operation.encode(request, work.finish(parts))
        return "succeed", pack(payload.body), {**cache.described(payload), **cache.limits(self._settings)}

    def _store(self, claim: _Claim, action: str, blob: bytes, arguments: dict[str, Any]) -> bool:
        """Store the outcome, retrying through an outage. A repeat is harmless, since the first write ends the lease."""
        while True:
            with suppress(UnavailableError):
                return self._act(claim, action, blob, **arguments)
            if self._lost.wait(_RENEWAL_INTERVAL):
                return False
