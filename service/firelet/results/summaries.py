"""The answer of `attack` or `deployment` in a few sentences."""

from collections.abc import Iterator, Sequence

import numpy as np

from firelet.advisories.assumptions import on_growth
from firelet.advisories.deployments import WIDE_GAP, Deployed
from firelet.advisories.orders import has_unweighed_costs
from firelet.advisories.places import NO_BARRIERS, THREATENED, on_threat
from firelet.advisories.planning import LOST, SAFE
from firelet.advisories.rules import Advisory
from firelet.assignment.assessment import Assessment
from firelet.assignment.attack import Attack
from firelet.assignment.exposure import threats
from firelet.assignment.shared_fire import SharedFire
from firelet.common.payloads import Json
from firelet.common.wording import amount, in_words, named, percent, two_digits
from firelet.containment.model import Outcome

_MOST_NAMED = 3
_HARDLY = 0.01  # km or miles
_LOW = 0.2  # A chance of escape under this is no cause for alarm while crews are at work.
_PRESSING = 12.0  # hours. A later deadline says more about the horizon than about the fire.


def chances_ahead(assessment: Assessment, escape: list[Json]) -> str:
    """Name the chances of the first few thresholds that the fire has not reached."""
    name = assessment.incident.threshold_name
    return " and ".join(f"{percent(escape[index]['probability'])} for {name(index)}" for index in assessment.ahead[:4])


def _worst_first(assessment: Assessment, advisories: Sequence[Advisory]) -> list[str]:
    """Return the sentences that open the summary of a bad day: its dangers, and how far the head goes if it runs."""
    leads = [advisory.lead for advisory in advisories if advisory.lead]
    if not (leads := [lead for lead in leads if not lead.is_lesser] or leads):
        return []
    incident, curves = assessment.incident, assessment.model.curves
    unit, hour = incident.system.distance, min(lead.hour for lead in leads)
    soon, later = (two_digits(unit.from_internal(curves.distance(hour, hour + hours))) for hours in (1, 3))
    start = "If it runs then" if hour else "If it runs"
    start = start if assessment.model.active else "If it crosses the line and runs"
    run = f"{start}, the head goes about {unit.with_name(soon)} in an hour and {unit.with_name(later)} in three."
    if unit.from_internal(curves.distance(hour, hour + 1)) < _HARDLY:
        run = f"The fuel as it was stated would hardly carry a head: under {unit.with_name(str(_HARDLY))} in an hour."
    if assessment.day is None and assessment.behavior.predicted_spread > 3 * curves.distance(0, 1):
        predicted = incident.system.spread.format(assessment.behavior.predicted_spread)
        run += (
            f" That is at your own rate, which a report with no time keeps for good. This weather can give {predicted}."
        )
    return [*(lead.text for lead in leads), run]


def _on_failures(advisories: Sequence[Advisory]) -> list[str]:
    """Return what opens a summary whose figures lack the fire's own weather or fuel."""
    return [one.text for one in advisories if one.code == "lookup-failed" and one.severity == "danger"]


def _on_values(assessment: Assessment, outcome: Outcome) -> list[str]:
    """Name the value with the largest expected loss, and the likeliest if that is another and is threatened."""
    if not (found := threats(assessment, outcome)):
        return []
    likeliest = max(found, key=lambda one: one.chance)
    also = [likeliest] * (likeliest.chance > max(found[0].chance, THREATENED))
    return [*(on_threat(one, assessment.incident) for one in (found[0], *also)), NO_BARRIERS]


def _on_line(advisories: Sequence[Advisory]) -> list[str]:
    is_doubtful = any(advisory.code == "line-may-fail" for advisory in advisories)
    return ["These chances leave out a failure of the line, which this wind may bring."] * is_doubtful


