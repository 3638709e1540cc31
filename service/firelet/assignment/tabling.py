"""Solves one fire for the table that `shifts.tables` describes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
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

_LAGS = np.array([0, 1, 4.0])  # hours after the soonest at which a further unit is solved
_WORTHLESS = 24.0  # hours after the last of those, from which it adds nothing
_RUNGS = 5
_STRONGEST = 6  # The ladder ends at so many of the strongest unit.
_FLOOR = 1e-5  # of a chance on the ladder
_FEW = 32  # members, with which the ladder and the further units are solved, since only ratios are taken from those
_BY_STAKE = 0.75  # the share of them that is drawn by the loss that can be prevented


class Detail(NamedTuple):
    delays: Floats  # hours after the soonest at which a crew is solved. The last is the horizon.
    with_ladder: tuple[int, ...]  # those of them that have a ladder, and at which the slower kinds of crew are solved

    def seconds(self, crews: int, kinds: int, has_teams: bool) -> float:
        """Estimate the time that one fire takes, with so many kinds on the ground and in all."""
        nodes = len(self.with_ladder)
        solves = len(self.delays) + nodes * (crews - 1) + (nodes * _RUNGS + 4 * kinds * has_teams) / 3
        return costs.TABLE_FIRE + solves * costs.TABLE_SOLVE


OF_A_RECORD = Detail(np.array([0, 0.5, 1.3, 3, 7, 20, HORIZON]), (0, 3, 5))
OF_A_ZONE = Detail(np.array([0, 0.25, 0.5, 0.8, 1.2, 1.8, 2.7, 4, 6, 9, 14, 22, 36, HORIZON]), (0, 3, 5, 7, 9, 11))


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


def _at(group: ResourceGroup, hour: float) -> ResourceGroup:
    """Return a unit that comes at this hour. The simulator has allowed for a crew's flight already."""
    return replace(group, count=1, arrival=hour, end=group.end - group.arrival + hour, is_flown_in=False)


def _thinned(model: ContainmentModel, preventable: Floats) -> ContainmentModel:
    """Return the same fire with few members, most of them drawn by the loss that a team can prevent in each."""
    members = model.members
    if len(members.weights) <= _FEW:
        return model
    at_stake = members.weights * (preventable.clip(0) + 1e-300)
    shares = _BY_STAKE * at_stake / at_stake.sum() + (1 - _BY_STAKE) * members.weights / members.weights.sum()
    order = np.lexsort((members.spread * members.reach / members.production, members.high > 0))
    places = order[shares[order].cumsum().searchsorted((np.arange(_FEW) + 0.5) / _FEW)]
    chosen, counts = np.unique(places, return_counts=True)
    weights = counts * members.weights[chosen] / shares[chosen]
    return replace(model, members=members.only(chosen)._replace(weights=weights / weights.sum()))


def _solved(model: ContainmentModel, births: Ints, *groups: ResourceGroup) -> Floats:
    """Return a row of a table for a team whose first crew is the first of these."""
    times, places = np.unique(np.minimum(groups[0].arrival + BURNING_AFTER, HORIZON), return_inverse=True)
    outcome = model.chances(groups, times, births)
    return np.append(outcome.escape[-1], 1 - outcome.held[places])


def _like(row: Floats, hours: Floats, other: Floats, other_hours: Floats, nodes: list[int]) -> Floats:
    """Return a crew's rows at all its `hours` from those at some `nodes`, by their ratios to another crew's rows."""
    others = np.log([np.interp(hours, other_hours, column) + _FLOOR for column in other.T]).T
    ratios = np.log(row + _FLOOR) - others[nodes]
    logs = others + np.transpose([np.interp(hours, hours[nodes], column) for column in ratios.T])
    return np.asarray((np.exp(logs) - _FLOOR).clip(0, 1))


