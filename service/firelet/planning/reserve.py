"""Values the resources that are held back for new fires. Each new fire gets a share of each until it leaves."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from firelet.assignment.columns.claims import Claim
from firelet.assignment.orders import Counts
from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.markov.model import Fire, Stages
from firelet.markov.rough import Rough
from firelet.planning.ignitions import Ignitions, Sharing

_SAMPLES = 16
_SHARES = np.append(0.0, np.geomspace(0.01, 1, 12))


@dataclass(frozen=True, eq=False)
class Standby:
    problem: Ignitions
    loss: float  # the loss from one escape
    gammas: Floats  # the rate of one resource of each kind
    durations: Floats
    _known: dict[bytes, float] = field(default_factory=dict)

    @lazy
    def _bounds(self) -> Floats:
        """The times at which the total rate can change: 0, each departure, and infinity."""
        return np.unique([0.0, *self.durations, math.inf])

    @lazy
    def _spells(self) -> Floats:
        """The lengths of time between departures. The last is infinite."""
        return np.diff(self._bounds)

    @lazy
    def _profiles(self) -> Floats:
        return np.asarray(self.gammas[:, None] * (self._bounds[:-1] < self.durations[:, None]))

    def escapes(self, counts: Counts) -> float:
        """Return the expected escapes among new ignitions, if these units are held back and shared out at best."""
        rates = np.array(counts) @ self._profiles
        if (key := rates.round(11).tobytes()) not in self._known:
            supply = float(rates[0])
            problem = self.problem
            if rates[-1] < supply:
                problem = replace(problem, spells=tuple(zip(self._spells.tolist(), rates / supply, strict=True)))
            samples = problem.sample_rates(supply, 300 if problem.convex else _SAMPLES)
            shares = Sharing(problem.chances, samples, problem.curve(samples)).shares(supply)
            self._known[key] = problem.expected_escapes(shares)
        return self._known[key]

    def _screen(self, profiles: Floats) -> Floats:
        """Estimate the loss roughly: take the risk as linear between a few shares, and fund steep parts first."""
        rough = self._rough
        chances = self.problem.chances[:200]
        stages = Stages(self._spells[:-1], np.ones(len(self._spells) - 1), np.full(len(self._spells) - 1, 4.0))
        steps = rough.steps(stages)
        losses = np.empty(len(profiles))
        for row, rates in enumerate(profiles):
            risks = [
                rough.risks(
                    stages._replace(gammas=share * rates[None, :-1]), steps, rough.ending(1.0, share * rates[-1], True)
                )[0]
                for share in _SHARES
            ]
            slopes = np.outer(chances, np.diff(risks) / np.diff(_SHARES)).ravel()
            order = slopes.argsort()
            widths = np.tile(np.diff(_SHARES), len(chances))[order]
            losses[row] = self.problem.expected * risks[0] + slopes[order] @ (1 - widths.cumsum() + widths).clip(
                0, widths
            )
        return self.loss * losses

    @lazy
    def _rough(self) -> Rough:
        return Rough(Fire.known(1, 1), self.problem.threshold - 1)

    def seconds(self) -> tuple[float, float]:
        """Estimate the times to value one reserve exactly and to screen it roughly."""
        solves = _SAMPLES + min(len(self.problem.chances), 30)
        return solves * costs.IGNITION_RISK * (1 + len(self._spells)), len(_SHARES) * costs.ROUGH_SOLVE

    @lazy
    def claim(self) -> Claim:
        """The reserve as the search among many fires sees it."""
        can_be_saved = self.problem.threshold > 1
        return Claim(
            reaches=np.asarray(self._profiles.any(axis=1), np.int64),
            costs=0 * self.gammas,
            stake=self.loss * self.escapes((0,) * len(self.gammas)) if can_be_saved else 0.0,
            exactly=lambda counts: self.loss * self.escapes(counts),
            profiles=self._profiles,
            screen=self._screen,
        )
