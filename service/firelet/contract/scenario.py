"""The scenario as a request states it, and the one place where it is resolved into the model's terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Discriminator, Field, Tag

from firelet.contract.fields import (
    MAX_ACTIVE,
    MAX_MEMBERS,
    MAX_STAGES,
    Amount,
    Ratio,
    Reply,
    Request,
    Result,
    Share,
    accuracy,
    omitted,
    shown,
)
from firelet.contract.units import Scale, Units
from firelet.contract.validation import invalid
from firelet.core.lazy import lazy
from firelet.core.model import Ensemble, Fire, Floats, Schedule
from firelet.core.outlook import Ledger
from firelet.errors import InvalidRequestError

ONE_OR_MANY = Discriminator(lambda value: "[many]" if isinstance(value, list | tuple | np.ndarray) else "[one]")
Beta: TypeAlias = Annotated[
    Annotated[Ratio, Tag("[one]")] | Annotated[list[Ratio], Field(min_length=1, max_length=MAX_MEMBERS), Tag("[many]")],
    ONE_OR_MANY,
]


class Initial(Request):
    """The fire now. Give `active`, or `footprint` with `active_share`."""

    active: Amount | None = None
    """The size that is burning."""
    footprint: Amount | None = None
    """The size that has burned or is burning. By default, `active`."""
    active_share: Share | None = None
    """The chance that each firelet of the footprint is still burning, independently."""

    @property
    def stated_footprint(self) -> float:
        return (self.active or 0.0) if self.footprint is None else self.footprint


class BaseStage(Request):
    duration: Amount | None = None
    """How long the stage lasts. Only the last stage may leave it out, and then lasts for ever."""
    beta: Beta
    """Spread over burn-out: 1 is critical. A list gives one value per member of a weather ensemble."""


class Stage(BaseStage):
    gamma: Amount = 0.0
    """The rate of suppression: size put out per unit of time."""


class EnsembleRequest(Request):
    weights: list[Amount] | None = Field(None, min_length=1, max_length=MAX_MEMBERS)
    """The relative weight of each member of the weather ensemble. By default they are equal."""
    units: Units | None = None


class Scenario(EnsembleRequest):
    initial: Initial
    schedule: list[Stage] = Field(min_length=1, max_length=MAX_STAGES)
    """Stages of constant rates, in order. After the last, its `beta` holds without suppression."""


class Afterwards(Reply):
    """What the result assumes once the schedule has ended."""

    time: float
    beta: float | list[float]
    gamma: float = 0.0
    note: str = "After the schedule ends, its last beta holds and its suppression stops."


class Counts(Reply):
    """The sizes in whole firelets, as the model used them."""

    active: int | None = omitted()
    footprint: int
    thresholds: list[int]


class ScenarioResult(Result):
    afterwards: Afterwards | None = omitted()
    model: Counts | None = omitted()
    units: Units | None = omitted()


def _check_active(count: float, where: str) -> None:
    if count > MAX_ACTIVE:
        raise invalid(
            where, f"gives {shown(count)} active firelets; the limit is {MAX_ACTIVE:,}. Raise units.firelet_area."
        )


def resolve_fire(initial: Initial, scale: Scale, at: str = "/initial") -> Fire:
    if initial.active_share is not None:
        if initial.active is not None:
            raise invalid(f"{at}/active_share", "stands beside active. Give one of them.")
        if initial.footprint is None:
            raise invalid(f"{at}/footprint", "is missing; active_share is a share of it. Add it.")
        footprint = scale.firelets(initial.footprint, f"{at}/footprint")
        _check_active(footprint * initial.active_share, f"{at}/active_share")
        return Fire.thinned(footprint, initial.active_share)
    if initial.active is None:
        raise invalid(f"{at}/active", "is missing. Give active, or footprint with active_share.")
    if initial.active > initial.stated_footprint:
        raise invalid(
            f"{at}/active",
            f"is {shown(initial.active)}, more than the footprint of {shown(initial.stated_footprint)}. "
            "The footprint includes what is burning: raise it, or leave it out.",
        )
    active = scale.firelets(initial.active, f"{at}/active")
    _check_active(active, f"{at}/active")
    return Fire.known(active, scale.firelets(initial.stated_footprint, f"{at}/footprint"))


def resolve_weights(betas: dict[str, Sequence[float]], weights: Sequence[float] | None) -> Floats:
    """The members' weights, scaled to sum to 1. `betas` holds every list of betas, by its pointer."""
    first, members = next(((where, len(values)) for where, values in betas.items()), ("", 1))
    for where, values in betas.items():
        if len(values) != members:
            raise invalid(
                where, f"has {len(values)} members, but {first[1:]} has {members}. Give each list one length."
            )
    if weights is None:
        return np.array([1 / members] * members)
    if len(weights) != members:
        raise invalid("/weights", f"has {len(weights)} entries, but beta has {members}. Give one weight per member.")
    if not any(weights):
        raise invalid("/weights", "are all 0. Give at least one member a positive weight.")
    scaled = np.array(weights) / max(weights)
    return scaled / float(scaled.sum())


