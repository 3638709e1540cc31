"""The birth-death-suppression model (arXiv 2410.02765).

A fire has `j` active firelets and a footprint `F`. A birth (j+1, F+1) comes at rate βj and a death (j−1) at rate j+γ,
until j = 0 (eq. 22). `N` is the starting j, and `B` counts the births. A fire escapes a threshold `J` once F ≥ J, that
is, after `room = J − F₀` births. Here and throughout, "eq." numbers are the paper's.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, Self

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import kernel
from firelet.common.lazy import lazy

FOREVER = np.array([math.inf])


@kernel
def binomial(count: int, share: float) -> Floats:
    """Return the binomial distribution, cut off below 1e-18.

    It is built by ratios outward from the mode, because log-gamma loses digits at large counts.
    """
    mean = count * share
    last = min(count, int(mean + 10 * math.sqrt(mean)) + 25)
    law = np.zeros(last + 1)
    mode = min(int((count + 1) * share), count)
    law[mode] = 1.0
    low = top = mode
    while low > 0 and law[low] * low * (1 - share) >= 1e-18 * (count - low + 1) * share:
        law[low - 1] = law[low] * low * (1 - share) / ((count - low + 1) * share)
        low -= 1
    while top < last and law[top] * (count - top) * share >= 1e-18 * (top + 1) * (1 - share):
        law[top + 1] = law[top] * (count - top) * share / ((top + 1) * (1 - share))
        top += 1
    mass = law.sum()
    for n in range(low, top + 1):
        law[n] /= mass
    return law[: top + 1]


@dataclass(frozen=True, eq=False)
class Fire:
    """A fire at time 0. `start[n]` is the chance that n firelets are active."""

    footprint: int
    start: Floats

    @classmethod
    def known(cls, active: int, footprint: int) -> Self:
        """Return a fire with exactly so many active firelets."""
        start = np.zeros(active + 1)
        start[active] = 1.0
        return cls(footprint, start)

    @classmethod
    def thinned(cls, footprint: int, share: float) -> Self:
        """Each firelet of the footprint is active with chance `share`."""
        return cls(footprint, binomial(footprint, float(share)))

    @lazy
    def most_active(self) -> int:
        """The most firelets that may be active at the start."""
        return len(self.start) - 1

    @lazy
    def spread(self) -> int:
        """The number of starting sizes that have a probability above 0."""
        return int(np.count_nonzero(self.start))


class Stages(NamedTuple):
    """A schedule as kernels take it."""

    durations: Floats
    betas: Floats
    gammas: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """Stages of constant rates. The last lasts for ever."""

    durations: Floats
    betas: Floats
    gammas: Floats

    @classmethod
    def of(cls, stages: Iterable[tuple[float, float, float]]) -> Self:
        """Build a schedule from (duration, β, γ) rows. If the last row ends, its β continues without suppression."""
        rows = list(stages)
        if rows[-1][0] != math.inf:
            rows.append((math.inf, rows[-1][1], 0.0))
        table = np.array(rows, dtype=np.float64).T.copy()
        return cls(table[0], table[1], table[2])

    def __len__(self) -> int:
        return len(self.durations)

    @lazy
    def starts(self) -> Floats:
        """The time at which each stage begins."""
        starts = np.zeros(len(self))
        np.add.accumulate(self.durations[:-1], out=starts[1:])
        return starts

    @lazy
    def runs(self) -> int:
        """How many stretches of equal γ there are."""
        return len(list(groupby(self.gammas.tolist())))

    @lazy
    def arrays(self) -> Stages:
        """The stages as the kernels take them."""
        return Stages(self.durations, self.betas, self.gammas)

    def until(self, time: float) -> "Schedule":
        """Return a schedule that is the same up to `time`, and that may drop the stages which begin later."""
        if time == math.inf or len(self) < 6 or (kept := int(self.starts[1:].searchsorted(time)) + 1) >= len(self) - 1:
            return self
        return Schedule(
            np.append(self.durations[:kept], math.inf), self.betas[: kept + 1], np.append(self.gammas[:kept], 0.0)
        )

    def locate(self, times: Floats) -> tuple[Ints, Floats]:
        """Return each time's stage and the time elapsed in it.

        A time on a boundary belongs to the stage that ends there.
        """
        if times is FOREVER:
            return np.array([len(self.durations) - 1]), times
        stages = self.starts[1:].searchsorted(times)
        elapsed = np.minimum(times - self.starts[stages], self.durations[stages])
        return stages, elapsed


@dataclass(frozen=True, eq=False)
class Ensemble:
    """One fire under uncertain weather: a schedule per member, with weights that sum to 1."""

    fire: Fire
    schedules: tuple[Schedule, ...]
    weights: Floats
