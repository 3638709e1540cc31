"""A history's fires, run many times against each roster on the same draws."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from firelet.assignment.modelling import FULL_RETURNS, RETURNS, WEAK_RETURNS
from firelet.assignment.tabling import cost_of_waiting
from firelet.common.arrays import Floats
from firelet.common.control import checkpoint
from firelet.shifts.days import Days, Fleet, Rule, Starts, simulate
from firelet.shifts.tables import HORIZON, Tables

OTHER_RETURNS = (WEAK_RETURNS / RETURNS, FULL_RETURNS / RETURNS)
_AWAY = 24.0  # hours
_MINUTES = np.arange(60 * HORIZON + 1)


class Replayed(NamedTuple):
    mean: Days  # over the runs
    losses: Floats  # of each run
    other_losses: Floats  # the mean under weak and under full returns
    unreached: float  # the mean number of fires that no crew came to
    responses: Floats  # the share of the fires that had a crew within each whole minute, from 0


def stratified(random: np.random.Generator, runs: int, count: int) -> Floats:
    """Return draws from 0 to 1 as [run, fire]. Each fire's cover that range evenly, which steadies a mean."""
    return np.asarray((random.permuted(np.tile(np.arange(runs)[:, None], count), axis=0) + random.random(count)) / runs)


def _expected_starts(hours: Floats) -> Floats:
    """Return how many more starts a dispatcher expects at each one, while a crew that is sent to it would be away.

    Starts come in busts. The dispatcher knows how many usually follow so many in the last day, and no more than that.
    """
    places = np.arange(len(hours))
    recent, following = places - hours.searchsorted(hours - 24), hours.searchsorted(hours + _AWAY, "right") - places - 1
    terms = np.column_stack([np.ones(len(hours)), recent])
    return np.asarray(terms @ nnls(terms, following.astype(float))[0])


def replay(
    tables: Tables, hours: Floats, places: Floats, variants: Sequence[tuple[Fleet, Rule]], runs: int, seed: int
) -> list[Replayed]:
    """Return what each roster and rule make of fires at these rising hours."""
    count, worth = len(hours), float(cost_of_waiting(tables).mean())
    coming = _expected_starts(hours)
    season = Starts(np.array([0, count]), hours, places, np.arange(count), np.zeros(count), np.zeros(count), coming)
    draws = stratified(np.random.default_rng(seed), runs, count)
    found = []
    for index, (fleet, rule) in enumerate(variants):
        totals, losses, responses, unreached = [np.zeros(1)] * len(Days._fields), [], np.zeros(len(_MINUTES)), 0
        for run, draw in enumerate(draws):
            checkpoint((index + run / runs) / len(variants))
            own, *others = (
                simulate(tables, fleet, season._replace(draw=draw), rule._replace(worth=worth, returns=returns))
                for returns in (1.0, *OTHER_RETURNS)
            )
            totals = [total + values for total, values in zip(totals, own, strict=True)]
            losses.append([(days.escape * tables.losses).sum() for days in (own, *others)])
            responses += np.bincount(np.ceil(60 * own.response - 1e-6).astype(int), minlength=len(_MINUTES))
            unreached += int((own.response == HORIZON).sum())
        mean, by_run = Days._make(total / runs for total in totals), np.array(losses)
        shares = responses.cumsum() / (runs * count)
        found.append(Replayed(mean, by_run[:, 0], by_run[:, 1:].mean(axis=0), unreached / runs, shares))
    return found
