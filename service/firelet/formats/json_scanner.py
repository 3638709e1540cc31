"""Walks a JSON text value by value, so that a large file neither fills memory nor holds the GIL for long."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from firelet.errors import UnreadableError
from firelet.formats.layer import check_size

Span = tuple[int, int]
_SPACE = re.compile(r"\s*")  # This also matches the record separator of a JSON sequence.
DECODER = json.JSONDecoder(parse_constant=lambda _: None)


def encode(value: Any) -> bytes:
    """Return a value as compact JSON, in which an infinity becomes a very large number."""
    try:
        text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False, default=str)
    except RecursionError:
        raise UnreadableError("A value is nested too deeply. Flatten it.", code="invalid-json") from None
    except ValueError:  # A number such as 1e999 was read as infinite.
        finite = json.JSONDecoder(parse_constant=lambda name: math.copysign(1.7e308, float(name)))
        return encode(finite.decode(json.dumps(value, default=str)))
    return text.encode(errors="backslashreplace")


class Scanner:
    """Walks the outer levels of a JSON text."""

    def __init__(self, text: str, at: int = 0) -> None:
        self.text = text
        self.at = at

    def _syntax_error(self, cause: str, at: int) -> UnreadableError:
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
        """Pass over white space, and return the next character."""
        self.at = _SPACE.match(self.text, self.at).end()  # type: ignore[union-attr]
        return self.text[self.at : self.at + 1]

    def _take(self, allowed: str) -> str:
        if not (mark := self.peek()) or mark not in allowed:
            raise self._syntax_error(f"Expecting one of {' '.join(allowed)}", self.at)
        self.at += 1
        return mark

    def value(self) -> tuple[Any, Span]:
        """Read the next value, and return it with its span in the text."""
        self.peek()
        start = self.at
        try:
            value, self.at = DECODER.raw_decode(self.text, start)
        except json.JSONDecodeError as error:
            raise self._syntax_error(error.msg, error.pos) from None
        except (RecursionError, ValueError):
            raise self._syntax_error("A value is nested too deeply or has thousands of digits", start) from None
        return value, (start, self.at)

    def _entries(self, brackets: str) -> Iterator[None]:
        self._take(brackets[0])
        if self.peek() == brackets[1]:
            self.at += 1
            return
        yield
        while self._take("," + brackets[1]) == ",":
            yield

    def items(self) -> Iterator[tuple[Any, Span]]:
        """Yield each value of a list, with its span."""
        for _ in self._entries("[]"):
            yield self.value()

    def names(self) -> Iterator[str]:
        """Yield the names of an object's members. The caller must read each value before asking for the next."""
        for count, _ in enumerate(self._entries("{}")):
            check_size(0, count)
            name, (start, _) = self.value()
            if not isinstance(name, str):
                raise self._syntax_error("Expecting a name in double quotes", start)
            self._take(":")
            yield name

    def skip(self, depth: int = 2) -> Span:
        """Skip a value without holding all of it in memory, and return its span."""
        opening = self.peek()
        start = self.at
        if opening == "[":
            for count, _ in enumerate(self.items(), 1):
                check_size(count, 0)
        elif opening == "{" and depth:
            for _ in self.names():
                self.skip(depth - 1)
        else:
            self.value()
        return start, self.at

    def end(self) -> None:
        """Refuse any text that is left."""
        if self.peek():
            raise self._syntax_error("More text follows the first value", self.at)
