"""Charts of scored layers and of calibrations."""

import heapq

import numpy as np

from firelet.records.text import is_blank, plain_name
from firelet.render.charts.style import BLUE, GREY, Chart, area_name, legend, ramp, some, words
from firelet.render.layers import field_name, scored_rows

_MOST_FIRES = 25
_NAMES = ("incidentname", "firename", "firenumber", "name", "id")


def incidents(chart: Chart) -> None:
    names, rows = scored_rows(chart.result)
    thresholds = sorted(set(chart.request.threshold))
    thresholds = [thresholds[index] for index in some(len(thresholds), 5) if field_name(thresholds[index]) in names]
    places = [names.index(field_name(threshold)) for threshold in thresholds]
    label = next((i for wanted in _NAMES for i, name in enumerate(names) if plain_name(name).endswith(wanted)), None)
    every = [
        (f"record {index}" if label is None else row[label], [row[place] for place in places])
        for index, row in enumerate(rows, 1)
    ]
    scored = [
        (name, [float(chance) for chance in chances]) for name, chances in every if chances and not is_blank(chances[0])
    ]
    top = heapq.nlargest(_MOST_FIRES, scored, key=lambda fire: fire[1][::-1])
    title = f"The {len(top)} fires most likely to escape; {len(scored):,} of {len(every):,} records have a forecast"
    (axes,) = chart.panels(1, 1, title, (9, 2 + 0.3 * len(top)))
    for index, (threshold, colour) in enumerate(zip(thresholds, ramp(len(thresholds))[::-1], strict=True)):
        height = 0.8 / len(thresholds)
        middles = np.arange(len(top)) - 0.4 + (index + 0.5) * height
        axes.barh(middles, [chances[index] for _, chances in top], height, color=colour, label=f"{threshold:g}")
    axes.set_yticks(range(len(top)), [words(name) for name, _ in top])
    axes.invert_yaxis()
    axes.set_xlabel("Probability of ever reaching the threshold")
    axes.set_xlim(left=0)
    area = (
        chart.result.get("area")
        or chart.request.area
        or ("hectare" if "hectares" in map(plain_name, names) else "acre")
    )
    legend(axes, f"Threshold\n({area_name(area)})")


def reliability(chart: Chart) -> None:
    validation = chart.result["validation"] or {"scores": [], "split": "none"}
    checks = [validation["scores"][index] for index in some(len(validation["scores"]), 4)]
    panels = chart.panels(
        1,
        len(checks) or 1,
        f"Forecast against outcome, on held-out fires: {words(validation['split'], 50)}",
        (max(4.2 * len(checks), 8), 4.8),
    )
    if not checks:
        panels[0].text(0.5, 0.5, "No rows were held out.", ha="center")
        panels[0].set_axis_off()
    for axes, check in zip(panels, checks, strict=False):
        fires, predicted, observed = (
            np.array([one[name] for one in check["reliability"]]) for name in ("fires", "predicted", "observed")
        )
        # Wilson's interval, which holds where a bin has no event.
        middle = (observed + 2 / fires) / (1 + 4 / fires)
        half = 2 * np.sqrt(observed * (1 - observed) / fires + 1 / fires**2) / (1 + 4 / fires)
        axes.plot([0, 1], [0, 1], color=GREY, linestyle=":")
        axes.vlines(predicted, middle - half, middle + half, color=BLUE, linewidth=1, label="95% interval")
        axes.plot(predicted, observed, "o", color=BLUE, clip_on=False)
        axes.set_xscale("symlog", linthresh=1e-3, linscale=0.5)
        axes.set_yscale("symlog", linthresh=1e-3, linscale=0.5)
        losses = (
            f"log loss {check['model']['log_loss']:.3g}; logistic regression "
            f"{check['logistic_regression']['log_loss']:.3g}"
        )
        axes.set_title(f"Ends above {check['above']:g} {area_name(chart.result['area'])}\n{losses}", fontsize=9)
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Forecast probability", ylabel="Observed share")
        axes.legend(loc="upper left")
