"""OGC API – Features, Part 1: Core, 1.0 (OGC 17-069r4), over the live layers."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, NamedTuple
from urllib.parse import quote as percent_encoded
from urllib.parse import urlencode

import numpy as np
from fastapi import FastAPI, Path, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from firelet.api import formats, problems, sections
from firelet.api.ogc import collections, common
from firelet.api.ogc.collections import GEOJSON, SCHEMA
from firelet.api.ogc.common import link
from firelet.api.service import Service
from firelet.common import costs, etags
from firelet.common.payloads import Payload
from firelet.common.queries import bad_parameter
from firelet.common.text import quote
from firelet.errors import ConflictError, NotFoundError, UnavailableError
from firelet.feeds.writing import FORMS
from firelet.formats import MEDIA_TYPES
from firelet.formats.json_scanner import encode
from firelet.formats.layer import MAX_RECORDS
from firelet.layers import exports
from firelet.layers.selection import CRS84, Flags, select
from firelet.layers.snapshots import Snapshot
from firelet.layers.specimens import specimen
from firelet.layers.stored import QGIS_STYLE, StoredLayer, missing
from firelet.render import qgis

CollectionId = Annotated[str, Path(alias="collectionId", description="A layer's id.", examples=["fires"])]
_FORMS = ("json", "csv", *FORMS, "map")
_PAGING = ("limit", "offset", "f", "version")
_PAGE = 1_000
_PATH = "/v1/collections/{collectionId}"
_QGIS_LAYER = "application/x-qgis-layer-definition"


def _filter(name: str, description: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": name,
        "in": "query",
        "description": description,
        "style": "form",
        "explode": False,
        "schema": schema,
    }


_FILTERS = [
    _filter(
        "bbox",
        "Return only fires in this box: west, south, east and north, in degrees.",
        {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
    ),
    _filter(
        "datetime",
        "Return only fires whose record was updated at this RFC 3339 instant or in this interval.",
        {"type": "string"},
    ),
    *(
        _filter(
            name,
            f"The projection of {what}. Only longitude and latitude are served.",
            {"type": "string", "enum": [CRS84]},
        )
        for name, what in (("crs", "the geometries"), ("bbox-crs", "`bbox`"))
    ),
    formats.parameter(_FORMS),
]


def _etag(request: Request, layer: StoredLayer) -> str:
    asked = (layer.version, layer.warning, request.scope["root"], request.scope["path"], request.scope["query_string"])
    return f'"{hashlib.sha256(repr(asked).encode()).hexdigest()[:24]}"'


def _headers(request: Request, layer: StoredLayer) -> tuple[dict[str, str], bool]:
    """Return the caching headers, and whether the client already has this reply."""
    tag = _etag(request, layer)
    headers = {
        "etag": tag,
        "cache-control": "private, no-cache",
        "firelet-layer-age": f"{layer.since('refreshed'):.0f}",
    }
    return headers, etags.names(request.headers.get("if-none-match"), tag)


def _matched(request: Request, snapshot: Snapshot) -> Flags:
    return select(snapshot, [pair for pair in request.query_params.multi_items() if pair[0] not in _PAGING])


def _is_qgis_sample(request: Request) -> bool:
    """Whether QGIS is asking for the page that it takes field types from. It gets features to show with `no-cache`."""
    return (
        "QGIS/" in request.headers.get("user-agent", "")
        and request.query_params.multi_items() == [("limit", "10")]
        and "no-cache" not in request.headers.get("cache-control", "") + request.headers.get("pragma", "")
    )


class _Window(NamedTuple):
    """The part of a version of a layer that a request asks for."""

    version: str
    offset: int
    limit: int


def _neighbours(request: Request, layer: StoredLayer, window: _Window, matched: int) -> dict[str, str]:
    """Return the addresses of the `next` and `prev` pages, where there are any."""
    version, offset, limit = window
    kept = [pair for pair in request.query_params.multi_items() if pair[0] not in ("offset", "version", "limit")]
    addresses = {}
    for relation, start, is_there in (
        ("next", offset + limit, offset + limit < matched),
        ("prev", max(offset - limit, 0), offset),
    ):
        if is_there:  # The version keeps a client that is paging on one map, even if the layer is refreshed meanwhile.
            query = urlencode([*kept, ("limit", limit), ("offset", start), ("version", version)])
            addresses[relation] = f"{request.scope['root']}/collections/{layer.id}/items?{query}"
    return addresses


def _page(request: Request, layer: StoredLayer, snapshot: Snapshot, window: _Window) -> Response:
    matched = snapshot.scored_first[_matched(request, snapshot)[snapshot.scored_first]]
    rows = matched[window.offset :][: window.limit]
    address = f"{request.scope['root']}/collections/{layer.id}"
    links = [
        link(
            f"{address}/items?{urlencode(request.query_params.multi_items())}".rstrip("?"), "self", "This page", GEOJSON
        ),
        link(address, "collection", "The layer"),
        *(
            link(href, relation, f"The {relation} page", GEOJSON)
            for relation, href in _neighbours(request, layer, window, len(matched)).items()
        ),
    ]
    first = [specimen(snapshot, rows)] if _is_qgis_sample(request) else []
    members = {
        "numberMatched": len(matched),
        "numberReturned": len(first) + len(rows),
        "warning": layer.warning,
        "links": links,
    }
    body = exports.collection(snapshot, rows, layer.warning, members, first)
    return formats.send(Payload(body, GEOJSON, list(filter(None, [layer.warning]))))


def _file(request: Request, layer: StoredLayer, snapshot: Snapshot, window: _Window, form: str) -> Response:
    """A file has no place for counts and links, so they go in the headers."""
    matched = np.flatnonzero(_matched(request, snapshot))
    rows = matched[window.offset :][: window.limit]
    payload = exports.export(snapshot, rows, layer.warning, form)
    headers = {"ogc-numbermatched": str(len(matched)), "ogc-numberreturned": str(len(rows))}
    if len(rows) < len(matched):
        note = f"The file has {len(rows):,} of the {len(matched):,} matching fires. For all, omit limit and offset."
        payload = replace(payload, notes=[note, *payload.notes])
        neighbours = _neighbours(request, layer, window, len(matched))
        headers["link"] = ", ".join(f'<{href}>; rel="{relation}"' for relation, href in neighbours.items())
    return formats.send(payload, layer.id, **headers)


def add_routes(app: FastAPI, service: Service) -> None:
    document = partial(common.document, app, sections.FEATURES)

    def layer_of(request: Request, layer_id: str) -> StoredLayer:
        if request.scope["shared"] not in (None, layer_id.lower()):
            raise missing(layer_id)
        return service.layers.get(request.scope["owner"], layer_id)

    def fetched_layer(request: Request, layer_id: str) -> StoredLayer:
        """Refuse a layer that has never been fetched, because an empty answer would pass for a day without fires."""
        layer = layer_of(request, layer_id)
        if layer.version is None:
            raise UnavailableError(
                f"The layer has no features yet. {layer.error or 'Its source is being fetched.'}",
                code="layer-pending",
                retry_after=2,
            )
        return layer

    def snapshot_of(layer: StoredLayer, version: str | None = None) -> Snapshot:
        if snapshot := service.layers.snapshot(layer.name, version or layer.version or ""):
            return snapshot
        raise ConflictError(
            "The layer has been refreshed since its first page was read. Start again from the first page.",
            code="layer-changed",
        )

    def served(path: str, name: str, summary: str, *kinds: str, **more: Any) -> Callable[[Any], Any]:
        content = {
            kind: {"schema": {"type": "object"} if "json" in kind else {"$ref": "#/components/schemas/TextOrBytes"}}
            for kind in kinds
        }
        responses: dict[int | str, Any] = {
            200: {"content": content},
            304: {"description": "It has not changed."},
            **problems.documented(400, 404, 409, 503),
        }
        return app.get(
            _PATH + path,
            operation_id=name,
            summary=summary,
            tags=[sections.FEATURES],
            response_class=Response,
            responses=responses,
            **more,
        )

    @document("/v1/collections", "list_collections", "List the layers", 503)
    def list_collections(request: Request) -> dict[str, Any]:
        root = request.scope["root"]
        layers = [
            layer for layer in service.layers.all(request.scope["owner"]) if request.scope["shared"] in (None, layer.id)
        ]
        return {
            "links": [link(f"{root}/collections", "self", "This list")],
            "collections": [collections.described(layer, root) for layer in layers],
        }

    @document(_PATH, "describe_collection", "Describe a layer", 404, 503)
    def describe_collection(request: Request, layer_id: CollectionId) -> dict[str, Any]:
        return collections.described(layer_of(request, layer_id), request.scope["root"])

    @served(
        "/items",
        "get_features",
        "A layer's fires",
        *dict.fromkeys([GEOJSON, *MEDIA_TYPES.values()]),
        openapi_extra={"parameters": _FILTERS},
    )
    async def get_features(
        request: Request,
        layer_id: CollectionId,
        limit: Annotated[
            int,
            Query(
                ge=1,
                description=f"The number of features per page. At most {common.MOST_FEATURES:,} are returned. "
                "A download in a file format has all of them by default.",
            ),
        ] = _PAGE,
        offset: Annotated[
            int, Query(ge=0, le=2**53, description="The number of features to skip. The link `next` sets it.")
        ] = 0,
        version: Annotated[
            str | None,
            Query(
                pattern="^[0-9a-f]{16}$",
                description="The version of the layer to page through. The link `next` sets it.",
            ),
        ] = None,
    ) -> Response:
        """Any field may be a filter too: `forecast_status=ok`, or for a number a range such as `next_escape=0.2/..`."""
        form = request.query_params.get("f", "json").lower()
        if form not in _FORMS:
            raise bad_parameter("f", form, f"use one of {', '.join(_FORMS)}")
        layer = await run_in_threadpool(fetched_layer, request, layer_id)
        headers, is_unchanged = _headers(request, layer)
        if _is_qgis_sample(request):  # No cache may pass this page on to a client that would show it.
            headers = {"cache-control": "no-store"}
        elif is_unchanged:
            return Response(status_code=304, headers=headers)
        count = layer.about.count if layer.about else 0
        window = _Window(version or layer.version or "", offset, min(limit, MAX_RECORDS))

        def page() -> Response:
            capped = window._replace(limit=min(limit, common.MOST_FEATURES))
            return _page(request, layer, snapshot_of(layer, version), capped)

        def file() -> Response:
            part = window if "limit" in request.query_params else window._replace(limit=MAX_RECORDS)
            return _file(request, layer, snapshot_of(layer, version), part, form)

        with service.capacity.admit():
            if form in ("json", "geojson"):
                response = await service.capacity.light(page)
            else:
                response = await service.capacity.heavy(file, costs.RENDERING + 3 * costs.FILE_RECORD * count)
        response.headers.update(headers | {"content-crs": f"<{CRS84}>"})
        return response

    @served("/items/{featureId}", "get_feature", "One fire", GEOJSON)
    def get_feature(
        request: Request,
        layer_id: CollectionId,
        name: Annotated[str, Path(alias="featureId", description="The fire's id.")],
    ) -> Response:
        layer = fetched_layer(request, layer_id)
        snapshot = snapshot_of(layer)
        if name not in snapshot.rows_by_id:
            raise NotFoundError(
                f"The layer has no fire {quote(name)}. It may have left the source.", code="no-such-feature"
            )
        headers, is_unchanged = _headers(request, layer)
        if is_unchanged:
            return Response(status_code=304, headers=headers)
        address = f"{request.scope['root']}/collections/{layer.id}"
        (feature,) = json.loads(exports.collection(snapshot, np.array([snapshot.rows_by_id[name]]), layer.warning, {}))[
            "features"
        ]
        links = [
            link(f"{address}/items/{percent_encoded(name)}", "self", "This fire", GEOJSON),
            link(address, "collection", "The layer"),
        ]
        return Response(encode(feature | {"links": links}), headers=headers, media_type=GEOJSON)

    @served("/style", "get_style", "A style for QGIS", QGIS_STYLE)
    def get_style(request: Request, layer_id: CollectionId) -> Response:
        layer = fetched_layer(request, layer_id)
        headers = {"content-disposition": f'attachment; filename="{layer.id}.qml"'}
        snapshot = snapshot_of(layer)
        body = qgis.style(snapshot.geometry_families[0], snapshot.about.area)
        return Response(body, headers=headers, media_type=QGIS_STYLE)

    @served("/qlr", "get_layer_file", "A QGIS layer file that is styled and refreshes itself", _QGIS_LAYER)
    def get_layer_file(request: Request, layer_id: CollectionId) -> Response:
        """The file holds no key. If the service needs one, get this file from the layer's read-only address."""
        layer = fetched_layer(request, layer_id)
        address = f"{request.scope['root']}/collections/{layer.id}"
        snapshot = snapshot_of(layer)
        body = qgis.layer_file(layer.id, address, snapshot.geometry_families, snapshot.about.area)
        headers = {"content-disposition": f'attachment; filename="{layer.id}.qlr"'}
        return Response(body, headers=headers, media_type=_QGIS_LAYER)

    def add_schema(kind: str, summary: str) -> None:
        @served(f"/{kind}", f"get_{kind.replace('-', '_')}", summary, SCHEMA)
        def get_schema(request: Request, layer_id: CollectionId) -> Response:
            layer = fetched_layer(request, layer_id)
            assert layer.about
            address = f"{request.scope['root']}/collections/{layer.id}/{kind}"
            return Response(encode(collections.schema(layer.about, address, kind)), media_type=SCHEMA)

    add_schema("schema", "A layer's fields")
    add_schema("queryables", "The fields to filter by")
    add_schema("feature-schema", "The schema of a whole feature")
