"""Anchor and flank: where the crews of one member's mean fire are through time, as stages of the Markov model.

Crews anchor at the rear and work along both flanks toward the head, with half of the production q on each. Where they
are, the perimeter moves outward and forward, and they gain on it at √((q/2)² − outward²) − forward, or not at all.

In the kernels, u is the perimeter over the first one, and z is the share of it that is uncontrolled. z stays at 0 once
it is there, so that runs which are unluckier than the mean are still fought. The fire is held once a count K reaches
the starting number of firelets (see `markov.population`), and k1, k2 and k3 are K's factorial cumulants.

A member has two courses: it creeps until it is held, or it takes off first (see `tendency`). The first course tells the
exposure that the resources leave, and so the chance of the second. A member's place within that chance is fixed, so its
hour of takeoff moves smoothly with the resources, as a search needs.

Eight members go through the pieces together, one in each lane of a vector. One that has reached the end of a piece, or
is held, takes empty stages until the others have.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import FALSE, TRUE, formula, helper, kernel
from firelet.containment.ellipse import FLANK_POINTS
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.simd.vectors import (
    Lanes,
    exp,
    floor,
    gather,
    largest,
    ln,
    load,
    log1p,
    maximum,
    minimum,
    spread,
    sqrt,
    store,
    where,
)

# The columns of a stage. GROWTH is that of u, LINE is in first perimeters, and AREA is the mean fire's over its first.
END, GROWTH, LINE, KAPPA, AREA, K1, K2, K3, STALLED, REPORT, EXPOSURE = range(11)
COLUMNS = 11
NO_USUAL, USUAL_AT_LEAST, USUAL_AND_STATED = 0, 1, 2
MOST_STAGES = 4_000  # beside one for each piece
_GROWTH_STEP = 0.1  # in ln u
_LINE_STEP = 0.08  # of the share that is uncontrolled at first
_SLOWING_STEP = 0.3  # in the logarithm of the head's rate of spread, while that matters to crews
_COARSER = 1.6
_LANES = np.arange(float(WIDTH))
_STALL = 0.1  # Crews that gain at under this share of their rate have stalled.


class Flank(NamedTuple):
    table: Floats  # of `flank_table`
    perimeter: float  # metres
    k: float
    uncontrolled: float  # the share of the perimeter, at first
    firelets: float  # in the whole perimeter


class Pieces(NamedTuple):
    """Spans of constant weather and resources. Rates are in metres an hour, for a member whose factors are all 1."""

    ends: Floats  # hours
    stated: Floats  # the user's own rate of spread, as [weather, piece], as are the next six
    creep: Floats  # the paces of `tendency`, which are 0 wherever the user's own rate applies
    run: Floats
    takeoff: Floats  # the hourly rate
    reach: Floats  # the median, in metres
    heat: Floats  # kW/m at the head, for each metre an hour
    flying: Floats  # the share of an aircraft's production that the wind leaves
    line: Floats  # as [piece, class of resource]
    classes: Floats  # for each: the two intensities of its limit, and 1 if it is an aircraft
    usual: Ints  # whether and how the usual response is at work in each piece
    reports: Ints  # the report that falls at each one's end, or −1
    lifted_from: float  # the hour from which a member's `help` takes the place of a slighter usual response,
    settled_from: float  # and of a heavier one
    typical: float  # the usual response's production for a fire with this report
    power: float  # to which production above that counts
    drop_limit: float  # the head's rate of spread at which drops no longer make line


class Members(NamedTuple):
    weights: Floats
    weather: Ints
    spread: Floats  # the factors on `Pieces.stated`,
    reach: Floats  # on `Pieces.reach`,
    readiness: Floats  # on `Pieces.takeoff`
    production: Floats  # and on `Pieces.line`
    usual: Floats  # the production of the usual response, in metres an hour
    help: Floats  # the same, as it settles once it has taken over from listed resources
    start: Floats  # u at the report, which is above 1 only for a fire whose size is not known
    creep: Floats  # its reach before it takes off, in metres
    exposure: Floats  # at the report
    low: Floats  # It is among the fires that take off between these two exposures. Both are 0 if it is running already.
    high: Floats
    place: Floats  # from 0 to 1, among those of them that take off before they are held

    @classmethod
    def running(cls, weights: Floats, weather: Ints) -> "Members":
        """Return members that are running already, and whose factors are all 1."""
        one, zero = np.ones(len(weights)), np.zeros(len(weights))
        return cls(weights, weather, one, one, one, one, zero, zero, one, zero, zero, zero, zero, zero)

    def only(self, chosen: Any) -> "Members":
        """Return some of the members, by their indices or by a mask."""
        return Members._make(column[chosen] for column in self)


@formula
def cell(stages: Floats, stage: int, column: int) -> Lanes:
    """Return one column of one stage, from an array that is [stage, column, lane]."""
    return load(stages, (stage * COLUMNS + column) * WIDTH)


@formula
def _write(stages: Floats, stage: int, column: int, value: Lanes) -> None:
    store(stages, (stage * COLUMNS + column) * WIDTH, value)


@formula
def in_lanes(first: int, count: int) -> Lanes:
    """Return the indices from `first` on, among so many. The last of them fills any lanes that are left."""
    return minimum(load(_LANES, 0) + first, count - 1)


@formula
def _place(table: Floats, z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    position = minimum(sqrt(where(z > 0, z, 0.0)), 1.0) * (FLANK_POINTS - 1)
    row = minimum(floor(position), FLANK_POINTS - 2)
    t, i = position - row, 3 * row
    outward, forward, kappa = gather(table, i), gather(table, i + 1), gather(table, i + 2)
    return (
        outward + t * (gather(table, i + 3) - outward),
        forward + t * (gather(table, i + 4) - forward),
        kappa + t * (gather(table, i + 5) - kappa),
    )


@helper
def _production(pieces: Pieces, piece: int, flying: Lanes, factor: Lanes, usual: Lanes, intensity: Lanes) -> Lanes:
    """Return the line that is built in an hour, where the fire has this intensity."""
    stated = spread(0.0)
    for c in range(pieces.line.shape[1]):
        if pieces.line[piece, c] > 0:
            full, none = pieces.classes[c, 0], pieces.classes[c, 1]
            share = where(intensity > full, maximum((none - intensity) / (none - full), 0.0), 1.0)
            stated = stated + pieces.line[piece, c] * (share * flying if pieces.classes[c, 2] else share)
    stated = stated * factor
    in_full = pieces.typical * factor
    if pieces.usual[piece] == USUAL_AND_STATED:
        stated = stated + usual
        in_full = usual
    is_over = (stated > in_full) * (in_full > 0)
    if pieces.power < 1 and largest(is_over):
        stated = where(is_over, in_full * exp(pieces.power * ln(stated / in_full)), stated)
    return maximum(stated, usual) if pieces.usual[piece] == USUAL_AT_LEAST else stated


@formula
def _gain(
    pieces: Pieces, piece: int, flying: Lanes, factor: Lanes, usual: Lanes, heat: Lanes, first_spread: Lanes,
    kept: Lanes, outward: Lanes, forward: Lanes,
) -> Lanes:  # fmt: skip
    """Return the gain on both flanks together. It is below 0 where crews cannot gain, by how far they fall short.

    What holds up a head does not cool all of it, so its intensity falls only as the fourth root of its rate of spread.
    """
    rate = first_spread * kept
    dropping = flying * maximum(1 - rate * (1 / pieces.drop_limit), 0.0)
    production = _production(pieces, piece, dropping, factor, usual, first_spread * sqrt(sqrt(kept)) * heat * outward)
    across = 2 * rate * outward
    spare = production * production - across * across
    return where(spare > 0, sqrt(spare), production - across) - 2 * rate * forward


@formula
def first_takeoff(members: Members, member: Lanes) -> Lanes:
    """Return the exposure at which a member's first course takes off: at once, or never."""
    return where(gather(members.high, member), math.inf, 0.0)


