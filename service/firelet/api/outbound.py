"""The only requests that the service itself makes: inputs by link, and callbacks. Both need a listed host."""

import json
import logging
import threading
import time
from contextlib import suppress

import httpx

from firelet import logs
from firelet.api.ogc.outputs import select_outputs
from firelet.api.service import too_large
from firelet.contract.base import Payload
from firelet.errors import FireletError, ForbiddenError, InvalidRequestError
from firelet.jobs.status import Job
from firelet.jobs.store import JobStore
from firelet.records.text import quote
from firelet.settings import Settings

_ADDRESSES = {"successful": "successUri", "failed": "failedUri", "running": "inProgressUri"}
_log = logging.getLogger(__name__)


def permitted(address: str, settings: Settings, where: str) -> httpx.URL:
    """The URL, if its host is listed: alone, for any port, or as host:port."""
    with suppress(httpx.InvalidURL, ValueError):
        url = httpx.URL(address)
        host = f"[{url.host}]" if ":" in url.host else url.host
        names = {host, f"{host}:{url.port or (443 if url.scheme == 'https' else 80)}"}
        if url.scheme in ("http", "https") and names & {name.lower() for name in settings.link_hosts}:
            return url
    raise ForbiddenError(
        f"The link {quote(address)} is not to an allowed host. "
        "Send the value itself, or have the host added to FIRELET_LINK_HOSTS.",
        code="link-not-allowed",
        pointer=where,
    )


def _client() -> httpx.Client:
    # No compression: a small reply could unpack to any size.
    return httpx.Client(follow_redirects=False, timeout=10, headers={"Accept-Encoding": "identity"})


def fetch(address: str, settings: Settings, limit: int, where: str) -> bytes:
    url = permitted(address, settings, where)
    body = bytearray()
    deadline = time.monotonic() + 60
    try:
        with _client() as client, client.stream("GET", url) as response:
            if response.status_code != 200:
                raise httpx.HTTPError(f"it answers {response.status_code}, and redirects are not followed")
            for piece in response.iter_raw():
                body += piece
                if len(body) > limit:
                    raise too_large(limit)
                if time.monotonic() > deadline:
                    raise httpx.HTTPError("it takes over a minute")
    except httpx.HTTPError as error:
        detail = f"The link {quote(address)} cannot be read: {str(error)[:100] or 'no answer'}."
        raise InvalidRequestError(detail, code="link-failed", pointer=where) from None
    return bytes(body)


class Callbacks:
    """A thread that posts results to subscribers, trying each three times."""

    def __init__(self, jobs: JobStore, settings: Settings) -> None:
        self._jobs = jobs
        self._settings = settings
        self.stopping = threading.Event()
        threading.Thread(target=self._run, name="callbacks", daemon=True).start()

    def _run(self) -> None:
        while not self.stopping.wait(0.3):
            with suppress(FireletError):
                while due := self._jobs.connection.act("callback"):
                    self._deliver(Job.of(due["job"]), due["state"])

    def _content(self, job: Job, state: str) -> Payload:
        if state == "successful":
            return select_outputs(self._jobs.result(job), job.stored("view"))
        if state == "failed":
            return Payload(json.dumps(job.stored("problem")).encode())
        return Payload(job.status(self._settings.root_path).model_dump_json().encode())

    def _deliver(self, job: Job, state: str) -> None:
        if address := job.stored("subscriber").get(_ADDRESSES.get(state, "")):
            url = permitted(address, self._settings, "/subscriber")
            payload = self._content(job, state)
            headers = {"Content-Type": payload.media_type, "X-Job-ID": job.id}
            try:
                with _client() as client, client.stream("POST", url, content=payload.body, headers=headers) as response:
                    if response.is_server_error:
                        response.raise_for_status()
            except httpx.HTTPError as error:
                logs.event(_log, "A callback failed.", logging.WARNING, job=job.id, cause=type(error).__name__)
                return
        with self._jobs.connection.using() as redis:
            redis.zrem("firelet:callbacks", f"{job.id} {state}")
