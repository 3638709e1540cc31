"""Serves the console's files, under a policy that lets the page load nothing but them."""

from importlib.resources import files
from pathlib import PurePath

from fastapi import FastAPI, Request, Response

from firelet.errors import NotFoundError

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def add_routes(app: FastAPI) -> None:
    contents = {path.name: path.read_bytes() for path in files("firelet.console").joinpath("static").iterdir()}

    async def send(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in contents:
            raise NotFoundError("The console has no such file.")
        headers = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache", "Referrer-Policy": "no-referrer"}
        return Response(contents[name], headers=headers, media_type=_TYPES[PurePath(name).suffix])

    for path in ("/", "/console/{name}"):
        app.add_api_route(path, send, methods=["GET", "HEAD"], include_in_schema=False)
