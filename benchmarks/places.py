"""What looking up a place adds to an `attack`: in rasters of 100 million cells, and among 500,000 values."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_origin
from rasterio.windows import Window

import firelet
from benchmarks.realistic import START
from benchmarks.timing import ratio
from firelet.settings import local_settings

_CELLS, _VALUES = 10_000, 500_000
_RASTERS = '[[fuel]]\npath = "fuel.tif"\ncodes = "prometheus"\n[[elevation]]\npath = "elevation.tif"\n'
_LAYER = '[[values]]\npath = "homes.csv"\nloss_each = 400000\n'


def _write(folder: Path) -> None:
    """Write tiled, compressed rasters of 30 m that are 300 km across, and homes scattered over all of them."""
    rng = np.random.default_rng(0)
    layout = {"width": _CELLS, "height": _CELLS, "count": 1, "dtype": "int16", "tiled": True, "compress": "deflate"}
    layout |= {"crs": "EPSG:32611", "transform": from_origin(400_000, 6_300_000, 30, 30), "zlevel": 1}
    fuel = rng.choice([2, 2, 2, 3, 32, 102, 635], (128, _CELLS // 4)).repeat(4, 0).repeat(4, 1)
    height = 900 + 60 * np.sin(np.arange(_CELLS) / 30) * np.cos(np.arange(512)[:, None] * np.pi / 64)
    for name, strip in (("fuel", fuel), ("elevation", height)):
        with rasterio.open(folder / f"{name}.tif", "w", "GTiff", **layout) as raster:
            for top in range(0, _CELLS, 512):
                rows = strip[: _CELLS - top].astype("int16")
                raster.write(rows, 1, window=Window(0, top, _CELLS, len(rows)))
    homes = np.column_stack([rng.uniform(54.2, 56.8, _VALUES), rng.uniform(-118.5, -113.9, _VALUES)])
    np.savetxt(folder / "homes.csv", homes, "%.5f", ",", header="latitude,longitude", comments="")


def _attacks(landscape: Path | None, stated: dict[str, object]) -> Callable[[], object]:
    """Return what attacks a fire at another place each time, so that no block of a raster is at hand."""
    rng = np.random.default_rng(1)

    def attack() -> object:
        place = {"latitude": rng.uniform(54.8, 56.2), "longitude": rng.uniform(-117.5, -115)}
        fire = {"size": 1.5, "time": START.isoformat(), **place, **stated}
        weather = {"temperature": 28, "relative_humidity": 22, "wind_speed": 25, "wind_direction": 240}
        request = firelet.attack.example | {"fire": fire, "weather": weather, "calibration": "general", "times": None}
        return firelet.attack(**request, lookup=bool(landscape))

    os.environ["FIRELET_LANDSCAPE"] = str(landscape or os.environ.get("FIRELET_LANDSCAPE", ""))
    local_settings.cache_clear()
    return attack


def main() -> None:
    stated = {"fuel_type": "C2", "slope": 5}
    with tempfile.TemporaryDirectory() as name:
        _write(folder := Path(name))
        (rasters := folder / "rasters.toml").write_text(_RASTERS)
        (values := folder / "values.toml").write_text(_LAYER)
        measure = "`attack` with a lookup in 100 million cells, over one that states the fuel and slope"
        ratio(measure, _attacks(rasters, {}), _attacks(None, stated), "≤ 1.2")
        ratio("with 500,000 values in the layer, over none", _attacks(values, stated), _attacks(None, stated), "≤ 1.5")
