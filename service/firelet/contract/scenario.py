"""The scenario as a request states it, and the one place where it is resolved into the model's terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Annotated, Any, NamedTuple, TypeAlias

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
from firelet.core.accuracy import Ledger
from firelet.core.lazy import lazy
from firelet.core.model import Ensemble, Fire, Floats, Schedule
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


class StatedStage(NamedTuple):
    """A stage in the request's units, with the pointer to the object whose fields gave it."""

    at: str
    duration: float | None
    beta: float | list[float]
    gamma: float = 0.0


class StatedFire(NamedTuple):
    """A fire and its stages in the request's units. `at` points to the object that gave `initial`."""

    at: str
    initial: Initial
    stages: list[StatedStage]


def stated_stages(stages: Sequence[BaseStage], at: str = "/schedule") -> list[StatedStage]:
    """A stage without a rate of suppression gets 0."""
    return [
        StatedStage(f"{at}/{i}", stage.duration, stage.beta, getattr(stage, "gamma", None) or 0.0)
        for i, stage in enumerate(stages)
    ]


class EnsembleRequest(Request):
    weights: list[Amount] | None = Field(None, min_length=1, max_length=MAX_MEMBERS)
    """The relative weight of each member of the weather ensemble. By default they are equal."""
    units: Units | None = None
    """The units of every size, time and `gamma`. Without them: firelets and firelet lifetimes."""

    def stated_fires(self) -> list[StatedFire]:
        """What there is to resolve. Most requests have one fire, in the fields `initial` and `schedule`."""
        fields = vars(self)
        return [StatedFire("/initial", fields["initial"], stated_stages(fields["schedule"]))]

    def resolve_all(self) -> list["ResolvedScenario"]:
        """Each fire in the model's terms. All share the units and the members of the ensemble."""
        fires = self.stated_fires()
        scale = Scale.of(self.units)
        starts = [resolve_fire(fire.initial, scale, fire.at) for fire in fires]
        lists = _beta_lists(fires)
        weights = _resolve_weights(lists, self.weights)
        scenarios = []
        for fire, start in zip(fires, starts, strict=True):
            ensemble = Ensemble(start, _resolve_schedules(fire.stages, len(weights), scale), weights)
            scenarios.append(ResolvedScenario(ensemble, scale, fire.initial, fire.stages, self.units, bool(lists)))
        return scenarios

    def resolve(self) -> "ResolvedScenario":
        """The request's one fire in the model's terms."""
        (scenario,) = self.resolve_all()
        return scenario

    def refuse_ensemble(self, operation: str) -> None:
        lists = _beta_lists(self.stated_fires())
        if lists or self.weights is not None:
            raise InvalidRequestError(
                f"{operation} cannot honour a weather ensemble. "
                "Give one beta, without weights, and call it once per member.",
                code="ensemble-not-supported",
                pointer=next(iter(lists), "/weights"),
            )


class Scenario(EnsembleRequest):
    initial: Initial
    """The fire now."""
    schedule: list[Stage] = Field(min_length=1, max_length=MAX_STAGES)
    """Stages of constant rates, in order. After the last, its `beta` holds without suppression."""


class Afterwards(Reply):
    """What the result assumes once the schedule has ended."""

    time: float
    """When the schedule ends."""
    beta: float | list[float]
    """The beta that holds from then on, or one per member."""
    gamma: float = 0.0
    """The rate of suppression from then on."""
    note: str = "After the schedule ends, its last beta holds and its suppression stops."
    """The same in words."""


class Counts(Reply):
    """The sizes in whole firelets, as the model used them."""

    active: int | None = omitted()
    """The active firelets. It is left out with `active_share`, which makes them random."""
    footprint: int
    """The firelets that have burned or are burning."""
    thresholds: list[int]
    """Each threshold, in the request's order."""


class ScenarioResult(Result):
    afterwards: Afterwards | None = omitted()
    """What was assumed after the end of the schedule, if the result depends on that."""
    model: Counts | None = omitted()
    """With `units`: the sizes in whole firelets, as the model used them."""
    units: Units | None = omitted()
    """The units of every size, time and `gamma`. Without them: firelets and firelet lifetimes."""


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


def _resolve_weights(betas: dict[str, Sequence[float]], weights: Sequence[float] | None) -> Floats:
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


def _beta_lists(fires: Sequence[StatedFire]) -> dict[str, Sequence[float]]:
    """Every beta that is a list, by its pointer."""
    return {f"{stage.at}/beta": stage.beta for fire in fires for stage in fire.stages if isinstance(stage.beta, list)}


def _resolve_schedules(stages: Sequence[StatedStage], members: int, scale: Scale) -> tuple[Schedule, ...]:
    rows: list[list[tuple[float, float, float]]] = [[] for _ in range(members)]
    for i, stage in enumerate(stages):
        if stage.duration is not None:
            duration = scale.lifetimes(stage.duration, f"{stage.at}/duration")
        elif i == len(stages) - 1:
            duration = math.inf
        else:
            raise invalid(f"{stage.at}/duration", "is missing; only the last stage may last for ever. Add it.")
        gamma = scale.rate(stage.gamma, f"{stage.at}/gamma")
        betas = stage.beta if isinstance(stage.beta, list) else [stage.beta] * members
        for own, beta in zip(rows, betas, strict=True):
            own.append((duration, beta, gamma))
    return tuple(map(Schedule.of, rows))


@dataclass(frozen=True)
class ResolvedScenario:
    """A scenario in the model's terms, with what is needed to state results in the request's."""

    ensemble: Ensemble
    scale: Scale
    initial: Initial
    stages: Sequence[StatedStage]
    units: Units | None
    uncertain: bool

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
