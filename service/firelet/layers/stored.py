"""Layers as Redis keeps them."""

import hashlib
import json
import logging
import secrets
import threading
from collections import OrderedDict
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any, NamedTuple

from firelet.common.lazy import lazy
from firelet.common.links import host_of
from firelet.common.text import quote
from firelet.errors import InvalidRequestError, NotFoundError, UnavailableError
from firelet.jobs.connection import Connection
from firelet.jobs.status import Link
from firelet.layers.snapshots import FORMAT, About, Snapshot
from firelet.layers.states import LayerState
from firelet.store.calibrations import StoredCalibrations, checked_name

MAX_OWN = 50
MAX_LAYERS = 1_000
_CACHE_BYTES = 400 * 2**20
_SOURCE = files("firelet.layers").joinpath("layers.lua").read_text(encoding="utf-8")
_GRACE = 60.0  # seconds that a refresh may take before it counts as overdue
_log = logging.getLogger(__name__)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def missing(layer_id: str) -> NotFoundError:
    return NotFoundError(f"There is no layer {quote(layer_id)}. /v1/layers lists them.", code="no-such-layer")


@dataclass(frozen=True, eq=False)
class StoredLayer:
    """A layer's record, as it is kept in a Redis hash."""

    fields: dict[str, Any]

    def __post_init__(self) -> None:
        if int(self.fields["format"]) > FORMAT:
            raise UnavailableError(
                f"The layer {self.id} has format {self.fields['format']}; this version reads up to {FORMAT}. "
                "Upgrade Firelet.",
                retry_after=60,
            )

    @property
    def name(self) -> str:
        return str(self.fields["name"])

    @property
    def owner(self) -> str:
        return self.name.partition(":")[0]

    @property
    def id(self) -> str:
        return self.name.partition(":")[2]

    @property
    def version(self) -> str | None:
        return self.fields.get("version")

    @lazy
    def definition(self) -> dict[str, Any]:
        """The layer's `options`, with either its `source` and `every`, or an uploaded file's `calibration_digest`."""
        return dict(json.loads(self.fields["definition"]))

    @lazy
    def about(self) -> About | None:
        return About.model_validate_json(self.fields["about"]) if self.version else None

    def time(self, name: str) -> datetime | None:
        return datetime.fromtimestamp(int(self.fields[name]) // 1000, UTC) if name in self.fields else None

    def since(self, name: str) -> float | None:
        return (self.fields["now"] - int(self.fields[name])) / 1000 if name in self.fields else None

    @lazy
    def error(self) -> str | None:
        if "error" in self.fields or "source" not in self.definition:
            return self.fields.get("error")
        if int(self.fields.get("failures", 0)) > 1:
            return "A worker's process died while it refreshed the layer, perhaps because it ran out of memory."
        late = self.since("next" if "next" in self.fields else "defined") or 0.0
        if "token" in self.fields:
            return "The last fetch has not ended." if late > 10 * _GRACE else None
        return (
            "No worker has fetched the source. See /readyz." if late > min(self.definition["every"], _GRACE) else None
        )

    @property
    def warning(self) -> str | None:
        """The layer's error with its age, for clients that see only the features and not the state."""
        return self.error and f"Not refreshed since {self.time('refreshed'):%Y-%m-%d %H:%M:%S} UTC. {self.error}"

    def state(self, root: str) -> LayerState:
        about = self.about
        source = self.definition.get("source")
        is_pending = not self.version or int(self.fields["refreshed"]) < int(self.fields["defined"])
        address = f"{root}/collections/{self.id}"
        return LayerState(
            id=self.id,
            state="stale" if self.error and about else "pending" if is_pending else "current",
            error=self.error,
            refreshed=self.time("refreshed"),
            age=self.since("refreshed"),
            changed=self.time("changed"),
            source=source and host_of(source),
            every=self.definition.get("every"),
            next_fetch=self.time("next"),
            options={
                name: option
                for name, option in self.definition["options"].items()
                if name != "records" and (name != "calibration" or isinstance(option, str))
            },
            **(
                about.model_dump(include={"count", "area", "feed", "calibration", "statuses", "notes"})
                if about
                else _UNFETCHED_STATE
            ),
            is_shared="share" in self.fields,
            links=[
                Link(href=address, rel="collection"),
                Link(href=f"{address}/items", rel="items", type="application/geo+json"),
                Link(href=f"{address}/style", rel="stylesheet", type=QGIS_STYLE),
            ],
        )


_UNFETCHED_STATE: dict[str, Any] = {"count": None, "statuses": {}, "notes": []}
QGIS_STYLE = "application/x-qgis-layer-settings"


def published(snapshot: Snapshot) -> dict[str, Any]:
    """The arguments of an action that makes a snapshot the current one."""
    return {"blob": snapshot.blob, "version": secrets.token_hex(8), "about": snapshot.about.model_dump_json()}


class PutLayer(NamedTuple):
    layer: StoredLayer
    is_new: bool


class Layers:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._script = connection.script(_SOURCE)
        self._loaded: OrderedDict[tuple[str, str], Snapshot] = OrderedDict()
        self._lock = threading.Lock()

    def act(self, action: str, blob: bytes = b"", **arguments: object) -> Any:
        given = json.dumps({name: value for name, value in arguments.items() if value is not None})
        return json.loads(self.connection.run(self._script, [action, given, blob], is_kept=action in ("put", "share")))

    @staticmethod
    def name(owner: str, layer_id: str) -> str:
        try:
            return f"{owner}:{checked_name(layer_id, 'layer')}"
        except InvalidRequestError:
            raise missing(layer_id) from None

    def _opened(self, fields: dict[str, Any]) -> StoredLayer:
        """Mark an uploaded layer whose calibration has changed. Its file is not kept, so it cannot be scored again."""
        layer = StoredLayer(fields)
        if digest := layer.definition.get("calibration_digest"):
            name = layer.definition["options"]["calibration"]
            if digest != StoredCalibrations(self.connection, layer.owner).digest(name):
                error = f"The calibration {quote(name)} has been replaced or removed since then. PUT the file again."
                return StoredLayer(fields | {"error": error})
        return layer

    def _listed(self, fields: dict[str, Any]) -> StoredLayer:
        """A layer whose record is damaged is listed with that error, so that it does not hide the others."""
        try:
            layer = self._opened(fields)
            layer.state("").model_dump_json()
        except (ValueError, LookupError, TypeError, AttributeError):
            _log.exception("The record of a layer cannot be read.")
            error = "The layer's record cannot be read. DELETE the layer, and PUT it again."
            return StoredLayer(
                {"format": FORMAT, "name": fields["name"], "definition": '{"options": {}}', "error": error}
            )
        return layer

    def find(self, owner: str, layer_id: str) -> StoredLayer | None:
        fields = self.act("get", name=self.name(owner, layer_id))
        return self._opened(fields) if fields else None

    def get(self, owner: str, layer_id: str) -> StoredLayer:
        if (layer := self.find(owner, layer_id)) is None:
            raise missing(layer_id)
        return layer

    def all(self, owner: str | None) -> list[StoredLayer]:
        return sorted(map(self._listed, self.act("list", owner=owner) or ()), key=lambda layer: layer.name)

    def put(self, owner: str, layer_id: str, definition: dict[str, Any], snapshot: Snapshot | None) -> PutLayer:
        more = published(snapshot) if snapshot else {}
        limits: dict[str, Any] = {"owner": owner, "most_own": MAX_OWN, "most": MAX_LAYERS}
        reply = self.act("put", name=self.name(owner, layer_id), definition=json.dumps(definition), **limits, **more)
        if not reply:
            raise InvalidRequestError(
                f"There is no room for another layer. The limits are {MAX_OWN} layers for each API key and "
                f"{MAX_LAYERS:,} for the service. DELETE a layer first.",
                code="too-many-layers",
            )
        return PutLayer(StoredLayer(reply["layer"]), reply["is_new"])

    def delete(self, owner: str, layer_id: str) -> None:
        if not self.act("delete", name=self.name(owner, layer_id)):
            raise missing(layer_id)

    def share(self, owner: str, layer_id: str, token: str | None) -> None:
        """Store a hash of the token, and withdraw any earlier token. Without a token, stop sharing the layer."""
        if not self.act("share", name=self.name(owner, layer_id), share=token and _digest(token)):
            raise missing(layer_id)

    def shared(self, token: str) -> tuple[str, str]:
        """Return the owner and the id of the layer that this token shares."""
        with self.connection.using() as client:
            name = client.hget("firelet:shares", _digest(token))
        if name is None:
            raise NotFoundError("This address has been withdrawn, or was never given out.", code="no-such-layer")
        owner, _, layer_id = name.decode().partition(":")
        return owner, layer_id

    def fetch(self, name: str, version: str | None) -> Snapshot | None:
        if version is None:
            return None
        with self.connection.using(is_large=True) as client:
            blob = client.get(f"firelet:snapshot:{name}:{version}")
        return None if blob is None else Snapshot(blob)

    def snapshot(self, name: str, version: str) -> Snapshot | None:
        """Fetch a snapshot, keeping the most recently served ones in memory."""
        key = (name, version)
        with self._lock:
            if key in self._loaded:
                self._loaded.move_to_end(key)
                return self._loaded[key]
        if snapshot := self.fetch(name, version):
            with self._lock:
                snapshot = self._loaded.setdefault(key, snapshot)
                for old in [cached_key for cached_key in self._loaded if cached_key[0] == name][:-2]:
                    del self._loaded[old]
                while len(self._loaded) > 1 and sum(loaded.nbytes for loaded in self._loaded.values()) > _CACHE_BYTES:
                    self._loaded.popitem(last=False)
        return snapshot
