"""A calibration of format 3 applied to every fire of a layer."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.behavior.fuels import FuelType
from firelet.calibrations import covariates
from firelet.calibrations.level.levels import Level
from firelet.calibrations.level.reading import LABELS, Reading, level_fields, read_layer_of_fires
from firelet.calibrations.predicted import behavior_constants
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.common.text import is_blank, listed, plain_name, quote, written
from firelet.common.units import HECTARES, METRIC, SYSTEMS
from firelet.errors import InvalidRequestError
from firelet.feeds.features import iso
from firelet.feeds.fires import Fires
from firelet.feeds.matching import resembling
from firelet.feeds.places import doubt_places, read_places
from firelet.feeds.roles import Roles
from firelet.feeds.states import Columns
from firelet.formats.layer import Layer, rows_where
from firelet.landscape.found import Found
from firelet.meteorology.forecasts.headings import unit_in_name
from firelet.meteorology.variables import FIRE_WEATHER

_SIZES = (1e-6, 1e9)  # hectares, within which the arithmetic is safe


@dataclass(frozen=True, eq=False)
class LevelledLayer:
    level: Level
    layer: Layer
    roles: Roles
    stated: Mapping[str, float | str]  # the request's values for every fire
    measures: str | None
    default_fuel: FuelType
    looked_up: Sequence[Found] = ()  # for each record, if anything was

    @lazy
    def _fields(self) -> dict[str, str]:
        # A feed's field of wildfires and prescribed burns may be called a fire type too.
        return level_fields(self.layer, [name for name in self.roles["type"] if name not in self.roles.guessed])

    def fields(self) -> list[str]:
        """Return the fields of the layer that must be read."""
        return list(self._fields.values())

    @lazy
    def constants(self) -> dict[str, Any]:
        """The values that the request gives for every fire, in Firelet's own units."""
        stated = {plain_name(name): value for name, value in self.stated.items()}
        values = behavior_constants(self.stated, self.measures or "metric")
        values |= {name: stated[plain_name(name)] for name in LABELS if plain_name(name) in stated}
        if (rate := stated.get(plain_name("spread_rate"))) is not None:
            number = parsed.value("point") if (parsed := written(rate)) else None
            if number is None or not 0 <= number <= 1500:
                raise InvalidRequestError(
                    f"spread_rate is {quote(rate)}. It must be a possible number.", pointer="/spread_rate"
                )
            values["spread_rate"] = SYSTEMS[self.measures or "metric"].spread.to_internal(number)
        return values

    def read(self, fires: Fires, columns: Columns) -> Reading:
        """Return what the columns say of each fire, and refuse a record that has an impossible value."""

        def numbers(field: str) -> Floats:
            read = covariates.numbers(self.layer, field, columns[field])
            for row, problem in read.problems.items():
                fires.refuse(row, "bad-covariate", problem)
            return read.values

        def reject(field: str, row: int, value: float) -> None:
            fires.refuse(row, "bad-covariate", f"{field} is {value:g}, which is impossible. Check measures.")

        return read_layer_of_fires(
            self._fields,
            columns,
            self.layer.count,
            self.constants,
            self.measures,
            numbers,
            reject,
            fires.doubt,
            self.default_fuel,
            self.looked_up,
        )

    def reports(self, fires: Fires, columns: Columns) -> Iterator[dict[str, Any]]:
        """Yield for each record what `attack` needs, beside the size and the place, to give the same forecast."""
        reading = self.read(fires.copy(), columns)
        numbers = reading.numbers | {"spread_rate": METRIC.spread.from_internal(reading.numbers["spread_rate"])}
        for row, seen in enumerate(fires.seen.seconds.tolist()):
            stated = {name: str(cells[row]) for name, cells in reading.labels.items() if not is_blank(cells[row])}
            given = {name: round(float(one[row]), 6) for name, one in numbers.items() if not np.isnan(one[row])}
            yield {"time": iso(seen, fires.seen.offsets[row]), "covariates": stated | given}

    def _note_lookups(self, fires: Fires) -> None:
        for row in fires.scored(range(len(self.looked_up))):
            found = self.looked_up[row]
            if found.fields:
                fields = ", ".join(f"{name} {value}" for name, value in found.fields.items())
                units = " in metric units" * bool(found.fields.keys() & set(FIRE_WEATHER))
                fires.note(row, f"Looked up{units}: {fields}." + " Confirm the fuel." * ("fuel_type" in found.fields))
            for text in (*found.notes, *map(found.lacks, found.failures | found.absences)):
                fires.note(row, text)
            if found.fuel and found.fuel.unknown:
                fires.note(row, found.fuel.on_unknown())
        sources = dict.fromkeys(source for found in self.looked_up for source in found.sources.values())
        fires.file_notes += [f"The sources of what was looked up are: {'; '.join(sources)}."] * bool(sources)
        troubles = Counter(found.lacks(name) for found in self.looked_up for name in found.failures | found.absences)
        fires.file_notes += [f"For {count:,} of the records: {text}" for text, count in troubles.most_common(5)]

    def _note_records(self, fires: Fires, reading: Reading, places: Floats) -> None:
        weather = [reading.numbers.get(name, np.full(self.layer.count, np.nan)) for name in FIRE_WEATHER]
        for row in fires.scored(rows_where(np.isnan(weather).all(axis=0))):
            fires.note(row, "It has no weather, so that of a summer afternoon is assumed.")
        for row in fires.scored(row for row, fuel in enumerate(reading.fuels) if fuel is None):
            fires.note(row, f"It has no known fuel, so {self.default_fuel.name} is assumed.")
        for row in fires.scored(rows_where(fires.uncontained < 1)):
            fires.note(
                row, f"Its containment is taken to mean that {fires.contained[row]:g}% of its perimeter is held."
            )
        used = [name for names in self.roles.fields.values() for name in names]
        untimed = fires.scored(rows_where(fires.seen.timed == 0))
        if unused := untimed and resembling(self.layer, "time", used):
            remedy = "Name a field that has both the date and the hour with seen_at."
            for row in untimed:
                fires.doubt(
                    row, f"Check the time: none is read from {listed(unused, 3)}, so 14:00 is assumed. {remedy}"
                )
        wind = self._fields.get("wind_speed")
        if wind and self.measures is None and not unit_in_name(wind, "wind_speed"):
            for row in fires.scored(rows_where(reading.numbers["wind_speed"] > 0)):
                fires.note(row, f"Check the unit of {wind}: it names none, and is read in km/h.")
        outside = fires.scored(rows_where(self.level.region.excludes(places[:, 1], places[:, 0], 0.0)))
        for row in outside:
            fires.note(row, "It lies outside the calibration's region, where the calibration is untested.")
        if outside:
            fires.file_notes.append(
                f"{len(outside):,} fires lie outside the calibration's region, where it is untested."
            )

    def score(
        self, fires: Fires, columns: Columns, thresholds: Sequence[float], hours: Sequence[float]
    ) -> tuple[Ints, Floats]:
        """Return the rows that get a forecast, and their chances of each threshold, of doubling and of being held."""
        reading = self.read(fires, columns)
        places = read_places(self.layer, self.roles, fires.file_notes)
        fires.file_notes[:0] = [self.level.account(), *reading.notes]
        self._note_records(fires, reading, places)
        self._note_lookups(fires)
        doubt_places(fires, places)
        if hours and not self.level.part.has_times:
            fires.file_notes.append(
                f"The {self.level.title} was fitted without containment times, so those follow the usual response of "
                "the calibration general."
            )
        rows = np.setdiff1d(np.arange(self.layer.count), list(fires.refusals)).astype(np.int64)
        unit, seen = HECTARES[self.roles.area], fires.seen.at_places(places)
        if not np.array_equal(seen.offsets, fires.seen.offsets, equal_nan=True):
            fires.file_notes.append("A time that names no zone is read by the clocks at its record's place.")
        hectares = np.where(fires.sizes <= 0, 1.0, fires.sizes * unit).clip(*_SIZES)
        records = reading.records(hectares, fires.uncontained, seen, places, self.level.region, self.default_fuel)
        sizes = np.column_stack([np.outer(np.ones(len(rows)), thresholds) * unit, 2 * hectares[rows]])
        escape, held = records[rows].chances(self.level.coefficients, sizes, np.array(hours, float))
        escape[:, :-1][fires.sizes[rows, None] >= thresholds] = 1.0
        return rows, np.hstack([escape + 0 * sizes, held])
