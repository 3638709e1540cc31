"""Reads the three histories that the model of spread is fitted to. docs/histories.md describes their columns."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.behavior.labels import find_fuel
from firelet.calibrations import calendar
from firelet.calibrations.level.history import History, outcomes_of
from firelet.calibrations.level.reading import LABELS, Reading
from firelet.calibrations.level.records import Records
from firelet.calibrations.regions import Region
from firelet.common.arrays import Floats
from firelet.common.dates import Dates, read_dates
from firelet.intake.catalogue import catalogue
from firelet.meteorology.variables import FIRE_WEATHER

Rows = Sequence[dict[str, str]]
FILES = {
    "alberta": "alberta_2006_2022.csv",
    "us-southwest": "us_southwest_2020_2021.csv",
    "victoria": "victoria_2008_2019.csv",
}
LAST_YEARS = {"alberta": 2019, "us-southwest": 2021, "victoria": 2016}  # the first of those that are held out


@dataclass(frozen=True, eq=False)
class RegionalHistory(History):
    """The fires of one region that have a fuel and weather."""

    rows: NDArray[Any]  # as they stand in the file
    years: Floats
    finals: Floats  # hectares


def numbers(rows: Rows, name: str) -> Floats:
    return np.array([float(row.get(name) or "nan") for row in rows])


def places_of(rows: Rows) -> Floats:
    return np.column_stack([numbers(rows, "longitude"), numbers(rows, "latitude")])


def _dates(rows: Rows, *names: str) -> Dates:
    return read_dates([next(filter(None, map(row.get, names)), None) for row in rows])


def _records(rows: Rows, hectares: Floats, seen: Dates) -> Records:
    spread = numbers(rows, "spread_rate")
    spread[(spread < 0) | (spread == 0.1)] = np.nan  # Alberta writes both for a rate that is not known.
    inputs = {name: numbers(rows, name) for name in (*FIRE_WEATHER, "curing")} | {"spread_rate": 60 * spread}
    reading = Reading({name: [row.get(name) for row in rows] for name in LABELS}, inputs, [])
    return reading.records(
        hectares, np.ones(len(rows)), seen, places_of(rows), Region({}), catalogue().default_fuel_type
    )


def _with_sizes(rows: Rows, fields: Sequence[str], classes: Sequence[float], hours: Sequence[float]) -> RegionalHistory:
    first, finals, seen_at = numbers(rows, fields[0]), numbers(rows, fields[1]), fields[2]
    records = _records(rows, first, _dates(rows, seen_at, "held_at"))
    taken = calendar.hours_between(_dates(rows, seen_at), _dates(rows, "held_at"))
    taken[(taken < -24) | (taken > 24 * 365)] = np.nan
    years = np.array([float(row.get("year") or row[seen_at][:4]) for row in rows])
    outcomes = outcomes_of(records, finals, np.array(classes, float), taken, np.array(hours, float))
    return RegionalHistory(records, *outcomes, np.array(rows), years, finals)


def read_history(name: str, folder: Path) -> RegionalHistory:
    rows = [
        row
        for row in csv.DictReader((folder / FILES[name]).read_text(encoding="utf-8").splitlines())
        if find_fuel(row["fuel_type"])
        and all(map(row.get, FIRE_WEATHER))
        and 0 < float(row["relative_humidity"]) <= 100
    ]
    if name == "alberta":
        return _with_sizes(
            rows, ("assessment_hectares", "current_size", "arrived_at"), (2, 10, 40, 200, 1000), (1, 3, 8, 24)
        )
    if name == "us-southwest":
        return _with_sizes(rows, ("first_ha", "final_ha", "seen_at"), (4, 40, 400), (3, 24))
    passed, burning = (
        np.column_stack([numbers(rows, f"over_{event}") for event in events])
        for events in (("5_ha", "100_ha"), ("2_hrs", "4_hrs"))
    )
    unknown, each = np.full(len(rows), np.nan), np.ones((len(rows), 1))
    records = _records(rows, unknown, Dates.unknown(len(rows)))
    events = (each * (5, 100), passed, each * (2, 4), 1 - burning)
    return RegionalHistory(records, *events, np.array(rows), numbers(rows, "year"), unknown)
