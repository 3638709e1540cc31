"""The transform engine: G(w) = E[w^B] at any time, in the notation of `series`.

G is the closed form for the fires that still burn, plus the flow into j = 0, ∫(1+γ)·E[w^B; j = 1]dt. That integrand
is bounded by a probability density, so it never overflows and vanishes wherever extinction is out of reach. Without
suppression the firelets are independent, and the integral has a closed form too. Within a stage,

    D = √((β−1)² + 4βu)    s = (D+1−β)/2    s' = (D+β−1)/2    e = exp(−Dt)    φ = (1−e)/D    q = e + (s'+v)φ
"""

import math
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Complexes, Floats, Ints
from firelet.common.compiler import ZERO, formula, helper, kernel
from firelet.markov.model import Stages
from firelet.markov.simd.packing import from_slots, to_slots
from firelet.markov.simd.vectors import SLOT, Lanes, exp, expm1, get, largest, log, put, real, reciprocal, size, sqrt
from firelet.markov.transform.panels import partial_weights, rule, whole_panel_error
from firelet.markov.transform.series import (
    FinishedRuns,
    State,
    alive,
    at_one,
    begin,
    constant,
    finish_run,
    make_finished_runs,
)

ORDER = 20  # This order is the quickest on the paper's scenario, where most stages then need only one panel.
NODES, TO_SERIES = rule(ORDER)
_MOST_SPLITS = 4000  # For each panel of the mesh. After that, the error is reported and the caller refuses.


class Roots(NamedTuple):
    root: Lanes  # D
    inverse_root: Lanes
    s: Lanes
    s_other: Lanes  # s'


class Reports(NamedTuple):
    """The report times of one stage that are still to come: `elapsed[first:last]`, since the stage began."""

    elapsed: Floats
    first: int
    last: int


class Tolerances(NamedTuple):
    """A panel's error may be `absolute`, and `relative` to its integrand besides."""

    absolute: float
    relative: float


@helper
def roots(beta: float, u: Lanes) -> Roots:
    """Return the roots of the quadratic that drives the generating function, computed so that nothing cancels."""
    root = sqrt(u * (4 * beta) + (beta - 1) ** 2)
    larger = (root + abs(beta - 1)) * 0.5
    smaller = u * beta * reciprocal(larger)  # s·s' = βu, whereas the difference cancels
    if beta > 1:
        return Roots(root, reciprocal(root), s=smaller, s_other=larger)
    return Roots(root, reciprocal(root), s=larger, s_other=smaller)


@formula
def _e_and_phi(rates: Roots, t: Lanes) -> tuple[Lanes, Lanes]:
    exponent = -(rates.root * t)
    return exp(exponent), -(expm1(exponent) * rates.inverse_root)


@formula
def _q(rates: Roots, v: Lanes, e: Lanes, phi: Lanes) -> Lanes:
    return e + (rates.s_other + v) * phi


@formula
def _d_and_log_scale(state: State, rates: Roots, gamma: float, t: Lanes, q: Lanes, phi: Lanes) -> tuple[Lanes, Lanes]:
    """The two parts of the state after a time t that the flow into j = 0 depends on."""
    log_q = log(q, (state.v - rates.s) * phi)
    log_scale = state.log_scale - (rates.root + rates.s * gamma) * t - log_q * (2 + gamma)
    return state.d + state.g * reciprocal(q) * phi, log_scale


@helper
def advance(state: State, rates: Roots, gamma: float, t: Lanes) -> State:
    """The state after a time t of constant rates."""
    e, phi = _e_and_phi(rates, t)
    q = _q(rates, state.v, e, phi)
    d, log_scale = _d_and_log_scale(state, rates, gamma, t, q, phi)
    inverse_q = reciprocal(q)
    v = (rates.s * ((rates.s_other + state.v) * phi) + state.v * e) * inverse_q
    g = state.g * inverse_q * (e * inverse_q)
    return State(v, g, state.a0, d, log_scale)


