"""Reads any table of weather: picks its station, finds its members and the column of each variable."""

import re
from typing import TypeAlias

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.places import Place
from firelet.common.text import choices, is_blank, listed, plain_word, quote, written
from firelet.common.wording import in_words
from firelet.errors import InvalidRequestError
from firelet.meteorology.forecasts.columns import Table
from firelet.meteorology.forecasts.headings import Heading, heading_as, heading_of, unused_notes
from firelet.meteorology.forecasts.hourly import MAX_MEMBERS, check_hours
from firelet.meteorology.forecasts.rain import add_rain
from firelet.meteorology.forecasts.samples import (
    FIELD_OPTIONS,
    HOUR,
    Caution,
    ForecastOptions,
    Sampled,
    Samples,
    Site,
    nearest,
    place_of,
    refusal,
)
from firelet.meteorology.forecasts.times import DAILY, has_hours, is_daily, table_seconds
from firelet.meteorology.forecasts.values import (
    BY_MEASURES,
    Stated,
    assumed_units,
    check_wind_unit,
    in_own_units,
    stated_values,
)
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES, VariableName

Chosen: TypeAlias = dict[VariableName, Heading]
_MEMBER = re.compile(r"(.+?)[_ ](control|ctrl|(?:member|mem|m|p)?\d\d?)(\s*[(\[].*)?", re.IGNORECASE)
_HEIGHT = re.compile(r"(?<![\d.])(\d+(?:\.\d)?)[ _]?m(?:eters?|etres?)?(?![a-z/])", re.IGNORECASE)


def _choose(table: Table, headings: list[Heading], options: ForecastOptions, notes: list[str]) -> Chosen:
    """Choose a column for each variable: the one that the user or the source names, or else the best usual one."""
    named = {variable: name for variable in VARIABLES if (name := table.named(variable, options.fields))}
    chosen: Chosen = {}
    for variable in VARIABLES:
        rivals = [
            heading for heading in headings if heading.variable == variable and heading.name not in named.values()
        ]
        if variable in named:
            chosen[variable] = heading_as(named[variable], variable)
            if variable == "rain" and table.source.rain and named[variable] == table.named("rain", {}):
                chosen[variable] = chosen[variable]._replace(total=table.source.rain)
        elif rivals:
            best, *others = sorted(rivals, key=lambda heading: (not table.is_filled(heading.name), heading.rank))
            chosen[variable] = best
            if others:
                notes.append(
                    f"The {variable} is from {quote(best.name)}, and not {listed(other.name for other in others)}."
                )
    return chosen


def _members_by_column(table: Table, options: ForecastOptions, notes: list[str]) -> dict[str, Chosen]:
    """Return the columns of each member, in a table with names such as `TMP_01`. Any other table has one member."""
    by_member: dict[str, list[Heading]] = {}
    for name in table.cells:
        if (match := _MEMBER.fullmatch(name[:200])) and (heading := heading_of(match[1] + (match[3] or ""))):
            by_member.setdefault(match[2].casefold(), []).append(heading._replace(name=name))
    usual = list(filter(None, map(heading_of, table.cells)))
    whole = [own for own in by_member.values() if {"temperature", "wind_speed"} <= {part.variable for part in own}]
    if len(whole) < 2 or options.fields.keys() - {"time"}:
        return {"": _choose(table, usual, options, notes)}
    varying = {heading.variable for own in by_member.values() for heading in own}
    shared = [heading for heading in usual if heading.variable not in varying]
    return {member: _choose(table, own + shared, options, notes) for member, own in by_member.items()}


def _check_variables(table: Table, members: dict[str, Chosen]) -> None:
    present = {variable for chosen in members.values() for variable in chosen}
    present |= {"relative_humidity"} if "dew_point" in present else set()
    missing = [variable for variable in FIRE_WEATHER if variable not in present]
    if missing and is_daily(table):
        raise refusal(DAILY)
    if len(missing) == len(FIRE_WEATHER) and (table.places or table.in_role("latitude")) and not has_hours(table):
        raise refusal(
            "The file lists stations or places, and has no temperature, relative_humidity or wind_speed. Download one "
            f"station's hours, or name the columns with temperature_field and the like. {table.listing()}"
        )
    if missing:
        raise InvalidRequestError(
            f"The forecast has no {' and no '.join(missing)} under a usual name. Say which columns to read with "
            f"{in_words([FIELD_OPTIONS[variable] for variable in missing])}. {table.listing()}",
            pointer="/records",
            code="bad-forecast" if not present else "missing-variable",
        )


