"""Makes the shipped calibrations of format 3, with their charts. `scripts/fit-model FOLDER` runs it."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from firelet.calibrations.level.fitting import Fitted
from firelet.calibrations.level.history import checks_of, fit_level
from firelet.calibrations.level.levels import document_fields
from firelet.containment.tendency import Coefficients
from firelet.containment.usual import LEVEL_ERROR
from firelet.schemas.calibration import CalibrationResult
from tools.calibrate import ship
from tools.fit_model import first_sizes, fit_model, general_part
from tools.histories import FILES, LAST_YEARS, RegionalHistory, places_of, read_history

_CREDITS = {
    "alberta": "the Government of Alberta's historical wildfire data for 2006 to 2022, by way of "
    "diverse-data-hub/diversedata (contains information licensed under the Open Government Licence – Alberta)",
    "us-southwest": "WFIGS, NASA POWER and LANDFIRE for 2020 and 2021, by way of jeff-shakes/Wildfire_Size_Prediction, "
    "which states no licence",
    "victoria": "the Victorian Wildfire Research Dataset 2.5.8 (Butler, Rennie, Tartaglia and McCarthy 2025), in "
    "vic-ffm/vic-ia, under the MIT licence",
}
_LIMITS = {
    "general": "It has no region's own level, and in any one region the risk may be two or three times higher or "
    "lower. To get your own region's level, fit its fires with the operation calibration and model=level.",
    "us-southwest": "It is untested outside the southwestern United States.",
    "victoria": "It is untested outside Victoria, Australia.",
}
_FIELDS = {
    "general": ("assessment_hectares", "arrived_at"),
    "us-southwest": ("first_ha", "seen_at"),
    "victoria": ("size", None),
}
_VICTORIA = np.array([[142.0, -38.2], [149.0, -35.0]])  # Its records have no places. These are a degree inside it.


def as_held(name: str, history: RegionalHistory) -> RegionalHistory:
    """The Southwest's times are those at which containment was declared, so they tell nothing of its production."""
    return replace(history, held=np.nan * history.held) if name == "us-southwest" else history


def _document(name: str, fitted: Fitted, used: Mapping[str, RegionalHistory], validation: Any) -> CalibrationResult:
    size, seen_at = _FIELDS[name]
    places = {"us-southwest": lambda: places_of(used[name].rows), "victoria": lambda: _VICTORIA}.get(name, lambda: None)
    count = sum(map(len, used.values()))
    sizes = np.nan_to_num(np.vstack([history.records.hectares for history in used.values()]), nan=0.1)
    classes = sorted({round(size) for history in used.values() for size in history.sizes[0].tolist()})
    valid = {"smallest_size": sizes.min(), "largest_size": sizes.max()}
    return CalibrationResult(
        **document_fields(fitted, size, places()),
        name=name,
        credit=f"Fitted to {'; and '.join(_CREDITS[one] for one in dict.fromkeys([*used, *_CREDITS]))}.",
        area="hectare",
        firelet_area=0.001,
        valid_for=valid | {"smallest_class": classes[0], "largest_class": classes[-1]},
        size_classes=classes,
        rows={"read": count, "used": count, "left_out": {}, "shrank": 0, "missing": {}},
        validation=validation,
        warnings=[_LIMITS[name]],
        level={"has_times": name != "us-southwest", "seen_at": seen_at},
        accuracy={"method": "front", "error": LEVEL_ERROR},
    )


def validation_of(name: str, history: RegionalHistory, by_earlier: Coefficients) -> dict[str, Any]:
    """Score a region's last years by the model and the level that were fitted to earlier years."""
    earlier, later = history[history.years < LAST_YEARS[name]], history[history.years >= LAST_YEARS[name]]
    scores, held = checks_of(fit_level(by_earlier, earlier).coefficients, earlier, later)
    counts = {"fitted_rows": len(earlier), "held_out_rows": len(later)}
    return counts | {"split": f"the years from {LAST_YEARS[name]} on", "scores": scores, "held": held}


def fit_to_earlier_years(histories: Mapping[str, RegionalHistory], start: Coefficients) -> Fitted:
    earlier = {name: history[history.years < LAST_YEARS[name]] for name, history in histories.items()}
    return general_part(fit_model(earlier, {**start, **first_sizes(earlier["alberta"])}))


def main(folder: str) -> None:
    histories = {name: read_history(name, Path(folder)) for name in FILES}
    whole = fit_model(histories, first_sizes(histories["alberta"]))
    for (parameter, term), value in whole.coefficients.items():
        print(f"{parameter}, {term}: {value:.2f}")
    general = general_part(whole)
    ship(_document("general", general, histories, None))
    by_earlier = fit_to_earlier_years(histories, whole.coefficients).coefficients
    for name in ("us-southwest", "victoria"):
        history = as_held(name, histories[name])
        level = fit_level(general.coefficients, history)
        level = level._replace(errors=general.errors | level.errors)
        ship(_document(name, level, {name: history}, validation_of(name, history, by_earlier)))


if __name__ == "__main__":
    main(*sys.argv[1:])
