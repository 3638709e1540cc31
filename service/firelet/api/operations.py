"""The two routes of each operation: the waiting call and the job."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool

from firelet.api import formats, problems, sections
from firelet.api.jobs import JobId, created, idempotency_key, result_of
from firelet.api.service import Service
from firelet.common.text import quote
from firelet.errors import NotFoundError, UnreadableError
from firelet.jobs.status import JobStatus
from firelet.jobs.store import Submission
from firelet.operations.base import INTERNAL, AnyOperation
from firelet.operations.forms import forms_of

IDEMPOTENCY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Any text of up to 255 characters. A repeated submission with the same key returns the same job.",
    "schema": {"type": "string", "maxLength": 255},
}
_CACHE_HEADER = {
    "X-Cache": {
        "description": "`hit` if the result came from the cache, and otherwise `miss`.",
        "schema": {"type": "string"},
    }
}


class _PlainRoute(APIRoute):
    """A route whose function takes the request and gives the response, so that FastAPI has nothing to resolve."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self.endpoint


def _options(operation: AnyOperation, request: Request) -> list[tuple[str, str]]:
    if not request.scope["query_string"]:
        return []
    options = [(name, value) for name, value in request.query_params.multi_items() if name not in ("f", *INTERNAL)]
    if options and not operation.read_file:
        raise UnreadableError(
            f"The query has {quote(options[0][0])}, but {operation.name} takes its fields in the JSON body. "
            "Move it there.",
            code="invalid-parameter",
        )
    return options


def query_parameters(operation: AnyOperation) -> list[dict[str, Any]]:
    """Return the options that go in the query beside a raw file, as OpenAPI describes them."""
    text = {"type": "string"}
    return [
        {"name": name, "in": "query", "description": field.get("description", "")}
        | {"schema": {"type": "array", "items": text} if field.get("type") == "array" else text}
        for name, field in operation.request.model_json_schema()["properties"].items()
        if name not in ("records", "constants")
    ]


def _openapi_extra(operation: AnyOperation, parameter: dict[str, Any]) -> dict[str, Any]:
    schema: dict[str, Any] = {"$ref": f"#/components/schemas/{operation.request.__name__}"}
    content = {"application/json": {"schema": schema, "example": operation.example}}
    parameters = [parameter]
    if operation.read_file:
        content |= {"text/csv": {"schema": {"type": "string"}}, "application/geo+json": {"schema": {"type": "object"}}}
        content["application/octet-stream"] = {"schema": {"type": "string", "format": "binary"}}
        parameters += query_parameters(operation)
    return {"requestBody": {"required": True, "content": content}, "parameters": parameters}


def _result_reply(operation: AnyOperation, headers: dict[str, Any]) -> dict[str, Any]:
    return {
        "model": operation.result,
        "description": "The result.",
        "content": formats.other_content(*operation.file_types),
        "headers": headers | (formats.NOTES_HEADER if operation.read_file else {}),
    }


def add_results_route(app: FastAPI, service: Service, operation: AnyOperation) -> None:
    """Add the route that gives a generated client the result of this operation's job with its type."""

    async def results(request: Request, job_id: JobId) -> Response:
        form = formats.wanted(request, forms_of(operation))
        job = await run_in_threadpool(service.jobs.get, job_id, request.scope["owner"])
        if job.operation != operation.name:
            raise NotFoundError(
                f"This job is one of {job.operation}, not of {operation.name}. Use /v1/jobs/{job.id}/results.",
                code="no-such-job",
            )
        return formats.send(await result_of(service, job, form))

    app.add_api_route(
        f"/v1/{operation.name}/jobs/{{jobID}}/results",
        results,
        operation_id=f"get_{operation.name}_results",
        summary=f"The result of a job of {operation.name}",
        tags=[sections.JOBS],
        responses={200: _result_reply(operation, {}), **problems.documented(400, 404, 422, 503)},
        openapi_extra={"parameters": [formats.parameter(forms_of(operation))]},
    )


def add_routes(app: FastAPI, service: Service, operation: AnyOperation) -> None:
    async def wait(request: Request) -> Response:
        form = formats.wanted(request, forms_of(operation))
        options = _options(operation, request)
        async with service.body(request, operation.max_bytes) as body:
            payload, hit = await service.answer(operation, body, options, request.scope["owner"])
            if form:
                payload = await service.convert(operation, body, options, payload, form)
        return formats.send(payload, **{"x-cache": "hit" if hit else "miss"})

    async def submit(request: Request) -> Response:
        options = _options(operation, request)
        key = idempotency_key(request)
        async with service.body(request, operation.max_bytes) as body:
            job = await service.submit(Submission(operation, body, options, key), request.scope["owner"])
        return created(request, job, 202, f"{request.scope['root_path']}/v1/jobs/{job.id}")

    app.router.add_api_route(
        f"/v1/{operation.name}",
        wait,
        route_class_override=_PlainRoute,
        methods=["POST"],
        operation_id=operation.name,
        summary=f"{operation.title}. It needs {operation.needs}. {operation.neighbour}",
        description=operation.description,
        tags=[operation.group.value],
        responses={
            200: _result_reply(operation, _CACHE_HEADER),
            **problems.documented(400, 413, 422, 503),
        },
        openapi_extra=_openapi_extra(operation, formats.parameter(forms_of(operation))),
    )
    app.add_api_route(
        f"/v1/{operation.name}/jobs",
        submit,
        methods=["POST"],
        status_code=202,
        operation_id=f"submit_{operation.name}",
        summary=f"{operation.title}, as a job",
        tags=[sections.JOBS],
        responses={
            202: {"model": JobStatus, "description": "The job is stored. `Location` is where to poll."},
            **problems.documented(400, 409, 413, 422, 503),
        },
        openapi_extra=_openapi_extra(operation, IDEMPOTENCY),
    )
