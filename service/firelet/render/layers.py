"""A scored layer, read back for its table and its chart."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from firelet.contract.base import Json
from firelet.records.reading import read_layer


def field_name(threshold: float) -> str:
    return "escape_" + np.format_float_positional(threshold, trim="-").replace(".", "_")


def scored_rows(result: Json) -> tuple[list[str], Iterator[list[Any]]]:
    """The fields of a scored layer, without its geometry."""
    records = result["records"]
    if not isinstance(records, bytes | str):
        records = json.dumps(records)
    if isinstance(records, str):
        records = records.encode(errors="replace")
    layer = read_layer(records, lambda name: name == "forecast_status")
    names = sorted(layer.names, key=lambda name: name.startswith(("escape_", "forecast_")))
    return names, layer.rows(names)
