"""The closed form of the generating function E[z^(j−1) w^B; j > 0], for `WIDTH` values of w or t at once.

With each birth weighted by w, the forward equation (eq. 21) keeps a geometric sequence A·x^(j−1) geometric:

    x' = βw − (β+1)x + x²        A'/A = (2+γ)x − (β+1+γ)

Started from x = y, the solution is x + g·y/(1 − a·y), and the coefficient of y^(N−1) is the fire that starts at N. A
*run* is a stretch of equal γ. Over a run, `a` moves from `a0` by `d`, and the sequence gains the factor

    A·((1 − a0·y) / (1 − (a0+d)·y))^p        with p = γ + 2.

A state is (v, g, a0, d, log A) with v = 1 − x, and u is 1 − w: both cancel if formed by subtraction. `FinishedRuns`
holds the product of the finished runs as a power series in y. Every term is at most its value at w = 1, a probability,
so the series needs no scale of its own and nothing cancels in it.
"""

import math
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.compiler import ZERO, helper, kernel
from firelet.markov.simd.vectors import (
    SLOT,
    Lanes,
    exp,
    get,
    join,
    largest,
    put,
    reciprocal,
    size,
    spread,
    where_negative,
)

_BIG = 2.0**200
_LOG_BIG = math.log(_BIG)
_FLOOR = 1e-290  # Added to terms that may decay, to keep slow denormal numbers out.


class State(NamedTuple):
    v: Lanes
    g: Lanes
    a0: Lanes
    d: Lanes
    log_scale: Lanes  # log A


class FinishedRuns(NamedTuple):
    start: Floats
    product: Floats  # the series of the finished runs
    paired: Floats  # slot m: what the y^m term of the current run is multiplied by
    scratch: Floats
    links: Floats  # three slots per run: its end a, its d, and room for the recurrence; then the total log A
    powers: Floats


@helper
def constant(value: float) -> Lanes:
    """Return a real number in every complex lane."""
    return join(spread(value), spread(0.0))


@kernel
def make_finished_runs(start: Floats, stages: int) -> FinishedRuns:
    """Return room for the series of a schedule with so many stages."""
    terms = len(start) * SLOT
    links = np.empty((3 * stages + 1) * SLOT)
    return FinishedRuns(start, np.empty(terms), np.empty(terms), np.empty(terms), links, np.empty(stages))


@helper
def begin(finished: FinishedRuns) -> State:
    """The state at time 0, with no finished run."""
    zero = constant(0.0)
    unity = constant(1.0)
    for m in range(len(finished.start) - 1):
        put(finished.paired, m, constant(finished.start[m + 1]))
    put(finished.links, 3 * len(finished.powers), zero)
    return State(v=unity, g=unity, a0=zero, d=zero, log_scale=zero)


@helper
def coefficient(finished: FinishedRuns, state: State, p: float, extra: Lanes, m: float) -> Lanes:
    """The y^(N−1) term of finished runs × current run × a last link that moves `a` by `extra`, to the power m."""
    _, _, a0, d, log_scale = state
    a = a0 + d
    b = a + extra
    paired = finished.paired
    c = base = constant(1.0)
    first = second = constant(0.0)
    total = get(paired, 0)
    for n in range(1, len(finished.start) - 1):
        if m == 0.0:
            first = a * first + d * base
            c = first * (p / n) + _FLOOR
        else:
            second = b * second + extra * (base + first)
            first = a * first + d * base
            c = first * (p / n) + second * (m / n) + _FLOOR
        base = a0 * base + c
        total = total + c * get(paired, n)
        if n & 3 == 0 and largest(size(c)) > _BIG:  # A underflows while the terms overflow.
            excess = _BIG - size(c)
            factor = where_negative(excess, 1 / _BIG, 1.0)
            log_scale = log_scale + where_negative(excess, _LOG_BIG, 0.0)
            base = base * factor
            first = first * factor
            second = second * factor
            total = total * factor
    return total * exp(log_scale)


