"""The covariates and terms of a calibration of format 2, and their values."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations.documents import MAX_TERMS, Covariate, Factor, Meaning, Term, Values
from firelet.calibrations.meanings import PREDICTED
from firelet.common.arrays import Floats

_QUANTILES = (0.03, 0.1, 0.25, 0.45, 0.65, 0.82, 0.93, 0.98)
_TAIL_QUANTILES = (0.88, 0.96, 0.99, 0.997)
_WORST_QUANTILES = (0.55, 0.8, 0.92, 0.975, 0.997)
_ROWS_PER_KNOT = 60
_FEWEST_BLANKS = 30
_CYCLES: dict[Meaning | None, float] = {"hour": 24.0, "season": 365.25}


def _knots(values: Floats, most: int, into_tail: bool = False) -> list[float]:
    seen = values[np.isfinite(values)]
    if not len(seen) or seen.min() == seen.max():
        return []
    inner = seen[(seen > seen.min()) & (seen < seen.max())]
    count = min(most, len(inner) // _ROWS_PER_KNOT)
    levels = _QUANTILES if count >= len(_QUANTILES) else np.arange(1, count + 1) / (count + 1)
    if into_tail:  # The worst days are few, and matter most.
        levels = np.append(
            levels, [level for level in _TAIL_QUANTILES if (1 - level) * len(inner) >= _ROWS_PER_KNOT / 2]
        )
        count = len(levels)
    return sorted(
        {float(f"{knot:.5g}") for knot in (seen.min(), *(np.quantile(inner, levels) if count else ()), seen.max())}
    )


def _factors(covariate: Covariate, values: NDArray[Any], most: int) -> list[tuple[str, Factor]]:
    """Ramps from each knot to the next, or a term for each category. A few blanks count as average."""
    name = covariate.name
    if covariate.kind == "categorical":
        factors = [(f"{name}={level}", Factor(covariate=name, kind="level", level=level)) for level in covariate.levels]
    else:
        shown = f"log({name})" if covariate.kind == "logarithmic" else name
        factors = [
            (f"{shown} {low:g}..{high:g}", Factor(covariate=name, kind="ramp", at=low, to=high))
            for low, high in pairwise(_knots(values, most, name in PREDICTED))
        ]
    missing = Factor(covariate=name, kind="missing")
    # Weather that was not written down marks the harmless fires of a history, but not those of a live layer.
    if missing.evaluate(values).sum() >= _FEWEST_BLANKS and (
        not covariate.direction or covariate.meaning == "containment"
    ):
        factors.append((f"{name} missing", missing))
    return factors


def _tents(covariate: Covariate, values: NDArray[Any]) -> list[Term]:
    """Return terms that are 0 at both ends of a cycle, if the history has fires on both sides of where it begins anew.

    The effect of the hour then has no jump at midnight, nor that of the season at New Year.
    """
    if (cycle := _CYCLES.get(covariate.meaning)) is None or covariate.direction:
        return []
    if not ((values < cycle / 8).any() and (values > cycle * 7 / 8).any()):
        return []
    name = covariate.name
    knots = [0.0, *_knots(values, 8)[1:-1], cycle]
    return [
        Term(
            name=f"{name} {low:g}..{peak:g}..{high:g}",
            factors=[Factor(covariate=name, kind="ramp", at=end, to=peak) for end in (low, high)],
        )
        for low, peak, high in zip(knots, knots[1:], knots[2:], strict=False)
    ]


def _reversed(ramp: Factor) -> Factor:
    return ramp.model_copy(update={"at": ramp.to, "to": ramp.at})


def _worst_side(covariate: Covariate, values: Floats) -> list[tuple[str, Factor]]:
    """Return ramps that rise towards the worst values of a covariate that has a direction."""
    seen = values[np.isfinite(values)]
    levels = np.array(_WORST_QUANTILES) if covariate.direction == 1 else 1 - np.array(_WORST_QUANTILES)
    knots = dict.fromkeys(float(f"{knot:.5g}") for knot in np.quantile(seen, levels)) if len(seen) else {}
    name = covariate.name
    return [(f"{name} {at:g}..{to:g}", Factor(covariate=name, kind="ramp", at=at, to=to)) for at, to in pairwise(knots)]


def _side(covariate: Covariate, other: Covariate, values: NDArray[Any]) -> list[tuple[str, Factor]]:
    """Return the factors that a covariate brings to its interaction with `other`."""
    if covariate.direction and (covariate.name in PREDICTED or other.name in PREDICTED):
        return _worst_side(covariate, values)
    factors = _factors(covariate, values, 2)
    if other.direction and not covariate.direction:  # An effect that has a sign may then fade as well as grow.
        factors += [(f"1-({label})", _reversed(factor)) for label, factor in factors if factor.kind == "ramp"]
    return factors


def _candidates(covariates: Sequence[Covariate], values: Values, pairs: Sequence[tuple[str, str]]) -> Iterator[Term]:
    by_name = {covariate.name: covariate for covariate in covariates}
    for covariate in covariates:
        factors = _factors(covariate, values[covariate.name], 8)
        if tents := _tents(covariate, values[covariate.name]):
            yield from tents
            factors = [(name, factor) for name, factor in factors if factor.kind != "ramp"]
        yield from (Term(name=name[:480], factors=[factor]) for name, factor in factors)
    for pair in pairs:
        sides = [_side(by_name[name], by_name[other], values[name]) for name, other in (pair, pair[::-1])]
        for (label, factor), (other_label, other_factor) in product(*sides):
            yield Term(name=f"{label[:240]}*{other_label[:240]}", factors=[factor, other_factor])


def raw_design(terms: Sequence[Term], values: Values, count: int) -> Floats:
    """Each term less its mean, as [row, term]; NaN where it cannot be computed."""
    known: dict[tuple[Any, ...], Floats] = {}
    design = np.ones((count, len(terms)), order="F")
    for column, term in zip(design.T, terms, strict=True):
        for factor in term.factors:
            key = (factor.covariate, factor.kind, factor.at, factor.to, factor.level)
            if key not in known:
                known[key] = factor.evaluate(values[factor.covariate])
            column *= known[key]
    design -= [term.mean for term in terms]
    return design


def make_terms(
    covariates: Sequence[Covariate], values: Values, count: int, pairs: Sequence[tuple[str, str]]
) -> list[Term]:
    """The intercept, and every term that varies in the data. The list ends once it is over `MAX_TERMS`."""
    terms = {"intercept": Term(name="intercept", factors=[])}
    for term in _candidates(covariates, values, pairs):
        column = term.evaluate(values, count)
        seen = column[np.isfinite(column)]
        if len(seen) and seen.min() < seen.max():
            term.mean = float(f"{seen.mean():.6g}")
            terms.setdefault(term.name, term)
        if len(terms) > MAX_TERMS:
            break
    return list(terms.values())


def group_of(term: Term, size: str) -> tuple[str, ...]:
    """Return the covariates of a term, other than the size."""
    return tuple(sorted({factor.covariate for factor in term.factors} - {size}))


def order_of(term: Term) -> int:
    """Return how many covariates the term multiplies."""
    return len({factor.covariate for factor in term.factors})


def direction_of(term: Term, covariates: Sequence[Covariate]) -> int | None:
    """The sign that its coefficient must have: 0 for any, and None if two covariates ask for opposite ones."""
    directions = {covariate.name: covariate.direction for covariate in covariates}
    signs = {
        direction if factor.at < (factor.to or 0.0) else -direction
        for factor in term.factors
        if factor.kind == "ramp" and (direction := directions[factor.covariate])
    }
    return None if len(signs) > 1 else next(iter(signs), 0)
