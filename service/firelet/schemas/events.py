"""The events of a board. Each is one thing that happens in a shift."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, Field

from firelet.schemas.boards import MAX_NOTE
from firelet.schemas.deployment import ExpectedStarts, NamedFire, Unit
from firelet.schemas.fields import WHOLE, Instant, Positive, Request
from firelet.schemas.reports import FireReport, Label, Percent, Weather

MAX_BATCH = 500


class Happening(Request):
    id: Label | None = None
    """The sender's own name for this event. The same one again changes nothing, so a retry is safe."""
    seen: Annotated[int, Field(ge=0), WHOLE] | None = None
    """The revision that the sender was looking at. If what the event changes has changed since, it is refused."""
    time: Instant | None = None
    """When it happened. By default that is now, or on an exercise a minute after the board's time."""


class SendEvent(Happening):
    """A unit sets out for a fire, from wherever it is."""

    type: Literal["send"]
    """The kind of event."""
    unit: Label
    """The unit's id."""
    fire: Label
    """The fire's id."""
    count: Annotated[int, Field(ge=1, le=1_000), WHOLE] | None = None
    """How many go, if not all. They become a unit of their own until they are released."""
    due: Instant | None = None
    """When it should be there. By default that follows from its travel."""


class UnitEvent(Happening):
    """A unit is on scene, is released from its fire, or leaves the board."""

    type: Literal["arrive", "release", "remove"]
    """The kind of event."""
    unit: Label
    """The unit's id."""
    fire: Label | None = None
    """The fire that the sender takes it to be at. If it is at another, the event is refused."""


class AddEvent(Happening):
    """A fire or a unit joins the board."""

    type: Literal["add"]
    """The kind of event."""
    fire: NamedFire | None = None
    """An entry of `fires`. Without a time it has the event's, and without thresholds those of the board's region."""
    unit: Unit | None = None
    """An entry of `available`."""


class ReportEvent(Happening, FireReport):
    """A fire is reported anew at the event's time. Its last report becomes an earlier one, and null removes a field."""

    type: Literal["report"]
    """The kind of event."""
    fire: Label
    """The fire's id."""
    weather: Weather | None = None
    """The weather now, if it has changed."""


class CorrectEvent(Happening):
    """A slip is mended: in a fire, in a unit, or with neither in the board's own settings.

    Beside `changes`, a field of the entry or of its report may stand at the top level, as in `"size": 2`.
    """

    model_config = ConfigDict(extra="allow")

    type: Literal["correct"]
    """The kind of event."""
    fire: Label | None = None
    """The id of the fire to correct."""
    unit: Label | None = None
    """The id of the unit to correct. Its times are under `journey`."""
    changes: dict[str, Any] = Field(default_factory=dict)
    """The fields that change, as a JSON merge patch: objects are merged, and null removes a field.

    A board's settings are `time`, `region`, `exercise`, `calibration`, `mop_up`, `horizon` and `scatter`.
    """


class FireEvent(Happening):
    """A fire is held, burns again after it was held or closed, or leaves the board."""

    type: Literal["hold", "reopen", "close"]
    """The kind of event."""
    fire: Label
    """The fire's id."""
    size: Positive | None = None
    """For `hold` and `reopen`: its size now, if that has changed."""
    contained: Percent | None = None
    """For `reopen`: the percentage that is still contained. By default it is 0."""


class WeatherEvent(Happening):
    """The weather changes. One observation keeps what it leaves out, and the hours of a list count from the event."""

    type: Literal["weather"]
    """The kind of event."""
    weather: Weather
    """The weather, as in `attack`."""
    fire: Label | None = None
    """The id of one fire. By default it is for all, but one observation does not replace a fire's own forecast."""


class NoteEvent(Happening):
    """A note for whoever works the board next. Notes add up, and none replaces another."""

    type: Literal["note"]
    """The kind of event."""
    text: Annotated[str, Field(min_length=1, max_length=MAX_NOTE)]
    """What is to be said."""


class ExpectEvent(Happening):
    """New starts are expected. They lapse at their `until`, which by default is the end of their hours."""

    type: Literal["expect"]
    """The kind of event."""
    expected_starts: ExpectedStarts | None
    """The starts, as in `deployment`, or null to expect none. Their fields may also stand at the top level."""


class UndoEvent(Happening):
    """All that an event changed is put back, unless a later one has changed the same things."""

    type: Literal["undo"]
    """The kind of event."""
    of: Label
    """The id of the event. That may be another `undo`."""


Step: TypeAlias = (
    SendEvent | UnitEvent | AddEvent | ReportEvent | CorrectEvent | FireEvent | WeatherEvent | NoteEvent | ExpectEvent
)


class BatchEvent(Happening):
    """Several events that are made, refused and undone as one."""

    type: Literal["batch"]
    """The kind of event."""
    events: list[Step] = Field(min_length=1, max_length=MAX_BATCH)
    """The events in their order. Each has the batch's time unless it gives its own."""


BoardEvent: TypeAlias = Step | UndoEvent | BatchEvent
