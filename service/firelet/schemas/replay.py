"""The request and the result of `replay`."""

from typing import Annotated, TypeAlias

from pydantic import Field

from firelet.common.figures import Size
from firelet.schemas.fields import WHOLE, FieldName, Reply, Request, omitted
from firelet.schemas.reports import MAX_RESOURCES, Label
from firelet.schemas.rosters import DaysRequest, DaysResult, RosterUnit, RuleName

MAX_VARIANTS = 10
Day: TypeAlias = Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d$")]


class Variant(Request):
    id: Label
    """The name by which the result refers to this roster and rule."""
    available: list[RosterUnit] = Field(max_length=MAX_RESOURCES)
    """The units, each with a `base` and a `speed`, or with a usual `trip`."""
    rule: RuleName = "nearest"
    """How units are sent.

    With `nearest`, each fire gets the nearest free crew, in the order of report. With `best-value`, crews and aircraft
    go where they save most, for as long as each saves more than it costs.
    """


class ReplayRequest(DaysRequest):
    variants: list[Variant] = Field(min_length=1, max_length=MAX_VARIANTS)
    """The rosters and rules to compare. The others are measured against the first."""
    final_size: FieldName | None = None
    """The file's field with each fire's final size. It is only set beside the figures, and changes none of them."""
    first_day: Day | None = None
    """Fires that were reported before this date, such as `2026-04-01`, are not replayed."""
    last_day: Day | None = None
    """Nor are those that were reported after this date."""
    runs: Annotated[int, Field(ge=2, le=2_000), WHOLE] = 50
    """How many times the history is run against each variant."""


class ExpectedEscapes(Reply):
    threshold: Size
    """The size, in the unit `area`."""
    expected: float
    """The expected number of fires that reach it within 72 hours, with those that were reported at that size."""


class SeenEscapes(Reply):
    threshold: Size
    """The size, in the unit `area`."""
    count: int
    """How many of the fires that were replayed ended over it."""


class UnitHours(Reply):
    id: str
    """The id of the unit."""
    hours: float
    """Its hours from being sent until being released. With a `count`, this is the mean for one."""
    fires: float
    """How many fires it went to, in the same way."""


class ReplayedDay(Reply):
    date: str
    """The day on which the fires were reported, by their own clocks."""
    fires: int
    """How many there were."""
    response_minutes: float
    """The mean time until a crew was at work at one."""
    waited: float
    """How many found no crew free."""
    escapes: list[float]
    """How many are expected to reach each threshold."""
    loss: float
    """Their expected loss."""
    seen: list[int] | None = omitted()
    """How many really ended over each threshold."""


class VariantResult(Reply):
    id: str
    """The id of the variant."""
    rule: RuleName
    """Its rule."""
    response_minutes: float
    """The mean time from a report until a crew is at work. A fire that none comes to counts as 72 hours."""
    median_response_minutes: int
    """The time within which half of the fires have a crew."""
    slow_response_minutes: int
    """The time within which nine in ten have one."""
    waited: float
    """The expected number of fires that find no crew free."""
    unreached: float
    """The expected number that no crew comes to within 72 hours."""
    escapes: list[ExpectedEscapes]
    """The fires that reach each threshold. What a resource buys is modelled, not measured."""
    loss: float
    """The expected loss."""
    cost: float
    """The expected cost of sending units. That of having them on the roster is not in it."""
    difference: float
    """The loss less the first variant's, on the same draws. Below 0, this variant loses less."""
    difference_standard_error: float
    """How far the draws alone may have moved that."""
    difference_between: list[float]
    """The least and the most that it is, under weak and full returns to more resources."""
    units: list[UnitHours]
    """Each unit's work."""
    worst_days: list[ReplayedDay]
    """The ten days with the largest expected loss."""
    days: list[ReplayedDay]
    """Every day that had a fire, in order."""


class ReplayResult(DaysResult):
    area: str
    """The unit of the thresholds."""
    fires: int
    """How many fires were replayed."""
    left_out: dict[str, int]
    """How many records were not, by the reason."""
    variants: list[VariantResult]
    """The figures of each variant."""
    seen: list[SeenEscapes] | None = omitted()
    """With `final_size`: the escapes that the file records."""
