"""How ready a fire is to take off, how fast it then runs, and how far: from its fuel, its weather and what is seen.

A creeping fire takes off at an hourly rate, in proportion to its uncontrolled perimeter. The integral of that rate is
its *exposure* H, and the chance that it has not taken off is 1/(1 + H), since fires differ in how ready they are. A
head that has gone the distance x moves at its pace times exp(−x/D). The *reach* D stands for the roads, water and
changes of fuel that stop a run, and is log-normal.

Arrays are [fire, time] or broadcast to that, where a fire is a record of a file or a member of a forecast.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtr

from firelet.behavior.fuels import FuelType
from firelet.behavior.head import head_fire, with_defaults
from firelet.behavior.prediction import HeadFire
from firelet.behavior.rothermel import SIZE_CLASSES
from firelet.common.arrays import Floats
from firelet.meteorology.indices import unbounded_spread_index

Coefficients: TypeAlias = Mapping[tuple[str, str], float]  # by the parameter and the term; each adds to a logarithm
Terms: TypeAlias = Mapping[str, Any]

ORDINARY_DAY = {"temperature": 24.0, "relative_humidity": 32.0, "wind_speed": 14.0}  # at its peak
SEEN_TERMS = ("seen", "seen_spread", "seen_severity", "ground", "surface", "crown")
SMALLEST_FIRST_SIZE = 0.01  # hectares
GALE = 40.0  # km/h
RUN_SHARE = 0.4  # of the predicted rate of spread, which a run keeps up
_WORSE = 400.0  # metres an hour. A fire that takes off has found worse conditions than were reported.
_CREEP_SHARE = 0.05  # of the pace of a run
_ALREADY = 0.5  # hours of exposure that a fire has had by its report
_SURGE_POWER = 4.0
_PERSISTENCE = 16.0  # hours for which the known weather, and what was seen, mostly last
_GATHERING = 1.5  # hours in which a head goes from the pace that was seen to that of its weather
_DAY_POWER = 1.3


class Burning(NamedTuple):
    """What the fuel and the weather give."""

    severity: Floats  # ln ISI − 2
    predicted: Floats  # the rate of spread, in metres an hour
    wind: Floats
    grass: Floats  # 1 in that group of fuels, and otherwise 0. Forest is the rest.
    shrub: Floats
    litter: Floats

    @property
    def pace(self) -> Floats:
        """The metres an hour at which a run starts. In soaked fuel there are no worse conditions to be found."""
        return np.asarray(RUN_SHARE * (self.predicted + _WORSE / (1 + np.exp(-self.severity - 2))))


class Seen(NamedTuple):
    """What has been seen of the fire. NaN is a rate that nobody has seen."""

    spread: Any = np.nan  # of the head now, in metres an hour
    evidence: Any = np.nan  # the rate that tells whether it is running: that one, or what earlier reports imply
    trust: Any = 0.0  # in the evidence, from 0 to 1
    ground: Any = 0.0  # 1 for a fire of that type
    surface: Any = 0.0
    crown: Any = 0.0
    lightning: Any = 0.0  # ½ for lightning, −½ for people, and 0 if the cause is not known


def burning_of(fuel: FuelType, known: Mapping[str, Any], head: HeadFire) -> Burning:
    """Return what a fuel gives under this weather and these inputs, which gave `head`."""
    values = with_defaults(fuel, known)
    index = unbounded_spread_index(values["wind_speed"], values["ffmc"])
    ones = np.ones_like(index)
    # Litter under crowns that are burning is a forest fire like any other.
    litter = fuel.is_litter * (1 - head.crowned_at(head.spread))
    groups = (ones * (fuel.group == "grass"), ones * (fuel.group == "shrub"), ones * litter)
    return Burning(np.log(index + 0.05) - 2, ones * head.spread, ones * values["wind_speed"], *groups)


def on_ordinary_day(fuel: FuelType, site: Mapping[str, Any]) -> Burning:
    """Return what the same fuel and site give on an ordinary burning day."""
    known = {name: value for name, value in site.items() if name not in ("ffmc", *SIZE_CLASSES[:3])} | ORDINARY_DAY
    return burning_of(fuel, known, head_fire(fuel, known))


def size_terms(hectares: Any) -> dict[str, Any]:
    """Return the terms of the size. A larger fire gets a larger response, which the records show only up to 10 ha."""
    return {"size": np.log(hectares), "size_to_10": np.log(np.minimum(hectares, 10.0))}


def terms_of(hectares: Any, burning: Burning, seen: Seen) -> dict[str, Any]:
    """Return the value of each term that a coefficient can multiply."""
    return {
        "intercept": 1.0,
        "level": 1.0,
        "grass": burning.grass,
        "shrub": burning.shrub,
        "litter": burning.litter,
        **size_terms(hectares),
        "severity": burning.severity,
        "predicted": np.log((burning.predicted + 60) / 600),
        "gale": np.maximum(burning.wind - GALE, 0.0) / 10,
        "lightning": seen.lightning,
        "seen": seen.trust,
        "seen_spread": seen.trust * np.log1p(np.nan_to_num(seen.evidence) / 60),
        "seen_severity": seen.trust * np.atleast_1d(burning.severity)[..., :1],
        "ground": seen.ground,
        "surface": seen.surface,
        "crown": seen.crown,
    }


def predictor(coefficients: Coefficients, parameter: str, terms: Terms) -> Floats:
    """Return the logarithm of a parameter: the sum of its coefficients times those of its terms that are given."""
    parts = (value * terms[term] for (name, term), value in coefficients.items() if name == parameter and term in terms)
    return np.atleast_2d(sum(parts, 0.0))


class Timing(NamedTuple):
    """The hours at which a fire is looked at, and how much of its weather is known then."""

    hours: Floats
    unknown_for: Floats  # the hours since the weather was last known
    usual: Floats  # the usual day's spread, as a share of its peak
    usual_when_known: Floats  # the same when the weather was last known; `usual` itself, while it rises and falls

    @property
    def kept(self) -> Floats:
        """The weight that the last known weather still has."""
        return _lasting(self.unknown_for, _PERSISTENCE)

    def blend(self, known: Floats, ordinary: Floats, power: float = 1.0) -> Floats:
        """Carry a logarithm on past the known weather. Tomorrow is neither today's gale nor today's drizzle."""
        kept = self.kept
        from_known = known - power * np.log(self.usual_when_known)
        return np.asarray(power * np.log(self.usual) + kept * from_known + (1 - kept) * ordinary)


def _lasting(hours: Floats, scale: float) -> Floats:
    return np.exp(-np.minimum((hours / scale) ** 2, 50.0))


class Paces(NamedTuple):
    """The metres an hour of a head that has not yet gone anywhere."""

    run: Floats
    creep: Floats


def paces_of(burning: Burning, ordinary: Burning, seen: Seen, timing: Timing) -> Paces:
    """Return the paces. Each starts at the rate that was seen, and a fast one lasts for as long as its weather."""
    known = burning.pace
    usual = np.exp(timing.blend(np.log(known), np.log(ordinary.pace)))
    observed = np.nan_to_num(seen.spread)
    easing = np.minimum(known / known[..., :1] * timing.usual / timing.usual_when_known, 1.0)
    kept_up = observed * easing * _lasting(timing.hours, _PERSISTENCE)
    as_seen = _lasting(timing.hours, _GATHERING) * ~np.isnan(seen.spread)
    run, creep = (np.maximum(kept_up, as_seen * observed + (1 - as_seen) * usual * k) for k in (1, _CREEP_SHARE))
    return Paces(run, creep)


class Predictors(NamedTuple):
    """The logarithms of a fire's parameters."""

    takeoff: Floats  # the hourly rate in the known weather, if nothing had been seen
    ordinary_takeoff: Floats
    seen_takeoff: Floats  # what is seen adds to both
    surge: Floats  # the observed rate of spread that alone makes it an even chance that the fire is running
    crown_surge: Floats  # what burning crowns add to the odds of that
    reach: Floats  # the median, in metres
    reach_sd: Floats
    creep: Floats  # the reach of a creeping fire, over the distance from its origin to its head
    production: Floats  # the median of the usual response, in metres an hour
    production_sd: Floats


