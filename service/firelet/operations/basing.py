"""`basing`: bases, units and tomorrow's expected starts in, and where each unit should wait out."""

from functools import partial

from firelet.common.payloads import MAX_FILE_BYTES, Json, Rows
from firelet.common.work import Work
from firelet.intake.basing import read_basing
from firelet.intake.zones import look_up_zones
from firelet.operations.base import Group, Operation
from firelet.results.basing import basing_result
from firelet.schemas.basing import BasingRequest, BasingResult

_WHOLE = ("response_minutes", "response_minutes_at_home", "cost", "loss", "loss_at_home", "saves", "noise")
_ZONE = {"radius": 40, "fire": {"size": 0.3, "fuel_type": "C2"}}
_CREW = {"kind": "helitack", "speed": 200, "getaway": 0.15, "cost": 4000, "move_cost": 2500}


def _plan(request: BasingRequest) -> Work[BasingResult]:
    question = read_basing(request)
    return question.work().then(partial(basing_result, question))


def _rows(result: Json) -> Rows:
    """A row for the plan, and one for each placement, zone and further unit."""
    yield {"row": "plan"} | {name: result[name] for name in _WHOLE}
    yield from ({"row": "placement"} | entry for entry in result["placements"])
    for zone in result["zones"]:
        chances = {
            f"{name}_{one['threshold']}": one["probability"]
            for name in ("escape", "escape_at_home")
            for one in zone[name]
        }
        yield {"row": "zone"} | {name: value for name, value in zone.items() if not isinstance(value, list)} | chances
    yield from ({"row": "one_more"} | entry for entry in result["worth_of_one_more"])


BASING = Operation(
    name="basing",
    title="Place units for tomorrow",
    group=Group.REPORT,
    needs="bases, units with their homes, and zones of expected starts or a history",
    neighbour="For fires that are burning already, use deployment.",
    description=(
        "Places units among bases before the fires start, at the least cost of moves plus expected loss, "
        "and gives each zone's response time with and without the plan."
    ),
    request=BasingRequest,
    result=BasingResult,
    plan=_plan,
    table=_rows,
    chart="rosters.basing",
    example={
        "bases": [
            {"id": "Slave Lake", "latitude": 55.29, "longitude": -114.78},
            {"id": "Manning", "latitude": 56.95, "longitude": -117.64, "capacity": 2},
            {"id": "Lac La Biche", "latitude": 54.77, "longitude": -112.03},
        ],
        "available": [{"id": name, "home": "Slave Lake"} | _CREW for name in ("H1", "H2", "H3")],
        "zones": [
            {"id": "Peace", "latitude": 57.2, "longitude": -117.0, "count": 1.5} | _ZONE,
            {"id": "Hills", "latitude": 54.9, "longitude": -115.3, "count": 0.7} | _ZONE,
        ],
        "time": "2026-07-02T15:00",
        "weather": {"temperature": 26, "relative_humidity": 30, "wind_speed": 15},
        "thresholds": [2, 200],
        "losses": [20000, 2000000],
    },
    max_bytes=MAX_FILE_BYTES,
    look_up=look_up_zones,
)
