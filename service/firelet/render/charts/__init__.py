"""Each result as a chart, drawn by matplotlib."""

import io
import threading
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from firelet.render.charts import decisions, forecasts, grids, records
from firelet.render.charts.style import STYLE, Chart

_DRAWERS: dict[str, Callable[[Chart], None]] = {
    "forecast": forecasts.outlook,
    "simulate": forecasts.outlook,
    "distribution": forecasts.distribution,
    "escape": forecasts.exceedance,
    "sweep": grids.sweep,
    "removal": grids.removal,
    "delay": grids.delay,
    "phases": grids.phases,
    "allocation": decisions.allocation,
    "ignitions": decisions.ignitions,
    "policy": decisions.policy,
    "dispatch": decisions.dispatch,
    "incidents": records.incidents,
    "calibration": records.reliability,
}
_LOCK = threading.Lock()  # matplotlib's settings and font caches are shared by all threads.


def draw(operation: str, request: Any, result: dict[str, Any], form: str) -> bytes:
    out = io.BytesIO()
    with _LOCK, matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A glyph that the font lacks, or an axis of one value, is no reason to fail.
        figure = Figure(layout="constrained")
        _DRAWERS[operation](Chart(figure, request, result))
        figure.savefig(
            out,
            format=form,
            metadata={"Date": None, "Creator": "Firelet"} if form == "svg" else {"Software": "Firelet"},
        )
    return out.getvalue()
