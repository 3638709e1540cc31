"""The fires, the units and the time of a request, as a `Shift`."""

from collections.abc import Mapping, Sequence

from firelet.common.clock import Clock
from firelet.common.places import Place
from firelet.common.units import SYSTEMS, System
from firelet.intake.catalogue import catalogue
from firelet.intake.clock import MAX_HORIZON, read_clock, read_hours, read_instant, report_clock
from firelet.intake.validation import check_fire, check_ids, invalid, pointer
from firelet.schemas import deployment as stated
from firelet.schemas.reports import Base, FireReport, TravellingResource
from firelet.shifts.shift import Fire, Shift
from firelet.shifts.units import Journey, StatedArrival, Travel, Unit


def place_in(entry: FireReport | Base | None) -> Place | None:
    """Return the place of a fire or a base, if it has both of its coordinates."""
    if entry is None or entry.latitude is None or entry.longitude is None:
        return None
    return Place(entry.latitude, entry.longitude)


def read_travel(entry: TravellingResource, system: System, where: str, is_out: bool = False) -> Travel:
    """Return how a resource travels. One that `is_out` can set out from its fire, and so needs no base."""
    if entry.base and entry.speed is None:
        raise invalid(f"{where}/speed", "is missing. Give it with base, in km/h or mph.")
    if entry.base is None and not is_out and (entry.speed is not None or entry.getaway):
        raise invalid(f"{where}/base", "is missing, and speed and getaway count only from one. Add it.")
    speed = None if entry.speed is None else float(system.wind.to_internal(entry.speed))
    return Travel(place_in(entry.base), speed, entry.getaway, entry.trip)


def check_unit(unit: stated.Unit, fires: Sequence[str], where: str) -> None:
    """Refuse a unit that has no way to any fire, or that names a fire which is not listed."""
    for field in ("arrival", "trips"):
        for name in getattr(unit, field) or ():
            check_fire(name, fires, where + pointer(field, name))
    if unit.at is not None:
        check_fire(unit.at, fires, f"{where}/at")
    elif unit.move_cost is not None:
        raise invalid(f"{where}/at", "is missing, and move_cost counts only for a unit that is out. Add it.")
    elif (unit.arrival, unit.trips, unit.trip, unit.base) == (None,) * 4:
        raise invalid(f"{where}/arrival", "is missing. Give the hours to each fire, a trip, or a base and a speed.")
    read_travel(unit, SYSTEMS["metric"], where, is_out=unit.at is not None)
    if unit.pin is not None:
        check_fire(unit.pin, fires, f"{where}/pin")
        if (unit.speed, unit.trip) == (None, None) and unit.pin not in [
            *(unit.arrival or ()),
            *(unit.trips or ()),
            unit.at,
        ]:
            raise invalid(f"{where}/pin", "is a fire that the unit has no arrival at. Add one.")


def check_deployment(request: stated.DeploymentRequest) -> None:
    """Refuse ids that repeat or lead nowhere. This reads no file."""
    names = [fire.id for fire in request.fires]
    check_ids(names, "/fires")
    check_ids([unit.id for unit in request.available], "/available")
    for i, unit in enumerate(request.available):
        check_unit(unit, names, f"/available/{i}")


def _read_journey(journey: stated.Journey, clock: Clock, where: str) -> Journey:
    times = {
        name: clock.hours_to(read_instant(text, f"{where}/{name}"))
        for name in ("left", "due", "arrived", "until")
        if (text := getattr(journey, name))
    }
    return Journey(**times, origin=place_in(journey.origin), mops_up=journey.mops_up, part_of=journey.part_of)


def read_unit(entry: stated.Unit, clock: Clock, reports: Mapping[str, Clock], system: System, where: str) -> Unit:
    """Return a unit of a shift. `reports` has the clock of each fire, by its id."""
    arrivals = {
        name: StatedArrival(
            read_hours(reports[name], when, where + pointer("arrival", name), -MAX_HORIZON), isinstance(when, str)
        )
        for name, when in (entry.arrival or {}).items()
    }
    travel = read_travel(entry, system, where, is_out=entry.at is not None)
    journey = entry.journey if entry.journey and entry.journey.to == entry.at else None
    if journey and clock.start is None:
        raise invalid(f"{where}/journey", "has times by the clock, which need the request's time. Add that.")
    kind = catalogue().find_kind(entry.kind or "")
    flies_at_night = bool(kind and kind.night) if entry.night is None else entry.night
    return Unit(
        entry.id,
        Travel(travel.base, travel.speed, travel.getaway, travel.trip, entry.trips or {}, arrivals),
        entry.count,
        entry.at,
        _read_journey(journey, clock, f"{where}/journey") if journey else None,
        entry.pin,
        entry.duration,
        is_aircraft=bool(kind and kind.is_aircraft),
        needs_daylight=bool(kind and (kind.is_aircraft or kind.is_flown_in)) and not flies_at_night,
    )


def shared_clock(reports: Sequence[Clock], time: str | None) -> Clock:
    """Return the clock that all the fires share, which starts when units leave or else at the latest report."""
    starts = [clock.start for clock in reports if clock.start]
    if len({start.tzinfo is None for start in starts}) > 1:
        zone = next(start.tzinfo for start in starts if start.tzinfo)
        starts = [start.replace(tzinfo=start.tzinfo or zone) for start in starts]
    if not starts:
        return read_clock(time, "/time")
    latest = Clock(max(starts))
    return Clock(latest.at(latest.hours_to(read_instant(time, "/time")))) if time else latest


def read_shift(request: stated.DeploymentRequest, clock: Clock | None = None) -> Shift:
    """Return the shift of a request that `check_deployment` has passed, on its own clock unless it is given one."""
    reports = {one.id: report_clock(one.fire, f"/fires/{i}") for i, one in enumerate(request.fires)}
    clock = clock or shared_clock(list(reports.values()), request.time)
    fires = {
        one.id: Fire(
            one.id,
            clock.hours_to(start) if start else None,
            place_in(one.fire),
            {"fire": {"contained": one.fire.contained}},
        )
        for one in request.fires
        for start in [reports[one.id].start]
    }
    system = SYSTEMS[request.measures]
    units = {
        one.id: read_unit(one, clock, reports, system, f"/available/{i}") for i, one in enumerate(request.available)
    }
    now = clock.hours_to(read_instant(request.time, "/time")) if request.time else None
    return Shift(clock, now, fires, units, request.mop_up, size_unit=system.size.name)


def arrival_at(shift: Shift, unit: Unit, fire: Fire, report: FireReport, at: str, where: str) -> float | None:
    """Return `Shift.arrival`, and refuse a unit with a speed that only a missing place keeps from the fire."""
    arrival = shift.arrival(unit, fire)
    if arrival is not None or unit.travel.speed is None:
        return arrival
    if shift.position(unit, shift.now or 0.0)[0] is None:
        raise invalid(
            f"{where}/base", f"is missing, and {unit.at} has no place from which the unit could travel. Add one."
        )
    missing = "latitude" if report.latitude is None else "longitude"
    raise invalid(f"{at}/fire/{missing}", f"is missing, and {unit.id} travels at a speed. Add the fire's place.")
