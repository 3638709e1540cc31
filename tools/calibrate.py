"""Fits a shipped calibration of format 2, and draws its chart. `scripts/calibrate-region` runs it."""

import csv
import json
import sys
import tomllib
from pathlib import Path
from typing import Any

from firelet.common.sources import PACKAGE
from firelet.intake.validation import validate
from firelet.operations.calibration import CALIBRATION
from firelet.operations.forms import render
from firelet.schemas.calibration import CalibrationResult

HERE = Path(__file__).parent
REGIONS: dict[str, dict[str, Any]] = tomllib.loads((HERE / "regions.toml").read_text(encoding="utf-8"))


def _rows(file: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(file).read_text(encoding="utf-8").splitlines()))


def with_held_rows(history: str, sizes_when_held: str) -> list[dict[str, str]]:
    """Return Alberta's fires as its feed shows them: out of control when first assessed, and again once being held."""
    held_sizes = {(row["year"], row["fire_number"]): row["held_ha"] for row in _rows(sizes_when_held)}
    rows = []
    for number, fire in enumerate(_rows(history)):
        rows.append(fire | {"fire": str(number), "status": "Out of Control"})
        if size := held_sizes.get((fire["year"], fire["fire_number"])):
            later = {"status": "Being Held", "assessment_hectares": size, "arrived_at": fire["held_at"]}
            rows.append(rows[-1] | later | dict.fromkeys(("temperature", "relative_humidity", "wind_speed"), ""))
    return rows


def ship(result: CalibrationResult) -> None:
    """Write a calibration among the shipped ones, and the chart of any validation into the manual."""
    request = CALIBRATION.parse(json.dumps(CALIBRATION.example).encode())
    payload = CALIBRATION.encode(request, result)
    fields = (
        f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in json.loads(payload.body).items()
    )
    document = PACKAGE / "calibrations" / "shipped" / f"{result.name}.json"
    document.write_text("{\n" + ",\n".join(fields) + "\n}\n", encoding="utf-8")
    if result.validation:
        chart = render(CALIBRATION, request, payload, "png")
        (HERE.parent / "docs" / "reliability" / f"{result.name}.png").write_bytes(chart.body)


def main(name: str, *files: str) -> None:
    records = with_held_rows(*files) if name == "alberta-feed" else Path(*files)
    request = validate(CALIBRATION.request, {"records": records, "name": name, "model": "front", **REGIONS[name]})
    ship(CALIBRATION.run(request))


if __name__ == "__main__":
    main(*sys.argv[1:])
