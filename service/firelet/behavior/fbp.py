"""The Canadian Forest Fire Behavior Prediction System, for a head fire with the wind blowing upslope.

Equations are numbered as in Forestry Canada (1992), report ST-X-3. Those that Wotton, Alexander and Taylor (2009)
revised in report GLC-X-10 have their revised form. Within this module, rates of spread are in metres a minute.
"""

from typing import Any, NamedTuple

import numpy as np

from firelet.behavior.prediction import MOST_ELONGATED, HeadFire, crown_fraction, crowning_intensity, wind_with_slope
from firelet.common.arrays import Floats
from firelet.meteorology.indices import initial_spread_index

_HEAT = 300.0  # kW/m for each kg/m² that burns and each metre a minute; equation 69
GRASS_LOAD = 0.35  # kg/m²
_GREEN = 0.2  # the share of leafless aspen's spread that is left once it is in leaf


class _SpreadCurve(NamedTuple):
    """Equation 26: the rate of spread is `top` × (1 − exp(−`rise` × ISI)) to the power `shape`."""

    top: float
    rise: float
    shape: float

    def spread(self, isi: Floats) -> Floats:
        """Return the rate of spread at an Initial Spread Index (Forestry Canada 1992, eq. 26)."""
        return np.asarray(self.top * (-np.expm1(-self.rise * isi)) ** self.shape)

    def isi_on_slope(self, calm_isi: Floats, slope_factor: Floats) -> Floats:
        """Return the ISI at which level ground would burn as fast as the slope does in calm air; equation 41."""
        share = (self.spread(calm_isi) * slope_factor / self.top) ** (1 / self.shape)
        return np.asarray(-np.log(np.maximum(1 - share, 0.01)) / self.rise)


_CURVES = {
    "C1": _SpreadCurve(90, 0.0649, 4.5),
    "C2": _SpreadCurve(110, 0.0282, 1.5),
    "C3": _SpreadCurve(110, 0.0444, 3.0),
    "C4": _SpreadCurve(110, 0.0293, 1.5),
    "C5": _SpreadCurve(30, 0.0697, 4.0),
    "C6": _SpreadCurve(30, 0.0800, 3.0),
    "C7": _SpreadCurve(45, 0.0305, 2.0),
    "D1": _SpreadCurve(30, 0.0232, 1.6),
    "M3": _SpreadCurve(120, 0.0572, 1.4),
    "M4": _SpreadCurve(100, 0.0404, 1.48),
    "S1": _SpreadCurve(75, 0.0297, 1.3),
    "S2": _SpreadCurve(40, 0.0438, 1.7),
    "S3": _SpreadCurve(55, 0.0829, 3.2),
    "O1a": _SpreadCurve(190, 0.0310, 1.4),
    "O1b": _SpreadCurve(250, 0.0350, 1.7),
}


class _Stand(NamedTuple):
    buildup_effect: float  # the share of its spread that is left at a Buildup Index of 50, against a very high one
    usual_buildup: float  # the index at which the effect is 1
    crown_base: float = 0.0  # metres
    crown_load: float = 0.0  # kg/m²


STANDS = {
    "C1": _Stand(0.90, 72, 2, 0.75),
    "C2": _Stand(0.70, 64, 3, 0.80),
    "C3": _Stand(0.75, 62, 8, 1.15),
    "C4": _Stand(0.80, 66, 4, 1.20),
    "C5": _Stand(0.80, 56, 18, 1.20),
    "C6": _Stand(0.80, 62, 7, 1.80),
    "C7": _Stand(0.85, 106, 10, 0.50),
    **dict.fromkeys(("D1", "D2"), _Stand(0.90, 32)),
    **dict.fromkeys(("M1", "M2", "M3", "M4"), _Stand(0.80, 50, 6, 0.80)),
    "S1": _Stand(0.75, 38),
    "S2": _Stand(0.75, 63),
    "S3": _Stand(0.75, 31),
    **dict.fromkeys(("O1a", "O1b"), _Stand(1.0, 1)),
}


def _mixture(code: str, conifer: Floats, dead_fir: Floats) -> list[tuple[_SpreadCurve, Floats | float, float]]:
    """Return each curve of a type, with its share of the stand and the factor on its spread; equations 27 to 33."""
    leaves = _GREEN if code in ("D2", "M2", "M4") else 1.0
    if code in ("M1", "M2"):
        return [(_CURVES["C2"], conifer, 1.0), (_CURVES["D1"], 1 - conifer, leaves)]
    if code in ("M3", "M4"):
        return [(_CURVES[code], dead_fir, 1.0), (_CURVES["D1"], 1 - dead_fir, leaves)]
    return [(_CURVES["D1" if code == "D2" else code], 1.0, leaves)]


def _slope_wind(slope_isi: Floats, calm_isi: Floats) -> Floats:
    """Return the wind in km/h that has the same effect as the slope; equations 44a to 44c."""
    ratio = np.maximum(slope_isi / np.maximum(calm_isi, 1e-12), 1.0)
    moderate = np.log(ratio) / 0.05039
    return np.where(moderate <= 40, moderate, 28 - np.log(np.maximum(1 - ratio / 12, 0.001)) / 0.0818)


