"""A job's status, in the form of OGC API – Processes."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Generic, Literal, Self, TypeAlias, TypeVar

from pydantic import Field

from firelet.schemas.fields import Reply, omitted

State: TypeAlias = Literal["accepted", "running", "successful", "failed", "dismissed"]


class Link(Reply):
    href: str
    """The URL of the linked resource."""
    rel: str
    """How the linked resource relates to this one."""
    type: str = "application/json"
    """The media type of the linked resource."""
    title: str | None = omitted()
    """A title to show to the reader."""


class JobStatus(Reply):
    jobID: str
    """The id by which to poll, fetch and dismiss the job."""
    processID: str
    """The operation's name."""
    type: Literal["process"] = "process"
    """Always `process`."""
    status: State
    """Where the job stands. It has ended unless this is `accepted` or `running`."""
    progress: int = Field(ge=0, le=100)
    """The percentage of the job that is done."""
    message: str
    """A sentence that describes the status. For a failed job, it gives the cause."""
    created: datetime
    """When the job was submitted."""
    started: datetime | None = omitted()
    """When a worker started the job."""
    finished: datetime | None = omitted()
    """When the job ended."""
    updated: datetime
    """When the job's status last changed."""
    links: list[Link]
    """Links to the job itself and, once it has ended, to its result."""


_Result = TypeVar("_Result", covariant=True)


class Submitted(JobStatus, Generic[_Result]):
    """The status of a job whose type of result is known. Only type checkers use this class."""


def _time(milliseconds: str | None) -> datetime | None:
    return datetime.fromtimestamp(int(milliseconds) / 1000, UTC) if milliseconds else None


@dataclass(frozen=True)
class Job:
    """A stored job together with its work, as state.lua gives them."""

    fields: dict[str, Any]

    @classmethod
    def of(cls, fields: dict[str, Any]) -> Self:
        if ended := fields.get("dismissed"):
            fields = fields | {"state": "dismissed", "finished": ended, "updated": ended}
        return cls(fields)

    @property
    def id(self) -> str:
        return str(self.fields["id"])

    @property
    def operation(self) -> str:
        return str(self.fields["operation"])

    @property
    def state(self) -> State:
        state: State = self.fields.get("state", "failed")
        return state

    @property
    def created(self) -> float:
        return int(self.fields["created"]) / 1000

    @property
    def duration(self) -> float | None:
        if "started" not in self.fields:
            return None
        return (int(self.fields.get("finished", self.fields["now"])) - int(self.fields["started"])) / 1000

    def stored(self, name: Literal["problem", "view", "subscriber"]) -> dict[str, Any]:
        return dict(json.loads(self.fields.get(name, "{}")))

    def _progress(self) -> tuple[int, str]:
        chunks = int(self.fields.get("chunks", 0))
        done = int(self.fields.get("done", 0))
        finishing = float(self.fields.get("finishing", 0)) if chunks else 1.0
        share = (1 - finishing) * done / max(chunks, 1) + finishing * float(self.fields.get("within", 0))
        messages = {
            "accepted": "Waiting for a worker.",
            "running": f"{done} of {chunks} parts are done." if chunks else "Running.",
            "successful": "The result is ready.",
            "failed": self.stored("problem").get("detail", "The job's data is no longer stored. Submit it again."),
            "dismissed": "The job was dismissed.",
        }
        return 100 if self.state == "successful" else min(int(100 * share), 99), messages[self.state]

    def status(self, root: str) -> JobStatus:
        """`root` is the address of the landing page, as the client sees it."""
        address = f"{root}/jobs/{self.id}"
        links = [Link(href=address, rel="self")]
        if self.state in ("successful", "failed"):
            relation = "results" if self.state == "successful" else "exceptions"
            kind = self.fields.get("media_type", "application/problem+json")
            view = self.stored("view")
            if self.state == "successful" and view.get("raw"):
                kind = "application/json" if len(view["outputs"]) == 1 else "multipart/related"
            links.append(
                Link(href=f"{address}/results", rel=f"http://www.opengis.net/def/rel/ogc/1.0/{relation}", type=kind)
            )
        progress, message = self._progress()
        # A job may join identical work that is already running, but none of its times may precede its creation.
        times = {
            name: _time(max(self.fields[name], self.fields["created"], key=int))
            for name in ("created", "started", "finished", "updated")
            if name in self.fields
        }
        times.setdefault("updated", times["created"])
        return JobStatus(
            jobID=self.id,
            processID=self.operation,
            status=self.state,
            progress=progress,
            message=message,
            links=links,
            **times,
        )
