"""The field types, limits and base classes that all operations share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticKnownError

from firelet.core.accuracy import Ledger
from firelet.version import ENGINE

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
Size: TypeAlias = int | float
AreaUnit: TypeAlias = Literal["acre", "hectare", "km2"]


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

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True, defer_build=True)
    other_keywords: ClassVar[OtherKeywords | None] = None
    advice: ClassVar[Mapping[str, str]] = {}  # what to say of a missing field, by its name

    def fingerprint(self) -> bytes:
        """Everything that the result depends on. Without defaults, it survives the addition of a field."""
        return self.model_dump_json(exclude_defaults=True).encode()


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


class Result(Reply):
    accuracy: Accuracy
    """How the result was computed, and how far it can be off within the model."""
    engine: str = Field(default_factory=lambda: ENGINE)
    """The version of the engine that made this result."""


def accuracy(ledger: Ledger) -> dict[str, object]:
    # Two digits, rounded up.
    return {"method": ledger.method, "error": min(float(f"{ledger.error * 1.06:.1e}"), 1e-9)}


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def plain(value: float) -> Size:
    """A whole number as an int, so that a threshold of 50 comes back as 50."""
    return int(value) if value == int(value) and abs(value) < 2**53 else value


def shown(value: float) -> str:
    """A number for a message."""
    return f"{value:,.15g}"
