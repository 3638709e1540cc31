"""The head's rate of spread and its intensity through time, for each member of the weather."""

import math
from dataclasses import dataclass, replace

import numpy as np

from firelet.behavior.prediction import HeadFire
from firelet.common.arrays import Floats, Ints
from firelet.containment import tendency
from firelet.containment.behavior import Behavior
from firelet.containment.tendency import Burning, Predictors, Seen, Timing
from firelet.meteorology.conditions import Conditions
from firelet.meteorology.day import Day, usual_spread

LOWEST_RATIO = 0.02
_SMOULDER = 6.0  # metres an hour. This is added to predicted rates, so that their ratios mean something near 0.
_PLAINLY_RUNNING = 600.0  # metres an hour
_FIRST_STEP = 0.1  # hours for which the rate is that of the report itself


@dataclass(frozen=True, eq=False)
class SpreadCurves:
    """Each value holds from its hour in `times`. The other arrays are [member of the weather, time]."""

    times: Floats
    stated: Floats  # the median rate in metres an hour, where the user's own figures give it
    creep: Floats  # the paces of `tendency`, which are 0 wherever `stated` applies
    run: Floats
    takeoff: Floats  # the hourly rate
    reach: Floats  # the median, in metres
    heat: Floats  # kW/m at the head, for each metre an hour
    free: Floats  # the rate of a head that runs, and that nothing stops: the observed one, or else the predicted
    intensity: Floats  # of that head
    is_floored: bool = False  # whether the weather would take a stated rate below `LOWEST_RATIO` of itself

    def distance(self, first: float, last: float) -> float:
        """Return the metres that a free head goes between two hours, as the mean of the weather's members."""
        spans = np.minimum(np.append(self.times[1:], math.inf), last) - np.maximum(self.times, first)
        return float(self.free.mean(axis=0) @ spans.clip(0))


def _hourly(until: float) -> Floats:
    """Return the times at which the usual day's curve takes a new value: each hour at first, and then less often."""
    times = np.concatenate([[0.0, _FIRST_STEP], np.arange(1, 24), np.arange(24, 72, 2), np.arange(72, until, 4)])
    return times[times < until]


@dataclass(frozen=True, eq=False)
class Hours:
    """The pieces of time in which a fire's weather is constant. Without a `day`, the case is a textbook one."""

    conditions: Conditions
    day: Day | None
    times: Floats
    middles: Floats
    entries: Ints  # of the conditions

    @classmethod
    def of(cls, conditions: Conditions, day: Day | None, until: float) -> "Hours":
        """Return the weather's own times, with every hour up to `until` if the usual day is known."""
        times = conditions.times if day is None else np.union1d(conditions.times.round(9), _hourly(until))
        ends = _hourly(times[-1] + 5)
        following = np.minimum(np.append(times[1:], math.inf), ends[ends.searchsorted(times, "right")])
        middles = np.where(times > 0, (times + following) / 2, 0.0)
        return cls(conditions, day, times, middles, conditions.times.searchsorted(times + 1e-9) - 1)

    def timing(self, day: Day) -> Timing:
        """Where the weather rises and falls by itself, no usual day is laid over it."""
        conditions = self.conditions
        last_known = max(conditions.last_hour, 0.0) if math.isfinite(conditions.last_hour) else 0.0
        usual, when_known = (
            usual_spread(day.hour + hours) for hours in (self.middles, self.middles.clip(0, conditions.usual_days_from))
        )
        return Timing(self.middles, (self.middles - last_known).clip(0), usual, when_known)

    def winds(self) -> Floats:
        """Return the wind as [member, time]. Past the known weather, a gale eases to the wind of an ordinary day."""
        known = self.conditions.values["wind_speed"][:, self.entries]
        if self.day is None:
            return known
        excess = (known - tendency.ORDINARY_DAY["wind_speed"]).clip(0)
        return np.asarray(known - excess * (1 - self.timing(self.day).kept))

    def burning(self, behavior: Behavior) -> Burning:
        """Return the fire's burning at each of these times."""
        return Burning(*(values[:, self.entries] for values in behavior.burning))

    def head(self, behavior: Behavior) -> HeadFire:
        """Return the fire's head at each of these times."""
        return HeadFire(*(values[:, self.entries] for values in behavior.head))


