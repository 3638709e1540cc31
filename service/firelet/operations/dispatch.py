"""`dispatch`: whole crews, engines and aircraft among fires that burn at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field

from firelet.contract import grids
from firelet.contract.base import Json, Operation, Part, Rows, Work
from firelet.contract.fields import MAX_STAGES, WHOLE, Amount, Reply, Request, Result, accuracy, omitted
from firelet.contract.scenario import (
    Afterwards,
    Counts,
    EnsembleRequest,
    Initial,
    ResolvedScenario,
    Stage,
    StatedFire,
    stated_stages,
)
from firelet.contract.units import Scale, Units
from firelet.contract.validation import invalid, pointer
from firelet.core import costs
from firelet.core.accuracy import Ledger
from firelet.core.model import Floats, Ints
from firelet.core.outlook import mix
from firelet.decisions import dispatch
from firelet.decisions.batches import ScheduleBatch
from firelet.decisions.dispatch import Choices, Knapsack, Reserve, Visit
from firelet.decisions.ignitions import Ignitions, Sharing
from firelet.errors import OverLimitError
from firelet.operations.ignitions import Expected
from firelet.records.text import quote
from firelet.render import tables

MAX_FIRES = 500
MAX_KINDS = 100
MAX_RISKS = 5_000_000
MAX_RESERVE_TOTALS = 50_000
Id: TypeAlias = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]


class DispatchFire(Request):
    id: Id
    """A name of your choice, by which `arrival` and the result refer to this fire."""
    initial: Initial
    """The fire now."""
    schedule: list[Stage] = Field(min_length=1, max_length=MAX_STAGES)
    """Its weather, and the suppression that it already has."""
    threshold: Amount
    """The footprint that counts as an escape."""
    loss: Amount = 1.0
    """What an escape of this fire would cost."""


class Resource(Request):
    id: Id
    """A name of your choice, by which the result refers to this resource."""
    count: Annotated[int, Field(ge=0, le=1_000), WHOLE] = 1
    """How many there are."""
    gamma: Amount
    """The rate of suppression that each one adds."""
    duration: Amount | None = None
    """How long it works after arriving. By default, for ever."""
    arrival: dict[Id, Amount] = Field(max_length=MAX_FIRES)
    """The travel time to each fire, by its id. It cannot go to a fire without an entry."""


class NewFires(Request):
    """Ignitions of one firelet at beta 1, which share the rate of what is held back, as in `ignitions`."""

    expected_ignitions: Expected
    """The mean of the Poisson number of ignitions."""
    threshold: Amount
    """The footprint that counts as an escape."""
    loss: Amount = 1.0
    """What an escape of one of them would cost."""


class DispatchRequest(EnsembleRequest):
    fires: list[DispatchFire] = Field(min_length=1, max_length=MAX_FIRES)
    """The fires that are burning."""
    resources: list[Resource] = Field(max_length=MAX_KINDS)
    """What can be sent. List like ones once, with a `count`."""
    reserve: NewFires | None = None
    """The fires that may yet start, for which something may be held back."""

    def stated_fires(self) -> list[StatedFire]:
        return [
            StatedFire(f"/fires/{i}/initial", fire.initial, stated_stages(fire.schedule, f"/fires/{i}/schedule"))
            for i, fire in enumerate(self.fires)
        ]


class Sent(Reply):
    fire: str
    """The fire's id."""
    resources: dict[str, int]
    """How many of each resource go there, by its id."""
    escape: float
    """The eventual chance of escape with these resources."""
    escape_unaided: float
    """The same if nothing is sent."""
    members: list[float] | None = omitted()
    """`escape` under each member of the weather ensemble."""
    afterwards: Afterwards | None = omitted()
    """What was assumed after the end of the schedule, if the result depends on that."""
    model: Counts | None = omitted()
    """With `units`: the sizes in whole firelets, as the model used them."""


class Held(Reply):
    resources: dict[str, int]
    """How many of each resource, by its id."""
    expected_escapes: float | None = omitted()
    """Among new fires, if the request has a `reserve`."""
    loss: float | None = omitted()
    """The expected loss from new fires, if the request has a `reserve`."""


class DispatchResult(Result):
    assignments: list[Sent]
    """One per fire, in the request's order."""
    reserve: Held
    """What is not sent."""
    loss: float
    """Σ loss × escape, with that of the new fires."""
    gap: float
    """The optimum is proven to be at least loss × (1 − gap). It is 0 unless the search was cut short."""
    worth_of_one_more: dict[str, float]
    """How much one more of each resource would lower the loss."""
    units: Units | None = omitted()
    """The units of every size, time and `gamma`. Without them: firelets and firelet lifetimes."""


