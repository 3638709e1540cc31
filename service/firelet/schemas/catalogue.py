"""The catalogue of resources, as its file states it and as the API lists it."""

from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from firelet.common.units import Measures
from firelet.schemas.fields import Amount, Positive, Reply, Request, omitted


class Fuel(Request):
    anderson: Annotated[int, Field(ge=1, le=13)]
    """The Anderson fuel model whose rates of line production apply in this fuel."""
    drop: Amount
    """The chains of line that 100 US gallons dropped from the air make in this fuel."""
    fbp: str | None = None
    """The nearest fuel type of the Canadian Fire Behavior Prediction System."""
    names: list[str] = Field(default_factory=list)
    """Other names by which a request may give this fuel."""


class SlopeClass(Request):
    up_to: Positive
    """The steepest slope of the class, in percent."""
    share: Amount | Annotated[list[Amount], Field(min_length=13, max_length=13)]
    """The share of its rate on level ground that is left: one figure, or one for each of the 13 Anderson models."""


class Capabilities(BaseModel):
    """What a kind of resource can do. A catalogue's file and its listing both have these."""

    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)

    full_rate_intensity: Positive | None = None
    """The fireline intensity up to which it has its full rate of production: kW/m, or Btu/ft/s in a US listing."""
    intensity_limit: Positive | None = None
    """The fireline intensity past which it builds no line, in the same unit."""
    is_aircraft: bool = False
    """Whether it is an aircraft, which only helps crews on the ground, and needs daylight and a moderate wind."""
    is_flown_in: bool = False
    """Whether it is a crew that comes by air, and so cannot arrive in the dark or in a gale."""
    night: bool = False
    """Whether it may fly in the dark."""
    slope_classes: list[SlopeClass] | None = omitted()
    """How it slows on a slope. It builds nothing past the steepest class. Without classes, slope does not slow it."""


class ResourceKind(Capabilities, Request):
    description: str = ""
    """What one resource of this kind is."""
    turnaround: Positive | None = None
    """For an aircraft, the hours from one drop to the next."""
    duration: Positive | None = None
    """For an aircraft, the hours that it flies each day. For a crew, its shift, after which it is relieved."""
    source: str = "No source is given."
    """Where its figures come from."""
    production: Amount | Annotated[list[Amount], Field(min_length=13, max_length=13)] | dict[str, Amount] | None = None
    """The line that one builds in an hour: one figure, one for each of the 13 Anderson models, or one for each fuel."""
    load: Positive | None = None
    """For an aircraft, in place of `production`: the size of one drop, in hundreds of US gallons."""

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if (self.production is None) == (self.load is None) or (self.load is None) != (self.turnaround is None):
            raise ValueError("give production, or else load and turnaround")
        if self.full_rate_intensity and self.full_rate_intensity >= (self.intensity_limit or 0.0):
            raise ValueError("give an intensity_limit that is above the full_rate_intensity")
        return self


class CatalogueFile(Request):
    measures: Measures
    """The unit of `production`: metres an hour for metric, or chains an hour for us."""
    kinds: dict[str, ResourceKind] = Field(min_length=1)
    """The kinds of resource, by the name that a request gives as `kind`."""
    fuels: dict[str, Fuel]
    """The fuels, by their codes."""
    default_fuel: str
    """The fuel that is assumed for a fire whose request names none."""
    fuels_source: str = ""
    """Where the figures of the fuels come from."""


class ListedKind(Capabilities, Reply):
    kind: str
    """The name to give as `kind` in a request."""
    description: str
    """What one resource of this kind is."""
    production: dict[str, float]
    """The line that one builds in an hour, by the code of the fuel."""
    duration: float | None
    """For an aircraft, the hours that it flies each day. For a crew, its shift, after which it is relieved."""
    turnaround: float | None
    """For an aircraft, the hours from one drop to the next."""
    source: str
    """Where its figures come from."""


class ResourceList(Reply):
    measures: Measures
    """The unit of production: metres an hour for metric, or chains an hour for us."""
    resources: list[ListedKind]
    """The kinds of resource that a request may name."""
    fuels: dict[str, Fuel]
    """The fuels that a request may name, by their codes."""
    stand_ins: dict[str, str] = Field(default_factory=dict)
    """Further names that a request may give, such as `sage`, each with the code of the fuel that stands in for it."""
    fuels_source: str
    """Where the figures of the fuels come from."""
