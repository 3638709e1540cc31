"""What was understood of a request and what was assumed, as the notes of a result say it."""

import math
from collections.abc import Iterator

import numpy as np

from firelet.advisories.places import on_place
from firelet.assignment.assessment import Assessment, FirePlan
from firelet.assignment.deployment import Deployment
from firelet.behavior import canopy
from firelet.behavior.head import inputs_of, with_defaults
from firelet.behavior.inputs import GUST_FACTOR, INPUTS
from firelet.calibrations.level.levels import Level
from firelet.calibrations.meanings import level_of
from firelet.common.text import category_key, listed
from firelet.common.units import METRIC, US
from firelet.common.wording import in_words, percent, two_digits
from firelet.containment.ellipse import USUAL_SHAPE
from firelet.containment.spread import LOWEST_RATIO
from firelet.meteorology.day import ASSUMED_HOUR
from firelet.meteorology.forecasts.reading import Forecast
from firelet.meteorology.forecasts.samples import Caution
from firelet.meteorology.variables import FIRE_WEATHER, VARIABLES

MODELLED = (
    "The effect of a resource is modelled from the fire's shape and from tabled rates of line production. It is not "
    "measured, and the model knows no road, river or ridge."
)


def understood(assessment: Assessment) -> str:
    """Repeat the report in other words and units, so that a slip shows."""
    incident = assessment.incident
    system = incident.system
    report = incident.report
    other = US if system is METRIC else METRIC
    size = f"{system.size.format(report.hectares)} ({other.size.from_internal(report.hectares):,.4g} {other.size.name})"
    parts = [f"a fire of {size} with a perimeter of {system.length.format(assessment.model.ellipse.perimeter)}"]
    if not report.is_sized:
        parts = ["a new start that nobody has sized up"]
    if report.contained:
        parts.append(f"{report.contained:g}% contained")
    if report.fuel:
        parts.append(f"in {assessment.behavior.fuel.name}")
    if incident.observed_spread is not None:
        pace = system.wind.format(incident.observed_spread / 1000)
        parts.append(f"its head spreading at {system.spread.format(incident.observed_spread)} ({pace})")
    for name in FIRE_WEATHER:
        if (value := incident.conditions.now(name)) is not None:
            parts.append(f"{VARIABLES[name].label} {system.unit(VARIABLES[name].quantity).format(value)}")
    return f"Understood: {', '.join(parts)}."


def on_forecast(forecast: Forecast) -> list[str]:
    """Return the notes on a forecast, without those that are advisories."""
    site, notes = forecast.site, [note for note in forecast.notes if not isinstance(note, Caution)]
    if site.places == 1 or site.place is None:
        return notes
    place = f"{site.place.latitude:g}, {site.place.longitude:g}, which is {site.kilometres:,.0f} km away"
    return [f"Of the file's {site.places:,} places, the nearest was read: {place}.", *notes]


def _on_weather(assessment: Assessment) -> Iterator[str]:
    incident = assessment.incident
    conditions = incident.conditions
    if forecast := conditions.forecast:
        members = f", with {len(forecast.members)} members" if len(forecast.members) > 1 else ""
        yield f"The forecast was read as {forecast.format}{members}."
        yield from on_forecast(forecast)
    if conditions.ignores_rain:
        yield (
            "The rain of a single observation is not used. To have rain counted, give a list of weather or a forecast."
        )
    stated = incident.report.spread_rate
    if stated is not None and not math.isclose(stated, incident.observed_spread or 0.0):
        yield "The weather has a spread_rate for the time of the report, and that is used in place of fire.spread_rate."
    if conditions.uses_gust:
        yield f"The wind is taken as the gust divided by {GUST_FACTOR:g}, wherever it was missing or lower than that."
    if assessment.model.curves.is_floored:
        yield f"The weather would all but stop the fire. Its spread is kept at {LOWEST_RATIO:.0%} of its present rate."


