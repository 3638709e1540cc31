"""What a placement of units among bases costs and loses, over many simulated days. `placing` searches for the best."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import pdtr

from firelet.assignment.replay import OTHER_RETURNS, stratified
from firelet.assignment.tabling import cost_of_waiting
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.common.places import Place, in_space, moved
from firelet.shifts.days import Days, Fleet, Rule, Starts, simulate
from firelet.shifts.tables import Tables

_STARTS = 3_000  # over all the days that are drawn, unless those would then be too few or too many
_DAYS = (40, 2_000)


@dataclass(frozen=True)
class Zone:
    place: Place
    radius: float  # km
    count: float
    hour: float  # of the day, in the middle of its starts
    within: float  # hours over which they are spread


class Drawn(NamedTuple):
    starts: Starts
    weights: Floats  # of each start. Those of a zone add up to its count.

    def by_day(self, values: Floats) -> Floats:
        """Return the sums of each day, whose mean is the expected sum."""
        runs = len(self.starts.firsts) - 1
        days = np.arange(runs).repeat(np.diff(self.starts.firsts))
        return np.asarray(np.bincount(days, values * self.weights * runs, runs), float)


class Based(NamedTuple):
    placement: Ints
    days: Days
    at_home: Days
    saves: float  # of the expected loss, as are the next three
    between: list[float]  # under weak and full returns
    error: float
    noise: float  # the part that fresh days do not give


def usual_days(zones: list[Zone]) -> int:
    """Return how many days are drawn, unless the request says."""
    return int(np.clip(_STARTS / (sum(zone.count for zone in zones) + 1e-9), *_DAYS))


def draw_days(zones: list[Zone], runs: int, random: np.random.Generator) -> Drawn:
    """Return days with a Poisson number of starts in each zone, spread evenly over its circle and its hours.

    A zone that would get none in any day gets one, so that it has a response time.
    """
    columns = []
    for index, zone in enumerate(zones):
        counts = pdtr(np.arange(2 * zone.count + 30), zone.count).searchsorted(stratified(random, runs, 1)[:, 0])
        counts[index % runs] += not counts.any()
        run = np.arange(runs).repeat(counts)
        far, turn, late, draw = stratified(random, len(run), 4).T
        metres, angles = 1_000 * zone.radius * np.sqrt(far), math.tau * turn
        points = moved(zone.place, metres * np.sin(angles), metres * np.cos(angles))
        offsets, ones = zone.within * (late - 0.5), np.ones(len(run))
        columns.append([run, zone.hour + offsets, *points, index * ones, offsets, draw, zone.count / len(run) * ones])
    table = np.hstack(columns)
    run, hours, north, east, zone_of, offsets, draw, weights = table[:, np.lexsort(table[1::-1])].copy()
    coming = sum(zone.count * ((zone.hour - hours) / (zone.within + 1e-9) + 0.5).clip(0, 1) for zone in zones)
    firsts, places = run.searchsorted(np.arange(runs + 1)), in_space(np.column_stack([north, east]))
    return Drawn(Starts(firsts, hours, places, zone_of.astype(np.int64), offsets, draw, np.asarray(coming)), weights)


def cheapest_fit(move_costs: Floats, capacities: Ints) -> Ints | None:
    """Return each unit's base at the least cost of moving, or None if they do not fit. A forbidden move is infinite."""
    slots = np.arange(len(capacities)).repeat(capacities.clip(0, len(move_costs)))
    try:
        units, taken = linear_sum_assignment(move_costs[:, slots])
    except ValueError:
        return None
    return np.asarray(slots[taken]) if len(units) == len(move_costs) else None


@dataclass(frozen=True, eq=False)
class Basing:
    """A placement has the index of each single unit's base, or −1 for a unit that is left out."""

    tables: Tables
    fleet: Fleet
    rule: Rule
    zones: list[Zone]
    drawn: Drawn
    bases: Floats  # as the fleet's
    homes: Ints
    move_costs: Floats  # as [unit, base]; infinite where it may not wait
    totals: dict[bytes, float] = field(default_factory=dict)  # those that are known, by their `codes`

    @lazy
    def types(self) -> Ints:
        """For each unit, the first of those that the simulator cannot tell from it."""
        return self.fleet.types()

    @lazy
    def _rule(self) -> Rule:
        counts = np.bincount(self.drawn.starts.table, self.drawn.weights, len(self.tables.losses))
        return self.rule._replace(worth=float(cost_of_waiting(self.tables) @ counts / (counts.sum() + 1e-300)))

    def codes(self, placement: Ints, more: tuple[int, int] | None = None) -> Ints:
        """Return the type and base of each unit as one number, in an order that does not depend on the units'."""
        codes = (self.types * len(self.bases) + placement)[placement >= 0]
        return np.sort(np.append(codes, self.types[more[0]] * len(self.bases) + more[1]) if more else codes)

    def _days(self, codes: Ints, drawn: Drawn, returns: float = 1.0) -> Days:
        checkpoint()
        units, bases = np.divmod(codes, len(self.bases))
        fleet = self.fleet.only(units)._replace(base=self.bases[bases])
        return simulate(self.tables, fleet, drawn.starts, self._rule._replace(returns=returns))

    def days(self, placement: Ints, drawn: Drawn | None = None, returns: float = 1.0) -> Days:
        """Return what becomes of the starts, on the days that the search sees or on others."""
        return self._days(self.codes(placement), drawn or self.drawn, returns)

    def losses(self, days: Days, drawn: Drawn | None = None) -> Floats:
        """Return each start's expected loss."""
        return np.asarray((days.escape * self.tables.losses[(drawn or self.drawn).starts.table]).sum(axis=1))

    def total(self, placement: Ints, more: tuple[int, int] | None = None) -> float:
        """Return the expected loss plus the cost of sending units, with one `more` that is like a unit, at a base."""
        codes = self.codes(placement, more)
        if codes.tobytes() not in self.totals:
            days = self._days(codes, self.drawn)
            self.totals[codes.tobytes()] = float((self.losses(days) + days.cost) @ self.drawn.weights)
        return self.totals[codes.tobytes()]

    def cost(self, placement: Ints) -> float:
        """Return the cost of the moves."""
        return float(self.move_costs[np.arange(len(placement)), placement].sum())

    def _savings(self, placement: Ints, drawn: Drawn, returns: float = 1.0) -> Floats:
        """Return the loss that a placement avoids on each day."""
        before, after = (self.losses(self.days(one, drawn, returns), drawn) for one in (self.homes, placement))
        return drawn.by_day(before - after)

    def checked(self, placement: Ints, fresh: Drawn) -> Based:
        """Return a placement's saving, as checked on other days and under other returns."""
        days, at_home = self.days(placement), self.days(self.homes)
        savings = self.drawn.by_day(self.losses(at_home) - self.losses(days))
        saves, error = float(savings.mean()), float(savings.std(ddof=1)) / math.sqrt(len(savings))
        others = [saves, *(float(self._savings(placement, self.drawn, returns).mean()) for returns in OTHER_RETURNS)]
        noise = max(saves - float(self._savings(placement, fresh).mean()), 0.0)
        return Based(placement, days, at_home, saves, [min(others), max(others)], error, noise)
