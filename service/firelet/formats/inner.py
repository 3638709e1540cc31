"""Reads nested fields: the members of a nested object, and labelled values in text such as `SIZE: 12 ha`."""

import html
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from firelet.common.text import plain_name

MAX_DEPTH = 8
_LONGEST = 50_000
_TABLE_ROW = re.compile(r"<t[dh][^<>]{0,200}>([^<>]{1,60})</t[dh]>\s*<td[^<>]{0,200}>([^<>]{0,500})</td>", re.I)
_BREAK = re.compile(r"<(?:br|/p|/div|/li|/tr)\b[^<>]{0,40}>|[\n|;]", re.I)
_TAG = re.compile(r"<[^<>]{0,500}>")
_LABELLED = re.compile(r"\s*([^\W\d_][\w %()]{1,40})[:=](?!//)\s*(.*)", re.S)


def members(cell: Any) -> dict[str, Any]:
    """Return the fields within a cell that holds an object, JSON or labelled lines of text."""
    if isinstance(cell, dict):
        return cell
    if not isinstance(cell, str) or not 5 < len(cell) < _LONGEST:
        return {}
    if cell.startswith('{"'):  # A flat format stores a nested object as JSON text.
        with suppress(ValueError, RecursionError):
            return dict(json.loads(cell))
    if pairs := _TABLE_ROW.findall(cell):
        return {html.unescape(label).strip(" :"): html.unescape(value).strip() for label, value in pairs}
    if ":" not in cell and "=" not in cell:
        return {}
    lines = (_LABELLED.fullmatch(_TAG.sub("", line)) for line in _BREAK.split(html.unescape(cell)))
    return {line[1].strip(): line[2].strip() for line in lines if line}


def paths(name: str, cell: Any, depth: int = MAX_DEPTH) -> Iterator[tuple[str, ...]]:
    """Yield the path of keys to each value within a field, starting with that field's name."""
    for key, value in members(cell).items():
        yield (name, key)
        if depth > 1 and (isinstance(value, dict) or isinstance(cell, dict)):
            yield from ((name, *rest) for rest in paths(key, value, depth - 1))


def within(cell_members: dict[str, Any], keys: tuple[str, ...]) -> Any:
    """Follow a path of keys through the `members` of a cell, and return the value at its end."""
    value = cell_members.get(keys[0])
    if value is None:
        value = next((member for key, member in cell_members.items() if plain_name(key) == plain_name(keys[0])), None)
    return within(members(value), keys[1:]) if keys[1:] else value