# Whatever a document holds, the parameters stay where the arithmetic is safe.
_RANGES = {"reach_sd": (-3.0, 1.3), "production_sd": (-3.0, 1.0), "production": (-3.0, 14.0), "creep": (-12.0, 1.0)}


def predictors_of(coefficients: Coefficients, terms: Terms, ordinary_terms: Terms) -> Predictors:
    """Return the parameters that these coefficients give."""

    def bounded(parameter: str, among: Terms) -> Floats:
        return predictor(coefficients, parameter, among).clip(*_RANGES.get(parameter, (-25.0, 25.0)))

    def unseen(among: Terms) -> Terms:
        return {name: value for name, value in among.items() if name not in SEEN_TERMS}

    return Predictors(
        bounded("takeoff", unseen(terms)),
        bounded("takeoff", unseen(ordinary_terms)),
        bounded("takeoff", {name: terms[name] for name in SEEN_TERMS}),
        *(bounded(name, terms) for name in Predictors._fields[3:]),
    )


def takeoff_rates(predictors: Predictors, timing: Timing) -> Floats:
    """Return the hourly rates at which a creeping fire takes off, if none of its perimeter is controlled."""
    logs = timing.blend(predictors.takeoff, predictors.ordinary_takeoff, _DAY_POWER)
    logs = logs + predictors.seen_takeoff * _lasting(timing.hours, _PERSISTENCE)
    return np.asarray(np.exp(logs) / (1 + timing.hours / 24))


