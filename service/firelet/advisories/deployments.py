"""Advisories on a deployment as a whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from firelet.advisories.dangers import DANGER, WEATHER
from firelet.advisories.places import LOOKUP, VALUES
from firelet.advisories.planning import LOST, SLIGHT, on_gap, overkill, why_uncovered
from firelet.advisories.plans import PLAN
from firelet.advisories.reports import REPORT
from firelet.advisories.rules import Advisory, Finding, Rules
from firelet.assignment.assessment import FirePlan
from firelet.assignment.columns.claims import as_counts
from firelet.assignment.deployment import Assignments, Deployment
from firelet.assignment.shared_fire import SharedFire
from firelet.common.arrays import Ints
from firelet.common.wording import in_words
from firelet.schemas.advisories import Uncovered


class Deployed(NamedTuple):
    deployment: Deployment
    assignments: Assignments
    uncovered: list[Uncovered]


DEPLOYMENT = Rules[Deployed]()
WIDE_GAP = 0.05  # From this gap on, the plan may be well short of the best.
_OVERDUE = 0.5  # hours
_SHARED_CAUTIONS = (
    "beyond-records", "dark", "wind-grounds-aircraft", "drops-weakened", "too-steep", "no-ground", "outside-region",
    "threshold-passed", "old-report", "values-at-risk", "lookup-failed",
)  # fmt: skip


def _uncovered(fire: SharedFire, plan: FirePlan, free: Ints) -> Uncovered:
    reachable = free * fire.claim.reaches
    entry = why_uncovered(
        fire.id,
        fire.assessment.next_risk(fire.unaided),
        plan.least_escape(LOST),
        bool(reachable.any()),
        lambda: fire.claim.is_worth_any(reachable),
    )
    is_monitored = fire.assessment.incident.is_monitored
    return entry.model_copy(update={"note": f"{entry.note} It is being monitored."}) if is_monitored else entry


def deployed(deployment: Deployment, assignments: Assignments) -> Deployed:
    pairs = zip(deployment.fires, assignments.plans, strict=True)
    uncovered = [
        _uncovered(fire, plan, deployment.free) for fire, plan in pairs if not (plan.ordered or plan.following)
    ]
    return Deployed(deployment, assignments, uncovered)


@DEPLOYMENT.rule("uncovered", "caution")
def _not_safe(subject: Deployed) -> Iterator[Finding]:
    """A fire that is not safe is sent nothing."""
    yield from (Finding(entry.note, fire=entry.fire) for entry in subject.uncovered if entry.reason != "safe")


@DEPLOYMENT.rule("fire-waits", "caution")
def _fire_waits(subject: Deployed) -> Iterator[Finding]:
    """A fire waits for a crew to come free, while another has a second crew that could have reached it."""
    chosen = list(zip(subject.deployment.fires, subject.assignments.picks, strict=True))
    for index, crew in subject.assignments.follow_on.items():
        fire = chosen[index][0]
        doubled = [
            other.id for other, picks in chosen if any(other.can_spare(picks, unit) for unit in fire.claim.ground)
        ]
        if doubled:
            yield Finding(
                f"{fire.id} has nobody on the ground until {crew.group.id} comes free, because another crew is "
                f"expected to save more at {in_words(doubled)}.",
                remedy="To give it a crew now, pin one there.",
                fire=fire.id,
            )


@DEPLOYMENT.rule("fire-left", "caution")
def _fire_left(subject: Deployed) -> Iterator[Finding]:
    """Moving a unit leaves a fire that is burning with nobody on the ground."""
    moved: dict[int, list[str]] = {}
    for move in subject.assignments.moves:
        moved.setdefault(move.origin, []).append(subject.deployment.fires[move.origin].units[move.unit].id)
    for origin, units in moved.items():
        fire = subject.deployment.fires[origin]
        was_attended = not fire.lacks_ground(as_counts(fire.here))
        if was_attended and fire.lacks_ground(fire.with_pinned(subject.assignments.picks[origin])):
            yield Finding(
                f"Moving {in_words(list(dict.fromkeys(units)))} leaves {fire.id} burning with nobody on the ground.",
                remedy="To keep a unit there, pin it or raise its move_cost.",
                fire=fire.id,
            )


@DEPLOYMENT.rule("check-departure", "caution", "/time")
def _check_departure(subject: Deployed) -> Iterator[Finding]:
    """The hours that are stated for a unit would have had it at a fire before now, although it is not at that fire."""
    if units := subject.deployment.shift.stated_too_early():
        past = f"Counted from each fire's report, the arrival hours of {in_words(units)} are already past."
        if subject.deployment.shift.now is not None:
            yield Finding(f"{past} They are counted from the time at which units leave instead.")
        else:
            remedy = "Give time to say when units leave."
            yield Finding(f"{past} They are used as they stand, which is too hopeful.", remedy=remedy)


@DEPLOYMENT.rule("unconfirmed", "caution")
def _unconfirmed(subject: Deployed) -> Iterator[Finding]:
    """A unit was due at its fire over half an hour ago, and has not been heard from there."""
    shift = subject.deployment.shift
    for unit in shift.units.values():
        if unit.journey and unit.journey.arrived is None and unit.journey.due < (shift.now or 0.0) - _OVERDUE:
            yield Finding(
                f"{unit.id} was due at {unit.at} at {shift.clock.format(unit.journey.due)}, and is not confirmed on "
                "scene. The figures count its work from then, so check that it is there.",
                fire=unit.at,
                resource=unit.id,
            )


@DEPLOYMENT.rule("starts-lapsed", "info")
def _starts_lapsed(subject: Deployed) -> Iterator[str]:
    """The time for which new starts were expected is over."""
    if (hour := subject.deployment.starts_lapsed) is not None:
        until = subject.deployment.shift.clock.format(hour)
        yield f"New starts were expected until {until}, which is past, so no reserve is kept for them."


@DEPLOYMENT.rule("no-losses", "caution", "/losses")
def _no_losses(subject: Deployed) -> Iterator[Finding]:
    """Costs were given, but no losses to weigh them against."""
    fires = [*subject.deployment.fires, *subject.deployment.starts[:1]]
    has_costs = any(unit.cost for fire in fires for unit in fire.units)
    if has_costs and (names := [fire.id for fire in fires if not fire.assessment.incident.stakes.has_losses]):
        yield Finding(
            f"No losses were given for {in_words(names)}, so reaching a threshold there counts as a loss of 1.",
            remedy="Give losses in the same money as the costs.",
        )


@DEPLOYMENT.rule("more-than-needed", "info")
def _more_than_needed(subject: Deployed) -> Iterator[Finding]:
    """Units that cost nothing are sent where they gain almost nothing."""
    for fire, picks in zip(subject.deployment.fires, subject.assignments.picks, strict=True):
        free_of_cost = np.flatnonzero((fire.claim.costs == 0) & (fire.stays == 0)).tolist()
        share = SLIGHT * fire.assessment.losses.sum() / (fire.claim.stake or 1.0)
        needed = fire.claim.needed(picks, share, free_of_cost)
        yield from (Finding(text, fire=fire.id) for text in overkill(fire.id, sum(picks), sum(needed)))


@DEPLOYMENT.rule("search-cut-short", "caution")
def _search_cut_short(subject: Deployed) -> Iterator[Finding]:
    """There were too many assignments to try them all. It is only info while the plan is within 5% of the best."""
    gap = subject.assignments.gap
    yield from (Finding(text, severity=None if gap >= WIDE_GAP else "info") for text in on_gap(gap))


def shared_dangers(by_fire: Sequence[Sequence[Advisory]]) -> list[Advisory]:
    """Return one advisory for each danger, and each hindrance to the plan, that one or more of the fires have."""
    by_code: dict[str, list[Advisory]] = {}
    for advisory in (advisory for advisories in by_fire for advisory in advisories):
        if advisory.severity == "danger" or (advisory.code in _SHARED_CAUTIONS and advisory.severity == "caution"):
            by_code.setdefault(advisory.code, []).append(advisory)
    meanings = {rule.code: rule.when for rules in (DANGER, WEATHER, PLAN, REPORT, LOOKUP, VALUES) for rule in rules}
    shared = []
    for code, (first, *others) in by_code.items():
        fires = list(dict.fromkeys(advisory.fire or "" for advisory in (first, *others)))
        text, remedy, places = first.text, first.remedy, in_words(fires)
        differ = any(other.text != text for other in others)
        if differ and first.severity == "danger":
            places += f", with the figures of {fires[0]}" * (len(fires) > 1)
        elif differ:
            text, remedy = f"{meanings[code]} Each fire's own advisories say more.", None
        about = replace(first, fire=None, resource=None) if len(fires) > 1 else first
        shared.append(replace(about, text=f"At {places}: {text}", remedy=remedy))
    return shared
