"""Finds the records in a JSON text: bare, in an envelope, after a comment, or printed by Python."""

import ast
import json
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from firelet.common.text import listed, quote
from firelet.errors import UnreadableError
from firelet.formats import server_errors, signatures
from firelet.formats.choosing import choose
from firelet.formats.inner import MAX_DEPTH
from firelet.formats.json_layer import Document, Lines, note_if_cut_short
from firelet.formats.json_scanner import Scanner
from firelet.formats.layer import Layer, Reading

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*(\{|\]|\[|null\b|["\d]|$)|\{\s*$)')
_PYTHON = re.compile(r"\s*(\[\s*)?\{\s*u?'")
_LONGEST_PYTHON = 2**20  # The syntax tree of a Python literal takes a hundred times the memory of its text.
# This finds JSON at the start of a line, or as the argument or value of a line of JavaScript.
_LATER_JSON = re.compile(r'(?:^[ \t]*|\A[\w$. ]{1,80}[(=] ?)(?=(?:\[\s*)?\{\s*")', re.MULTILINE)
_AFTER_JSON = re.compile(r"[\]}](\s*\)?;?\s*(?:```)?\s*)\Z")


def is_json(text: str) -> bool:
    """Return whether a text begins as JSON does."""
    return bool(_JSON.match(text))


def _refusal(members: dict[str, Any]) -> UnreadableError:
    if isinstance(members.get("error"), dict) and (error := server_errors.from_json(members)):
        return UnreadableError(
            f"The file is not a layer but an ArcGIS error reply: {error}. {error.remedy}",
            code="upstream-error",
        )
    if members.get("type") == "Topology":
        return signatures.refusal("TopoJSON")
    return UnreadableError(
        f"The JSON has the members {listed(members, 10)} and no list of records. "
        "Send GeoJSON, Esri JSON or a list of records, or put one of those in the field records.",
        code="unsupported-file",
    )


@dataclass
class _Survey:
    """The outline of a JSON object. `lists` has the offset of each list of records, and `members` has the rest."""

    members: dict[str, Any] = field(default_factory=dict)
    lists: dict[str, int] = field(default_factory=dict)


def _survey(scanner: Scanner, path: str = "", depth: int = MAX_DEPTH) -> _Survey:
    survey = _Survey()
    start = scanner.at
    for name in scanner.names():
        opening = scanner.peek()
        if opening == "[" and name == "features":
            survey.lists[path.rstrip(".") or name] = start
            if not path:  # This is plain GeoJSON or Esri JSON, so the rest need not be scanned.
                break
            scanner.skip()
        elif (
            opening == "[" and name not in ("links", "details") and Scanner(scanner.text, scanner.at + 1).peek() in "{]"
        ):
            survey.lists[path + name] = scanner.skip()[0]
        elif opening == "{" and depth and name not in ("geometry", "properties", "attributes", "error"):
            nested = _survey(scanner, f"{path}{name}.", depth - 1)
            survey.members[name] = nested.members
            survey.lists |= nested.lists
        else:
            survey.members[name] = scanner.value()[0]
    return survey


def _is_one_record(text: str, survey: _Survey, reading: Reading) -> bool:
    """Whether an object has a wanted field of its own, and none of its lists has one."""
    own = (name for name, member in survey.members.items() if isinstance(member, str | int | float))
    if reading.records_at or len(survey.lists) > 20 or not any(map(reading.is_wanted, own)):
        return False
    for name, at in survey.lists.items():
        with suppress(UnreadableError):
            inner = Document(text, reading, at)
            if name in ("features", *reading.usual_lists) or any(map(reading.is_wanted, inner.all_names)):
                return False
    return True


def _from_object(text: str, reading: Reading) -> Layer:
    scanner = Scanner(text)
    survey = _survey(scanner)
    if survey.lists.get("features") == 0 and reading.records_at in (None, "features"):
        return _single_document(text, reading)
    if scanner.at and scanner.peek() == "{" and "features" not in survey.lists:
        return Lines(text, reading)
    if survey.members.get("type") == "Feature":
        return _single_document(text, reading)
    if "features" not in survey.lists:
        scanner.end()
    if _is_one_record(text, survey, reading):
        layer: Layer = Lines(text, reading)
        layer.notes.append("The file is one JSON object, and was read as one record.")
        return layer
    if not survey.lists or isinstance(survey.members.get("error"), dict) or survey.members.get("type") == "Topology":
        raise _refusal(survey.members)
    lists = survey.lists
    usual = [name for name in lists if name in reading.usual_lists]
    if usual and not reading.records_at:
        lists = {usual[0]: lists[usual[0]]}
    layer = choose(
        {name: partial(Document, text, reading, at) for name, at in lists.items()}, reading, "list", "records_at"
    )
    note_if_cut_short(layer, survey.members)
    if len(lists) == 1:
        others = listed(name for name in survey.lists if name not in lists)
        unread = f", and not from {others}" if others else ""
        layer.notes.append(f"The records were read from the list {listed(lists)}{unread}.")
    return layer


def _single_document(text: str, reading: Reading) -> Layer:
    layer = Document(text, reading)
    if Scanner(text, layer.end).peek() in ("{", "["):
        raise UnreadableError(
            "The file holds several JSON layers, one after another. Send one, or merge them.", code="invalid-json"
        )
    Scanner(text, layer.end).end()
    return layer


def _from_python(text: str) -> str:
    problem = f"is over {_LONGEST_PYTHON:,} characters, which is the limit for such a file"
    if len(text) <= _LONGEST_PYTHON:
        problem = "cannot be read"
        # Python warns of unknown escapes. The filter stays, because `catch_warnings` is not safe in threads.
        warnings.filterwarnings("ignore", module="<upload>")
        try:
            return json.dumps(ast.literal_eval(ast.parse(text.strip(), "<upload>", "eval")), ensure_ascii=False)
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            pass
    raise UnreadableError(
        f"The file is not JSON but a Python literal, with single quotes, and {problem}. Write it with json.dump.",
        code="invalid-json",
    )


def read(text: str, reading: Reading) -> Layer | None:
    """Read the records in a text, or return None if the text is not JSON of any kind."""
    notes = []
    if _PYTHON.match(text):
        text = _from_python(text)
        notes.append("The file is a Python literal, with single quotes. It comes back as JSON.")
    elif not is_json(text):
        begin = _LATER_JSON.search(text, 0, 4000)
        end = _AFTER_JSON.search(text, max(len(text) - 100, 0))
        if not begin or not end:
            return None
        notes.append(f"The text {quote(text[: begin.end()].strip())} stands before the JSON, and was left out.")
        text = text[begin.end() : end.start(1)]
    layer = _single_document(text, reading) if Scanner(text).peek() == "[" else _from_object(text, reading)
    layer.notes += notes
    return layer
