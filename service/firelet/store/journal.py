"""A board's journal: for each recent revision, the event's id, the parts that it changed, and how to undo it."""

import json
from collections.abc import Collection
from dataclasses import dataclass

from firelet.common.payloads import Json
from firelet.common.text import quote
from firelet.errors import ConflictError
from firelet.intake.validation import invalid

KEPT_EVENTS = 1_000  # whose ids and parts are remembered
KEPT_UNDOS = 200
_UNDO_BYTES = 8 * 2**20


@dataclass(frozen=True)
class Journal:
    entries: list[Json]
    changes: list[Json]  # the board's own list, which has their words

    def has(self, event: str) -> bool:
        """Whether an event of this id has been made."""
        return any(entry.get("id") == event for entry in self.entries)

    def undo_of(self, event: str) -> tuple[Json, str]:
        """Return how to undo an event, and what it was in words."""
        entry = next((entry for entry in self.entries if entry.get("id") == event), {})
        if "undo" not in entry:
            raise invalid("/of", f"is {quote(event)}, which is not among the latest {KEPT_UNDOS} events of this board.")
        return entry["undo"], self._change(entry["revision"]).get("note") or ""

    def _change(self, revision: int) -> Json:
        return next((change for change in self.changes if change["revision"] == revision), {})

    def _latest(self, parts: Collection[str], after: int) -> int | None:
        """Return the latest revision that changed any of these parts. One that the journal lacks may have."""
        touched = {entry["revision"]: entry["touched"] for entry in self.entries}
        revisions = range(self.changes[-1]["revision"], after, -1) if parts else ()
        return next((one for one in revisions if one not in touched or not set(touched[one]).isdisjoint(parts)), None)

    def conflict(self, parts: Collection[str], after: int = 0) -> ConflictError:
        """Return the error that names the latest change to any of these parts."""
        change = self._change(self._latest(parts, after) or self.changes[-1]["revision"])
        words = change.get("note") or "The whole board was saved."
        detail = (
            f"Revision {change['revision']} changed the same thing first: {words}"
            if change
            else "The board has changed too often since."
        )
        error = ConflictError(detail, code="conflict", remedy="This event was not made.")
        error.more = {"change": change} if change else {}
        return error

    def check(self, parts: Collection[str], seen: int | None) -> None:
        """Refuse an event if any of its parts has changed since the revision that its sender saw."""
        latest = self.changes[-1]["revision"]
        if seen is not None and seen > latest:
            detail = f"seen is {seen}, but the latest revision is {latest}, so this is another board. Open it again."
            raise ConflictError(detail, code="conflict")
        if seen is not None and self._latest(parts, seen) is not None:
            raise self.conflict(parts, seen)

    def with_entry(self, entry: Json) -> list[Json]:
        """Return the entries with one more, and without what is too old or too large to keep."""
        entries, room = [], _UNDO_BYTES
        for age, one in enumerate(reversed([*self.entries, entry][-KEPT_EVENTS:])):
            room -= len(json.dumps(one.get("undo")))
            is_kept = age == 0 or (room > 0 and age < KEPT_UNDOS)
            entries.append(one if is_kept else {name: value for name, value in one.items() if name != "undo"})
        return entries[::-1]
