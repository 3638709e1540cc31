"""Open-Meteo's JSON and CSV, with their ensembles, models and several places."""

import csv
import re
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.dates import read_dates
from firelet.common.text import is_blank
from firelet.meteorology.forecasts.headings import unused_notes
from firelet.meteorology.forecasts.samples import (
    HOUR,
    ForecastOptions,
    Sampled,
    Samples,
    column,
    nearest,
    place_of,
    refusal,
)
from firelet.meteorology.forecasts.times import instants
from firelet.meteorology.variables import VariableName

# The preferred name first. Older ones lack underscores.
_NAMES: dict[VariableName, tuple[str, ...]] = {
    "temperature": ("temperature_2m",),
    "dew_point": ("dew_point_2m", "dewpoint_2m"),
    "relative_humidity": ("relative_humidity_2m", "relativehumidity_2m"),
    "wind_speed": ("wind_speed_10m", "windspeed_10m"),
    "wind_direction": ("wind_direction_10m", "winddirection_10m"),
    "rain": ("precipitation",),
}
_PARTS_OF_RAIN = ("rain", "showers")
_NO_MEMBER = re.compile(r"_(max|min|mean|spread|anomaly|previous_day\d)")
_HEADING = re.compile(r"(.*?)(?: \((.*)\))?", re.DOTALL)


def _member(
    ending: str, table: dict[str, Any], units: dict[str, Any], seconds: Floats, used: set[str], notes: list[str]
) -> Samples:
    """Read the columns whose names have this ending, and add their names to `used`."""

    def filled(stems: tuple[str, ...]) -> list[str]:
        return [stem + ending for stem in stems if not all(map(is_blank, table.get(stem + ending) or ()))]

    samples = Samples(ending.lstrip("_") or "control")
    parts = filled(_PARTS_OF_RAIN)
    used.update(parts)  # They are either added up, or already counted in the precipitation.
    for variable, stems in _NAMES.items():
        names = filled(stems)[:1]
        if variable == "rain" and not names:
            names = parts
            if len(parts) == 1:
                notes.append(
                    "Open-Meteo gives rain and showers apart, and the file has only one. Ask for precipitation."
                )
        if names:
            columns = np.array([column(variable, table[name], units.get(name), name) for name in names])
            samples.add(variable, seconds, np.where(np.isnan(columns).all(axis=0), np.nan, np.nansum(columns, axis=0)))
            used.update(names)
    return samples


def _count_needed(table: dict[str, Any]) -> int:
    """Count how many of temperature, humidity and wind a table has."""
    needed = (_NAMES["temperature"], _NAMES["relative_humidity"] + _NAMES["dew_point"], _NAMES["wind_speed"])
    return sum(any(name.startswith(stems) for name in table) for stems in needed)


def read(places: list[dict[str, Any]], options: ForecastOptions) -> Sampled:
    """Read a reply of Open-Meteo, at the nearest of its places."""
    site = nearest([place_of(one.get("latitude"), one.get("longitude")) for one in places], options)
    place = places[site.position]
    steps = [name for name in ("hourly", "minutely_15") if name in place]
    if not steps:
        raise refusal(
            "This Open-Meteo forecast has no hourly values. "
            "Ask it for hourly=temperature_2m,relative_humidity_2m,wind_speed_10m,precipitation."
        )
    step = max(steps, key=lambda name: _count_needed(place[name]))
    table = place[step]
    notes = [f"The table {step} was read, and not {other}." for other in steps if other != step]
    # One offset holds for the whole file, even across a change of clocks.
    offset = float(place["utc_offset_seconds"]) / HOUR if "utc_offset_seconds" in place else options.utc_offset
    seconds = instants(table["time"], offset, notes)
    if "utc_offset_seconds" in place and options.utc_offset not in (None, offset):
        notes.append("utc_offset is not used, because the file names its own time zone.")
    endings = [name.removeprefix("temperature_2m") for name in table if name.startswith("temperature_2m")]
    endings = [ending for ending in endings if not _NO_MEMBER.match(ending)] or [""]
    used: set[str] = set()
    members = [_member(ending, table, place.get(f"{step}_units", {}), seconds, used, notes) for ending in endings]
    notes += unused_notes(name for name in table if name not in used)
    if endings == [""]:
        members[0].name = "forecast"
    return Sampled("open-meteo", members, notes, site)


def _tables(text: str, start: int) -> list[list[list[str]]]:
    """Empty rows part them, and so does a row that begins with the name of the first column."""
    lines = text[start:].splitlines()
    separator = max(",;\t", key=lines[0].count)
    tables: list[list[list[str]]] = []
    for row in csv.reader(lines, delimiter=separator):
        cells = [cell.strip() for cell in row]
        if "time" in cells[:2] or not tables:
            tables.append([cells])
        elif any(cells):
            tables[-1].append(cells)
    return tables


def _is_timed(table: list[list[str]]) -> bool:
    """Whether a table has temperatures at instants. The daily table has only their extremes and means."""
    endings = [name.removeprefix("temperature_2m") for name in table[0] if name.startswith("temperature_2m")]
    return len(table) > 1 and any(not _NO_MEMBER.match(ending) for ending in endings)


def from_csv(text: str) -> list[dict[str, Any]] | None:
    """In the shape of the JSON; None if the text is not Open-Meteo's."""
    if (at := text[:4000].find("utc_offset_seconds")) < 0:
        return None
    (about, *rows), *tables = _tables(text, text.rfind("\n", 0, at) + 1)
    places: list[dict[str, Any]] = [dict(zip(about, row, strict=False)) for row in rows]
    for header, *rows in sorted(filter(_is_timed, tables), key=len):
        headings = [(match[1], match[2]) for name in header if (match := _HEADING.fullmatch(name))]
        has_places = header[0] == "location_id"
        by_place = {key: list(group) for key, group in groupby(rows, itemgetter(0))} if has_places else {"0": rows}
        times = read_dates([row[has_places] for row in rows[:2]], day_first=False).seconds
        step = "minutely_15" if (np.diff(times) == HOUR / 4).any() else "hourly"
        if len(rows) == len(by_place) and any(len(other) > len(rows) + 1 for other in filter(_is_timed, tables)):
            continue  # This is the table of current values, which has one row for each place.
        for place in places:
            place_rows = by_place.get(place.get("location_id", "0"), [])
            place[f"{step}_units"] = dict(headings)
            place[step] = {
                name: [row[i] if i < len(row) else "" for row in place_rows] for i, (name, _) in enumerate(headings)
            }
    return places
