"""Gives each fire of a scored layer a lasting id, a name, a size and a time, in the same form for every feed."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.common.text import is_blank, plain_name
from firelet.feeds import places
from firelet.feeds.added import ALREADY_OVER, escape_name
from firelet.feeds.fires import Fires
from firelet.feeds.roles import Roles
from firelet.formats.layer import Added, Column, Kind, Layer
from firelet.formats.outgoing import as_text

USUAL_IDS = ("fireid", "incidentid", "uniqueid", "uuid", "guid", "globalid", "firenumber", "id")
_PLAIN_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.:-]{0,79}")


def iso(seconds: float, offset: float = 0.0) -> str | None:
    """Format a time in ISO 8601. `offset` is in hours ahead of UTC; if it is NaN, the result names no zone."""
    if seconds != seconds:
        return None
    if offset != offset:
        return f"{datetime.fromtimestamp(round(seconds), UTC):%Y-%m-%dT%H:%M:%S}"
    return datetime.fromtimestamp(round(seconds), timezone(timedelta(hours=offset))).isoformat().replace("+00:00", "Z")


def listed_numbers(values: Floats) -> list[Any]:
    """Return numbers as a list, with None for NaN."""
    return [None if value != value else value for value in values.tolist()]


def _as_id(key: str) -> str:
    """Turn a key into text that is safe in a URL's path."""
    bare = key.strip().removeprefix("{").removesuffix("}")
    if _PLAIN_ID.fullmatch(bare):
        return bare
    stem = re.sub(r"[^A-Za-z0-9]+", "-", bare.partition("\n")[0])[:40].strip("-") or "fire"
    return f"{stem}-{hashlib.sha256(key.encode(errors='replace')).hexdigest()[:10]}"


@dataclass(frozen=True, eq=False)
class ScoredLayer:
    layer: Layer
    roles: Roles
    fires: Fires
    added: Added
    thresholds: list[float]  # in rising order
    notes: list[str]
    calibration: str | None
    reports: Callable[[], Iterable[dict[str, Any] | None]]  # the values that the calibration read from each record

    def marked_reports(self) -> Iterator[dict[str, Any] | None]:
        """Yield those values, with `is_held` for a fire that its record calls held."""
        for row, report in enumerate(self.reports()):
            yield (report or {}) | {"is_held": True} if row in self.fires.held else report

    def numbers(self, name: str) -> Floats:
        """Return an added column as numbers, with NaN where it is empty."""
        return np.array(
            next((column.values for column in self.added if column.name == name), [None] * self.layer.count), float
        )

    def _first_texts(self, fields: list[str]) -> list[str | None]:
        """Return, for each record, the text of the first of these fields that is not blank."""
        rows = zip(*self.layer.columns(fields).values(), strict=True) if fields else [()] * self.layer.count
        return [next((as_text(cell) for cell in row if not is_blank(cell)), None) for row in rows]

    @lazy
    def names(self) -> list[str | None]:
        """Each fire's name. A column headed Fire will do to show one, though not to follow it between files."""
        return self._first_texts(self.roles["name"] or [one for one in self.layer.names if plain_name(one) == "fire"])

    @lazy
    def times(self) -> Floats:
        """When each fire's record was updated, or else when the fire began."""
        updated = self.fires.updated.seconds
        return np.where(np.isnan(updated), self.fires.started.seconds, updated)

    @lazy
    def centres(self) -> Floats:
        """Each fire's longitude and latitude."""
        return places.read_places(self.layer, self.roles, [])

    def ids(self) -> list[str]:
        """Make a unique id for each fire from the feed's id, or else from its name.

        Fires that share an id or a name are told apart by their start, and then by their location.
        """
        usual = [name for word in USUAL_IDS for name in self.layer.names if plain_name(name) == word]
        feed_ids = self._first_texts(self.roles["id"] or usual)
        keys = [feed_id or name or "" for feed_id, name in zip(feed_ids, self.names, strict=True)]
        for marks in (self.fires.started.seconds[:, None], self.centres.round(2)):
            counts = Counter(keys)
            keys = [
                f"{key}\n{mark}" if counts[key] > 1 or not key else key
                for key, mark in zip(keys, marks.tolist(), strict=True)
            ]
        seen = Counter[str]()
        unique_ids = []
        for name in map(_as_id, keys):
            seen[name] += 1
            unique_ids.append(name if seen[name] == 1 else f"{name}~{seen[name]}")
        return unique_ids

    def common(self) -> list[Column]:
        """Return the fields that a map needs, under the same names for every feed."""
        reached = np.searchsorted(self.thresholds, np.nan_to_num(self.numbers(ALREADY_OVER.name)), "right")
        chances = [*(self.numbers(escape_name(size)) for size in self.thresholds), np.full(len(reached), np.nan)]
        next_chances = np.array(chances)[reached, np.arange(len(reached))]
        columns: list[tuple[str, str, Kind, list[Any]]] = [
            ("firelet_name", "fl_name", "text", self.names),
            ("firelet_size", "fl_size", "real", listed_numbers(self.fires.sizes)),
            ("firelet_contained", "fl_contain", "real", listed_numbers(self.fires.contained)),
            ("firelet_time", "fl_time", "datetime", list(map(iso, self.times.tolist()))),
            (
                "next_threshold",
                "next_size",
                "real",
                listed_numbers(np.append(self.thresholds, np.nan)[reached] + 0 * next_chances),
            ),
            ("next_escape", "next_esc", "real", listed_numbers(next_chances)),
        ]
        return [Column(*definition) for definition in columns]
