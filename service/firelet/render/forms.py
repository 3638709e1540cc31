"""A result in another form: a table, or a chart."""

import json
from typing import Any

from firelet.contract.base import AnyOperation, Payload
from firelet.contract.uploads import Upload
from firelet.render import tables


def render(operation: AnyOperation, request: Any, payload: Payload, form: str) -> Payload:
    """`form` is csv, svg or png."""
    raw = (
        isinstance(getattr(request, "records", None), Upload) and request.records.raw and operation.name == "incidents"
    )
    if raw and form == "csv" and payload.media_type == "text/csv":
        return payload
    result = {"records": payload.body} if raw else json.loads(payload.body)
    if form == "csv":
        return Payload(tables.as_csv(operation.name, result), "text/csv")
    from firelet.render import charts  # matplotlib takes a second to load, and most servers never draw.

    return Payload(
        charts.draw(operation.name, request, result, form), "image/png" if form == "png" else "image/svg+xml"
    )
