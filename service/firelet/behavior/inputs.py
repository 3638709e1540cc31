"""What fire behaviour depends on beside the fuel, with the value that is assumed where it is not given."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.units import US


@dataclass(frozen=True)
class Input:
    label: str
    lowest: float
    highest: float
    default: float | None  # None if it follows from the weather or the fuel
    is_percent: bool = True
    columns: tuple[str, ...] = ()  # other names that a file may give it, without letter case or punctuation
    is_share: bool = (
        False  # whether up to 1 can only be a fraction, which it would be dangerous to take for a percentage
    )


INPUTS = {
    "slope": Input("slope", 0, 300, 0, columns=("slopepercent", "percentslope", "slopepct")),
    "ffmc": Input("FFMC", 0, 101, None, is_percent=False, columns=("finefuelmoisturecode",)),
    "buildup_index": Input("Buildup Index", 0, 1000, 60, is_percent=False, columns=("bui",)),
    "curing": Input(
        "grass curing", 0, 100, 85, columns=("grasscuring", "percentcured", "percentcuring"), is_share=True
    ),
    "percent_conifer": Input("share of conifer", 0, 100, 50, columns=("pc",), is_share=True),
    "percent_dead_fir": Input("share of dead fir", 0, 100, 35, columns=("pdf",), is_share=True),
    "foliar_moisture": Input("foliar moisture", 50, 200, 100, columns=("fmc",)),
    "dead_1h": Input("1-hour fuel moisture", 0.5, 100, None),
    "dead_10h": Input("10-hour fuel moisture", 0.5, 100, None),
    "dead_100h": Input("100-hour fuel moisture", 0.5, 100, None),
    "live_herbaceous": Input("live herbaceous moisture", 1, 400, 60),
    "live_woody": Input("live woody moisture", 1, 400, 90),
    "wind_adjustment": Input("wind adjustment", 0.01, 1, None, is_percent=False),
}
# A summer afternoon, for the variables that an observation leaves out.
DEFAULT_WEATHER = {"temperature": 25.0, "relative_humidity": 30.0, "wind_speed": 15.0}
_WETTEST_FRACTION = 3.0  # Live fuel holds up to three times its dry weight.
GUST_FACTOR = 1.6  # the highest gust over the mean wind, as is usual over land


def looks_like_fraction(name: str, values: Any) -> Any:
    """Return where a percentage looks like a fraction. `name` is that of an input, or of any other percentage.

    A 1 looks like one only if no value beside it is higher.
    """
    if name in INPUTS and not INPUTS[name].is_percent:
        return np.zeros(np.shape(values), bool)
    most = _WETTEST_FRACTION if name.startswith("live") else 1.0
    has_whole = name != "slope" and not np.any(values > most)
    return (values > 0) & ((values < most) | ((values == most) & has_whole))


def as_percentage(name: str, values: Any) -> Any:
    """Return an input with each fraction of a share turned into the percentage that it stands for."""
    is_share = name in INPUTS and INPUTS[name].is_share
    return np.where(looks_like_fraction(name, values), 100 * values, values).round(9) if is_share else values


def on_fraction(name: str, label: str, value: float) -> str:
    """Say how a percentage that looks like a fraction was read."""
    if name in INPUTS and INPUTS[name].is_share:
        return f"Check the {label}: {value:g} looks like a fraction, and is read as {100 * value:g}%."
    return f"Check the {label}: {value:g} looks like a fraction, but is read as {value:g}% and not as {100 * value:g}%."


def fine_dead_moisture(temperature: Any, humidity: Any) -> Floats:
    """Return the moisture of 1-hour fuel in percent: Simard's (1968) equilibrium, and one point for lag and shade."""
    fahrenheit = US.temperature.from_internal(temperature)

    def dry(humidity: Any) -> Any:
        return 0.03229 + 0.281073 * humidity - 0.000578 * humidity * fahrenheit

    def moderate(humidity: Any) -> Any:
        return 2.22749 + 0.160107 * humidity - 0.014784 * fahrenheit

    def humid(humidity: Any) -> Any:
        return 21.0606 + 0.005565 * humidity**2 - 0.00035 * humidity * fahrenheit - 0.483199 * humidity

    # The three pieces do not quite meet, and moisture must never fall as the humidity rises.
    equilibrium = np.where(
        humidity < 10,
        np.minimum(dry(humidity), moderate(10.0)),
        np.where(humidity < 50, moderate(humidity), np.maximum(humid(humidity), moderate(50.0))),
    )
    return np.asarray(np.maximum(equilibrium, 0.0) + 1)
