"""The result of `deployment`."""

from collections.abc import Iterable, Sequence

from firelet.advice import DeploymentAdvice
from firelet.advisories.assumptions import assumptions, deployment_assumptions, on_plan, understood
from firelet.advisories.rules import Advisory
from firelet.assignment.assessment import FirePlan
from firelet.assignment.deployment import Deployment, Reserve
from firelet.assignment.follow_on import FollowOn
from firelet.assignment.shared_fire import SharedFire
from firelet.common.arrays import Floats
from firelet.common.payloads import Json
from firelet.results.advisories import advised
from firelet.results.outcomes import containment_accuracy, fire_fields, later_orders, prospect, start_of
from firelet.results.summaries import deployment_summary
from firelet.schemas.deployment import DeploymentRequest, DeploymentResult


def _following(fires: Sequence[SharedFire], destination: SharedFire, crew: FollowOn) -> Json:
    return {"id": crew.group.id, "after": fires[crew.after].id, "arrival": start_of(destination.assessment, crew.group)}


def _reserve(deployment: Deployment, reserve: Reserve) -> Json:
    typical = deployment.starts[0]

    def by_id(counts: Iterable[int]) -> dict[str, int]:
        return {unit.id: int(count) for unit, count in zip(typical.units, counts, strict=True) if count}

    teams = list(map(by_id, reserve.teams))
    while teams and not teams[-1]:
        teams.pop()
    return {
        "resources": by_id(map(sum, zip(*reserve.teams, strict=True))),
        "teams": teams,
        "follow_on": [_following(deployment.fires, typical, crew) for crew in reserve.follow_on],
        "loss": reserve.loss,
        "cost": reserve.cost,
    }


def _assignment(fire: SharedFire, plan: FirePlan, advisories: list[Advisory], without_earlier: Floats | None) -> Json:
    assessment = fire.assessment
    here = [unit.id for unit, count in zip(fire.units, fire.here, strict=True) if count]
    return {
        **prospect(assessment, plan.outcome),
        **advised(advisories, [understood(assessment), *assumptions(assessment), *on_plan(plan)]),
        **fire_fields(plan, plan.outcome, without_earlier),
        "fire": fire.id,
        "outrun": plan.outcome.stalled,
        "resources": {unit.id: unit.count for unit in plan.ordered},
        "arrivals": {unit.id: start_of(assessment, unit) for unit in plan.ordered},
        "later": later_orders(assessment, [unit for unit in plan.ordered if unit.id not in here]),
        "cost": sum(unit.cost * unit.count for unit in plan.ordered),
        "unaided": prospect(assessment, fire.unaided),
    }


def deployment_result(request: DeploymentRequest, advice: DeploymentAdvice) -> DeploymentResult:
    deployment, assignments, uncovered = advice.deployed
    at_home = {unit.id: unit.count for unit in request.available}
    for unit in (unit for plan in assignments.plans for unit in plan.ordered):
        at_home[unit.id] -= unit.count
    fires = deployment.fires
    entries = list(map(_assignment, fires, assignments.plans, advice.by_fire, advice.without_earlier))
    for index, crew in assignments.follow_on.items():
        entries[index]["follow_on"] = [_following(fires, fires[index], crew)]
    looked_up = [one | {"fire": entry["fire"]} for entry in entries for one in entry["looked_up"] or ()]
    return DeploymentResult(
        **advised(advice.advisories, deployment_assumptions(deployment)),
        summary=deployment_summary(advice.deployed, advice.by_fire, entries),
        measures=request.measures,
        looked_up=looked_up if request.lookup else None,
        assignments=entries,
        moves=[
            {"id": request.available[unit].id, "from": fires[origin].id, "to": fires[destination].id, "count": count}
            for unit, origin, destination, count in assignments.moves
        ],
        reserve=assignments.reserve and _reserve(deployment, assignments.reserve),
        cost=assignments.cost,
        loss=assignments.loss,
        gap=assignments.gap,
        unassigned={name: count for name, count in at_home.items() if count},
        uncovered=uncovered,
        worth_of_one_more=[
            {"kind": kind.name, "like": request.available[worth.kind].id, "saves": worth.saves}
            for kind, worth in zip(deployment.kinds, assignments.worth, strict=True)
        ],
        accuracy=containment_accuracy([fire.assessment for fire in deployment.fires]),
    )
