"""Where units should wait: the placement with the least cost plus loss over many simulated days."""

import math
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass, field
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import pdtr

from firelet.assignment.cover import Cover, worth_by_base
from firelet.assignment.replay import OTHER_RETURNS, stratified
from firelet.assignment.tabling import cost_of_waiting
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.common.places import Place, in_space, moved
from firelet.shifts.days import Days, Fleet, Rule, Starts, simulate
from firelet.shifts.tables import Tables

MOST_TRIED = 1_000  # placements. A problem with no more than these is solved by trying them all.
_STARTS = 3_000  # over all the days that are drawn, unless those would then be too few or too many
_DAYS = (40, 2_000)
_SLIGHT = 2e-4  # the share of the cost plus loss that a move must save in a search
_TRIES = 40  # moves that are tried in a row without a gain, before the guesses are made anew
_BUSY = (0.2, 0.4, 0.55, 0.7, 0.85)  # chances that a unit is busy, each of which gives a placement to start from
_BASES = 8  # the most promising for each unit, which are all that it is tried at in one pass
_PASSES = 30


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


def most_trials(units: int) -> int:
    """Return how many placements a search simulates at most."""
    return 260 + 2 * units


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
    capacities: Ints
    homes: Ints
    move_costs: Floats  # as [unit, base]; infinite where it may not wait
    _totals: dict[bytes, float] = field(default_factory=dict)

    @lazy
    def types(self) -> Ints:
        """For each unit, the first of those that the simulator cannot tell from it."""
        traits = np.column_stack([column for column in self.fleet if column is not self.fleet.base])
        _, firsts, own = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        return np.asarray(firsts[own.ravel()])

    @lazy
    def _rule(self) -> Rule:
        counts = np.bincount(self.drawn.starts.table, self.drawn.weights, len(self.tables.losses))
        return self.rule._replace(worth=float(cost_of_waiting(self.tables) @ counts / (counts.sum() + 1e-300)))

    def _codes(self, placement: Ints, more: tuple[int, int] | None = None) -> Ints:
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
        return self._days(self._codes(placement), drawn or self.drawn, returns)

    def losses(self, days: Days, drawn: Drawn | None = None) -> Floats:
        """Return each start's expected loss."""
        return np.asarray((days.escape * self.tables.losses[(drawn or self.drawn).starts.table]).sum(axis=1))

    def total(self, placement: Ints, more: tuple[int, int] | None = None) -> float:
        """Return the expected loss plus the cost of sending units, with one `more` that is like a unit, at a base."""
        codes = self._codes(placement, more)
        if codes.tobytes() not in self._totals:
            days = self._days(codes, self.drawn)
            self._totals[codes.tobytes()] = float((self.losses(days) + days.cost) @ self.drawn.weights)
        return self._totals[codes.tobytes()]

    def cost(self, placement: Ints) -> float:
        """Return the cost of the moves."""
        return float(self.move_costs[np.arange(len(placement)), placement].sum())

    def _sum(self, placement: Ints) -> float:
        return self.total(placement) + self.cost(placement)

    def _fits(self, placement: Ints) -> bool:
        return bool((np.bincount(placement, minlength=len(self.bases)) <= self.capacities).all())

    @lazy
    def _alike(self) -> list[tuple[list[int], list[int]]]:
        """The groups of units that are alike in everything, each with the bases that they may use."""
        groups: dict[tuple[float, ...], list[int]] = {}
        for unit, costs in enumerate(self.move_costs):
            groups.setdefault((self.types[unit], self.homes[unit], *costs), []).append(unit)
        return [(units, np.flatnonzero(self.move_costs[units[0]] < math.inf).tolist()) for units in groups.values()]

    @property
    def is_small(self) -> bool:
        """Whether every placement is tried."""
        ways = (math.comb(len(units) + len(bases) - 1, len(units)) for units, bases in self._alike)
        return math.prod(ways) <= MOST_TRIED

    def _placements(self) -> Iterator[Ints]:
        order = np.argsort([unit for units, _ in self._alike for unit in units])
        for choice in product(*(combinations_with_replacement(bases, len(units)) for units, bases in self._alike)):
            if self._fits(placement := np.concatenate(choice)[order]):
                yield placement

    def _fewest_moves(self, placement: Ints) -> Ints:
        """Return the same types at the same bases, with the least cost of moves and then the fewest of them."""
        costs = self.move_costs[:, placement] + 1e-9 * (1 + self.cost(placement)) * (self.homes[:, None] != placement)
        return np.asarray(
            placement[linear_sum_assignment(np.where(self.types[:, None] == self.types, costs, math.inf))[1]]
        )

    def _covers(self) -> list[Cover]:
        middles, radii, counts = (
            np.array(column) for column in zip(*(astuple(zone)[:3] for zone in self.zones), strict=True)
        )
        distances = np.hypot(np.linalg.norm(self.bases[:, None] - in_space(middles), axis=2), radii * 2 / 3)
        firsts, types = np.unique(self.types, return_inverse=True)
        worth = worth_by_base(self.tables, self.fleet.only(firsts), distances) * counts
        return [Cover(worth, types, (self.fleet.kind >= self.tables.hours.shape[1]) * 1, busy) for busy in _BUSY]

    def _guesses(self, placement: Ints, cover: Cover) -> list[tuple[tuple[int, int], ...]]:
        """Return moves as pairs of a unit and a base, the most promising first. One to a full base sends a unit on."""
        units = np.arange(len(placement))
        savings = cover.savings(placement) - self.move_costs + self.move_costs[units, placement][:, None]
        is_full = np.bincount(placement, minlength=len(self.bases)) >= self.capacities
        moves: dict[tuple[tuple[int, int], ...], float] = {}
        for unit in units.tolist():
            rooms = np.append(np.flatnonzero(~is_full), placement[unit])
            for base in (base for base in savings[unit].argsort()[::-1][:_BASES].tolist() if base != placement[unit]):
                if not is_full[base]:
                    moves[((unit, base),)] = savings[unit, base]
                for other in np.flatnonzero(placement == base).tolist() if is_full[base] else ():
                    room = int(rooms[savings[other, rooms].argmax()])
                    moves[(unit, base), (other, room)] = savings[unit, base] + savings[other, room]
        return sorted((move for move in moves if moves[move] > -math.inf), key=lambda move: -moves[move])

    def _searched(self, placement: Ints, cover: Cover, total: Callable[[Ints], float], trials: float) -> Ints:
        """Return a placement after the guessed moves that lower a `total` and the moves' cost, in so many trials."""
        seen, best = set[bytes](), total(placement) + self.cost(placement)
        for _ in range(_PASSES):
            misses, touched = 0, set[int]()
            for move in self._guesses(placement, cover):
                units, bases = np.transpose(move)
                trial = placement.copy()
                trial[units] = bases
                if not touched.isdisjoint(units) or not self._fits(trial) or self._codes(trial).tobytes() in seen:
                    continue
                if misses == _TRIES or len(seen) >= trials:
                    break
                seen.add(self._codes(trial).tobytes())
                checkpoint(len(seen) / trials or None)
                own, misses = total(trial) + self.cost(trial), misses + 1
                if own < best - _SLIGHT * abs(best):
                    placement, best, misses = trial, own, 0
                    touched.update(units)
            if not touched:
                break
            placement = self._fewest_moves(placement)
            best = total(placement) + self.cost(placement)
        return placement

    def _best(self, start: Ints) -> Ints:
        """Return the best placement, or on a large problem the end of a search from one that fits."""
        if self.is_small:
            return min(
                map(self._fewest_moves, self._placements()),
                key=lambda one: (float(f"{self._sum(one):.10g}"), (one != self.homes).sum()),
            )
        guessed = [(self._searched(start, cover, cover.total, math.inf), cover) for cover in self._covers()]
        placement, cover = min(guessed, key=lambda pair: self._sum(pair[0]))
        return self._searched(min(start, placement, key=self._sum), cover, self.total, most_trials(len(start)))

    def _savings(self, placement: Ints, drawn: Drawn, returns: float = 1.0) -> Floats:
        """Return the loss that a placement avoids on each day."""
        before, after = (self.losses(self.days(one, drawn, returns), drawn) for one in (self.homes, placement))
        return drawn.by_day(before - after)

    def plan(self, start: Ints, fresh: Drawn) -> Based:
        """Return the best placement that is found from one that fits, and check its saving on other days."""
        placement = self._best(start)
        savings = self._savings(placement, self.drawn)
        saves, error = float(savings.mean()), float(savings.std(ddof=1)) / math.sqrt(len(savings))
        others = [saves, *(float(self._savings(placement, self.drawn, returns).mean()) for returns in OTHER_RETURNS)]
        noise = max(saves - float(self._savings(placement, fresh).mean()), 0.0)
        return Based(
            placement, self.days(placement), self.days(self.homes), saves, [min(others), max(others)], error, noise
        )

    def one_more(self, placement: Ints, like: int) -> tuple[int, float]:
        """Return the best base for one more unit like this one, of those that its kind may use, and what it saves."""
        is_allowed = (self.move_costs[self.fleet.kind == self.fleet.kind[like]] < math.inf).any(axis=0)
        has_room = is_allowed & (np.bincount(placement, minlength=len(self.bases)) < self.capacities)
        totals = {
            base: self.total(placement, (like, base))
            for base in np.flatnonzero(has_room if has_room.any() else is_allowed).tolist()
        }
        best = min(totals, key=totals.__getitem__)
        return best, max(self.total(placement) - totals[best], 0.0)
