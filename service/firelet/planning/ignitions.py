"""How to share a supply of suppression among fires that have not started yet.

With a Poisson number n of ignitions, the expected number of escapes is Σ Pr{n ≥ i}·p(γᵢ). Where p is convex, as in
the paper's case, the best shares have equal marginal gains. For a larger fire p is S-shaped. Then the funded
ignitions are the first k, all but the last of them on the convex part, so the search is over k and that last share.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq, minimize_scalar

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov.accuracy import Ledger
from firelet.markov.births import Births
from firelet.markov.model import FOREVER, Fire, Schedule
from firelet.planning.roots import bracket

SAMPLES = 300
_DENSE = 40_001


def critical_escape(threshold: int, gamma: ArrayLike) -> Floats:
    """Return the probability that one firelet at β = 1 ever reaches J (eq. 4): Γ(J−½)Γ(1+γ/2) / (√π·Γ(J+γ/2))."""
    half = np.asarray(gamma, dtype=float) / 2
    return np.exp(special.betaln(threshold - 0.5, half + 0.5) - special.betaln(0.5, half + 0.5))  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Ignitions:
    expected: float
    active: int
    beta: float
    threshold: int
    ledger: Ledger
    spells: tuple[tuple[float, float], ...] = ((math.inf, 1.0),)  # successive (duration, share of the full rate)

    @property
    def convex(self) -> bool:
        """Whether this is the paper's case, with its closed form."""
        return self.active == 1 and self.beta == 1 and self.spells[0][0] == math.inf

    @lazy
    def chances(self) -> Floats:
        """Pr{n ≥ i} for i = 1, 2, … (eq. 15), until it is negligible."""
        chances: Floats = special.gammainc(
            np.arange(1, int(self.expected + 10 * math.sqrt(self.expected)) + 30), self.expected
        )
        return chances[: max(1, np.count_nonzero(chances > 1e-18 * chances[0]))]

    def _births(self, gamma: float) -> Births:
        schedule = Schedule.of((duration, self.beta, share * gamma) for duration, share in self.spells)
        return Births(Fire.known(self.active, self.active), schedule, FOREVER)

    def risks(self, gammas: Floats) -> Floats:
        """Return the chance that one ignition escapes, at each rate of suppression."""
        if self.convex and 1 < self.threshold <= 10_000:  # Above this, the closed form loses accuracy to cancellation.
            self.ledger.note("closed-form", 1e-10)
            return critical_escape(self.threshold, gammas)
        distinct, places = np.unique(gammas, return_inverse=True)
        rooms = np.array([self.threshold - self.active])
        return np.array([self.ledger.take(self._births(gamma).reaching(rooms))[0, 0] for gamma in distinct])[places]

    def risk_seconds(self, supply: float) -> float:
        """Estimate the time of one such chance, at a typical share of the supply."""
        return costs.IGNITION_RISK + self._births(supply / len(self.chances)).seconds(
            np.array([self.threshold - self.active])
        )

    def curve(self, gammas: Floats) -> Floats:
        """Return the risks that the search uses. The closed form is accurate enough for that at any threshold."""
        return critical_escape(self.threshold, gammas) if self.convex and self.threshold > 1 else self.risks(gammas)

    def sample_rates(self, supply: float, count: int = SAMPLES) -> Floats:
        """Return the rates at which to sample `curve`: up to the supply, or to where more makes no difference."""
        floor = 1e-30 if self.convex else 1e-10
        span = bracket(lambda gamma: self.curve(np.array([gamma]))[0] < floor, 0.25, supply)
        if span and self.curve(np.array([span[0]]))[0] > floor:
            supply = brentq(lambda gamma: self.curve(np.array([gamma]))[0] - floor, *span, rtol=1e-2)
        return np.expm1(np.linspace(0, math.log1p(max(supply, 1e-6)), count))

    def expected_escapes(self, gammas: Floats) -> float:
        """Sum each ignition's risk times the probability that there are at least that many ignitions (eq. 17)."""
        risks = self.risks(np.append(gammas, 0.0))
        return float(self.chances[: len(gammas)] @ risks[:-1] + self.chances[len(gammas) :].sum() * risks[-1])


