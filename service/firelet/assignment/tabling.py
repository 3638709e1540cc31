"""Solves one fire for the table that `shifts.tables` describes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from firelet.assignment.assessment import Assessment
from firelet.common import costs
from firelet.common.arrays import Floats, Ints
from firelet.common.work import Part
from firelet.containment.model import ContainmentModel
from firelet.containment.resources import WIND_LIMIT, ResourceGroup, Sky
from firelet.shifts.days import WAIT
from firelet.shifts.tables import BURNING_AFTER, HORIZON, SPANS, Tables

_WORTHLESS = 24.0  # hours after the last lag that is solved, from which a further unit adds nothing
_STRONGEST = 6  # The ladder ends at so many of the strongest unit.
_CROWD = 3  # further units of one kind, which are solved together to see how they crowd each other
_FLOOR = 1e-5  # of a chance on the ladder
_FEW = 32  # members, with which the ladder and the further units are solved, since only ratios are taken from those
_END = np.array([HORIZON])
_DRAWN_BY = np.array([0.4, 0.4, 0.2])  # the shares of them drawn by those two losses and by weight alone


class Detail(NamedTuple):
    delays: Floats  # hours after the soonest at which a crew is solved. The last is the horizon.
    of_slower: list[int]  # those of them at which the slower kinds of crew are solved
    with_ladder: list[int]  # those of them that have a ladder
    rungs: int
    lags: Floats  # hours after the soonest at which a further unit is solved

    def seconds(self, crews: int, kinds: int, has_teams: bool) -> float:
        """Estimate the time that one fire takes, with so many kinds on the ground and in all."""
        thinned = crews * (len(self.with_ladder) * self.rungs + kinds * (len(self.lags) + 2) * has_teams)
        solves = len(self.delays) + len(self.of_slower) * (crews - 1) + 2 * crews + thinned / 3
        return costs.TABLE_FIRE + solves * costs.TABLE_SOLVE


OF_A_RECORD = Detail(np.array([0, 0.5, 1.3, 3, 7, 20, HORIZON]), [0, 3, 5], [0, 4], 4, np.array([0, 1.5, 5]))
_OF_ZONES = [0, 0.25, 0.5, 0.8, 1.2, 1.8, 2.7, 4, 6, 9, 14, 22, 36, HORIZON]
OF_A_ZONE = Detail(np.array(_OF_ZONES), list(range(13)), [0, 3, 5, 7, 9, 11], 6, np.array([0, 0.5, 1.2, 2.5, 5, 12]))


def _flying(sky: Sky) -> Floats:
    """Return the spans in which a unit may come by air, without and with flights in the dark."""
    daylight = sky.daylight or [(-math.inf, math.inf)]
    edges = np.union1d(np.ravel(daylight).clip(-HORIZON, 2 * HORIZON), [*sky.times, -HORIZON, 2 * HORIZON])
    middles = (edges[1:] + edges[:-1]) / 2
    is_calm = ~(sky.wind_speed[(sky.times.searchsorted(middles) - 1).clip(0)] >= WIND_LIMIT[1])
    is_light = np.any([(rise < middles) & (middles < fall) for rise, fall in daylight], axis=0)
    spans = np.tile([2 * HORIZON, math.inf], (2, SPANS, 1))
    for own, is_open in zip(spans, (is_calm & is_light, is_calm), strict=True):
        changes = edges[np.diff(is_open, prepend=False, append=False)][: 2 * SPANS - 1]
        own.flat[: len(changes)] = changes
    return spans


def _at(group: ResourceGroup, hour: float, count: int = 1) -> ResourceGroup:
    """Return units that come at this hour. The simulator has allowed for a crew's flight already."""
    return replace(group, count=count, arrival=hour, end=group.end - group.arrival + hour, is_flown_in=False)


