"""`ignitions`: how much to hold back for fires that have not started."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from firelet.contract import advice, grids
from firelet.contract.base import Json, Operation, Part, Rows, Work, split
from firelet.contract.fields import Amount, omitted
from firelet.contract.grids import Expected
from firelet.contract.scenario import (
    Beta,
    EnsembleRequest,
    Initial,
    ScenarioResult,
    StatedFire,
    StatedStage,
)
from firelet.core import costs
from firelet.core.accuracy import Ledger
from firelet.core.model import Floats
from firelet.decisions.ignitions import SAMPLES, Ignitions, Sharing


class IgnitionsRequest(EnsembleRequest):
    expected_ignitions: Expected
    """The mean of the Poisson number of ignitions."""
    suppression: Amount
    """The total rate of suppression to share. Each ignition keeps its share until it is out."""
    threshold: Amount
    """The footprint that counts as an escape."""
    active: Amount | None = None
    """The size of each ignition. By default, one firelet."""
    beta: Beta = 1.0
    """One value: this operation takes no ensemble."""

    def stated_fires(self) -> list[StatedFire]:
        one_firelet = (self.units and self.units.firelet_area) or 1
        initial = Initial(active=one_firelet if self.active is None else self.active)
        return [StatedFire("", initial, [StatedStage("", None, self.beta)])]


class IgnitionsResult(ScenarioResult):
    gammas: list[float]
    """The rate for the first ignition, the second, and so on. Later ones get none."""
    fractions: list[float]
    """The same, as shares of `suppression`."""
    expected_escapes: float
    """How many of the ignitions escape on average, with these rates."""
    expected_escapes_without_suppression: float
    """The same if none is fought."""
    proven: bool
    """True for one firelet at beta 1, where the problem is convex."""
    notes: list[str] | None = omitted()
    """What the reader must not miss."""


def _plan(request: IgnitionsRequest) -> Work[IgnitionsResult]:
    request.refuse_ensemble("ignitions")
    scenario = request.resolve()
    supply = scenario.scale.rate(request.suppression, "/suppression")
    threshold = scenario.threshold(request.threshold)
    beta = float(scenario.ensemble.schedules[0].betas[0])
    problem = Ignitions(request.expected_ignitions, scenario.ensemble.fire.most_active, beta, threshold, Ledger())
    one = problem.risk_seconds(supply)
    chunks = split(SAMPLES, 0 if problem.convex else SAMPLES * one)

    @cache
    def rates() -> Floats:
        return problem.sample_rates(supply)

    def finish(parts: Sequence[Part]) -> IgnitionsResult:
        gammas = Sharing(problem.chances, rates(), grids.joined(parts, "risks")).shares(supply)
        own = replace(problem, ledger=Ledger())
        notes = advice.lost(scenario, threshold, float(own.risks(np.array([supply]))[0]))
        unfunded = own.chances[len(gammas) :].sum()
        if not notes and unfunded > 0.01 and (unaided := float(own.risks(np.zeros(1))[0])) > advice.SAFE:
            notes.append(
                f"Ignitions after the first {len(gammas)} get nothing because the supply is spent, not because they "
                f"are safe: each has a chance of escape of {advice.percent(unaided)}."
            )
        return IgnitionsResult(
            notes=notes,
            gammas=(gammas * scenario.scale.rate_unit).tolist(),
            fractions=(gammas / (supply or 1)).tolist(),
            expected_escapes=own.expected_escapes(gammas),
            expected_escapes_without_suppression=own.expected_escapes(gammas[:0]),
            proven=problem.convex,
            **scenario.common(own.ledger, [threshold]),
        )

    count = len(problem.chances)
    seconds = costs.IGNITIONS + count * one
    if not problem.convex:
        seconds += (SAMPLES + 20) * one + costs.IGNITION_SHARING + count * costs.IGNITION_SHARE
    return Work(
        seconds,
        5e7,
        "Raise units.firelet_area.",
        finish,
        len(chunks),
        lambda index: {"risks": problem.curve(rates()[chunks[index]])},
    )


def _table(result: Json) -> Rows:
    shares = zip(result["gammas"] or [0.0], result["fractions"] or [0.0], strict=True)
    for index, (gamma, fraction) in enumerate(shares, 1):
        yield {"ignition": index, "gamma": gamma, "fraction": fraction, "expected_escapes": result["expected_escapes"]}


IGNITIONS = Operation(
    name="ignitions",
    title="Share suppression among future fires",
    description="The share of a fixed supply that each of an uncertain number of ignitions should get.",
    request=IgnitionsRequest,
    result=IgnitionsResult,
    plan=_plan,
    table=_table,
    chart="decisions.ignitions",
    example={"expected_ignitions": 10, "suppression": 5, "threshold": 10},
)
