"""The rosters of `basing` and `replay`, as fleets that share one list of kinds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from firelet.advisories.planning import SLIGHT
from firelet.common.arrays import Floats
from firelet.common.clock import Clock
from firelet.common.lazy import lazy
from firelet.common.places import Place
from firelet.common.text import plain_word
from firelet.common.units import System
from firelet.containment.resources import ResourceGroup, Sky
from firelet.intake.resources import read_group
from firelet.intake.shift import read_travel
from firelet.intake.validation import check_ids, invalid
from firelet.schemas.reports import FireReport
from firelet.schemas.rosters import RosterUnit, RuleName
from firelet.shifts.days import Fleet, Kind, Rule, fleet_of
from firelet.shifts.shift import Fire, Shift
from firelet.shifts.tables import FLIES_BY_DAY, FLIES_BY_NIGHT, WALKS
from firelet.shifts.units import Unit

MAX_UNITS, MAX_KINDS = 1_000, 40
_ANY_FIRE = FireReport(size="unknown")


@dataclass(frozen=True, eq=False)
class Rosters:
    kinds: Sequence[tuple[str, RosterUnit]]  # a unit of each kind, with its pointer; the crews first
    crews: int  # how many kinds are on the ground
    shifts: Sequence[Shift]
    indices: Sequence[Sequence[int]]  # the kind of each unit of each shift
    fleets: Sequence[Fleet]
    system: System

    def groups(self, fire: FireReport, at: str = "") -> list[ResourceGroup]:
        """Return one unit of each kind as it would work at a fire."""
        return [read_group(entry, 0.0, fire, self.system, at, where) for where, entry in self.kinds]

    @lazy
    def _distinct(self) -> list[tuple[int, Unit]]:
        pairs = (
            zip(own, shift.units.values(), strict=True) for own, shift in zip(self.indices, self.shifts, strict=True)
        )
        found = {(kind, repr(unit.travel)): (kind, unit) for own in pairs for kind, unit in own if unit.count}
        return list(found.values())

    def soonest(self, groups: Sequence[ResourceGroup], place: Place, sky: Sky) -> Floats:
        """Return the first hour at which a unit of each kind could be at work at a place, if it is at its base."""
        trips, fire = [math.inf] * len(groups), Fire("", place=place)
        for kind, unit in self._distinct:
            trips[kind] = min(trips[kind], self.shifts[0].trip(unit, fire, 0.0) or 0.0)
        return np.array([sky.start(replace(one, arrival=trip)) for one, trip in zip(groups, trips, strict=True)], float)

    def prices(self, rules: Sequence[RuleName], losses: Floats) -> Floats:
        """Return the least that a further unit of each kind must save. It is infinite if no rule ever adds one."""
        prices = np.full(len(self.kinds), math.inf)
        for fleet in (fleet for fleet, rule in zip(self.fleets, rules, strict=True) if rule == "best-value"):
            np.minimum.at(prices, fleet.kind, np.where(fleet.cost > 0, fleet.cost, SLIGHT * losses.sum()))
        return prices

    def rule(self, name: RuleName) -> Rule:
        return Rule(name == "best-value", self.shifts[0].mop_up, SLIGHT, worth=0.0)


def _traits(entry: RosterUnit) -> tuple[object, ...]:
    return plain_word(entry.kind or ""), entry.production, entry.duration, entry.intensity_limit, entry.night


def _kind_of(group: ResourceGroup) -> Kind:
    flies = (
        (FLIES_BY_NIGHT if group.flies_at_night else FLIES_BY_DAY) if group.is_aircraft or group.is_flown_in else WALKS
    )
    return Kind(flies, group.daily_hours if group.is_aircraft else math.inf, group.cost)


def read_rosters(lists: Mapping[str, Sequence[RosterUnit]], system: System, mop_up: float) -> Rosters:
    """Read some lists of units, which are given by their pointers."""
    firsts: dict[tuple[object, ...], tuple[bool, str, RosterUnit]] = {}
    shifts, kinds = [], []
    for at, entries in lists.items():
        check_ids([entry.id for entry in entries], at)
        if (count := sum(entry.count for entry in entries)) > MAX_UNITS:
            raise invalid(at, f"has {count:,} units with their counts, and the limit is {MAX_UNITS:,}.")
        units, own = {}, []
        for i, entry in enumerate(entries):
            if entry.base is None and entry.trip is None:
                raise invalid(f"{at}/{i}/base", "is missing. Give a base and a speed, or the usual hours of a trip.")
            group = read_group(entry, 0.0, _ANY_FIRE, system, "", f"{at}/{i}")
            firsts.setdefault(_traits(entry), (group.is_aircraft, f"{at}/{i}", entry))
            if len(firsts) > MAX_KINDS:
                raise invalid(at, f"brings the kinds and rates of production to over {MAX_KINDS}, which is the limit.")
            units[entry.id] = Unit(entry.id, read_travel(entry, system, f"{at}/{i}"), entry.count)
            own.append(_kind_of(group))
        shifts.append(Shift(Clock(None), None, {}, units, mop_up))
        kinds.append(own)
    order = sorted(firsts, key=lambda traits: (firsts[traits][0], repr(traits)))
    indices = [[order.index(_traits(entry)) for entry in entries] for entries in lists.values()]
    crews = sum(not is_aircraft for is_aircraft, _, _ in firsts.values())
    fleets = list(map(fleet_of, shifts, indices, kinds))
    return Rosters([firsts[traits][1:] for traits in order], crews, shifts, indices, fleets, system)
