"""The service's outgoing requests, which go only to hosts that the operator names, and never follow a redirect."""

import re
import ssl
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from functools import cache
from urllib.parse import quote as percent_encoded

import httpx

from firelet.common.text import quote
from firelet.errors import ForbiddenError, InvalidRequestError, TooLargeError
from firelet.settings import Settings

# These are ordinary parameters of ArcGIS, WFS and OGC API queries. Any other parameter may hold a token.
_HARMLESS = {
    "f",
    "where",
    "outfields",
    "orderbyfields",
    "service",
    "version",
    "request",
    "typename",
    "typenames",
    "sortby",
    "srsname",
}
_HARMLESS |= {"outputformat", "inactive", "count", "limit", "resultrecordcount", "maxfeatures", "returngeometry"}
FAILURES = (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError, OverflowError)


def without_secrets(address: str) -> str:
    """Return the address without its login and its query, either of which may hold a token."""
    place, *rest = re.split(r"[?#;]", re.sub(r"(?<=//)[^/]*@", "", address), maxsplit=1)
    return f"{place}?…" if rest else place


def host_of(address: str) -> str:
    """Return an address with only its scheme and its host, which may be shown."""
    url = httpx.URL(address)
    return f"{url.scheme}://{url.netloc.decode()}/…"


def scrubbed(text: str, address: str) -> str:
    """Remove from the text any part of the address that could be a token, since a server may echo its request."""
    url = httpx.URL(address)
    values = [value for name, value in url.params.multi_items() if name.lower() not in _HARMLESS]
    values += [
        url.username,
        url.password,
        *(part for part in url.path.split("/") if re.search(r"\d", part) and len(part) > 11),
    ]
    for secret in {form for value in values for form in (value, percent_encoded(value, safe="")) if len(form) >= 4}:
        text = re.sub(re.escape(secret[:8]) + r"[^\s'\"&<]*", "…", text)  # A message may quote only its beginning.
    return text


def seconds_until(header: str) -> int | None:
    """Read a header such as `Retry-After`, which has either seconds or a time."""
    with suppress(ValueError, OverflowError):
        return (
            int(header)
            if header.isdecimal()
            else max(round(parsedate_to_datetime(header).timestamp() - time.time()), 0)
        )
    return None


def shown(address: str) -> str:
    """Quote an address for a message, without its secrets."""
    return quote(without_secrets(address))


def permitted(address: str, settings: Settings, where: str) -> httpx.URL:
    """Return the URL if its host is allowed. A host is listed either as host:port, or alone to allow any port."""
    with suppress(httpx.InvalidURL, ValueError):
        url = httpx.URL(address)
        host = f"[{url.host}]" if ":" in url.host else url.host
        names = {host, f"{host}:{url.port or (443 if url.scheme == 'https' else 80)}"}
        is_usable = url.scheme in ("http", "https") and 0 < (1 if url.port is None else url.port) < 2**16
        if is_usable and names & {name.lower() for name in settings.link_hosts}:
            return url
    raise ForbiddenError(
        f"The link {shown(address)} is not to an allowed host. "
        "Send the value itself, or have the host added to FIRELET_LINK_HOSTS.",
        code="link-not-allowed",
        pointer=where,
    )


def client_for(settings: Settings, timeout: float = 10) -> httpx.Client:
    """Return a client that ignores the environment's proxies and logins.

    It asks for no compression, because a small reply could unpack to any size.
    """
    return httpx.Client(
        follow_redirects=False,
        timeout=timeout,
        headers={"Accept-Encoding": "identity"},
        trust_env=False,
        verify=_ssl_context(),
        proxy=settings.link_proxy.get_secret_value() if settings.link_proxy else None,
    )


@cache
def _ssl_context() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def fetch(address: str, settings: Settings, limit: int, where: str) -> bytes:
    """Return the body at an address on an allowed host, within a minute and `limit` bytes."""
    url = permitted(address, settings, where)
    body = bytearray()
    deadline = time.monotonic() + 60
    try:
        with client_for(settings) as client, client.stream("GET", url) as response:
            if response.status_code != 200:
                raise httpx.HTTPError(f"it answers {response.status_code}, and redirects are not followed")
            for piece in response.iter_raw():
                body += piece
                if len(body) > limit:
                    raise TooLargeError(f"The linked file is over {limit:,} bytes, which is the limit here.")
                if time.monotonic() > deadline:
                    raise httpx.HTTPError("it takes over a minute")
    except FAILURES as error:
        detail = f"The link {shown(address)} cannot be read: {str(error)[:100] or 'no answer'}."
        raise InvalidRequestError(detail, code="link-failed", pointer=where) from None
    return bytes(body)
