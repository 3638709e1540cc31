"""A document of format 3, as it is opened for use and as a fit writes it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.calibrations.documents import LEVEL_TERMS, Calibration, Covariate, LevelPart, Meaning
from firelet.calibrations.level.fitting import Fitted
from firelet.calibrations.regions import Region
from firelet.common.arrays import Floats
from firelet.common.lazy import lazy

_LABELS: tuple[Meaning, ...] = ("fuel_type", "fire_type", "cause")
_NUMBERS: tuple[Meaning, ...] = ("temperature", "relative_humidity", "wind_speed", "spread_rate")
_PLACES: tuple[Meaning, ...] = ("longitude", "latitude")


@dataclass(frozen=True, eq=False)
class Level:
    calibration: Calibration
    part: LevelPart

    @classmethod
    def of(cls, calibration: Calibration) -> "Level | None":
        """Return a document as a level, or None if it is not of format 3."""
        return None if calibration.level is None else cls(calibration, calibration.level)

    @property
    def title(self) -> str:
        """What a message calls it."""
        return f"calibration {self.calibration.name}".strip()

    @lazy
    def coefficients(self) -> dict[tuple[str, str], float]:
        """The estimates, by parameter and term."""
        return {(one.parameter, one.term): one.estimate for one in self.calibration.coefficients}

    @lazy
    def region(self) -> Region:
        """Where its fires were."""
        return Region.of(self.calibration)

    def account(self) -> str:
        """Say which calibration is used, with its main limit."""
        return f"The {self.title} is used. {' '.join(self.calibration.warnings[:1])}".strip()


def document_fields(fitted: Fitted, size: str, places: Floats | None = None) -> dict[str, Any]:
    """Return the fields of a document that hold a fit. `places` has the longitudes and latitudes of its fires."""
    covariates = [
        Covariate(name=size, kind="logarithmic", meaning="size"),
        *(Covariate(name=name, kind="categorical", optional=True, meaning=name) for name in _LABELS),
        *(Covariate(name=name, kind="numeric", optional=True, meaning=name) for name in _NUMBERS),
    ]
    if places is not None and len(places := places[~np.isnan(places).any(axis=1)]):
        ends = zip(_PLACES, np.quantile(places, 0.001, axis=0) - 1, np.quantile(places, 0.999, axis=0) + 1, strict=True)
        covariates += [
            Covariate(name=name, kind="numeric", optional=True, meaning=name, low=round(low, 1), high=round(high, 1))
            for name, low, high in ends
        ]
    coefficients = [
        {"parameter": key[0], "term": key[1], "estimate": round(value, 4), "standard_error": round(error, 4)}
        for key, value in fitted.coefficients.items()
        for error in [fitted.errors.get(key, 0.0)]
    ]
    terms = [{"name": name, "factors": []} for name in LEVEL_TERMS]
    return {"format": 3, "size": size, "covariates": covariates, "terms": terms, "coefficients": coefficients}
