"""The routes that serve the console's defaults, and read files for its forms. They are no part of the public API."""

from collections.abc import Callable
from typing import Literal

from fastapi import FastAPI, Request

from firelet.api.service import Service
from firelet.common.payloads import MAX_FILE_BYTES, MAX_JSON_BYTES, Json
from firelet.common.units import SYSTEMS, Measures
from firelet.console.histories import describe_history
from firelet.console.pasted import read_pasted
from firelet.console.start import describe_start
from firelet.formats.containers import unpacked_size


def add_routes(app: FastAPI, service: Service) -> None:
    async def read(request: Request, limit: int, reader: Callable[[bytes], Json]) -> Json:
        async with service.body(request, limit) as body:
            with service.capacity.admit():
                return await service.prepare(lambda: reader(body), unpacked_size(body))

    @app.get("/v1/console/start", include_in_schema=False, response_model=None)
    def start() -> Json:
        return describe_start(service.settings)

    @app.post("/v1/console/fields", include_in_schema=False, response_model=None)
    async def fields(request: Request) -> Json:
        return await read(request, MAX_FILE_BYTES, describe_history)

    @app.post("/v1/console/rows", include_in_schema=False, response_model=None)
    async def rows(request: Request, of: Literal["fires", "units"], measures: Measures = "metric") -> Json:
        return await read(request, MAX_JSON_BYTES, lambda body: read_pasted(body, of, SYSTEMS[measures]))
