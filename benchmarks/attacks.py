"""`attack` beside a forecast of 72 hourly stages and 30 members, and its quick method beside the exact engines."""

from functools import partial

import numpy as np

import firelet
from benchmarks.realistic import KINDS, START, attack_with_available, ensemble_file, hourly_scenario
from benchmarks.timing import ratio, report, seconds, spoken
from firelet.intake.validation import validate
from firelet.operations.catalog import find

YARDSTICK = partial(firelet.forecast, **hourly_scenario(), thresholds=[100])
_FIRE = {"size": 1.5, "time": START.isoformat(), "fuel_type": "C2", "spread_rate": 2}


def _largest_error(count: int) -> float:
    rng = np.random.default_rng(0)
    worst = 0.0
    for _ in range(count):
        spread = float(np.exp(rng.uniform(-1.5, 2)))
        resources = [
            {
                "id": str(hours),
                "production": spread * float(np.exp(rng.uniform(3.5, 5.5))),
                "arrival": rng.uniform(0, 2),
                "duration": hours,
            }
            for hours in (3, 14)
        ]
        fire = {"size": 2, "spread_rate": spread, "contained": int(rng.choice([0, 0, 50, 85]))}
        found = firelet.attack(fire=fire, resources=resources, thresholds=[3, 40], horizon=24, explain=True)
        mixed = np.zeros(3)
        for member in found.members or ():
            (end,) = firelet.forecast(**member.forecast).outlook
            mixed += member.weight * np.array([end.extinguished, *(one.probability for one in end.escape)])
        worst = max(worst, np.abs(mixed - [found.held, *(one.probability for one in found.escape)]).max())
    return worst


def main() -> None:
    resources = [{"id": kind, "kind": kind, "arrival": 0.5 + i / 4} for i, kind in enumerate(KINDS)]
    weather = {"temperature": 28, "relative_humidity": 22, "wind_speed": 25}
    two = {"calibration": "alberta-attack", "fire": _FIRE, "weather": weather, "resources": resources[:2]}
    ratio(
        "a calibrated `attack` with two resources, over the forecast",
        partial(firelet.attack, **two, thresholds=[2, 200]),
        YARDSTICK,
        "≤ 1",
    )
    ratio("the same by `general`", partial(firelet.attack, **two | {"calibration": "general"}), YARDSTICK, "≤ 1")
    request = {
        "calibration": "alberta-attack",
        "fire": _FIRE,
        "weather": {"file": ensemble_file()},
        "resources": [],
        "available": [one | {"cost": 9000} for one in resources],
        "thresholds": [10, 200],
        "target": 0.3,
    }
    operation = find("attack")
    estimate = operation.plan(validate(operation.request, request)).seconds
    (took,) = seconds(partial(firelet.attack, **request))
    report(
        "21 members and six available, over the limit of a waiting call",
        max(took, estimate) / 2,
        "≤ 1",
        f"{spoken(took)}, estimated at {spoken(estimate)}",
    )
    many, few = (partial(firelet.attack, **attack_with_available(count)) for count in (60, 6))
    ratio("60 available resources over 6", many, few, "≤ 15")
    report("largest error of the cumulants in 20 random attacks", _largest_error(20), "≤ 0.01", unit="")
