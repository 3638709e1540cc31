"""Charts of one fire's attack, and of a weather forecast."""

import textwrap
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator, NullFormatter, PercentFormatter

from firelet.common.units import SYSTEMS
from firelet.common.wording import amount, named
from firelet.meteorology.variables import HOURLY, VARIABLES
from firelet.render.charts.landscapes import reach
from firelet.render.charts.style import (
    BLUE,
    GREEN,
    GREY,
    MOST_LINES,
    ORANGE,
    RED,
    Chart,
    legend,
    numbers,
    ramp,
    sentences,
    some,
    words,
)

_MOST_FIRES = 40
_UNNAMED: dict[str, Any] = {"color": "#CCCCCC", "zorder": 1}
_WARM = ("#E69F00", "#D55E00", "#8B2500", "#000000")
_AMOUNTS = FuncFormatter(lambda value, _: amount(value))


def _time_axis(chart: Chart, axes: Axes, span: float) -> None:
    axes.set_xlim(0, span)
    if not chart.result.get("clock"):
        axes.set_xlabel("Hours from now")
        return
    start = datetime.fromisoformat(chart.result["clock"]) - timedelta(hours=chart.result["horizon"])
    step = next((step for step in (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96) if span / step <= 8), 96)
    axes.xaxis.set_major_locator(MultipleLocator(step, -(start.hour + start.minute / 60)))
    axes.xaxis.set_major_formatter(lambda hour, _: f"{start + timedelta(hours=hour, seconds=30):%H:%M\n%d %b}")


def _chances(chart: Chart, axes: Axes, unit: str) -> None:
    curves = chart.result["curves"]
    axes.plot(curves["time"], curves["held"], color=GREEN, linewidth=2.5, label="Held")
    if "held_with_order" in curves:
        axes.plot(curves["time"], curves["held_with_order"], "--", color=GREEN, label="Held, with the order")
    ahead = [i for i, chances in enumerate(curves["escape"]) if chances[0] < 1]
    for place, colour in zip(some(len(ahead), 4), _WARM, strict=False):
        label = f"Has reached {chart.result['escape'][ahead[place]]['threshold']:,.6g} {unit}"
        axes.plot(curves["time"], curves["escape"][ahead[place]], color=colour, label=label)
    axes.set(ylim=(-0.02, 1.02), ylabel="Chance")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _sizes(chart: Chart, axes: Axes, unit: str) -> None:
    curves = chart.result["curves"]
    low, median, high = curves["size"]
    axes.fill_between(curves["time"], low, high, color=RED, alpha=0.2, linewidth=0, label="8 in 10")
    axes.plot(curves["time"], median, color=RED, label="Median")
    axes.set(yscale="log", ylabel=f"Size ({unit})", ylim=(0.8 * low[0], 1.5 * high[-1]))
    for entry in chart.result["escape"]:
        axes.axhline(entry["threshold"], color=GREY, linestyle=":", linewidth=1)
    axes.yaxis.set_major_formatter(_AMOUNTS)
    axes.yaxis.set_minor_formatter(_AMOUNTS if high[-1] < 5 * low[0] else NullFormatter())


def _conditions(chart: Chart, axes: Axes) -> None:
    curves = chart.result["curves"]
    system = SYSTEMS[chart.result["measures"]]
    low, mean, high = curves["spread_rate"]
    axes.fill_between(curves["time"], low, high, step="post", color=RED, alpha=0.15, linewidth=0)
    axes.step(curves["time"], mean, where="post", color=RED)
    axes.set_ylabel(f"Spread ({system.spread.name})", color=RED)
    axes.set_ylim(0, 1.2 * max(high) or 1)
    series = {f"Wind ({system.wind.name})": ("wind_speed", GREY), "Humidity (%)": ("relative_humidity", BLUE)}
    if any(curves[name][0] is not None for name, _ in series.values()):
        other = axes.twinx()
        for label, (name, colour) in series.items():
            other.step(curves["time"], numbers(curves[name]), where="post", color=colour, linewidth=1, label=label)
        other.set_ylim(0, max(other.get_ylim()[1], 100))
        other.legend(loc="upper left", bbox_to_anchor=(1.06, 1))


def _arrivals(chart: Chart, axes: Axes, span: float) -> None:
    ordered = chart.result.get("order", {}).get("resources", {})
    resources = [entry for entry in chart.result["resources"] if entry["is_committed"] or entry["id"] in ordered][:12]
    labels = []
    for row, entry in enumerate(resources):
        for start, end in entry.get("shifts", [(entry["arrival"], span if entry["end"] is None else entry["end"])]):
            axes.barh(row, end - start, 0.6, start, color=BLUE if entry["is_committed"] else GREEN)
        count = entry["count"] if entry["is_committed"] else ordered[entry["id"]]
        labels.append(words(named({entry["id"]: count}), 14) + ("" if entry["is_committed"] else " (order)"))
    if (reinforced := chart.result.get("reinforcement")) is not None and reinforced < span:
        axes.barh(len(labels), span - reinforced, 0.6, reinforced, color=GREY)
        labels.append("The usual help")
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(max(len(labels), 1) - 0.5, -0.5)
    if not labels:
        usual = chart.result.get("usual") and chart.request.resources is None
        axes.text(span / 2, 0, "The usual response" if usual else "Nobody is at work", ha="center", va="center")


