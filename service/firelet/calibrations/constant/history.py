"""Holds a cleaned fire history, and fits and validates a calibration at constant rates on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations import scoring
from firelet.calibrations.constant.likelihood import ROUNDS, STEPS, Fit, Likelihood, class_rooms
from firelet.calibrations.constant.parameters import Parameters
from firelet.calibrations.covariates import Form, design, make_terms
from firelet.calibrations.documents import MAX_TERMS, Check, Covariate, Term, Values
from firelet.common import costs
from firelet.common.areas import count_firelets, threshold_firelets
from firelet.common.arrays import Floats, Ints
from firelet.errors import InvalidRequestError

_LADDER = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000)


def default_classes(firelet_area: float) -> list[float]:
    """Return edges of size classes half a firelet above round counts, so that no recorded size falls on an edge."""
    return [float(f"{(count + 0.5) * firelet_area:.12g}") for count in _LADDER]


@dataclass(frozen=True, eq=False)
class History:
    sizes: Floats
    finals: Floats
    covariates: Sequence[Covariate]
    values: Values
    firelet_area: float

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, rows: NDArray[Any]) -> "History":
        values = {name: column[rows] for name, column in self.values.items()}
        return History(self.sizes[rows], self.finals[rows], self.covariates, values, self.firelet_area)

    @property
    def footprints(self) -> Ints:
        """Each fire's first size, in firelets."""
        distinct, places = np.unique(self.sizes, return_inverse=True)
        return np.array([count_firelets(size, self.firelet_area) for size in distinct.tolist()], np.int64)[places]

    def first_above(self, size: float) -> int:
        """Return the least number of firelets that is above a size."""
        return threshold_firelets(size * (1 + 1e-12), 0.0, self.firelet_area)

    def terms(self, form: Form) -> list[Term]:
        """Return the terms of a form, or refuse too many."""
        terms = list(islice(make_terms(self.covariates, self.values, len(self), form), MAX_TERMS + 1))
        if len(terms) > MAX_TERMS:
            raise InvalidRequestError(
                f"The model has over {MAX_TERMS} terms, which is the limit. Use fewer covariates or interactions.",
                pointer="/covariate",
            )
        return terms

    def design(self, terms: Sequence[Term]) -> Floats:
        """Return each fire's value of each term."""
        return design(terms, self.values, len(self))

    def rooms(self, classes: Sequence[float]) -> Ints:
        """Return the births that take each fire to the edges of its class of final size."""
        edges, first = np.unique([self.first_above(size) for size in classes], return_index=True)
        return class_rooms(self.footprints, self.finals, np.array(classes)[first], edges)


@dataclass(frozen=True)
class Method:
    form: Form
    classes: Sequence[float]  # the edges of the size classes, in rising order
    random_beta: bool
    penalty: float

    def fit(self, history: History) -> Fit:
        """Fit a history by penalised maximum likelihood."""
        terms = history.terms(self.form)
        arrays = (history.design(terms), history.footprints, history.rooms(self.classes))
        return Likelihood.of(terms, *arrays, self.random_beta, self.penalty).maximise()

    def cost(self, history: History) -> tuple[float, float]:
        """Estimate the seconds and the bytes of memory that `fit` needs."""
        count = len(history)
        terms = len(history.terms(self.form))
        typical = Parameters.of(np.zeros((count, 3)), -2.0 if self.random_beta else None)
        solving = float(typical.seconds(history.footprints, history.rooms(self.classes)).sum())
        evaluation = costs.LIKELIHOOD + count * (costs.LIKELIHOOD_ROW + costs.LIKELIHOOD_CELL * terms) + solving
        evaluations = min(25 + terms / 2, ROUNDS * STEPS) * (4 + self.random_beta)
        return evaluations * evaluation + costs.INFORMATION_CELL * count * terms**2, 5e7 + 50.0 * count * terms

    def validate(self, fitted: History, held_out: History, sizes: Sequence[float]) -> list[Check]:
        """Fit to one part of a history, and score on the other part its probability of ending above each size."""
        fit = self.fit(fitted)
        checks = []
        parameters = fit.parameters(held_out.design(fit.terms))
        footprints = held_out.footprints
        plain = fitted.terms(Form())
        features, held_out_features = (
            np.column_stack([part.design(plain), np.log(part.sizes)]) for part in (fitted, held_out)
        )
        for size in sizes:
            fitted_below = fitted.sizes <= size
            held_out_below = held_out.sizes <= size
            if not (fitted_below.any() and held_out_below.any()):
                continue
            fitted_escapes = (fitted.finals[fitted_below] > size).astype(float)
            happened = (held_out.finals[held_out_below] > size).astype(float)
            births_to_threshold = np.maximum(held_out.first_above(size) - footprints[held_out_below], 1)[:, None]
            predicted = parameters[held_out_below].escapes(footprints[held_out_below], births_to_threshold)[0][:, 0]
            rate = (fitted_escapes.sum() + 0.5) / (len(fitted_escapes) + 1)
            checks.append(
                Check(
                    above=size,
                    fires=len(happened),
                    events=math.floor(happened.sum()),
                    model=scoring.scores(predicted, happened),
                    base_rate=scoring.scores(np.full(len(happened), rate), happened),
                    logistic_regression=scoring.scores(
                        scoring.logistic_regression(
                            features[fitted_below], fitted_escapes, held_out_features[held_out_below]
                        ),
                        happened,
                    ),
                    reliability=scoring.reliability(predicted, happened),
                )
            )
        return checks
