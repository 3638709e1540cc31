"""One member as a schedule of the Markov model of arXiv 2410.02765, for the exact engines.

A stage in which u goes from u₁ to u₂, while crews take ℓ firelets off the perimeter, has

    births = 2κ(u₂ − u₁)      duration = births − ln(u₂/u₁)      β = births/duration      γ = ℓ/duration

so that the mean number of active firelets and the mean area are those of the mean fire. "Out" then means held.
"""

from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.containment.flanks import END, GROWTH, KAPPA, LINE

_HIGHEST_GAMMA = 9e5
_SHORTEST = 1e-9


class Timetable(NamedTuple):
    ends: Floats  # of each stage, in hours
    durations: Floats  # in firelet lifetimes
    betas: Floats
    gammas: Floats

    def lifetimes(self, hours: Floats) -> Floats:
        """Convert hours to the paper's time, which counts the lifetimes of a firelet."""
        return np.asarray(np.interp(hours, np.append(0.0, self.ends), np.append(0.0, self.durations.cumsum())))


def timetable(stages: Floats, firelets: float) -> Timetable:
    """Return the schedule of one course, from the stages of `flanks.courses_of`."""
    growth = stages[:, GROWTH]
    births = 2 * stages[:, KAPPA] * growth
    line = stages[:, LINE] * firelets
    deaths = births - np.log1p(growth / (1 + growth.cumsum() - growth))
    # Where nothing spreads, a stage is the limit of a short one in which only line is built.
    durations = np.maximum(np.maximum(deaths, line / _HIGHEST_GAMMA), _SHORTEST)
    return Timetable(stages[:, END], durations, births / durations, line / durations)
