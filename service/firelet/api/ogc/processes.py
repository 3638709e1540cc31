"""OGC API – Processes, Part 1: Core, 1.0 (OGC 18-062r2), over the same operations and jobs."""

from functools import cache, partial
from typing import Annotated, Any

from fastapi import FastAPI, Path, Query, Request, Response

from firelet.api import formats, problems, schemas, sections
from firelet.api.formats import ALL_FORMS, FILE_TYPES
from firelet.api.jobs import created, idempotency_key
from firelet.api.ogc import common
from firelet.api.ogc.common import RELATION, link
from firelet.api.ogc.executions import submission_of
from firelet.api.ogc.outputs import qualified, select_outputs
from firelet.api.operations import IDEMPOTENCY
from firelet.api.service import Service
from firelet.errors import InvalidRequestError
from firelet.jobs.status import JobStatus
from firelet.operations.base import AnyOperation
from firelet.operations.catalog import OPERATIONS, find
from firelet.operations.echo import ECHO
from firelet.operations.forms import forms_of
from firelet.version import VERSION

ProcessId = Annotated[str, Path(alias="processID", description="An operation's name.", examples=["escape"])]


def _summary(operation: AnyOperation, root: str) -> dict[str, Any]:
    address = f"{root}/processes/{operation.name}"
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


def _with_one_of(schema: Any) -> Any:
    """The standard wants `oneOf` for a mixed type. An input that may be null may as well be left out."""
    if isinstance(schema, list):
        return list(map(_with_one_of, schema))
    if not isinstance(schema, dict):
        return schema
    converted = {
        name: value if name in ("example", "default") else _with_one_of(value) for name, value in schema.items()
    }
    branches = [branch for branch in converted.get("anyOf", ()) if branch.get("enum") != [None]]
    if {"type": "number"} in branches:
        branches = [branch for branch in branches if branch.get("type") != "integer"]
    if branches and len({branch.get("type") for branch in branches}) == len(branches):
        del converted["anyOf"]
        converted = branches[0] | converted if len(branches) == 1 else converted | {"oneOf": branches}
    return converted


@cache
def _parameters(operation: str, *, inputs: bool) -> dict[str, Any]:
    model = find(operation, with_echo=True).request if inputs else find(operation, with_echo=True).result
    schema = model.model_json_schema(mode="validation" if inputs else "serialization")
    return {
        name: {
            "title": name.replace("_", " ").capitalize(),
            "description": field.get("description", ""),
            **({"minOccurs": int(name in schema.get("required", ())), "maxOccurs": 1} if inputs else {}),
            "schema": _with_one_of(schemas.as_3_0(field, schema.get("$defs", {}))),
        }
        for name, field in schema["properties"].items()
    }


def _add_descriptions(app: FastAPI) -> None:
    document = partial(common.document, app, sections.PROCESSES)

    @document("/v1/processes", "list_processes", "List processes", 400)
    async def list_processes(
        request: Request,
        limit: Annotated[int, Query(ge=1, description="The number of processes per page.")] = 100,
        offset: Annotated[
            int, Query(ge=0, description="The number of processes to skip. The link `next` sets it.")
        ] = 0,
    ) -> dict[str, Any]:
        root = request.scope["root"]
        listed = [*OPERATIONS.values(), *([ECHO] if request.scope["is_strict"] else [])]
        links = [link(f"{root}/processes", "self", "This list")]
        if offset + limit < len(listed):
            links.append(link(f"{root}/processes?limit={limit}&offset={offset + limit}", "next", "More"))
        return {
            "processes": [_summary(operation, root) for operation in listed[offset : offset + limit]],
            "links": links,
        }

    @document("/v1/processes/{processID}", "describe_process", "Describe a process", 404)
    def describe_process(request: Request, name: ProcessId) -> dict[str, Any]:
        operation = find(name, with_echo=request.scope["is_strict"])
        example = operation.example
        if request.scope["is_strict"]:
            example = {name: qualified(value) for name, value in example.items()}
        return _summary(operation, request.scope["root"]) | {
            "inputs": _parameters(name, inputs=True),
            "outputs": _parameters(name, inputs=False),
            "example": {"inputs": example},
        }


def add_routes(app: FastAPI, service: Service) -> None:
    _add_descriptions(app)
    body = {"schema": {"$ref": "#/components/schemas/Execute"}, "example": {"inputs": OPERATIONS["escape"].example}}
    prefer = {
        "name": "Prefer",
        "in": "header",
        "description": "Send `respond-async` to run the process as a job.",
        "schema": {"type": "string"},
    }

    @app.post(
        "/v1/processes/{processID}/execution",
        operation_id="execute_process",
        summary="Execute a process",
        tags=[sections.PROCESSES],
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
        operation = find(name, with_echo=request.scope["is_strict"])
        key = idempotency_key(request)
        form = formats.wanted(request, forms_of(operation)) if operation.chart else None
        as_job = "respond-async" in ",".join(request.headers.getlist("prefer")).lower()
        async with service.body(request, operation.max_bytes) as raw:
            with service.capacity.admit():
                submission, wants_job = await service.prepare(
                    lambda: submission_of(operation, raw, service.settings, key, request.scope), len(raw)
                )
            try:
                if as_job or wants_job:
                    job = await service.submit(submission, request.scope["owner"])
                    response = created(request, job, 201, f"{request.scope['root']}/jobs/{job.id}")
                    response.headers["Preference-Applied"] = "respond-async"
                    return response
                options: list[tuple[str, str]] = []
                payload, hit = await service.answer(operation, submission.body, options, request.scope["owner"])
            except InvalidRequestError as error:
                for entry in error.errors:
                    entry["pointer"] = "/inputs" + entry["pointer"]
                raise
            view = submission.view
            if not view and "multipart/related" in request.headers.get("accept", ""):
                view = {"outputs": [], "raw": True}
            if form:
                payload = await service.convert(operation, submission.body, options, payload, form)
            elif view:
                payload = await service.capacity.light(lambda: select_outputs(payload, view))
        return formats.send(payload, **{"x-cache": "hit" if hit else "miss"})
