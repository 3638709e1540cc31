"""Wildfire escape probabilities and suppression plans from the birth-death-suppression model (arXiv 2410.02765).

Each operation is a function that takes the fields of its request and returns its typed result. The public interface
is these names, `firelet.errors` and `firelet.client`. Every other module is private.
"""

from firelet.errors import FireletError
from firelet.operations.allocation import ALLOCATION as allocation
from firelet.operations.calibration import CALIBRATION as calibration
from firelet.operations.delay import DELAY as delay
from firelet.operations.dispatch import DISPATCH as dispatch
from firelet.operations.distribution import DISTRIBUTION as distribution
from firelet.operations.escape import ESCAPE as escape
from firelet.operations.forecast import FORECAST as forecast
from firelet.operations.ignitions import IGNITIONS as ignitions
from firelet.operations.incidents import INCIDENTS as incidents
from firelet.operations.phases import PHASES as phases
from firelet.operations.policy import POLICY as policy
from firelet.operations.removal import REMOVAL as removal
from firelet.operations.simulate import SIMULATE as simulate
from firelet.operations.sweep import SWEEP as sweep
from firelet.version import VERSION as __version__

__all__ = [
    "FireletError",
    "__version__",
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
