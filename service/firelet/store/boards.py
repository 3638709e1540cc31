"""A key's boards.

One hash holds each board's list of changes under its id. Another has its latest requests under `ID REVISION`, with any
metadata under `ID REVISION metadata`, its notes, region and closed fires under `ID REVISION shift`, and its `Journal`
under `ID journal`. Format 1 lacks the last two. A request is not validated again when it is fetched, so that it opens
whole in every later version.
"""

import json
import secrets
import zlib
from contextlib import suppress
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any, NamedTuple

from firelet.common.etags import Expected
from firelet.common.payloads import Json
from firelet.common.text import quote
from firelet.errors import InvalidRequestError, NotFoundError, PreconditionFailedError, TooLargeError, UnavailableError
from firelet.intake.board_changes import Change, made, undone
from firelet.intake.board_parts import Parts, board_of, differing, parts_of
from firelet.intake.boards import MAX_BOARD_BYTES, Revision, size_of
from firelet.jobs.connection import Connection, pack, unpack
from firelet.schemas.boards import MAX_NOTE, BoardSummary
from firelet.store.calibrations import checked_name, damaged
from firelet.store.journal import Journal

FORMAT = 2
MAX_BOARDS = 100
KEPT_REVISIONS = 20
KEPT_CHANGES = 200
_SAVE = files("firelet.store").joinpath("save_board.lua").read_text(encoding="utf-8")
_DELETE = """
if redis.call('HGET', ARGV[1], ARGV[3]) ~= ARGV[4] then return 0 end
redis.call('HDEL', ARGV[1], ARGV[3])
if #ARGV > 4 then redis.call('HDEL', ARGV[2], unpack(ARGV, 5)) end
return 1
"""


def check(expected: Expected, name: str, head: Json | None) -> None:
    """Refuse a request whose conditions do not hold of a board with these `changes` and this `etag`."""
    if not expected.holds(head["etag"] if head else None):
        state = "has been deleted, or was never saved"
        if head:
            state = "was saved at {time} as revision {revision}".format_map(head["changes"][-1])
        raise PreconditionFailedError(
            f"The board {name} {state}. Your change was not made. Open the board again, and make it there."
        )


def _summary(name: str, head: Json, place: int = -1) -> Json:
    change = head["changes"][place]
    return {"id": name, "etag": f'"{head["token"]}-{change["revision"]}"', **change}


def _whole(name: str, head: Json, place: int, content: Json) -> Json:
    return _summary(name, head, place) | {"changes": head["changes"]} | content


def saved_at(board: Json) -> datetime:
    """Return when a board, or one of its changes, was saved."""
    return datetime.fromisoformat(board["time"])


def _opened(name: str, stored: bytes) -> Json:
    """Return a board's head, which is its token and its list of changes."""
    try:
        head: Json = json.loads(stored)
        if head["format"] > FORMAT:
            raise UnavailableError(
                f"The board {name} has format {head['format']}; this version reads up to {FORMAT}. Upgrade Firelet."
            )
        BoardSummary.model_validate(_summary(name, head)).model_dump_json()
    except (ValueError, LookupError, TypeError):
        raise damaged(name, "board") from None
    return head


class Listing(NamedTuple):
    summaries: list[Json]
    notes: list[str]  # one for each board that cannot be read


def _missing(name: str) -> NotFoundError:
    return NotFoundError(f"There is no board {quote(name)} for this key. PUT one.", code="no-such-board")


def _changed(event: Json, parts: Parts, saved: datetime, journal: Journal) -> Change:
    seen = None if event.get("seen") is None else int(event["seen"])
    if event["type"] == "undo":
        undo, words = journal.undo_of(event["of"])
        return undone(undo, parts, saved, f"Undone: {words}", journal.conflict)
    change = made(
        event, parts, saved, datetime.now(UTC).replace(microsecond=0), lambda part: journal.check([part], seen)
    )
    journal.check(change.touched, seen)
    return change


