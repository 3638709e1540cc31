"""Random requests of realistic shape: hourly stages with a daily cycle, ensembles, shifts of crews and named units."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.realistic import KINDS, ensemble_file, lightning_day, seasons, tomorrow
from benchmarks.scaling import layer

Fields = dict[str, Any]


class Numbers:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def real(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def whole(self, low: int, high: int) -> int:
        return int(self.real(low, high + 1))

    def pick(self, *options: Any) -> Any:
        return options[self.rng.integers(len(options))]

    def values(self, most: int, top: float) -> list[float]:
        return np.linspace(top / 50, top, self.whole(1, most)).tolist()


class Draw(Numbers):
    def fire(
        self, most: int, hours: tuple[int, ...], *, free: bool = False, members: tuple[int, ...] = (1, 1, 5, 30)
    ) -> Fields:
        self.size = self.whole(2, most)
        self.hours = self.pick(*hours)
        self.rate = self.size * self.real(0.03, 0.5)
        self.threshold = round(2 * self.size * self.real(2, 15))
        mean = self.rng.uniform(0.85, 1.1) + self.rng.normal(0, 0.07, self.pick(*members))
        phase = self.rng.uniform(0, 24)
        arrival = self.whole(1, 6)
        shifts = self.pick(1, 1, 3, 10)
        schedule = []
        for hour in range(self.hours):
            betas = (mean + 0.35 * math.sin((hour + phase) * math.pi / 12)).round(3).tolist()
            is_working = 0 <= hour - arrival < 24 * shifts and (hour - arrival) % 24 < 12
            stage = {"duration": 1, "beta": betas if len(betas) > 1 else betas[0]}
            schedule.append(stage if free else stage | {"gamma": self.rate * is_working})
        initial = self.pick(*[{"active": self.size}] * 3, {"active_share": 0.5}) | {"footprint": 2 * self.size}
        return {"initial": initial, "schedule": schedule, "units": {"time": "hour", "firelet_lifetime": 2}}

    def question(self) -> Fields:
        fire = self.fire(3000, (12, 24, 72, 240))
        thresholds = [self.threshold * 3**step for step in range(self.whole(1, 3))]
        return fire | {"thresholds": thresholds, "quantiles": self.pick([], [0.1, 0.5, 0.9])}

    def times(self) -> Fields:
        return self.pick(
            {}, {"times": [self.real(2, self.hours)]}, {"times": self.values(12, self.real(3, self.hours))}
        )

    def limited(self, *arguments: Any, **options: Any) -> Fields:
        return self.fire(*arguments, **options) | {"threshold": self.threshold}

    def allocation(self) -> Fields:
        fire = self.limited(100, (6, 12, 24, 72), free=True)
        total = self.rate * self.real(2, 12)
        goal = self.pick({"budget": total}, {"cost_weight": 0.2 / total}, {"target": self.real(0.01, 0.3)})
        cap = {"gamma_max": 2 * self.rate}
        return fire | goal | self.pick(cap, cap, {"options": [0, self.rate, 2 * self.rate]})

    def phases(self) -> Fields:
        fire = self.limited(50, (6, 24), members=(1, 1, 5))
        for stage in fire["schedule"][:2]:
            del stage["gamma"]
        prices = {"cost_weights": self.values(60, 0.2), "relative_costs": self.values(60, 1)}
        return fire | prices | {"gamma_max": 5 * self.rate}

    def dispatch(self) -> Fields:
        shape = (self.pick(4, 24, 72),), (self.pick(1, 1, 1, 5),)
        fires = [
            {"id": str(i)} | self.limited(20, shape[0], free=True, members=shape[1]) for i in range(self.whole(2, 12))
        ]
        units, *_ = [fire.pop("units") for fire in fires]
        kinds, most = self.pick((self.whole(1, 3), 8), (self.whole(3, 10), 1))
        resources = [
            {"id": str(i), "count": self.whole(1, most), "gamma": self.real(0.5, 3), "duration": self.pick(4, 12, 12)}
            | {"arrival": {fire["id"]: self.real(0.2, 3) for fire in fires}}
            for i in range(kinds)
        ]
        reserve = self.pick({}, {}, {"reserve": {"expected_ignitions": 3, "threshold": 50}})
        return {"fires": fires, "resources": resources, "units": units} | reserve

    def attack(self) -> Fields:
        report = lightning_day(1, 0, self.whole(1, 10**6))["fires"][0]
        del report["id"]
        if self.pick(True, False):
            report["weather"] = {"file": ensemble_file(self.pick(1, 21), 120)}
        own = {"fire": report["fire"] | {"spread_rate": self.real(0.3, 5)}}
        model = self.pick({"calibration": "alberta-attack"}, own, own | {"scatter": {"spread": 0, "production": 0}})
        units = [
            {"id": f"U{i}", "kind": KINDS[i % 6], "arrival": self.real(0.3, 3), "count": self.whole(1, 3)}
            for i in range(self.whole(1, 8))
        ]
        available = [unit | {"cost": 5e3} for unit in units[1:]]
        return report | model | {"resources": units[:1], "available": available} | self.pick({}, {"target": 0.3})

    def replay(self) -> Fields:
        request = seasons(self.whole(3, 300), self.whole(1, 200), days=self.whole(1, 150))
        return request | {"variants": request["variants"][: self.pick(1, 2)], "runs": self.whole(5, 500)}

    def basing(self) -> Fields:
        request = tomorrow(self.whole(1, 60), self.whole(2, 20), self.whole(1, 30), self.whole(1, 10**6))
        return request | {"rule": self.pick("nearest", "best-value")}


MAKERS: dict[str, Callable[[Draw], Fields]] = {
    "replay": Draw.replay,
    "basing": Draw.basing,
    "attack": Draw.attack,
    "deployment": lambda d: lightning_day(fires := d.whole(2, 20), d.whole(2, 2 * fires), d.whole(1, 10**6)),
    "weather": lambda d: {"records": ensemble_file(d.whole(1, 50), d.whole(24, 384))},
    "forecast": lambda d: d.question() | d.times(),
    "escape": Draw.question,
    "distribution": lambda d: d.fire(3000, (12, 24, 72, 240)) | {"time": d.real(2, d.hours)},
    "simulate": lambda d: d.question() | d.times() | {"runs": d.whole(100, 10**5)},
    "allocation": Draw.allocation,
    "phases": Draw.phases,
    "sweep": lambda d: (
        d.limited(300, (6, 24, 72))
        | {"axes": [{"path": f"/schedule/{i}/gamma", "values": d.values(30, d.rate)} for i in (1, d.whole(2, 5))]}
    ),
    "removal": lambda d: (
        d.limited(300, (6, 24, 72), members=(1,))
        | {"beta": d.real(0.7, 1.1), "gammas": d.values(20, d.rate), "durations": d.values(30, 24)}
        | d.pick({}, {"target": 0.2})
    ),
    "delay": lambda d: (
        d.limited(100, (6, 24, 72, 240), free=True)
        | {"gammas": d.values(10, d.rate), "delays": d.values(12, 6)}
        | d.pick({}, {"target": 0.2})
    ),
    "policy": lambda d: (
        d.limited(30, (6, 12, 24, 48), free=True, members=(1,))
        | {"options": [0, *d.values(4, 2 * d.rate)], "cost_weight": d.real(0.003, 0.1) / d.size}
    ),
    "dispatch": Draw.dispatch,
    "incidents": lambda d: (
        {"records": layer(d.whole(10, 50_000)), "size": "size", "area": "hectare", "threshold": d.values(4, 1000)}
        | {"calibration": d.pick("alberta", "alberta-attack")}
    ),
}
