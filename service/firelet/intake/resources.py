"""The resources of a request, as groups at one fire."""

import math
from collections.abc import Sequence
from dataclasses import replace

from firelet.common.clock import Clock
from firelet.common.text import is_blank
from firelet.common.units import SYSTEMS, System
from firelet.containment.resources import ResourceGroup
from firelet.intake.catalogue import catalogue, limit_of, unknown_fuel
from firelet.intake.clock import MAX_HORIZON, read_hours
from firelet.intake.shift import arrival_at, place_in, read_travel
from firelet.intake.validation import check_ids, invalid
from firelet.schemas.reports import BaseResource, CommittedResource, ContainmentOptions, FireReport
from firelet.shifts.shift import Fire, Shift
from firelet.shifts.units import StatedArrival, Travel, Unit

MOST_PRODUCTION = 1e6  # metres an hour
_LONGEST_DAY = 24.0


def _production(entry: BaseResource, fire: FireReport, system: System, at: str, where: str) -> float:
    known = catalogue()
    if entry.production is not None:
        return float(system.production.to_internal(entry.production))
    if entry.kind is None:
        raise invalid(f"{where}/kind", f"is missing. Give one of {', '.join(known.kinds)}, or give a production.")
    fuel = known.fuel(fire.fuel_type or "")
    if fuel is None and fire.fuel_type and not is_blank(fire.fuel_type):
        raise unknown_fuel(fire.fuel_type, at)
    fuel = fuel or known.default_fuel
    kind = known.kind(entry.kind, f"{where}/kind")
    if (production := known.production(kind, fuel)) is None:
        raise invalid(
            f"{where}/kind",
            f"has no rate of production for the fuel {fuel} in the catalogue. Give the resource's production.",
        )
    return production * known.share_on_slope(kind, fuel, fire.slope or 0.0)


def read_group(
    entry: BaseResource, arrival: float, fire: FireReport, system: System, at: str, where: str
) -> ResourceGroup:
    """`at` points to the object that holds the fire, and `where` to the resource."""
    kind = catalogue().kind(entry.kind, f"{where}/kind") if entry.kind else None
    production = _production(entry, fire, system, at, where)
    if production > MOST_PRODUCTION:
        most = system.production.format(MOST_PRODUCTION)
        raise invalid(f"{where}/production", f"is over {most}, which is the limit. Give the rate of one resource.")
    limit = None if entry.intensity_limit is None else system.intensity.to_internal(entry.intensity_limit)
    # A stated duration is flown whole, if one day's light allows it.
    daily_hours = entry.duration if entry.duration and entry.duration <= _LONGEST_DAY else kind and kind.duration
    return ResourceGroup(
        entry.id,
        entry.count,
        arrival,
        production,
        end=math.inf if entry.duration is None else arrival + entry.duration,
        kind=entry.kind,
        cost=getattr(entry, "cost", 0.0),
        limit=limit_of(kind, limit),
        is_aircraft=bool(kind and kind.is_aircraft),
        is_flown_in=bool(kind and kind.is_flown_in),
        flies_at_night=bool(kind and kind.night) if entry.night is None else entry.night,
        daily_hours=daily_hours or math.inf,
        is_slowed_by_slope=bool(kind and kind.slope_classes and entry.production is None and fire.slope)
        and production < _production(entry, fire.model_copy(update={"slope": None}), system, at, where),
        arrival_is_number=isinstance(getattr(entry, "arrival", None), float | int | dict),
    )


def read_groups(
    entries: Sequence[CommittedResource],
    fire: FireReport,
    clock: Clock,
    options: ContainmentOptions,
    at: str,
    where: str,
    are_committed: bool,
) -> list[ResourceGroup]:
    """Return the resources that one fire lists, each with the arrival that it states or that its travel gives."""
    check_ids([entry.id for entry in entries], where)
    system = SYSTEMS[options.measures]
    now = read_hours(clock, options.time, "/time", -MAX_HORIZON) if options.time and clock.start else None
    burning = Fire("", 0.0, place_in(fire))
    shift = Shift(clock, now, {"": burning}, {})
    groups = []
    for i, entry in enumerate(entries):
        travel = read_travel(entry, system, f"{where}/{i}")
        is_stated = "arrival" in entry.model_fields_set or (entry.base, entry.trip) == (None, None)
        if is_stated:
            hours = read_hours(clock, entry.arrival, f"{where}/{i}/arrival", -MAX_HORIZON)
            travel = Travel(arrivals={"": StatedArrival(hours, isinstance(entry.arrival, str))})
        unit = Unit(entry.id, travel, at="" if is_stated and are_committed else None)
        arrival = arrival_at(shift, unit, burning, fire, at, f"{where}/{i}") or 0.0
        group = read_group(entry, arrival, fire, system, at, f"{where}/{i}")
        groups.append(replace(group, arrival_is_number=group.arrival_is_number and is_stated and arrival == hours))
    return groups
