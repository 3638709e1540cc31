import numba
import numpy as np
import pytest
from scipy.special import ndtr

from firelet.markov.simd import vectors
from firelet.markov.simd.packing import from_slots, to_slots
from firelet.markov.simd.vectors import exp, expm1, get, log, put, reciprocal, sqrt


@numba.njit
def apply(slots):
    out = np.empty((5, len(slots)))
    for i in range(len(slots) // vectors.SLOT):
        z = get(slots, i)
        for row, value in enumerate((exp(z), expm1(z), log(z + 1.0, z), reciprocal(z), sqrt(z * z))):
            put(out[row], i, value)
    return out


@pytest.mark.parametrize("scale", [1e-30, 1e-9, 0.05, 0.5, 5, 100])
def test_functions_match_mpmath_to_a_few_ulps(scale):
    import mpmath

    z = scale * np.random.default_rng(1).normal(size=(200, 2)) @ np.array([1, 1j])
    z = z[np.abs(z.real) > np.abs(z.imag) / 1e3]
    computed = [from_slots(row.reshape(-1, vectors.SLOT), len(z))[0] for row in apply(to_slots(z))]
    with mpmath.workdps(60):
        for values, exact in zip(computed, (mpmath.exp, mpmath.expm1, mpmath.log1p, lambda x: 1 / x), strict=False):
            np.testing.assert_allclose(values, [complex(exact(mpmath.mpc(point))) for point in z], rtol=4e-15)
    right = np.abs(z.real) > np.abs(z.imag)
    np.testing.assert_allclose(computed[4][right], (z * np.sign(z.real))[right], rtol=1e-15)


@numba.njit
def apply_real(values):
    out = np.empty((3, len(values)))
    for i in range(0, len(values), 8):
        x = vectors.load(values, i)
        for row, value in enumerate((vectors.ln(x * x), vectors.log1p(x * x), vectors.normal_tail(x))):
            vectors.store(out[row], i, value)
    return out


def test_real_functions_match_numpy_and_scipy():
    x = np.append(np.linspace(-6, 6, 392), np.geomspace(1e-100, 1e-3, 8))
    logarithms, near_one, tails = apply_real(x)
    np.testing.assert_allclose([logarithms, near_one], [np.log(x * x), np.log1p(x * x)], rtol=4e-15)
    np.testing.assert_allclose(tails, ndtr(-x), atol=1e-13)
