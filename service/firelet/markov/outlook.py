"""What becomes of one fire under a weather ensemble: the distributions of the mixture of its members."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from firelet.common import costs
from firelet.common.arrays import Complexes, Floats, Ints
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.markov import joint, population, spectral
from firelet.markov.accuracy import Ledger
from firelet.markov.births import Births
from firelet.markov.model import Ensemble
from firelet.markov.population import Population
from firelet.markov.transform import inversion
from firelet.markov.transform.inversion import Inversion, Sampler, rounding


def mix(weights: Floats, values: Sequence[Floats] | Floats) -> Floats:
    """Return the weighted sum over members. A member of weight 0 is skipped, even if its value is infinite."""
    if len(weights) == 1:
        return np.asarray(values[0])
    return np.asarray(sum(weight * value for weight, value in zip(weights, values, strict=True) if weight > 0))


def _mix_moments(weights: Floats, means: Sequence[Floats], sds: Sequence[Floats]) -> tuple[Floats, Floats]:
    if len(weights) == 1:
        return means[0], sds[0]
    mean = mix(weights, means)
    with np.errstate(over="ignore", invalid="ignore"):
        variance = mix(
            weights, [sd * sd + (member_mean - mean) ** 2 for member_mean, sd in zip(means, sds, strict=True)]
        )
    return mean, np.sqrt(np.where(np.isfinite(variance), variance, math.inf))


def _floors(mean: Floats, sd: Floats, levels: Floats) -> Floats:
    """Return Cantelli's lower bound on each quantile as [time, level], with a margin for the error of the moments."""
    with np.errstate(invalid="ignore", over="ignore"):
        floors = mean[:, None] * (1 - 1e-6) - 1.001 * sd[:, None] * np.sqrt((1 - levels) / levels) - 1
    return np.where(np.isfinite(floors), floors, 0.0)


