"""OGC API – Processes, Part 1: Core, 1.0 (OGC 18-062r2), over the same operations and jobs."""

import base64
import json
from collections.abc import Callable
from functools import cache, partial
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Path, Query, Request, Response
from pydantic import ConfigDict, Field

from firelet.api import formats, outbound, problems, schemas
from firelet.api.formats import ALL_FORMS, FILE_TYPES
from firelet.api.jobs import created, idempotency_key
from firelet.api.ogc import common
from firelet.api.ogc.common import RELATION, link
from firelet.api.ogc.outputs import select_outputs
from firelet.api.operations import IDEMPOTENCY
from firelet.api.service import Service, too_large
from firelet.contract import fields
from firelet.contract.base import AnyOperation
from firelet.contract.uploads import as_string
from firelet.contract.validation import invalid, pointer, read_json, validate
from firelet.errors import InvalidRequestError
from firelet.jobs.status import JobStatus
from firelet.jobs.store import Submission
from firelet.operations.catalog import OPERATIONS, find
from firelet.records.containers import gunzip
from firelet.render.forms import forms_of
from firelet.settings import Settings
from firelet.version import VERSION

_TAG = "OGC API – Processes"
_QUALIFIERS = {"value", "mediaType", "encoding", "schema"}
ProcessId = Annotated[str, Path(alias="processID", description="An operation's name.", examples=["escape"])]


class Format(fields.Request):
    model_config = ConfigDict(extra="ignore")
    mediaType: Literal["application/json"] = "application/json"
    """For a table or a chart of the whole result, use `?f=`."""


class Output(fields.Request):
    format: Format | None = None
    """The form of this output."""
    transmissionMode: Literal["value"] = "value"
    """Outputs come by value, never by reference."""


class Subscriber(fields.Request):
    successUri: str | None = None
    """Gets the result."""
    inProgressUri: str | None = None
    """Gets the status once the job runs."""
    failedUri: str | None = None
    """Gets the problem if the job fails."""


class Execute(fields.Request):
    inputs: dict[str, Any] = Field(default_factory=dict)
    """The fields of the operation's request. Each may also come as `{"value": …}` or `{"href": …}`."""
    outputs: dict[str, Output] | None = None
    """The fields of the result that are wanted. By default, all."""
    response: Literal["raw", "document"] | None = None
    """Whether the chosen `outputs` come bare, or together in one JSON document."""
    subscriber: Subscriber | None = None
    """Addresses that are told of the job's progress. It makes the execution a job."""


def _summary(operation: AnyOperation, base: str) -> dict[str, Any]:
    address = f"{base}/v1/processes/{operation.name}"
    return {
        "id": operation.name,
        "version": VERSION,
        "title": operation.title,
        "description": operation.description,
        "jobControlOptions": ["sync-execute", "async-execute", "dismiss"],
        "outputTransmission": ["value"],
        "links": [
            link(address, "self", "The description"),
            link(f"{address}/execution", f"{RELATION}execute", "Execute"),
        ],
    }


@cache
def _parameters(operation: str, inputs: bool) -> dict[str, Any]:
    model = find(operation).request if inputs else find(operation).result
    schema = model.model_json_schema(mode="validation" if inputs else "serialization")
    return {
        name: {
            "title": name.replace("_", " ").capitalize(),
            "description": field.get("description", ""),
            **({"minOccurs": int(name in schema.get("required", ())), "maxOccurs": 1} if inputs else {}),
            "schema": schemas.as_3_0(field, schema.get("$defs", {})),
        }
        for name, field in schema["properties"].items()
    }


def _unwrap(value: Any, fetch: Callable[[str], bytes], read: Callable[[bytes], Any]) -> Any:
    if isinstance(value, dict) and "value" in value and value.keys() <= _QUALIFIERS:
        if value.get("encoding") != "base64":
            return value["value"]
        try:
            body = base64.b64decode(str(value["value"]))
        except ValueError:
            raise invalid("/inputs", "has a value that is said to be base64, and is not. Correct it.") from None
        return read(body)
    if isinstance(value, dict) and isinstance(value.get("href"), str):
        return read(fetch(value["href"]))
    return value


def _input(name: str, value: Any, operation: AnyOperation, settings: Settings) -> Any:
    def fetch(address: str) -> bytes:
        return outbound.fetch(address, settings, operation.max_bytes, pointer("inputs", name))

    if name == "records":
        return _unwrap(value, fetch, as_string)
    return (
        [_unwrap(item, fetch, read_json) for item in value]
        if isinstance(value, list)
        else _unwrap(value, fetch, read_json)
    )


