"""The reply of `/v1/site`."""

from firelet.advisories.places import LOOKUP
from firelet.common.places import Place
from firelet.common.units import System
from firelet.common.zones import zone_at
from firelet.errors import UnavailableError, UnreadableError
from firelet.intake.landscape import landscape
from firelet.landscape.found import Found
from firelet.landscape.ground import Ground, code_of
from firelet.results.advisories import advised
from firelet.schemas.landscape import SiteResult


def site_at(place: Place, system: System) -> SiteResult:
    """Return what the operator's rasters have at a place."""
    known = landscape()
    ground = known.ground if known else Ground()
    try:
        near, terrain = ground.fuel_near(place), ground.terrain_at(place)
    except UnreadableError as error:
        raise UnavailableError(error.detail, code="bad-landscape") from None
    read = {name: reading for name, reading in terrain._asdict().items() if reading}
    figures = {name: round(float(reading.value), 1) for name, reading in read.items()}
    if terrain.elevation:
        figures["elevation"] = round(float(system.flame.from_internal(terrain.elevation.value)), 1)
    absent = "No raster covers this place." if known else "The operator has set no FIRELET_LANDSCAPE."
    return SiteResult(
        **advised(LOOKUP.apply(Found(fuel=near)), [] if near or read else [absent]),
        **place._asdict(),
        **dict.fromkeys(terrain._fields) | figures,
        fuel_type=code_of(near.at_place) if near and near.at_place else None,
        fuel_label=near.at_place if near else None,
        fuels=near.shares if near else None,
        not_burning=min(near.bare, 1.0) if near else None,
        zone=str(zone_at(place)),
        sources=({"fuel_type": near.source} if near else {}) | {name: one.source for name, one in read.items()},
    )
