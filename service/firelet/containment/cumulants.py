"""Many members at once, each from its first three cumulants. This is a thousand times as quick as an exact solve.

With j active firelets, B births so far, and u as the clock, births come at the rate 2κj. Deaths come at the rate
(2κ − 1/u)·j, and by the line that is built. With w = 1 + ∫2κu du, the quantities

    X = j/u        Y = B − w·X

change in the mean by the line alone, and their joint cumulants are plain integrals. They are carried on past j = 0 as
if nothing stopped there. B is at its peak when the fire is held, so the chance of having reached a size is the largest,
over the stages so far, of B = Y + w·X being above it. `flanks` describes the count K that tells when the fire is held.

One member can be 0.04 off. The errors of neighbouring members have opposite signs, so a wide mixture is far closer.
"""

from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.compiler import FALSE, formula, helper, kernel
from firelet.containment.flanks import (
    GROWTH,
    K1,
    K2,
    K3,
    KAPPA,
    LINE,
    REPORT,
    STALLED,
    Flank,
    Members,
    Pieces,
    cell,
    in_lanes,
    new_stages,
    trace_courses,
)
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.simd.vectors import (
    Lanes,
    exp,
    largest,
    ln,
    load,
    maximum,
    minimum,
    normal_tail,
    spread,
    sqrt,
    store,
    where,
)

_SURE = 5.5  # standard deviations
_FEW_BIRTHS = 4  # Up to so many, the births are a Poisson count.


@formula
def _skewness(variance: Lanes, third: Lanes) -> Lanes:
    """Return a sixth of the skewness, within the range in which the expansions below hold."""
    return minimum(maximum(third / (6 * variance * sqrt(variance)), -0.2), 0.33)


@helper
def _score(standard: Lanes, skew: Lanes) -> Lanes:
    """Return the standard normal value as likely as so many deviations, by Wilson and Hilferty (1931)."""
    is_skewed = (standard > -_SURE - 2) * (standard < 4 * _SURE) * (skew * skew > 1e-12)
    if not largest(is_skewed):
        return standard
    base = 1 + 3 * skew * standard
    skewed = where(base > 0, (exp(ln(base) * (1 / 3)) - 1) / skew + skew, where(standard < 0, -2 * _SURE, 2 * _SURE))
    return where(is_skewed, skewed, standard)


@formula
def _standard(score: float, skew: Lanes) -> Lanes:
    """Return the excess that has this score, in standard deviations. This is the inverse of `_score`."""
    shifted = score - skew
    return shifted * (1 + skew * shifted * (1 + skew * shifted * (1 / 3)))


@helper
def _above(score: Lanes) -> Lanes:
    is_open = score * score < _SURE**2
    return where(is_open, normal_tail(score), score < 0) if largest(is_open) else score < 0


@helper
def _held(active: float, stages: Floats, stage: int) -> Lanes:
    """Return the chance that K has reached the starting number of firelets, from its factorial cumulants."""
    first, second, third = cell(stages, stage, K1), cell(stages, stage, K2), cell(stages, stage, K3)
    variance = first + second + 1e-12
    return _above(_score((active - 0.5 - first) / sqrt(variance), _skewness(variance, first + 3 * second + third)))


@formula
def _poisson_at_least(count: float, mean: Lanes) -> Lanes:
    term = total = spread(1.0)
    for i in range(1, int(count)):
        term = term * mean * (1 / i)
        total = total + term
    return 1 - exp(-mean) * total


@formula
def _add(array: Floats, place: int, value: Lanes) -> None:
    store(array, place * WIDTH, load(array, place * WIDTH) + value)


