"""The parts of a result that `attack` and `deployment` share."""

from typing import Literal

from firelet.schemas.fields import Reply, omitted
from firelet.schemas.outlooks import Escape, Quantile


class Prospect(Reply):
    escape: list[Escape]
    """The chance that the fire reaches each threshold by the horizon."""
    held: float | None
    """The chance that none of its perimeter is uncontrolled by the horizon.

    It is null for the usual response of a calibration that was fitted without containment times.
    """
    loss: float
    """The expected loss: the sum of each threshold's and each value's loss times its chance."""


class FireSize(Reply):
    quantiles: list[Quantile]
    """The size at each of the levels that the request's `quantiles` gave."""


class AttackMoment(Reply):
    time: float
    """The hours from the fire's report."""
    clock: str | None = omitted()
    """That moment as a time by the clock, if the report gave its time."""
    held: float
    """The chance that the fire is held by then."""
    escape: list[Escape]
    """The chance that the fire has reached each threshold by then."""
    size: FireSize
    """The area that has burned by then, in hectares or acres."""


class WorkingResource(Reply):
    id: str
    """The resource's id in the request."""
    kind: str | None
    """The resource's kind in the request."""
    count: int
    """How many such resources there are."""
    production: float
    """The fireline that one builds at its full rate, in m/h or chains/h."""
    arrival: float
    """The hour at which it starts work. Night or wind can make this later than the request's, for one that flies."""
    end: float | None
    """The hour at which it leaves for good. Null means that it stays until the fire is held."""
    shifts: list[list[float]] | None = omitted()
    """The first and the last hour of each span in which it can work, up to the horizon."""
    intensity_limit: float | None = omitted()
    """The fireline intensity past which it builds no line, in kW/m or Btu/ft/s."""
    is_committed: bool
    """True for a resource that is at the fire or on its way, and false for one that is only available."""


class FireBehavior(Reply):
    """The head of the fire at the time of the report."""

    model: Literal["fbp", "rothermel"]
    """The system that predicts it: the Canadian Fire Behavior Prediction System, or Rothermel's model."""
    fuel_type: str
    """The code of the standard fuel that was used."""
    predicted_spread_rate: float
    """The rate of spread that the fuel and the weather give a fire that is running, in m/min or chains/h.

    Most small fires are not running, and spread far more slowly.
    """
    predicted_intensity: float
    """The fireline intensity at the predicted rate of spread, in kW/m or Btu/ft/s."""
    predicted_flame_length: float
    """The length of the flames at the predicted intensity, in metres or feet."""
    spread_rate: float
    """The observed rate of spread if the request has one, and otherwise the predicted rate."""
    intensity: float
    """The fireline intensity at `spread_rate`, in kW/m or Btu/ft/s."""
    flame_length: float
    """The length of the flames at `intensity`, in metres or feet."""
    length_to_breadth: float | None = omitted()
    """The shape that the fuel's own system predicts in this wind. Only a rate of spread of your own uses it."""


class LaterOrder(Reply):
    """A part of an order that is not for now, since it could not fly when it would arrive."""

    id: str
    """The id of the resource."""
    count: int
    """How many of it."""
    time: float
    """The hour from the fire's report at which it should be at work."""
    clock: str | None = omitted()
    """That time by the clock."""
    cause: Literal["dark", "wind"]
    """With `dark` it is ordered for sunrise, and with `wind` for when the wind has dropped."""


class Running(Reply):
    now: float
    """The chance that the fire is running at the time of the report, and not creeping."""
    before_held: float
    """The chance that it is running now, or takes off before it is held. Many runs are short."""


class FreeRun(Reply):
    time: float
    """The hours from the fire's report."""
    distance: float
    """How far the head has gone by then, in km or miles."""
    size: float
    """The area that has then burned, in hectares or acres."""


class RegionalChances(Reply):
    calibration: str
    """The name of the calibration that the request gave."""
    escape: list[Escape]
    """Its chance that the fire ever reaches each threshold, under the region's usual response."""


class GrowthSoFar(Reply):
    spread_rate: float
    """The head's mean rate of spread since the last earlier report, had the fire burned freely, in m/min or chains/h.
    """
    escape_without: list[Escape]
    """The chances with the same resources, if the earlier reports are left out."""


class ValueChance(Reply):
    id: str
    """The id of the value, or its name in the operator's layer."""
    latitude: float
    """The latitude of its nearest point."""
    longitude: float
    """The longitude of its nearest point."""
    distance: float
    """How far that is from the fire's place, in km or miles."""
    bearing: float
    """Its direction from the fire, in degrees clockwise from true north."""
    loss: float
    """The loss if the fire reaches it."""
    probability: float
    """The chance that the fire reaches it by the horizon. No river, ridge or change of fuel is known between them."""
    earliest: float | None
    """The hour at which a run straight at it would arrive from the fire's edge, or null if that is past the horizon.

    Embers and unforeseen weather can be sooner, so this is no basis for not evacuating.
    """
    earliest_clock: str | None = omitted()
    """That hour as a time by the clock."""


class LookedUp(Reply):
    field: str
    """The field of the request that was filled in, such as `fuel_type` or `weather`."""
    value: float | str
    """What it was filled with. For the weather and the values, this is a few words on them."""
    source: str
    """The file that it came from, or the credit of the provider. Show that credit wherever you show the answer."""
    fire: str | None = omitted()
    """The id of the fire in a deployment, or the number of the record in a layer, from 1."""


class FireFigures(Reply):
    values: list[ValueChance] | None = omitted()
    """The values at risk, the largest expected loss first. Their chances are with the same resources as `escape`."""
    looked_up: list[LookedUp] | None = omitted()
    """With `lookup`: each value that was filled in, with its source."""
    running: Running | None = omitted()
    """Whether the fire is running, or will be. A rate of spread of your own counts as a run."""
    growth: GrowthSoFar | None = omitted()
    """What the earlier reports imply."""
    behavior: FireBehavior | None = omitted()
    """The spread, intensity and flames of the head. This needs a known fuel, and weather or an observed spread."""
    calibration: str | None = omitted()
    """The name of the calibration that set the fire's spread, if one did."""
    regional: RegionalChances | None = omitted()
    """The named calibration's own chances, if it is blind to weather or was fitted without containment times."""
    reinforcement: float | None = omitted()
    """The hour at which the usual response is assumed to take over, with the recommended resources."""
