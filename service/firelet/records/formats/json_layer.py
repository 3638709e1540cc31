"""GeoJSON, Esri JSON and JSON lists of records. They are decoded record by record, to spare memory and the GIL."""

import io
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from firelet.errors import UnreadableError
from firelet.records.layer import Added, Layer, check_size
from firelet.records.text import Decimal, quote

Span = tuple[int, int]
_SPACE = re.compile(r"\s*")
_DECODER = json.JSONDecoder(parse_constant=lambda _: None)


def _encode(value: Any) -> bytes:
    try:
        text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    except ValueError:  # A number such as 1e999 was read as infinite.
        finite = json.JSONDecoder(parse_constant=lambda name: math.copysign(1.7e308, float(name)))
        return _encode(finite.decode(json.dumps(value)))
    return text.encode(errors="backslashreplace")


class Scanner:
    """Walks the outer levels of a JSON text."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._at = 0

    def _fail(self, cause: str, at: int) -> UnreadableError:
        error = json.JSONDecodeError(cause, self.text, at)
        remedy = (
            "The file may be cut short; download it again."
            if not self.text[at:].strip() or "Unterminated" in cause
            else "Correct it."
        )
        return UnreadableError(
            f"The file is not valid JSON: {cause} at line {error.lineno}, column {error.colno}. {remedy}",
            code="invalid-json",
        )

    def peek(self) -> str:
        self._at = _SPACE.match(self.text, self._at).end()  # type: ignore[union-attr]
        return self.text[self._at : self._at + 1]

    def _take(self, allowed: str) -> str:
        if not (mark := self.peek()) or mark not in allowed:
            raise self._fail(f"Expecting one of {' '.join(allowed)}", self._at)
        self._at += 1
        return mark

    def value(self) -> tuple[Any, Span]:
        self.peek()
        start = self._at
        try:
            value, self._at = _DECODER.raw_decode(self.text, start)
        except json.JSONDecodeError as error:
            raise self._fail(error.msg, error.pos) from None
        except (RecursionError, ValueError):
            raise self._fail("A value is nested too deeply or has thousands of digits", start) from None
        return value, (start, self._at)

    def _entries(self, brackets: str) -> Iterator[None]:
        self._take(brackets[0])
        if self.peek() == brackets[1]:
            self._at += 1
            return
        yield
        while self._take("," + brackets[1]) == ",":
            yield

    def items(self) -> Iterator[tuple[Any, Span]]:
        for _ in self._entries("[]"):
            yield self.value()

    def names(self) -> Iterator[str]:
        """The names of an object's members. The caller reads each value before asking for the next."""
        for count, _ in enumerate(self._entries("{}")):
            check_size(0, count)
            name, (start, _) = self.value()
            if not isinstance(name, str):
                raise self._fail("Expecting a name in double quotes", start)
            self._take(":")
            yield name

    def skip(self, depth: int = 2) -> Span:
        """Pass over a value without holding it whole."""
        opening = self.peek()
        start = self._at
        if opening == "[":
            for count, _ in enumerate(self.items(), 1):
                check_size(count, 0)
        elif opening == "{" and depth:
            for _ in self.names():
                self.skip(depth - 1)
        else:
            self.value()
        return start, self._at

    def end(self) -> None:
        if self.peek():
            raise self._fail("More text follows the first value", self._at)


def _refusal(members: dict[str, Any]) -> UnreadableError:
    if isinstance(error := members.get("error"), dict):
        details = error.get("details") if isinstance(error.get("details"), list) else []
        said = " ".join(str(part) for part in [error.get("message"), *(details or [])] if part)[:400]
        said = said.encode(errors="replace").decode()
        return UnreadableError(
            f'The file is not a layer but an ArcGIS error reply (code {str(error.get("code"))[:10]!a}): "{said}". '
            "Correct the query and download it again.",
            code="upstream-error",
        )
    return UnreadableError(
        f"The JSON has the members {quote(', '.join(members), 100)} and no features. "
        "Send GeoJSON, Esri JSON or a list of "
        "records, or put one of those in the field records.",
        code="unsupported-file",
    )


