"""The decisions at real sizes: beside a forecast, and their memory at ten times the size."""

import json
import math
import os
import subprocess
import sys
from functools import partial
from typing import Any

import numpy as np

import firelet
from benchmarks.realistic import hourly_scenario, lightning_day, varied_day
from benchmarks.timing import ratio, report, seconds, spoken
from firelet.intake.validation import validate
from firelet.operations.catalog import find
from tests.calibrations.histories import invented

# VmHWM, since the peak of getrusage is inherited from the parent.
_ALONE = """
import firelet, json, sys, time
operation = getattr(firelet, sys.argv[1])
request = json.load(sys.stdin)
operation(**json.loads(sys.argv[2]))
peak = lambda: int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
before, began = peak(), time.perf_counter()
operation(**request).model_dump_json()
print(time.perf_counter() - began, peak() - before)
"""


def _allocation(hours: int = 72) -> dict[str, Any]:
    return hourly_scenario(hours) | {"threshold": 100, "gamma_max": 1.5, "budget": 12}


def _policy(threshold: int = 800, reviews: int = 8) -> dict[str, Any]:
    schedule = [{"duration": 1.5, "beta": 1.03 + 0.4 * math.sin(0.2 + i * math.pi / 4)} for i in range(reviews)]
    return firelet.policy.example | {
        "schedule": schedule,
        "threshold": threshold,
        "options": [0, 2, 6],
        "cost_weight": 0.005,
    }


def _dispatch(count: int = 10, hours: int = 72) -> dict[str, Any]:
    rng = np.random.default_rng(0)
    whole = hourly_scenario(hours, count)
    fires = [
        {
            "id": str(i),
            "initial": {"active": int(rng.integers(2, 7))},
            "threshold": 100,
            "loss": int(rng.integers(1, 4)),
        }
        | {"schedule": [stage | {"beta": stage["beta"][i] + 0.1} for stage in whole["schedule"]]}
        for i in range(count)
    ]
    resources = [
        {"id": str(gamma), "count": number, "gamma": gamma, "duration": stay}
        | {"arrival": {fire["id"]: rng.uniform(0.2, 3) for fire in fires}}
        for number, gamma, stay in ((10, 0.4, 12), (4, 0.8, 12), (2, 1.5, 4))
    ]
    return {"units": whole["units"], "fires": fires, "resources": resources}


def _fit(rows: int) -> dict[str, Any]:
    fires = invented(rows)
    lines = [",".join(fires[0]), *(",".join(map(str, fire.values())) for fire in fires)]
    sizes = {"size": "first_ha", "final_size": "final_ha", "area": "hectare"}
    times = {"seen_at": "seen", "held_at": "held"}
    return {"records": "\n".join(lines), "model": "front", "covariate": ["wind_speed"], **sizes, **times}


_SMALL = {
    "calibration": _fit(200),
    "allocation": _allocation(8),
    "policy": _policy(100),
    "dispatch": _dispatch(2, 24),
    "deployment": lightning_day(3, 12),
}


def _alone(name: str, request: dict[str, Any]) -> tuple[float, float]:
    """Seconds and further bytes in a process of its own, after a small request that loads the kernels."""
    command = [sys.executable, "-P", "-c", _ALONE, name, json.dumps(_SMALL[name])]
    environment = os.environ | {"FIRELET_JOB_BUDGET": "1e6"}
    found = subprocess.run(
        command, input=json.dumps(request), env=environment, capture_output=True, text=True, check=True
    )
    took, memory = map(float, found.stdout.split())
    return took, memory


def _beside_forecasts() -> None:
    forecast = partial(firelet.forecast, **hourly_scenario(), thresholds=[100])
    ratio(
        "`allocation` of 72 hours and 30 members over its forecast",
        partial(firelet.allocation, **_allocation()),
        forecast,
        "≤ 200",
    )


def _deployments() -> None:
    gaps = []

    def deploy(fires: int, units: int, **kind: bool) -> None:
        gaps.append(firelet.deployment(**varied_day(fires, units, **kind)).gap)

    forecast = partial(firelet.forecast, **hourly_scenario(), thresholds=[100])
    for title, kind in (
        ("with a duration", {"has_durations": True}),
        ("as textbook cases", {"is_textbook": True}),
        ("both", {"has_durations": True, "is_textbook": True}),
    ):
        ratio(f"30 units to 20 fires, {title}, over that forecast", partial(deploy, 20, 30, **kind), forecast, "≤ 40")
    sizes = ((10, 15), (20, 30), (40, 30), (4, 6), (4, 60))
    one, ten, twenty, forty, few, many = seconds(forecast, *(partial(deploy, *size) for size in sizes))
    operation = find("deployment")
    estimate = operation.plan(validate(operation.request, lightning_day(10, 15))).seconds
    detail = f"{spoken(ten)}, estimated at {spoken(estimate)}"
    report(
        "`deployment` of 15 units to 10 fires, over the limit of a waiting call", max(ten, estimate) / 2, "≤ 1", detail
    )
    report("30 units to 20 fires, over that forecast", twenty / one, "≤ 40", f"{spoken(twenty)} over {spoken(one)}")
    report("the same to 40 fires over 20", forty / twenty, "≤ 3", spoken(forty))
    report("60 units to 4 fires over 6", many / few, "≤ 15", f"{spoken(many)} over {spoken(few)}")
    report("the largest of their gaps", 100 * max(gaps), "≤ 2", unit="%")


def _largest_day() -> None:
    request = lightning_day(200, 200)
    operation = find("deployment")
    work = operation.plan(validate(operation.request, request))
    took, memory = _alone("deployment", request)
    detail = f"{spoken(took)}, estimated at {spoken(work.seconds)} and {work.memory / 1e6:.0f} MB"
    report("200 units to 200 fires, beyond the process's own memory", memory / 1e6, "≤ 1,700", detail, " MB")


def _alone_times() -> None:
    for title, name, request in (
        ("`dispatch` of 10 fires of 72 hours", "dispatch", _dispatch()),
        ("`policy` at a threshold of 800, with `best_fixed`", "policy", _policy()),
    ):
        report(title, _alone(name, request)[0], unit=" s")


def _ten_times() -> None:
    for title, name, request in (
        ("720 hours", "allocation", _allocation(720)),
        ("80 reviews", "policy", _policy(200, 80)),
        ("100 fires", "dispatch", _dispatch(100)),
        ("200 fires", "deployment", lightning_day(200, 30)),
    ):
        operation = find(name)
        stated = operation.plan(validate(operation.request, request)).memory
        took, memory = _alone(name, request)
        report(
            f"memory of `{name}` of {title} over its estimate",
            memory / stated,
            "≤ 1",
            f"{memory / 1e6:.0f} MB, {spoken(took)}",
        )


def _large_fit() -> None:
    request = _fit(100_000)
    operation = find("calibration")
    stated = operation.plan(validate(operation.request, request)).memory
    (took, memory), (usual, _) = _alone("calibration", request), _alone("calibration", _fit(10_000))
    report("memory of a fit of 100,000 rows over its estimate", memory / stated, "≤ 1", f"{memory / 1e6:.0f} MB")
    report("its time over that of 10,000 rows", took / usual, "≤ 15", f"{spoken(took)} over {spoken(usual)}")


def main(*parts: str) -> None:
    for part in (_beside_forecasts, _deployments, _largest_day, _ten_times, _large_fit, _alone_times):
        if not parts or part.__name__[1:] in parts:
            part()
