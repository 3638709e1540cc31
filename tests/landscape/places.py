"""Invented rasters, and a provider of weather on loopback."""

import json
import math
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pyproj
import rasterio
from rasterio.transform import Affine

from tests.harness import ROOT
from tests.layers.standins import Agency

EXAMPLE = ROOT / "examples" / "landscape"
EARTH = pyproj.Geod(ellps="WGS84")
HERE = {"latitude": 55.7071, "longitude": -115.1698}
NOON = datetime(2026, 7, 15, 19, tzinfo=UTC)
WEATHER = {"temperature": 28, "relative_humidity": 22, "wind_speed": 25, "wind_direction": 270}
SMOKE = {"size": "unknown", "time": NOON.isoformat(), **HERE}
SPRUCE = SMOKE | {"size": 1, "fuel_type": "C2"}


def away(metres, bearing, origin=HERE):
    longitude, latitude, _ = EARTH.fwd(origin["longitude"], origin["latitude"], bearing, metres)
    return {"latitude": latitude, "longitude": longitude}


def write_raster(path, cells, crs="EPSG:32611", metres=100, count=61, **more):
    """Write a raster round `HERE`. `cells` gives its values from the true metres east and north of there."""
    to_grid = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_grid.transform(HERE["longitude"], HERE["latitude"])
    steps = (np.arange(count) - count // 2) * metres
    longitudes, latitudes = to_grid.transform(*np.meshgrid(x + steps, y - steps), direction="INVERSE")
    origin = (np.full(latitudes.shape, HERE[name]) for name in ("longitude", "latitude"))
    bearings, _, lengths = EARTH.inv(*origin, longitudes, latitudes)
    values = np.broadcast_to(cells(*(lengths * part(np.radians(bearings)) for part in (np.sin, np.cos))), lengths.shape)
    corner = Affine(metres, 0, x - metres * count / 2, 0, -metres, y + metres * count / 2)
    layout = {"driver": "GTiff", "crs": crs, "transform": corner, "dtype": "float32", "count": 1} | more
    with rasterio.open(path, "w", width=count, height=count, **layout) as raster:
        raster.write(values.astype(layout["dtype"]), layout["count"])
    return path


def hours(past, start=NOON):
    """Yield the time, °C, % and km/h of each hour."""
    for hour in range(-past, 96):
        warmth = math.cos((hour - 3) / 24 * math.tau)
        yield start + timedelta(hours=hour), round(19 + 9 * warmth, 1), round(48 - 24 * warmth), round(15 + 8 * warmth)


def open_meteo(query, rain=0.0, start=NOON):
    times, *columns = zip(*hours(120, start), strict=True)
    hourly = dict(zip(("temperature_2m", "relative_humidity_2m", "wind_speed_10m"), columns, strict=True))
    hourly |= {"time": [f"{one:%Y-%m-%dT%H:%M}" for one in times], "wind_direction_10m": [270] * len(times)}
    hourly["precipitation"] = [rain * (108 <= index < 118) for index in range(len(times))]
    units = dict(zip(hourly, ("°C", "%", "km/h", "iso8601", "°", "mm"), strict=True))
    place = {name: float(query[name]) for name in HERE}
    return place | {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}


def nws_grid():
    def layer(unit, index):
        values = [{"validTime": f"{hour[0].isoformat()}/PT1H", "value": hour[index]} for hour in hours(6)]
        return {"uom": f"wmoUnit:{unit}", "values": values}

    names = {"temperature": "degC", "relativeHumidity": "percent", "windSpeed": "km_h-1"}
    return {"properties": {name: layer(unit, index) for index, (name, unit) in enumerate(names.items(), 1)}}


def met_norway():
    units = {"air_temperature": "celsius", "relative_humidity": "%", "wind_speed": "m/s"}
    steps = [
        {"time": time.isoformat(), "data": {"instant": {"details": dict(zip(units, (t, r, w / 3.6), strict=True))}}}
        for time, t, r, w in hours(0)
    ]
    return {"properties": {"meta": {"units": units}, "timeseries": steps}}


class Provider(Agency):
    """It answers at the paths of the three providers. `trouble(handler)` may answer in its place."""

    def __init__(self):
        super().__init__()
        self.trouble, self.rain, self.start, self.headers = None, 0.0, NOON, []
        self.grid = f"http://{self.host}/gridpoints/TFX/1,2"
        self.address = f"http://{self.host}/v1/forecast?latitude={{latitude}}&longitude={{longitude}}&apikey=sesame"
        self.fault = self._answer

    def _answer(self, handler, _):
        self.headers.append(handler.headers)
        url = urlsplit(handler.path)
        if self.trouble and self.trouble(handler):
            return True
        if url.path.startswith("/points/"):
            body = {"properties": {"forecastGridData": self.grid}}
        elif url.path.startswith("/gridpoints/"):
            body = nws_grid()
        elif url.path.startswith("/weatherapi/"):
            body = met_norway()
        else:
            body = open_meteo(dict(parse_qsl(url.query)), self.rain, self.start)
        return handler.reply(200, json.dumps(body).encode(), **{"Last-Modified": "Wed, 15 Jul 2026 18:00:00 GMT"})
