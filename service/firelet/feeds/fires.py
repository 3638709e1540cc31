"""The values that a layer gives for each fire, with notes on how they were read."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.dates import Dates

_DOUBTS = "Some values may be misread. See the records whose forecast_note says to check them."


@dataclass
class Fires:
    """Each record's size, percentage contained, times and notes. `refusals` says why a record gets no forecast."""

    sizes: Floats
    contained: Floats  # NaN where it is not known
    notes: list[str]
    seen: Dates  # when the record was current
    started: Dates
    updated: Dates  # when the record says that it was last updated
    refusals: dict[int, tuple[str, str]] = field(default_factory=dict)
    grounds: dict[int, str] = field(default_factory=dict)  # what a field says, where that is why a record is refused
    held: set[int] = field(default_factory=set)  # the records whose state or dates say that the fire is held
    file_notes: list[str] = field(default_factory=list)
    routine_notes: set[str] = field(default_factory=set)  # file notes on times, which differ in every snapshot
    _texts: dict[str, str] = field(default_factory=dict)  # Many records have the same note, which is kept once.

    @classmethod
    def blank(cls, count: int) -> "Fires":
        """Return so many fires, of which nothing is known yet."""
        seen, started, updated = (Dates.unknown(count) for _ in range(3))
        return cls(np.full(count, math.nan), np.full(count, math.nan), [""] * count, seen, started, updated)

    def copy(self) -> "Fires":
        """Return a copy that can take notes and refusals of its own."""
        return replace(self, notes=list(self.notes), refusals=dict(self.refusals), file_notes=list(self.file_notes))

    @property
    def uncontained(self) -> Floats:
        """The share of each fire that is not contained."""
        return 1 - np.nan_to_num(self.contained) / 100

    def refuse(self, row: int, status: str, reason: str) -> None:
        """Give the record no forecast. If it has been refused already, the earlier reason is kept."""
        if row not in self.refusals:
            self.refusals[row] = (status, self._texts.setdefault(reason, reason))

    def rule_out(self, row: int, status: str, statement: str, conclusion: str) -> None:
        """Refuse a record because of what one field states, which another field may yet contradict."""
        self.grounds.setdefault(row, statement)
        self.refuse(row, status, statement + conclusion)

    def note(self, row: int, text: str) -> None:
        """Add a sentence to one record's note."""
        if self.notes[row]:
            text = f"{self.notes[row]} {text}"
        self.notes[row] = self._texts.setdefault(text, text)

    def doubt(self, row: int, text: str) -> None:
        """Put a caution on a record, and tell the reader of the file that there are such."""
        self.note(row, text)
        if _DOUBTS not in self.file_notes:
            self.file_notes.append(_DOUBTS)

    def note_routine(self, text: str) -> None:
        """Add a note on the file that differs in every snapshot of a feed."""
        self.file_notes.append(text)
        self.routine_notes.add(text)

    def scored(self, rows: Iterable[int]) -> list[int]:
        """Return those of the given rows that have not been refused."""
        return [row for row in rows if row not in self.refusals]
