"""The standard fuel types and the names that they go by. `fuels.toml` declares them."""

import re
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from firelet.behavior.fbp import STANDS
from firelet.common.text import plain_word

_PREFIX = re.compile(r"(?:anderson|fuelmodel|fueltype|model|fbfm|fbp|fm)?0?(?=\d|[a-z]{1,2}\d)")
# Scott and Burgan number their models from these on, as LANDFIRE's maps do.
_NUMBERED = {"GR": 100, "GS": 120, "SH": 140, "TU": 160, "TL": 180, "SB": 200}
_ANDERSON_GROUPS = ((3, "grass"), (7, "shrub"), (10, "timber"), (13, "slash"))
_GROUPS = {
    "C": "conifer", "D": "deciduous", "M": "mixedwood", "O": "grass", "S": "slash",
    "GR": "grass", "GS": "shrub", "SH": "shrub", "TU": "timber", "TL": "timber", "SB": "slash",
}  # fmt: skip


@dataclass(frozen=True)
class FuelType:
    code: str  # of the standard type that gives its behaviour
    name: str  # for messages, such as "black spruce (C2)"
    anderson: int  # the nearest of Anderson's models
    canadian: str | None  # the nearest Canadian type
    stands_in_for: str | None = None  # the user's fuel, if neither system has it
    follows_leaves: bool = False  # whether its name leaves it to the season if the trees are green
    is_cured: bool = False  # whether its name says that it is dry in any season
    is_in_the_open: bool = False  # whether no canopy stands above it, although it is a model of timber
    stated: tuple[tuple[str, float], ...] = ()  # the inputs of fire behaviour that its label gives, as 75 PC does

    @property
    def system(self) -> Literal["fbp", "rothermel"]:
        """The system of fire behaviour that has this fuel."""
        return "fbp" if self.code in STANDS else "rothermel"

    @property
    def group(self) -> str:
        """The kind of vegetation, by which a calibration's validation sums fires."""
        if self.code.isdigit():
            return next(group for last, group in _ANDERSON_GROUPS if self.anderson <= last)
        return _GROUPS[self.code.rstrip("0123456789ab")]

    @property
    def is_grass(self) -> bool:
        """Whether the fuel is a grass."""
        return self.group == "grass"

    @property
    def can_crown(self) -> bool:
        """Whether conifers stand in it or above it."""
        if self.system == "fbp":
            return STANDS[self.code].crown_load > 0
        return self.group == "timber" and self.canadian != "D1" and not self.is_in_the_open

    @property
    def is_litter(self) -> bool:
        """Whether a surface fire in it has only fallen leaves and needles to burn."""
        return self.group == "deciduous" or self.code in ("8", "9") or self.code.startswith("TL")

    def in_the_open(self) -> "FuelType":
        """Return the same fuel with no canopy above it."""
        return replace(self, is_in_the_open=True)

    def with_leaves(self, in_leaf: bool) -> "FuelType":
        """Return the green or the leafless type, if the name left that open."""
        if not self.follows_leaves:
            return self
        standard = _by_name()[plain_word(self.code[0] + ("2" if in_leaf else "1"))]
        return replace(standard, stands_in_for=self.stands_in_for, follows_leaves=True, stated=self.stated)


@cache
def declared() -> dict[str, Any]:
    """Return the fuels and their names, as `fuels.toml` has them."""
    return tomllib.loads(files("firelet.behavior").joinpath("fuels.toml").read_text(encoding="utf-8"))


@cache
def _by_name() -> dict[str, FuelType]:
    fuels: dict[str, FuelType] = {}
    for code, entry in declared()["fuels"].items():
        fuel = FuelType(code, f"{entry['names'][0]} ({code})", entry["anderson"], entry.get("fbp"))
        numbers = [_NUMBERED[code[:2]] + int(code[2:])] if code[:2] in _NUMBERED else []
        fuels |= dict.fromkeys(map(plain_word, [code, fuel.name, *entry["names"], *numbers]), fuel)
        for name in declared()["stand_ins"].get(code, ()):
            fuels[plain_word(name)] = FuelType(code, fuel.name, fuel.anderson, fuel.canadian, stands_in_for=name)
    for flag, names in declared()["seasons"].items():
        flags: dict[str, Any] = {flag: True}
        fuels |= {word: replace(fuels[word], **flags) for word in map(plain_word, names)}
    return fuels


def standard_fuel(name: object) -> FuelType | None:
    """Return the fuel of this code or name, whatever its letter case and punctuation."""
    word = plain_word(name)
    prefix = _PREFIX.match(word)
    spellings = [word, word.removesuffix("s"), word[prefix.end() :] if prefix else word]
    return next((_by_name()[spelling] for spelling in spellings if spelling in _by_name()), None)
