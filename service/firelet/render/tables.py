"""Each result as one tidy table, at full precision."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, TypeAlias

from firelet.records.reading import read_layer
from firelet.records.text import as_cell

Result: TypeAlias = dict[str, Any]
Rows: TypeAlias = Iterator[dict[str, Any]]


def _members(name: str, values: list[float] | None) -> dict[str, float]:
    return {f"{name}_member_{i}": value for i, value in enumerate(values or ())}


def _outlook(result: Result) -> Rows:
    for moment in result["outlook"]:
        row = {name: value for name, value in moment.items() if not isinstance(value, dict | list)}
        for escape in moment["escape"]:
            name = f"escape_{escape['threshold']}"
            row |= {name: escape["probability"], **_members(name, escape.get("members"))}
            row |= {f"{name}_standard_error": escape["standard_error"]} if "standard_error" in escape else {}
        for size in ("active", "footprint"):
            row |= {f"{size}_{name}": value for name, value in moment[size].items() if name != "quantiles"}
            row |= {f"{size}_quantile_{one['level']}": one["value"] for one in moment[size]["quantiles"]}
        yield row


def _law(name: str, law: Result) -> Rows:
    for size, probability in zip(law["size"], law["probability"], strict=True):
        yield {"quantity": name, name: size, "probability": probability}
    yield {"quantity": f"{name}_beyond", name: law["size"][-1], "probability": law["beyond"]}


def _distribution(result: Result) -> Rows:
    yield from _law("active", result["active"])
    yield from _law("footprint", result["footprint"])
    for footprint, row in zip(result["footprint"]["size"], result.get("joint", ()), strict=False):
        for active, probability in zip(result["active"]["size"], row, strict=True):
            yield {"quantity": "joint", "active": active, "footprint": footprint, "probability": probability}


def _escape(result: Result) -> Rows:
    for escape in result["escape"]:
        row = {"quantity": "escape", "footprint": escape["threshold"], "probability": escape["probability"]}
        yield row | _members("probability", escape.get("members"))
    yield {"quantity": "extinguished", "probability": result["extinguished"]}
    yield {"quantity": "footprint_mean", "footprint": result["footprint_mean"]}
    for name, key, column in (
        ("footprint", "quantiles", "footprint"),
        ("extinction_time", "extinction_time_quantiles", "time"),
    ):
        for one in result[key]:
            yield {"quantity": f"{name}_quantile", column: one["value"], "probability": one["level"]}
    yield from _law("footprint", result["footprint"]) if "footprint" in result else ()


def _grid(result: Result, axes: dict[str, list[float]], names: list[str]) -> Rows:
    for cell in product(*(enumerate(values) for values in axes.values())):
        row: dict[str, Any] = {name: result.get(name) for name in [*names, "members"]}
        for index, _ in cell:
            row = {name: values and values[index] for name, values in row.items()}
        members = _members("escape", row.pop("members"))
        yield dict(zip(axes, (value for _, value in cell), strict=True)) | row | members


def _phases(result: Result) -> Rows:
    for row in _grid(
        result, {"cost_weight": result["cost_weights"], "relative_cost": result["relative_costs"]}, ["phase", "gammas"]
    ):
        first, second = row.pop("gammas")
        yield row | {"first_gamma": first, "second_gamma": second}


def _allocation(result: Result) -> Rows:
    totals = {
        f"plan_{name}": result[name]
        for name in ("probability", "cost", "loss", "proven", "target_met")
        if name in result
    }
    for index, stage in enumerate(result["schedule"]):
        beta = _members("beta", stage["beta"]) if isinstance(stage["beta"], list) else {"beta": stage["beta"]}
        yield {"stage": index, "duration": stage.get("duration"), **beta, "gamma": stage["gamma"], **totals}


def _ignitions(result: Result) -> Rows:
    for index, (gamma, fraction) in enumerate(
        zip(result["gammas"] or [0.0], result["fractions"] or [0.0], strict=True), 1
    ):
        yield {"ignition": index, "gamma": gamma, "fraction": fraction, "expected_escapes": result["expected_escapes"]}


def _policy(result: Result) -> Rows:
    for review in result["rules"]:
        for rule in review["ranges"] or [{"gamma": result["first_gamma"]}]:
            ends = {
                f"{size}_{end}": rule[size][i]
                for size in ("footprint", "active")
                if size in rule
                for i, end in enumerate(("from", "to"))
            }
            yield {
                "time": review["time"],
                **ends,
                "gamma": rule["gamma"],
                "chance": rule.get("chance"),
                "policy_loss": result["loss"],
            }


def _dispatch(result: Result) -> Rows:
    for one in [*result["assignments"], {"fire": None, **result["reserve"]}]:
        sent = {f"count_{name}": one["resources"].get(name, 0) for name in result["worth_of_one_more"]}
        row = {"role": "sent" if one["fire"] else "reserve", "fire": one["fire"], **sent}
        yield (
            row
            | {"escape": one.get("escape"), "escape_unaided": one.get("escape_unaided")}
            | _members("escape", one.get("members"))
        )


def incident_rows(result: Result) -> tuple[list[str], Iterator[list[Any]]]:
    """The fields of a scored layer, without its geometry."""
    records = result["records"]
    body = (
        records
        if isinstance(records, bytes)
        else (records if isinstance(records, str) else json.dumps(records)).encode(errors="replace")
    )
    layer = read_layer(body, lambda name: name == "forecast_status")
    names = sorted(layer.names, key=lambda name: name.startswith(("escape_", "forecast_")))
    return names, layer.rows(names)


_ROWS: dict[str, Callable[[Result], Rows]] = {
    "forecast": _outlook,
    "simulate": _outlook,
    "distribution": _distribution,
    "escape": _escape,
    "allocation": _allocation,
    "phases": _phases,
    "sweep": lambda result: _grid(
        result, {axis["path"]: axis["values"] for axis in result["axes"]}, ["escape", "extinguished", "footprint_mean"]
    ),
    "removal": lambda result: _grid(
        result,
        {"gamma": result["gammas"], "duration": result["durations"]},
        ["escape", "footprint_mean", "suppression"],
    ),
    "delay": lambda result: _grid(result, {"gamma": result["gammas"], "delay": result["delays"]}, ["escape"]),
    "ignitions": _ignitions,
    "policy": _policy,
    "dispatch": _dispatch,
    "calibration": lambda result: iter(result["coefficients"]),
}


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list | bool):
        return json.dumps(value)
    return as_cell(value) if isinstance(value, str) else value


def as_csv(operation: str, result: Result) -> bytes:
    if operation == "incidents":
        names, rows = incident_rows(result)
    else:  # Two passes, so that a large grid is never held as rows.
        names = list(dict.fromkeys(name for row in _ROWS[operation](result) for name in row))
        rows = (list(map(row.get, names)) for row in _ROWS[operation](result))
    buffer = io.BytesIO()
    with io.TextIOWrapper(buffer, encoding="utf-8", errors="replace", newline="", write_through=True) as out:
        writer = csv.writer(out)
        writer.writerow(map(_cell, names))
        writer.writerows(map(_cell, row) for row in rows)
        return buffer.getvalue()
