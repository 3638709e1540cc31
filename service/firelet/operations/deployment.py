"""`deployment`: `attack` for many fires, which share named units."""

from firelet.advice import advise_deployment
from firelet.common import costs
from firelet.common.payloads import Json, Rows
from firelet.common.work import Work
from firelet.intake.deployment import deployment_of, estimate_seconds, read_fires
from firelet.intake.lookup import completed, look_up_reports
from firelet.intake.shift import check_deployment
from firelet.meteorology.forecasts.reading import MAX_FORECAST_BYTES
from firelet.operations.base import Group, Operation
from firelet.results.deployment import deployment_result
from firelet.schemas.deployment import DeploymentRequest, DeploymentResult


def _plan(request: DeploymentRequest) -> Work[DeploymentResult]:
    check_deployment(request)
    request = completed(request)
    reading, planning = estimate_seconds(request)
    # Fires that are quick to read are read now, so that a job with a faulty one is refused and not accepted.
    fires = read_fires(request) if reading <= costs.WHILE_PLANNING else None
    return Work(
        reading + planning,
        6e7 + len(request.fires) * (1e6 + 1.8e4 * len(request.available)),
        "Use fewer fires or units, list like units once with a count, or ask for a nearer horizon.",
        lambda _: deployment_result(request, advise_deployment(deployment_of(request, fires or read_fires(request)))),
    )


def _rows(result: Json) -> Rows:
    reasons = {entry["fire"]: entry["reason"] for entry in result["uncovered"]}
    for entry in result["assignments"]:
        row = {name: entry[name] for name in ("fire", "held", "loss", "cost")}
        row |= {"loss_unaided": entry["unaided"]["loss"], "uncovered": reasons.get(entry["fire"])}
        row |= {f"escape_{step['threshold']}": step["probability"] for step in entry["escape"]}
        row |= {f"follow_on_{crew['id']}": crew["arrival"] for crew in entry.get("follow_on", ())}
        yield row | {f"count_{name}": count for name, count in entry["resources"].items()}
    if reserve := result.get("reserve"):
        row = {"fire": "(expected starts)", "loss": reserve["loss"], "cost": reserve["cost"]}
        yield row | {f"count_{name}": count for name, count in reserve["resources"].items()}


DEPLOYMENT = Operation(
    name="deployment",
    title="Who goes to which fire",
    group=Group.REPORT,
    needs="a report of each fire, and the units with their travel",
    neighbour="For one fire use attack, and for fires given by β use dispatch.",
    description=(
        "Named units among several fires, from bases or stated travel times, for the least cost and expected loss. "
        "It says which crews move on, what to keep for new starts, and which fires stay uncovered and why."
    ),
    request=DeploymentRequest,
    result=DeploymentResult,
    plan=_plan,
    table=_rows,
    chart="attacks.deployment",
    example={
        "calibration": "alberta-attack",
        "fires": [
            {
                "id": name,
                "fire": {"size": size, "fuel_type": "C2", "latitude": north, "longitude": east},
                "weather": {"temperature": 28, "relative_humidity": 22, "wind_speed": wind},
                "thresholds": [2, 200],
                "losses": [20000, loss],
            }
            for name, size, north, east, wind, loss in (
                ("Ridge", 1.5, 55.6, -114.9, 25, 2000000),
                ("Creek", 0.2, 55.1, -115.4, 10, 500000),
                ("Bog", 0.5, 56.0, -113.9, 15, 100000),
            )
        ],
        "available": [
            {
                "id": "H1",
                "kind": "helitack",
                "count": 2,
                "cost": 4000,
                "base": {"latitude": 55.3, "longitude": -114.8},
                "speed": 180,
                "getaway": 0.2,
            },
            {"id": "T1", "kind": "air-tanker", "cost": 12000, "arrival": {"Ridge": 1, "Creek": 0.8}},
        ],
    },
    look_up=look_up_reports,
    max_bytes=MAX_FORECAST_BYTES,
)