def _named_station(table: Table, wanted: str) -> Table:
    """Return the rows that have this code or name in any column of stations."""
    columns = [table.cells[name] for name in table.in_role("station")]
    if not columns:
        raise refusal(f"station is given, but no column names a station. Remove it. {table.listing()}", "station")
    rows = [row for row in range(table.count) if plain_word(wanted) in [plain_word(cells[row]) for cells in columns]]
    if not rows:
        names = choices(key[0] for key in table.groups(columns[0]))
        raise refusal(f"The forecast has no station {quote(wanted)}. It has {names}.", "station")
    return table.only(rows)


def _one_station(table: Table, options: ForecastOptions) -> tuple[Table, Site, Place | None]:
    """Return the rows of the station to read, how it was chosen, and its own place if the file gives that."""
    table = _named_station(table, options.station) if options.station else table
    latitudes, longitudes = table.role_cells("latitude"), table.role_cells("longitude")
    names = table.role_cells("station")
    # A station's point may be restated from one report to the next, so geometries count only where there is no name.
    stations = list(table.groups(names, latitudes, longitudes, None if names else table.places).values())
    if latitudes and longitudes:
        places = [place_of(latitudes[rows[0]], longitudes[rows[0]]) for rows in stations]
    else:
        places = [table.places[rows[0]] if table.places else None for rows in stations]
    labels = list(dict.fromkeys(str(names[rows[0]]) for rows in stations)) if names else []
    site = nearest(places, options, labels if len(labels) > 1 else [])
    place = places[site.position]
    is_on_earth = place and abs(place.latitude) <= 90 and abs(place.longitude) <= 180 and any(place)
    return table.only(stations[site.position]), site, place if is_on_earth else None


def _is_dispensable(column: Stated, members: dict[str, Chosen]) -> bool:
    """Whether the forecast is read without this column if its unit is unknown. Plainly named rain is never left out."""
    if column.heading.variable == "dew_point":
        return all("relative_humidity" in chosen for chosen in members.values())
    return column.heading.variable == "rain" and not column.heading.is_bare


def _guessed_wind(name: str, unit: str) -> Caution:
    other, factor = ("knots", "15% stronger") if unit == "mph" else ("m/s", "3.6 times as strong")
    text = (
        f"Check the unit of the wind: {quote(name)} names none, and is read in {unit}. In {other} it would be {factor}."
    )
    return Caution.of("check-wind-unit", f"{text} To say which it is, give wind_unit.")


def _values(
    table: Table, members: dict[str, Chosen], options: ForecastOptions, notes: list[str]
) -> tuple[dict[str, Floats], set[str]]:
    """Return the values of each chosen column, and the names of the columns that gave their units."""
    headings = dict.fromkeys(heading for chosen in members.values() for heading in chosen.values())
    columns = [stated_values(table, heading, notes) for heading in headings]
    assumed = assumed_units(table, columns, options)
    values = {}
    by_reason: dict[str, dict[str, list[str]]] = {}
    for column in columns:
        name, variable = column.heading.name, VARIABLES[column.heading.variable]
        if options.wind_unit and variable.quantity == "wind":
            check_wind_unit(column, options.wind_unit)
        unit, reason = assumed.get(variable.quantity, ("", ""))
        is_usual = variable.spellings.get(plain_word(unit)) == variable.spellings.get("", False)  # % or degrees
        if column.lacks_unit and not is_usual:
            if unit:
                by_reason.setdefault(reason, {}).setdefault(unit, []).append(name)
                if (
                    variable.quantity == "wind"
                    and (reason == BY_MEASURES or table.source.is_guess)
                    and not options.wind_unit
                ):
                    notes.append(_guessed_wind(name, unit))
            elif _is_dispensable(column, members):
                notes.append(f"{quote(name)} is not used, because it names no unit. Add one, or give measures.")
                continue
        values[name] = in_own_units(column, unit)
    for reason, by_unit in by_reason.items():
        readings = [f"{listed(names, 2)} in {'inches' if unit == 'in' else unit}" for unit, names in by_unit.items()]
        notes.append(f"Columns that name no unit are read {reason}: {'; '.join(readings)}.")
    return values, {column.unit_column for column in columns if column.unit_column}


