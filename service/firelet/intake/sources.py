"""Asks the operator's sources about a place, and records what each gave or why it gave nothing."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from firelet.behavior.inputs import INPUTS
from firelet.common.dates import spoken
from firelet.common.places import Place
from firelet.common.wording import in_words
from firelet.errors import FireletError
from firelet.intake.landscape import landscape
from firelet.intake.providers import Fetched, weather_source
from firelet.landscape.found import Found
from firelet.meteorology.forecasts.samples import HOUR

_NO_LANDSCAPE = "The operator has set no FIRELET_LANDSCAPE."
_NO_PAST = "The forecast has under a day before the fire, so the fine fuel knows nothing of earlier rain or drying."


@contextmanager
def _trying(found: Found, name: str) -> Iterator[None]:
    try:
        yield
    except FireletError as error:
        found.failures[name] = error.detail


def find_fuel(found: Found, place: Place, radius: float, downwind: float | None) -> None:
    """Look up what burns round a fire of this radius in metres, and on the bearing `downwind`."""
    with _trying(found, "fuel_type"):
        known = landscape()
        found.fuel = near = known and known.ground.fuel_near(place, radius, downwind)
        if near is None:
            found.absences["fuel_type"] = "No raster of fuel covers this place." if known else _NO_LANDSCAPE
        elif (unknown := sum(near.unknown.values())) > (1 - near.bare - unknown) * max(near.shares.values(), default=0):
            codes = in_words([f"{code:g}" for code in near.unknown])
            found.absences["fuel_type"] = (
                f"Much of the ground has the codes {codes}, which are not known in {near.source}."
            )
        elif near.label is None:
            found.absences["fuel_type"] = f"Nothing burns within {near.metres / 1000:g} km in {near.source}."
        else:
            found.add("fuel_type", near.label, near.source)


def find_terrain(found: Found, place: Place, wanted: Collection[str]) -> None:
    """Look up those of `slope` and `aspect` that are wanted."""
    with _trying(found, "slope"):
        if not (known := landscape()):
            return
        _, slope, aspect = known.ground.terrain_at(place)
        if "slope" in wanted and slope:
            found.add("slope", min(round(slope.value, 1), INPUTS["slope"].highest), slope.source)
        elif "slope" in wanted:
            found.absences["slope"] = "No raster of elevation or slope covers this place."
        if "aspect" in wanted and aspect:
            found.add("aspect", round(aspect.value, 1), aspect.source)


def find_values(found: Found, place: Place, radius: float) -> None:
    """Look up the values that a fire of this radius in metres could reach."""
    with _trying(found, "values"):
        if (known := landscape()) and known.values:
            found.values, found.sources["values"] = known.values.near(place, radius), known.values.source
            found.notes += known.values.notes


def find_forecasts(wanted: Sequence[tuple[Found, Place, float]]) -> list[Fetched | None]:
    """Return the forecast for each place that covers its time, in seconds since 1970."""
    if (source := weather_source()) is None:
        for found, _, _ in wanted:
            found.absences["weather"] = "The operator has set no FIRELET_WEATHER."
        return [None] * len(wanted)
    forecasts: list[Fetched | None] = []
    for (found, _, second), reply in zip(wanted, source.forecasts([place for _, place, _ in wanted]), strict=True):
        if isinstance(reply, Fetched):
            first = max(member.seconds[0] for member in reply.forecast.members)
            last = min(member.seconds[-1] for member in reply.forecast.members)
            if first - HOUR <= second <= last + HOUR:
                found.sources["weather"] = source.credit
                found.notes += [_NO_PAST] * bool(second - first < 24 * HOUR)
                forecasts.append(reply)
                continue
            span = " to ".join(spoken(one, "%Y-%m-%d %H:%M UTC") for one in (first, last))
            reply = f"Its forecast runs from {span}, and does not cover the fire's time."
        found.failures["weather"] = f"The source {source.host} failed. {reply}"
        forecasts.append(None)
    return forecasts
