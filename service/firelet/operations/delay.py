"""`delay`: what a late arrival costs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from firelet.contract import advice, grids
from firelet.contract.base import Json, Operation, Part, Rows, Work
from firelet.contract.fields import Amount, Reply, omitted
from firelet.contract.scenario import Scenario, ScenarioResult
from firelet.core import costs
from firelet.core.accuracy import Ledger
from firelet.core.outlook import mix
from firelet.decisions.timing import Delay
from firelet.render import tables


class DelayRequest(Scenario):
    threshold: Amount
    """The footprint that counts as an escape."""
    gammas: grids.Axis
    """The rates to compare. Each is added to the schedule's from its arrival on, and stays for ever."""
    delays: grids.Axis
    """The times of arrival to compare, counted from the start."""
    target: grids.Target | None = None
    """The highest acceptable chance of escape."""


class Arrival(Reply):
    gamma: float
    """The rate of suppression that arrives."""
    status: Literal["ok", "unreachable", "not-needed"]
    """`unreachable`: even arriving at once misses the target. `not-needed`: it is met without this suppression."""
    delay: float | None
    """The longest delay that meets the target, if the status is `ok`."""
    escape: float
    """At that delay; or on arriving at once; or without this suppression."""


class DelayResult(ScenarioResult):
    gammas: list[float]
    """The rates, as they were asked."""
    delays: list[float]
    """The delays, as they were asked."""
    escape: list[list[float]]
    """The eventual chance of escape, as [gamma][delay]."""
    members: list[list[list[float]]] | None = omitted()
    """`escape` under each member of the weather ensemble, the member being the last index."""
    latest: list[Arrival] | None = omitted()
    """With a target: each rate's latest arrival, which may lie between or beyond `delays`."""
    notes: list[str] | None = omitted()
    """What the reader must not miss."""


def _status(latest: float) -> str:
    if math.isnan(latest):
        return "unreachable"
    return "not-needed" if math.isinf(latest) else "ok"


def _plan(request: DelayRequest) -> Work[DelayResult]:
    scenario = request.resolve()
    gammas = grids.rates(scenario, request.gammas, "/gammas")
    delays = grids.lifetimes(scenario, request.delays, "/delays")
    delay = Delay(scenario.ensemble, scenario.threshold(request.threshold), Ledger())
    members = len(scenario.ensemble.weights)
    per_row = len(delays) * (members + 3 * len(request.schedule) + 20)
    chunks, seconds = grids.timing_chunks(delay, gammas, delays, per_row, request.target)

    def compute(index: int) -> Part:
        own = replace(delay, ledger=Ledger())
        rates = gammas[chunks[index]]
        arrivals = [] if request.target is None else [own.latest(gamma, request.target) for gamma in rates]
        escape = own.escape(rates, delays)
        return grids.with_ledger(own.ledger, escape=escape, arrivals=np.array(arrivals))

    def finish(parts: Sequence[Part]) -> DelayResult:
        escape = grids.joined(parts, "escape", axis=1)
        latest = [
            {
                "gamma": gamma,
                "status": _status(time),
                "delay": scenario.scale.time_out(time),
                "escape": risk,
            }
            for gamma, (time, risk) in zip(request.gammas, grids.joined(parts, "arrivals").tolist(), strict=False)
        ]
        return DelayResult(
            gammas=request.gammas,
            delays=request.delays,
            escape=mix(scenario.ensemble.weights, escape).clip(0, 1).tolist(),
            members=scenario.members(escape),
            latest=latest or None,
            notes=advice.lost(scenario, delay.threshold, float(mix(scenario.ensemble.weights, escape).min())),
            **scenario.common(grids.gather(parts, Ledger()), [delay.threshold]),
        )

    numbers = len(gammas) * len(delays) * (1 + members * scenario.uncertain)
    memory = grids.WORKING_BYTES + numbers * grids.BYTES_PER_NUMBER + 16 * per_row
    return Work(
        seconds + costs.RESULT_NUMBER * numbers,
        memory,
        "Use fewer gammas or delays, or raise units.firelet_area.",
        finish,
        len(chunks),
        compute,
    )


def _table(result: Json) -> Rows:
    return tables.grid_rows(result, {"gamma": result["gammas"], "delay": result["delays"]}, ["escape"])


DELAY = Operation(
    name="delay",
    title="How late suppression can arrive",
    description=(
        "The eventual chance of escape for each rate of suppression and each delay, and the latest safe arrival."
    ),
    request=DelayRequest,
    result=DelayResult,
    plan=_plan,
    table=_table,
    chart="grids.delay",
    example={
        "initial": {"active": 10},
        "schedule": [{"beta": 1}],
        "threshold": 50,
        "gammas": [1, 5, 10],
        "delays": [0, 0.5, 1, 2, 3, 5],
        "target": 0.1,
    },
)
