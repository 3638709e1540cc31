"""The request and the result of `incidents`."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from firelet.common.units import FileAreaUnit, Measures
from firelet.schemas.calibration import CalibrationChoice
from firelet.schemas.fields import (
    LISTED,
    MAX_GAMMA,
    FieldName,
    LookingUp,
    Number,
    OtherKeywords,
    Positive,
    Ratio,
    Records,
    Reply,
    Result,
    Share,
    omitted,
)
from firelet.schemas.outcomes import LookedUp
from firelet.schemas.uploads import FileRequest

MAX_FILE_THRESHOLDS = 20
OWN_PARAMETERS = ("beta", "gamma", "firelet_area", "active_share")
Values = Annotated[
    list[Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)]],
    LISTED,
    Field(default_factory=list, max_length=100),
]


class IncidentsRequest(LookingUp, FileRequest):
    threshold: Annotated[list[Positive], LISTED, Field(min_length=1, max_length=MAX_FILE_THRESHOLDS)]
    """The sizes that count as an escape, in the unit `area`."""
    calibration: CalibrationChoice | None = None
    """A calibration's name or document.

    Without this or `beta`, a known feed gets the calibration of its region, and a file with fuel and weather `general`.
    """
    held_within: Annotated[list[Positive], LISTED, Field(default_factory=list, max_length=MAX_FILE_THRESHOLDS)]
    """Times in hours. Each adds a field with the probability that the fire is held within that time.

    This needs a calibration that was fitted with containment times.
    """
    beta: Ratio | None = None
    """One beta (spread rate over extinction rate) for all fires, in place of a calibration. It needs `firelet_area`."""
    gamma: Annotated[float, Field(strict=True, ge=0, le=MAX_GAMMA)] | None = None
    """The suppression rate, in firelets per firelet lifetime. It is used with `beta`, and the default is 0."""
    firelet_area: Positive | None = None
    """The area of one firelet, in the unit `area`. It is required with `beta`."""
    active_share: Share | None = None
    """The share of each fire's area that is still burning. It is used with `beta`, and the default is 1."""
    measures: Measures | None = None
    """The units of the file's weather and rates of spread, where a field's name gives none: metric or us.

    By default they are those that the calibration was fitted in. A calibration at constant rates ignores this.
    """
    size: FieldName | None = None
    """The field with each fire's size. A known feed does not need it. Write a nested field as `outer.inner`.

    Give `unknown` for new starts that nobody has sized up.
    """
    area: FileAreaUnit | None = None
    """The unit of the size field and of the thresholds. A known feed does not need it."""
    containment: Annotated[str, Field(max_length=200)] | None = None
    """The field with the percentage contained, if it has an unusual name. Give `none` to ignore containment."""
    status_field: FieldName | None = None
    """The field that says whether a fire is out, if it has an unusual name."""
    out_value: Values
    """The values of `status_field` that mean a fire is out, in addition to the usual words."""
    type_field: FieldName | None = None
    """The field that tells wildfires from prescribed burns, if it has an unusual name."""
    burn_value: Values
    """The values of `type_field` that mean a prescribed burn, in addition to the usual words."""
    seen_at: FieldName | None = None
    """When the layer was current, as a time or the name of a field of times. The default is its newest update."""
    constants: dict[FieldName, Number | FieldName] = Field(default_factory=dict, max_length=300)
    """Values for covariates that the file lacks or leaves empty. Each may also be given as an option of its own."""
    other_keywords = OtherKeywords(
        "covariates",
        "float | str",
        "A value for one of the calibration's covariates, given by its name as in `constants`.",
    )

    @model_validator(mode="before")
    @classmethod
    def _gather_constants(cls, fields: Any) -> Any:
        if (
            not isinstance(fields, dict)
            or (fields.get("calibration") is None and fields.keys() & set(OWN_PARAMETERS))
            or not isinstance(fields.get("constants", {}), dict)
        ):
            return fields
        others = {name: value for name, value in fields.items() if name not in cls.model_fields}
        return {name: value for name, value in fields.items() if name not in others} | {
            "constants": others | fields.get("constants", {})
        }


class Sources(Reply):
    """The fields of the file that were read for each purpose. An empty list means that no field was found."""

    size: list[str]
    """The fields that gave the size, with the preferred field first."""
    containment: list[str]
    """The fields that gave the percentage contained."""
    state: list[str]
    """The fields that told whether a fire is out."""
    type: list[str]
    """The fields that told wildfires from prescribed burns and other incidents."""
    place: list[str]
    """The fields with the coordinates, and `geometry` if the layer has one."""


class IncidentsResult(Result):
    """The reply to a JSON request. A file that was sent as the body gets back only the content of `records`."""

    feed: str | None = omitted()
    """The agency's feed that the file was recognised as."""
    area: str | None = omitted()
    """The unit of the thresholds."""
    calibration: str | None = omitted()
    """The name of the calibration that was used."""
    statuses: dict[str, int]
    """How many records have each `forecast_status`."""
    notes: list[str]
    """Notes on how the whole file was read, and on what was assumed."""
    fields: Sources | None = omitted()
    """The fields of the file that gave the size, containment, state, type and location."""
    looked_up: list[LookedUp] | None = omitted()
    """With `lookup`: each value that was filled in, with its source. Each record's note has its own too."""
    records: Records
    """The same records, with `escape_<threshold>`, `forecast_status`, `forecast_note`, `already_over` and `doubles`.

    A file that is neither JSON nor CSV comes back as GeoJSON.
    """
