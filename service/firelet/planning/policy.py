"""The best rate to order at each review, given the fire's state then, by backward induction on the lattice.

The loss is the eventual chance of escape plus `weight` times the expected cost. A stage is paid in full if the fire
burns and has not escaped at its start.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firelet.common import costs
from firelet.common.arrays import Floats
from firelet.common.control import checkpoint, save, saved
from firelet.common.lazy import lazy
from firelet.markov.accuracy import Ledger
from firelet.markov.lattice import narrow
from firelet.markov.lattice.engine import Lattice, dot
from firelet.markov.model import FOREVER, Schedule

TIE = 1e-12  # A higher rate is ordered only if it lowers the loss by more than this.
_GIVEN_UP = 128  # Flags a state that gets the lowest rate although escape is more likely than not.


@dataclass(frozen=True)
class Region:
    """A rectangle of states that get the same order, with the probability that the review finds the fire in it."""

    births: tuple[int, int]
    active: tuple[int, int]
    option: int
    chance: float


class Rules(NamedTuple):
    ranges: list[Region]
    given_up: list[Region]


def _as_regions(rows: Floats) -> list[Region]:
    return [
        Region((int(a), int(b)), (int(c), int(d)), int(option), chance) for a, b, c, d, option, chance in rows.tolist()
    ]


@dataclass(frozen=True)
class Outcome:
    probability: float
    cost: float


@dataclass(frozen=True, eq=False)
class Reviews:
    """Each finite stage of `schedule` has a review, with its allowed `rates` in rising order and their `costs`."""

    lattice: Lattice
    schedule: Schedule
    rates: Sequence[Floats]
    costs: Sequence[Floats]
    weight: float

    def stage(self, review: int, option: int) -> tuple[float, float, float]:
        """Return the duration, β and γ of a review's stage under one option."""
        return (
            float(self.schedule.durations[review]),
            float(self.schedule.betas[review]),
            float(self.rates[review][option]),
        )

    @lazy
    def final(self) -> Floats:
        """The chance of ever escaping from each state after the last review."""
        return self.lattice.eventual(self.schedule.betas[-1], self.schedule.gammas[-1])

    @lazy
    def highest(self) -> Schedule:
        """The schedule with the highest option at every review."""
        return self.planned([len(rates) - 1 for rates in self.rates])

    def planned(self, plan: Sequence[int]) -> Schedule:
        """Return the schedule with one given option at each review."""
        gammas = [rates[option] for rates, option in zip(self.rates, plan, strict=True)]
        return Schedule(self.schedule.durations, self.schedule.betas, np.append(gammas, self.schedule.gammas[-1]))

    @lazy
    def _tops(self) -> list[int]:
        """For each review, the active size above which the loss is exactly 1.

        While a later review must still cost something, the loss can exceed 1, so the whole lattice is used.
        """
        last_paid = max(
            (review for review, option_costs in enumerate(self.costs) if option_costs[0] * self.weight), default=0
        )
        sizes = narrow.lost_sizes(self.lattice, self.highest)
        return [self.lattice.top] * last_paid + sizes[last_paid:]

    def paid(self, review: int, option: int) -> Floats:
        """Return the weighted cost of an option in each state. Nothing is paid once the fire is out."""
        return np.asarray(self.weight * self.costs[review][option] * self.lattice.burning)

    def loss(self, outcome: Outcome) -> float:
        """Return the chance of escape plus the weighted cost."""
        return outcome.probability + self.weight * outcome.cost

    def _decide(self, values: Floats, review: int) -> tuple[Floats, NDArray[np.uint8]]:
        """Return the loss from each state at a review, and the best option in each state, flagged with `_GIVEN_UP`."""
        best = np.full(values.shape, math.inf)
        order = np.zeros(values.shape, np.uint8)
        for option in range(len(self.rates[review])):
            other = narrow.backward(self.lattice, values, self._tops[review], *self.stage(review, option))
            other = other + self.paid(review, option)
            better = (other < best - TIE) & ((self.lattice.burning > 0) | (option == 0))
            best = np.where(better, other, best)
            order[better] = option
        unavoidable = self.weight * sum(option_costs[0] for option_costs in self.costs[review:])
        order[(order == 0) & (best > 0.5 + unavoidable) & (len(self.rates[review]) > 1)] = _GIVEN_UP
        return best, order

    def _advance(self, law: Floats, review: int, options: NDArray[np.uint8]) -> tuple[Floats, Floats]:
        """Return the distribution at the next review, and the stage's [expected cost, probability dropped]."""
        burning = law * self.lattice.burning
        law = law * (1 - self.lattice.burning)
        totals = np.zeros(2)
        for option in np.unique(options[burning > 0]).tolist():
            part = burning * (options == option)
            after, dropped = narrow.forward(self.lattice, part, *self.stage(review, option))
            law += after
            totals += (self.costs[review][option] * part.sum(), dropped)
        return law, totals

    def follow(self, ledger: Ledger) -> tuple[Outcome, list[Rules]]:
        """Return the outcome and the rules of the best policy.

        The state is saved after each review, so that an interrupted job can resume.
        """
        count = len(self.rates)
        state = dict(saved() or {"done": np.array(0), "grid": self.final, "totals": np.zeros(2)})
        for done in range(int(state["done"]), 2 * count):
            checkpoint(0.9 * done / (2 * count))
            if done < count:
                review = count - 1 - done
                state["grid"], state[f"order {review}"] = self._decide(state["grid"], review)
            else:
                review = done - count
                law = state["grid"] if review else self.lattice.initial()
                order = state.pop(f"order {review}")
                options = order % _GIVEN_UP
                for name, values in (("ranges", options), ("given up", order // _GIVEN_UP)):
                    rows = [
                        (*region.births, *region.active, region.option, region.chance)
                        for region in self._regions(values, law, not review)
                    ]
                    state[f"{name} {review}"] = np.array(rows)
                state["grid"], more = self._advance(law, review, options)
                state["totals"] = state["totals"] + more
            state["done"] = np.array(done + 1)
            save(state)
        cost, dropped = state["totals"].tolist()
        ledger.note("lattice", self.lattice.error(self.highest, FOREVER) + dropped + count * narrow.NEGLIGIBLE)
        rules = [
            Rules(
                _as_regions(state[f"ranges {i}"]),
                [region for region in _as_regions(state[f"given up {i}"]) if region.option],
            )
            for i in range(count)
        ]
        return Outcome(min(dot(state["grid"], self.final), 1.0), cost), rules

    def _regions(self, order: NDArray[np.uint8], law: Floats, first: bool) -> Iterator[Region]:
        """Yield rectangles that cover every possible state, by joining equal runs of orders in consecutive rows."""
        fire = self.lattice.fire
        growing = dict[tuple[int, int, int], int]()
        rows = 1 if first else self.lattice.room
        for births in range(rows + 1):
            runs = set()
            if births < rows:
                row = order[births + 1, 2 : fire.most_active + births + 2]
                edges = [0, *(np.flatnonzero(row[1:] != row[:-1]) + 1).tolist(), fire.most_active + rows - 1]
                runs = {(low + 1, high, int(row[low])) for low, high in pairwise(edges) if low < len(row)}
            for run in sorted(growing.keys() - runs):
                low, high, option = run
                top = growing.pop(run)
                chance = float(law[top + 1 : births + 1, low + 1 : high + 2].sum())
                yield Region(
                    (top, births - 1),
                    (low, min(high, fire.most_active + births - 1)),
                    option,
                    chance if chance > 1e-200 else 0.0,
                )
            growing |= dict.fromkeys(runs - growing.keys(), births)

    def seconds(self) -> float:
        """Estimated time of `follow`."""
        lattice = self.lattice
        seconds = len(self.rates) * lattice.room * costs.POLICY_ROW
        for review, rates in enumerate(self.rates):
            share = self._tops[review] / lattice.top
            solve_seconds = lattice.seconds(*self.stage(review, len(rates) // 2))
            seconds += len(rates) * (costs.POLICY_SOLVE + costs.POLICY_CELL * lattice.cells)
            seconds += solve_seconds * (len(rates) * share**2 * (2 - share) + 0.25 * min(len(rates), 3))
        return seconds

    def memory(self) -> float:
        """Estimate the bytes that finding the policy takes."""
        return self.lattice.nbytes * (14 + 1.2 * len(self.rates)) + 1500.0 * self.lattice.room * sum(
            map(len, self.rates)
        )


def usual_option(regions: list[Region]) -> int:
    """Return the option that a review is most likely to order."""
    return int(
        np.bincount([0, *(region.option for region in regions)], [0.0, *(region.chance for region in regions)]).argmax()
    )
