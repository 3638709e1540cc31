"""Forecasts from the one source that `FIRELET_WEATHER` names, fetched by the providers' rules."""

import json
import re
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import httpx

from firelet.common import links
from firelet.common.places import Place, kilometres
from firelet.common.text import quote
from firelet.errors import FireletError
from firelet.formats import server_errors
from firelet.formats.containers import gunzip
from firelet.formats.layer import Reading
from firelet.meteorology.forecasts.headings import is_weather
from firelet.meteorology.forecasts.reading import MAX_FORECAST_BYTES, Forecast, read_forecast
from firelet.meteorology.forecasts.samples import ForecastOptions
from firelet.settings import Settings, local_settings
from firelet.version import VERSION

PATIENCE = 8.0  # seconds, for all the forecasts of one request
SHARED_WITHIN = 2.5  # kilometres
_FARTHEST = 50.0  # kilometres between a fire and the place that its forecast says it is for
_PAUSES = (0.25, 0.75)  # seconds before each new try after an error of the server
_LIFETIMES = (600, 3_600)  # the fewest and the most seconds for which a forecast is kept
_LONGEST_WAIT = 3_600
_MOST_KEPT = 64 * 2**20  # bytes
_AT_ONCE = 4
_CREDITS = {
    "open-meteo.com": "Weather data by Open-Meteo.com, under CC BY 4.0",
    "weather.gov": "Forecast by the US National Weather Service",
    "met.no": "Weather data from MET Norway, under CC BY 4.0",
}


class WeatherError(Exception):
    """The source gave no forecast. The message is a sentence."""


class Fetched(NamedTuple):
    place: Place  # that was asked for
    body: bytes
    forecast: Forecast
    expires: float
    modified: str  # its Last-Modified


class _Reply(NamedTuple):
    body: bytes | None  # None if it has not been modified
    headers: httpx.Headers


def _grid_address(body: bytes) -> str | None:
    """Return the address of the forecast, if this is the first of the two replies of the NWS."""
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        document = json.loads(body) if b'"forecastGridData"' in body else None
        return str(document.get("properties", document)["forecastGridData"] or "")  # type: ignore[union-attr]
    return None


