"""What a covariate can mean, and the one mapping from what is known of fires to a calibration's covariates.

A covariate with a meaning is found under any of its usual names, in a layer's fields or in a fire's report.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from firelet.behavior.labels import find_fuel
from firelet.calibrations.calendar import DERIVED
from firelet.calibrations.covariates import categories
from firelet.calibrations.documents import Covariate, Meaning
from firelet.common.text import category_key, loose_key, plain_word
from firelet.common.units import SYSTEMS, Quantity
from firelet.feeds import declared
from firelet.feeds.declared import Feed
from firelet.meteorology.forecasts.headings import variable_of
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES

PLACES = ("longitude", "latitude")
# These are known by their names alone, since a document may not have a `meaning` that earlier clients lack.
PREDICTED = ("predicted_spread_rate", "predicted_intensity", "predicted_open_spread_rate")
BLANK = (
    "blank"  # stands in a report for a field that the fire's record left empty, which a history may have learned from
)
UNKNOWN = "?"  # stands for a category that the calibration does not have
Column = NDArray[Any]


@dataclass(frozen=True)
class Sense:
    names: tuple[str, ...] = ()  # of its field, without letter case or punctuation
    is_category: bool = False
    direction: Literal[-1, 1] | None = None  # 1 if a higher value never lowers the risk, and −1 if it never raises it
    possible: tuple[float, float] = (-math.inf, math.inf)  # in either system of measures
    quantity: Quantity | None = None


def _weather_sense(name: Any) -> Sense:
    variable = VARIABLES[name]
    units = [system.unit(variable.quantity) for system in SYSTEMS.values()]
    lowest = min(unit.from_internal(variable.lowest) for unit in units)
    highest = max(unit.from_internal(variable.highest) for unit in units)
    return Sense(direction=variable.effect, possible=(lowest, highest), quantity=variable.quantity)


SENSES: dict[Any, Sense] = {
    **{name: _weather_sense(name) for name in FIRE_WEATHER},
    "spread_rate": Sense(("spreadrate", "rateofspread", "firespreadrate", "ros"), direction=1, quantity="spread"),
    "predicted_spread_rate": Sense(direction=1, possible=(0, math.inf), quantity="spread"),
    "predicted_intensity": Sense(direction=1, possible=(0, math.inf), quantity="intensity"),
    "predicted_open_spread_rate": Sense(direction=1, possible=(0, math.inf), quantity="spread"),
    "containment": Sense(direction=-1, possible=(0, 100)),
    "age": Sense(possible=(0, math.inf)),
    "state": Sense(is_category=True),
    "fuel_type": Sense(("fueltype", "fuel"), is_category=True),
    "fire_type": Sense(("firetype",), is_category=True),
    "cause": Sense(("cause", "firecause", "generalcause"), is_category=True),
    "response": Sense(("responsetype", "responsetypedesc", "rspncetyp", "response"), is_category=True),
}
_FEED_ROLES: tuple[Any, ...] = ("containment", "state", *PLACES)


def sense_of(meaning: str | None) -> Sense:
    """Return what is known of covariates with this meaning."""
    return SENSES.get(meaning, Sense())


def role_of(covariate: Covariate) -> str | None:
    """Return what a covariate stands for: its own name if it is predicted, and otherwise its meaning."""
    return covariate.name if covariate.name in PREDICTED else covariate.meaning


def meaning_of(name: str, is_numeric: bool) -> Meaning | None:
    """Return what a field of this name means, if its name is a usual one and it holds the right kind of value."""
    word = plain_word(name)
    meaning: Any = variable_of(name)
    if meaning not in FIRE_WEATHER:
        meaning = next((meaning for meaning, sense in SENSES.items() if word in sense.names), None)
    for role in _FEED_ROLES:
        usual = set(map(plain_word, declared.usual().fields[role]))
        if {word, word.removeprefix("attr"), word.removeprefix("fire")} & usual:
            meaning = role
    return None if sense_of(meaning).is_category == is_numeric else meaning


def level_of(covariate: Covariate, label: str, feed: Feed | None = None) -> str | None:
    """Return the key of the covariate's category that has this label, or that means the same.

    A fuel that the covariate does not list counts as its nearest Canadian type.
    """
    feed = feed or declared.usual()
    if category_key(label) in map(category_key, covariate.levels):
        return category_key(label)
    alike = next((words for words in declared.usual().alike if plain_word(label) in map(plain_word, words)), [])
    synonyms = set(map(plain_word, alike))
    levels = [level for level in covariate.levels if loose_key(level) == loose_key(label)]
    levels = levels or [level for level in covariate.levels if plain_word(level) in synonyms]
    if not levels and covariate.meaning == "state" and (state := feed.meaning(label)) in ("held", "burning"):
        levels = [level for level in covariate.levels if feed.meaning(level) == state]
        levels = levels if len(levels) == 1 else []
    if not levels and covariate.meaning == "fuel_type" and (fuel := find_fuel(label)):
        levels = [
            level
            for code in (fuel.code, fuel.canadian)
            for level in covariate.levels
            if plain_word(level) == plain_word(code)
        ]
    return category_key(levels[0]) if levels else None


@dataclass
class Mapped:
    """Each fire's covariates, and what the reader should be told about them. Keys are the covariates' names."""

    count: int
    feed: Feed | None = None  # whose words the categories are in
    values: dict[str, Column] = field(default_factory=dict)  # only for the covariates that were given
    unknown_levels: dict[str, list[str]] = field(default_factory=dict)
    beyond_range: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    overridden_constants: dict[str, int] = field(default_factory=dict)  # how many fires had a value of their own
    outside_region: NDArray[np.bool_] = field(init=False)

    def __post_init__(self) -> None:
        self.outside_region = np.zeros(self.count, bool)

    def _levels(self, covariate: Covariate, cells: Sequence[Any]) -> Column:
        labels = categories(cells)
        levels = {label: label and (level_of(covariate, label, self.feed) or UNKNOWN) for label in set(labels)}
        written = dict(zip(labels.tolist(), cells, strict=True))
        if unknown := sorted(str(written[label]) for label, level in levels.items() if level == UNKNOWN):
            self.unknown_levels[covariate.name] = unknown
        return np.array([levels[label] for label in labels], dtype=object)

    def add(self, covariate: Covariate, given: Any, constant: float | str | None) -> None:
        """Take a covariate's values from a column or a constant, and note those beyond the history's range."""
        is_category = covariate.kind == "categorical"
        values = given
        if given is not None:
            values = self._levels(covariate, given) if is_category else np.asarray(given, float)
        if constant is not None:
            filled = np.full(self.count, constant, object if is_category else float)
            if values is not None:
                has_value = ~np.isin(values, ("", UNKNOWN)) if is_category else ~np.isnan(values)
                filled[has_value] = values[has_value]
                if has_value.any():
                    self.overridden_constants[covariate.name] = int(has_value.sum())
            values = filled
        if values is None:
            return
        self.values[covariate.name] = values
        if not is_category and covariate.meaning not in DERIVED:
            low = -math.inf if covariate.low is None else covariate.low
            beyond = (values < low) | (values > (math.inf if covariate.high is None else covariate.high))
            if covariate.meaning in PLACES:
                self.outside_region |= beyond
            elif beyond.any():
                self.beyond_range[covariate.name] = beyond


def map_covariates(
    covariates: Sequence[Covariate],
    count: int,
    by_name: Mapping[str, Any],
    by_meaning: Mapping[Any, Any],
    constants: Mapping[str, float | str] | None = None,
    feed: Feed | None = None,
) -> Mapped:
    """Return the covariates of `count` fires. Each input has a value for every fire, in the calibration's units.

    A value that is given by the covariate's name counts before one that is given by its meaning, and a constant fills
    whatever is left. A place outside the calibration's region is not used.
    """
    mapped = Mapped(count, feed)
    for covariate in covariates:
        given = by_name.get(covariate.name, by_meaning.get(role_of(covariate)))
        mapped.add(covariate, given, (constants or {}).get(covariate.name))
    for covariate in covariates:
        if covariate.meaning in PLACES and covariate.name in mapped.values:
            mapped.values[covariate.name] = np.where(mapped.outside_region, np.nan, mapped.values[covariate.name])
    return mapped