def refuse_ensemble(operation: str, request: EnsembleRequest, lists: Sequence[str]) -> None:
    """`lists` points at each `beta` that is a list."""
    if lists or request.weights is not None:
        detail = (
            f"{operation} cannot honour a weather ensemble. "
            "Give one beta, without weights, and call it once per member."
        )
        raise InvalidRequestError(detail, code="ensemble-not-supported", pointer=lists[0] if lists else "/weights")


def beta_lists(stages: Sequence[BaseStage], at: str = "/schedule") -> dict[str, Sequence[float]]:
    return {f"{at}/{i}/beta": stage.beta for i, stage in enumerate(stages) if isinstance(stage.beta, list)}


def resolve_schedules(
    stages: Sequence[BaseStage], members: int, scale: Scale, at: str = "/schedule"
) -> tuple[Schedule, ...]:
    """A schedule per member. A stage without a rate of suppression gets 0."""
    rows = []
    for i, stage in enumerate(stages):
        if stage.duration is None and i < len(stages) - 1:
            raise invalid(f"{at}/{i}/duration", "is missing; only the last stage may last for ever. Add it.")
        duration = math.inf if stage.duration is None else scale.lifetimes(stage.duration, f"{at}/{i}/duration")
        rows.append((duration, stage.beta, scale.rate(getattr(stage, "gamma", None) or 0.0, f"{at}/{i}/gamma")))
    return tuple(
        Schedule.of(
            (duration, beta[member] if isinstance(beta, list) else beta, gamma) for duration, beta, gamma in rows
        )
        for member in range(members)
    )


@dataclass(frozen=True)
class ResolvedScenario:
    """A scenario in the model's terms, with what is needed to state results in the request's."""

    ensemble: Ensemble
    scale: Scale
    initial: Initial
    stages: Sequence[BaseStage]
    units: Units | None
    uncertain: bool

    @classmethod
    def of(
        cls, request: EnsembleRequest, initial: Initial, stages: Sequence[BaseStage], at: str = "/initial"
    ) -> "ResolvedScenario":
        scale, lists = Scale.of(request.units), beta_lists(stages)
        fire, weights = resolve_fire(initial, scale, at), resolve_weights(lists, request.weights)
        ensemble = Ensemble(fire, resolve_schedules(stages, len(weights), scale), weights)
        return cls(ensemble, scale, initial, stages, request.units, bool(lists))

    @lazy
    def ends(self) -> list[float]:
        """When each finite stage ends, in the request's units."""
        sums = accumulate(stage.duration for stage in self.stages if stage.duration is not None)
        return [float(f"{end:.14g}") for end in sums]

    def end(self, where: str) -> float:
        """When the schedule ends. If it never does, the field at `where` must say what is wanted."""
        if self.stages[-1].duration is None:
            raise invalid(where, "needs a value here: the last stage has no duration, so the schedule has no end.")
        return self.ends[-1]

    def threshold(self, value: float, where: str = "/threshold") -> int:
        return self.scale.threshold(value, self.initial.stated_footprint, where)

    def thresholds(self, values: Sequence[float]) -> list[int]:
        return [self.threshold(value, f"/thresholds/{i}") for i, value in enumerate(values)]

    def members(self, values: Floats) -> list[Any] | None:
        """Values with the member as their last index, if the request has an ensemble."""
        return np.moveaxis(values, 0, -1).tolist() if self.uncertain else None

    def common(self, ledger: Ledger, thresholds: Sequence[int], latest: float = math.inf) -> dict[str, Any]:
        """The fields of a `ScenarioResult` that looks as far ahead as the time `latest`."""
        fields: dict[str, Any] = {"accuracy": accuracy(ledger), "units": self.units}
        if self.stages[-1].duration is not None and latest > (end := self.ends[-1]) * (1 + 1e-12):
            fields["afterwards"] = {"time": end, "beta": self.stages[-1].beta}
        if self.units is not None:
            fire = self.ensemble.fire
            active = fire.most_active if self.initial.active_share is None else None
            fields["model"] = {"active": active, "footprint": fire.footprint, "thresholds": thresholds}
        return fields
