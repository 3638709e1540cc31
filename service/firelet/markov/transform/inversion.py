"""From a generating function G(w) = E[w^X] to the tail Pr{X > k} and to quantiles.

The tails are the coefficients of T(w) = (1 − G)/(1 − w). Sampled at L points of a circle whose radius to the power L
is `ALIAS`, T gives them by a Fourier sum, wrong by at most `ALIAS`. For small k that is one FFT. For large k the
terms of the sum oscillate around a smooth envelope, so a smooth taper ends it after a few dozen, whatever k is. Two
tapers of different length are compared as complex numbers: their real parts can agree by chance, the moduli cannot.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from firelet.common.arrays import Complexes, Floats, Ints
from firelet.common.compiler import brief_kernel, helper, kernel, register_jitable
from firelet.common.control import checkpoint
from firelet.markov.simd.llvm import WIDTH

ALIAS = 1e-11
TOLERANCE = 3e-11
LARGEST = 2**52
_SHARPNESS = 30.0  # The taper leaks exp(−30) from the far side of the circle.
_MOST_POINTS = 2**15
_NO_SAMPLES = np.empty((0, 0), np.complex128)
_SLACK = 1e-10  # A CDF this close below a level reaches it, so that exact ties fall as they should.

# Given points u = 1 − w and the rows wanted, returns G[row, point] and its error.
Sampler = Callable[[Complexes, Ints], tuple[Complexes, float]]


@brief_kernel
def circle(length: float, first: int, last: int) -> Complexes:
    """1 − w at the points numbered `first` up to `last` of a circle of `length` points."""
    u = np.empty(last - first, np.complex128)
    excess = math.expm1(math.log(ALIAS) / length)
    for m in range(first, last):
        half = math.pi * m / length
        u[m - first] = complex(2 * (1 + excess) * math.sin(half) ** 2 - excess, -(1 + excess) * math.sin(2 * half))
    return u


@kernel
def _tapers(count: int, width: int, length: float) -> Floats:
    """Weights of the first `count` points, and their difference from those of a shorter sum."""
    weights = np.zeros((2, count))
    ramp = np.zeros(width + 1)
    for i in range(width):
        ramp[i + 1] = ramp[i] + math.exp(_SHARPNESS * (math.sqrt(1 - ((2 * i + 1) / width - 1) ** 2) - 1))
    shorter = count - max(WIDTH, (count - width) // 3)
    for m in range(count):
        if 2 * (count - 1) >= length:  # The half circle is complete, and the sum exact.
            weights[0, m] = 1.0 if 2 * m < length else 0.5 if 2 * m == length else 0.0
        else:
            weights[0, m] = ramp[min(count - m, width)] / ramp[width]
            weights[1, m] = weights[0, m] - ramp[max(0, min(shorter - m, width))] / ramp[width]
    weights[0, 0] = 0.5
    return weights


@helper
def _tapered_sum(samples: Complexes, weights: Floats, length: float, k: float) -> tuple[float, float]:
    """Pr{X > k} from samples of T, and how far the shorter sum is from it."""
    angle = 2 * math.pi * (k / length)
    turn = complex(math.cos(angle), -math.sin(angle))
    phase = 1 + 0j
    value = 0.0
    gap = 0j
    for m in range(len(samples)):
        term = samples[m] * phase
        value += term.real * weights[0, m]
        gap += term * weights[1, m]
        phase *= turn
    scale = 2 / length * math.exp(-math.log(ALIAS) * (k / length))
    return value * scale, abs(gap) * scale


@brief_kernel
def with_samples(samples: Complexes, values: Complexes, u: Complexes) -> Complexes:
    """Samples of T as [row, point], followed by those that the `values` of G at further points `u` give."""
    known = samples.shape[1]
    out = np.empty((len(values), known + len(u)), np.complex128)
    for row in range(len(values)):
        for m in range(known):
            out[row, m] = samples[row, m]
        for m in range(len(u)):
            out[row, known + m] = (1 - values[row, m]) / u[m]
    return out


@kernel
def band_sums(samples: Complexes, width: int, length: float, ks: Ints) -> tuple[Floats, float]:
    """Tails at ks[row, column], and the largest gap."""
    weights = _tapers(samples.shape[1], min(width, samples.shape[1]), length)
    values = np.empty(ks.shape)
    worst = 0.0
    for row in range(ks.shape[0]):
        for column in range(ks.shape[1]):
            values[row, column], gap = _tapered_sum(samples[row], weights, length, float(ks[row, column]))
            if not gap <= worst:
                worst = gap
    return values, worst


@register_jitable
def rounding(active: int, stages: int) -> float:
    """The rounding error of a generating function: its terms are products of N factors and of one per stage."""
    return 4e-16 * (20 + active + stages)


@register_jitable
def stretch(noise: float) -> int:
    """Points on the circle per unit of k. More points cost more, and amplify the samples' rounding less."""
    return 4 if noise < 5e-14 else 6 if noise < 1e-12 else 8


@register_jitable
def tail_error(noise: float, sample_error: float) -> float:
    """The error of a tail, given the rounding and any other error of G, which the inversion amplifies."""
    amplification: float = ALIAS ** (-1 / stretch(noise))
    return (sample_error + noise) * amplification + ALIAS + TOLERANCE