def _attributes(record: Any) -> dict[str, Any] | None:
    """The record's own fields, to be read or added to."""
    if not isinstance(record, dict):
        return None
    holder = (
        "properties" if record.get("type") == "Feature" or {"properties", "geometry"} <= record.keys() else "attributes"
    )
    if holder == "attributes" and not isinstance(record.get(holder), dict):
        return record
    if record.get(holder) is None:
        record[holder] = {}
    return record[holder] if isinstance(record[holder], dict) else None


class Document(Layer):
    def __init__(self, text: str, decimal: Decimal | None) -> None:
        self._text = text
        self.decimal = decimal
        self.notes = []
        self.broken = {}
        self._spans: list[Span] = []
        self._names: dict[str, Any] = {}
        self._members: dict[str, Any] | None = None
        scanner = Scanner(text)
        if scanner.peek() == "[":
            self._collect(scanner.items())
        else:
            self._members = self._read_members(scanner)
        scanner.end()
        self._single = self._members is not None and self._members.get("features") is not self._spans
        if self._members is not None and self._single:
            if self._members.get("type") != "Feature":
                raise _refusal(self._members)
            self._collect(iter([Scanner(text).value()]))
        members = self._members or {}
        self.media_type = (
            "application/geo+json" if members.get("type") in ("Feature", "FeatureCollection") else "application/json"
        )
        self.names = list(self._names)
        self.count = len(self._spans)
        if any(
            isinstance(one, dict) and one.get("exceededTransferLimit") for one in (members, members.get("properties"))
        ):
            self.notes.append(
                "The server that made this layer cut it short (exceededTransferLimit), so fires are missing."
            )

    def _read_members(self, scanner: Scanner) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for name in scanner.names():
            if name == "features" and scanner.peek() == "[":
                members[name] = self._spans
                self._collect(scanner.items())
            else:
                members[name] = scanner.value()[0]
        return members

    def _collect(self, records: Iterator[tuple[Any, Span]]) -> None:
        for record, span in records:
            if (attributes := _attributes(record)) is None:
                self.broken[len(self._spans)] = "The record is not an object with fields."
            elif not attributes.keys() <= self._names.keys():
                self._names |= dict.fromkeys(attributes)
            self._spans.append(span)
            check_size(len(self._spans), len(self._names))

    def _records(self) -> Iterator[Any]:
        return (_DECODER.raw_decode(self._text, start)[0] for start, _ in self._spans)

    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        spellings: dict[str, list[str]] = {}
        for name in self.names:  # Records may differ in the letter case of a name.
            spellings.setdefault(name.casefold(), []).append(name)
        others = {name: [one for one in spellings[name.casefold()] if one != name] for name in names}
        for record in self._records():
            own = _attributes(record) or {}
            yield [
                own[name] if name in own else next((own[one] for one in others[name] if one in own), None)
                for name in names
            ]

    def _described(self, members: dict[str, Any], added: Added) -> dict[str, Any]:
        """Esri JSON declares its fields, and clients show no others."""
        members = dict(members)
        if isinstance(members.get("fields"), list):
            members["fields"] = [
                one for one in members["fields"] if not (isinstance(one, dict) and str(one.get("name")) in added)
            ]
            for name in added:
                kind = (
                    {"type": "esriFieldTypeDouble"}
                    if name.startswith("escape")
                    else {"type": "esriFieldTypeString", "length": 1000}
                )
                members["fields"].append({"name": name, "alias": name, **kind})
        if isinstance(members.get("fieldAliases"), dict):
            members["fieldAliases"] = members["fieldAliases"] | {name: name for name in added}
        return members

    def write(self, added: Added) -> bytes:
        before = b"["
        after = b"]"
        if self._single:
            before = after = b""
        elif self._members is not None:
            members = self._described(self._members, added)
            del members["features"]
            before = _encode(members)[:-1] + b"," * bool(members) + b'"features":['
            after = b"]}"
        out = io.BytesIO()
        out.write(before)
        for index, (record, *more) in enumerate(zip(self._records(), *added.values(), strict=True)):
            if (attributes := _attributes(record)) is not None:
                attributes.update(zip(added, more, strict=True))
            out.write(b",\n" * bool(index) + _encode(record))
        out.write(after)
        return out.getvalue()
