"""A history of fires as events, and the level of risk that gives them best."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from firelet.calibrations.documents import Check, HeldCheck
from firelet.calibrations.level.fitting import Events, Fitted, Prior
from firelet.calibrations.level.records import Records
from firelet.calibrations.validation import check
from firelet.common.arrays import Floats
from firelet.containment.tendency import Coefficients, first_sizes

FEWEST_TIMES = 50
MOST_FITTED = 3_000  # fires. A longer history is sampled, and its large fires are the first to be kept.
LEAST_MEASURED = 1.0  # hectares. Smaller sizes are mostly placeholders, so growth among them means little.
# How far regions differ. Sizes alone hardly tell these apart, so the priors share a region's level among them.
_DEVIATIONS = {
    "takeoff": 0.7,
    "reach": 0.7,
    "reach_sd": 0.1,
    "first_size": 0.7,
    "first_size_sd": 0.15,
    "production": 0.7,
    "production_sd": 0.2,
}
_OF_FIRST_SIZE = ("first_size", "first_size_sd")
_GRASS_DEVIATION = 0.3
_FIRST_SIZES = np.array([0.15, 0.5, 2.5, 12.0])  # hectares, between the round figures that are usually written
_FEATURES = (
    "intercept", "size", "severity", "predicted", "grass", "shrub", "litter", "lightning", "seen", "seen_spread",
    "ground", "surface", "crown",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class History:
    """Every array is [fire, event]. An outcome is 1 or 0, or a share of like fires, and NaN where it is not known."""

    records: Records
    sizes: Floats  # hectares
    passed: Floats
    hours: Floats
    held: Floats

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, rows: Any) -> Self:
        return replace(self, **{name: column[rows] for name, column in vars(self).items()})

    @property
    def has_times(self) -> bool:
        """Whether enough fires have a time of holding to fit the usual response."""
        return int((~np.isnan(self.held)).any(axis=1).sum()) >= FEWEST_TIMES

    def chances(self, coefficients: Coefficients) -> Floats:
        """Return the chance of each size and then of each time, where its outcome is known."""
        return np.hstack(self.records.chances(coefficients, self.sizes + 0 * self.passed, self.hours + 0 * self.held))

    def events(self, weights: Floats) -> Events:
        """Return the events, each with the weight of its fire."""
        outcomes = np.hstack([self.passed, self.held])
        return Events(self.chances, np.nan_to_num(outcomes), weights * ~np.isnan(outcomes), self.records.terms())

    def sample(self, most: int) -> tuple[Self, Floats]:
        """Return up to so many fires, with the number that each stands for. Rare outcomes are kept whole."""
        classes = 10 * np.nansum(self.passed, axis=1) + np.nansum(1 - self.held, axis=1)
        random = np.random.default_rng(0)
        weights = np.zeros(len(self))
        by_count = sorted((np.flatnonzero(classes == one) for one in np.unique(classes)), key=len)
        for left, rows in zip(range(len(by_count), 0, -1), by_count, strict=True):
            count = min(len(rows), (most - int(np.count_nonzero(weights))) // left)
            weights[random.choice(rows, count, replace=False)] = len(rows) / count
        return self[weights > 0], weights[weights > 0, None]


def outcomes_of(
    records: Records, finals: Floats, sizes: Floats, taken: Floats, hours: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the events of a `History`, from each fire's final hectares and the hours that it took to hold."""
    sizes, hours = (np.ones((len(records), 1)) * events for events in (sizes, hours))
    passed = np.where(
        sizes * (1 - 1e-9) > np.nan_to_num(records.hectares), finals[:, None] > sizes * (1 + 1e-9), np.nan
    )
    return sizes, passed, hours, np.where(np.isnan(taken[:, None]), np.nan, taken[:, None] <= hours)


def _priors(*parameters: str) -> dict[tuple[str, str], Prior]:
    return {(name, "level"): Prior(0.0, _DEVIATIONS[name]) for name in parameters}


def fit_level(general: Coefficients, history: History, fires_each: float = 1.0) -> Fitted:
    """Return `general` with the additions that give this history best. Each record stands for `fires_each` fires."""
    has_times = history.has_times
    sample, weights = (history if has_times else replace(history, held=np.nan * history.held)).sample(MOST_FITTED)
    hectares, terms = sample.records.hectares, sample.records.terms()
    has_sizes = bool((~np.isnan(hectares)).mean() >= 0.5)
    first = Fitted(dict(general), {}, True)
    if has_sizes:
        larger = (hectares >= _FIRST_SIZES).astype(float)
        counts = weights * np.ones_like(larger) * ~np.isnan(hectares)
        events = Events(lambda one: 1 - first_sizes(one, terms).under(_FIRST_SIZES), larger, counts, terms)
        first = events.fit(general, _priors(*_OF_FIRST_SIZE))
    parameters = ["takeoff", "reach", "reach_sd", *_OF_FIRST_SIZE * (not has_sizes)]
    priors = _priors(*parameters, *["production", "production_sd"] * has_times)
    if 0 < sample.records.burning.grass.mean() < 1:  # One region's grass is farmland, and another's is open range.
        of_grass = [(name, "grass") for name in ("takeoff", "reach", *["production"] * has_times)]
        priors |= {key: Prior(general.get(key, 0.0), _GRASS_DEVIATION) for key in of_grass}
    fitted = sample.events(weights * fires_each).fit(first.coefficients, priors, tolerance=0.02)
    return fitted._replace(errors=first.errors | fitted.errors)


def _features(records: Records) -> Floats:
    terms = records.terms()
    columns = [*(terms[name] for name in _FEATURES), records.burning.wind]
    return np.asarray(np.nan_to_num(np.hstack([column * np.ones((len(records), 1)) for column in columns])))


def checks_of(
    coefficients: Coefficients, earlier: History, later: History, unit: float = 1.0
) -> tuple[list[Check], list[HeldCheck]]:
    """Score a fit on later fires, beside a regression on the earlier ones. `unit` is the hectares in a check's size."""
    chances = later.chances(coefficients)
    features = [_features(history.records) for history in (earlier, later)]
    before, after = (np.hstack([history.passed, history.held]) for history in (earlier, later))
    sizes, held = [], []
    for event, value in enumerate(np.append(later.sizes[0] / unit, later.hours[0]).tolist()):
        old, new = ~np.isnan(before[:, event]), ~np.isnan(after[:, event])
        if new.any():
            is_size = event < later.sizes.shape[1]
            designs = [features[0][old], features[1][new]]
            one = check(
                float(f"{value:.6g}") * is_size, chances[new, event], designs, before[old, event], after[new, event]
            )
            sizes += [one] * is_size
            held += [] if is_size else [HeldCheck(hours=value, check=one)]
    return sizes, held
