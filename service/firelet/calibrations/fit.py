"""Fits the front to a history: first to final sizes, and then to times of being held.

Each row gives several events, such as ending above each class of size. Their log losses are summed, which is the score
that a forecast is judged by. Rare classes get more weight, so that the large fires are not traded for the many small.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from firelet.calibrations import growth
from firelet.calibrations.documents import MAX_TERMS, Absence, Coefficient, Covariate, FrontParameter, Term
from firelet.calibrations.growth import (
    NODE_WEIGHTS,
    NODES,
    GrowthDistribution,
    GrowthResidual,
    density,
    growth_distribution,
)
from firelet.calibrations.meanings import PREDICTED
from firelet.calibrations.solver import Block, Events, Problem, Solution
from firelet.calibrations.terms import direction_of, group_of, make_terms, order_of, raw_design
from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.errors import InvalidRequestError

PARAMETERS: tuple[FrontParameter, ...] = get_args(FrontParameter)
AVERAGED = [PARAMETERS.index(name) for name in ("log_ratio", "logit_spreading", "log_production")]
FEWEST_TIMES = 50
_HOURS = np.array([0.3, 1, 3, 8, 24, 72])
_ABOVE = 1 + 1e-9  # Ending above a size is reaching a hair more.
_INTERCEPTS = (0.0, 0.0, -0.1, 5.5, 0.0, 0.0, 0.0, 0.0)
# The prior's precision for a term of each parameter, and how many times that for a product of two.
_PRECISIONS = (400.0, 10.0, 100.0, 10.0, 30.0, 1.0, 10.0, 30.0)
_INTERACTION = 2.0
_OF_SIZE = 0.3  # The same factor for a term of the size alone,
_OF_BEHAVIOR = 0.03  # and for one of predicted fire behaviour, whose effect is known to be large.


@dataclass(frozen=True)
class Rows:
    """A history, with NaN for what a row lacks. Sizes are in the calibration's unit of `hectares` each."""

    sizes: Floats
    finals: Floats
    hours: Floats  # until it was held
    years: Floats  # with their fractions
    groups: Ints
    values: dict[str, NDArray[Any]]
    hectares: float
    fuel_groups: NDArray[Any]  # empty text where the fuel is not known

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, rows: Any) -> "Rows":
        values = {name: own[rows] for name, own in self.values.items()}
        groups = np.unique(self.groups[rows], return_inverse=True)[1]
        return Rows(
            self.sizes[rows],
            self.finals[rows],
            self.hours[rows],
            self.years[rows],
            groups,
            values,
            self.hectares,
            self.fuel_groups[rows],
        )

    def log_pace(self, hours: Any) -> Floats:
        """Return the logarithm of the hours that each fire has for a metre of its first perimeter."""
        return np.asarray(np.log(hours) - growth.log_perimeters(self.sizes * self.hectares))

    def births_above(self, size: Any) -> Floats:
        """Return the births that take each fire above a size."""
        return growth.births_to_threshold(self.sizes, size * _ABOVE)


@dataclass(frozen=True)
class Form:
    size: str
    covariates: Sequence[Covariate]
    pairs: Sequence[tuple[str, str]]
    classes: Sequence[float]
    penalty: float = 1.0
    half_life: float | None = None  # in years, of a row's weight
    held_half_life: float | None = None  # the same in the fit to containment times, if it differs
    slow_holding: Collection[str] = ()  # the covariates with a direction that may change the idle production


