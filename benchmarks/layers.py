"""A page of a large live layer beside one of a small, over HTTP."""

import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.timing import ratio, report
from tests.harness import Server
from tests.layers.standins import collection, fire


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), workers=0).ready("degraded") as server:
        for count in (1_000, 100_000):
            body = collection([fire(number) for number in range(count)])
            began = time.perf_counter()
            server.http.put(f"/v1/layers/l{count}?threshold=300", content=body).raise_for_status()
        peak = Path(f"/proc/{server.popen.pid}/status").read_text().split("VmHWM:")[1].split()[0]
        report(
            "`PUT` of 100,000 features", time.perf_counter() - began, "", f"a peak of {int(peak) / 1e3:.0f} MB", " s"
        )

        def page(count: int, query: str) -> None:
            found = server.http.get(f"/v1/collections/l{count}/items?limit=100&{query.format(last=count - 100)}")
            assert b'"numberReturned":100,' in found.content

        for title, query in (
            ("the first page", ""),
            ("the last page", "offset={last}"),
            ("a page by `bbox`", "bbox=-122,36,-118,38"),
            ("a page by two fields", "POOState=US-CA&next_escape=0/1"),
        ):
            ratio(
                f"{title} of 100,000 features over 1,000",
                *(partial(page, count, query) for count in (100_000, 1_000)),
                "≤ 3",
            )
