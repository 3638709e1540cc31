"""The model of spread beside the records of five regions.

scripts/benchmark levels FOLDER [PART...]

The parts are later_years, left_out, power_lines, left_alone, judgements and beside_attack.
The first two fit the model anew.
"""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import firelet
from benchmarks.timing import report
from firelet.assignment import modelling
from firelet.calibrations.library import general
from firelet.containment import members, model, tendency
from tools.fit_model import fit_model, general_part
from tools.histories import FILES, RegionalHistory, read_history
from tools.ship_levels import as_held, fit_to_earlier_years, validation_of

_JULY = "2026-07-15T15:00-07:00"
_GUSTS = ((0, 25), (25, 45), (45, 65), (65, 200))  # km/h
_JUDGEMENTS = {
    tendency: ("RUN_SHARE", "_WORSE", "_CREEP_SHARE", "_ALREADY", "_PERSISTENCE", "_DAY_POWER"),
    members: ("_HELP_SCATTER",),
    model: ("REINFORCEMENT_DELAY",),
    modelling: ("RETURNS",),
}


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _rows(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))


def _histories(folder: Path) -> Mapping[str, RegionalHistory]:
    return {name: read_history(name, folder) for name in FILES}


def _later_years(folder: Path) -> None:
    histories = _histories(folder)
    by_earlier = fit_to_earlier_years(histories, general().coefficients).coefficients
    for name, history in histories.items():
        validation = validation_of(name, as_held(name, history), by_earlier)
        checks = {f"{check.above:g} ha": check for check in validation["scores"]}
        checks |= {f"{one.hours:g} h": one.check for one in validation["held"]}
        for event, check in checks.items():
            own, other = check.model.log_loss, check.logistic_regression.log_loss
            detail = f"{own:.4f} over {other:.4f}, with {check.events:,} of {check.fires:,} fires"
            report(f"{name}, {event}: log loss over a regression's", 100 * own / other, "≤ 106", detail, "%")


def _left_out(folder: Path) -> None:
    """Score each region by a model that was fitted to the other two, with no level of its own."""
    histories = _histories(folder)
    for name, history in histories.items():
        others = {other: one for other, one in histories.items() if other != name}
        coefficients = general_part(fit_model(others, general().coefficients)).coefficients
        for title, chosen in (("left out", coefficients), ("as shipped", general().coefficients)):
            expected = (history.chances(chosen)[:, : history.sizes.shape[1]] * ~np.isnan(history.passed)).sum(axis=0)
            counts = zip(history.sizes[0], expected, np.nansum(history.passed, axis=0), strict=True)
            _row(name, title, *(f"{size:g} ha: {ours:,.0f} expected, {seen:,.0f} seen" for size, ours, seen in counts))


def _power_lines(folder: Path) -> None:
    """The reports have no fuel or humidity, so each ignition is 0.1 ha at 26 °C and 25%, in three fuels by turns."""
    rows = [row for row in _rows(folder / "california_gusts_2015_2020.csv") if row["gust"]]
    fuels = ("GR2", "GS2", "timber")
    records = [{"size": 0.1, "gust": row["gust"], "fuel_type": fuels[i % 3]} for i, row in enumerate(rows)]
    weather = {"temperature": 26, "relative_humidity": 25}
    scored = firelet.incidents(
        records=[record | weather for record in records], size="size", area="hectare", threshold=[120],
        calibration="general", measures="metric",
    )  # fmt: skip
    chances = np.array([record["escape_120"] for record in scored.records or ()])
    gusts, finals = (np.array([float(row[name]) for row in rows]) for name in ("gust", "final_ha_at_least"))
    for low, high in _GUSTS:
        chosen = (gusts >= low) & (gusts < high)
        seen = f"{(finals[chosen] >= 120).sum()} of {chosen.sum():,}"
        _row(f"Ignitions that pass 120 ha in gusts of {low} to {high} km/h", seen, f"{chances[chosen].mean():.1%}")


def _left_alone(_: Path) -> None:
    weather = {"temperature": 24, "relative_humidity": 35, "wind_speed": 12}
    fire: Any = {"size": 0.1, "fuel_type": "C2", "time": _JULY, "cause": "Lightning"}
    for name in ("general", "alberta-attack"):
        request: Any = {"fire": fire, "weather": weather, "thresholds": [200], "horizon": 720, "calibration": name}
        fought, alone = firelet.attack(**request), firelet.attack(**request, resources=[])
        chances = (f"{result.escape[0].probability:.1%}" for result in (fought, alone))
        _row(f"By {name}, 0.1 ha of spruce passes 200 ha: fought; left alone", *chances)


def _judgements(_: Path) -> None:
    """Halve each constant in turn, with no new fit, for a fire in spruce on a bad day and one in brush in a gale."""
    cases: Any = [
        {
            "fire": {"size": 1, "fuel_type": fuel, "time": _JULY},
            "weather": {"temperature": 28, "relative_humidity": 20, "wind_speed": wind},
            "resources": [{"id": kind, "kind": kind, "arrival": 0.5, "count": count}],
            "thresholds": [200],
        }
        for fuel, wind, kind, count in (("C2", 20, "helitack", 1), ("SH5", 70, "engine", 5))
    ]

    def chances(name: str) -> None:
        _row(name, *(f"{firelet.attack(**case).escape[0].probability:.1%}" for case in cases))

    chances("As shipped")
    for module, names in _JUDGEMENTS.items():
        for name in names:
            with patch.object(module, name, getattr(module, name) / 2):
                chances(name)
    coefficients = general().coefficients
    with patch.dict(coefficients, {("reach", "gale"): coefficients["reach", "gale"] / 2}):
        chances("gale")
    for parameter in ("takeoff", "reach"):
        with patch.dict(coefficients, {(parameter, "level"): -np.log(2)}):
            chances(parameter)


def _beside_attack(folder: Path) -> None:
    names = ("temperature", "relative_humidity", "wind_speed")
    for name, history in _histories(folder).items():
        rows = np.random.default_rng(0).choice(history.rows, 150, replace=False)
        differences = []
        for row in rows:
            size = float(row.get("assessment_hectares") or row.get("first_ha") or 0)
            fire: Any = {"size": size or "unknown", "fuel_type": row["fuel_type"], "time": _JULY}
            weather: Any = {one: float(row[one]) for one in names}
            calibration = "general" if name == "alberta" else name
            result = firelet.attack(
                fire=fire, weather=weather, calibration=calibration, thresholds=[4, 40, 400], horizon=720, times=[3, 24]
            )
            (record,) = firelet.incidents(
                records=[fire | weather], size="size" if size else "unknown", area="hectare", seen_at="time",
                calibration=calibration, threshold=[4, 40, 400], held_within=[3, 24],
            ).records or ()  # fmt: skip
            ours = [*(one.probability for one in result.escape), *(one.held for one in result.outlook)]
            fields = ("escape_4", "escape_40", "escape_400", "held_3", "held_24")
            differences.append(np.array(ours) - [record[field] for field in fields])
        table = np.abs(differences)
        _row(f"{name}: mean and largest difference", table.mean(axis=0).round(3), table.max(axis=0).round(3))


def main(folder: str, *parts: str) -> None:
    for part in (_later_years, _left_out, _power_lines, _left_alone, _judgements, _beside_attack):
        if not parts or part.__name__[1:] in parts:
            part(Path(folder))
