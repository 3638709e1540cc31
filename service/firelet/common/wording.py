"""Numbers and lists as they are written in messages."""

import math
from collections.abc import Sequence

from firelet.errors import InaccurateError


def checked(value: float) -> float:
    """Return a figure that is to be told to a user. One that is not finite comes of a fault, and is refused."""
    if not math.isfinite(value):
        raise InaccurateError("The model gave a figure that is not a number for this request, so it has no answer.")
    return value


def shown(value: float) -> str:
    """A number for a message."""
    return f"{value:,.15g}"


def percent(chance: float) -> str:
    """Write a chance as a whole percentage, and never round one to certainty."""
    if 0 < checked(chance) < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= chance < 1 else f"{chance:.0%}"


def a_percent(chance: float) -> str:
    """Write a chance with its article, as in "an 86%"."""
    words = percent(chance)
    return f"{'an' if words.startswith(('8', '11', '18', 'under', 'over')) else 'a'} {words}"


def amount(value: float) -> str:
    """Write a number whole from 100 up, and with three digits below that."""
    return f"{value:,.0f}" if abs(checked(value)) >= 100 else f"{value:.3g}"


def counted(count: int, one: str, many: str = "") -> str:
    """Write a count with its words, such as "1 fire has" or "2 fires have". By default the plural adds an s."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def named(counts: dict[str, int]) -> str:
    """List names with their counts, as in "2 × H1, T1"."""
    return ", ".join(name if count == 1 else f"{count} × {name}" for name, count in counts.items())


def in_words(names: Sequence[str], most: int = 6) -> str:
    """Join names as a sentence does: "A, B and C", or "A, B and 4 others"."""
    parts = [*names[: most - 1], f"{len(names) - most + 1:,} others"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def two_digits(value: float) -> str:
    """Write an estimate to two significant digits, so that it does not look more exact than it is."""
    rounded = float(f"{checked(value):.2g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 10 else f"{rounded:g}"
