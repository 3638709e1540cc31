"""Whole days, simulated: fires grow event by event, crews move on when they are free, and new fires start.

Each fire follows a schedule of the model of containment, which is all that this shares with `deployment` and `replay`.
So the saving of a plan is one within that model.
"""

import math
from dataclasses import replace
from datetime import datetime
from typing import Any

import numba
import numpy as np

import firelet
from benchmarks.realistic import lightning_day, seasons
from benchmarks.timing import report
from firelet.common.places import kilometres
from firelet.containment.flanks import courses_of
from firelet.containment.stages import timetable
from firelet.intake.attack import read_attack
from firelet.schemas.attack import AttackRequest

_REINFORCEMENT = 18.0
_MOP_UP = 2.0


@numba.njit
def _burn(ends, durations, betas, gammas, active, most, random):
    """Return the births, up to `most`, and the hour at which the fire is held. A large fire goes in leaps."""
    births = 0
    hour = 0.0
    for stage in range(len(ends)):
        left = durations[stage]
        while active > 0:
            rate = (betas[stage] + 1) * active + gammas[stage]
            if active > 400:
                step = min(left, 0.02 * active / rate * 5)
                born = random.poisson(betas[stage] * active * step)
                births, active = births + born, active + born - random.poisson((active + gammas[stage]) * step)
                left -= step
            elif (left := left - random.exponential() / rate) > 0:
                is_birth = random.random() * rate < betas[stage] * active
                births, active = births + is_birth, active + (1 if is_birth else -1)
            if left <= 0:
                break
        if active <= 0:
            return min(births, most), ends[stage] - (ends[stage] - hour) * max(left, 0.0) / durations[stage]
        hour = ends[stage]
    return min(births, most), math.inf


class _Fire:
    """One fire of the day, which can be burned with any units at any hours."""

    def __init__(self, day: dict[str, Any], stated: dict[str, Any], reinforcement: float | None) -> None:
        fields = {name: stated[name] for name in ("fire", "weather", "thresholds", "losses")}
        units = [{"id": unit["id"], "kind": unit["kind"]} for unit in day["available"]]
        attack, _ = read_attack(
            AttackRequest(
                **fields, calibration=day["calibration"], resources=[], available=units, reinforcement=reinforcement
            )
        )
        self.assessment = attack.assessment
        self.units = {unit.id: unit for unit in attack.offered}
        self.place = stated["fire"]["latitude"], stated["fire"]["longitude"]

    def burn(self, arrivals: dict[str, float], quantile: float, random: np.random.Generator) -> tuple[float, float]:
        """Return the loss, and the hour at which it is held. `quantile` picks the member, from the slowest up."""
        model = self.assessment.model
        order = np.lexsort((model.members.reach / model.members.production, model.members.high == 0))
        member = order[min(model.members.weights[order].cumsum().searchsorted(quantile), len(order) - 1)]
        groups = [replace(self.units[name], arrival=hour) for name, hour in arrivals.items()]
        pieces = model.pieces(groups, np.array([self.assessment.incident.horizon]))
        first, second, chance = courses_of(model.flank, pieces, model.members, int(member))
        table = timetable(second if random.random() < chance else first, model.flank.firelets)
        needed = self.assessment.births_to_threshold
        births, held = _burn(*table, model.active, int(needed.max()), random)
        return float(self.assessment.incident.stakes.losses @ (births >= needed)), held


def _hours(unit: dict[str, Any], origin: tuple[float, float], fire: _Fire) -> float:
    return kilometres(origin, fire.place) / unit["speed"]


def _from_base(unit: dict[str, Any], fire: _Fire) -> float:
    return unit["getaway"] + _hours(unit, (unit["base"]["latitude"], unit["base"]["longitude"]), fire)


def _fires(day: dict[str, Any]) -> dict[str, _Fire]:
    return {stated["id"]: _Fire(day, stated, stated["reinforcement"]) for stated in day["fires"]}