@dataclass(frozen=True, eq=False)
class Outlook:
    """The fire at rising finite times, or at the one time `FOREVER`. Every result is entered in `ledger`."""

    ensemble: Ensemble
    times: Floats
    ledger: Ledger = field(default_factory=Ledger)

    @lazy
    def _births(self) -> list[Births]:
        return [
            Births(self.ensemble.fire, schedule.until(self.times[-1]), self.times)
            for schedule in self.ensemble.schedules
        ]

    @lazy
    def _populations(self) -> list[Population]:
        self.ledger.note("closed-form", 4 * self._noise)
        return [Population.at(self.ensemble.fire, schedule, self.times) for schedule in self.ensemble.schedules]

    @property
    def _noise(self) -> float:
        return rounding(self.ensemble.fire.most_active, len(self.ensemble.schedules[0]))

    def _inversion(self, samplers: Sequence[Sampler]) -> Inversion:
        def sample(u: Complexes, rows: Ints) -> tuple[Complexes, float]:
            total = np.zeros((len(rows), len(u)), np.complex128)
            worst = 0.0
            for weight, sampler in zip(self.ensemble.weights, samplers, strict=True):
                checkpoint()
                values, error = sampler(u, rows)
                total += weight * values
                worst = max(worst, error)
            return total, worst

        return Inversion(sample, self._noise)

    def _rooms(self, thresholds: Sequence[int]) -> tuple[Ints, list[int]]:
        """Return the distinct rooms (births to a threshold) in rising order, and each threshold's index."""
        places = {threshold: place for place, threshold in enumerate(sorted(set(thresholds)))}
        start = self.ensemble.fire.footprint
        return np.array([threshold - start for threshold in places], np.int64), [places[size] for size in thresholds]

    def escape(self, thresholds: Sequence[int], *, by_spectrum: bool = False) -> Floats:
        """Pr{F ≥ threshold} as [member, time, threshold]."""
        rooms, places = self._rooms(thresholds)
        members = []
        for births in self._births:
            if by_spectrum and len(rooms):
                members.append(self.ledger.take(spectral.reaching(births.fire, births.schedule, rooms)))
            else:
                members.append(self.ledger.take(births.reaching(rooms)))
        return np.array(members).take(places, axis=2)

    def extinguished(self) -> Floats:
        """Return the chance that the fire is out at each time."""
        return np.maximum(1 - mix(self.ensemble.weights, [member.burning for member in self._populations]), 0.0)

    @lazy
    def active_moments(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the active firelets at each time."""
        members = self._populations
        return _mix_moments(
            self.ensemble.weights, [member.mean for member in members], [member.sd for member in members]
        )

    @lazy
    def footprint_moments(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the footprint at each time."""
        means, sds = zip(*(births.mean_and_sd() for births in self._births), strict=True)
        mean, sd = _mix_moments(self.ensemble.weights, means, sds)
        return mean + self.ensemble.fire.footprint, sd

    def footprint_mean(self) -> Floats:
        """Return the mean footprint at each time."""
        return mix(self.ensemble.weights, [births.mean() for births in self._births]) + self.ensemble.fire.footprint

    def _quantiles(self, samplers: Sequence[Sampler], levels: Floats, floors: Floats) -> Floats:
        if not len(levels):
            return floors
        inverse = self._inversion(samplers)
        quantiles = inverse.quantiles(levels, floors)
        self.ledger.note("transform", inverse.error)
        return quantiles

    def active_quantiles(self, levels: Floats) -> Floats:
        """Return the quantiles of the active size as [time, level]. They are infinite where too large to count."""
        return self._quantiles(
            [member.sample for member in self._populations], levels, _floors(*self.active_moments, levels)
        )

    def footprint_quantiles(self, levels: Floats) -> Floats:
        """Return the quantiles of the footprint as [time, level]."""
        start = self.ensemble.fire.footprint
        if self.times[0] == math.inf:
            floors = np.where(levels > self.extinguished()[:, None], math.inf, 0.0)
        else:
            mean, sd = self.footprint_moments
            floors = _floors(mean - start, sd, levels)
        return start + self._quantiles([births.sample for births in self._births], levels, floors)

    def _law(self, tails: Floats) -> tuple[Floats, float]:
        self.ledger.note("closed-form", 2 * self.ledger.error)  # Each chance is the difference of two tails.
        tails = np.minimum.accumulate(tails.clip(0, 1))
        return np.abs(np.diff(tails, prepend=1.0)), float(tails[-1])

    def active_law(self, highest: int) -> tuple[Floats, float]:
        """Return the probability of each active size from 0 to `highest`, and of a larger one, at the only time."""
        inverse = self._inversion([member.sample for member in self._populations])
        tails = inverse.tails(np.arange(highest + 1), np.zeros(1, np.int64))[0]
        tails[0] = 1 - self.extinguished()[0]
        self.ledger.note("transform", inverse.error)
        return self._law(tails)

    def footprint_law(self, highest: int) -> tuple[Floats, float]:
        """Return the probability of each footprint up to `highest`, and of a larger one, at the only time."""
        thresholds = range(self.ensemble.fire.footprint + 1, highest + 2)
        return self._law(mix(self.ensemble.weights, self.escape(thresholds))[0])

    def joint_law(self, rows: int, columns: int) -> Floats:
        """Return the chance of each number of births and of active firelets, over all the members."""
        law = np.zeros((rows, columns))
        for weight, births in zip(self.ensemble.weights, self._births, strict=True):
            law += weight * self.ledger.take(joint.law(births, rows, columns))
        return law

    def extinction_time(self, level: float) -> float:
        """The time by which the fire is out with chance `level`; infinite if it never is. For `FOREVER` only."""

        def excess(time: float) -> float:
            checkpoint()
            return float(Outlook(self.ensemble, np.array([time])).extinguished()[0]) - level

        if excess(0.0) >= 0:
            return 0.0
        if self.extinguished()[0] <= level + 1e-14:
            return math.inf
        high = 1.0
        while excess(high) < 0:
            if (high := 8 * high) > 1e300:
                return math.inf
        return float(brentq(excess, high / 8 if high > 1 else 0.0, high, xtol=1e-300, rtol=1e-13))

    # Estimated times of the methods above.

    def escape_seconds(self, thresholds: Sequence[int]) -> float:
        """Estimate the time that the chances of these thresholds take."""
        rooms, _ = self._rooms(thresholds)
        return sum(births.seconds(rooms) for births in self._births)

    def spectral_cost(self, thresholds: Sequence[int]) -> tuple[float, float]:
        """Estimate the seconds and the bytes that the spectral integral takes for these thresholds."""
        rooms, _ = self._rooms(thresholds)
        needs = [spectral.cost(births.fire, births.schedule, rooms) for births in self._births if len(rooms)]
        return sum(seconds for seconds, _ in needs), max((memory for _, memory in needs), default=0.0)

    def population_seconds(self) -> float:
        """Estimate the time that the active firelets' laws take."""
        return sum(
            costs.POPULATION + population.seconds(births.fire, births.schedule, len(self.times))
            for births in self._births
        )

    def moment_seconds(self) -> float:
        """Estimate the time that the footprint's moments take."""
        return sum(births.moment_seconds() for births in self._births)

    def size_bound(self) -> float:
        """A rough upper end for the sizes that matter, from the growth without suppression. See `streams`."""
        largest = 0.0
        for schedule in self.ensemble.schedules:
            spans = np.clip(min(self.times[-1], schedule.starts[-1] + 1e3) - schedule.starts, 0, schedule.durations)
            growth = math.exp(min(max(float(((schedule.betas - 1) * spans).cumsum().max()), 0.0), 40))
            largest = max(largest, growth * (1 + float(schedule.betas @ spans)))
        return min(largest * (self.ensemble.fire.most_active + 5), inversion.LARGEST)

    @lazy
    def likely_births(self) -> tuple[float, float]:
        """Rough lower and upper ends for the births at any quantile, from the mean field of each member."""
        fire = self.ensemble.fire
        active = max(float(fire.start @ np.arange(len(fire.start))), 1.0)
        ends = []
        for births in self._births:
            durations, betas, gammas = births.schedule.arrays
            starts = births.schedule.starts
            for time, luck in ((self.times[0], -2.0), (min(self.times[-1], starts[-1] + 12), 2.0)):
                spans = np.clip(min(time, starts[-1] + 12) - starts, 0, durations)
                growth = np.exp(np.clip(((betas - 1) * spans).cumsum() - (betas - 1) * spans / 2, -40, 40))
                noise = np.sqrt(active * (2 * spans / growth).cumsum().clip(max=30))
                left = active + luck * noise - (gammas * spans / growth).cumsum()
                ends.append(float((betas * spans * growth) @ left.clip(0)))
        return min(ends), min(max(ends) + 10, inversion.LARGEST)

    def quantile_seconds(self, levels: int) -> tuple[float, float]:
        """Estimate the times of `active_quantiles` and `footprint_quantiles`, which skip bands below their floors."""
        lowest, highest = self.likely_births
        bands = 1 + math.log2(max(highest, 128) / max(lowest, 128))
        if self.times[0] == math.inf:  # In the long run there are no useful floors.
            bands = 1 + math.log2(max(highest, 128) / 128)
        return self.curve_seconds(highest, 12 * levels, bands)

    def curve_seconds(self, highest: float, values: int, bands: float | None = None) -> tuple[float, float]:
        """Estimate the times of `values` tails per time up to `highest`, for active size and for footprint."""
        bands = bands or 2 + math.log2(max(highest / 128, 1))
        share = min(1.0, 8 / bands) if len(self.times) > 1 else 1.0  # A time is in the search for a few bands only.
        sums = costs.CURVE_BAND * bands + costs.CURVE_VALUE * values * len(self.times)
        first = self._births[0]
        points = 1.4 * first.band_points(highest) * bands
        per_point = costs.POPULATION_POINT + costs.POPULATION_POINT_TERM * first.fire.most_active
        active = points * share * len(self.times) * len(self._births) * per_point
        return active + sums, sum(births.sampling_seconds(points, highest) for births in self._births) + sums

    def curve_bytes(self) -> float:
        """Estimate the memory that sampling the fire at all its times takes."""
        first = self._births[0]
        laws = 8 * len(self._births) * len(first.fire.start)
        return len(self.times) * (laws + 16 * 8 * max(4 * first.band_points(math.inf), 520))

    def joint_seconds(self, rows: int, columns: int) -> float:
        """Estimate the time of `joint_law`."""
        return sum(joint.seconds(births, rows, columns) for births in self._births)
