"""Fits the model of spread to three regions' histories at once.

Final sizes tell how often fires take off times how far they then run, and hardly the two apart. So the priors, which
are judgements, decide how the records' risk is shared between them. docs/evidence.md says what that changes.
"""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.stats import norm

from firelet.calibrations.documents import LEVEL_TERMS
from firelet.calibrations.level.fitting import Events, Fitted, Prior
from firelet.calibrations.level.history import LEAST_MEASURED, History
from firelet.calibrations.level.records import Records
from firelet.common.arrays import Floats, Ints
from firelet.containment import tendency
from firelet.containment.tendency import Burning, Coefficients, Seen
from tools.histories import RegionalHistory

_FREE, _RISING, _FALLING = Prior(0, 1), Prior(0, 0.5, lowest=0), Prior(0, 0.5, highest=0)
# Every slope has its sign, so that risk never falls with wind, dryness, slope or observed spread.
PRIORS = {
    "takeoff": {
        "intercept": Prior(-1.9, 0.03), "grass": Prior(1, 0.07), "shrub": Prior(0.8, 0.07),
        "litter": Prior(-0.3, 0.2, highest=0), "size": Prior(0.13, 0.02, lowest=0),
        "severity": Prior(0.7, 0.05, lowest=0), "predicted": Prior(0.1, 0.02, lowest=0),
        "seen": _FREE, "seen_spread": _RISING, "seen_severity": Prior(0, 0.1, -0.3, 0), "ground": _FALLING,
        "surface": _FREE, "crown": Prior(0.5, 0.3, lowest=0),
    },
    "surge": {"intercept": Prior(math.log(360), 0.1)},
    "crown_surge": {"intercept": Prior(1, 0.1)},
    "reach": {
        "intercept": Prior(5.5, 2), "grass": _FREE, "shrub": _FREE, "litter": Prior(-0.5, 0.5, highest=0),
        "size": _RISING, "severity": Prior(0.1, 0.1, lowest=0), "predicted": _RISING, "seen": _FREE,
        "seen_spread": _RISING, "ground": _FALLING, "surface": _FREE, "crown": _RISING,
    },
    "reach_sd": {"intercept": Prior(0.7, 0.1), "grass": Prior(0, 0.1), "shrub": Prior(0, 0.05)},
    "creep": {"intercept": Prior(-3, 0.1)},
    "production": {
        "intercept": Prior(5.7, 1), "grass": Prior(0.9, 0.1), "shrub": Prior(0.3, 0.05), "size_to_10": _FREE,
        "severity": _FALLING, "seen": Prior(0, 0.1), "seen_spread": _FALLING, "ground": _FREE, "surface": _FREE,
        "crown": _FALLING, "lightning": _FREE,
    },
    "production_sd": {"intercept": Prior(0.05, 0.02), "size": Prior(-0.03, 0.03, highest=0)},
}  # fmt: skip
ASSUMED = {("reach", "gale"): 0.35}  # In a gale, fires jump what would stop them. Too few records could show it.
_OF_REGION = {"takeoff": 0.1, "reach": 0.5}
_COARSE = ("us-southwest", "victoria")  # Their weather is from a grid, which flattens its effect.
_LATE = ("intercept", "grass", "shrub", "size", "severity", "lightning")
_HALF_LIFE = 4.0  # years, of a time to being held. Alberta's fires are now held more slowly than they were.
_NEWEST = 4.0  # the weight of the latest times, at which times count about as much as sizes
_EACH_EVENT = 1 / 3  # A fire's events tell much the same thing, so each counts for less than a fire.
_KEPT_SPOTS = 3  # One in so many of the small fires that stayed small is used, with as many times the weight.
_GROWTHS = np.array([1.5, 3.0])  # These tell how far a fire creeps.
_FIRST_SIZE_TERMS = ("intercept", "grass", "shrub", "severity")


def priors_of(names: Sequence[str]) -> dict[tuple[str, str], Prior]:
    """Return the priors of the model, and of what is peculiar to each history. None of the latter is shipped."""
    priors = {(parameter, term): prior for parameter, terms in PRIORS.items() for term, prior in terms.items()}
    for name in names:
        priors |= {(parameter, name): Prior(0, deviation) for parameter, deviation in _OF_REGION.items()}
        priors |= {(parameter, f"{name} grass"): Prior(0, 0.3) for parameter in _OF_REGION}
        if name in _COARSE:
            priors |= {(parameter, f"{name} grid"): _FALLING for parameter in ("takeoff", "reach", "first_size")}
            # Their times run from the report, and the Southwest's to when containment was declared. Both are later.
            priors |= {("delay", f"{name} {term} late"): _FREE for term in _LATE}
    return priors


def with_own_terms(records: Records, name: str, names: Sequence[str]) -> Records:
    """Add the terms that are peculiar to each history. The regions' own add up to 0, so the model is their middle."""
    burning = records.burning
    own = records.terms()
    terms = {}
    for other in names:
        share = (other == name) - 1 / len(names)
        terms |= {other: share + 0 * burning.grass, f"{other} grass": share * burning.grass}
        terms[f"{other} grid"] = (other == name) * (burning.severity - burning.severity.mean())
        terms |= {
            f"{other} {term} late": np.nan_to_num(own[term] + 0 * burning.grass) * (other == name) for term in _LATE
        }
    return replace(records, more_terms=terms)


