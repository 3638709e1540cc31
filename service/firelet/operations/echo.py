"""`echo`: gives its inputs back. OGC's test suite needs such a process, so only the strict form lists it."""

import time
import uuid
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from firelet.contract.base import Operation, Part, Work
from firelet.contract.fields import Request, Result
from firelet.core.control import checkpoint

_FILE = {"type": "string", "contentEncoding": "base64", "contentMediaType": "application/octet-stream"}


class EchoRequest(Request):
    text: str = ""
    """Any text."""
    numbers: list[float] = Field(default_factory=list, max_length=100)
    """Any numbers."""
    thing: Annotated[Any, WithJsonSchema({"type": "object"})] = Field(default_factory=dict)
    """Any object."""
    file: Annotated[str, WithJsonSchema(_FILE)] = ""
    """Any file."""
    pause: float = Field(0.0, ge=0, le=10)
    """Seconds to wait first. Over 2, it needs a job."""

    def fingerprint(self) -> bytes:
        return uuid.uuid4().bytes if self.pause else super().fingerprint()  # A cached answer would not wait.


class EchoResult(Result):
    text: str
    """As it was given."""
    numbers: list[float]
    """As they were given."""
    thing: Annotated[Any, WithJsonSchema({"type": "object"})]
    """As it was given."""
    file: str
    """Its text, or its bytes as a `data:` URI."""


def _plan(request: EchoRequest) -> Work[EchoResult]:
    def finish(_: Sequence[Part]) -> EchoResult:
        for _step in range(round(10 * request.pause)):
            checkpoint()
            time.sleep(0.1)
        return EchoResult(**request.model_dump(exclude={"pause"}), accuracy={"method": "none", "error": 0})

    return Work(request.pause, 0, "Pause for less.", finish)


ECHO = Operation(
    name="echo",
    title="Echo",
    description="Gives its inputs back, for testing a client.",
    request=EchoRequest,
    result=EchoResult,
    plan=_plan,
    table=None,
    chart="",
    example={"text": "Ridge", "thing": {"size": 1.5}},
)
