"""The calibration document, and the fire parameters that it gives for a set of covariates.

Each parameter is a sum of terms times coefficients. A term is a function of one or two covariates, less its mean in the
data, so a term that cannot be computed counts as average. In format 1 the parameters are log β, log γ and the logit of
the active share. In format 2 they are those of the front: see `calibrations.growth`.
In format 3 they are those of `containment.tendency`, which also defines the terms. A document has all of that model's
coefficients, so that it does not change when `general` is fitted again.
"""

import math
from collections.abc import Mapping
from itertools import chain
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from firelet.common.arrays import Floats
from firelet.common.storable import is_nested_beyond, is_writable
from firelet.common.text import category_key

FORMAT = 1
MAX_TERMS = 300
_WRAPPED = "format_3"
_DEEPEST = 100  # Readers of JSON give up at about 200 levels.
FrontParameter: TypeAlias = Literal[
    "log_ratio",
    "logit_spreading",
    "log_ratio_sd",
    "log_production",
    "log_production_sd",
    "production_slope",
    "log_idle_production",
    "log_idle_sd",
]
LevelParameter: TypeAlias = Literal[
    "takeoff", "surge", "crown_surge", "reach", "reach_sd", "creep", "production", "production_sd", "first_size",
    "first_size_sd",
]  # fmt: skip
LEVEL_TERMS = (
    "intercept", "level", "grass", "shrub", "litter", "size", "size_to_10", "severity", "predicted", "gale",
    "lightning", "seen", "seen_spread", "seen_severity", "ground", "surface", "crown",
)  # fmt: skip
Meaning: TypeAlias = Literal[
    "size", "age", "season", "hour", "latitude", "longitude", "temperature", "relative_humidity", "wind_speed",
    "spread_rate", "containment", "state", "response", "cause", "fuel_type", "fire_type",
]  # fmt: skip

Finite: TypeAlias = Annotated[float, Field(allow_inf_nan=False, ge=-1e100, le=1e100)]
Name: TypeAlias = Annotated[str, Field(min_length=1, max_length=500)]
# Per covariate: numbers with NaN for a missing one, or categories by their plain names with "" for a missing one.
Values: TypeAlias = Mapping[str, NDArray[Any]]


def _since_format_2() -> Any:
    """The default of a field that a document of format 1 leaves out."""
    return Field(None, exclude_if=lambda value: value is None)


def _storable(entries: dict[str, Any]) -> dict[str, Any]:
    if is_nested_beyond(entries, _DEEPEST):
        raise ValueError(f"it is nested more than {_DEEPEST} deep, which is the limit")
    if not is_writable(entries):
        raise ValueError("its text must be valid Unicode, and its numbers finite")
    return entries


class Entry(BaseModel):
    # pydantic checks that a text is valid Unicode only if it has a limit, so every text gets one.
    model_config = ConfigDict(extra="forbid", str_min_length=0, use_attribute_docstrings=True, defer_build=True)


class Covariate(Entry):
    name: Name
    """The name of its field."""
    kind: Literal["numeric", "logarithmic", "categorical"]
    """Terms of a logarithmic covariate use the natural logarithm of its value."""
    optional: bool = False
    """Whether a file may lack it altogether."""
    low: Finite | None = None
    """The lowest value for which there is a forecast."""
    high: Finite | None = None
    """A fire with a value outside `low` to `high` gets no forecast."""
    levels: list[Name] = Field(default_factory=list, max_length=MAX_TERMS)
    """The categories, if it is categorical."""
    meaning: Meaning | None = _since_format_2()
    """What it is, if it can be found under another name. Age is in hours, season in days and hour by the local
    clock.
    """
    direction: Literal[-1, 1] | None = _since_format_2()
    """1 if a higher value never lowers the risk, and −1 if it never raises it."""


