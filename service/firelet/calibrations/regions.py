"""Where a calibration's fires were."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from firelet.calibrations.documents import Calibration
from firelet.common.places import Place

_WIDEST = 35  # degrees


@dataclass(frozen=True, eq=False)
class Region:
    """`bounds` has the lowest and the highest latitude and longitude. It is empty if the places are not known."""

    bounds: Mapping[str, tuple[float, float]]

    @classmethod
    def of(cls, calibration: Calibration) -> "Region":
        """Return the bounds of a calibration's latitudes and longitudes, if it has both."""
        places = {one.meaning: (one.low or 0.0, one.high or 0.0) for one in calibration.covariates}
        bounds = {str(name): ends for name, ends in places.items() if name in ("latitude", "longitude")}
        return cls(bounds if len(bounds) == 2 else {})

    @property
    def centre(self) -> Place | None:
        """The middle of the region, if that is small enough for one sun and one season to serve it."""
        if not self.bounds or max(high - low for low, high in self.bounds.values()) > _WIDEST:
            return None
        return Place(sum(self.bounds["latitude"]) / 2, sum(self.bounds["longitude"]) / 2)

    def excludes(self, latitude: Any, longitude: Any, utc_offset: Any) -> Any:
        """Return whether the place, or else the hours of its time zone, put each fire outside. NaN tells nothing."""
        if not self.bounds:
            return np.zeros(np.shape(latitude), bool)
        (south, north), (west, east) = self.bounds["latitude"], self.bounds["longitude"]
        by_place = (latitude < south) | (latitude > north) | (longitude < west) | (longitude > east)
        by_zone = (utc_offset != 0) & ((utc_offset < west / 15 - 0.5) | (utc_offset > east / 15 + 2))
        return np.where(np.isnan(latitude + longitude), by_zone, by_place)

    def may_hold(self, place: Place | None, start: datetime | None) -> bool:
        """Return whether one fire may be in the region."""
        offset = (start and start.utcoffset()) or timedelta(0)
        return not self.excludes(*(place or (np.nan, np.nan)), offset / timedelta(hours=1))
