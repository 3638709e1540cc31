"""What the charts show, read from the figures themselves."""

import json
from importlib import import_module
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure

import firelet
from firelet.operations.catalog import OPERATIONS
from firelet.render.charts.style import Chart
from tests.harness import ROOT
from tests.scenarios import as_request, high_wind


def drawn(name, fields):
    operation = OPERATIONS[name]
    request = operation.parse(json.dumps(fields).encode())
    result = operation.convert(request, operation.encode(request, operation.run(request)), "png")
    module, function = operation.chart.split(".")
    figure = Figure(layout="constrained")
    getattr(import_module(f"firelet.render.charts.{module}"), function)(Chart(figure, request, result))
    figure.draw_without_rendering()
    return figure


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text())


@pytest.mark.parametrize("name", ["forecast", "simulate"])
def test_one_time_gives_whole_curves(name):
    line = drawn(name, high_wind(thresholds=[50], times=[9])).axes[0].lines[0]
    times = line.get_xdata()
    assert (len(times), times[0], times[-1]) >= (60, 0, 9)
    outlook = firelet.forecast(**high_wind(thresholds=[50], times=list(map(float, times)))).outlook
    assert line.get_ydata() == pytest.approx([moment.escape[0].probability for moment in outlook], abs=1e-9)


@pytest.mark.parametrize(
    "name", ["forecast", "escape", "distribution", "sweep", "removal", "delay", "allocation", "dispatch", "attack"]
)
def test_every_axis_of_chances_is_in_percent(name):
    axes = [axis for one in drawn(name, OPERATIONS[name].example).axes for axis in (one.xaxis, one.yaxis)]
    of_chances = [axis for axis in axes if axis.get_label_text().startswith(("Chance", "Probability"))]
    assert of_chances
    assert all(label.get_text().endswith("%") for axis in of_chances for label in axis.get_ticklabels())


@pytest.mark.parametrize("name", ["removal-trade-offs", "removal-high-wind-ignition", "sweep-contours"])
def test_contour_labels_keep_apart(name):
    boxes = [text.get_window_extent() for text in drawn(name.split("-")[0], example(name)).axes[0].texts]
    assert len(boxes) >= 8
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_each_member_is_named():
    request = example("escape-uncertain-wind")
    lines = {line.get_label(): line.get_ydata() for line in drawn("escape", request).axes[0].lines}
    wanted = np.array([one.members for one in firelet.escape(**request).escape])
    assert lines["member 2, β up to 2.2"] == pytest.approx(wanted[:, 2])


def test_the_title_of_a_dangerous_fire_gives_its_risk():
    request = as_request(200, [(1, 0.99, 0)], thresholds=[5000])
    result = firelet.escape(**request)
    assert result.extinguished == pytest.approx(1)
    risk = f"{100 * result.escape[0].probability:.3g}%"
    assert drawn("escape", request).get_suptitle() == f"The chance of ever reaching each size: {risk} for 5000 firelets"
