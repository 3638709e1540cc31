"""Threads for waiting calls, shared fairly among API keys, with a bound on what may wait for them.

The event loop itself never computes. Only the event loop uses these classes, so their counts need no lock.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import NamedTuple, TypeVar

from firelet.common import costs
from firelet.common.payloads import MAX_JSON_BYTES
from firelet.errors import UnavailableError
from firelet.settings import Settings

_T = TypeVar("_T")
_MOST_BYTES = 200 * 2**20
# How long a brief call waits for the shared thread. A full lane of brief calls must fit in it, on a slow machine too.
_PATIENCE = 5 * costs.BRIEF_CALL
_SPARE_THREADS = 2
caller = ContextVar("caller", default="")  # the owner of the current request's API key


def _overloaded(wait: float) -> UnavailableError:
    return UnavailableError(
        "The server is at full capacity. Try again shortly, or submit a job.",
        code="overloaded",
        retry_after=wait,
    )


class _Usage(dict[str, int]):
    """How much of something each key holds. A key that holds none is left out."""

    total = 0

    def add(self, key: str, amount: int) -> None:
        self.total += amount
        if held := self.pop(key, 0) + amount:
            self[key] = held


class _Waiting(NamedTuple):
    turn: asyncio.Future[None]
    is_small: bool


class _Lane:
    """Threads that go first to the key that has the fewest of them.

    A running call cannot be set aside, so a few spare threads are kept for the small calls of keys that have none.
    """

    def __init__(self, threads: int, name: str) -> None:
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads + _SPARE_THREADS, name)
        self._running = _Usage()
        self._waiting: dict[str, deque[_Waiting]] = {}

    def _has_room(self, key: str, is_small: bool) -> bool:
        spare = _SPARE_THREADS if is_small and key not in self._running else 0
        return self._running.total < self._threads + spare

    def _release(self, key: str) -> None:
        self._running.add(key, -1)
        while ready := [other for other, calls in self._waiting.items() if self._has_room(other, calls[0].is_small)]:
            chosen = min(ready, key=lambda other: self._running.get(other, 0))
            calls = self._waiting.pop(chosen)
            turn = calls.popleft().turn
            if calls:  # The key goes to the back, so that keys with equal shares take turns.
                self._waiting[chosen] = calls
            if not turn.cancelled():
                self._running.add(chosen, 1)
                turn.set_result(None)

    async def _acquire(self, key: str, is_small: bool) -> None:
        if key not in self._waiting and self._has_room(key, is_small):
            self._running.add(key, 1)
            return
        turn = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(key, deque()).append(_Waiting(turn, is_small))
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():
                self._release(key)
            raise

    async def _execute(self, work: Callable[[], _T]) -> _T:
        return await asyncio.get_running_loop().run_in_executor(self._pool, copy_context().run, work)

    async def run(self, work: Callable[[], _T], is_small: bool) -> _T:
        key = caller.get()
        await self._acquire(key, is_small)
        try:
            return await self._execute(work)
        finally:
            self._release(key)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class _BriefLane(_Lane):
    """A lane whose calls share one thread, unless that keeps them waiting.

    Brief calls on several threads pass the GIL to and fro, and take half as long again as they do one after another.
    """

    def __init__(self, threads: int, name: str) -> None:
        super().__init__(threads, name)
        self._shared = ThreadPoolExecutor(1, name)

    async def _execute(self, work: Callable[[], _T]) -> _T:
        call = self._shared.submit(copy_context().run, work)
        # A call that has begun ignores this.
        patience = asyncio.get_running_loop().call_later(_PATIENCE, call.cancel)
        try:
            return await asyncio.wrap_future(call)
        except asyncio.CancelledError:
            if (task := asyncio.current_task()) and task.cancelling():
                raise
        finally:
            patience.cancel()
        return await super()._execute(work)

    def close(self) -> None:
        self._shared.shutdown(wait=False, cancel_futures=True)
        super().close()


class Capacity:
    """When the server is full, it refuses the keys that fill it, and still serves the others."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._light = _BriefLane(2 * settings.max_computations + 2, "intake")
        self._storing = _Lane(2 * settings.max_computations + 2, "storing")
        self._heavy = _Lane(settings.max_computations, "compute")
        self._calls = _Usage()
        self._bytes = _Usage()
        self._backlog = _Usage()  # in milliseconds

    @contextmanager
    def admit(self) -> Iterator[None]:
        key = caller.get()
        limit = self._settings.max_computations + self._settings.max_waiting
        if self._calls.total >= limit and self._calls.get(key, 0) * len(self._calls) >= limit:
            raise _overloaded(1)
        self._calls.add(key, 1)
        try:
            yield
        finally:
            self._calls.add(key, -1)

    def hold(self, size: int) -> None:
        """Count the bytes of uploads that are in memory. A negative size releases them."""
        key = caller.get()
        if size > 0 and self._bytes.total + size > _MOST_BYTES and self._bytes.get(key, 0) + size > MAX_JSON_BYTES:
            raise _overloaded(5)
        self._bytes.add(key, size)

    async def light(self, work: Callable[[], _T]) -> _T:
        """Run parsing, planning or a computation of a few milliseconds, so that it does not queue behind long work."""
        return await self._light.run(work, is_small=True)

    async def storing(self, work: Callable[[], None]) -> None:
        """Run a write to Redis, which waits for the disk and so must not hold up the brief calls."""
        await self._storing.run(work, is_small=True)

    async def heavy(self, work: Callable[[], _T], seconds: float) -> _T:
        key = caller.get()
        # Keys take turns, so a call waits for its own key's backlog, and for at most as much of each other key's.
        own = self._backlog.get(key, 0)
        wait = sum(min(backlog, own) for backlog in self._backlog.values()) / 1000 / self._settings.max_computations
        if wait > 4 * self._settings.wait_budget:
            raise _overloaded(wait / 2)
        milliseconds = round(1000 * seconds)
        self._backlog.add(key, milliseconds)
        try:
            return await self._heavy.run(work, is_small=seconds <= costs.SMALL_JOB)
        finally:
            self._backlog.add(key, -milliseconds)

    def close(self) -> None:
        self._light.close()
        self._storing.close()
        self._heavy.close()
