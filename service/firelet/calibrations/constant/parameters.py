"""The beta, gamma and active share that a calibration of format 1 gives each fire."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import expit

from firelet.calibrations.covariates import column
from firelet.calibrations.documents import PARAMETERS, Calibration, Values
from firelet.common.arrays import Floats, Ints
from firelet.markov import many_fires

# A random β is represented by an ensemble of three members, from Gauss–Hermite quadrature.
_SPREAD_NODES = np.array([-1, 0, 1]) * math.sqrt(3)
_SPREAD_WEIGHTS = np.array([1, 4, 1]) / 6


@dataclass(frozen=True)
class Parameters:
    """The model's parameters per fire. `spread` is the standard deviation of log β around each β."""

    betas: Floats
    gammas: Floats
    shares: Floats
    spread: float = 0.0

    @classmethod
    def of(cls, predictors: Floats, log_spread: float | None) -> Self:
        """Return β, γ and the active share from their linear predictors."""
        betas = np.exp(predictors[:, 0].clip(-7, 4))
        gammas = np.exp(predictors[:, 1].clip(-15, 10))
        return cls(
            betas, gammas, expit(predictors[:, 2]), 0.0 if log_spread is None else math.exp(min(log_spread, 0.5))
        )

    def __getitem__(self, rows: Any) -> "Parameters":
        return Parameters(self.betas[rows], self.gammas[rows], self.shares[rows], self.spread)

    def _members(self) -> list[tuple[float, Floats]]:
        if not self.spread:
            return [(1.0, self.betas)]
        return [
            (weight, self.betas * math.exp(self.spread * node))
            for node, weight in zip(_SPREAD_NODES, _SPREAD_WEIGHTS, strict=True)
        ]

    def escapes(self, footprints: Ints, births_to_threshold: Ints) -> tuple[Floats, Floats]:
        """Return each fire's probability of ever reaching each threshold, and each fire's numerical error."""
        by_member = [
            (weight, *many_fires.escapes(footprints, self.shares, betas, self.gammas, births_to_threshold))
            for weight, betas in self._members()
        ]
        chances = np.sum([weight * chances for weight, chances, _ in by_member], axis=0)
        return np.where(births_to_threshold > 0, chances.clip(0, 1), 1.0), np.max(
            [errors for *_, errors in by_member], axis=0
        )

    def settled(self, footprints: Ints, births_to_threshold: Floats) -> Floats:
        """Return each fire's probability of reaching its one threshold if bounds alone give it, and otherwise NaN."""
        by_member = [
            weight * many_fires.settled(footprints, self.shares, betas, self.gammas, births_to_threshold)
            for weight, betas in self._members()
        ]
        return np.asarray(np.sum(by_member, axis=0).round(12))

    def seconds(self, footprints: Ints, births_to_threshold: Ints) -> Floats:
        """Estimate the time that each fire's chances take."""
        return np.asarray(
            sum(many_fires.seconds(footprints, self.shares, betas, births_to_threshold) for _, betas in self._members())
        )


def parameters_of(calibration: Calibration, values: Values, count: int) -> Parameters:
    """Return the parameters of `count` fires that have these covariates."""
    estimates: dict[tuple[str, str], float] = {
        (entry.parameter, entry.term): entry.estimate for entry in calibration.coefficients
    }
    predictors = np.zeros((count, 3))
    for term in calibration.terms:
        predictors += column(term, values, count)[:, None] * [estimates[name, term.name] for name in PARAMETERS]
    log_spread = next((entry.estimate for entry in calibration.coefficients if entry.parameter == "log_beta_sd"), None)
    return Parameters.of(predictors, log_spread)
