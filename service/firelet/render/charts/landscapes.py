"""Maps: of the chance that a fire reaches each place, and of the operator's landscape."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from firelet.common.places import Place, offsets
from firelet.common.units import SYSTEMS
from firelet.common.wording import percent
from firelet.render.charts.style import BLUE, Chart, words

_MOST_LABELS = 8
_NEGLIGIBLE = 0.001


def _label(axes: Axes, points: Sequence[tuple[float, float, str]], apart: float) -> None:
    """Name the first few points, but none that would lie on the name of an earlier one."""
    named: list[tuple[float, float]] = []
    for x, y, text in points:
        if len(named) < _MOST_LABELS and all(abs(x - a) > 5 * apart or abs(y - b) > apart for a, b in named):
            named.append((x, y))
            box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
            axes.annotate(text, (x, y), (6, 4), textcoords="offset points", fontsize=8, bbox=box)


def reach(chart: Chart, axes: Axes) -> None:
    """Draw the features of `results.reach.reach_map` round the fire, with north up."""
    unit = SYSTEMS[chart.result["measures"]].distance
    fire = Place(chart.request.fire.latitude, chart.request.fire.longitude)

    def placed(coordinates: Any) -> Any:
        longitudes, latitudes = np.reshape(coordinates, (-1, 2)).T
        return unit.from_internal(np.array(offsets(fire, latitudes, longitudes)))

    rings = [one for one in chart.result["map"]["features"] if one["properties"]["kind"] == "contour"]
    for index, ring in enumerate(rings):
        colour = matplotlib.colormaps["YlOrRd"](0.08 + 0.85 * index / max(len(rings) - 1, 1))
        label = f"Over {100 * ring['properties']['probability']:g}%"
        axes.fill(
            *placed(ring["geometry"]["coordinates"]), facecolor=colour, edgecolor="#8B2500", linewidth=0.4, label=label
        )
    values = [one for i, one in enumerate(chart.result.get("values", ())) if i < 3 or one["probability"] > _NEGLIGIBLE]
    xs, ys = placed([[one["longitude"], one["latitude"]] for one in values])
    if values:
        axes.plot(xs, ys, "s", color=BLUE, markersize=5, markeredgecolor="white", label="A value at risk")
    axes.plot(0, 0, "^", color="black", markeredgecolor="white", markersize=8, label="The fire")
    names = [f"{words(one['id'], 24)} {percent(one['probability'])}" for one in values]
    _label(axes, list(zip(xs, ys, names, strict=True)), 0.035 * float(np.ptp(axes.get_ylim())))
    axes.set_aspect("equal", "datalim")
    axes.margins(0.08)
    axes.set(xlabel=f"East of the fire ({unit.name})", ylabel=f"North ({unit.name})")
    axes.set_title(
        "Chance of being reached, with what is committed. No river, ridge or change of fuel is known.", fontsize=10
    )


def landscape(chart: Chart) -> None:
    """Draw each raster as it was understood, with the values. The result is that of `results.landscape.survey`."""
    rasters, points = chart.result["rasters"], chart.result["values"]
    count = max(len(rasters), 1)
    panels = chart.panels(count, 1, "The landscape as it was understood", (10, 0.6 + 5.5 * count))
    for axes, raster in zip(panels, rasters or [None], strict=True):
        if raster and "classes" in raster:
            colours = [*matplotlib.colormaps["tab20"](np.r_[0:14:2, 16, 18, 1:14:2, 17, 19])] * 4
            colours = [
                {"Does not burn": "#DDDDDD", "Unknown code": "black"}.get(name, colour)
                for name, colour in zip(raster["classes"], colours, strict=False)
            ]
            axes.pcolormesh(
                *raster["corners"],
                raster["cells"],
                cmap=ListedColormap(colours),
                vmin=-0.5,
                vmax=len(colours) - 0.5,
                rasterized=True,
            )
            patches = [Patch(color=colour, label=name) for name, colour in zip(raster["classes"], colours, strict=True)]
            axes.legend(handles=patches, loc="upper left", bbox_to_anchor=(1.01, 1), ncols=1 + len(patches) // 24)
        elif raster:
            mesh = axes.pcolormesh(*raster["corners"], raster["cells"], cmap="cividis", rasterized=True)
            chart.figure.colorbar(mesh, ax=axes, label=raster["unit"], shrink=0.8)
        if raster:
            longitudes, latitudes = raster["corners"]
            axes.set(xlim=(longitudes.min(), longitudes.max()), ylim=(latitudes.min(), latitudes.max()))
        axes.plot(*points.T, "s", color="white", markeredgecolor="black", markersize=5 if len(points) < 300 else 1)
        axes.set_aspect(1 / max(math.cos(math.radians(np.mean(axes.get_ylim()))), 0.05))
        axes.set(title=words(raster["title"], 80) if raster else "Values", xlabel="Longitude", ylabel="Latitude")
