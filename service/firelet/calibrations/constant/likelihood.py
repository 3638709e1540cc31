"""Fits the parameters by penalised maximum likelihood on size classes.

Recorded sizes are heavily rounded, so a fire counts only by the class that it ends in. That probability is the
difference of two escape probabilities, computed exactly for each row. The penalty is a normal prior on each
coefficient, which pulls a rare category towards the average. Standard errors come from the outer product of the
rows' scores, with the prior added.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from firelet.calibrations.constant.parameters import Parameters
from firelet.calibrations.documents import PARAMETERS, Coefficient, Term
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov import many_fires

ROUNDS = 6
STEPS = 25
_STEP = 1e-6
_FLOOR = 1e-9  # No row's likelihood counts as less, so that one wrong record cannot rule the fit.
# These are the prior's standard deviations for log β, log γ and the logit of the share.
_INTERCEPT_PRIOR = np.array([1.0, 3.0, 4.0])
_TERM_PRIOR = np.array([0.1, 0.5, 2.5])
_RARE = 100  # A term with fewer rows than this is held closer to 0.
_SPREAD_PRIOR = (-2.0, 1.5)  # the mean and standard deviation of `log_beta_sd`


@dataclass(frozen=True)
class Fit:
    terms: Sequence[Term]
    estimates: Floats  # flattened by term and then by parameter, followed by `log_beta_sd` if β is random
    errors: Floats
    priors: Floats
    converged: bool

    def parameters(self, design: Floats) -> Parameters:
        """Return the parameters of fires with these values of the terms."""
        return _parameters(design, self.estimates)

    def coefficients(self) -> list[Coefficient]:
        """Return the estimates with their standard errors, as a document has them."""
        names = [(parameter, term.name) for term in self.terms for parameter in PARAMETERS] + [
            ("log_beta_sd", "intercept")
        ]
        return [
            Coefficient(
                parameter=parameter, term=term, estimate=float(f"{estimate:.7g}"), standard_error=float(f"{error:.4g}")
            )
            for (parameter, term), estimate, error in zip(names, self.estimates, self.errors, strict=False)
        ]

    def unidentified(self) -> dict[str, list[str]]:
        """Return, for each parameter, the terms about which the data say little more than the prior does."""
        weak: dict[str, list[str]] = {}
        for coefficient, share in zip(self.coefficients(), self.errors / self.priors, strict=True):
            if share > (0.25 if coefficient.term == "intercept" else 0.8):
                weak.setdefault(coefficient.parameter, []).append(coefficient.term)
        return weak


def _predictors(design: Floats, estimates: Floats) -> Floats:
    coefficients = estimates[: len(PARAMETERS) * design.shape[1]].reshape(-1, len(PARAMETERS))
    # einsum, not BLAS: the fit must not depend on the number of threads.
    return np.asarray(np.einsum("rt,tp->rp", design, coefficients))


def _log_spread(design: Floats, estimates: Floats) -> float | None:
    """Return `log_beta_sd`, which follows the coefficients in `estimates`, or None if β is not random."""
    beyond = estimates[len(PARAMETERS) * design.shape[1] :]
    return float(beyond[0]) if len(beyond) else None


def _parameters(design: Floats, estimates: Floats) -> Parameters:
    return Parameters.of(_predictors(design, estimates), _log_spread(design, estimates))


def class_rooms(footprints: Ints, finals: Floats, classes: Floats, edges: Ints) -> Ints:
    """Return, for each fire, the births needed to reach its final size class and the births needed to pass it.

    `edges` has the first whole number of firelets above each of `classes`.
    """
    passed = np.maximum(classes.searchsorted(finals * (1 - 1e-12)), edges.searchsorted(footprints, "right"))
    bounds = np.concatenate([[0], edges, [2 * many_fires.NEVER]])
    return np.column_stack([bounds[passed], bounds[passed + 1]]) - footprints[:, None]


@dataclass(frozen=True, eq=False)
class Likelihood:
    terms: Sequence[Term]
    design: Floats
    footprints: Ints
    births_to_class: Ints
    counts: Floats  # how many fires each row stands for
    random_beta: bool
    penalty: float

    @classmethod
    def of(
        cls,
        terms: Sequence[Term],
        design: Floats,
        footprints: Ints,
        births_to_class: Ints,
        random_beta: bool,
        penalty: float,
    ) -> "Likelihood":
        """Return the likelihood of a history, in which fires that are alike count as one row with a weight."""
        rows = np.column_stack([design, footprints, births_to_class])
        _, first, counts = np.unique(rows.view(f"V{rows.shape[1] * 8}").ravel(), return_index=True, return_counts=True)
        return cls(
            terms, design[first], footprints[first], births_to_class[first], counts.astype(float), random_beta, penalty
        )

    @lazy
    def _prior(self) -> tuple[Floats, Floats]:
        """The prior's means and standard deviations. A numeric term's prior is scaled by that term's own spread."""
        spreads = [_INTERCEPT_PRIOR]
        for term, values in list(zip(self.terms, self.design.T, strict=True))[1:]:
            kinds = [factor.kind for factor in term.factors]
            # A term for a category or for a missing value is informed only by the rows that it applies to.
            applies = (
                (values != -term.mean) & (values != 0)
                if {"level", "missing"} & set(kinds)
                else np.ones(len(values), bool)
            )
            rows = float(self.counts[applies].sum())
            spread = _TERM_PRIOR / np.sqrt(self.penalty)
            if rows and {"linear", "hinge"} & set(kinds):
                spread = spread / np.sqrt(np.average(values[applies] ** 2, weights=self.counts[applies]))
            # Bends and interactions are expected to be smaller than main effects.
            if len(kinds) > 1 or "hinge" in kinds:
                spread = spread / 3
            spreads.append(spread * np.sqrt((rows + 1) / (rows + _RARE)))
        means = np.zeros(len(PARAMETERS) * len(self.terms))
        if self.random_beta:
            return np.append(means, _SPREAD_PRIOR[0]), np.append(spreads, _SPREAD_PRIOR[1])
        return means, np.ravel(spreads)

    def _log_likelihoods(self, predictors: Floats, log_spread: float | None) -> Floats:
        chances, _ = Parameters.of(predictors, log_spread).escapes(self.footprints, self.births_to_class)
        return np.log(np.maximum(chances[:, 0] - chances[:, 1], 0.0) + _FLOOR)

    def _scores(self, estimates: Floats) -> tuple[Floats, Floats]:
        """Return each row's log likelihood, and its derivative in the row's three predictors and in `log_beta_sd`."""
        predictors = _predictors(self.design, estimates)
        spread = _log_spread(self.design, estimates)
        base = self._log_likelihoods(predictors, spread)
        moved = [self._log_likelihoods(predictors + _STEP * unit, spread) for unit in np.eye(3)]
        moved += [] if spread is None else [self._log_likelihoods(predictors, spread + _STEP)]
        return base, (np.array(moved).T - base[:, None]) / _STEP

    def _objective(self, estimates: Floats) -> tuple[float, Floats]:
        means, sds = self._prior
        logs, scores = self._scores(estimates)
        scores = scores * self.counts[:, None]
        gradient = np.append(np.einsum("rt,rp->tp", self.design, scores[:, :3]), scores[:, 3:].sum(axis=0))
        standard = (estimates - means) / sds
        return float((standard**2).sum() / 2 - (logs * self.counts).sum()), standard / sds - gradient

    def _covariance_root(self, estimates: Floats) -> Floats:
        """Return a matrix whose product with its transpose is the inverse of the information matrix."""
        scores = self._scores(estimates)[1] * np.sqrt(self.counts)[:, None]
        sds = self._prior[1]
        information = np.eye(len(sds))
        for first in range(0, len(scores), 5000):
            batch = scores[first : first + 5000]
            design = self.design[first : first + 5000]
            rows = (
                np.column_stack([(design[:, :, None] * batch[:, None, :3]).reshape(len(batch), -1), batch[:, 3:]]) * sds
            )
            information += np.einsum("ri,rj->ij", rows, rows)
        return np.asarray(sds[:, None] * np.linalg.inv(np.linalg.cholesky(information)).T)

    def _starting_estimates(self) -> Floats:
        candidates = []
        for intercepts in ((-0.1, -0.5, -2.0), (-0.1, -0.5, 1.0), (-0.5, 0.5, 0.0), (0.1, 0.5, 0.0), (0.0, 0.0, -4.0)):
            candidates.append(self._prior[0].copy())
            candidates[-1][:3] = intercepts
        return max(
            candidates,
            key=lambda candidate: float(
                self._log_likelihoods(_predictors(self.design, candidate), _log_spread(self.design, candidate))
                @ self.counts
            ),
        )

    def maximise(self) -> Fit:
        """Take quasi-Newton steps in rounds. Each round rescales the estimates so that the information is isotropic."""
        estimates = self._starting_estimates()
        converged = False
        for done in range(ROUNDS):
            checkpoint(done / ROUNDS)
            root = self._covariance_root(estimates)
            origin = estimates

            def objective(step: Floats, root: Floats = root, origin: Floats = origin) -> tuple[float, Floats]:
                value, gradient = self._objective(origin + root @ step)
                return value, root.T @ gradient

            options = {"maxiter": STEPS if done else 8, "maxcor": STEPS, "gtol": 0.01, "ftol": 1e-12}
            optimum = minimize(objective, np.zeros(len(origin)), jac=True, method="L-BFGS-B", options=options)
            estimates = origin + root @ optimum.x
            if converged := bool(done and np.abs(optimum.jac).max() < 0.03):  # The gradient is per standard error.
                break
        errors = np.sqrt((self._covariance_root(estimates) ** 2).sum(axis=1))
        return Fit(self.terms, estimates, errors, self._prior[1], converged)
