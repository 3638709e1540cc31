"""The fire behaviour of an incident: what its fuel and its weather predict, hour by hour."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from firelet.behavior.fuels import FuelType
from firelet.behavior.head import head_fire, inputs_by_hour
from firelet.behavior.prediction import HeadFire, flame_length
from firelet.behavior.season import Season, season_at
from firelet.common.lazy import lazy
from firelet.common.places import Place
from firelet.containment.incident import Incident
from firelet.containment.sightings import fire_type_of
from firelet.containment.tendency import Burning, burning_of, on_ordinary_day


@dataclass(frozen=True, eq=False)
class Behavior:
    fuel: FuelType  # as it is in this season; the catalogue's default, if the report names none
    site: Mapping[str, Any]  # the inputs that were stated, and those that the season gives
    season: Season
    head: HeadFire  # as [member of the forecast, time of the conditions], as is `burning`
    burning: Burning
    is_predicted: bool  # whether the request has a fuel and weather, so that `head` rests on more than defaults
    observed_spread: float | None

    @lazy
    def ordinary(self) -> Burning:
        """How the head would burn in this fuel on an ordinary day."""
        return on_ordinary_day(self.fuel, self.site)

    @property
    def predicted_spread(self) -> float:
        """The head's predicted rate of spread at the report, as the mean over the weather's members."""
        return float(self.head.spread[:, 0].mean())

    @property
    def predicted_intensity(self) -> float:
        """The head's predicted intensity at the report, as the mean over the weather's members."""
        return float(self.head.intensity[:, 0].mean())

    @property
    def spread(self) -> float:
        """The rate of spread at the report: the observed one, or else the predicted."""
        return self.predicted_spread if self.observed_spread is None else self.observed_spread

    @property
    def intensity(self) -> float:
        """The head's intensity at the observed spread, or else at the predicted one, as Byram (1959) defines it."""
        if self.observed_spread is None:
            return self.predicted_intensity
        return float(self.observed_spread * self.head.heat_at(self.observed_spread)[:, 0].mean())

    def flames(self, spread: float, intensity: float, entry: int = 0) -> float:
        """Return the metres of flame at this rate of spread and intensity, at one entry of the conditions."""
        return float(flame_length(intensity, self.head.crowned_at(spread)[:, entry].mean()))


def has_fuel_and_weather(incident: Incident) -> bool:
    """Return whether the request names a known fuel, and gives any of the weather."""
    return incident.report.fuel is not None and incident.has_weather


def in_season(fuel: FuelType, stated: Mapping[str, Any], season: Season) -> tuple[FuelType, dict[str, Any]]:
    """Return the fuel as it is in this season, and the stated inputs with those that the season gives.

    Where the season is not known, broadleaf trees are bare, which is the more dangerous.
    """
    given = {"foliar_moisture": season.foliar_moisture} | ({} if fuel.is_cured else {"curing": season.curing})
    given |= {name: np.asarray(value) for name, value in fuel.stated}
    filled = {name: np.where(np.isnan(stated.get(name, np.nan)), given[name], stated.get(name, 0.0)) for name in given}
    return fuel.with_leaves(bool(np.all(season.in_leaf == 1))), {**stated, **filled}


def predict_behavior(incident: Incident, place: Place | None) -> Behavior:
    """Return the behaviour of a fire. `place` is where it is, or is taken to be, and tells its season."""
    report, start = incident.report, incident.clock.start
    season = season_at(start.timetuple().tm_yday if start else np.nan, *(place or (np.nan, np.nan)))
    stated = {**incident.conditions.fuel, **report.site}
    fuel, site = in_season(report.fuel or incident.default_fuel.in_the_open(), stated, season)
    known = inputs_by_hour(fuel, incident.conditions.values, site)
    known |= {} if report.aspect is None else {"aspect": report.aspect}
    head = head_fire(fuel, known, fire_type_of(report.fire_type) == "crown")
    burning = burning_of(fuel, known, head)
    return Behavior(fuel, site, season, head, burning, has_fuel_and_weather(incident), incident.observed_spread)
