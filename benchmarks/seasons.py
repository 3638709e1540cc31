"""`replay` and `basing` on Alberta's seasons from 2019 to 2022, which no calibration has seen.

scripts/benchmark seasons HISTORY.csv AIRFIELDS.csv
"""

import csv
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import firelet
from benchmarks.realistic import STAKES
from benchmarks.timing import report
from firelet.common.places import kilometres

_YEARS = ("2019", "2020", "2021", "2022")
_FILE = STAKES | {
    "size": "assessment_hectares",
    "area": "hectare",
    "seen_at": "started_at",
    "calibration": "alberta-attack",
}
_CREW = {"kind": "helitack", "speed": 200, "getaway": 0.15}
_CREWS = 28
Row = dict[str, Any]


def _read(name: str) -> list[Row]:
    with Path(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _place(row: Row) -> tuple[float, float]:
    return float(row["latitude"]), float(row["longitude"])


def _roster(bases: list[Row], counts: Any, kind: str = "helitack", speed: float = 200) -> list[Row]:
    return [
        _CREW | {"id": f"{kind} {base['id']}", "kind": kind, "speed": speed, "count": int(count)}
        | {"base": {name: base[name] for name in ("latitude", "longitude")}}
        for base, count in zip(bases, counts, strict=True)
    ]  # fmt: skip


def _seasons(fires: list[Row], bases: list[Row]) -> None:
    kinds = ((6, "helitack", 200), (2, "engine", 70), (2, "helicopter", 200))
    roster = [unit for count, kind, speed in kinds for unit in _roster(bases, [count] * len(bases), kind, speed)]
    variants = [{"id": rule, "rule": rule, "available": roster} for rule in ("nearest", "best-value")]
    for year in _YEARS:
        records = [row for row in fires if row["year"] == year]
        result = firelet.replay(records=records, variants=variants, final_size="current_size", runs=20, **_FILE)
        for variant in result.variants:
            (small, large), seen = (one.expected for one in variant.escapes), [one.count for one in result.seen or ()]
            detail = f"{small:.0f} against {seen[0]} of {result.fires}; over 200 ha {large:.1f} against {seen[1]}"
            title = f"{year}, {variant.id}: fires over 2 ha beside those seen, the larger over the smaller"
            report(title, max(small / seen[0], seen[0] / small), "≤ 1.5", f"{detail}; ratio {small / seen[0]:.2f}")


def _shares(weights: Any) -> Any:
    """Share the crews out by the largest remainders."""
    exact = _CREWS * np.asarray(weights) / np.sum(weights)
    counts = exact.astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: _CREWS - counts.sum()]] += 1
    return counts


def _zone(number: int, fires: list[Row], past: list[Row]) -> Row:
    """Return the zone of an airfield. Its place is from earlier years, and its count and weather from the day."""
    middle = np.mean([_place(row) for row in past], axis=0).tolist()
    radius = 1.5 * np.mean([kilometres(middle, _place(row)) for row in past[::10]])
    known = {
        name: [float(row[name]) for row in fires if row[name]]
        for name in ("temperature", "relative_humidity", "wind_speed")
    }
    weather = {name: float(np.median(values)) for name, values in known.items() if values} or None
    place = {"latitude": middle[0], "longitude": middle[1], "radius": float(radius)}
    return place | {
        "id": str(number),
        "count": len(fires),
        "weather": weather,
        "fire": {"size": 0.1, "fuel_type": "C2"},
    }


def _busiest_days(fires: list[Row], bases: list[Row]) -> None:
    for row in fires:
        row["zone"] = min(range(len(bases)), key=lambda i, row=row: kilometres(_place(row), _place(bases[i])))
    past = [[row for row in fires if row["zone"] == i and row["year"] < _YEARS[0]] for i in range(len(bases))]
    days = Counter(row["started_at"][:10] for row in fires if row["year"] in _YEARS and row["started_at"])
    even, totals = _shares(np.ones(len(bases))), np.zeros((3, 4))
    available = [
        _CREW | {"id": base["id"], "home": base["id"], "count": int(n)} for base, n in zip(bases, even, strict=True)
    ]
    for day, _ in days.most_common(50):
        records = [row for row in fires if row["started_at"].startswith(day)]
        by_zone = [[row for row in records if row["zone"] == i] for i in range(len(bases))]
        zones = [_zone(i, own, past[i]) for i, own in enumerate(by_zone) if own]
        fields = {"calibration": _FILE["calibration"], "time": f"{day}T15:00", "rule": "nearest"}
        plan = firelet.basing(bases=bases, available=available, zones=zones, **fields, **STAKES).placements
        planned = [sum(one.count for one in plan if one.base == base["id"]) for base in bases]
        spreads = (planned, even, _shares(list(map(len, by_zone))))
        variants = [{"id": str(i), "available": _roster(bases, counts)} for i, counts in enumerate(spreads)]
        result = firelet.replay(records=records, variants=variants, runs=200, **_FILE)
        totals += [
            [result.fires, result.fires * one.response_minutes, one.escapes[0].expected, one.loss]
            for one in result.variants
        ]
    for name, (count, minutes, escapes, loss) in zip(("basing", "even", "in proportion"), totals, strict=True):
        print(f"| {name} | {minutes / count:.1f} min | {escapes:.1f} of {count:.0f} over 2 ha | {loss:,.0f} |")


def main(history: str, airfields: str) -> None:
    fires = [{name: row[name] for name in row if name not in ("arrived_at", "held_at")} for row in _read(history)]
    bases = [
        dict(zip(("id", "latitude", "longitude"), (row["code"], *_place(row)), strict=True)) for row in _read(airfields)
    ]
    _seasons(fires, bases)
    _busiest_days(fires, bases)
