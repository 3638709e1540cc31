"""Owners: whose a stored thing is, what each has, and moving it all from one to another.

A key that is listed as `owner:NAME=KEY` belongs to the owner of that name, so that other keys can take its place. Any
other key is an owner of its own, and without keys there is one owner, whose id is empty.
"""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterable
from importlib.resources import files
from typing import NamedTuple

from pydantic import SecretStr

from firelet.common.text import listed, quote
from firelet.errors import ConflictError, InvalidRequestError
from firelet.jobs.connection import Connection
from firelet.settings import OWNER_NAME, split_key

NO_KEY = "no-key"
_NAMED = "n"  # A named owner's id is this and its name in hexadecimal, since an id has only letters and digits.
_HASHED = re.compile(r"key-([0-9a-f]{4,32})")
_MOVE = files("firelet.store").joinpath("owners.lua").read_text(encoding="utf-8")


class Holdings(NamedTuple):
    boards: list[str]
    calibrations: list[str]
    layers: list[str]
    jobs: list[str]


def owners_of(entries: Iterable[SecretStr]) -> list[tuple[str, str]]:
    """Return each key of FIRELET_API_KEYS with its owner's id. Redis sees only a slow hash of a key."""
    pairs = [split_key(entry.get_secret_value()) for entry in entries]
    return [
        (key, _named(name) if name else hashlib.pbkdf2_hmac("sha256", key.encode(), b"firelet", 50_000, 16).hex())
        for name, key in pairs
    ]


def _named(name: str) -> str:
    return _NAMED + name.encode().hex()


def label_of(owner: str) -> str:
    """Return what an operator calls an owner."""
    if owner.startswith(_NAMED):
        return bytes.fromhex(owner[1:]).decode()
    return f"key-{owner[:8]}" if owner else NO_KEY


def owner_labelled(label: str, known: Iterable[str]) -> str:
    """Return the id of the owner that an operator names. That of a key must be among the `known`."""
    label = label.lower()
    if hashed := _HASHED.fullmatch(label):
        if len(alike := {owner for owner in known if owner.startswith(hashed[1])}) == 1:
            return alike.pop()
    elif label == NO_KEY or OWNER_NAME.fullmatch(label):
        return "" if label == NO_KEY else _named(label)
    raise InvalidRequestError(f"There is no owner {quote(label)}. `firelet owners list` names them.")


def holdings(connection: Connection) -> dict[str, Holdings]:
    """Return the names of all that is stored, by its owner's id."""
    found: dict[str, Holdings] = defaultdict(lambda: Holdings([], [], [], []))
    with connection.using(is_large=True) as client:
        for kind, key, names in (
            ("boards", "boards", client.hkeys),
            ("calibrations", "calibrations", client.hkeys),
            ("jobs", "owned", lambda name: client.zrange(name, 0, -1)),
        ):
            for name in set(client.scan_iter(f"firelet:{key}:*", 5_000)):
                getattr(found[name.decode().rpartition(":")[2]], kind).extend(sorted(map(bytes.decode, names(name))))
        for name in sorted(client.smembers("firelet:layers")):
            owner, _, layer = name.decode().partition(":")
            found[owner].layers.append(layer)
    return dict(found)


def move(connection: Connection, source: str, target: str) -> None:
    """Give all that one owner has to another, in one step. If both have a thing of one name, nothing is moved."""
    if source == target:
        raise InvalidRequestError("Those are one owner. Name another to move to.")
    if clashes := json.loads(connection.run(connection.script(_MOVE), [source, target], is_kept=True)):
        raise ConflictError(
            f"Nothing was moved, because {label_of(source)} and {label_of(target)} both have "
            f"{listed(clashes, 20, 80)}. Remove one of each pair, or store it under another name."
        )
