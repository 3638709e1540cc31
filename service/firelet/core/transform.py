"""The transform engine: G(w) = E[w^B] at any time, in the notation of `series`.

G is the closed form for the fires that still burn, plus the flow into j = 0, ∫(1+γ)·E[w^B; j = 1]dt. That integrand
is bounded by a probability density, so it never overflows and vanishes wherever extinction is out of reach. Without
suppression the firelets are independent, and the integral has a closed form too. Within a stage,

    D = √((β−1)² + 4βu)    s = (D+1−β)/2    s' = (D+β−1)/2    e = exp(−Dt)    φ = (1−e)/D    q = e + (s'+v)φ
"""

import math
from typing import TypeAlias

import numpy as np

from firelet.core.compiler import helper, kernel
from firelet.core.emit import WIDTH
from firelet.core.lanes import SLOT, Lanes, exp, expm1, get, largest, log, put, real, reciprocal, size, sqrt
from firelet.core.model import Floats, Ints
from firelet.core.panels import NODES, ORDER, TO_SERIES, partial_weights, whole_panel_error
from firelet.core.series import Past, State, alive, begin, coefficient, constant, finish_run, make_past

Roots: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]  # D, 1/D, s, s'

_DEEPEST = 40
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
def _out_unaided(past: Past, state: State, p: float, rates: Roots, t: float) -> Lanes:
    """E[w^B; burning now, out within t], without suppression. z is the same for a single firelet."""
    root, inverse_root, _, s_other = rates
    e, phi = constant(0.0), inverse_root
    if t < math.inf:
        e, phi = exp(root * -t), -(expm1(root * -t) * inverse_root)
    inverse_q = reciprocal(e + (s_other + 1.0) * phi)
    return alive(past, state, p, phi * inverse_q, (e + s_other * phi) * inverse_q)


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
def _integrate(
    past: Past,
    state: State,
    rates: Roots,
    gamma: float,
    span: tuple[float, float],
    reports: tuple[Floats, int, int],
    gone: Lanes,
    tolerances: tuple[float, float],
    out: Floats,
    work: Floats,
) -> tuple[Lanes, int, float]:
    """Add the flow into j = 0 over `span` to `gone`, and write it to `out` at the report times passed on the way."""
    elapsed, report, last_report = reports
    low, width, error = span[0], span[1] - span[0], 0.0
    weights = work[2 * ORDER * SLOT :]
    position = depth = splits = 0  # The panel is piece number `position` of 2^depth.
    while depth > 0 or position == 0:
        step = width / (1 << depth)
        left = low + position * step
        while report < last_report and elapsed[report] <= left:
            put(out, report, gone)
            report += 1
        peak = size(constant(0.0))
        for i in range(ORDER):
            later = advance(state, rates, gamma, left + step * NODES[i])
            flow = coefficient(past, later, gamma + 2, constant(0.0), 0.0) * ((1 + gamma) * step)
            put(work, i, flow)
            peak = peak + size(flow)
        inner = left + step * (1 - 1e-15)
        partial = report < last_report and elapsed[report] < inner
        estimate = _panel_error(work, partial)
        if estimate > tolerances[0] + tolerances[1] * largest(peak) / ORDER and depth < _DEEPEST and splits < _MOST_SPLITS:
            position, depth, splits = 2 * position, depth + 1, splits + 1
            continue
        error += estimate
        if partial:
            for k in range(ORDER):
                put(work, ORDER + k, _term(work, k))
            while report < last_report and elapsed[report] < inner:
                partial_weights((elapsed[report] - left) / step, weights)
                so_far = gone
                for k in range(ORDER):
                    so_far = so_far + get(work, ORDER + k) * weights[k]
                put(out, report, so_far)
                report += 1
        gone = gone + _term(work, depth - depth)
        position += 1
        while depth > 0 and position % 2 == 0:
            position, depth = position // 2, depth - 1
    return gone, report, error


@helper
def _block(
    past: Past,
    schedule: tuple[Floats, Floats, Floats],
    panels: Floats,
    stages: Ints,
    elapsed: Floats,
    u: Lanes,
    z: Lanes,
    tolerances: tuple[float, float],
    out: Floats,
    work: Floats,
) -> float:
    durations, betas, gammas = schedule
    state, gone = begin(past), constant(past.start[0])
    p, error = gammas[0] + 2, 0.0
    run = panel = first = len(stages) * 0
    for stage in range(stages[-1] + 1):
        gamma, rates = gammas[stage], roots(betas[stage], u)
        last = report = first
        while last < len(stages) and stages[last] == stage:
            last += 1
        final = stage == stages[-1]
        if gamma == 0:
            for report in range(first, last):
                put(out, report, gone + _out_unaided(past, state, p, rates, elapsed[report]))
            if not final:
                gone = gone + _out_unaided(past, state, p, rates, durations[stage])
            elif elapsed[first] == math.inf:
                break
        if gamma + 2 != p:
            state = finish_run(past, state, p, run)
            p, run = gamma + 2, run + 1
        if gamma > 0:
            # By then g, and with it the flow, has fallen by exp(−120) in every lane.
            until = min(-120 / largest(-real(rates[0])), elapsed[-1] if final else math.inf)
            while panel < len(panels) and panels[panel] == stage:
                if panels[panel + 1] < until:
                    span = (panels[panel + 1], min(panels[panel + 2], until))
                    gone, report, more = _integrate(
                        past, state, rates, gamma, span, (elapsed, report, last), gone, tolerances, out, work
                    )
                    error += more
                panel += 3
            for rest in range(report, last):
                put(out, rest, gone)
        for report in range(first, last):
            if elapsed[report] < math.inf:
                later = advance(state, rates, gamma, elapsed[report])
                put(out, report, get(out, report) + alive(past, later, p, z, 1.0 - z))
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
    points: Floats,
    marks: Floats,
    noise: float,
) -> tuple[Floats, float]:
    """E[z^j w^B] as slots [block, time], and the error of the quadrature. `points` holds u and `marks` z, as slots."""
    blocks = len(points) // SLOT
    out = np.empty((blocks, len(stages) * 2 * WIDTH))
    past = make_past(start, len(schedule[0]))
    work = np.empty(2 * ORDER * SLOT + ORDER)
    tolerances = (2e-14 / math.sqrt(1 + len(panels) / 30), noise)
    error = 0.0
    for block in range(blocks):
        u, z = get(points, block), get(marks, block)
        error = max(error, _block(past, schedule, panels, stages, elapsed, u, z, tolerances, out[block], work))
    return out, error
