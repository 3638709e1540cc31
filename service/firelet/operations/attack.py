"""`attack`: one fire report, its weather and the crews in, and a plan out."""

import json
from functools import partial
from typing import cast

from firelet.advice import advise_attack
from firelet.advisories.places import NO_BARRIERS
from firelet.common.payloads import Json, Payload, Rows
from firelet.common.places import Place
from firelet.common.work import Work
from firelet.intake.attack import read_attack
from firelet.intake.lookup import completed, look_up_reports
from firelet.intake.validation import invalid
from firelet.meteorology.forecasts.reading import MAX_FORECAST_BYTES
from firelet.operations.base import Group, Operation
from firelet.results.attack import AttackReport, sizes_only
from firelet.results.reach import reach_map
from firelet.schemas.attack import AttackRequest, AttackResult

_GEOJSON = "application/geo+json"


def _plan(request: AttackRequest) -> Work[AttackResult]:
    request = completed(request)
    attack, times = read_attack(request)
    calibrated = attack.assessment.calibrated
    if calibrated.by.is_sizes_only and (chances := calibrated.regional_escape) is not None:
        return Work(0.0, 1e6, "", lambda _: sizes_only(request, attack.assessment, chances))
    report = AttackReport(request, attack, times)
    remedy = "Ask for a nearer horizon, or for fewer resources, thresholds or times."
    advise = partial(advise_attack, attack, times, request.quantiles, request.explain)
    return Work(*report.cost(), remedy, lambda _: report.result(advise()))


def _convert(request: AttackRequest, payload: Payload, form: str) -> Payload | Json:
    """The map needs the chances of many more sizes than the result has, so it is solved only once it is asked for."""
    result: Json = json.loads(payload.body)
    has_place = None not in (request.fire.latitude, request.fire.longitude)
    if form == "geojson" and not has_place:
        raise invalid("/fire/latitude", "and longitude are needed for a map.")
    if form == "geojson" and result["horizon"] is None:
        raise invalid("/calibration", "has no containment times, and gives no map. List resources, or use general.")
    if form != "csv" and has_place and result["horizon"] is not None:
        assessment = read_attack(completed(request))[0].assessment
        result["map"] = reach_map(assessment, cast(Place, assessment.incident.report.place), result)
    if form == "geojson":
        return Payload(json.dumps(result["map"]).encode(), _GEOJSON, [NO_BARRIERS])
    return result


def _rows(result: Json) -> Rows:
    """A row for each time, each value, each resource's worth and each order of the frontier."""

    def figures(entry: Json) -> Json:
        chances = {f"escape_{item['threshold']}": item["probability"] for item in entry["escape"]}
        sizes = entry.get("size", {}).get("quantiles", [])
        plain = {name: value for name, value in entry.items() if not isinstance(value, dict | list)}
        counts = {f"count_{name}": count for name, count in entry.get("resources", {}).items()}
        return plain | chances | {f"size_quantile_{item['level']}": item["value"] for item in sizes} | counts

    yield from ({"row": "outlook"} | figures(moment) for moment in result["outlook"])
    whole = {"time": result["horizon"]} | {name: result[name] for name in ("escape", "held", "loss", "outrun")}
    yield {"row": "horizon"} | figures(whole)
    yield from ({"row": "value"} | value for value in result.get("values", ()))
    for name in ("worth", "frontier"):
        yield from ({"row": name} | figures(entry) for entry in result.get(name, ()))
    if "order" in result:
        yield {"row": "order"} | figures(result["order"])
    yield from (
        {"row": "trigger"} | figures(entry | {"resources": entry["send"]}) for entry in result.get("triggers", ())
    )


ATTACK = Operation(
    name="attack",
    title="Plan the attack on one fire",
    group=Group.REPORT,
    needs="a fire's size, with its fuel and weather or its rate of spread",
    neighbour="For several fires that share units, use deployment.",
    description=(
        "From a fire report, its weather and the crews: the chance that it is held or reaches each size by the clock, "
        "what each resource is worth, and the best order from what is available."
    ),
    request=AttackRequest,
    result=AttackResult,
    plan=_plan,
    table=_rows,
    chart="attacks.attack",
    example={
        "calibration": "alberta-attack",
        "fire": {"size": 1.5, "time": "2026-05-18T13:10-06:00", "fuel_type": "C2", "fire_type": "Surface"},
        "weather": {"temperature": 28, "relative_humidity": 22, "wind_speed": 25},
        "resources": [{"id": "H1", "kind": "helitack", "arrival": 0.67}],
        "available": [{"id": "T1", "kind": "air-tanker", "arrival": 1, "cost": 12000}],
        "thresholds": [2, 200],
        "losses": [20000, 2000000],
        "times": [3, "2026-05-19T10:00-06:00"],
    },
    max_bytes=MAX_FORECAST_BYTES,
    forms=("geojson",),
    file_types=(_GEOJSON,),
    look_up=look_up_reports,
    convert=_convert,
)
