"""The resources of a request, as groups at one fire."""

import math
from collections.abc import Sequence

from firelet.common.clock import Clock
from firelet.common.text import is_blank
from firelet.common.units import System
from firelet.containment.resources import ResourceGroup
from firelet.intake.catalogue import catalogue, limit_of, unknown_fuel
from firelet.intake.clock import MAX_HORIZON, read_hours
from firelet.intake.validation import check_ids, invalid
from firelet.schemas.reports import BaseResource, CommittedResource, FireReport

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
    entries: Sequence[CommittedResource], fire: FireReport, clock: Clock, system: System, at: str, where: str
) -> list[ResourceGroup]:
    check_ids([entry.id for entry in entries], where)
    groups = []
    for i, entry in enumerate(entries):
        arrival = read_hours(clock, entry.arrival, f"{where}/{i}/arrival", -MAX_HORIZON)
        groups.append(read_group(entry, arrival, fire, system, at, f"{where}/{i}"))
    return groups
