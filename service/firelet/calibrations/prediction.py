"""From covariates to each fire's parameters. What a fire lacks is averaged over, as it is among fires of its size."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import NDArray
from scipy.special import expit, logit

from firelet.calibrations.documents import Calibration, Covariate, FrontPart
from firelet.calibrations.fit import AVERAGED, PARAMETERS
from firelet.calibrations.growth import GrowthDistribution, growth_distribution
from firelet.calibrations.meanings import PLACES, PREDICTED, UNKNOWN, role_of, sense_of
from firelet.calibrations.regions import Region
from firelet.calibrations.terms import group_of, raw_design
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy
from firelet.common.units import HECTARES, SYSTEMS
from firelet.meteorology.variables import FIRE_WEATHER

_NODES, _WEIGHTS = hermegauss(9)
_ROWS_AT_ONCE = 5_000
_SLIGHT_VARIANCE = 1e-3  # A part that varies less than this tells little of another.


def _widened(predictors: Floats, covariance: Floats) -> Floats:
    """The parameters of one law that stands for a normal mixture of them. `covariance` is [fire, 3, 3]."""
    width = np.sqrt(covariance[:, 1, 1].clip(0)) + 1e-12
    weights = _WEIGHTS * expit(predictors[:, 1:2].clip(-30, 30) + width[:, None] * _NODES)
    total = weights.sum(axis=1)
    # The fires that spread are more often those that the absent covariates make worse.
    mean = weights @ _NODES / total
    variance = weights @ _NODES**2 / total - mean**2
    along = covariance[:, 0, 1] / width
    more = (covariance[:, 0, 0] - along**2 * (1 - variance)).clip(0)
    predictors[:, 0] += along * mean
    predictors[:, 1] = logit(total / _WEIGHTS.sum())
    for column, added in ((2, more), (4, covariance[:, 2, 2]), (7, covariance[:, 2, 2])):
        predictors[:, column] = np.log(np.exp(2 * predictors[:, column].clip(-20, 20)) + added.clip(0)) / 2
    return predictors


@dataclass(frozen=True, eq=False)
class GrowthCalibration:
    calibration: Calibration
    front: FrontPart

    @classmethod
    def of(cls, calibration: Calibration) -> "GrowthCalibration | None":
        """Return a document as a calibration of growth, or None if it is not of format 2."""
        return None if calibration.front is None else cls(calibration, calibration.front)

    @property
    def title(self) -> str:
        """What a message calls it."""
        return f"calibration {self.calibration.name}".strip()

    @lazy
    def others(self) -> list[Covariate]:
        """The covariates beside the size."""
        return [one for one in self.calibration.covariates if one.name != self.calibration.size]

    def knows(self, meaning: str) -> bool:
        """Return whether it has a covariate with this meaning."""
        return any(role_of(covariate) == meaning for covariate in self.others)

    @lazy
    def region(self) -> Region:
        """Where its fires were."""
        return Region.of(self.calibration)

    @lazy
    def _knots(self) -> dict[str, list[float]]:
        ramps = [factor for term in self.calibration.terms for factor in term.factors if factor.kind == "ramp"]
        ends = [(ramp.covariate, end) for ramp in ramps for end in (ramp.at, ramp.to or 0.0)]
        return {name: sorted({end for other, end in ends if other == name}) for name in dict(ends)}

    def dense_range(self, meaning: str) -> tuple[float, float]:
        """Return the values of a covariate up to where its fires thin out, at its last ramp, in Firelet's own unit."""
        own = self.calibration
        name = own.size if meaning == "size" else next((one.name for one in self.others if one.meaning == meaning), "")
        if len(knots := self._knots.get(name, [])) < 3:
            return -math.inf, math.inf
        ends = np.array([knots[0], knots[-2]])
        if meaning == "size":
            ends = np.exp(ends.clip(-20, 20)) * HECTARES[own.area]
        elif quantity := sense_of(meaning).quantity:
            ends = SYSTEMS[self.front.measures].unit(quantity).to_internal(ends)
        return float(ends[0]), float(ends[1])

    @lazy
    def uses_weather(self) -> bool:
        """Whether its chances depend on the weather."""
        return self.uses_behavior or any(map(self.knows, FIRE_WEATHER))

    @lazy
    def uses_behavior(self) -> bool:
        """Whether its chances depend on predicted fire behaviour."""
        return any(map(self.knows, PREDICTED))

    @lazy
    def _estimates(self) -> Floats:
        places = {term.name: place for place, term in enumerate(self.calibration.terms)}
        table = np.zeros((len(places), len(PARAMETERS)))
        for one in self.calibration.coefficients:
            table[places[one.term], PARAMETERS.index(one.parameter)] = one.estimate
        return table

    @lazy
    def _learned_blanks(self) -> set[str]:
        factors = (factor for term in self.calibration.terms for factor in term.factors)
        return {factor.covariate for factor in factors if factor.kind == "missing"}

    @lazy
    def _absent_means(self) -> Floats:
        return np.array(self.front.absence.means)

    @lazy
    def _absent_covariance(self) -> Floats:
        count = len(self.front.absence.groups)
        return np.array(self.front.absence.covariance).reshape(count, 3, count, 3)

    @lazy
    def _columns_of(self) -> dict[tuple[str, ...], list[int]]:
        """The terms that each group of covariates has, by their indices."""
        columns: dict[tuple[str, ...], list[int]] = {}
        for index, term in enumerate(self.calibration.terms):
            columns.setdefault(group_of(term, self.calibration.size), []).append(index)
        return columns

    def _covariance(self, first: Floats, second: Floats) -> Floats:
        """Return the covariance of two sums of the groups' parts. Each row of weights gives one 3 by 3 matrix."""
        return np.asarray(np.einsum("ng,gahb,nh->nab", first, self._absent_covariance, second))

    def _tells_danger(self, group: Collection[str]) -> bool:
        """Whether these covariates are all of the weather or of predicted behaviour, in a fit that has the latter."""
        roles = {role_of(covariate) for covariate in self.others if covariate.name in group}
        return self.uses_behavior and bool(roles) and roles <= {*PREDICTED, *FIRE_WEATHER}

    @lazy
    def _danger_groups(self) -> Floats:
        return np.array(list(map(self._tells_danger, self.front.absence.groups)), float)

    @lazy
    def _danger_terms(self) -> Floats:
        groups = (group_of(term, self.calibration.size) for term in self.calibration.terms)
        return np.array(list(map(self._tells_danger, groups)), float)

    def _given_danger(self, patterns: Floats) -> tuple[Floats, Floats]:
        """Regress the absent part of each parameter on the part that the day's danger gives it.

        A fire whose spread nobody has seen is more likely to be running on a bad day. `patterns` flag the absent
        groups. Return the slopes, which are never negative so that risk still rises with danger, and the covariance
        left.
        """
        given = (1 - patterns) * self._danger_groups
        together, own = self._covariance(patterns, given), self._covariance(given, given)
        slopes = (together.diagonal(0, 1, 2) / (own.diagonal(0, 1, 2) + _SLIGHT_VARIANCE)).clip(0)
        explained = together * slopes[:, None, :]
        left = self._covariance(patterns, patterns) - explained - explained.transpose(0, 2, 1)
        return slopes, left + slopes[:, :, None] * own * slopes[:, None, :]

    def _predictors(self, values: Mapping[str, NDArray[Any]], absent: Mapping[str, NDArray[np.bool_]]) -> Floats:
        own = self.calibration
        absence = self.front.absence
        logs = values[own.size]
        design = np.nan_to_num(raw_design(own.terms, values, len(logs)), copy=False)
        lacking = {tuple(group): np.any([absent[name] for name in group], axis=0) for group in absence.groups}
        for group, is_lacking in lacking.items():
            if is_lacking.any():
                design[np.ix_(is_lacking, self._columns_of.get(group, []))] = 0.0
        predictors = design @ self._estimates
        if not lacking:
            return predictors
        flags = np.column_stack(list(lacking.values())).astype(float)
        shares = np.column_stack([np.interp(logs, absence.sizes, row) for row in np.eye(len(absence.sizes))])
        means = (shares @ self._absent_means.reshape(len(absence.sizes), -1)).reshape(len(logs), -1, 3)
        predictors[:, AVERAGED] += np.einsum("rg,rgp->rp", flags, means)
        patterns, places = np.unique(flags, axis=0, return_inverse=True)
        covariance = self._covariance(patterns, patterns)
        if self._danger_terms.any():
            slopes, covariance = self._given_danger(patterns)
            danger = (design * self._danger_terms) @ self._estimates[:, AVERAGED]
            danger -= np.einsum("rg,rgp->rp", (1 - flags) * self._danger_groups, means)
            predictors[:, AVERAGED] += slopes[places.ravel()] * danger
        return _widened(predictors, covariance[places.ravel()])

    def growth(self, sizes: Floats, given: Mapping[str, NDArray[Any]]) -> GrowthDistribution:
        """Return how each fire grows. `sizes` are in the calibration's unit of area.

        A covariate that is not given is averaged over. So is a blank value, unless blanks had a meaning of their own in
        the history, which a blank place never has.
        """
        values: dict[str, NDArray[Any]] = {self.calibration.size: np.log(sizes)}
        absent = {self.calibration.size: np.zeros(len(sizes), bool)}
        for covariate in self.others:
            name = covariate.name
            is_category = covariate.kind == "categorical"
            nothing = np.full(len(sizes), "", object) if is_category else np.full(len(sizes), math.nan)
            values[name] = given.get(name, nothing)
            is_learned = name in given and name in self._learned_blanks and covariate.meaning not in PLACES
            absent[name] = (values[name] == "" if is_category else np.isnan(values[name])) & (not is_learned)
            if is_category:
                absent[name] |= values[name] == UNKNOWN
        parts = [np.zeros((0, len(PARAMETERS)))]
        for first in range(0, len(sizes), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            batch = ({name: column[rows] for name, column in table.items()} for table in (values, absent))
            parts.append(self._predictors(*batch))
        return growth_distribution(np.vstack(parts))

    def account(self, given: Collection[str]) -> list[str]:
        """Say which calibration is used, and which of its covariates were not given."""
        notes = [f"The {self.title} is used. {' '.join(self.calibration.warnings[:1])}".strip()]
        absent = [covariate.name for covariate in self.others if covariate.name not in given]
        if any(name in PREDICTED for name in absent):
            absent = [*(name for name in absent if name not in PREDICTED), "a fuel_type with weather"]
        if absent:
            notes.append(
                f"The calibration could also use {', '.join(absent)}. Without them, the forecast is the average for "
                "fires of this size."
            )
        return notes
