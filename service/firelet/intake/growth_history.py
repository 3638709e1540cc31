"""The history and the options of a fit with `model=front`."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations import documents
from firelet.calibrations.cleaning import MIN_ROWS, Cleaner
from firelet.calibrations.fit import Form, Rows
from firelet.calibrations.history import Fields, read_history
from firelet.calibrations.meanings import PREDICTED
from firelet.calibrations.predicted import behavior_fields, has_fuel_and_weather
from firelet.formats.layer import Layer
from firelet.intake.histories import covariate_names, held_out, without_retired
from firelet.intake.validation import invalid
from firelet.schemas.calibration import CalibrationRequest

_EDGES = [float(f"{step}e{power}") for power in range(-2, 7) for step in (1, 3)]
_FEWEST_EVENTS = 15


@dataclass(frozen=True)
class GrowthHistory:
    rows: Rows
    form: Form
    fields: Fields
    account: documents.Rows
    order: NDArray[Any] | None  # the values of `validate_by`
    warnings: list[str]


def _usual_classes(rows: Rows) -> list[float]:
    """Return up to ten edges for the classes of final size, among those that enough fires pass."""
    counts = {edge: int(((rows.sizes <= edge) & (rows.finals > edge)).sum()) for edge in _EDGES}
    edges = [edge for edge, count in counts.items() if count >= _FEWEST_EVENTS] or [max(counts, key=counts.__getitem__)]
    return edges[::-1][:: 1 + len(edges) // 11][::-1]


def read_growth_history(request: CalibrationRequest, layer: Layer) -> GrowthHistory:
    request, ignored = without_retired(request)
    for name in ("firelet_area", "random_beta"):
        if getattr(request, name):
            raise invalid(f"/{name}", "has no meaning with model=front. Remove it.")
    for name in ("spline", "optional"):
        if getattr(request, name):
            ignored.append(
                f"The option {name} is ignored: with model=front, every effect may bend and any covariate may be "
                "absent."
            )
    if request.held_at and not (request.seen_at or request.started_at):
        raise invalid("/held_at", "needs seen_at or started_at, from which the time to being held is counted.")
    names, lists, stated = covariate_names(request, layer)
    if names[0] in lists["category"]:
        raise invalid("/category", "has the field of the first size, which must be read as a number. Remove it.")
    options = ("seen_at", "started_at", "held_at", "group", "validate_by", "final_size")
    named = {option: layer.require(name, f"/{option}") for option in options if (name := getattr(request, option))}
    if named.get("held_at") in names:
        raise invalid(
            "/covariate", "has the time of being held, which is not known when a forecast is made. Remove it."
        )
    fields = Fields(
        size=names[0],
        final=named["final_size"],
        covariates=[name for name in names if name in layer.all_names],
        categories=lists["category"],
        directions=dict.fromkeys(lists["rising"], 1) | dict.fromkeys(lists["falling"], -1),
        dates={option: name for option, name in named.items() if option.endswith("_at")},
        group=named.get("group"),
        derived=[name for name in names if name not in layer.all_names],
        behavior=behavior_fields(layer),
        measures=request.measures,
    )
    if set(fields.derived) & set(PREDICTED) and not has_fuel_and_weather(list(fields.behavior)):
        raise invalid(
            "/covariate",
            "asks for predicted fire behaviour, which needs the fields fuel_type, temperature, relative_humidity and "
            f"wind_speed. {layer.listing()}",
        )
    cleaner = Cleaner(layer, layer.columns([*fields.covariates, *named.values(), *fields.behavior.values()]))
    rows, covariates, account, used = read_history(cleaner, fields, request.area, request.max_size or 1e30)
    for name in {name for pair in stated.interactions for name in pair} - rows.values.keys():
        raise invalid("/interaction", f"has {name}, which the dates do not give. Name seen_at and started_at.")
    classes = sorted(request.size_class) or _usual_classes(rows)
    form = Form(
        fields.size,
        covariates,
        stated.interactions,
        classes,
        request.penalty,
        request.half_life,
        request.held_half_life,
        lists["slow_holding"],
    )
    order = cleaner.order(named["validate_by"])[used] if "validate_by" in named else None
    if order is not None and order.dtype == float and ((order > 1900) & (order < 2200)).all():
        rows = replace(rows, years=order)  # A field of years is surer than dates, of which some are mistyped.
    return GrowthHistory(
        rows, form, fields, account, order, list(dict.fromkeys(ignored + cleaner.warnings + layer.notes))
    )


def held_out_fires(request: CalibrationRequest, prepared: GrowthHistory) -> tuple[NDArray[np.bool_], str]:
    """A fire goes whole to the side of its first row."""
    groups = prepared.rows.groups
    if prepared.order is None:
        first = np.unique(groups, return_index=True)[1]
    else:
        ranked = np.argsort(prepared.order, kind="stable")
        first = ranked[np.unique(groups[ranked], return_index=True)[1]]
    held, split = held_out(request, len(first), None if prepared.order is None else prepared.order[first])
    if (~held[groups]).sum() < MIN_ROWS / 10:
        raise invalid("/validation_share", "leaves too few rows to fit. Lower it.")
    return held[groups], f"{split}, by whole fires" if request.group else split
