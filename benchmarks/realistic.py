"""Requests of the sizes that duty rooms have."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

START = datetime(2026, 7, 1, 19, tzinfo=UTC)
KINDS = ("helitack", "hand-crew", "helicopter", "air-tanker", "engine", "dozer")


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
    speeds = (180, 70, 170, 320, 60, 40)
    costs = (4e3, 6e3, 8e3, 15e3, 2e3, 5e3)
    available = [
        {
            "id": f"U{i}",
            "kind": KINDS[i % 6],
            "base": bases[rng.integers(6)],
            "speed": speeds[i % 6],
            "getaway": rng.uniform(0.1, 0.6),
            "cost": costs[i % 6],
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
