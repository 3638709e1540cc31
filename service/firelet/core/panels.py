"""Gauss–Legendre panels. The Legendre series of the nodes gives the error, and the integral up to any inner point."""

import numpy as np
from numpy.polynomial import legendre

from firelet.core.compiler import helper
from firelet.core.model import Floats

ORDER = 16
_POINTS, _WEIGHTS = legendre.leggauss(ORDER)
NODES = (_POINTS + 1) / 2
# Row k turns the values at the nodes into the coefficient of the Legendre polynomial k. Row 0 is their mean.
TO_SERIES = np.ascontiguousarray((legendre.legvander(_POINTS, ORDER - 1) * _WEIGHTS[:, None] * (np.arange(ORDER) + 0.5)).T)


@helper
def whole_panel_error(last: float, earlier: float) -> float:
    """The error of a panel's mean, from the sizes of its last two coefficients and of the two four places before.

    The rule is exact to twice the degree of the series. Only half of that further decay is counted on.
    """
    if not last < earlier:
        return last
    return last * max((last / earlier) ** 2, 1e-5)


@helper
def partial_weights(share: float, out: Floats) -> None:
    """The integral of each Legendre polynomial over the first `share` of a panel of width 1."""
    x = 2 * share - 1
    before, now = 1.0, x
    out[0] = share
    for k in range(1, ORDER):
        after = ((2 * k + 1) * x * now - k * before) / (k + 1)
        out[k] = (after - before) / (4 * k + 2)
        before, now = now, after
