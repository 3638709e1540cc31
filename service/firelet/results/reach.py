"""The map of an `attack`: contours of the chance of being reached, with the fire and its values."""

import numpy as np

from firelet.advisories.places import NO_BARRIERS
from firelet.assignment.assessment import Assessment
from firelet.assignment.exposure import contours
from firelet.common.payloads import Json
from firelet.common.places import Place, moved
from firelet.landscape.reach import ANGLES


def _feature(kind: str, coordinates: object, properties: Json) -> Json:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def reach_map(assessment: Assessment, place: Place, result: Json) -> Json:
    """Return GeoJSON. The widest contour comes first, so that a map draws the likelier ones over it."""
    features = []
    when = {"horizon": result["horizon"], "clock": result.get("clock")}
    for chance, metres in contours(assessment).items():
        latitudes, longitudes = moved(place, metres * np.sin(ANGLES), metres * np.cos(ANGLES))
        ring = np.column_stack([longitudes, latitudes]).round(6)[::-1].tolist()  # counterclockwise, by RFC 7946
        features.append(_feature("Polygon", [[*ring, ring[0]]], {"kind": "contour", "probability": chance} | when))
    features.append(_feature("Point", place[::-1], {"kind": "fire", "summary": result["summary"]}))
    for value in result.get("values", ()):
        features.append(_feature("Point", [value["longitude"], value["latitude"]], {"kind": "value"} | value))
    words = {name: result[name] for name in ("summary", "measures", "warnings")}
    return {"type": "FeatureCollection", "features": features, **words, "notes": [NO_BARRIERS, *result["notes"]]}
