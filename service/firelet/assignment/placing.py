"""The search for the best placement of `basing`, in rounds whose chunks workers share.

A small problem has all its placements tried. A large one starts from the best guess of a covering model. Each pass then
simulates the moves that this model rates highest, and keeps as many of those that helped as still help together.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, field
from itertools import combinations_with_replacement, islice, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from firelet.assignment.basing import Basing
from firelet.assignment.cover import Cover, worth_by_base
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.common.places import in_space
from firelet.common.work import Part

MOST_TRIED = 1_000  # placements. A problem with no more than these is solved by trying them all.
BUSY = (0.2, 0.4, 0.55, 0.7, 0.85)  # chances that a unit is busy, each of which gives a placement to start from
PASSES = 4
_SLIGHT = 2e-4  # the share of the cost plus loss that a move must save
_TRIES = 40  # moves that the covering model tries in a row without a gain, before it guesses anew
_MOST_GUESSINGS = 30
_BASES = 8  # the most promising for each unit, which are all that it is tried at in one pass

Move = tuple[tuple[int, int], ...]  # pairs of a unit and its new base


def trials_of_a_pass(units: int) -> int:
    """Return how many placements one pass simulates at most."""
    return (220 + 2 * units) // PASSES


@dataclass(frozen=True, eq=False)
class Room:
    """Where each single unit may wait."""

    types: Ints  # as in `Basing`, as are the next two
    homes: Ints
    move_costs: Floats
    capacities: Ints

    def fits(self, placement: Ints) -> bool:
        """Whether no base has more units than it holds."""
        return bool((np.bincount(placement, minlength=len(self.capacities)) <= self.capacities).all())

    @lazy
    def _alike(self) -> list[tuple[list[int], list[int]]]:
        """The groups of units that are alike in everything, each with the bases that they may use."""
        groups: dict[tuple[float, ...], list[int]] = {}
        for unit, costs in enumerate(self.move_costs):
            groups.setdefault((self.types[unit], self.homes[unit], *costs), []).append(unit)
        return [(units, np.flatnonzero(self.move_costs[units[0]] < math.inf).tolist()) for units in groups.values()]

    @lazy
    def ways(self) -> int:
        """How many placements differ, with those that do not fit."""
        return math.prod(math.comb(len(units) + len(bases) - 1, len(units)) for units, bases in self._alike)

    @property
    def is_small(self) -> bool:
        """Whether every placement is tried."""
        return self.ways <= MOST_TRIED

    def placements(self) -> Iterator[Ints]:
        """Yield each placement that differs and fits, though not yet with the `fewest_moves`."""
        order = np.argsort([unit for units, _ in self._alike for unit in units])
        for choice in product(*(combinations_with_replacement(bases, len(units)) for units, bases in self._alike)):
            if self.fits(placement := np.concatenate(choice)[order]):
                yield placement

    def fewest_moves(self, placement: Ints) -> Ints:
        """Return the same types at the same bases, with the least cost of moves and then the fewest of them."""
        costs = self.move_costs[:, placement]
        costs = costs + 1e-9 * (1 + costs.trace()) * (self.homes[:, None] != placement)
        return np.asarray(
            placement[linear_sum_assignment(np.where(self.types[:, None] == self.types, costs, math.inf))[1]]
        )

    def guesses(self, placement: Ints, cover: Cover) -> list[Move]:
        """Return moves, the most promising first. One to a full base sends a unit on from there."""
        units = np.arange(len(placement))
        savings = cover.savings(placement) - self.move_costs + self.move_costs[units, placement][:, None]
        is_full = np.bincount(placement, minlength=len(self.capacities)) >= self.capacities
        moves: dict[Move, float] = {}
        for unit in units.tolist():
            rooms = np.append(np.flatnonzero(~is_full), placement[unit])
            for base in (base for base in savings[unit].argsort()[::-1][:_BASES].tolist() if base != placement[unit]):
                if not is_full[base]:
                    moves[((unit, base),)] = savings[unit, base]
                for other in np.flatnonzero(placement == base).tolist() if is_full[base] else ():
                    room = int(rooms[savings[other, rooms].argmax()])
                    moves[(unit, base), (other, room)] = savings[unit, base] + savings[other, room]
        return sorted((move for move in moves if moves[move] > -math.inf), key=lambda move: -moves[move])


def _after(placement: Ints, move: Move) -> Ints:
    units, bases = np.transpose(move)
    trial = placement.copy()
    trial[units] = bases
    return trial


class _Pass(NamedTuple):
    placement: Ints  # from which it starts
    moves: list[Move]
    failed: frozenset[tuple[tuple[int, int, int], ...]]  # the moves of earlier passes that saved nothing


@dataclass(frozen=True, eq=False)
class Search:
    """Each method that returns a part is a chunk. The others need the parts of all earlier rounds to be `learned`."""

    basing: Basing
    room: Room
    start: Ints  # a placement that fits
    _guessed: dict[int, Ints] = field(default_factory=dict)
    _passes: list[_Pass] = field(default_factory=list)

    def learn(self, parts: Sequence[Part]) -> None:
        """Take in what chunks have found."""
        for part in parts:
            self.basing.totals.update(zip(map(bytes, part["codes"]), part["totals"].tolist(), strict=True))
            if "guessed" in part:
                self._guessed[int(part["cover"])] = part["guessed"]

    def _simulated(self, placements: Sequence[Ints], more: Sequence[tuple[int, int] | None] = (None,)) -> Part:
        cases, totals = list(product(placements, more)), list[float]()
        for case in cases:
            checkpoint(len(totals) / len(cases))
            totals.append(self.basing.total(*case))
        return {"codes": np.array([self.basing.codes(*case) for case in cases]), "totals": np.array(totals)}

    def _sum(self, placement: Ints) -> float:
        return self.basing.total(placement) + self.basing.cost(placement)

    def try_all(self, index: int, chunks: int) -> Part:
        """Simulate one chunk of a small problem's placements."""
        return self._simulated(list(islice(self.room.placements(), index, None, chunks)))

    @lazy
    def _covers(self) -> list[Cover]:
        basing = self.basing
        middles, radii, counts = map(np.array, zip(*(astuple(zone)[:3] for zone in basing.zones), strict=True))
        distances = np.hypot(np.linalg.norm(basing.bases[:, None] - in_space(middles), axis=2), radii * 2 / 3)
        firsts, types = np.unique(basing.types, return_inverse=True)
        worth = worth_by_base(basing.tables, basing.fleet.only(firsts), distances) * counts
        return [Cover(worth, types, (basing.fleet.kind >= basing.tables.hours.shape[1]) * 1, busy) for busy in BUSY]

    def guess(self, index: int) -> Part:
        """Find the best placement by one of the covering models, and simulate it. The last chunk takes the start."""
        if index == len(BUSY):
            return self._simulated([self.start])
        basing, cover, placement, seen = self.basing, self._covers[index], self.start, set[bytes]()
        for _ in range(_MOST_GUESSINGS):
            checkpoint()
            best, misses, touched = cover.total(placement) + basing.cost(placement), 0, set[int]()
            for move in self.room.guesses(placement, cover):
                trial = _after(placement, move)
                if touched & dict(move).keys() or not self.room.fits(trial) or bytes(basing.codes(trial)) in seen:
                    continue
                if misses == _TRIES:
                    break
                seen.add(bytes(basing.codes(trial)))
                own, misses = cover.total(trial) + basing.cost(trial), misses + 1
                if own < best - _SLIGHT * abs(best):
                    placement, best, misses = trial, own, 0
                    touched.update(dict(move))
            if not touched:
                break
            placement = self.room.fewest_moves(placement)
        return {**self._simulated([placement]), "cover": np.array(index), "guessed": placement}

    def _name(self, placement: Ints, move: Move) -> tuple[tuple[int, int, int], ...]:
        """Return what a move has in common with the same one by other units of the same types."""
        return tuple(sorted((int(self.room.types[unit]), int(placement[unit]), base) for unit, base in move))

    def _ended(self, last: _Pass) -> tuple[Ints, frozenset[tuple[tuple[int, int, int], ...]]]:
        """Return the placement after a pass, and the moves that have failed by then."""
        before = self._sum(last.placement)
        gains = {move: before - self._sum(_after(last.placement, move)) - _SLIGHT * before for move in last.moves}
        failed = last.failed | {self._name(last.placement, move) for move in gains if gains[move] <= 0}
        steps, touched = [last.placement], set[int]()
        for move in sorted((move for move in gains if gains[move] > 0), key=lambda move: -gains[move]):
            # Moves that have a base in common mostly fill the same gap.
            bases = {base for _, *ends in self._name(last.placement, move) for base in ends}
            if touched.isdisjoint(bases):
                steps.append(_after(steps[-1], move))
                touched |= bases
        best = min((steps[min(count, len(steps) - 1)] for count in (0, 1, 3, len(steps))), key=self._sum)
        return self.room.fewest_moves(best), failed

    def _pass(self, number: int) -> _Pass:
        cover = min(self._guessed, key=lambda index: (self._sum(self._guessed[index]), index))
        while len(self._passes) <= number:
            first = min(self.start, self._guessed[cover], key=self._sum)
            placement, failed = self._ended(self._passes[-1]) if self._passes else (first, frozenset())
            moves: dict[object, Move] = {}
            for move in self.room.guesses(placement, self._covers[cover]) if len(self._passes) < PASSES else ():
                if (name := self._name(placement, move)) not in failed and self.room.fits(_after(placement, move)):
                    moves.setdefault(name, move)
                if len(moves) == trials_of_a_pass(len(placement)):
                    break
            self._passes.append(_Pass(placement, list(moves.values()), failed))
        return self._passes[number]

    def try_moves(self, number: int, index: int, chunks: int) -> Part:
        """Simulate one chunk of a pass's moves."""
        placement, moves, _ = self._pass(number)
        return self._simulated([_after(placement, move) for move in moves[index::chunks]])

    @lazy
    def best(self) -> Ints:
        """The placement with the least cost plus loss that was found."""
        if not self.room.is_small:
            return self._pass(PASSES).placement
        return min(
            map(self.room.fewest_moves, self.room.placements()),
            key=lambda one: (float(f"{self._sum(one):.10g}"), (one != self.room.homes).sum()),
        )

    def _additions(self, like: int) -> list[tuple[int, int]]:
        """Return a unit with each base that its kind may use. Full bases count only if all of those are full."""
        kinds, room = self.basing.fleet.kind, self.room
        is_allowed = (room.move_costs[kinds == kinds[like]] < math.inf).any(axis=0)
        has_room = is_allowed & (np.bincount(self.best, minlength=len(room.capacities)) < room.capacities)
        return [(like, base) for base in np.flatnonzero(has_room if has_room.any() else is_allowed).tolist()]

    def try_one_more(self, likes: Sequence[int], index: int, chunks: int) -> Part:
        """Simulate one chunk of the best placement with one more unit like one of these."""
        return self._simulated([self.best], [one for like in likes for one in self._additions(like)][index::chunks])

    def one_more(self, like: int) -> tuple[int, float]:
        """Return the best base for one more unit like this one, and what it saves."""
        more = min(self._additions(like), key=lambda one: self.basing.total(self.best, one))
        return more[1], max(self.basing.total(self.best) - self.basing.total(self.best, more), 0.0)
