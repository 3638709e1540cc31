"""Anchor and flank: where the crews of one member's mean fire are through time, as stages of the Markov model.

Crews anchor at the rear and work along both flanks toward the head, with half of the production q on each. Where they
are, the perimeter moves outward and forward, and they gain on it at √((q/2)² − outward²) − forward, or not at all.

In the kernels, u is the perimeter over the first one, and z is the share of it that is uncontrolled. z stays at 0 once
it is there, so that runs which are unluckier than the mean are still fought. The fire is held once a count K reaches
the starting number of firelets (see `markov.population`), and k1, k2 and k3 are K's factorial cumulants.

A member has two courses: it creeps until it is held, or it takes off first (see `tendency`). The first course tells the
exposure that the resources leave, and so the chance of the second. A member's place within that chance is fixed, so its
hour of takeoff moves smoothly with the resources, as a search needs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import FALSE, TRUE, formula, helper, kernel
from firelet.containment.ellipse import FLANK_POINTS

# The columns of a stage. GROWTH is that of u, LINE is in first perimeters, and AREA is the mean fire's over its first.
END, GROWTH, LINE, KAPPA, AREA, K1, K2, K3, STALLED, REPORT, EXPOSURE = range(11)
COLUMNS = 11
NO_USUAL, USUAL_AT_LEAST, USUAL_AND_STATED = 0, 1, 2
MOST_STAGES = 4_000  # beside one for each piece
_GROWTH_STEP = 0.1  # in ln u
_LINE_STEP = 0.08  # of the share that is uncontrolled at first
_SLOWING_STEP = 0.3  # in the logarithm of the head's rate of spread, while that matters to crews
_COARSER = 1.6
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
def _share_of_rate(intensity: float, full: float, none: float) -> float:
    return 1.0 if intensity <= full else max((none - intensity) / (none - full), 0.0)


@formula
def _place(table: Floats, z: float) -> tuple[float, float, float]:
    position = math.sqrt(max(z, 0.0)) * (FLANK_POINTS - 1)
    i = min(int(position), FLANK_POINTS - 2)
    t = position - i
    return (
        table[i, 0] + t * (table[i + 1, 0] - table[i, 0]),
        table[i, 1] + t * (table[i + 1, 1] - table[i, 1]),
        table[i, 2] + t * (table[i + 1, 2] - table[i, 2]),
    )


@formula
def _production(pieces: Pieces, piece: int, flying: float, factor: float, usual: float, intensity: float) -> float:
    """Return the line that is built in an hour, where the fire has this intensity."""
    stated = 0.0
    for c in range(pieces.line.shape[1]):
        rate = pieces.line[piece, c] * (flying if pieces.classes[c, 2] else 1.0)
        stated += rate * _share_of_rate(intensity, pieces.classes[c, 0], pieces.classes[c, 1])
    stated *= factor
    in_full = pieces.typical * factor
    if pieces.usual[piece] == USUAL_AND_STATED:
        stated += usual
        in_full = usual
    if stated > in_full > 0 and pieces.power < 1:
        stated = in_full * math.pow(stated / in_full, pieces.power)
    return max(stated, usual) if pieces.usual[piece] == USUAL_AT_LEAST else stated


@formula
def _gain(production: float, outward: float, forward: float) -> float:
    """Return the gain on both flanks together. It is below 0 where crews cannot gain, by how far they fall short."""
    spare = production * production - 4 * outward * outward
    return (math.sqrt(spare) if spare > 0 else production - 2 * outward) - 2 * forward


@formula
def _gain_at(
    pieces: Pieces,
    piece: int,
    flying: float,
    factor: float,
    usual: float,
    heat: float,
    first_spread: float,
    kept: float,
    outward: float,
    forward: float,
) -> float:
    """Return the gain at one place on the flank.

    What holds up a head does not cool all of it, so its intensity falls only as the fourth root of its rate of spread.
    """
    spread = first_spread * kept
    dropping = flying * max(1 - spread / pieces.drop_limit, 0.0)
    production = _production(
        pieces, piece, dropping, factor, usual, first_spread * math.sqrt(math.sqrt(kept)) * heat * outward
    )
    return _gain(production, spread * outward, spread * forward)


@formula
def first_takeoff(members: Members, member: int) -> float:
    """Return the exposure at which a member's first course takes off: at once, or never."""
    return math.inf if members.high[member] > 0 else 0.0


@formula
def second_course(members: Members, member: int, exposure: float) -> tuple[float, float]:
    """Return the chance of a member's second course and the exposure at which it takes off, from that of its first."""
    low, high = members.low[member], members.high[member]
    if exposure <= low or high <= low:
        return 0.0, math.inf
    waiting = 1 / (1 + low)
    taking_off = waiting - 1 / (1 + min(exposure, high))
    return taking_off / (waiting - 1 / (1 + high)), 1 / (waiting - members.place[member] * taking_off) - 1