@helper
def at_one(finished: FinishedRuns, a0: Lanes, p: float, work: Floats, count: int) -> None:
    """E[w^B; j = 1] into the first `count` slots of `work`, from log A in those and d in the next `count`."""
    terms = len(finished.start) - 1
    if terms > 40 or largest(size(a0)) > 0:
        for i in range(count):
            state = State(v=a0, g=a0, a0=a0, d=get(work, count + i), log_scale=get(work, i))  # v and g are not read.
            put(work, i, coefficient(finished, state, p, a0, 0.0))
        return
    # In the first run a0 is 0 and the series is a binomial one. So few terms cannot overflow.
    for i in range(count):
        put(work, i, exp(get(work, i)))
    for i in range(0, count, 2):
        d = get(work, count + i)
        other_d = get(work, count + i + 1)
        total = other = get(finished.paired, terms - 1)
        for n in range(terms - 1, 0, -1):
            ratio = (p + n - 1) / n
            term = get(finished.paired, n - 1)
            total = total * (d * ratio) + term
            other = other * (other_d * ratio) + term
        put(work, i, total * get(work, i))
        put(work, i + 1, other * get(work, i + 1))


@helper
def alive(finished: FinishedRuns, state: State, p: float, z: Lanes, one_minus_z: Lanes) -> Lanes:
    """E[z^j w^B; j > 0]."""
    v = state.v
    ratio = z * reciprocal(v + one_minus_z * (1.0 - v))
    return ratio * coefficient(finished, state, p, ratio * state.g, 1.0)


@helper
def _expand(finished: FinishedRuns, first: int, last: int, a0: Lanes, log_scale: Lanes, out: Floats) -> None:
    """The series of the runs from `first` to `last`, by the recurrence of `coefficient`."""
    links = finished.links
    base = constant(1.0)
    scale = exp(log_scale)
    for run in range(first, last + 1):
        put(links, 3 * run + 2, constant(0.0))
    put(out, 0, scale)
    for n in range(1, len(finished.start) - 1):
        c = constant(_FLOOR)
        running = base
        for run in range(first, last + 1):
            old = get(links, 3 * run + 2)
            new = get(links, 3 * run) * old + get(links, 3 * run + 1) * running
            put(links, 3 * run + 2, new)
            running = running + old
            c = c + new * (finished.powers[run] / n)
        base = a0 * base + c
        put(out, n, c * scale)
        if largest(size(c)) > _BIG:
            excess = _BIG - size(c)
            factor = where_negative(excess, 1 / _BIG, 1.0)
            log_scale = log_scale + where_negative(excess, _LOG_BIG, 0.0)
            base = base * factor
            scale = exp(log_scale)
            for run in range(first, last + 1):
                put(links, 3 * run + 2, get(links, 3 * run + 2) * factor)


@helper
def finish_run(finished: FinishedRuns, state: State, p: float, run: int) -> State:
    """Move the current run, which has the index `run`, among the finished ones."""
    v, g, a0, d, log_scale = state
    start = finished.start
    product = finished.product
    links = finished.links
    terms = len(start) - 1
    zero = constant(0.0)
    put(links, 3 * run, a0 + d)
    put(links, 3 * run + 1, d)
    finished.powers[run] = p
    log_total = get(links, 3 * len(finished.powers)) + log_scale
    put(links, 3 * len(finished.powers), log_total)
    if 4 * run < terms:
        _expand(finished, ZERO, run, zero, log_total, product)
    else:  # With many runs, one convolution is cheaper than starting again, and keeps the cost linear in them.
        _expand(finished, run, run, a0, log_scale, finished.scratch)
        for n in range(terms - 1, -1, -1):
            term = zero
            for k in range(n + 1):
                term = term + get(product, k) * get(finished.scratch, n - k)
            put(product, n, term)
    fewest = 1
    while start[fewest] == 0.0:
        fewest += 1
    for m in range(terms):
        term = zero
        for n in range(max(fewest, m + 1), terms + 1):
            term = term + get(product, n - 1 - m) * start[n]
        put(finished.paired, m, term)
    return State(v=v, g=g, a0=a0 + d, d=zero, log_scale=zero)
