"""`replay` and `basing` at an agency's size."""

import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import firelet
from benchmarks.attacks import YARDSTICK
from benchmarks.realistic import seasons, tomorrow
from benchmarks.timing import ratio, report, spoken
from tests.harness import Server


def _alone(years: int) -> tuple[float, float]:
    """Return the seconds that so many seasons take, and the most megabytes that their process held."""
    request = seasons(1_200, 60, years)
    firelet.replay(**seasons(5, 60))
    began = time.perf_counter()
    firelet.replay(**request)
    return time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def _as_job(name: str, request: dict[str, Any], workers: int) -> float:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), workers=workers, cache_mb=0).ready() as server:
        for job in [server.submit("replay", seasons(30 + i, 60)) for i in range(2)]:
            server.result(job)
        began = time.perf_counter()
        server.reach(server.submit(name, request), "successful", seconds=600)
        return time.perf_counter() - began


def main() -> None:
    season, day = seasons(1_200, 60), tomorrow(40, 15, 20)
    title = "`replay` of 1,200 fires with 60 units under both rules, over the yardstick"
    ratio(title, partial(firelet.replay, **season), YARDSTICK, "≤ 2,000")
    ratio("`basing` of 40 units, 15 bases and 20 zones, over it", partial(firelet.basing, **day), YARDSTICK, "≤ 500")
    for name, request in (("replay", season), ("basing", day)):
        one, two = (_as_job(name, request, workers) for workers in (1, 2))
        report(f"that `{name}` on two workers over one", one / two, "≥ 1.7", f"{spoken(one)} against {spoken(two)}")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        (one, _), (ten, memory) = pool.map(_alone, (1, 10))
    report("ten seasons over one", ten / one, "≤ 12", f"{spoken(ten)} over {spoken(one)}")
    report("the memory of ten seasons", memory, "≤ 1,000", unit=" MB")
