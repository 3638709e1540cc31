"""Finds a feed's declared fields in a layer, where a name may be whole, have a prefix, or be cut to ten letters."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from firelet.common import dates
from firelet.common.lazy import lazy
from firelet.common.text import is_blank, plain_word, written
from firelet.feeds import declared
from firelet.feeds.declared import Feed, Role
from firelet.formats.layer import Layer

_CUT_LENGTH = 10
_NUMBERED = re.compile(r"(.{7,8}?)_?\d\d?", re.ASCII)  # A cut name gets a number if it is already taken.
_SEPARATOR = re.compile(r"[_.]")


def _splits(name: str) -> list[tuple[str, str]]:
    """Return every way to split the name into a prefix and a rest, as plain words. The first has no prefix."""
    parts = _SEPARATOR.split(name[:200])
    return [(plain_word("".join(parts[:i])), plain_word("".join(parts[i:]))) for i in range(len(parts))]


def _cut_names(feed: Feed, name: str) -> list[str]:
    return [
        full_name[:_CUT_LENGTH].lower()
        for full_name in (name, *(f"{prefix}_{name}" for prefix in feed.prefixes))
        if len(full_name) > _CUT_LENGTH
    ]


def _is_numbered_form(name: str, cut: str) -> bool:
    """Whether `name` is the numbered form that a field gets when its ten-letter name, `cut`, is already taken."""
    numbered = _NUMBERED.fullmatch(name.lower()) if len(name) == _CUT_LENGTH else None
    return bool(numbered and cut.startswith(numbered[1]))


@cache
def _size_names() -> tuple[frozenset[str], frozenset[str]]:
    sizes = [(feed, name) for feed in declared.known() for name in feed.fields["size"]]
    return frozenset(plain_word(name) for _, name in sizes), frozenset(
        cut for size in sizes for cut in _cut_names(*size)
    )


def is_size(name: str) -> bool:
    """Whether any known feed keeps its sizes in a field of this name."""
    whole, cut = _size_names()
    return name.lower() in cut or any(rest in whole and (not prefix or len(rest) > 8) for prefix, rest in _splits(name))


def _values_fit(role: Role, cells: list[Any], feed: Feed) -> bool:
    """Whether a field with these values could play the role. The values must not be blank."""
    if role in ("state", "type"):
        return any(feed.meaning(cell) not in (None, "yes", "no") for cell in cells)
    if role.startswith("is_"):
        return all(feed.meaning(cell) in ("yes", "no") or plain_word(cell) == "-1" for cell in cells)
    if role.endswith(("_at", "_until")):
        return all(dates.parse(cell) or dates.parse(cell, day_first=True) for cell in cells)
    if role in ("size", "mapped", "containment", "latitude", "longitude"):
        numbers = [written(cell) for cell in cells]
        highest = 1e8 if role in ("size", "mapped") else 180
        return all(number and max(number.values.values()) <= highest for number in numbers)
    return True


@dataclass(frozen=True)
class Matcher:
    """Matches one feed against one layer. `prefixes` are allowed before a name, in addition to the feed's own."""

    layer: Layer
    feed: Feed
    prefixes: Iterable[str] = ()

    @lazy
    def _by_name(self) -> dict[str, list[str]]:
        """The layer's fields, keyed by their plain names without any allowed prefix. Unprefixed fields come first."""
        splits = {name: _splits(name) for name in self.layer.all_names}
        allowed = {"", *self.prefixes, *self.feed.prefixes}
        if self.feed.name:  # A prefix that several of a feed's fields have came from a join, and changes no meaning.
            known = set(map(plain_word, self.feed.declared))
            shared = Counter(prefix for pairs in splits.values() for prefix, rest in pairs if rest in known)
            allowed |= {prefix for prefix, count in shared.items() if count > 1}
        by_rest: dict[str, list[tuple[bool, str]]] = {}
        for name, pairs in splits.items():
            for prefix, rest in pairs:
                if prefix in allowed:
                    by_rest.setdefault(rest, []).append((bool(prefix), name))
        return {
            rest: [name for _, name in sorted(fields, key=lambda entry: entry[0])] for rest, fields in by_rest.items()
        }

    @lazy
    def _laid_out(self) -> dict[str, str]:
        """The layer's name for each field of the feed's layout, if the layer has them all, in order and cut short."""
        layout = [name.lower() for name in self.feed.layout]
        names = self.layer.names
        for first in range(min(len(names) - len(layout) + 1, 4) if layout else 0):
            pairs = list(zip(self.feed.layout, names[first:], strict=False))
            if all(
                in_layer.lower() == name[:_CUT_LENGTH] or _is_numbered_form(in_layer, name) for name, in_layer in pairs
            ):
                return dict(pairs)
        return {}

    def values(self, name: str) -> list[Any]:
        """Return up to 100 distinct values of a field, without blanks."""
        cells = self.layer.sample.get(name, ())
        return list({str(cell): cell for cell in cells if not is_blank(cell)}.values())[:100]

    def _find_cut(self, role: Role, name: str) -> list[str]:
        """Find a field whose name was cut to ten letters. Several names can be cut alike, so the values decide."""
        if self._laid_out:
            return [self._laid_out[name]] if name in self._laid_out else []
        for cut in _cut_names(self.feed, name):
            exact = next((field for field in self.layer.names if field.lower() == cut), None)
            if exact is None:
                continue
            rivals = {other for other in self.feed.declared if cut in _cut_names(self.feed, other)}
            is_shared = bool(rivals - {*self.feed.fields.get(role, ()), *self.feed.signs})
            if role.endswith(("_at", "_until")) and is_shared:
                continue  # Values cannot tell one field of dates from another.
            numbered = [field for field in self.layer.names if _is_numbered_form(field, cut) and self.values(field)]
            fitting = [field for field in (exact, *numbered) if _values_fit(role, self.values(field), self.feed)]
            if role == "size" and numbered:  # A field of 0s and 1s would otherwise pass for sizes.
                fitting = [field for field in fitting if not _values_fit("is_fire", self.values(field), self.feed)]
            if role.startswith("is_") and is_shared:
                fitting = [field for field in fitting if field != exact or not numbered]
            if exact in fitting and (self.values(exact) or not is_shared):
                return [exact]
            if len(fitting) == 1 and role in ("size", "type", "state", "is_prescribed") and fitting != [exact]:
                return fitting
        return []

    def find(self, role: Role) -> list[str]:
        """Return the layer's fields for a role, with the preferred field first."""
        fields = []
        for name in self.feed.fields.get(role, ()):
            whole = self._by_name.get(plain_word(name), [])
            if not self.feed.name and role in ("type", "state"):  # Some files have `category1` and `category2`.
                whole = whole + [field for n in "123" for field in self._by_name.get(plain_word(name) + n, [])]
            fields += whole or (self._find_cut(role, name) if self.feed.name else [])
        return list(dict.fromkeys(fields))

    def has(self, name: str) -> bool:
        """Return whether the layer has a field of the feed's, perhaps with its name cut short."""
        cuts = _cut_names(self.feed, name)
        return plain_word(name) in self._by_name or any(field.lower() in cuts for field in self.layer.names)

    def is_the_feed(self) -> bool:
        """Return whether the layer has this feed's signs, and a field of sizes."""
        signs = [*self.feed.signs, *self.feed.plain_sizes]
        return (not self.feed.signs or any(map(self.has, signs))) and bool(self.find("size"))


def prefixes_of(name: str) -> list[str]:
    """Return each beginning of a name that may be a prefix to a usual one."""
    return [prefix for prefix, _ in _splits(name)]


def resembling(layer: Layer, role: str, used: Iterable[str] = ()) -> list[str]:
    """Return the unused fields whose names suggest the role, so that a note can point them out."""
    hints = declared.usual().resembles[role]
    return [name for name in layer.all_names if name not in used and any(hint in plain_word(name) for hint in hints)]