def _frontier(chart: Chart, axes: Axes) -> None:
    frontier = chart.result["frontier"]
    order = chart.result["order"]
    axes.step(
        *([entry[name] for entry in frontier] for name in ("cost", "loss")),
        "o-",
        where="post",
        color=BLUE,
        markersize=4,
    )
    axes.plot(order["cost"], order["loss"], "*", color=GREEN, markersize=16, label="The order", clip_on=False)
    for index in some(len(frontier), 4):
        entry = frontier[index]
        label = words(named(entry["resources"]) or "nothing more", 24)
        axes.annotate(label, (entry["cost"], entry["loss"]), (5, 6), textcoords="offset points", fontsize=8)
    axes.set(xlabel="Cost of the order", ylabel="Expected loss", ylim=(0, 1.2 * frontier[0]["loss"] or 1))
    axes.margins(x=0.12)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_AMOUNTS)
        axis.set_major_locator(MaxNLocator(5))


def _eventual(chart: Chart, title: str, unit: str) -> None:
    (axes,) = chart.panels(1, 1, title, (9, 4))
    entries = chart.result["escape"]
    axes.barh(range(len(entries)), [entry["probability"] for entry in entries], color=ORANGE)
    axes.set_yticks(range(len(entries)), [f"{entry['threshold']:,.6g} {unit}" for entry in entries])
    axes.set(xlim=(0, 1), xlabel="Chance of ever reaching it")
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def attack(chart: Chart) -> None:
    result = chart.result
    unit = SYSTEMS[result["measures"]].size.name
    title = textwrap.fill(sentences(result["summary"], 1_200 if result.get("values") else 450), 95)
    if "curves" not in result:
        _eventual(chart, title, unit)
        return
    heights = [3, 2.4, 1.4, 0.7 + 0.2 * min(len(result["resources"]), 8)] + ([2.4] if "order" in result else [])
    heights += [5.5] * ("map" in result)
    panels = chart.panels(len(heights), 1, title, (10, 1.6 + 0.9 * sum(heights)), height_ratios=heights)
    span = result["curves"]["time"][-1]
    _chances(chart, panels[0], unit)
    _sizes(chart, panels[1], unit)
    _conditions(chart, panels[2])
    _arrivals(chart, panels[3], span)
    for axes in panels[:4]:
        _time_axis(chart, axes, span)
        for sunset, sunrise in result["curves"].get("nights", ()):
            axes.axvspan(
                sunset,
                sunrise,
                color="#E4E7EF",
                zorder=0,
                label="Night" if axes is panels[0] and sunset == result["curves"]["nights"][0][0] else None,
            )
        axes.grid(axis="x", color="#eeeeee")
        axes.set_axisbelow(True)
    for axes in panels[:3]:
        axes.tick_params(labelbottom=False)
        axes.set_xlabel("")
    if "order" in result:
        _frontier(chart, panels[4])
    if "map" in result:
        reach(chart, panels[-1])
    for axes in panels:
        legend(axes)


def weather(chart: Chart) -> None:
    system = SYSTEMS[chart.result["measures"]]
    members = chart.result["members"]
    labels: dict[str, str] = {
        name: f"{VARIABLES[name].label.capitalize()}\n({system.unit(VARIABLES[name].quantity).name})" for name in HOURLY
    }
    labels |= {"ffmc": "FFMC", "isi": "ISI"}
    title = f"The forecast ({chart.result['format']})" + (f", {len(members)} members" if len(members) > 1 else "")
    panels = chart.panels(len(labels), 1, title, (9, 9), sharex=True)
    named = dict(zip(some(len(members)), ramp(min(len(members), MOST_LINES)), strict=True))
    for index, member in enumerate(members):
        times = np.array([hour["time"][:-1] for hour in member["hours"]], "datetime64[s]")
        for axes, (name, label) in zip(panels, labels.items(), strict=True):
            values = [hour[name] for hour in member["hours"]]
            style = {"color": named[index], "label": words(member["name"], 16)} if index in named else _UNNAMED
            axes.plot(times, values, linewidth=1, marker="." if len(times) < 30 else "", **style)
            axes.set_ylabel(label)
    if len(members) > 1:
        chart.figure.legend(*panels[0].get_legend_handles_labels(), title="Member", loc="outside right upper")
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    panels[-1].xaxis.set_major_locator(locator)
    panels[-1].xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    panels[-1].set_xlabel("UTC")


def deployment(chart: Chart) -> None:
    result = chart.result
    fires = sorted(result["assignments"], key=lambda entry: -entry["unaided"]["loss"])[:_MOST_FIRES]
    reasons = {entry["fire"]: entry["reason"].replace("-", " ") for entry in result["uncovered"]}
    shown = f" (the {_MOST_FIRES} worst fires)" if len(result["assignments"]) > _MOST_FIRES else ""
    title = f"Who goes where: expected loss {amount(result['loss'])}, cost {amount(result['cost'])}{shown}"
    losses, orders = chart.panels(1, 2, title, (11, 1.8 + 0.3 * len(fires)), sharey=True)
    places = range(len(fires))
    losses.barh(places, [entry["unaided"]["loss"] for entry in fires], color="#CCCCCC", label="with nothing more")
    losses.barh(places, [entry["loss"] for entry in fires], height=0.45, color=RED, label="as deployed")
    losses.set_yticks(places, [words(entry["fire"]) for entry in fires])
    losses.xaxis.set_major_formatter(_AMOUNTS)
    losses.locator_params("x", nbins=5)
    losses.set(xlabel="Expected loss", ylim=(len(fires) - 0.4, -0.6))
    chart.figure.legend(loc="outside lower left", ncols=2)
    for place, entry in enumerate(fires):
        reason = reasons.get(entry["fire"])
        later = [f"{crew['id']} after {crew['after']}" for crew in entry.get("follow_on", ())]
        text = (
            f"nothing: {reason}" if reason else words(", ".join(filter(None, [named(entry["resources"]), *later])), 70)
        )
        orders.text(0, place, text, va="center", color={None: "black", "safe": GREY}.get(reason, RED))
    orders.set_axis_off()