def _thinned(model: ContainmentModel, weak: Floats, strong: Floats) -> ContainmentModel:
    """Return the same fire with few members, drawn mostly by their losses with a weak and a strong team."""
    members = model.members
    if len(members.weights) <= _FEW:
        return model
    stakes = members.weights * (np.array([weak, strong, np.ones_like(weak)]).clip(0) + 1e-300)
    shares = _DRAWN_BY @ (stakes / stakes.sum(axis=1, keepdims=True))
    order = np.lexsort((members.spread * members.reach / members.production, members.high > 0))
    places = order[shares[order].cumsum().searchsorted((np.arange(_FEW) + 0.5) / _FEW)]
    chosen, counts = np.unique(places, return_counts=True)
    weights = counts * members.weights[chosen] / shares[chosen]
    return replace(model, members=members.only(chosen)._replace(weights=weights / weights.sum()))


def _solved(model: ContainmentModel, births: Ints, *groups: ResourceGroup) -> tuple[Floats, Floats]:
    """Return a row of a table for a team whose first crew is the first of these, and each member's escapes."""
    times = np.minimum(groups[0].arrival + BURNING_AFTER, HORIZON)
    last = times.searchsorted(HORIZON)
    outcome = model.chances(groups, times[: last + 1], births)
    burning = 1 - outcome.held[np.minimum(np.arange(len(times)), last)]
    return np.concatenate([outcome.escape[-1], burning]), outcome.by_member


def _like(row: Floats, hours: Floats, other: Floats, other_hours: Floats, nodes: list[int]) -> Floats:
    """Return a crew's rows at all its `hours` from those at some `nodes`, by their ratios to another crew's rows."""
    others = np.log([np.interp(hours, other_hours, column) + _FLOOR for column in other.T]).T
    ratios = np.log(row + _FLOOR) - others[nodes]
    logs = others + np.transpose([np.interp(hours, hours[nodes], column) for column in ratios.T])
    return np.asarray((np.exp(logs) - _FLOOR).clip(0, 1))


def _add_teams(
    table: Tables,
    first: int,
    assessment: Assessment,
    weak: Floats,
    kinds: Sequence[ResourceGroup],
    soonest: Floats,
    lags: Floats,
    prices: Floats,
) -> None:
    """Fill in the ladder of one kind of first crew and what each kind that may be worth its price adds to it.

    `weak` has each member's loss with that crew alone.
    """
    model, births, losses = assessment.model.coarse, assessment.births_to_threshold, table.losses
    crew, hour = kinds[first], float(soonest[first])
    most = crew.production + max(kind.production for kind in kinds) * (_STRONGEST if prices.min() < math.inf else 1)
    productions = np.geomspace(crew.production, most, table.rungs.shape[1])
    table.rungs[first] = np.log(productions)
    more = replace(crew, limit=max(kind.limit for kind in kinds), end=math.inf)
    teams = [(crew,), *((crew, replace(more, production=one - crew.production)) for one in productions[1:].tolist())]
    leader = _at(crew, hour)
    few = _thinned(model, weak, model.chances([_at(crew, hour, _STRONGEST)], _END, births).by_member @ losses)
    for ladder, start in zip(table.ladder[first], table.ladder_hours[first].tolist(), strict=True):
        rungs = [_solved(few, births, *(_at(group, start) for group in team))[0] for team in teams]
        ladder[:] = np.log(np.minimum.accumulate(rungs) + _FLOOR)
    steps = np.linspace(table.rungs[first, 0], table.rungs[first, -1], 101)
    columns = table.ladder[first, :, :, : len(losses)].transpose(0, 2, 1)
    fine = np.exp([[np.interp(steps, table.rungs[first], column) for column in own] for own in columns])
    falling = losses @ fine[0]
    # The loss on each ladder if the first crew is as late as can be, which is where a further unit saves most.
    latest = (losses * table.alone[first, -2, : len(losses)]) @ (fine / fine[:, :, :1])
    levels = np.exp(steps)

    def most_saved(production: float) -> float:
        """Return the most that so much more production saves anywhere on the ladder."""
        return max(float((own - np.interp(levels + production, levels, own)).max()) for own in latest)

    def worth(kind: ResourceGroup, lag: float, count: int = 1) -> float:
        """Return the production on the ladder that is as good as so many of a kind."""
        loss = losses @ (few.rough_escape([leader, _at(kind, hour + lag, count)], _END, births) + _FLOOR)
        return (
            math.exp(np.interp(-loss, -falling, steps)) - crew.production
            if falling[0] > max(loss, falling[-1])
            else 0.0
        )

    for index in np.flatnonzero(prices < most_saved(math.inf)).tolist():
        kind = kinds[index]
        if most_saved(at_once := worth(kind, 0.0)) <= prices[index]:
            continue
        own = max(min(soonest[index], HORIZON) - hour, 0.0) + lags
        table.lags[first, index] = [0.0, *own, own[-1] + _WORTHLESS]
        later = [worth(kind, lag) if lag else at_once for lag in own.tolist()]
        table.extras[first, index, :-1] = np.minimum.accumulate([at_once, *later])
        if later[0] > 0:
            each = max(worth(kind, own[0], _CROWD), later[0]) / _CROWD / later[0]
            table.crowding[first, index] = min(math.log(each, _CROWD), 0.3)


