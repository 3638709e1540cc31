"""A user's own calibrations. Each is stored as its document, which has its own format."""

import hashlib
import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from firelet.calibrations.documents import Calibration
from firelet.calibrations.library import RESERVED, shipped
from firelet.common.text import quote
from firelet.errors import ConflictError, InvalidRequestError, NotFoundError
from firelet.intake.calibrations import kept_name
from firelet.jobs.connection import Connection, pack, unpack
from firelet.operations.base import KEPT, RequestT
from firelet.schemas.fields import Request

MAX_KEPT = 100
_NAME = re.compile(r"[a-z0-9][a-z0-9_.-]{0,63}")
_PUT = """
if redis.call('HEXISTS', ARGV[4], ARGV[1]) == 0 and redis.call('HLEN', ARGV[4]) >= tonumber(ARGV[3]) then return -1 end
return redis.call('HSET', ARGV[4], ARGV[1], ARGV[2])
"""


def checked_name(name: str, what: str) -> str:
    if not _NAME.fullmatch(name.lower()):
        raise InvalidRequestError(
            f"The name of a {what} has up to 64 letters, digits, hyphens, underscores and dots, but {quote(name)} "
            "does not."
        )
    return name.lower()


def missing(name: str) -> NotFoundError:
    return NotFoundError(
        f"There is no calibration {quote(name)}. Use {', '.join(shipped())}, or PUT your own.",
        code="no-such-calibration",
    )


def damaged(name: str, what: str) -> InvalidRequestError:
    return InvalidRequestError(
        f"The stored {what} {quote(name)} cannot be read. DELETE it, and PUT it again.", code="damaged"
    )


def _opened(name: str, blob: bytes) -> Calibration:
    try:
        return Calibration.model_validate_json(unpack(blob))
    except (ValueError, zlib.error):
        raise damaged(name, "calibration") from None


class Listing(NamedTuple):
    readable: dict[str, Calibration]
    damaged: list[str]


class StoredCalibrations:
    def __init__(self, connection: Connection, owner: str) -> None:
        self._connection = connection
        self._key = f"firelet:calibrations:{owner}"

    @staticmethod
    def _storable(name: str) -> str:
        if name.lower() in RESERVED:
            raise ConflictError(
                f"{name} comes with Firelet, and cannot be changed. Choose another name.", code="name-taken"
            )
        return checked_name(name, "calibration")

    def put(self, name: str, calibration: Calibration) -> bool:
        """Store a calibration, and return whether its name is new."""
        document = calibration.model_copy(update={"name": self._storable(name)}).model_dump_json().encode()
        arguments = [name.lower(), pack(document), MAX_KEPT, self._key]
        added = self._connection.run(self._connection.script(_PUT), arguments, is_kept=True)
        if added < 0:
            raise InvalidRequestError(f"This key has {MAX_KEPT} calibrations, which is the limit. DELETE one.")
        return bool(added)

    def _blob(self, name: str) -> bytes | None:
        with self._connection.using() as client:
            blob: bytes | None = client.hget(self._key, name.lower().encode(errors="replace"))
        return blob

    def has(self, name: str) -> bool:
        """Return whether this key has stored a calibration of that name."""
        return self._blob(name) is not None

    def _document(self, name: str) -> bytes:
        """Return the stored JSON, which is empty if this key has no calibration of that name."""
        blob = self._blob(name)
        try:
            return b"" if blob is None else unpack(blob)
        except zlib.error:
            raise damaged(name, "calibration") from None

    def digest(self, name: str) -> str:
        """Return a text that changes whenever this key stores another calibration of that name, or removes it."""
        return hashlib.sha256(self._document(name)).hexdigest()

    def get(self, name: str) -> Calibration:
        """Return this key's calibration of that name, or else the shipped one."""
        if name.lower() not in RESERVED and (blob := self._blob(name)):
            return _opened(name, blob)
        if name.lower() not in shipped():
            raise missing(name)
        return shipped()[name.lower()]

    def all(self) -> Listing:
        with self._connection.using() as client:
            blobs = {name.decode(): blob for name, blob in client.hgetall(self._key).items()}
        listing = Listing({}, [])
        for name in sorted(blobs):
            try:
                listing.readable[name] = _opened(name, blobs[name])
            except InvalidRequestError:
                listing.damaged.append(name)
        return listing

    def delete(self, name: str) -> None:
        stored_name = self._storable(name)
        with self._connection.using() as client:
            removed = client.hdel(self._key, stored_name)
        if not removed and stored_name in shipped():
            raise ConflictError(f"{name} comes with Firelet, and cannot be removed.", code="name-taken")
        if not removed:
            raise missing(name)

    def options_for(self, request: Request) -> Sequence[tuple[str, str]]:
        """Return the option that carries the stored calibration that a request names.

        It is empty if this key has stored none of that name, which still marks the answer as one that depends on the
        key.
        """
        name = kept_name(request)
        return [(KEPT, self._document(name).decode(errors="replace"))] if name else []

    def resolved(self, request: RequestT) -> RequestT:
        """Return the request with the stored calibration that it names in place of that name."""
        if (name := kept_name(request)) and (blob := self._blob(name)):
            return request.model_copy(update={"calibration": _opened(name, blob)})
        return request
