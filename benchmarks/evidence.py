"""`attack` beside Alberta's records, through the public functions.

scripts/benchmark evidence HISTORY.csv RESPONSE.csv
"""

import csv
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

import firelet
from firelet.containment.ellipse import Ellipse

_WEATHER = ("temperature", "relative_humidity", "wind_speed")
_SIZES = [2, 40, 200]
_HOURS = [1, 3, 24]
_SPRUCE = {"fuel_type": "C2", "time": "2026-05-18T13:10-06:00"}
_CREW, _BUCKET = ({"id": kind, "kind": kind, "arrival": 0.67} for kind in ("helitack", "helicopter"))


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _percents(chances: Any) -> str:
    return ", ".join(f"{100 * chance:.1f}" for chance in chances) + "%"


def _log_loss(chances: Any, happened: Any) -> Any:
    return -np.log(np.where(happened, chances, 1 - np.array(chances)).clip(1e-4)).mean(axis=0)


def _hours(row: dict[str, str], first: str, last: str) -> float:
    return (datetime.fromisoformat(row[last]) - datetime.fromisoformat(row[first])).total_seconds() / 3600


def _request(row: dict[str, str], time: str = "arrived_at", size: str = "assessment_hectares") -> dict[str, Any]:
    fire: dict[str, Any] = {
        name: row[name] for name in ("fuel_type", "fire_type", "cause") if row[name] != "Unknown" and row[name]
    }
    fire |= {"size": float(row[size]), "time": row[time].replace(" ", "T")}
    if float(row["spread_rate"] or -1) >= 0:
        fire["spread_rate"] = float(row["spread_rate"])
    weather = {name: float(row[name]) for name in _WEATHER}
    return {
        "calibration": "alberta-attack",
        "fire": fire,
        "weather": weather,
        "thresholds": _SIZES,
        "times": [1],
        "quantiles": [],
    }


def _sample(rows: list[dict[str, str]], count: int) -> list[dict[str, str]]:
    return [rows[i] for i in np.random.default_rng(0).permutation(len(rows))[:count]]


def _beside_incidents(rows: list[dict[str, str]]) -> None:
    # An empty cell has a meaning of its own in `incidents`, so only fires that have every field are compared.
    fields = ("arrived_at", "held_at", "fuel_type", "fire_type", "cause", "spread_rate")
    whole = [row for row in rows if all(row[name] not in ("", "Unknown", "-1.0") for name in fields)]
    rows = _sample([row for row in whole if "2015" <= row["arrived_at"] < "2023"], 2_000)
    requests = [_request(row) | {"horizon": 720, "times": _HOURS} for row in rows]
    results = [firelet.attack(**request) for request in requests]
    records = [request["fire"] | request["weather"] for request in requests]
    layer = firelet.incidents(
        records=records,
        calibration="alberta-attack",
        size="size",
        area="hectare",
        seen_at="time",
        threshold=_SIZES,
        held_within=_HOURS,
    ).records
    differences = [
        [abs(entry.probability - record[f"escape_{entry.threshold}"]) for entry in result.escape]
        for result, record in zip(results, layer, strict=True)
    ]
    levels = np.quantile(differences, [0.5, 0.95, 1], axis=0).round(3)
    _row("The difference from `incidents` at 2, 40 and 200 ha: its median, 95th percentile and largest", *levels)
    passed = np.array([[float(row["current_size"]) >= size for size in _SIZES] for row in rows])
    ours = _log_loss([[entry.probability for entry in result.escape] for result in results], passed)
    theirs = _log_loss([[record[f"escape_{size}"] for size in _SIZES] for record in layer], passed)
    _row("Log loss of those sizes: `attack`; `incidents`", ours.round(4), theirs.round(4))
    held = np.array([[_hours(row, "arrived_at", "held_at") <= hours for hours in _HOURS] for row in rows])
    ours = _log_loss([[moment.held for moment in result.outlook] for result in results], held)
    theirs = _log_loss([[record[f"held_{hours}"] for hours in _HOURS] for record in layer], held)
    _row("Log loss of being held in 1, 3 and 24 hours: `attack`; `incidents`", ours.round(4), theirs.round(4))


def _delay(rows: list[dict[str, str]]) -> None:
    rows = _sample(
        [row for row in rows if row.get("attack_at") and row["arrived_at"] and float(row["assessment_hectares"]) < 2],
        250,
    )
    shares = [
        np.mean(
            [
                firelet.attack(**_request(row), resources=[], reinforcement=minutes / 60).escape[0].probability
                for row in rows
            ]
        )
        for minutes in (0, 10, 30, 60)
    ]
    _row("The share that pass 2 ha after a wait of 0, 10, 30 and 60 minutes", _percents(shares))


