"""The options of `calibration` that both of its models share: the covariates, and the rows that are held out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations.calendar import DERIVED
from firelet.calibrations.cleaning import MIN_ROWS
from firelet.calibrations.covariates import Form
from firelet.calibrations.meanings import PREDICTED
from firelet.common.areas import calibration_area
from firelet.common.text import quote
from firelet.common.units import HECTARES
from firelet.formats.layer import Layer
from firelet.intake.validation import invalid
from firelet.schemas.calibration import CalibrationRequest

_RETIRED = "predicted_open_spread_rate"


def check_options(request: CalibrationRequest) -> None:
    """Refuse a request that lacks what its model needs, or has what only another model takes."""
    for name in ("held_under", "fuel_type", "weather"):
        if request.model != "level" and getattr(request, name):
            raise invalid(f"/{name}", "is only for model=level. Add that, or remove this.")
    if request.held_under:
        if request.records is not None:
            raise invalid("/held_under", "stands in place of a history. Give it or the file, and not both.")
        return
    if request.records is None:
        raise invalid("/records", "is missing. Send a history of fires, or give held_under with model=level.")
    if not request.final_size:
        raise invalid("/final_size", "is missing. Name the field with each fire's final size.")
    if not request.size and request.model != "level":
        raise invalid(
            "/size",
            "is missing. Name the field with each fire's first size, or fit final sizes alone with model=level.",
        )


def without_retired(request: CalibrationRequest) -> tuple[CalibrationRequest, list[str]]:
    """Return the request without the covariate that only stored documents have, and a warning if it had that."""
    lists = ("covariate", "interaction", "rising", "falling", "slow_holding", "spline", "optional")
    kept = {name: [one for one in getattr(request, name) if _RETIRED not in one] for name in lists}
    if kept["covariate"] == request.covariate:
        return request, []
    warning = f"The covariate {_RETIRED} is left out. To tell fire in the open from fire in forest, use model=level."
    return request.model_copy(update=kept), [warning]


def with_calibration_sizes(request: CalibrationRequest) -> CalibrationRequest:
    """Return the request with the sizes among its options in the unit of the calibration. `area` stays the file's."""
    if calibration_area(request.area) == request.area:
        return request

    def converted(size: float | None) -> float | None:
        return size and float(f"{size * HECTARES[request.area]:.15g}")

    single = {name: converted(getattr(request, name)) for name in ("firelet_area", "max_size")}
    lists = {name: list(map(converted, getattr(request, name))) for name in ("size_class", "above")}
    return request.model_copy(update=single | lists)


def covariate_names(request: CalibrationRequest, layer: Layer) -> tuple[list[str], dict[str, set[str]], Form]:
    def field(name: str, where: str) -> str:
        is_derived = request.model == "front" and name in (*DERIVED, *PREDICTED) and name not in layer.names
        return name if is_derived else layer.require(name, where)

    names = list(dict.fromkeys(field(name, f"/covariate/{i}") for i, name in enumerate(request.covariate)))
    if request.model == "front":
        names = list(
            dict.fromkeys(
                [
                    layer.require(request.size, "/size"),
                    *names,
                    *(name for name in DERIVED if name not in request.without),
                ]
            )
        )
    final = layer.require(request.final_size, "/final_size")
    if request.model == "front" and final == names[0]:
        raise invalid(
            "/size",
            f"and final_size are one field, {quote(final)}, but this model needs each fire's size when it was first "
            "seen. With final sizes alone, give model=level and size=unknown.",
        )
    if final in names:
        raise invalid("/covariate", "has the final size, which is not known when a forecast is made. Remove it.")

    def among(name: str, where: str) -> str:
        if (covariate := field(name.strip(), where)) not in names:
            raise invalid(where, f"is {quote(name)}, which is not a covariate. Add it to covariate.")
        return covariate

    lists = {
        option: {among(name, f"/{option}/{i}") for i, name in enumerate(getattr(request, option))}
        for option in ("category", "spline", "optional", "rising", "falling", "slow_holding")
    }
    pairs = []
    for i, pair in enumerate(request.interaction):
        if pair.count("*") != 1:
            raise invalid(f"/interaction/{i}", f"is {quote(pair)}. Write two covariates as a*b.")
        first, second = (among(name, f"/interaction/{i}") for name in pair.split("*"))
        pairs.append((first, second))
    return names, lists, Form(sorted(lists["spline"]), pairs)


def held_out(request: CalibrationRequest, count: int, order: NDArray[Any] | None) -> tuple[NDArray[np.bool_], str]:
    if request.validate_from is not None and order is None:
        raise invalid("/validate_from", "needs validate_by to name a field of numbers or dates, such as the year.")
    if request.validate_from is not None and order is not None and order.dtype != float:
        order = np.array([float(day[:4] or "nan") for day in order.tolist()])
    if order is None or not request.validation_share:
        drawn = np.random.default_rng(request.seed).permutation(count) < round(request.validation_share * count)
        return drawn, f"{request.validation_share:.0%} at random, with the seed {request.seed}"
    ranked = np.sort(order[order == order])
    first = request.validate_from
    if first is None and len(ranked):
        first = max(
            ranked[min(int(len(ranked) * (1 - request.validation_share)), len(ranked) - 1)], np.unique(ranked)[:2][-1]
        )
    held = order >= first if first is not None else np.zeros(count, bool)
    if not held.any() or (~held).sum() < MIN_ROWS / 2:
        raise invalid(
            "/validate_by",
            f"holds out {held.sum():,} of {count:,} rows. "
            "Choose a field and a validate_from that leave some on each side.",
        )
    return held, f"{request.validate_by} from {first if isinstance(first, str) else format(first, 'g')} on"
