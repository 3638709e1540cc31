"""Builds a layer's snapshot from a scored file. A field keeps the type that it was first published with."""

import hashlib
import io
import json
import math
import time
import zipfile
from array import array
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from firelet.common import dates
from firelet.common.control import checkpoint
from firelet.common.text import is_blank, listed, plain_name
from firelet.common.work import Work
from firelet.errors import TooLargeError
from firelet.feeds.features import ScoredLayer, iso
from firelet.feeds.writing import outgoing_of
from firelet.formats import geometry
from firelet.formats.json_scanner import encode
from firelet.formats.layer import MAX_FIELDS, Column, Geometry, Kind
from firelet.formats.outgoing import Outgoing, as_text
from firelet.layers.movement import Movement
from firelet.layers.snapshots import MAX_PACKED, MAX_UNPACKED, About, LayerField, Snapshot
from firelet.results.incidents import plan_scoring
from firelet.schemas.incidents import IncidentsRequest, IncidentsResult

WARNING = Column("layer_warning", "warning", "text")  # It is added as the layer is served.
_MOST_CELLS = 30_000_000
_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def _as_kind(cell: Any, kind: Kind) -> Any:
    """Convert the cell to a value of this type. Raise ValueError if it cannot be converted."""
    if cell is None or kind == "text":
        return cell if cell is None or type(cell) is str else as_text(cell)
    if is_blank(cell):
        return None
    if kind == "boolean":
        return _FLAGS[str(cell).lower()]
    if kind in ("date", "datetime"):
        moment = dates.parse(as_text(cell))
        return moment and (moment[0].date() if kind == "date" else moment[0]).isoformat()
    number = float(cell)
    if not math.isfinite(number) or (kind == "integer" and not number.is_integer()):
        raise ValueError(cell)
    return int(number) if kind == "integer" else number


def _first_kind(name: str, kind: Kind, scored: ScoredLayer) -> Kind:
    """Choose the type that a new field is published with.

    Whole numbers become reals unless they are ids, since later values may have fractions. A field of sizes or
    containment is numeric even while it is empty.
    """
    if kind == "integer" and not plain_name(name).endswith("id"):
        return "real"
    is_empty = all(map(is_blank, scored.layer.sample.get(name, "?")))
    return "real" if is_empty and name in (*scored.roles["size"], *scored.roles["containment"]) else kind


def _check_size(fields: int, fires: int) -> None:
    if fields > MAX_FIELDS or fields * fires > _MOST_CELLS:
        raise TooLargeError(
            f"The layer has {fields:,} fields for {fires:,} fires. "
            f"The limits are {MAX_FIELDS:,} fields and {_MOST_CELLS:,} cells. Ask the source for fewer fields."
        )


def _fields(
    scored: ScoredLayer, outgoing: Outgoing, names: list[str], earlier: About | None, options: str
) -> list[LayerField]:
    """List the layer's fields. A field that the source has dropped stays, empty, until the options change."""
    known = {field.name: field for field in earlier.fields if not field.short} if earlier else {}
    added = [
        LayerField(name=column.name, kind=column.kind, short=column.short)
        for column in outgoing.added
        if column.name != WARNING.name
    ]
    source_fields = dict(known) if earlier and earlier.options == options else {}
    own_names = names[: len(outgoing.own_names)]
    _check_size(len({*source_fields, *own_names}), scored.layer.count)  # Finding the types reads every cell.
    for name, kind in zip(own_names, outgoing.kinds, strict=False):
        source_fields[name] = known.get(name) or LayerField(name=name, kind=_first_kind(name, kind, scored))
    return [*source_fields.values(), *added]


def _box(shape: Geometry | None) -> tuple[float, ...]:
    if shape is None:
        return (math.nan,) * 4
    xs, ys, *_ = zip(*geometry.positions(shape), strict=False)
    return min(xs), min(ys), max(xs), max(ys)


