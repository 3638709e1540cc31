"""Advisories on the worst that one fire may do. Those with a lead open the summary, before any figure or order."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from firelet.advisories.planning import SAFE
from firelet.advisories.rules import Finding, Lead, Rules, Severity, about, names_of
from firelet.assignment.assessment import Assessment, FirePlan
from firelet.common.wording import a_percent, in_words, two_digits
from firelet.meteorology.indices import forest_fire_danger_index
from firelet.meteorology.variables import FIRE_WEATHER

DANGER = Rules[FirePlan]()
WEATHER = Rules[Assessment]()
# Weather is extreme from either: the Initial Spread Index with no ceiling on the wind, or McArthur's index.
EXTREME_INDEX, _EXTREME_DANGER = 45.0, 50.0
BEYOND_CONTROL = 10_000.0  # kW/m at the head, at which the flanks too are past the limit of every ground resource
_IN_CROWNS, _TOO_FAST = 4_000.0, 5_000.0  # kW/m of a crown fire, and metres an hour of any, that are as bad
_RECORD_WIND, _RECORD_INDEX = 55.0, 100.0  # km/h, and the same index. About one fire in 400 had more of either.
_RECORD_HUMIDITY = 5.0
_LIKELY = 0.5
_MATTERS, _POSSIBLE = 0.4, 0.15  # chances of a run. Between the two, one matters if it would be fierce enough.
_SOON = 6.0  # hours within which it counts
_FAR = 400.0  # metres. A run with a shorter reach is a flare-up, which crews can step back from.
_SHIFT = 45.0  # degrees
_SHIFTING_WIND = 15.0  # km/h
_CROSSING_WIND = 35.0  # km/h
_CROSSING_INTENSITY = 2_000.0  # kW/m


def _entries(assessment: Assessment, flags: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Return each entry before the horizon at which a third of the weather's members have a flag, with one of them."""
    is_counted = (flags.mean(axis=0) >= 1 / 3) & (assessment.incident.conditions.times < assessment.incident.horizon)
    return [(int(flags[:, entry].argmax()), entry) for entry in np.flatnonzero(is_counted).tolist()]


def _when(assessment: Assessment, entry: int) -> str:
    incident = assessment.incident
    return f" at {incident.clock.format(incident.conditions.times[entry])}" if entry else ""


def _weather(assessment: Assessment, member: int, entry: int) -> str:
    """Name the weather that was given for one member and entry."""
    system = assessment.incident.system
    temperature, humidity, wind = (assessment.incident.conditions.values[name][member, entry] for name in FIRE_WEATHER)
    parts = [
        not np.isnan(temperature) and system.temperature.format(temperature),
        not np.isnan(humidity) and f"{humidity:.0f}% humidity",
        not np.isnan(wind) and f"a wind of {system.wind.format(wind)}",
    ]
    return in_words([part for part in parts if part]) or "the stated moisture of the fuel"


def _spread_index(assessment: Assessment) -> np.ndarray:
    return np.exp(assessment.behavior.burning.severity + 2)


def _extremity(assessment: Assessment) -> np.ndarray:
    """Return one measure of the weather, which is 1 where it becomes extreme. McArthur's index counts heat for more."""
    by_heat = forest_fire_danger_index(*(assessment.incident.conditions.values[name] for name in FIRE_WEATHER))
    return np.asarray(np.fmax(_spread_index(assessment) / EXTREME_INDEX, by_heat / _EXTREME_DANGER))


@WEATHER.rule("extreme-weather", "danger")
def _extreme_weather(assessment: Assessment) -> Iterator[Finding]:
    """At some hour before the horizon, the Initial Spread Index reaches 45, or McArthur's danger index 50."""
    for member, entry in _entries(assessment, _extremity(assessment) >= 1)[:1]:
        lead = f"The fire weather is extreme{_when(assessment, entry)}: {_weather(assessment, member, entry)}."
        yield Finding(
            f"{lead} On such days fires have escaped whatever was sent, so the figures for a heavy attack may be too "
            "hopeful.",
            lead=Lead(lead, float(assessment.incident.conditions.times[entry])),
        )


