"""The way to Redis: bounded waits, one error for every failure, and the script that holds all changes of state."""

import json
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from firelet.errors import UnavailableError

FORMAT = 1
_SOURCE = files("firelet.jobs").joinpath("state.lua").read_text(encoding="utf-8")
_QUICK = 0.8
_PATIENT = 20.0
_LARGE = 2**19


def pack(data: bytes) -> bytes:
    return zlib.compress(data, 1)


def unpack(data: bytes) -> bytes:
    return zlib.decompress(data)


def _client(url: str, timeout: float) -> redis.Redis:
    return redis.Redis.from_url(
        url,
        socket_timeout=timeout,
        socket_connect_timeout=_QUICK,
        retry=Retry(NoBackoff(), 0),
        protocol=2,
        max_connections=1000,
    )


class Connection:
    """`patient` is for workers, which would rather wait than fail."""

    def __init__(self, url: str, *, patient: bool = False) -> None:
        self.url = url
        self._patient = _client(url, _PATIENT)
        self._usual = self._patient if patient else _client(url, _QUICK)
        self._script = self._usual.register_script(_SOURCE)
        self._silent_until = 0.0
        self._checked = False

    @contextmanager
    def using(self) -> Iterator[Any]:
        """The client. After a time-out, callers fail at once for a second, so that they do not pile up."""
        cause = "it does not answer"
        if time.monotonic() >= self._silent_until:
            try:
                self._check_format()
                yield self._usual
            except redis.TimeoutError:
                self._silent_until = time.monotonic() + 1
            except redis.AuthenticationError:
                cause = "it refuses the password in FIRELET_REDIS_URL"
            except (redis.ConnectionError, OSError):
                cause = "it is not running, or still loading"
            except redis.RedisError as error:
                cause = f"it answers {str(error)[:120]!r}"
            else:
                return
        raise UnavailableError(
            f"Jobs need Redis, and {cause}. Try again shortly; waiting calls still work.",
            code="jobs-unavailable",
            retry_after=2,
        )

    def _check_format(self) -> None:
        if not self._checked:
            found = json.loads(self._script(args=["format", "{}"]))
            if found > FORMAT:
                raise UnavailableError(
                    f"The stored jobs have format {found}; this version of Firelet reads up to {FORMAT}. Upgrade it.",
                    code="jobs-unavailable",
                    retry_after=60,
                )
            self._checked = True

    def act(self, action: str, blob: bytes = b"", **arguments: object) -> Any:
        """Run one action of state.lua. Arguments that are None are left out."""
        given = json.dumps({name: value for name, value in arguments.items() if value is not None})
        with self.using() as client:
            if len(blob) > _LARGE:  # Writing it to disk may take a while, so first see quickly that Redis is there.
                client.ping()
                client = self._patient
            return json.loads(self._script(args=[action, given, blob], client=client))

    def close(self) -> None:
        self._usual.close()
        self._patient.close()
