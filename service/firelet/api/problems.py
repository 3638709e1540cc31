"""Every refusal as a problem document (RFC 9457)."""

import json
import math
from functools import partial
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match
from starlette.types import Scope

from firelet.common.text import quote
from firelet.errors import (
    FireletError,
    MethodNotAllowedError,
    NotFoundError,
    UnauthorizedError,
    UnreadableError,
)
from firelet.schemas.fields import Reply, omitted

MEDIA_TYPE = "application/problem+json"
_OGC_TYPES = ("no-such-process", "no-such-job", "result-not-ready")
_MEANINGS = {
    400: "The body or a parameter cannot be read.",
    401: "The server needs an API key.",
    403: "The host or origin is not allowed.",
    404: "There is no such resource, or no result yet.",
    409: "The request conflicts with what is stored, such as a job with the same idempotency key.",
    412: "The board has changed since it was read.",
    413: "The body is too large.",
    422: "A field is invalid, or the work is over a limit.",
    429: "A rate limit is reached, or the queue is full.",
    503: "The service is overloaded, or Redis is unavailable.",
}


class FieldProblem(Reply):
    pointer: str
    """A JSON Pointer to the field of the request that is at fault."""
    detail: str
    """What is wrong with the field, and how to correct it."""
    subject: str | None = omitted()
    """The start of `detail`, where that is the path of the field. A form can put the field's label in its place."""
    kind: str | None = omitted()
    """`empty` if the field is missing, null or an empty text, and needs a value."""
    remedy: str | None = omitted()
    """The end of `detail`, where that is of use only to a program. A form can leave it out."""


class Problem(Reply):
    type: str
    """A URI for the kind of problem."""
    title: str
    """The kind of problem, in words."""
    status: int
    """The HTTP status."""
    code: str
    """A stable code for the kind of problem. Programs should act on this, and not on the wording."""
    detail: str
    """What is wrong and how to correct it, for a person to read."""
    errors: list[FieldProblem]
    """Each field that is at fault, up to 20."""
    remedy: str | None = omitted()
    """The end of `detail`, where that is of use only to a program. A form can leave it out."""


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """OpenAPI responses for these statuses, and for those that any guarded route can give."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {
        status: {"description": _MEANINGS[status], "content": content} for status in sorted({401, 403, 429, *statuses})
    }


def respond(error: FireletError, scope: Scope) -> Response:
    """The strict form of OGC API – Processes knows neither the status 422 nor this media type."""
    problem = error.problem()
    is_strict = scope.get("is_strict")
    if is_strict and error.status == 422:
        problem["status"] = 400
    headers = {}
    if error.code in _OGC_TYPES:
        problem["type"] = f"http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/{error.code}"
    if error.retry_after is not None:
        headers["Retry-After"] = str(math.ceil(error.retry_after))
    if isinstance(error, UnauthorizedError):
        headers["WWW-Authenticate"] = "Bearer"
    return Response(json.dumps(problem), problem["status"], headers, "application/json" if is_strict else MEDIA_TYPE)


def _allowed(request: Request) -> str:
    methods = [
        method
        for method in ("GET", "POST", "PUT", "DELETE")
        if any(route.matches({**request.scope, "method": method})[0] == Match.FULL for route in request.app.routes)
    ]
    return ", ".join(methods).replace("GET", "GET, HEAD")


async def _handle(request: Request, error: Exception) -> Response:
    reply = partial(respond, scope=request.scope)
    if isinstance(error, FireletError):
        return reply(error)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        name = next(part for part in reversed(first["loc"]) if isinstance(part, str))
        detail = f"The parameter {name} is {quote(first['input'])}: {first['msg']}."
        return reply(UnreadableError(detail, code="invalid-parameter", pointer=f"/{name}"))
    if isinstance(error, HTTPException) and error.status_code == 405:
        allowed = _allowed(request)
        response = reply(MethodNotAllowedError(f"This route does not take {quote(request.method)}. Use {allowed}."))
        response.headers["Allow"] = allowed
        return response
    if isinstance(error, HTTPException) and error.status_code == 404:
        return reply(NotFoundError(f"There is no route {quote(request.scope['path'])}.", remedy="/docs lists them."))
    return reply(UnreadableError("The request was cut short or is malformed. Send it again."))


def install(app: FastAPI) -> None:
    for kind in (FireletError, RequestValidationError, HTTPException, ClientDisconnect):
        app.add_exception_handler(kind, _handle)
