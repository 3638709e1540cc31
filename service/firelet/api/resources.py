"""The catalogue of resources."""

from fastapi import FastAPI

from firelet.api import problems
from firelet.contract.fields import Reply
from firelet.contract.measures import SYSTEMS, Measures
from firelet.contract.resources import Fuel, catalogue


class ListedKind(Reply):
    kind: str
    """The name to give in a request."""
    description: str
    """What one of it is."""
    production: dict[str, float]
    """The line that one builds in an hour, by the code of the fuel."""
    duration: float | None
    """Hours for which it works; null for to the end."""
    turnaround: float | None
    """For an aircraft, the hours from one drop to the next."""
    source: str
    """Where its figures come from."""


class ResourceList(Reply):
    measures: Measures
    """Production is in metres or chains an hour."""
    resources: list[ListedKind]
    """Each kind."""
    fuels: dict[str, Fuel]
    """By their codes."""
    fuels_source: str
    """Where the fuels' figures come from."""


def add_routes(app: FastAPI) -> None:
    @app.get(
        "/v1/resources",
        operation_id="list_resources",
        summary="The kinds of resource, and the fuels",
        tags=["Operations"],
        responses=problems.documented(400),
    )
    def list_resources(measures: Measures = "metric") -> ResourceList:
        own = catalogue()
        listed = []
        for name, kind in own.kinds.items():
            rates = {code: own.production(kind, code) for code in own.fuels}
            give = SYSTEMS[measures].production.give
            production = {code: round(give(rate), 6) for code, rate in rates.items() if rate is not None}
            about = kind.model_dump(include={"description", "duration", "turnaround", "source"})
            listed.append(ListedKind(kind=name, production=production, **about))
        return ResourceList(measures=measures, resources=listed, fuels=own.fuels, fuels_source=own.fuels_source)
