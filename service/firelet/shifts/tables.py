"""What becomes of each fire with any team, read from a table that was solved once.

A fire is solved with each kind of crew alone, at several hours of arrival. For each kind that may be first, a *ladder*
then tells the factor by which more production changes each chance. Every further unit is worth some production on that
ladder, by its kind, by how long after the first crew it comes, and by how many of its kind there are.
"""

import math
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import formula

HORIZON = 72.0  # hours from a report, for which a fire is followed
# Hours after the first crew starts, at which a table has the chance that the fire is not yet held.
BURNING_AFTER = np.array([0.0, 0.3, 0.7, 1.5, 3, 5, 8, 13, 22, 40, 72])
MOST_IN_TEAM = 12
SPANS = 10  # of hours in which a unit may fly. The last lasts for good.
WALKS, FLIES_BY_DAY, FLIES_BY_NIGHT = -1, 0, 1
_BY_THRESHOLD = ("losses", "alone", "ladder")


class Tables(NamedTuple):
    """Each array has an entry for each fire. The kinds on the ground come first, and hours count from the report.

    The columns are the chances of the thresholds, and then those of burning at each of `BURNING_AFTER`.
    """

    losses: Floats  # [threshold]
    hours: Floats  # [kind on the ground, node]. The last is the horizon, and the first is past that if it cannot work.
    alone: Floats  # [kind on the ground, node, column]
    rungs: Floats  # [first kind, rung]: the logarithm of a production, from its own up
    ladder_hours: Floats  # [first kind, node]
    ladder: Floats  # [first kind, node, rung, column], as logarithms
    lags: Floats  # [first kind, kind, node]: hours after the first crew
    extras: Floats  # [first kind, kind, node]: the production that such a unit adds
    crowding: Floats  # [first kind, kind]: n such units each add that times n to this power
    typical: Floats  # the production above which more counts to a power; 0 if it never does
    flying: Floats  # [by day or by night, span, start or end]

    def widened(self, sizes: int) -> "Tables":
        """Return one fire's table with so many thresholds, of which the new ones have no loss."""
        places = [len(self.losses)] * (sizes - len(self.losses))
        return self._replace(**{name: np.insert(getattr(self, name), places, 0.0, -1) for name in _BY_THRESHOLD})


class Team(NamedTuple):
    """The units that have been sent to each fire, as [fire, member]. The row's `size` has how many there are."""

    kind: Ints
    start: Floats  # hours from the report
    hours_left: Floats  # of an aircraft's flying on that day; infinite if it has them all
    size: Ints


@formula
def _locate(nodes: Floats, value: float) -> tuple[int, float]:
    """Return the interval of rising nodes that has a value, and the share of it that is below. It is not clamped."""
    index = 0
    while index < len(nodes) - 2 and value > nodes[index + 1]:
        index += 1
    return index, (value - nodes[index]) / (nodes[index + 1] - nodes[index] + 1e-12)


@formula
def _within(nodes: Floats, value: float) -> tuple[int, float]:
    index, share = _locate(nodes, value)
    return index, min(max(share, 0.0), 1.0)


@formula
def _between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)


@formula
def _extra(tables: Tables, fire: int, first: int, kind: int, lag: float) -> float:
    node, share = _within(tables.lags[fire, first, kind], lag)
    return _between(tables.extras[fire, first, kind, node], tables.extras[fire, first, kind, node + 1], share)


@formula
def _added(tables: Tables, fire: int, team: Team, row: int, size: int, first: int) -> float:
    """Return the production that all the members add to the first."""
    total, leader = 0.0, team.kind[row, first]
    for member in range(size):
        if member == first:
            continue
        kind, lag, alike = team.kind[row, member], team.start[row, member] - team.start[row, first], 0
        own = _extra(tables, fire, leader, kind, lag)
        if team.hours_left[row, member] < math.inf:
            own -= _extra(tables, fire, leader, kind, lag + team.hours_left[row, member])
        for other in range(size):
            alike += other != first and team.kind[row, other] == kind
        total += own * alike ** tables.crowding[fire, leader, kind] if alike > 1 else own
    return total


