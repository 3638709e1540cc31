"""The agencies' feeds, known by their fields, and what a layer says of each fire's size and state."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from firelet.core.model import Floats
from firelet.errors import InvalidRequestError
from firelet.records.areas import HECTARES, check_named_unit, unit_words
from firelet.records.layer import Layer, rows_where
from firelet.records.text import is_blank, plain_name, quote


@dataclass(frozen=True)
class _Feed:
    name: str
    area: str
    sizes: tuple[str, ...]  # A record's size is the first of these that it has.
    signs: tuple[str, ...] = ()  # If the size's name does not give its unit, one of these must stand beside it.


_FEEDS = (
    _Feed(
        "WFIGS",
        "acre",
        ("incidentsize",),
        (
            "incidenttypecategory",
            "irwinid",
            "uniquefireidentifier",
            "firediscoverydatetime",
            "incidentname",
            "poostate",
            "percentcontained",
            "gisacres",
        ),
    ),
    _Feed("WFIGS", "acre", ("dailyacres", "gisacres", "calculatedacres", "acresautocalc")),
    _Feed("CAL FIRE", "acre", ("acresburned",)),
    _Feed("CWFIS", "hectare", ("hectares",), ("stageofcontrol", "firename", "agency")),
)
_CONTAINMENTS = ("percentcontained", "percentcontainment", "containment", "contained")
_KINDS = ("incidenttypecategory", "featurecategory", "type", "incidenttype", "stageofcontrol", "status", "firestatus")
_ENDS = ("fireoutdatetime", "extinguisheddate")
_CONTROLS = ("controldatetime", "containmentdatetime")
_PRESCRIBED = re.compile(r"pre|rx(fire|burn)?|prescribed.*")
_NOT_FIRES = {"flood", "hazmat", "earthquake", "fa", "falsealarm"}
_OUT = {"ex", "out", "extinguished", "fireout", "declaredout", "inactive"}
_HELD = {"uc", "bh", "undercontrol", "beingheld", "controlled", "contained", "unstaffedcontained"}
_PERCENT = {"%": 1.0, "% contained": 1.0, "percent": 1.0}
_PREFIX = re.compile(r"[_.]")


def _endings(name: str) -> set[str]:
    """The plain name, whole and after each prefix such as `attr_` or `poly_`."""
    parts = _PREFIX.split(name[:200])
    return {plain_name("".join(parts[first:])) for first in range(len(parts))}


def is_size(name: str) -> bool:
    return any(size in _endings(name) for feed in _FEEDS for size in feed.sizes)


def _fields(layer: Layer, wanted: tuple[str, ...]) -> list[str]:
    """The layer's fields with these names, in their order. A compound name may have a prefix, and then ranks lower."""
    endings = {name: _endings(name) for name in layer.names}
    return [
        name
        for one in wanted
        for name in sorted(layer.names, key=lambda name: len(endings[name]))
        if (one in endings[name] if len(one) > 9 or "acres" in one else one == plain_name(name))
    ]


@dataclass(frozen=True)
class Source:
    """Where a layer has its sizes. `area` is the unit that sizes and thresholds are given in."""

    feed: str | None
    sizes: list[str]
    area: str
    own_area: str


def find_source(layer: Layer, size: str | None, area: str | None) -> Source:
    feeds = [feed for feed in _FEEDS if _fields(layer, feed.sizes) and (not feed.signs or _fields(layer, feed.signs))]
    known = [name for feed in feeds if feed.name == feeds[0].name for name in _fields(layer, feed.sizes)]
    if size is None and feeds:
        for name in known:
            layer.find(name, "/size")
        return Source(feeds[0].name, known, area or feeds[0].area, feeds[0].area)
    if size is None:
        raise InvalidRequestError(
            "The file is not a known feed. Name its size field with size, and that field's unit with area. "
            f"{layer.listing()}",
            pointer="/size",
        )
    name = layer.require(size, "/size")
    if name in known and area not in (None, feeds[0].area):
        raise InvalidRequestError(
            f"area is {area}, but {feeds[0].name} gives {quote(name)} in {feeds[0].area}s. "
            "Leave out size to have it converted.",
            pointer="/area",
        )
    if (unit := feeds[0].area if name in known else area) is None:
        raise InvalidRequestError(
            f"The unit of {quote(name)} is never guessed. Give area: acre, hectare or km2.", pointer="/area"
        )
    check_named_unit(name, unit)
    return Source(feeds[0].name if feeds else None, [name], unit, unit)


@dataclass
class Fires:
    """Per record: its size, the share of it that is not contained, notes, and why it has no forecast if it has none."""

    sizes: Floats
    uncontained: Floats
    refusals: dict[int, tuple[str, str]] = field(default_factory=dict)
    notes: dict[int, list[str]] = field(default_factory=dict)

    def refuse(self, row: int, status: str, reason: str) -> None:
        """The first reason stands."""
        self.refusals.setdefault(row, (status, reason))

    def note(self, row: int, text: str) -> None:
        self.notes.setdefault(row, []).append(text)


