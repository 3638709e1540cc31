"""The field types, limits and base classes that all operations share."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from io import BytesIO
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, PrivateAttr, Tag, WithJsonSchema
from pydantic_core import PydanticKnownError

from firelet.errors import FireletError
from firelet.version import ENGINE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_STAGES = 2_000
MAX_TIMES = 2_000
MAX_THRESHOLDS = 1_000
MAX_QUANTILES = 99
MAX_MEMBERS = 100
MAX_BETA = 1_000
# In firelets and firelet lifetimes:
MAX_ACTIVE = 10_000
MAX_SIZE = 10**12
MAX_GAMMA = 10**6
MAX_TIME = 10**12
MAX_LAW = 100_000


def _whole(value: object) -> object:
    if isinstance(value, bool | str | bytes | np.bool_):
        raise PydanticKnownError("int_type")
    return value


Number: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False)]
# The upper end only keeps products in range. The limits that matter depend on the units, and are checked with them.
Amount: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1e30)]
Positive: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1e-30, le=1e30)]
Share: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Level: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1e-6, le=1 - 1e-6)]
Ratio: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=MAX_BETA)]
Flag: TypeAlias = Annotated[bool, Field(strict=True)]
WHOLE = BeforeValidator(_whole)
LISTED = BeforeValidator(lambda value: [value] if isinstance(value, str | int | float) else value)


@dataclass(frozen=True)
class PythonType:
    """Annotates a field with the type, as source code, that the Python functions give it in place of its own."""

    source: str


class OtherKeywords(NamedTuple):
    """What a request takes beside its fields, as `**name: source` in the Python functions."""

    name: str
    source: str
    description: str


class Request(BaseModel):
    """Unknown fields are refused: a mistyped `gama` must not pass as no suppression."""

    # pydantic checks that a text is valid Unicode only if it has a limit, so every text gets one.
    model_config = ConfigDict(
        extra="forbid", frozen=True, str_min_length=0, use_attribute_docstrings=True, defer_build=True
    )
    other_keywords: ClassVar[OtherKeywords | None] = None
    advice: ClassVar[Mapping[str, str]] = {}  # what to say of a missing field, by its name


class Reply(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)


def omitted() -> Any:
    """The default of a result field that is left out of the JSON when it does not apply."""
    return Field(None, exclude_if=lambda value: value is None)


class Accuracy(Reply):
    method: str
    """The engines that were used, joined by `+`."""
    error: float
    """An upper bound on the absolute error of every probability in the result."""


class Showing(Protocol):
    """What draws a result and gives its table. It is no part of the result's value."""

    def plot(self, result: "Result", path: str | PathLike[str] | None) -> "Figure": ...

    def table(self, result: "Result") -> list[dict[str, Any]]: ...


class _Unshown:
    def __eq__(self, other: object) -> bool:
        return hasattr(other, "plot")

    __hash__ = None  # type: ignore[assignment]

    def plot(self, *_: object) -> Any:
        raise FireletError(
            "Only a result that a function or a client of Firelet gave can draw itself or give its table."
        )

    table = plot


class Result(Reply):
    _showing: Showing = PrivateAttr(default_factory=_Unshown)

    accuracy: Accuracy
    """How the result was computed, and how far it can be off within the model."""
    engine: str = Field(default_factory=lambda: ENGINE)
    """The version of the engine that made this result."""

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Return the result's chart as a matplotlib figure, and save it if a path such as `chart.png` is given."""
        return self._showing.plot(self, path)

    def table(self) -> list[dict[str, Any]]:
        """Return the rows that the result has as CSV. `pandas.DataFrame` takes them as they are."""
        return self._showing.table(self)

    def _repr_png_(self) -> bytes | None:
        """A notebook shows the chart."""
        with suppress(FireletError):
            self.plot().savefig(picture := BytesIO(), format="png")
            return picture.getvalue()
        return None


Latitude: TypeAlias = Annotated[float, Field(strict=True, ge=-90, le=90)]
Longitude: TypeAlias = Annotated[float, Field(strict=True, ge=-180, le=180)]
_AS_TEXT = BeforeValidator(lambda value: value.isoformat() if isinstance(value, date) else value)
Instant: TypeAlias = Annotated[str, _AS_TEXT, Field(max_length=40), PythonType("str | datetime.datetime")]
When: TypeAlias = Annotated[
    Annotated[float, Field(strict=True, allow_inf_nan=False), Tag("[one]")] | Annotated[Instant, Tag("[many]")],
    Discriminator(lambda value: "[many]" if isinstance(value, str | date) else "[one]"),
]

FieldName: TypeAlias = Annotated[str, Field(min_length=1, max_length=200)]
Records: TypeAlias = Annotated[
    Any,
    WithJsonSchema({"anyOf": [{"type": "object"}, {"type": "array", "items": {}}, {"type": "string"}]}),
    PythonType("Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path"),
]

MAX_AXIS = 1_000
MAX_OPTIONS = 50
Axis: TypeAlias = Annotated[list[Amount], Field(min_length=1, max_length=MAX_AXIS)]
Options: TypeAlias = Annotated[list[Amount], Field(min_length=1, max_length=MAX_OPTIONS)]
Target: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1e-9, le=1)]
Expected: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1_000)]
Horizon: TypeAlias = Literal["end", "eventual"]


class LookingUp(Request):
    _findings: Any = PrivateAttr(None)  # what the operator's sources gave, once they have been asked

    lookup: Flag = False
    """Whether to fill what is left out from the operator's sources, by each fire's place. What is stated wins."""
