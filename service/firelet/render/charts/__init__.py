"""Draws each result as a chart, with matplotlib."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from firelet.render.charts.style import STYLE, Chart

_LOCK = threading.Lock()  # matplotlib's settings and font caches are shared by all threads.


class _StyledFigure(Figure):
    """A figure that keeps its style when it is saved, and that a notebook shows without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with _styled():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    # A glyph that the font lacks, or an axis of one value, is no reason to fail. The filter stays, because
    # `catch_warnings` is not safe in threads.
    warnings.filterwarnings("ignore", module=r"(matplotlib|firelet\.render\.charts)\b")
    with _LOCK, matplotlib.rc_context(STYLE), np.errstate(all="ignore"):
        yield


def figure_of(chart: str, request: Any, result: dict[str, Any]) -> Figure:
    """Draw a result. `chart` names a module of this package and a function in it, such as `forecasts.outlook`."""
    module, _, name = chart.partition(".")
    drawer: Callable[[Chart], None] = getattr(import_module(f"{__name__}.{module}"), name)
    with _styled():
        figure = _StyledFigure(layout="constrained")
        drawer(Chart(figure, request, result))
    return figure


def draw(chart: str, request: Any, result: dict[str, Any], form: str) -> bytes:
    """Return a result's chart as a file of the format `png` or `svg`."""
    metadata = {"Date": None, "Creator": "Firelet"} if form == "svg" else {"Software": "Firelet"}
    figure_of(chart, request, result).savefig(out := io.BytesIO(), format=form, metadata=metadata)
    return out.getvalue()
