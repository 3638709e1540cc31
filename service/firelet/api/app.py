"""The FastAPI application, put together from the list of operations."""

import asyncio
import gc
import logging
import os
import signal
import threading
import typing
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import cache

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel

from firelet.api import boards, calibrations, health, jobs, layers, operations, problems, resources, schemas, site
from firelet.api.callbacks import Callbacks
from firelet.api.guards import Guards
from firelet.api.ogc import common, features, processes
from firelet.api.ogc.executions import Execute
from firelet.api.service import Service
from firelet.common.wording import in_words
from firelet.errors import UnavailableError
from firelet.intake.catalogue import catalogue
from firelet.intake.landscape import landscape
from firelet.layers.states import LayerSource
from firelet.operations.catalog import OPERATIONS
from firelet.schemas.boards import BoardUpdate
from firelet.schemas.events import BoardEvent
from firelet.settings import Settings
from firelet.store.owners import holdings, label_of, owners_of
from firelet.version import VERSION
from firelet.warmup import warm_up

_DESCRIPTION = (
    "How likely a wildfire is to escape, and where and when suppression does the most good, from the "
    "birth-death-suppression model (arXiv 2410.02765). The model is not spatial. It supports a commander's judgement "
    "and does not replace it."
)
_log = logging.getLogger(__name__)


def _warn_of_unopened(service: Service) -> None:
    """Say whose stored things no key opens, as after a key was replaced."""
    opened = {owner for _, owner in owners_of(service.settings.api_keys)} or {""}
    with suppress(UnavailableError):
        stored = holdings(service.connection) if service.connection else {}
        if lost := [label_of(owner) for owner, held in stored.items() if owner not in opened and any(held[:-1])]:
            _log.warning("No key opens what %s has stored. See `firelet owners list`.", in_words(lost))


def _compile(loop: asyncio.AbstractEventLoop, service: Service) -> None:
    def announce(event: asyncio.Event) -> None:
        with suppress(RuntimeError):  # The service was stopped meanwhile.
            loop.call_soon_threadsafe(event.set)

    try:
        _warn_of_unopened(service)
        warm_up(lambda: announce(service.partly_compiled))
    except Exception:
        _log.exception("The numerical code cannot be compiled, so the service stops.")
        service.has_failed = True
        os.kill(os.getpid(), signal.SIGTERM)
    else:
        gc.freeze()  # Each full collection would otherwise stop all calls to walk through the libraries' objects.
        announce(service.compiled)
        announce(service.partly_compiled)


def create_app(settings: Settings, redis_url: str | None) -> FastAPI:
    catalogue()  # If an agency's own catalogue or landscape cannot be read, the service must not start.
    landscape()
    service = Service(settings, redis_url)
    connection = service.connection

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        threading.Thread(target=_compile, args=(asyncio.get_running_loop(), service), daemon=True).start()
        callbacks = Callbacks(service.jobs, settings) if connection and settings.link_hosts else None
        if service.reaper:
            service.reaper.start()
        yield
        if callbacks:
            callbacks.thread.stop(0)
        if service.reaper:
            service.reaper.stop()
        service.capacity.close()

    app: FastAPI = FastAPIOffline(
        title="Firelet",
        version=VERSION,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.service = service
    problems.install(app)
    for operation in OPERATIONS.values():
        operations.add_routes(app, service, operation)
    jobs.add_routes(app, service)
    calibrations.add_routes(app, service)
    boards.add_routes(app, service)
    layers.add_routes(app, service)
    features.add_routes(app, service)
    resources.add_routes(app)
    site.add_routes(app)
    common.add_routes(app)
    processes.add_routes(app, service)
    health.add_routes(app, service)
    for operation in OPERATIONS.values():
        operations.add_results_route(app, service, operation)
    bodies: list[type[BaseModel]] = [
        Execute,
        LayerSource,
        BoardUpdate,
        *typing.get_args(BoardEvent),
        *(operation.request for operation in OPERATIONS.values()),
    ]
    app.openapi = cache(lambda: schemas.describe(app, bodies))  # type: ignore[method-assign]

    app.add_middleware(Guards, service=service)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST", "PUT", "DELETE"],
            allow_headers=["*"],
            expose_headers=[
                "Content-Disposition",
                "Content-Crs",
                "ETag",
                "Link",
                "OGC-NumberMatched",
                "OGC-NumberReturned",
                "Firelet-Layer-Age",
                "Firelet-Notes",
                "Location",
                "Retry-After",
                "X-Cache",
                "X-Request-ID",
            ],
        )
    return app
