"""The words in which cases from a duty room are written."""

import firelet
from tests.containment.cases import unmet

MONEY = {"thresholds": [2, 200], "losses": [20_000, 2_000_000]}
ACRES = {"measures": "us", "thresholds": [10, 300], "losses": [30_000, 3_000_000]}
COSTS = {"helitack": 6_000, "helicopter": 5_000, "air-tanker": 12_000, "engine": 1_500, "dozer": 3_000, "seat": 4_000}


def unit(kind, arrival, count=1, **more):
    return {"id": kind, "kind": kind, "arrival": arrival, "count": count, **more}


def offer(kind, arrival, count=1, **more):
    return unit(kind, arrival, count, cost=COSTS.get(kind, 8_000), **more)


def case(stakes, size, fuel, time, weather, resources, fire=None, **more):
    names = ("temperature", "relative_humidity", "wind_speed")
    return (
        stakes
        | more
        | {
            "fire": {"size": size, "fuel_type": fuel, "time": f"2026-{time}", **(fire or {})},
            "weather": dict(zip(names, weather, strict=True)) if isinstance(weather, tuple) else weather,
            "resources": resources,
        }
    )


def alberta(size, fuel, time, *others, **more):
    return case(MONEY | {"calibration": "alberta-attack"}, size, fuel, f"{time}-06:00", *others, **more)


def west(size, fuel, time, *others, **more):
    return case(ACRES, size, fuel, f"{time}-07:00", *others, **more)


def at_most(path, value):
    return {"path": path, "at_most": value}


def at_least(path, value):
    return {"path": path, "at_least": value}


def warns(code):
    return {"advisory": code}


def never(code):
    return {"advisory": code, "absent": True}


def missed(request, expected):
    """Return what the answer has in place of each expectation that it does not meet."""
    return {bound.get("path", str(bound)): value for bound, value in unmet(firelet.attack(**request), expected)}


SMALL, LARGE, HELD = "escape.0.probability", "escape.1.probability", "outlook.0.held"
CREW, BUCKET = unit("helitack", 0.5), unit("helicopter", 0.5)
TANKERS = [offer("air-tanker", 1, 2)]
