"""From the columns of a history to the rows and covariates of a fit with `model=front`."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations import calendar, covariates, documents
from firelet.calibrations.cleaning import Cleaner
from firelet.calibrations.documents import Covariate, Meaning
from firelet.calibrations.fit import Rows
from firelet.calibrations.meanings import PREDICTED, meaning_of, sense_of
from firelet.calibrations.predicted import fuels_of, predict_rows, read_inputs
from firelet.common.areas import calibration_area
from firelet.common.arrays import Floats
from firelet.common.dates import Dates, read_dates
from firelet.common.text import is_blank, quote
from firelet.common.units import HECTARES, FileAreaUnit
from firelet.errors import InvalidRequestError

_LONGEST_HOLD = 24 * 365
_EARLIEST_HOLD = -24
_MOST_UNREADABLE = 0.01


@dataclass(frozen=True)
class Fields:
    """The names of the history's fields."""

    size: str
    final: str
    covariates: Sequence[str]
    categories: Collection[str]
    directions: Mapping[str, int]
    dates: Mapping[str, str]  # by option: seen_at, started_at and held_at
    group: str | None
    derived: Sequence[str]  # the covariates that are computed from dates or from fire behaviour
    behavior: Mapping[str, str]  # by input
    measures: str


def read_date_field(cleaner: Cleaner, named: Mapping[str, str], option: str) -> Dates:
    """Return the dates of the field that an option names. `named` has the field of each option that was given."""
    if option not in named:
        return Dates.unknown(cleaner.layer.count)
    name = named[option]
    cells = cleaner.columns[name]
    dates = read_dates(cells, heading=name)
    if dates.ambiguous:
        raise InvalidRequestError(
            f"The day of {quote(dates.ambiguous)} in {name} may be first or second. Write dates as 2026-07-31.",
            pointer=f"/{option}",
        )
    if dates.unreadable:
        said = f"{len(dates.unreadable):,} cells of {name} are no dates, such as {quote(cells[dates.unreadable[0]])}."
        if len(dates.unreadable) > max(2, _MOST_UNREADABLE * len(cells)):
            raise InvalidRequestError(f"{said} Correct or empty them.", pointer=f"/{option}")
        cleaner.warnings.append(f"{said} They count as missing.")
    cleaner.warnings += [f"In {name}: {note}" for note in dates.notes]
    return dates


def hours_to_hold(cleaner: Cleaner, named: Mapping[str, str], seen: Dates) -> Floats:
    """Return the hours from each row's time until its fire was held, with NaN where they are not known or not sound."""
    held = read_date_field(cleaner, named, "held_at")
    hours = np.where((held.timed > 0) & (seen.timed > 0), calendar.hours_between(seen, held), np.nan)
    if wrong := int((is_wrong := (hours < _EARLIEST_HOLD) | (hours > _LONGEST_HOLD)).sum()):
        hours[is_wrong] = np.nan
        cleaner.warnings.append(f"{wrong:,} times of being held are over a day early or a year late, and are not used.")
    if early := int((hours <= 0).sum()):
        cleaner.warnings.append(
            f"{early:,} fires were held at or before the time of their row, and count as held at once."
        )
    return hours


def _numeric(name: str, values: Floats, meaning: Meaning | None, direction: int | None) -> Covariate:
    described = covariates.describe_numeric(name, values, meaning == "size", True)
    return described.model_copy(update={"meaning": meaning, "direction": direction, "optional": meaning != "size"})


def check_possible(cleaner: Cleaner, impossible: Mapping[str, int], measures: str) -> None:
    """Refuse a history in which many values of a field are impossible, and warn of a few."""
    for field, count in impossible.items():
        said = f"{count:,} values of {field} are impossible in {measures} measures."
        if count > max(2, _MOST_UNREADABLE * cleaner.layer.count):
            raise InvalidRequestError(f"{said} Give the measures that the history is in.", pointer="/measures")
        cleaner.warnings.append(f"{said} They count as missing in predicting fire behaviour.")


