"""Which form of a result the client wants, by `?f=` or by `Accept`."""

from collections.abc import Iterable
from typing import Any

from fastapi import Request, Response

from firelet.contract.base import Payload
from firelet.errors import UnreadableError
from firelet.records.text import quote
from firelet.render.forms import MEDIA_TYPES


def parameter(forms: Iterable[str] = MEDIA_TYPES) -> dict[str, Any]:
    return {
        "name": "f",
        "in": "query",
        "description": "The form of the result: a table or a chart in place of JSON. It overrides `Accept`.",
        "schema": {"type": "string", "enum": list(forms)},
    }


def other_content(*more: str) -> dict[str, Any]:
    """The OpenAPI content of a reply in any form but JSON, with `more` media types that its route has."""
    kinds = [kind for kind in (*MEDIA_TYPES.values(), *more) if kind != "application/json"]
    return {kind: {"schema": {"$ref": "#/components/schemas/TextOrBytes"}} for kind in kinds}


def _preferences(accept: str) -> dict[str, float]:
    weights = {}
    for entry in accept.lower().split(","):
        kind, *parameters = (part.strip() for part in entry.split(";"))
        try:
            weights[kind] = next((float(one[2:]) for one in parameters if one.startswith("q=")), 1.0)
        except ValueError:
            continue
    return weights


def wanted(request: Request) -> str | None:
    """The name of a format, or None for the result as it is."""
    if request.scope["query_string"] and (name := request.query_params.get("f")) is not None:
        if name.lower() not in MEDIA_TYPES:
            raise UnreadableError(
                f"f is {quote(name)}; use one of {', '.join(MEDIA_TYPES)}.", code="invalid-parameter", pointer="/f"
            )
        return None if name.lower() == "json" else name.lower()
    accept = request.headers.get("accept", "")
    if ("image/" not in accept.lower() and "csv" not in accept.lower()) or "text/html" in accept:
        return None  # A browser that opens a link names image types too.
    weights = _preferences(accept)

    def rank(name: str) -> tuple[float, int]:
        patterns = [MEDIA_TYPES[name], MEDIA_TYPES[name].split("/")[0] + "/*", "*/*"]
        return next(((weights[one], -i) for i, one in enumerate(patterns) if one in weights), (0.0, -3))

    best = max(MEDIA_TYPES, key=rank)
    return None if best == "json" else best


def send(payload: Payload, **headers: str) -> Response:
    headers["vary"] = "Accept"
    if payload.media_type == "image/svg+xml":
        headers["content-security-policy"] = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    return Response(payload.body, headers=headers, media_type=payload.media_type)
