"""Charts of what one fire does."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from firelet.render.charts.style import (
    BLUE,
    GREY,
    RED,
    SERIES,
    Chart,
    legend,
    marker,
    numbers,
    percent,
    shade_stages,
    some,
)


def _size_panel(chart: Chart, axes: Axes, moments: list[dict[str, Any]], name: str, colour: str) -> None:
    times = [moment["time"] for moment in moments]
    means = numbers([moment[name]["mean"] for moment in moments])
    axes.plot(times, means, color=colour, label="mean", **marker(times))
    levels = [one["level"] for one in moments[0][name]["quantiles"]]
    curves = dict(
        zip(levels, numbers([[one["value"] for one in moment[name]["quantiles"]] for moment in moments]).T, strict=True)
    )
    if len(curves) > 1:
        low = min(curves)
        high = max(curves)
        axes.fill_between(
            times,
            curves[low],
            curves[high],
            color=colour,
            alpha=0.2,
            linewidth=0,
            label=f"{percent(low)} to {percent(high)}",
        )
    for level in curves if len(curves) == 1 else {0.5} & curves.keys():
        axes.plot(
            times,
            curves[level],
            color=colour,
            linestyle="--",
            linewidth=1,
            label="median" if level == 0.5 else percent(level),
        )
    for index, path in enumerate(chart.result.get("paths", [])[:20]):
        axes.step(
            path["time"],
            path[name],
            where="post",
            color=GREY,
            linewidth=0.5,
            alpha=0.7,
            label=None if index else "sample runs",
        )
    axes.set_ylabel(f"{name.capitalize()} ({chart.area})")
    if np.nanmax(means, initial=0) > 1e4 * max(np.nanmin(means, initial=np.inf), 1):
        axes.set_yscale("symlog")
    axes.set_ylim(bottom=0)
    legend(axes)


def outlook(chart: Chart) -> None:
    moments = sorted(chart.result["outlook"], key=lambda moment: moment["time"])
    times = [moment["time"] for moment in moments]
    last = moments[-1]
    title = f"{percent(last['extinguished'])} chance of being out"
    if last["escape"]:
        title = (
            f"{percent(last['escape'][0]['probability'])} chance of reaching {last['escape'][0]['threshold']:g} "
            f"{chart.area}"
        )
    chances, footprint, active = panels = chart.panels(3, 1, f"{title} by time {times[-1]:g}", (8.5, 7.5), sharex=True)
    shade_stages(chart, panels, [stage.model_dump() for stage in chart.request.schedule], times[-1])
    for index, colour in zip(some(len(last["escape"]), 6), [one for one in SERIES if one != BLUE], strict=False):
        curve = [moment["escape"][index]["probability"] for moment in moments]
        chances.plot(
            times,
            curve,
            color=colour,
            label=f"reached {last['escape'][index]['threshold']:g}",
            clip_on=False,
            **marker(times),
        )
    chances.plot(
        times,
        [moment["extinguished"] for moment in moments],
        color=BLUE,
        linestyle="--",
        label="out",
        clip_on=False,
        **marker(times),
    )
    chances.set(ylim=(0, 1), ylabel="Probability")
    legend(chances)
    _size_panel(chart, footprint, moments, "footprint", "#000000")
    _size_panel(chart, active, moments, "active", RED)
    active.set_xlabel(f"Time ({chart.time})")


def distribution(chart: Chart) -> None:
    result = chart.result
    joint = "joint" in chart.result
    panels = chart.panels(1, 2 + joint, f"Sizes at time {result['time']:g} ({chart.time})", (9 + 4 * joint, 4.2))
    for axes, name, colour in zip(panels, ("active", "footprint"), (RED, BLUE), strict=False):
        law = result[name]
        chances = np.maximum(law["probability"], 1e-12)
        axes.plot(law["size"], chances, color=colour, drawstyle="steps-mid", **marker(chances))
        axes.set(xlabel=f"{name.capitalize()} ({chart.area})", ylabel="Probability", yscale="log")
        axes.set_ylim(max(chances.min() / 2, 1e-9 * chances.max()), chances.max() * 2)
        axes.set_title(f"{percent(law['beyond'])} above {law['size'][-1]:g}")
    if joint:
        law = np.maximum(np.array(result["joint"]).T, 1e-12)
        scale = LogNorm(law.max() * 1e-6, law.max())
        mesh = panels[2].pcolormesh(
            result["footprint"]["size"], result["active"]["size"], law, norm=scale, shading="nearest", rasterized=True
        )
        panels[2].set(xlabel=f"Footprint ({chart.area})", ylabel=f"Active ({chart.area})", title="Together")
        chart.figure.colorbar(mesh, label="Probability", extend="min")


def exceedance(chart: Chart) -> None:
    result = chart.result
    (axes,) = chart.panels(
        1, 1, f"The chance of ever reaching each size ({percent(result['extinguished'])} of fires go out)"
    )
    floor = max(result["accuracy"]["error"], 1e-12)
    lowest = [1.0]

    def curve(sizes: Any, chances: Any, **style: Any) -> None:
        axes.plot(sizes, np.maximum(chances, floor), **style)
        lowest.append(max(min(chances), floor))

    if law := result.get("footprint"):
        curve(law["size"], np.cumsum(law["probability"][::-1])[::-1] + law["beyond"], color=BLUE, label="every size")
    if points := sorted(result["escape"], key=lambda one: one["threshold"]):
        sizes = [one["threshold"] for one in points]
        for member, label in zip(
            zip(*(one.get("members", ()) for one in points), strict=True), cycle(["ensemble members", *[None] * 100])
        ):
            curve(sizes, member, color=GREY, linewidth=0.6, label=label, marker="_")
        curve(
            sizes,
            [one["probability"] for one in points],
            color=RED,
            linestyle="none" if law else "-",
            marker="o",
            markersize=4,
            label="thresholds",
        )
        for one in points if len(points) <= 8 else ():
            axes.annotate(
                percent(one["probability"]),
                (one["threshold"], max(one["probability"], floor)),
                (5, 5),
                textcoords="offset points",
                fontsize=8,
            )
    if known := [one for one in result["quantiles"] if one["value"]]:
        curve(
            [one["value"] for one in known],
            [1 - one["level"] for one in known],
            color="#000000",
            linestyle="none",
            marker="x",
            label="quantiles",
        )
    axes.set(
        xlabel=f"Final footprint ({chart.area})",
        ylabel="Probability of at least this size",
        yscale="log",
        ylim=(min(lowest) / 2, 1.5),
    )
    if any(np.max(line.get_xdata()) > 0 for line in axes.lines):
        axes.set_xscale("log")
    else:
        axes.text(
            0.5, 0.5, "Ask for thresholds or max_footprint to get a curve.", transform=axes.transAxes, ha="center"
        )
    axes.grid(alpha=0.25, which="both")
    legend(axes)
