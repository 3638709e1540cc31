"""Advisories on a calibration that has just been fitted."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from firelet.advisories.rules import Rules

_FEWEST_GROWN = 30


@dataclass(frozen=True)
class Fitted:
    """What the rules need to know of a fit of either model."""

    region: str  # where and when its history is from, if the user said
    is_converged: bool
    has_times: bool
    fires_that_grew: int
    unvarying: Sequence[str]  # the covariates that have one value throughout
    history_notes: Sequence[str]  # what was dropped or changed in reading the history
    missing_times: int | None = None  # how many containment times it needed, if it was given some but too few
    borrows_times: bool = False  # whether it has the times of `general` where it has none of its own
    unidentified: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the weak terms of each parameter


FIT = Rules[Fitted]()


@FIT.rule("outside-region", "caution")
def _outside_region(fitted: Fitted) -> Iterator[str]:
    """The calibration is used, or may be, away from the fires that it was fitted to."""
    if fitted.region:
        yield f"It is untested outside {fitted.region}."
    else:
        yield "It is untested on fires unlike those that it was fitted to: other regions, fuels or ways of reporting."


@FIT.rule("usual-response", "caution")
def _usual_response(_: Fitted) -> Iterator[str]:
    """A fit describes fires under the response that they got, and no other."""
    yield "It describes fires under the response that they usually got, and cannot show what more crews would do."


@FIT.rule("no-containment-times", "caution")
def _no_containment_times(fitted: Fitted) -> Iterator[str]:
    """The fit has no containment times, so it cannot say how soon its own region holds a fire."""
    if not fitted.has_times:
        why = (
            f" Fewer than {fitted.missing_times} rows have one that gives the time of day."
            if fitted.missing_times
            else ""
        )
        effect = "it answers how large a fire gets, but not how soon"
        if fitted.borrows_times:
            effect = "its usual response builds line as that of the calibration general does"
        yield f"It was fitted without containment times, so {effect}.{why}"


@FIT.rule("not-converged", "caution")
def _not_converged(fitted: Fitted) -> Iterator[str]:
    """The fit stopped before it had found the best coefficients."""
    if not fitted.is_converged:
        yield "The fit did not converge. Use fewer covariates or a higher penalty."


@FIT.rule("too-little-data", "caution")
def _too_little_data(fitted: Fitted) -> Iterator[str]:
    """The history says too little about the level of risk, or about the effect of a covariate."""
    if fitted.fires_that_grew < _FEWEST_GROWN:
        yield (
            f"Only {fitted.fires_that_grew} fires grew much after their first size, which is too few to learn from. "
            "The answers rest mostly on the fit's starting assumptions."
        )
    for parameter, terms in fitted.unidentified.items():
        if terms[0] == "intercept":
            yield f"The data cannot identify {parameter}. Its level rests on the prior, and should not be read alone."
        else:
            yield (
                f"The data cannot identify the effect on {parameter} of {len(terms)} terms, such as "
                f"{', '.join(terms[:3])}. The penalty holds them near 0."
            )
    yield from (f"{name} does not vary in the history, so it has no effect." for name in fitted.unvarying)


@FIT.rule("history-changed", "caution")
def _history_changed(fitted: Fitted) -> Iterator[str]:
    """Some cells of the history, or some options, could not be used as they stood."""
    yield from fitted.history_notes
