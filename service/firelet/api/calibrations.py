"""The calibrations that come with the service, and a user's own."""

from contextlib import suppress
from typing import Annotated

from fastapi import FastAPI, Path, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from firelet.api import formats, problems, sections
from firelet.api.service import Service, check_existence
from firelet.calibrations.documents import Calibration
from firelet.calibrations.library import GENERAL, shipped
from firelet.common.payloads import MAX_JSON_BYTES
from firelet.errors import UnavailableError
from firelet.intake.validation import read_json, validate
from firelet.schemas.fields import Reply
from firelet.store.calibrations import StoredCalibrations, damaged, missing

Name = Annotated[str, Path(description="The name of the calibration.", examples=["alberta"])]
NewestFormat = Annotated[
    int,
    Query(
        alias="format",
        description="The newest format that you can read. Below 3, `general` comes wrapped in a document of format 2.",
    ),
]
_BODY = {"required": True, "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Calibration"}}}}


class CalibrationList(Reply):
    calibrations: list[Calibration]
    """The whole document of each calibration: first the shipped ones, and then those that this key has stored."""
    shipped: list[str] = Field(default_factory=lambda: list(shipped()))
    """The names of the shipped calibrations in the list. One that this key has stored under such a name hides it."""


def add_routes(app: FastAPI, service: Service) -> None:
    def kept(request: Request) -> StoredCalibrations:
        return StoredCalibrations(service.jobs.connection, request.scope["owner"])

    @app.get(
        "/v1/calibrations",
        operation_id="list_calibrations",
        summary="List the calibrations",
        tags=[sections.STORED],
        responses=problems.documented(),
    )
    async def list_calibrations(request: Request, response: Response) -> CalibrationList:
        """A `Firelet-Notes` header names any that cannot be read, or says that Redis is away and yours are missing."""
        with suppress(UnavailableError):
            readable, unreadable = await service.capacity.light(kept(request).all)
            if unreadable:
                notes = [damaged(name, "calibration").detail for name in unreadable]
                response.headers["firelet-notes"] = formats.notes_header(notes)
            names = [name for name in shipped() if name not in (*readable, *unreadable)]
            return CalibrationList(
                calibrations=[*(shipped()[name] for name in names), *readable.values()], shipped=names
            )
        response.headers["firelet-notes"] = '["Redis is away, so your own calibrations are not listed."]'
        return CalibrationList(calibrations=list(shipped().values()))

    @app.get(
        "/v1/calibrations/{name}",
        operation_id="get_calibration",
        summary="One calibration",
        tags=[sections.STORED],
        response_model=Calibration,
        responses=problems.documented(400, 404, 422, 503),
    )
    def get_calibration(request: Request, name: Name, newest: NewestFormat = 2) -> Calibration | Response:
        calibration = kept(request).get(name) if service.connection else shipped().get(name.lower())
        if calibration is None:
            raise missing(name)
        # Clients that know only format 2 have always been able to read this one.
        is_wrapped = calibration is shipped()[GENERAL] and newest < calibration.format
        return JSONResponse(calibration.wrapped()) if is_wrapped else calibration

    @app.put(
        "/v1/calibrations/{name}",
        operation_id="put_calibration",
        summary="Keep a calibration under a name",
        tags=[sections.STORED],
        responses={
            201: {"model": Calibration, "description": "No calibration had this name before."},
            **problems.documented(400, 409, 412, 413, 422, 503),
        },
        openapi_extra={"requestBody": _BODY},
    )
    async def put_calibration(request: Request, response: Response, name: Name) -> Calibration:
        """The name then works wherever a shipped one does, for this key.

        Jobs that were accepted earlier are not affected. One that is kept as `general` replaces the default for this
        key, and a `Firelet-Notes` header says so.
        """
        async with service.body(request, MAX_JSON_BYTES) as body:
            calibration = await service.capacity.light(lambda: validate(Calibration, read_json(body)))
        await run_in_threadpool(check_existence, request, lambda: kept(request).has(name), "calibration")
        if await run_in_threadpool(kept(request).put, name, calibration):
            response.status_code = 201
        if name.lower() in shipped():
            default = ", also where a request names none" * (name.lower() == GENERAL)
            note = f"For this key, it takes the place of the shipped {name.lower()}{default}. DELETE it to undo that."
            response.headers["firelet-notes"] = formats.notes_header([note])
        return calibration.model_copy(update={"name": name.lower()})

    @app.delete(
        "/v1/calibrations/{name}",
        operation_id="delete_calibration",
        summary="Remove one of your calibrations",
        tags=[sections.STORED],
        status_code=204,
        responses=problems.documented(404, 409, 412, 422, 503),
    )
    def delete_calibration(request: Request, name: Name) -> None:
        check_existence(request, lambda: kept(request).has(name), "calibration")
        kept(request).delete(name)
