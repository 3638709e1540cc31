"""Refreshes layers in a worker: claims a layer that is due, scores its source, and replaces it whole or not at all."""

import hashlib
import json
import logging
import threading
import time
import uuid
from contextlib import suppress
from typing import Any

from firelet import logs
from firelet.background import Repeated
from firelet.common import links
from firelet.common.control import watched
from firelet.errors import FireletError, UnavailableError
from firelet.intake.fingerprints import fingerprint
from firelet.intake.uploads import Upload
from firelet.intake.validation import validate
from firelet.jobs.connection import Connection
from firelet.layers import building, sources
from firelet.layers.sources import SourceError
from firelet.layers.stored import Layers, StoredLayer, published
from firelet.schemas.incidents import IncidentsRequest
from firelet.settings import Settings
from firelet.store.calibrations import StoredCalibrations
from firelet.version import ENGINE

_EMPTIES = 3  # A source is believed to have no fires after this many empty answers in a row.
_MOST_SECONDS = 900.0
_log = logging.getLogger(__name__)


class _EmptyError(SourceError):
    pass


def request_of(connection: Connection, owner: str, options: dict[str, Any], file: bytes) -> IncidentsRequest:
    return StoredCalibrations(connection, owner).resolved(
        validate(IncidentsRequest, options | {"records": Upload(file, True)})
    )


def _pause(every: float, failures: int, asked: float | None) -> float:
    return min(max(every * 2.0 ** min(failures - 1, 12), asked or 0.0), max(sources.LONGEST_PAUSE, every))


class Follower:
    """Each pool process has one follower. `worker` names the pool, which refreshes at most `slots` layers at once."""

    def __init__(self, connection: Connection, settings: Settings, worker: str, slots: int) -> None:
        self._layers = Layers(connection)
        self._settings = settings
        self._worker = worker
        self._slots = slots

    def step(self) -> bool:
        """Refresh one layer that is due, and return whether there was one."""
        token = uuid.uuid4().hex
        if not (claimed := self._layers.act("claim", token=token, worker=self._worker, slots=self._slots)):
            return False
        layer = StoredLayer(claimed)
        claim: dict[str, Any] = {"name": layer.name, "token": token, "worker": self._worker}
        lost = threading.Event()
        deadline = time.monotonic() + _MOST_SECONDS

        def renew() -> None:
            if not self._layers.act("renew", **claim):
                lost.set()

        def watch(_: float | None) -> None:
            if lost.is_set() or time.monotonic() > deadline:
                raise SourceError(f"The refresh was stopped: it was superseded, or took over {_MOST_SECONDS:g} s.")

        holder = Repeated("layer lease", renew, 2)
        holder.start()
        try:
            with watched(watch):
                self._refresh(layer, claim)
        finally:
            holder.stop()
        return True

    def _refresh(self, layer: StoredLayer, claim: dict[str, Any]) -> None:
        every = layer.definition["every"]
        try:
            outcome = self._outcome(layer)
            self._layers.act("finish", **claim, **outcome, pause=round(1000 * every))
            logs.event(_log, "Layer refreshed", layer=layer.id, changed="blob" in outcome)
            return
        except FireletError as error:
            failure = error
        except Exception as error:
            _log.exception("The refresh of a layer raised an unexpected error.")
            failure = SourceError(
                f"An internal error ({type(error).__name__}) stopped the refresh. See the workers' logs."
            )
        cause = links.scrubbed(failure.detail, layer.definition["source"])
        logs.event(_log, "A layer could not be refreshed.", logging.WARNING, layer=layer.id, cause=cause)
        empties = int(layer.fields.get("empties", 0)) + 1 if isinstance(failure, _EmptyError) else 0
        pause = every if empties else _pause(every, int(layer.fields["failures"]), failure.retry_after)
        with suppress(UnavailableError):  # Its lease then ends, and the layer is due again.
            self._layers.act("finish", **claim, error=cause, empties=empties, pause=round(1000 * pause))

    def _outcome(self, layer: StoredLayer) -> dict[str, Any]:
        address = layer.definition["source"]
        request = request_of(self._layers.connection, layer.owner, layer.definition["options"], b"")
        method = hashlib.sha256(ENGINE.encode() + fingerprint(request)).hexdigest()
        known = json.loads(layer.fields.get("validators", "{}"))
        known = known if known.get("method") == method else {}
        body, headers = sources.fetch(address, self._settings, known.get("headers", {}))
        digest = known.get("digest") if body is None else hashlib.sha256(body).hexdigest()
        outcome = {"validators": json.dumps({"method": method, "headers": headers, "digest": digest})}
        if body is None or digest == known.get("digest"):
            return outcome
        request = request.model_copy(update={"records": Upload(body, True)})
        work = building.plan(request)
        work.check_job(self._settings)
        result = work.run()
        count = result.records.layer.count
        if result.records.layer.is_cut_short:
            said = " ".join(result.records.layer.notes)
            raise SourceError(f"{said} Its pages cannot be followed in this format: ask it for GeoJSON.")
        if result.records.layer.format not in ("geojson", "json") and count == sources.page_size(address):
            raise SourceError(
                "The source gives as many records as its query allows, so there may be more. Ask it for GeoJSON."
            )
        if not count and layer.about and layer.about.count and int(layer.fields.get("empties", 0)) + 1 < _EMPTIES:
            raise _EmptyError(
                f"The source returned no fires. The layer is emptied only after {_EMPTIES} such answers in a row."
            )
        result.records.notes[:] = [links.scrubbed(note, address) for note in result.records.notes]
        return outcome | published(building.build(request, result, self._layers.fetch(layer.name, layer.version)))
