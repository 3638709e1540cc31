"""`removal`: how hard and how long to keep suppressing once the weather has eased."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from firelet.contract import advice, grids
from firelet.contract.base import Json, Operation, Part, Rows, Work
from firelet.contract.fields import MAX_STAGES, Amount, Reply, omitted
from firelet.contract.scenario import (
    Beta,
    EnsembleRequest,
    Initial,
    ScenarioResult,
    Stage,
    StatedFire,
    StatedStage,
    stated_stages,
)
from firelet.contract.validation import invalid
from firelet.core import costs
from firelet.core.accuracy import Ledger
from firelet.core.outlook import mix
from firelet.decisions.timing import Removal
from firelet.render import tables


class RemovalRequest(EnsembleRequest):
    initial: Initial
    """The fire now."""
    schedule: list[Stage] = Field(default_factory=list, max_length=MAX_STAGES)
    """The lead-in: what happens before the decision takes effect."""
    beta: Beta
    """The weather from then on."""
    threshold: Amount
    """The footprint that counts as an escape."""
    gammas: grids.Axis
    """The rates of suppression to compare."""
    durations: grids.Axis
    """How long suppression stays, from the end of the lead-in."""
    target: grids.Target | None = None
    """The highest acceptable chance of escape."""

    def stated_fires(self) -> list[StatedFire]:
        lead_in = stated_stages(self.schedule)
        if lead_in and lead_in[-1].duration is None:
            raise invalid(f"{lead_in[-1].at}/duration", "is missing; the lead-in must end. Add it.")
        return [StatedFire("/initial", self.initial, [*lead_in, StatedStage("", None, self.beta)])]


class Stay(Reply):
    gamma: float
    """The rate of suppression."""
    duration: float | None
    """The shortest stay that meets the target; null if none does."""
    suppression: float | None
    """gamma × duration; null if no stay meets the target."""
    escape: float
    """After that stay; or, where the target cannot be met, after staying for ever."""


class RemovalResult(ScenarioResult):
    """Each grid is indexed [gamma][duration], and is for the long run."""

    gammas: list[float]
    """The rates, as they were asked."""
    durations: list[float]
    """The durations, as they were asked."""
    escape: list[list[float]]
    """The eventual chance of escape."""
    footprint_mean: list[list[float | None]]
    """The mean final footprint; null where it is infinite."""
    suppression: list[list[float]]
    """gamma × duration."""
    members: list[list[list[float]]] | None = omitted()
    """`escape` under each member of the weather ensemble, the member being the last index."""
    earliest: list[Stay] | None = omitted()
    """With a target: each rate's earliest safe removal, which may lie between or beyond `durations`."""
    cheapest: Stay | None = omitted()
    """Of those, the one with the least suppression."""
    note: str | None = omitted()
    """Why there is no `cheapest`, if the target cannot be met."""
    notes: list[str] | None = omitted()
    """What the reader must not miss."""


def _plan(request: RemovalRequest) -> Work[RemovalResult]:
    scenario = request.resolve()
    gammas = grids.rates(scenario, request.gammas, "/gammas")
    durations = grids.lifetimes(scenario, request.durations, "/durations")
    removal = Removal(scenario.ensemble, scenario.threshold(request.threshold), Ledger())
    members = len(scenario.ensemble.weights)
    chunks, seconds = grids.timing_chunks(removal, gammas, durations, len(durations) * members, request.target)

    def compute(index: int) -> Part:
        own = replace(removal, ledger=Ledger())
        rates = gammas[chunks[index]]
        stays = [] if request.target is None else [own.earliest(gamma, request.target) for gamma in rates]
        escape = own.escape(rates, durations)
        means = own.footprint_mean(rates, durations)
        return grids.with_ledger(own.ledger, escape=escape, means=means, stays=np.array(stays))

    def finish(parts: Sequence[Part]) -> RemovalResult:
        escape = grids.joined(parts, "escape", axis=1)
        result = RemovalResult(
            gammas=request.gammas,
            durations=request.durations,
            escape=mix(scenario.ensemble.weights, escape).clip(0, 1).tolist(),
            footprint_mean=grids.nullable(grids.joined(parts, "means") * (scenario.scale.area or 1)),
            suppression=np.outer(request.gammas, request.durations).tolist(),
            members=scenario.members(escape),
            **scenario.common(grids.gather(parts, Ledger()), [removal.threshold]),
        )
        result.notes = advice.lost(scenario, removal.threshold, min(map(min, result.escape)))
        if request.target is not None:
            result.earliest = []
            for gamma, (stay, risk) in zip(request.gammas, grids.joined(parts, "stays").tolist(), strict=True):
                time = scenario.scale.time_out(stay)
                result.earliest.append(
                    Stay(gamma=gamma, duration=time, suppression=None if time is None else gamma * time, escape=risk)
                )
            safe = [stay for stay in result.earliest if stay.suppression is not None]
            result.cheapest = min(safe, key=lambda stay: (stay.suppression, stay.gamma), default=None)
            if result.cheapest and not result.cheapest.suppression:
                result.notes.append(
                    "The target is met with no further suppression: the risk is "
                    f"{advice.percent(result.cheapest.escape)}."
                )
            if not safe:
                best = min((stay.escape for stay in result.earliest), default=math.nan)
                result.note = (
                    f"No rate reaches the target. The best that can be reached is {best:.4g}, by staying for ever."
                )
        return result

    numbers = len(gammas) * len(durations) * (3 + members * scenario.uncertain)
    memory = grids.WORKING_BYTES + numbers * grids.BYTES_PER_NUMBER
    return Work(
        seconds + costs.RESULT_NUMBER * numbers,
        memory,
        "Use fewer gammas or durations, or raise units.firelet_area.",
        finish,
        len(chunks),
        compute,
    )


def _table(result: Json) -> Rows:
    axes = {"gamma": result["gammas"], "duration": result["durations"]}
    return tables.grid_rows(result, axes, ["escape", "footprint_mean", "suppression"])


REMOVAL = Operation(
    name="removal",
    title="When suppression can leave",
    description="The eventual chance of escape for each rate and length of suppression, and the earliest safe removal.",
    request=RemovalRequest,
    result=RemovalResult,
    plan=_plan,
    table=_table,
    chart="grids.removal",
    example={
        "initial": {"active": 10, "footprint": 20},
        "beta": 0.9,
        "threshold": 50,
        "gammas": [1, 2, 4, 8, 12],
        "durations": [0.5, 1, 2, 4, 6],
        "target": 0.1,
    },
)
