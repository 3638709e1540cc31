"""Many members at once, each from its first three cumulants. This is a thousand times as quick as an exact solve.

With j active firelets, B births so far, and u as the clock, births come at the rate 2κj. Deaths come at the rate
(2κ − 1/u)·j, and by the line that is built. With w = 1 + ∫2κu du, the quantities

    X = j/u        Y = B − w·X

change in the mean by the line alone, and their joint cumulants are plain integrals. They are carried on past j = 0 as
if nothing stopped there. B is at its peak when the fire is held, so the chance of having reached a size is the largest,
over the stages so far, of B = Y + w·X being above it. `flanks` describes the count K that tells when the fire is held.

One member can be 0.04 off. The errors of neighbouring members have opposite signs, so a wide mixture is far closer.
"""

import math
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.compiler import FALSE, formula, helper, kernel
from firelet.containment.flanks import (
    COLUMNS,
    EXPOSURE,
    GROWTH,
    K1,
    K2,
    K3,
    KAPPA,
    LINE,
    MOST_STAGES,
    REPORT,
    STALLED,
    Flank,
    Members,
    Pieces,
    first_takeoff,
    second_course,
    trace,
)

_SURE = 5.5  # standard deviations
_FEW_BIRTHS = 4  # Up to so many, the births are a Poisson count.


@formula
def _skewness(variance: float, third: float) -> float:
    """Return a sixth of the skewness, within the range in which the expansions below hold."""
    return min(max(third / (6 * variance * math.sqrt(variance)), -0.2), 0.33)


@formula
def _score(excess: float, variance: float, third: float) -> float:
    """Return the standard normal value as likely as this excess over the mean, by Wilson and Hilferty's cube root."""
    standard = excess / math.sqrt(variance)
    if not -_SURE - 2 < standard < 4 * _SURE:
        return standard
    skew = _skewness(variance, third)
    if abs(skew) < 1e-6:
        return standard
    base = 1 + 3 * skew * standard
    return (np.cbrt(base) - 1) / skew + skew if base > 0 else math.copysign(2 * _SURE, standard)


@formula
def _standard(score: float, skew: float) -> float:
    """Return the excess that has this score, in standard deviations. This is the inverse of `_score`."""
    shifted = score - skew
    return shifted * (1 + skew * shifted * (1 + skew * shifted / 3))


@formula
def _above(score: float) -> float:
    return 0.5 * math.erfc(score / math.sqrt(2)) if abs(score) < _SURE else 1.0 * (score < 0)


@formula
def _held(active: float, first: float, second: float, third: float) -> float:
    """Return the chance that K has reached the starting number of firelets, from its factorial cumulants."""
    return _above(_score(active - 0.5 - first, first + second + 1e-12, first + 3 * second + third))


@formula
def _poisson_at_least(count: float, mean: float) -> float:
    term = total = 1.0
    for i in range(1, int(count)):
        term *= mean / i
        total += term
    return 1 - math.exp(-mean) * total


