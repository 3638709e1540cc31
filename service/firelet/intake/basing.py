"""The question of a `basing` request."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from firelet.advice import assess_incident
from firelet.assignment.assessment import Assessment
from firelet.assignment.basing import Basing, Drawn, Zone, cheapest_fit, draw_days, usual_days
from firelet.assignment.calibrating import Calibrations
from firelet.assignment.placing import BUSY, PASSES, Room, Search, trials_of_a_pass
from firelet.assignment.tabling import OF_A_ZONE, as_part, joined, table_of
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint
from firelet.common.lazy import lazy
from firelet.common.places import Place, in_space
from firelet.common.text import listed, plain_word, quote
from firelet.common.units import SYSTEMS
from firelet.common.work import Part, Round, Work, split
from firelet.containment.incident import Incident
from firelet.containment.resources import ResourceGroup
from firelet.intake.calibrations import read_calibrations
from firelet.intake.incident import read_incident
from firelet.intake.lookup import completed
from firelet.intake.rosters import Rosters, read_rosters
from firelet.intake.shared_forecasts import Forecasts
from firelet.intake.validation import check_ids, invalid
from firelet.intake.zones import as_deployment, look_up_zones, read_zones
from firelet.meteorology.day import Day
from firelet.schemas.basing import BasedUnit, BasingRequest, StartZone

MAX_STARTS = 1_000  # in a day
_FINER = 3  # Chunks are smaller than usual, since each round waits for the slowest of the last.


@dataclass(frozen=True, eq=False)
class Tomorrow:
    request: BasingRequest
    stated_zones: Sequence[StartZone]
    zones: list[Zone]
    fires: Sequence[tuple[Incident, Calibrations, list[ResourceGroup]]]  # each zone's typical one, and the kinds there
    rosters: Rosters
    homes: Ints  # of each single unit, as in `Basing`, as are the next three
    move_costs: Floats
    capacities: Ints
    start: Ints  # the placement that fits at the least cost
    notes: list[str]

    @lazy
    def runs(self) -> int:
        return self.request.runs or usual_days(self.zones)

    def assessment(self, index: int) -> Assessment:
        return assess_incident(*self.fires[index][:2])

    def _tables(self, indices: range) -> Part:
        fleet, sizes = self.rosters.fleets[0], max(len(incident.stakes.thresholds) for incident, _, _ in self.fires)
        soonest = np.array(
            [fleet.getaway[fleet.kind == kind].min(initial=math.inf) for kind in range(len(self.rosters.kinds))]
        )
        tables = []
        for done, index in enumerate(indices):
            checkpoint(done / len(indices))
            incident, _, groups = self.fires[index]
            prices = self.rosters.prices([self.request.rule], incident.stakes.losses)
            tables.append(table_of(self.assessment(index), groups, soonest, OF_A_ZONE, prices).widened(sizes))
        return as_part(tables)

    def fresh_days(self) -> Drawn:
        """Return as many days as the search sees, which it has not seen."""
        return draw_days(self.zones, self.runs, np.random.default_rng([self.request.seed, 1]))

    @lazy
    def room(self) -> Room:
        return Room(self.rosters.fleets[0].types(), self.homes, self.move_costs, self.capacities)

    @lazy
    def singles(self) -> list[BasedUnit]:
        """The entry of each single unit."""
        return [unit for unit in self.request.available for _ in range(unit.count)]

    @lazy
    def likes(self) -> list[int]:
        """The quickest unit of each kind, after which one more is modelled."""
        firsts: dict[str, int] = {}
        ranks = [(-(unit.speed or 0), unit.getaway, unit.id) for unit in self.singles]
        for index, unit in sorted(enumerate(self.singles), key=lambda pair: ranks[pair[0]]):
            firsts.setdefault(plain_word(unit.kind) if unit.kind else f" {unit.id}", index)
        return list(firsts.values())

    def _search(self, parts: Sequence[Part]) -> Search:
        drawn = draw_days(self.zones, self.runs, np.random.default_rng([self.request.seed, 0]))
        bases = in_space(np.array([(base.latitude, base.longitude) for base in self.request.bases]))
        fleet, rule = self.rosters.fleets[0], self.rosters.rule(self.request.rule)
        basing = Basing(joined(parts), fleet, rule, self.zones, drawn, bases, self.homes, self.move_costs)
        return Search(basing, self.room, self.start)

    def work(self) -> Work[Search]:
        """Each of the first chunks solves some zones' fires, and those of the rounds simulate placements."""
        rosters, (units, bases), has_teams = self.rosters, self.move_costs.shape, self.request.rule == "best-value"
        each = OF_A_ZONE.seconds(rosters.crews, len(rosters.kinds), has_teams)
        solving = each * sum(2 - incident.report.is_sized for incident, _, _ in self.fires)
        chunks, searches = split(len(self.zones), _FINER * solving), list[Search]()
        starts = self.runs * sum(zone.count for zone in self.zones) + len(self.zones)
        each = costs.SIMULATED_START * (1 if has_teams else 0.1) + costs.SIMULATED_UNIT * units
        trial = costs.FRONT_CALL + starts * each

        def search(parts: Sequence[Part]) -> Search:
            if not searches:  # A worker keeps it from one step to the next.
                searches.append(self._search(parts[: len(chunks)]))
            searches[0].learn(parts[len(chunks) :])
            return searches[0]

        def shared(trials: int, simulate: Callable[[Search, int, int], Part]) -> Round:
            count = len(split(trials, _FINER * trials * trial))
            count += count > 1 and count % 2
            return Round(count, lambda index, parts: simulate(search(parts), index, count))

        def moves(number: int) -> Round:
            return shared(trials_of_a_pass(units), lambda own, *chunk: own.try_moves(number, *chunk))

        if self.room.is_small:
            ways = sum(1 for _ in self.room.placements())
            rounds, searching = [shared(ways, Search.try_all)], ways * trial
        else:
            rounds = [Round(len(BUSY) + 1, lambda index, parts: search(parts).guess(index)), *map(moves, range(PASSES))]
            searching = min(PASSES * trials_of_a_pass(units), 2 * units * bases) * trial
            searching += costs.COVER_CELL * units * bases * (len(self.zones) + units)
        rounds.append(shared(bases * len(self.likes), lambda own, *chunk: own.try_one_more(self.likes, *chunk)))
        seconds = solving + searching + (bases * len(self.likes) + 10) * trial
        memory = 2e7 + 1_000 * starts + 24 * units * bases * len(self.zones)
        remedy = "Use fewer runs, zones, bases or units."
        return Work(
            seconds, memory, remedy, search, len(chunks), lambda index: self._tables(chunks[index]), rounds=rounds
        )