def _on_behavior(assessment: Assessment) -> Iterator[str]:
    incident = assessment.incident
    behavior = assessment.behavior
    fuel = behavior.fuel
    site = incident.report.site
    if fuel.stands_in_for:
        yield f"Neither system of fire behaviour has {fuel.stands_in_for}, so {fuel.name} stands in for it."
    if unused := [name for name in site if name not in inputs_of(fuel) and name != "ffmc"]:
        yield f"In {fuel.name}, the fire's {in_words(unused)} makes no difference."
    is_stated = assessment.calibrated.is_stated
    if incident.report.fuel is None:
        if not is_stated:
            yield f"No known fuel_type was given, so the fire is taken to burn in {fuel.name}."
        else:
            yield f"No known fuel_type was given, so intensity and the effect of weather are those of {fuel.name}."
            return
    now = {name: incident.conditions.now(name) for name in (*FIRE_WEATHER, "ffmc")}
    values = with_defaults(
        fuel, {name: value for name, value in now.items() if value is not None} | dict(behavior.site)
    )

    def stated(name: str) -> str:
        return f"{name} {two_digits(float(values[name]))}{'%' if INPUTS[name].is_percent else ''}"

    defaults = [
        f"{VARIABLES[name].label} {incident.system.unit(VARIABLES[name].quantity).format(float(values[name]))}"
        for name in FIRE_WEATHER
        if now[name] is None
    ]
    absent = [name for name in inputs_of(fuel) if name not in site]
    for source, given in (("fuel's label", dict(fuel.stated)), ("forecast", incident.conditions.fuel)):
        if taken := [name for name in absent if name in given and np.isclose(values[name], given[name])]:
            yield f"From the {source}, fire behaviour takes {in_words(list(map(stated, taken)))}."
            absent = [name for name in absent if name not in taken]
    if fuel.code == "D2" and values["buildup_index"] < 80:
        yield (
            "By Alexander (2010), green aspen carries no fire below a Buildup Index of 80. Firelet departs from that, "
            "and gives it a fifth of the spread in leafless aspen, since this fire is burning."
        )
    seasonal = [name for name in absent if not np.isnan(behavior.site.get(name, np.nan))]
    if defaults := defaults + [stated(name) for name in absent if name not in seasonal]:
        yield f"These were not given, so fire behaviour assumes {in_words(defaults, 20)}."
    by_season = list(map(stated, seasonal))
    if fuel.follows_leaves and not np.isnan(behavior.season.in_leaf):
        by_season.append("trees in leaf" if behavior.season.in_leaf else "bare trees")
    if by_season:
        place = "place" if incident.report.place else "middle of the calibration's region"
        yield f"By the date and the {place}, fire behaviour assumes {in_words(by_season)}."
    if fuel.follows_leaves and np.isnan(behavior.season.in_leaf):
        yield "The season is not known here, so the broadleaf trees are taken to be bare, which is the more dangerous."
    if "curing" in absent and "curing" not in seasonal and not fuel.is_cured:
        yield "The season is not known here, so the grass is taken to be well cured, which is the more dangerous."
    if fuel.system == "rothermel" and fuel.can_crown and behavior.head.crown_heat.any():
        base = incident.system.flame.format(canopy.CROWN_BASE)
        yield (
            f"A stand of conifers is assumed above the fuel, with crowns from {base} up. It shelters the ground from "
            "the wind, and a fierce fire can climb into it."
        )


