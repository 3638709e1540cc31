"""Units of measure, and the two systems that a request may use. No other module converts between units.

Firelet's own units are hectares, metres, hours, °C, km/h, mm and kW/m. Rates of spread and of line production are both
in metres an hour.
"""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from firelet.common.wording import amount

HECTARES = {"acre": 0.40468564224, "hectare": 1.0, "km2": 100.0, "m2": 1e-4}
FOOT = 0.3048  # metres
CHAIN = 66 * FOOT
TEN_METRES_OVER_TWENTY_FEET = 1.15  # the ratio of the open winds at those heights
AreaUnit: TypeAlias = Literal["acre", "hectare", "km2"]
FileAreaUnit: TypeAlias = Literal["acre", "hectare", "km2", "m2"]  # of the sizes in a file
Measures: TypeAlias = Literal["metric", "us"]
Quantity: TypeAlias = Literal[
    "size", "length", "distance", "flame", "spread", "production", "intensity", "temperature", "percent", "wind",
    "rain", "angle",
]  # fmt: skip


@dataclass(frozen=True)
class Unit:
    """A value in this unit, plus `shift` and then times `factor`, is in Firelet's own unit for that quantity."""

    name: str
    factor: float = 1.0
    shift: float = 0.0

    def to_internal(self, stated: Any) -> Any:
        """Convert a number in this unit to the model's own."""
        return (stated + self.shift) * self.factor

    def from_internal(self, internal: Any) -> Any:
        """Convert a number in the model's own unit to this one."""
        return internal / self.factor - self.shift

    def format(self, internal: float) -> str:
        """Write a value for a message, in this unit and with its name."""
        return self.with_name(amount(self.from_internal(internal)))

    def with_name(self, number: str) -> str:
        """Put the unit's name after a written number."""
        if number == "1" and self.name in ("acres", "chains", "miles"):
            return f"1 {self.name[:-1]}"
        return f"{number}%" if self.name == "%" else f"{number} {self.name}"


@dataclass(frozen=True)
class System:
    """The unit of each quantity in a request and in its result."""

    size: Unit
    length: Unit  # of a perimeter or a fireline
    distance: Unit  # that a head or a unit travels
    flame: Unit
    spread: Unit
    intensity: Unit
    production: Unit
    temperature: Unit
    wind: Unit
    rain: Unit
    percent: Unit = Unit("%")
    angle: Unit = Unit("degrees")

    def unit(self, quantity: Quantity) -> Unit:
        """Return this system's unit for a quantity."""
        unit: Unit = getattr(self, quantity)
        return unit


METRIC = System(
    size=Unit("ha"),
    length=Unit("m"),
    distance=Unit("km", 1000.0),
    flame=Unit("m"),
    intensity=Unit("kW/m"),
    spread=Unit("m/min", 60),
    production=Unit("m/h"),
    temperature=Unit("°C"),
    wind=Unit("km/h"),
    rain=Unit("mm"),
)
US = System(
    size=Unit("acres", HECTARES["acre"]),
    length=Unit("chains", CHAIN),
    distance=Unit("miles", 1609.344),
    flame=Unit("ft", FOOT),
    intensity=Unit("Btu/ft/s", 1.05505585262 / FOOT),
    spread=Unit("chains/h", CHAIN),
    production=Unit("chains/h", CHAIN),
    temperature=Unit("°F", 5 / 9, -32),
    wind=Unit("mph", 1.609344),
    rain=Unit("in", 25.4),
)
SYSTEMS: dict[str, System] = {"metric": METRIC, "us": US}

# How files spell each unit, without letter case or punctuation.
SPELLINGS: dict[Quantity, dict[str, Unit]] = {
    "temperature": {
        **dict.fromkeys(
            ("c", "degc", "celsius", "celcius", "degreesc", "degreescelsius", "oc", "gradc"), METRIC.temperature
        ),
        **dict.fromkeys(("f", "degf", "fahrenheit", "degreesf", "degreesfahrenheit"), US.temperature),
        **dict.fromkeys(("k", "degk", "kelvin"), Unit("K", 1.0, -273.15)),
    },
    "percent": dict.fromkeys(("", "percent", "pct", "percentage"), METRIC.percent),
    "wind": {
        **dict.fromkeys(
            ("kmh", "kmh1", "kph", "kmph", "kmhr", "kmhour", "kilometresperhour", "kilometersperhour"), METRIC.wind
        ),
        **dict.fromkeys(("ms", "ms1", "mps", "msec", "metrespersecond", "meterspersecond"), Unit("m/s", 3.6)),
        **dict.fromkeys(("mph", "mih", "mihr", "mileshour", "milesperhour"), US.wind),
        **dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), Unit("knots", 1.852)),
    },
    "rain": {
        **dict.fromkeys(("mm", "millimetres", "millimeters", "kgm2"), METRIC.rain),
        "cm": Unit("cm", 10.0),
        "m": Unit("m", 1000.0),
        **dict.fromkeys(("in", "inch", "inches"), US.rain),
    },
    "angle": {
        **dict.fromkeys(
            ("", "deg", "degree", "degrees", "degreeangle", "degtrue", "degreestrue", "grad"), METRIC.angle
        ),
        **dict.fromkeys(("10sdeg", "10deg", "tensofdegrees"), Unit("tens of degrees", 10.0)),
    },
}


def plural_area(area: str) -> str:
    """Return the name of a unit of area as it follows a number."""
    return {"km2": "km²", "m2": "m²"}.get(area, f"{area}s")


AREA_SIGNS = {"hectare": "ha", "acre": "acres", "km2": "km²", "m2": "m²"}
