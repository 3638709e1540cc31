"""The request and the result of `calibration`, and a calibration as other requests name it."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Discriminator, Field, Tag

from firelet.calibrations.documents import Calibration, Tail
from firelet.common.units import FileAreaUnit, Measures
from firelet.schemas.advisories import Advisory
from firelet.schemas.fields import (
    LISTED,
    WHOLE,
    Accuracy,
    Amount,
    FieldName,
    Flag,
    Number,
    Positive,
    PythonType,
    Records,
    Request,
    Result,
)
from firelet.schemas.uploads import FileRequest

Names = Annotated[list[FieldName], LISTED, Field(default_factory=list, max_length=50)]
Sizes = Annotated[list[Positive], LISTED, Field(default_factory=list, max_length=30)]


class HeldUnder(Request):
    size: Positive
    """A size, in the unit `area`."""
    share: Annotated[float, Field(strict=True, ge=0.01, le=0.9999)]
    """The share of all fires that end under that size, such as 0.95. It is from 0.01 to 0.9999."""


class TypicalWeather(Request):
    temperature: Number | None = None
    """The air temperature, in °C or °F."""
    relative_humidity: Annotated[float, Field(strict=True, ge=0, le=100)] | None = None
    """The relative humidity, in percent."""
    wind_speed: Amount | None = None
    """The speed of the wind in the open at a height of 10 m, in km/h or mph."""


class CalibrationRequest(FileRequest):
    records: Records = None
    """The file's content, given as JSON, as text, or as bytes in a `data:` URI. Only `held_under` does without it."""
    size: FieldName = Field(default_factory=str)
    """The field with each fire's size when it was first assessed. `model=level` can do without, or take `unknown`."""
    final_size: FieldName = Field(default_factory=str)
    """The field with each fire's final size. Every history needs one."""
    area: FileAreaUnit
    """The unit of both sizes, and of every size among these options. With `m2`, the result is in hectares."""
    model: Literal["constant", "front", "level"] = "constant"
    """Use `level`, which sets a region's level of risk in the model of spread, and needs only final sizes.

    `front` learns the effect of any fields of a long history that has first sizes. `constant` fits one beta and one
    gamma to each small fire, and is the default only because it came first.
    """
    held_under: list[HeldUnder] = Field(default_factory=list, max_length=10)
    """For `model=level`, in place of a history: figures such as "we keep 95% of our fires under 10 acres"."""
    fuel_type: FieldName | None = None
    """For `model=level`: the typical fuel, for fires that name none."""
    weather: TypicalWeather | None = None
    """For `model=level`: the typical weather at a new fire, in `measures`, for fires that have none."""
    firelet_area: Positive | None = None
    """The area of one firelet, in the unit `area`. Only `model=constant` takes it, and needs it."""
    seen_at: FieldName | None = None
    """The field with the time at which each row had its size, from which containment is timed. Not for `constant`."""
    started_at: FieldName | None = None
    """The field with the time at which each fire started. For `front` and `level`."""
    held_at: FieldName | None = None
    """The field with the time at which each fire was held. For `front` and `level`."""
    group: FieldName | None = None
    """The field with each fire's id, in a history that has several rows for one fire. For `model=front`."""
    rising: Names
    """Covariates whose higher values may never lower the risk. Wind, temperature and spread are known to be such."""
    falling: Names
    """Covariates whose higher values may never raise the risk. Humidity and containment are known to be such."""
    without: Annotated[list[Literal["age", "season", "hour"]], LISTED, Field(default_factory=list, max_length=3)]
    """Which of the covariates that follow from the dates to leave out. For `model=front`."""
    half_life: Annotated[float, Field(strict=True, ge=0.1, le=1e3)] | None = None
    """A row that is this many years older than another counts half as much. For `model=front`."""
    held_half_life: Annotated[float, Field(strict=True, ge=0.1, le=1e3)] | None = None
    """The `half_life` for containment times alone, for a region where fires are now held more slowly or more quickly.
    """
    slow_holding: Names
    """Rising or falling covariates that may also lengthen the time to hold a fire that has stopped spreading."""
    measures: Measures = "metric"
    """The units of the history's weather and rates of spread: metric or us. For `front` and `level`."""
    covariate: Names
    """The fields that a fire's risk may depend on, such as wind or cause. A field of text is read as categories.

    With `model=front`, `predicted_spread_rate` and `predicted_intensity` are computed from the fuel and the weather.
    """
    category: Names
    """Covariates to read as categories although their values are numbers."""
    spline: Names
    """Numeric covariates whose effect may bend. Only `model=constant` needs this, since in `front` every effect may."""
    interaction: Names
    """Pairs of covariates whose effects depend on each other, each written as `a*b`."""
    optional: Names
    """Covariates that a file of incidents may lack.

    Only `model=constant` needs this, since in `front` any may be absent.
    """
    random_beta: Flag = False
    """Whether beta also varies at random among fires that are alike. For `model=constant`."""
    penalty: float = Field(1.0, strict=True, ge=1e-3, le=1e6)
    """How hard the effects of covariates are pulled towards 0. Raise it for a small or noisy history."""
    max_size: Positive | None = None
    """Fires that were first assessed above this size are left out.

    With `model=constant` the default is 200 firelets.
    """
    size_class: Sizes
    """The edges of the classes of final size that the fit aims at. By default they span the sizes in the history."""
    above: Sizes
    """The sizes at which validation checks the chance of ending above them. By default, three of the class edges."""
    validate_by: FieldName | None = None
    """A field of years or dates. The latest rows are then held out for validation, in place of random ones."""
    validate_from: Number | None = None
    """The lowest value or year of `validate_by` that is held out. By default it follows from `validation_share`."""
    validation_share: float = Field(0.25, strict=True, ge=0, le=0.9)
    """The share of the rows that is held out for validation. Give 0 for no validation."""
    seed: Annotated[int, Field(ge=0, le=2**63 - 1), WHOLE] = 0
    """The seed for the random choice of the rows that are held out."""
    name: str = Field("", max_length=200)
    """A name for the calibration, which is kept in its document."""
    region: str = Field("", max_length=300)
    """Where and when the history is from. It completes the warning "It is untested outside …"."""
    credit: str = Field("", max_length=1000)
    """The source and the licence of the data, which are kept in the document."""


class FitAccuracy(Accuracy):
    """A calibration is a stored document that takes no new fields, so whatever else a fit reports stands here."""

    advisories: list[Advisory] = Field(default_factory=list)
    """The document's `warnings`, each with a code that a program can act on."""
    tails: list[Tail] = Field(default_factory=list)
    """Expected against seen escapes among the held-out fires with the worst forecasts, by size and by group of fuels.
    """


class CalibrationResult(Calibration, Result):
    """A calibration document. Send it as `calibration`, or store it with `PUT /v1/calibrations/{name}`."""

    accuracy: FitAccuracy  # type: ignore[assignment]
    """How the fit was computed, how far it can be off within the model, and what its user should know."""

    @property
    def advisories(self) -> list[Advisory]:
        return self.accuracy.advisories


CalibrationChoice: TypeAlias = Annotated[
    Annotated[FieldName, Tag("[one]")]
    | Annotated[Calibration, Tag("[many]"), PythonType("Mapping[str, Any] | CalibrationResult")],
    Discriminator(lambda value: "[one]" if isinstance(value, str) else "[many]"),
]