class Sharing:
    """The best shares of any supply, from the risks at `Ignitions.sample_rates`."""

    def __init__(self, chances: Floats, rates: Floats, risks: Floats) -> None:
        self._chances = chances
        self._top = float(rates[-1])
        self._useless = risks[0] - risks[-1] < 1e-10 * min(1.0, self._top)
        floor = risks[risks > 0].min(initial=1e-12)  # A risk lost in rounding comes as 0, and must not bend the spline.
        self._log_risk = make_interp_spline(np.log1p(rates), np.log(np.maximum(risks, floor)), k=5)
        places = np.linspace(0, math.log1p(self._top), _DENSE)
        dense = np.exp(self._log_risk(places))
        gains = np.maximum(-self._log_risk(places, 1) * dense * np.exp(-places), 1e-300)
        turn = int(gains.argmax())
        self._rates = np.expm1(places[turn:])  # the convex part
        self._levels = -np.log(np.minimum.accumulate(gains[turn:]))  # rising

    def _value(self, gammas: Floats) -> float:
        risks = np.exp(self._log_risk(np.log1p(np.minimum(np.append(gammas, 0.0), self._top))))
        return float(self._chances[: len(gammas)] @ (risks[:-1] - risks[-1]))

    def _fill(self, count: int, supply: float) -> Floats:
        """Share the supply among the first `count` ignitions with equal marginal gains.

        Each share must lie on the convex part of the risk curve. If that is impossible, the shares are equal.
        """
        if count == 0 or not count * self._rates[0] < supply < count * self._top:
            return np.full(count, supply / max(count, 1))
        logs = np.log(self._chances[:count])

        def shares(level: float) -> Floats:
            return np.interp(level + logs, self._levels, self._rates)

        span = (self._levels[0] - logs[0] - 1, self._levels[-1] - logs[-1] + 1)
        gammas = shares(brentq(lambda level: shares(level).sum() - supply, *span, xtol=1e-13, disp=False))
        return np.asarray(gammas * (supply / gammas.sum())) if gammas.any() else np.full(count, supply / count)

    def _with_last(self, count: int, supply: float) -> Floats:
        """Return the best shares with `count` ignitions on the convex part of the curve, and one more below it."""

        def shares(last: float) -> Floats:
            return np.append(self._fill(count, supply - last), last)

        grid = np.linspace(0, min(self._rates[0], supply / (count + 1)), 9)
        best = int(np.argmin([self._value(shares(last)) for last in grid]))
        if best > 0:
            span = (grid[best - 1], grid[min(best + 1, 8)])
            inner = minimize_scalar(lambda last: self._value(shares(last)), bounds=span, method="bounded").x
            return min(shares(inner), shares(grid[best]), key=self._value)
        return shares(0.0)

    def shares(self, supply: float) -> Floats:
        """Return the best share for each ignition in order, up to the last one that gets any."""
        if supply == 0:
            return np.zeros(0)
        if self._useless or self._chances[0] == 0:
            return np.array([supply])
        if self._rates[0] == 0:
            return np.trim_zeros(self._fill(len(self._chances), supply), "b")
        most = max(1, min(len(self._chances), int(supply / self._rates[0])))
        values = []
        for count in range(1, most + 1):
            checkpoint()
            values.append(self._value(self._fill(count, supply)))
        best = 1 + int(np.argmin(values))
        near = [
            self._with_last(count, supply) for count in (best - 1, best, best + 1) if 0 < count < len(self._chances)
        ]
        shares = min([self._fill(best, supply), *near], key=self._value)
        return np.trim_zeros(shares, "b")
