"""The transform engine: G(w) = E[w^B] at any time, in the notation of `series`.

G is the closed form for the fires that still burn, plus the flow into j = 0, ∫(1+γ)·E[w^B; j = 1]dt. That integrand
is bounded by a probability density, so it never overflows and vanishes wherever extinction is out of reach. Without
suppression the firelets are independent, and the integral has a closed form too. Within a stage,

    D = √((β−1)² + 4βu)    s = (D+1−β)/2    s' = (D+β−1)/2    e = exp(−Dt)    φ = (1−e)/D    q = e + (s'+v)φ
"""

import math
from typing import TypeAlias

import numpy as np

from firelet.core.compiler import ZERO, helper, kernel
from firelet.core.model import Complexes, Floats, Ints
from firelet.core.simd.packing import from_slots, to_slots
from firelet.core.simd.vectors import SLOT, Lanes, exp, expm1, get, largest, log, put, real, reciprocal, size, sqrt
from firelet.core.transform.panels import partial_weights, rule, whole_panel_error
from firelet.core.transform.series import (
    FinishedRuns,
    State,
    alive,
    at_one,
    begin,
    constant,
    finish_run,
    make_finished_runs,
)

Roots: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]  # D, 1/D, s, s'

ORDER = 20  # The quickest on the paper's scenario: most of its stages are then one panel.
NODES, TO_SERIES = rule(ORDER)
_MOST_SPLITS = 4000  # Per first panel. Past it the error is reported as it stands, and the caller refuses.


@helper
def roots(beta: float, u: Lanes) -> Roots:
    root = sqrt(u * (4 * beta) + (beta - 1) ** 2)
    larger = (root + abs(beta - 1)) * 0.5
    smaller = u * beta * reciprocal(larger)  # s·s' = βu, whereas the difference cancels
    if beta > 1:
        return root, reciprocal(root), smaller, larger
    return root, reciprocal(root), larger, smaller


@helper
def advance(state: State, rates: Roots, gamma: float, t: Lanes) -> State:
    """The state after a time t of constant rates."""
    v, g, a0, d, log_scale = state
    root, inverse_root, s, s_other = rates
    exponent = -(root * t)
    e, phi = exp(exponent), -(expm1(exponent) * inverse_root)
    rise = (s_other + v) * phi
    q = e + rise
    inverse_q = reciprocal(q)
    log_q = log(q, (v - s) * phi)
    share = g * inverse_q
    log_scale = log_scale + exponent - log_q * (2 + gamma) - s * (t * gamma)
    return (s * rise + v * e) * inverse_q, share * (e * inverse_q), a0, d + share * phi, log_scale


@helper
def _out_unaided(finished: FinishedRuns, state: State, p: float, rates: Roots, t: float) -> Lanes:
    """E[w^B; burning now, out within t], without suppression. z is the same for a single firelet."""
    root, inverse_root, _, s_other = rates
    e, phi = constant(0.0), inverse_root
    if t < math.inf:
        e, phi = exp(root * -t), -(expm1(root * -t) * inverse_root)
    inverse_q = reciprocal(e + (s_other + 1.0) * phi)
    return alive(finished, state, p, phi * inverse_q, (e + s_other * phi) * inverse_q)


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

    This is `advance` in several passes. One long chain per node leaves the processor waiting; short ones overlap.
    """
    v, g, a0, d, log_scale = state
    root, inverse_root, s, s_other = rates
    for i in range(ORDER):
        exponent = root * -(left + width * NODES[i])
        phi = -(expm1(exponent) * inverse_root)
        put(work, i, exp(exponent) + (s_other + v) * phi)
        put(work, ORDER + i, phi)
    for i in range(ORDER):
        q, phi = get(work, i), get(work, ORDER + i)
        put(work, i, log_scale - (root + s * gamma) * (left + width * NODES[i]) - log(q, (v - s) * phi) * (2 + gamma))
        put(work, ORDER + i, d + g * phi * reciprocal(q))
    at_one(finished, a0, gamma + 2, work, ORDER)
    for i in range(ORDER):
        put(work, i, get(work, i) * ((1 + gamma) * width))


@helper
def _integrate(
    finished: FinishedRuns,
    state: State,
    rates: Roots,
    gamma: float,
    span: tuple[float, float],
    widths: Floats,
    reports: tuple[Floats, int, int],
    gone: Lanes,
    tolerances: tuple[float, float],
    out: Floats,
    work: Floats,
) -> tuple[Lanes, int, float]:
    """Add the flow into j = 0 over `span` to `gone`, and write it to `out` at the report times passed on the way."""
    elapsed, report, last_report = reports
    left, end, width = span[0], span[1], min(widths[0], span[1] - span[0])
    weights, error, splits = work[2 * ORDER * SLOT :], 0.0, 0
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
        estimate, allowed = _panel_error(work, partial), tolerances[0] + tolerances[1] * largest(peak) / ORDER
        if estimate > allowed and step > 1e-9 * right and splits < _MOST_SPLITS:
            width, splits = 0.6 * step, splits + 1
            continue
        if left == span[0]:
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
        left, width = right, step * (2.0 if estimate < 0.1 * allowed else 1.0)
    return gone, report, error


@helper
def _block(
    finished: FinishedRuns,
    schedule: tuple[Floats, Floats, Floats],
    panels: Floats,
    widths: Floats,
    stages: Ints,
    elapsed: Floats,
    u: Lanes,
    z: Lanes,
    tolerances: tuple[float, float],
    out: Floats,
    work: Floats,
) -> float:
    durations, betas, gammas = schedule
    state, gone = begin(finished), constant(finished.start[0])
    p, error = gammas[0] + 2, 0.0
    run = panel = first = ZERO
    for stage in range(stages[-1] + 1):
        gamma, rates = gammas[stage], roots(betas[stage], u)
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
            p, run = gamma + 2, run + 1
        if gamma > 0:
            # By then g, and with it the flow, has fallen by exp(−120) in every lane.
            until = min(-120 / largest(-real(rates[0])), elapsed[-1] if final else math.inf)
            while panel < len(panels) and panels[panel] == stage:
                if panels[panel + 1] < until:
                    span = (panels[panel + 1], min(panels[panel + 2], until))
                    gone, report, more = _integrate(
                        finished,
                        state,
                        rates,
                        gamma,
                        span,
                        widths[panel // 3 :],
                        (elapsed, report, last),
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
    schedule: tuple[Floats, Floats, Floats],
    panels: Floats,
    stages: Ints,
    elapsed: Floats,
    us: Complexes,
    zs: Complexes,
    noise: float,
) -> tuple[Complexes, float]:
    """E[z^j w^B] as [time, point] at w = 1 − u, and the error of the quadrature. If `zs` is empty, z is 1."""
    points, marks = to_slots(us), to_slots(zs)
    blocks = len(points) // SLOT
    out = np.empty((blocks, len(stages) * SLOT))
    finished = make_finished_runs(start, len(schedule[0]))
    work = np.empty(2 * ORDER * SLOT + ORDER)
    tolerances = (1e-13 / (1 + len(panels) / 60), noise)
    widths, error = np.full(len(panels) // 3, math.inf), 0.0
    for block in range(blocks):
        u, z = get(points, block), get(marks, block) if len(marks) else constant(1.0)
        error = max(
            error, _block(finished, schedule, panels, widths, stages, elapsed, u, z, tolerances, out[block], work)
        )
    return from_slots(out, len(us)), error
