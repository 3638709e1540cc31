"""The covariates that fire behaviour gives: the predicted rate of spread and intensity of each fire of a layer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.behavior.fuels import FuelType
from firelet.behavior.head import head_fire_of_format_2, inputs_of
from firelet.behavior.inputs import DEFAULT_WEATHER, INPUTS, as_percentage, looks_like_fraction, on_fraction
from firelet.behavior.labels import find_fuel
from firelet.calibrations.covariates import looks_numeric
from firelet.calibrations.meanings import meaning_of
from firelet.common.arrays import Floats
from firelet.common.text import is_blank, listed, plain_name, plain_word, quote, written
from firelet.common.units import SYSTEMS, Unit
from firelet.common.wording import in_words
from firelet.errors import InvalidRequestError
from firelet.formats.layer import Layer
from firelet.meteorology.forecasts.headings import unit_in_name
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES

BEHAVIOR_INPUTS = ("fuel_type", *FIRE_WEATHER, *INPUTS)
_FASTEST_OPEN = 100 * 60.0  # metres an hour


def open_spread(fuel: FuelType, spread: Any) -> Any:
    """Return the predicted spread in grass or shrub, and the highest value in any other fuel.

    Only stored documents have this covariate. No new fit takes it.
    """
    return np.minimum(spread, _FASTEST_OPEN) if fuel.group in ("grass", "shrub") else _FASTEST_OPEN


def behavior_fields(layer: Layer) -> dict[str, str]:
    """Return the layer's field for each input of fire behaviour that it has."""
    fields: dict[str, str] = {}
    for field in layer.names:
        word = plain_name(field)
        name: Any = next((name for name, entry in INPUTS.items() if word in (plain_name(name), *entry.columns)), None)
        if name and not looks_numeric(layer.sample[field]):
            continue
        name = name or meaning_of(field, is_numeric=True) or meaning_of(field, is_numeric=False)
        if name in BEHAVIOR_INPUTS:
            fields.setdefault(name, field)
    return fields


def has_fuel_and_weather(inputs: Sequence[str]) -> bool:
    """Return whether these inputs are enough to predict fire behaviour."""
    return "fuel_type" in inputs and any(name in inputs for name in FIRE_WEATHER)


def weather_unit(name: Any, field: str, measures: str) -> Unit:
    """A unit in the field's own name counts before `measures`."""
    return unit_in_name(field, name) or SYSTEMS[measures].unit(VARIABLES[name].quantity)


def possible_range(name: Any) -> tuple[float, float]:
    """Return the lowest and highest value of an input, in Firelet's own units."""
    entry = VARIABLES.get(name) or INPUTS[name]
    return entry.lowest, entry.highest


def behavior_constants(
    constants: Mapping[str, float | str], measures: str, takes_any_fuel: bool = False
) -> dict[str, Any]:
    """Return the inputs of fire behaviour that a request gives for every fire, in Firelet's own units."""
    stated = {plain_name(name): value for name, value in constants.items()}
    values: dict[str, Any] = {}
    for name in BEHAVIOR_INPUTS:
        if (constant := stated.get(plain_name(name))) is None:
            continue
        if name == "fuel_type":
            values[name] = constant
            is_valid = find_fuel(constant) is not None or takes_any_fuel
        else:
            number = (parsed := written(constant)) and parsed.value("point")
            is_weather = number is not None and name in FIRE_WEATHER
            values[name] = weather_unit(name, name, measures).to_internal(number) if is_weather else number
            is_valid = number is not None and possible_range(name)[0] <= values[name] <= possible_range(name)[1]
        if not is_valid:
            remedy = "Use a fuel that /v1/resources lists" if name == "fuel_type" else "It must be a possible number"
            raise InvalidRequestError(f"{name} is {quote(constant)}. {remedy}.", pointer=f"/{name}")
    return {name: float(as_percentage(name, one)) if name in INPUTS else one for name, one in values.items()}


def doubts_on_constants(constants: Mapping[str, float | str]) -> list[str]:
    """Return a caution for each percentage that a request gives for every fire, and that looks like a fraction."""
    stated = {plain_name(name): written(value) for name, value in constants.items()}
    numbers = {name: stated.get(plain_name(name)) for name in ("relative_humidity", *INPUTS)}
    values = {name: number.value("point") or 0.0 for name, number in numbers.items() if number}
    return [on_fraction(name, name, value) for name, value in values.items() if looks_like_fraction(name, value)]


