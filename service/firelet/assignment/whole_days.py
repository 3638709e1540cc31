"""The best plan of a small day, with the crews that move on counted.

The search among columns knows only each unit's first fire. Here every whole assignment gets a bound, from the most that
a later crew could save at each fire that waits, and those that could be best are tried in the order of their bounds.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from firelet.assignment.follow_on import Rounds
from firelet.assignment.orders import Counts
from firelet.assignment.shared_fire import SharedFire
from firelet.common.arrays import Ints
from firelet.common.control import checkpoint

MOST_ASSIGNMENTS = 4_000
MOST_TRIED = 100


def assignment_count(reachable: Sequence[Ints]) -> float:
    """Return how many ways there are to share the units, from how many of each can reach each fire."""
    most, places = np.max(reachable, axis=0).tolist(), np.count_nonzero(reachable, axis=0).tolist()
    return math.prod(float(min(math.comb(count + n, n), 10**9)) for count, n in zip(most, places, strict=True))


def _shares(fires: Sequence[SharedFire], unit: int, count: int) -> Iterator[Counts]:
    """Yield each way to share one unit among the fires. None of one that is out goes home."""
    is_out = any(fire.stays[unit] for fire in fires)
    ranges = (range(count + 1 if fire.reaches[unit] or fire.stays[unit] else 1) for fire in fires)

    def extended(shares: Counts, rest: Sequence[range]) -> Iterator[Counts]:
        if rest:
            for more in rest[0][: count - sum(shares) + 1]:
                yield from extended((*shares, more), rest[1:])
        elif sum(shares) == count or not is_out:
            yield shares

    return extended((), list(ranges))


def _assignments(fires: Sequence[SharedFire], free: Ints) -> Iterator[list[Counts]]:
    """Yield each assignment that leaves no fire without a ground unit which stays at home."""
    for by_unit in product(*(list(_shares(fires, unit, count)) for unit, count in enumerate(free.tolist()))):
        picks = list(zip(*by_unit, strict=True))
        at_home = [sum(shares) < count for shares, count in zip(by_unit, free, strict=True)]
        pairs = zip(fires, picks, strict=True)
        if not any(fire.claim.lacks_ground(own) and any(at_home[u] for u in fire.claim.ground) for fire, own in pairs):
            yield picks


def best_whole_day(
    rounds: Rounds, free: Ints, start: list[Counts], total: Callable[[list[Counts]], float]
) -> tuple[list[Counts], float]:
    """Return the assignment with the least `total`, and by how much one that was not tried could still be lower."""
    fires = rounds.fires

    @cache
    def hope(index: int, picks: Counts) -> float:
        return fires[index].claim.total(picks) - rounds.most_saved(index, picks)

    best, least = start, total(start)
    hopeful = sorted((sum(map(hope, range(len(fires)), picks)), picks) for picks in _assignments(fires, free))
    for tried, (bound, picks) in enumerate(hopeful):
        checkpoint()
        if bound >= least * (1 - 1e-9):
            break
        if tried == MOST_TRIED:
            return best, least - bound
        if (found := total(picks)) < least * (1 - 1e-9):
            best, least = picks, found
    return best, 0.0
