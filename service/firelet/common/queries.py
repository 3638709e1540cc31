"""Query parameters that the list of jobs and the list of features have in common."""

import math
import re
from datetime import UTC, datetime

from firelet.common.text import quote
from firelet.errors import UnreadableError


def bad_parameter(name: str, value: str, remedy: str) -> UnreadableError:
    """Return the error for a parameter of a query."""
    return UnreadableError(f"{name} is {quote(value)}; {remedy}.", code="invalid-parameter", pointer=f"/{name}")


def interval(text: str | None) -> tuple[float, float]:
    """Read the parameter `datetime` as a start and an end in seconds since 1970. An open end is infinite."""

    def instant(part: str, open_end: float) -> float:
        if part in ("", ".."):
            return open_end
        # The + before a zone's offset becomes a space when a query is decoded.
        moment = datetime.fromisoformat(re.sub(r"(?<=:\d\d) (?=\d\d)", "+", part.upper()))
        whole_day = 86400 if len(part) <= 10 and open_end > 0 else 0
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() + whole_day

    first, slash, last = (text or "../..").partition("/")
    try:
        return instant(first, -math.inf), instant(last if slash else first, math.inf)
    except (ValueError, OverflowError):
        raise bad_parameter(
            "datetime", text or "", "give an instant, or an interval such as 2026-07-01T00:00:00Z/.."
        ) from None
