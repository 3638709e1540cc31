"""Boards: `deployment` requests that are stored, so that screens can share them and shifts can hand them over."""

from typing import Annotated, Any

from pydantic import Field

from firelet.schemas.deployment import MAX_FIRES, DeploymentRequest, NamedFire
from firelet.schemas.fields import Flag, Reply, Request, omitted
from firelet.schemas.reports import Label, Losses, Thresholds

MAX_NOTE = 2_000
MAX_NOTES = 500


class BoardRequest(DeploymentRequest):
    fires: list[NamedFire] = Field(max_length=MAX_FIRES, fail_fast=True)
    """The fires, as in `deployment`. A board may have none, although there is then nothing to plan."""


class Region(Request):
    """What every screen that opens a board should start a new fire from."""

    name: Label | None = None
    """What the region is called."""
    zone: Label | None = None
    """The name of its time zone, such as America/Edmonton."""
    fuels: Label | None = None
    """The fuels that the console lists first: canadian, us or names."""
    thresholds: Thresholds | None = None
    """The sizes at stake of a fire that is added with none, in the request's measures."""
    losses: Losses | None = None
    """The further loss at each of those."""


class BoardUpdate(Request):
    """The fields of a `deployment` request may also stand at the top level, beside `note` and `metadata`."""

    request: BoardRequest
    """The fires and the units, as `deployment` takes them."""
    note: Annotated[str, Field(max_length=MAX_NOTE)] | None = None
    """What was changed and why, for whoever opens the board next."""
    metadata: dict[str, Any] | None = None
    """Whatever a program wants kept with the board. Firelet does not read it. If it is left out, it stays as it was."""
    region: Region | None = None
    """The board's region. If it is left out, it stays as it was."""
    exercise: Flag | None = None
    """Whether the board's time is apart from the real one. By default that is so if it was saved far from its time."""


class BoardChange(Reply):
    revision: int
    """The number of the change. The first is 1."""
    time: str
    """When it was saved, in UTC."""
    note: str | None
    """What its author said of it, or what its event did."""
    event: str | None = omitted()
    """The id of the event that made it, by which it can be undone."""
    undoes: str | None = omitted()
    """The id of the event that it undid."""


class BoardSummary(BoardChange):
    id: str
    """The name under which the board is stored."""
    etag: str
    """The value of the `ETag` header. Send it as `If-Match`, so that nobody else's change is overwritten."""


class BoardNote(Reply):
    id: str
    """The id of its event."""
    time: str
    """When it was written, by the board's clock."""
    text: str
    """What it says."""


class ClosedFire(Reply):
    fire: dict[str, Any]
    """Its entry of `fires`, as it was when it was closed."""
    trips: dict[str, float]
    """The hours to it that units had stated, by their ids."""


class Board(BoardSummary):
    changes: list[BoardChange]
    """The latest changes, with the oldest first."""
    request: dict[str, Any]
    """The `deployment` request as it was saved. POST it there for the plan."""
    metadata: dict[str, Any] | None = omitted()
    """What programs keep with the board."""
    region: dict[str, Any] | None = omitted()
    """The board's region, as it was saved."""
    exercise: bool | None = omitted()
    """Whether the board's time is apart from the real one, if that was said."""
    notes: list[BoardNote] | None = omitted()
    """The notes of the shift, with the oldest first. Only events change them."""
    closed: list[ClosedFire] | None = omitted()
    """The latest fires to have been closed, which can be reopened."""


class BoardList(Reply):
    boards: list[BoardSummary]
    """Each board of this key with its latest change, in the order of their ids."""
