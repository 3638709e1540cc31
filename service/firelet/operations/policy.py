"""`policy`: what to order at each review, given the fire's state then."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from firelet.contract import advice, choices, grids
from firelet.contract.base import Json, Operation, Part, Rows, Work
from firelet.contract.choices import PricedStage
from firelet.contract.fields import MAX_STAGES, Amount, Flag, Reply, Size, omitted
from firelet.contract.scenario import (
    EnsembleRequest,
    Initial,
    ResolvedScenario,
    ScenarioResult,
)
from firelet.contract.validation import invalid
from firelet.core.accuracy import Ledger
from firelet.core.lattice.engine import Lattice
from firelet.decisions.fixed_plans import FixedPlans
from firelet.decisions.policy import Outcome, Region, Reviews, Rules, usual_option


class PolicyRequest(EnsembleRequest):
    initial: Initial
    """The fire now."""
    schedule: list[PricedStage] = Field(min_length=1, max_length=MAX_STAGES)
    """Each stage with a duration starts with a review. One with a `gamma` keeps that rate. No ensembles."""
    threshold: Amount
    """The footprint that counts as an escape."""
    options: grids.Options | None = None
    """The rates that can be ordered. List 0 to allow releasing all crews."""
    cost_weight: Amount
    """q: the policy has the least eventual escape + q × expected cost."""
    compare: Flag = True
    """Whether to search for `best_fixed`. If not, that is only the plan of the policy's likeliest orders."""


class States(Reply):
    footprint: list[Size]
    """From and to, inclusive."""
    active: list[Size]
    """From and to, inclusive."""


class Rule(States):
    gamma: float
    """The rate to order."""
    chance: float
    """That the review finds the fire in these ranges, if the policy is followed."""


class Review(Reply):
    time: float
    """When the review is, counted from the start."""
    summary: str
    """The rule in words, for a footprint that is typical at this review."""
    ranges: list[Rule]
    """Every state in which the fire can be burning and has not escaped. Any other needs no order."""
    given_up: list[States] | None = omitted()
    """The states that get the lowest rate although escape is likelier than not. They are lost, not safe."""


class FixedPlan(Reply):
    gammas: list[float]
    """The rate at each review."""
    probability: float
    """Its eventual chance of escape."""
    cost: float
    """Its expected cost."""
    loss: float
    """probability + cost_weight × cost."""
    proven: bool
    """True if every fixed plan was tried."""


class PolicyResult(ScenarioResult):
    loss: float
    """probability + cost_weight × cost."""
    probability: float
    """The eventual chance of escape."""
    cost: float
    """The expected cost. A stage is paid in full if the fire burns and has not escaped at its start."""
    first_gamma: float
    """The rate to order now. With `active_share`, the most likely one: see the first review's ranges."""
    rules: list[Review]
    """What to order at each review."""
    best_fixed: FixedPlan
    """The best plan found that never looks again, under the same accounting."""
    saving: float
    """The loss of that plan less the policy's."""
    notes: list[str] | None = omitted()
    """What the reader must not miss."""


def _summary(rules: list[Rule], given_up: list[States]) -> str:
    if not rules:
        return "The fire is out or has escaped: there is nothing to order."
    if len({rule.gamma for rule in rules}) == 1:
        lost = " A large fire is then given up, not safe." * bool(given_up)
        return f"Order {rules[0].gamma:g}, whatever the fire's size.{lost}"
    # Each rule's chance is put at the middle of its footprints, which is near enough for choosing a typical one.
    ordered = sorted(rules, key=lambda rule: sum(rule.footprint))
    chances = np.cumsum([rule.chance for rule in ordered])
    middle = sum(ordered[int(chances.searchsorted(chances[-1] / 2))].footprint) / 2
    footprint = max(rule.footprint[0] for rule in rules if rule.footprint[0] <= middle)
    row = sorted(
        (rule for rule in rules if rule.footprint[0] <= footprint <= rule.footprint[1]), key=lambda rule: rule.active
    )
    steps = [f"{rule.gamma:g} up to {rule.active[1]:g} active" for rule in row[:-1]]
    reason = ", where more would no longer be worth its cost" * (len(row) > 1 and row[-1].gamma < row[-2].gamma)
    return f"At a footprint of {footprint:g}, order " + ", ".join(
        [*steps, f"{row[-1].gamma:g}{' above that' * bool(steps)}{reason}."]
    )


def _review(scenario: ResolvedScenario, time: float, gammas: list[float], found: Rules) -> Review:
    size = scenario.scale.size_out
    start = scenario.ensemble.fire.footprint

    def states(region: Region) -> Json:
        return {"footprint": [size(start + one) for one in region.births], "active": list(map(size, region.active))}

    ranges, lost = (sorted(own, key=lambda region: (region.births[0], region.active)) for own in found)
    rules = [Rule(**states(one), gamma=gammas[one.option], chance=min(one.chance, 1.0)) for one in ranges]
    given_up = [States(**states(one)) for one in lost]
    return Review(time=time, summary=_summary(rules, given_up), ranges=rules, given_up=given_up)