def _on_calibrations(assessment: Assessment) -> Iterator[str]:
    incident, calibrated = assessment.incident, assessment.calibrated
    if isinstance(source := calibrated.by.source, Level):
        yield source.account()
    if fire := calibrated.by_document:
        yield from fire.calibration.account(fire.covariates.values)
        for covariate in fire.calibration.others:
            if covariate.meaning == "cause" and covariate.name in fire.covariates.unknown_levels:
                yield f"The calibration does not know that cause, and averages over {listed(covariate.levels, 16)}."
            fuel = incident.report.fuel if covariate.meaning == "fuel_type" else None
            if fuel and level_of(covariate, fuel.code) not in (None, category_key(fuel.code)):
                yield f"In the calibration, {fuel.name} counts as the Canadian fuel type {fuel.canadian}."
    if fire and calibrated.by.is_sizes_only:
        stated = (name for name in ("fire_type", "cause", "length_to_breadth") if getattr(incident.report, name))
        if unused := [name for name in stated if not fire.calibration.knows(name)]:
            yield f"The calibration does not use the fire's {' or '.join(unused)}."
        yield (
            f"The {fire.calibration.title} was fitted without containment times, and uses no weather. List resources "
            "to learn how soon the fire is held."
        )
        return
    if fire and (chances := calibrated.regional_escape) is not None:
        title = fire.calibration.title
        sizes = in_words([f"{percent(chances[i])} for {incident.threshold_name(i)}" for i in assessment.ahead])
        part = "is blind to weather, so these figures come from the calibration general"
        if calibrated.by.sets_level:
            part = "sets the level of risk, but has no containment times, so those come from the calibration general"
        yield (
            f"The {title} {part}. The {title} itself gives {sizes or 'no threshold ahead'}, as the chances of ever "
            "escaping under its usual response."
        )
    model = assessment.model
    if model.active:
        yield (
            f"The chance that the fire is running now is {percent(model.running_now)}. A run starts at about "
            f"{incident.system.spread.format(model.median_spread[:, 0].mean())}, and slows with the distance that it "
            f"goes. The usual response builds line at about {incident.system.production.format(model.typical)}."
        )
    if not math.isfinite(incident.conditions.last_hour):
        yield "The weather is known only now. It follows a usual day, and within about a day becomes an ordinary one."


def _on_own_spread(assessment: Assessment) -> Iterator[str]:
    report = assessment.incident.report
    conditions = assessment.incident.conditions
    if unused := [name for name in ("fire_type", "cause", "covariates") if getattr(report, name)]:
        yield f"The rate of spread is your own, so the fire's {in_words(unused)} does not change it."
    if assessment.day is None:
        yield (
            "No fire.time was given, so the spread stays as it is, and there is no night. Give the time to count those."
        )
    elif len(conditions.times) == 1:
        yield "The spread rises and falls as on a usual day, with its peak at 16:00, and slows from day to day."
    if report.length_to_breadth is None and conditions.now("wind_speed") is None:
        yield (
            f"Neither wind nor length_to_breadth was given, so the fire is {USUAL_SHAPE:g} times as long as it is wide."
        )


def on_growth(assessment: Assessment) -> Iterator[str]:
    incident = assessment.incident
    size, when = incident.system.size.format, incident.clock.format
    if (growth := assessment.growth) is None:
        return
    hour, hectares = growth.last
    if growth.corrected:
        reports = in_words([f"{size(hectares)} at {when(hour)}" for hour, hectares in growth.corrected])
        yield f"A fire cannot shrink, so the later size is taken as a correction of the report of {reports}."
    if growth.spread > 0:
        pace = f"{two_digits(incident.system.spread.from_internal(growth.spread))} {incident.system.spread.name}"
        yield f"The fire was {size(hectares)} at {when(hour)}, so its head has spread at {pace} or more."
    else:
        yield f"The fire has not grown since {when(hour)}."


def assumptions(assessment: Assessment) -> Iterator[str]:
    incident = assessment.incident
    if not incident.stakes.has_thresholds:
        sizes = in_words(list(map(incident.threshold_name, range(len(incident.stakes.thresholds)))))
        sizes = "twice and ten times the fire's present size" if incident.report.is_sized else sizes
        yield f"No thresholds were given, so they are {sizes}."
    if not incident.report.is_sized:
        (_, sizes_now) = assessment.model.outlook([], np.zeros(1), np.zeros(0, np.int64), np.array([0.5, 0.9]))
        half, most = (
            f"{two_digits(size)} {incident.system.size.name}"
            for size in incident.system.size.from_internal(sizes_now[0])
        )
        yield f"When first seen, half of such fires are under {half}, and nine in ten are under {most}."
    if incident.report.zone and (start := incident.clock.start):
        clocks = f"{incident.report.zone}, at {start.tzname()}"
        yield f"The time names no zone, and is read by the clocks of the place: {clocks}."
    yield from _on_own_spread(assessment) if assessment.calibrated.is_stated else _on_calibrations(assessment)
    yield from on_growth(assessment)
    yield from on_place(assessment)
    if not assessment.calibrated.by.is_sizes_only:
        if assessment.day and incident.clock.start is None:
            yield f"No fire.time was given, so the report is taken to be from {ASSUMED_HOUR:.0f}:00."
        yield from _on_behavior(assessment)
    yield from _on_weather(assessment)


