"""The connection to Redis. Waits are bounded, every failure raises one error, and state.lua makes every change."""

import json
import logging
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import redis

from firelet import logs
from firelet.errors import UnavailableError
from firelet.jobs import causes
from firelet.jobs.address import CONNECTING, Address

FORMAT = 1
WHY = "firelet-why.txt"  # This file, beside the embedded server's socket, says why that server takes no writes.
_SOURCE = files("firelet.jobs").joinpath("state.lua").read_text(encoding="utf-8")
_PATIENT_TIMEOUT = 20.0
_REPLICATION_TIMEOUT = 1_000  # milliseconds
_DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
_LARGE = 2**19
_log = logging.getLogger(__name__)


def pack(data: bytes) -> bytes:
    return zlib.compress(data, 1)


def unpack(data: bytes) -> bytes:
    return zlib.decompress(data)


class RedisAwayError(UnavailableError):
    def __init__(self, cause: str) -> None:
        detail = f"Jobs need Redis, but {cause}. Try again shortly; waiting calls still work."
        super().__init__(detail, code="jobs-unavailable", retry_after=2)
        self.cause = cause


class Connection:
    """Workers set `patient`, because they would rather wait than fail.

    `replicas` is the number of replicas that must confirm a job, calibration or layer before it is accepted.
    """

    def __init__(self, url: str, *, patient: bool = False, replicas: int = 0) -> None:
        self.address = Address.of(url)
        self._replicas = replicas
        self._patient = self.address.client(_PATIENT_TIMEOUT)
        self._usual = self._patient if patient else self.address.client(CONNECTING)
        self._script = self._usual.register_script(_SOURCE)
        self._silent_until = 0.0
        self._checked = False
        self._logged: dict[str, float] = {}

    def _failure(self, error: Exception) -> RedisAwayError:
        cause = causes.cause_of(error)
        if cause == causes.SILENT:
            self._silent_until = time.monotonic() + 1
        if cause == causes.READ_ONLY:  # The address may lead to another server by now.
            for client in (self._usual, self._patient):
                client.connection_pool.disconnect(inuse_connections=False)
        is_stopped = isinstance(error, redis.ConnectionError) or cause == causes.NO_REPLICAS
        if is_stopped and (path := self.address.options.get("path")):
            with suppress(OSError):
                cause = Path(path).with_name(WHY).read_text(encoding="utf-8")
        if time.monotonic() >= self._logged.get(cause, 0.0):
            self._logged[cause] = time.monotonic() + 30
            logs.event(_log, f"Redis cannot be used: {cause}.", logging.WARNING, error=str(error)[:300])
        return RedisAwayError(cause)

    @contextmanager
    def using(self, *, is_large: bool = False) -> Iterator[Any]:
        """Yield the client. After a time-out, callers fail at once for a second, so that they do not pile up."""
        if time.monotonic() < self._silent_until:
            raise RedisAwayError(causes.SILENT)
        try:
            self._check_format()
            yield self._patient if is_large else self._usual
        except (redis.RedisError, OSError) as error:
            raise self._failure(error) from None

    def _check_format(self) -> None:
        if not self._checked:
            stored_format = json.loads(self._script(args=["format", "{}"]))
            if stored_format > FORMAT:
                raise UnavailableError(
                    f"The stored jobs have format {stored_format}; this version reads up to {FORMAT}. Upgrade Firelet.",
                    code="jobs-unavailable",
                    retry_after=60,
                )
            self._checked = True

    def _run_once(self, script: Any, arguments: list[Any], is_kept: bool) -> Any:
        with self.using() as client:
            if sum(len(argument) for argument in arguments if isinstance(argument, bytes)) > _LARGE:
                client.ping()  # Writing it to disk may take a while, so first see quickly that Redis is there.
                client = self._patient
            if not (is_kept and self._replicas):
                return script(args=arguments, client=client)
            with self._patient.pipeline(transaction=False) as pipeline:
                client.ping()
                pipeline.eval(script.script, 0, *arguments)
                pipeline.wait(self._replicas, _REPLICATION_TIMEOUT)
                reply, replicas = pipeline.execute()
        if replicas < self._replicas:
            raise RedisAwayError(
                f"only {replicas} of the {self._replicas} replicas in FIRELET_REDIS_REPLICAS confirm a write"
            )
        return reply

    def script(self, source: str) -> Any:
        return self._usual.register_script(source)

    def run(self, script: Any, arguments: list[Any], *, is_kept: bool = False) -> Any:
        """Run a script, and retry once after reconnecting to the primary or dropping the cache.

        The retry is safe, because a replica or a full server refuses a script before it writes anything.
        """
        try:
            return self._run_once(script, arguments, is_kept)
        except RedisAwayError as error:
            is_mended = error.cause == causes.READ_ONLY or (error.cause == causes.FULL and self._drop_cache())
            if not is_mended:
                raise
        return self._run_once(script, arguments, is_kept)

    def _drop_cache(self) -> bool:
        return bool(json.loads(self._run_once(self._script, ["shed", "{}"], False)))

    def act(self, action: str, blob: bytes = b"", **arguments: object) -> Any:
        """Run one action of state.lua. Arguments that are None are left out."""
        given = json.dumps({name: value for name, value in arguments.items() if value is not None})
        if action == "remember":  # The cache is not worth making room for.
            return json.loads(self._run_once(self._script, [action, given, blob], False))
        return json.loads(self.run(self._script, [action, given, blob], is_kept=action in ("submit", "probe")))

    def warn_of_losses(self) -> None:
        """Warn of any Redis setting under which an accepted job can be lost, or that it does not reveal them."""
        with self.using() as client:
            try:
                stated = client.config_get("append*") | client.config_get("maxmemory*")
            except redis.ResponseError:
                stated = {}
                with suppress(redis.ResponseError):
                    info = client.info()
                    stated = {name.replace("_", "-"): str(info[name]) for name in info if name.startswith("maxmemory")}
                    stated["appendonly"] = "yes" if info.get("aof_enabled", 1) else "no"
        if stated.get("maxmemory", "0") != "0" and stated.get("maxmemory-policy") != "noeviction":
            _log.warning("Redis may evict jobs. Set its maxmemory-policy to noeviction.")
        if stated.get("appendonly") == "no":
            _log.warning("Redis loses accepted jobs if it restarts. Set appendonly yes and appendfsync always.")
        elif stated.get("appendfsync", "always") != "always":
            _log.warning("Redis loses its last writes in a power cut. Set appendfsync always.")
        if unknown := [f"{name} {value}" for name, value in _DURABLE.items() if name not in stated]:
            _log.warning("Redis's settings could not be checked by this user. See that it has %s.", ", ".join(unknown))

    def close(self) -> None:
        self._usual.close()
        self._patient.close()