@dataclass(eq=False)
class Fit:
    form: Form
    rows: Rows
    has_times: bool = False
    is_converged: bool = True
    estimates: Floats = field(init=False)  # as [term, parameter]
    errors: Floats = field(init=False)  # NaN where a parameter has no such term

    @lazy
    def terms(self) -> list[Term]:
        """The terms of the form. Too many are refused."""
        terms = make_terms(self.form.covariates, self.rows.values, len(self.rows), self.form.pairs)
        if len(terms) > MAX_TERMS:
            raise InvalidRequestError(
                f"The covariates make over {MAX_TERMS} terms, which is the limit. Use fewer covariates, categories "
                "or interactions.",
                pointer="/covariate",
            )
        return terms

    def design(self, rows: Rows) -> Floats:
        """Return these rows' value of each term, with 0 where one is missing."""
        return np.nan_to_num(raw_design(self.terms, rows.values, len(rows)), copy=False)

    def growth(self, rows: Rows) -> GrowthDistribution:
        """Return the fitted distribution of growth for these rows."""
        return growth_distribution(self.design(rows) @ self.estimates)

    def _sign(self, parameter: FrontParameter, term: Term) -> int | None:
        """Return the sign that a term must have in a parameter: 0 for either, and None if it may not be there.

        Only the size may change a scatter. A covariate with a direction may not change the production on a spreading
        fire, or a worse day could come out safer.
        """
        group = set(group_of(term, self.form.size))
        signed = group & {covariate.name for covariate in self.form.covariates if covariate.direction}
        match parameter:
            case "log_ratio" | "logit_spreading":
                return direction_of(term, self.form.covariates)
            case "log_production":
                return None if signed else 0
            case "production_slope":
                return None if term.factors else 0
            case "log_idle_production":
                is_allowed = order_of(term) < 2 and signed <= set(self.form.slow_holding)
                return -sign if is_allowed and (sign := direction_of(term, self.form.covariates)) is not None else None
        return None if group else 0

    def _precision(self, parameter: FrontParameter, term: Term) -> float:
        # The rows of one fire tell much the same, so the more of them there are, the less each should move the prior.
        rows_per_fire = len(self.rows) / (1 + self.rows.groups.max())
        precision = _PRECISIONS[PARAMETERS.index(parameter)] * self.form.penalty * np.sqrt(rows_per_fire)
        precision = precision * _INTERACTION ** (order_of(term) - 1) if term.factors else 0.3
        group = group_of(term, self.form.size)
        if set(group) & set(PREDICTED):
            return float(precision * _OF_BEHAVIOR)
        return float(precision if group else precision * _OF_SIZE)

    def _block(self, parameter: FrontParameter) -> Block:
        signs = {
            column: sign for column, term in enumerate(self.terms) if (sign := self._sign(parameter, term)) is not None
        }
        precisions = [self._precision(parameter, self.terms[column]) for column in signs]
        means = np.append(_INTERCEPTS[PARAMETERS.index(parameter)], np.zeros(len(signs) - 1))
        return Block(np.array(list(signs)), np.array(precisions), means, np.array(list(signs.values())))

    def _weights(self, half_life: float | None) -> Floats:
        if half_life is None or np.isnan(self.rows.years).all():
            return np.ones(len(self.rows))
        years = np.nan_to_num(self.rows.years, nan=np.nanmedian(self.rows.years))
        weights = 0.5 ** np.minimum((years.max() - years) / half_life, 30)
        return np.asarray(weights / weights.mean())

    def _store(self, problem: Problem, solution: Solution, first: int) -> None:
        for index, (block, own, errors) in enumerate(zip(problem.blocks, *solution[:2], strict=True), first):
            self.estimates[block.columns, index] = own
            self.errors[block.columns, index] = errors
        self.is_converged &= solution.is_converged

    def _fit_sizes(self, design: Floats) -> None:
        rows = self.rows
        parts = []
        weights = self._weights(self.form.half_life)
        edges: list[Any] = [*self.form.classes, 1.2 * rows.sizes, 2 * rows.sizes * (1 - 2e-9)]
        for edge in edges:
            own = np.flatnonzero(rows.sizes <= edge)
            happened = (rows.finals > edge)[own].astype(float)
            weight = min(0.15 / np.sqrt((happened.sum() + 1) / (len(own) + 1)), 1.5)
            parts.append((own, happened, weight * weights[own], rows.births_above(edge)[own]))
        *events, rooms = map(np.concatenate, zip(*parts, strict=True))
        means, variances = growth.critical(rooms)

        def chances(predictors: Floats) -> tuple[Floats, Floats]:
            spreading = 1 / (1 + np.exp(-predictors[:, 1].clip(-30, 30)))
            own = np.exp(2 * predictors[:, 2].clip(-4, 1.5))
            deviation = np.sqrt(own + variances)
            scores = (predictors[:, 0] - means) / deviation
            found = spreading * ndtr(scores)
            slope = spreading * density(scores) / deviation
            return found, np.column_stack([slope, found * (1 - spreading), -slope * scores * own / deviation])

        problem = Problem(design, list(map(self._block, PARAMETERS[:3])), Events(*events), chances, rows.groups)
        self._store(problem, problem.solve(), 0)

    def _given_size(self, rows: Rows, known: GrowthDistribution) -> tuple[Floats, Floats, GrowthResidual]:
        """The weights of the nodes, and of not spreading, given roughly how much each fire grew."""
        edges = np.array([1.0, 1.5, 4, 30, 1_000, 1e10])
        place = (edges[1:-1, None] < rows.finals / rows.sizes).sum(axis=0)
        ratios = known.log_ratio[:, None] + known.ratio_sd[:, None] * NODES
        blur = (known.ratio_sd[:, None] * (NODES[1] - NODES[0]) / 2) ** 2

        def needed(factor: Floats) -> Floats:
            means, variances = growth.critical(growth.births_to_threshold(np.ones(len(rows)), factor))
            return np.asarray((means[:, None] - ratios) / np.sqrt(variances[:, None] + blur)).clip(-6, 6)

        low = np.where(place[:, None] > 0, needed(edges[place]), -6.0)
        high = needed(edges[place + 1])
        within = np.maximum(ndtr(high) - ndtr(low), 0) + 1e-12
        means = (density(low) - density(high)) / within
        variances = (1 + (low * density(low) - high * density(high)) / within - means**2).clip(0, 1)
        nodes = known.spreading[:, None] * NODE_WEIGHTS * within
        idle = (1 - known.spreading) * (place == 0)
        total = nodes.sum(axis=1) + idle
        return nodes / total[:, None], idle / total, GrowthResidual(means.clip(-6, 6), variances)

    def _fit_times(self, design: Floats, rows: Rows, weights: Floats) -> None:
        """One event in five is taken given the fire's growth, which is what tells the slope."""
        known = growth_distribution(design @ self.estimates)
        nodes, idle, luck = self._given_size(rows, known)
        own = np.repeat(np.arange(len(rows)), len(_HOURS))
        hours = np.tile(_HOURS, len(rows))
        is_given = (own + np.arange(len(own))) % 5 == 0
        nodes = np.where(is_given[:, None], nodes[own], known.spreading[own, None] * NODE_WEIGHTS)
        idle = np.where(is_given, idle[own], 1 - known.spreading[own])
        luck = GrowthResidual(
            luck.means[own] * is_given[:, None], np.where(is_given[:, None], luck.variances[own], 1.0)
        )
        log_pace = rows[own].log_pace(hours)
        sizes = np.column_stack([known.log_ratio, known.logit_spreading, known.log_ratio_sd])[own]

        def chances(predictors: Floats) -> tuple[Floats, Floats]:
            now = growth_distribution(np.hstack([sizes, predictors]))
            spreading, still = now.holding(log_pace, luck)
            slopes = nodes * density(spreading.scores) / spreading.deviations
            idle_slope = idle * density(still.scores) / still.deviations
            return (nodes * ndtr(spreading.scores)).sum(axis=1) + idle * ndtr(still.scores), np.column_stack(
                [
                    slopes.sum(axis=1) + idle_slope,
                    -(slopes * spreading.scores / spreading.deviations).sum(axis=1) * np.exp(2 * now.log_production_sd),
                    slopes @ NODES * now.ratio_sd,
                    idle_slope,
                    -idle_slope * still.scores / still.deviations * np.exp(2 * now.log_idle_sd),
                ]
            )

        events = Events(own, (rows.hours[own] <= hours).astype(float), 0.5 * weights[own])
        problem = Problem(design, list(map(self._block, PARAMETERS[3:])), events, chances, rows.groups)
        self._store(problem, problem.solve(), 3)

    def run(self) -> "Fit":
        """Fit the final sizes, and then any times of holding."""
        self.estimates = np.zeros((len(self.terms), len(PARAMETERS)))
        self.errors = self.estimates * np.nan
        design = self.design(self.rows)
        self._fit_sizes(design)
        timed = ~np.isnan(self.rows.hours)
        self.has_times = bool(timed.sum() >= FEWEST_TIMES)
        if self.has_times:
            self._fit_times(
                design[timed], self.rows[timed], self._weights(self.form.held_half_life or self.form.half_life)[timed]
            )
        return self

    def coefficients(self) -> list[Coefficient]:
        """Return the estimates with their standard errors, as a document has them."""
        return [
            Coefficient(parameter=name, term=term.name, estimate=round(own, 5), standard_error=round(error, 5))
            for name, estimates, errors in zip(PARAMETERS, self.estimates.T, self.errors.T, strict=True)
            for term, own, error in zip(self.terms, estimates.tolist(), errors.tolist(), strict=True)
            if error == error
        ]

    def absence(self) -> Absence:
        """Return how each group of covariates varies among fires of like size, for a report that lacks it."""
        owners = [group_of(term, self.form.size) for term in self.terms]
        groups = list(dict.fromkeys(filter(None, owners)))
        design = self.design(self.rows)
        parts = np.zeros((len(design), len(groups), len(AVERAGED)))
        for index, group in enumerate(groups):
            columns = [column for column, owner in enumerate(owners) if owner == group]
            parts[:, index] = design[:, columns] @ self.estimates[columns][:, AVERAGED]
        logs = np.log(self.rows.sizes)
        bands = np.unique(np.quantile(logs, (0.2, 0.4, 0.6, 0.75, 0.87, 0.95, 0.985))).searchsorted(logs)
        members = [bands == band for band in np.unique(bands)]
        means = np.array([parts[own].mean(axis=0) for own in members])
        residuals = (parts - means[np.unique(bands, return_inverse=True)[1]]).reshape(len(design), -1)
        return Absence(
            groups=list(map(list, groups)),
            sizes=[round(float(logs[own].mean()), 4) for own in members],
            means=means.round(4).tolist(),
            covariance=(residuals.T @ residuals / len(design)).round(5).tolist(),
        )