@dataclass(eq=False)
class WeatherSource:
    address: str  # with {latitude} and {longitude}
    settings: Settings
    _kept: list[Fetched] = field(default_factory=list)
    _paused_until: float = 0.0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def host(self) -> str:
        return re.split(r"[/?#]", self.address.partition("//")[2])[0].rpartition("@")[2]

    @property
    def credit(self) -> str:
        """The words by which the provider must be named wherever its figures are shown."""
        named = (credit for domain, credit in _CREDITS.items() if f".{self.host}".endswith(f".{domain}"))
        return next(named, f"Forecast from {self.host}")

    def _once(self, client: httpx.Client, url: httpx.URL, modified: str, deadline: float) -> tuple[int, _Reply]:
        if (left := self._paused_until - time.monotonic()) > 0:
            raise WeatherError(f"It has asked for fewer requests, and is not asked again for {left:.0f} s.")
        contact = self.settings.weather_contact
        headers = {"User-Agent": f"Firelet/{VERSION}" + f" ({contact})" * bool(contact), "Accept-Encoding": "gzip"}
        headers |= {"If-Modified-Since": modified} if modified else {}
        body = bytearray()
        with client.stream("GET", url, headers=headers, timeout=max(deadline - time.monotonic(), 0.01)) as response:
            for piece in response.iter_raw():
                body += piece
                if len(body) > MAX_FORECAST_BYTES:
                    raise WeatherError(f"Its reply is over {MAX_FORECAST_BYTES:,} bytes, which is the limit.")
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("")
        return response.status_code, _Reply(gunzip(bytes(body), MAX_FORECAST_BYTES), response.headers)

    def _get(self, client: httpx.Client, url: httpx.URL, modified: str, deadline: float) -> _Reply:
        for pause in (*_PAUSES, None):
            status, reply = self._once(client, url, modified, deadline)
            if status < 500 or pause is None or "retry-after" in reply.headers:
                break
            time.sleep(pause)
        if status == 200 or (status == 304 and modified):
            return reply if status == 200 else reply._replace(body=None)
        asked = links.seconds_until(reply.headers.get("retry-after", ""))
        if status == 429 or asked:
            self._paused_until = time.monotonic() + min(asked or server_errors.USUAL_WAIT, _LONGEST_WAIT)
        said = f" It says {error}." if (error := server_errors.read(reply.body or b"")) else ""
        raise WeatherError(f"It answers {status}.{said}" + " Redirects are not followed." * (300 <= status < 400))

    def _download(self, place: Place, stale: Fetched | None, deadline: float) -> Fetched:
        address = self.address
        for name, degrees in place._asdict().items():
            address = address.replace(f"{{{name}}}", f"{degrees:.4f}".rstrip("0").rstrip("."))
        url, modified = httpx.URL(address), stale.modified if stale else ""
        with links.client_for(self.settings) as client:
            reply = self._get(client, url, modified, deadline)
            if (grid := _grid_address(reply.body or b"")) is not None:
                if not grid:
                    raise WeatherError("It has no forecast for this place.")
                if ((second := url.join(grid)).scheme, second.netloc) != (url.scheme, url.netloc):
                    raise WeatherError("It names another host for the forecast, and Firelet asks no other.")
                reply = self._get(client, second.copy_with(userinfo=url.userinfo), modified, deadline)
        lifetime = min(max(links.seconds_until(reply.headers.get("expires", "")) or 0, _LIFETIMES[0]), _LIFETIMES[1])
        if stale and reply.body is None:
            return stale._replace(expires=time.monotonic() + lifetime)
        forecast = read_forecast(reply.body or b"", ForecastOptions(place=place), Reading(is_weather))
        if forecast.site.place and (apart := kilometres(place, forecast.site.place)) > _FARTHEST:
            raise WeatherError(f"Its forecast is for a place {apart:,.0f} km away.")
        expires = time.monotonic() + lifetime
        return Fetched(place, reply.body or b"", forecast, expires, reply.headers.get("last-modified", ""))

    def _fetch(self, place: Place, deadline: float) -> Fetched:
        near = [one for one in self._kept if kilometres(place, one.place) <= SHARED_WITHIN]
        kept = max(near, key=lambda one: one.expires, default=None)
        if kept and kept.expires > time.monotonic():
            return kept
        try:
            fetched = self._download(kept.place if kept else place, kept, deadline)
        except httpx.TimeoutException:
            raise WeatherError(f"It gives no answer within {PATIENCE:g} s.") from None
        except links.FAILURES as error:
            raise WeatherError(f"It cannot be reached: {quote(error, 120)}.") from None
        except FireletError as error:
            raise WeatherError(f"Its reply cannot be used. {error.detail}") from None
        with self._lock:
            latest = [*(one for one in self._kept if one is not kept), fetched][-1_000:]
            while sum(len(one.body) for one in latest) > _MOST_KEPT:
                del latest[0]
            self._kept = latest
        return fetched

    def forecasts(self, places: Sequence[Place]) -> list[Fetched | str]:
        """Return the forecast for each place, or else what went wrong. It never takes longer than `PATIENCE`."""
        asked: list[Place] = []
        indices = []
        for place in places:
            near = (i for i, other in enumerate(asked) if kilometres(place, other) <= SHARED_WITHIN)
            indices.append(next(near, len(asked)))
            asked += [place] * (indices[-1] == len(asked))
        pool, deadline = ThreadPoolExecutor(_AT_ONCE, "weather"), time.monotonic() + PATIENCE
        tasks = [pool.submit(self._fetch, place, deadline) for place in asked]
        done = wait(tasks, PATIENCE).done
        pool.shutdown(wait=False, cancel_futures=True)
        outcomes: list[Fetched | str] = []
        for task in tasks:
            try:
                outcomes.append(task.result() if task in done else f"It gives no answer within {PATIENCE:g} s.")
            except WeatherError as error:
                outcomes.append(links.scrubbed(str(error), re.sub(r"[^?&/]*\{\w+\}", "", self.address)))
        return [outcomes[index] for index in indices]


@cache
def _source(address: str) -> WeatherSource:
    return WeatherSource(address, local_settings())


def weather_source() -> WeatherSource | None:
    """Return the operator's source of weather, if there is one."""
    address = local_settings().weather
    return _source(address.get_secret_value()) if address else None
