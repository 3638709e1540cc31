"""Reads a fuel as agencies and their maps label it."""

import re
from dataclasses import replace
from functools import lru_cache

from firelet.behavior.fuels import FuelType, standard_fuel
from firelet.common.text import plain_word
from firelet.common.zones import tidied

_FOREST = ("conifer", "mixedwood", "timber", "deciduous")
# The groups of the codes that a name of each group may stand beside.
_ALIKE = {
    "grass": ("grass", "shrub"), "shrub": ("shrub", "grass", "timber"), "slash": ("slash",),
    **dict.fromkeys(_FOREST, _FOREST),
}  # fmt: skip
_TWINS = (("D1", "D2"), ("M1", "M2"), ("M3", "M4"), ("O1a", "O1b"))
_CODE = r"[a-z]{1,2}[ _-]?0?\d(?:[ -]?[ab](?![a-z]))?"
_LETTERED = re.compile(rf"\b{_CODE}\b", re.IGNORECASE)
_LABEL = re.compile(
    rf"(?P<code>(?:anderson|fuel ?model|fuel ?type|model|fbfm|fbp|fm)?[ _:#-]*(?:{_CODE}|\d{{1,3}}))(?!\d)"
    rf"(?: ?/ ?(?P<twin>{_CODE}|\d(?!\d)|[ab](?![a-z])))?(?P<rest>(?:[ _:,;(\[%/-].*)?)",
    re.IGNORECASE,
)
_SHARE_WORDS = {
    **dict.fromkeys(("pc", "c", "conifer", "coniferous", "softwood"), "percent_conifer"),
    **dict.fromkeys(("pd", "ph", "d", "deciduous", "hardwood", "aspen"), "broadleaf"),
    **dict.fromkeys(("pdf", "df", "dead", "deadfir"), "percent_dead_fir"),
    **dict.fromkeys(("cured", "curing"), "curing"),
}
_SHARE = re.compile(
    rf"(?:\b(?P<before>{'|'.join(_SHARE_WORDS)})[ =:]*|(?<![a-z\d]))"
    r"(?P<number>\d+(?:\.\d+)?)(?: ?%)?(?: ?(?P<after>[a-z]+))?",
    re.IGNORECASE,
)
_DEPTH = re.compile(r"\d[\d.]* ?(?:feet|foot|ft)\b", re.IGNORECASE)  # Anderson's names give the fuel's depth.
_OWN_SHARE = {
    **dict.fromkeys(("M1", "M2"), "percent_conifer"),
    **dict.fromkeys(("M3", "M4"), "percent_dead_fir"),
    **dict.fromkeys(("O1a", "O1b"), "curing"),
}
_NON_FUEL = re.compile(r"nb\d|9[12389]$|nf$|wa$|non(fuel|burn)|nofuel|(open)?water|urban|barren|rock|snow|ice$")


def _of_code(code: str, twin: str | None) -> FuelType | None:
    """Return the fuel of a code. With its twin, as in M-1/M-2, the season chooses between the two."""
    fuel = standard_fuel(code)
    if fuel is None or twin is None:
        return fuel
    pair = {fuel.code, *(other.code for start in range(3) if (other := standard_fuel(fuel.code[:start] + twin)))}
    first, second = next((twins for twins in _TWINS if set(twins) <= pair), (None, None))
    if first is None or second is None or fuel.code not in (first, second):
        return None
    chosen = standard_fuel(second if first == "O1a" else first)  # the more dangerous
    return chosen and replace(chosen, follows_leaves=first in ("D1", "M1"))


def _fits(words: str, fuel: FuelType, is_bare_number: bool) -> bool:
    """Whether the words beside a code describe that fuel, and name no other. A number alone needs them to."""
    if any(standard_fuel(code[0]) not in (None, fuel) for code in _LETTERED.finditer(words)):
        return False
    if (other := standard_fuel(words)) and other.code != fuel.code and fuel.group not in _ALIKE.get(other.group, ()):
        return False
    named = filter(None, map(standard_fuel, [words, *re.findall(r"[^\W\d]+", words)]))
    return not is_bare_number or any(fuel.group in _ALIKE[one.group] for one in named)


def _labelled(label: str) -> FuelType | None:
    """Read a code with what agencies write beside it, as in `C-2 Boreal Spruce`, `GR2 (102)` and `M-1 (75 PC)`."""
    if bracketed := re.fullmatch(r"([^\d()]+)\(([^()]+)\)", label):
        label = f"{bracketed[2]} {bracketed[1]}".strip()
    if not (match := _LABEL.fullmatch(label)) or not (fuel := _of_code(match["code"], match["twin"])):
        return None
    rest, stated, own = _DEPTH.sub("", match["rest"]), {}, _OWN_SHARE.get(fuel.code)
    for share in list(_SHARE.finditer(rest)):
        number, word = float(share["number"]), plain_word(share["before"] or share["after"] or "")
        if number > 100 and (same := standard_fuel(share["number"])) and same.code == fuel.code:
            continue
        meant = _SHARE_WORDS.get(word) if word else own
        if meant == "broadleaf":
            meant, number = "percent_conifer", 100 - number
        if own is None or meant != own or own in stated or not 0 <= number <= 100:
            return None
        rest, stated[own] = rest.replace(share[0], " ", 1), number
    if not _fits(rest, fuel, match["code"].strip().isdigit() and len(match["code"]) < 3):
        return None
    return replace(fuel, stated=tuple(stated.items())) if stated else fuel


@lru_cache(maxsize=1024)
def _find(label: str) -> FuelType | None:
    has_gap = re.search(r"\d[ _/-]+\d", label)  # `1 0` is not model 10.
    return (None if has_gap else standard_fuel(label)) or _labelled(label)


def find_fuel(name: object) -> FuelType | None:
    """Return the fuel of this code, name or label, whatever its letter case and punctuation."""
    return _find(tidied(plain_word(name) if isinstance(name, float | None) else str(name)[:200]))


def is_non_fuel(name: str) -> bool:
    """Return whether a label is a map's class for ground that does not burn."""
    return bool(_NON_FUEL.match(plain_word(name)))
