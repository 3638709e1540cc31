"""Fetches a source whole, through its pages, or says why it cannot."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import Any, NamedTuple

import httpx

from firelet.common import links
from firelet.common.control import checkpoint
from firelet.common.payloads import MAX_FILE_BYTES
from firelet.common.text import quote
from firelet.errors import FireletError
from firelet.formats import server_errors
from firelet.formats.containers import gunzip
from firelet.formats.encodings import beginning, decode_noting, is_binary
from firelet.formats.json_scanner import encode
from firelet.settings import Settings

MAX_PAGES = 500
LONGEST_PAUSE = 3_600.0  # seconds between the fetches of a failing source
_PATIENCE = 300.0  # seconds, for all pages
_MOST_IDLE_PAGES = 20  # A source that only repeats itself for this many pages is ignoring its offset.
_TOTALS = ("numberMatched", "totalFeatures")
_PAGE_SIZES = ("count", "maxfeatures", "resultrecordcount", "limit")
_PAGE_MEMBERS = ("exceededTransferLimit", "links", "next", "numberReturned", "timeStamp", "features", "bbox", *_TOTALS)
_VALIDATORS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


class SourceError(FireletError):
    code = "source-failed"


class Fetched(NamedTuple):
    body: bytes | None  # None if it has not changed
    validators: dict[str, str]  # the headers for a conditional request


def _parameter(url: httpx.URL, *names: str) -> tuple[str, int] | None:
    """Return the first query parameter that has one of these names, in any letter case, and a whole-number value."""
    matches = ((name, value) for name, value in url.params.items() if name.lower() in names and value.isdecimal())
    return next(((name, int(value)) for name, value in matches), None)


def page_size(address: str) -> int | None:
    parameter = _parameter(httpx.URL(address), *_PAGE_SIZES)
    return parameter and parameter[1]


def _advanced(url: httpx.URL, name: str, by: int) -> httpx.URL:
    name, start = _parameter(url, name.lower()) or (name, 0)
    return url.copy_set_param(name, start + by)


def _collection(body: bytes) -> dict[str, Any] | None:
    if is_binary(body) or not beginning(body).lstrip().startswith("{"):
        return None
    try:
        document = json.loads(decode_noting(body)[0], strict=False)
    except (ValueError, RecursionError):
        return None  # The reader of files says what is wrong with it.
    return document if isinstance(document.get("features"), list) else None


def _total(page: dict[str, Any]) -> int | None:
    return next((page[name] for name in _TOTALS if type(page.get(name)) is int), None)


def _exceeds_limit(page: dict[str, Any]) -> bool:
    """Whether the page is from ArcGIS, and says that more follow."""
    holders = (page, page.get("properties"))
    return any(isinstance(holder, dict) and holder.get("exceededTransferLimit") for holder in holders)


def _next_page_url(url: httpx.URL, page: dict[str, Any], wanted: int | None) -> httpx.URL | None:
    """`wanted` is how many features are still to come, if the source tells that."""
    count = len(page["features"])
    if _exceeds_limit(page):
        return _advanced(url, "resultOffset", count)
    if wanted is not None and wanted <= 0:
        return None
    listed = page["links"] if isinstance(page.get("links"), list) else []
    nexts = [
        link["href"] for link in listed if isinstance(link, dict) and link.get("rel") == "next" and link.get("href")
    ]
    query = {name.lower(): value.lower() for name, value in url.params.items()}
    is_wfs = query.get("service") == "wfs" or query.get("request") == "getfeature"
    if nexts and count and not is_wfs:
        linked = url.join(str(nexts[0]))
        if (linked.scheme, linked.netloc) == (url.scheme, url.netloc):  # A server may leave the token out of its links.
            linked = linked.copy_with(userinfo=url.userinfo, params=url.params.merge(linked.params))
        return linked
    if wanted or (count and is_wfs and (nexts or count == page_size(str(url)))):
        return _advanced(url, "startIndex", count)
    return None


def _failure(event: str, body: bytes, wait: int | None = None) -> SourceError:
    """Tell of an `event`, and quote the error that the server's reply holds."""
    if (error := server_errors.read(body)) is None:
        return SourceError(event, retry_after=wait)
    wait = wait or error.wait
    pause = f" The next fetch waits at least {wait:,} s." if wait and wait <= LONGEST_PAUSE else ""
    return SourceError(f"{event} It says {error}.{pause}", retry_after=wait)


def _refusal(response: httpx.Response) -> SourceError:
    body = b""
    with suppress(httpx.HTTPError, FireletError):
        for piece in islice(response.iter_raw(), 100):
            checkpoint()
            body += piece
            if len(body) > server_errors.LONGEST_REPLY:
                break
        body = gunzip(body, server_errors.LONGEST_REPLY)
    advice = " Redirects are not followed: give the address that it leads to."
    moved = advice if response.has_redirect_location else ""
    wait = links.seconds_until(response.headers.get("retry-after", ""))
    if response.status_code == 429:
        wait = wait or server_errors.USUAL_WAIT
    return _failure(f"The source answers {response.status_code}.{moved}", body, wait)


def _repeats() -> SourceError:
    return SourceError("The source repeats features, or changed between its pages. Give its query a sort order.")


