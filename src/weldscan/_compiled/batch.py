"""Copy some triangles into rows of like coordinates, so that a loop over them compiles to vector instructions.

A batch is one flat array. With rows of a fixed length, the compiler can see that no two of them overlap.
"""

import numpy as np

from weldscan._compiled.jit import inlined
from weldscan._compiled.vector import Vec

BATCH = 256  # stays in the processor's first cache
SPARE = 9 * BATCH
"""Where the rows that are free for the caller begin."""


@inlined
def load(elements: np.ndarray, batch: np.ndarray) -> int:
    """Take the first triangles, or points as triangles with no size. Returns how many."""
    count, last = min(len(elements), BATCH), elements.shape[1] - 1
    for index in range(count):
        for axis in range(3):
            batch[axis * BATCH + index] = elements[index, 0, axis]
            batch[(3 + axis) * BATCH + index] = elements[index, last >> 1, axis]
            batch[(6 + axis) * BATCH + index] = elements[index, last, axis]
    return count


@inlined
def corners(batch: np.ndarray, index: int, scale: float) -> tuple[Vec, Vec, Vec]:
    a = batch[index] * scale, batch[BATCH + index] * scale, batch[2 * BATCH + index] * scale
    b = batch[3 * BATCH + index] * scale, batch[4 * BATCH + index] * scale, batch[5 * BATCH + index] * scale
    c = batch[6 * BATCH + index] * scale, batch[7 * BATCH + index] * scale, batch[8 * BATCH + index] * scale
    return a, b, c