def _why_nothing(attack: Attack, fields: Json, is_bad_day: bool) -> str:
    """An empty order is never left to speak for itself."""
    watched, chance = attack.assessment.next_threshold, attack.assessment.next_risk(attack.outcome(attack.nothing))
    if is_bad_day and (fields["order"]["target_met"] or (chance is not None and chance < _LOW)):
        reason = "what is committed meets the target" if fields["order"]["target_met"] else "none pays for itself"
        return f"No further resource is ordered, since {reason}. On such a day, keep more ready all the same."
    if fields["order"]["target_met"]:
        return "What is committed meets the target, so nothing more is ordered."
    if chance is None:
        return "Nothing is ordered only because the fire has already reached every threshold. The fire is not safe."
    if chance < SAFE:
        return "Nothing more is worth its cost, since the risk is low as it is."
    if has_unweighed_costs(attack):
        return "Nothing is ordered only because no losses are given to weigh against the costs. The fire is not safe."
    if chance < _LOW and not attack.assessment.needs_ground:
        return "Nothing more is ordered, because no resource lowers the expected loss by more than it costs."
    assessment = attack.assessment
    if attack.offered and all(
        assessment.model.sky.start(group) >= assessment.incident.horizon for group in attack.offered
    ):
        return "Nothing is ordered, because nothing that is available can get to work in time. The fire is not safe."
    if watched is not None and fields["escape"][watched]["probability"] >= LOST:
        cause = f"the fire will almost surely reach {assessment.incident.threshold_name(watched)}"
    else:
        cause = "no resource lowers the expected loss by more than it costs"
    return (
        f"Nothing is ordered now, because {cause}. The fire is not safe, so check that the thresholds and losses "
        "cover all that is at stake."
    )


def _without_order(assessment: Assessment) -> str:
    """Say who works on the fire if nothing is ordered."""
    model, incident = assessment.model, assessment.incident
    if model.has_usual_response:
        return "the usual response alone"
    is_committed = any(group.count for group in assessment.committed)
    if (hour := model.reinforcement_hour(assessment.committed)) < incident.horizon:
        who = "what is committed and" if is_committed else "nobody coming until"
        return f"{who} the usual help from {incident.clock.format(hour)}"
    return "what is committed alone" if is_committed else "nobody ever coming"


def _for_later(assessment: Assessment, later: Sequence[Json], verb: str = "Order", where: str = "") -> list[str]:
    """Return a sentence for each time for which resources are ordered that cannot fly when they would arrive."""
    sentences = []
    for time, cause in sorted({(entry["time"], entry["cause"]) for entry in later}):
        names = named({entry["id"]: entry["count"] for entry in later if entry["time"] == time})
        moment, reason = ("sunrise", "the dark") if cause == "dark" else ("when the wind drops", "this wind")
        when = assessment.incident.clock.format(time)
        sentences.append(f"{verb} {names}{where} for {moment}, at {when}, since nothing can fly in {reason}.")
    return sentences


def _for_now(resources: Json, later: Sequence[Json]) -> str:
    return named({name: count for name, count in resources.items() if name not in [entry["id"] for entry in later]})


def _on_order(attack: Attack, fields: Json, moment: int) -> list[str]:
    assessment = attack.assessment
    incident = assessment.incident
    order = fields["order"]
    later, now = order["outlook"][moment], _for_now(order["resources"], order["later"])
    sentences = [
        *[f"Send {now}."] * bool(now),
        *_for_later(assessment, order["later"]),
        f"The chance of being held by {incident.clock.format(later['time'])} is then {percent(later['held'])}"
        + (f", and that of escape is {chances_ahead(assessment, order['escape'])}." if assessment.ahead else "."),
    ]
    if (gravest := next(iter(fields["values"] or ()), None)) and 0.005 < gravest["probability"] < 1:
        same = (one for one in order["values"] if all(one[name] == gravest[name] for name in ("id", "distance")))
        sentences.append(f"The chance of reaching {gravest['id']} is then {percent(next(same)['probability'])}.")
    if incident.stakes.has_losses:
        least, most = map(two_digits, order["saves_between"])
        between = "" if least == most else f" (between {least} and {most})"
        cost = amount(order["cost"])
        sentences.append(
            f"That saves an expected {two_digits(order['saves'])}{between}, for a cost of {cost}. The saving is "
            f"compared with {_without_order(assessment)}."
        )
    if attack.goal.ground and order["saves"] < order["cost"] and attack.target is None:
        sentences.append(
            "It is sent because no fire is left with nobody on the ground, unless it is only being monitored."
        )
    return sentences


def _on_triggers(attack: Attack, review: float, fields: Json) -> list[str]:
    incident = attack.assessment.incident
    when = incident.clock.format(review)
    if not fields["triggers"]:
        sent = sum(fields.get("order", {}).get("resources", {}).values())
        if sent == sum(attack.everything):
            return [f"Nothing more is available to send after the report at {when}."]
        return [f"There is no trigger point for the report at {when}, since no likely size would call for more."]
    sentences = []
    for trigger in fields["triggers"][:3]:
        beyond = [i for i, threshold in enumerate(incident.stakes.thresholds) if threshold > trigger["size_over"]]
        risk = ""
        if beyond:
            gravest = max(beyond, key=lambda i: incident.stakes.losses[i] * trigger["escape"][i]["probability"])
            risk = (
                f"the risk of {incident.threshold_name(gravest)} is "
                f"{percent(trigger['escape'][gravest]['probability'])}: "
            )
        now = _for_now(trigger["send"], trigger["later"])
        steps = [
            *[f"add {now}"] * bool(now),
            *(one[:-1] for one in _for_later(attack.assessment, trigger["later"], "order")),
        ]
        sentences.append(
            f"If it is over {trigger['size_over']:,.6g} {incident.system.size.name} at {when} (a "
            f"{percent(trigger['chance'])} chance), {risk}{'; '.join(steps)}."
        )
    return sentences