class _Features:
    """Encodes the features, and gathers their columns and boxes on the way."""

    def __init__(self, fields: list[LayerField]) -> None:
        self._fields = fields
        self.starts = array("q", [0])
        self.boxes = array("d")
        self.distinct: list[dict[Any, int]] = [{} for _ in fields]
        self.codes = [array("i") for _ in fields]
        self.misfits = Counter[str]()
        self.geometry_types = Counter[str]()

    def _properties(self, cells: dict[str, Any]) -> dict[str, Any]:
        properties = {}
        for field, distinct, codes in zip(self._fields, self.distinct, self.codes, strict=True):
            value = cells.get(field.name)
            try:
                value = value if field.short or value is None else _as_kind(value, field.kind)
            except (ValueError, TypeError, KeyError, OverflowError):
                self.misfits[field.name] += 1
                value = None
            properties[field.name] = value
            codes.append(distinct.setdefault(value, len(distinct)))
        return properties

    def encoded(self, outgoing: Outgoing, names: list[str], ids: list[str]) -> Iterator[bytes]:
        for name, row, shape in zip(ids, outgoing.rows(), outgoing.in_degrees(), strict=True):
            box = _box(shape)
            if max(map(abs, box[::2])) > 360 or max(map(abs, box[1::2])) > 90:
                shape, box = None, _box(None)
            if shape:
                self.geometry_types[shape["type"]] += 1
            properties = self._properties(dict(zip(names, row, strict=True)))
            text = encode({"type": "Feature", "id": name, "geometry": shape, "properties": properties})[:-2]
            self.starts.append(self.starts[-1] + len(text))
            self.boxes.extend(box)
            if self.starts[-1] > MAX_UNPACKED:
                raise TooLargeError(
                    f"The layer is over {MAX_UNPACKED:,} bytes as GeoJSON, which is the limit. Split it."
                )
            if len(self.starts) % 1000 == 0:
                checkpoint()
            yield text


def plan(request: IncidentsRequest) -> Work[IncidentsResult]:
    """The result's `records` are a `ScoredLayer`."""
    return plan_scoring(request, lambda scored: scored)


def build(request: IncidentsRequest, result: IncidentsResult, earlier: Snapshot | None) -> Snapshot:
    scored: ScoredLayer = result.records
    ids = scored.ids()
    movement = Movement.of(scored, ids, earlier, time.time())
    blank = Column(WARNING.name, WARNING.short, WARNING.kind, [None] * len(ids))
    outgoing = outgoing_of(
        scored.layer, scored.roles, [*scored.added, *scored.common(), *movement.columns(), blank], scored.notes
    )
    names = outgoing.names()
    options = hashlib.sha256(request.model_dump_json(exclude={"records", "calibration"}).encode()).hexdigest()[:16]
    fields = _fields(scored, outgoing, names, earlier.about if earlier else None, options)
    features = _Features(fields)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("features", "w") as raw, io.BufferedWriter(raw, 2**18) as member:
            member.writelines(features.encoded(outgoing, names, ids))
        for place, (distinct, codes) in enumerate(zip(features.distinct, features.codes, strict=True)):
            archive.writestr(f"column-{place}.json", encode(list(distinct)))
            with archive.open(f"column-{place}.npy", "w") as raw:
                np.save(raw, np.array(codes, np.int32))
        boxes = np.array(features.boxes).reshape(-1, 4).T.copy()
        placed = boxes[:, ~np.isnan(boxes[0])]
        with archive.open("index.npz", "w") as raw:
            moved = {name: getattr(movement, name) for name in ("anchors", "moves", "facts", "changed")}
            np.savez(raw, starts=features.starts, boxes=boxes, centres=scored.centres, times=scored.times, **moved)
        with archive.open("reports", "w") as raw, io.BufferedWriter(raw, 2**18) as member:
            member.writelines(encode(report) + b"\n" for report in scored.marked_reports())
        archive.writestr("ids.json", json.dumps(ids))
        notes = list(dict.fromkeys(scored.notes))
        if features.misfits:
            notes.append(
                f"{features.misfits.total():,} values of {listed(features.misfits)} do not fit the type that the "
                "field was first published with, so they are left empty. The forecasts still used them. "
                "DELETE the layer to reset its field types."
            )
        about = About(
            count=len(ids),
            area=scored.roles.area,
            thresholds=scored.thresholds,
            feed=result.feed,
            calibration=result.calibration,
            statuses=result.statuses,
            notes=notes,
            fields=fields,
            tracked=movement.tracked,
            box=[*placed[:2].min(axis=1), *placed[2:].max(axis=1)] if placed.size else None,
            interval=[iso(float(end.reduce(scored.times, initial=math.nan))) for end in (np.fmin, np.fmax)],
            options=options,
            geometry_types=[kind for kind, _ in features.geometry_types.most_common()]
            or (earlier.about.geometry_types if earlier else []),
        )
        archive.writestr("about.json", about.model_dump_json())
    if buffer.tell() > MAX_PACKED:
        raise TooLargeError(f"The layer is over {MAX_PACKED:,} bytes as it is stored, which is the limit. Split it.")
    return Snapshot(buffer.getvalue())
