"""Computes the probability that each fire of a layer ever escapes, if its rates never change."""

import math
from dataclasses import dataclass, replace

import numpy as np

from firelet.calibrations.constant.parameters import Parameters
from firelet.common import costs
from firelet.common.areas import count_firelets, threshold_firelets
from firelet.common.arrays import Floats, Ints
from firelet.feeds.fires import Fires
from firelet.formats.layer import rows_where
from firelet.markov.many_fires import NEVER

_WORTH_BOUNDING = 200  # Above this many active firelets, bounds are tried before an exact solve.
_LARGEST = 1e15  # firelets


def _doubling(
    fires: Fires, rows: Ints, footprints: Ints, births_to_threshold: Ints, parameters: Parameters, most_active: int
) -> Floats:
    """Return each fire's probability of doubling if bounds give it, −1 if it is too large to solve, or else NaN."""
    active = footprints * parameters.shares
    known = np.full(len(rows), math.nan)
    large = np.flatnonzero(active > _WORTH_BOUNDING)
    for part in np.array_split(large, 1 + len(large) // 2_000):
        known[part] = parameters[part].settled(footprints[part], births_to_threshold[part].astype(float))
    for index in rows_where(np.isnan(known) & (active > most_active)):
        known[index] = -1
        fires.note(
            int(rows[index]),
            f"The fire has over {most_active:,} active firelets, so doubles is empty. Raise firelet_area.",
        )
    return known


@dataclass(frozen=True)
class Eventual:
    """The records that get a forecast, in the model's terms. Fires with the same size and rates share one case."""

    rows: Ints
    cases: Ints  # the case that each of `rows` belongs to
    doubling: Floats  # per row, as `_doubling` gives it
    footprints: Ints
    births_to_threshold: Ints  # indexed by case and threshold; the last column is the births that double the fire
    parameters: Parameters

    @classmethod
    def of(
        cls, fires: Fires, parameters: Parameters, thresholds: list[float], firelet_area: float, most_active: int
    ) -> "Eventual":
        """Return the distinct cases among a layer's fires, each of which is solved once."""
        for row in rows_where(fires.contained > 0):
            percent = fires.contained[row]
            fires.note(
                row, f"The reported containment of {percent:g}% scales the active share by {1 - percent / 100:.4g}."
            )
        for row in rows_where(fires.sizes < firelet_area / 2):
            fires.note(row, f"The fire counts as one firelet, of area {firelet_area:.4g}, and as doubled at two.")
        parameters = replace(parameters, shares=parameters.shares * fires.uncontained)
        sizes = np.minimum(fires.sizes, _LARGEST * firelet_area)
        active = np.round(sizes / firelet_area) * parameters.shares
        for row in rows_where((sizes < max(thresholds)) & (active > most_active)):
            reason = (
                f"The fire has {active[row]:,.0f} active firelets; the limit is {most_active:,}. Raise firelet_area."
            )
            fires.refuse(row, "over-limit", reason)
        rows = np.setdiff1d(np.arange(len(sizes)), list(fires.refusals))
        distinct, places = np.unique(sizes[rows], return_inverse=True)
        counts = [
            [
                count_firelets(size, firelet_area),
                *(threshold_firelets(target, size, firelet_area) for target in (*thresholds, 2 * size)),
            ]
            for size in distinct.tolist()
        ]
        table = np.array(counts, np.int64).reshape(-1, len(thresholds) + 2)[places]
        footprints = table[:, 0]
        births_to_threshold = table[:, 1:] - footprints[:, None]
        parameters = parameters[rows]
        doubling = _doubling(fires, rows, footprints, births_to_threshold[:, -1], parameters, most_active)
        births_to_threshold[~np.isnan(doubling), -1] = NEVER
        footprints[~((births_to_threshold > 0) & (births_to_threshold < NEVER)).any(axis=1)] = (
            0  # Nothing is left to solve.
        )
        keys = np.column_stack([places, parameters.betas, parameters.gammas, parameters.shares])
        _, first, cases = np.unique(keys.view("V32").ravel(), return_index=True, return_inverse=True)
        return cls(rows, cases, doubling, footprints[first], births_to_threshold[first], parameters[first])

    def chunks(self, most: int) -> tuple[list[slice], float]:
        """Split the cases into up to `most` chunks of about equal work. Also return the estimated total seconds."""
        elapsed = self.parameters.seconds(self.footprints, self.births_to_threshold).cumsum()
        seconds = float(elapsed[-1]) if len(elapsed) else 0.0
        count = max(1, min(len(elapsed), most, round(seconds / costs.CHUNK / 2)))
        edges = [0, *elapsed.searchsorted(seconds * np.arange(1, count) / count).tolist(), len(elapsed)]
        return list(map(slice, edges, edges[1:])), seconds

    def compute(self, part: slice) -> dict[str, Floats]:
        """Return the chances of ever escaping for some of the cases, with their errors."""
        chances, errors = self.parameters[part].escapes(self.footprints[part], self.births_to_threshold[part])
        chances[:, :-1] = np.minimum.accumulate(chances[:, :-1], axis=1)
        return {"chances": chances, "errors": errors}

    def by_row(self, chances: Floats) -> Floats:
        """Expand the probabilities of the cases to `rows`, with a column for each threshold and one for doubling."""
        table = chances[self.cases]
        table[:, -1] = np.where(np.isnan(self.doubling), table[:, -1], self.doubling)
        table[table < 0] = math.nan
        return table
