"""Numbers as a result gives them."""

import math
from typing import Any, TypeAlias

import numpy as np

from firelet.common.arrays import Floats

Size: TypeAlias = int | float


def finite(value: float) -> float | None:
    """Return the number, or None if it is not finite."""
    return float(value) if math.isfinite(value) else None


def plain(value: float) -> Size:
    """A whole number as an int, so that a threshold of 50 comes back as 50."""
    return int(value) if value == int(value) and abs(value) < 2**53 else value


def nullable(values: Floats) -> Any:
    """As nested lists, with None for what is infinite."""
    return np.where(np.isfinite(values), values, None).tolist()  # type: ignore[call-overload]
