"""The request and the result of `basing`."""

from typing import Annotated

from pydantic import Field

from firelet.common.units import Measures
from firelet.schemas.fields import (
    WHOLE,
    Expected,
    Instant,
    Latitude,
    Longitude,
    LookingUp,
    Records,
    Reply,
    Request,
    omitted,
)
from firelet.schemas.outcomes import LookedUp
from firelet.schemas.outlooks import Escape
from firelet.schemas.reports import MAX_RESOURCES, Base, FireReport, Label, Losses, Thresholds, Weather
from firelet.schemas.rosters import DaysRequest, DaysResult, RosterUnit, RuleName

MAX_BASES, MAX_ZONES = 100, 200


class NamedBase(Base):
    id: Label
    """The name by which units and the result refer to this base."""
    capacity: Annotated[int, Field(ge=0, le=100_000), WHOLE] | None = None
    """How many units may wait here. By default there is no limit."""


class BasedUnit(RosterUnit):
    home: Label
    """The id of the base where it is, and stays at no cost. This takes the place of any `base`."""
    bases: list[Label] | None = Field(None, min_length=1, max_length=MAX_BASES)
    """The ids of the only bases at which it may wait. If its `home` is not among them, it must move."""


class StartZone(Request):
    id: Label
    """The name by which the result refers to this zone."""
    latitude: Latitude
    """The latitude of its middle, in degrees north."""
    longitude: Longitude
    """The longitude of its middle, in degrees east. It is negative in the Americas."""
    radius: Annotated[float, Field(strict=True, ge=0, le=1_000)] = 0.0
    """How far from there a fire may start, in km or miles. Every place within that is as likely."""
    count: Expected
    """The mean number of starts."""
    within: Annotated[float, Field(strict=True, ge=0, le=24)] = 6.0
    """The hours over which they are spread, with the typical fire's time in the middle."""
    fire: FireReport = FireReport(size="unknown")
    """A typical start. By default nobody has sized it up, and it has the place of the zone and the request's `time`."""
    weather: Weather | None = None
    """The weather at that start. By default it is the request's."""
    thresholds: Thresholds | None = None
    """The sizes that matter here. By default they are the request's, or else as in `attack`."""
    losses: Losses | None = None
    """The further loss on reaching each."""


class BasingRequest(LookingUp, DaysRequest):
    bases: list[NamedBase] = Field(min_length=1, max_length=MAX_BASES)
    """Where units may wait."""
    available: list[BasedUnit] = Field(min_length=1, max_length=MAX_RESOURCES)
    """The units, each with a `home` and a `speed`."""
    zones: list[StartZone] = Field(default_factory=list, max_length=MAX_ZONES, fail_fast=True)
    """Where starts are expected, all on one day. Give these, or a history in `records` from which they are made."""
    records: Records = None
    """A file of past fires with places and times, as JSON, as text, or as bytes in a `data:` URI."""
    zone_count: Annotated[int, Field(ge=1, le=MAX_ZONES), WHOLE] = 12
    """How many zones to make from the history, at most."""
    season: Annotated[int, Field(ge=0, le=183), WHOLE] = 15
    """The history's fires count if their dates, in any year, are within so many days of that of `time`."""
    starts: Expected | None = None
    """How many starts are expected in all the history's zones together. By default it is the season's daily mean."""
    time: Instant | None = None
    """When a typical start is reported. A history needs it. With `lookup`, the default is 14:00 tomorrow."""
    weather: Weather | None = None
    """The weather in every zone that has none of its own."""
    rule: RuleName = "best-value"
    """How units will be sent to the fires, as in `replay`."""
    runs: Annotated[int, Field(ge=2, le=20_000), WHOLE] | None = None
    """How many days are drawn. By default they have about 3,000 starts together, and are from 40 to 2,000."""


class Placement(Reply):
    id: str
    """The id of the unit. One with a `count` is listed once for each base that some of it goes to."""
    base: str
    """The id of the base where it should wait."""
    count: int
    """How many of it."""
    home: str
    """The id of its home."""


class ZoneResult(Reply):
    id: str
    """The id of the zone."""
    latitude: float
    """The latitude of its middle."""
    longitude: float
    """The longitude of its middle."""
    radius: float
    """Its radius, in km or miles."""
    count: float
    """Its mean number of starts."""
    response_minutes: float
    """The mean time from a report until a crew is at work, with the plan. With no crew it counts as 72 hours."""
    response_minutes_at_home: float
    """The same if every unit stays at home."""
    escape: list[Escape]
    """The chance that one start reaches each threshold within 72 hours, with the plan."""
    escape_at_home: list[Escape]
    """The same if every unit stays at home."""


class OneMoreAtBase(Reply):
    kind: str
    """The kind of unit, or the id of one that has none."""
    like: str
    """The id of the unit that it would be like."""
    base: str
    """The id of the base where it would save most, among those that have room if any has."""
    saves: float
    """The expected loss that it would avoid there, less the cost of sending it to fires."""


class BasingResult(DaysResult):
    measures: Measures
    """The units of the result."""
    placements: list[Placement]
    """Where each unit should wait."""
    response_minutes: float
    """The mean time from a report until a crew is at work, with the plan."""
    response_minutes_at_home: float
    """The same if every unit stays at home."""
    cost: float
    """The cost of the moves."""
    loss: float
    """The expected loss with the plan. What a resource buys is modelled, not measured."""
    loss_at_home: float
    """The expected loss if every unit stays at home."""
    sending_cost: float
    """The expected cost of sending units to the fires. The plan has the least sum of this, `cost` and `loss`."""
    sending_cost_at_home: float
    """The same if every unit stays at home."""
    saves: float
    """`loss_at_home` less `loss`."""
    saves_between: list[float]
    """The least and the most that it is, under weak and full returns to more resources."""
    saves_standard_error: float
    """How far the days that were drawn may have moved it."""
    noise: float
    """The part of it that is not found again on as many fresh days, to which the plan was not fitted."""
    proven: bool
    """Whether every placement was tried. Otherwise the plan is the end of a search by single moves and swaps."""
    zones: list[ZoneResult]
    """The figures of each zone, with and without the plan."""
    worth_of_one_more: list[OneMoreAtBase]
    """What one more unit of each kind would save, with the others where the plan has them."""
    looked_up: list[LookedUp] | None = omitted()
    """With `lookup`: each value that was filled in for a zone, with its source."""
