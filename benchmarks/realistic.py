"""Requests of the sizes that duty rooms have."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

START = datetime(2026, 7, 1, 19, tzinfo=UTC)
KINDS = ("helitack", "hand-crew", "helicopter", "air-tanker", "engine", "dozer")
_SPEEDS, _COSTS = (180, 70, 170, 320, 60, 40), (4e3, 6e3, 8e3, 15e3, 2e3, 5e3)
STAKES = {"thresholds": [2, 200], "losses": [2e4, 2e6]}


def hourly_scenario(hours: int = 72, members: int = 30) -> dict[str, Any]:
    """A small fire under an hourly ensemble with a daily cycle."""
    rng = np.random.default_rng(0)
    levels = rng.normal(0, 0.08, members)
    schedule = [
        {
            "duration": 1,
            "beta": (0.95 + 0.4 * math.sin((hour + 2) * math.pi / 12) + levels + rng.normal(0, 0.05, members))
            .round(3)
            .tolist(),
        }
        for hour in range(hours)
    ]
    units = {"area": "acre", "firelet_area": 0.5, "time": "hour", "firelet_lifetime": 2}
    return {"units": units, "initial": {"active": 4, "footprint": 8}, "schedule": schedule}


def ensemble_file(members: int = 21, hours: int = 378) -> str:
    rng = np.random.default_rng(0)
    rows = ["member,time,temperature (C),relative_humidity,wind_speed (km/h)"]
    for member in range(members):
        windiness = rng.uniform(0.6, 1.4)
        for hour in range(hours):
            day = math.cos((hour - 3) * math.pi / 12)
            wind = windiness * (13 + 6 * day) * rng.uniform(0.8, 1.2)
            time = (START + timedelta(hours=hour)).isoformat()
            rows.append(f"{member},{time},{20 + 7 * day:.1f},{50 - 24 * day:.0f},{wind:.0f}")
    return "\n".join(rows)


def lightning_day(fires: int = 20, units: int = 30, seed: int = 0) -> dict[str, Any]:
    """A `deployment` of named units from six bases, in a district of 250 km."""
    rng = np.random.default_rng(seed)
    bases = [{"latitude": north, "longitude": east} for north, east in rng.uniform((55, -116), (57, -112), (6, 2))]
    available = [
        {
            "id": f"U{i}",
            "kind": KINDS[i % 6],
            "base": bases[rng.integers(6)],
            "speed": _SPEEDS[i % 6],
            "getaway": rng.uniform(0.1, 0.6),
            "cost": _COSTS[i % 6],
        }
        for i in range(units)
    ]
    reports = [
        {
            "id": f"F{i}",
            "fire": {
                "size": round(math.exp(rng.normal(-0.5, 1.2)), 2) + 0.01,
                "time": START.isoformat(),
                "fuel_type": str(rng.choice(["C2", "C3", "M1", "O1a"])),
                "fire_type": str(rng.choice(["Surface", "Surface", "Crown"])),
                "latitude": rng.uniform(55, 57),
                "longitude": rng.uniform(-116, -112),
            },
            "weather": {"temperature": 27, "relative_humidity": rng.uniform(18, 45), "wind_speed": rng.uniform(5, 30)},
            "thresholds": [2, 200],
            "losses": [2e4, 1e6 * math.exp(rng.normal(0, 0.8))],
        }
        for i in range(fires)
    ]
    return {"calibration": "alberta-attack", "fires": reports, "available": available}


def varied_day(fires: int, units: int, is_textbook: bool = False, has_durations: bool = False) -> dict[str, Any]:
    """A lightning day, with rates of spread of its own and no times, or with units that leave after 4 to 10 hours."""
    day = lightning_day(fires, units)
    if is_textbook:
        del day["calibration"]
        for i, entry in enumerate(day["fires"]):
            entry["fire"] |= {"time": None, "spread_rate": 0.3 + i % 5 * 0.6}
    if has_durations:
        day["available"] = [unit | {"duration": 4 + i % 7} for i, unit in enumerate(day["available"])]
    return day


def attack_with_available(count: int) -> dict[str, Any]:
    """A fire with nobody on it, and this many different resources to choose from."""
    return {
        "calibration": "alberta-attack",
        "fire": {"size": 1.5, "time": START.isoformat(), "fuel_type": "C2"},
        "weather": {"temperature": 28, "relative_humidity": 22, "wind_speed": 25},
        "resources": [],
        "available": [
            {"id": str(i), "kind": KINDS[i % len(KINDS)], "arrival": 0.5 + i / 10, "cost": 5000 + 100 * i}
            for i in range(count)
        ],
        "thresholds": [10, 200],
        "losses": [1e5, 2e6],
    }


def _places(count: int, rng: np.random.Generator, degrees: float) -> list[dict[str, float]]:
    corners = (55 - degrees / 2, -115 - degrees * 0.7), (55 + degrees / 2, -115 + degrees * 0.7)
    return [{"latitude": north, "longitude": east} for north, east in rng.uniform(*corners, (count, 2)).tolist()]


def _unit(index: int) -> dict[str, Any]:
    kind = index % 6
    return {"id": f"U{index}", "kind": KINDS[kind], "speed": _SPEEDS[kind], "getaway": 0.25, "cost": _COSTS[kind]}


def seasons(fires: int, units: int, years: int = 1, days: int = 150, degrees: float = 7) -> dict[str, Any]:
    """A `replay` of so many fires a year, which come in busts, under both rules. Six kinds of unit share 15 bases."""
    rng = np.random.default_rng(0)
    bases = _places(15, rng, degrees)
    records = []
    for year in range(2026 - years, 2026):
        weights = rng.gamma(0.8, size=days)
        for day, place in zip(
            rng.choice(days, fires, p=weights / weights.sum()), _places(fires, rng, degrees), strict=True
        ):
            time = datetime(year, 5, 1) + timedelta(days=int(day), minutes=round(60 * rng.normal(15, 3)))
            weather = {"temperature": rng.uniform(12, 30), "relative_humidity": rng.uniform(20, 70)}
            fire = {"started_at": time.isoformat(), "first": round(math.exp(rng.normal(-2, 1.5)), 2) + 0.01}
            fire |= {"fuel_type": str(rng.choice(["C2", "C3", "M1", "O1a"])), "wind_speed": rng.gamma(2.5, 4)}
            records.append(fire | weather | place)
    available = [_unit(i) | {"base": bases[rng.integers(15)]} for i in range(units)]
    variants = [{"id": rule, "rule": rule, "available": available} for rule in ("nearest", "best-value")]
    fields = {"size": "first", "area": "hectare", "calibration": "alberta-attack"}
    return {"records": records, "variants": variants} | fields | STAKES


def tomorrow(units: int, bases: int, zones: int, seed: int = 0, degrees: float = 7) -> dict[str, Any]:
    """A `basing` with about one start in each zone, and room for a third more units than there are."""
    rng = np.random.default_rng(seed)
    room = math.ceil(4 / 3 * units / bases)
    return STAKES | {
        "calibration": "alberta-attack",
        "time": "2026-07-01T15:00",
        "bases": [{"id": f"B{i}", "capacity": room} | place for i, place in enumerate(_places(bases, rng, degrees))],
        "available": [_unit(i) | {"home": f"B{i % bases}", "move_cost": 1_000} for i in range(units)],
        "zones": [
            place
            | {"id": f"Z{i}", "radius": 40, "count": rng.gamma(1.0), "fire": {"size": 0.3, "fuel_type": "C2"}}
            | {
                "weather": {
                    "temperature": 26,
                    "relative_humidity": rng.uniform(18, 50),
                    "wind_speed": rng.uniform(5, 25),
                }
            }
            for i, place in enumerate(_places(zones, rng, degrees))
        ],
    }
