"""The request and the result of `deployment`."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field

from firelet.common.units import Measures
from firelet.schemas.advisories import Advised, Uncovered
from firelet.schemas.fields import Amount, Flag, Instant, Reply, Request, Result, When, omitted
from firelet.schemas.outcomes import FireFigures, LaterOrder, LookedUp, Prospect
from firelet.schemas.reports import (
    MAX_RESOURCES,
    Base,
    ContainmentOptions,
    FireReport,
    Hours,
    IncidentRequest,
    Label,
    Losses,
    Thresholds,
    TravellingResource,
    Weather,
)

MAX_FIRES = 200


class NamedFire(IncidentRequest):
    id: Label
    """The name by which `arrival` and the result refer to this fire."""
    metadata: dict[str, Any] | None = None
    """Whatever a program wants kept with the fire on a board. Firelet does not read it."""


class Journey(Request):
    """How a unit came to be at its fire. A board's events write this."""

    to: Label
    """The id of the fire. The journey is ignored unless this is the unit's `at`."""
    left: Instant
    """When it was sent."""
    due: Instant
    """When it should start work. For one that cannot fly in the dark, that may be the next sunrise."""
    arrived: Instant | None = None
    """When it was heard to be on scene. Until then its work is counted from when it was `due`."""
    origin: Base | None = None
    """Where it set out from. If it is moved on its way, it turns where it is by then."""
    until: Instant | None = None
    """When its `duration` ends, if that began at an earlier fire."""
    mops_up: Flag = False
    """Whether it is the crew that stays for the hours of `mop_up`, now that its fire is held."""
    part_of: Label | None = None
    """The id of the unit that it was split from, which it rejoins when it is released."""


class Unit(TravellingResource):
    cost: Amount = 0.0
    """The cost of sending one, in the same money as the `losses`."""
    arrival: dict[Label, When] | None = Field(None, max_length=MAX_FIRES)
    """When it could start work at each fire, by the fire's id: hours from that fire's report, or a time.

    Without a `speed` or a `trip`, it cannot go to a fire that is not listed.
    """
    trips: dict[Label, Hours] | None = Field(None, max_length=MAX_FIRES)
    """Its hours from its base to single fires, by the fire's id. Unlike `arrival`, they count from when it leaves."""
    at: Label | None = None
    """The id of the fire that it is working at or bound for. It stays there at no further cost, unless it is moved."""
    journey: Journey | None = None
    """When it was sent to that fire and when it came. With this, `base` is its home, and not where it is now."""
    move_cost: Amount | None = None
    """The cost of moving one to another fire. It is moved only if that saves more. By default it is the `cost`."""
    pin: Label | None = None
    """The id of a fire to which this unit must go first, with its whole `count`. A crew may go on from there."""


class ExpectedStarts(Request):
    count: Annotated[float, Field(strict=True, ge=0, le=1_000)]
    """How many new fires are expected, on average. There may be more or fewer."""
    within: Annotated[float, Field(strict=True, ge=0, le=720)] = 12.0
    """The hours over which they are expected. Each is taken to start halfway through, unless `fire` has a `time`."""
    until: When | None = None
    """When they are no longer expected, as a time or in hours from now. Their `count` runs down evenly to that.

    It is the whole count until `within` hours before this.
    """
    fire: FireReport
    """A typical one, as it would be reported."""
    weather: Weather | None = None
    """The weather at such a fire."""
    thresholds: Thresholds | None = None
    """The sizes that matter for such a fire, in hectares or acres."""
    losses: Losses | None = None
    """The further loss if such a fire reaches each threshold."""
    arrival: Annotated[float, Field(strict=True, ge=0, le=720)] = 1.0
    """The hours that a unit takes from any base to such a fire."""


