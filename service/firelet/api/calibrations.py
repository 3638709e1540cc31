"""The calibrations that come with the service."""

from typing import Annotated

from fastapi import FastAPI, Path

from firelet.api import problems
from firelet.contract.fields import Reply
from firelet.errors import NotFoundError
from firelet.fitting.documents import Calibration, shipped
from firelet.records.text import quote


class CalibrationList(Reply):
    calibrations: list[Calibration]
    """Each as its whole document."""


def add_routes(app: FastAPI) -> None:
    @app.get(
        "/v1/calibrations",
        operation_id="list_calibrations",
        summary="List the shipped calibrations",
        tags=["Calibrations"],
        responses=problems.documented(),
    )
    def list_calibrations() -> CalibrationList:
        return CalibrationList(calibrations=list(shipped().values()))

    @app.get(
        "/v1/calibrations/{name}",
        operation_id="get_calibration",
        summary="One shipped calibration",
        tags=["Calibrations"],
        responses=problems.documented(404),
    )
    def get_calibration(name: Annotated[str, Path(description="Its name.", examples=["alberta"])]) -> Calibration:
        if name not in shipped():
            raise NotFoundError(
                f"There is no calibration {quote(name)}. Use {', '.join(shipped())}.", code="no-such-calibration"
            )
        return shipped()[name]
