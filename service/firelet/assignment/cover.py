"""A smooth guess at what a placement is worth, which tells the search of `basing` what to simulate.

It follows Daskin's expected covering model (Transportation Science 17, 1983). Each unit is busy with one fixed chance,
and a start gets the best crew and the best aircraft that are free.
"""

from dataclasses import dataclass

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.lazy import lazy
from firelet.shifts.days import Fleet
from firelet.shifts.tables import Tables

_DEPTH = 16  # of the best units for a zone. Those behind them count for nothing.
_FIRST_CREW, _NO_CREW = 1.0, 24.0  # hours: the usual arrival of a start's first crew, and that if none is free


def _worth(tables: Tables, zone: int, kind: int, hours: Floats) -> Floats:
    """Return the loss that one unit avoids at a zone's start, if it comes at each of these hours."""
    sizes = tables.losses.shape[1]
    crews = tables.alone[zone, :, :, :sizes] @ tables.losses[zone]
    first = int(tables.hours[zone, :, 0].argmin())
    if kind < len(crews):
        without = np.interp(_NO_CREW, tables.hours[zone, first], crews[first])
        return np.asarray(without - np.interp(hours, tables.hours[zone, kind], crews[kind]))
    ladder = np.exp(tables.ladder[zone, first, 0, :, :sizes]) @ tables.losses[zone]
    extras = np.interp(hours - _FIRST_CREW, tables.lags[zone, first, kind], tables.extras[zone, first, kind])
    helped = np.interp(np.log(np.exp(tables.rungs[zone, first, 0]) + extras), tables.rungs[zone, first], ladder)
    return np.asarray(
        np.interp(_FIRST_CREW, tables.hours[zone, first], crews[first]) * (1 - helped / (ladder[0] + 1e-300))
    )


def worth_by_base(tables: Tables, fleet: Fleet, distances: Floats) -> Floats:
    """Return what each unit saves at one start, less its cost, as [unit, base, zone]. `distances` is [base, zone]."""
    worth = np.zeros((len(fleet.kind), *distances.shape))
    for unit, zone in np.ndindex(len(worth), distances.shape[1]):
        hours = fleet.getaway[unit] + distances[:, zone] / fleet.speed[unit]
        worth[unit, :, zone] = _worth(tables, zone, int(fleet.kind[unit]), hours) - fleet.cost[unit]
    return worth.clip(0)


@dataclass(frozen=True, eq=False)
class Cover:
    worth: Floats  # as [type of unit, base, zone], for all of a zone's starts
    types: Ints  # of each unit
    pools: Ints  # of each unit: 0 for crews and 1 for aircraft
    busy: float

    @lazy
    def _shares(self) -> Floats:
        """The chance that a start gets the best unit, the second best, and so on."""
        return np.asarray((1 - self.busy) * self.busy ** np.arange(_DEPTH))

    def _best(self, placement: Ints, counts: Ints) -> Floats:
        """Return the worth of the best of the units that count, as [rank, zone]."""
        own = self.worth[self.types[counts], placement[counts]]
        return np.asarray(-np.sort(-np.vstack([own, np.zeros((_DEPTH, own.shape[1]))]), axis=0)[:_DEPTH])

    def total(self, placement: Ints) -> float:
        """Return the loss that a placement is guessed to avoid, as a negative number."""
        return -sum(
            float((self._shares @ self._best(placement, np.flatnonzero(self.pools == pool))).sum()) for pool in (0, 1)
        )

    def savings(self, placement: Ints) -> Floats:
        """Return what each unit is guessed to save by a move to each base, with the others where they are."""
        units, steps = np.arange(len(placement)), -np.diff(self._shares, append=0.0)
        _, firsts, alike = np.unique([self.types, placement], axis=1, return_index=True, return_inverse=True)
        gains = []
        for unit in firsts.tolist():
            others = self._best(placement, np.flatnonzero((self.pools == self.pools[unit]) & (units != unit)))
            gains.append((self.worth[self.types[unit], :, None] - others).clip(0).sum(axis=2) @ steps)
        by_unit = np.array(gains)[alike.ravel()]
        return np.asarray(by_unit - by_unit[units, placement][:, None])
