"""Reads what a column's heading says: its variable and unit, the height of a wind, and the period of rain."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from firelet.common.text import listed, plain_name, plain_word
from firelet.common.units import Unit
from firelet.meteorology.forecasts.declared import usual_names
from firelet.meteorology.variables import VARIABLES, VariableName

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
_TWENTY_FEET = r"20(?:ft|foot|feet)|twentyfoot|(?<!\d)61?m(?!ph)"
_METRES = "m(?:eters?|etres?)?"
_COUNTS = {"last": 1, "past": 1, "one": 1, "three": 3, "six": 6}
# Rain over a longer period is too coarse to be chosen by its name, but the user may name it.
_PERIOD = r"(?:accum)?(?:(?:last|past)?(?:0?[136]|one|three|six)|last|past)(?:hours?|hrs?|h)"
_ANY_PERIOD = re.compile(rf"([1-9][0-9]{{0,2}}|{'|'.join(_COUNTS)})h")


class Heading(NamedTuple):
    name: str
    variable: VariableName
    unit: str = ""  # as it is written
    rank: tuple[int, ...] = ()  # the lowest is preferred among columns of the same variable
    is_bare: bool = True  # whether it has nothing but a usual name, the standard height and a unit
    is_at_20_feet: bool = False
    total: Literal["running", "daily"] | None = None
    hours: int | None = None  # the period before its time that each amount of rain covers


def _any_of(words: Iterable[str]) -> str:
    return "|".join(sorted(filter(None, words), key=len, reverse=True))


@cache
def _pattern(variable: VariableName) -> re.Pattern[str]:
    """Match a plain word that is a usual name, with qualifiers around it and perhaps a unit."""
    names = usual_names()
    own = {
        "wind_speed": f"10{_METRES}|{_TWENTY_FEET}",
        "wind_direction": f"10{_METRES}|{_TWENTY_FEET}",
        "rain": f"{_PERIOD}|{_any_of(names.daily + names.running)}",
    }
    qualifier = f"(?:{_any_of(names.qualifiers)}|{own.get(variable, '2' + _METRES)})"
    return re.compile(
        f"(?P<before>{qualifier}{{0,2}})(?P<stem>{_any_of(names.variables[variable])})(?P<after>{qualifier}{{0,4}})"
        f"(?P<unit>{_any_of(VARIABLES[variable].spellings)})?(?P<last>{qualifier}?)"
    )


def _described(name: str, variable: VariableName, unit: str, words: str) -> Heading:
    """Return a heading with the height, the period or the kind of total that these plain words show."""
    heading = Heading(name, variable, unit)
    if variable != "rain":
        return heading._replace(is_at_20_feet=variable == "wind_speed" and bool(re.search(_TWENTY_FEET, words)))
    if period := _ANY_PERIOD.search(words):
        return heading._replace(hours=_COUNTS.get(period[1]) or int(period[1]))
    if any(word in words for word in usual_names().daily):
        return heading._replace(total="daily")
    return heading._replace(
        total="running" if any(word in words for word in ("apcp", *usual_names().running)) else None
    )


def _as_variable(name: str, variable: VariableName) -> Heading | None:
    if meant := usual_names().codes.get(plain_word(name)):
        heading = _as_variable(meant, variable)
        return heading and heading._replace(name=name, rank=(heading.rank[0], -1))
    # A plain word loses these signs, which tell a chance of rain from an amount, and a direction from a speed.
    sign = "%" if "%" in name and variable != "relative_humidity" else ""
    if variable == "wind_speed" and "°" in name:
        return None
    bracketed = _BRACKETED.fullmatch(name[:200])
    if match := _pattern(variable).fullmatch(plain_word(name)):
        unit = sign or match["unit"] or ""
    elif bracketed and (match := _pattern(variable).fullmatch(plain_word(bracketed[1]))):
        unit = match["unit"] or bracketed[2]
    else:
        return None
    names = usual_names()
    qualifiers = match["before"] + match["after"] + match["last"]
    heading = _described(name, variable, unit, f"{match['stem']} {qualifiers}")
    preference = next(
        (place for place, word in enumerate(names.qualifiers) if word and word in qualifiers),
        names.qualifiers.index(""),
    )
    rank = (
        bool(unit) and plain_name(unit) not in VARIABLES[variable].spellings,
        heading.total is not None,
        heading.hours or 1,
        heading.is_at_20_feet,
        preference,
        names.variables[variable].index(match["stem"]),
    )
    return heading._replace(rank=rank, is_bare=qualifiers in ("", "2m", "10m"))


@lru_cache(maxsize=4096)
def heading_of(name: str) -> Heading | None:
    """Return what a heading says if it has a usual name, and otherwise None."""
    headings = filter(None, (_as_variable(name, variable) for variable in VARIABLES))
    return min(headings, key=lambda heading: heading.rank[0], default=None)


def heading_as(name: str, variable: VariableName) -> Heading:
    """Read the heading of a column that the user or a source has named as this variable, whatever it is called."""
    if usual := _as_variable(name, variable):
        return usual
    spellings = VARIABLES[variable].spellings
    if bracketed := _BRACKETED.fullmatch(name[:200]):
        unit = bracketed[2]
    else:
        words = re.split(r"[\s_.]+", name[:200].strip())
        endings = ["".join(words[start:]) for start in range(1, len(words))]
        unit = next((ending for ending in endings if plain_name(ending) in spellings), "")
    return _described(name, variable, unit, plain_word(name))


def variable_of(name: str) -> VariableName | None:
    """Return the variable that a column plainly holds. A mean, or a wind at 20 ft, does not count."""
    heading = heading_of(name)
    return heading.variable if heading and heading.is_bare else None


def unit_in_name(name: str, variable: VariableName) -> Unit | None:
    """Return the unit that a column's name gives, as `Temp (F)` and `wind_mph` do."""
    heading = _as_variable(name, variable)
    return VARIABLES[variable].spellings.get(plain_name(heading.unit)) if heading and heading.unit else None


def is_weather(name: str) -> bool:
    """Return whether a heading names a variable of the weather."""
    return heading_of(name) is not None


def unused_notes(unused: Iterable[str]) -> list[str]:
    """Name those of the unused columns that look like rain, wind or a unit. Flags of quality are left out."""
    words = {name: plain_word(name) for name in unused if not plain_word(name).endswith("flag")}
    notes = []
    for kind, hints in usual_names().resembles.items():
        if alike := [name for name, word in words.items() if any(hint in word for hint in hints)]:
            notes.append(f"These columns look like {kind}, and are not used: {listed(alike, 12)}.")
            words = {name: word for name, word in words.items() if name not in alike}
    return notes
