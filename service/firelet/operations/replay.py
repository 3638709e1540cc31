"""`replay`: a history of fires and some rosters in, and what each would have made of them out."""

from functools import partial

from firelet.common.payloads import MAX_FILE_BYTES, Json, Rows
from firelet.common.work import Work
from firelet.intake import uploads
from firelet.intake.replay import read_replay
from firelet.operations.base import Group, Operation
from firelet.results.replay import replay_result
from firelet.schemas.replay import ReplayRequest, ReplayResult

_CREW = {"kind": "helitack", "base": {"latitude": 55.29, "longitude": -114.78}, "speed": 200, "cost": 4000}


def _plan(request: ReplayRequest) -> Work[ReplayResult]:
    question = read_replay(request)
    return question.work().then(partial(replay_result, question))


def _rows(result: Json) -> Rows:
    """A row for each variant, for what was seen, and for each variant's units and days."""
    sizes = [entry["threshold"] for entry in result["variants"][0]["escapes"]]

    def flat(entry: Json, **lists: list[float] | None) -> Json:
        columns = {
            f"{name}_{size}": value
            for name, own in lists.items()
            for size, value in zip(sizes, own or (), strict=False)
        }
        return {name: value for name, value in entry.items() if not isinstance(value, list)} | columns

    for variant in result["variants"]:
        low, high = variant["difference_between"]
        figures = flat(variant, escapes=[entry["expected"] for entry in variant["escapes"]])
        yield (
            {"row": "variant", "variant": figures.pop("id")}
            | figures
            | {"difference_low": low, "difference_high": high}
        )
    if "seen" in result:
        yield flat({"row": "seen"}, seen=[entry["count"] for entry in result["seen"]])
    for variant in result["variants"]:
        yield from ({"row": "unit", "variant": variant["id"]} | unit for unit in variant["units"])
        for day in variant["days"]:
            yield {"row": "day", "variant": variant["id"]} | flat(day, escapes=day["escapes"], seen=day.get("seen"))


REPLAY = Operation(
    name="replay",
    title="Replay a season against rosters",
    group=Group.FILES,
    needs="a file of past fires with places and times, and rosters",
    neighbour="To learn a region's level of risk from such a file, use calibration.",
    description=(
        "Runs an agency's past fires against several rosters and rules of dispatch, and compares their response times, "
        "waits, escapes, loss and cost with each other and with what happened."
    ),
    request=ReplayRequest,
    result=ReplayResult,
    plan=_plan,
    table=_rows,
    chart="rosters.replay",
    example={
        "records": (
            "reported,latitude,longitude,first,final,fuel_type,temperature,relative_humidity,wind_speed\n"
            "2026-07-01 14:10,55.6,-114.9,0.2,0.4,C2,25,32,12\n"
            "2026-07-01 15:30,55.1,-115.6,0.5,14,C2,27,28,18\n"
            "2026-07-01 16:05,55.9,-114.2,0.1,0.1,C3,26,30,10\n"
            "2026-07-03 13:20,55.4,-115.1,0.3,0.3,M2,22,40,8\n"
        ),
        "size": "first",
        "final_size": "final",
        "area": "hectare",
        "seen_at": "reported",
        "thresholds": [2, 200],
        "losses": [20000, 2000000],
        "variants": [
            {"id": "Two crews", "available": [{"id": "Helitack", "count": 2} | _CREW]},
            {"id": "Three crews", "available": [{"id": "Helitack", "count": 3} | _CREW]},
        ],
    },
    read_file=partial(uploads.read_request, ReplayRequest),
    max_bytes=MAX_FILE_BYTES,
)
