"""The fires of an agency's history as they were first reported, for `replay` and for the zones of `basing`."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from firelet.behavior.inputs import GUST_FACTOR, INPUTS
from firelet.calibrations.level.layers import LevelledLayer
from firelet.calibrations.level.reading import Reading
from firelet.calibrations.library import general
from firelet.calibrations.meanings import meaning_of
from firelet.common.areas import check_named_unit, unit_words
from firelet.common.arrays import Floats, Ints
from firelet.common.clock import Clock
from firelet.common.dates import DAY, Dates
from firelet.common.lazy import lazy
from firelet.common.text import is_blank, plain_name, quote
from firelet.common.units import HECTARES, METRIC
from firelet.common.wording import counted
from firelet.containment.incident import Incident, Report, Stakes
from firelet.containment.tendency import SMALLEST_FIRST_SIZE
from firelet.feeds import survey
from firelet.feeds.features import iso
from firelet.feeds.fires import Fires
from firelet.feeds.matching import resembling
from firelet.feeds.places import read_places
from firelet.feeds.roles import Naming, Roles, find_roles, is_unknown_size, known_feed
from firelet.formats.layer import Layer, rows_where
from firelet.intake.catalogue import catalogue
from firelet.intake.incident import SIZES
from firelet.intake.uploads import read_records
from firelet.intake.validation import invalid
from firelet.meteorology.conditions import Conditions
from firelet.meteorology.day import ASSUMED_HOUR
from firelet.meteorology.forecasts.times import padded_clocks, time_of_day
from firelet.meteorology.variables import FIRE_WEATHER
from firelet.schemas.reports import FireReport
from firelet.schemas.rosters import DaysRequest
from firelet.shifts.tables import HORIZON

_REASONS = {"no-place": "has no longitude and latitude", "no-time": "has no date that can be read"}


@dataclass(frozen=True, eq=False)
class PastFires:
    """The arrays have an entry for each record of the file."""

    rows: Ints  # those that are used, in the order of report
    hectares: Floats  # NaN where nobody had sized the fire up
    finals: Floats | None  # in the unit `area`; NaN where not known
    places: Floats  # latitude and longitude
    seen: Dates
    reading: Reading
    area: str
    left_out: dict[str, int]  # by the reason's code
    reasons: list[str]  # a sentence for each of those
    notes: list[str]

    @lazy
    def local_seconds(self) -> Floats:
        """The time of each fire that is used, by its own clock."""
        return np.asarray((self.seen.seconds + 3600 * np.nan_to_num(self.seen.offsets))[self.rows])

    def label(self, name: str, row: int) -> str | None:
        cell = self.reading.labels[name][row]
        return None if is_blank(cell) or (name == "fuel_type" and not self.reading.fuels[row]) else str(cell)

    def incident(self, row: int, stakes: Stakes) -> tuple[Incident, FireReport]:
        """Return a record as a fire with nobody committed, and as the report from which units get their rates."""
        given = {
            name: float(column[row]) for name, column in self.reading.numbers.items() if not math.isnan(column[row])
        }
        weather: dict[str, float] = {name: given[name] for name in FIRE_WEATHER if name in given}
        if "gust" in given:
            weather["wind_speed"] = max(weather.get("wind_speed", 0.0), given["gust"] / GUST_FACTOR)
        is_sized, fuel = bool(self.hectares[row] > 0), self.label("fuel_type", row)
        report = Report(
            float(self.hectares[row]) if is_sized else SMALLEST_FIRST_SIZE,
            is_sized,
            spread_rate=given.get("spread_rate"),
            fuel_type=fuel,
            fuel=self.reading.fuels[row],
            fire_type=self.label("fire_type", row),
            cause=self.label("cause", row),
            latitude=float(self.places[row, 0]),
            longitude=float(self.places[row, 1]),
            site={name: given[name] for name in INPUTS if name in given},
        )
        clock = Clock(datetime.fromisoformat(iso(self.seen.seconds[row], self.seen.offsets[row]) or ""))
        default = catalogue().default_fuel_type
        incident = Incident(report, Conditions.observed(weather), stakes, [], clock, HORIZON, METRIC, default, HORIZON)
        return incident, FireReport.model_construct(size="unknown", fuel_type=fuel, slope=given.get("slope"))


def _beside(layer: Layer, name: str, words: tuple[str, ...]) -> str | None:
    """Return the column that has one of these words in place of this one's: `Report time` for `Report date`."""
    stem = re.sub("date|day|time|hour", "", plain_name(name))
    alike = (
        other
        for wanted in (stem, "")
        for word in words
        for other in layer.names
        if other != name and word in plain_name(other) and plain_name(other).replace(word, "") == wanted
    )
    return next(alike, None)


