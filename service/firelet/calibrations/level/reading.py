"""From the fields of a layer to the records that the model of spread scores or is fitted to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.behavior.fuels import FuelType
from firelet.behavior.head import inputs_of
from firelet.behavior.season import season_at
from firelet.calibrations.level.records import Records, records_of
from firelet.calibrations.meanings import meaning_of
from firelet.calibrations.predicted import assumed_input, behavior_fields, fuels_of, read_inputs, weather_unit
from firelet.calibrations.regions import Region
from firelet.common.arrays import Floats
from firelet.common.dates import DAY, Dates
from firelet.common.lazy import lazy
from firelet.common.text import is_blank, listed, plain_word
from firelet.common.units import SYSTEMS
from firelet.common.wording import in_words
from firelet.containment.sightings import fire_type_of, seen_of
from firelet.formats.layer import Layer
from firelet.landscape.found import Found
from firelet.meteorology.day import ASSUMED_HOUR
from firelet.meteorology.variables import FIRE_WEATHER

LABELS = ("fuel_type", "fire_type", "cause")
_GUSTS = ("gust", "gusts", "windgust", "windgusts", "gustspeed")


@dataclass(frozen=True, eq=False)
class Reading:
    """What a layer says of its fires. Each value has an entry for each record."""

    labels: dict[str, Sequence[Any]]  # by the names of `LABELS`
    numbers: dict[str, Floats]  # the weather, the observed spread and the other inputs, in Firelet's own units
    notes: list[str]

    @lazy
    def fuels(self) -> list[FuelType | None]:
        """Each record's fuel, or None where that is not known."""
        return fuels_of(self.labels["fuel_type"])[0]

    def records(
        self, hectares: Floats, uncontrolled: Floats, times: Dates, places: Floats, region: Region, default: FuelType
    ) -> Records:
        """Return the records. `places` has the longitude and latitude of each, and `default` is for an unknown fuel.

        A fire with no place has the sun and the season of the middle of the region, as in `attack`.
        """
        longitudes, latitudes = places.T.copy()
        if centre := region.centre:
            is_unplaced = np.isnan(latitudes + longitudes) & ~region.excludes(latitudes, longitudes, times.offsets)
            latitudes[is_unplaced], longitudes[is_unplaced] = centre
        local = times.seconds + 3600 * np.nan_to_num(times.offsets)
        by_sun = ~np.isnan(times.offsets + longitudes)
        hours = np.where(by_sun, times.seconds / 3600 + longitudes / 15 + 1, local / 3600) % 24
        dates = (np.nan_to_num(local) // DAY).astype("datetime64[D]")
        days = (dates - dates.astype("datetime64[Y]")).astype(float) + 1 + 0 * local
        inputs = dict(self.numbers)
        seen = seen_of(inputs.pop("spread_rate"), self.labels["fire_type"], self.labels["cause"])
        bare = default.in_the_open()
        return records_of(
            hectares,
            uncontrolled,
            np.where(times.timed > 0, hours, ASSUMED_HOUR),
            [fuel or bare for fuel in self.fuels],
            inputs,
            season_at(days, latitudes, longitudes),
            seen,
        )


def level_fields(layer: Layer, ignored: Sequence[str] = ()) -> dict[str, str]:
    """Return the layer's field for each thing that the model of spread can use, but for the `ignored` fields."""
    fields = behavior_fields(layer)
    for field in (name for name in layer.names if name not in ignored):
        name = "gust" if plain_word(field) in _GUSTS else meaning_of(field, True) or meaning_of(field, False)
        if name in ("gust", "spread_rate", "fire_type", "cause"):
            fields.setdefault(str(name), field)
    return fields


def _notes(reading: Reading, fields: Mapping[str, str], measures: str | None, default: FuelType) -> list[str]:
    count = len(reading.fuels)
    distinct = list(dict.fromkeys(filter(None, reading.fuels)))
    notes = [
        f"For fire behaviour, {one.name} stands in for {one.stands_in_for}." for one in distinct if one.stands_in_for
    ]
    if lacking := reading.fuels.count(None):
        unknown = fuels_of(reading.labels["fuel_type"])[1]
        named = f" /v1/resources does not list {listed(unknown)}." if unknown else ""
        notes.append(
            f"{lacking:,} of {count:,} records have no known fuel, and are taken to burn in {default.name}.{named}"
        )
    needed = dict.fromkeys((*FIRE_WEATHER, *(name for fuel in distinct or [default] for name in inputs_of(fuel))))
    if assumed := [name for name in needed if np.isnan(reading.numbers.get(name, np.nan)).any()]:
        notes.append(
            f"Where a record does not give them, fire behaviour is predicted with "
            f"{in_words(list(map(assumed_input, assumed)), 20)}. In Canada and Alaska, a record's date and place set "
            "the curing, the foliar moisture and the leaves. Elsewhere trees are taken to be bare."
        )
    types = {str(cell) for cell in reading.labels["fire_type"] if not is_blank(cell)}
    if unused := sorted(label for label in types if not fire_type_of(label) and plain_word(label) != "unknown"):
        notes.append(f"The type of fire {listed(unused)} is not used. It must be Ground, Surface or Crown.")
    if measures is None and fields.keys() & {*FIRE_WEATHER, "gust", "spread_rate"}:
        units = [weather_unit(name, fields.get(name, name), "metric").name for name in ("temperature", "wind_speed")]
        notes.append(f"Weather is read in {in_words(units)}. If that is wrong, give measures as metric or us.")
    return notes


def read_layer_of_fires(
    fields: Mapping[str, str],
    columns: Mapping[str, Sequence[Any]],
    count: int,
    constants: Mapping[str, Any],
    measures: str | None,
    numbers: Callable[[str], Floats],
    reject: Callable[[str, int, float], None],
    doubt: Callable[[int, str], None],
    default: FuelType,
    looked_up: Sequence[Found] = (),
) -> Reading:
    """Read the `level_fields`. `constants` and `looked_up` fill their gaps. The functions are as in `read_inputs`."""
    system = SYSTEMS[measures or "metric"]
    plain = {name: field for name, field in fields.items() if name not in (*LABELS, "gust", "spread_rate")}
    values = {"spread_rate": np.full(count, np.nan)} | read_inputs(plain, measures or "metric", numbers, reject, doubt)
    for name, unit, most in (("gust", system.wind, 400.0), ("spread_rate", system.spread, 30_000.0)):
        if name in fields:
            stated = numbers(fields[name])
            values[name] = np.where(stated == -1, np.nan, unit.to_internal(stated))  # Agencies write −1 for "unknown".
            for row in np.flatnonzero((values[name] < 0) | (values[name] > most)).tolist():
                reject(fields[name], row, stated[row])
                values[name][row] = np.nan
    for name in constants.keys() - set(LABELS):
        values[name] = np.nan_to_num(values.get(name, np.full(count, np.nan)), nan=constants[name])
    labels: dict[str, Sequence[Any]] = {}
    for name in LABELS:
        cells = columns[fields[name]] if name in fields else [None] * count
        labels[name] = [constants[name] if is_blank(cell) else cell for cell in cells] if name in constants else cells
    for name in {name for found in looked_up for name in found.fields}:
        own = labels.get(name) or values.get(name, np.full(count, np.nan))
        filled = [found.fields.get(name, cell) for found, cell in zip(looked_up, own, strict=True)]
        if name in labels:
            labels[name] = filled
        else:
            values[name] = np.array(filled, float)
    reading = Reading(labels, values, [])
    reading.notes.extend(_notes(reading, fields, measures, default))
    return reading
