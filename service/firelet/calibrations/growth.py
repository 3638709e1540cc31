"""How large a fire gets under its usual response, and how soon it is held.

With the chance `spreading`, a fire has a constant spread R and meets a constant production q. Its final size over its
first depends only on the *ratio* x = kR/q, and it is held after about (P₀/q)·(eˣ − 1)/x. Otherwise it only needs its
edge ringed, at an *idle* production. log x is normal, and so is log q, which rises by `slope` with log x.

The model's own randomness makes the ratio that just reaches a size a random one too. Its logarithm is near enough to
normal that a chance of escape is a single probit.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, exprel, ndtr

from firelet.common.arrays import Floats
from firelet.containment.ellipse import FIRELETS, Ellipse

SHAPE = 2.0  # length to breadth
NODES = np.linspace(-3.2, 3.2, 17)  # of log x, in standard deviations
NODE_WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()
_RINGING_NOISE = 0.7  # the variance of log time, times the firelets, that the growth does not explain


@cache
def _critical_table() -> Floats:
    """Return numbers of births, with the mean and the variance of the log x that just gives a fire so many.

    They are part of format 2, and never change. They come from the Markov model of 100 firelets with line built evenly
    round the perimeter. For many births log x is skewed, so the normal is the one that gives the right chance to fires
    whose log x has a standard deviation of 0.6, both where half of them escape and where few do.
    """
    lines = files("firelet.calibrations").joinpath("critical_ratios.csv").read_text().splitlines()
    return np.loadtxt(lines, delimiter=",", skiprows=1).T


def critical(births: Floats) -> tuple[Floats, Floats]:
    """Return the mean and the variance of the log ratio of spread to line that just gives a fire so many births."""
    tabled, means, variances = _critical_table()
    logs = np.log(np.maximum(births, 1.0))
    return np.interp(logs, np.log(tabled), means), np.interp(logs, np.log(tabled), variances)


def births_to_threshold(sizes: Floats, thresholds: Any) -> Floats:
    """Return the births that take fires of 100 firelets to thresholds above their sizes."""
    return np.asarray(np.maximum(np.ceil(FIRELETS * thresholds / sizes * (1 - 1e-12)) - FIRELETS, 1))


def density(scores: Floats) -> Floats:
    """Return the standard normal density."""
    return np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)


def log_perimeters(hectares: Floats, shape: float = SHAPE) -> Floats:
    """Return the logarithm of the perimeter of ellipses with these areas."""
    return math.log(Ellipse(1.0, shape).perimeter) + np.log(hectares) / 2


class Holding(NamedTuple):
    """The standard normal score of being held in time, and the standard deviation that it is in."""

    scores: Floats
    deviations: Floats


class GrowthResidual(NamedTuple):
    """What a fire's growth tells of its own randomness, which is otherwise standard normal. Bad luck also slows
    holding.
    """

    means: Floats
    variances: Floats


@dataclass(frozen=True)
class GrowthDistribution:
    """Each fire's parameters, in the order of `FrontParameter`. Production is in metres an hour."""

    log_ratio: Floats
    logit_spreading: Floats
    log_ratio_sd: Floats
    log_production: Floats
    log_production_sd: Floats
    production_slope: Floats
    log_idle_production: Floats  # over `log_production`
    log_idle_sd: Floats

    def __getitem__(self, rows: Any) -> "GrowthDistribution":
        return GrowthDistribution(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def spreading(self) -> Floats:
        """The chance that each fire is spreading."""
        return np.asarray(expit(self.logit_spreading))

    @property
    def ratio_sd(self) -> Floats:
        """The standard deviation of the logarithm of spread over production."""
        return np.exp(self.log_ratio_sd)

    def with_edge(self, shares: Floats) -> "GrowthDistribution":
        """For fires of which only these shares of the edge are uncontrolled. Their rooms grow by the same factor."""
        logs = np.log(np.maximum(shares, 1e-9))
        return replace(self, log_ratio=self.log_ratio + logs, log_production=self.log_production - logs)

    def escape(self, rooms: Floats) -> Floats:
        """The chance of ever using up one room for each fire."""
        means, variances = critical(rooms)
        return np.asarray(self.spreading * ndtr((self.log_ratio - means) / np.sqrt(self.ratio_sd**2 + variances)))

    def holding(self, log_pace: Floats, luck: GrowthResidual | None = None) -> tuple[Holding, Holding]:
        """For spreading fires as [fire, node], and for the others. `log_pace` is that of the hours over P₀."""
        offsets = self.ratio_sd[:, None] * NODES
        ratios = np.exp(np.minimum(self.log_ratio[:, None] + offsets, 4.0))
        # The variance of log time at a given ratio: within 5% of simulation's, for ratios up to 3.
        noise = (1 + np.minimum(2.5 * ratios + 1.9 * ratios**3, 100)) / FIRELETS
        delay: Any = 0.0
        if luck is not None:
            shared = noise - _RINGING_NOISE / FIRELETS
            delay = np.sqrt(shared) * luck.means
            noise = noise - shared * (1 - luck.variances)
        deviations = np.sqrt(np.exp(2 * self.log_production_sd)[:, None] + noise)
        excess = (log_pace + self.log_production)[:, None] + self.production_slope[:, None] * offsets - delay
        idle = np.sqrt(np.exp(2 * self.log_idle_sd) + 1 / FIRELETS)
        return (
            Holding((excess - np.log(exprel(ratios))) / deviations, deviations),
            Holding((log_pace + self.log_production + self.log_idle_production) / idle, idle),
        )

    def held(self, log_pace: Floats) -> Floats:
        """Return the chance that each fire is held within a time, which is given as the logarithm of its pace."""
        spreading, idle = self.holding(log_pace)
        return np.asarray(
            self.spreading * (ndtr(spreading.scores) @ NODE_WEIGHTS) + (1 - self.spreading) * ndtr(idle.scores)
        )


# Whatever a document holds, the parameters stay where the arithmetic is safe.
_LOWEST = np.array([-15, -30, -4, -5, -4, -3, -10, -4])
_HIGHEST = np.array([6, 30, 1.5, 15, 1.2, 3, 10, 1.2])


def growth_distribution(predictors: Floats) -> GrowthDistribution:
    """From [fire, parameter]."""
    return GrowthDistribution(*predictors.clip(_LOWEST, _HIGHEST).T)
