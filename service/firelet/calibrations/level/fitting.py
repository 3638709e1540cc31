"""Fits coefficients of the model of spread to events, by penalised Fisher scoring within bounds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import lsq_linear

from firelet.common.arrays import Floats
from firelet.containment.tendency import Coefficients, Terms

_NUDGE = 0.02
_TINY = 1e-7
_LONGEST_STEP = 1.5  # in any one coefficient
_MOST_ITERATIONS = 30
# A step that fails is tried again shorter, and damped where the events say little (Levenberg and Marquardt).
_TRIES = ((1.0, 0.0), (0.5, 3.0), (0.2, 30.0), (0.2, 1000.0))


class Prior(NamedTuple):
    """What is believed of a coefficient before the fit: a normal distribution, within bounds."""

    mean: float
    deviation: float
    lowest: float = -math.inf
    highest: float = math.inf


class Fitted(NamedTuple):
    coefficients: dict[tuple[str, str], float]
    errors: dict[tuple[str, str], float]  # of those that were free
    is_converged: bool


def _step(slope: Floats, information: Floats, lowest: Floats, highest: Floats) -> Floats:
    """Return Newton's step within these bounds, shortened if it is long."""
    root = cholesky(information)
    goal = -solve_triangular(root, slope, trans="T")
    step = solve_triangular(root, goal)
    if ((step < lowest) | (step > highest)).any():
        step = lsq_linear(root, goal, (lowest, highest + 1e-12), method="bvls").x
    return np.asarray(step / max(np.abs(step).max() / _LONGEST_STEP, 1.0))


@dataclass(frozen=True, eq=False)
class Events:
    """Every array is [fire, event]. An event whose weight is 0 does not count."""

    chances: Callable[[Coefficients], Floats]
    happened: Floats  # 1 or 0, or a chance
    weights: Floats
    terms: Terms  # of each fire
    takes_columns: bool = False  # whether `chances` takes several values of a coefficient at once, as [trial, 1, 1]

    def _loss(self, chances: Floats) -> float:
        return -float(
            (self.weights * (self.happened * np.log(chances) + (1 - self.happened) * np.log1p(-chances))).sum()
        )

    def _chances(self, coefficients: Coefficients) -> Floats:
        return np.asarray(np.nan_to_num(self.chances(coefficients), nan=0.5) * (1 - 2 * _TINY) + _TINY)

    def _nudged(self, coefficients: Coefficients, parameters: list[str]) -> Floats:
        """Return the chances with a little added to each parameter in turn, as [parameter, fire, event]."""

        def plus(amounts: Any) -> Coefficients:
            keys = ((name, "intercept") for name in parameters)
            return {
                **coefficients,
                **{key: coefficients.get(key, 0.0) + x for key, x in zip(keys, amounts, strict=True)},
            }

        nudges = _NUDGE * np.eye(len(parameters))
        if self.takes_columns:
            return self._chances(plus(nudges[:, :, None, None]))
        return np.array([self._chances(plus(amounts)) for amounts in nudges])

    def _scored(
        self, coefficients: Coefficients, free: list[tuple[str, str]], chances: Floats
    ) -> tuple[Floats, Floats]:
        """Return the slope of the loss and its information. A term only scales the effect of its intercept."""
        parameters = list(dict.fromkeys(parameter for parameter, _ in free))
        slopes = (self._nudged(coefficients, parameters) - chances) / _NUDGE
        precisions = self.weights / (chances * (1 - chances))
        design = np.nan_to_num([np.broadcast_to(self.terms[term], (len(chances), 1))[:, 0] for _, term in free])
        places = [parameters.index(parameter) for parameter, _ in free]
        by_fire = np.einsum("pre,re->pr", slopes, precisions * (chances - self.happened))
        pairs = np.einsum("pre,qre->pqr", slopes * precisions, slopes)
        information = np.array(
            [(pairs[place, places] * design) @ row for place, row in zip(places, design, strict=True)]
        )
        return (by_fire[places] * design).sum(axis=1), information

    def fit(self, start: Coefficients, priors: Mapping[tuple[str, str], Prior], tolerance: float = 0.01) -> Fitted:
        """Fit the coefficients that have a prior, until a step would gain under `tolerance` in the log likelihood."""
        free = list(priors)
        means, deviations, lowest, highest = np.array(list(priors.values())).T

        def tried(values: Floats) -> tuple[dict[tuple[str, str], float], Floats, float]:
            coefficients = {**start, **dict(zip(free, values.tolist(), strict=True))}
            chances = self._chances(coefficients)
            return coefficients, chances, self._loss(chances) + float((((values - means) / deviations) ** 2).sum()) / 2

        values = np.array([start.get(key, prior.mean) for key, prior in priors.items()]).clip(lowest, highest)
        coefficients, chances, loss = tried(values)
        is_converged = False
        for _ in range(_MOST_ITERATIONS):
            slope, information = self._scored(coefficients, free, chances)
            slope, information = slope + (values - means) / deviations**2, information + np.diag(deviations**-2.0)
            before = loss
            for share, damping in _TRIES:
                damped = information + np.diag(damping / deviations**2)
                step = share * _step(slope, damped, lowest - values, highest - values)
                if (trial := tried(values + step))[2] < loss:
                    values = values + step
                    coefficients, chances, loss = trial
                    break
            if is_converged := before - loss < tolerance:
                break
        errors = np.sqrt(np.linalg.inv(information).diagonal())
        return Fitted(coefficients, dict(zip(free, errors.tolist(), strict=True)), is_converged)