def table_of(
    assessment: Assessment, kinds: Sequence[ResourceGroup], soonest: Floats, detail: Detail, has_teams: bool
) -> Tables:
    """Return one fire's table, with no axis for the fires. `soonest` has the first hour at which each kind can start.

    Without `has_teams`, the table serves only for crews that work alone.
    """
    model, births, losses = assessment.model.rough, assessment.births_to_threshold, assessment.incident.stakes.losses
    never = np.append(assessment.outcome([], model).escape[-1], np.ones(len(BURNING_AFTER)))
    crews = [index for index, kind in enumerate(kinds) if not kind.is_aircraft]
    working = [index for index in crews if kinds[index].production > 0 and soonest[index] < HORIZON]
    working.sort(key=lambda index: (soonest[index], kinds[index].production))
    first, nodes = working[0] if working else 0, list(detail.with_ladder)
    hours = np.full((max(len(crews), 1), len(detail.delays)), HORIZON)
    alone = np.tile(never, (*hours.shape, 1))
    for index in working:
        hours[index] = soonest[index] + detail.delays * (1 - soonest[index] / HORIZON)
        own = hours[index, :-1] if index == first else hours[index, nodes]
        rows = np.array([_solved(model, births, _at(kinds[index], hour)) for hour in own.tolist()])
        alone[index, :-1] = (
            rows if index == first else _like(rows, hours[index, :-1], alone[first], hours[first], nodes)
        )
    typical, shape = model.typical * (model.power < 1), (max(len(kinds), 1), len(_LAGS) + 2)
    table = Tables(
        losses, hours, alone, np.ones(len(hours)), np.arange(float(_RUNGS)), hours[first, nodes],
        np.zeros((len(nodes), _RUNGS, len(never))), np.zeros(shape), np.zeros(shape), np.array(typical),
        _flying(model.sky),
    )  # fmt: skip
    if not working or not (has_teams or any(kinds[index].production > typical > 0 for index in working)):
        return table._replace(typical=np.array(0.0))

    crew, hour = kinds[first], float(soonest[first])
    most = crew.production + max(kind.production for kind in kinds) * (_STRONGEST if has_teams else 1)
    productions = np.geomspace(crew.production, most, _RUNGS)
    table.rungs[:] = np.log(productions)
    more = replace(crew, limit=max(kind.limit for kind in kinds), end=math.inf)
    teams = [(crew,), *((crew, replace(more, production=one - crew.production)) for one in productions[1:].tolist())]
    weakest, strongest = (assessment.outcome([_at(one, hour) for one in team], model) for team in (teams[0], teams[-1]))
    few = _thinned(model, (weakest.by_member - strongest.by_member) @ losses)
    for ladder, start in zip(table.ladder, table.ladder_hours.tolist(), strict=True):
        rungs = [_solved(few, births, *(_at(group, start) for group in team)) for team in teams]
        ladder[:] = np.log(np.minimum.accumulate(rungs) + _FLOOR)
    steps = np.linspace(table.rungs[0], table.rungs[-1], 101)
    falling = losses @ [np.exp(np.interp(steps, table.rungs, column)) for column in table.ladder[0].T[: len(losses)]]

    @cache
    def production_like(*groups: ResourceGroup) -> float:
        loss = losses @ (assessment.outcome(groups, few).escape[-1] + _FLOOR)
        return math.exp(np.interp(-loss, -falling, steps)) if falling[0] > max(loss, falling[-1]) else crew.production

    for index, kind in enumerate(kinds):
        if index in working:
            table.strengths[index] = crew.production if index == first else production_like(_at(kind, hour))
        lags = min(soonest[index], HORIZON) - hour + _LAGS
        table.lags[index] = [min(lags[0], 0.0), *lags, lags[-1] + _WORTHLESS]
        if has_teams:
            late = table.lags[index, :-1].tolist()
            with_it = [production_like(_at(crew, hour), _at(kind, hour + lag)) for lag in late]
            table.extras[index, :-1] = np.minimum.accumulate(with_it) - crew.production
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