def _following(rates: Floats | float, predicted: Floats, predicted_then: Floats) -> Floats:
    """Return what becomes of a rate as the predicted one changes. It rises by no more than that does."""
    ratios = np.maximum((predicted + _SMOULDER) / (predicted_then + _SMOULDER), LOWEST_RATIO)
    return np.minimum(rates * ratios, rates + (predicted - predicted_then).clip(0))


def stated_curves(hours: Hours, behavior: Behavior) -> SpreadCurves:
    """Return the curves of the user's own rates of spread. Between and after them, the rate follows the weather."""
    conditions, day, times, middles = hours.conditions, hours.day, hours.times, hours.middles
    own_rates = conditions.stated_spread[hours.entries] + (math.nan if len(conditions.times) == 1 else 0.0)
    anchors = np.maximum.accumulate(np.where(np.isnan(own_rates), 0, np.arange(len(times))))
    by_day = np.ones(len(times))
    if day:
        # Weather that is not given hour by hour follows the usual day from the last hour that is known.
        known_until = np.maximum(conditions.usual_days_from, times[anchors])
        by_day = usual_spread(day.hour + np.maximum(middles, known_until)) / usual_spread(day.hour + known_until)
        # With no reach to end it, a run fades from day to day.
        by_day = np.where(np.isnan(own_rates), by_day / (1 + (middles - times[anchors]).clip(0) / 24), 1.0)
        # A last rate of the user's own holds for good. If it is a night's, it rises again by day to their highest.
        if not conditions.repeats_last_day and not math.isnan(own_rates[-1]) and own_rates[-1] > 0:
            last = conditions.last_hour
            rise = usual_spread(day.hour + np.maximum(middles, last)) / usual_spread(day.hour + last)
            by_day = np.where(times >= last, rise.clip(1, np.nanmax(own_rates) / own_rates[-1]), by_day)
    head = hours.head(behavior)
    anchor_rates = np.nan_to_num(own_rates[anchors], nan=behavior.observed_spread or 0.0)
    stated = by_day * _following(anchor_rates, head.spread, head.spread[:, anchors])
    is_floored = bool((head.spread + _SMOULDER < LOWEST_RATIO * (head.spread[:, anchors] + _SMOULDER)).any())
    heat, none = head.heat_at(stated), 0 * stated
    return SpreadCurves(times, stated, none, none, none, none, heat, stated, stated * heat, is_floored)


def modelled_curves(
    hours: Hours, day: Day, behavior: Behavior, seen: Seen, predictors: Predictors, grown: float
) -> SpreadCurves:
    """Return the curves of a fire that creeps and may take off, up to any later rate of the user's own.

    `grown` is the rate that the growth since an earlier report needs. A run is no slower than that.
    """
    timing, head = hours.timing(day), hours.head(behavior)
    run, creep = tendency.paces_of(hours.burning(behavior), behavior.ordinary, seen, timing)
    free = np.expm1(timing.blend(np.log1p(head.spread), np.log1p(behavior.ordinary.predicted))).clip(0)
    observed = behavior.observed_spread
    if observed and observed >= min(tendency.RUN_SHARE * behavior.predicted_spread, _PLAINLY_RUNNING):
        free = np.maximum(_following(observed, free, free[:, :1]), run)
    if grown:
        kept_up = tendency.paces_of(hours.burning(behavior), behavior.ordinary, seen._replace(spread=grown), timing)
        run, free = np.maximum(run, kept_up.run), np.maximum(free, _following(grown, free, free[:, :1]))
    curves = SpreadCurves(
        hours.times,
        stated=0 * run,
        creep=creep,
        run=run,
        takeoff=tendency.takeoff_rates(predictors, timing),
        reach=np.exp(predictors.reach) * np.ones_like(run),
        heat=head.heat_at(run),
        free=free,
        intensity=free * head.heat_at(free),
    )
    is_stated = hours.times >= hours.conditions.first_own_rate
    if not is_stated.any():
        return curves
    stated = stated_curves(hours, behavior)
    names = ("stated", "creep", "run", "heat", "free", "intensity")
    joined = {name: np.where(is_stated, getattr(stated, name), getattr(curves, name)) for name in names}
    return replace(curves, **joined, is_floored=stated.is_floored)
