"""Penalised Fisher scoring, within bounds, for events whose chances depend on several linear predictors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import lsq_linear

from firelet.common.arrays import Floats, Ints
from firelet.common.control import checkpoint

MOST_ITERATIONS = 60
_HALVINGS = 12
_TINY = 1e-9
_ROWS_AT_ONCE = 4_000


class Block(NamedTuple):
    """One predictor's coefficients: their columns of the design, their prior's precisions and means, and their
    signs.
    """

    columns: Ints
    precisions: Floats
    means: Floats
    signs: Ints


class Events(NamedTuple):
    rows: Ints
    happened: Floats
    weights: Floats


class Solution(NamedTuple):
    estimates: list[Floats]
    errors: list[Floats]
    is_converged: bool


@dataclass(frozen=True, eq=False)
class Problem:
    """`chances` takes the predictors as [event, block], and gives each event's chance and its slopes in them."""

    design: Floats
    blocks: Sequence[Block]
    events: Events
    chances: Callable[[Floats], tuple[Floats, Floats]]
    groups: Ints  # Rows of one group are not independent.

    def _split(self, flat: Floats) -> list[Floats]:
        return np.split(flat, np.cumsum([len(block.columns) for block in self.blocks])[:-1])

    def _joined(self, field: str) -> Floats:
        return np.concatenate([getattr(block, field) for block in self.blocks])

    def _evaluate(self, flat: Floats) -> tuple[float, Floats, Floats]:
        checkpoint()
        table = np.zeros((self.design.shape[1], len(self.blocks)))
        for index, (block, own) in enumerate(zip(self.blocks, self._split(flat), strict=True)):
            table[block.columns, index] = own
        chances, slopes = self.chances((self.design @ table)[self.events.rows])
        chances = chances.clip(_TINY, 1 - _TINY)
        loss = -self.events.weights @ np.log(np.where(self.events.happened > 0, chances, 1 - chances))
        return float(loss + self._joined("precisions") @ (flat - self._joined("means")) ** 2 / 2), chances, slopes

    def _by_row(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.events.rows, values, len(self.design)), dtype=float)

    def _scores(self, chances: Floats, slopes: Floats) -> list[Floats]:
        """The slope of each row's log likelihood in each predictor."""
        residuals = self.events.weights * (self.events.happened - chances) / (chances * (1 - chances))
        return [self._by_row(residuals * own) for own in slopes.T]

    def _information(self, chances: Floats, slopes: Floats) -> Floats:
        scale = self.events.weights / (chances * (1 - chances))
        count = len(self.blocks)
        weights = {
            (a, b): self._by_row(scale * slopes[:, a] * slopes[:, b]) for a in range(count) for b in range(a + 1)
        }
        parts = [[np.zeros((len(one.columns), len(other.columns))) for other in self.blocks] for one in self.blocks]
        for first in range(0, len(self.design), _ROWS_AT_ONCE):
            checkpoint()
            rows = slice(first, first + _ROWS_AT_ONCE)
            designs = [self.design[rows][:, block.columns] for block in self.blocks]
            for (a, b), own in weights.items():
                parts[a][b] += designs[a].T @ (designs[b] * own[rows, None])
        for a, b in weights:
            parts[b][a] = parts[a][b].T
        return np.asarray(np.block(parts) + np.diag(self._joined("precisions")))

    def _errors(self, lower: Floats, scores: list[Floats]) -> Floats:
        """By the sandwich, since the events of a row, and the rows of a fire, tell much the same."""
        places = (self.groups, np.arange(len(self.groups)))
        by_group = [sparse.csr_array((own, places)) for own in scores]
        design = np.ascontiguousarray(self.design)  # scipy would otherwise copy it for each product.
        scatter = np.diag(self._joined("precisions"))
        for first in range(0, by_group[0].shape[0], _ROWS_AT_ONCE):
            checkpoint()
            sums = np.hstack(
                [
                    (own[first : first + _ROWS_AT_ONCE] @ design)[:, block.columns]
                    for own, block in zip(by_group, self.blocks, strict=True)
                ]
            )
            scatter += sums.T @ sums
        inverse = cho_solve((lower, True), np.eye(len(lower)))
        return np.sqrt(np.diag(inverse @ scatter @ inverse))

    def solve(self) -> Solution:
        """Minimise the penalised loss within the signs' bounds, and return the estimates with their errors."""
        flat = self._joined("means")
        signs = self._joined("signs")
        loss, chances, slopes = self._evaluate(flat)
        is_converged = False
        for _ in range(MOST_ITERATIONS):
            scores = self._scores(chances, slopes)
            gradient = np.concatenate(
                [(own @ self.design)[block.columns] for own, block in zip(scores, self.blocks, strict=True)]
            )
            gradient -= self._joined("precisions") * (flat - self._joined("means"))
            lower = cholesky(self._information(chances, slopes), lower=True)
            bounds = (np.where(signs > 0, -flat, -np.inf), np.where(signs < 0, -flat, np.inf))
            step = lsq_linear(lower.T, solve_triangular(lower, gradient, lower=True), bounds, "bvls").x
            step /= max(np.abs(step).max(), 1.0)
            for _ in range(_HALVINGS):
                tried = self._evaluate(flat + step)
                if tried[0] <= loss:
                    break
                step /= 2
            else:
                # No step helps, which is convergence only if none was expected to gain much.
                is_converged = bool(gradient @ step * 2**_HALVINGS < 0.5)
                break
            flat = np.where(signs * (flat + step) < 0, 0.0, flat + step)
            is_converged = loss - tried[0] < 0.02
            loss, chances, slopes = tried
            if is_converged:
                break
        return Solution(self._split(flat), self._split(self._errors(lower, scores)), is_converged)
