"""What a browser needs before its first screen: regions, starting figures, words, and what can be looked up."""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np

from firelet.common.payloads import Json
from firelet.errors import FireletError
from firelet.intake.landscape import Landscape, landscape
from firelet.intake.providers import weather_source
from firelet.operations.catalog import OPERATIONS
from firelet.settings import Settings

_MOST_MARKS = 300


@cache
def _defaults() -> Json:
    defaults = tomllib.loads(Path(__file__).with_name("defaults.toml").read_text(encoding="utf-8"))
    for name in ("attack", "deployment", "basing", "replay", "incidents", "calibration"):
        schema = OPERATIONS[name].request.model_json_schema()
        fields = (
            field for model in (schema, *schema.get("$defs", {}).values()) for field in model.get("properties", ())
        )
        defaults["terms"] = {field: field.replace("_", " ") for field in fields if "_" in field} | defaults["terms"]
    return defaults


def _marks(known: Landscape) -> list[Json]:
    """Return the largest values at risk, by which an officer finds a place on a map that has no roads."""
    if not (values := known.values):
        return []
    largest = np.argsort(-values.losses)[:_MOST_MARKS].tolist()
    middles = values.bounds[largest].reshape(-1, 2, 2).mean(axis=1).tolist()
    pairs = zip(largest, middles, strict=True)
    return [{"name": values.names[i], "longitude": east, "latitude": north} for i, (east, north) in pairs]


def _sources() -> Json:
    """Return what can be looked up. A landscape that cannot be used counts as none, and `trouble` says why."""
    sources = {"weather": weather_source() is not None}
    try:
        if not (known := landscape()):
            return sources
        ground, view = known.ground, None
        if ground.fuel:
            _, longitudes, latitudes = ground.fuel[0].raster.sample(2)
            view = [float(edge) for edge in (latitudes.min(), longitudes.min(), latitudes.max(), longitudes.max())]
    except FireletError as error:
        return {"trouble": error.detail}
    found = {"fuel_type": ground.fuel, "slope": ground.elevation or ground.slope, "values": known.values}
    return sources | {name: bool(source) for name, source in found.items()} | {"view": view, "marks": _marks(known)}


def describe_start(settings: Settings) -> Json:
    """Return the console's defaults, with what this server's operator has set up."""
    return _defaults() | {"sources": _sources(), "can_follow": bool(settings.link_hosts)}
