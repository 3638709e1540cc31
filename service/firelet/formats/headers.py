"""Finds the header of a hand-made table, in CSV or in a sheet."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from firelet.common.text import written

TITLE_LINES = 60  # This many lines may come before the header.
TOTAL = "The row is a total, not a fire."
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum)( (acres|ha|hectares|area|fires))?( ?\(.*\))?:?", re.IGNORECASE)


class Score(NamedTuple):
    """How much a row looks like the header. Scores compare as tuples, so the most important sign comes first."""

    has_names: bool
    has_wanted: bool
    is_as_wide_as_below: bool
    names: int
    earliness: int


NO_HEADER = Score(has_names=False, has_wanted=False, is_as_wide_as_below=False, names=0, earliness=1)


def score(row: Sequence[str], widths_below: Sequence[int], index: int, is_wanted: Callable[[str], bool]) -> Score:
    """Return how much a row looks like the headings. The best row has the highest score."""
    fits = not widths_below or abs(Counter(widths_below).most_common(1)[0][0] - len(row)) <= 1
    texts = [cell for cell in row if cell and not written(cell)]
    if not texts:
        return NO_HEADER
    # The last row has no rows below it to differ from, and that must not make it look like a header.
    is_wide = fits and len(row) > 1 and (bool(widths_below) or index == 0)
    return Score(True, any(map(is_wanted, texts)), is_wide, len(texts), -index)


def names(header: Sequence[str], width: int) -> list[str]:
    """Return a name for each column, inventing any that the header lacks. The rows use `width` columns."""
    named = max((i + 1 for i, name in enumerate(header) if name), default=0)
    return [name or f"column_{i + 1}" for i, name in enumerate([*header[:named], *[""] * (width - named)])]


def is_total(row: Sequence[Any]) -> bool:
    """Return whether a row is a sheet's line of totals."""
    first = next(filter(None, (str(cell).strip() for cell in row if cell is not None)), "")
    return bool(_TOTAL.fullmatch(first))
