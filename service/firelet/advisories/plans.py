"""Advisories on one fire with the resources that will be at it."""

import math
from collections.abc import Iterator

from firelet.advisories.planning import LOST
from firelet.advisories.rules import Finding, Rules, about, names_of
from firelet.assignment.assessment import FirePlan
from firelet.common.wording import percent
from firelet.containment.resources import WIND_LIMIT, share_flying

PLAN = Rules[FirePlan]()
_WORTH_SAYING = 0.2  # the chance of a fire that is not held at the horizon
_LIKE_MINUTES = 15.0  # An arrival after so many hours may have been meant as minutes.
_WEAKENED = 0.75  # the share of an aircraft's line under which the cause is worth saying


@PLAN.rule("no-ground", "caution", "/resources")
def _no_ground(plan: FirePlan) -> Iterator[Finding]:
    """Aircraft have no ground resource to help."""
    assessment = plan.assessment
    is_helped = assessment.model.has_usual_response or any(map(assessment.is_on_ground, plan.working))
    considered = plan.working if any(map(assessment.is_on_ground, plan.offered)) else plan.listed
    if not is_helped and (aircraft := [group for group in considered if group.is_aircraft]):
        yield about(
            aircraft,
            f"Nobody is on the ground for {names_of(aircraft)} to help. Drops only slow a fire, so they count for "
            "nothing until an hour before a crew is at work. Send a ground resource.",
        )


@PLAN.rule("dark", "caution", "/night")
def _dark(plan: FirePlan) -> Iterator[Finding]:
    """A listed resource cannot fly when it would arrive, because it is dark."""
    sky = plan.assessment.model.sky
    if groups := [group for group in plan.listed if sky.is_dark(group)]:
        light = min(sky.next_light(max(group.arrival, 0.0)) for group in groups)
        start = f"until sunrise, at {plan.incident.clock.format(light)}" if light < sky.until else "before the horizon"
        yield about(
            groups,
            f"{names_of(groups)} would arrive in the dark, and cannot fly {start}.",
            "For one that can fly at night, set night.",
        )


@PLAN.rule("wind-grounds-aircraft", "caution")
def _wind_grounds_aircraft(plan: FirePlan) -> Iterator[Finding]:
    """A listed resource cannot fly when it would arrive, because the wind is 55 km/h (34 mph) or more."""
    sky = plan.assessment.model.sky
    if groups := [group for group in plan.listed if group.must_fly and sky.wind_at(group.arrival) >= WIND_LIMIT[1]]:
        unit = plan.incident.system.wind
        yield about(
            groups,
            f"A wind of {unit.format(sky.wind_at(groups[0].arrival))} keeps {names_of(groups)} on the ground. Nothing "
            f"that flies is counted on until it drops below {unit.format(WIND_LIMIT[1])}.",
        )


@PLAN.rule("drops-weakened", "caution")
def _drops_weakened(plan: FirePlan) -> Iterator[Finding]:
    """The wind, or the head's speed, takes much of the effect from drops. It is info for aircraft that are sent."""
    model, system = plan.assessment.model, plan.incident.system
    flying = [group for group in plan.listed if group.is_aircraft and model.sky.wind_at(group.arrival) < WIND_LIMIT[1]]
    sent = {group.id for group in plan.working}
    windy = [group for group in flying if share_flying(model.sky.wind_at(group.arrival)) < _WEAKENED]
    if windy:
        wind = model.sky.wind_at(windy[0].arrival)
        text = (
            f"A wind of {system.wind.format(wind)} scatters the drops of {names_of(windy)}, which make only "
            f"{percent(float(share_flying(wind)))} of their usual line."
        )
    elif flying and model.median_spread[:, 0].mean() >= model.drop_limit and model.running_now >= 0.5:
        text = (
            f"Drops make no line against a head that runs at over {system.spread.format(model.drop_limit)}, so "
            f"{names_of(flying)} can help only once it slows."
        )
    else:
        return
    left = [group for group in windy or flying if group.id not in sent]
    finding = about(windy or flying, f"{text} That counts against sending {names_of(left)}." if left else text)
    yield finding._replace(severity=None if left else "info")


@PLAN.rule("too-steep", "caution")
def _too_steep(plan: FirePlan) -> Iterator[Finding]:
    """The slope is too steep for a listed resource to build line. It is only info if the slope just slows it."""
    slope = f"A slope of {plan.incident.report.site.get('slope', 0.0):g}%"
    for group in (group for group in plan.listed if group.is_slowed_by_slope):
        if group.production:
            rate = plan.incident.system.production.format(group.production)
            yield about([group], f"{slope} slows {group.id} to {rate}.")._replace(severity="info")
        else:
            yield about([group], f"{slope} is too steep for {group.id}, which is not counted on.")


@PLAN.rule("threshold-lost", "caution", "/thresholds")
def _threshold_lost(plan: FirePlan) -> Iterator[Finding]:
    """Even with every resource, the chance of reaching the largest threshold is 90% or more."""
    ahead = plan.assessment.ahead
    if ahead and (chance := plan.least_escape(LOST)) >= LOST:
        largest = max(ahead, key=plan.incident.stakes.thresholds.__getitem__)
        effort = "even with everything available" if plan.offered else "with what is committed"
        yield Finding(
            f"The fire cannot be kept under {plan.incident.threshold_name(largest)} {effort}: the chance that it "
            f"reaches that size is {percent(chance)}. That is no reason to send nobody.",
            remedy="Add a larger threshold.",
        )


@PLAN.rule("crews-leave", "caution", "/duration")
def _crews_leave(plan: FirePlan) -> Iterator[Finding]:
    """The last ground resource leaves after its stated duration, before the fire is surely held and help has come."""
    model = plan.assessment.model
    ends = [end for group in plan.working if not group.is_aircraft for _, end in model.sky.shifts(group)]
    last = max(ends, default=math.inf)
    if last < min(model.reinforcement_hour(plan.working), plan.incident.horizon) and plan.burning_at(last) > 0.01:
        yield Finding(
            f"Nobody works on the fire after {plan.incident.clock.format(last)}, when it may still be burning.",
            remedy="If crews will be relieved, leave out their duration.",
        )


@PLAN.rule("no-resources", "caution", "/resources")
def _no_resources(plan: FirePlan) -> Iterator[str]:
    """No resources were listed, and no calibration gives a usual response."""
    if plan.incident.committed is None and plan.assessment.usual is None and not plan.working:
        yield "No resources were listed, so the forecast assumes no suppression."


@PLAN.rule("check-arrival", "caution", "/arrival")
def _check_arrival(plan: FirePlan) -> Iterator[Finding]:
    """An arrival is 15 hours or more away, and may have been meant as minutes."""
    for group in plan.listed:
        if group.arrival_is_number and group.arrival >= _LIKE_MINUTES:
            yield about(
                [group], f"Check the arrival of {group.id}: it is read as {group.arrival:.3g} hours, not minutes."
            )


@PLAN.rule("not-held", "info")
def _not_held(plan: FirePlan) -> Iterator[str]:
    """The chance is 20% or more that the fire is still burning at the horizon, after which nothing is counted."""
    if (burning := 1 - plan.outcome.held[-1]) >= _WORTH_SAYING:
        yield (
            f"The chance is {percent(burning)} that the fire is not held by "
            f"{plan.incident.clock.format(plan.incident.horizon)}. What it burns after that is not counted."
        )