def _hours_in(layer: Layer, name: str) -> Dates | None:
    """Return a column of times of day as times on the first day of 1970, or None if it holds anything else."""
    texts = [re.sub(r"\.0*$", "", str(cell).strip()) * (not is_blank(cell)) for cell in layer.columns([name])[name]]
    texts = padded_clocks(texts)
    read = {text: time_of_day(text) for text in set(texts) - {""}}
    if 2 * sum(map(bool, map(read.get, texts))) <= sum(map(bool, texts)):
        return None
    clocks = [read.get(text) or (math.nan, None) for text in texts]
    seconds = np.array([since_midnight for since_midnight, _ in clocks])
    offsets = [zone.utcoffset(None) if zone else None for _, zone in clocks]
    hours = np.array([math.nan if offset is None else offset.total_seconds() / 3600 for offset in offsets])
    return Dates(seconds - 3600 * np.nan_to_num(hours), hours, np.isfinite(seconds) * 1.0, [], None)


def _with_hours(layer: Layer, name: str, seen: Dates, notes: list[str]) -> Dates:
    """Return dates with the times of day of a column beside theirs, where they have none of their own."""
    other = _beside(layer, name, ("time", "hour"))
    is_bare = (seen.timed == 0) | ((seen.seconds + 3600 * np.nan_to_num(seen.offsets)) % DAY == 0)
    if not other or not is_bare.all() or not (hours := _hours_in(layer, other)):
        return seen
    notes.append(f"The hours of the reports are from {quote(other)}.")
    days = (seen.seconds + 3600 * np.nan_to_num(seen.offsets)) // DAY * DAY
    return Dates(days + np.nan_to_num(hours.seconds), hours.offsets, hours.timed * np.isfinite(days), [], None)


def _roles(request: DaysRequest, layer: Layer, has_finals: bool) -> tuple[Roles, Naming]:
    """A history's fires are all out, so nothing is read that tells of a fire's state."""
    is_measured = has_finals or not is_unknown_size(layer, request.size)
    usual = "acre" if request.measures == "us" else "hectare"
    area = request.area or (None if is_measured and (request.measures is None or known_feed(layer)) else usual)
    roles = find_roles(layer, Naming(request.size, area, containment="none"))
    for role in ("state", "out_at", "held_at", "is_active", "valid_until", "updated_at", "response", "mapped"):
        roles.fields[role] = []
    times = [layer.require(request.seen_at, "/seen_at")] if request.seen_at else roles["started_at"]
    if not (times := times or [name for name in layer.names if plain_name(name) in ("time", "seenat", "reportedat")]):
        alike = resembling(layer, "time")
        hint = f"The time may be in {quote(alike[0])}." if alike else layer.listing()
        raise invalid("/seen_at", f"is missing. Name the field with the time of each report. {hint}")
    roles.fields["started_at"] = []
    days = _beside(layer, times[0], ("date", "day")) if _hours_in(layer, times[0]) is not None else None
    return roles, Naming(request.size, roles.area, seen_at=days or times[0])