@helper
def _add_course(
    flank: Flank,
    stages: Floats,
    share: Lanes,
    needed: Floats,
    scores: Floats,
    lowest: Floats,
    held: Floats,
    escape: Floats,
    births: Floats,
) -> Lanes:
    """Add one course's chances, times its `share`, to `held` and `escape`, and return the chance that crews stall.

    `births` gets those at each of the `scores`. Each of the three has a row for each report, and the lanes last.
    `lowest` is room to work.
    """
    active = flank.uncontrolled * flank.firelets
    reports, count = len(held), len(stages)
    for i in range(len(needed)):
        store(lowest, i * WIDTH, spread(2 * _SURE))  # the score of each number of births, at its least so far
    u = w = spread(1.0)
    x = spread(active)
    y = -x
    xx = xy = yy = xxx = xxy = xyy = yyy = most = stalled = has_stalled = spread(0.0)
    reported = 0
    for stage in range(count):
        du = cell(stages, stage, GROWTH)
        dl = cell(stages, stage, LINE) * flank.firelets
        middle = u + du * 0.5
        inverse = 1 / middle
        u = u + du

        # A birth moves (X, Y) by (1/u, 1 − h), and a death by (−1/u, h), where h = w/u.
        born = 2 * cell(stages, stage, KAPPA) * du * middle
        died = born - du
        h = (w + born * 0.5) * inverse
        w = w + born
        lag = 1 - h
        m_xx = (born + died) * inverse * inverse
        m_xy = (born * lag - died * h) * inverse
        m_yy = born * lag * lag + died * h * h
        mean_x = x - dl * inverse * 0.5
        more_xx = m_xx * mean_x + dl * inverse * inverse
        more_xy = m_xy * mean_x - dl * h * inverse
        mean_xx = xx + more_xx * 0.5
        mean_xy = xy + more_xy * 0.5
        up = born * mean_x
        down = died * mean_x + dl
        xxx = xxx + (up - down) * inverse * inverse * inverse + 3 * m_xx * mean_xx
        xxy = xxy + (up * lag + down * h) * inverse * inverse + m_xx * mean_xy + 2 * m_xy * mean_xx
        xyy = xyy + (up * lag * lag - down * h * h) * inverse + m_yy * mean_xx + 2 * m_xy * mean_xy
        yyy = yyy + up * lag * lag * lag + down * h * h * h + 3 * m_yy * mean_xy
        xx = xx + more_xx
        xy = xy + more_xy
        yy = yy + m_yy * mean_x + dl * h * h
        x = x - dl * inverse
        y = y + dl * h

        mean = y + w * x
        most = maximum(most, mean)
        variance = yy + w * (2 * xy + w * xx)
        is_random = (variance > 1e-9) * (xx > 0)
        deviation, skew = sqrt(variance), _skewness(variance, yyy + w * (3 * xyy + w * (3 * xxy + w * xxx)))
        for i in range(len(needed)):
            least, excess = load(lowest, i * WIDTH), needed[i] - 0.5 - mean
            is_near = is_random * (least > -_SURE) * (excess < 4 * _SURE * deviation)
            if largest(is_near):
                store(lowest, i * WIDTH, where(is_near, minimum(least, _score(excess / deviation, skew)), least))
        for i in range(len(scores) if reported < reports else 0):
            place = (reported * len(scores) + i) * WIDTH
            found = where(is_random, mean + deviation * _standard(scores[i], skew), 0.0)
            store(births, place, maximum(load(births, place), found))
        stalls_now = cell(stages, stage, STALLED) * (1 - has_stalled)
        if largest(stalls_now):
            has_stalled = has_stalled + stalls_now
            stalled = stalled + stalls_now * (1 - _held(active, stages, stage))

        # The last stage of fires that are surely held stands for all the reports that are left.
        last = reports - 1 if stage == count - 1 else int(stages[stage, REPORT, 0])
        if reported <= last:
            is_held = _held(active, stages, stage)
            for report in range(reported, last + 1):
                _add(held, report, share * is_held)
            for i in range(len(needed)):
                is_few = needed[i] <= _FEW_BIRTHS
                chance = _poisson_at_least(needed[i], most) if is_few else _above(load(lowest, i * WIDTH))
                for report in range(reported, last + 1):
                    _add(escape, report * len(needed) + i, share * chance)
            for report in range(reported + 1, min(last + 2, reports)):
                for i in range(len(scores)):
                    _add(births, report * len(scores) + i, load(births, (reported * len(scores) + i) * WIDTH))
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
    flank: Flank, pieces: Pieces, members: Members, needed: Floats, scores: Floats, coarseness: float
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    count, reports = len(members.weights), pieces.reports.max() + 1
    blocks = (count + WIDTH - 1) // WIDTH
    held = np.zeros((blocks, reports, WIDTH))
    escape = np.zeros((blocks, reports, len(needed), WIDTH))
    births = np.zeros((blocks, 2, reports, len(scores), WIDTH))
    second, stalled = np.zeros((blocks, WIDTH)), np.zeros((blocks, WIDTH))
    first_stages, second_stages, lowest = new_stages(pieces), new_stages(pieces), np.empty((len(needed), WIDTH))
    for block in range(blocks):
        member = in_lanes(block * WIDTH, count)
        first, more, chance = trace_courses(
            flank, pieces, members, member, coarseness, FALSE, first_stages, second_stages
        )
        _add(second, block, chance)
        for course in range(2 if more else 1):
            stages, share = (second_stages[:more], chance) if course else (first_stages[:first], 1 - chance)
            stalls = _add_course(
                flank, stages, share, needed, scores, lowest, held[block], escape[block], births[block, course]
            )
            _add(stalled, block, share * stalls)
    return held, escape, births, second, stalled


def mixture(
    flank: Flank, pieces: Pieces, members: Members, needed: Floats, scores: Floats, coarseness: float = 1.0
) -> Mixture:
    """Return each member's own chances of being held and of each number of births, and its births at the `scores`."""

    def by_member(blocks: Floats) -> Floats:
        lanes_second = blocks.transpose(0, -1, *range(1, blocks.ndim - 1))
        return lanes_second.reshape(len(blocks) * WIDTH, *blocks.shape[1:-1])[: len(members.weights)]

    return Mixture._make(map(by_member, _mixture(flank, pieces, members, needed, scores, coarseness)))
