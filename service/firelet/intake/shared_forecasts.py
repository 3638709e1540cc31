"""The forecast files of one request, each of which is read once however many fires it is given for."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from firelet.common.control import checkpoint
from firelet.common.places import kilometres
from firelet.common.zones import zone_at
from firelet.formats.containers import GZIP
from firelet.formats.layer import Reading
from firelet.intake.uploads import file_bytes
from firelet.meteorology.forecasts.reading import MAX_FORECAST_BYTES, Forecast, read_forecast
from firelet.meteorology.forecasts.samples import ForecastOptions
from firelet.schemas.reports import ForecastFile, Weather

_ZIP_RATIO = 8  # about what a workbook's text is, over its packed size


@dataclass(eq=False)
class Forecasts:
    _read: dict[tuple[object, ...], Forecast] = field(default_factory=dict)

    def read(self, body: bytes, options: ForecastOptions, reading: Reading) -> Forecast:
        """A file of several places is read again for each fire, since another of them may be the nearest."""
        zone = options.place and zone_at(options.place)
        key = (body, repr(replace(options, place=None)), zone, reading.encoding, reading.layer)
        if key not in self._read or self._read[key].site.places > 1:
            checkpoint()
            self._read[key] = read_forecast(body, options, reading)
        forecast = self._read[key]
        if options.place and forecast.site.place:
            return forecast._replace(
                site=forecast.site._replace(kilometres=kilometres(options.place, forecast.site.place))
            )
        return forecast


def _unpacked_size(body: bytes) -> int:
    if body.startswith(GZIP):
        return min(max(int.from_bytes(body[-4:], "little"), len(body)), MAX_FORECAST_BYTES)
    return len(body) * (_ZIP_RATIO if body.startswith(b"PK") else 1)


def forecast_sizes(weathers: Iterable[Weather | None]) -> tuple[list[int], int]:
    """Return, without reading them, about how many bytes each fire's forecast has, and all the different ones."""
    bodies = [
        file_bytes(weather.file, "/weather/file") if isinstance(weather, ForecastFile) else b"" for weather in weathers
    ]
    return list(map(_unpacked_size, bodies)), sum(map(_unpacked_size, set(bodies)))
