"""Computes the outcomes of a scenario over a grid of values for one or two of its numbers."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.work import Part, Work
from firelet.markov.accuracy import Ledger
from firelet.markov.model import Ensemble, Fire
from firelet.markov.outlook import mix
from firelet.planning.batches import ScheduleBatch
from firelet.planning.chunks import BYTES_PER_NUMBER, WORKING_BYTES, gather, row_chunks, with_ledger


@dataclass(frozen=True)
class StageAxis:
    """An axis that varies a duration, a beta or a gamma of the schedule."""

    stages: list[int]
    column: int  # DURATION, BETA or GAMMA of a `ScheduleBatch`
    member: int | None  # None if the axis applies to every member
    values: Floats


class Swept(NamedTuple):
    escape: Floats
    extinguished: Floats
    footprint_mean: Floats
    member_escapes: Floats  # [member, first axis, second axis]
    ledger: Ledger


@dataclass(frozen=True)
class Sweep:
    """The axes that are not in `stage_axes` vary the starting fire or the threshold.

    `start` takes the index of a value on each of those axes, and returns the fire and the threshold there.
    """

    ensemble: Ensemble
    shape: tuple[int, ...]
    stage_axes: dict[int, StageAxis]
    start: Callable[[dict[int, int]], tuple[Fire, int]]
    eventual: bool

    def groups(self, rows: range) -> list[tuple[dict[int, int], Ints]]:
        """Group the cells of these rows by their fire and threshold. Cells are indexed [axis, cell]."""
        cells = np.indices((len(rows), *self.shape[1:])).reshape(len(self.shape), -1)
        cells[0] += rows.start
        fire_axes = [axis for axis in range(len(self.shape)) if axis not in self.stage_axes]
        if not fire_axes:
            return [({}, cells)]
        groups = defaultdict(list)
        for cell, places in enumerate(cells[fire_axes].T.tolist()):
            groups[tuple(places)].append(cell)
        return [(dict(zip(fire_axes, places, strict=True)), cells[:, chosen]) for places, chosen in groups.items()]

    def cases(self, places: dict[int, int], cells: Ints) -> Iterator[tuple[ScheduleBatch, int]]:
        """Yield, for each member, one group's schedules and the births that take its fire to the threshold."""
        fire, threshold = self.start(places)
        stages = sorted({stage for axis in self.stage_axes.values() for stage in axis.stages})
        for member, schedule in enumerate(self.ensemble.schedules):
            cases = ScheduleBatch.repeat(fire, schedule, stages, cells.shape[1], self.eventual)
            for index, axis in self.stage_axes.items():
                for stage in axis.stages if axis.member in (None, member) else ():
                    cases.values[:, stages.index(stage), axis.column] = axis.values[cells[index]]
            yield cases, threshold - fire.footprint

    def seconds(self, rows: range) -> float:
        """Estimate the time of some rows of the grid, from three samples."""
        groups = self.groups(rows)
        samples = [next(self.cases(*groups[i])) for i in {0, len(groups) // 2, len(groups) - 1}]
        estimates = [
            costs.SWEEP_GROUP + cases.escape_seconds(room) + cases.summary_seconds(True) + cases.summary_seconds(False)
            for cases, room in samples
        ]
        return len(self.ensemble.weights) * len(groups) * sum(estimates) / len(estimates)

    def compute(self, rows: range) -> Part:
        """Return the outcomes of some rows of the grid, for each member and mixed."""
        ledger = Ledger()
        weights = self.ensemble.weights
        out = np.empty((len(weights), 3, len(rows), *self.shape[1:]))
        for places, cells in self.groups(rows):
            for member, (cases, room) in enumerate(self.cases(places, cells)):
                outcomes = (cases.escape(room, ledger), 1 - cases.burning(ledger), cases.footprint_mean())
                out[member][(slice(None), cells[0] - rows.start, *cells[1:])] = outcomes
        return with_ledger(ledger, members=out[:, 0], mixed=mix(weights, out))

    def work(self, lists_members: bool) -> Work[Swept]:
        """`lists_members` says whether the result will hold each member's grid, which takes time and memory."""
        cells = math.prod(self.shape)
        members = len(self.ensemble.weights)
        chunks, seconds = row_chunks(self.shape[0], cells / self.shape[0] * (20 + 3 * members), self.seconds)

        def finish(parts: Sequence[Part]) -> Swept:
            escape, extinguished, means = np.concatenate([part["mixed"] for part in parts], axis=1)
            member_escapes = np.concatenate([part["members"] for part in parts], axis=1)
            return Swept(escape.clip(0, 1), extinguished.clip(0, 1), means, member_escapes, gather(parts, Ledger()))

        numbers = cells * (3 + (members if lists_members else 0))
        return Work(
            seconds + costs.RESULT_NUMBER * numbers,
            WORKING_BYTES + numbers * BYTES_PER_NUMBER,
            "Use fewer values on the axes, or raise units.firelet_area.",
            finish,
            len(chunks),
            lambda index: self.compute(chunks[index]),
        )