@dataclass(frozen=True, eq=False)
class PredictedRows:
    spread: Floats  # metres an hour; NaN for a fire that has no known fuel, or no weather at all
    intensity: Floats
    open_spread: Floats
    notes: list[str]

    def by_meaning(self, measures: str) -> dict[str, Floats]:
        """Return the predicted covariates in these measures."""
        system = SYSTEMS[measures]
        return {
            "predicted_spread_rate": system.spread.from_internal(self.spread),
            "predicted_intensity": system.intensity.from_internal(self.intensity),
            "predicted_open_spread_rate": system.spread.from_internal(self.open_spread),
        }


def fuels_of(cells: Sequence[Any]) -> tuple[list[FuelType | None], list[str]]:
    """Return each cell's fuel, and the texts that name no known fuel."""
    labels = [None if is_blank(cell) else str(cell) for cell in cells]
    fuels = {label: find_fuel(label) for label in set(labels) if label is not None}
    unknown = sorted(label for label, fuel in fuels.items() if fuel is None and plain_word(label))
    return [None if label is None else fuels[label] for label in labels], unknown


def assumed_input(name: str) -> str:
    """Say what is assumed for an input that a record does not give."""
    if name in DEFAULT_WEATHER:
        variable: Any = name
        return f"{name} {VARIABLES[variable].unit.format(DEFAULT_WEATHER[name])}"
    entry = INPUTS[name]
    if entry.default is None:
        return f"{name} from the {'fuel' if name == 'wind_adjustment' else 'weather'}"
    return f"{name} {entry.default:g}{'%' if entry.is_percent else ''}"


def predict_rows(fuel_cells: Sequence[Any], inputs: Mapping[str, Floats]) -> PredictedRows:
    """`inputs` has the weather and any other inputs that the layer gives, in Firelet's own units."""
    fuels, unknown = fuels_of(fuel_cells)
    spread, intensity, in_the_open = np.full((3, len(fuels)), np.nan)
    has_weather = np.zeros(len(fuels), bool)
    for name in inputs.keys() & FIRE_WEATHER:
        has_weather |= ~np.isnan(inputs[name])
    distinct = list(dict.fromkeys(filter(None, fuels)))
    numbers = {id(fuel): distinct.index(fuel) for fuel in {id(fuel): fuel for fuel in fuels if fuel}.values()}
    indices = np.array([numbers.get(id(fuel), -1) for fuel in fuels], int)
    assumed: dict[str, None] = {}
    for index, fuel in enumerate(distinct):
        if (rows := has_weather & (indices == index)).any():
            known = {name: values[rows] for name, values in inputs.items()}
            spread[rows], intensity[rows], *_ = head_fire_of_format_2(fuel, known)
            in_the_open[rows] = open_spread(fuel, spread[rows])
            names = (*FIRE_WEATHER, *(name for name in inputs_of(fuel.in_the_open()) if name != "percent_dead_fir"))
            assumed |= dict.fromkeys(name for name in names if np.isnan(known.get(name, np.nan)).any())
    notes = [
        f"For fire behaviour, {fuel.name} stands in for {fuel.stands_in_for}."
        for fuel in distinct
        if fuel.stands_in_for
    ]
    if unknown:
        notes.append(
            f"No fire behaviour is predicted for {listed(unknown)}, which is not a fuel that /v1/resources lists."
        )
    if assumed:
        defaults = in_words(list(map(assumed_input, assumed)), 20)
        notes.append(f"Where a record does not give them, fire behaviour is predicted with {defaults}.")
    return PredictedRows(spread, intensity, in_the_open, notes)


def read_inputs(
    fields: Mapping[str, str],
    measures: str,
    numbers: Callable[[str], Floats],
    reject: Callable[[str, int, float], None],
    doubt: Callable[[int, str], None],
) -> dict[str, Floats]:
    """Return the numeric inputs of a layer in Firelet's own units.

    `numbers` reads a field. `reject` is told the field, the row and the value of each cell that is impossible.
    `doubt` is told the row of each percentage that looks like a fraction, and how it was read.
    """
    inputs = {}
    for name, field in fields.items():
        if name != "fuel_type":
            stated = numbers(field)
            values = weather_unit(name, field, measures).to_internal(stated) if name in FIRE_WEATHER else stated.copy()
            if name != "temperature":
                values[stated == -1] = np.nan  # Agencies write that for "unknown".
            low, high = possible_range(name)
            for row in np.flatnonzero((values < low) | (values > high)).tolist():
                reject(field, row, stated[row])
                values[row] = np.nan
            if name in INPUTS or name == "relative_humidity":
                is_doubted = looks_like_fraction(name, values)
                # Level ground has slopes of under 1% among steeper ones.
                for row in np.flatnonzero(is_doubted & (name != "slope" or not (values > 3).any())).tolist():
                    doubt(row, on_fraction(name, field, values[row]))
            inputs[name] = as_percentage(name, values)
    return inputs