def _is_set(date: object) -> bool:
    return bool(date) and not is_blank(date) and not str(date).startswith("0001")


def _read_states(fires: Fires, layer: Layer, columns: dict[str, list[Any]]) -> None:
    for name in _fields(layer, _KINDS):
        words = {cell: plain_name(cell) for cell in {cell for cell in columns[name] if isinstance(cell, str)}}
        for row, cell in enumerate(columns[name]):
            word = words[cell] if isinstance(cell, str) else ""
            if _PRESCRIBED.fullmatch(word):
                fires.refuse(row, "prescribed-burn", f"{name} is {quote(cell)}: a prescribed burn.")
            elif word in _NOT_FIRES:
                fires.refuse(row, "not-a-wildfire", f"{name} is {quote(cell)}.")
            elif word in _OUT:
                fires.refuse(row, "extinguished", f"{name} is {quote(cell)}: the fire is out.")
            elif word in _HELD:
                fires.note(row, f"{name} is {quote(cell)}, which the forecast does not take into account.")
    for name in _fields(layer, _ENDS):
        for row in rows_where([_is_set(cell) for cell in columns[name]]):
            fires.refuse(row, "extinguished", f"{name} is set: the fire is out.")
    for name in _fields(layer, ("isactive",)):
        for row in rows_where([str(cell).strip().lower() in ("false", "no", "0") for cell in columns[name]]):
            fires.refuse(row, "extinguished", f"{name} is false: the incident is closed.")
    for name in _fields(layer, _CONTROLS):
        for row in rows_where([_is_set(cell) for cell in columns[name]]):
            fires.note(row, f"{name} is set, which the forecast does not take into account.")


def _read_sizes(fires: Fires, layer: Layer, source: Source, columns: dict[str, list[Any]]) -> None:
    for name in source.sizes:
        numbers = layer.numbers(name, columns[name], unit_words(source.own_area))
        open_rows = ~(fires.sizes > 0)
        for row, problem in numbers.problems.items():
            if open_rows[row]:
                fires.refuse(row, "bad-size", problem)
        for row in rows_where(open_rows & (numbers.values < 0)):
            fires.refuse(row, "bad-size", f"{name} is {numbers.values[row]:g}, below 0.")
        if name != source.sizes[0]:
            for row in rows_where(open_rows & (numbers.values > 0)):
                fires.note(row, f"The size is from {name}.")
        fires.sizes = np.where(open_rows, numbers.values, fires.sizes)
    fires.sizes *= HECTARES[source.own_area] / HECTARES[source.area]
    for row in rows_where(~(fires.sizes > 0)):
        fires.refuse(
            row,
            "missing-size",
            f"{source.sizes[0]} is {'0' if fires.sizes[row] == 0 else 'empty'}, so the size is not known.",
        )


def _read_containment(fires: Fires, layer: Layer, name: str, cells: list[Any], strict: bool) -> None:
    """Unless `strict`, the field holds other things too, and only a percentage counts."""
    numbers = layer.numbers(name, cells if strict else [cell if "%" in str(cell) else None for cell in cells], _PERCENT)
    for row, problem in numbers.problems.items():
        fires.refuse(row, "bad-containment", problem)
    for row in rows_where(numbers.values != 0):
        if math.isnan(percent := numbers.values[row]):
            continue
        if 0 < percent <= 100:
            fires.uncontained[row] = 1 - percent / 100
            fires.note(
                row, f"The reported containment of {percent:g}% scales the active share by {1 - percent / 100:.4g}."
            )
        else:
            fires.refuse(row, "bad-containment", f"{name} is {percent:g}; it must be from 0 to 100.")


def read_fires(
    layer: Layer, source: Source, containment: str | None, more: list[str]
) -> tuple[Fires, dict[str, list[Any]]]:
    """The fires of a layer, and the columns of `more` fields, in one pass."""
    states = _fields(layer, (*_KINDS, *_ENDS, *_CONTROLS, "isactive"))
    contained = [layer.require(containment, "/containment")] if containment else _fields(layer, _CONTAINMENTS)[:1]
    stages = [] if contained else _fields(layer, ("stageofcontrol",))[:1]
    columns = layer.columns([*source.sizes, *states, *contained, *more])
    fires = Fires(np.full(layer.count, math.nan), np.ones(layer.count))
    for row, reason in layer.broken.items():
        fires.refuse(row, "bad-record", reason)
    _read_states(fires, layer, columns)
    _read_sizes(fires, layer, source, columns)
    for name in contained + stages:
        _read_containment(fires, layer, name, columns[name], bool(contained))
    return fires, columns