def table_of(
    assessment: Assessment, kinds: Sequence[ResourceGroup], soonest: Floats, detail: Detail, prices: Floats
) -> Tables:
    """Return one fire's table, with no axis for the fires. `soonest` has the first hour at which each kind can start.

    `prices` has the least that a further unit of each kind must save. One that can never save that is not solved.
    """
    model, births, losses = assessment.model.rough, assessment.births_to_threshold, assessment.incident.stakes.losses
    never = np.append(model.rough_escape([], _END, births), np.ones(len(BURNING_AFTER)))
    crews = [index for index, kind in enumerate(kinds) if not kind.is_aircraft]
    working = [index for index in crews if kinds[index].production > 0 and soonest[index] < HORIZON]
    working.sort(key=lambda index: (soonest[index], kinds[index].production))
    hours = np.full((max(len(crews), 1), len(detail.delays)), HORIZON)
    alone = np.tile(never, (*hours.shape, 1))
    weak = {}
    for index in working:
        hours[index], first = soonest[index] + detail.delays * (1 - soonest[index] / HORIZON), working[0]
        own = hours[index, :-1] if index == first else hours[index, detail.of_slower]
        solved = [_solved(model, births, _at(kinds[index], hour)) for hour in own.tolist()]
        rows, weak[index] = np.array([row for row, _ in solved]), solved[0][1] @ losses
        alone[index, :-1] = (
            rows if index == first else _like(rows, hours[index, :-1], alone[first], hours[first], detail.of_slower)
        )
    typical, shape = model.typical * (model.power < 1), (len(hours), max(len(kinds), 1), len(detail.lags) + 2)
    table = Tables(
        losses, hours, alone, np.tile(np.arange(float(detail.rungs)), (len(hours), 1)), hours[:, detail.with_ladder],
        np.zeros((len(hours), len(detail.with_ladder), detail.rungs, len(never))), np.zeros(shape), np.zeros(shape),
        np.zeros(shape[:2]), np.array(typical), _flying(model.sky),
    )  # fmt: skip
    for index in working:
        own = prices if prices[index] < math.inf else prices + math.inf
        if own.min() < alone[index, -2, : len(losses)] @ losses or kinds[index].production > typical > 0:
            _add_teams(table, index, assessment, weak[index], kinds, soonest, detail.lags, own)
    return table


def as_part(tables: Sequence[Tables]) -> Part:
    """Return the tables of some fires, which have as many thresholds each, as a chunk's part."""
    return {name: np.array(arrays) for name, arrays in zip(Tables._fields, zip(*tables, strict=True), strict=True)}


def joined(parts: Sequence[Part]) -> Tables:
    """Return the tables of all the chunks' fires."""
    return Tables._make(np.concatenate([part[name] for part in parts]) for name in Tables._fields)


def cost_of_waiting(tables: Tables) -> Floats:
    """Return what each fire loses if its first crew comes a `WAIT` later than it could."""
    crews = tables.hours[:, :, 0].argmin(axis=1)
    rows = np.arange(len(crews))
    losses = np.einsum("fnt,ft->fn", tables.alone[rows, crews, :, : tables.losses.shape[1]], tables.losses)
    pairs = zip(tables.hours[rows, crews], losses, strict=True)
    return np.array([np.interp(hours[0] + WAIT, hours, own) - own[0] for hours, own in pairs])
