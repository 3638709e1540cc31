"""Starts and units through time under a rule, for `basing` and `replay`.

A start is reported, the rule sends free units, and they stay until the fire is held and mopped up. Only the hour at
which it is held is drawn. Its chances of escape are those of the team that it got, so a few runs give steady figures.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import formula, helper, kernel
from firelet.common.places import EARTH_RADIUS, in_space
from firelet.shifts.shift import Shift
from firelet.shifts.tables import (
    BURNING_AFTER,
    HORIZON,
    MOST_IN_TEAM,
    Tables,
    Team,
    at_stake,
    first_crew,
    first_flight,
    hours_to_hold,
    loss_alone,
    outcome,
    still_burning,
)

WAIT = 4.0  # hours. Of the fires that wait, a crew goes to the one whose loss would grow most in this time.
_LEAST_FLIGHT = 0.5  # hours of flying that an aircraft must have left, or it waits for the morning
_MORNING = 6.0  # the hour of the day from which it has its hours again
_USUAL_START = 10.0  # the hour of the day from which an aircraft flies at a fire where it has spent the night
_FREE = -1
_NEAR = 0.03  # the square of a chord in radii of the earth, below which a short series gives its arc to a metre


class Kind(NamedTuple):
    """What the simulator must know of the units that share an entry of the tables."""

    flies: int  # as in `tables`
    daily_hours: float  # of an aircraft's flying
    cost: float  # of sending one


class Fleet(NamedTuple):
    """Each array has an entry for each single unit."""

    kind: Ints
    flies: Ints
    daily_hours: Floats
    cost: Floats
    base: Floats  # as [unit, axis], in kilometres from the middle of the earth
    speed: Floats  # 0 for one that takes its `trip` to every fire
    getaway: Floats
    trip: Floats

    def only(self, chosen: Ints) -> "Fleet":
        """Return a fleet of these units, which may repeat."""
        return Fleet._make(column[chosen] for column in self)

    def types(self) -> Ints:
        """Return for each unit the first of those that differ from it in nothing but their base."""
        traits = np.column_stack([column for column in self if column is not self.base])
        _, firsts, own = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        return np.asarray(firsts[own.ravel()])


def fleet_of(shift: Shift, indices: Sequence[int], kinds: Sequence[Kind]) -> Fleet:
    """Return the units of a shift, one by one. `indices` has the kind of each in the tables."""
    units = list(shift.units.values())
    own = np.array(kinds, float).reshape(-1, 3).T.copy()
    travels = [unit.travel for unit in units]
    fleet = Fleet(
        np.array(indices, np.int64),
        own[0].astype(np.int64),
        own[1],
        own[2],
        in_space(np.array([travel.base or (0.0, 0.0) for travel in travels], float).reshape(-1, 2)),
        np.array([travel.speed or 0.0 for travel in travels], float),
        np.array([travel.getaway for travel in travels], float),
        np.array([travel.trip or 0.0 for travel in travels], float),
    )
    return fleet.only(np.arange(len(units)).repeat([unit.count for unit in units]))


class Starts(NamedTuple):
    """The fires of some runs, each run's in the order of report."""

    firsts: Ints  # the first of each run, and then how many there are in all
    hour: Floats  # on a clock whose days begin at about the local midnight
    place: Floats  # as a unit's base
    table: Ints  # its entry in the tables
    offset: Floats  # the hours by which it is reported later in the day than that entry's fire
    draw: Floats  # from 0 to 1. With a low one, it takes long to hold.
    coming: Floats  # how many more starts a dispatcher then expects


class Rule(NamedTuple):
    is_best_value: bool  # or else each fire gets the nearest free crew, and nothing more
    mop_up: float
    slight: float  # the share of a fire's losses that a further unit must save, if it costs nothing
    worth: float  # what a usual start loses by a `WAIT`, for which a crew is kept back
    returns: float = 1.0  # as in `outcome`. It changes what becomes of fires, and not what the dispatcher believes.


class Days(NamedTuple):
    escape: Floats  # as [start, threshold]
    cost: Floats  # as [start], as are the next two
    response: Floats  # hours until the first crew is at work; the horizon if none is
    waited: Floats  # 1 if no crew was free for it
    hours: Floats  # as [unit]: from each sending to its release
    sendings: Floats


class _State(NamedTuple):
    at: Ints  # as [unit], as are the next seven
    due: Floats
    free_from: Floats  # infinite for a unit that is free
    since: Floats  # when it was last sent or released
    home_by: Floats
    origin: Floats  # where it was released
    flown: Floats  # its hours on `flown_day`
    flown_day: Floats
    held: Floats  # as [start], as is the next
    loss: Floats  # that the dispatcher expects with its team
    team: Team
    soonest: Floats  # as [kind, 4]: the best free unit's start, trip, hours of flying left, and index
    columns: Floats  # as [2, column]: room to work


