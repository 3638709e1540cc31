"""The layer of an `incidents` request, and the calibration that scores it."""

import dataclasses
import difflib
from dataclasses import replace

from firelet.calibrations.documents import Calibration
from firelet.calibrations.library import GENERAL, shipped
from firelet.calibrations.meanings import PREDICTED, meaning_of
from firelet.calibrations.predicted import BEHAVIOR_INPUTS, behavior_fields, has_fuel_and_weather
from firelet.common.text import plain_name, quote
from firelet.feeds import matching
from firelet.feeds.roles import Naming, Roles, find_roles, known_feed
from firelet.formats.layer import Layer
from firelet.intake.calibrations import chosen
from firelet.intake.uploads import read_records
from firelet.intake.validation import invalid, pointer
from firelet.schemas.incidents import OWN_PARAMETERS, IncidentsRequest


def stated_calibration(request: IncidentsRequest) -> Calibration | None:
    parameters = [name for name in OWN_PARAMETERS if getattr(request, name) is not None]
    if request.calibration is not None and parameters:
        raise invalid(
            f"/{parameters[0]}", "was given with calibration, which sets it for each fire. Give one or the other."
        )
    for name in ("beta", "firelet_area") if parameters else ():
        if name not in parameters:
            raise invalid(
                f"/{name}", f"is missing. Give beta and firelet_area, or a calibration: {', '.join(shipped())}."
            )
    if parameters and request.constants:
        raise invalid("/constants", "needs a calibration. Add one, or remove them.")
    return None if request.calibration is None else chosen(request.calibration)


def _default_calibration(request: IncidentsRequest, layer: Layer, roles: Roles) -> Calibration:
    if request.lookup:
        return shipped()[GENERAL]
    if roles.feed.calibration and roles["size"]:
        return shipped()[roles.feed.calibration]
    if has_fuel_and_weather([*behavior_fields(layer), *request.constants]):
        return shipped()[GENERAL]
    raise invalid(
        "/calibration",
        "is missing. The file is not the feed of a region that has one, and it lacks a fuel_type and weather from "
        f"which {GENERAL} could predict. Give one of {', '.join(shipped())}, or fit your own with model=level.",
    )


def layer_calibration(request: IncidentsRequest, layer: Layer, roles: Roles) -> Calibration | None:
    """Return the calibration that scores a layer, having checked the options that depend on it."""
    calibration = stated_calibration(request)
    if layer.names and not roles["size"] and (request.beta is not None or (calibration and not calibration.level)):
        raise invalid(
            "/size",
            f"is unknown, which needs a calibration of format 3. Use {GENERAL}, or one fitted with model=level.",
        )
    if request.lookup and (request.beta is not None or (calibration and not calibration.level)):
        raise invalid("/lookup", f"needs a calibration of format 3. Use {GENERAL}, or one fitted with model=level.")
    if request.beta is not None or (calibration is None and not layer.count):
        return None
    calibration = calibration or _default_calibration(request, layer, roles)
    if request.measures and calibration.format == 1:
        raise invalid(
            "/measures", "applies only to a calibration of format 2 or 3. Remove it, and use the calibration's units."
        )
    names = [covariate.name for covariate in calibration.covariates if covariate.name != calibration.size]
    if calibration.front and any(name in PREDICTED for name in names):
        names = list(dict.fromkeys([*names, *BEHAVIOR_INPUTS]))
    if calibration.level:
        names = [*BEHAVIOR_INPUTS, "spread_rate", "fire_type", "cause", *PREDICTED, "hour"]
    for name in request.constants:
        if plain_name(name) not in map(plain_name, names):
            close = difflib.get_close_matches(name[:80].lower(), [*IncidentsRequest.model_fields, *names], n=1)
            remedy = f" Did you mean {close[0]}?" if close else ""
            covariates = quote(", ".join(names), 200)
            raise invalid(
                pointer(name), f"is neither an option nor one of the calibration's covariates: {covariates}.{remedy}"
            )
    return calibration


def read_incidents(request: IncidentsRequest) -> tuple[Layer, Roles, Naming]:
    calibration = stated_calibration(request)
    size_field = plain_name(request.size or (calibration.size if calibration else ""))

    def is_wanted(name: str) -> bool:
        if size_field == "unknown" and (meaning_of(name, True) or meaning_of(name, False)):
            return True
        return plain_name(name) == size_field or (not request.size and matching.is_size(name))

    layer = read_records(request, is_wanted)
    naming = Naming(**{field.name: getattr(request, field.name) for field in dataclasses.fields(Naming)})
    is_like_history = calibration and not request.size and size_field in map(plain_name, layer.names)
    if calibration and is_like_history and known_feed(layer) is None:
        roles = find_roles(
            layer, replace(naming, size=calibration.size, area=calibration.size_unit or calibration.area)
        )
        return layer, replace(roles, area=request.area or calibration.area), naming
    return layer, find_roles(layer, naming), naming
