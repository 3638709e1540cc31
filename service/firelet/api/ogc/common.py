"""What the OGC APIs share: the landing page, the conformance classes and the description in OpenAPI 3.0."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI, Request, Response

from firelet.api import problems, schemas

_CLASSES = ("core", "ogc-process-description", "json", "oas30", "job-list", "dismiss", "callback")
RELATION = "http://www.opengis.net/def/rel/ogc/1.0/"
_OPENAPI_3_0 = "application/vnd.oai.openapi+json;version=3.0"


def link(href: str, rel: str, title: str, kind: str = "application/json") -> dict[str, str]:
    return {"href": href, "rel": rel, "type": kind, "title": title}


def document(app: FastAPI, tag: str, path: str, name: str, summary: str, *statuses: int) -> Callable[[Any], Any]:
    """Declares a route that gets a document, and may be refused with these statuses."""
    return app.get(path, operation_id=name, summary=summary, tags=[tag], responses=problems.documented(*statuses))


def add_routes(app: FastAPI) -> None:
    page = partial(document, app, "OGC API – Processes")

    @app.get("/v1/", include_in_schema=False)
    @page("/v1", "landing_page", "The landing page")
    async def landing_page(request: Request) -> dict[str, Any]:
        base = request.scope["base"]
        links = [
            link(f"{base}/v1", "self", "This page"),
            link(f"{base}/v1/api", "service-desc", "The API, as OpenAPI 3.0", _OPENAPI_3_0),
            link(f"{base}/docs", "service-doc", "The API, for people", "text/html"),
            link(f"{base}/v1/conformance", f"{RELATION}conformance", "Conformance classes"),
            link(f"{base}/v1/processes", f"{RELATION}processes", "Processes"),
            link(f"{base}/v1/jobs", f"{RELATION}job-list", "Jobs"),
        ]
        return {"title": app.title, "description": app.description, "links": links}

    @page("/v1/conformance", "conformance", "Conformance classes")
    async def conformance() -> dict[str, Any]:
        return {"conformsTo": [f"http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/{name}" for name in _CLASSES]}

    @app.get("/v1/api", include_in_schema=False)
    def older_description(request: Request) -> Response:
        spec = schemas.as_3_0(app.openapi()) | {"servers": [{"url": request.scope["base"]}]}
        return Response(json.dumps(spec), media_type=_OPENAPI_3_0)
