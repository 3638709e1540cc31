"""The members of a fire's mixture: its possible spreads, takeoffs and rates of line production, with their weights."""

import math
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.containment.ellipse import Ellipse
from firelet.containment.flanks import Members
from firelet.containment.lattice import cube, lattice
from firelet.containment.tendency import Coefficients, FirstSizes, Predictors, Seen, by_size, first_exposure

# Together they make the 0.9 that fits to fire histories find in the logarithm of spread over production.
DEFAULT_SPREAD = 0.75
DEFAULT_PRODUCTION = 0.5
# Much of the usual response's scatter is in what was sent first. The help that follows has less.
_HELP_SCATTER = 0.65


class Scatter(NamedTuple):
    """The standard deviations of logarithms."""

    spread: float  # of the user's own rates
    production: float  # of listed resources
    reach: Floats | float = 0.0  # as [member of the weather], as is the next
    usual: Floats | float = 0.0  # of the usual response's production


def stated_members(scatter: Scatter, usual: float, weathers: int) -> Members:
    """Return the members around a user's own rate of spread, with this production for the usual response."""
    weights, weather, first, second = lattice(scatter.spread, scatter.production, weathers)
    factors = np.exp(scatter.production * second)
    members = Members.running(weights, weather)
    usuals = usual * factors
    return members._replace(spread=np.exp(scatter.spread * first), production=factors, usual=usuals, help=usuals)


def modelled_members(
    coefficients: Coefficients,
    predictors: Predictors,
    seen: Seen,
    scatter: Scatter,
    ellipse: Ellipse,
    uncontrolled: float,
    sizes: FirstSizes | None,
) -> Members:
    """Return two members for each point of a lattice: one that is running already, and one that may take off later.

    The `predictors` are for a fire of the size of `ellipse`. With `sizes`, each member grows from that to its own.
    """
    weathers = len(predictors.takeoff)
    weights, weather, far, quick, place, large = cube(weathers, has_sizes=sizes is not None)

    def own(values: Floats | float) -> Floats:
        return np.asarray(np.broadcast_to(np.atleast_2d(values)[:, :1], (weathers, 1))[weather])

    hectares = np.full((len(weights), 1), ellipse.hectares)
    if sizes:
        hectares = FirstSizes(own(sizes.middle), own(sizes.deviation)).at(large[:, None])
    readier, farther, faster, wider = (
        by_size(coefficients, name, hectares, ellipse.hectares) + 0 * hectares
        for name in ("takeoff", "reach", "production", "production_sd")
    )
    at_report = Predictors(*map(own, predictors))
    exposure = first_exposure(at_report._replace(takeoff=at_report.takeoff + readier), seen, uncontrolled)[:, 0]
    start = np.sqrt(hectares[:, 0] / ellipse.hectares).clip(1)
    of_usual = own(scatter.usual) * np.exp(wider)
    usual, narrowed = (
        np.exp(at_report.production + faster + deviation * quick[:, None])[:, 0]
        for deviation in (of_usual, np.minimum(of_usual, _HELP_SCATTER))
    )
    running = Members.running(weights * exposure / (1 + exposure), weather)._replace(
        spread=np.exp(scatter.spread * far),
        reach=np.exp(farther + own(scatter.reach) * far[:, None])[:, 0],
        readiness=np.exp(readier)[:, 0],
        production=np.exp(scatter.production * quick),
        usual=usual,
        help=narrowed,
        start=start,
        creep=np.exp(at_report.creep)[:, 0] * start * ellipse.head,
    )
    creeping = running._replace(
        weights=weights / (1 + exposure), exposure=exposure, low=exposure, high=exposure + math.inf, place=place
    )
    return Members._make(map(np.append, running, creeping))


def split_at(members: Members, exposures: Floats) -> Members:
    """Return the same mixture, with those that take off before each member's exposure apart from those that do not."""
    creeping = members.only(members.high > 0)
    middle = exposures[members.high > 0]
    late = (1 + creeping.low) / (1 + middle)
    early = creeping._replace(weights=creeping.weights * (1 - late), high=np.maximum(middle, 1e-300))
    parts = (members.only(members.high == 0), early, creeping._replace(weights=creeping.weights * late, low=middle))
    return Members._make(map(np.concatenate, zip(*parts, strict=True)))
