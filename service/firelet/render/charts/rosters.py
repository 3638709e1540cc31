"""Charts of simulated days: a map of bases and zones, and a season's curves."""

import math
import textwrap
from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.patches import Circle
from matplotlib.ticker import StrMethodFormatter

from firelet.common.places import Place, offsets
from firelet.common.units import SYSTEMS
from firelet.render.charts.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SERIES,
    Chart,
    area_name,
    legend,
    sentences,
    some,
    words,
)

_MOST_NAMED = 25
_NOTICE = "What a resource buys is modelled, not measured."


def _map(chart: Chart, axes: Axes) -> None:
    result, bases, unit = chart.result, chart.request.bases, SYSTEMS[chart.result["measures"]].distance
    origin = Place(result["zones"][0]["latitude"], result["zones"][0]["longitude"])

    def at(latitude: float, longitude: float) -> tuple[float, float]:
        east, north = (
            unit.from_internal(float(one)) for one in offsets(origin, np.array(latitude), np.array(longitude))
        )
        return east, north

    most = max(zone["count"] for zone in result["zones"]) or 1.0
    for index, zone in enumerate(result["zones"]):
        middle, label = at(zone["latitude"], zone["longitude"]), "A zone, and its starts" * (not index)
        axes.add_patch(
            Circle(middle, zone["radius"], color=ORANGE, alpha=0.1 + 0.4 * zone["count"] / most, linewidth=0)
        )
        axes.plot(*middle, ".", color=RED, label=label)
        if len(result["zones"]) <= _MOST_NAMED:
            text = f"{words(zone['id'], 20)}: {zone['count']:.2g}"
            axes.annotate(text, middle, (0, -11), textcoords="offset points", ha="center", fontsize=8, color=RED)
    places = {base.id: at(base.latitude, base.longitude) for base in bases}
    now, before = Counter[str](), Counter[str]()
    for entry in result["placements"]:
        now[entry["base"]] += entry["count"]
        before[entry["home"]] += entry["count"]
        if entry["base"] != entry["home"]:
            arrow = {"arrowstyle": "-|>", "color": BLUE, "alpha": 0.5, "shrinkA": 5, "shrinkB": 5}
            axes.annotate("", places[entry["base"]], places[entry["home"]], arrowprops=arrow)
    axes.plot(*np.transpose(list(places.values())), "s", color=BLUE, label="A base, and its units")
    for name, place in places.items() if len(places) <= _MOST_NAMED else ():
        text = f"{words(name, 20)}: {now[name]}" + f" (was {before[name]})" * (now[name] != before[name])
        axes.annotate(text, place, (0, 6), textcoords="offset points", ha="center", fontsize=8)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set(xlabel=f"East ({unit.name})", ylabel=f"North ({unit.name})")


def basing(chart: Chart) -> None:
    """The moves on a map, and each zone's response time with and without them."""
    zones = sorted(chart.result["zones"], key=lambda zone: -zone["count"])[:_MOST_NAMED]
    title, heights = textwrap.fill(sentences(chart.result["summary"], 900), 100), [6, 0.8 + 0.22 * len(zones)]
    top, bottom = chart.panels(2, 1, title, (10, 2 + sum(heights)), height_ratios=heights)
    _map(chart, top)
    rows = np.arange(len(zones))
    for shift, name, colour, label in ((-0.2, "_at_home", GREY, "All at home"), (0.2, "", BLUE, "With the plan")):
        bottom.barh(rows + shift, [zone[f"response_minutes{name}"] for zone in zones], 0.4, color=colour, label=label)
    bottom.set_yticks(rows, [words(zone["id"], 20) for zone in zones])
    bottom.set(ylim=(len(zones) - 0.5, -0.5), xlabel="Minutes until a crew is at work")
    legend(top)
    legend(bottom)


def replay(chart: Chart) -> None:
    """Response times, and then the waits, the escapes and the loss as they add up through the season."""
    result = chart.result
    variants, sizes = result["variants"], [entry["threshold"] for entry in result["variants"][0]["escapes"]]
    shown = some(len(sizes), 2)
    heights = [0.5 + 0.35 * len(variants), *[2.0] * (2 + len(shown))]
    title = f"{result['fires']:,} fires, replayed. {_NOTICE}"
    first, *panels = chart.panels(len(heights), 1, title, (10, 1 + sum(heights)), height_ratios=heights)
    rows, dates = np.arange(len(variants)), np.array([day["date"] for day in variants[0]["days"]], "datetime64[D]")
    for shift, name, colour, label in ((-0.2, "median", BLUE, "Half of the fires"), (0.2, "slow", GREY, "Nine in ten")):
        first.barh(rows + shift, [one[f"{name}_response_minutes"] for one in variants], 0.4, color=colour, label=label)
    first.set_yticks(rows, [words(one["id"], 20) for one in variants])
    first.set(ylim=(len(variants) - 0.5, -0.5), xlabel="Minutes until a crew is at work")
    steps = np.concatenate([dates[:1], dates, dates[-1:] + 1])

    def add_up(axes: Axes, values: list[float], **style: object) -> None:
        axes.plot(steps, np.cumsum([0, *values, 0]), drawstyle="steps-post", **style)  # type: ignore[arg-type]

    for index, variant in enumerate(variants):
        style = {"color": SERIES[index % 6], "linestyle": "-" if index < 6 else "--", "label": words(variant["id"], 20)}
        columns = [[day["waited"], *(day["escapes"][i] for i in shown), day["loss"]] for day in variant["days"]]
        for axes, values in zip(panels, zip(*columns, strict=True), strict=True):
            add_up(axes, list(values), **style)
    for axes, index in zip(panels[1:], shown if "seen" in result else (), strict=False):
        add_up(axes, [day["seen"][index] for day in variants[0]["days"]], color="black", linestyle=":", label="Seen")
    names = (f"Fires that reach {sizes[index]:,.15g} {area_name(result['area'])}" for index in shown)
    for axes, name in zip(panels, ["Fires that find no crew free", *names, "Expected loss"], strict=True):
        locator = AutoDateLocator(minticks=2)  # type: ignore[no-untyped-call]
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        axes.set(title=name, ylim=(0, max(axes.get_ylim()[1], math.ulp(1))))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    for axes in (first, panels[1]):
        legend(axes)
