"""The weather variables: what each measures, and which values are possible."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from firelet.common.units import METRIC, SPELLINGS, Quantity, Unit

VariableName: TypeAlias = Literal[
    "temperature", "dew_point", "relative_humidity", "wind_speed", "rain", "wind_direction"
]


@dataclass(frozen=True)
class Variable:
    label: str  # as a sentence or a chart names it
    quantity: Quantity
    lowest: float  # in Firelet's own unit
    highest: float
    effect: Literal[-1, 1] | None = None  # 1 if a higher value worsens a fire; None if spread does not need it
    overshoot: tuple[float, float] = (0, 0)  # how far below and above its range a sensor or a model may stray

    @property
    def unit(self) -> Unit:
        """The variable's metric unit."""
        return METRIC.unit(self.quantity)

    @property
    def spellings(self) -> dict[str, Unit]:
        """The units that a file may give it in, by their spellings."""
        return SPELLINGS[self.quantity]


VARIABLES: dict[VariableName, Variable] = {
    "temperature": Variable("temperature", "temperature", -70, 60, effect=1),
    "dew_point": Variable("dew point", "temperature", -90, 40),
    "relative_humidity": Variable("humidity", "percent", 0, 100, effect=-1, overshoot=(0, 5)),
    "wind_speed": Variable("wind", "wind", 0, 250, effect=1, overshoot=(0.5, 0)),
    "rain": Variable("rain", "rain", 0, 400, overshoot=(0.5, 0)),
    "wind_direction": Variable("wind direction", "angle", 0, 360),
}
# The three that every forecast must have, since spread follows from them.
FIRE_WEATHER: tuple[VariableName, ...] = tuple(name for name, variable in VARIABLES.items() if variable.effect)
HOURLY: tuple[VariableName, ...] = (*FIRE_WEATHER, "rain")  # what a forecast has for each hour, once it is read
