"""What an operation is. Its routes, job, OGC process, command and schema all follow from one `Operation`."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from numpy.typing import NDArray

from firelet.contract.fields import Request, Result
from firelet.contract.validation import read_json, validate
from firelet.core import costs
from firelet.core.control import checkpoint
from firelet.errors import OverLimitError, TooExpensiveError
from firelet.fitting.documents import Calibration
from firelet.records.containers import gunzip
from firelet.settings import Settings, local_settings
from firelet.version import ENGINE

RequestT = TypeVar("RequestT", bound=Request)
ResultT = TypeVar("ResultT", bound=Result)
Part: TypeAlias = Mapping[str, NDArray[Any]]
Json: TypeAlias = dict[str, Any]
Rows: TypeAlias = Iterator[Json]
Table: TypeAlias = Callable[[Json], Rows]

MAX_JSON_BYTES = 2**20
MAX_FILE_BYTES = 50 * 2**20
WAIT_MEMORY = 220e6  # With the 275 MB of the process itself, this stays under 500 MB.
JOB_MEMORY = 1.5e9
MOST_CHUNKS = 2_000
_TRIED_UP_TO = 2.5  # wait budgets of estimate
_TRIED_FOR = 0.6  # wait budgets of running
# The option that carries a kept calibration in place of its name, so that a cache key and a job have its content.
KEPT = "kept calibration"


def no_chunk(index: int) -> Part:
    raise IndexError(index)


def _spoken(seconds: float) -> str:
    return f"{seconds:.2g} s" if seconds < 100 or seconds > 1e9 else f"{seconds:,.0f} s"


@dataclass(frozen=True)
class Work(Generic[ResultT]):
    """The work for one request: chunks that may run anywhere and in any order, then `finish` on their parts.

    Planning it is quick, and gives the same chunks on every machine. `remedy` says what would make it cheaper.
    """

    seconds: float
    memory: float
    remedy: str
    finish: Callable[[Sequence[Part]], ResultT]
    chunks: int = 0
    compute: Callable[[int], Part] = no_chunk

    def run(self) -> ResultT:
        parts = []
        for index in range(self.chunks):
            checkpoint(index / self.chunks)
            parts.append(self.compute(index))
        return self.finish(parts)

    def _excess(self, seconds: float, memory: float) -> str | None:
        if not self.seconds <= seconds:
            return f"This would take about {_spoken(self.seconds)}; the limit is {_spoken(seconds)}"
        if not self.memory <= memory:
            return f"This would need about {self.memory / 1e6:,.0f} MB; the limit is {memory / 1e6:,.0f} MB"
        return None

    def check_job(self, settings: Settings) -> None:
        if excess := self._excess(settings.job_budget, JOB_MEMORY):
            raise OverLimitError(f"{excess}. {self.remedy}")

    def waiting_limit(self, settings: Settings, name: str) -> tuple[float, TooExpensiveError]:
        """How long a waiting call may run, and its refusal after that. One a little over the budget gets a short
        try.
        """
        remedy = f"Submit it as a job: POST /v1/{name}/jobs."
        excess = self._excess(settings.wait_budget, WAIT_MEMORY)
        if excess is None:
            stopped = f"This ran past its estimate, and was stopped at the deadline of {settings.deadline:g} s."
            return settings.deadline, TooExpensiveError(f"{stopped} {remedy}")
        self.check_job(settings)
        refusal = TooExpensiveError(f"{excess} for a waiting call. {remedy}")
        if self._excess(_TRIED_UP_TO * settings.wait_budget, WAIT_MEMORY):
            raise refusal
        return min(_TRIED_FOR * settings.wait_budget, settings.deadline), refusal


def split(count: int, seconds: float) -> list[range]:
    """`count` items that take `seconds` in all, as chunks of about `costs.CHUNK`."""
    chunks = min(count, max(1, round(min(seconds / costs.CHUNK, MOST_CHUNKS))))
    return [range(count * i // chunks, count * (i + 1) // chunks) for i in range(chunks)]


@dataclass(frozen=True)
class Payload:
    """A result as it is sent and stored."""

    body: bytes
    media_type: str = "application/json"
    notes: Sequence[str] = ()  # on the whole of a file, for a form of result that has no place for them


def _as_json(request: Request, result: Result) -> Payload:
    return Payload(result.model_dump_json().encode())


def _from_json(request: Request, payload: Payload, form: str) -> Json:
    return dict(json.loads(payload.body))


@dataclass(frozen=True, kw_only=True)
class Operation(Generic[RequestT, ResultT]):
    """Call it with the request's fields to compute in this process."""

    name: str
    title: str
    description: str
    request: type[RequestT]
    result: type[ResultT]
    plan: Callable[[RequestT], Work[ResultT]]
    table: Table | None  # None if `convert` writes it
    # `module.function` in `render.charts`. It is named and not imported, so that matplotlib loads only when it draws.
    chart: str
    example: Mapping[str, Any]
    # Only for an operation that takes a file: the request for a raw body and the options of the query.
    read_file: Callable[[bytes, Sequence[tuple[str, str]]], RequestT] | None = None
    max_bytes: int = MAX_JSON_BYTES
    forms: Sequence[str] = ()  # the formats of layer that it can also reply in
    file_types: Sequence[str] = ()  # the media types of those, and of whatever else the reply to a raw file may be
    encode: Callable[[RequestT, ResultT], Payload] = _as_json
    # From what `encode` gave to what the table and the chart read, or straight to the form that is wanted.
    convert: Callable[[RequestT, Payload, str], Payload | Json] = _from_json

    def __call__(self, **fields: Any) -> ResultT:
        return self.run(validate(self.request, fields))

    def run(self, request: RequestT) -> ResultT:
        work = self.plan(request)
        work.check_job(local_settings())
        return work.run()

    def parse(self, body: bytes, options: Sequence[tuple[str, str]] = ()) -> RequestT:
        own = [(name, value) for name, value in options if name != KEPT]
        if self.read_file:
            request = self.read_file(body, own)
        else:
            request = validate(self.request, read_json(gunzip(body, self.max_bytes)))
        for name, document in options:
            if name == KEPT:
                request = request.model_copy(
                    update={"calibration": validate(Calibration, read_json(document.encode()))}
                )
        return request

    def key(self, request: RequestT, engine: str = ENGINE) -> str:
        """The same for requests that differ only in layout, order of fields or stated defaults."""
        digest = hashlib.sha256(f"{engine} {self.name} ".encode())
        digest.update(request.fingerprint())
        return digest.hexdigest()


AnyOperation: TypeAlias = Operation[Any, Any]
