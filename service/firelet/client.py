"""A client for a Firelet service. Refusals are raised as the exceptions of `firelet.errors`.

with Client("http://127.0.0.1:8000") as client:
    result = client.escape(initial={"active": 10}, schedule=[{"beta": 1}], thresholds=[50])
    job = client.submit("simulate", **fields)
    result = client.wait(job)
"""

import json
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeAlias, TypeVar, overload
from urllib.parse import quote

import httpx
from pydantic_core import to_json

from firelet.calibrations.documents import Calibration
from firelet.calling import showable
from firelet.common.names import named_operation
from firelet.common.payloads import Payload
from firelet.errors import BusyError, FireletError, UnavailableError, from_problem
from firelet.formats.encodings import as_string
from firelet.generated.client_calls import RESULTS, Calls
from firelet.jobs.status import JobStatus, Submitted
from firelet.layers.states import LayerState
from firelet.schemas.boards import Board, BoardList, BoardSummary

__all__ = ["Client", "JobStatus"]

_Result = TypeVar("_Result")
_OnProgress: TypeAlias = Callable[[JobStatus], None]
_LONGEST_OUTAGE = 60.0


def _inline_file(holder: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return a copy in which the field `name` holds the file's content as a string, if it held a path or bytes."""
    if not isinstance(file := holder.get(name), Path | bytes):
        return dict(holder)
    return {**holder, name: as_string(file.read_bytes() if isinstance(file, Path) else file, holder.get("encoding"))}


def _inline_forecast(holder: Any) -> Any:
    if isinstance(holder, Mapping) and isinstance(holder.get("weather"), Mapping):
        return {**holder, "weather": _inline_file(holder["weather"], "file")}
    return holder


def _json(fields: dict[str, Any]) -> bytes:
    """Encode a request. Like the library's functions, accept any sequence as a list, and a path or bytes as a file."""
    fields = _inline_forecast(_inline_file(fields, "records"))
    if "expected_starts" in fields:
        fields["expected_starts"] = _inline_forecast(fields["expected_starts"])
    for name in (name for name in ("fires", "zones") if isinstance(fields.get(name), Sequence)):
        fields[name] = list(map(_inline_forecast, fields[name]))
    return to_json(fields, fallback=lambda value: value.tolist() if hasattr(value, "tolist") else list(value))


def _payload(response: httpx.Response) -> Payload:
    media_type = response.headers.get("content-type", "").partition(";")[0]
    return Payload(response.content, media_type, json.loads(response.headers.get("firelet-notes", "[]")))


def _operation_path(operation: str) -> str:
    named_operation(RESULTS, operation)
    return f"v1/{operation}"


def _job_path(job: JobStatus | str) -> str:
    return "v1/jobs/" + quote(job if isinstance(job, str) else job.jobID, safe="")


def _calibration_path(name: str) -> str:
    return "v1/calibrations/" + quote(name, safe="")


def _board_path(name: str) -> str:
    return "v1/boards/" + quote(name, safe="")


def _layer_path(name: str) -> str:
    return "v1/layers/" + quote(name, safe="")


class Client(Calls):
    """A client with one method for each operation, which waits for the result. `timeout` is in seconds per request."""

    def __init__(self, url: str = "http://127.0.0.1:8000", *, api_key: str | None = None, timeout: float = 120) -> None:
        headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}
        self._http = httpx.Client(base_url=url, headers=headers, timeout=timeout)
        self._submitted: deque[tuple[str, bytes]] = deque(maxlen=20)  # A result needs its request to draw itself.

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Submitted jobs keep running."""
        self._http.close()

    def _call_typed(self, operation: str, fields: dict[str, Any]) -> Any:
        result = named_operation(RESULTS, operation).model_validate_json(self._call(operation, _json(fields)).body)
        return showable(result, operation, fields)

    def _submit_typed(self, operation: str, fields: dict[str, Any], key: str | None) -> JobStatus:
        job = self._submit(operation, body := _json(fields), key=key)
        self._submitted.append((job.jobID, body))
        return job

    def status(self, job: JobStatus | str) -> JobStatus:
        """Return a job's current status, given an earlier status or its id."""
        return JobStatus.model_validate_json(self._send("GET", _job_path(job)).content)

    @overload
    def result(self, job: Submitted[_Result]) -> _Result: ...
    @overload
    def result(self, job: JobStatus | str) -> Any: ...
    def result(self, job: JobStatus | str) -> Any:
        """Return the typed result of a finished job. A job that was submitted as a raw file returns a file's bytes."""
        operation = (self.status(job) if isinstance(job, str) else job).processID
        result = named_operation(RESULTS, operation)
        body = self._fetch(job).body
        if operation == "incidents" and not body.startswith(b'{"accuracy"'):
            return body
        request = dict(self._submitted).get(job if isinstance(job, str) else job.jobID)
        parsed = result.model_validate_json(body)
        return showable(parsed, operation, json.loads(request) if request else None)

    @overload
    def wait(
        self, job: Submitted[_Result], *, timeout: float | None = None, on_progress: _OnProgress | None = None
    ) -> _Result: ...
    @overload
    def wait(
        self, job: JobStatus | str, *, timeout: float | None = None, on_progress: _OnProgress | None = None
    ) -> Any: ...
    def wait(
        self,
        job: JobStatus | str,
        *,
        timeout: float | None = None,
        on_progress: _OnProgress | None = None,
    ) -> Any:
        """Poll with backoff, through outages of up to a minute, and return the result. May raise `TimeoutError`."""
        return self.result(self._await_end(job, timeout, on_progress))

    def dismiss(self, job: JobStatus | str) -> JobStatus:
        """Stop a job if it runs, and delete its request and result."""
        return JobStatus.model_validate_json(self._send("DELETE", _job_path(job)).content)

    def jobs(self, *, status: str | None = None, operation: str | None = None) -> Iterator[JobStatus]:
        """Yield the jobs that were submitted with this API key, newest first."""
        query = {
            name: value for name, value in {"status": status, "processID": operation, "limit": "200"}.items() if value
        }
        while query:
            page = self._send("GET", "v1/jobs", params=query).json()
            yield from map(JobStatus.model_validate, page["jobs"])
            query = next((dict(httpx.URL(link["href"]).params) for link in page["links"] if link["rel"] == "next"), {})

    def put_calibration(self, name: str, calibration: Calibration | Mapping[str, Any]) -> None:
        """Store a fitted calibration for this API key. Its name then works wherever a shipped calibration's does."""
        self._send("PUT", _calibration_path(name), content=to_json(calibration))

    def get_calibration(self, name: str) -> Calibration:
        """Return a shipped calibration, or one that was stored with this API key."""
        return Calibration.model_validate_json(self._send("GET", _calibration_path(name)).content)

    def delete_calibration(self, name: str) -> None:
        """Remove a calibration that was stored with this API key."""
        self._send("DELETE", _calibration_path(name))

    def put_board(
        self, name: str, request: Mapping[str, Any], *, note: str | None = None, etag: str | None = None
    ) -> Board:
        """Save a `deployment` request as a board.

        With the `etag` of the board that was read, this raises `PreconditionFailedError` if it has changed since.
        """
        body = to_json({"request": json.loads(_json(dict(request))), "note": note})
        headers = {} if etag is None else {"If-Match": etag}
        return Board.model_validate_json(self._send("PUT", _board_path(name), content=body, headers=headers).content)

    def get_board(self, name: str, *, revision: int | None = None) -> Board:
        """Return a board as it is now, or as it was at one of its latest revisions."""
        query = {} if revision is None else {"revision": revision}
        return Board.model_validate_json(self._send("GET", _board_path(name), params=query).content)

    def post_event(
        self, name: str, type: str, *, id: str | None = None, seen: int | None = None, **fields: Any
    ) -> Board:
        """Make an event on a board, as in `post_event("north", "send", unit="H1", fire="Ridge")`, and return the board.

        A lost reply is retried under the same `id`, which is the `event` of the change in the board's `changes`. With
        `seen`, this raises `ConflictError` if what the event changes has changed since that revision.
        """
        event = _inline_forecast({"type": type, "id": id or uuid.uuid4().hex, "seen": seen, **fields})
        if isinstance(event.get("fire"), Mapping):
            event["fire"] = _inline_forecast(event["fire"])
        return Board.model_validate_json(self._send_again(f"{_board_path(name)}/events", content=_json(event)).content)

    def undo(self, name: str, event: str) -> Board:
        """Put back all that the event of this id changed, or raise `ConflictError` if a later one changed the same."""
        return self.post_event(name, "undo", of=event)

    def list_boards(self) -> list[BoardSummary]:
        """Return the latest change of each board of this API key."""
        return BoardList.model_validate_json(self._send("GET", "v1/boards").content).boards

    def delete_board(self, name: str) -> None:
        """Remove a board, with its revisions."""
        self._send("DELETE", _board_path(name))

    def follow_layer(self, name: str, source: str, *, every: float = 300, **options: Any) -> LayerState:
        """Have the service follow a URL as a live layer. The `options` are those of `incidents`."""
        body = _json({"source": source, "every": every, "options": options})
        return LayerState.model_validate_json(self._send("PUT", _layer_path(name), content=body).content)

    def put_layer(self, name: str, records: Any, **options: Any) -> LayerState:
        """Score a file and store it as a live layer. The `records` and `options` are those of `incidents`."""
        body = _json({"records": records, **options})
        return LayerState.model_validate_json(self._send("PUT", _layer_path(name), content=body).content)

    def get_layer(self, name: str) -> LayerState:
        """Return a live layer's state."""
        return LayerState.model_validate_json(self._send("GET", _layer_path(name)).content)

    def delete_layer(self, name: str) -> None:
        """Remove a live layer."""
        self._send("DELETE", _layer_path(name))

    def _send(self, method: str, path: str, **arguments: Any) -> httpx.Response:
        try:
            response = self._http.request(method, path, **arguments)
        except httpx.TransportError as error:
            address = self._http.base_url.copy_with(username=None, password=None)
            raise UnavailableError(f"{address} cannot be reached: {error}", code="unreachable") from error
        if response.is_success:
            return response
        # A proxy answers 502 or 504 when the service behind it is down.
        status = 503 if response.status_code in (502, 504) else response.status_code
        problem = {"status": status, "detail": f"The server answers {response.status_code} {response.reason_phrase}."}
        if response.headers.get("content-type", "").startswith("application/problem+json"):
            problem = response.json()
        refusal = from_problem(problem)
        with suppress(KeyError, ValueError):
            refusal.retry_after = float(response.headers["retry-after"])
        raise refusal

    def _call(self, operation: str, body: bytes, query: Sequence[tuple[str, str]] = ()) -> Payload:
        return _payload(self._send("POST", _operation_path(operation), content=body, params=list(query)))

    def _submit(
        self, operation: str, body: bytes, query: Sequence[tuple[str, str]] = (), key: str | None = None
    ) -> JobStatus:
        arguments = {"content": body, "params": list(query), "headers": {"Idempotency-Key": key or uuid.uuid4().hex}}
        return JobStatus.model_validate_json(
            self._send_again(f"{_operation_path(operation)}/jobs", **arguments).content
        )

    def _send_again(self, path: str, **arguments: Any) -> httpx.Response:
        """POST what is safe to repeat, up to three times while the service cannot be reached."""
        for pause in (0.5, 2.0):
            with suppress(UnavailableError):
                return self._send("POST", path, **arguments)
            time.sleep(pause)
        return self._send("POST", path, **arguments)

    def _fetch(self, job: JobStatus | str, query: Sequence[tuple[str, str]] = ()) -> Payload:
        return _payload(self._send("GET", f"{_job_path(job)}/results", params=list(query)))

    def _await_end(self, job: JobStatus | str, timeout: float | None, on_progress: _OnProgress | None) -> JobStatus:
        began = last_reply = time.monotonic()
        pause = 0.02
        while True:
            try:
                status = self.status(job)
                last_reply = time.monotonic()
            except FireletError as error:
                if (
                    not isinstance(error, UnavailableError | BusyError)
                    or time.monotonic() - last_reply > _LONGEST_OUTAGE
                ):
                    raise
            else:
                if on_progress:
                    on_progress(status)
                if status.status not in ("accepted", "running"):
                    return status
            if timeout is not None and time.monotonic() + pause - began > timeout:
                raise TimeoutError(f"The job has not ended after {timeout:g} s. Wait for it again, or dismiss it.")
            time.sleep(pause)
            pause = min(1.5 * pause, 1.0)
