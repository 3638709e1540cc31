"""From the bytes of a forecast to its hours, by what the file holds."""

import csv
import json
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from firelet.common.text import listed, plain_name, quote
from firelet.errors import FireletError, UnreadableError
from firelet.formats import encodings, signatures
from firelet.formats.containers import gunzip
from firelet.formats.layer import Reading
from firelet.formats.reading import read_layer
from firelet.meteorology.forecasts import documents, open_meteo, services, tables
from firelet.meteorology.forecasts.columns import Table
from firelet.meteorology.forecasts.headings import is_weather
from firelet.meteorology.forecasts.hourly import Hours, every_hour
from firelet.meteorology.forecasts.samples import FIELD_OPTIONS, ForecastOptions, Sampled, Site, refusal

MAX_FORECAST_BYTES = 10 * 2**20
_REMEDY = (
    "Send the JSON of the NWS, MET Norway, Open-Meteo, OpenWeatherMap, Visual Crossing, Synoptic or the Bureau of "
    "Meteorology, or a CSV file or workbook with a row for each hour."
)


class Forecast(NamedTuple):
    format: str
    members: list[Hours]
    notes: list[str]  # what the reader filled in or left out
    site: Site


def _unsupported(kind: str) -> UnreadableError:
    return UnreadableError(f"The file is {kind}. {_REMEDY}", code="unsupported-file")


def _from_json(document: Any, options: ForecastOptions) -> Sampled | None:
    places = document if isinstance(document, list) else [document]
    if not places or not isinstance(first := places[0], dict):
        return None
    if first.get("error") is True or {"title", "status"} <= first.keys() or first.keys() == {"cod", "message"}:
        said = first.get("reason") or first.get("detail") or first.get("title") or first.get("message")
        raise UnreadableError(
            f"The file is not a forecast but a server's error reply: {quote(said, 300)}. Download it again.",
            code="upstream-error",
        )
    if "hourly_units" in first or ("utc_offset_seconds" in first and "time" not in first):
        return open_meteo.read(places, options)
    return services.read(document, options) if isinstance(document, dict) else None


def _from_service(text: str, document: Any, options: ForecastOptions) -> Sampled | None:
    """Read the formats that have a fixed layout and state their units, or return None for any other."""
    try:
        if document is not None:
            return _from_json(document, options)
        places = None if text.lstrip().startswith(("{", "[")) else open_meteo.from_csv(text)
        return None if places is None else open_meteo.read(places, options)
    except FireletError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, ArithmeticError, csv.Error) as error:
        raise UnreadableError(
            f"The forecast is damaged: a part is missing or of another kind ({quote(error)}). Download it again."
        ) from None


def _check_table_options(sampled: Sampled, options: ForecastOptions) -> None:
    for key in options.fields:
        raise refusal(
            f"{FIELD_OPTIONS[key]} names a column of a table, but this file is in the fixed format {sampled.format}. "
            "Remove the option.",
            FIELD_OPTIONS[key],
        )
    if options.station:
        raise refusal("station is given, but this file names no stations. Give latitude and longitude.", "station")
    if options.wind_unit:
        sampled.notes.append("wind_unit is not used, because the file names its own units.")


def _table(body: bytes, document: Any, options: ForecastOptions, reading: Reading) -> Table:
    if isinstance(document, dict) and not reading.records_at and (table := documents.declared_table(document)):
        return table
    named = set(map(plain_name, options.fields.values()))
    try:
        layer = read_layer(body, replace(reading, is_wanted=lambda name: plain_name(name) in named or is_weather(name)))
    except UnreadableError as error:
        if error.code == "unsupported-file" and isinstance(document, dict):
            raise _unsupported(f"JSON with the members {listed(document, 10)}, and no list of hours") from None
        raise
    if layer.format in ("kml", "kmz") and not any(
        plain_name(name) in named or is_weather(name) for name in layer.names
    ):
        raise _unsupported("KML whose placemarks have no fields of weather, and a forecast in KML is not read")
    return Table.from_layer(layer)


def _sampled(body: bytes, options: ForecastOptions, reading: Reading) -> Sampled:
    if kind := signatures.binary_kind(body):
        raise _unsupported(kind)
    document = None
    if not encodings.is_binary(body):
        text = encodings.decode_noting(body, reading.encoding)[0]
        if text.strip() in ("", "{}", "[]"):
            raise UnreadableError("The forecast is empty. Download it again.")
        if (root := signatures.xml_root(text[:4000])) not in (None, "kml"):
            raise _unsupported("a web page" if root == "html" else f"XML with the root element {quote(root)}")
        with suppress(ValueError, RecursionError):  # The reader of tables says what is wrong with it.
            document = json.loads(text)
        if sampled := _from_service(text, document, options):
            _check_table_options(sampled, options)
            return sampled
    return tables.read(_table(body, document, options, reading), options)


def read_forecast(body: bytes, options: ForecastOptions, reading: Reading) -> Forecast:
    """Read a forecast file of any known kind as hourly members."""
    sampled = _sampled(gunzip(body, MAX_FORECAST_BYTES), options, reading)
    if options.wind_height:
        sampled.is_wind_at_20_feet = options.wind_height == "20ft"
    return Forecast(sampled.format, every_hour(sampled), sampled.notes, sampled.site)
