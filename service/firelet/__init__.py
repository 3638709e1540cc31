"""Wildfire escape probabilities and suppression plans from the birth-death-suppression model (arXiv 2410.02765).

Each operation is a function that takes the fields of its request and returns its typed result. The public interface
is these names, `firelet.errors` and `firelet.client`. Every other module is private.
"""

from firelet.errors import FireletError
from firelet.operations import catalog as _catalog
from firelet.version import VERSION as _VERSION

__version__ = _VERSION

forecast = _catalog.FORECAST
distribution = _catalog.DISTRIBUTION
escape = _catalog.ESCAPE
simulate = _catalog.SIMULATE
allocation = _catalog.ALLOCATION
phases = _catalog.PHASES
sweep = _catalog.SWEEP
removal = _catalog.REMOVAL
delay = _catalog.DELAY
ignitions = _catalog.IGNITIONS
policy = _catalog.POLICY
dispatch = _catalog.DISPATCH
incidents = _catalog.INCIDENTS
calibration = _catalog.CALIBRATION

__all__ = [
    "FireletError",
    "allocation",
    "calibration",
    "delay",
    "dispatch",
    "distribution",
    "escape",
    "forecast",
    "ignitions",
    "incidents",
    "phases",
    "policy",
    "removal",
    "simulate",
    "sweep",
]
