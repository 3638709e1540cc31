"""The work that a request takes: its estimate, its limits, and the chunks that workers share."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from numpy.typing import NDArray

from firelet.common import costs
from firelet.common.control import checkpoint
from firelet.errors import OverLimitError, TooExpensiveError

_Result = TypeVar("_Result")
_Next = TypeVar("_Next")
Part: TypeAlias = Mapping[str, NDArray[Any]]
WAIT_MEMORY = 220e6  # With the 275 MB of the process itself, this stays under 500 MB.
JOB_MEMORY = 1.5e9
MOST_CHUNKS = 2_000
_TRIED_UP_TO = 2.5  # A call is tried if its estimate is at most this many times the wait budget.
_TRIED_FOR = 0.6  # Such a try may run for this share of the wait budget.


class Budgets(Protocol):
    """The settings that limit work, in seconds. A protocol, so that the solvers need not import pydantic."""

    @property
    def wait_budget(self) -> float:
        """The longest that a waiting call may be estimated to take."""

    @property
    def job_budget(self) -> float:
        """The longest that a job may be estimated to take."""

    @property
    def deadline(self) -> float:
        """The time at which a waiting call is stopped."""


def no_chunk(index: int) -> Part:
    """Stand for the chunks of work that has none."""
    raise IndexError(index)


def _format_seconds(seconds: float) -> str:
    return f"{seconds:.2g} s" if seconds < 100 or seconds > 1e9 else f"{seconds:,.0f} s"


class Round(NamedTuple):
    """Chunks that start once all earlier ones are done. `compute` takes a chunk's place in it, and their parts."""

    chunks: int
    compute: Callable[[int, Sequence[Part]], Part]


@dataclass(frozen=True)
class Work(Generic[_Result]):
    """The work for one request: chunks that may run anywhere and in any order, and a `finish` that joins their parts.

    Planning the work is quick, and gives the same chunks on every machine. `remedy` tells the user how to make the
    request cheaper.
    """

    seconds: float
    memory: float
    remedy: str
    finish: Callable[[Sequence[Part]], _Result]
    chunks: int = 0
    compute: Callable[[int], Part] = no_chunk
    finishing: float = 0.0  # the share of the time that `finish` takes after the chunks, if it tells its progress
    rounds: Sequence[Round] = ()  # which follow those chunks, and whose parts `finish` gets too

    @property
    def gates(self) -> list[int]:
        """The first step of each round, and last the step that finishes. Each waits for all the steps before it."""
        return list(accumulate((own.chunks for own in self.rounds), initial=self.chunks))

    def needed_by(self, step: int) -> int:
        """Return how many of the first parts a step needs."""
        return max((gate for gate in self.gates if gate <= step), default=0)

    def part(self, step: int, needed: Sequence[Part]) -> Part:
        """Compute one chunk, among those of all the rounds."""
        if step < self.chunks:
            return self.compute(step)
        return self.rounds[bisect_right(self.gates, step) - 1].compute(step - len(needed), needed)

    def run(self) -> _Result:
        """Do all the work in this process, and return its result."""
        parts: list[Part] = []
        for step in range(steps := self.gates[-1]):
            checkpoint(step / steps)
            parts.append(self.part(step, parts[: self.needed_by(step)]))
        return self.finish(parts)

    def then(self, convert: Callable[[_Result], _Next]) -> "Work[_Next]":
        """Return the same work, with `convert` applied to its result."""

        def finish(parts: Sequence[Part]) -> _Next:
            return convert(self.finish(parts))

        return Work(
            self.seconds, self.memory, self.remedy, finish, self.chunks, self.compute, self.finishing, self.rounds
        )

    def _excess(self, seconds: float, memory: float) -> str | None:
        if not self.seconds <= seconds:
            return f"This would take about {_format_seconds(self.seconds)}; the limit is {_format_seconds(seconds)}"
        if not self.memory <= memory:
            return f"This would need about {self.memory / 1e6:,.0f} MB; the limit is {memory / 1e6:,.0f} MB"
        return None

    def check_job(self, settings: Budgets) -> None:
        """Refuse work that is too much even for a job."""
        if excess := self._excess(settings.job_budget, JOB_MEMORY):
            raise OverLimitError(f"{excess}. {self.remedy}")

    def waiting_limit(self, settings: Budgets, name: str) -> tuple[float, TooExpensiveError]:
        """Return how long a waiting call may run, and the error to raise if it runs longer.

        A call whose estimate is only a little over the budget gets a short try. One that is far over is refused at
        once.
        """
        remedy = f"Submit it as a job: POST /v1/{name}/jobs."
        excess = self._excess(settings.wait_budget, WAIT_MEMORY)
        if excess is None:
            stopped = (
                "The computation took longer than estimated, and was stopped at the deadline of "
                f"{settings.deadline:g} s."
            )
            return settings.deadline, TooExpensiveError(f"{stopped} {remedy}")
        self.check_job(settings)
        refusal = TooExpensiveError(f"{excess} for a waiting call. {remedy}")
        if self._excess(_TRIED_UP_TO * settings.wait_budget, WAIT_MEMORY):
            raise refusal
        return min(_TRIED_FOR * settings.wait_budget, settings.deadline), refusal


def split(count: int, seconds: float) -> list[range]:
    """Cut `count` items, which take `seconds` in all, into chunks that each take about `costs.CHUNK`."""
    chunks = min(count, max(1, round(min(seconds / costs.CHUNK, MOST_CHUNKS))))
    return [range(count * i // chunks, count * (i + 1) // chunks) for i in range(chunks)]
