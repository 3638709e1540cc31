"""Scores how well probabilities match what happened, and fits the logistic regression that serves as a baseline."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from firelet.calibrations.documents import Bin, Scores
from firelet.common.arrays import Floats
from firelet.common.control import checkpoint

_BIN_EDGES = np.array([0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8])


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def scores(predicted: Floats, happened: Floats) -> Scores:
    """Return the log loss of some forecasts, and their score by Brier (1950)."""
    chance_of_outcome = np.where(happened > 0, predicted, 1 - predicted).clip(1e-12, 1)
    return Scores(
        log_loss=_rounded(-np.log(chance_of_outcome).mean()), brier=_rounded(((predicted - happened) ** 2).mean())
    )


def reliability(predicted: Floats, happened: Floats) -> list[Bin]:
    """Return the mean forecast and the share that happened, in each bin of forecasts."""
    bins = _BIN_EDGES.searchsorted(predicted)
    members = (bins == index for index in np.unique(bins))
    return [
        Bin(
            fires=int(in_bin.sum()),
            predicted=_rounded(predicted[in_bin].mean()),
            observed=_rounded(happened[in_bin].mean()),
        )
        for in_bin in members
    ]


def logistic_regression(features: Floats, happened: Floats, others: Floats) -> Floats:
    """Fit a logistic regression to `features`, and return its probabilities for the rows of `others`.

    The features are standardised and have a ridge penalty of 1. The first feature must be the intercept.
    """
    mean = features.mean(axis=0)
    scale = features.std(axis=0)
    binary = np.array([len(np.unique(column)) <= 3 for column in features.T])
    mean[0] = 0.0
    scale = np.where(binary | (scale == 0), 1.0, scale)
    features = (features - mean) / scale
    ridge = np.append(1e-2, np.ones(len(mean) - 1))

    def objective(weights: Floats) -> tuple[float, Floats]:
        checkpoint()
        logits = np.einsum("rt,t", features, weights)
        value = (np.logaddexp(0, logits) - happened * logits).sum() + (ridge * weights**2).sum() / 2
        return float(value), np.einsum("rt,r", features, expit(logits) - happened) + ridge * weights

    weights = minimize(objective, np.zeros(len(mean)), jac=True, method="L-BFGS-B", options={"ftol": 1e-12}).x
    return np.asarray(expit(np.einsum("rt,t", (others - mean) / scale, weights)))
