"""The request and the result of `attack`."""

from typing import Annotated, Any

from pydantic import Field

from firelet.common.units import Measures
from firelet.schemas.advisories import Advised
from firelet.schemas.fields import MAX_QUANTILES, Flag, Level, Reply, Result, Target, When, omitted
from firelet.schemas.outcomes import (
    AttackMoment,
    FireFigures,
    FreeRun,
    LaterOrder,
    Prospect,
    ValueChance,
    WorkingResource,
)
from firelet.schemas.outlooks import Escape
from firelet.schemas.reports import MAX_RESOURCES, AvailableResource, ContainmentOptions, IncidentRequest


class AttackRequest(ContainmentOptions, IncidentRequest):
    available: list[AvailableResource] | None = Field(None, max_length=MAX_RESOURCES)
    """The resources that could be sent too. With these, the result recommends an `order`."""
    target: Target | None = None
    """The highest acceptable chance that the fire reaches its next threshold.

    The order is then the cheapest that meets it.
    """
    review: When | None = None
    """The time of the next report on the fire. The result's `triggers` then say what to watch for."""
    times: Annotated[list[When], Field(min_length=1, max_length=500)] | None = None
    """The times at which to report. By default these are 1, 2, 4, 8, 12, 24 and 48 hours, and the horizon."""
    quantiles: list[Level] = Field([0.1, 0.5, 0.9], max_length=MAX_QUANTILES)
    """The levels at which to give the fire's size, such as 0.5 for the median."""
    explain: Flag = False
    """Whether to give each member of the mixture too, as a `forecast` request with its β and γ."""


class UsualProspect(Prospect):
    outlook: list[AttackMoment]
    """The figures under the usual response at each of the request's `times`."""


class Worth(Prospect):
    id: str
    """The id of the resource."""
    change: int
    """−1 if the figures are with one fewer of a committed resource, and 1 if with one more of an available one."""
    saves: float
    """The expected loss that this one resource prevents."""
    cost: float | None = omitted()
    """The cost of sending one, if the resource is an available one."""


class PricedOrder(Prospect):
    resources: dict[str, int]
    """How many of each available resource to send, by its id. A resource that is not listed stays at home."""
    cost: float
    """The cost of sending those resources."""


class Order(PricedOrder):
    target_met: bool | None
    """Whether the order meets the `target`. If not, it is the order that comes nearest. It is null without a target."""
    proven: bool
    """Whether the search showed that no other order is better."""
    outlook: list[AttackMoment]
    """The figures at each of the request's `times`, if the order is sent."""
    values: list[ValueChance] | None = omitted()
    """The values at risk with their chances, if the order is sent."""
    later: list[LaterOrder] = Field(default_factory=list)
    """Those of the `resources` that are ordered for sunrise, or for when the wind drops, and not for now."""
    saves: float | None = omitted()
    """The expected loss that the order avoids, before its cost. It is good to two digits at best."""
    saves_between: list[float] | None = omitted()
    """The least and the most that it saves, if more resources bring weak returns and if they bring full ones."""
    outrun: float | None = omitted()
    """The chance that working crews stall on the flanks, if the order is sent."""


class TriggerPoint(Reply):
    size_over: float
    """The size at the time of `review`, in hectares or acres, past which more resources are worth sending."""
    chance: float
    """The chance that the fire is over that size then, if the order is sent now."""
    escape: list[Escape]
    """The chance of each threshold if the fire is over that size, and nothing is added to the order."""
    send: dict[str, int]
    """How many of each available resource to add to the order then. It includes those of any lower trigger."""
    later: list[LaterOrder] = Field(default_factory=list)
    """Those of the resources in `send` that are ordered for sunrise, or for when the wind drops, and not for now."""
    escape_if_sent: list[Escape]
    """The chance of each threshold if the fire is over that size, and those resources are added."""


class Curves(Reply):
    """The outlook in fine steps, for drawing. Each curve has one value for each entry of `time`."""

    time: list[float]
    """The hours from the fire's report."""
    held: list[float]
    """The chance that the fire is held by each time."""
    escape: list[list[float]]
    """One curve for each threshold: the chance that the fire has reached it."""
    size: list[list[float]]
    """Three curves of the fire's size: its quantiles at 0.1, 0.5 and 0.9."""
    spread_rate: list[list[float]]
    """Three curves of the rate at which a run starts: the lowest, mean and highest of the forecast's members."""
    intensity: list[float] | None = omitted()
    """The intensity of a head that runs as in `if_it_runs`, in kW/m or Btu/ft/s."""
    wind_speed: list[float | None]
    """The speed of the wind, as the mean of the forecast's members."""
    relative_humidity: list[float | None]
    """The relative humidity, as the mean of the forecast's members."""
    held_with_order: list[float] | None = omitted()
    """The chance that the fire is held by each time, if the order is sent."""
    nights: list[list[float]] | None = omitted()
    """The hours of sunset and of sunrise for each night that the curves cover."""


class ExplainedMember(Reply):
    weight: float
    """This member's share of the mixture."""
    forecast: dict[str, Any]
    """A request for `forecast`, in firelets and lifetimes, that ends at the horizon or once the fire is surely held."""


class AttackResult(FireFigures, Advised, Prospect, Result):
    summary: str
    """The answer in a few sentences."""
    understood: str = ""
    """The report repeated in other words and units, so that a slip shows. It is among the `notes` too."""
    measures: Measures
    """The units of the request and of this result: metric or us."""
    horizon: float | None
    """The hours up to which the risk is counted. It is null where the chances are those of ever reaching a size."""
    clock: str | None = omitted()
    """The horizon as a time by the clock, if the report gave its time."""
    outlook: list[AttackMoment]
    """The figures at each of the request's `times`, with the resources that are committed."""
    if_it_runs: list[FreeRun] | None = omitted()
    """At each of `times`: how far the head goes if it runs from now and nothing stops it. This is no forecast.

    It goes at the observed rate if that is a run's, and otherwise at the predicted rate. Both follow the weather.
    """
    outrun: float | None
    """The chance that the committed crews stall on the flanks, because the fire is too fast or too intense for them."""
    usual: UsualProspect | None = omitted()
    """The same figures under the response that such fires usually get, unless the spread is your own."""
    resources: list[WorkingResource]
    """Each committed and available resource, as it was understood."""
    worth: list[Worth]
    """The figures with one fewer of each committed resource, and with one more of each available one."""
    order: Order | None = omitted()
    """The available resources to send: those with the least cost and loss together, or the cheapest that meet `target`.
    """
    triggers: list[TriggerPoint] | None = omitted()
    """With `review`: the sizes at that report past which the best order changes, from the smallest up."""
    frontier: list[PricedOrder] | None = omitted()
    """The orders whose expected loss no cheaper order matches, from the cheapest up."""
    latest_arrival: float | None = omitted()
    """The latest hour at which the order's first resource may arrive and still meet the `target`.

    The rest of the order is put off by as much. Without `available`, this is for the committed resources.
    """
    latest_arrival_clock: str | None = omitted()
    """The latest arrival as a time by the clock."""
    release: dict[str, float] | None = omitted()
    """The earliest hour at which each resource may leave and still meet the `target`, if all the others stay.

    The last ground resource is not released from a fire that may still be burning, so its hour is then the horizon.
    """
    release_clock: dict[str, str] | None = omitted()
    """The times of release by the clock."""
    curves: Curves | None = omitted()
    """The outlook in fine steps, for drawing."""
    members: list[ExplainedMember] | None = omitted()
    """With `explain`, the β and γ behind the answer. The forecasts of these members mix to `escape` and `held`."""