def _unseen(records: Records, hides_rate: bool, random: np.random.Generator) -> Records:
    """Hide some of what was seen, so that the fit also learns what to expect of a fire where it is not given."""
    seen = records.seen
    has_type, has_cause = random.random((2, len(records), 1)) < [[[0.25 if hides_rate else 0.6]], [[0.5]]]
    rates = (np.nan * seen.spread, np.nan * seen.spread, 0 * seen.trust) if hides_rate else seen[:3]
    return replace(records, seen=Seen(*rates, *(one * has_type for one in seen[3:6]), seen.lightning * has_cause))


def _with_growths(history: RegionalHistory) -> RegionalHistory:
    sizes = history.records.hectares * _GROWTHS
    passed = np.where(sizes > LEAST_MEASURED, history.finals[:, None] > sizes, np.nan)
    return replace(history, sizes=np.hstack([sizes, history.sizes]), passed=np.hstack([passed, history.passed]))


def _joined(parts: Sequence[History]) -> History:
    def stacked(name: str) -> Floats:
        return np.concatenate([getattr(part.records, name) for part in parts], axis=-2)

    def padded(name: str) -> Floats:
        tables = [getattr(part, name) for part in parts]
        width = max(table.shape[1] for table in tables)
        return np.vstack([np.pad(one, ((0, 0), (0, width - one.shape[1])), constant_values=np.nan) for one in tables])

    more = {name: np.vstack([one.records.more_terms[name] for one in parts]) for name in parts[0].records.more_terms}
    columns = map(stacked, ("hectares", "uncontrolled", "hour"))
    records = Records(
        *columns, Burning(*stacked("burning")), Burning(*stacked("ordinary")), Seen(*stacked("seen")), more
    )
    return History(records, *map(padded, ("sizes", "passed", "hours", "held")))


def events_of(histories: Mapping[str, RegionalHistory]) -> Events:
    """Return the events of all the histories, which two threads solve."""
    random = np.random.default_rng(0)
    parts, weights, ages = [], [], []
    for name, history in histories.items():
        history = _with_growths(replace(history, records=with_own_terms(history.records, name, list(histories))))
        is_spot = ~(history.records.hectares[:, 0] > 0.5) & (np.nansum(history.passed, axis=1) == 0)
        copies = (False, True)[: 1 + bool(history.records.seen.trust.any())]
        for hides_rate in copies:
            part = history[kept := ~is_spot | (random.random(len(is_spot)) < 1 / _KEPT_SPOTS)]
            parts.append(replace(part, records=_unseen(part.records, hides_rate, random)))
            weights.append(np.where(is_spot[kept], _KEPT_SPOTS, 1.0) * _EACH_EVENT / len(copies))
            ages.append(part.years.max() - part.years)
    whole = _joined(parts)
    recency = _NEWEST * 0.5 ** (np.concatenate(ages)[:, None] / _HALF_LIFE) * np.ones_like(whole.held)
    events = whole.events(np.concatenate(weights)[:, None] * np.hstack([np.ones_like(whole.passed), recency]))

    def chances(coefficients: Coefficients) -> Floats:
        later = np.exp(tendency.predictor(coefficients, "delay", events.terms))
        as_recorded = replace(whole, hours=whole.hours / later)
        table = np.empty(events.weights.shape)

        def fill(rows: Ints) -> None:
            table[rows] = as_recorded[rows].chances(coefficients)

        with ThreadPoolExecutor(2) as pool:
            list(pool.map(fill, (np.arange(first, len(whole), 2) for first in (0, 1))))
        return table

    return replace(events, chances=chances)


def first_sizes(history: History) -> dict[tuple[str, str], float]:
    """Fit the sizes at first sight. Those of 0.1 ha or less are mostly placeholders, and count only as no larger."""
    terms = history.records.terms()
    design = np.hstack([np.broadcast_to(terms[name], terms["size"].shape) for name in _FIRST_SIZE_TERMS])
    logs, smallest = terms["size"][:, 0], math.log(0.11)

    def loss(values: Floats) -> float:
        middle, deviation = design @ values[:-1], math.exp(values[-1])
        each = np.where(logs < smallest, norm.logcdf(smallest, middle, deviation), norm.logpdf(logs, middle, deviation))
        return float(values[1:-1] @ values[1:-1] / 2 - each.sum())

    *slopes, deviation = minimize(loss, np.zeros(len(_FIRST_SIZE_TERMS) + 1)).x.tolist()
    fitted = dict(zip((("first_size", name) for name in _FIRST_SIZE_TERMS), slopes, strict=True))
    return fitted | {("first_size_sd", "intercept"): deviation}


def fit_model(histories: Mapping[str, RegionalHistory], start: Coefficients) -> Fitted:
    """Fit the model to these histories together. `start` has the sizes at first sight, and any first guesses."""
    priors = priors_of(list(histories))
    kept = {key: value for key, value in start.items() if key in priors or key[1] in LEVEL_TERMS}
    return events_of(histories).fit(kept | ASSUMED, priors, tolerance=0.1)


def general_part(fitted: Fitted) -> Fitted:
    """Return a fit without what is peculiar to each history."""
    return fitted._replace(coefficients={key: x for key, x in fitted.coefficients.items() if key[1] in LEVEL_TERMS})
