"""Lets a caller stop a long computation, or follow its progress, between two kernel calls."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float | None], None]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Call `watcher` at every checkpoint inside the block. It stops the work by raising."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def checkpoint(progress: float | None = None) -> None:
    """A place where the work may be stopped. `progress` is the share of the current chunk that is done, if known."""
    if (watcher := _watcher.get()) is not None:
        watcher(progress)