def sizes_only_summary(assessment: Assessment, escape: list[Json], advisories: Sequence[Advisory]) -> str:
    """Return the summary under a calibration that was fitted without containment times."""
    return " ".join(
        [
            *_on_failures(advisories),
            *_worst_first(assessment, advisories),
            "With the usual response, the chance of ever reaching each size is "
            f"{chances_ahead(assessment, escape) or 'certain'}.",
            "This calibration was fitted without containment times, and cannot say how soon.",
        ]
    )


def attack_summary(attack: Attack, fields: Json, advisories: Sequence[Advisory], has_stated_times: bool) -> str:
    """Return the summary of one fire. `fields` are the figures of the result."""
    assessment = attack.assessment
    incident = assessment.incident
    when = incident.clock.format
    outlook = fields["outlook"]
    moment = outlook[-1] if has_stated_times else min(outlook, key=lambda entry: abs(entry["time"] - 24))
    who = "what is committed" if any(group.count for group in assessment.committed) else "nobody at work"
    if assessment.model.has_usual_response:
        who = "the usual response"
    elif (reinforced := assessment.model.reinforcement_hour(assessment.committed)) < moment["time"]:
        who += f" and the usual help from {when(reinforced)}"
    worst = _worst_first(assessment, advisories)
    sentences = [*_on_failures(advisories), *worst, *list(on_growth(assessment))[:1]]
    sentences.append(f"With {who}, the chance of being held by {when(moment['time'])} is {percent(moment['held'])}.")
    if assessment.ahead:
        chances = chances_ahead(assessment, fields["escape"])
        sentences.append(f"By {when(incident.horizon)}, the chance of escape is {chances}.")
        if "growth" in fields:
            sentences.append(
                f"As a first report it would be {chances_ahead(assessment, fields['growth']['escape_without'])}."
            )
    sentences += _on_values(assessment, attack.outcome(attack.nothing)) + _on_line(advisories)
    if (order := fields.get("order")) and order["resources"]:
        sentences += _on_order(attack, fields, outlook.index(moment))
    elif order:
        sentences.append(_why_nothing(attack, fields, bool(worst or _on_line(advisories) or _on_failures(advisories))))
    if attack.review is not None:
        sentences += _on_triggers(attack, attack.review, fields)
    if fields.get("latest_arrival", incident.horizon) < min(incident.horizon, _PRESSING):
        sentences.append(f"To meet the target, the first resource must be at work by {when(fields['latest_arrival'])}.")
    return " ".join(sentences)


def _on_units(subject: Deployed, entries: Sequence[Json]) -> Iterator[str]:
    deployment, assignments, _ = subject
    fires = deployment.fires
    sent = [np.array(fire.with_pinned(picks)) for fire, picks in zip(fires, assignments.picks, strict=True)]
    staying = sum(int(np.minimum(fire.here, counts).sum()) for fire, counts in zip(fires, sent, strict=True))
    from_home = int(np.sum(sent)) - staying - sum(move.units for move in assignments.moves)
    out = {unit.id for unit in deployment.shift.units.values() if unit.at}
    waiting = [sum(one["count"] for one in entry["later"] if one["id"] not in out) for entry in entries]
    from_home -= sum(waiting)
    cost = amount(assignments.cost)
    if staying:
        yield f"Leave {_units(staying)} in place."
    for move in assignments.moves[:_MOST_NAMED]:
        unit = named({fires[move.origin].units[move.unit].id: move.units})
        yield f"Move {unit} from {fires[move.origin].id} to {fires[move.destination].id}."
    if len(assignments.moves) > _MOST_NAMED:
        yield f"There are {len(assignments.moves)} moves in all."
    if staying or assignments.moves:
        yield (
            f"Send {_units(from_home)} from home, for a cost of {cost} in all."
            if from_home
            else "Send nothing from home."
        )
    elif from_home:
        staffed = [fire.id for fire, counts, later in zip(fires, sent, waiting, strict=True) if counts.sum() > later]
        places = staffed[0] if len(fires) == 1 else f"{len(staffed)} of {len(fires)} fires"
        yield f"Send {_units(from_home)} to {places}, for a cost of {cost}{' in all' * any(waiting)}."
    else:
        yield "Nothing is sent now." if any(waiting) else "Nothing is sent."
    for fire, entry in zip(fires, entries, strict=True):
        yield from _for_later(fire.assessment, entry["later"], where=f" to {fire.id}")
    for index, crew in sorted(assignments.follow_on.items())[:_MOST_NAMED]:
        assessment = fires[index].assessment
        when = assessment.incident.clock.format(assessment.model.sky.start(crew.group))
        yield f"{crew.group.id} goes on from {fires[crew.after].id} to {fires[index].id}, at about {when}."
    if len(assignments.follow_on) > _MOST_NAMED:
        yield f"Crews go on to {len(assignments.follow_on)} fires in all."


