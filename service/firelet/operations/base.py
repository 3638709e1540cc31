"""What an operation is. Its routes, job, OGC process, command and schema all follow from one `Operation`."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Generic, TypeAlias, TypeVar, cast

from firelet.calibrations.documents import Calibration
from firelet.common.compiler import announcing
from firelet.common.payloads import MAX_JSON_BYTES, Json, Payload, Table
from firelet.common.work import Work
from firelet.errors import InvalidRequestError, UnreadableError
from firelet.formats.containers import gunzip
from firelet.intake.fingerprints import fingerprint
from firelet.intake.lookup import findings_format
from firelet.intake.misdirected import intended_operations
from firelet.intake.validation import read_json, validate, validate_large
from firelet.landscape.found import Findings
from firelet.schemas.fields import LookingUp, Request, Result
from firelet.settings import local_settings
from firelet.version import ENGINE

RequestT = TypeVar("RequestT", bound=Request)
ResultT = TypeVar("ResultT", bound=Result)

# This option carries a stored calibration's whole document, so that cache keys and jobs depend on its content.
KEPT = "kept calibration"
# This one carries what was looked up, for the same reason.
FOUND = "looked up"
INTERNAL = (KEPT, FOUND)
_LARGE = 2**17  # bytes


class Group(StrEnum):
    """What the user of an operation starts from."""

    REPORT = "From a fire report"
    FILES = "From files"
    RATES = "From β and γ"


def _as_json(request: Request, result: Result) -> Payload:
    return Payload(result.model_dump_json().encode())


def _from_json(request: Request, payload: Payload, form: str) -> Json:
    return dict(json.loads(payload.body))


@dataclass(frozen=True, kw_only=True)
class Operation(Generic[RequestT, ResultT]):
    """Call it with the request's fields to compute in this process."""

    name: str
    title: str
    group: Group
    needs: str  # It completes the sentence "It needs …".
    neighbour: str  # a sentence that says when another operation is the better one
    description: str
    request: type[RequestT]
    result: type[ResultT]
    plan: Callable[[RequestT], Work[ResultT]]
    table: Table | None  # None if `convert` writes the CSV itself
    # The chart's `module.function` in `render.charts`. It is a name, so that matplotlib loads only to draw a chart.
    chart: str
    example: Mapping[str, Any]
    # An operation that takes a file has this function, which builds the request from a raw body and query options.
    read_file: Callable[[bytes, Sequence[tuple[str, str]]], RequestT] | None = None
    max_bytes: int = MAX_JSON_BYTES
    forms: Sequence[str] = ()  # the GIS and spreadsheet formats that it can also reply in
    file_types: Sequence[str] = ()  # the media types of those formats, and of any other reply to a raw file
    look_up: Callable[[RequestT], Findings] | None = None  # asks the operator's sources, if the request has `lookup`
    encode: Callable[[RequestT, ResultT], Payload] = _as_json
    fingerprint: Callable[[RequestT], bytes] = fingerprint
    # This turns the output of `encode` into the JSON that tables and charts read, or straight into the wanted format.
    convert: Callable[[RequestT, Payload, str], Payload | Json] = _from_json
    # The catalogue fills in every operation's request, so that a body that was sent here by mistake is pointed on.
    requests: Mapping[str, type[Request]] = field(default_factory=dict)

    def __call__(self, **fields: Any) -> ResultT:
        with announcing():
            return self.run(self._validated(fields))

    def _redirect(self, error: InvalidRequestError, fields: object) -> None:
        """Raise the error with a pointer to another operation, if the fields are those of one."""
        if names := intended_operations(fields, self.request, self.requests):
            advice = f"These are the fields of {' or '.join(names)}, not of {self.name}. Send them there."
            raise InvalidRequestError(f"{advice} {error.detail}", code=error.code, errors=error.errors) from None

    def _validated(self, fields: object, is_large: bool = False) -> RequestT:
        try:
            return (validate_large if is_large else validate)(self.request, fields)
        except InvalidRequestError as error:
            self._redirect(error, fields)
            raise

    def run(self, request: RequestT) -> ResultT:
        work = self.plan(request)
        work.check_job(local_settings())
        return work.run()

    def parse(self, body: bytes, options: Sequence[tuple[str, str]] = ()) -> RequestT:
        query_options = [(name, value) for name, value in options if name not in INTERNAL]
        if self.read_file:
            try:
                request = self.read_file(body, query_options)
            except InvalidRequestError as error:
                with suppress(UnreadableError):
                    self._redirect(error, read_json(body) if len(body) <= MAX_JSON_BYTES else None)
                raise
        else:
            body = gunzip(body, self.max_bytes)
            request = self._validated(read_json(body), is_large=len(body) > _LARGE)
        for name, document in options:
            if name == KEPT and document:
                request = request.model_copy(
                    update={"calibration": validate(Calibration, read_json(document.encode()))}
                )
        if findings := dict(options).get(FOUND):
            cast(LookingUp, request)._findings = findings_format().validate_json(findings)
        return request

    def key(self, request: RequestT, engine: str = ENGINE) -> str:
        """Return the cache key, which ignores the request's layout, its order of fields and any stated defaults."""
        digest = hashlib.sha256(f"{engine} {self.name} ".encode())
        digest.update(self.fingerprint(request))
        # An idempotency key is checked without the engine. A repeated submission is the same, whatever the sources say.
        if engine and isinstance(request, LookingUp) and request._findings:
            digest.update(findings_format().dump_json(request._findings))
        return digest.hexdigest()


AnyOperation: TypeAlias = Operation[Any, Any]
