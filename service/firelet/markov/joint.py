"""The joint law of births and active size at one time, from the lattice or a two-dimensional Fourier sum."""

import math

import numpy as np

from firelet.common import costs
from firelet.common.control import checkpoint
from firelet.markov.accuracy import Outcome, require_accuracy
from firelet.markov.births import Births
from firelet.markov.lattice.engine import Lattice
from firelet.markov.transform.inversion import ALIAS, Inversion, circle

_ROW = np.zeros(1, np.int64)


def _lengths(births: Births, rows: int, columns: int) -> tuple[int, int]:
    """Return the numbers of points on the circles of w and z. Both amplify rounding, so each needs more than usual."""
    stretch = 5 if births.noise < 3e-14 else 8
    return 2 * math.ceil(stretch * rows / 2), stretch * columns


def _lattice_seconds(births: Births, rows: int) -> float:
    return births.lattice_seconds(np.array([rows]))


def _transform_seconds(births: Births, rows: int, columns: int) -> float:
    across, around = _lengths(births, rows, columns)
    per_stage = costs.JOINT_STAGE + costs.JOINT_TERM * births.fire.most_active
    per_point = costs.JOINT_POINT + len(births.schedule) * per_stage + births.join_seconds
    return births.sampling_seconds(across, rows) + across / 2 * (around * per_point + costs.JOINT_ROW)


def seconds(births: Births, rows: int, columns: int) -> float:
    """Estimate the time of the joint law by the quicker engine."""
    return min(_lattice_seconds(births, rows), _transform_seconds(births, rows, columns))


def by_lattice(births: Births, rows: int, columns: int) -> Outcome:
    """Return the joint law of births and active firelets, by uniformization on the lattice."""
    lattice = Lattice(births.fire, rows)
    (law,) = lattice.laws(births.schedule, births.times)
    values = np.zeros((rows, columns))
    inside = law[1:-1, 1 : columns + 1]
    values[:, : inside.shape[1]] = np.where(inside > 1e-200, inside, 0.0)
    return Outcome(values, "lattice", lattice.error(births.schedule, births.times))


def by_transform(births: Births, rows: int, columns: int) -> Outcome:
    """Return the joint law of births and active firelets, by inverting their generating function."""
    across, around = _lengths(births, rows, columns)
    us = circle(float(across), 0, across // 2 + 1)
    marks = 1 - circle(float(around), 0, around)
    by_active = np.empty((len(us), columns), np.complex128)
    magnitude = 0.0
    for i, u in enumerate(us):
        checkpoint()
        values = births.sample_burning(np.full(around, u), marks)
        magnitude += float(np.abs(values).mean()) / len(us)
        by_active[i] = np.fft.fft(values)[:columns] / around
    by_active *= ALIAS ** (-np.arange(columns) / around)
    law = np.fft.hfft(by_active, across, axis=0)[:rows] * (ALIAS ** (-np.arange(rows) / across) / across)[:, None]
    # The fires that are out have the generating function at z = 0.
    out = Inversion(lambda u, wanted: births.sample(u, wanted, np.zeros(len(u), np.complex128)), births.noise)
    law[:, 0] = -np.diff(out.tails(np.arange(rows), _ROW)[0], prepend=1.0)
    error = births.noise * magnitude * ALIAS ** (-rows / across - columns / around) + 2 * ALIAS
    possible = np.arange(columns) <= births.fire.most_active + np.arange(rows)[:, None]
    return Outcome(law.clip(0, 1) * possible, "transform", max(error, 2 * out.error))


def law(births: Births, rows: int, columns: int) -> Outcome:
    """Pr{B = row, j = column} at the one, finite time of `births`."""
    quicker = by_lattice if _lattice_seconds(births, rows) < _transform_seconds(births, rows, columns) else by_transform
    outcome = quicker(births, rows, columns)
    require_accuracy(outcome.error)
    return outcome