def _submission(operation: AnyOperation, body: bytes, settings: Settings, key: str | None) -> Submission:
    execute = validate(Execute, read_json(gunzip(body, operation.max_bytes)))
    for name in execute.outputs or ():
        if name not in operation.result.model_fields:
            raise invalid(
                pointer("outputs", name), f"is not an output. Use {', '.join(operation.result.model_fields)}."
            )
    subscriber = execute.subscriber.model_dump(exclude_none=True) if execute.subscriber else {}
    for name, address in subscriber.items():
        outbound.permitted(address, settings, pointer("subscriber", name))
    inputs = {name: _input(name, value, operation, settings) for name, value in execute.inputs.items()}
    if operation.read_file and "records" not in inputs:
        raise invalid("/inputs/records", "is missing. Add it.")
    if len(plain := json.dumps(inputs, separators=(",", ":")).encode()) > 2 * operation.max_bytes:
        raise too_large(operation.max_bytes)
    view = {"outputs": list(execute.outputs), "raw": execute.response != "document"} if execute.outputs else {}
    return Submission(operation, plain, (), key, view, subscriber)


def _add_descriptions(app: FastAPI) -> None:
    document = partial(common.document, app, _TAG)

    @document("/v1/processes", "list_processes", "List processes", 400)
    async def list_processes(
        request: Request,
        limit: Annotated[int, Query(ge=1, description="Processes per page.")] = 100,
        offset: Annotated[int, Query(ge=0, description="From the link `next`.")] = 0,
    ) -> dict[str, Any]:
        base = request.scope["base"]
        links = [link(f"{base}/v1/processes", "self", "This list")]
        if offset + limit < len(OPERATIONS):
            links.append(link(f"{base}/v1/processes?limit={limit}&offset={offset + limit}", "next", "More"))
        return {
            "processes": [_summary(one, base) for one in list(OPERATIONS.values())[offset : offset + limit]],
            "links": links,
        }

    @document("/v1/processes/{processID}", "describe_process", "Describe a process", 404)
    def describe_process(request: Request, name: ProcessId) -> dict[str, Any]:
        operation = find(name)
        return _summary(operation, request.scope["base"]) | {
            "inputs": _parameters(name, True),
            "outputs": _parameters(name, False),
            "example": {"inputs": operation.example},
        }


def add_routes(app: FastAPI, service: Service) -> None:
    _add_descriptions(app)
    body = {"schema": {"$ref": "#/components/schemas/Execute"}, "example": {"inputs": OPERATIONS["escape"].example}}
    prefer = {
        "name": "Prefer",
        "in": "header",
        "description": "`respond-async` makes a job.",
        "schema": {"type": "string"},
    }

    @app.post(
        "/v1/processes/{processID}/execution",
        operation_id="execute_process",
        summary="Execute a process",
        tags=[_TAG],
        responses={
            200: {"description": "The result.", "content": formats.other_content(*FILE_TYPES, "multipart/related")},
            201: {"model": JobStatus, "description": "The job is stored. `Location` is where to poll."},
            **problems.documented(400, 404, 409, 413, 422, 503),
        },
        openapi_extra={
            "requestBody": {"required": True, "content": {"application/json": body}},
            "parameters": [prefer, IDEMPOTENCY, formats.parameter(ALL_FORMS)],
        },
    )
    async def execute(request: Request, name: ProcessId) -> Response:
        operation = find(name)
        key = idempotency_key(request)
        form = formats.wanted(request, forms_of(operation))
        as_job = "respond-async" in ",".join(request.headers.getlist("prefer")).lower()
        async with service.body(request, operation.max_bytes) as raw:
            with service.capacity.admit():
                submission = await service.prepare(lambda: _submission(operation, raw, service.settings, key), len(raw))
            try:
                if as_job or submission.subscriber:
                    job = await service.submit(submission, request.scope["owner"])
                    response = created(request, job, 201, f"{request.scope['base']}/v1/jobs/{job.id}")
                    response.headers["Preference-Applied"] = "respond-async"
                    return response
                payload, hit = await service.answer(operation, submission.body, [], request.scope["owner"])
            except InvalidRequestError as error:
                for entry in error.errors:
                    entry["pointer"] = "/inputs" + entry["pointer"]
                raise
            view = submission.view
            if not view and "multipart/related" in request.headers.get("accept", ""):
                view = {"outputs": [], "raw": True}
            if form:
                payload = await service.convert(operation, submission.body, [], payload, form)
            elif view:
                payload = await service.capacity.light(lambda: select_outputs(payload, view))
        return formats.send(payload, **{"x-cache": "hit" if hit else "miss"})
