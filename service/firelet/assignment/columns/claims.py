"""One fire's claim on the units: its loss for any set of them, screened quickly and confirmed exactly."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from firelet.assignment.orders import Counts
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint

_MARGIN = 1.5  # The allowance is this many times the screen's largest error so far.
_LEAST_ERROR = 2e-4
_MOST_KEPT = 25_000
# Square roots of the rough loss as a share of the stake, because the screen's errors scale with that root.
_GRID = np.linspace(0, 1, 400) ** 1.5
_POWERS = np.arange(1, 5)


def as_counts(row: Iterable[int]) -> Counts:
    """Return a row of counts as a tuple, which can be a key."""
    return tuple(map(int, row))


def with_more(counts: Counts, kind: int, units: int = 1) -> Counts:
    """Return the counts with so many more units of one kind."""
    return (*counts[:kind], counts[kind] + units, *counts[kind + 1 :])


@dataclass(eq=False)
class Claim:
    """A unit's profile is what it adds to the fire's suppression. Profiles add up, and more never raises the loss."""

    reaches: Ints  # 1 for each kind that can help here
    costs: Floats  # the cost of sending one unit of each kind
    stake: float  # the loss that can still be prevented, at most
    exactly: Callable[[Counts], float]
    profiles: Floats  # as [kind, feature]
    screen: Callable[[Floats], Floats]  # the rough loss for each row of summed profiles
    ground: tuple[int, ...] = ()  # The fire must get a unit of one of these kinds, while any such unit stays at home.
    stays: tuple[int, ...] = ()  # the kinds that are here already, and stay unless they are moved
    is_hasty: bool = False  # whether the allowance is only the screen's mean error at similar losses
    screened: dict[bytes, float] = field(default_factory=dict)
    confirmed: dict[Counts, float] = field(default_factory=dict)
    _likely: Floats = field(default_factory=lambda: _GRID**2)  # as shares of the stake, at each root in `_GRID`
    _hopeful: Floats = field(default_factory=lambda: 0 * _GRID)

    def loss(self, counts: Counts) -> float:
        """Return the exact loss with these units, which is solved once."""
        if counts not in self.confirmed:
            checkpoint()
            self.confirmed[counts] = self.exactly(counts) if self.stake else 0.0
        return self.confirmed[counts]

    def lacks_ground(self, counts: Counts) -> bool:
        """Return whether the fire needs a crew, and these units have none."""
        return bool(self.ground) and not any(counts[kind] for kind in self.ground)

    def total(self, counts: Counts) -> float:
        """Return the exact loss with these units, plus their cost."""
        return self.loss(counts) + float(self.costs @ counts)

    def is_worth_any(self, most: Ints) -> bool:
        """Whether some set within `most` is known to save more than it costs."""
        singles = np.eye(len(most), dtype=int)[most > 0]
        columns = [as_counts(most), *self.confirmed, *map(as_counts, singles)]
        unaided = self.loss((0,) * len(most))
        return any(self.total(counts) < unaided for counts in columns if (np.array(counts) <= most).all())

    def needed(self, counts: Counts, share: float, kinds: Iterable[int]) -> Counts:
        """Remove as many units of these kinds as possible before the loss rises by this `share` of the stake."""
        highest = self.loss(counts) + share * self.stake
        for kind in kinds:
            too_few = -1
            enough = counts[kind]
            tried = enough - 1
            while enough - too_few > 1:
                fewer = (*counts[:kind], tried, *counts[kind + 1 :])
                if self.loss(fewer) <= highest and self.lacks_ground(fewer) == self.lacks_ground(counts):
                    enough = tried
                else:
                    too_few = tried
                tried = (too_few + enough) // 2
            counts = (*counts[:kind], enough, *counts[kind + 1 :])
        return counts

    def roughly(self, counts: Ints) -> Floats:
        """Return the screen's rough loss for each row of `counts`."""
        keys = np.ascontiguousarray(counts, np.int16).view(f"V{2 * counts.shape[1]}").ravel().tolist()
        losses = np.array([self.screened.get(key, math.nan) for key in keys])
        if len(new := np.flatnonzero(np.isnan(losses))):
            losses[new] = self.screen(counts[new] @ self.profiles)
            if len(self.screened) < _MOST_KEPT:
                self.screened.update(zip(keys, losses.tolist(), strict=True))
        return losses

    def _roots(self, rough: Floats) -> Floats:
        return np.asarray(np.sqrt(np.maximum(rough, 0) / (self.stake or 1.0)))

    def recalibrate(self) -> None:
        """Fit the screen to the confirmed losses, and allow for more than its largest error at similar losses."""
        columns = [counts for counts in self.confirmed if any(counts)]
        if not columns or not self.stake:
            return
        roots = self._roots(self.roughly(np.array(columns)))
        errors = (np.array([self.confirmed[counts] for counts in columns]) / self.stake - roots**2) / (roots + 0.003)
        design = roots[:, None] ** _POWERS / (roots[:, None] + 0.003)
        inverse = np.linalg.inv(design.T @ design + 0.01 * np.eye(len(_POWERS)))
        terms = inverse @ design.T @ errors
        # Use leave-one-out errors, because a fit looks too good on its own data.
        errors = np.abs(errors - design @ terms) / (1 - ((design @ inverse) * design).sum(axis=1))
        nearness = 1 / (1 + np.log((_GRID[:, None] + 0.003) / (roots + 0.003)) ** 2 / 2)
        error = _MARGIN * (nearness * errors).max(axis=1)
        if self.is_hasty:
            error = nearness**4 @ errors / (nearness**4).sum(axis=1)
        allowance = np.maximum(error, _LEAST_ERROR) * (_GRID + 0.003)
        self._likely = np.maximum(_GRID**2 + _GRID[:, None] ** _POWERS @ terms, 0)
        self._hopeful = np.minimum.accumulate((self._likely - allowance)[::-1])[::-1].clip(0)

    def corrected(self, rough: Floats, is_hopeful: bool) -> Floats:
        """Correct rough losses to their likely values or, if `is_hopeful`, to their lowest possible values."""
        return np.asarray(
            self.stake * np.interp(self._roots(rough), _GRID, self._hopeful if is_hopeful else self._likely)
        )

    def likely(self, counts: Ints) -> Floats:
        """Return the likely loss for each row of `counts`, by the screen alone."""
        return self.corrected(self.roughly(counts), False)

    def values(self, columns: list[Counts], is_hopeful: bool = False) -> Floats:
        """Return the loss plus the cost of each column. The loss is exact for columns that have been confirmed."""
        losses = np.array([self.confirmed.get(counts, math.nan) for counts in columns])
        counts = np.fromiter(chain.from_iterable(columns), np.int64).reshape(len(columns), -1)
        if (is_open := np.isnan(losses)).any():
            losses[is_open] = self.corrected(self.roughly(counts[is_open]), is_hopeful)
        return np.asarray(losses + counts @ self.costs)