class Factor(Entry):
    covariate: Name
    """The name of the covariate."""
    kind: Literal["linear", "hinge", "level", "missing", "ramp"]
    """x − `at`; max(x − `at`, 0); 1 for the category `level`; 1 for a missing value; from 0 at `at` to 1 at `to`."""
    at: Finite = 0.0
    """The value that is subtracted from it."""
    level: str = ""
    """The category, if the kind is `level`."""
    to: Finite | None = _since_format_2()
    """Where a ramp reaches 1."""

    def evaluate(self, values: NDArray[Any]) -> Floats:
        """NaN where the factor is not known."""
        if self.kind == "level":
            return np.where(values == "", math.nan, values == category_key(self.level))
        if self.kind == "missing":
            return np.asarray(np.isnan(values) if values.dtype == float else values == "", dtype=float)
        if self.kind == "ramp":
            return np.asarray((values - self.at) / ((self.to or 0.0) - self.at or 1e-100)).clip(0, 1)
        return np.asarray(values - self.at if self.kind == "linear" else np.maximum(values - self.at, 0.0))


class Term(Entry):
    """The product of its factors, less `mean`. The intercept has none."""

    name: Name
    """The name by which coefficients refer to it."""
    factors: list[Factor] = Field(max_length=2)
    """The functions of one covariate that are multiplied."""
    mean: Finite = 0.0
    """The mean of that product in the fitted data."""

    def evaluate(self, values: Values, count: int) -> Floats:
        """Return the product of the term's factors for each fire."""
        product = np.ones(count)
        for factor in self.factors:
            product = product * factor.evaluate(values[factor.covariate])
        return product


class Coefficient(Entry):
    parameter: Literal["log_beta", "log_gamma", "logit_share", "log_beta_sd"] | FrontParameter | LevelParameter
    """A name that ends in `_sd` is the logarithm of a standard deviation among like fires."""
    term: Name
    """The name of the term that it multiplies."""
    estimate: Finite
    """The fitted value."""
    standard_error: Finite
    """Of the estimate."""


class Validity(Entry):
    smallest_size: Finite
    """The smallest first size in the data. A smaller fire gets the rates of one of this size."""
    largest_size: Finite
    """A fire that is larger gets no forecast."""
    smallest_class: Finite
    """The lowest edge of the classes of final size."""
    largest_class: Finite
    """The fit tells final sizes apart between these two only."""


class Rows(Entry):
    read: int
    """How many rows the history had."""
    used: int
    """How many of them could be used."""
    left_out: dict[str, int]
    """By reason."""
    shrank: int
    """Ended smaller than first assessed, and counted as not having grown."""
    missing: dict[str, int]
    """Used rows that lack each covariate."""


class Bin(Entry):
    fires: int
    """How many held-out fires had a forecast in this range."""
    predicted: Finite
    """Their mean forecast."""
    observed: Finite
    """The share of them to which it happened."""


class Scores(Entry):
    log_loss: Finite
    """The mean of minus the logarithm of the chance given to what happened. Lower is better."""
    brier: Finite
    """The mean squared error of the forecasts. Lower is better."""


class Check(Entry):
    above: Finite
    """The event is ending above this size, among the fires that started at or below it."""
    fires: int
    """How many held-out fires started at or below that size."""
    events: int
    """How many of them ended above it."""
    model: Scores
    """The scores of this calibration."""
    base_rate: Scores
    """The scores of one chance for every fire."""
    logistic_regression: Scores
    """The scores of a logistic regression on the same covariates."""
    reliability: list[Bin]
    """Forecast against outcome, from the lowest forecasts up."""


class HeldCheck(Entry):
    hours: Finite
    """The event is being held within so many hours."""
    check: Check
    """Its scores. `above` is 0 here."""


class YearCount(Entry):
    year: int
    """Of the held-out rows."""
    above: Finite
    """The size."""
    expected: Finite
    """The sum of their chances of ending above it."""
    seen: int
    """How many did."""


