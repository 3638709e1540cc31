"""The paper's closed forms for constant rates, rewritten to hold at β = 1 and at long times."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from firelet.core.model import Floats


def _line(beta: float, t: float) -> tuple[float, float]:
    """For one unsuppressed firelet: the chance α that its line still burns at t (the paper's 1 − z), and α/E[j]."""
    drift = abs(beta - 1)
    span = t if drift == 0 else -math.expm1(-drift * t) / drift
    shrink = math.exp(-drift * t) if drift else 1.0
    if beta >= 1:
        return 1 / (1 + span), shrink / (1 + span)
    return shrink / (shrink + span), 1 / (shrink + span)


def absorption(active: int, beta: float, gamma: float, t: float = math.inf) -> float:
    """The chance that the fire is out by time t."""
    return float(special.betaincc(gamma + 1, active, _line(beta, t)[0])) if active else 1.0


def _negative_binomial(count: ArrayLike, successes: ArrayLike, chance: float) -> Floats:
    k, n = np.asarray(count, dtype=float), np.asarray(successes, dtype=float)
    with np.errstate(invalid="ignore"):
        log_ways = special.gammaln(k + n) - special.gammaln(n) - special.gammaln(k + 1)
        law = np.exp(log_ways + special.xlogy(n, chance) + special.xlog1py(k, -chance))
    return np.where(k < 0, 0.0, np.where(n == 0, k == 0, law))


def transition_matrix(size: int, beta: float, gamma: float, t: float) -> Floats:
    """Pr{j(t) = column | j(0) = row}, for both from 0 to `size`.

    The paper's P_kℓ is the entry [k + 1, ℓ + 1]. Its hypergeometric sum alternates and loses every digit near
    k = ℓ = 100, so this multiplies three matrices of probabilities: suppression removes some firelets, the line of
    each other one survives or not, and each surviving line has a geometric size.
    """
    alpha, inverse_size = _line(beta, t)
    rows, columns = np.indices((size + 1, size + 1))
    kept = _negative_binomial(rows - columns, gamma, alpha)
    kept[:, 0] = np.maximum(1 - kept[:, 1:].sum(axis=1), 0.0)
    surviving = np.zeros(kept.shape)
    surviving[0, 0] = 1.0
    for row in range(size):
        surviving[row + 1] = (1 - alpha) * surviving[row]
        surviving[row + 1, 1:] += alpha * surviving[row, :-1]
    return kept @ surviving @ _negative_binomial(columns - rows, rows, inverse_size)


def active_mean(active: int, beta: float, gamma: float, t: float) -> float:
    """E[j(t)]; infinite where it overflows."""
    alpha, _ = _line(beta, t)
    kept = float(special.betainc(gamma, np.arange(1, active + 1), alpha).sum()) if gamma else active
    with np.errstate(over="ignore"):
        return float(np.exp((beta - 1) * t + math.log(kept))) if kept else 0.0


def unsuppressed_footprint_mean(active: int, footprint: int, beta: float, t: float = math.inf) -> float:
    """E[F(t)] at γ = 0; infinite where it diverges or overflows."""
    if active == 0:
        return footprint
    with np.errstate(over="ignore"):
        return footprint + active * beta * (t if beta == 1 else float(np.expm1((beta - 1) * t)) / (beta - 1))


def critical_footprint_mean(active: int, footprint: int, gamma: float) -> float:
    """The final mean footprint at β = 1, which is finite only for γ > 1."""
    if active == 0:
        return footprint
    return footprint + active * (active + 1) / (2 * (gamma - 1)) if gamma > 1 else math.inf


def critical_escape(threshold: int, gamma: ArrayLike) -> Floats:
    """The chance that one firelet at β = 1 ever reaches the threshold: Γ(J−½)Γ(1+γ/2) / (√π·Γ(J+γ/2))."""
    half = np.asarray(gamma, dtype=float) / 2
    return np.exp(special.betaln(threshold - 0.5, half + 0.5) - special.betaln(0.5, half + 0.5))  # type: ignore[no-any-return]


def median_lifetime(active: int, beta: float, gamma: float) -> float:
    """The time by which half of the fires are out; infinite if half never are."""
    if active == 0:
        return 0.0
    alpha = float(special.betaincinv(gamma + 1, active, 0.5))
    return _time_of_odds((1 - alpha) / alpha, beta)


def approximate_median_lifetime(active: int, beta: float, gamma: float) -> float:
    """The paper's form of the same, for large N and γ."""
    return _time_of_odds(active / gamma, beta)


def _time_of_odds(odds: float, beta: float) -> float:
    if beta == 1:
        return odds
    return math.log1p(odds * (1 - beta)) / (1 - beta) if odds * (beta - 1) < 1 else math.inf