@WEATHER.rule("beyond-records", "caution")
def _beyond_records(assessment: Assessment) -> Iterator[Finding]:
    """The wind or the dryness is past that of nearly all the fires that the model learned from."""
    values, index = assessment.incident.conditions.values, _spread_index(assessment)
    is_rare = (values["wind_speed"] >= _RECORD_WIND) | (values["relative_humidity"] <= _RECORD_HUMIDITY)
    is_beyond = (is_rare & (index >= EXTREME_INDEX / 4)) | (index >= _RECORD_INDEX)
    for member, entry in [] if assessment.calibrated.is_stated else _entries(assessment, is_beyond)[:1]:
        when = _when(assessment, entry)
        yield Finding(
            f"The weather{when} ({_weather(assessment, member, entry)}) is past that of nearly all the fires that the "
            "model learned from. The figures rest on an assumption: that risk goes on rising, and that in a gale "
            "fires jump what would stop them.",
            lead=Lead(
                f"The weather{when} is past nearly all records, so the figures rest on an assumption.",
                float(assessment.incident.conditions.times[entry]),
            ),
        )


def _head(plan: FirePlan, spread: float, intensity: float, entry: int = 0) -> str:
    system = plan.incident.system
    flames = system.flame.from_internal(plan.assessment.behavior.flames(spread, intensity, entry))
    return (
        f"about {two_digits(system.intensity.from_internal(intensity))} {system.intensity.name}, with flames of "
        f"{two_digits(flames)} {system.flame.name}"
    )


def _is_known(plan: FirePlan) -> bool:
    """Whether the head's intensity rests on more than defaults, and there is a head."""
    behavior = plan.assessment.behavior
    return (behavior.observed_spread is not None or behavior.is_predicted) and bool(plan.incident.report.uncontrolled)


def _chance_of_run(plan: FirePlan, entry: int = 0) -> float:
    """Return the chance of a run that matters, soon after one entry of the weather. On an extreme day all do."""
    assessment = plan.assessment
    hour = float(plan.incident.conditions.times[entry])
    is_extreme = (_extremity(assessment)[:, entry] >= 1).mean() >= 1 / 3
    chance = assessment.model.running_far(plan.working, 0.0 if is_extreme else _FAR, hour, _SOON)
    if hour == 0:
        return max(chance, assessment.model.running_now * assessment.is_seen_running)
    return min(chance, plan.burning_at(hour)) if chance >= _MATTERS else chance


@DANGER.rule("beyond-control", "danger")
def _beyond_control(plan: FirePlan) -> Iterator[Finding]:
    """A long run has a chance of 40% or more, at 10,000 kW/m, at 5 km/h or in the crowns. No direct attack is safe."""
    assessment = plan.assessment
    curves, times = assessment.model.curves, plan.incident.conditions.times
    places = curves.times.searchsorted(times + 1e-9) - 1
    limit = _IN_CROWNS if assessment.is_seen_crowning else BEYOND_CONTROL
    is_too_much = (curves.intensity[:, places] >= limit) | (curves.free[:, places] >= _TOO_FAST)
    intense = _entries(assessment, is_too_much) if _is_known(plan) else []
    index = _extremity(assessment).mean(axis=0)
    extreme = [found for found in intense if index[found[1]] >= 1]
    worst = sorted(intense, key=lambda found: -index[found[1]])
    for member, entry in dict.fromkeys([*intense[:1], *extreme[:1], *worst[:1]]):
        hour, place = float(times[entry]), places[entry]
        if (chance := _chance_of_run(plan, entry)) >= _MATTERS:
            head = _head(plan, curves.free[member, place], curves.intensity[member, place], entry)
            run = "A run is likely" if chance >= _LIKELY else f"There is {a_percent(chance)} chance of a long run"
            lead = f"{run}{_when(assessment, entry)}, and no direct attack on it is safe, on the flanks either. "
            lead += "Put people first."
            yield Finding(
                f"{lead} The head would burn at {head}. Warn or move those in its path, keep crews out of it, and "
                "work only from the rear or indirectly until the weather eases.",
                lead=Lead(lead, hour),
            )
            return