def _read_moves(request: BasingRequest) -> tuple[Ints, Floats]:
    """Return each single unit's home, and its cost of waiting at each base."""
    names = [base.id for base in request.bases]
    check_ids(names, "/bases")
    homes, move_costs = [], []
    for i, unit in enumerate(request.available):
        for field, name in [("home", unit.home), *((f"bases/{j}", name) for j, name in enumerate(unit.bases or ()))]:
            if name not in names:
                raise invalid(
                    f"/available/{i}/{field}", f"is {quote(name)}, which is not one of the bases: {listed(names)}."
                )
        if unit.speed is None:
            raise invalid(
                f"/available/{i}/speed", "is missing. Give it in km/h or mph, or the base makes no difference."
            )
        homes.append(names.index(unit.home))
        move_costs.append(
            [unit.move_cost * (name != unit.home) if name in (unit.bases or names) else math.inf for name in names]
        )
    counts = [unit.count for unit in request.available]
    if not any(counts):
        raise invalid("/available", "has no unit with a count above 0. Add one.")
    return np.repeat(homes, counts), np.repeat(move_costs, counts, axis=0)


def read_basing(request: BasingRequest) -> Tomorrow:
    """Return the zones and the units, having refused units that cannot all be placed."""
    system, (homes, move_costs) = SYSTEMS[request.measures or "metric"], _read_moves(request)
    bases = {base.id: base for base in request.bases}
    at_home = [unit.model_copy(update={"base": bases[unit.home]}) for unit in request.available]
    rosters = read_rosters({"/available": at_home}, system, request.mop_up)
    capacities = np.array([len(homes) + 1 if base.capacity is None else base.capacity for base in request.bases])
    start = cheapest_fit(move_costs + 1e-9 * (homes[:, None] != np.arange(len(bases))), capacities)
    if start is None:
        raise invalid("/bases", f"have no room for the {len(homes):,} units where each may wait. Raise a capacity.")
    if request.lookup and request._findings is None:
        request._findings = look_up_zones(request)
    stated_zones, typical, notes = read_zones(request)
    if (count := sum(zone.count for zone in stated_zones)) > MAX_STARTS:
        raise invalid("/zones", f"expect {count:,.0f} starts together, and the limit is {MAX_STARTS:,}.")
    day, forecasts = completed(as_deployment(request, typical)), Forecasts()
    zones, fires = [], []
    for i, (zone, entry) in enumerate(zip(stated_zones, day.fires, strict=True)):
        at = f"/zones/{i}" if request.zones else ""
        incident = read_incident(entry, day, at, 0.0, forecasts)
        choice = request.calibration or (None if entry.fire.spread_rate is not None else "general")
        fires.append((*read_calibrations(choice, incident, at, has_order=True), rosters.groups(entry.fire, at)))
        hour, radius = Day.of(incident.clock.start, zone.longitude, None).hour, system.distance.to_internal(zone.radius)
        zones.append(Zone(Place(zone.latitude, zone.longitude), radius / 1_000, zone.count, hour, zone.within))
    return Tomorrow(request, stated_zones, zones, fires, rosters, homes, move_costs, capacities, start, notes)
