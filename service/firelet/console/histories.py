"""The columns of a history, and a guess at the part that each plays in a fit. The user sees every guess."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from statistics import median
from typing import Any

import numpy as np

from firelet.calibrations.covariates import looks_numeric
from firelet.calibrations.meanings import meaning_of
from firelet.calibrations.predicted import behavior_fields, has_fuel_and_weather
from firelet.common import dates
from firelet.common.payloads import Json
from firelet.common.text import is_blank, written
from firelet.console.headings import area_of, words_of
from firelet.feeds.declared import declared_lists
from firelet.feeds.matching import is_size
from firelet.formats.layer import Layer, Reading
from firelet.formats.outgoing import as_text
from firelet.formats.reading import read_layer

# How the words of a heading may begin, with the surest first.
_TIMES = {
    "held_at": ("held", "bh", "contain", "control"),
    "started_at": ("start", "ignit", "began", "discover"),
    "seen_at": ("seen", "arriv", "assess", "observ", "snapshot", "updat", "modif", "report"),
}
_FIRST = ("first", "initial", "assess", "arriv", "discover", "report")
_FINAL = ("final", "last", "extinguish", "total", "current")
_IDS = {"fire", "incident", "id", "number", "irwin", "unique", "identifier"}
_AGREEING = 0.8  # the least share of rows whose final size is no smaller than their first
_FAHRENHEIT = 45  # A median temperature above this is not in °C.


def _rank(heading: str, beginnings: Sequence[str]) -> int:
    """Return how surely a heading has one of these words, from 0 for not at all."""
    words = words_of(heading)
    places = (i for i, beginning in enumerate(beginnings) if any(word.startswith(beginning) for word in words))
    return len(beginnings) - next(places, len(beginnings))


def _could_be_size(heading: str) -> bool:
    words = words_of(heading)
    if area_of(heading) == "m2" and len(words) not in (2, 3):  # That is the fuel M2, in a row of data.
        return False
    is_bare = words in (["first"], ["initial"], ["final"])
    return bool(is_bare or is_size(heading) or area_of(heading) or {"size", "sz", "area"} & set(words))


def _number(cell: Any) -> float | None:
    number = written(cell)
    return min(number.values.values()) if number else None


def _holds_dates(cells: Sequence[Any]) -> bool:
    given = [cell for cell in cells if not is_blank(cell)][:30]
    # A count of hours or hectares can pass for a date, but a spreadsheet's serial date or an epoch is far larger.
    readable = [cell for cell in given if (number := _number(cell)) is None or number > 2e4]
    return 2 * sum(bool(dates.parse(cell) or dates.parse(cell, day_first=True)) for cell in readable) > len(given)


def _sizes(sample: dict[str, list[Any]]) -> dict[str, str]:
    names = [name for name, cells in sample.items() if _could_be_size(name) and looks_numeric(cells)][:12]
    numbers = {name: list(map(_number, sample[name])) for name in names}

    def grows(first: str, final: str) -> bool:
        pairs = [(a, b) for a, b in zip(numbers[first], numbers[final], strict=True) if a and b]
        grown, shrunk = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
        return bool(pairs) and shrunk <= min(grown, (1 - _AGREEING) * len(pairs))

    def score(pair: tuple[str, str]) -> int:
        return _rank(pair[0], _FIRST) + _rank(pair[1], _FINAL)

    best = max((pair for pair in permutations(names, 2) if grows(*pair)), key=score, default=None)
    if best:
        return {"size": best[0], "final_size": best[1]}
    return {"final_size": max(names, key=lambda name: _rank(name, _FINAL) - _rank(name, _FIRST))} if names else {}


def _times(sample: dict[str, list[Any]]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for role, beginnings in _TIMES.items():
        ranks = {name: rank for name in sample if name not in roles.values() and (rank := _rank(name, beginnings))}
        if names := [name for name in ranks if _holds_dates(sample[name])]:
            roles[role] = max(names, key=ranks.__getitem__)
    return roles


def _group(layer: Layer, final_size: str) -> str | None:
    """Return a column of ids that repeat, each with one final size. Numbers that are used again each year fail that."""
    names = [name for name in layer.names if name != final_size and _IDS.issuperset(words_of(name))][:5]
    columns = layer.columns([*names, final_size] if names else [])
    for name in names:
        ids = list(map(str, columns[name]))
        fires = len(set(ids))
        if fires < 0.9 * len(ids) and len(set(zip(ids, map(str, columns[final_size]), strict=True))) < 1.05 * fires:
            return name
    return None


def _covariates(layer: Layer, taken: Iterable[str], has_snapshots: bool) -> list[str]:
    """In a history with one row for each fire, its status and containment are those at its end, and would flatter."""
    by_meaning: dict[str | None, str] = {}
    for name in (name for name in layer.names if name not in taken):
        by_meaning.setdefault(meaning_of(name, looks_numeric(layer.sample[name])), name)
    left_out = {None} if has_snapshots else {None, "state", "containment"}
    return [name for meaning, name in by_meaning.items() if meaning not in left_out]


def _any_times(sample: dict[str, list[Any]], taken: Iterable[str]) -> Iterator[str]:
    names = (name for name in sample if name not in taken and {"date", "time", "datetime"} & set(words_of(name)))
    return (name for name in names if _holds_dates(sample[name]))


def _span(layer: Layer, name: str | None) -> tuple[str, str]:
    """Return the first and the last day in a column of times, or empty texts."""
    seconds = dates.read_dates(layer.columns([name])[name], heading=name).seconds if name else np.empty(0)
    if not len(known := seconds[np.isfinite(seconds)]):
        return "", ""
    return dates.spoken(known.min(), "%Y-%m-%d"), dates.spoken(known.max(), "%Y-%m-%d")


def describe_history(body: bytes) -> Json:
    """Return a history's columns, each with its first value, and the guesses at what they hold."""
    layer = read_layer(body, Reading(_could_be_size, usual_lists=declared_lists()))
    sample = layer.sample
    roles = _sizes(sample) | _times(sample)
    if "final_size" in roles and (group := _group(layer, roles["final_size"])):
        roles["group"] = group
    time = roles.get("started_at") or roles.get("seen_at") or next(_any_times(sample, roles.values()), None)
    first, last = _span(layer, time)
    years = (name for name in sample if words_of(name)[-1:] == ["year"])
    order = next(years, roles.get("seen_at") or roles.get("started_at"))
    # One season has no later year to be tested on, so some of its fires are set aside at random.
    if order and len(set(map(str, layer.columns([order])[order]))) > 1 and (not first or first[:4] != last[:4]):
        roles["validate_by"] = order
    covariates = _covariates(layer, set(roles.values()), "group" in roles)
    areas = {area_of(roles.get(role, "")) for role in ("size", "final_size")} - {None}
    behavior = behavior_fields(layer)
    temperatures = [number for cell in sample.get(behavior.get("temperature", ""), ()) if (number := _number(cell))]
    return {
        "fields": [
            (name, next((as_text(cell)[:24] for cell in cells if not is_blank(cell)), ""))
            for name, cells in sample.items()
        ],
        "roles": roles,
        "time": time,
        "days": [first, last],
        "area": areas.pop() if len(areas) == 1 else "",
        "measures": "us" if temperatures and median(temperatures) > _FAHRENHEIT else "metric",
        "covariates": covariates,
        "has_behavior": has_fuel_and_weather(list(behavior)),
    }
