"""Cuts a grid of cases into chunks of rows, and carries each chunk's error bound to the result."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.work import Part, split
from firelet.markov.accuracy import Ledger
from firelet.planning.batches import HELD_BYTES
from firelet.planning.timing import Delay, Removal

WORKING_BYTES = HELD_BYTES + 30e6
BYTES_PER_NUMBER = 100  # Each number of a result is held in arrays, in a list and as JSON.
_MOST_VALUES = 2e6  # stage values of the cases in one chunk


def row_chunks(count: int, values_per_row: float, estimate: Callable[[range], float]) -> tuple[list[range], float]:
    """Cut `count` rows into chunks, and return the chunks with their total estimated time.

    Each chunk repeats the solves that all rows share, so there are as few chunks as memory and time allow.
    """
    fewest = min(math.ceil(count * values_per_row / _MOST_VALUES), count)

    def total(chunks: int) -> float:
        size = math.ceil(count / chunks)
        return count / size * estimate(range((count - size) // 2, (count + size) // 2))

    least = total(fewest)
    chunks = max(len(split(count, least)), fewest)
    while (seconds := least if chunks == fewest else total(chunks)) > 1.5 * least:
        chunks = max(chunks // 2, fewest)
    return [range(count * i // chunks, count * (i + 1) // chunks) for i in range(chunks)], seconds


def timing_chunks(
    timing: Removal | Delay, gammas: Floats, times: Floats, values_per_row: float, target: float | None
) -> tuple[list[range], float]:
    """Do as `row_chunks` does for a grid of rates by times, allowing for each row's search for the `target`."""
    search = 0.0 if target is None else timing.search_seconds(gammas, float(times.mean()), target)
    return row_chunks(
        len(gammas), values_per_row, lambda rows: timing.seconds(gammas[rows], times) + len(rows) * search
    )


def with_ledger(ledger: Ledger, **arrays: Any) -> Part:
    """Pack a chunk's arrays together with the methods and the error bound behind them."""
    return {"methods": np.array(sorted(ledger.methods), dtype=str), "error": np.array(ledger.error), **arrays}


def gather(parts: Sequence[Part], ledger: Ledger) -> Ledger:
    """Enter the methods and the error bound of every part in `ledger`, and return it."""
    for part in parts:
        for method in part["methods"].tolist():
            ledger.note(method, float(part["error"]))
    return ledger


def joined(parts: Sequence[Part], name: str, axis: int = 0) -> Floats:
    """Return one array of all the chunks' parts, end to end."""
    return np.concatenate([part[name] for part in parts], axis=axis)