@helper
def _out_unaided(finished: FinishedRuns, state: State, p: float, rates: Roots, t: float) -> Lanes:
    """Return E[w^B; burning now, out within t] without suppression. Its z is that expectation for one firelet."""
    e = constant(0.0)
    phi = rates.inverse_root
    if t < math.inf:
        e, phi = _e_and_phi(rates, t)
    inverse_q = reciprocal(_q(rates, 1.0, e, phi))
    return alive(finished, state, p, phi * inverse_q, (e + rates.s_other * phi) * inverse_q)


@helper
def _term(values: Floats, k: int) -> Lanes:
    term = constant(0.0)
    for i in range(ORDER):
        term = term + get(values, i) * TO_SERIES[k, i]
    return term


@helper
def _panel_error(values: Floats, partial: bool) -> float:
    last = largest(size(_term(values, ORDER - 1)) + size(_term(values, ORDER - 2)))
    if partial:
        return last / ORDER
    return whole_panel_error(last, largest(size(_term(values, ORDER - 5)) + size(_term(values, ORDER - 6))))


@helper
def _flows(
    finished: FinishedRuns, state: State, rates: Roots, gamma: float, left: float, width: float, work: Floats
) -> None:
    """The flow into j = 0 at a panel's nodes, times its width, into the first slots of `work`.

    It takes the steps of `advance` in passes. One long chain per node leaves the processor waiting; short ones overlap.
    """
    for i in range(ORDER):
        e, phi = _e_and_phi(rates, left + width * NODES[i])
        put(work, i, _q(rates, state.v, e, phi))
        put(work, ORDER + i, phi)
    for i in range(ORDER):
        q = get(work, i)
        phi = get(work, ORDER + i)
        d, log_scale = _d_and_log_scale(state, rates, gamma, left + width * NODES[i], q, phi)
        put(work, i, log_scale)
        put(work, ORDER + i, d)
    at_one(finished, state.a0, gamma + 2, work, ORDER)
    for i in range(ORDER):
        put(work, i, get(work, i) * ((1 + gamma) * width))


@helper
def _integrate(
    finished: FinishedRuns,
    state: State,
    rates: Roots,
    gamma: float,
    begin_at: float,
    end: float,
    widths: Floats,
    reports: Reports,
    gone: Lanes,
    tolerances: Tolerances,
    out: Floats,
    work: Floats,
) -> tuple[Lanes, int, float]:
    """Add the flow into j = 0 to `gone`, from the time `begin_at` to `end` of a stage that began in `state`.

    `widths[0]` is the width of panel to try first, and is left at the one that served. The sum so far is written to
    `out` at the `reports` passed on the way. `work` is scratch. Returns the sum, the next report and the error.
    """
    elapsed, report, last_report = reports
    left = begin_at
    width = min(widths[0], end - begin_at)
    weights = work[2 * ORDER * SLOT :]
    error = 0.0
    splits = 0
    while left < end:
        step = (end - left) / math.ceil((end - left) / width - 0.05) if end - left > width else end - left
        right = end if step == end - left else left + step
        while report < last_report and elapsed[report] <= left:
            put(out, report, gone)
            report += 1
        peak = size(constant(0.0))
        _flows(finished, state, rates, gamma, left, step, work)
        for i in range(ORDER):
            peak = peak + size(get(work, i))
        partial = report < last_report and elapsed[report] < right
        estimate = _panel_error(work, partial)
        allowed = tolerances.absolute + tolerances.relative * largest(peak) / ORDER
        if estimate > allowed and step > 1e-9 * right and splits < _MOST_SPLITS:
            width = 0.6 * step
            splits = splits + 1
            continue
        if left == begin_at:
            widths[0] = step  # The next points are much like these, so they start from this width.
        error += estimate
        if partial:
            for k in range(ORDER):
                put(work, ORDER + k, _term(work, k))
            while report < last_report and elapsed[report] < right:
                partial_weights((elapsed[report] - left) / step, weights)
                so_far = gone
                for k in range(ORDER):
                    so_far = so_far + get(work, ORDER + k) * weights[k]
                put(out, report, so_far)
                report += 1
        gone = gone + _term(work, ZERO)
        left = right
        width = step * (2.0 if estimate < 0.1 * allowed else 1.0)
    return gone, report, error


