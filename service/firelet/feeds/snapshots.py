"""Reads one saved snapshot of a live feed: when it was taken, and what it shows of each fire."""

import hashlib
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from typing import Any, Literal, NamedTuple

import numpy as np

from firelet.common.dates import Dates, read_dates, spoken
from firelet.common.text import is_blank, listed, plain_name, plain_word, quote
from firelet.errors import InvalidRequestError, UnreadableError
from firelet.feeds import survey
from firelet.feeds.features import USUAL_IDS, iso
from firelet.feeds.fires import Fires
from firelet.feeds.places import read_places
from firelet.feeds.roles import Naming, Roles, find_roles
from firelet.formats.layer import Layer
from firelet.formats.outgoing import as_text, distinct_names

_DATE_IN_NAME = re.compile(
    r"(?<!\d)(?P<year>(?:19|20)\d\d)(?P<mark>[-_./]?)(?P<month>\d\d)(?P=mark)(?P<day>\d\d)"
    r"(?:(?:T|[-_ ./]T?)?(?P<hour>\d\d)[-_:.h]?(?P<minute>\d\d)(?:[-_:.m]?(?P<second>\d\d)(?:\.\d{1,6})?)?"
    r"|T(?P<whole_hour>\d\d))?(?!\d)"
    r"(?P<zone>[-_ ]?(?:Z|UTC|GMT)(?![a-z])|[-+](?:0\d|1[0-4]):?[0134][05](?!\d))?",
    re.ASCII | re.IGNORECASE,
)
_EPOCH_IN_NAME = re.compile(r"(?<![\da-z])(1\d{9})(?:\d{3})?(?![\da-z])", re.ASCII | re.IGNORECASE)
# Many exports number their rows afresh in these fields, so they identify a fire only if the user says so.
_ROW_IDS = ("id", "globalid")


class Moment(NamedTuple):
    seconds: float  # since 1970
    offset: float  # hours ahead of UTC, or NaN if the source names no zone
    has_time_of_day: bool

    @classmethod
    def at(cls, dates: Dates, row: int) -> "Moment | None":
        """Return one row's time, or None if it has none."""
        if math.isnan(dates.seconds[row]):
            return None
        return cls(float(dates.seconds[row]), float(dates.offsets[row]), bool(dates.timed[row]))

    def __str__(self) -> str:
        return str(iso(self.seconds, self.offset)) if self.has_time_of_day else spoken(self.seconds)


TimeSource = Literal["name", "name-without-zone", "name-date-only", "newest-record", "field"]


@dataclass(frozen=True)
class Sighting:
    """What one record of one snapshot says about its fire."""

    status: str  # as in `forecast_status`
    id: str
    name: str
    size: float  # NaN if it is not known, as are the next three
    contained: float
    longitude: float
    latitude: float
    started: Moment | None
    held: Moment | None  # from the feed's own dates of containment or control
    out: Moment | None
    is_shown_held: bool
    cells: Sequence[Any]  # one for each of the snapshot's `fields`


@dataclass(frozen=True, eq=False)
class Snapshot:
    file: str
    time: Moment
    time_source: TimeSource
    area: str | None  # None if the layer is empty, and so shows no unit
    fields: list[str]
    covariates: list[str]  # the fields with the stage of control and the type of response
    sightings: list[Sighting]
    is_cut_short: bool
    digest: bytes  # of the records, whatever their order and whatever stands around them
    notes: list[str]


def time_in_name(name: str, zone: tzinfo | None) -> tuple[Moment, TimeSource] | None:
    """Read a date that has its year first, or seconds since 1970. A date such as 07-08-2026 is ambiguous."""
    for match in reversed(list(_DATE_IN_NAME.finditer(name))):
        hour = match["hour"] or match["whole_hour"]
        clock = f"{hour or '00'}:{match['minute'] or '00'}:{match['second'] or '00'}"
        stated_zone = (match["zone"] or "") if hour else ""
        if stated_zone[-1:].isalpha():
            stated_zone = "Z"
        try:
            time = datetime.fromisoformat(f"{match['year']}-{match['month']}-{match['day']}T{clock}{stated_zone}")
        except ValueError:
            continue
        if not hour:
            return Moment(time.replace(tzinfo=UTC).timestamp(), math.nan, False), "name-date-only"
        time = time.replace(tzinfo=time.tzinfo or zone or UTC)
        offset = time.utcoffset()
        moment = Moment(time.timestamp(), offset.total_seconds() / 3600 if offset else 0.0, True)
        return moment, "name" if stated_zone else "name-without-zone"
    if epoch := _EPOCH_IN_NAME.search(name):
        return Moment(float(epoch[1]), 0.0, True), "name"
    return None


def _newest_time(fires: Fires) -> Moment:
    if np.isnan(fires.seen.seconds).all():
        raise UnreadableError(
            "Neither its name nor its records say when it was saved. Put the time in its name with the year first, "
            "as in fires-2026-07-31T1400Z.csv."
        )
    newest = Moment.at(fires.seen, int(np.nanargmax(fires.seen.seconds)))
    assert newest
    return newest