@formula
def _trip(fleet: Fleet, state: _State, unit: int, place: Floats, now: float) -> float:
    """Return the hours to a place. A unit on its way home turns round where it is."""
    if not fleet.speed[unit]:
        return float(fleet.trip[unit])
    way_left = (
        (state.home_by[unit] - now) / (state.home_by[unit] - state.since[unit]) if state.home_by[unit] > now else 0
    )
    square = 0.0
    for axis in range(3):
        base = fleet.base[unit, axis]
        square += (base + way_left * (state.origin[unit, axis] - base) - place[axis]) ** 2
    share = square / EARTH_RADIUS**2
    if share < _NEAR:
        arc = math.sqrt(square) * (1 + share * (1 / 24 + share * 3 / 640))
    else:
        arc = 2 * EARTH_RADIUS * math.asin(min(math.sqrt(share) / 2, 1.0))
    return float(arc / fleet.speed[unit] + (0.0 if way_left else fleet.getaway[unit]))


@formula
def _find_soonest(
    tables: Tables, fleet: Fleet, starts: Starts, state: _State, start: int, now: float, kinds: int, since: float
) -> None:
    """Find the unit of each of the first `kinds` that could be at work first, among those free since some time."""
    fire, report, offset = starts.table[start], starts.hour[start], starts.offset[start]
    place = starts.place[start]
    for kind in range(kinds):
        state.soonest[kind, 0], state.soonest[kind, 1], state.soonest[kind, 3] = HORIZON, math.inf, -1
    for unit in range(len(fleet.kind)):
        kind = fleet.kind[unit]
        if state.at[unit] != _FREE or kind >= kinds or state.since[unit] < since:
            continue
        if kind < tables.hours.shape[1] and tables.hours[fire, kind, 0] >= HORIZON:
            continue
        trip, left = _trip(fleet, state, unit, place, now), math.inf
        if now + trip - report > state.soonest[kind, 0] + 1e-9:
            continue
        hour = first_flight(tables, fire, fleet.flies[unit], now + trip - report + offset) - offset
        if 0 <= report + hour - 24 * state.flown_day[unit] < 24:
            left = fleet.daily_hours[unit] - state.flown[unit] - trip
            if left < _LEAST_FLIGHT:
                morning = 24 * (state.flown_day[unit] + 1) + _MORNING - report
                hour, left = first_flight(tables, fire, fleet.flies[unit], morning + offset) - offset, math.inf
        best = state.soonest[kind]
        if hour < HORIZON and (hour < best[0] or (hour == best[0] and trip < best[1])):
            best[0], best[1], best[2], best[3] = hour, trip, left, unit


@formula
def _propose(state: _State, start: int, kind: int) -> None:
    """Write the soonest unit of a kind after the last member of a team, without making it a member."""
    team, member = state.team, state.team.size[start]
    team.kind[start, member] = kind
    team.start[start, member], team.hours_left[start, member] = state.soonest[kind, 0], state.soonest[kind, 2]


@formula
def _send(
    tables: Tables,
    fleet: Fleet,
    starts: Starts,
    rule: Rule,
    state: _State,
    days: Days,
    start: int,
    kind: int,
    now: float,
) -> None:
    """Send the soonest unit of a kind, and settle anew what becomes of the fire and when its units are free."""
    fire, report, unit = starts.table[start], starts.hour[start], int(state.soonest[kind, 3])
    team, size, sizes = state.team, state.team.size[start], days.escape.shape[1]
    before, after = state.columns[0], state.columns[1]
    _propose(state, start, kind)
    state.loss[start] = outcome(tables, fire, team, start, size + 1, rule.returns, after)
    if rule.returns != 1:
        state.loss[start] = outcome(tables, fire, team, start, size + 1, 1.0, before[:sizes])
    burning = 1.0
    if size:
        # A unit is sent only in the runs in which the fire still burns, and all that it saves is in those.
        outcome(tables, fire, team, start, size, rule.returns, before if now > report else before[:sizes])
        burning = still_burning(before[sizes:], now - report - days.response[start]) if now > report else 1.0
    for column in range(sizes):
        change = (after[column] - before[column]) / max(burning, 0.01)
        days.escape[start, column] = days.escape[start, column] + change if size else after[column]
    team.size[start] = size + 1
    days.response[start] = team.start[start, first_crew(tables, team, start, size + 1)]
    days.cost[start] += fleet.cost[unit]
    days.sendings[unit] += 1
    held = days.response[start] + hours_to_hold(after[sizes:], starts.draw[start])
    state.held[start] = held = max(report + min(held, HORIZON), now)
    state.at[unit], state.since[unit], state.due[unit] = start, now, report + state.soonest[kind, 0]
    if fleet.daily_hours[unit] < math.inf:
        _add_flight(state, unit, state.due[unit], state.soonest[kind, 1])
    for other in range(len(fleet.kind)):
        if state.at[other] == start:
            mops_up = fleet.kind[other] < tables.hours.shape[1] and state.due[other] <= held
            state.free_from[other] = held + rule.mop_up * mops_up


