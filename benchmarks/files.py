"""The memory and time of a layer at the limit on records, in every format."""

import re
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import report, spoken

_MODEL = ["threshold=300", "threshold=1000", "beta=1.01", "gamma=0.5", "firelet_area=5", "active_share=0.2"]
_ENDINGS = [
    "csv",
    "geojson",
    "gpkg",
    "shp.zip",
    "fgb",
    "xlsx",
    "kmz",
]  # KMZ last: a child starts with the peak of its parent
# The peak is that of the command or of the process that reads a workbook for it, whichever is higher.
_MEASURED = """
import resource, sys
from firelet.cli import main
main(sys.argv[1:], standalone_mode=False)
print(max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))
"""


def _table(count: int) -> str:
    rng = np.random.default_rng(0)
    rows = (
        f"Fire {i},{0.1 * 5000 ** rng.random():.1f},{rng.choice([0, 0, 25, 90])},WF,"
        f"{rng.uniform(32, 49):.4f},{rng.uniform(-124, -100):.4f}\n"
        for i in range(count)
    )
    return "IncidentName,IncidentSize,PercentContained,IncidentTypeCategory,lat,lon\n" + "".join(rows)


def _score(source: Path, target: Path) -> tuple[float, float]:
    began = time.perf_counter()
    command = [sys.executable, "-c", _MEASURED, "run", "incidents", str(source), *_MODEL, "-o", str(target)]
    peak = int(subprocess.run(command, capture_output=True, check=True).stdout)
    return peak / (1e6 if sys.platform == "darwin" else 1e3), time.perf_counter() - began


def main(*endings: str) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "fires.csv").write_text(_table(200_000))
        for ending in endings or _ENDINGS:
            made = folder / f"made.{ending}"
            peak, seconds = _score(folder / "fires.csv", made)
            report(f"200,000 records from CSV into {ending}", peak, "≤ 500", spoken(seconds), " MB")
            if made.stat().st_size > 50 * 2**20:  # Over the limit on a body, so it goes as agencies would send it.
                subprocess.run(["gzip", made], check=True)
                made = folder / f"made.{ending}.gz"
            if ending == "kmz":  # Scored, it is over the limit on what is unpacked, so the added fields are taken out.
                with zipfile.ZipFile(made) as archive:
                    text = re.sub(
                        rb'<SimpleData name="(escape|forec|doubl)[^<]*</SimpleData>', b"", archive.read("doc.kml")
                    )
                with zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED) as archive:
                    archive.writestr("doc.kml", text)
                del text
            peak, seconds = _score(made, folder / f"again.{ending}")
            report(f"200,000 records in {ending}, in and out", peak, "≤ 500", spoken(seconds), " MB")
