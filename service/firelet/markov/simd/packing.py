"""Complex arrays to lanes and back."""

import numpy as np

from firelet.common.arrays import Complexes, Floats
from firelet.common.compiler import kernel
from firelet.markov.simd.llvm import WIDTH
from firelet.markov.simd.vectors import SLOT


@kernel
def to_slots(values: Complexes) -> Floats:
    """Complex numbers as lanes. The last is repeated to fill its block."""
    slots = np.empty((len(values) + WIDTH - 1) // WIDTH * SLOT)
    for i in range(len(slots) // 2):
        value = values[min(i, len(values) - 1)]
        cell = i // WIDTH * SLOT + i % WIDTH
        slots[cell] = value.real
        slots[cell + WIDTH] = value.imag
    return slots


@kernel
def from_slots(slots: Floats, count: int) -> Complexes:
    """Unpack the kernels' slots as complex numbers, with `count` in each row."""
    values = np.empty((slots.shape[1] // SLOT, count), np.complex128)
    for row in range(len(values)):
        for i in range(count):
            cell = row * SLOT + i % WIDTH
            values[row, i] = complex(slots[i // WIDTH, cell], slots[i // WIDTH, cell + WIDTH])
    return values
