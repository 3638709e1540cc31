"""A snapshot's features in the other formats."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from firelet.contract.base import Payload
from firelet.core.model import Ints
from firelet.records import feeds
from firelet.records.formats import MEDIA_TYPES
from firelet.records.formats.json_scanner import encode
from firelet.records.layer import Column, Reading
from firelet.records.reading import read_layer
from firelet.records.roles import Roles
from firelet.records.writing import write_layer
from firelet.render import maps
from firelet.store.layers.building import WARNING
from firelet.store.layers.snapshots import Snapshot


def collection(snapshot: Snapshot, rows: Ints, warning: str | None, members: Mapping[str, object]) -> bytes:
    features = snapshot.features(rows, b',"%s":%s' % (WARNING.name.encode(), encode(warning)))
    return encode({"type": "FeatureCollection", **members, "features": []})[:-2] + b",\n".join(features) + b"]}"


def export(snapshot: Snapshot, rows: Ints, warning: str | None, form: str) -> Payload:
    about = snapshot.about
    notes = [*filter(None, [warning]), *about.notes]
    added = [
        Column(one.name, one.short, one.kind, snapshot.column(one.name).at(rows)) for one in about.fields if one.short
    ]
    if form == "map":
        ids = [snapshot.ids[row] for row in rows.tolist()]
        members = about.model_dump(include={"area", "thresholds", "calibration", "notes"}) | {"warning": warning}
        columns = {one.name: one.values for one in added} | {"report": snapshot.reports(rows)}
        body = maps.points(ids, snapshot.index["centres"][rows], columns, members)
        return Payload(body, MEDIA_TYPES["geojson"], notes)
    layer = read_layer(collection(snapshot, rows, warning, {}), Reading(lambda _: True))
    layer.kinds = {one.name: one.kind for one in about.fields}
    for place, one in enumerate(added):
        if one.kind == "datetime" and form != "csv":
            added[place] = replace(one, values=[text and datetime.fromisoformat(text) for text in one.values])
    added.append(replace(WARNING, values=[warning] * len(rows)))
    body = write_layer(layer, Roles(feeds.usual(), about.area, about.area), added, form, notes)
    return Payload(body, MEDIA_TYPES[form], notes)
