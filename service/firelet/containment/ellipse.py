"""A fire as an ellipse that keeps its shape, and how its perimeter moves at each place along a flank.

The head is at the distance s from where the fire began, and a point of the perimeter is s·(c + a cos θ, b sin θ), with
the head at θ = 0 and the rear at θ = π. Burning freely, the fire has the perimeter P₀·u and the area F₀·u², where
u = s/s₀.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.lazy import lazy

FIRELETS = 100  # A firelet is this share of the perimeter and of the area. With fewer, luck would put out too many.
FLANK_POINTS = 257
USUAL_SHAPE = 2.0  # length over breadth


def _half_axes(shape: float) -> tuple[float, float]:
    a = 1 / (1 + math.sqrt(1 - 1 / shape**2))
    return a, a / shape


@lru_cache(64)
def flank_table(shape: float) -> Floats:
    """Return three columns for each place of the crews, by even steps in the square root of the uncontrolled share.

    They are the speeds at which the perimeter there moves outward and toward the head, as shares of the head's rate of
    spread; and κ, the share of a free fire's growth that the uncontrolled arc burns, over its share of the perimeter.
    """
    a, b = _half_axes(shape)
    c = 1 - a
    angles = math.pi * np.linspace(1e-4, 1, 2_000) ** 2
    sin, cos = np.sin(angles), np.cos(angles)
    d = np.hypot(a * sin, b * cos)
    arcs = b * angles[0] + np.append(0.0, np.cumsum((d[1:] + d[:-1]) / 2 * np.diff(angles)))
    shares = arcs / arcs[-1]
    columns = (
        b * (a + c * cos) / d,
        sin * (a * c + (a * a - b * b) * cos) / d,
        (a * angles + c * sin) / (math.pi * a) / shares,
    )
    return np.column_stack([np.interp(np.linspace(0, 1, FLANK_POINTS) ** 2, shares, column) for column in columns])


@dataclass(frozen=True)
class Ellipse:
    hectares: float
    length_to_breadth: float

    @lazy
    def k(self) -> float:
        """The metres of perimeter that each metre of the head's run adds."""
        a, b = _half_axes(self.length_to_breadth)
        flatness = ((a - b) / (a + b)) ** 2
        return math.pi * (a + b) * (1 + flatness / 4 + flatness**2 / 64)

    @lazy
    def perimeter(self) -> float:
        """P₀, in metres."""
        a, b = _half_axes(self.length_to_breadth)
        return self.k * math.sqrt(1e4 * self.hectares / (math.pi * a * b))

    @lazy
    def head(self) -> float:
        """s₀: the metres from where the fire began to its head."""
        return self.perimeter / self.k

    def after_run(self, metres: float) -> float:
        """Return the hectares once the head has gone so much farther, and nothing has been controlled."""
        return self.hectares * (1 + metres / self.head) ** 2
