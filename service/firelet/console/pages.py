"""Serves the console's files, under a policy that lets the page load nothing but them and the map's tiles."""

import hashlib
import json
from pathlib import Path, PurePath
from urllib.parse import urlsplit

from fastapi import FastAPI, Request, Response

from firelet.common import etags
from firelet.errors import NotFoundError
from firelet.settings import Settings

_STATIC = Path(__file__).parent / "static"
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
}


def _policy(settings: Settings) -> str:
    tiles = urlsplit(settings.map_tiles)
    images = f" {tiles.scheme}://{tiles.netloc}" if settings.map_tiles else ""
    return (
        f"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:{images}; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


def add_routes(app: FastAPI, settings: Settings) -> None:
    paths = (path for path in _STATIC.rglob("*") if path.suffix in _TYPES)
    contents = {path.relative_to(_STATIC).as_posix(): path.read_bytes() for path in paths}
    contents["map/tiles.json"] = json.dumps({"address": settings.map_tiles, "credit": settings.map_credit}).encode()
    policy = _policy(settings)
    tags = {name: f'"{hashlib.sha256(body + policy.encode()).hexdigest()[:16]}"' for name, body in contents.items()}

    async def send(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in contents:
            raise NotFoundError("The console has no such file.")
        headers = {
            "Content-Security-Policy": policy,
            "Cache-Control": "no-cache",
            "Referrer-Policy": "no-referrer",
            "ETag": tags[name],
        }
        if etags.names(request.headers.get("if-none-match"), tags[name]):
            return Response(status_code=304, headers=headers)
        return Response(contents[name], headers=headers, media_type=_TYPES[PurePath(name).suffix])

    for path in ("/", "/console/{name:path}"):
        app.add_api_route(path, send, methods=["GET", "HEAD"], include_in_schema=False)
