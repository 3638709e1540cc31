"""Routes that create, remove and share live layers. `ogc.features` serves their features."""

import secrets
import time
from typing import Annotated

from fastapi import FastAPI, Path, Request, Response
from starlette.concurrency import run_in_threadpool

from firelet.api import problems, sections
from firelet.api.operations import query_parameters
from firelet.api.service import Service, check_existence
from firelet.common import costs, links
from firelet.common.control import watched
from firelet.common.payloads import MAX_FILE_BYTES, MAX_JSON_BYTES
from firelet.errors import FireletError, InvalidRequestError, OverLimitError, UnreadableError
from firelet.formats.containers import unpacked_size
from firelet.formats.encodings import beginning
from firelet.intake.calibrations import chosen, kept_name
from firelet.intake.validation import read_json, validate
from firelet.layers import building, options
from firelet.layers.following import request_of
from firelet.layers.states import LayerList, LayerSource, LayerState, SharedLayer
from firelet.layers.stored import PutLayer
from firelet.operations.catalog import find
from firelet.store.calibrations import StoredCalibrations, checked_name

LayerId = Annotated[str, Path(alias="id", description="The layer's name.", examples=["fires"])]
_LONGEST_PUT = 120.0  # seconds
_BODY = {
    "required": True,
    "content": {
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
        "application/json": {"schema": {"$ref": "#/components/schemas/LayerSource"}},
    },
}


def _source(body: bytes) -> LayerSource | None:
    """Return the source that the body names, or None if the body is a file of fires."""
    if len(body) > MAX_JSON_BYTES or not beginning(body).lstrip().startswith("{"):
        return None
    try:
        fields = read_json(body)
    except FireletError:
        return None
    is_source = isinstance(fields.get("source"), str) and not any(isinstance(value, list) for value in fields.values())
    return validate(LayerSource, fields) if is_source or fields.keys() & {"every", "options"} else None


def _follow(service: Service, owner: str, layer_id: str, source: LayerSource) -> PutLayer:
    links.permitted(source.source, service.settings, "/source")
    options.check_source_options(source.options)
    try:
        request = request_of(service.layers.connection, owner, source.options, b"")
        if request.calibration is not None:
            chosen(request.calibration)
    except InvalidRequestError as error:
        for entry in error.errors:
            entry["pointer"] = "/options" + entry["pointer"]
        raise
    outcome = service.layers.put(owner, layer_id, source.model_dump(), None)
    if service.reaper:
        service.reaper.wake(1)
    return outcome


def _push(service: Service, owner: str, layer_id: str, body: bytes, query: list[tuple[str, str]]) -> PutLayer:
    layers = service.layers
    earlier = layers.find(owner, layer_id)
    inherited = options.inherited(earlier, body, query)
    stated = find("incidents").parse(body, [*query, *inherited])
    calibrations = StoredCalibrations(layers.connection, owner)
    # The digest is read first, so that a calibration that is replaced meanwhile marks the layer.
    digest = calibrations.digest(name) if (name := kept_name(stated)) else None
    request = calibrations.resolved(stated)
    refusal = OverLimitError(
        f"Scoring this file takes over {_LONGEST_PUT:g} s, which is the limit for an uploaded layer. "
        "Split the file, or give its URL as the layer's source."
    )
    deadline = time.monotonic() + _LONGEST_PUT

    def watch(_: float | None) -> None:
        if time.monotonic() > deadline:
            raise refusal

    work = building.plan(request)
    work.check_job(service.settings)
    if work.seconds > _LONGEST_PUT:
        raise refusal
    with watched(watch):
        result = work.run()
        result.records.notes.extend(options.inheritance_notes(inherited))
        snapshot = building.build(request, result, layers.fetch(earlier.name, earlier.version) if earlier else None)
    return layers.put(owner, layer_id, {"options": options.options_of(stated), "calibration_digest": digest}, snapshot)


def add_routes(app: FastAPI, service: Service) -> None:
    refusals = problems.documented(404, 503)

    @app.get(
        "/v1/layers",
        operation_id="list_layers",
        summary="List your layers",
        tags=[sections.STORED],
        responses=problems.documented(503),
    )
    def list_layers(request: Request) -> LayerList:
        return LayerList(
            layers=[layer.state(request.scope["root"]) for layer in service.layers.all(request.scope["owner"])]
        )

    @app.get(
        "/v1/layers/{id}",
        operation_id="get_layer",
        summary="A layer's state",
        tags=[sections.STORED],
        responses=refusals,
    )
    def get_layer(request: Request, layer_id: LayerId) -> LayerState:
        return service.layers.get(request.scope["owner"], layer_id).state(request.scope["root"])

    @app.put(
        "/v1/layers/{id}",
        operation_id="put_layer",
        summary="Keep a file, or follow a source, as a live layer",
        tags=[sections.STORED],
        responses={
            201: {"model": LayerState, "description": "The layer was created."},
            **problems.documented(400, 404, 412, 413, 422, 503),
        },
        openapi_extra={"requestBody": _BODY, "parameters": query_parameters(find("incidents"))},
    )
    async def put_layer(request: Request, response: Response, layer_id: LayerId) -> LayerState:
        """Send a file with the query options of `incidents`, or JSON that names a source. An existing layer keeps its
        features until the new ones are complete. A file that is sent without `threshold` takes the layer's own options.
        """
        checked_name(layer_id, "layer")
        owner = request.scope["owner"]
        query = request.query_params.multi_items()
        await run_in_threadpool(check_existence, request, lambda: bool(service.layers.find(owner, layer_id)), "layer")
        async with service.body(request, MAX_FILE_BYTES) as body:
            with service.capacity.admit():
                if (source := await service.prepare(lambda: _source(body), 0)) is None:
                    seconds = costs.RENDERING + 3 * unpacked_size(body) * costs.FILE_BYTE
                    layer, is_new = await service.capacity.heavy(
                        lambda: _push(service, owner, layer_id, body, query), seconds
                    )
                elif query:
                    raise UnreadableError(
                        "A layer with a source takes no query parameters. Move them to `options` in the body.",
                        code="invalid-parameter",
                    )
                else:
                    layer, is_new = await run_in_threadpool(_follow, service, owner, layer_id, source)
        response.status_code = 201 if is_new else 200
        return layer.state(request.scope["root"])

    @app.delete(
        "/v1/layers/{id}",
        operation_id="delete_layer",
        summary="Remove a layer",
        tags=[sections.STORED],
        status_code=204,
        responses=problems.documented(404, 412, 503),
    )
    def delete_layer(request: Request, layer_id: LayerId) -> None:
        check_existence(request, lambda: bool(service.layers.find(request.scope["owner"], layer_id)), "layer")
        service.layers.delete(request.scope["owner"], layer_id)

    @app.post(
        "/v1/layers/{id}/share",
        operation_id="share_layer",
        summary="Make a read-only address",
        tags=[sections.STORED],
        responses=refusals,
    )
    def share_layer(request: Request, layer_id: LayerId) -> SharedLayer:
        """The address needs no key, so it suits a GIS that cannot send headers. It replaces any earlier address."""
        token = secrets.token_urlsafe(24)
        service.layers.share(request.scope["owner"], layer_id, token)
        return SharedLayer(address=f"{request.scope['root']}/shared/{token}")

    @app.delete(
        "/v1/layers/{id}/share",
        operation_id="withdraw_layer",
        summary="Withdraw the read-only address",
        tags=[sections.STORED],
        status_code=204,
        responses=refusals,
    )
    def withdraw_layer(request: Request, layer_id: LayerId) -> None:
        service.layers.share(request.scope["owner"], layer_id, None)