@formula
def _add_flight(state: _State, unit: int, until: float, hours: float) -> None:
    state.flown[unit] = hours + state.flown[unit] * (until // 24 == state.flown_day[unit])
    state.flown_day[unit] = until // 24


@formula
def _release(fleet: Fleet, starts: Starts, state: _State, days: Days, unit: int, now: float) -> None:
    """Free a unit, which sets out for its base. One that had not arrived is taken to be there."""
    place, has_arrived = starts.place[state.at[unit]], state.due[unit] <= now
    days.hours[unit] += now - state.since[unit]
    if fleet.daily_hours[unit] < math.inf and has_arrived:
        is_same_day = state.due[unit] // 24 == now // 24
        _add_flight(state, unit, now, now - state.due[unit] if is_same_day else max(now % 24 - _USUAL_START, 0.0))
    state.at[unit], state.free_from[unit], state.since[unit], state.home_by[unit] = _FREE, math.inf, now, now
    if fleet.speed[unit] and has_arrived:
        state.home_by[unit] += _trip(fleet, state, unit, place, now) - fleet.getaway[unit]
        for axis in range(3):
            state.origin[unit, axis] = place[axis]


@formula
def _first_crew(
    tables: Tables, fleet: Fleet, starts: Starts, rule: Rule, state: _State, waiting: Ints, now: float
) -> tuple[int, int]:
    """Return which of the fires that wait gets a crew next, and the crew's kind; or −1 if no free crew can go."""
    chosen, chosen_kind, most = -1, 0, -math.inf
    for index in range(len(waiting)):
        fire, best, least = starts.table[waiting[index]], -1, (math.inf, math.inf, math.inf)
        _find_soonest(tables, fleet, starts, state, waiting[index], now, tables.hours.shape[1], -math.inf)
        for kind in range(tables.hours.shape[1]):
            hour, trip, unit = state.soonest[kind, 0], state.soonest[kind, 1], int(state.soonest[kind, 3])
            if unit >= 0:
                total = loss_alone(tables, fire, kind, hour) + fleet.cost[unit] if rule.is_best_value else 0.0
                best, least = (kind, (total, hour, trip)) if (total, hour, trip) < least else (best, least)
        if best >= 0 and (not rule.is_best_value or len(waiting) == 1):
            return index, best
        if best >= 0:
            urgency = loss_alone(tables, fire, best, least[1] + WAIT) - loss_alone(tables, fire, best, least[1])
            chosen, chosen_kind, most = (index, best, urgency) if urgency > most else (chosen, chosen_kind, most)
    if chosen >= 0:
        _find_soonest(tables, fleet, starts, state, waiting[chosen], now, tables.hours.shape[1], -math.inf)
    return chosen, chosen_kind


@formula
def _free_crews(tables: Tables, fleet: Fleet, state: _State) -> int:
    count = 0
    for unit in range(len(fleet.kind)):
        count += state.at[unit] == _FREE and fleet.kind[unit] < tables.hours.shape[1]
    return count


@formula
def _near_crews(tables: Tables, fleet: Fleet, starts: Starts, state: _State, start: int, now: float) -> int:
    """Count the free crews that could be at this place within a `WAIT`. Those farther off are no reserve for it."""
    count = 0
    for unit in range(len(fleet.kind)):
        if state.at[unit] == _FREE and fleet.kind[unit] < tables.hours.shape[1]:
            count += _trip(fleet, state, unit, starts.place[start], now) <= WAIT
    return count


@formula
def _at_least(count: int, mean: float) -> float:
    """Return the chance that a Poisson number is at least this count."""
    term, below = math.exp(-mean), 0.0
    for i in range(count):
        below, term = below + term, term * mean / (i + 1)
    return max(1 - below, 0.0)


@helper
def _reinforce(
    tables: Tables, fleet: Fleet, starts: Starts, rule: Rule, state: _State, days: Days, fires: Ints, now: float,
    since: float,
) -> None:  # fmt: skip
    """Send further units that are free since some time to these fires, while any saves more than it costs.

    A crew also costs what it is worth to the starts that are coming, times the chance that they need it.
    """
    kinds, chances = len(state.soonest), state.columns[0, : days.escape.shape[1]]
    while True:
        chosen, chosen_kind, most = -1, 0, 0.0
        for start in fires:
            fire, size = starts.table[start], state.team.size[start]
            if size == MOST_IN_TEAM or state.held[start] <= now:
                continue
            _find_soonest(tables, fleet, starts, state, start, now, kinds, since)
            loss, slight = state.loss[start], rule.slight * at_stake(tables, fire)
            for kind in range(kinds):
                unit = int(state.soonest[kind, 3])
                if unit < 0:
                    continue
                _propose(state, start, kind)
                price = fleet.cost[unit] if fleet.cost[unit] > 0 else slight
                if loss - price <= most:
                    continue
                gain = loss - outcome(tables, fire, state.team, start, size + 1, 1.0, chances) - price
                if gain > most and kind < tables.hours.shape[1]:
                    gain -= rule.worth * _at_least(
                        _near_crews(tables, fleet, starts, state, start, now), starts.coming[start]
                    )
                if gain > most:
                    chosen, chosen_kind, most = start, kind, gain
        if chosen < 0:
            return
        if len(fires) > 1:
            _find_soonest(tables, fleet, starts, state, chosen, now, kinds, since)
        _send(tables, fleet, starts, rule, state, days, chosen, chosen_kind, now)


@formula
def _keep(fires: Ints, count: int, until: Floats, now: float) -> int:
    """Drop from a list the fires whose time is past, and return how many are left."""
    kept = 0
    for index in range(count):
        fires[kept] = fires[index]
        kept += until[fires[index]] > now
    return kept


@helper
def _run(
    tables: Tables, fleet: Fleet, starts: Starts, rule: Rule, state: _State, days: Days, lists: Ints, run: int
) -> None:
    waiting, attended = lists[0], lists[1]
    following, last, waits, attends = starts.firsts[run], starts.firsts[run + 1], 0, 0
    while True:
        freed = math.inf
        for unit in range(len(fleet.kind)):
            freed = min(freed, state.free_from[unit])
        now = min(freed, starts.hour[following] if following < last else math.inf)
        if now == math.inf:
            return
        for unit in range(len(fleet.kind) if freed == now else 0):
            if state.free_from[unit] == now:
                _release(fleet, starts, state, days, unit, now)
        while following < last and starts.hour[following] == now:
            waiting[waits], state.held[following] = following, now + HORIZON
            waits, following = waits + 1, following + 1
        waits, attends = _keep(waiting, waits, state.held, now), _keep(attended, attends, state.held, now)
        earlier = attends
        while waits and _free_crews(tables, fleet, state):
            index, kind = _first_crew(tables, fleet, starts, rule, state, waiting[:waits], now)
            if index < 0:
                break
            attended[attends] = waiting[index]
            days.waited[waiting[index]] = now > starts.hour[waiting[index]]
            _send(tables, fleet, starts, rule, state, days, waiting[index], kind, now)
            waits, attends = waits - 1, attends + 1
            for later in range(index, waits):
                waiting[later] = waiting[later + 1]
        if rule.is_best_value:
            _reinforce(tables, fleet, starts, rule, state, days, attended[earlier:attends], now, -math.inf)
        if rule.is_best_value and freed == now:
            _reinforce(tables, fleet, starts, rule, state, days, attended[:earlier], now, now)


@kernel
def _simulate(tables: Tables, fleet: Fleet, starts: Starts, rule: Rule, state: _State, days: Days, lists: Ints) -> None:
    for run in range(len(starts.firsts) - 1):
        for unit in range(len(fleet.kind)):
            state.since[unit] = state.home_by[unit] = state.flown_day[unit] = -math.inf
        _run(tables, fleet, starts, rule, state, days, lists, run)


def simulate(tables: Tables, fleet: Fleet, starts: Starts, rule: Rule) -> Days:
    """Return what becomes of each start, and of each unit over all the runs. Every unit begins a run at its base."""
    count, units, sizes = len(starts.hour), len(fleet.kind), tables.losses.shape[1]
    unattended = tables.alone[starts.table, 0, -1, :sizes].copy()
    days = Days(unattended, np.zeros(count), np.full(count, HORIZON), np.ones(count), np.zeros(units), np.zeros(units))
    shape = (count, MOST_IN_TEAM)
    state = _State(
        at=np.full(units, _FREE),
        free_from=np.full(units, math.inf),
        **{name: np.zeros(units) for name in ("due", "since", "home_by", "flown", "flown_day")},
        origin=np.zeros((units, 3)),
        held=np.empty(count),
        loss=np.empty(count),
        team=Team(np.empty(shape, np.int64), np.empty(shape), np.empty(shape), np.zeros(count, np.int64)),
        soonest=np.empty((tables.lags.shape[2], 4)),
        columns=np.zeros((2, sizes + len(BURNING_AFTER))),
    )
    _simulate(tables, fleet, starts, rule, state, days, np.empty((2, count), np.int64))
    return days