def on_plan(plan: FirePlan) -> Iterator[str]:
    assessment = plan.assessment
    incident = plan.incident
    when = incident.clock.format
    if incident.report.fuel is None and any(group.kind for group in plan.listed):
        yield f"No fuel_type was given, so resources build line at their rates for {incident.default_fuel.name}."
    if early := [group for group in plan.working if group.arrival < 0 and not group.is_aircraft]:
        since = in_words([f"{group.id} since {when(group.arrival)}" for group in early])
        yield (
            f"These are already on scene: {since}. Line that they have built counts only if you give it as "
            "fire.contained."
        )
    if (day := assessment.day) and any(group.must_fly for group in plan.listed):
        if not day.knows_sun:
            missing = "date" if day.day_of_year is None else "place"
            yield f"The fire's {missing} is not known, so aircraft are taken to have daylight from 06:00 to 20:30."
        elif incident.report.latitude is None:
            yield "No place was given, so sunrise and sunset are those in the middle of the calibration's region."
    if plan.reinforcement is not None and (source := assessment.calibrated.by.source):
        production = incident.system.production.format(assessment.model.typical)
        yield (
            f"Help is assumed from {when(plan.reinforcement)}. The fire then gets at least the usual response of the "
            f"{source.title}, which builds line at about {production}. To change that, give the hour of "
            "reinforcement."
        )
    elif plan.working and not assessment.model.has_usual_response:
        yield "No help is assumed beyond the resources that are listed."


def _hours(count: float) -> str:
    return "1 hour" if count == 1 else f"{count:.3g} hours"


def deployment_assumptions(deployment: Deployment) -> Iterator[str]:
    shift, units = deployment.shift, deployment.shift.units.values()
    if any(unit.travel.speed for unit in units):
        yield (
            "Travel from a base is in a straight line. For units that go by road, lower the speed or give the time "
            "of arrival."
        )
        starts = {fire.assessment.incident.clock.start for fire in deployment.fires}
        if len(starts) > 1 and shift.now is None:
            yield (
                "The fires were reported at different times, and travel counts from each. Give time to say when "
                "units leave."
            )
    out = (unit for unit in units if unit.at and unit.travel.base and not unit.journey)
    if on_the_way := [unit.id for unit in out if unit.at not in unit.travel.arrivals]:
        yield (
            "These units are out but have a base, and are taken to be still on their way from it: "
            f"{in_words(on_the_way)}. For one that is at its fire, give its arrival there."
        )
    if any(not fire.assessment.committed and fire.assessment.usual for fire in deployment.fires):
        yield "A fire that lists no resources has only the units that it is sent, until its reinforcement."
    if any(fire.assessment.model.unattended_wait for fire in deployment.fires):
        yield (
            "There is no crew to spare, so the morning's help is taken to go first to fires that have one. A fire that "
            "nobody has been to gets it a day later. To change that, give the fire's reinforcement."
        )
    yield (
        f"A crew stays for {_hours(shift.mop_up)} once its fire is held. It then goes on, at no further "
        "cost, to a fire with nobody on the ground, if it is likely to be there before the usual help. Aircraft do "
        "not move on."
    )
    for start in deployment.starts[:1]:
        incident = start.assessment.incident
        when = incident.clock.format(0.0) if incident.clock.start else f"hour {start.start:.3g}"
        yield (
            f"New starts are taken to number {deployment.expected_starts:g} on average, and to be reported at {when}. "
            f"A unit needs {_hours(start.units[0].arrival if start.units else 0)} to reach one, and takes only one."
        )
        yield from (
            f"For an expected start: {note}"
            for note in (understood(start.assessment).removeprefix("Understood: "), *assumptions(start.assessment))
        )
    yield MODELLED
