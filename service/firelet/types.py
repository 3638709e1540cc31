"""For annotations: the dicts that the operations take, and the results that they return."""
# Generated from the request models by scripts/generate. Do not edit.

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NotRequired, TypedDict

from firelet.contract.fields import Accuracy
from firelet.contract.outlooks import Escape, Law, Quantile, Spread
from firelet.contract.scenario import Afterwards, Counts
from firelet.contract.units import Units
from firelet.fitting.documents import (
    Bin,
    Check,
    Coefficient,
    Covariate,
    Factor,
    Rows,
    Scores,
    Term,
    Validation,
    Validity,
)
from firelet.operations.allocation import AllocationResult, PlannedStage, Valued
from firelet.operations.calibration import CalibrationResult
from firelet.operations.delay import Arrival, DelayResult
from firelet.operations.dispatch import DispatchResult, Held, Sent
from firelet.operations.distribution import DistributionResult
from firelet.operations.escape import EscapeResult
from firelet.operations.forecast import ForecastResult, Moment
from firelet.operations.ignitions import IgnitionsResult
from firelet.operations.incidents import IncidentsResult, Sources
from firelet.operations.phases import PhasesResult
from firelet.operations.policy import FixedPlan, PolicyResult, Review, Rule
from firelet.operations.removal import RemovalResult, Stay
from firelet.operations.simulate import Path, SampledEscape, SampledMoment, SampledSpread, SimulateResult
from firelet.operations.sweep import SweepAxis, SweepResult

__all__ = [
    "Accuracy",
    "Afterwards",
    "AllocationResult",
    "AllocationStageDict",
    "Arrival",
    "Bin",
    "CalibrationResult",
    "CappedStageDict",
    "Check",
    "Coefficient",
    "Counts",
    "Covariate",
    "DelayResult",
    "DispatchFireDict",
    "DispatchResult",
    "DistributionResult",
    "Escape",
    "EscapeResult",
    "Factor",
    "FixedPlan",
    "ForecastResult",
    "Held",
    "IgnitionsResult",
    "IncidentsResult",
    "InitialDict",
    "Law",
    "Moment",
    "NewFiresDict",
    "Path",
    "PhasesResult",
    "PlannedStage",
    "PolicyResult",
    "PricedStageDict",
    "Quantile",
    "RemovalResult",
    "ResourceDict",
    "Review",
    "Rows",
    "Rule",
    "SampledEscape",
    "SampledMoment",
    "SampledSpread",
    "Scores",
    "Sent",
    "SimulateResult",
    "Sources",
    "Spread",
    "StageDict",
    "Stay",
    "SweepAxis",
    "SweepAxisDict",
    "SweepResult",
    "Term",
    "Units",
    "UnitsDict",
    "Validation",
    "Validity",
    "Valued",
]


class UnitsDict(TypedDict):
    """The units of every size, time and `gamma` (area per time), in the request and in the result."""

    area: NotRequired[Literal["acre", "hectare", "km2"] | None]
    """The unit of sizes. It needs `firelet_area`."""
    firelet_area: NotRequired[float | None]
    """The area of one firelet, in the unit `area`."""
    time: NotRequired[Literal["minute", "hour", "day"] | None]
    """The unit of times. It needs `firelet_lifetime`."""
    firelet_lifetime: NotRequired[float | None]
    """How long one firelet burns on average, in the unit `time`."""


class InitialDict(TypedDict):
    """The fire now. Give `active`, or `footprint` with `active_share`."""

    active: NotRequired[float | None]
    """The size that is burning."""
    footprint: NotRequired[float | None]
    """The size that has burned or is burning. By default, `active`."""
    active_share: NotRequired[float | None]
    """The chance that each firelet of the footprint is still burning, independently."""


class StageDict(TypedDict):
    beta: float | Iterable[float]
    """Spread over burn-out: 1 is critical. A list gives one value per member of a weather ensemble."""
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float]
    """The rate of suppression: size put out per unit of time."""


class AllocationStageDict(TypedDict):
    beta: float | Iterable[float]
    """Spread over burn-out: 1 is critical. A list gives one value per member of a weather ensemble."""
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float | None]
    """The rate of suppression. Leave it out to have it chosen."""
    price: NotRequired[float]
    """The cost of this stage is price × gamma × duration."""
    options: NotRequired[Iterable[float] | None]
    """The rates allowed in this stage, in place of the request's `options`."""
    gamma_max: NotRequired[float | None]
    """The highest rate in this stage."""
    duration_max: NotRequired[float | None]
    """On the last stage, in place of `duration`: suppression is removed at the best time up to this."""


class CappedStageDict(TypedDict):
    beta: float | Iterable[float]
    """Spread over burn-out: 1 is critical. A list gives one value per member of a weather ensemble."""
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float | None]
    """The rate of suppression. Leave it out to have it chosen."""
    price: NotRequired[float]
    """The cost of this stage is price × gamma × duration."""
    options: NotRequired[Iterable[float] | None]
    """The rates allowed in this stage, in place of the request's `options`."""
    gamma_max: NotRequired[float | None]
    """The highest rate in this stage."""


class SweepAxisDict(TypedDict):
    path: str
    """A JSON Pointer to a stage's `duration`, `beta` or `gamma`, to a field of `initial`, or to `/threshold`."""
    values: Iterable[float]
    """The values that the number takes."""


class PricedStageDict(TypedDict):
    beta: float | Iterable[float]
    """Spread over burn-out: 1 is critical. A list gives one value per member of a weather ensemble."""
    duration: NotRequired[float | None]
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    gamma: NotRequired[float | None]
    """The rate of suppression. Leave it out to have it chosen."""
    price: NotRequired[float]
    """The cost of this stage is price × gamma × duration."""
    options: NotRequired[Iterable[float] | None]
    """The rates allowed in this stage, in place of the request's `options`."""


class DispatchFireDict(TypedDict):
    id: str
    """A name of your choice, by which `arrival` and the result refer to this fire."""
    initial: InitialDict
    """The fire now."""
    schedule: Sequence[StageDict]
    """Its weather, and the suppression that it already has."""
    threshold: float
    """The footprint that counts as an escape."""
    loss: NotRequired[float]
    """What an escape of this fire would cost."""


class ResourceDict(TypedDict):
    id: str
    """A name of your choice, by which the result refers to this resource."""
    gamma: float
    """The rate of suppression that each one adds."""
    arrival: Mapping[str, float]
    """The travel time to each fire, by its id. It cannot go to a fire without an entry."""
    count: NotRequired[int]
    """How many there are."""
    duration: NotRequired[float | None]
    """How long it works after arriving. By default, for ever."""


class NewFiresDict(TypedDict):
    """Ignitions of one firelet at beta 1, which share the rate of what is held back, as in `ignitions`."""

    expected_ignitions: float
    """The mean of the Poisson number of ignitions."""
    threshold: float
    """The footprint that counts as an escape."""
    loss: NotRequired[float]
    """What an escape of one of them would cost."""
