"""`calibration`: fit the model to an agency's fire history."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from firelet.contract import base, uploads
from firelet.contract.base import MAX_FILE_BYTES, Operation, Part, Work
from firelet.contract.fields import (
    LISTED,
    MAX_ACTIVE,
    MAX_SIZE,
    WHOLE,
    Accuracy,
    AreaUnit,
    Flag,
    Number,
    Positive,
    Result,
)
from firelet.contract.uploads import FieldName, FileRequest
from firelet.contract.validation import invalid
from firelet.core import costs
from firelet.core.accuracy import ACCURACY
from firelet.fitting.cleaning import MIN_ROWS, Cleaner
from firelet.fitting.covariates import Form
from firelet.fitting.documents import FORMAT, Calibration, Rows, Validity
from firelet.fitting.history import History, Method, default_classes
from firelet.fitting.likelihood import Fit
from firelet.records.layer import Layer
from firelet.records.text import plain_name, quote
from firelet.version import ENGINE

_DEFAULT_LARGEST = 200  # firelets
Names = Annotated[list[FieldName], LISTED, Field(default_factory=list, max_length=50)]
Sizes = Annotated[list[Positive], LISTED, Field(default_factory=list, max_length=30)]


class CalibrationRequest(FileRequest):
    size: FieldName
    """The field with each fire's size when it was first assessed."""
    final_size: FieldName
    """The field with each fire's final size."""
    area: AreaUnit
    """The unit of both sizes and of every size among these options."""
    firelet_area: Positive
    """The area of one firelet, in the unit `area`."""
    covariate: Names
    """Fields that the parameters may depend on. One of text is taken as categories."""
    category: Names
    """Covariates to take as categories although they are numbers."""
    spline: Names
    """Numeric covariates whose effect may bend."""
    interaction: Names
    """Pairs of covariates, each written `a*b`."""
    optional: Names
    """Covariates that a file of incidents may lack altogether."""
    random_beta: Flag = False
    """Whether beta also varies at random among like fires."""
    penalty: float = Field(1.0, strict=True, ge=1e-3, le=1e6)
    """How hard the effects of covariates are pulled towards 0."""
    max_size: Positive | None = None
    """Fires first assessed above this are left out. By default, 200 firelets."""
    size_class: Sizes
    """The edges of the classes of final size. By default, steps of 1, 2, 5 from 1 to 2,000 firelets."""
    above: Sizes
    """Validation scores the chance of ending above each of these sizes. By default 20, 400 and 2,000 firelets."""
    validate_by: FieldName | None = None
    """A field of numbers or dates: the rows with its highest values are held out, in place of random ones."""
    validate_from: Number | None = None
    """The lowest value or year of `validate_by` that is held out. By default it follows from `validation_share`."""
    validation_share: float = Field(0.25, strict=True, ge=0, le=0.9)
    """The share of rows to hold out; 0 for no validation."""
    seed: Annotated[int, Field(ge=0, le=2**63 - 1), WHOLE] = 0
    """For the random choice of the rows that are held out."""
    name: str = Field("", max_length=200)
    """A name to be kept in the document."""
    credit: str = Field("", max_length=1000)
    """The source and licence of the data, to be kept in the document."""
    advice: ClassVar[Mapping[str, str]] = {
        "size": "A fit needs each fire's size when it was first assessed: final sizes alone cannot be fitted."
    }


class CalibrationResult(Calibration, Result):
    """A calibration document. Send it as `calibration` in the JSON form of `incidents`."""

    accuracy: Accuracy  # type: ignore[assignment]
    """How the result was computed, and how far it can be off within the model."""


@dataclass(frozen=True)
class _Prepared:
    history: History
    rows: Rows
    size: str
    order: NDArray[Any] | None  # the values of `validate_by`
    warnings: list[str]


def _covariate_names(request: CalibrationRequest, layer: Layer) -> tuple[list[str], dict[str, set[str]], Form]:
    names = list(dict.fromkeys(layer.require(name, f"/covariate/{i}") for i, name in enumerate(request.covariate)))
    if layer.require(request.final_size, "/final_size") in names:
        raise invalid("/covariate", "has the final size, which is not known when a forecast is made. Remove it.")

    def among(name: str, where: str) -> str:
        if (found := layer.require(name.strip(), where)) not in names:
            raise invalid(where, f"is {quote(name)}, which is not a covariate. Add it to covariate.")
        return found

    lists = {
        option: {among(name, f"/{option}/{i}") for i, name in enumerate(getattr(request, option))}
        for option in ("category", "spline", "optional")
    }
    pairs = []
    for i, pair in enumerate(request.interaction):
        if pair.count("*") != 1:
            raise invalid(f"/interaction/{i}", f"is {quote(pair)}. Write two covariates as a*b.")
        first, second = (among(name, f"/interaction/{i}") for name in pair.split("*"))
        pairs.append((first, second))
    return names, lists, Form(sorted(lists["spline"]), pairs)


def _prepare(request: CalibrationRequest, layer: Layer, names: list[str], lists: dict[str, set[str]]) -> _Prepared:
    size = layer.require(request.size, "/size")
    final = layer.require(request.final_size, "/final_size")
    split = [layer.require(request.validate_by, "/validate_by")] if request.validate_by else []
    cleaner = Cleaner(layer, layer.columns([size, final, *names, *split]))
    history, rows, used = cleaner.history(
        size,
        final,
        names,
        area=request.area,
        firelet_area=request.firelet_area,
        largest=request.max_size or _DEFAULT_LARGEST * request.firelet_area,
        categories=lists["category"],
        optional=lists["optional"],
    )
    order = cleaner.order(split[0])[used] if split else None
    return _Prepared(history, rows, size, order, cleaner.warnings + layer.notes)