def _single_fires(rows: list[dict[str, str]]) -> None:
    hot = {"calibration": "alberta-attack", "fire": _SPRUCE | {"size": 1.5}, "thresholds": [200]}
    hot["weather"] = dict(zip(_WEATHER, (28, 22, 25), strict=True))
    results = [firelet.attack(**hot, resources=resources) for resources in (None, [_CREW], [_CREW, _BUCKET])]
    _row(
        "A fire in spruce on an extreme day passes 200 ha: usual response, crew, crew and bucket",
        _percents(r.escape[0].probability for r in results),
    )
    paces = [
        Ellipse(float(row["current_size"]), 2).perimeter / _hours(row, "attack_at", "held_at")
        for row in rows
        if row.get("initial_action_by", "").startswith(("HAC", "RAP"))
        and (row["bucketing"], row["fuel_type"]) == ("Y", "C2")
        and row["attack_at"]
        and row["held_at"]
        and _hours(row, "attack_at", "held_at") > 0
        and 0.1 <= float(row["current_size"]) <= 20
    ]
    production = sum(resource.production for resource in results[2].resources)
    _row(
        "Helitack with a bucket in C2, in m/h: records; catalogue",
        f"{np.median(paces):.0f} ({len(paces):,} fires)",
        f"{production:.0f}",
    )
    aircraft = [
        {"id": kind, "kind": kind, "arrival": 1, "cost": cost}
        for kind, cost in (("helicopter", 5e3), ("air-tanker", 12e3))
    ]
    smoulder = firelet.attack(
        calibration="alberta-attack",
        fire={
            "size": 0.1,
            "fuel_type": "C2",
            "time": "2026-07-15T15:00-06:00",
            "fire_type": "Ground",
            "spread_rate": 0,
        },
        weather=dict(zip(_WEATHER, (18, 60, 5), strict=True)),
        resources=[_CREW],
        available=aircraft,
        thresholds=[2, 200],
        losses=[2e4, 2e6],
    )
    _row(
        "A smoulder with one crew passes 200 ha; its order",
        f"{smoulder.escape[1].probability:.2%}",
        smoulder.order.resources,
    )


def _earlier_reports(rows: list[dict[str, str]]) -> None:
    rows = [
        row
        for row in rows
        if row.get("attack_at")
        and row["assessed_at"]
        and float(row["attack_ha"] or 0) not in (0, float(row["assessment_hectares"]))
        and 0 < _hours(row, "assessed_at", "attack_at") < 72
    ]
    chances, finals, sizes = [], [], []
    for row in rows:
        request = _request(row, "attack_at", "attack_ha")
        request["thresholds"] = [2 * request["fire"]["size"], *_SIZES]
        request["fire"]["earlier"] = [
            {"time": -_hours(row, "assessed_at", "attack_at"), "size": float(row["assessment_hectares"])}
        ]
        result = firelet.attack(**request)
        without = result.growth.escape_without
        chances.append([[entry.probability for entry in escape] for escape in (result.escape, without)])
        finals.append(float(row["current_size"]))
        sizes.append(request["thresholds"])
    table, limits = np.array(chances), np.array(sizes)
    for column, name in enumerate(["doubling", *(f"{size} ha" for size in _SIZES)]):
        is_open = limits[:, 0] / 2 < limits[:, column]
        happened = (np.array(finals) >= limits[:, column])[is_open, None]
        scores = _log_loss(table[is_open, :, column], happened)
        _row(f"Log loss of {name} for {is_open.sum():,} fires: with the earlier report; without", *scores.round(4))


def main(history: str, response: str, *parts: str) -> None:
    fires, responses = (
        list(csv.DictReader(Path(file).read_text(encoding="utf-8").splitlines())) for file in (history, response)
    )
    by_number = {(row["year"], row["fire_number"]): row for row in responses}
    rows = [
        row | by_number.get((row["year"], row["fire_number"]), {})
        for row in fires
        if all(row[name] for name in _WEATHER)
        and float(row["assessment_hectares"] or 0) >= 0.01
        and 0 < float(row["relative_humidity"]) <= 100
    ]
    for part in (_beside_incidents, _delay, _single_fires, _earlier_reports):
        if not parts or part.__name__[1:] in parts:
            part(rows)