@formula
def second_course(members: Members, member: Lanes, exposure: Lanes) -> tuple[Lanes, Lanes]:
    """Return the chance of a member's second course and the exposure at which it takes off, from that of its first."""
    low, high = gather(members.low, member), gather(members.high, member)
    has_one = (exposure > low) * (high > low)
    waiting = 1 / (1 + low)
    taking_off = waiting - 1 / (1 + minimum(exposure, high))
    takeoff = 1 / (waiting - gather(members.place, member) * taking_off) - 1
    return where(has_one, taking_off / (waiting - 1 / (1 + high)), 0.0), where(has_one, takeoff, math.inf)


@helper
def trace(
    flank: Flank,
    pieces: Pieces,
    members: Members,
    member: Lanes,
    takeoff: Lanes,
    coarseness: float,
    stops_when_mean_is_held: bool,
    out: Floats,
) -> int:
    """Write the stages of one course of each lane's member into `out`, and return their number.

    Each takes off at the exposure `takeoff`. They end once every fire is sure to be held, if not sooner.
    """
    row = gather(members.weather, member) * len(pieces.ends)
    active = flank.uncontrolled * flank.firelets
    head = flank.perimeter / flank.k
    own, start, creep = gather(members.production, member), gather(members.start, member), gather(members.creep, member)
    first_usual, helped = gather(members.usual, member), gather(members.help, member)
    helped_from = where(helped > first_usual, pieces.lifted_from, pieces.settled_from)
    exposure = gather(members.exposure, member)
    is_running = 1 - (takeoff > exposure)
    # Members with a reach differ so widely that fine steps would add nothing.
    coarse = where(creep, coarseness * _COARSER, coarseness)
    z = spread(flank.uncontrolled)
    u = area = is_burning = spread(1.0)
    odds = k1 = k2 = k3 = zero = spread(0.0)
    hour = 0.0
    count = 0
    for piece in range(len(pieces.ends)):
        at = row + piece
        stated = gather(members.spread, member) * gather(pieces.stated, at)
        readiness = gather(members.readiness, member) * gather(pieces.takeoff, at)
        run_reach = gather(members.reach, member) * gather(pieces.reach, at)
        run_pace, creep_pace = gather(pieces.run, at), gather(pieces.creep, at)
        heat, flying = gather(pieces.heat, at), gather(pieces.flying, at)
        usual = where(helped_from > hour, first_usual, helped)
        nominal = _production(pieces, piece, flying, own, usual, zero)
        is_fought = nominal > 0
        rest = is_burning * (pieces.ends[piece] - hour)
        while largest(rest) > 0:
            is_live = rest > 0
            first_spread = where(is_running, run_pace, creep_pace)
            has_reach = first_spread > 0
            reach = where(has_reach, creep + is_running * run_reach, math.inf)
            kept = exp(-head * maximum(u - start, 0.0) / reach)  # the share of its first rate that the head has kept
            first_spread = first_spread + stated
            rate = first_spread * kept
            outward, forward, kappa = _place(flank.table, z)
            gain = _gain(pieces, piece, flying, own, usual, heat, first_spread, kept, outward, forward)
            gain = where(is_fought, maximum(gain, 0.0), 0.0)
            pace = maximum(
                rate * (1 / (head * _GROWTH_STEP)), gain * (1 / (flank.perimeter * _LINE_STEP * flank.uncontrolled))
            )
            slowing = u * rate / (reach * _SLOWING_STEP) * minimum(10 * rate / nominal, 1.0)
            pace = where(is_fought, maximum(pace, slowing), pace)
            span = rest if count >= len(out) - len(pieces.ends) - 1 else minimum(rest, u * coarse / (pace + 1e-300))
            is_growing_in = is_live * (u < start)  # The schedule first brings the fire to the size that was seen.
            more = span * readiness * maximum(z - span * gain / (2 * u * flank.perimeter), z * 0.5)
            takes_off = is_live * (1 - is_running) * (1 - is_growing_in) * (exposure + more > takeoff)
            span = where(takes_off, span * maximum(takeoff - exposure, 0.0) / more, span * (1 - is_growing_in))
            run = span * rate
            slowed = run / reach
            du = where(has_reach, reach * log1p(slowed), run) * (1 / head)
            du = where(is_growing_in, minimum(2 * _GROWTH_STEP * u, start - u + 1e-12), du)
            rest = rest - span
            middle = u + du * 0.5
            inverse = 1 / middle
            line = span * gain * (1 / flank.perimeter)
            halfway = z
            is_gaining = (line > 0) * (z > 0)
            if largest(is_gaining):
                # The gain falls to 0 on the way to where crews stall, and a step must not carry them past that place.
                outward, forward, _ = _place(flank.table, z - line * inverse)
                kept = kept / (1 + slowed)
                after = _gain(pieces, piece, flying, own, usual, heat, first_spread, kept, outward, forward)
                fall = where(is_gaining, maximum(1 - after / gain, -2.0), 0.0)
                line = line * where(fall < 0, 1 - fall * 0.5, 1 / sqrt(1 + fall + fall * fall))
                taken = is_gaining * line * inverse
                halfway = where(taken > z, z * z / (2 * taken), z - taken * 0.5)
                kappa = _place(flank.table, z - taken * 0.5)[2]
                z = maximum(z - taken, 0.0)
            exposure = exposure + span * readiness * halfway
            is_running = maximum(is_running, takes_off)
            area = area + 2 * kappa * middle * du * halfway
            u = u + du

            deaths = (2 * kappa * middle - 1) * du * inverse * inverse
            lost = deaths + line * flank.firelets * inverse
            k1 = k1 + lost
            k2 = k2 + 2 * lost * (odds + deaths * 0.5)
            k3 = k3 + lost * (6 * odds * (odds + deaths) + 2 * deaths * deaths)
            odds = odds + deaths

            _write(out, count, END, pieces.ends[piece] - rest)
            _write(out, count, GROWTH, du)
            _write(out, count, LINE, line)
            _write(out, count, KAPPA, kappa)
            _write(out, count, AREA, area)
            _write(out, count, K1, k1)
            _write(out, count, K2, k2)
            _write(out, count, K3, k3)
            # A run that its reach will end has left the crews behind, although they may never stand still.
            is_outrun = is_running * has_reach * is_fought * (nominal < rate)
            _write(out, count, STALLED, is_live * maximum(gain < _STALL * nominal, is_outrun))
            _write(out, count, EXPOSURE, exposure)
            is_sure = (k1 > active) * ((k1 - active) * (k1 - active) > 20 * (k1 + k2))
            is_burning = is_burning * maximum(z > 0, zero if stops_when_mean_is_held else 1 - is_sure)
            rest = rest * is_burning
            out[count, REPORT, 0] = -1 if largest(rest) > 0 else pieces.reports[piece]
            count += 1
        if not largest(is_burning):
            break
        hour = pieces.ends[piece]
    return count


