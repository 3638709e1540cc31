"""The chances of many fires under their usual response, in microseconds each. Files are scored and fitted with this.

For a few productions and hours of takeoff, `critical` gives the reach that just takes a fire to a size, or keeps it
burning past an hour. A chance is then a weighted sum of probits. A run's pace is taken as its mean over the hours that
decide the matter.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from firelet.common.arrays import Floats
from firelet.common.compiler import formula, helper, kernel
from firelet.containment.critical import DELAYS, GROWTHS, K, look_up, tables
from firelet.containment.ellipse import FIRELETS, USUAL_SHAPE, Ellipse
from firelet.containment.tendency import Paces, Predictors, Timing
from firelet.meteorology.day import usual_spread

LEVEL_ERROR = 0.02  # of a chance, beside the members of `attack`
# The hours from which each rate holds. The first is that of the report itself.
STARTS = np.array([0, 0.1, 0.5, 1, 1.75, 3, 4.5, 6.5, 9, 12, 15, 18, 21, 24, 28, 32, 36, 40, 44, 48, 72, 144, 360.0])
_ENDS = np.append(STARTS[1:], 720.0)
_WHOLE_DAY = float(usual_spread(np.arange(24.0)).mean())
_HEAD = Ellipse(1.0, USUAL_SHAPE).head  # metres, at one hectare
_PRODUCTIONS = np.linspace(-2.6, 2.6, 9)
_PRODUCTION_WEIGHTS = np.exp(-(_PRODUCTIONS**2) / 2) / np.exp(-(_PRODUCTIONS**2) / 2).sum()
_PLACES, _PLACE_WEIGHTS = np.array([0.1127, 0.5, 0.8873]), np.array([5, 8, 5]) / 18  # Gauss's, from 0 to 1
_FASTER = np.array([0.0469, 0.2308, 0.5, 0.7692, 0.9531])
_FASTER_WEIGHTS = np.array([0.11846, 0.23931, 0.28446, 0.23931, 0.11846])
_LEVELS = np.linspace(-18, 0, 361)
_SCORES = -ndtri(np.exp(_LEVELS).clip(0, 1 - 1e-4))  # the score that is passed with each of those log chances
_DECIDING = 0.6  # The hours that decide a size are this share of those that its perimeter takes to ring.


def timing_of(hours_of_day: Floats) -> Timing:
    """Return the timing of fires whose weather is known only at their reports, which are at these local hours."""
    middles = np.where(STARTS > 0, (STARTS + _ENDS) / 2, 0.0)
    usual = np.where(_ENDS - STARTS > 12, _WHOLE_DAY, usual_spread(hours_of_day + middles))
    return Timing(middles, middles, usual, usual[:, :1])


class _Fire(NamedTuple):
    head: float  # metres
    uncontrolled: float
    exposure: float
    log_reach: float
    reach_sd: float
    creep: float
    log_production: float
    production_sd: float


@formula
def _distance(paces: Floats, first: float, last: float) -> float:
    """Return the integral of a pace between two hours."""
    total = 0.0
    for i in range(len(STARTS)):
        if STARTS[i] >= last:
            break
        end = last if i == len(STARTS) - 1 else min(_ENDS[i], last)
        total += paces[i] * max(end - max(STARTS[i], first), 0.0)
    return total


@formula
def _exposed(rates: Floats, ringing: float, most: float) -> tuple[float, float]:
    """Return the exposure of an edge that is ringed evenly in so many hours, and the hour when it reaches `most`."""
    total = 0.0
    for i in range(len(STARTS)):
        if STARTS[i] >= ringing:
            break
        before, after = 1 - STARTS[i] / ringing, max(1 - _ENDS[i] / ringing, 0.0)
        more = rates[i] * ringing * (before * before - after * after) / 2
        if total + more > most:
            return most, ringing * (1 - math.sqrt(max(before * before - 2 * (most - total) / (rates[i] * ringing), 0)))
        total += more
    return total, ringing


@formula
def _crept(fire: _Fire, creep: Floats, hours: float) -> float:
    """Return how far the head creeps in so many hours, over its distance from the origin."""
    return fire.creep * math.log1p(_distance(creep, 0.0, hours) / (fire.creep * fire.head))


@formula
def _farther(fire: _Fire, total: float, mean: float, variance: float) -> float:
    """Return the chance that the reach is enough, from an entry of `critical`."""
    needed = math.log(fire.head * max(math.exp(mean) - fire.creep, 1e-9))
    return total * 0.5 * math.erfc((needed - fire.log_reach) / math.sqrt(2 * (fire.reach_sd**2 + variance)))


@formula
def _takeoff(fire: _Fire, rates: Floats, ringing: float, whole: float, node: int) -> tuple[float, float]:
    """Return the chance and the hour of one node of takeoff, of which the first is a fire that is running already."""
    waiting = 1 / (1 + fire.exposure)
    if node == 0:
        return 1 - waiting, 0.0
    later = waiting - 1 / (1 + fire.exposure + whole * fire.uncontrolled)
    exposure = 1 / (waiting - _PLACES[node - 1] * later) - 1 - fire.exposure
    return later * _PLACE_WEIGHTS[node - 1], _exposed(rates, ringing, exposure / fire.uncontrolled)[1]


@helper
def _add_escapes(
    fire: _Fire, rates: Floats, run: Floats, creep: Floats, table: Floats, growths: Floats, out: Floats
) -> None:
    for n in range(len(_PRODUCTIONS)):
        production = math.exp(fire.log_production + fire.production_sd * _PRODUCTIONS[n])
        bare = K * fire.head / production
        crept = _crept(fire, creep, 0.4 * bare * fire.uncontrolled)
        ringing = bare * fire.uncontrolled * (1 + crept)
        whole = _exposed(rates, ringing, math.inf)[0]
        creeping = 1.0
        for node in range(1 + len(_PLACES)):
            chance, hour = _takeoff(fire, rates, ringing, whole, node)
            creeping -= chance
            edge = fire.uncontrolled * (1 - hour / ringing)
            for i in range(len(growths)):
                if growths[i] > 0:
                    hours = _DECIDING * bare * math.sqrt(edge + growths[i])
                    pace = _distance(run, hour, hour + hours) / (hours * production)
                    total, mean, variance = look_up(table, edge, math.log(pace + 1e-12), math.log(growths[i]), GROWTHS)
                    out[i] += _PRODUCTION_WEIGHTS[n] * chance * _farther(fire, total, mean, variance)
        # The head is ringed last, so a creeping fire grows for most of that time.
        crept = _crept(fire, creep, 0.6 * ringing)
        births = FIRELETS * fire.uncontrolled * crept * (2 + crept)
        for i in range(len(growths)):
            if growths[i] > 0:
                short = math.sqrt(math.ceil(FIRELETS * growths[i]) - 0.3) - math.sqrt(births + 0.1)
                if short < 4:  # The square root of a count of births is about normal, with a deviation just over ½.
                    out[i] += _PRODUCTION_WEIGHTS[n] * creeping * 0.5 * math.erfc(short / (0.55 * math.sqrt(2)))


@helper
def _held(fire: _Fire, rates: Floats, run: Floats, creep: Floats, table: Floats, hours: float) -> float:
    """Return the chance of being held in time. Only productions that would ring a creeping fire by then can do it."""
    edge_length = K * fire.head * fire.uncontrolled * (1 + _crept(fire, creep, 0.4 * hours))
    deviation = math.sqrt(fire.production_sd**2 + 1 / FIRELETS)
    enough = 0.5 * math.erfc((math.log(edge_length / hours) - fire.log_production) / (deviation * math.sqrt(2)))
    burning = 0.0
    for n in range(len(_FASTER)):
        position = (max(math.log(enough * _FASTER[n] + 1e-300), _LEVELS[0]) - _LEVELS[0]) / (_LEVELS[1] - _LEVELS[0])
        i = min(int(position), len(_LEVELS) - 2)
        score = _SCORES[i] + (position - i) * (_SCORES[i + 1] - _SCORES[i])
        production = math.exp(fire.log_production + deviation * score)
        ringing = min(edge_length / production, hours)
        whole = _exposed(rates, ringing, math.inf)[0]
        for node in range(1 + len(_PLACES)):
            chance, hour = _takeoff(fire, rates, ringing, whole, node)
            left = max(hours - hour, 1e-12)
            pace = _distance(run, hour, hours) / (left * production)
            edge = fire.uncontrolled * (1 - hour / ringing)
            delay = math.log(left * production / (K * fire.head * edge + 1e-12))
            total, mean, variance = look_up(table, edge, math.log(pace + 1e-12), delay, DELAYS)
            burning += _FASTER_WEIGHTS[n] * chance * _farther(fire, total, mean, variance)
    return enough * (1 - burning)


@kernel
def _chances(
    fires: Floats, rates: Floats, run: Floats, creep: Floats, sizes: Floats, delays: Floats, growths: Floats,
    hours: Floats,
) -> tuple[Floats, Floats]:  # fmt: skip
    escape, held = np.zeros(growths.shape), np.zeros(hours.shape)
    for row in range(len(fires)):
        one = fires[row]
        fire = _Fire(one[0], one[1], one[2], one[3], one[4], one[5], one[6], one[7])
        if fire.uncontrolled > 0:
            _add_escapes(fire, rates[row], run[row], creep[row], sizes, growths[row], escape[row])
        for i in range(hours.shape[1]):
            if hours[row, i] > 0:
                is_open = fire.uncontrolled > 0
                held[row, i] = _held(fire, rates[row], run[row], creep[row], delays, hours[row, i]) if is_open else 1.0
    return escape, held


def usual_chances(
    hectares: Floats,
    uncontrolled: Floats,
    predictors: Predictors,
    exposure: Floats,
    rates: Floats,
    paces: Paces,
    growths: Floats,
    hours: Floats,
) -> tuple[Floats, Floats]:
    """Return the chances of ever gaining each of `growths` times the first area, and of being held within `hours`.

    Every array is [fire, 1], [fire, time] on `STARTS`, or [fire, event], and may have more axes before those.
    An event that is not above 0 is left at 0.
    """
    columns = (
        _HEAD * np.sqrt(hectares), uncontrolled, exposure, predictors.reach, np.exp(predictors.reach_sd),
        np.exp(predictors.creep), predictors.production, np.exp(predictors.production_sd),
    )  # fmt: skip
    fires = np.concatenate(np.broadcast_arrays(*columns), axis=-1)
    shape = fires.shape[:-1]

    def by_fire(values: Floats, width: int) -> Floats:
        table = np.empty((*shape, width))
        table[...] = values
        return table.reshape(math.prod(shape), width)

    rates, run, creep = (by_fire(curve, len(STARTS)) for curve in (rates, *paces))
    growths, hours = (by_fire(one, one.shape[-1]) for one in (growths, hours))
    chances = _chances(by_fire(fires, len(columns)), rates, run, creep, *tables(), growths, hours)
    escape, held = (table.reshape(*shape, table.shape[1]).clip(0, 1) for table in chances)
    return escape, held
