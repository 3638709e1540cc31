"""Requests that a release's record holds beside each operation's example: one for every way of asking."""

import json

from tests.harness import ROOT

_WEATHER = {"temperature": 28, "relative_humidity": 22, "wind_speed": 25}
_FIRE = {"size": 1.5, "time": "2026-05-18T13:10-06:00", "fuel_type": "C2"}
_CREW = {"id": "H1", "kind": "helitack", "arrival": 0.67}
_HISTORY = {
    "model": "front",
    "size": "first_ha",
    "final_size": "final_ha",
    "area": "hectare",
    "covariate": "wind_speed",
}
_ALBERTA = [
    {"assessment_hectares": size, "fuel_type": fuel, "fire_type": "Surface", "spread_rate": 2, **_WEATHER}
    for size, fuel in ((0.1, "C2"), (1.5, "O1a"), (30, "M2"))
]


def _example(name):
    return (ROOT / "examples" / name).read_text()


def _stored(name):
    return json.loads((ROOT / "tests" / "stored" / name).read_text())


def _attacks():
    yield "usual-response", {"calibration": "alberta-attack", "fire": _FIRE, "weather": _WEATHER}
    yield "no-times", {"calibration": "united-states", "measures": "us", "fire": {"size": 50}, "thresholds": [300]}
    yield "own-calibration", {"calibration": _stored("calibration-2.json"), "fire": {"size": 1}, "resources": [_CREW]}
    yield "forecast", {"fire": _FIRE | {"spread_rate": 2}, "weather": {"file": _example("forecast.csv")}, "times": [4]}
    yield (
        "target",
        {
            "fire": _FIRE | {"spread_rate": 1, "contained": 20},
            "weather": [_WEATHER | {"time": 0}, {"time": 3, "wind_speed": 10, "rain": 1}],
            "resources": [_CREW],
            "available": [{"id": "C", "production": 300, "count": 2, "arrival": 1, "duration": 8, "cost": 5000}],
            "thresholds": [40],
            "target": 0.3,
        },
    )
    yield (
        "explain",
        {
            "measures": "us",
            "fire": {"size": 2, "spread_rate": 3, "length_to_breadth": 2},
            "resources": [{"id": "C", "production": 20}],
            "scatter": {"spread": 0, "production": 0},
            "horizon": 6,
            "explain": True,
        },
    )
    textbook = {"size": 3, "spread_rate": 2.5, "fuel_type": "C3", "contained": 10}
    crews = [{"id": "C", "production": 260, "count": 3, "arrival": 0.5, "cost": 3000}]
    stakes = {"thresholds": [8, 60], "losses": [50_000, 400_000]}
    yield "textbook", {"fire": textbook, "resources": [_CREW], "available": crews, "review": 2, **stakes}


def _deployments():
    fires = [
        {"id": name, "fire": {"size": size, "spread_rate": 1}, "thresholds": [20], "losses": [100_000]}
        for name, size in (("Ridge", 2), ("Creek", 0.5), ("Far", 1))
    ]
    crew = {"production": 200, "cost": 2000, "arrival": {"Ridge": 0.5, "Creek": 1}}
    yield "pinned", {"fires": fires, "available": [crew | {"id": "A", "count": 2}, crew | {"id": "B", "pin": "Creek"}]}


def _incidents():
    yield "united-states", {"records": json.loads(_example("incidents.geojson")), "threshold": [100, 300]}
    yield "british-columbia", {"records": _example("fires.csv"), "threshold": [40, 200]}
    for name in ("alberta", "alberta-attack"):
        yield name, {"records": _ALBERTA, "calibration": name, "threshold": [2, 200], "held_within": [3]}
    rows = [row | {"fuel_type": fuel} for row in _ALBERTA for fuel in ("aspen", "mixedwood", "GR1", "TL3", "M3")]
    gales = [row | {"wind_speed": 70} for row in rows]
    stored = _stored("calibration-2-general.json")
    yield "predicted", {"records": rows + gales, "calibration": stored, "threshold": [40, 200], "held_within": [3]}
    yield "general", {"records": _ALBERTA, "size": "assessment_hectares", "area": "hectare", "threshold": [40, 200]}
    records = [{"first_ha": 1, "wind_speed": 20}, {"first_ha": 0.2}]
    yield "own", {"records": records, "calibration": _stored("calibration-2.json"), "threshold": 2, "held_within": 3}


def _weather():
    yield "table", {"records": _example("forecast.csv"), "measures": "us"}


def _calibrations():
    times = {"seen_at": "seen", "held_at": "held", "validate_by": "seen"}
    yield "sizes", {"records": _example("history.csv"), **_HISTORY}
    yield "times", {"records": _example("history.csv"), **_HISTORY, **times}


def questions():
    """Yield the name, the operation and the request of each."""
    for operation, requests in (
        ("attack", _attacks()),
        ("deployment", _deployments()),
        ("incidents", _incidents()),
        ("weather", _weather()),
        ("calibration", _calibrations()),
    ):
        for name, request in requests:
            yield f"{operation}-{name}", operation, request
