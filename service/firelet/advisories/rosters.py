"""Advisories on simulated days, for `basing` and `replay`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from firelet.advisories.rules import Finding, Rules
from firelet.common.wording import counted, in_words, two_digits

MODELLED = "What a resource buys is modelled, not measured. Response times need no such model until units run short."
ASSUMED = (
    "Units travel in a straight line, and stay until their fire is held and mopped up, or for 72 hours. From three "
    "hours after its first crew, a fire gets at least the calibration's usual response. One with no crew gets nothing."
)
FAR = 1_000.0  # km


class Simulated(NamedTuple):
    has_losses: bool
    has_costs: bool
    grounded: Sequence[str]  # the ids of aircraft that the rule never sends
    far: Sequence[str]  # of units or bases that are `FAR` from every fire
    unreached: Sequence[str]  # the variants or zones in which many fires get no crew
    unsure: Sequence[tuple[str, float]]  # each saving that may be noise, by its name, with its standard error
    left_out: Sequence[str] = ()  # the reasons for which records were
    misjudged: Sequence[str] = ()  # phrases on the thresholds whose escapes are far from those seen
    strays: Sequence[str] = ()  # the numbers of the records that are `FAR` from every base
    is_mirrored: bool = False  # whether the fires would be near the bases with the other sign of longitude
    outside: tuple[int, str] = (0, "")  # how many records lie outside the calibration's region, and its name
    windy: Sequence[str] = ()  # the zones in which the wind keeps every unit that flies on the ground


DAYS = Rules[Simulated]()


@DAYS.rule("no-stakes", "caution", "/losses")
def _no_stakes(subject: Simulated) -> Iterator[Finding]:
    """No losses were given, so each threshold counts as 1. Beside costs in money, nothing is then worth its cost."""
    if not subject.has_losses:
        text = "No losses were given, so each threshold counts as a loss of 1"
        text += ", and no move or further unit is worth its cost." if subject.has_costs else "."
        yield Finding(text, severity=None if subject.has_costs else "info", remedy="Give losses in money.")


@DAYS.rule("aircraft-unused", "caution")
def _aircraft_unused(subject: Simulated) -> Iterator[Finding]:
    """A roster has aircraft, and its rule sends only crews."""
    if subject.grounded:
        text = f"The nearest crew is all that a fire gets, so {in_words(subject.grounded)} never fly."
        yield Finding(text, remedy="To use them, give the rule best-value.")


@DAYS.rule("check-base", "caution")
def _check_base(subject: Simulated) -> Iterator[str]:
    """A base is over 1,000 km from every fire, or a fire from every base."""
    if subject.is_mirrored:
        yield "The fires and the bases have longitudes of opposite signs. In the Americas a longitude is negative."
    elif subject.far:
        yield f"Check the place of {in_words(subject.far)}: it is over {FAR:,.0f} km from every fire."
    if subject.strays:
        yield f"Check the place in record {in_words(subject.strays)}: it is over {FAR:,.0f} km from every base."


@DAYS.rule("outside-region", "caution", "/calibration")
def _outside_region(subject: Simulated) -> Iterator[Finding]:
    """The calibration is used, or may be, away from the fires that it was fitted to."""
    count, name = subject.outside
    if count:
        text = f"{counted(count, 'fire lies', 'fires lie')} outside the region of the calibration {name}."
        yield Finding(text, remedy="Use general, or fit a calibration of your own region.")


@DAYS.rule("wind-grounds-aircraft", "caution")
def _wind_grounds_aircraft(subject: Simulated) -> Iterator[str]:
    """A listed resource cannot fly when it would arrive, because the wind is 55 km/h (34 mph) or more."""
    if subject.windy:
        yield f"The wind in {in_words(subject.windy)} keeps aircraft, and crews that are flown in, on the ground."


@DAYS.rule("unreached", "caution")
def _unreached(subject: Simulated) -> Iterator[str]:
    """Over one fire in twenty gets no crew within 72 hours."""
    if subject.unreached:
        yield f"In {in_words(subject.unreached)}, over one fire in twenty gets no crew within 72 hours."


@DAYS.rule("within-noise", "caution")
def _within_noise(subject: Simulated) -> Iterator[Finding]:
    """A saving is under twice its standard error, or most of it is not found again on fresh days."""
    for name, error in subject.unsure:
        text = f"What {name} changes may be noise, since its standard error is {two_digits(error)}."
        yield Finding(text, remedy="More runs will tell.")


@DAYS.rule("records-left-out", "caution")
def _records_left_out(subject: Simulated) -> Iterator[str]:
    """Some records are no wildfires, lack a place or a time, or have a value that cannot be read."""
    if subject.left_out:
        yield f"Records were left out: {'; '.join(subject.left_out)}."


@DAYS.rule("unlike-history", "caution")
def _unlike_history(subject: Simulated) -> Iterator[Finding]:
    """The first variant's escapes are over twice or under half of those that the file records, beyond chance."""
    if subject.misjudged:
        text = f"The first roster would have {in_words(subject.misjudged)}. Trust its losses no further than that."
        yield Finding(text, remedy="If its roster is the real one, fit a calibration of your own region.")
