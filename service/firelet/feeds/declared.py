"""Loads the known feeds from feeds.toml, and the field names and words that apply to any file from words.toml."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, Literal, TypeAlias

from firelet.common.lazy import lazy
from firelet.common.text import plain_word

Role: TypeAlias = Literal[
    "size",
    "mapped",  # a size measured from a perimeter, which is used if it exceeds the reported size
    "unit",  # the unit of each record's size
    "size_label",  # the label before a size within a text, as in `SIZE: 12 ha`
    "containment",
    "state",
    "type",
    "response",
    "is_active",
    "is_prescribed",
    "is_fire",
    "is_false_alarm",
    "out_at",
    "held_at",
    "started_at",
    "updated_at",
    "valid_until",  # when a later record took this one's place
    "name",
    "id",
    "latitude",
    "longitude",
    "shape",  # a geometry written as well-known text
]
Meaning: TypeAlias = Literal[
    "out", "held", "watched", "burning", "prescribed", "other", "complex", "wildfire", "yes", "no"
]
_BURNING: Meaning = "burning"


@dataclass(frozen=True, eq=False)
class Feed:
    name: str
    fields: dict[Role, list[str]]
    area: str = ""
    words: dict[Meaning, list[str]] = field(default_factory=dict)
    signs: list[str] = field(default_factory=list)
    plain_sizes: list[str] = field(default_factory=list)  # size fields that identify the feed without any of `signs`
    prefixes: list[str] = field(default_factory=list)
    unknown: list[float] = field(default_factory=list)
    closed_types: bool = False  # whether an unlisted short type code means that the incident is not a wildfire
    lists: list[str] = field(default_factory=list)  # the lists in a JSON envelope that hold the current fires
    layout: list[str] = field(default_factory=list)
    resembles: dict[str, list[str]] = field(default_factory=dict)
    calibration: str = ""  # the name of the shipped calibration for the feed's region
    constants: dict[str, str] = field(default_factory=dict)  # covariates that all its fires share
    alike: list[list[str]] = field(default_factory=list)  # categories that mean the same
    uncontrolled: list[str] = field(default_factory=list)  # states that say outright that a fire is not contained
    day_first: bool | None = None
    is_west: bool = False
    bounds: tuple[float, float, float, float] = (-180, -90, 180, 90)

    @lazy
    def declared(self) -> list[str]:
        """Every field name that the feed is known to have."""
        named = (name for names in self.fields.values() for name in names)
        return list(dict.fromkeys([*named, *self.signs, *self.layout]))

    @lazy
    def uncontrolled_words(self) -> set[str]:
        """The feed's statuses that mean out of control, as plain words."""
        return set(map(plain_word, self.uncontrolled))

    @lazy
    def _meanings(self) -> dict[str, Meaning]:
        meanings = {plain_word(word): meaning for meaning, words in self.words.items() for word in words}
        return dict.fromkeys(self.uncontrolled_words, _BURNING) | meanings

    def meaning(self, cell: object) -> Meaning | None:
        """Return what a status or a type means in this feed, or else in most."""
        word = plain_word(cell)
        if word.startswith(("prescribed", "perscribed")):
            return "prescribed"
        return self._meanings.get(word) or usual()._meanings.get(word)


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(files("firelet.feeds").joinpath(name).read_text(encoding="utf-8"))


@cache
def known() -> list[Feed]:
    """Return the feeds that `feeds.toml` declares."""
    return [Feed(**declaration) for declaration in _load("feeds.toml")["feed"]]


@cache
def usual() -> Feed:
    """Return the field names and words that apply to any file, whatever its feed."""
    return Feed(**_load("words.toml"))


def declared_lists() -> set[str]:
    """Return the names under which the known feeds list their records."""
    return {name for feed in known() for name in feed.lists}