@dataclass(frozen=True)
class _Table:
    """One fire's risk for every number of each resource that can reach it, up to one more than there are."""

    scenario: ResolvedScenario
    threshold: int
    visits: list[Visit]
    shape: tuple[int, ...]

    def _cases(self, sent: Ints, members: int | None = None) -> list[ScheduleBatch]:
        ensemble = self.scenario.ensemble
        return [
            dispatch.visit_cases(ensemble.fire, schedule, self.visits, sent)
            for schedule in ensemble.schedules[:members]
        ]

    def entries(self, rows: range) -> Ints:
        return dispatch.combinations(self.shape, np.arange(rows.start, rows.stop))

    def risks(self, sent: Ints, ledger: Ledger) -> Floats:
        """As [member, row of `sent`]."""
        return np.array([cases.escape(self.threshold - cases.fire.footprint, ledger) for cases in self._cases(sent)])

    def chunks(self) -> tuple[list[range], float]:
        members = len(self.scenario.ensemble.weights)

        def seconds(rows: range) -> float:
            (cases,) = self._cases(self.entries(rows), 1)
            solving = cases.escape_seconds(self.threshold - cases.fire.footprint)
            return members * (costs.DISPATCH_TABLE + costs.DISPATCH_ENTRY * len(rows) + solving)

        return grids.row_chunks(
            math.prod(self.shape), 20 + members * 3 * (len(self.scenario.stages) + 2 * len(self.visits)), seconds
        )


def _check_ids(request: DispatchRequest) -> None:
    listed = {"fires": [one.id for one in request.fires], "resources": [one.id for one in request.resources]}
    for name, ids in listed.items():
        first: dict[str, int] = {}
        for i, entry in enumerate(ids):
            if first.setdefault(entry, i) != i:
                raise invalid(
                    f"/{name}/{i}/id", f"is {quote(entry)}, as is {name}/{first[entry]}/id. Give each its own."
                )
    known = {fire.id for fire in request.fires}
    for i, resource in enumerate(request.resources):
        for name in resource.arrival:
            if name not in known:
                raise invalid(
                    pointer("resources", i, "arrival", name),
                    "is not the id of a fire. Correct it, or remove the entry.",
                )


def _tables(request: DispatchRequest, scale: Scale, gammas: Floats) -> list[_Table]:
    tables = []
    for i, (fire, scenario) in enumerate(zip(request.fires, request.resolve_all(), strict=True)):
        visits = []
        for kind, resource in enumerate(request.resources):
            if fire.id in resource.arrival:
                arrival = scale.lifetimes(resource.arrival[fire.id], pointer("resources", kind, "arrival", fire.id))
                stay = (
                    math.inf
                    if resource.duration is None
                    else scale.lifetimes(resource.duration, f"/resources/{kind}/duration")
                )
                visits.append(Visit(kind, float(gammas[kind]), arrival, arrival + stay))
        visits.sort(key=lambda visit: visit.arrival)  # Neighbouring entries then share their early stages.
        shape = tuple(request.resources[visit.kind].count + 2 for visit in visits)
        tables.append(_Table(scenario, scenario.threshold(fire.threshold, f"/fires/{i}/threshold"), visits, shape))
    if (count := sum(math.prod(table.shape) for table in tables)) > MAX_RISKS:
        raise OverLimitError(
            f"The fires can be sent {float(min(count, 10**300)):.3g} combinations of resources; the limit is "
            f"{MAX_RISKS:,}. "
            "List like resources once, with a count, and leave out arrivals that are too late to matter."
        )
    return tables


@dataclass(frozen=True)
class _NewFires:
    problem: Ignitions
    totals: Floats

    @classmethod
    def of(cls, reserve: NewFires, scale: Scale, gammas: Floats, counts: Ints) -> "_NewFires":
        totals = dispatch.reserve_totals(gammas, counts + 1, MAX_RESERVE_TOTALS)
        if totals is None:
            raise OverLimitError(
                f"What is held back can have over {MAX_RESERVE_TOTALS:,} total rates, which is the limit. "
                "Round each gamma."
            )
        threshold = scale.threshold(reserve.threshold, scale.area or 1, "/reserve/threshold")
        return cls(Ignitions(reserve.expected_ignitions, 1, 1.0, threshold, Ledger()), totals)

    def escapes(self) -> Part:
        problem = replace(self.problem, ledger=Ledger())
        rates = problem.sample_rates(float(self.totals[-1]))
        sharing = Sharing(problem.chances, rates, problem.curve(rates))
        escapes = np.array([problem.expected_escapes(sharing.shares(total)) for total in self.totals.tolist()])
        return grids.with_ledger(problem.ledger, escapes=escapes)


def _assignment(fire: DispatchFire, table: _Table, names: list[str], sent: Ints, ledger: Ledger) -> dict[str, Any]:
    own = sent[[visit.kind for visit in table.visits]]
    members = table.risks(np.array([own, 0 * own]), ledger)
    escape, unaided = mix(table.scenario.ensemble.weights, members).clip(0, 1).tolist()
    common = table.scenario.common(ledger, [table.threshold])
    return {
        "fire": fire.id,
        "resources": _by_name(names, sent),
        "escape": escape,
        "escape_unaided": unaided,
        "members": table.scenario.members(members[:, 0]),
        **{name: common.get(name) for name in ("afterwards", "model")},
    }


def _by_name(names: list[str], counts: Ints) -> dict[str, int]:
    return {name: count for name, count in zip(names, counts.tolist(), strict=True) if count}