def nearest_first(day: dict[str, Any]) -> dict[str, Any]:
    """Return the plan that sends the nearest ground unit to each fire in the order of report, and keeps the rest."""
    left = [unit for unit in day["available"] if unit["kind"] not in ("helicopter", "air-tanker")]
    assignments, cost = [], 0.0
    for name, fire in _fires(day).items():
        sent = sorted(left, key=lambda unit, fire=fire: _from_base(unit, fire))[:1]
        left = [unit for unit in left if unit not in sent]
        cost += sum(unit["cost"] for unit in sent)
        assignments.append({"fire": name, "resources": [unit["id"] for unit in sent], "follow_on": []})
    return {
        "assignments": assignments,
        "cost": cost,
        "reserve": {"teams": [[unit["id"]] for unit in left], "follow_on": []},
    }


def simulated_loss(day: dict[str, Any], plan: dict[str, Any], days: int, seed: int = 0) -> float:
    """Return a plan's mean loss. All the fires are reported at one time, and each has a place and a `reinforcement`."""
    random = np.random.default_rng(seed)
    fires = _fires(day)
    units = {unit["id"]: unit for unit in day["available"]}
    starts = day.get("expected_starts")
    typical = starts and _Fire(day, starts, _REINFORCEMENT)
    # Each fire takes its members evenly over the days, which makes the mean far steadier.
    quantiles = (np.array([random.permutation(days) for _ in range(len(fires) + 30)]) + 0.5) / days
    total = 0.0
    for column in quantiles.T:
        draws = iter(column)
        free: dict[tuple[str, str], float] = {}  # the hour at which each unit can leave each fire
        waiting = list(plan["assignments"])
        while waiting:
            entry = next(e for e in waiting if all((crew["id"], crew["after"]) in free for crew in e["follow_on"]))
            waiting.remove(entry)
            fire = fires[entry["fire"]]
            arrivals = {name: _from_base(units[name], fire) for name in entry["resources"]}
            for crew in entry["follow_on"]:
                unit = units[crew["id"]]
                arrivals[crew["id"]] = free[crew["id"], crew["after"]] + _hours(unit, fires[crew["after"]].place, fire)
            loss, held = fire.burn(arrivals, next(draws), random)
            total += loss
            for name, hour in arrivals.items():
                at_work = fire.assessment.model.sky.start(replace(fire.units[name], arrival=hour))
                free[name, entry["fire"]] = max(held, at_work) + day.get("mop_up", _MOP_UP)
        if starts:
            teams, crews = list(plan["reserve"]["teams"]), list(plan["reserve"]["follow_on"])
            for _ in range(min(random.poisson(starts["count"]), 30)):
                arrivals = dict.fromkeys(teams.pop(0) if teams else [], starts["arrival"])
                if crews and all(typical.units[name].is_aircraft for name in arrivals):
                    crew = crews.pop(0)
                    ready = max(free[crew["id"], crew["after"]] - starts["within"] / 2, 0.0)
                    arrivals[crew["id"]] = ready + starts["arrival"]
                total += typical.burn(arrivals, next(draws), random)[0]
    return total / days


def as_reported(record: dict[str, Any]) -> dict[str, Any]:
    """Return a record of `realistic.seasons` as the fire and the weather of an `attack`."""
    fire = {name: record[name] for name in ("latitude", "longitude", "fuel_type")}
    weather = {name: record[name] for name in ("temperature", "relative_humidity", "wind_speed")}
    return {"fire": fire | {"size": record["first"], "time": record["started_at"]}, "weather": weather}


class _Crew:
    """A crew of the nearest rule, which heads for its base when it is let go."""

    def __init__(self, unit: dict[str, Any]) -> None:
        self.unit, self.base = unit, np.array([unit["base"]["latitude"], unit["base"]["longitude"]])
        self.free_from, self.last_place = -math.inf, self.base

    def trip(self, fire: _Fire, now: float) -> float:
        way_home = kilometres(tuple(self.last_place), tuple(self.base)) / self.unit["speed"]
        if now >= self.free_from + way_home:
            return _from_base(self.unit, fire)
        place = self.last_place + (self.base - self.last_place) * (now - self.free_from) / way_home
        return _hours(self.unit, tuple(place), fire)