def _id_fields(layer: Layer, roles: Roles, id_field: str | None) -> list[str]:
    if id_field:
        return [] if id_field.lower() == "none" else [layer.require(id_field, "/id")]
    usual = [word for word in USUAL_IDS if word not in _ROW_IDS]
    return roles["id"] or [name for word in usual for name in layer.names if plain_name(name) == word]


def _first_texts(layer: Layer, fields: list[str]) -> list[str]:
    rows = zip(*layer.columns(fields).values(), strict=True) if fields else [()] * layer.count
    return [next((as_text(cell) for cell in row if not is_blank(cell)), "") for row in rows]


def _earliest_times(layer: Layer, roles: Roles, fields: list[str], notes: list[str]) -> list[Moment | None]:
    columns = []
    for name, cells in layer.columns(fields).items():
        dates = read_dates(cells, roles.feed.day_first, name)
        if dates.ambiguous:
            notes.append(f"{name} was not used, because its day and month cannot be told apart.")
        else:
            columns.append(dates)
    return [min(filter(None, (Moment.at(dates, row) for dates in columns)), default=None) for row in range(layer.count)]


def _own_cells(layer: Layer, roles: Roles, covariates: list[str]) -> tuple[list[str], list[list[Any]]]:
    """Return the names and rows of the feed's own fields, without any geometry that is written as text."""
    kept = [index for index, name in enumerate(layer.names) if name not in roles["shape"]]
    nested = layer.columns(name for name in covariates if name not in layer.names)
    rows = [
        # Most texts recur in every snapshot, and interning keeps one copy of each.
        [sys.intern(cell) if type(cell) is str else cell for cell in (*cells, *nested_cells)]
        for cells, *nested_cells in zip(layer.cells(kept), *nested.values(), strict=True)
    ]
    return distinct_names([*(layer.names[index] for index in kept), *nested], [], []), rows


def _sightings(
    layer: Layer, roles: Roles, fires: Fires, id_fields: list[str], rows: list[list[Any]], notes: list[str]
) -> list[Sighting]:
    ids = _first_texts(layer, id_fields)
    names = _first_texts(layer, roles["name"])
    places = read_places(layer, roles, notes).tolist()
    held = _earliest_times(layer, roles, roles["held_at"], notes)
    out = _earliest_times(layer, roles, roles["out_at"], notes)
    states = layer.columns(roles["state"]).values()
    return [
        Sighting(
            status=fires.refusals[row][0] if row in fires.refusals else "ok",
            id=ids[row].strip("{} ").casefold(),
            name=plain_word(names[row]),
            size=float(fires.sizes[row]) if fires.sizes[row] > 0 else math.nan,
            contained=float(fires.contained[row]),
            longitude=places[row][0],
            latitude=places[row][1],
            started=Moment.at(fires.started, row),
            held=held[row],
            out=out[row],
            is_shown_held=fires.contained[row] == 100
            or any(roles.feed.meaning(state[row]) == "held" for state in states),
            cells=cells,
        )
        for row, cells in enumerate(rows)
    ]


def read_snapshot(file: str, layer: Layer, naming: Naming, id_field: str | None, zone: tzinfo | None) -> Snapshot:
    """`file` is the path within the folder of snapshots. `zone` is for a time in that path that names no zone."""
    named_time = None if naming.seen_at and layer.count else time_in_name(file, zone)
    if named_time:
        naming = replace(naming, seen_at=str(named_time[0]))
    elif naming.seen_at and layer.count:
        layer.require(naming.seen_at, "/seen_at")  # `incidents` also takes a time here, but one time fits no series.
    roles = find_roles(layer, naming)
    roles.modelled.add("containment")  # An unknown containment stays empty in a history, and does not count as 0%.
    fires, _ = survey.read_fires(layer, roles, naming, [])
    time, time_source = named_time or (_newest_time(fires), "field" if naming.seen_at else "newest-record")
    notes = list(layer.notes)
    id_fields = _id_fields(layer, roles, id_field) if layer.count else []
    if layer.count:
        if not id_fields and not roles["name"]:
            raise InvalidRequestError(f"No field identifies its fires. Name one with --id. {layer.listing()}")
        matched_by = f"their id in {listed(id_fields)}" if id_fields else f"their name in {quote(roles['name'][0])}"
        notes += survey.account(layer, roles)
        notes.append(f"Fires are matched across snapshots by {matched_by}, checked against their start and location.")
        notes += [note for note in fires.file_notes if note not in fires.routine_notes]
    covariates = roles["state"][:1] + roles["response"][:1]
    fields, rows = _own_cells(layer, roles, covariates)
    sightings = _sightings(layer, roles, fires, id_fields, rows, notes)
    records = sorted(ascii((sighting.cells, sighting.longitude, sighting.latitude)) for sighting in sightings)
    return Snapshot(
        file=file,
        time=time,
        time_source=time_source,
        area=roles.area if layer.count else None,
        fields=fields,
        covariates=covariates,
        sightings=sightings,
        is_cut_short=layer.is_cut_short,
        digest=hashlib.sha256("\n".join(records).encode()).digest(),
        notes=notes,
    )
