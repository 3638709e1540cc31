"""What all charts share. The colours are Okabe and Ito's, which stay distinct for colour-blind readers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from firelet.common.arrays import Floats

BLUE, ORANGE, GREEN, RED, PINK, SKY, YELLOW, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
    "#666666",
)
SERIES = (RED, BLUE, GREEN, ORANGE, PINK, SKY, "#000000")
MOST_LINES = 10
STYLE: dict[Any, Any] = {
    "savefig.dpi": 130,
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "figure.titleweight": "bold",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "firelet",
}
_AREAS = {"acre": "acres", "hectare": "hectares", "km2": "km²", "m2": "m²", None: "firelets"}


@dataclass(frozen=True)
class Chart:
    figure: Figure
    request: Any
    result: dict[str, Any]

    @property
    def area(self) -> str:
        return area_name(self.result.get("units", {}).get("area"))

    @property
    def _time(self) -> str:
        return str(self.result.get("units", {}).get("time", "firelet lifetime"))

    @property
    def time(self) -> str:
        return f"{self._time}s"

    @property
    def rate(self) -> str:
        return f"{self.area} per {self._time}"

    def panels(
        self, rows: int, columns: int, title: str, size: tuple[float, float] = (8.5, 5), **shared: Any
    ) -> list[Axes]:
        self.figure.set_size_inches(*size)
        self.figure.suptitle(title, x=0.01, horizontalalignment="left")
        return list(self.figure.subplots(rows, columns, squeeze=False, **shared).ravel())


def area_name(area: str | None) -> str:
    return _AREAS[area]


def words(text: object, limit: int = 32) -> str:
    """Make a user's text safe as a label: short, printable, and not read as mathematics or as a hidden legend entry."""
    whole = "".join(letter if letter.isprintable() else " " for letter in str(text))
    label = (f"{whole[:limit]}…" if len(whole) > limit else whole).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def sentences(text: str, limit: int) -> str:
    """Return as many whole sentences of a text as fit, or else its beginning, made safe as by `words`."""
    end = len(text) if len(text) <= limit else text.rfind(". ", 0, limit) + 1
    return words(text[: end or None], limit)


def percent(probability: float) -> str:
    if 0.9995 < probability < 1:
        return ">99.9%"
    return "<0.01%" if 0 < probability < 1e-4 else f"{100 * probability:.{3 if probability > 0.01 else 2}g}%"


def _percent_tick(value: float, _: object = None) -> str:
    return f"{100 * value:.6g}%" if value >= 1e-6 or not value else f"{100 * value:.0e}%".replace("e-0", "e-")


def in_percent(axis: Axis) -> None:
    """Label a linear or logarithmic axis of probabilities in percent. Call it after the scale is set."""
    axis.set_major_formatter(_percent_tick)
    low, high = sorted(axis.get_view_interval())
    axis.set_minor_formatter(_percent_tick if axis.get_scale() == "log" and high < 10 * low else NullFormatter())


def numbers(values: Any) -> Floats:
    """Convert to an array, with NaN for null and for values that are too large to draw."""
    array = np.array(values, dtype=float)
    return np.where(np.abs(array) < 1e200, array, np.nan)


def some(count: int, most: int = MOST_LINES) -> list[int]:
    """Return up to `most` indices, evenly spread over `count` items."""
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))


def ramp(count: int) -> list[Any]:
    """Return colours from dark to light, for values that have an order."""
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.88, count)))


def marker(values: Sequence[Any] | Floats) -> dict[str, Any]:
    return {"marker": "o", "markersize": 4} if len(values) <= 25 else {}


def legend(axes: Axes, title: str | None = None) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(title=title, loc="upper left", bbox_to_anchor=(1.01, 1), alignment="left")


def shade_stages(chart: Chart, panels: Sequence[Axes], stages: Sequence[dict[str, Any]], until: float) -> None:
    """Tint each stage by its beta: orange above 1 and blue otherwise, and deeper the further it is from 1."""
    start = 0.0
    means = [
        float(np.average(stage["beta"], weights=chart.request.weights if isinstance(stage["beta"], list) else None))
        for stage in stages
    ]
    for stage, beta in zip(stages, means, strict=True):
        end = until if stage.get("duration") is None else min(start + stage["duration"], until)
        if end > start and (len(stages) <= 200 or end - start > until / 200):
            for axes in panels:
                axes.axvspan(
                    start,
                    end,
                    color=ORANGE if beta > 1 else SKY,
                    alpha=min(0.07 + 0.3 * abs(beta - 1), 0.3),
                    linewidth=0,
                    zorder=0,
                )
            if end - start > until / 8:
                name = "mean β" if isinstance(stage["beta"], list) else "β"
                label = f"{name} {beta:.3g}, γ {stage['gamma']:.3g}"
                panels[0].text(
                    (start + end) / 2,
                    1.01,
                    label,
                    transform=panels[0].get_xaxis_transform(),
                    ha="center",
                    va="bottom",
                    fontsize=8,
                    color=GREY,
                )
        start = end
    panels[0].set_xlim(0, until or 1)
