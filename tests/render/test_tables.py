"""Every table has the numbers of its JSON. Each function here states a table's columns anew, from the result."""

import csv
import io
import json

import numpy as np
import pytest

from firelet.operations.catalog import OPERATIONS
from tests.render.test_formats import ODD
from tests.scenarios import high_wind


def pluck(entries, name):
    return [entry.get(name) for entry in entries]


def members(name, lists):
    return {f"{name}_member_{i}": list(column) for i, column in enumerate(zip(*lists, strict=True))} if lists[0] else {}


def outlook(result):
    moments = result["outlook"]
    columns = {name: pluck(moments, name) for name in moments[0] if name not in ("escape", "active", "footprint")}
    for entries in zip(*pluck(moments, "escape"), strict=True):
        name = f"escape_{entries[0]['threshold']}"
        columns |= {name: pluck(entries, "probability"), **members(name, pluck(entries, "members"))}
        if "runs" in result:
            columns[f"{name}_standard_error"] = pluck(entries, "standard_error")
    for size in ("active", "footprint"):
        spreads = pluck(moments, size)
        columns |= {f"{size}_{name}": pluck(spreads, name) for name in spreads[0] if name != "quantiles"}
        for entries in zip(*pluck(spreads, "quantiles"), strict=True):
            columns[f"{size}_quantile_{entries[0]['level']}"] = pluck(entries, "value")
    return columns


def grid(result, axes, names):
    places = np.meshgrid(*axes.values(), indexing="ij")
    columns = {axis: place.ravel().tolist() for axis, place in zip(axes, places, strict=True)}
    columns |= {name: np.array(result[name], dtype=object).ravel().tolist() for name in names}
    if "members" in result:
        columns |= members("escape", np.reshape(result["members"], (places[0].size, -1)).tolist())
    return columns


def stacked(*parts):
    """Columns from parts of (quantity, its own columns)."""
    names = dict.fromkeys(name for _, own in parts for name in own if own[name])
    lengths = [len(next(iter(own.values()))) for _, own in parts]
    columns = {"quantity": [quantity for (quantity, _), n in zip(parts, lengths, strict=True) for _ in range(n)]}
    for name in names:
        columns[name] = [one for (_, own), n in zip(parts, lengths, strict=True) for one in own.get(name, [None] * n)]
    return columns


def law(result, name):
    own = result[name]
    beyond = {name: own["size"][-1:], "probability": [own["beyond"]]}
    return [(name, {name: own["size"], "probability": own["probability"]}), (f"{name}_beyond", beyond)]


def distribution(result):
    parts = law(result, "active") + law(result, "footprint")
    if "joint" in result:
        axes = {"footprint": result["footprint"]["size"], "active": result["active"]["size"]}
        parts.append(("joint", grid({"probability": result["joint"]}, axes, ["probability"])))
    return stacked(*parts)


def escape(result):
    entries, sizes, times = result["escape"], result["quantiles"], result["extinction_time_quantiles"]
    first = {"footprint": pluck(entries, "threshold"), "probability": pluck(entries, "probability")}
    return stacked(
        ("escape", first | members("probability", pluck(entries, "members") or [None])),
        ("extinguished", {"probability": [result["extinguished"]]}),
        ("footprint_mean", {"footprint": [result["footprint_mean"]]}),
        ("footprint_quantile", {"footprint": pluck(sizes, "value"), "probability": pluck(sizes, "level")}),
        ("extinction_time_quantile", {"time": pluck(times, "value"), "probability": pluck(times, "level")}),
        *(law(result, "footprint") if "footprint" in result else ()),
    )


def allocation(result):
    stages = result["schedule"]
    totals = [name for name in ("probability", "cost", "loss", "proven", "target_met") if name in result]
    columns = {name: pluck(stages, name) for name in ("duration", "beta", "gamma")}
    return {"stage": list(range(len(stages))), **columns, **{f"plan_{n}": [result[n]] * len(stages) for n in totals}}


def phases(result):
    first, second = np.reshape(result["gammas"], (-1, 2)).T.tolist()
    axes = {"cost_weight": result["cost_weights"], "relative_cost": result["relative_costs"]}
    return grid(result, axes, ["phase"]) | {"first_gamma": first, "second_gamma": second}


def ignitions(result):
    count = max(len(result["gammas"]), 1)
    return {
        "ignition": list(range(1, count + 1)),
        "gamma": result["gammas"] or [0],
        "fraction": result["fractions"] or [0],
        "expected_escapes": [result["expected_escapes"]] * count,
    }


def policy(result):
    settled = [{"gamma": result["first_gamma"]}]
    rules = [rule | {"time": review["time"]} for review in result["rules"] for rule in review["ranges"] or settled]
    columns = {name: pluck(rules, name) for name in ("time", "gamma", "chance")}
    for size in {"footprint", "active"} & rules[0].keys():
        columns[f"{size}_from"], columns[f"{size}_to"] = map(list, zip(*pluck(rules, size), strict=True))
    return columns | {"policy_loss": [result["loss"]] * len(rules)}


def dispatch(result):
    rows = [*result["assignments"], result["reserve"]]
    columns = {name: pluck(rows, name) for name in ("fire", "escape", "escape_unaided")}
    columns |= {f"count_{n}": [row["resources"].get(n, 0) for row in rows] for n in result["worth_of_one_more"]}
    return columns | {"role": ["sent"] * (len(rows) - 1) + ["reserve"]}


def listed(entries):
    return {name: pluck(entries, name) for entry in entries for name in entry}