def simulated_season(request: dict[str, Any], runs: int, seed: int = 0) -> dict[str, float]:
    """Return the figures of a `replay`'s first roster under the nearest rule, with every fire burned event by event."""
    random, units = np.random.default_rng(seed), request["variants"][0]["available"]
    records = sorted(request["records"], key=lambda record: record["started_at"])
    day = {"available": units, "calibration": request["calibration"]}
    fires = [_Fire(day, request | as_reported(record), None) for record in records]
    reports = [datetime.fromisoformat(record["started_at"] + "Z").timestamp() / 3600 for record in records]
    totals = dict.fromkeys(("loss", "response_minutes", "waited", "hours"), 0.0)
    for quantiles in ((np.array([random.permutation(runs) for _ in fires]) + 0.5) / runs).T:
        crews = [_Crew(unit) for unit in units if not fires[0].units[unit["id"]].is_aircraft]
        now = -math.inf
        for fire, reported, quantile in zip(fires, reports, quantiles, strict=True):
            now = max(reported, now, min(crew.free_from for crew in crews))
            offers = []
            for crew in (crew for crew in crews if crew.free_from <= now):
                trip = crew.trip(fire, now)
                group = replace(fire.units[crew.unit["id"]], arrival=now - reported + trip)
                offers.append((fire.assessment.model.sky.start(group), trip, crew))
            at_work, trip, crew = min(offers, key=lambda offer: offer[:2])
            loss, held = fire.burn({crew.unit["id"]: now - reported + trip}, quantile, random)
            crew.free_from = reported + min(max(held, at_work), 72) + request.get("mop_up", _MOP_UP)
            crew.last_place = np.array(fire.place)
            figures = (loss, 60 * at_work / len(fires), now > reported, crew.free_from - now)
            for name, value in zip(totals, figures, strict=True):
                totals[name] += value / runs
    return totals


def replayed_season(request: dict[str, Any]) -> dict[str, float]:
    """Return the same figures from `replay`."""
    variant = firelet.replay(**request | {"variants": request["variants"][:1], "runs": 1_000}).variants[0]
    hours = sum(unit.hours for unit in variant.units)
    return variant.model_dump(include={"loss", "response_minutes", "waited"}) | {"hours": hours}


def busy_day(fires: int, units: int, seed: int, large: float = 200) -> dict[str, Any]:
    """Return a lightning day that began at 13:00, with two more starts expected by 15:00."""
    day = lightning_day(fires, units, seed)
    for fire in day["fires"]:
        fire |= {"reinforcement": _REINFORCEMENT, "thresholds": [2, large]}
    typical = {name: day["fires"][0][name] for name in ("weather", "thresholds", "losses")}
    fire = day["fires"][0]["fire"] | {"size": 0.1, "time": "2026-07-01T14:00-06:00"}
    return day | {"expected_starts": typical | {"fire": fire, "count": 2, "within": 2, "arrival": 0.75}}


def main() -> None:
    for fires, units, seed in ((6, 4, 0), (6, 9, 1), (10, 15, 2)):
        day = busy_day(fires, units, seed)
        plan = firelet.deployment(**day).model_dump()
        simulated = simulated_loss(day, plan, 2_000)
        title = f"{fires} fires and {units} units"
        report(
            f"{title}: the plan's loss differs from the simulation's by",
            100 * abs(plan["loss"] / simulated - 1),
            "≤ 5",
            unit="%",
        )
        simple = nearest_first(day)
        saved = 1 - (simulated + plan["cost"]) / (simulated_loss(day, simple, 2_000) + simple["cost"])
        report(
            f"{title}: the cost and loss that it saves over the nearest unit, within the model", 100 * saved, unit="%"
        )
    for fires, units in ((30, 24), (30, 15), (60, 24)):
        request = seasons(fires, units, days=3, degrees=3)
        replayed, simulated = replayed_season(request), simulated_season(request, 2_000)
        detail = "; ".join(f"{name} {replayed[name]:,.1f} against {value:,.1f}" for name, value in simulated.items())
        title = f"{fires} fires in three days and {units} units: the loss of `replay` differs from the simulation's by"
        report(title, 100 * abs(replayed["loss"] / simulated["loss"] - 1), "≤ 5", detail, "%")
