"""Advisories on what was looked up for a fire, and on its values at risk."""

from collections.abc import Iterator

from firelet.advisories.rules import Finding, Rules
from firelet.assignment.assessment import Assessment, FirePlan
from firelet.assignment.exposure import Threat, threats
from firelet.common.units import System
from firelet.common.wording import in_words, percent, two_digits
from firelet.containment.incident import Incident
from firelet.landscape.found import Found
from firelet.landscape.ground import code_of
from firelet.landscape.values import FARTHEST

LOOKUP = Rules[Found]()
VALUES = Rules[FirePlan]()
NO_BARRIERS = (
    "Firelet knows no river, ridge or change of fuel between a fire and a value. A low chance or a late hour is no "
    "basis for not evacuating."
)
THREATENED = 0.05
_MINOR = 0.05  # the share of what burns nearby, under which a fuel is not named
_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_IN_PLACE = {
    "weather": "These figures are for an ordinary summer afternoon, and say nothing of today's wind.",
    "fuel_type": "These figures are for a fuel that may not be this fire's.",
    "slope": "The ground is taken to be level.",
    "values": "No value at risk is counted.",
}


@LOOKUP.rule("lookup-failed", "danger")
def _lookup_failed(found: Found) -> Iterator[Finding]:
    """A source of the operator's failed. For the slope or the values, this is a caution."""
    for name in found.failures:
        severity = None if name in ("weather", "fuel_type") else "caution"
        remedy = f"Give {name} in the request, or try again."
        yield Finding(f"{found.lacks(name)} {_IN_PLACE[name]}", severity=severity, remedy=remedy)  # type: ignore[arg-type]


@LOOKUP.rule("not-looked-up", "caution")
def _not_looked_up(found: Found) -> Iterator[str]:
    """The operator has no source for something that the report leaves out, or none that covers this place."""
    yield from map(found.lacks, found.absences)


@LOOKUP.rule("check-fuel", "caution", "/fire/fuel_type")
def _check_fuel(found: Found) -> Iterator[Finding]:
    """The fuel is from a map, which is often wrong at one place. The text says what else is nearby."""
    if (near := found.fuel) and near.label and "fuel_type" in found.fields:
        first, *others = (
            f"{code} ({percent(share)})"
            for code, share in near.shares.items()
            if share >= _MINOR or code == code_of(near.label)
        )
        text = f"Confirm the fuel: the map's commonest round the fire is {first}, and that is used."
        text += f" There is also {in_words(others)}." * bool(others)
        if near.is_bare:
            text += " The fire's own cell does not burn, so it takes the fuel beside it."
        elif near.at_place and code_of(near.at_place) != code_of(near.label):
            text += f" The fire's own cell has {code_of(near.at_place)}."
        yield Finding(text, remedy="If it is burning in another, give fuel_type.")


@LOOKUP.rule("unknown-fuel-code", "caution")
def _unknown_fuel_code(found: Found) -> Iterator[str]:
    """The raster of fuel has a code nearby that its table lacks."""
    if found.fuel and found.fuel.unknown:
        yield found.fuel.on_unknown()


def _length(metres: float, system: System) -> str:
    return system.distance.with_name(two_digits(system.distance.from_internal(metres)))


def on_threat(threat: Threat, incident: Incident) -> str:
    """Say where a value is, how likely the fire is to reach it, and how soon it could."""
    name, when = threat.value.id, incident.clock.format
    if not threat.gap:
        return f"{name} is at the fire or within it."
    where = f"{_length(threat.gap, incident.system)} to the {_POINTS[round(threat.value.bearing / 45) % 8]}"
    run = "would not be there by then" if threat.earliest is None else f"would be there at {when(threat.earliest)}"
    return (
        f"{name} is {where}. The chance that the fire reaches it by {when(incident.horizon)} is "
        f"{percent(threat.chance)}, and a run straight at it {run}."
    )


@VALUES.rule("values-at-risk", "caution")
def _values_at_risk(plan: FirePlan) -> Iterator[Finding]:
    """The fire may reach a value at risk. While each has a chance of under 5% with the plan, this is only info."""
    if found := threats(plan.assessment, plan.outcome):
        likely = [f"{one.value.id} ({percent(one.chance)})" for one in found if one.chance >= THREATENED]
        text = f"The fire may reach {in_words(likely)}{', even with what is sent' * bool(plan.ordered)}. " * bool(
            likely
        )
        yield Finding(text + NO_BARRIERS, severity=None if likely else "info")


def on_place(assessment: Assessment) -> Iterator[str]:
    """Yield what was looked up with its sources, and what the chances of the values assume."""
    incident = assessment.incident
    if found := incident.found:
        stated = {
            name: f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"
            for name, value in found.fields.items()
        }
        parts = [
            f"{stated.get(name, name)} from {source}" for name, source in found.sources.items() if name != "weather"
        ]
        yield from [f"Looked up: {'; '.join(parts)}."] * bool(parts)
        yield from [f"{found.sources.get('weather')}."] * ("weather" in found.sources)
        yield from found.notes
        if "values" in found.sources:
            within, others = (
                _length(FARTHEST, incident.system),
                sum(one.number for one in found.values if one.id is None),
            )
            if not found.values:
                yield f"The layer has no value within {within} of the fire."
            elif others:
                yield f"{others:,} lesser values within {within} count in the loss, and are not listed."
    has_direction = incident.conditions.now("wind_direction") is not None
    if incident.report.aspect is not None and not has_direction:
        yield "The wind has no direction, so the aspect is not used, and the wind is taken to blow upslope."
    if assessment.exposure:
        yield "Distances to values are from the fire's edge, as if it were a circle round its place."
        if assessment.course.stretch:
            yield "The wind is strong and steady, so the fire is assumed to be longer and narrower than most."
        if not has_direction:
            yield "The wind has no direction, so every heading is as likely. Downwind, the true chances are higher."