def attack(result):
    kinds = {"outlook": result["outlook"], "horizon": [result | {"time": result["horizon"], "clock": None}]}
    kinds |= {
        "worth": result["worth"],
        "frontier": result.get("frontier", []),
        "order": [result["order"]] if "order" in result else [],
    }
    rows = [entry for entries in kinds.values() for entry in entries]
    columns = {"row": [kind for kind, entries in kinds.items() for _ in entries]}
    for name in ("time", "clock", "held", "loss", "outrun", "id", "change", "saves", "cost", "target_met", "proven"):
        if any(name in row for row in rows):
            columns[name] = pluck(rows, name)
    for i, entry in enumerate(result["escape"]):
        columns[f"escape_{entry['threshold']}"] = [row["escape"][i]["probability"] for row in rows]
    for i, entry in enumerate(rows[0]["size"]["quantiles"]):
        columns[f"size_quantile_{entry['level']}"] = [
            row["size"]["quantiles"][i]["value"] if "size" in row else None for row in rows
        ]
    orders = [row["resources"] if "cost" in row and "id" not in row else {} for row in rows]
    return columns | {f"count_{name}": pluck(orders, name) for order in orders for name in order}


def deployment(result):
    rows = result["assignments"]
    reasons = {one["fire"]: one["reason"] for one in result["uncovered"]}
    columns = {name: pluck(rows, name) for name in ("fire", "held", "loss", "cost")}
    columns |= {"loss_unaided": [row["unaided"]["loss"] for row in rows]}
    columns |= {"uncovered": [reasons.get(row["fire"]) for row in rows]}
    for i, entry in enumerate(rows[0]["escape"]):
        columns[f"escape_{entry['threshold']}"] = [row["escape"][i]["probability"] for row in rows]
    later = [{crew["id"]: crew["arrival"] for crew in row["follow_on"]} for row in rows]
    columns |= {f"follow_on_{name}": pluck(later, name) for crews in later for name in crews}
    orders = pluck(rows, "resources")
    return columns | {f"count_{name}": pluck(orders, name) for order in orders for name in order}


def basing(result):
    whole = ("response_minutes", "response_minutes_at_home", "cost", "loss", "loss_at_home", "saves", "noise")
    rows = [{"row": "plan"} | {name: result[name] for name in whole}]
    rows += [{"row": "placement"} | one for one in result["placements"]]
    for zone in result["zones"]:
        for name in ("escape", "escape_at_home"):
            zone |= {f"{name}_{one['threshold']}": one["probability"] for one in zone.pop(name)}
        rows.append({"row": "zone"} | zone)
    return listed(rows + [{"row": "one_more"} | one for one in result["worth_of_one_more"]])


def replay(result):
    rows, parts = [], []
    for variant in result["variants"]:
        name, _ = variant.pop("id"), variant.pop("worst_days")
        parts += [{"row": "unit", "variant": name} | unit for unit in variant.pop("units")]
        for day in variant.pop("days"):
            (day["escapes_2"], day["escapes_200"]), (day["seen_2"], day["seen_200"]) = map(day.pop, ("escapes", "seen"))
            parts.append({"row": "day", "variant": name} | day)
        variant["difference_low"], variant["difference_high"] = variant.pop("difference_between")
        variant |= {f"escapes_{one['threshold']}": one["expected"] for one in variant.pop("escapes")}
        rows.append({"row": "variant", "variant": name} | variant)
    return listed(
        [*rows, {"row": "seen"} | {f"seen_{one['threshold']}": one["count"] for one in result["seen"]}, *parts]
    )


ADDED = ("escape_100", "escape_300", "forecast_status", "forecast_note", "already_over", "doubles")
COLUMNS = {
    "attack": attack,
    "deployment": deployment,
    "basing": basing,
    "replay": replay,
    "weather": lambda result: listed(
        [{"member": one["name"]} | hour for one in result["members"] for hour in one["hours"]]
    ),
    "forecast": outlook,
    "simulate": outlook,
    "distribution": distribution,
    "escape": escape,
    "allocation": allocation,
    "phases": phases,
    "sweep": lambda result: grid(
        result, {axis["path"]: axis["values"] for axis in result["axes"]}, ["escape", "extinguished", "footprint_mean"]
    ),
    "removal": lambda result: grid(
        result,
        {"gamma": result["gammas"], "duration": result["durations"]},
        ["escape", "footprint_mean", "suppression"],
    ),
    "delay": lambda result: grid(result, {"gamma": result["gammas"], "delay": result["delays"]}, ["escape"]),
    "ignitions": ignitions,
    "policy": policy,
    "dispatch": dispatch,
    "incidents": lambda result: listed(result["records"]) or {name: [] for name in ADDED},
    "calibration": lambda result: listed(result["coefficients"]),
}
ENSEMBLE = {"schedule": [{"duration": 2, "beta": [0.8, 1.4], "gamma": 1}]}
MORE = [
    ("escape", high_wind(thresholds=[20, 50], **ENSEMBLE)),
    ("simulate", high_wind(thresholds=[20], quantiles=[0.5], runs=200, **ENSEMBLE)),
    ("distribution", high_wind(max_active=4, max_footprint=13, joint=True)),
    ("delay", OPERATIONS["delay"].example | ENSEMBLE),
]


def as_read(cell, expected):
    if expected is None or isinstance(expected, str):
        return cell or (None if expected is None else "")
    return json.loads(cell)


@pytest.mark.parametrize(
    ("name", "request_"), [*((name, one.example) for name, one in OPERATIONS.items()), *ODD, *MORE]
)
def test_a_table_has_exactly_the_numbers_of_its_json(api, name, request_):
    expected = COLUMNS[name](api.post(f"/v1/{name}", json=request_).json())
    header, *rows = csv.reader(io.StringIO(api.post(f"/v1/{name}?f=csv", json=request_).text))
    found = {
        column: [as_read(row[i], value) for row, value in zip(rows, expected[column], strict=True)]
        for i, column in enumerate(header)
    }
    assert found == expected