def _notes(scenario: ResolvedScenario, threshold: int, risk: float, first: Rules, is_idle: bool) -> list[str]:
    if notes := advice.passed(scenario, threshold):
        return notes
    if is_idle and first.given_up and risk > 0.5:
        return [
            f"Nothing is ordered now because the fire is given up: its chance of escape is {advice.percent(risk)}, "
            f"and no order lowers that by as much as it costs. This is not safety. {advice.HIGHER}"
        ]
    if is_idle and risk > advice.SAFE:
        return [
            f"Nothing is ordered now, but the fire is not safe: the risk is {advice.percent(risk)}, later orders "
            "included."
        ]
    return [
        f"Nothing is ordered now: with the later rules, the fire is fairly safe, at a risk of {advice.percent(risk)}."
    ] * is_idle


def _plan(request: PolicyRequest) -> Work[PolicyResult]:
    request.refuse_ensemble("policy")
    scenario = request.resolve()
    (schedule,) = scenario.ensemble.schedules
    fire = scenario.ensemble.fire
    threshold = scenario.threshold(request.threshold)
    stages = request.schedule[: len(schedule) - 1]
    prices = choices.prices(scenario, request.schedule)
    if not choices.chosen_stages(stages):
        raise invalid(
            "/schedule", "has no stage with a duration and without a gamma, so nothing is left to choose. Add one."
        )
    rates = [
        choices.options(request.options, scenario, stage, i) if stage.gamma is None else schedule.gammas[i : i + 1]
        for i, stage in enumerate(stages)
    ]
    costs = [allowed * schedule.durations[i] * prices[i] for i, allowed in enumerate(rates)]
    settled = threshold <= fire.footprint or fire.most_active == 0
    reviews = Reviews(
        Lattice(fire, 1 if settled else threshold - fire.footprint), schedule, rates, costs, request.cost_weight
    )

    def valued(outcome: Outcome) -> dict[str, Any]:
        return {"probability": outcome.probability, "cost": outcome.cost, "loss": reviews.loss(outcome)}

    def finish(_: Sequence[Part]) -> PolicyResult:
        ledger = Ledger()
        gammas = [[choices.rate_out(scenario, gamma) for gamma in allowed] for allowed in rates]
        plans = FixedPlans(reviews, ledger)
        if settled:
            best = fixed = Outcome(float(threshold <= fire.footprint), 0.0)
            rules = [Rules([], []) for _ in rates]
            plan = [0] * len(rates)
        else:
            best, rules = reviews.follow(ledger)
            plan = [usual_option(own.ranges) for own in rules]
            plan = plans.best(plan) if request.compare else plan
            fixed = plans.outcome(plan)
        orders = [allowed[option] for allowed, option in zip(gammas, plan, strict=True)]
        first = gammas[0][usual_option(rules[0].ranges)]
        return PolicyResult(
            **valued(best),
            first_gamma=first,
            rules=[_review(scenario, *review) for review in zip([0.0, *scenario.ends], gammas, rules, strict=False)],
            best_fixed={"gammas": orders, **valued(fixed), "proven": settled or (request.compare and plans.exhaustive)},
            saving=max(reviews.loss(fixed) - reviews.loss(best), 0.0),
            notes=_notes(scenario, threshold, best.probability, rules[0], first == 0 and stages[0].gamma is None),
            **scenario.common(ledger, [threshold]),
        )

    seconds = reviews.seconds() + FixedPlans(reviews, Ledger()).seconds(request.compare)
    return Work(seconds, 3e7 + reviews.memory(), "Use fewer reviews or options, or raise units.firelet_area.", finish)


def _table(result: Json) -> Rows:
    for review in result["rules"]:
        for rule in review["ranges"] or [{"gamma": result["first_gamma"]}]:
            row = {"time": review["time"]}
            for size in ("footprint", "active"):
                if size in rule:
                    row[f"{size}_from"], row[f"{size}_to"] = rule[size]
            yield row | {"gamma": rule["gamma"], "chance": rule.get("chance"), "policy_loss": result["loss"]}


POLICY = Operation(
    name="policy",
    title="A plan that adapts",
    description=(
        "The best rate to order at each review, by the fire's active size and footprint then, and what adapting saves."
    ),
    request=PolicyRequest,
    result=PolicyResult,
    plan=_plan,
    table=_table,
    chart="decisions.policy",
    example={
        "initial": {"active": 10},
        "schedule": [{"duration": 3, "beta": beta} for beta in (0.95, 1.5, 0.9)],
        "threshold": 50,
        "options": [0, 2, 5],
        "cost_weight": 0.02,
    },
)