def _is_wind_at_20_feet(table: Table, wind: Heading, options: ForecastOptions, notes: list[str]) -> bool:
    """A height in the heading counts before the one that is usual for the source."""
    if wind.is_at_20_feet:
        return True
    if height := _HEIGHT.search(wind.name):
        if height[1] != "10" and not options.wind_height:
            notes.append(f"{quote(wind.name)} is a wind at {height[1]} m, but is used as if it were at 10 m.")
        return False
    networks = table.role_cells("network")
    if networks and plain_word(networks[0]) in ("raws", *table.source.raws):
        return True
    if table.source.wind_height == "unknown" and not options.wind_height:
        notes.append(
            "The file does not give the height of the wind, which is taken to be 10 m. A RAWS measures it at 20 ft, "
            "so for such a station give wind_height=20ft."
        )
    return table.source.wind_height == "20ft"


def _first_ffmc(table: Table, rows: list[int]) -> float | None:
    """Return the file's own first code, or -1 if that is not a number."""
    codes = table.role_cells("ffmc")
    if not codes or not rows or is_blank(codes[rows[0]]):
        return None
    number = written(codes[rows[0]])
    return min(number.values.values(), key=abs) if number else -1.0


def _fuel_columns(table: Table, seconds: Floats, rows: list[int]) -> dict[str, tuple[Floats, Floats]]:
    """Return the times and values of the Buildup Index and the curing, where the table has them."""
    found = {}
    for role, most in (("buildup_index", 1000), ("curing", 100)):
        cells = table.role_cells(role) or [None] * table.count
        numbers = {cell: written(cell) for cell in {str(cells[row]) for row in rows}}
        values = np.array([min(one.values.values()) if (one := numbers[str(cells[row])]) else np.nan for row in rows])
        if (is_possible := (values >= 0) & (values <= most)).any():
            found[role] = (seconds[rows][is_possible], values[is_possible])
    return found


def read(table: Table, options: ForecastOptions) -> Sampled:
    """Read a table of weather as members, each with its times and values."""
    if not table.count:
        raise refusal("The forecast has no rows of weather. Download it again, and send its contents, not its name.")
    notes = list(table.notes)
    _check_variables(table, _members_by_column(table, options, []))
    table, site, place = _one_station(table, options)
    by_column = _members_by_column(table, options, notes)  # Stations differ in which columns they fill.
    seconds = table_seconds(table, options, place or options.place, notes)
    by_row = table.groups(table.role_cells("member"))
    if len(by_row) * len(by_column) > MAX_MEMBERS:
        raise refusal(f"The forecast has {len(by_row) * len(by_column):,} members; the limit is {MAX_MEMBERS}.")
    # The hours are counted again once they are read. This spares the reading of a file that is too long.
    hours = (np.unique(seconds[rows] // HOUR) for rows in by_row.values())
    check_hours(len(by_column) * sum(int(np.isfinite(own).sum()) for own in hours))
    values, unit_columns = _values(table, by_column, options, notes)
    members = []
    for key, rows in by_row.items():
        rows = sorted((row for row in rows if not np.isnan(seconds[row])), key=seconds.__getitem__)
        fuel = _fuel_columns(table, seconds, rows)
        for ending, chosen in by_column.items():
            samples = Samples(
                " ".join([*key, ending]).strip()[:80] or "forecast", first_ffmc=_first_ffmc(table, rows), fuel=fuel
            )
            for variable, heading in chosen.items():
                if variable == "rain" and heading.name in values:
                    humidity = values.get(getattr(chosen.get("relative_humidity"), "name", ""), seconds * np.nan)
                    add_rain(samples, heading, seconds[rows], values[heading.name][rows], humidity[rows], notes)
                elif heading.name in values:
                    samples.add(variable, seconds[rows], values[heading.name][rows])
            members.append(samples)
    used = {heading.name for chosen in by_column.values() for heading in chosen.values()} | unit_columns
    notes += unused_notes(name for name in table.cells if name not in used and table.is_filled(name))
    wind = next(chosen["wind_speed"] for chosen in by_column.values() if "wind_speed" in chosen)
    return Sampled(table.source.name, members, notes, site, _is_wind_at_20_feet(table, wind, options, notes))
