"""Timers and the table that every part prints."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any


def seconds(*works: Callable[[], object], budget: float = 1.5) -> list[float]:
    """The median time of each work. They take turns, so that a slow spell of the machine falls on all alike."""
    times: list[list[float]] = [[] for _ in works]
    for work in works:
        work()
    began = time.perf_counter()
    while len(times[0]) < 3 or time.perf_counter() - began < budget:
        for work, own in zip(works, times, strict=True):
            turn = time.perf_counter()
            while (start := time.perf_counter()) - turn < 0.03:
                work()
                own.append(time.perf_counter() - start)
    return [median(own) for own in times]


def spoken(time: float) -> str:
    return f"{time:.3g} s" if time >= 1 else f"{time * 1e3:.3g} ms"


def report(measure: str, value: float, target: str = "", detail: str = "", unit: str = "×") -> None:
    """`target` is such as `≥ 30`."""
    verdict = ""
    if target:
        bound = float(target[2:].replace(",", ""))
        verdict = f"{target}{unit}: " + (
            "met" if (value >= bound if target[0] == "≥" else value <= bound) else "MISSED"
        )
    shown = format(value, ",.0f" if value >= 10 else ".2g")
    print(f"| {measure} | {shown}{unit} | {verdict} | {detail} |", flush=True)


def ratio(measure: str, top: Callable[[], object], bottom: Callable[[], object], target: str) -> None:
    over, under = seconds(top, bottom)
    report(measure, over / under, target, f"{spoken(over)} over {spoken(under)}")


def high_wind(active: int = 10, last_beta: float = 0.9, **more: Any) -> dict[str, Any]:
    """The paper's scenario with constant suppression."""
    schedule = [{"duration": 3, "beta": beta, "gamma": 5 / 3} for beta in (0.95, 1.5, last_beta)]
    return {"initial": {"active": active}, "schedule": schedule, **more}
