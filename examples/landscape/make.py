"""Writes the invented rasters of this folder: a ridge of pine above spruce, with a lake, a road and grass."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_origin

CELLS, METRES = 300, 100
east, north = np.meshgrid(*(sign * (np.arange(CELLS) - CELLS / 2 + 0.5) * METRES / 1000 for sign in (1, -1)))
ripple = np.sin(east * 1.3 + np.cos(north)) + np.cos(north * 1.7 + np.sin(east / 2))
height = 700 + 420 * np.exp(-(((east - 0.4 * north - 1.5) / 2.2) ** 2)) + 14 * ripple

fuel = np.where(height > 1040, 3, 2)
fuel[ripple > 1.0] = 635
fuel[east + 0.6 * ripple > 9] = 32
fuel[np.hypot(east + 6, (north - 4) / 1.8) + 0.2 * ripple < 2] = 102
fuel[np.abs(north + 0.25 * east) < 0.08] = 101

for name, cells in (("fuel", fuel), ("elevation", height)):
    layout = {"width": CELLS, "height": CELLS, "count": 1, "dtype": "int16", "compress": "deflate", "predictor": 2}
    place = {"crs": "EPSG:32611", "transform": from_origin(600_000, 6_190_000, METRES, METRES)}
    with rasterio.open(Path(__file__).with_name(f"{name}.tif"), "w", "GTiff", **layout, **place) as raster:
        raster.write(cells.round().astype("int16"), 1)