@helper
def _block(
    finished: FinishedRuns,
    schedule: Stages,
    panels: Floats,
    widths: Floats,
    stages: Ints,
    elapsed: Floats,
    u: Lanes,
    z: Lanes,
    tolerances: Tolerances,
    out: Floats,
    work: Floats,
) -> float:
    """`generating_function` at the points `u` and `z` of one set of lanes, into a slot of `out` per report time.

    `widths` has the width to try for each of the `panels`, and `work` is scratch. Returns the error of the quadrature.
    """
    durations, betas, gammas = schedule
    state = begin(finished)
    gone = constant(finished.start[0])
    p = gammas[0] + 2
    error = 0.0
    run = panel = first = ZERO
    for stage in range(stages[-1] + 1):
        gamma = gammas[stage]
        rates = roots(betas[stage], u)
        last = report = first
        while last < len(stages) and stages[last] == stage:
            last += 1
        final = stage == stages[-1]
        if gamma == 0:
            for report in range(first, last):
                put(out, report, gone + _out_unaided(finished, state, p, rates, elapsed[report]))
            if not final:
                gone = gone + _out_unaided(finished, state, p, rates, durations[stage])
            elif elapsed[first] == math.inf:
                break
        if gamma + 2 != p:
            state = finish_run(finished, state, p, run)
            p = gamma + 2
            run = run + 1
        if gamma > 0:
            # By then g, and with it the flow, has fallen by exp(−120) in every lane.
            until = min(-120 / largest(-real(rates.root)), elapsed[-1] if final else math.inf)
            while panel < len(panels) and panels[panel] == stage:
                if panels[panel + 1] < until:
                    gone, report, more = _integrate(
                        finished,
                        state,
                        rates,
                        gamma,
                        panels[panel + 1],
                        min(panels[panel + 2], until),
                        widths[panel // 3 :],
                        Reports(elapsed, report, last),
                        gone,
                        tolerances,
                        out,
                        work,
                    )
                    error += more
                panel += 3
            for rest in range(report, last):
                put(out, rest, gone)
        for report in range(first, last):
            if elapsed[report] < math.inf:
                later = advance(state, rates, gamma, elapsed[report])
                put(out, report, get(out, report) + alive(finished, later, p, z, 1.0 - z))
        if not final:
            state = advance(state, rates, gamma, durations[stage])
        first = last
    return error


@kernel
def generating_function(
    start: Floats,
    schedule: Stages,
    panels: Floats,
    stages: Ints,
    elapsed: Floats,
    us: Complexes,
    zs: Complexes,
    noise: float,
) -> tuple[Complexes, float]:
    """E[z^j w^B] as [time, point] at w = 1 − u, and the error of the quadrature. It is the Ψ of eq. 23.

    `start` is the law of the starting size, and `panels` are from `mesh`. Each time is given by its entry in `stages`
    and the time `elapsed` since that stage began. If `zs` is empty, z is 1. `noise` is the rounding error of a value.
    """
    points = to_slots(us)
    marks = to_slots(zs)
    blocks = len(points) // SLOT
    out = np.empty((blocks, len(stages) * SLOT))
    finished = make_finished_runs(start, len(schedule.durations))
    work = np.empty(2 * ORDER * SLOT + ORDER)
    tolerances = Tolerances(absolute=1e-13 / (1 + len(panels) / 60), relative=noise)
    widths = np.full(len(panels) // 3, math.inf)
    error = 0.0
    for block in range(blocks):
        u = get(points, block)
        z = get(marks, block) if len(marks) else constant(1.0)
        error = max(
            error, _block(finished, schedule, panels, widths, stages, elapsed, u, z, tolerances, out[block], work)
        )
    return from_slots(out, len(us)), error
