"""Many fires as the model of spread sees them, and their chances under the usual response."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.special import ndtr

from firelet.behavior.fuels import FuelType
from firelet.behavior.head import head_fire
from firelet.behavior.inputs import DEFAULT_WEATHER, GUST_FACTOR
from firelet.behavior.season import Season
from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.control import checkpoint
from firelet.containment import tendency
from firelet.containment.behavior import in_season
from firelet.containment.tendency import Burning, Coefficients, Paces, Predictors, Seen, Terms, Timing
from firelet.containment.usual import timing_of, usual_chances
from firelet.meteorology.day import ASSUMED_HOUR

_ROWS_AT_ONCE = 2_000
# A fire whose size is not known is a mixture over these classes of the standard normal score of its size.
_EDGES = np.array([-9, -0.2, 0.35, 0.8, 1.2, 1.6, 2.0, 2.5, 3.1, 9])
_SHARES = np.diff(ndtr(_EDGES))
_Columns = TypeVar("_Columns", Burning, Seen)


def _mean_score(low: Floats, high: Floats) -> Floats:
    """Return the mean of the standard normal scores between two."""
    densities = (np.exp(-(low**2) / 2) - np.exp(-(high**2) / 2)) / math.sqrt(2 * math.pi)
    return np.asarray((densities / (ndtr(high) - ndtr(low) + 1e-300)).clip(low, high))


_SCORES = _mean_score(_EDGES[:-1], _EDGES[1:])


def _rows(columns: _Columns, rows: Any) -> _Columns:
    return type(columns)(*(column[rows] if np.ndim(column) else column for column in columns))


def seconds_each(unknown: float, sizes: int, times: int) -> float:
    """Estimate the time that one record takes with so many events, if this share of the sizes is not known."""
    return (1 + unknown * (len(_SCORES) - 1)) * (costs.LEVEL_ROW + costs.LEVEL_EVENT * (sizes + times))


class Chances(NamedTuple):
    escape: Floats  # of ever reaching each size, as [fire, size]
    held: Floats  # within each time, as [fire, time]


@dataclass(frozen=True, eq=False)
class Records:
    """Every array is [fire, 1]."""

    hectares: Floats  # NaN where nobody has sized the fire up
    uncontrolled: Floats
    hour: Floats  # of the report, by the local clock
    burning: Burning
    ordinary: Burning
    seen: Seen
    more_terms: Terms = field(default_factory=dict)  # that only a fit has, such as one for each history

    def __len__(self) -> int:
        return len(self.hectares)

    def __getitem__(self, rows: Any) -> "Records":
        plain = self.hectares[rows], self.uncontrolled[rows], self.hour[rows]
        more = {name: column[rows] for name, column in self.more_terms.items()}
        return Records(*plain, _rows(self.burning, rows), _rows(self.ordinary, rows), _rows(self.seen, rows), more)

    def terms(self, hectares: Floats | None = None, burning: Burning | None = None) -> Terms:
        """Return the terms of each fire, or those that it would have at another size or in other weather."""
        hectares = self.hectares if hectares is None else hectares
        return tendency.terms_of(hectares, burning or self.burning, self.seen) | dict(self.more_terms)

    def _solved(
        self, hectares: Floats, predictors: Predictors, timing: Timing, paces: Paces, growths: Floats, hours: Floats
    ) -> Chances:
        exposure = tendency.first_exposure(predictors, self.seen, self.uncontrolled)
        rates = tendency.takeoff_rates(predictors, timing)
        return Chances(*usual_chances(hectares, self.uncontrolled, predictors, exposure, rates, paces, growths, hours))

    def _at_sizes(self, coefficients: Coefficients, hectares: Floats, growths: Floats, hours: Floats) -> Chances:
        predictors = tendency.predictors_of(coefficients, self.terms(hectares), self.terms(hectares, self.ordinary))
        timing = timing_of(self.hour)
        paces = tendency.paces_of(self.burning, self.ordinary, self.seen, timing)
        return self._solved(hectares, predictors, timing, paces, growths, hours)

    def solver(self, sizes: Floats, hours: Floats) -> Callable[[Coefficients], Floats]:
        """Return what gives these sized fires' chances of the same events, for several coefficients at once.

        A coefficient may have a value for each trial, as [trial, 1, 1]. The chances are then [trial, fire, event].
        """
        terms, ordinary, timing = self.terms(), self.terms(burning=self.ordinary), timing_of(self.hour)
        paces = tendency.paces_of(self.burning, self.ordinary, self.seen, timing)

        def chances(coefficients: Coefficients) -> Floats:
            predictors = tendency.predictors_of(coefficients, terms, ordinary)
            solved = self._solved(self.hectares, predictors, timing, paces, sizes / self.hectares - 1, hours)
            return np.concatenate(solved, axis=-1)

        return chances

    def _of_known(self, coefficients: Coefficients, sizes: Floats, hours: Floats) -> Chances:
        growths = sizes / self.hectares * (1 - 1e-12) - 1
        escape, held = self._at_sizes(coefficients, self.hectares, growths, hours)
        return Chances(np.where(growths <= 0, 1.0, escape), held)

    def _of_unknown(self, coefficients: Coefficients, sizes: Floats, hours: Floats) -> Chances:
        first = tendency.first_sizes(coefficients, self.terms())
        nodes = np.broadcast_to(first.at(_SCORES), (len(self), len(_SCORES)))
        rows = np.arange(len(self)).repeat(len(_SCORES))
        # Only the part of a class that is under a size has to grow to it. All these are [fire, class, size].
        each = tendency.FirstSizes(first.middle[..., None], first.deviation[..., None])
        low, high = _EDGES[:-1, None], _EDGES[1:, None]
        ends = ((np.log(sizes[:, None]) - each.middle) / each.deviation).clip(low, high)
        growths = (sizes[:, None] / each.at(_mean_score(low, ends)) - 1).clip(1e-3).reshape(len(rows), -1)
        escape, held = self[rows]._at_sizes(coefficients, nodes.reshape(-1, 1), growths, hours[rows])
        under = (first.under(sizes)[:, None] - ndtr(_EDGES[:-1])[:, None]).clip(0, _SHARES[:, None])
        kept_under = (under * (1 - escape.reshape(under.shape))).sum(axis=1)
        return Chances(1 - kept_under, _SHARES @ held.reshape(*nodes.shape, hours.shape[1]))

    def seconds_each(self, sizes: int, times: int) -> float:
        """Estimate the mean time that one record takes, with so many events."""
        return seconds_each(float(np.isnan(self.hectares).mean()), sizes, times)

    def chances(self, coefficients: Coefficients, sizes: Floats, hours: Floats) -> Chances:
        """Return the chances of these sizes in hectares, and of these times. An event that is NaN costs no work."""
        sizes, hours = (np.broadcast_to(events, (len(self), np.shape(events)[-1])) for events in (sizes, hours))
        chances = Chances(np.zeros(sizes.shape), np.zeros(hours.shape))
        is_unknown = np.isnan(self.hectares[:, 0])
        for is_chosen, solve in ((~is_unknown, Records._of_known), (is_unknown, Records._of_unknown)):
            chosen = np.flatnonzero(is_chosen)
            for first in range(0, len(chosen), _ROWS_AT_ONCE):
                checkpoint()
                rows = chosen[first : first + _ROWS_AT_ONCE]
                chances.escape[rows], chances.held[rows] = solve(self[rows], coefficients, sizes[rows], hours[rows])
        return chances


def records_of(
    hectares: Floats,
    uncontrolled: Floats,
    hours_of_day: Floats,
    fuels: Sequence[FuelType],
    inputs: Mapping[str, Floats],
    season: Season,
    seen: Seen,
) -> Records:
    """Return the records of these fires. Each argument has a value for each fire, with NaN where that is not known.

    `inputs` has the weather and any other inputs of fire behaviour, in Firelet's own units.
    """
    inputs = {name: np.full(len(fuels), np.nan) for name in DEFAULT_WEATHER} | dict(inputs)
    inputs["wind_speed"] = np.fmax(inputs["wind_speed"], inputs.pop("gust", np.nan) / GUST_FACTOR)
    numbers: dict[int, int] = {}
    kinds = 2 * np.array([numbers.setdefault(id(fuel), len(numbers)) for fuel in fuels], int) + (season.in_leaf == 1)
    burning, ordinary = np.zeros((2, len(Burning._fields), len(fuels)))
    for kind in np.unique(kinds).tolist():
        rows = np.flatnonzero(kinds == kind)
        stated = {name: values[rows] for name, values in inputs.items()}
        fuel, known = in_season(fuels[rows[0]], stated, Season(*(values[rows] for values in season)))
        is_crowning = np.broadcast_to(seen.crown, len(fuels))[rows]
        burning[:, rows] = tendency.burning_of(fuel, known, head_fire(fuel, known, is_crowning))
        ordinary[:, rows] = np.reshape(tendency.on_ordinary_day(fuel, known), (len(ordinary), -1))
    return Records(
        hectares[:, None],
        uncontrolled[:, None],
        np.nan_to_num(hours_of_day, nan=ASSUMED_HOUR)[:, None],
        Burning(*burning[..., None]),
        Burning(*ordinary[..., None]),
        Seen(*(np.broadcast_to(column, len(fuels))[:, None] for column in seen)),
    )