@helper
def trace_courses(
    flank: Flank, pieces: Pieces, members: Members, member: Lanes, coarseness: float, is_rough: bool, first: Floats,
    second: Floats,
) -> tuple[int, int, Lanes]:  # fmt: skip
    """Trace both courses of each member, and return their numbers of stages and the chance of the second.

    Rough ones end once the mean fire is held.
    """
    count = trace(flank, pieces, members, member, first_takeoff(members, member), coarseness, is_rough, first)
    chance, takeoff = second_course(members, member, cell(first, count - 1, EXPOSURE))
    more = trace(flank, pieces, members, member, takeoff, coarseness, is_rough, second) if largest(chance) > 0 else 0
    return count, more, chance


@kernel
def new_stages(pieces: Pieces) -> Floats:
    """Return room for the stages of one course in each lane."""
    return np.empty((len(pieces.ends) + MOST_STAGES, COLUMNS, WIDTH))


@kernel
def courses_of(flank: Flank, pieces: Pieces, members: Members, member: int) -> tuple[Floats, Floats, float]:
    """Return the stages of a member's two courses, and the chance of the second. It has no stages if that is 0."""
    first, second = new_stages(pieces), new_stages(pieces)
    count, more, chance = trace_courses(flank, pieces, members, spread(member), 1.0, FALSE, first, second)
    return first[:count, :, 0].copy(), second[:more, :, 0].copy(), largest(chance)


@kernel
def exposures(flank: Flank, pieces: Pieces, members: Members) -> Floats:
    """Return each member's exposure by the end of the pieces, if it has not taken off."""
    stages, count = new_stages(pieces), len(members.weights)
    out = np.empty(count + WIDTH)
    for first in range(0, count, WIDTH):
        last = trace(flank, pieces, members, in_lanes(first, count), spread(math.inf), 1.0, TRUE, stages) - 1
        store(out, first, cell(stages, last, EXPOSURE))
    return out[:count]