class _Gathered:
    """The features of the pages that have been read, each encoded."""

    def __init__(self) -> None:
        self.features: dict[bytes, None] = {}
        self._ids: set[str] = set()

    def add(self, features: list[Any], may_overlap: bool) -> int:
        """Add a page, and return how many of its features are new. It `may_overlap` the end of the last page."""
        encoded = list(map(encode, features))
        overlap = sum(text in self.features for text in encoded)
        if overlap and (not may_overlap or encoded[:overlap] != list(islice(reversed(self.features), overlap))[::-1]):
            raise _repeats()
        ids = {str(feature["id"]) for feature in features[overlap:] if isinstance(feature, dict) and "id" in feature}
        if self._ids & ids:
            raise _repeats()
        self.features |= dict.fromkeys(encoded)
        self._ids |= ids
        return len(encoded) - overlap


@dataclass
class _SourceReader:
    client: httpx.Client
    settings: Settings
    deadline: float
    room: int = MAX_FILE_BYTES

    def get(self, url: httpx.URL, conditions: dict[str, str]) -> Fetched:
        links.permitted(str(url), self.settings, "/source")
        body = bytearray()
        with self.client.stream("GET", url, headers={"Accept-Encoding": "gzip", **conditions}) as response:
            if response.status_code == 304 and conditions:
                return Fetched(None, conditions)
            if response.status_code != 200:
                raise _refusal(response)
            for piece in response.iter_raw():
                checkpoint()
                body += piece
                if len(body) > self.room:
                    raise SourceError(
                        f"The source gives over {MAX_FILE_BYTES:,} bytes, which is the limit. Ask it for less."
                    )
                if time.monotonic() > self.deadline:
                    raise SourceError(f"The source takes over {_PATIENCE:g} s, which is the limit. Ask it for less.")
        whole = bytes(body)
        if "gzip" in response.headers.get("content-encoding", ""):
            whole = gunzip(whole, self.room)
        elif not {"content-length", "transfer-encoding"} & response.headers.keys() and _may_be_cut(whole):
            raise SourceError("The source states no length and ends within a line, so it may have stopped partway.")
        self.room -= len(whole)
        return Fetched(
            whole, {ask: response.headers[name] for name, ask in _VALIDATORS.items() if name in response.headers}
        )

    def _arcgis_page_size(self, url: httpx.URL) -> int:
        """Return how many records a page of this query spans, or 0 if the layer's description does not tell.

        The query's own `resultRecordCount` is not enough, since the server may cut it to a lower limit.
        """
        params = {name: value for name, value in url.params.items() if name.lower() == "token"} | {"f": "json"}
        with suppress(SourceError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
            description = self.get(url.copy_with(path=url.path.rstrip("/").rpartition("/")[0], params=params), {})
            most = int(json.loads(description.body or b"")["maxRecordCount"])
            return min(most, page_size(str(url)) or most)
        return 0

    def pages(self, url: httpx.URL, page: dict[str, Any]) -> bytes:
        """ArcGIS may filter a page after cutting it, so that it is short or empty although more follow.

        Moving on by the features received never skips one, though the pages may overlap. After a page with nothing
        new, the offset moves by the size of a page.
        """
        total = _total(page)
        skipped = (_parameter(url, "startindex", "offset") or ("", 0))[1]
        head = {name: value for name, value in page.items() if name not in (*_PAGE_MEMBERS, "properties")}
        is_arcgis = _exceeds_limit(page)
        stated_size = cache(partial(self._arcgis_page_size, url))
        gathered = _Gathered()
        largest, idle = 1, 0
        for number in range(1, MAX_PAGES + 1):
            count = len(page["features"])
            new = gathered.add(page["features"], is_arcgis)
            idle = 0 if new else idle + bool(count)
            if _total(page) not in (total, None) or idle > _MOST_IDLE_PAGES:
                raise _repeats()
            skipped += new
            largest = max(largest, count)
            following = _next_page_url(url, page, None if total is None else total - skipped)
            if following is None:
                return encode(head | {"features": []})[:-2] + b",".join(gathered.features) + b"]}"
            if not new and not _exceeds_limit(page):
                raise SourceError(f"The source stopped partway: its page {number} has no features.")
            url = following if new else _advanced(url, "resultOffset", max(largest, stated_size()))
            body = self.get(url, {}).body or b""
            if (next_page := _collection(body)) is None:
                raise _failure(f"The source stopped partway: its page {number + 1} is not a list of features.", body)
            page = next_page
        raise SourceError(f"The source has over {MAX_PAGES} pages, which is the limit. Ask it for larger pages.")


def _may_be_cut(body: bytes) -> bool:
    """Unlike JSON, XML and archives, a text table has no closing mark, so an unfinished line may mean a cut."""
    return not is_binary(body) and not beginning(body).lstrip().startswith(("{", "[", "<")) and b"\n" not in body[-2:]


def fetch(address: str, settings: Settings, validators: dict[str, str]) -> Fetched:
    url = links.permitted(address, settings, "/source")
    try:
        with links.client_for(settings, timeout=30) as client:
            reader = _SourceReader(client, settings, time.monotonic() + _PATIENCE)
            first = reader.get(url, validators)
            page = _collection(first.body or b"")
            if page is None:
                if server_errors.is_error(first.body or b""):
                    raise _failure("The source answers with an error.", first.body or b"")
                return first
            total = _total(page)
            count = len(page["features"])
            if _next_page_url(url, page, None if total is None else total - count) is None:
                return first
            return Fetched(reader.pages(url, page), {})  # Later pages can change while the first does not.
    except httpx.TimeoutException:
        raise SourceError("The source does not answer in time.") from None
    except (httpx.RemoteProtocolError, httpx.ReadError):
        raise SourceError("The source stopped partway through its answer.") from None
    except links.FAILURES as error:
        raise SourceError(f"The source cannot be reached: {quote(error, 120)}.") from None
