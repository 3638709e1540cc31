"""Writes the format `map`, in which each fire is a point with only the fields that Firelet adds, for a web page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from firelet.common.arrays import Floats
from firelet.feeds.features import ScoredLayer
from firelet.formats.json_scanner import encode


def points(ids: Iterable[str], centres: Floats, columns: Mapping[str, Sequence[Any]], about: dict[str, Any]) -> bytes:
    """The column `report` has the layer's `marked_reports`. What is left of each is fit for `attack`."""
    reports = [dict(report or {}) for report in columns["report"]]
    is_held = [report.pop("is_held", False) for report in reports]
    columns = {**columns, "is_held": is_held, "report": [report or None for report in reports]}
    features = [
        {
            "type": "Feature",
            "id": name,
            "geometry": {"type": "Point", "coordinates": place} if place[0] == place[0] else None,
            "properties": dict(zip(columns, cells, strict=True)),
        }
        for name, place, *cells in zip(ids, centres.round(5).tolist(), *columns.values(), strict=True)
    ]
    return encode({"type": "FeatureCollection", **about, "features": features})


def of_scored(scored: ScoredLayer) -> bytes:
    columns = {column.name: column.values for column in (*scored.common(), *scored.added)}
    columns["report"] = list(scored.marked_reports())
    about = {
        "area": scored.roles.area,
        "thresholds": scored.thresholds,
        "calibration": scored.calibration,
        "notes": scored.notes,
    }
    return points(scored.ids(), scored.centres, columns, about)