class DeploymentRequest(ContainmentOptions):
    fires: list[NamedFire] = Field(min_length=1, max_length=MAX_FIRES, fail_fast=True)
    """The fires, each stated as in `attack`. Here a fire that lists no `resources` has nobody committed."""
    available: list[Unit] = Field(default_factory=list, max_length=MAX_RESOURCES)
    """The units that can be sent, and those that are out already."""
    expected_starts: ExpectedStarts | None = None
    """The fires that are expected to start. Units are kept at home for them where that saves more."""
    mop_up: Amount = 2.0
    """The hours that a crew stays once its fire is held. Set it to the horizon to stop crews from going on later."""


class FollowingUnit(Reply):
    id: str
    """The unit's id. Only one of its `count` comes."""
    after: str
    """The id of the fire that it comes from, once that is held and mopped up."""
    arrival: float
    """The median hour at which it starts work, from this fire's time. It is as likely to be later as sooner."""


class UnitMove(Reply):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    id: str
    """The id of the unit."""
    from_: str = Field(alias="from")
    """The id of the fire that it is at."""
    to: str
    """The id of the fire that it is moved to."""
    count: int
    """How many of the unit are moved."""


class Reserve(Reply):
    resources: dict[str, int]
    """How many of each unit stay at home for the expected starts, by the unit's id."""
    teams: list[dict[str, int]]
    """Those units as they go to the first start, to the second, and so on."""
    follow_on: list[FollowingUnit]
    """Crews that go on from a present fire to the starts whose teams have no crew, in the order of those starts.

    Each `arrival` counts from that start's report.
    """
    loss: float
    """The expected loss of all the starts. It is part of the result's `loss`."""
    cost: float
    """The expected cost of sending the teams. It is not part of the result's `cost`."""


class Assignment(FireFigures, Advised, Prospect):
    fire: str
    """The fire's id."""
    resources: dict[str, int]
    """How many of each available unit go to this fire, by the unit's id."""
    arrivals: dict[str, float]
    """When each of those units starts work, in hours from the fire's time."""
    later: list[LaterOrder] = Field(default_factory=list)
    """Those of the `resources` that are ordered for sunrise, or for when the wind drops, and not for now."""
    follow_on: list[FollowingUnit] = Field(default_factory=list)
    """Crews that come on from another fire. This fire's chances count them, with the doubt in their hour."""
    cost: float
    """The cost of sending or moving the units in `resources`. One that is here already costs nothing more."""
    outrun: float | None = omitted()
    """The chance that the crews at this fire stall on the flanks."""
    unaided: Prospect
    """The fire's figures if it is sent no unit."""


class OneMore(Reply):
    kind: str
    """A kind of resource from the catalogue, or the id of a unit that has no kind."""
    like: str
    """The id of the unit that it would be best to have a second of, with the same base and cost."""
    saves: float
    """How much that one more unit would lower the cost and the expected loss together."""


class DeploymentResult(Advised, Result):
    summary: str
    """The answer in a few sentences."""
    measures: Measures
    """The units of the request and of this result: metric or us."""
    assignments: list[Assignment]
    """What each fire gets and its chances, in the order of the request's `fires`."""
    cost: float
    """The cost of the units that are sent or moved now. Those that stay where they are cost nothing."""
    loss: float
    """The expected loss, summed over all the fires and the expected starts."""
    moves: list[UnitMove] = Field(default_factory=list)
    """The units that are out already, and change fire."""
    reserve: Reserve | None = omitted()
    """With `expected_starts`: what stays at home for them, and their expected loss."""
    gap: float
    """By what fraction, at most, another plan could lower the cost and loss.

    On a large day this is an estimate. Except on the smallest days, it leaves out crews' later fires.
    """
    unassigned: dict[str, int]
    """How many of each unit stay at home, by the unit's id. The reserve is among them."""
    uncovered: list[Uncovered]
    """The fires that are sent nothing, now or later, each with the reason."""
    worth_of_one_more: list[OneMore]
    """What one more unit of each kind would save."""
    looked_up: list[LookedUp] | None = omitted()
    """With `lookup`: each value that was filled in for any fire, with its source."""
