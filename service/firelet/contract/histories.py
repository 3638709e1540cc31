"""The request and the result of `calibration`, and what its two models share."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from firelet.contract.fields import (
    LISTED,
    WHOLE,
    Accuracy,
    AreaUnit,
    Flag,
    Number,
    Positive,
    Result,
)
from firelet.contract.measures import Measures
from firelet.contract.uploads import FieldName, FileRequest
from firelet.contract.validation import invalid
from firelet.fitting.cleaning import MIN_ROWS
from firelet.fitting.covariates import Form
from firelet.fitting.documents import Calibration
from firelet.fitting.front.calendar import DERIVED
from firelet.records.layer import Layer
from firelet.records.text import quote

Names = Annotated[list[FieldName], LISTED, Field(default_factory=list, max_length=50)]
Sizes = Annotated[list[Positive], LISTED, Field(default_factory=list, max_length=30)]


class CalibrationRequest(FileRequest):
    size: FieldName
    """The field with each fire's size when it was first assessed."""
    final_size: FieldName
    """The field with each fire's final size."""
    area: AreaUnit
    """The unit of both sizes and of every size among these options."""
    model: Literal["constant", "front"] = "constant"
    """`front` tells how large and how soon, for fires of any size. `constant` fits beta and gamma to small fires."""
    firelet_area: Positive | None = None
    """For the model `constant`, which needs it: the area of one firelet, in the unit `area`."""
    seen_at: FieldName | None = None
    """For the front: the field with the time of each row's size. The clock of `held_at` starts there."""
    started_at: FieldName | None = None
    """For the front: the field with each fire's start."""
    held_at: FieldName | None = None
    """For the front: the field with the time at which each fire was held."""
    group: FieldName | None = None
    """For the front: the field with each fire's id, where a fire has several rows."""
    rising: Names
    """For the front: covariates that never lower the risk. Wind, temperature and spread are known by their names."""
    falling: Names
    """For the front: covariates that never raise the risk. Humidity and containment are known by their names."""
    half_life: Annotated[float, Field(strict=True, ge=0.1, le=1e3)] | None = None
    """For the front: a row that is so many years older counts half as much."""
    measures: Measures = "metric"
    """For the front: those of the history's weather and spread."""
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
    """Fires first assessed above this are left out. By default none for the front, and otherwise 200 firelets."""
    size_class: Sizes
    """The edges of the classes of final size. By default, even steps through the sizes that the model is for."""
    above: Sizes
    """Validation scores the chance of ending above each of these sizes. By default, three of those edges."""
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
    region: str = Field("", max_length=300)
    """For the front: where and when the history is from, for the note that says where the fit is untested."""
    credit: str = Field("", max_length=1000)
    """The source and licence of the data, to be kept in the document."""
    advice: ClassVar[Mapping[str, str]] = {
        "size": "A fit needs each fire's size when it was first assessed: final sizes alone cannot be fitted."
    }


class CalibrationResult(Calibration, Result):
    """A calibration document. Send it as `calibration`, or keep it by `PUT /v1/calibrations/{name}`."""

    accuracy: Accuracy  # type: ignore[assignment]
    """How the result was computed, and how far it can be off within the model."""


def covariate_names(request: CalibrationRequest, layer: Layer) -> tuple[list[str], dict[str, set[str]], Form]:
    def field(name: str, where: str) -> str:
        is_derived = request.model == "front" and name in DERIVED and name not in layer.names
        return name if is_derived else layer.require(name, where)

    names = list(dict.fromkeys(field(name, f"/covariate/{i}") for i, name in enumerate(request.covariate)))
    if request.model == "front":
        names = list(dict.fromkeys([field(request.size, "/size"), *names, *DERIVED]))
    if layer.require(request.final_size, "/final_size") in names:
        raise invalid("/covariate", "has the final size, which is not known when a forecast is made. Remove it.")

    def among(name: str, where: str) -> str:
        if (found := field(name.strip(), where)) not in names:
            raise invalid(where, f"is {quote(name)}, which is not a covariate. Add it to covariate.")
        return found

    lists = {
        option: {among(name, f"/{option}/{i}") for i, name in enumerate(getattr(request, option))}
        for option in ("category", "spline", "optional", "rising", "falling")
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
