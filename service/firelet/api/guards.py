"""Gives each request an id and a public address, and checks its host, origin, API key and rate limit."""

import hashlib
import hmac
import ipaddress
import logging
import re
import secrets
import time
from contextlib import suppress
from functools import lru_cache

from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from firelet import logs
from firelet.api.capacity import caller
from firelet.api.problems import respond
from firelet.api.service import Service
from firelet.common.text import quote
from firelet.errors import BusyError, FireletError, ForbiddenError, UnauthorizedError, UnavailableError
from firelet.jobs.connection import Connection
from firelet.store.owners import owners_of

_REQUEST_ID = re.compile(r"[\w.:-]{1,80}", re.ASCII)
_HOST = re.compile(r"(\[[0-9a-f:.]+\]|[\w.-]+)(:\d{1,5})?", re.ASCII)
_PREFIX = re.compile(r"(/[\w.~-]+)+", re.ASCII)
_STRICT = re.compile(r"/v1/ogc(/?|/api|/conformance|/(?:processes|jobs)(?:/.*)?)")
_SHARED = re.compile(r"/v1/shared/([\w-]+)(/?|/api|/conformance|/collections(?:/.*)?)", re.ASCII)
_log = logging.getLogger("firelet.access")


@lru_cache(256)
def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


class Guards:
    """ASGI middleware that adds these entries to the scope.

    owner      the id of the API key's owner, who has jobs, boards, calibrations and layers
    base       the service's public address
    root       the address of the landing page: `/v1`, `/v1/ogc` or a layer's read-only address
    is_strict  whether the request came through `/v1/ogc`, which has the same routes in the standard's strict form
    shared     the layer's id if the request came through its read-only address, and otherwise None
    """

    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app = app
        self._service = service
        self._settings = settings = service.settings
        self._connection = service.connection
        self._metrics = service.metrics
        keys = owners_of(settings.api_keys)
        self._owners = [(hashlib.sha256(key.encode()).digest(), owner) for key, owner in keys]
        self._hosts = {host.lower() for host in settings.allowed_hosts}
        # A page on another site can reach a keyless local server by pointing its own name at 127.0.0.1.
        self._check_host = "*" not in self._hosts and bool(self._hosts or (not keys and is_loopback(settings.host)))
        self._trusts = lru_cache(256)(self._is_proxy)
        self._untrusted: set[str] = set()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        began = time.perf_counter()
        status = 0
        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
        given = headers.get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)
        logs.request_id.set(request_id)

        async def reply(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                more = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message["headers"], *more]
            await send(message)

        method = scope["method"]
        if method == "HEAD":  # The server leaves the body out, as its own scope still says HEAD.
            scope = {**scope, "method": "GET"}
        try:
            await self._admit(scope, headers)
            caller.set(scope["owner"])
            await self._app(scope, receive, reply)
        except Exception as error:
            if not isinstance(error, FireletError):
                _log.exception("A request raised an unexpected error.")
                error = FireletError(f"An internal error occurred. Search the server's log for {request_id}.")
            if not status:
                await respond(error, scope)(scope, receive, reply)
        # Only the route's pattern is logged, because the path or query could hold a key that was put there by mistake.
        route = getattr(scope.get("route"), "path", "other")
        seconds = time.perf_counter() - began
        self._metrics.observe(route, method, status, seconds)
        level = logging.DEBUG if route in ("/healthz", "/readyz", "/metrics") else logging.INFO
        logs.event(_log, "Request", level, method=method, route=route, status=status, ms=round(seconds * 1e3, 1))

    async def _admit(self, scope: Scope, headers: dict[str, str]) -> None:
        path = self._locate(scope, headers)
        scope.update(owner="", shared=None)
        if not (path in ("/v1", "/metrics") or path.startswith("/v1/")):
            return
        if shared := _SHARED.fullmatch(path):
            if scope["method"] != "GET":
                raise ForbiddenError("This shared address is read-only. Use GET.", code="read-only")
            scope["owner"], scope["shared"] = await run_in_threadpool(self._service.layers.shared, shared[1])
            scope.update(path=f"{scope['root_path']}/v1{shared[2]}", root=f"{scope['root']}/shared/{shared[1]}")
        elif not self._owners:
            self._check_origin(scope, headers)
            return
        else:
            scope["owner"] = self._identify(headers)
        if self._connection and self._settings.rate_limit:
            await run_in_threadpool(self._count_request, self._connection, scope["owner"])

    def _is_proxy(self, client: str) -> bool:
        with suppress(ValueError):
            return "*" in self._settings.trusted_proxies or any(
                ipaddress.ip_address(client) in ipaddress.ip_network(proxy, strict=False)
                for proxy in self._settings.trusted_proxies
            )
        return False

    def _warn_of_untrusted_proxy(self, client: str) -> None:
        if client not in self._untrusted and len(self._untrusted) < 20:
            self._untrusted.add(client)
            _log.warning(
                "The X-Forwarded headers from %s are ignored, so links may lose their host or prefix. If that is your "
                "proxy, add it to FIRELET_TRUSTED_PROXIES.",
                client,
            )

    def _locate(self, scope: Scope, headers: dict[str, str]) -> str:
        """Set the public address and path prefix, and return the path within the service."""
        scheme = scope["scheme"]
        prefix = self._settings.root_path
        host = headers.get("host", "localhost").lower()
        named = _HOST.fullmatch(host)
        if not named or (self._check_host and not is_loopback(named[1]) and not {named[1], host} & self._hosts):
            raise ForbiddenError(
                f"The Host {quote(host)} is not allowed. Use localhost, or add it to FIRELET_ALLOWED_HOSTS.",
                code="foreign-host",
            )
        if self._trusts((scope.get("client") or [""])[0]):
            proto, name, forwarded_prefix = (
                headers.get(f"x-forwarded-{part}", "").split(",")[0].strip() for part in ("proto", "host", "prefix")
            )
            scheme = proto if proto in ("http", "https") else scheme
            host = name.lower() if name and _HOST.fullmatch(name.lower()) else host
            prefix = (
                forwarded_prefix.rstrip("/")
                if forwarded_prefix and _PREFIX.fullmatch(forwarded_prefix.rstrip("/"))
                else prefix
            )
        elif (
            "x-forwarded-host" in headers or "x-forwarded-prefix" in headers or "x-forwarded-proto" in headers
        ) and scope.get("client"):
            self._warn_of_untrusted_proxy(scope["client"][0])
        path: str = scope["path"]
        if prefix and (path + "/").startswith(prefix + "/"):  # A proxy may pass the prefix on, or strip it.
            path = path[len(prefix) :] or "/"
        base = f"{scheme}://{host}{prefix}"
        strict = _STRICT.fullmatch(path)
        path = f"/v1{strict[1]}" if strict else path
        scope.update(path=prefix + path, root_path=prefix, base=base, public_host=host)
        scope.update(root=f"{base}/v1/ogc" if strict else f"{base}/v1", is_strict=bool(strict))
        return path

    def _check_origin(self, scope: Scope, headers: dict[str, str]) -> None:
        origin = headers.get("origin")
        allowed = self._settings.cors_origins
        if origin is None:
            followed_link = scope["method"] == "GET" and headers.get("sec-fetch-mode") == "navigate"
            foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not followed_link
        else:
            foreign = origin.lower().partition("://")[2] != scope["public_host"] and not {origin, "*"} & set(allowed)
        if foreign:
            raise ForbiddenError(
                "Pages of other sites may not call this server. Add the page's origin to FIRELET_CORS_ORIGINS.",
                code="cross-site",
            )

    def _identify(self, headers: dict[str, str]) -> str:
        scheme, _, bearer = headers.get("authorization", "").partition(" ")
        owner = ""
        for key in (bearer if scheme.lower() == "bearer" else "", headers.get("x-api-key", "")):
            digest = hashlib.sha256(key.strip().encode("latin-1")).digest()
            for known, name in self._owners:
                if hmac.compare_digest(digest, known):
                    owner = name
        if not owner:
            raise UnauthorizedError("Send a valid key as `Authorization: Bearer KEY` or as `X-API-Key: KEY`.")
        return owner

    def _count_request(self, connection: Connection, owner: str) -> None:
        with suppress(UnavailableError):  # Without Redis, forecasts matter more than the limit.
            if wait := connection.act("count_request", owner=owner, limit=self._settings.rate_limit):
                raise BusyError(
                    f"This key has made {self._settings.rate_limit:,} requests within a minute, which is the limit. "
                    "Wait for the time in Retry-After, and try again.",
                    code="rate-limited",
                    retry_after=wait / 1000,
                )