def _worst_of_all(fires: Sequence[SharedFire], by_fire: Sequence[Sequence[Advisory]]) -> list[str]:
    """Return the opening for the fire with the gravest dangers, and name the others that have any."""

    def gravity(index: int) -> tuple[bool, int, float]:
        codes = [advisory.code for advisory in by_fire[index] if advisory.lead]
        return "beyond-control" in codes, len(codes), fires[index].assessment.model.curves.distance(0, 3)

    bad = sorted((i for i, found in enumerate(by_fire) if any(one.lead for one in found)), key=gravity, reverse=True)
    if not bad:
        return []
    first, *rest = _worst_first(fires[bad[0]].assessment, by_fire[bad[0]])
    others = [f"The day is dangerous at {in_words([fires[i].id for i in bad[1:]])} too."] if bad[1:] else []
    return [f"At {fires[bad[0]].id}: {first}", *rest, *others]


def _without_plan(fires: Sequence[SharedFire]) -> str:
    """Say who works on the fires if none of the units goes to any."""
    is_helped = any(fire.assessment.model.reinforcement_hour([]) < fire.assessment.incident.horizon for fire in fires)
    return "sending none of these units, " + (
        "until the usual help takes over" if is_helped else "with no help to come"
    )


def deployment_summary(subject: Deployed, by_fire: Sequence[Sequence[Advisory]], entries: Sequence[Json]) -> str:
    """Return the summary of a plan for several fires, from each one's advisories and its entry of the result."""
    deployment, assignments, uncovered = subject
    failed = {
        fire.id: texts[0]
        for fire, found in zip(deployment.fires, by_fire, strict=True)
        if (texts := _on_failures(found))
    }
    sentences = [f"At {in_words(list(failed))}: {next(iter(failed.values()))}"] if failed else []
    sentences += _worst_of_all(deployment.fires, by_fire)
    if assignments.gap >= WIDE_GAP:
        sentences.append(f"The search stopped early, and a plan up to {assignments.gap:.0%} better may exist.")
    sentences += _on_units(subject, entries)
    loss = two_digits(assignments.loss - (assignments.reserve.loss if assignments.reserve else 0.0))
    unaided = two_digits(sum(fire.assessment.loss(fire.unaided) for fire in deployment.fires))
    sentences.append(
        f"The expected loss is about {loss}."
        if loss == unaided
        else f"The expected loss falls from {unaided} to {loss}, compared with {_without_plan(deployment.fires)}."
    )
    gravest = {index: entry["values"][0] for index, entry in enumerate(entries) if entry["values"]}
    if gravest:
        index = max(gravest, key=lambda i: (gravest[i]["probability"] * gravest[i]["loss"], gravest[i]["probability"]))
        plan = assignments.plans[index]
        sentences.append(f"At {deployment.fires[index].id}: {' '.join(_on_values(plan.assessment, plan.outcome))}")
    sentences += _on_line([advisory for advisories in by_fire for advisory in advisories])
    if (reserve := assignments.reserve) and deployment.expected_starts:
        kept = sum(map(sum, reserve.teams))
        sentences.append(f"Keep {_units(kept)} at home for new starts." if kept else "No reserve is kept.")
        sentences.append(f"New starts add an expected loss of {two_digits(reserve.loss)}.")
    if past := [fire.id for fire in deployment.fires if fire.assessment.next_risk(fire.unaided) is None]:
        sentences.append(
            f"Every threshold is already passed at {in_words(past)}, so the plan counts no further loss there."
        )
    if unsafe := [entry.fire for entry in uncovered if entry.reason != "safe"]:
        sentences.append(f"These fires get nothing and are not safe: {in_words(unsafe, 12)}.")
    return " ".join(sentences)


def _units(count: int) -> str:
    return f"{count} unit" if count == 1 else f"{count} units"
