"""The reach at which a run just escapes, or is just held, as tables that the model of containment fills.

Against a constant production q, a run depends only on its pace over q, on the share of its perimeter that is
uncontrolled, and on its reach over the distance from the fire's origin to its head. The model's own randomness makes
the reach that just suffices a random one, whose logarithm is taken to be normal.
"""

import math
from functools import cache

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.compiler import formula
from firelet.containment.cumulants import mixture
from firelet.containment.ellipse import FIRELETS, USUAL_SHAPE, Ellipse, flank_table
from firelet.containment.flanks import USUAL_AND_STATED, Flank, Members, Pieces

K = Ellipse(1.0, USUAL_SHAPE).k
# Each axis has its first value, its step and its number of values.
_PACES = (-5.25, 0.45, 25)  # the logarithm of the pace over the production
_EDGES = (0.2, 0.16, 6)  # the square root of the share that is uncontrolled
GROWTHS = (-3.0, 0.8, 30)  # the logarithm of the area that is gained, over the first area
DELAYS = (0.0, 0.35, 30)  # the logarithm of the time, over that which the bare edge would take to ring
_REACH_STEP = 0.3
_REACHES = np.arange(-7, 12.5, _REACH_STEP)


def _values(axis: tuple[float, float, int]) -> Floats:
    return np.asarray(axis[0] + axis[1] * np.arange(axis[2]))


def _summary(chances: Floats) -> Floats:
    """From chances as [pace, reach, event], return that at an endless reach, and the mean and variance of the rise."""
    rises = np.diff(np.maximum.accumulate(chances, axis=1), axis=1, prepend=0.0)
    rises[:, -1] += 1e-9
    logs = (_REACHES - _REACH_STEP / 2)[:, None]
    total = rises.sum(axis=1)
    mean = (rises * logs).sum(axis=1) / total
    variance = (rises * logs**2).sum(axis=1) / total - mean**2
    for pace in range(len(total) - 2, -1, -1):  # Where no reach is enough, the next faster pace's keeps a table smooth.
        for table in (mean, variance):
            table[pace] = np.where(total[pace] < 1e-3, table[pace + 1], table[pace])
    return np.stack([total, mean, variance.clip(0)], axis=-1)


def _at_edge(uncontrolled: float) -> tuple[Floats, Floats]:
    share = round(uncontrolled * FIRELETS) / FIRELETS
    flank = Flank(flank_table(USUAL_SHAPE), K, K, share, float(FIRELETS))
    ends = np.append(K * share * np.exp(_values(DELAYS)), 1e9)
    paces = np.exp(_values(_PACES))[:, None] * np.ones(len(ends))
    nothing, ones = 0 * paces, np.ones_like(paces)
    pieces = Pieces(
        ends, stated=nothing, creep=nothing, run=paces, takeoff=nothing, reach=ones, heat=nothing, flying=nothing,
        line=np.zeros((len(ends), 0)), classes=np.zeros((0, 3)), usual=np.full(len(ends), USUAL_AND_STATED),
        reports=np.arange(len(ends)), lifted_from=math.inf, settled_from=math.inf, typical=0.0, power=1.0,
        drop_limit=math.inf,
    )  # fmt: skip
    weather, reaches = (grid.ravel() for grid in np.meshgrid(np.arange(len(paces)), np.exp(_REACHES), indexing="ij"))
    members = Members.running(np.ones(len(weather)), weather)._replace(
        reach=reaches, creep=1e-9 * reaches, usual=np.ones(len(weather))
    )
    solved = mixture(flank, pieces, members, np.ceil(FIRELETS * np.exp(_values(GROWTHS))), np.zeros(0))
    held = solved.held[:, :-1].reshape(len(paces), len(_REACHES), -1)
    escape = solved.escape[:, -1].reshape(len(paces), len(_REACHES), -1)
    return _summary(escape), _summary((1 - held / held[:1, :1]).clip(0))


@cache
def tables() -> tuple[Floats, Floats]:
    """Return the tables for gaining an area and for outlasting a time, each as [edge, pace, event, 3]."""
    growths, delays = zip(*map(_at_edge, (_values(_EDGES) ** 2).tolist()), strict=True)
    return np.array(growths), np.array(delays)


@formula
def _cell(value: float, axis: tuple[float, float, int]) -> tuple[int, float]:
    position = min(max((value - axis[0]) / axis[1], 0.0), axis[2] - 1.0)
    index = min(int(position), axis[2] - 2)
    return index, position - index


@formula
def look_up(
    table: Floats, uncontrolled: float, log_pace: float, event: float, axis: tuple[float, float, int]
) -> tuple[float, float, float]:
    """Return the chance at an endless reach, and the mean and the variance of the log reach that is just enough."""
    i, x = _cell(math.sqrt(uncontrolled), _EDGES)
    j, y = _cell(log_pace, _PACES)
    k, z = _cell(event, axis)
    total = mean = variance = 0.0
    for a in range(2):
        for b in range(2):
            for c in range(2):
                weight = (x if a else 1 - x) * (y if b else 1 - y) * (z if c else 1 - z)
                total += weight * table[i + a, j + b, k + c, 0]
                mean += weight * table[i + a, j + b, k + c, 1]
                variance += weight * table[i + a, j + b, k + c, 2]
    return total, mean, variance
