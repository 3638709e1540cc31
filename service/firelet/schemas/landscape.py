"""The operator's file of rasters and values, and the reply of `/v1/site`."""

from typing import Annotated, Literal

from pydantic import Field

from firelet.schemas.advisories import Advised
from firelet.schemas.fields import Amount, FieldName, Request

_Text = Annotated[str, Field(min_length=1, max_length=4_000, coerce_numbers_to_str=True)]


class RasterEntry(Request):
    path: _Text
    band: Annotated[int, Field(strict=True, ge=1)] = 1
    crs: _Text | None = None


class FuelEntry(RasterEntry):
    codes: _Text


class ElevationEntry(RasterEntry):
    unit: Literal["metres", "meters", "feet"] | None = None


class SlopeEntry(RasterEntry):
    unit: Literal["degrees", "percent", "%"]


class AspectEntry(RasterEntry):
    north: Literal["true", "grid"] = "true"


class ValuesEntry(Request):
    path: _Text
    name: FieldName | None = None
    loss: FieldName | None = None
    loss_each: Amount | None = None
    layer: FieldName | None = None
    encoding: FieldName | None = None


class LandscapeFile(Request):
    format: Literal[1] = 1
    fuel: list[FuelEntry] = Field(default_factory=list)
    elevation: list[ElevationEntry] = Field(default_factory=list)
    slope: list[SlopeEntry] = Field(default_factory=list)
    aspect: list[AspectEntry] = Field(default_factory=list)
    values: list[ValuesEntry] = Field(default_factory=list)


class SiteResult(Advised):
    """What the operator's rasters say of one place. A field is null if no raster covers the place."""

    latitude: float
    """The latitude that was asked about."""
    longitude: float
    """The longitude that was asked about."""
    fuel_type: str | None
    """The code of the fuel in the place's own cell. It is null where nothing burns, or the cell's code is not known."""
    fuel_label: str | None
    """That fuel as the raster's table labels it, which may give a share of conifer."""
    fuels: dict[str, float] | None
    """Each fuel's share of what burns within a kilometre, by its code, the largest first. Near cells count most."""
    not_burning: float | None
    """The share of the ground nearby that does not burn."""
    slope: float | None
    """The slope of the ground, in percent."""
    aspect: float | None
    """The way that the ground faces, in degrees clockwise from true north. It is null on level ground."""
    elevation: float | None
    """The height above the sea, in metres or feet."""
    zone: str
    """The time zone of the place."""
    sources: dict[str, str]
    """The file that gave each field."""
