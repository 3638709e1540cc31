"""The head fire of any standard fuel, from whatever is known of its weather and its site."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from firelet.behavior import canopy, fbp, rothermel
from firelet.behavior.fuels import FuelType
from firelet.behavior.inputs import DEFAULT_WEATHER, INPUTS, fine_dead_moisture
from firelet.behavior.prediction import HeadFire
from firelet.common.arrays import Floats
from firelet.meteorology.indices import settled_ffmc

_DEAD = rothermel.SIZE_CLASSES[:3]
_CANADIAN = (
    "wind_speed", "ffmc", "slope", "buildup_index", "curing", "percent_conifer", "percent_dead_fir", "foliar_moisture",
    "turn",
)  # fmt: skip


def inputs_of(fuel: FuelType) -> list[str]:
    """Return the names of the `INPUTS` that make a difference in this fuel."""
    if fuel.system == "rothermel":
        beds = [rothermel.fuel_models()[code] for code in (fuel.code, *[canopy.POCKETS] * fuel.can_crown)]
        classes = [name for name in rothermel.SIZE_CLASSES if any(loads[name] for loads in beds)]
        return ["slope", "wind_adjustment", *classes, *["foliar_moisture"] * fuel.can_crown]
    names = ["slope", "ffmc", "curing" if fuel.code.startswith("O") else "buildup_index"]
    if fuel.group == "mixedwood":
        names.append("percent_conifer" if fuel.code in ("M1", "M2") else "percent_dead_fir")
    return [*names, "foliar_moisture"] if fuel.can_crown else names


def with_defaults(fuel: FuelType, known: Mapping[str, Any]) -> dict[str, Floats]:
    """Return every input as an array of one shape. A value that is absent or NaN takes its default.

    `known` has the weather and any of `INPUTS` and `aspect`, in Firelet's own units.
    """
    shape = np.broadcast_shapes(*map(np.shape, known.values()))
    values: dict[str, Floats] = {}

    def fill(name: str, default: Any) -> None:
        stated = known.get(name, np.nan)
        values[name] = np.broadcast_to(np.where(np.isnan(stated), default, stated), shape)

    defaults = DEFAULT_WEATHER | {name: entry.default for name, entry in INPUTS.items()} | dict(fuel.stated)
    for name, default in defaults.items():
        if default is not None:
            fill(name, default)
    # Without both the aspect and the wind's direction, the wind is taken to blow upslope, which is the most dangerous.
    fill("turn", np.nan_to_num(known.get("aspect", np.nan) - known.get("wind_direction", np.nan)))
    fill("ffmc", settled_ffmc(values["temperature"], values["relative_humidity"]))
    if fuel.system == "rothermel":
        is_sheltered = fuel.group == "timber" and not fuel.is_in_the_open
        fill("wind_adjustment", canopy.SHELTERED if is_sheltered else rothermel.open_wind_adjustment(fuel.code))
        fill("dead_1h", fine_dead_moisture(values["temperature"], values["relative_humidity"]))
        fill("dead_10h", values["dead_1h"] + 1)
        fill("dead_100h", values["dead_10h"] + 1)
    return values


def _canadian(fuel: FuelType, values: Mapping[str, Floats]) -> HeadFire:
    return fbp.head_fire(fuel.code, **{name: values[name] for name in _CANADIAN})


def _surface(fuel: FuelType, values: Mapping[str, Floats], has_first_limit: bool = False) -> HeadFire:
    wind = values["wind_speed"] * values["wind_adjustment"]
    return rothermel.head_fire(
        fuel.code,
        midflame_wind=wind,
        slope=values["slope"],
        moisture=values,
        has_first_limit=has_first_limit,
        turn=values["turn"],
    )


def head_fire(fuel: FuelType, known: Mapping[str, Any], is_crowning: Any = False) -> HeadFire:
    """Return the head fire by the fuel's own system. `is_crowning` says where crowns have been seen to burn."""
    values = with_defaults(fuel, known)
    if fuel.system == "fbp":
        return _canadian(fuel, values)
    head = _surface(fuel, values)
    if not fuel.can_crown:
        return head
    return canopy.with_crown_fire(head, values, is_crowning * np.ones_like(head.spread))


def head_fire_of_format_2(fuel: FuelType, known: Mapping[str, Any]) -> HeadFire:
    """Return the head fire that calibrations of format 2 have as a covariate. It is part of that format.

    It knows no canopy and no share of dead fir, and has the limit on wind that Rothermel's model was published with.
    """
    values = with_defaults(fuel.in_the_open(), {**known, "percent_dead_fir": np.nan})
    return _canadian(fuel, values) if fuel.system == "fbp" else _surface(fuel, values, has_first_limit=True)


def inputs_by_hour(fuel: FuelType, weather: Mapping[str, Floats], site: Mapping[str, float]) -> dict[str, Any]:
    """Return what `head_fire` needs as [member, time], from the values of `Conditions` and the stated `INPUTS`.

    Dead fuel starts at its stated moisture, if it has one. It then follows the temperature and the humidity, and gains
    the water that rain has left in it.
    """
    known: dict[str, Any] = {**site, **weather, "ffmc": np.nan_to_num(weather["ffmc"], nan=site.get("ffmc", np.nan))}
    if fuel.system == "rothermel":
        now = with_defaults(fuel, {name: value[:, :1] if np.ndim(value) else value for name, value in known.items()})
        hourly = with_defaults(fuel, weather)["dead_1h"]
        rain = np.nan_to_num(weather["rain_moisture"])
        change = hourly - hourly[:, :1] + rain - (rain[:, :1] if "dead_1h" in site else 0.0)
        known |= {name: np.maximum(now[name] + change, INPUTS[name].lowest) for name in _DEAD}
    return known
