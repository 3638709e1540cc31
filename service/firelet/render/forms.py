"""A result in another form: a table, or a chart."""

from typing import Any

from firelet.contract.base import AnyOperation, Payload
from firelet.render import tables

MEDIA_TYPES = {"json": "application/json", "csv": "text/csv", "svg": "image/svg+xml", "png": "image/png"}


def render(operation: AnyOperation, request: Any, payload: Payload, form: str) -> Payload:
    """`form` is csv, svg or png."""
    result = operation.convert(request, payload, form)
    if isinstance(result, Payload):
        return result
    if form == "csv":
        return Payload(tables.as_csv(operation.table, result), MEDIA_TYPES[form])
    from firelet.render import charts  # matplotlib takes a second to load, and most servers never draw.

    return Payload(charts.draw(operation.chart, request, result, form), MEDIA_TYPES[form])
