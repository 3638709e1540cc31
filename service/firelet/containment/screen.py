"""A rough loss in microseconds for any set of resources, with which a search screens many sets.

It follows the mean fire of a few members in coarse steps. They are drawn in proportion to the loss that resources can
prevent in them, so none is spent on a fire that is safe or lost whatever is sent.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import TRUE, formula, kernel
from firelet.common.lazy import lazy
from firelet.containment.flanks import (
    AREA,
    NO_USUAL,
    USUAL_AT_LEAST,
    Flank,
    Members,
    Pieces,
    cell,
    in_lanes,
    new_stages,
    trace_courses,
)
from firelet.containment.model import ContainmentModel
from firelet.containment.resources import ResourceGroup
from firelet.containment.spans import AIRCRAFT_LEAD
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.simd.vectors import Lanes, exp, ln, spread, store

_MEMBERS = 24
_ENDS = np.array([0.35, 0.7, 1.1, 1.6, 2.3, 3.2, 4.5, 6, 8, 11, 15, 19, 24, 32, 44, 56, 72, 120, 240])
_BLUR = 0.2
_COARSENESS = 3.0
_CURVES = ("stated", "creep", "run", "takeoff", "reach", "heat", "flying")


@formula
def _loss(area: Lanes, growths: Floats, losses: Floats) -> Lanes:
    grown = ln(area - 1 + 1e-12)
    total = spread(0.0)
    for i in range(len(growths)):
        blur = _BLUR * math.sqrt(0.1 + math.log1p(growths[i]))
        # The second term tells two sets apart even where the blur gives both the same loss.
        total = total + losses[i] * (1 / (1 + exp((math.log(growths[i]) - grown) * (1 / blur))) + 1e-3 * grown)
    return total


@kernel
def _losses(
    lines: Floats, flank: Flank, pieces: Pieces, members: Members, growths: Floats, losses: Floats, helps: Floats
) -> Floats:
    """Return the loss as [case, member]. `lines` has the production as [case, piece, class].

    `growths` are the thresholds' areas over the first, less 1. The model's own randomness is a blur on the size.
    `helps` has the hours of reinforcement with a crew at the fire, and without one.
    """
    first, second, width = new_stages(pieces), new_stages(pieces), len(members.weights)
    out = np.zeros((len(lines), width + WIDTH))
    count, classes = pieces.line.shape
    for case in range(len(lines)):
        is_attended = False
        for piece in range(count):
            start = pieces.ends[piece - 1] if piece else 0.0
            for c in range(classes):
                is_attended |= lines[case, piece, c] > 0 and not pieces.classes[c, 2]
            pieces.usual[piece] = USUAL_AT_LEAST if start >= helps[0 if is_attended else 1] else NO_USUAL
        next_ground = math.inf
        for piece in range(count - 1, -1, -1):
            start = pieces.ends[piece - 1] if piece else 0.0
            is_ground = pieces.usual[piece] != NO_USUAL
            for c in range(classes):
                is_ground |= lines[case, piece, c] > 0 and not pieces.classes[c, 2]
            next_ground = start if is_ground else next_ground
            helped = min(max((pieces.ends[piece] - next_ground + AIRCRAFT_LEAD) / (pieces.ends[piece] - start), 0), 1)
            for c in range(classes):
                pieces.line[piece, c] = lines[case, piece, c] * (helped if pieces.classes[c, 2] else 1.0)
        for block in range(0, width, WIDTH):
            member = in_lanes(block, width)
            stages, more, chance = trace_courses(flank, pieces, members, member, _COARSENESS, TRUE, first, second)
            loss = (1 - chance) * _loss(cell(first, stages - 1, AREA), growths, losses)
            if more:
                loss = loss + chance * _loss(cell(second, more - 1, AREA), growths, losses)
            store(out[case], block, loss)
    return out[:, :width]


@dataclass(frozen=True, eq=False)
class Screen:
    model: ContainmentModel
    groups: Sequence[ResourceGroup]  # all that may be at the fire
    horizon: float
    births: Ints  # to each threshold, above 0
    losses: Floats
    preventable: Floats  # each member's weight, times the loss that all the units together prevent in it

    @lazy
    def _members(self) -> Members:
        members = self.model.members
        order = np.lexsort((members.spread * members.reach / members.production, members.high > 0))
        shares = (self.preventable[order] + 1e-300).cumsum()
        places = order[shares.searchsorted((np.arange(_MEMBERS) + 0.5) / _MEMBERS * shares[-1])]
        chosen, counts = np.unique(places, return_counts=True)
        return members.only(chosen)._replace(weights=counts / _MEMBERS)

    @lazy
    def _classes(self) -> list[tuple[float, float, float]]:
        return list(dict.fromkeys((*group.limit, group.is_aircraft) for group in self.groups)) or [(0.0, 1.0, 0.0)]

    @lazy
    def _helps(self) -> Floats:
        unattended = self.model.reinforcement_hour([])
        return np.array([unattended - self.model.unattended_wait, unattended])

    @lazy
    def _pieces(self) -> Pieces:
        """The model's pieces, each as the mean over a longer span."""
        ends = np.union1d(_ENDS, [*self._helps, self.horizon])
        ends = ends[(ends > 0) & (ends <= self.horizon)]
        starts = np.append(0.0, ends[:-1])
        fine = self.model.pieces([], ends)
        shares = np.diff(fine.ends, prepend=0.0)[:, None] * (
            ends.searchsorted(fine.ends)[:, None] == np.arange(len(ends))
        )
        shares /= ends - starts
        return fine._replace(
            ends=ends,
            **{name: getattr(fine, name) @ shares for name in _CURVES},
            line=np.zeros((len(ends), len(self._classes))),
            classes=np.array(self._classes, float),
            usual=np.full(len(ends), NO_USUAL),
            reports=np.full(len(ends), -1),
        )

    def profile(self, group: ResourceGroup) -> Floats:
        """Return the mean production of one of the group in each piece and class, laid flat. Profiles add up."""
        ends = self._pieces.ends
        starts = np.append(0.0, ends[:-1])
        line = np.zeros_like(self._pieces.line)
        for start, end in self.model.sky.shifts(group):
            hours = (np.minimum(ends, end) - np.maximum(starts, start)).clip(0)
            line[:, self._classes.index((*group.limit, group.is_aircraft))] += (
                group.production * hours / (ends - starts)
            )
        return line.ravel()

    def _by_member(self, profiles: Floats) -> Floats:
        lines = np.ascontiguousarray(profiles).reshape(len(profiles), *self._pieces.line.shape)
        growths = np.asarray((self.births - 0.5) / self.model.flank.firelets, np.float64)
        return _losses(lines, self.model.flank, self._pieces, self._members, growths, self.losses, self._helps)

    def between(self, least: Floats, most: Floats) -> Callable[[Floats], Floats]:
        """Return what gives, for rows of summed profiles, the rough loss that is still preventable with each.

        `least` is the profile of what is at the fire anyway, and is added to each row. `most` is that of all the units.
        """
        highest, lowest = self._by_member(np.array([least, least + most]))
        scales = 1 / np.maximum(highest - lowest, 1e-300)
        weights = self._members.weights * self.preventable.sum()
        return lambda profiles: ((self._by_member(least + profiles) - lowest) * scales).clip(0, 1) @ weights
