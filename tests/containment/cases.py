"""Requests and readings that the tests of `attack` share."""

import json
import math
from itertools import product

import numpy as np
from hypothesis import strategies as st

from tests.harness import ROOT

REFERENCE = ROOT / "tests" / "reference"
SURE = {"spread": 0, "production": 0}
JULY = "2026-07-15T15:00-06:00"
WARM = {"temperature": 24, "relative_humidity": 35, "wind_speed": 12}
CREW = {"id": "H1", "kind": "helitack", "arrival": 0.67}
TANKER = {"id": "T1", "kind": "air-tanker", "arrival": 1}
HOT_MAY_DAY = {
    "calibration": "alberta-attack",
    "fire": {"size": 1.5, "time": "2026-05-18T13:10-06:00", "fuel_type": "C2", "fire_type": "Surface"},
    "weather": {"temperature": 28, "relative_humidity": 22, "wind_speed": 25},
    "resources": [CREW],
    "thresholds": [2, 200],
    "losses": [20_000, 2_000_000],
    "times": [3, "2026-05-19T10:00-06:00"],
}
OWN_SPREAD = {name: value for name, value in HOT_MAY_DAY.items() if name != "calibration"} | {
    "fire": {"size": 1.5, "time": "2026-05-18T13:10-06:00", "fuel_type": "black spruce", "spread_rate": 1.5},
    "available": [TANKER | {"cost": 12_000}],
}


def with_fire(request, **fire):
    return request | {"fire": request["fire"] | fire}


def risks(result):
    return np.array([*(entry.probability for entry in result.escape), 1 - result.held])


def codes(result):
    return {advisory.code for advisory in result.advisories}


def said(result):
    return " ".join([result.summary, *result.notes])


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_request(seed):
    """Return a textbook, timed or calibrated request, with any scatter and up to 99% of containment."""
    random = np.random.default_rng(seed)
    size = log_uniform(random, 0.1, 50)
    spread = log_uniform(random, 0.1, 8)
    fire = {"size": size, "contained": float(random.choice([0, 0, 0, 50, 80, 91, 95, 99]))}
    resources = [
        {"id": str(i), "production": 150 * spread * log_uniform(random, 0.3, 4), "arrival": random.uniform(0, 2)}
        | ({"duration": 3} if random.random() < 0.3 else {})
        for i in range(random.integers(0, 4))
    ]
    horizon = float(random.choice([0.1, 2, 6, 24, 72]))
    request = {
        "resources": resources,
        "thresholds": [size * log_uniform(random, 1.005, 1.2), 2 * size, 20 * size],
        "horizon": horizon,
        "times": [horizon],
    }
    if seed % 3:
        fire |= {"time": f"2026-07-15T{random.integers(24):02}:00-06:00", "fuel_type": "C3"}
        request["weather"] = WARM
    if seed % 3 == 2:
        return request | {"fire": fire, "calibration": "alberta-attack"}
    scatters = [
        {},
        SURE,
        {"spread": 0.1, "production": 0},
        {"spread": 0.36, "production": 0},
        {"spread": 0, "production": 0.4},
    ]
    return request | {"fire": fire | {"spread_rate": spread}, "scatter": scatters[random.integers(len(scatters))]}


def random_report(seed):
    """Return a request for the model of spread, in any fuel and weather, with up to two resources on the ground."""
    random = np.random.default_rng(seed)
    size = log_uniform(random, 0.05, 20)
    fuel = str(random.choice(["C2", "C3", "M1", "D1", "O1b", "GR2", "GS2", "SH5", "TL3", "TU5", "10"]))
    kinds = random.choice(["hand-crew", "engine", "dozer"], random.integers(0, 3), replace=False).tolist()
    return {
        "calibration": str(random.choice(["general", "us-southwest", "victoria"])),
        "fire": {"size": size, "fuel_type": fuel, "time": f"2026-08-15T{random.integers(24):02}:00-07:00"},
        "weather": {
            "temperature": random.uniform(10, 38),
            "relative_humidity": random.uniform(8, 70),
            "wind_speed": log_uniform(random, 3, 80),
        },
        "resources": [{"id": kind, "kind": kind, "arrival": random.uniform(0, 2)} for kind in kinds],
        "thresholds": [2 * size, 30 * size],
    }


def read(result, path):
    """Follow a dotted path. A missing resource is 0, and a list is its length."""
    value = json.loads(result.model_dump_json())
    for key in path.split("."):
        value = value[int(key)] if isinstance(value, list) else value.get(key, 0)
    return len(value) if isinstance(value, list) else value


def unmet(result, expectations):
    """Return the bounds and advisories that a result does not meet."""
    failures = []
    for expected in expectations:
        if "advisory" in expected:
            value = codes(result)
            is_met = (expected["advisory"] in value) != expected.get("absent", False)
        elif "without" in expected:
            value = [advisory.code for advisory in result.advisories if advisory.severity == expected["without"]]
            is_met = not value
        else:
            value = read(result, expected["path"])
            is_met = expected.get("at_least", -np.inf) <= value <= expected.get("at_most", np.inf)
        if not is_met:
            failures.append((expected, value))
    return failures


def between(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


@st.composite
def attacks(draw, scatters=({}, {"spread": 0.4, "production": 0}, SURE), contained=(0, 0, 50)):
    size = draw(between(0.1, 50))
    spread = draw(between(0.2, 8))
    resources = [
        {"id": str(i), "production": 100 * spread * draw(between(0.3, 3)), "arrival": draw(st.floats(0, 2))}
        | draw(st.sampled_from([{}, {"duration": 3}]))
        for i in range(draw(st.integers(1, 3)))
    ]
    later = {
        "time": draw(st.floats(0.5, 4)),
        "wind_speed": draw(st.floats(0, 30)),
        "relative_humidity": draw(st.floats(20, 80)),
    }
    return {
        "fire": {"size": size, "spread_rate": spread, "contained": draw(st.sampled_from(contained))},
        "weather": [{"time": 0, "temperature": 24, "relative_humidity": 35, "wind_speed": 12}, later],
        "resources": resources,
        "scatter": draw(st.sampled_from(scatters)),
        "thresholds": [1.5 * size, 20 * size],
        "horizon": draw(st.sampled_from([6, 24])),
        "times": [1],
    }


def least_total(tables, counts):
    """By dynamic programming over what is used. Each table has a fire's cost and loss for every set of units."""
    best = {(0,) * len(counts): 0.0}
    for table in tables:
        after = {}
        for used, total in best.items():
            for sent in product(*(range(count - n + 1) for count, n in zip(counts, used, strict=True))):
                key = tuple(map(sum, zip(used, sent, strict=True)))
                after[key] = min(after.get(key, math.inf), total + table[sent])
        best = after
    return min(best.values())