def first_exposure(predictors: Predictors, seen: Seen, uncontrolled: Any) -> Floats:
    """Return the exposure at the report, which is the odds that the fire is running already."""
    rate = np.exp(predictors.takeoff + predictors.seen_takeoff)[..., :1]
    surge = seen.trust * (np.nan_to_num(seen.evidence) / np.exp(predictors.surge[..., :1])) ** _SURGE_POWER
    return np.asarray(_ALREADY * rate * uncontrolled + surge + seen.crown * np.exp(predictors.crown_surge[..., :1]))


class FirstSizes(NamedTuple):
    """The sizes that such fires have when they are first seen. They are log-normal, down to `SMALLEST_FIRST_SIZE`."""

    middle: Floats  # of the logarithm of the hectares
    deviation: Floats

    def at(self, scores: Floats) -> Floats:
        """Return the hectares at these standard normal scores."""
        return np.asarray(np.exp((self.middle + self.deviation * scores).clip(np.log(SMALLEST_FIRST_SIZE), 12.0)))

    def under(self, hectares: Floats) -> Floats:
        """Return the share of the fires that are under each size."""
        return np.asarray(ndtr((np.log(hectares) - self.middle) / self.deviation) * (hectares > SMALLEST_FIRST_SIZE))


def first_sizes(coefficients: Coefficients, terms: Terms) -> FirstSizes:
    """Return the sizes of a fire that nobody has sized up."""
    sizeless = {name: value for name, value in terms.items() if name not in size_terms(1.0)}
    middle, deviation = (predictor(coefficients, name, sizeless) for name in ("first_size", "first_size_sd"))
    return FirstSizes(middle, np.exp(deviation.clip(-3, 1.5)))


def by_size(coefficients: Coefficients, parameter: str, hectares: Any, instead_of: float) -> Floats:
    """Return what is added to the logarithm of a parameter, if a fire has these sizes in place of another."""
    at_other = predictor(coefficients, parameter, size_terms(instead_of))
    return predictor(coefficients, parameter, size_terms(hectares)) - at_other
