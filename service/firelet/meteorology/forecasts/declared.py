"""Loads the usual names of weather columns, and the known sources, from sources.toml."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from firelet.common.text import plain_word, written
from firelet.meteorology.variables import VariableName


@dataclass(frozen=True, eq=False)
class Source:
    """sources.toml says what the attributes mean."""

    name: str
    signs: list[str] = field(default_factory=list)
    epochs: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    us_units: dict[str, str] = field(default_factory=dict)
    kelvin: bool = False
    is_guess: bool = False
    records: str = ""
    inherited: dict[str, str] = field(default_factory=dict)
    units_at: str = ""
    missing: list[str] = field(default_factory=list)
    rain: Literal["daily"] | None = None
    wind_height: Literal["10m", "20ft", "unknown"] = "10m"
    raws: list[str] = field(default_factory=list)
    day_first: bool | None = None
    is_standard_time: bool = False
    usual_offset: float | None = None

    def fits(self, cells: Mapping[str, Sequence[Any]]) -> bool:
        """Return whether a table has the columns by which this source is known."""
        by_word = {plain_word(name): column for name, column in cells.items()}
        has_signs = all(plain_word(sign) in by_word for sign in self.signs)
        return has_signs and (not self.epochs or any(map(written, by_word[self.epochs])))


@dataclass(frozen=True)
class Names:
    """Every name is a plain word."""

    qualifiers: list[str]
    running: list[str]
    daily: list[str]
    missing: list[str]
    codes: dict[str, str]  # The headings are as they are written.
    variables: dict[VariableName, list[str]]
    roles: dict[str, list[str]]
    resembles: dict[str, list[str]]


@cache
def _declarations() -> dict[str, Any]:
    return tomllib.loads(files("firelet.meteorology.forecasts").joinpath("sources.toml").read_text(encoding="utf-8"))


def _plain(names: Any) -> Any:
    if isinstance(names, dict):
        return {key: _plain(words) for key, words in names.items()}
    return list(map(plain_word, names))


@cache
def usual_names() -> Names:
    """Return the headings and the codes that are known in any forecast."""
    declared = {key: _plain(names) for key, names in _declarations().items() if key != "source"}
    return Names(**declared | {"codes": _declarations()["codes"]})


@cache
def known_sources() -> list[Source]:
    """Return the sources of forecasts that are declared."""
    return [Source(**declaration) for declaration in _declarations()["source"]]


def source_of(cells: Mapping[str, Sequence[Any]]) -> Source:
    """Return the source that a table is from, or else that of a plain table."""
    return next((source for source in known_sources() if source.fits(cells)), Source("table"))