def _predicted(cleaner: Cleaner, fields: Fields) -> dict[str, Floats]:
    if not (wanted := [name for name in PREDICTED if name in fields.derived]):
        return {}
    impossible: Counter[str] = Counter()
    inputs = read_inputs(
        fields.behavior, fields.measures, cleaner.numbers, lambda field, *_: impossible.update([field]), cleaner.doubt
    )
    check_possible(cleaner, impossible, fields.measures)
    predicted = predict_rows(cleaner.columns[fields.behavior["fuel_type"]], inputs)
    cleaner.warnings += predicted.notes
    return {name: predicted.by_meaning(fields.measures)[name] for name in wanted}


def _fuel_groups(cleaner: Cleaner, fields: Fields) -> NDArray[Any]:
    cells = (
        cleaner.columns[fields.behavior["fuel_type"]]
        if "fuel_type" in fields.behavior
        else [None] * cleaner.layer.count
    )
    return np.array([fuel.group if fuel else "" for fuel in fuels_of(cells)[0]])


def read_history(
    cleaner: Cleaner, fields: Fields, area: FileAreaUnit, largest: float
) -> tuple[Rows, list[Covariate], documents.Rows, NDArray[np.bool_]]:
    """Return the rows, their covariates, the account of what was left out, and which rows of the file are used."""
    sizes = cleaner.sizes(fields.size, area, "/size")
    finals = cleaner.sizes(fields.final, area, "/final_size")
    used, left_out = cleaner.select(sizes, finals, largest)
    described = [_numeric(fields.size, sizes[used], "size", None)]
    values: dict[str, NDArray[Any]] = {fields.size: np.log(sizes[used])}
    longitudes = np.full(len(sizes), np.nan)
    for name in fields.covariates:
        cells = cleaner.columns[name]
        if name in fields.categories or not covariates.looks_numeric(cells):
            cells = [cell for cell, keep in zip(cells, used, strict=True) if keep]
            described.append(covariates.describe_categorical(name, cells, True))
            described[-1].meaning = meaning_of(name, False)
            values[name] = covariates.known_only(described[-1], covariates.categories(cells))
        elif name != fields.size:
            numbers = cleaner.numbers(name)
            meaning = meaning_of(name, True)
            if meaning in ("spread_rate", "containment", "wind_speed"):
                numbers[numbers < 0] = np.nan
            longitudes = numbers if meaning == "longitude" else longitudes
            described.append(
                _numeric(name, numbers[used], meaning, fields.directions.get(name, sense_of(meaning).direction))
            )
            values[name] = numbers[used]
    for name, numbers in _predicted(cleaner, fields).items():
        described.append(_numeric(name, numbers[used], None, 1))
        values[name] = numbers[used]
    started = read_date_field(cleaner, fields.dates, "started_at")
    seen = read_date_field(cleaner, fields.dates, "seen_at") if "seen_at" in fields.dates else started
    for meaning, numbers in calendar.derived(seen, started, longitudes).items():
        if meaning in fields.derived and len(np.unique(numbers[used & ~np.isnan(numbers)])) > 1:
            described.append(_numeric(meaning, numbers[used], meaning, None))
            values[meaning] = numbers[used]
    ids = cleaner.columns[fields.group] if fields.group else [None] * len(sizes)
    labels = [f"row {row}" if is_blank(cell) else f"fire {cell}" for row, cell in enumerate(ids)]
    rows = Rows(
        sizes[used],
        finals[used],
        hours_to_hold(cleaner, fields.dates, seen)[used],
        1970 + np.fmax(seen.seconds, np.where(np.isnan(seen.seconds), started.seconds, np.nan))[used] / calendar.YEAR,
        np.unique(np.array(labels)[used], return_inverse=True)[1],
        values,
        HECTARES[calibration_area(area)],
        _fuel_groups(cleaner, fields)[used],
    )
    missing = {
        name: int((column == "" if column.dtype == object else np.isnan(column)).sum())
        for name, column in values.items()
    }
    shrank = int((finals < sizes)[used].sum())
    account = documents.Rows(read=len(sizes), used=len(rows), left_out=left_out, shrank=shrank, missing=missing)
    return rows, described, account, used