def _plan(request: DispatchRequest) -> Work[DispatchResult]:
    _check_ids(request)
    scale = Scale.of(request.units)
    names = [resource.id for resource in request.resources]
    gammas = np.array([scale.rate(one.gamma, f"/resources/{i}/gamma") for i, one in enumerate(request.resources)])
    counts = np.array([resource.count for resource in request.resources], np.int64)
    scale.rate(sum(one.gamma * one.count for one in request.resources), "/resources")
    tables = _tables(request, scale, gammas)
    shapes = [table.shape for table in tables]
    new_fires = request.reserve and _NewFires.of(request.reserve, scale, gammas, counts)
    pieces = [table.chunks() for table in tables]
    chunks = [(fire, rows) for fire, (own, _) in enumerate(pieces) for rows in own]

    def compute(index: int) -> Part:
        if new_fires and index == len(chunks):
            return new_fires.escapes()
        fire, rows = chunks[index]
        ledger = Ledger()
        risks = mix(tables[fire].scenario.ensemble.weights, tables[fire].risks(tables[fire].entries(rows), ledger))
        return grids.with_ledger(ledger, risks=risks)

    def finish(parts: Sequence[Part]) -> DispatchResult:
        ledger = grids.gather(parts, Ledger())
        fires = []
        for i, (fire, table) in enumerate(zip(request.fires, tables, strict=True)):
            risks = grids.joined([part for part, (owner, _) in zip(parts, chunks, strict=False) if owner == i], "risks")
            fires.append(
                Choices.worthwhile(
                    risks.reshape(table.shape), fire.loss, [one.kind for one in table.visits], len(names)
                )
            )
        escapes = new_fires and Reserve(gammas, new_fires.totals, parts[-1]["escapes"])
        reserve = (
            replace(escapes, losses=escapes.losses * request.reserve.loss) if escapes and request.reserve else None
        )
        knapsack = Knapsack(fires, counts, shapes, reserve)
        best = knapsack.solve(counts)
        left = counts - best.sent.sum(axis=0)
        held = Held(resources=_by_name(names, left))
        if escapes and reserve:
            held.expected_escapes = float(escapes.loss(left))
            held.loss = float(reserve.loss(left))
        sent = [
            _assignment(fire, table, names, row, ledger)
            for fire, table, row in zip(request.fires, tables, best.sent, strict=True)
        ]
        return DispatchResult(
            assignments=sent,
            reserve=held,
            loss=sum(fire.loss * one["escape"] for fire, one in zip(request.fires, sent, strict=True))
            + (held.loss or 0.0),
            gap=best.gap if best.gap > 1e-9 else 0.0,
            worth_of_one_more={
                name: max(best.loss - knapsack.solve(counts + more).loss, 0.0)
                for name, more in zip(names, np.eye(len(names), dtype=int), strict=True)
            },
            units=request.units,
            accuracy=accuracy(ledger),
        )

    seconds, memory = dispatch.solver_cost(counts, shapes)
    seconds += sum(own for _, own in pieces) + costs.DISPATCH_TABLE * len(tables)
    if new_fires:
        per_total = costs.RESERVE_TOTAL
        if new_fires.problem.threshold > 10_000:  # Beyond the closed form, each ignition is a solve.
            per_total += costs.RESERVE_IGNITION * len(new_fires.problem.chances)
        seconds += costs.IGNITIONS + len(new_fires.totals) * per_total
    remedy = "Use fewer fires or kinds of resource, or raise units.firelet_area."
    return Work(seconds, grids.WORKING_BYTES + memory, remedy, finish, len(chunks) + bool(new_fires), compute)


def _table(result: Json) -> Rows:
    for one in [*result["assignments"], {"fire": None, **result["reserve"]}]:
        row = {"role": "sent" if one["fire"] else "reserve", "fire": one["fire"]}
        row |= {f"count_{name}": one["resources"].get(name, 0) for name in result["worth_of_one_more"]}
        row |= {"escape": one.get("escape"), "escape_unaided": one.get("escape_unaided")}
        yield row | tables.member_columns("escape", one.get("members"))


DISPATCH = Operation(
    name="dispatch",
    title="Dispatch among several fires",
    description=(
        "Which crews, engines and aircraft to send to which fire, and what to hold back, for the least expected loss."
    ),
    request=DispatchRequest,
    result=DispatchResult,
    plan=_plan,
    table=_table,
    chart="decisions.dispatch",
    example={
        "fires": [
            {"id": "Ridge", "initial": {"active": 10}, "schedule": [{"beta": 1.2}], "threshold": 50, "loss": 1},
            {"id": "Creek", "initial": {"active": 3}, "schedule": [{"beta": 1.0}], "threshold": 30, "loss": 4},
        ],
        "resources": [
            {"id": "crew", "count": 4, "gamma": 1.5, "arrival": {"Ridge": 0.2, "Creek": 0.5}},
            {"id": "tanker", "count": 1, "gamma": 6, "duration": 2, "arrival": {"Ridge": 0.6}},
        ],
        "reserve": {"expected_ignitions": 2, "threshold": 30, "loss": 1},
    },
)
