"""What the requests and results of `basing` and `replay` share."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from firelet.common.units import FileAreaUnit, Measures
from firelet.schemas.advisories import Advised
from firelet.schemas.calibration import CalibrationChoice
from firelet.schemas.fields import WHOLE, Amount, FieldName, Result
from firelet.schemas.reports import Losses, Thresholds, TravellingResource
from firelet.schemas.uploads import FileRequest

RuleName: TypeAlias = Literal["nearest", "best-value"]


class RosterUnit(TravellingResource):
    cost: Amount = 0.0
    """The cost of sending one to a fire, in the same money as the `losses`."""
    move_cost: Amount = 0.0
    """The cost of moving one to another base, which is nothing by default. `replay` moves none, and does not use it."""


class DaysRequest(FileRequest):
    size: FieldName = "unknown"
    """The file's field with each fire's size when it was first seen. By default nobody has sized the fires up."""
    area: FileAreaUnit | None = None
    """The unit of the file's sizes. By default it is that of the `measures`, unless a field of sizes is named."""
    seen_at: FieldName | None = None
    """The file's field with the time of each report. By default it is one with a usual name, such as `started_at`."""
    measures: Measures | None = None
    """The units of the request, of the result and of the file's weather: metric (the default) or us."""
    calibration: CalibrationChoice | None = None
    """The name or the document of a calibration, which tells how fires spread in a region. By default, `general`."""
    thresholds: Thresholds | None = None
    """The sizes that count as an escape. By default they are 10 and 100."""
    losses: Losses | None = None
    """The further loss if a fire reaches each threshold, in the same money as the costs. By default each is 1."""
    mop_up: Annotated[float, Field(strict=True, ge=0, le=720)] = 2.0
    """The hours that a crew stays once its fire is held."""
    seed: Annotated[int, Field(ge=0, le=2**63 - 1), WHOLE] = 0
    """The seed of the random draws. The same request and seed give the same result, however the work is split."""


class DaysResult(Advised, Result):
    summary: str
    """The answer in a few sentences. Response times come first, since they need no model of the fire."""
    runs: int
    """How many times the days were simulated."""
    seed: int
    """The seed of the random draws."""