def _curing_factor(curing: Floats) -> Floats:
    """Equations 35a and 35b, for the percentage of grass that is cured."""
    return np.where(curing < 58.8, 0.005 * np.expm1(0.061 * curing), 0.176 + 0.02 * (curing - 58.8))


def _surface_consumption(code: str, ffmc: Floats, buildup: Floats, conifer: Floats) -> Floats:
    """Return the kg/m² of surface fuel that burn; equations 9 to 25."""

    def dried(load: float, rate: float, power: float = 1.0) -> Floats:
        return np.asarray(load * (-np.expm1(-rate * buildup)) ** power)

    match code:
        case "C1":
            return np.asarray(0.75 + 0.75 * np.sign(ffmc - 84) * np.sqrt(-np.expm1(-0.23 * np.abs(ffmc - 84))))
        case "C2" | "M3" | "M4":
            return dried(5, 0.0115)
        case "C3" | "C4":
            return dried(5, 0.0164, 2.24)
        case "C5" | "C6":
            return dried(5, 0.0149, 2.48)
        case "C7":
            return np.asarray(-2 * np.expm1(-0.104 * np.maximum(ffmc - 70, 0)) + dried(1.5, 0.0201))
        case "D1" | "D2":
            return dried(1.5, 0.0183)
        case "M1" | "M2":
            return conifer * dried(5, 0.0115) + (1 - conifer) * dried(1.5, 0.0183)
        case "S1":
            return dried(4, 0.025) + dried(4, 0.034)
        case "S2":
            return dried(10, 0.013) + dried(6, 0.060)
        case "S3":
            return dried(12, 0.0166) + dried(20, 0.021)
    return np.full_like(buildup, GRASS_LOAD)


def length_to_breadth(wind_speed: Any, is_grass: bool) -> Floats:
    """Return the shape in a wind of so many km/h, by equations 79 and 80."""
    shape = 1.1 * wind_speed**0.464 if is_grass else 1 + 8.729 * (1 - np.exp(-0.030 * wind_speed)) ** 2.155
    return np.asarray(np.clip(shape, 1.0, MOST_ELONGATED))


def head_fire(
    code: str,
    *,
    wind_speed: Floats,
    ffmc: Floats,
    slope: Floats,
    buildup_index: Floats,
    curing: Floats,
    percent_conifer: Floats,
    percent_dead_fir: Floats,
    foliar_moisture: Floats,
    turn: Any = 0.0,
) -> HeadFire:
    """Return the head fire of a type. The wind is in km/h at 10 m in the open, and the other shares are in percent.

    Upslope is `turn` degrees clockwise from downwind.
    """
    stand = STANDS[code]
    conifer = percent_conifer / 100
    mixture = _mixture(code, conifer, percent_dead_fir / 100)
    calm_isi = initial_spread_index(np.zeros_like(ffmc), ffmc)
    slope_factor = np.where(slope < 70, np.exp(3.533 * (np.minimum(slope, 70) / 100) ** 1.2), 10.0)  # 39
    slope_isi = np.sum([share * curve.isi_on_slope(calm_isi, slope_factor) for curve, share, _ in mixture], axis=0)
    effective_wind, veer = wind_with_slope(wind_speed, np.where(slope > 0, _slope_wind(slope_isi, calm_isi), 0.0), turn)
    isi = initial_spread_index(effective_wind, ffmc)
    spread = np.sum([share * leaves * curve.spread(isi) for curve, share, leaves in mixture], axis=0)
    if code.startswith("O"):
        spread = spread * _curing_factor(curing)
    buildup = np.maximum(buildup_index, 1.0)
    spread = spread * stand.buildup_effect ** (50 * (1 / buildup - 1 / stand.usual_buildup))  # 54

    surface = np.maximum(_surface_consumption(code, ffmc, buildup, conifer), 1e-6)
    crowning_spread = crowning_intensity(stand.crown_base, foliar_moisture) / (_HEAT * surface)  # 56 and 57
    crowned = crown_fraction(60 * spread, 60 * crowning_spread)
    if code == "C6":  # Its crown fire has a rate of its own; equations 61 to 65.
        foliage = 1000 * (1.5 - 0.00275 * foliar_moisture) ** 4 / (460 + 25.9 * foliar_moisture)
        crown_spread = 60 * -np.expm1(-0.0497 * isi) * foliage / 0.778
        crowned = np.where(crown_spread > spread, crowned, 0.0)
        spread = spread + crowned * (crown_spread - spread)
    crowns = stand.crown_load * mixture[0][1]  # Only the conifers of a mixedwood crown; equation 66.
    return HeadFire(
        spread=60 * spread,
        intensity=_HEAT * (surface + crowns * crowned) * spread,
        surface_heat=_HEAT * surface / 60,
        crown_heat=np.broadcast_to(_HEAT * crowns / 60, spread.shape),
        crowning_spread=60 * crowning_spread,
        length_to_breadth=length_to_breadth(wind_speed, code.startswith("O")),
        veer=veer,
    )
