"""Wildfire escape probabilities and suppression plans from the birth-death-suppression model (arXiv 2410.02765).

Each operation is a function that takes the fields of its request and returns its typed result. The public interface
is these names, `firelet.types`, `firelet.errors` and `firelet.client`. Every other module is private.
"""

# Generated from the request models by scripts/generate. Do not edit.
from typing import TYPE_CHECKING

from firelet import types as types
from firelet.errors import FireletError
from firelet.version import VERSION as __version__

__all__ = [
    "FireletError",
    "__version__",
    "allocation",
    "attack",
    "basing",
    "calibration",
    "delay",
    "deployment",
    "dispatch",
    "distribution",
    "escape",
    "forecast",
    "ignitions",
    "incidents",
    "phases",
    "policy",
    "removal",
    "replay",
    "simulate",
    "sweep",
    "weather",
]
if TYPE_CHECKING:
    from firelet.generated.functions import (
        allocation,
        attack,
        basing,
        calibration,
        delay,
        deployment,
        dispatch,
        distribution,
        escape,
        forecast,
        ignitions,
        incidents,
        phases,
        policy,
        removal,
        replay,
        simulate,
        sweep,
        weather,
    )
else:

    def __getattr__(name: str) -> object:
        """Load the solvers when a function is first used, so that a client of the service never loads them."""
        if name not in __all__:
            raise AttributeError(f"module 'firelet' has no attribute {name!r}")
        from firelet.generated import functions

        globals()[name] = getattr(functions, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
