"""What the operator's landscape has at a place."""

from typing import Annotated

from fastapi import FastAPI, Query

from firelet.api import problems
from firelet.common.places import Place
from firelet.common.units import SYSTEMS, Measures
from firelet.operations.base import Group
from firelet.results.site import site_at
from firelet.schemas.landscape import SiteResult


def add_routes(app: FastAPI) -> None:
    @app.get(
        "/v1/site",
        operation_id="get_site",
        summary="The fuel, slope and time zone at a place",
        tags=[Group.REPORT.value],
        responses=problems.documented(400, 503),
    )
    def get_site(
        latitude: Annotated[float, Query(ge=-90, le=90, description="Degrees north.")],
        longitude: Annotated[float, Query(ge=-180, le=180, description="Degrees east.")],
        measures: Annotated[Measures, Query(description="With us, the elevation is in feet.")] = "metric",
    ) -> SiteResult:
        return site_at(Place(latitude, longitude), SYSTEMS[measures])
