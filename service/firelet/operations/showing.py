"""A result in Python as a figure and as a table."""

import csv
import html
import io
import json
from collections.abc import Mapping
from typing import Any, cast

from matplotlib.figure import Figure

from firelet.common.compiler import announcing
from firelet.common.payloads import Json, Payload
from firelet.errors import FireletError
from firelet.intake.validation import validate
from firelet.operations.base import AnyOperation
from firelet.render import charts
from firelet.schemas.fields import Result

_SHOWN_ROWS = 60


class Rows(list[dict[str, Any]]):
    """The rows of a table, which a notebook shows as one."""

    def _repr_html_(self) -> str:
        def line(cells: Any, tag: str) -> str:
            texts = (f"{cell:.4g}" if isinstance(cell, float) else "" if cell is None else str(cell) for cell in cells)
            return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

        body = "".join(line(row.values(), "td") for row in self[:_SHOWN_ROWS])
        more = f"<p>These are the first {_SHOWN_ROWS} of {len(self):,} rows.</p>" * (len(self) > _SHOWN_ROWS)
        return f"<table>{line(self[0] if self else (), 'th')}{body}</table>{more}"


def _converted(operation: AnyOperation, fields: Mapping[str, Any] | None, result: Result, form: str) -> tuple[Any, Any]:
    """Return the request, and the result as its chart or its table reads it."""
    if fields is None:
        raise FireletError(
            "That needs the job's request, which only the client that submitted it has. Submit it again."
        )
    request = validate(operation.request, fields)
    return request, operation.convert(request, operation.encode(request, result), form)


def figure_of(operation: AnyOperation, fields: Mapping[str, Any] | None, result: Result) -> Figure:
    """Draw the result of a request with these fields."""
    with announcing():
        return charts.figure_of(operation.chart, *_converted(operation, fields, result, "png"))


def rows_of(operation: AnyOperation, fields: Mapping[str, Any] | None, result: Result) -> Rows:
    """Return the table of a result, with every column in every row."""
    if operation.table:
        rows = list(operation.table(json.loads(result.model_dump_json())))
    else:  # The records of a file are as that has them, and the added fields are numbers.
        text = cast(Payload, _converted(operation, fields, result, "csv")[1]).body.decode()
        added = cast(Json, _converted(operation, fields, result, "png")[1])["columns"]
        records = enumerate(csv.DictReader(io.StringIO(text, newline="")))
        rows = [record | {name: values[i] for name, values in added.items()} for i, record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    return Rows({name: row.get(name) for name in names} for row in rows)