@register_jitable
def is_hopeless(gap: float, count: int) -> bool:
    """Whether to take no more than these `count` samples, although the two tapers still differ by `gap`."""
    return not math.isfinite(gap) or count >= _MOST_POINTS


@register_jitable
def taper_width(length: float, lowest: int) -> int:
    """Return the width of the taper that an inversion of this length needs, down to the `lowest` count."""
    return math.ceil(_SHARPNESS * length / (math.pi * max(lowest, 1)))


@register_jitable
def next_count(count: int, width: int, length: int) -> int:
    """Return the next number of points to try after `count`, which is 0 at first."""
    return min(WIDTH * math.ceil(max(1.5 * count, width + 3 * WIDTH) / WIDTH), length // 2 + 1)


@dataclass
class Inversion:
    """Tails of the variables behind `sample`, one per row. `noise` is the rounding error of G; `error` accumulates."""

    sample: Sampler
    noise: float
    error: float = 0.0

    def _samples(self, length: int, last: int, rows: Ints, known: Complexes = _NO_SAMPLES) -> Complexes:
        """T at the points up to `last` of a circle of `length`, of which the first are `known`."""
        checkpoint()
        u = circle(float(length), known.shape[1], last)
        values, error = self.sample(u, rows)
        self._note(tail_error(self.noise, error))
        return with_samples(known, np.ascontiguousarray(values), u)

    def _note(self, error: float) -> None:
        if not error <= self.error:
            self.error = math.inf if math.isnan(error) else error

    def curve(self, highest: int, rows: Ints) -> Floats:
        """Tails at every k from 0 to `highest`, by one FFT."""
        length = stretch(self.noise) * max(highest, 1)
        transformed = np.fft.hfft(self._samples(length, length // 2 + 1, rows), length)[:, : highest + 1]
        tails: Floats = transformed * (ALIAS ** (-np.arange(highest + 1) / length) / length)
        if not np.isfinite(tails).all():
            self._note(math.inf)
        return tails

    def _band(self, lowest: int, highest: int, rows: Ints) -> Callable[[Ints], Floats]:
        """A function from ks[row, column] within the band to tails. It takes more samples when it needs them."""
        length = stretch(self.noise) * max(highest, 1)
        width = taper_width(length, lowest)
        samples = self._samples(length, next_count(0, width, length), rows)

        def tails(ks: Ints) -> Floats:
            nonlocal samples
            while True:
                count = samples.shape[1]
                values, gap = band_sums(samples, width, float(length), ks)
                if gap <= TOLERANCE:
                    return values
                if is_hopeless(gap, count):
                    self._note(tail_error(self.noise, 0.0) + 10 * gap)
                    return values
                samples = self._samples(length, next_count(count, width, length), rows, samples)

        return tails

    def tails(self, ks: Ints, rows: Ints) -> Floats:
        """Pr{X > k} as [row, k], for rising ks ≥ 0."""
        values = np.empty((len(rows), len(ks)))
        end = len(ks)
        while end:
            highest = ks.item(end - 1)
            if end > 1 and highest <= min(40 * end, 256):
                values[:, :end] = self.curve(highest, rows)[:, ks[:end]]
                break
            begin = bisect_left(ks, (highest + 1) // 2, hi=end - 1)
            band = self._band(ks.item(begin), highest, rows)
            values[:, begin:end] = band(ks[None, begin:end].repeat(len(rows), axis=0))
            end = begin
        return values

    def quantiles(self, levels: Floats, floors: Floats) -> Floats:
        """The least k whose CDF reaches each level, as [row, level]; infinite past `LARGEST`.

        `floors[row, level]` are known lower bounds, which let the search pass over whole bands.
        """
        allowed = 1 - levels + _SLACK
        quantiles = np.full(floors.shape, math.inf)
        lowest = 0
        highest = 128
        while lowest < LARGEST and (np.isinf(quantiles) & (floors <= LARGEST)).any():
            wanted = np.isinf(quantiles) & (floors <= highest)
            rows = np.flatnonzero(wanted.any(axis=1))
            if len(rows):
                hits = self._search(lowest, highest, rows, allowed)
                quantiles[rows] = np.where(wanted[rows], hits, quantiles[rows])
            lowest = highest
            highest = 2 * highest
        return quantiles

    def _search(self, lowest: int, highest: int, rows: Ints, allowed: Floats) -> Floats:
        if lowest == 0:
            reached = self.curve(highest, rows)[:, None, :] <= allowed[:, None]
            return np.where(reached.any(axis=2), reached.argmax(axis=2), math.inf)
        tails = self._band(lowest, highest, rows)
        high = np.full((len(rows), len(allowed)), highest)
        inside = tails(high) <= allowed
        low = np.where(inside, lowest, highest - 1)
        while (high - low > 1).any():
            middle = (low + high + 1) // 2
            reached_here = tails(middle) <= allowed
            low = np.where(reached_here, low, middle)
            high = np.where(reached_here, middle, high)
        return np.where(inside, high, math.inf)
