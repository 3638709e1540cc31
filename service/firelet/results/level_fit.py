"""The work of `calibration` with `model=level`."""

import json
from collections.abc import Sequence

import numpy as np
from pydantic_core import to_json

from firelet.advisories.fits import FIT, Fitted
from firelet.calibrations.level.history import FEWEST_TIMES, MOST_FITTED, History, checks_of, fit_level
from firelet.calibrations.level.levels import document_fields
from firelet.calibrations.library import general
from firelet.common import costs
from firelet.common.areas import calibration_area
from firelet.common.payloads import Json
from firelet.common.units import AREA_SIGNS, HECTARES
from firelet.common.work import Part, Work
from firelet.containment.ellipse import FIRELETS
from firelet.containment.tendency import Coefficients
from firelet.containment.usual import LEVEL_ERROR
from firelet.intake.level_history import LevelHistory, read_annual_figures, read_level_history
from firelet.intake.validation import invalid
from firelet.results.advisories import advised
from firelet.schemas.calibration import CalibrationRequest, CalibrationResult
from firelet.version import ENGINE

_REPORTED_FIRES = 20_000  # An annual figure counts as the share of so many fires, so that the fit all but meets it.
_MOST_MISSED = 1.5  # the factor by which the fit may miss the share of fires that pass a size
_EVALUATIONS = 45  # that a fit makes of its fires, about


def _on_figures(history: History, coefficients: Coefficients, unit: float, area: str) -> list[str]:
    """Refuse annual figures that no level gives, and otherwise say what the level does give."""
    chances, wanted = history.chances(coefficients)[0], history.passed[0]
    given = ", ".join(
        f"{1 - chance:.1%} under {size / unit:,.6g} {AREA_SIGNS[area]}"
        for size, chance in zip(history.sizes[0], chances, strict=True)
    )
    if (np.abs(np.log((chances + 1e-3) / (wanted + 1e-3))) > np.log(_MOST_MISSED)).any():
        raise invalid(
            "/held_under",
            f"cannot be met by any level of the model. The nearest keeps {given}. Check the sizes, their unit and the "
            "typical fuel, or give fewer figures.",
        )
    return [
        f"It rests on {len(wanted)} stated figure{'s' * (len(wanted) > 1)} and on no records. Of typical fires it "
        f"keeps {given}, and its chances of other sizes follow from the model."
    ]


def _fitted(request: CalibrationRequest, prepared: LevelHistory, unit: float) -> Json:
    history = prepared.history
    is_annual = bool(request.held_under)
    fit = fit_level(general().coefficients, history, _REPORTED_FIRES if is_annual else 1.0)
    subject = Fitted(
        region=request.region,
        is_converged=fit.is_converged,
        has_times=history.has_times,
        fires_that_grew=_REPORTED_FIRES if is_annual else int(np.nansum(history.passed, axis=1).astype(bool).sum()),
        unvarying=[],
        history_notes=[
            *(_on_figures(history, fit.coefficients, unit, calibration_area(request.area)) if is_annual else ()),
            *prepared.warnings,
        ],
        missing_times=FEWEST_TIMES if request.held_at and not is_annual else None,
        borrows_times=True,
    )
    return document_fields(fit, prepared.size_field, prepared.places) | advised(FIT.apply(subject), ())


def _validation(prepared: LevelHistory, unit: float) -> Json:
    earlier, later = prepared.history[~prepared.is_held_out], prepared.history[prepared.is_held_out]
    scores, held = checks_of(fit_level(general().coefficients, earlier).coefficients, earlier, later, unit)
    counts = {"fitted_rows": len(earlier), "held_out_rows": len(later)}
    return counts | {"split": prepared.split, "scores": scores, "held": held}


def plan_level_fit(request: CalibrationRequest) -> Work[CalibrationResult]:
    """Plan the fit of a level: one chunk for the whole history, and one for its validation."""
    prepared = read_annual_figures(request) if request.held_under else read_level_history(request)
    history = prepared.history
    area = calibration_area(request.area)
    unit = HECTARES[area]

    def compute(index: int) -> Part:
        fields = _validation(prepared, unit) if index else _fitted(request, prepared, unit)
        return {"json": np.frombuffer(to_json(fields), np.uint8)}

    def finish(parts: Sequence[Part]) -> CalibrationResult:
        fit, *validation = (json.loads(part["json"].tobytes()) for part in parts)
        sizes = np.nan_to_num(history.records.hectares, nan=0.1) / unit
        classes = [float(f"{size:.6g}") for size in history.sizes[0] / unit]
        valid = {"smallest_size": sizes.min(), "largest_size": sizes.max()}
        return CalibrationResult(
            **{name: fit[name] for name in ("format", "size", "covariates", "terms", "coefficients", "warnings")},
            name=request.name,
            credit=request.credit,
            area=area,
            size_unit="m2" if request.area == "m2" else None,
            firelet_area=np.median(sizes) / FIRELETS,
            valid_for=valid | {"smallest_class": classes[0], "largest_class": classes[-1]},
            size_classes=classes,
            rows=prepared.account,
            validation=validation[0] if validation else None,
            level={"has_times": history.has_times, "seen_at": prepared.seen_at},
            accuracy={"method": "front", "error": LEVEL_ERROR, "advisories": fit["advisories"]},
            engine=ENGINE,
        )

    fits = 1 + int(prepared.is_held_out.any() and not prepared.is_held_out.all())
    solved = fits * _EVALUATIONS * min(len(history), MOST_FITTED) + int(prepared.is_held_out.sum())
    each = history.records.seconds_each(history.sizes.shape[1], history.hours.shape[1] * history.has_times)
    return Work(
        fits * costs.FRONT_FIT + solved * each, 6e7 + 1_500 * len(history), "Use fewer rows.", finish, fits, compute
    )