@formula
def _on_ladder(ladder: Floats, hour: tuple[int, float], rung: tuple[int, float], column: int) -> float:
    early = _between(ladder[hour[0], rung[0], column], ladder[hour[0], rung[0] + 1, column], rung[1])
    late = _between(ladder[hour[0] + 1, rung[0], column], ladder[hour[0] + 1, rung[0] + 1, column], rung[1])
    return _between(early, late, hour[1])


@formula
def first_flight(tables: Tables, fire: int, flies: int, hour: float) -> float:
    """Return the first hour from this one at which the light and the wind let a unit come."""
    if flies != WALKS:
        for span in range(SPANS):
            if tables.flying[fire, flies, span, 1] > hour:
                return float(max(tables.flying[fire, flies, span, 0], hour))
    return hour


@formula
def loss_alone(tables: Tables, fire: int, kind: int, start: float) -> float:
    """Return the expected loss with one crew that starts at this hour."""
    node, share = _within(tables.hours[fire, kind], start)
    total = 0.0
    for column in range(tables.losses.shape[1]):
        chance = _between(tables.alone[fire, kind, node, column], tables.alone[fire, kind, node + 1, column], share)
        total += tables.losses[fire, column] * chance
    return total


@formula
def at_stake(tables: Tables, fire: int) -> float:
    """Return the loss if a fire reaches every threshold."""
    total = 0.0
    for column in range(tables.losses.shape[1]):
        total += tables.losses[fire, column]
    return total


@formula
def first_crew(tables: Tables, team: Team, row: int, size: int) -> int:
    """Return the member of a team that is first on the ground. Its first member is always a crew."""
    first = 0
    for member in range(1, size):
        if team.kind[row, member] < tables.hours.shape[1] and team.start[row, member] < team.start[row, first]:
            first = member
    return first


@formula
def outcome(tables: Tables, fire: int, team: Team, row: int, size: int, returns: float, out: Floats) -> float:
    """Write the first columns for the first members of a team into `out`, and return the expected loss.

    Production above the typical counts to the power `returns`, over the power that the tables were solved with.
    """
    first = first_crew(tables, team, row, size)
    kind, start = team.kind[row, first], team.start[row, first]
    rungs, typical = tables.rungs[fire, kind], tables.typical[fire]
    production = math.exp(rungs[0]) + _added(tables, fire, team, row, size, first) if size > 1 or returns != 1 else 0.0
    if returns != 1 and production > typical > 0:
        production = typical * (production / typical) ** returns
    node, share = _within(tables.hours[fire, kind], start)
    for column in range(len(out)):
        out[column] = _between(
            tables.alone[fire, kind, node, column], tables.alone[fire, kind, node + 1, column], share
        )
    if production:
        hour, ladder = _within(tables.ladder_hours[fire, kind], start), tables.ladder[fire, kind]
        before, after = (0, 0.0), _locate(rungs, min(math.log(production), rungs[-1]))
        for column in range(len(out)):
            factor = math.exp(_on_ladder(ladder, hour, after, column) - _on_ladder(ladder, hour, before, column))
            out[column] = min(out[column] * factor, 1.0)
    total = 0.0
    for column in range(tables.losses.shape[1]):
        total += tables.losses[fire, column] * out[column]
    return total


@formula
def still_burning(burning: Floats, hours: float) -> float:
    """Return the chance that a fire burns so many hours after its first crew starts, from its columns of that."""
    node, share = _within(BURNING_AFTER, hours)
    return _between(burning[node], burning[node + 1], share)


@formula
def hours_to_hold(burning: Floats, draw: float) -> float:
    """Return the hours from the first crew's start until a fire is held, for a draw from 0 to 1."""
    if burning[0] <= draw:
        return 0.0
    for node in range(1, len(BURNING_AFTER)):
        if burning[node] <= draw:
            share = (burning[node - 1] - draw) / (burning[node - 1] - burning[node])
            return _between(BURNING_AFTER[node - 1], BURNING_AFTER[node], share)
    return HORIZON
