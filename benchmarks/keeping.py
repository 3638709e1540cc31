"""For the soak: writes boards, events, layers and calibrations over and over, and checks that none is lost."""

import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import httpx

import firelet
from firelet.calibrations.library import shipped
from firelet.schemas.boards import MAX_NOTES

_NAMES = 3  # of each kind


class _Kind(NamedTuple):
    """`body` puts a number into a document, and `number` finds it in what the service returns."""

    body: Callable[[int], Any]
    number: Callable[[Any], int]


_KINDS = {
    "boards": _Kind(
        lambda number: {"request": firelet.deployment.example, "note": str(number)}, lambda board: int(board["note"])
    ),
    "layers": _Kind(
        lambda number: {**firelet.incidents.example, "threshold": [100 + number]},
        lambda layer: int(layer["options"]["threshold"][0]) - 100,
    ),
    "calibrations": _Kind(
        lambda number: shipped()["british-columbia"].model_dump(mode="json") | {"credit": str(number)},
        lambda calibration: int(calibration["credit"]),
    ),
}


class Keeper:
    def __init__(self, http: httpx.Client) -> None:
        self._http = http
        # For each route, the last write that was accepted and any refused since, which may have been stored too.
        self._possible: dict[tuple[str, str], set[int]] = {}
        self.statuses: Counter[int] = Counter()
        self.checks = 0
        self._has_board, self._notes = False, 0
        self.losses: list[str] = []

    def _check(self, kind: str, name: str) -> None:
        reply = self._http.get(f"/v1/{kind}/{name}")
        self.statuses[reply.status_code] += 1
        if reply.status_code == 503:
            return
        self.checks += 1
        if not reply.is_success or _KINDS[kind].number(reply.json()) not in self._possible[kind, name]:
            self.losses.append(f"{kind}/{name}")

    def _write(self, kind: str, name: str, number: int) -> None:
        reply = self._http.put(f"/v1/{kind}/{name}", json=_KINDS[kind].body(number))
        self.statuses[reply.status_code] += 1
        if reply.is_success:
            self._possible[kind, name] = {number}
        elif (kind, name) in self._possible:
            self._possible[kind, name].add(number)

    def _post_event(self) -> None:
        """Add one note to a board. One that is refused, and may have been made all the same, is sent again."""
        if not self._has_board:
            self._has_board = self._http.put("/v1/boards/events", json=firelet.deployment.example).is_success
        elif self._notes < MAX_NOTES:
            event = {"type": "note", "id": f"note {self._notes}", "text": str(self._notes)}
            reply = self._http.post("/v1/boards/events/events", json=event)
            self.statuses[reply.status_code] += 1
            self._notes += reply.is_success

    def _has_every_note_once(self) -> bool:
        texts = [note["text"] for note in self._http.get("/v1/boards/events").json().get("notes", ())]
        return self._notes > 0 and texts in ([*map(str, range(self._notes + more))] for more in (0, 1))

    def run(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        number = 0
        while time.monotonic() < deadline:
            number += 1
            name = f"kept-{number % _NAMES}"
            for kind in _KINDS:
                if (kind, name) in self._possible:
                    self._check(kind, name)
                self._write(kind, name, number)
            self._post_event()
            time.sleep(0.3)

    def check_all(self) -> bool:
        """Read everything once more, when the faults are over, and return whether all is well."""
        before = self.checks
        for kind, name in self._possible:
            self._check(kind, name)
        is_whole = self.checks - before == _NAMES * len(_KINDS)
        return is_whole and self._has_every_note_once() and not self.losses and self.statuses.keys() <= {200, 201, 503}