@helper
def _add_course(
    flank: Flank,
    stages: Floats,
    share: float,
    needed: Floats,
    scores: Floats,
    lowest: Floats,
    held: Floats,
    escape: Floats,
    births: Floats,
) -> float:
    """Add one course's chances, times its `share`, to `held` and `escape`, and return the chance that crews stall.

    `births` gets those at each of the `scores`. Each of the three has a row for each report. `lowest` is room to work.
    """
    active = flank.uncontrolled * flank.firelets
    reports, count = len(held), len(stages)
    for i in range(len(needed)):
        lowest[i] = 2 * _SURE  # the score of each number of births, at its least so far
    u = w = 1.0
    x = active
    y = -x
    xx = xy = yy = xxx = xxy = xyy = yyy = most = stalled = 0.0
    has_stalled = False
    reported = 0
    for stage in range(count):
        du = stages[stage, GROWTH]
        dl = stages[stage, LINE] * flank.firelets
        inverse = 1 / (u + du / 2)
        u += du

        # A birth moves (X, Y) by (1/u, 1 − h), and a death by (−1/u, h), where h = w/u.
        born = 2 * stages[stage, KAPPA] * du / inverse
        died = born - du
        h = (w + born / 2) * inverse
        w += born
        lag = 1 - h
        m_xx = (born + died) * inverse * inverse
        m_xy = (born * lag - died * h) * inverse
        m_yy = born * lag * lag + died * h * h
        mean_x = x - dl * inverse / 2
        more_xx = m_xx * mean_x + dl * inverse * inverse
        more_xy = m_xy * mean_x - dl * h * inverse
        mean_xx = xx + more_xx / 2
        mean_xy = xy + more_xy / 2
        up = born * mean_x
        down = died * mean_x + dl
        xxx += (up - down) * inverse**3 + 3 * m_xx * mean_xx
        xxy += (up * lag + down * h) * inverse * inverse + m_xx * mean_xy + 2 * m_xy * mean_xx
        xyy += (up * lag * lag - down * h * h) * inverse + m_yy * mean_xx + 2 * m_xy * mean_xy
        yyy += up * lag**3 + down * h**3 + 3 * m_yy * mean_xy
        xx += more_xx
        xy += more_xy
        yy += m_yy * mean_x + dl * h * h
        x -= dl * inverse
        y += dl * h

        mean = y + w * x
        most = max(most, mean)
        variance = yy + w * (2 * xy + w * xx)
        third = yyy + w * (3 * xyy + w * (3 * xxy + w * xxx))
        if variance > 1e-9 and xx > 0:
            for i in range(len(needed)):
                excess = needed[i] - 0.5 - mean
                if lowest[i] > -_SURE and (excess < 0 or excess * excess < (4 * _SURE) ** 2 * variance):
                    lowest[i] = min(lowest[i], _score(excess, variance, third))
            if len(scores) and reported < reports:
                deviation, skew = math.sqrt(variance), _skewness(variance, third)
                for i in range(len(scores)):
                    births[reported, i] = max(births[reported, i], mean + deviation * _standard(scores[i], skew))
        if stages[stage, STALLED] and not has_stalled:
            has_stalled = True
            stalled = 1 - _held(active, stages[stage, K1], stages[stage, K2], stages[stage, K3])

        # The last stage of a fire that is surely held stands for all the reports that are left.
        last = reports - 1 if stage == count - 1 else int(stages[stage, REPORT])
        if reported <= last:
            is_held = _held(active, stages[stage, K1], stages[stage, K2], stages[stage, K3])
            for report in range(reported, last + 1):
                held[report] += share * is_held
            for i in range(len(needed)):
                chance = _poisson_at_least(needed[i], most) if needed[i] <= _FEW_BIRTHS else _above(lowest[i])
                for report in range(reported, last + 1):
                    escape[report, i] += share * chance
            for report in range(reported + 1, min(last + 2, reports)):
                for i in range(len(scores)):
                    births[report, i] = births[reported, i]
            reported = last + 1
    return stalled


class Mixture(NamedTuple):
    held: Floats  # as [member, report]
    escape: Floats  # the chance of each number of births, as [member, report, needed]
    births: Floats  # at each standard normal score, as [member, course, report, score]
    second: Floats  # the chance of each member's second course
    stalled: Floats  # the chance that its working crews stall


@kernel
def _mixture(
    flank: Flank, pieces: Pieces, members: Members, needed: Floats, scores: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    count, reports = len(members.weights), pieces.reports.max() + 1
    held = np.zeros((count, reports))
    escape = np.zeros((count, reports, len(needed)))
    births = np.zeros((count, 2, reports, len(scores)))
    second, stalled = np.zeros(count), np.zeros(count)
    stages = np.empty((len(pieces.ends) + MOST_STAGES, COLUMNS))
    lowest = np.empty(len(needed))
    for member in range(count):
        takeoff = first_takeoff(members, member)
        for course in range(2):
            last = trace(flank, pieces, members, member, takeoff, 1.0, FALSE, stages) - 1
            if course == 0:
                second[member], takeoff = second_course(members, member, stages[last, EXPOSURE])
            share = second[member] if course else 1 - second[member]
            stalled[member] += share * _add_course(
                flank, stages[: last + 1], share, needed, scores, lowest, held[member], escape[member],
                births[member, course],
            )  # fmt: skip
            if second[member] == 0:
                break
    return held, escape, births, second, stalled


def mixture(flank: Flank, pieces: Pieces, members: Members, needed: Floats, scores: Floats) -> Mixture:
    """Return each member's own chances of being held and of each number of births, and its births at the `scores`."""
    return Mixture(*_mixture(flank, pieces, members, needed, scores))