@helper
def trace(
    flank: Flank,
    pieces: Pieces,
    members: Members,
    member: int,
    takeoff: float,
    coarseness: float,
    stops_when_mean_is_held: bool,
    out: Floats,
) -> int:
    """Write the stages of one course into `out`, and return their number. It takes off at the exposure `takeoff`.

    They end once the fire is sure to be held, if not sooner.
    """
    weather = members.weather[member]
    active = flank.uncontrolled * flank.firelets
    head = flank.perimeter / flank.k
    own, start = members.production[member], members.start[member]
    exposure = members.exposure[member]
    is_running = takeoff <= exposure
    # Members with a reach differ so widely that fine steps would add nothing.
    coarseness *= _COARSER if members.creep[member] > 0 else 1.0
    z = flank.uncontrolled
    u = area = 1.0
    hour = odds = k1 = k2 = k3 = 0.0
    count = 0
    for piece in range(len(pieces.ends)):
        stated = members.spread[member] * pieces.stated[weather, piece]
        readiness = members.readiness[member] * pieces.takeoff[weather, piece]
        heat, flying = pieces.heat[weather, piece], pieces.flying[weather, piece]
        usual = members.usual[member]
        if hour >= (pieces.lifted_from if members.help[member] > usual else pieces.settled_from):
            usual = members.help[member]
        nominal = _production(pieces, piece, flying, own, usual, 0.0)
        rest = pieces.ends[piece] - hour
        while rest > 0:
            first_spread = pieces.run[weather, piece] if is_running else pieces.creep[weather, piece]
            reach = math.inf
            kept = 1.0  # the share of its first rate of spread that the head has kept
            if first_spread > 0:
                reach = members.creep[member] + is_running * members.reach[member] * pieces.reach[weather, piece]
                kept = math.exp(-head * max(u - start, 0.0) / reach)
            first_spread += stated
            spread = first_spread * kept
            outward, forward, kappa = _place(flank.table, z)
            gain = 0.0
            if nominal > 0:
                gain = max(_gain_at(pieces, piece, flying, own, usual, heat, first_spread, kept, outward, forward), 0.0)
            pace = max(spread / (head * _GROWTH_STEP), gain / (flank.perimeter * _LINE_STEP * flank.uncontrolled))
            if nominal > 0:
                pace = max(pace, u * spread / (reach * _SLOWING_STEP) * min(10 * spread / nominal, 1.0))
            span = rest / max(rest * pace / (u * coarseness), 1.0)
            if count >= len(out) - len(pieces.ends) - 1:
                span = rest
            takes_off = False
            if not is_running and u >= start:
                more = span * readiness * max(z - span * gain / (2 * u * flank.perimeter), z / 2)
                takes_off = exposure + more > takeoff
                span *= max(takeoff - exposure, 0.0) / more if takes_off else 1.0
            du = span * spread / head
            if u < start:  # The schedule first brings the fire to the size at which this member was seen.
                span, du = 0.0, min(2 * _GROWTH_STEP * u, start - u + 1e-12)
            elif reach < math.inf:
                du = reach / head * math.log1p(span * spread / reach)
                kept /= 1 + span * spread / reach
            rest -= span
            middle = u + du / 2
            line = span * gain / flank.perimeter
            halfway = z
            if line > 0 and z > 0:
                # The gain falls to 0 on the way to where crews stall, and a step must not carry them past that place.
                outward, forward, _ = _place(flank.table, z - line / middle)
                after = _gain_at(pieces, piece, flying, own, usual, heat, first_spread, kept, outward, forward)
                fall = max(1 - after / gain, -2.0)
                line *= 1 - fall / 2 if fall < 0 else 1 / math.sqrt(1 + fall + fall * fall)
                taken = line / middle
                halfway = z - taken / 2 if taken < z else z * z / (2 * taken)
                kappa = _place(flank.table, z - taken / 2)[2]
                z = max(z - taken, 0.0)
            exposure += span * readiness * halfway
            is_running |= takes_off
            area += 2 * kappa * middle * du * halfway
            u += du

            deaths = (2 * kappa * middle - 1) * du / (middle * middle)
            lost = deaths + line * flank.firelets / middle
            k1 += lost
            k2 += 2 * lost * (odds + deaths / 2)
            k3 += 6 * lost * (odds * (odds + deaths) + deaths * deaths / 3)
            odds += deaths

            out[count, END] = pieces.ends[piece] - rest
            out[count, GROWTH] = du
            out[count, LINE] = line
            out[count, KAPPA] = kappa
            out[count, AREA] = area
            out[count, K1] = k1
            out[count, K2] = k2
            out[count, K3] = k3
            # A run that its reach will end has left the crews behind, although they may never stand still.
            is_outrun = is_running and reach < math.inf and 0 < nominal < spread
            out[count, STALLED] = 1.0 if gain < _STALL * nominal or is_outrun else 0.0
            out[count, REPORT] = -1 if rest > 0 else pieces.reports[piece]
            out[count, EXPOSURE] = exposure
            count += 1
            if z <= 0 and (stops_when_mean_is_held or (k1 > active and (k1 - active) ** 2 > 20 * (k1 + k2))):
                return count
        hour = pieces.ends[piece]
    return count


@kernel
def courses_of(flank: Flank, pieces: Pieces, members: Members, member: int) -> tuple[Floats, Floats, float]:
    """Return the stages of a member's two courses, and the chance of the second. It has no stages if that is 0."""
    first = np.empty((len(pieces.ends) + MOST_STAGES, COLUMNS))
    second = np.empty_like(first)
    count = trace(flank, pieces, members, member, first_takeoff(members, member), 1.0, FALSE, first)
    chance, takeoff = second_course(members, member, first[count - 1, EXPOSURE])
    more = trace(flank, pieces, members, member, takeoff, 1.0, FALSE, second) if chance > 0 else 0
    return first[:count], second[:more], chance


@kernel
def exposures(flank: Flank, pieces: Pieces, members: Members) -> Floats:
    """Return each member's exposure by the end of the pieces, if it has not taken off."""
    stages = np.empty((len(pieces.ends) + MOST_STAGES, COLUMNS))
    out = np.empty(len(members.weights))
    for member in range(len(out)):
        out[member] = stages[trace(flank, pieces, members, member, math.inf, 1.0, TRUE, stages) - 1, EXPOSURE]
    return out
