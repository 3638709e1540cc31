"""The request fields and result parts that the forecast operations share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from firelet.contract.fields import (
    MAX_LAW,
    MAX_QUANTILES,
    MAX_THRESHOLDS,
    MAX_TIMES,
    Amount,
    Level,
    Reply,
    Size,
    omitted,
    plain,
    shown,
)
from firelet.contract.scenario import ResolvedScenario, Scenario
from firelet.contract.validation import invalid
from firelet.core.model import Floats, Ints

BYTES_PER_ENTRY = 1_000  # An object in a result: as a dict, as a model and as JSON.
HIGH_WIND: dict[str, Any] = {
    "initial": {"active": 10, "footprint": 10},
    "schedule": [{"duration": 3, "beta": beta, "gamma": 5 / 3} for beta in (0.95, 1.5, 0.9)],
}


class Question(Scenario):
    thresholds: list[Amount] = Field(default_factory=list, max_length=MAX_THRESHOLDS)
    """Footprints that count as an escape."""
    quantiles: list[Level] = Field(default_factory=list, max_length=MAX_QUANTILES)
    """Levels, such as 0.5 for the median."""


class TimedQuestion(Question):
    times: list[Amount] | None = Field(None, min_length=1, max_length=MAX_TIMES)
    """When to report. By default, at the end of each stage."""


class Escape(Reply):
    threshold: Size
    """The footprint, as it was asked."""
    probability: float
    """The chance of reaching it."""
    members: list[float] | None = omitted()
    """The probability under each member of the weather ensemble."""


class Quantile(Reply):
    level: float
    """The level, as it was asked."""
    value: Size | None
    """The least value whose CDF reaches the level; null if it is infinite or too large to count."""


class Spread(Reply):
    mean: float | None
    """The mean; null if it is too large to compute."""
    sd: float | None
    """The standard deviation; null if it is too large to compute."""
    quantiles: list[Quantile]
    """One for each level that was asked."""


class Law(Reply):
    size: list[Size]
    """Each size, rising."""
    probability: list[float]
    """The probability of each size."""
    beyond: float
    """The probability of a size above the last."""


def report_times(request: TimedQuestion, scenario: ResolvedScenario) -> tuple[list[float], Floats, Ints]:
    """The times as asked; the distinct ones in lifetimes, rising; and the place of each among those."""
    asked = request.times or scenario.ends or [scenario.end("/times")]
    lifetimes = [scenario.scale.lifetimes(time, f"/times/{i}") for i, time in enumerate(asked)]
    times = np.array(sorted(set(lifetimes)))
    return asked, times, times.searchsorted(lifetimes)


def escapes(thresholds: Sequence[float], probabilities: Floats, members: list[Any] | None) -> list[dict[str, Any]]:
    return [
        {"threshold": plain(threshold), "probability": min(probability, 1.0), "members": members and members[i]}
        for i, (threshold, probability) in enumerate(zip(thresholds, probabilities.tolist(), strict=True))
    ]


def quantiles(scenario: ResolvedScenario, levels: Sequence[float], sizes: Floats) -> list[dict[str, Any]]:
    pairs = zip(levels, sizes.tolist(), strict=True)
    return [{"level": level, "value": scenario.scale.size_out(size)} for level, size in pairs]


def spread(
    scenario: ResolvedScenario, mean: float, sd: float, levels: Sequence[float], sizes: Floats
) -> dict[str, Any]:
    area = scenario.scale.area_out
    return {"mean": area(mean), "sd": area(sd), "quantiles": quantiles(scenario, levels, sizes)}


def highest_size(scenario: ResolvedScenario, size: float, lowest: int, where: str) -> int:
    """The last size of a law that starts at `lowest`, in firelets."""
    highest = scenario.scale.firelets(size, where)
    if highest < lowest:
        raise invalid(where, f"is {shown(size)}, below the starting footprint. Raise it.")
    if highest - lowest > MAX_LAW:
        raise invalid(
            where,
            f"is {highest - lowest:,} firelets above the first size; the limit is {MAX_LAW:,}. "
            "Lower it, or ask for single thresholds or quantiles.",
        )
    return highest


def law(scenario: ResolvedScenario, lowest: int, probabilities: Floats, beyond: float) -> dict[str, Any]:
    sizes = [scenario.scale.size_out(size) for size in range(lowest, lowest + len(probabilities))]
    return {"size": sizes, "probability": probabilities.tolist(), "beyond": beyond}
