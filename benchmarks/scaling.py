"""How the cost grows with the question."""

import json
import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import firelet
from benchmarks.timing import high_wind, ratio, report, seconds, spoken


def _days(stages: int) -> dict[str, Any]:
    """Hourly weather, with suppression that changes every twelve hours."""
    schedule = [
        {"duration": 1 / 6, "beta": 1 + 0.45 * math.sin(hour * math.pi / 12), "gamma": 1 if hour // 12 % 2 else 4}
        for hour in range(stages)
    ]
    return {"initial": {"active": 20}, "schedule": schedule, "thresholds": [500]}


def layer(count: int) -> list[dict[str, Any]]:
    """Fires of 0.01 to 2 hectares, with weather."""
    rng = np.random.default_rng(0)
    columns = zip(
        0.01 * 200 ** rng.random(count),
        rng.uniform(0, 30, count),
        rng.uniform(5, 32, count),
        rng.uniform(15, 80, count),
        strict=True,
    )
    return [
        {
            "size": round(size, 2),
            "wind_speed": round(wind),
            "temperature": round(heat),
            "relative_humidity": round(damp),
            "fire_type": "Surface",
            "fuel_type": "C2",
        }
        for size, wind, heat, damp in columns
    ]


def main() -> None:
    def escape(request: dict[str, Any]) -> partial[Any]:
        return partial(firelet.escape, **request)

    far, near = (escape(high_wind(last_beta=1, thresholds=[threshold])) for threshold in (10**6, 10**3))
    ratio("cost at threshold 10⁶ over 10³, ending critical", far, near, "≤ 2")
    ratio(
        "cost at 1,000 active over 10, threshold 18 × active",
        *(escape(high_wind(n, thresholds=[18 * n])) for n in (1000, 10)),
        "≤ 50",
    )
    large, small = (
        {"initial": {"active": n}, "schedule": [{"beta": 1, "gamma": n / 2}], "thresholds": [n * 21 // 10]}
        for n in (1000, 10)
    )
    ratio("the same for a critical fire with γ = active / 2", escape(large), escape(small), "≤ 50")
    ratio("cost of 720 stages over 72", escape(_days(720)), escape(_days(72)), "≤ 15")
    curves = high_wind(thresholds=[50], quantiles=[0.25, 0.5, 0.75], times=np.linspace(0.09, 9, 100).tolist())
    ratio(
        "`forecast` of 100 times with quartiles over 5,000 runs",
        partial(firelet.forecast, **curves),
        partial(firelet.simulate, **curves),
        "≤ 1",
    )
    common = {"records": layer(5000), "size": "size", "area": "hectare", "threshold": [2.1, 40.1, 200.1]}
    for name, model in (
        ("`alberta`", {"calibration": "alberta"}),
        ("0.1 ha firelets", {"beta": 1.01, "gamma": 0.5, "firelet_area": 0.1, "active_share": 0.2}),
    ):
        every, one = seconds(partial(firelet.incidents, **common, **model), escape(high_wind(thresholds=[50])))
        report(
            f"`incidents` per fire over one `escape`, {name}",
            every / 5000 / one,
            "≤ 1",
            f"{spoken(every / 5000)} over {spoken(one)}",
        )
    many = common | {"records": layer(100_000)}
    new, old = (
        partial(firelet.incidents, **many, calibration=name) for name in ("alberta-attack", "alberta-attack-2018")
    )
    ratio("100,000 rows by `alberta-attack`, with fuel and weather, over `alberta-attack-2018`", new, old, "≤ 2")
    format_2 = json.loads((Path(__file__).parents[1] / "tests" / "stored" / "calibration-2-general.json").read_text())
    new, old = (partial(firelet.incidents, **many, calibration=one) for one in ("general", format_2))
    ratio("the same by `general`, over its stored document of format 2", new, old, "≤ 3")