class Tail(Entry):
    """Expected against seen escapes, among the held-out fires that were forecast to be the worst."""

    above: Finite
    """The size that counts as an escape here."""
    fuel: str | None
    """The group of fuels that these fires burned in, such as conifer or grass. Null stands for all fires."""
    forecasts: str
    """Which fires of that group are counted: all, worst-tenth or worst-hundredth, by their forecast chance."""
    fires: int
    """How many fires that is."""
    expected: Finite
    """How many of them the calibration expected to end above the size."""
    seen: int
    """How many of them did."""


class Validation(Entry):
    """Scores of a fit to the other rows only. The document's coefficients are then fitted to all."""

    split: str
    """Which rows were held out, in words."""
    fitted_rows: int
    """How many rows that fit used."""
    held_out_rows: int
    """How many it was scored on."""
    scores: list[Check]
    """One for each size that was checked."""
    held: list[HeldCheck] | None = _since_format_2()
    """The same for times to being held."""
    years: list[YearCount] | None = _since_format_2()
    """Expected against seen, for each year and size."""


class Absence(Entry):
    """What the covariates that a fire lacks might add to its parameters."""

    groups: list[list[Name]] = Field(max_length=100)
    """The covariates, and the pairs of them, that terms depend on beside the size."""
    sizes: list[Finite] = Field(min_length=1, max_length=20)
    """The logarithms of some sizes, rising."""
    means: list[list[list[Finite]]]
    """Of each group's part of `log_ratio`, `logit_spreading` and `log_production`, as [size, group, parameter]."""
    covariance: list[list[Finite]]
    """Of those parts among fires of like size, in the same order."""

    @model_validator(mode="after")
    def _has_its_shape(self) -> Self:
        count = len(self.groups)
        shapes = np.shape(self.means), np.shape(self.covariance)
        if count and shapes != ((len(self.sizes), count, 3), (3 * count, 3 * count)):
            raise ValueError("means and covariance must have an entry for each size, group and parameter")
        return self


class FrontPart(Entry):
    has_times: bool
    """Whether it was fitted to times of being held, and so can say how soon."""
    measures: Literal["metric", "us"]
    """Those of the covariates of weather and spread."""
    length_to_breadth: Annotated[float, Field(ge=1, le=20)]
    """The shape of every fire."""
    seen_at: str | None
    """The history's field with the time of each row."""
    started_at: str | None
    """Its field with each fire's start."""
    absence: Absence
    """For averaging over covariates that are not given."""


class LevelPart(Entry):
    has_times: bool
    """Whether the usual response was fitted to the region's own times of being held."""
    seen_at: str | None = None
    """The history's field with the time of each row."""