class StoredBoards:
    def __init__(self, connection: Connection, owner: str, megabytes: float) -> None:
        self._connection = connection
        self._megabytes = megabytes
        self._heads = f"firelet:boards:{owner}"
        self._requests = f"firelet:board-requests:{owner}"

    def _stored_head(self, name: str) -> bytes:
        with self._connection.using() as client:
            return client.hget(self._heads, name) or b""

    def _head(self, name: str) -> tuple[bytes, Json | None]:
        stored = self._stored_head(name)
        return stored, _opened(name, stored) if stored else None

    def _read(self, name: str, *fields: str) -> list[Any]:
        with self._connection.using(is_large=True) as client:
            packed = client.hmget(self._requests, [f"{name} {field}" for field in fields])
        try:
            return [json.loads(unpack(one)) if one else None for one in packed]
        except (ValueError, zlib.error):
            raise damaged(name, "board") from None

    def _content(self, name: str, revision: int) -> Json | None:
        """Return a revision's request with all that stands beside it, if it is kept."""
        request, metadata, shift = self._read(name, f"{revision}", f"{revision} metadata", f"{revision} shift")
        if not all(isinstance(part, dict | None) for part in (request, metadata, shift)):
            raise damaged(name, "board")
        return request and {"request": request, **({"metadata": metadata} if metadata else {}), **(shift or {})}

    def _journal(self, name: str, head: Json) -> Journal:
        return Journal(self._read(name, "journal")[0] or [], head["changes"])

    def _save(
        self, name: str, before: bytes, head: Json, content: Json, change: Json, journal: Journal, entry: Json
    ) -> Json | None:
        """Write the next revision and return the board, or None if another was written since `before` was read."""
        revision = head["changes"][-1]["revision"] + 1 if head["changes"] else 1
        change = {"revision": revision, "time": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}", **change}
        head = head | {"format": FORMAT, "changes": [*head["changes"], change][-KEPT_CHANGES:]}
        parts = {
            f"{revision}": content["request"],
            f"{revision} metadata": content.get("metadata"),
            f"{revision} shift": {key: part for key, part in content.items() if key not in ("request", "metadata")},
            "journal": journal.with_entry({"revision": revision, **entry}),
        }
        pairs = [
            one for key, part in parts.items() if part for one in (f"{name} {key}", pack(json.dumps(part).encode()))
        ]
        oldest = f"{name} {revision - KEPT_REVISIONS}"
        quota = round(self._megabytes * 2**20)
        arguments = [self._heads, self._requests, name, before, json.dumps(head), oldest, MAX_BOARDS, quota, *pairs]
        saved = self._connection.run(self._connection.script(_SAVE), arguments, is_kept=True)
        if saved == -2:
            raise TooLargeError(
                f"This key's boards would take over {self._megabytes:g} MB, which is the limit. DELETE one."
            )
        if saved < 0:
            raise InvalidRequestError(f"This key has {MAX_BOARDS} boards, which is the limit. DELETE one.")
        return _whole(name, head, -1, content) if saved else None

    def put(self, name: str, revision: Revision, expected: Expected) -> Json:
        """Save a new revision, and return the board."""
        name = checked_name(name, "board")
        while True:  # A turn is lost only to another save that succeeded.
            before, head = self._head(name)
            check(expected, name, head and _whole(name, head, -1, {}))
            head = head or {"token": secrets.token_hex(6), "changes": []}
            last, journal = None, Journal([], head["changes"])
            if head["changes"]:
                with suppress(InvalidRequestError):  # What is damaged can still be replaced.
                    last, journal = self._content(name, head["changes"][-1]["revision"]), self._journal(name, head)
            content = {key: part for key, part in {**(last or {}), **revision.beside}.items() if part != {}}
            content["request"] = revision.request
            touched = differing(parts_of(last) if last else {}, parts_of(content))
            if board := self._save(name, before, head, content, {"note": revision.note}, journal, {"touched": touched}):
                return board

    def apply(self, name: str, event: Json, expected: Expected) -> Json:
        """Make an event on the latest revision, and return the board. One that was made already changes nothing."""
        name = checked_name(name, "board")
        while True:
            before, head = self._head(name)
            if head is None:
                raise _missing(name)
            latest = head["changes"][-1]
            content, journal = self._content(name, latest["revision"]), self._journal(name, head)
            if self._stored_head(name) != before:
                continue
            if content is None:
                raise damaged(name, "board")
            if journal.has(event["id"]):
                return _whole(name, head, -1, content)
            check(expected, name, _whole(name, head, -1, {}))
            change = _changed(event, parts_of(content), saved_at(latest), journal)
            after = board_of(change.parts)
            if size_of(after) > max(MAX_BOARD_BYTES, size_of(content)):
                raise TooLargeError(f"The board would be over {MAX_BOARD_BYTES:,} bytes, which is the limit.")
            said = {"note": change.words[:MAX_NOTE], "event": event["id"]} | (
                {"undoes": event["of"]} if "of" in event else {}
            )
            entry = {"id": event["id"], "touched": change.touched, "undo": change.undo}
            if board := self._save(name, before, head, after, said, journal, entry):
                return board

    def get(self, name: str, revision: int | None = None) -> Json:
        name = checked_name(name, "board")
        _, head = self._head(name)
        if head is None:
            raise _missing(name)
        revisions = [change["revision"] for change in head["changes"]]
        wanted = revisions[-1] if revision is None else revision
        content = self._content(name, wanted)
        if content is None or wanted not in revisions:
            raise NotFoundError(
                f"The board {name} has no revision {wanted}. The latest is {revisions[-1]}, and up to {KEPT_REVISIONS} "
                "are kept.",
                code="no-such-revision",
            )
        return _whole(name, head, revisions.index(wanted), content)

    def all(self) -> Listing:
        with self._connection.using(is_large=True) as client:
            heads = {name.decode(): stored for name, stored in client.hgetall(self._heads).items()}
        listing = Listing([], [])
        for name in sorted(heads):
            try:
                listing.summaries.append(_summary(name, _opened(name, heads[name])))
            except (InvalidRequestError, UnavailableError) as error:
                listing.notes.append(error.detail)
        return listing

    def delete(self, name: str, expected: Expected) -> None:
        """Without a condition the board is not opened, so that a damaged one can be removed."""
        name = checked_name(name, "board")
        while True:
            if not (before := self._stored_head(name)):
                raise _missing(name)
            if expected != Expected():
                check(expected, name, _whole(name, _opened(name, before), -1, {}))
            with self._connection.using() as client:
                fields = [field for field in client.hkeys(self._requests) if field.startswith(f"{name} ".encode())]
            arguments = [self._heads, self._requests, name, before, *fields]
            if self._connection.run(self._connection.script(_DELETE), arguments, is_kept=True):
                return
