"""The lattice engine's kernels, on the grids that `engine` describes.

`most` is the largest starting size. P is one step of the uniformized chain.
"""

import math
from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.compiler import formula, helper, kernel
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.simd.vectors import load, spread, store, total

_FLOOR = 1e-250  # Added at each step, to keep slow denormal numbers out.
_STRIP = 48


class Rates(NamedTuple):
    beta: float
    gamma: float
    uniform: float  # the rate of steps of the uniformized chain


@kernel
def poisson(mean: float) -> Floats:
    """Poisson chances from 0 to where they fall below 1e-17, built outward from the mode: exp(−mean) may underflow."""
    mode = int(mean)
    weights = np.zeros(int(mean + 9 * math.sqrt(mean)) + 20)
    weights[mode] = mass = 1.0
    for n in range(mode, 0, -1):
        weights[n - 1] = weights[n] * n / mean
        mass += weights[n - 1]
        if weights[n - 1] < 1e-17:
            break
    last = mode
    while last + 1 < len(weights) and weights[last] >= 1e-17:
        last += 1
        weights[last] = weights[last - 1] * mean / last
        mass += weights[last]
    for n in range(last + 1):
        weights[n] /= mass
    return weights[: last + 1]


@kernel
def _stencil(shape: tuple[int, ...], most: int, rates: Rates, forward: bool) -> Floats:
    """Per column: the weights of the cell itself, of its neighbour by a birth, and of its neighbour by a death."""
    beta, gamma, rate = rates
    top = min(most + shape[0] - 3, shape[1] - WIDTH - 4)
    stencil = np.zeros((3, shape[1]))
    stencil[0, 1] = 1.0
    stencil[0, top + 2] = top < most + shape[0] - 3  # In a grid that is cut short, the next size absorbs.
    for j in range(1, top + 1):
        stencil[0, j + 1] = max(rate - (beta + 1) * j - gamma, 0.0) / rate
        stencil[1, j + 2 if forward else j + 1] = beta * j / rate
        stencil[2, j if forward else j + 1] = (j + gamma) / rate
    return stencil


@helper
def _step(old: Floats, new: Floats, stencil: Floats, most: int, forward: bool, added: Floats, weight: float) -> None:
    """new = P·old + weight·added, on a law if `forward` and otherwise on values. `stencil` is from `_stencil`."""
    rows, columns = old.shape
    birth, death = (-columns - 1, 1) if forward else (columns + 1, -1)
    # Down a strip of columns the weights stay in registers; a few rows at a time keep the strip in the cache.
    for first in range(1, rows - 1, _STRIP):
        last = min(first + _STRIP, rows - 1)
        for column in range(1, min(most + last, columns - WIDTH - 1), WIDTH):
            stay = load(stencil, column)
            up = load(stencil, columns + column)
            down = load(stencil, 2 * columns + column)
            for cell in range(max(first, column - most) * columns + column, last * columns, columns):
                value = load(old, cell + birth) * up + (
                    load(added, cell) * weight + _FLOOR if weight else spread(_FLOOR)
                )
                store(new, cell, value + load(old, cell) * stay + load(old, cell + death) * down)
    for column in range(1, min(most + rows, columns - WIDTH), WIDTH):
        cell = (rows - 1) * columns + column
        value = load(old, cell) + load(added, cell) * weight
        store(new, cell, value + load(old, cell + birth) * load(stencil, columns + column) if forward else value)


@kernel
def uniformize(grid: Floats, most: int, rates: Rates, weights: Floats, forward: bool) -> Floats:
    """Σ weights[n]·Pⁿ·grid, by Horner's rule."""
    stencil = _stencil(grid.shape, most, rates, forward)
    old = np.zeros(grid.shape)
    new = np.zeros(grid.shape)
    for n in range(len(weights) - 1, -1, -1):
        _step(old, new, stencil, most, forward, grid, weights[n])
        old, new = new, old
    return old


@kernel
def step_products(law: Floats, values: Floats, most: int, rates: Rates, count: int) -> Floats:
    """The expectation of `values` after each number of steps."""
    rows, columns = law.shape
    stencil = _stencil(law.shape, most, rates, True)
    old = law.copy()
    new = np.zeros(law.shape)
    products = np.empty(count)
    for n in range(count):
        product = spread(0.0)
        for column in range(1, most + rows, WIDTH):
            for cell in range(max(1, column - most) * columns + column, rows * columns, columns):
                product = product + load(old, cell) * load(values, cell)
        products[n] = total(product)
        _step(old, new, stencil, most, True, law, 0.0)
        old, new = new, old
    return products


@kernel
def adjoint(law: Floats, values: Floats, most: int, rates: Rates, weights: Floats) -> tuple[Floats, float]:
    """`values` taken back through one solve, and the derivative in γ of their product with `law`, in reverse mode."""
    rows, columns = law.shape
    stencil = _stencil(law.shape, most, rates, True)
    laws = np.zeros((len(weights), rows, columns))
    old = np.zeros(law.shape)
    new = np.zeros(law.shape)
    slope = spread(0.0)
    for n in range(len(weights) - 1):
        _step(laws[n - 1] if n else old, laws[n], stencil, most, True, law, 0.0 if n else 1.0)
    stencil = _stencil(law.shape, most, rates, False)
    for n in range(len(weights) - 1, -1, -1):
        for row in range(1, rows - 1):
            for cell in range(row * columns + 2, row * columns + most + row + 1, WIDTH):
                slope = slope + load(laws, n * rows * columns + cell) * (load(old, cell - 1) - load(old, cell))
        _step(old, new, stencil, most, False, values, weights[n])
        old, new = new, old
    return old, total(slope) / rates.uniform


@formula
def birth_chances(beta: float, gamma: float, out: Floats) -> None:
    """For each j above 0, the chance that the next jump is a birth."""
    for j in range(1, len(out)):
        out[j] = beta * j / ((beta + 1) * j + gamma)


@formula
def jump_row(births: Floats, after_birth: Floats, row: Floats, top: int) -> None:
    """Fill `row` with the probability of escape for j from 1 to `top`, given it after one more birth.

    `row` and `after_birth` may be the same array.
    """
    chance = 0.0
    for j in range(1, top + 1):
        chance = births[j] * after_birth[j + 1] + (1 - births[j]) * chance
        row[j] = chance


@kernel
def jump_chain(values: Floats, most: int, beta: float, gamma: float) -> None:
    """Fill a grid, whose last row is the escape, with the chance of escape under rates that hold for ever."""
    births = np.empty(values.shape[1])
    birth_chances(beta, gamma, births)
    for row in range(len(values) - 2, 0, -1):
        jump_row(births, values[row + 1, 1:], values[row, 1:], most + row - 1)


@kernel
def at_times(products: Floats, means: Floats) -> Floats:
    """Return the sum of `products` under a Poisson number of steps, for each of its means."""
    out = np.zeros(len(means))
    for i in range(len(means)):
        weights = poisson(means[i])
        for n in range(min(len(weights), len(products))):
            out[i] += weights[n] * products[n]
    return out
