"""What every reader of forecasts gives: values at the file's own times, in °C, %, km/h and mm."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.places import Place, kilometres
from firelet.common.text import choices, is_blank, plain_name, quote, written
from firelet.errors import InvalidRequestError
from firelet.meteorology.variables import VARIABLES, VariableName

HOUR = 3600.0
_POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
COMPASS = {point: 22.5 * place for place, point in enumerate(_POINTS)}
# The option with which a user names each column of a table.
FIELD_OPTIONS = {
    "time": "time_field",
    "temperature": "temperature_field",
    "relative_humidity": "humidity_field",
    "wind_speed": "wind_field",
    "rain": "rain_field",
}


def refusal(detail: str, option: str = "records") -> InvalidRequestError:
    """Return the error for a forecast, which points to the option that would mend it."""
    return InvalidRequestError(detail, pointer=f"/{option}", code="bad-forecast")


class Caution(str):
    """A note on a reading that may be wrong. `code` is that of its advisory."""

    code: str

    @classmethod
    def of(cls, code: str, text: str) -> "Caution":
        """Return a note that is to become an advisory with this code."""
        caution = cls(text)
        caution.code = code
        return caution


@dataclass(frozen=True)
class ForecastOptions:
    """What the user says of a forecast file."""

    utc_offset: float | None = None
    place: Place | None = None
    measures: str | None = None  # if it is given, it is also that of a table's columns that name no unit
    fields: Mapping[str, str] = field(default_factory=dict)  # the names of columns, by the keys of `FIELD_OPTIONS`
    wind_unit: str | None = None
    wind_height: str | None = None
    station: str | None = None


class Site(NamedTuple):
    """The place of a file that was read."""

    position: int = 0  # among the file's places
    places: int = 1  # how many the file has
    place: Place | None = None  # None unless both the file and the user gave coordinates
    kilometres: float = 0.0  # from the place that the user asked about


@dataclass
class Samples:
    """One member. Rain is a total over an interval, and the other variables are values at instants."""

    name: str
    values: dict[VariableName, list[tuple[float, float]]] = field(default_factory=dict)
    rain: list[tuple[float, float, float]] = field(default_factory=list)
    first_ffmc: float | None = None
    fuel: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)  # the seconds and values of `INPUTS` it has

    def add(self, variable: VariableName, seconds: Floats, values: Floats) -> None:
        """An amount of rain is what fell since the time before its own."""
        if variable == "rain":
            times, places = np.unique(seconds, return_inverse=True)
            starts = np.append(times[:1] - HOUR, times[:-1])[places]
            rows = zip(starts.tolist(), seconds.tolist(), values.tolist(), strict=True)
            self.rain += [row for row in rows if not math.isnan(row[2]) and row[1] > row[0]]
        else:
            known = ~np.isnan(values)
            self.values.setdefault(variable, []).extend(
                zip(seconds[known].tolist(), values[known].tolist(), strict=True)
            )


@dataclass
class Sampled:
    format: str
    members: list[Samples]
    notes: list[str] = field(default_factory=list)
    site: Site = field(default_factory=Site)
    is_wind_at_20_feet: bool = False


def _direction(value: Any, unit: Any) -> float:
    """Read degrees or a point of the compass. Anything else is infinite, so that it is noted and left out."""
    word = plain_name(str(value))
    if word in ("calm", "vrb", "var", "variable"):
        return math.nan
    if not (number := written(value)):
        for name in ("north", "east", "south", "west"):
            word = word.replace(name, name[0])
        return COMPASS.get(word.replace("o", "w"), math.inf)  # West is O in French, Spanish and Portuguese.
    known = VARIABLES["wind_direction"].spellings.get(plain_name(number.unit or str(unit or "").rpartition(":")[2]))
    return float(known.to_internal(min(number.values.values(), key=abs))) if known else math.inf


def converted(variable: VariableName, value: Any, unit: Any, name: str) -> float:
    """One value in the variable's own unit. A unit that follows the number counts before that of its field."""
    if is_blank(value) or value != value:
        return math.nan
    if variable == "wind_direction":
        return _direction(value, unit)
    if variable == "wind_speed" and str(value).strip().casefold() == "calm":
        return 0.0
    if not (number := written(value)):
        raise refusal(f"The forecast's {quote(name)} is {quote(value)}, which is not a number. Correct or empty it.")
    stated = number.unit or ("" if unit is None else str(unit).rpartition(":")[2])
    if (known := VARIABLES[variable].spellings.get(plain_name(stated))) is None:
        fault = f"is in {quote(stated)}, which is not a known unit" if stated else "has no unit, and none is guessed"
        options = "wind_unit" if variable == "wind_speed" else "measures, and wind_unit if the wind names none either"
        remedy = "" if stated else f", or give {options}"
        example = VARIABLES[variable].unit.name
        raise refusal(
            f"The forecast's {quote(name)} {fault}. Add its own unit, as in '{variable} ({example})'{remedy}."
        )
    return float(known.to_internal(min(number.values.values(), key=abs)))


def column(variable: VariableName, values: Sequence[Any], unit: Any, name: str) -> Floats:
    """Return a variable's stated values in the model's own unit."""
    return np.array([converted(variable, value, unit, name) for value in values], dtype=float)


def place_of(latitude: Any, longitude: Any) -> Place | None:
    """Return the place of two cells, or None unless both are numbers."""
    numbers = [written(latitude), written(longitude)]
    values = [min(number.values.values(), key=abs) for number in numbers if number]
    return Place(*values) if len(values) == 2 else None


def nearest(places: Sequence[Place | None], options: ForecastOptions, names: Sequence[str] = ()) -> Site:
    """Choose which of a file's places to read. `names` are those by which the option `station` could."""
    known = {position: place for position, place in enumerate(places) if place}
    by_name = f"Pick one with station: {choices(names)}." if names else ""
    if len(places) > 1 and not known:
        raise refusal(
            f"The forecast has {len(places):,} stations, and gives no coordinates for them. "
            + (by_name or "Send a file of one station.")
        )
    if len(places) > 1 and options.place is None:
        detail = f"The forecast has {len(places):,} places. Pick one with latitude and longitude. "
        raise refusal((detail + by_name.replace("Pick", "Or pick")).strip(), "latitude")
    if options.place is None or not known:
        return Site()
    distances = {position: kilometres(options.place, place) for position, place in known.items()}
    best = min(distances, key=distances.__getitem__)
    return Site(best, len(places), known[best], distances[best])
