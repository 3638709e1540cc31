"""The request fields of operations that choose rates, and their meaning in the model's terms."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, Tag

from firelet.contract import grids
from firelet.contract.fields import MAX_STAGES, Amount
from firelet.contract.scenario import ONE_OR_MANY, BaseStage, EnsembleRequest, Initial, ResolvedScenario
from firelet.contract.validation import invalid
from firelet.core.model import Floats
from firelet.errors import InvalidRequestError


class PricedStage(BaseStage):
    gamma: Amount | None = None
    """The rate of suppression. Leave it out to have it chosen."""
    price: Amount = 1.0
    """The cost of this stage is price × gamma × duration."""
    options: grids.Options | None = None
    """The rates allowed in this stage, in place of the request's `options`."""


class CappedStage(PricedStage):
    gamma_max: Amount | None = None
    """The highest rate in this stage."""


class Choice(EnsembleRequest):
    initial: Initial
    """The fire now."""
    outcome: Literal["escape", "survival"] = "escape"
    """What to avoid: reaching `threshold`, or still burning."""
    threshold: Amount | None = None
    """The footprint that counts as an escape. It is needed unless `outcome` is survival."""
    horizon: grids.Horizon | None = None
    """Whether the outcome counts at the end of the schedule (the default, if it has one) or in the long run."""
    cost_exponent: float = Field(1.0, strict=True, ge=0.1, le=10)
    """The power to which the cost is raised before it is weighed against the probability."""
    budget: Amount | None = None
    """The highest cost, stages with a stated `gamma` included."""
    gamma_max: (
        Annotated[
            Annotated[Amount, Tag("[one]")]
            | Annotated[list[Amount | None], Field(max_length=MAX_STAGES), Tag("[many]")],
            ONE_OR_MANY,
        ]
        | None
    ) = None
    """The highest rate: one for all stages, or a list with one per stage."""
    options: grids.Options | None = None
    """The only rates allowed, such as those of a crew, an engine and a tanker. List 0 to allow no suppression."""


def unbounded(stage: int, remedy: str) -> InvalidRequestError:
    detail = f"Nothing limits the rate of stage {stage}, and more is always better. {remedy}"
    return InvalidRequestError(detail, code="unbounded", pointer=f"/schedule/{stage}/gamma")


def chosen_stages(stages: Sequence[PricedStage]) -> list[int]:
    return [i for i, stage in enumerate(stages) if stage.gamma is None]


def threshold(request: Choice, scenario: ResolvedScenario) -> list[int]:
    """The threshold in firelets, as a list that is empty where the outcome is survival."""
    if request.outcome == "survival":
        return []
    if request.threshold is None:
        raise invalid("/threshold", 'is missing. Add it, or use "outcome": "survival".')
    return [scenario.threshold(request.threshold)]


def prices(scenario: ResolvedScenario, stages: Sequence[PricedStage]) -> Floats:
    """Per stage of the model's schedule, the price of putting out one firelet."""
    stated = [stage.price * (scenario.scale.area or 1) for stage in stages]
    return np.array(stated + [0.0] * (len(scenario.ensemble.schedules[0]) - len(stated)))


def cap(request: Choice, scenario: ResolvedScenario, stages: Sequence[CappedStage], stage: int) -> float:
    """Of the request's own `stages`: the highest rate of one; infinite if none is stated."""
    overall = request.gamma_max
    where = "/gamma_max"
    if isinstance(overall, list):
        if len(overall) != len(stages):
            raise invalid(where, f"has {len(overall)} entries. Give one per stage, or one number for all.")
        overall = overall[stage]
        where = f"{where}/{stage}"
    stated = ((overall, where), (stages[stage].gamma_max, f"/schedule/{stage}/gamma_max"))
    return min((scenario.scale.rate(value, at) for value, at in stated if value is not None), default=math.inf)


def options(
    shared: Sequence[float] | None,
    scenario: ResolvedScenario,
    stage: PricedStage,
    index: int,
    highest: float = math.inf,
) -> Floats:
    """The allowed rates of a stage, rising."""
    stated, where = (stage.options, f"/schedule/{index}/options") if stage.options else (shared, "/options")
    if stated is None:
        raise invalid("/options", f"is missing, and stage {index} has none of its own. Add the allowed rates.")
    allowed = np.unique(grids.rates(scenario, stated, where))
    if allowed[0] > highest * (1 + 1e-12):
        raise invalid(where, f"has no rate within the gamma_max of stage {index}. Add a lower one, such as 0.")
    return allowed[allowed <= highest * (1 + 1e-12)]


def rate_out(scenario: ResolvedScenario, gamma: float) -> float:
    """A rate in the request's units. One that the request stated comes back as it was written."""
    return float(f"{gamma * scenario.scale.rate_unit:.15g}") if scenario.units else float(gamma)
