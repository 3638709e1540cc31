"""Fires or units that were pasted from a spreadsheet, as rows of metric values for the console."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, timezone
from typing import Any, Literal

from firelet.common.dates import read_dates, spoken
from firelet.common.payloads import Json
from firelet.common.text import is_blank, listed, plain_name, plain_word, quote, written
from firelet.common.units import HECTARES, METRIC, SPELLINGS, US, System, Unit
from firelet.common.zones import tidied
from firelet.console import statuses
from firelet.console.headings import AREA_WORDS, words_of
from firelet.errors import InvalidRequestError
from firelet.formats.headers import TOTAL
from firelet.formats.layer import Layer, Reading
from firelet.formats.outgoing import as_text
from firelet.formats.reading import read_layer
from firelet.intake.catalogue import catalogue
from firelet.meteorology.forecasts.headings import heading_of
from firelet.meteorology.forecasts.samples import COMPASS
from firelet.meteorology.variables import FIRE_WEATHER
from firelet.schemas.deployment import MAX_FIRES

_HEADINGS = {
    "fires": {
        "id": "name fire firename firenumber fireid incident incidentname id number",
        "size": "size firesize area",
        "latitude": "latitude lat",
        "longitude": "longitude lon long lng",
        "place": "place location coordinates position latlon latlong",
        "fuel_type": "fuel fueltype fuelmodel",
        "wind_direction": "winddirection winddir windfrom blowingfrom",
        "cause": "cause firecause",
        "status": "status firestatus stage stageofcontrol",
        "time": "time reported reportedat reporttime timereported datetime",
        "date": "date day",
        "contained": "contained containment percentcontained",
        "remarks": "remarks remark notes note comments comment valuesatrisk values",
        "spread_rate": "spread spreadrate rateofspread ros",
    },
    "units": {
        "id": "callsign name unit resource id",
        "kind": "kind type resourcetype unittype",
        "count": "count howmany quantity qty",
        "cost": "cost costofone costofsendingone price",
        "latitude": "baselatitude baselat latitude lat",
        "longitude": "baselongitude baselon baselong longitude lon long lng",
        "place": "base place location coordinates position",
        "station": "basename station",
        "status": "status availability",
        "speed": "speed",
        "getaway": "minutestoleave getaway getawayminutes",
        "minutes": "minutes minutesaway usualminutesaway usualminutes travelminutes",
    },
}
_NEEDED = {"fires": ("size", "Name, Size, Place"), "units": ("kind", "Call sign, Kind, Base")}
_TEXTS = ("id", "place", "station", "latitude", "longitude", "cause", "remarks")  # The console itself reads a place.
_KINDS = {
    **dict.fromkeys(("crew", "unitcrew", "hotshot", "hotshotcrew"), "handcrew"),
    **dict.fromkeys(("hac", "helitackcrew", "rap", "rappel", "rappelcrew"), "helitack"),
    **dict.fromkeys(("heli", "helo", "buckethelicopter"), "helicopter"),
    **dict.fromkeys(("singleenginetanker", "singleengineairtanker"), "seat"),
    **dict.fromkeys(("tanker", "lat", "vlat"), "airtanker"),
    **dict.fromkeys(("waterbomber", "scooper", "cl215", "cl415"), "skimmer"),
    **dict.fromkeys(("fireengine", "brushtruck", "firetruck"), "engine"),
    "bulldozer": "dozer",
}
_CLASS = re.compile(r"\b(type\W*(\d|[ivx]+)|t\d|light|medium|heavy|large|small|intermediate)\b", re.IGNORECASE)
_THOUSANDS = re.compile(r"(?<=\d)[,.](?=\d{3}(?!\d))")
_MONEY = re.compile(r"^(?:[A-Z]{0,3}\s?[$€£]|[A-Z]{3}\s)\s*|\s*(?:[$€£]|CAD|USD|AUD|EUR)$")
_SPOT = 0.04  # hectares, which is a tenth of an acre
_UNSIZED = ("tbd", "tba", "unknown", "unk", "smoke")
_GUSTING = re.compile(r"(?<=\d)\s*(?:G|gust(?:s|ing)?(?: to)?)\s*\d+", re.IGNORECASE)
_RANGE = re.compile(r"^\d+\s*(?:[-–]|to)\s*(?=\d)")
_COMPASS = re.compile(r"^[NSEW]{1,3}\s+(?=\d)|(?<=\d)\s+[NSEW]{1,3}$")
_AREAS = {word: Unit(word, HECTARES[area]) for word, area in AREA_WORDS.items()}
_SPREADS = {"mmin": METRIC.spread, "mh": METRIC.production, "chh": US.spread, "chainsh": US.spread}
_MINUTES = dict.fromkeys(("min", "mins", "minutes"), Unit("min")) | dict.fromkeys(("h", "hours"), Unit("h", 60.0))
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_CLOCK = re.compile(r"(\d{1,2})[:h.]?(\d\d)(?::\d\d)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)


def _units_of(role: str, system: System) -> tuple[Unit, dict[str, Unit]]:
    """Return the unit of a column that names none, and those that it may name."""
    return {
        "size": (system.size, _AREAS),
        "spread_rate": (system.spread, _SPREADS),
        "temperature": (system.temperature, SPELLINGS["temperature"]),
        "wind_speed": (system.wind, SPELLINGS["wind"]),
        "speed": (system.wind, SPELLINGS["wind"]),
        "getaway": (_MINUTES["min"], _MINUTES),
        "minutes": (_MINUTES["min"], _MINUTES),
    }.get(role, (Unit(""), {}))


def _role_of(heading: str, subject: str) -> tuple[str, str] | None:
    """Return what a column holds, and the unit that its heading names."""
    if subject == "fires" and (weather := heading_of(heading)) and weather.variable in FIRE_WEATHER:
        return (weather.variable, plain_name(weather.unit)) if weather.is_bare else None
    bracketed = _BRACKETED.fullmatch(heading[:200])
    words = words_of(bracketed[1] if bracketed else heading)
    for cut in range(len(words), -1, -1):
        stem, ending = "".join(words[:cut]), "".join(words[cut:])
        for role, names in _HEADINGS[subject].items():
            is_named = stem in names.split() or (role == "size" and not stem and ending not in ("", "m2"))
            if is_named and (not ending or ending in _units_of(role, METRIC)[1]):
                return role, ending or (plain_name(bracketed[2]) if bracketed else "")
    return None


def _clock(cell: Any) -> str | None:
    """Return a time of day that has no date as HH:MM."""
    if not (match := _CLOCK.fullmatch(str(cell).strip())):
        return None
    hour = int(match[1]) % 12 + 12 * (match[3].lower() == "p") if match[3] else int(match[1])
    with suppress(ValueError):
        return f"{time(hour, int(match[2])):%H:%M}"
    return None


def _offset(hours: float) -> str:
    return "" if math.isnan(hours) else time(tzinfo=timezone(timedelta(hours=hours))).isoformat("minutes")[5:]


@dataclass
class _Table:
    layer: Layer
    system: System
    columns: dict[str, tuple[str, str]]  # the heading of each role, and the unit that it names
    cells: dict[str, list[Any]]  # by role
    notes: list[str] = field(default_factory=list)

    def title(self, row: int) -> str:
        """Name a row by its cells. A number would depend on the title lines and empty rows of the sheet."""
        roles = ["id"] if "id" in self.cells and not is_blank(self.cells["id"][row]) else list(self.cells)
        cells = [as_text(self.cells[role][row]) for role in roles if not is_blank(self.cells[role][row])]
        return f"The row of {quote(', '.join(cells[:3]))}"

    def _refusal(self, row: int, cell: Any, problem: str) -> InvalidRequestError:
        return InvalidRequestError(f"{self.title(row)} has {quote(cell)}, {problem}")

    def _steady(self, wind: str) -> str:
        """Return a wind without its gust, or the top of its range."""
        if (steady := _RANGE.sub("", _GUSTING.sub("", wind))) != wind:
            self.notes.append(f"The wind {quote(wind)} is read as {steady}.")
        return steady

    def _sized(self, cell: Any) -> Any:
        if (word := plain_word(cell or "")) == "spot":
            self.notes.append(f"The size {quote(cell)} is read as {_SPOT} ha, which is a tenth of an acre.")
            return f"{_SPOT * 1e4:.0f} m2"
        return None if word in _UNSIZED else cell

    def _numbers(self, role: str) -> Iterator[float | None]:
        heading, named = self.columns[role]
        unit, known = _units_of(role, self.system)
        if known and named and named not in known:
            raise InvalidRequestError(f"The unit of the column {quote(heading)} is not known. Use {unit.name}.")
        if known and not named and known is not _MINUTES:
            self.notes.append(f"The column {quote(heading)} names no unit, and is read in {unit.name}.")
        unit = known.get(named, unit)
        in_cells = {word: other.factor / unit.factor for word, other in known.items() if other.shift == unit.shift}
        cells = [_MONEY.sub("", cell.strip()) if isinstance(cell, str) else cell for cell in self.cells[role]]
        if role == "wind_speed":
            cells = [self._steady(_COMPASS.sub("", cell)) if isinstance(cell, str) else cell for cell in cells]
        if role == "size":
            cells = [self._sized(cell) for cell in cells]
        if role == "cost":  # Money has no third decimal, so a mark before three digits is one of thousands.
            cells = [_THOUSANDS.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
        try:
            numbers = self.layer.numbers(heading, cells, in_cells if known else {"%": 1.0})
        except InvalidRequestError as error:
            if error.code != "ambiguous-number":
                raise
            raise InvalidRequestError(
                f"Under {quote(heading)}, a mark before three digits may be for thousands or for decimals. "
                "Write such a number as 1250 or as 1.25."
            ) from None
        for row in numbers.problems:
            raise self._refusal(row, self.cells[role][row], f"which is not a number, under {quote(heading)}.")
        if role in ("relative_humidity", "contained"):
            self.layer.mend_percentages(heading, cells, numbers.values)
        values = unit.to_internal(numbers.values) / (METRIC.spread.factor if role == "spread_rate" else 1.0)
        return (None if math.isnan(value) else value for value in values.tolist())

    def _times(self) -> Iterator[str | None]:
        """A time has an offset only if the table names a zone. One without a date is left as a time of day."""
        cells = self.cells["time"]
        days = self.cells.get("date", [None] * len(cells))
        clocks = list(map(_clock, cells))
        dated = [
            (None if is_blank(day) else f"{as_text(day).removesuffix('T00:00:00')} {clock}") if clock else cell
            for cell, clock, day in zip(cells, clocks, days, strict=True)
        ]
        moments = read_dates(dated, heading=self.columns["time"][0])
        if moments.ambiguous:
            raise InvalidRequestError(
                f"In {quote(moments.ambiguous)}, the day or the month may come first. Write dates as 2026-07-15."
            )
        self.notes += moments.notes
        zone = read_dates([f"{datetime.now(UTC):%Y-%m-%d} 12:00"], heading=self.columns["time"][0]).offsets[0]
        for row, (seconds, offset) in enumerate(zip(moments.seconds.tolist(), moments.offsets.tolist(), strict=True)):
            if is_blank(dated[row]):
                yield clocks[row] and f"{clocks[row]}{_offset(zone)}"
            elif math.isnan(seconds) or not moments.timed[row]:
                raise self._refusal(row, dated[row], "which is not a time. Write it as 14:10, or as 2026-07-15 14:10.")
            else:
                local = seconds + (0.0 if math.isnan(offset) else 3600 * offset)
                yield spoken(local, "%Y-%m-%dT%H:%M") + _offset(offset)

    def _kinds(self) -> Iterator[str]:
        kinds = {plain_word(kind): kind for kind in catalogue().kinds}
        for row, cell in enumerate(self.cells["kind"]):
            words = [plain_word(text) for text in (as_text(cell or ""), _CLASS.sub("", as_text(cell or "")))]
            names = (name for word in words for name in (word, word.removesuffix("s"), _KINDS.get(word, "")))
            if not (kind := next(filter(None, map(kinds.get, names)), None)):
                known = ", ".join(kinds.values())
                raise self._refusal(row, cell or "", f"which is not a kind of unit. Use one of {known}.")
            if words[0] == "tanker" or (words[0] != words[1] and words[0] not in kinds):
                self.notes.append(f"The kind {quote(cell)} is read as {kind}, with that kind's usual rates.")
            yield kind

    def _fuels(self) -> Iterator[str | None]:
        for row, cell in enumerate(self.cells["fuel_type"]):
            if is_blank(cell):
                yield None
            elif fuel := catalogue().fuel_type(as_text(cell)):
                if plain_word(cell) != plain_word(fuel.code):
                    season = ", or as in leaf if the season says so" * fuel.follows_leaves
                    self.notes.append(f"The fuel {quote(cell)} is read as {fuel.name}{season}.")
                is_more = fuel.stated or fuel.follows_leaves  # than its code says
                yield fuel.stands_in_for or (tidied(as_text(cell)) if is_more else catalogue().fuel(as_text(cell)))
            else:
                raise self._refusal(
                    row, cell, "which is not a known fuel. Use a code such as C2, or a name such as grass."
                )

    def _directions(self) -> Iterator[float | None]:
        for row, cell in enumerate(self.cells["wind_direction"]):
            number = written(str(cell).rstrip("° "))
            degrees = min(number.values.values()) if number else COMPASS.get(plain_word(cell or ""))
            if not is_blank(cell) and (degrees is None or not 0 <= degrees <= 360):
                raise self._refusal(row, cell, "which is not a direction. Write it as SW, or as 225.")
            yield degrees

    def values(self, role: str) -> Iterator[Any]:
        if role in _TEXTS:
            return (None if is_blank(cell) else tidied(as_text(cell))[:180] for cell in self.cells[role])
        readers = {
            "time": self._times,
            "kind": self._kinds,
            "fuel_type": self._fuels,
            "wind_direction": self._directions,
        }
        return readers[role]() if role in readers else self._numbers(role)


def _columns(layer: Layer, subject: str) -> dict[str, tuple[str, str]]:
    columns: dict[str, tuple[str, str]] = {}
    for heading in layer.names:
        if meaning := _role_of(heading, subject):
            columns.setdefault(meaning[0], (heading, meaning[1]))
    if "date" in columns and "time" not in columns:
        columns["time"] = columns.pop("date")
    if "latitude" in columns and "longitude" in columns and (named := columns.pop("place", None)):
        columns |= {"station": named} if subject == "units" and "station" not in columns else {}
    needed, example = _NEEDED[subject]
    if needed not in columns and not {"id", "status"} <= columns.keys():
        raise InvalidRequestError(
            f"No column is headed {needed.title()}. Include a first row of headings, such as {example}. "
            f"The headings that were found are {listed(layer.names, 12)}."
        )
    return columns


def read_pasted(body: bytes, subject: Literal["fires", "units"], system: System) -> Json:
    """Read pasted rows as fires or units. A column whose heading names no unit is in `system`."""
    layer = read_layer(body, Reading(lambda heading: _role_of(heading, subject) is not None))
    if layer.count > MAX_FIRES:
        raise InvalidRequestError(f"There are {layer.count:,} rows; the limit is {MAX_FIRES}.")
    for row, reason in layer.broken.items():
        if reason != TOTAL:
            raise InvalidRequestError(f"Record {row + 1} under the headings cannot be read. {reason}")
    columns = _columns(layer, subject)
    by_heading = layer.columns(heading for heading, _ in columns.values())
    every = enumerate(zip(*by_heading.values(), strict=True))
    rows = [cells for row, cells in every if row not in layer.broken and not all(map(is_blank, cells))]
    if not rows:
        raise InvalidRequestError("There are no rows under the headings.")
    cells: dict[str, list[Any]] = {
        role: list(column) for role, column in zip(columns, zip(*rows, strict=True), strict=True)
    }
    table = _Table(layer, system, columns, cells, ["The row of totals is left out."] * bool(layer.broken))
    values = {role: list(table.values(role)) for role in columns if role not in ("date", "status")}
    kept, effect_of = [], statuses.of_fire if subject == "fires" else statuses.of_unit
    for row, (more, note) in enumerate(map(effect_of, cells.get("status", [None] * len(rows)))):
        own = {role: column[row] for role, column in values.items() if column[row] is not None}
        kept.append(own | more | ({"of_status": note} if note else {}))
    if unused := [heading for heading in layer.names if heading not in by_heading and heading.strip()]:
        table.notes.append(f"These columns are not used: {listed(unused, 12)}.")
    notes = list(dict.fromkeys([*layer.notes, *table.notes]))
    return {"rows": kept, "titles": list(map(table.title, range(len(rows)))), "notes": notes}