def _times(fires: Fires, seen: Dates, places: Floats, notes: list[str]) -> Dates:
    """Return the times in the zones of their places. A date alone is taken to be of the afternoon."""
    untimed = fires.scored(rows_where(seen.timed == 0))
    seconds = np.where(seen.timed > 0, seen.seconds, seen.seconds // DAY * DAY + 3600 * ASSUMED_HOUR)
    notes += [f"{counted(len(untimed), 'fire has', 'fires have')} a date and no hour, so 14:00 is used."] * bool(
        untimed
    )
    offsets = np.where(seen.timed > 0, seen.offsets, np.nan)
    return Dates(seconds, offsets, np.isfinite(seconds) * 1.0, [], None).at_places(places)


def _finals(layer: Layer, name: str, area: str) -> Floats:
    field = layer.require(name, "/final_size")
    check_named_unit(field, area)
    sizes = layer.numbers(field, layer.columns([field])[field], unit_words(area)).values
    if not (sizes >= 0).any():
        raise invalid("/final_size", f"is {quote(field)}, which has no size. Name another field.")
    return np.where(sizes >= 0, sizes, np.nan)


def read_past_fires(request: DaysRequest, final_size: str | None = None) -> PastFires:
    """Return the wildfires of a file that have a place and a time."""
    named = {plain_name(name) for name in (request.size, request.seen_at) if name}
    layer = read_records(request, lambda name: plain_name(name) in named or meaning_of(name, True) == "latitude")
    if not layer.count:
        raise invalid("/records", "has no fire. Send a file with a record for each.")
    if final_size and plain_name(final_size) == plain_name(request.size):
        raise invalid("/size", "is the same field as final_size. If there is no first size, leave size out.")
    roles, naming = _roles(request, layer, bool(final_size))
    levelled = LevelledLayer(general(), layer, roles, {}, request.measures, catalogue().default_fuel_type)
    fires, columns = survey.read_fires(layer, roles, naming, levelled.fields())
    unsized = [row for row, (status, _) in fires.refusals.items() if status == "missing-size"]
    for row in unsized:
        del fires.refusals[row]
    reading, places = levelled.read(fires, columns), read_places(layer, roles, fires.file_notes)
    for code, is_lacking in zip(_REASONS, (np.isnan(places[:, 0]), np.isnan(fires.seen.seconds)), strict=True):
        for row in rows_where(is_lacking):
            fires.refuse(row, code, f"It {_REASONS[code]}.")
    left_out = Counter(status for status, _ in fires.refusals.values())
    examples = {
        status: f"record {row + 1} ({text.rstrip('.')})"
        for row, (status, text) in sorted(fires.refusals.items(), reverse=True)
    }
    reasons = [
        f"{count:,} {'like ' * (count > 1)}{examples[code]}".removeprefix("1 ") for code, count in left_out.items()
    ]
    if not len(rows := np.array(fires.scored(range(layer.count)), np.int64)):
        raise invalid("/records", f"has no fire that can be used: {'; '.join(reasons)}. {layer.listing()}")
    sized = (
        f"first sizes from {quote(roles['size'][0])}"
        if roles["size"]
        else "no first sizes, so nobody has sized a fire up"
    )
    notes = [f"The file gives times from {quote(naming.seen_at)} and {sized}.", *layer.notes, *reading.notes]
    notes += [f"{counted(len(unsized), 'fire has', 'fires have')} no first size, which counts as not sized up."] * bool(
        unsized
    )
    seen = _times(fires, _with_hours(layer, naming.seen_at or "", fires.seen, notes), places, notes)
    notes += [note for note in fires.file_notes if "forecast_note" not in note]
    doubts = [f"Record {row + 1}: {fires.notes[row]}" for row in rows.tolist() if fires.notes[row]]
    notes += [f"{counted(len(doubts), 'record')} may be misread, such as this one. {doubts[0]}"] if doubts else []
    finals = (
        _finals(layer, final_size, roles.own_area) * HECTARES[roles.own_area] / HECTARES[roles.area]
        if final_size
        else None
    )
    hectares = np.where(fires.sizes > 0, (fires.sizes * HECTARES[roles.area]).clip(*SIZES), np.nan)
    rows = rows[seen.seconds[rows].argsort(kind="stable")]
    return PastFires(rows, hectares, finals, places[:, ::-1], seen, reading, roles.area, dict(left_out), reasons, notes)
