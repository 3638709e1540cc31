"""A calibration of format 2 applied to every fire of a layer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.calibrations import calendar, covariates
from firelet.calibrations.documents import Covariate
from firelet.calibrations.growth import births_to_threshold, log_perimeters
from firelet.calibrations.meanings import (
    BLANK,
    PLACES,
    UNKNOWN,
    Mapped,
    level_of,
    map_covariates,
    meaning_of,
    role_of,
    sense_of,
)
from firelet.calibrations.predicted import (
    behavior_constants,
    behavior_fields,
    has_fuel_and_weather,
    predict_rows,
    read_inputs,
    weather_unit,
)
from firelet.calibrations.prediction import GrowthCalibration
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.common.text import category_key, is_blank, listed, plain_name, quote, written
from firelet.common.units import HECTARES, SYSTEMS
from firelet.common.wording import in_words
from firelet.errors import InvalidRequestError
from firelet.feeds.declared import Feed
from firelet.feeds.features import iso
from firelet.feeds.fires import Fires
from firelet.feeds.matching import Matcher
from firelet.feeds.places import doubt_places, read_places
from firelet.feeds.roles import Roles
from firelet.feeds.states import Columns
from firelet.formats.layer import Layer, rows_where
from firelet.meteorology.variables import FIRE_WEATHER


@dataclass(frozen=True, eq=False)
class CalibratedLayer:
    model: GrowthCalibration
    layer: Layer
    roles: Roles
    constants: Mapping[str, float | str]
    measures: str | None = None  # of the layer's weather and spread, if they are not the calibration's

    def _field(self, covariate: Covariate) -> str | None:
        """Find a covariate's field by its name, which may have a prefix or be cut short, or else by its meaning."""
        if covariate.meaning in (*PLACES, "containment"):
            return None
        as_feed = Feed("calibration", {"name": [covariate.name]}, prefixes=self.roles.feed.prefixes)
        names = Matcher(self.layer, as_feed).find("name")
        if covariate.meaning in ("state", "response"):
            names += self.roles[covariate.meaning]
        if covariate.meaning:
            is_numeric = covariate.kind != "categorical"
            names += [name for name in self.layer.names if meaning_of(name, is_numeric) == covariate.meaning]
        # A feed's field of wildfires and prescribed burns may have the name of a covariate that means something else.
        return next((name for name in names if name not in self.roles["type"] or name in self.roles.guessed), None)

    @lazy
    def _fields(self) -> dict[str, str]:
        return {covariate.name: field for covariate in self.model.others if (field := self._field(covariate))}

    def fields(self) -> list[str]:
        """Return the fields of the layer that must be read."""
        return list(dict.fromkeys([*self._fields.values(), *self._behavior_fields.values()]))

    @lazy
    def _behavior_fields(self) -> dict[str, str]:
        fields = behavior_fields(self.layer) if self.model.uses_behavior else {}
        return {name: field for name, field in fields.items() if name != "percent_dead_fir"}

    @lazy
    def _measures(self) -> str:
        return self.measures or self.model.front.measures

    def _in_calibration_units(self, covariate: Covariate, field: str, values: Any) -> Any:
        if (quantity := sense_of(role_of(covariate)).quantity) is None:
            return values
        wanted = SYSTEMS[self.model.front.measures].unit(quantity)
        stated = SYSTEMS[self._measures].unit(quantity)
        # The history's own column is in the calibration's unit, whatever its name says.
        if covariate.meaning in FIRE_WEATHER and field != covariate.name:
            stated = weather_unit(covariate.meaning, field, self._measures)
        return values if stated is wanted else wanted.from_internal(stated.to_internal(values))

    def behavior_constants(self) -> dict[str, Any]:
        """Return the inputs of fire behaviour that the request gives for every fire, in Firelet's own units."""
        if not self.model.uses_behavior:
            return {}
        return behavior_constants(self.constants, self._measures, self.model.knows("fuel_type"))

    def _predicted(self, fires: Fires, columns: Columns) -> dict[str, Floats]:
        fields, constants = self._behavior_fields, self.behavior_constants()
        if not has_fuel_and_weather([*fields, *constants]):
            return {}

        def reject(field: str, row: int, value: float) -> None:
            fires.refuse(row, "bad-covariate", f"{field} is {value:g}, which is impossible. Check measures.")

        inputs = read_inputs(
            fields, self._measures, lambda field: self._numbers(None, field, columns[field], fires), reject, fires.doubt
        )
        for name in constants.keys() - {"fuel_type"}:
            inputs[name] = np.nan_to_num(inputs.get(name, np.full(self.layer.count, np.nan)), nan=constants[name])
        fuels = columns[fields["fuel_type"]] if "fuel_type" in fields else [None] * self.layer.count
        if "fuel_type" in constants:
            fuels = [constants["fuel_type"] if is_blank(cell) else cell for cell in fuels]
        predicted = predict_rows(fuels, inputs)
        fires.file_notes += predicted.notes
        units = [
            weather_unit(name, fields.get(name, name), self._measures).name for name in ("temperature", "wind_speed")
        ]
        if self.measures is None:
            fires.file_notes.append(
                f"Weather is read in {in_words(units)}. If that is wrong, give measures as metric or us."
            )
        return predicted.by_meaning(self.model.front.measures)

    def checked_constants(self) -> dict[str, float | str]:
        """Return the value that the request or the feed gives a covariate for every fire, by the covariate's name."""
        stated = {plain_name(name): value for name, value in (self.roles.feed.constants | dict(self.constants)).items()}
        values = {}
        for covariate in self.model.others:
            if (constant := stated.get(plain_name(covariate.name))) is None:
                continue
            number = written(constant)
            is_category = covariate.kind == "categorical"
            value: Any = level_of(covariate, str(constant)) if is_category else number and number.value("point")
            low, high = sense_of(covariate.meaning).possible
            if value is None or not (is_category or low <= value <= high):
                remedy = f"Use one of {listed(covariate.levels, 20)}" if is_category else "It must be a possible number"
                raise InvalidRequestError(
                    f"{covariate.name} is {quote(constant)}. {remedy}.", pointer=f"/{covariate.name}"
                )
            values[covariate.name] = self._in_calibration_units(covariate, covariate.name, value)
        return values

    def _numbers(self, meaning: str | None, field: str, cells: Sequence[Any], fires: Fires) -> Floats:
        numbers = covariates.numbers(self.layer, field, cells)
        values = numbers.values
        for row, problem in numbers.problems.items():
            fires.refuse(row, "bad-covariate", problem)
        if meaning in ("spread_rate", "wind_speed"):
            values[values == -1] = np.nan  # Agencies write that for "unknown".
        low, high = sense_of(meaning).possible
        for row in rows_where((values < low) | (values > high)):
            fires.refuse(row, "bad-covariate", f"{field} is {values[row]:g}, which is impossible.")
        return values

    def _mapped(self, fires: Fires, columns: Columns) -> Mapped:
        places = read_places(self.layer, self.roles, fires.file_notes)
        doubt_places(fires, places)
        known: dict[Any, Floats] = {**calendar.derived(fires.seen, fires.started, places[:, 0])}
        known |= dict(zip(PLACES, places.T, strict=True))
        known = {meaning: values for meaning, values in known.items() if not np.isnan(values).all()}
        if set(self.roles["containment"]) - set(self.roles["state"]):
            known["containment"] = fires.contained
        known |= self._predicted(fires, columns)
        by_name: dict[str, Any] = {}
        for covariate in self.model.others:
            if (field := self._fields.get(covariate.name)) and covariate.kind == "categorical":
                by_name[covariate.name] = columns[field]
            elif field and not (covariate.meaning in calendar.DERIVED and covariate.meaning in known):
                by_name[covariate.name] = self._in_calibration_units(
                    covariate, field, self._numbers(role_of(covariate), field, columns[field], fires)
                )
        return map_covariates(
            self.model.others, self.layer.count, by_name, known, self.checked_constants(), self.roles.feed
        )

    def reports(self, fires: Fires, columns: Columns) -> Iterator[dict[str, Any]]:
        """Yield for each record what `attack` needs, beside the size and the place, to give the same forecast."""
        values = self._mapped(fires.copy(), columns).values
        given = [
            covariate
            for covariate in self.model.others
            if covariate.name in values and covariate.meaning not in (*PLACES, "season", "hour")
        ]
        levels = {covariate.name: {category_key(level): level for level in covariate.levels} for covariate in given}
        for row, seen in enumerate(fires.seen.seconds.tolist()):
            stated: dict[str, Any] = {}
            for covariate in given:
                value = values[covariate.name][row]
                if covariate.kind != "categorical":
                    stated[covariate.name] = BLANK if np.isnan(value) else round(float(value), 6)
                elif value != UNKNOWN:
                    stated[covariate.name] = levels[covariate.name].get(value, BLANK)
            yield {"time": iso(seen, fires.seen.offsets[row]), "covariates": stated}

    def _note_mapping(self, mapped: Mapped, fires: Fires) -> None:
        fires.file_notes[:0] = self.model.account(mapped.values)
        for name, labels in mapped.unknown_levels.items():
            # One feed writes the percentage contained in its field of states.
            labels = [label for label in labels if "%" not in label]
            if labels and fires.scored(rows_where(mapped.values[name] == UNKNOWN)):
                fires.file_notes.append(
                    f"The calibration does not know {listed(labels)} as a value of {name}, so those fires get the "
                    "average over all its values."
                )
        for name, count in mapped.overridden_constants.items():
            fires.file_notes.append(f"The stated {name} is not used for the {count:,} records that have their own.")
        for name, is_beyond in mapped.beyond_range.items():
            for row in rows_where(is_beyond):
                fires.note(
                    row, f"Its {name} is beyond the calibration's range, and counts as the nearest value within."
                )
        for row in (rows := fires.scored(rows_where(mapped.outside_region))):
            fires.note(row, "It lies outside the calibration's region, where the calibration is untested.")
        if rows:
            fires.file_notes.append(f"{len(rows):,} fires lie outside the calibration's region, where it is untested.")

    def score(
        self, fires: Fires, columns: Columns, thresholds: Sequence[float], hours: Sequence[float]
    ) -> tuple[Ints, Floats]:
        """Return the rows that get a forecast, and their chances of each threshold, of doubling and of being held."""
        document = self.model.calibration
        mapped = self._mapped(fires, columns)
        self._note_mapping(mapped, fires)
        rows = np.setdiff1d(np.arange(self.layer.count), list(fires.refusals)).astype(np.int64)
        sizes = fires.sizes[rows]
        hectares = sizes * HECTARES[self.roles.area]
        for row in rows[hectares > document.valid_for.largest_size * HECTARES[document.area]].tolist():
            fires.note(row, "It is larger than any fire that the calibration was fitted to.")
        values = {name: column[rows] for name, column in mapped.values.items()}
        uncontrolled = np.ones(len(rows)) if self.model.knows("containment") else fires.uncontained[rows]
        for row in rows[uncontrolled < 1].tolist():
            fires.note(
                row, f"Its containment is taken to mean that {fires.contained[row]:g}% of its perimeter is held."
            )
        growth = self.model.growth(hectares / HECTARES[document.area], values).with_edge(uncontrolled)
        table = np.full((len(rows), len(thresholds) + 1 + len(hours)), np.nan)
        limits: list[Any] = [*thresholds, 2 * sizes]
        for column, limit in enumerate(limits):
            chances = growth.escape(births_to_threshold(sizes, limit) / np.maximum(uncontrolled, 1e-9))
            table[:, column] = np.where(sizes >= limit, 1.0, np.where(uncontrolled > 0, chances, 0.0))
        if hours and not self.model.front.has_times:
            fires.file_notes.append(
                f"The {self.model.title} was fitted without containment times, so it cannot say how soon a fire is "
                "held."
            )
        for column, within in enumerate(hours if self.model.front.has_times else (), len(thresholds) + 1):
            log_pace = np.log(within) - log_perimeters(hectares, self.model.front.length_to_breadth)
            table[:, column] = np.where(uncontrolled > 0, growth.held(log_pace), 1.0)
        return rows, table
