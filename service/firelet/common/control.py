"""Lets a caller stop a long computation, or follow its progress, between two kernel calls."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

Watcher = Callable[[float | None], None]
State = Mapping[str, NDArray[Any]]


class Keeper(Protocol):
    """Stores the state of a step that cannot be cut into chunks, so that another process can resume it."""

    def load(self) -> State | None:
        """Return the state that was last saved, if any."""

    def save(self, state: State) -> None:
        """Store a state in place of the last."""


class _Watch(NamedTuple):
    watcher: Watcher | None = None
    deadline: float = math.inf
    keeper: Keeper | None = None


_NO_WATCH = _Watch()
_watch: ContextVar[_Watch] = ContextVar("watch", default=_NO_WATCH)


@contextmanager
def watched(watcher: Watcher, deadline: float = math.inf, keeper: Keeper | None = None) -> Iterator[None]:
    """Call `watcher` at every checkpoint inside the block.

    The watcher stops the work by raising an exception. `deadline` is the monotonic time at which it will do so.
    """
    token = _watch.set(_Watch(watcher, deadline, keeper))
    try:
        yield
    finally:
        _watch.reset(token)


def seconds_left(most: float) -> float:
    """Return how long a solver that has no checkpoints may run: until the deadline, but no longer than `most`."""
    return min(max(_watch.get().deadline - time.monotonic(), 0.01), most)


def saved() -> State | None:
    """Return the state that an earlier attempt at this step last saved, if any."""
    keeper = _watch.get().keeper
    return keeper.load() if keeper else None


def save(state: State) -> None:
    """Store the state of this step, if anything keeps it."""
    if keeper := _watch.get().keeper:
        keeper.save(state)


def checkpoint(progress: float | None = None) -> None:
    """Mark a place where the work may be stopped. `progress` is the finished share of the current chunk, if known."""
    if (watcher := _watch.get().watcher) is not None:
        watcher(progress)
