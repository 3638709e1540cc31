"""A fit of format 2 on rows that it never saw, beside the base rate and a logistic regression."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations import covariates, scoring
from firelet.calibrations.documents import Check, HeldCheck, Tail, YearCount
from firelet.calibrations.fit import Fit, Rows
from firelet.common.arrays import Floats

HELD_WITHIN = (1.0, 3.0, 24.0)
_TAILS = {"all": 1.0, "worst-tenth": 0.1, "worst-hundredth": 0.01}


class Checks(NamedTuple):
    scores: list[Check]
    held: list[HeldCheck]
    years: list[YearCount]
    tails: list[Tail]


def plain_features(fit: Fit, *histories: Rows) -> list[Floats]:
    """Return each history's covariates for a regression: as they are, but a long-tailed one by its logarithm."""
    tables = [dict(rows.values) for rows in histories]
    for name, column in fit.rows.values.items():
        seen = column[np.isfinite(column)] if column.dtype == float else np.zeros(0)
        if len(seen) and seen.min() >= 0 and seen.max() > 30 * np.median(seen) > 0:
            for values in tables:
                values[name] = np.log1p(np.maximum(values[name], 0))
    terms = list(covariates.make_terms(fit.form.covariates, tables[0], len(histories[0]), covariates.Form()))
    return [covariates.design(terms, values, len(rows)) for values, rows in zip(tables, histories, strict=True)]


def check(above: float, predicted: Floats, features: list[Floats], before: Floats, happened: Floats) -> Check:
    """Score the chances of one event. `features` are those of the earlier fires, and of the fires that are scored."""
    base = np.full(len(happened), (before.sum() + 0.5) / (len(before) + 1))
    regression = scoring.logistic_regression(features[0], before, features[1]) if len(before) else base
    return Check(
        above=above,
        fires=len(happened),
        events=int(happened.sum()),
        model=scoring.scores(predicted, happened),
        base_rate=scoring.scores(base, happened),
        logistic_regression=scoring.scores(regression, happened),
        reliability=scoring.reliability(predicted, happened),
    )


def _tails(above: float, predicted: Floats, happened: Floats, fuel_groups: NDArray[Any]) -> Iterator[Tail]:
    """Yield the expected and the seen escapes among the worst forecasts, for all fuels together and for each group."""
    for group in [None, *sorted(set(fuel_groups.tolist()) - {""})]:
        rows = np.arange(len(predicted)) if group is None else np.flatnonzero(fuel_groups == group)
        worst_first = rows[np.argsort(-predicted[rows], kind="stable")]
        for forecasts, share in _TAILS.items():
            if len(tail := worst_first[: int(share * len(rows))]):
                expected, seen = round(float(predicted[tail].sum()), 1), int(happened[tail].sum())
                yield Tail(above=above, fuel=group, forecasts=forecasts, fires=len(tail), expected=expected, seen=seen)


def validate(fit: Fit, later: Rows, above: Sequence[float]) -> Checks:
    """Score a fit on later rows, beside the base rate and a logistic regression."""
    earlier = fit.rows
    growth = fit.growth(later)
    features = plain_features(fit, earlier, later)
    checks = Checks([], [], [], [])
    for size in above:
        old = earlier.sizes <= size
        if (new := later.sizes <= size).any():
            predicted = growth.escape(later.births_above(size))[new]
            happened = (later.finals > size)[new].astype(float)
            before = (earlier.finals > size)[old].astype(float)
            checks.scores.append(check(size, predicted, [features[0][old], features[1][new]], before, happened))
            checks.tails.extend(_tails(size, predicted, happened, later.fuel_groups[new]))
            years = np.floor(later.years[new])
            for year in np.unique(years[~np.isnan(years)])[-50:].tolist():
                expected, seen = round(float(predicted[years == year].sum()), 1), int(happened[years == year].sum())
                checks.years.append(YearCount(year=int(year), above=size, expected=expected, seen=seen))
    old = ~np.isnan(earlier.hours)
    new = ~np.isnan(later.hours)
    for hours in HELD_WITHIN if fit.has_times and new.any() else ():
        predicted = growth.held(later.log_pace(hours))[new]
        outcomes = (earlier.hours[old] <= hours).astype(float), (later.hours[new] <= hours).astype(float)
        scored = check(0, predicted, [features[0][old], features[1][new]], *outcomes)
        checks.held.append(HeldCheck(hours=hours, check=scored))
    return checks
