"""Turns a file's columns into covariates, and covariates into the terms of a model."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations.documents import Covariate, Factor, Term, Values
from firelet.common.arrays import Floats
from firelet.common.text import category_key, is_blank, loose_key, written
from firelet.formats.layer import Layer, Numbers
from firelet.meteorology.forecasts.headings import variable_of

MAX_LEVELS = 60
_MARGIN = 0.1  # A value may lie outside the history's range by this share of that range.
_KNOTS = (0.2, 0.5, 0.8)
# A number may carry these units. Any other unit, such as mph or °F, may not be the calibration's, and is refused.
_PLAIN_UNITS = {"%": 1.0, "°": 1.0}


def _label(cell: object) -> str:
    """Return a cell's category, or an empty string for a blank. `Unknown` and `None` count as categories."""
    text = str(cell).strip()[:100].encode(errors="replace").decode()
    return (
        ""
        if not category_key(text) or (is_blank(cell) and text.casefold() not in ("unknown", "none")) or cell is None
        else text
    )


def _labels(cells: Sequence[Any]) -> list[str]:
    """A column repeats a few texts many times, so each is read once."""
    known = {text: _label(text) for text in {cell for cell in cells if isinstance(cell, str)}}
    return [known[cell] if isinstance(cell, str) else _label(cell) for cell in cells]


def categories(cells: Sequence[Any]) -> NDArray[Any]:
    """Return cells as the keys of their categories, whatever their spelling."""
    labels = _labels(cells)
    plain = {label: category_key(label) for label in set(labels)}
    return np.array([plain[label] for label in labels], dtype=object)


def numbers(layer: Layer, name: str, cells: Sequence[Any]) -> Numbers:
    """Read a covariate's cells as numbers."""
    read = layer.numbers(name, cells, _PLAIN_UNITS)
    if variable_of(name) == "relative_humidity":
        layer.mend_percentages(name, cells, read.values)
    return read


def looks_numeric(cells: Sequence[Any]) -> bool:
    """Return whether at least half of a column's filled cells are numbers."""
    given = [cell for cell in cells[:: max(1, len(cells) // 5000)] if not is_blank(cell)]
    return sum(written(cell) is not None for cell in given) >= 0.5 * len(given)


def transformed(covariate: Covariate, values: Floats) -> Floats:
    """Return a covariate's values on its own scale, which may be that of logarithms."""
    if covariate.kind != "logarithmic":
        return values
    return np.log(np.where(values > 0, values, math.nan))


def describe_numeric(name: str, values: Floats, logarithmic: bool, optional: bool) -> Covariate:
    """Return a numeric covariate, whose range is a little wider than its values."""
    seen = values[np.isfinite(values)]
    low, high = (float(seen.min()), float(seen.max())) if len(seen) else (0.0, 0.0)
    if logarithmic and low > 0:
        margin = (high / low) ** _MARGIN
        return Covariate(name=name, kind="logarithmic", optional=optional, low=low / margin, high=high * margin)
    margin = _MARGIN * (high - low)
    floor = 0.0 if low >= 0 else -math.inf  # What was never negative, such as a speed, is wrong if it is.
    return Covariate(
        name=name,
        kind="numeric",
        optional=optional,
        low=round(max(low - margin, floor), 10),
        high=round(high + margin, 10),
    )


def describe_categorical(name: str, cells: Sequence[Any], optional: bool) -> Covariate:
    """Describe a covariate by its commonest categories, each in its commonest spelling. Rarer ones count as average."""
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for label, count in Counter(_labels(cells)).most_common():
        if label:
            counts[spellings.setdefault(loose_key(label), label)] += count
    return Covariate(
        name=name,
        kind="categorical",
        optional=optional,
        levels=sorted(label for label, _ in counts.most_common(MAX_LEVELS)),
    )


def known_only(covariate: Covariate, values: NDArray[Any]) -> NDArray[Any]:
    """Replace each category that the covariate does not list with `?`, which matches no term."""
    keys = list(map(category_key, covariate.levels))
    levels = {loose_key(key): key for key in keys} | {key: key for key in keys} | {"": ""}
    known = {value: levels.get(value, levels.get(loose_key(value), "?")) for value in set(values)}
    return np.array([known[value] for value in values], dtype=object)


@dataclass(frozen=True)
class Form:
    """A model's extra terms. Every covariate already has a linear term, or a term for each of its categories."""

    splines: Sequence[str] = ()
    interactions: Sequence[tuple[str, str]] = ()


def _main_factors(covariate: Covariate, values: NDArray[Any]) -> list[tuple[str, Factor]]:
    if covariate.kind == "categorical":
        return [
            (f"{covariate.name}={level}", Factor(covariate=covariate.name, kind="level", level=level))
            for level in covariate.levels
        ]
    seen = values[np.isfinite(values)]
    name = f"log({covariate.name})" if covariate.kind == "logarithmic" else covariate.name
    return (
        [(name, Factor(covariate=covariate.name, kind="linear", at=float(f"{seen.mean():.4g}")))] if len(seen) else []
    )


def _candidates(covariates: Sequence[Covariate], values: Values, form: Form) -> Iterator[tuple[str, list[Factor]]]:
    mains = {covariate.name: _main_factors(covariate, values[covariate.name]) for covariate in covariates}
    for covariate in covariates:
        for name, factor in mains[covariate.name]:
            yield name, [factor]
            if covariate.name in form.splines and factor.kind == "linear":
                seen = values[covariate.name][np.isfinite(values[covariate.name])]
                inner = seen[(seen > seen.min()) & (seen < seen.max())]
                for knot in sorted({float(f"{knot:.4g}") for knot in np.quantile(inner, _KNOTS)} if len(inner) else ()):
                    yield f"{name}>{knot:g}", [Factor(covariate=covariate.name, kind="hinge", at=knot)]
        yield f"{covariate.name} missing", [Factor(covariate=covariate.name, kind="missing")]
    for first, second in form.interactions:
        for (name, factor), (other_name, other) in product(mains[first], mains[second]):
            yield f"{name}*{other_name}", [factor, other]


def make_terms(covariates: Sequence[Covariate], values: Values, count: int, form: Form) -> Iterator[Term]:
    """Yield the intercept, and every term that varies in the data."""
    yield Term(name="intercept", factors=[])
    names = {"intercept"}
    for name, factors in _candidates(covariates, values, form):
        term = Term(name=f"{name[:490]}'" if name in names else name[:490], factors=factors)
        evaluated = term.evaluate(values, count)
        seen = evaluated[np.isfinite(evaluated)]
        if len(seen) and seen.min() < seen.max():
            term.mean = float(f"{seen.mean():.6g}")
            names.add(term.name)
            yield term


def column(term: Term, values: Values, count: int) -> Floats:
    """Return a term's values less its mean. A missing value counts as the mean."""
    return np.nan_to_num(term.evaluate(values, count) - term.mean)


def design(terms: Sequence[Term], values: Values, count: int) -> Floats:
    """Return the design matrix, as [fire, term]."""
    return np.column_stack([column(term, values, count) for term in terms])
