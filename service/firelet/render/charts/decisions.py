"""Charts of plans."""

import math
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.collections import PatchCollection
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from firelet.render.charts.style import (
    BLUE,
    GREY,
    RED,
    SERIES,
    Chart,
    in_percent,
    legend,
    percent,
    ramp,
    shade_stages,
    some,
    words,
)

_MOST_FIRES = 40


def allocation(chart: Chart) -> None:
    result = chart.result
    kind = "The best plan" if result["proven"] else "The best plan found"
    title = (
        f"{kind}: {percent(result['probability'])} chance of {chart.request.outcome} at a cost of {result['cost']:.4g}"
    )
    if result.get("target_met") is False:
        title += " (target missed)"
    plan, risks = chart.panels(1, 2, title, (10, 4.4), width_ratios=(2, 1))
    durations = [stage.get("duration") for stage in result["schedule"]]
    finite = sum(duration or 0 for duration in durations)
    edges = np.cumsum([0, *((finite / 4 or 1) if duration is None else duration for duration in durations)])
    shade_stages(chart, [plan], result["schedule"], edges[-1])
    plan.stairs([stage["gamma"] for stage in result["schedule"]], edges, color=BLUE, fill=True, alpha=0.8)
    plan.set(xlabel=f"Time ({chart.time})", ylabel=f"Suppression γ ({chart.rate})")
    plan.set_ylim(bottom=0)
    chances = [result["no_suppression"]["probability"], result["even_spread"]["probability"], result["probability"]]
    risks.bar_label(
        risks.bar(["none", "spread\nevenly", "this plan"], chances, color=[GREY, GREY, BLUE]),
        list(map(percent, chances)),
    )
    risks.set(ylabel=f"Chance of {chart.request.outcome}", ylim=(0, 1.05))
    in_percent(risks.yaxis)


def ignitions(chart: Chart) -> None:
    result = chart.result
    supply = chart.request.suppression
    title = (
        f"{result['expected_escapes']:.3g} escapes expected, against "
        f"{result['expected_escapes_without_suppression']:.3g} without suppression"
    )
    (axes,) = chart.panels(1, 1, title)
    axes.bar(range(1, len(result["gammas"]) + 1), result["gammas"], color=BLUE)
    axes.set(xlabel="Ignition, in order", ylabel=f"Suppression γ ({chart.rate})")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if supply > 1e-100:
        shares = axes.secondary_yaxis(
            "right", functions=(lambda y: np.divide(y, supply), lambda y: np.multiply(y, supply))
        )
        shares.set_ylabel("Share of the supply")
        in_percent(shares.yaxis)


def _boxes(ranges: list[dict[str, Any]], step: float) -> list[Rectangle]:
    return [
        Rectangle(
            (states["footprint"][0] - step / 2, states["active"][0] - step / 2),
            np.ptp(states["footprint"]) + step,
            np.ptp(states["active"]) + step,
        )
        for states in ranges
    ]


def policy(chart: Chart) -> None:
    result = chart.result
    reviews = [result["rules"][index] for index in some(len(result["rules"]), 12)]
    columns = min(len(reviews), 3 if len(reviews) <= 9 else 4)
    rows = math.ceil(len(reviews) / columns)
    title = f"What to order at each review: {percent(result['probability'])} chance of escape"
    panels = chart.panels(rows, columns, title, (max(3 * columns, 5) + 2, 2.6 * rows + 1), sharex=True, sharey=True)
    rates = sorted({rule["gamma"] for review in reviews for rule in review["ranges"]})
    colours = dict(zip(rates, ramp(len(rates))[::-1], strict=True))
    step = result.get("units", {}).get("firelet_area", 1)
    for axes, review in zip(panels, reviews, strict=False):
        faces = [colours[rule["gamma"]] for rule in review["ranges"]]
        for ranges, face in ((review["ranges"], faces), (review.get("given_up", []), RED)):
            axes.add_collection(PatchCollection(_boxes(ranges, step), facecolors=face, linewidths=0, antialiased=False))
        axes.autoscale_view()
        now = f": order {result['first_gamma']:.4g}" if review is reviews[0] else ""
        axes.set_title(f"At time {review['time']:g}{now}")
    for first in reviews[0]["ranges"][-1:]:  # Hide impossible states: the active size cannot outgrow the footprint.
        left, right = panels[0].get_xlim()
        edge = np.array([left, right]) - first["footprint"][0] + first["active"][1] + step
        for axes in panels:
            axes.set_autoscale_on(False)
            axes.fill_between([left, right], edge, 2 * edge[1], color="white", linewidth=0)
    for axes in panels[len(reviews) :]:
        axes.set_axis_off()
    chart.figure.supxlabel(f"Footprint ({chart.area})", fontsize=10)
    chart.figure.supylabel(f"Active ({chart.area})", fontsize=10)
    keys = [Patch(color=colour, label=f"{rate:.4g}") for rate, colour in colours.items()]
    if any(review.get("given_up") for review in reviews):
        keys.append(Patch(color=RED, label="given up:\nlost, not safe"))
    chart.figure.legend(
        handles=keys,
        title="γ in\n" + chart.rate.replace(" per ", " per\n"),
        loc="outside right center",
        alignment="left",
    )


def dispatch(chart: Chart) -> None:
    result = chart.result
    fires = sorted(result["assignments"], key=lambda fire: -sum(fire["resources"].values()))[:_MOST_FIRES]
    shown = f" (the {_MOST_FIRES} fires that get most)" if len(result["assignments"]) > _MOST_FIRES else ""
    sent, risks = chart.panels(
        1, 2, f"Who goes where: expected loss {result['loss']:.4g}{shown}", (11, 2.4 + 0.28 * len(fires)), sharey=True
    )
    groups = [*fires, result["reserve"]]
    left = np.zeros(len(fires) + 1)
    hatches = (hatch for hatch in cycle(("", "//", "..", "xx")) for _ in SERIES[1:-1])
    for index, (name, colour, hatch) in enumerate(zip(result["worth_of_one_more"], cycle(SERIES[1:-1]), hatches)):
        counts = np.array([group["resources"].get(name, 0) for group in groups])
        places = np.flatnonzero(counts)
        sent.barh(
            places,
            counts[places],
            left=left[places],
            color=colour,
            hatch=hatch,
            edgecolor="white",
            label=words(name) if index < 15 and len(places) else None,
        )
        left += counts
    sent.set_yticks(range(len(groups)), [*(words(fire["fire"]) for fire in fires), "held back"])
    sent.xaxis.set_major_locator(MaxNLocator(integer=True))
    sent.set(xlabel="Resources", ylim=(len(groups) - 0.4, -0.6))
    legend(sent)
    unaided, aided = ([fire[name] for fire in fires] for name in ("escape_unaided", "escape"))
    risks.hlines(range(len(fires)), aided, unaided, color=GREY, linewidth=1)
    risks.plot(unaided, range(len(fires)), "o", color=GREY, markerfacecolor="white", label="unaided", clip_on=False)
    risks.plot(aided, range(len(fires)), "o", color=RED, label="as dispatched", clip_on=False)
    risks.set(xlabel="Chance of escape", xlim=(0, 1))
    in_percent(risks.xaxis)
    legend(risks)