class Calibration(Entry):
    format: Literal[1, 2, 3]
    """The version of this document's format."""
    name: str = ""
    """What the calibration is called."""
    credit: str = ""
    """The source and licence of its data."""
    area: Literal["acre", "hectare", "km2"]
    """The unit of every size in the document."""
    firelet_area: Annotated[float, Field(ge=1e-30, le=1e30)]
    """The area of one firelet. From format 2 on each fire has its own, and this is the median one's."""
    size: str
    """The field of the fitted file that held the first size. As a covariate, it stands for any file's size."""
    covariates: list[Covariate] = Field(max_length=MAX_TERMS)
    """What the parameters depend on."""
    terms: list[Term] = Field(min_length=1, max_length=MAX_TERMS)
    """The functions of the covariates that have coefficients."""
    coefficients: list[Coefficient] = Field(max_length=8 * MAX_TERMS)
    """One for each term and parameter."""
    valid_for: Validity
    """The sizes that it was fitted to."""
    size_classes: list[Finite]
    """The edges of the classes of final size."""
    rows: Rows
    """What became of the rows of the history."""
    validation: Validation | None
    """Scores on fires that were held out; null if none were."""
    warnings: list[str]
    """What a user of this calibration should know."""
    size_unit: Literal["m2"] | None = _since_format_2()
    """The unit of the field `size` in the fitted file, if that was not `area`."""
    front: FrontPart | None = _since_format_2()
    """In format 2."""
    level: LevelPart | None = _since_format_2()
    """In format 3."""
    accuracy: Annotated[dict[str, Any], AfterValidator(_storable)] = Field(default_factory=dict)
    """How the result was computed, and how far it can be off within the model."""
    engine: str = ""
    """The version of the engine that made it."""

    @model_validator(mode="before")
    @classmethod
    def _unwrapped(cls, fields: Any) -> Any:
        accuracy = fields.get("accuracy") if isinstance(fields, dict) else None
        inner = accuracy.get(_WRAPPED) if isinstance(accuracy, dict) else None
        return inner | {"name": fields.get("name", "")} if isinstance(inner, dict) else fields

    def wrapped(self) -> dict[str, Any]:
        """Return a document of format 3 inside one that a client of format 2 can read. It opens as itself."""
        whole = self.model_dump(mode="json")
        absence = {"groups": [], "sizes": [0.0], "means": [], "covariance": []}
        front = {"measures": "metric", "length_to_breadth": 2.0, "started_at": None, "absence": absence}
        outer = {"format": 2, "front": front | whole["level"], "coefficients": [], "accuracy": {_WRAPPED: whole}}
        return {name: value for name, value in whole.items() if name != "level"} | outer

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        kinds = {one.name: one.kind for one in self.covariates}
        terms = [term.name for term in self.terms]
        for factor in (factor for term in self.terms for factor in term.factors):
            categorical = kinds.get(factor.covariate) == "categorical"
            if factor.covariate not in kinds or (factor.kind != "missing" and categorical != (factor.kind == "level")):
                raise ValueError("a term uses a covariate that is not listed, or is of another kind")
        if kinds.get(self.size) == "categorical":
            raise ValueError("the size cannot be a category")
        if (self.format == 2) != (self.front is not None):
            raise ValueError("format 2, and no other, has the part front")
        if (self.format == 3) != (self.level is not None):
            raise ValueError("format 3, and no other, has the part level")
        if self.level:
            return self._level_fits(terms)
        if self.front:
            return self._front_fits(set(kinds), terms)
        given = sorted((one.parameter, one.term) for one in self.coefficients if one.parameter in PARAMETERS)
        if given != sorted((parameter, term) for parameter in PARAMETERS for term in terms) or len(set(terms)) < len(
            terms
        ):
            raise ValueError("each term needs a name of its own and one coefficient for each parameter")
        return self

    def _level_fits(self, terms: list[str]) -> Self:
        given = [(one.parameter, one.term) for one in self.coefficients]
        if not all(parameter in get_args(LevelParameter) and term in terms for parameter, term in given):
            raise ValueError("a coefficient names a term that is not listed, or a parameter of another format")
        if not set(terms) <= set(LEVEL_TERMS) or any(abs(one.estimate) > 50 for one in self.coefficients):
            raise ValueError(f"its terms must be among {', '.join(LEVEL_TERMS)}, and no coefficient may be over 50")
        if len(set(given)) < len(given) or not {(name, "intercept") for name in get_args(LevelParameter)} <= set(given):
            raise ValueError("each parameter needs an intercept, and no coefficient may be given twice")
        return self

    def _front_fits(self, covariates: set[str], terms: list[str]) -> Self:
        groups = self.front.absence.groups if self.front else []
        if not all(one.parameter in get_args(FrontParameter) and one.term in terms for one in self.coefficients):
            raise ValueError("a coefficient names a term that is not listed, or a parameter of format 1")
        if self.size not in covariates or len(set(terms)) < len(terms) or not covariates.issuperset(chain(*groups)):
            raise ValueError("the size and each group must be among the covariates, and each term needs its own name")
        return self


PARAMETERS = ("log_beta", "log_gamma", "logit_share")