@DANGER.rule("head-too-intense", "danger")
def _head_too_intense(plan: FirePlan) -> Iterator[Finding]:
    """The head is too intense for a resource that is sent, or would be if it ran. It is milder if a run is unlikely."""
    assessment = plan.assessment
    curves = assessment.model.curves
    spread, intensity = (float(values[:, 0].mean()) for values in (curves.free, curves.intensity))
    if _is_known(plan) and (groups := [group for group in plan.working if intensity > group.limit.none]):
        chance = _chance_of_run(plan)
        source = f"If the fire runs as its fuel and weather allow ({a_percent(chance)} chance of a long run)"
        if spread == assessment.behavior.observed_spread:
            source = "At the observed rate of spread"
        advice = "Attack only the rear and the flanks, from an anchor point and with escape routes."
        if intensity >= BEYOND_CONTROL:
            advice = "The flanks of such a run are not safe either, so keep to an anchor point and have escape routes."
        text = (
            f"{source}, the head burns at {_head(plan, spread, intensity)}. That is too intense for {names_of(groups)}."
        )
        is_danger = chance >= np.clip(_MATTERS * math.sqrt(BEYOND_CONTROL / intensity), _POSSIBLE, _MATTERS)
        severity: Severity | None = None if is_danger else "caution" if chance >= _POSSIBLE else "info"
        lead = Lead(f"{text} {advice}", 0.0, is_lesser=True) if is_danger else None
        yield about(groups, f"{text} {advice}")._replace(severity=severity, lead=lead)


@DANGER.rule("head-outruns", "danger")
def _head_outruns(plan: FirePlan) -> Iterator[str]:
    """The crews are likely to stall, or to be left behind, on the flanks of a run that matters."""
    if plan.working and plan.outcome.stalled >= _LIKELY and _chance_of_run(plan) >= _MATTERS:
        yield (
            f"The head is likely to outrun the crews. There is {a_percent(plan.outcome.stalled)} chance that they "
            "stall or fall behind on the flanks, until the fire slows or help comes."
        )


@DANGER.rule("wind-shift", "danger")
def _wind_shift(plan: FirePlan) -> Iterator[str]:
    """A turn of the wind would make a flank the head, while the fire may still be burning. This is not modelled."""
    incident = plan.incident
    conditions = incident.conditions
    directions, speeds = conditions.values["wind_direction"], conditions.values["wind_speed"]
    first = np.take_along_axis(directions, np.isnan(directions).argmin(axis=1)[:, None], axis=1)
    is_turned = (np.abs((directions - first + 180) % 360 - 180) >= _SHIFT) & ~(speeds < _SHIFTING_WIND)
    for member, entry in _entries(plan.assessment, is_turned)[:1]:
        if plan.burning_at(hour := float(conditions.times[entry])) > SAFE:
            yield (
                f"The wind turns from {first[member, 0]:.0f}° to {directions[member, entry]:.0f}° at "
                f"{incident.clock.format(hour)}. A flank where crews are working would then become the head. Warn "
                "them: the figures do not allow for this."
            )


@DANGER.rule("line-may-fail", "danger")
def _line_may_fail(plan: FirePlan) -> Iterator[str]:
    """The wind, now or to come, may carry the fire across line that is held. This is not modelled."""
    incident = plan.incident
    winds = np.nan_to_num(incident.conditions.values["wind_speed"])
    has_line = bool(incident.report.contained) | (winds >= 1.5 * winds[:, :1])
    is_fierce = plan.assessment.behavior.head.intensity >= _CROSSING_INTENSITY
    is_fierce |= _extremity(plan.assessment) >= 1
    for member, entry in _entries(plan.assessment, (winds >= _CROSSING_WIND) & has_line & is_fierce)[:1]:
        wind = incident.system.wind.format(winds[member, entry])
        start, end = f"The wind is {wind}", "now"
        if entry:
            start = f"At {incident.clock.format(incident.conditions.times[entry])} the wind rises to {wind}"
            end = "before then"
        yield (
            f"{start} in dry fuel, and may carry the fire across line that is held. The figures assume that line "
            f"always holds, so plan to mop up and patrol {end}."
        )
