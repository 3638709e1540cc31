"""The history, or the figures of an annual report, of a fit with `model=level`."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.behavior.labels import find_fuel
from firelet.calibrations import documents
from firelet.calibrations.cleaning import Cleaner
from firelet.calibrations.history import check_possible, hours_to_hold, read_date_field
from firelet.calibrations.level.history import LEAST_MEASURED, History, outcomes_of
from firelet.calibrations.level.reading import level_fields, read_layer_of_fires
from firelet.calibrations.meanings import meaning_of
from firelet.calibrations.regions import Region
from firelet.calibrations.validation import HELD_WITHIN
from firelet.common.areas import calibration_area
from firelet.common.arrays import Floats
from firelet.common.dates import Dates
from firelet.common.text import plain_name, quote
from firelet.common.units import HECTARES, SYSTEMS
from firelet.common.wording import in_words
from firelet.containment.tendency import SMALLEST_FIRST_SIZE
from firelet.feeds.places import degrees
from firelet.feeds.roles import is_unknown_size
from firelet.intake.catalogue import catalogue
from firelet.intake.histories import held_out
from firelet.intake.uploads import read_records
from firelet.intake.validation import invalid
from firelet.intake.weather import read_observation
from firelet.schemas.calibration import CalibrationRequest
from firelet.schemas.reports import Observation

_CLASSES = {"hectare": (2, 10, 40, 200, 1000), "acre": (5, 25, 100, 500, 2500), "km2": (0.02, 0.1, 0.4, 2, 10)}
_OF_OTHER_MODELS = (
    "firelet_area", "group", "rising", "falling", "without", "half_life", "held_half_life", "slow_holding", "covariate",
    "category", "spline", "interaction", "optional", "random_beta", "above",
)  # fmt: skip


@dataclass(frozen=True)
class LevelHistory:
    history: History
    account: documents.Rows
    places: Floats  # the longitude and the latitude of each fire
    size_field: str
    seen_at: str | None
    is_held_out: NDArray[np.bool_]
    split: str
    warnings: list[str]


def _typical(request: CalibrationRequest) -> dict[str, Any]:
    """Return the fuel and the weather that the request gives for fires that have none of their own."""
    stated = Observation(**request.weather.model_dump()) if request.weather else Observation()
    typical: dict[str, Any] = dict(read_observation(stated, SYSTEMS[request.measures], "/weather"))
    if request.fuel_type is not None and find_fuel(request.fuel_type) is None:
        raise invalid(
            "/fuel_type", f"is {quote(request.fuel_type)}, which is not known. /v1/resources lists the fuels."
        )
    return typical | ({} if request.fuel_type is None else {"fuel_type": request.fuel_type})


def _ignored(request: CalibrationRequest, more: tuple[str, ...] = ()) -> list[str]:
    names = [name for name in (*_OF_OTHER_MODELS, *more) if getattr(request, name)]
    return [f"These options are ignored in this fit with model=level: {in_words(names, 20)}."] * bool(names)


def read_annual_figures(request: CalibrationRequest) -> LevelHistory:
    """Return the figures of `held_under` as the history of one typical fire whose size is not known."""
    figures = sorted((entry.size * HECTARES[request.area], entry.share) for entry in request.held_under)
    sizes, shares = np.array(figures).T
    if (np.diff(sizes) <= 0).any() or (np.diff(shares) < 0).any():
        raise invalid("/held_under", "must have each size once, and a share that does not fall as the size rises.")
    if sizes[0] <= 2 * SMALLEST_FIRST_SIZE:
        raise invalid("/held_under", f"has a size that is too small. Each must be over {2 * SMALLEST_FIRST_SIZE:g} ha.")
    default, nothing = catalogue().default_fuel_type, np.full(1, np.nan)
    typical = _typical(request)
    reading = read_layer_of_fires(
        {}, {}, 1, typical, request.measures, lambda _: nothing, lambda *_: None, lambda *_: None, default
    )
    places = np.full((1, 2), np.nan)
    records = reading.records(nothing, np.ones(1), Dates.unknown(1), places, Region({}), default)
    history = History(records, sizes[None], 1 - shares[None], np.zeros((1, 0)), np.zeros((1, 0)))
    lacking = [
        *[f"burn in {default.name}"] * (request.fuel_type is None),
        *["start on a summer afternoon"] * (request.weather is None),
    ]
    notes = [f"Your fires are taken to {in_words(lacking)}. Give a typical fuel_type and weather."] * bool(lacking)
    notes += _ignored(request, ("size", "final_size", "seen_at", "held_at", "size_class", "validate_by"))
    account = documents.Rows(read=0, used=0, left_out={}, shrank=0, missing={})
    return LevelHistory(history, account, places, "size", None, np.zeros(1, bool), "", notes)


def read_level_history(request: CalibrationRequest) -> LevelHistory:
    """Return the fires of a file. Only their final sizes are needed, and whatever else the model knows is used."""
    layer = read_records(request, lambda name: plain_name(name) == plain_name(request.final_size))
    is_sized = bool(request.size) and not is_unknown_size(layer, request.size)
    options = ("final_size", *["size"] * is_sized, "seen_at", "started_at", "held_at", "validate_by")
    named = {option: layer.require(name, f"/{option}") for option in options if (name := getattr(request, option))}
    if named.get("size") == named["final_size"]:
        raise invalid("/size", "is the same field as final_size. If there is no first size, leave size out.")
    if "held_at" in named and not named.keys() & {"seen_at", "started_at"}:
        raise invalid("/held_at", "needs seen_at or started_at, from which the time to being held is counted.")
    fields = level_fields(layer)
    place_fields = {meaning_of(name, True): name for name in reversed(layer.names)}
    axes = [place_fields[axis] for axis in ("longitude", "latitude") if axis in place_fields]
    cleaner = Cleaner(layer, layer.columns([*named.values(), *fields.values(), *axes]), _ignored(request))
    unit = HECTARES[calibration_area(request.area)]
    finals = cleaner.sizes(named["final_size"], request.area, "/final_size")
    sizes = cleaner.sizes(named["size"], request.area, "/size") if is_sized else np.nan * finals
    sizes[sizes <= 0] = np.nan
    used, left_out = cleaner.select(np.nan_to_num(sizes, nan=1e-9), finals, request.max_size or 1e9 / unit)

    impossible: Counter[str] = Counter()
    default = catalogue().default_fuel_type
    measures = request.measures if "measures" in request.model_fields_set else None
    reading = read_layer_of_fires(
        fields, cleaner.columns, layer.count, _typical(request), measures, cleaner.numbers,
        lambda field, *_: impossible.update([field]), cleaner.doubt, default,
    )  # fmt: skip
    check_possible(cleaner, impossible, request.measures)
    seen_at = "seen_at" if "seen_at" in named else "started_at"
    seen = read_date_field(cleaner, named, seen_at)
    places = np.full((layer.count, 2), np.nan)
    if len(axes) == 2:
        places = np.array([list(map(degrees, cleaner.columns[name])) for name in axes]).T
        places[(np.abs(places) > (180, 90)).any(axis=1) | (places == 0).all(axis=1)] = np.nan
    records = reading.records(
        (sizes * unit).clip(1e-6, 1e9), np.ones(layer.count), seen.at_places(places), places, Region({}), default
    )
    classes = np.array(sorted(set(request.size_class)) or _CLASSES[calibration_area(request.area)], float) * unit
    if classes[0] < LEAST_MEASURED / 10:
        raise invalid("/size_class", f"has a size under {LEAST_MEASURED / 10:g} ha, which is the least. Remove it.")
    taken = hours_to_hold(cleaner, named, seen)
    history = History(records, *outcomes_of(records, finals * unit, classes, taken, np.array(HELD_WITHIN)))[used]
    account = documents.Rows(
        read=layer.count,
        used=len(history),
        left_out=left_out,
        shrank=int((finals < sizes)[used].sum()),
        missing={"size": int(np.isnan(sizes[used]).sum())},
    )
    order = cleaner.order(named["validate_by"])[used] if "validate_by" in named else None
    is_held_out, split = held_out(request, len(history), order)
    read = f"Beside the sizes, these fields were used: {in_words([*fields.values(), *axes], 20)}."
    warnings = [*cleaner.warnings, *[read] * bool(fields or axes), *reading.notes, *layer.notes]
    return LevelHistory(
        history, account, places[used], named.get("size", "size"), named.get(seen_at), is_held_out, split, warnings
    )