def _held_out(request: CalibrationRequest, count: int, order: NDArray[Any] | None) -> tuple[NDArray[np.bool_], str]:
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


def _warnings(fit: Fit, history: History, classes: Sequence[float]) -> list[str]:
    found = [
        "It is untested on fires unlike those it was fitted to: other regions, fuels, agencies or ways of reporting.",
        "Final sizes cannot tell the firelet's lifetime, so it answers how large a fire gets, not how soon.",
    ]
    if not fit.converged:
        found.append("The fit did not converge. Use fewer covariates or a higher penalty.")
    if (grew := int((history.rooms(classes)[:, 0] > 0).sum())) < 30:
        found.append(f"Only {grew} fires grew into a higher size class, which is too few to identify beta and gamma.")
    for parameter, terms in fit.unidentified().items():
        if terms[0] == "intercept":
            found.append(
                f"The data cannot identify {parameter}: its level rests on the prior, and should not be read alone."
            )
        elif terms:
            found.append(
                f"The data cannot identify the effect on {parameter} of {len(terms)} terms, such as "
                f"{', '.join(terms[:3])}; the penalty holds them near 0."
            )
    used = {factor.covariate for term in fit.terms for factor in term.factors}
    return found + [
        f"{one.name} does not vary, so the data cannot identify its effect."
        for one in history.covariates
        if one.name not in used
    ]


def _plan(request: CalibrationRequest) -> Work[CalibrationResult]:
    area = request.firelet_area
    if (request.max_size or 0) / area > MAX_ACTIVE:
        raise invalid("/max_size", f"is over {MAX_ACTIVE:,} firelets, which is the limit. Raise firelet_area.")
    if max([*request.size_class, *request.above], default=0) / area > MAX_SIZE:
        raise invalid("/firelet_area", f"makes a size over {MAX_SIZE:,} firelets, which is the limit. Raise it.")
    layer = request.read(lambda name: plain_name(name) == plain_name(request.size))
    names, lists, form = _covariate_names(request, layer)
    prepared = _prepare(request, layer, names, lists)
    history = prepared.history
    held, split = _held_out(request, len(history), prepared.order)
    method = Method(form, sorted(request.size_class) or default_classes(area), request.random_beta, request.penalty)
    above = request.above or [float(f"{count * area:.12g}") for count in (20, 400, 2000)]

    def compute(index: int) -> Part:
        if index == 0:
            fit = method.fit(history)
            found: dict[str, Any] = {"coefficients": fit.coefficients(), "terms": fit.terms}
            notes = _warnings(fit, history, method.classes)
        else:
            found = {"scores": method.validate(history[~held], history[held], above)}
            notes = []
        plain = {name: [entry.model_dump() for entry in entries] for name, entries in found.items()}
        return {"json": np.frombuffer(json.dumps(plain | {"warnings": notes}).encode(), np.uint8)}

    def finish(parts: Sequence[Part]) -> CalibrationResult:
        fit, *checks = (json.loads(part["json"].tobytes()) for part in parts)
        counts = {"fitted_rows": int((~held).sum()), "held_out_rows": int(held.sum())}
        return CalibrationResult(
            format=FORMAT,
            name=request.name,
            credit=request.credit,
            area=request.area,
            firelet_area=area,
            size=prepared.size,
            covariates=history.covariates,
            terms=fit["terms"],
            coefficients=fit["coefficients"],
            valid_for=Validity(
                smallest_size=history.sizes.min(),
                largest_size=history.sizes.max(),
                smallest_class=method.classes[0],
                largest_class=method.classes[-1],
            ),
            size_classes=method.classes,
            rows=prepared.rows,
            validation={"split": split, "scores": checks[0]["scores"], **counts} if checks else None,
            warnings=fit["warnings"] + prepared.warnings,
            accuracy={"method": "maximum-likelihood", "error": ACCURACY},
            engine=ENGINE,
        )

    seconds, memory = method.cost(history)
    fits = 1 + int(held.any())
    return Work(
        fits * seconds + costs.HISTORY_BYTE * layer.nbytes,
        memory + 8 * layer.nbytes,
        "Use fewer rows or covariates, or raise firelet_area.",
        finish,
        fits,
        compute,
    )


_FINALS = (0.2, 0.3, 0.2, 0.6, 0.2, 1.5, 0.4, 0.2, 7.0, 0.3, 0.2, 0.9)


def _table(result: base.Json) -> base.Rows:
    return iter(result["coefficients"])


CALIBRATION = Operation(
    name="calibration",
    title="Fit the model to a fire history",
    description=(
        "Fits beta, gamma and the active share to first and final sizes, and scores the fit on rows that it never saw."
    ),
    request=CalibrationRequest,
    result=CalibrationResult,
    plan=_plan,
    table=_table,
    chart="records.reliability",
    example={
        "records": "first,final,wind\n"
        + "".join(f"0.2,{final},{5 + i % 3 * 10}\n" for i, final in enumerate(_FINALS * 3)),
        "size": "first",
        "final_size": "final",
        "area": "hectare",
        "firelet_area": 0.1,
        "covariate": ["wind"],
    },
    read_file=partial(uploads.read_request, CalibrationRequest),
    max_bytes=MAX_FILE_BYTES,
)
