"""The annealer's state and its moves, on logarithmic scales, where tight examples live.

An instance in floats has a row for each item: [0] its values ascending, [1] the probability of
reaching each, and [2, 0] their denominator. It is rounded whenever it is scored.
"""

import numpy as np

from exact_bupp.optimum.boxes.kernel import Floats, Ints
from exact_bupp.runtime.jit import compiled, helper

VALUE, TAIL, TOTAL = range(3)
_FINE = 10_000  # above this a denominator is as good as continuous, and stays fixed


@compiled
def uniform(rng: Ints) -> float:
    """The next number in (0, 1) of a 64-bit linear congruence, with Knuth's constants.

    Written out so that a seed means the same under every version of numpy, and compiles quickly.
    """
    rng[0] = rng[0] * 6364136223846793005 + 1442695040888963407
    return float((((rng[0] >> 12) & (2**52 - 1)) + 0.5) / 2.0**52)


@helper
def copy_floats(source: Floats, target: Floats) -> None:
    """`target[:] = source`, which numba is slow to compile."""
    for i in range(len(source)):
        for part in range(3):
            for k in range(source.shape[2]):
                target[i, part, k] = source[i, part, k]


@compiled
def mutate(floats: Floats, rng: Ints, max_value: int, max_total: int) -> None:
    """One random move."""
    rows, _, width = floats.shape
    i, j = int(uniform(rng) * rows), int(uniform(rng) * rows)
    k, m = int(uniform(rng) * width), int(uniform(rng) * width)
    size = 2.0 * np.exp(-7.0 * uniform(rng) ** 1.5)
    if max_value <= _FINE:
        size = max(size, 0.5 / np.sqrt(max_value))
    factor = np.exp(size * (2.0 * uniform(rng) - 1.0))
    move = uniform(rng)
    value, tail = floats[i, VALUE, k], floats[i, TAIL, k]
    if move < 0.17:
        floats[i, VALUE, k] = (value + 0.5) * factor - 0.5
    elif move < 0.34:
        floats[i, TAIL, k] = tail * factor / (1.0 - tail + tail * factor)
    elif move < 0.50:  # along the curve of equal revenue
        floats[i, VALUE, k], floats[i, TAIL, k] = value * factor, tail / factor
    elif move < 0.62:  # the same for the tails of this item, or of all
        for row in range(rows):
            for c in range(width):
                if (row == i or move < 0.56) and floats[row, VALUE, c] >= value:
                    floats[row, VALUE, c] *= factor
                    floats[row, TAIL, c] /= factor
    elif move < 0.80:
        for row in range(rows):
            for c in range(width):
                floats[row, VALUE, c] *= np.exp(0.3 * size * (uniform(rng) - 0.5))
                floats[row, TAIL, c] *= np.exp(0.3 * size * (uniform(rng) - 0.5))
    elif move < 0.84:
        for c in range(width):
            floats[i, VALUE, c] += (factor - 1.0) * (value + 1.0)
    elif move < 0.87:
        for part in range(3):
            for c in range(width):
                floats[i, part, c] = floats[j, part, c]
    elif move < 0.90:
        floats[i, VALUE, k] = floats[j, VALUE, m] if move < 0.893 else 0.0
    elif move < 0.93:  # a tie in revenue, or nearly
        floats[i, TAIL, k] = floats[i, TAIL, m] * floats[i, VALUE, m] / (value + 1e-9) * factor**0.1
    elif move < 0.96 or max_total > _FINE:
        floats[i, VALUE, k] = (max_value + 1.0) ** uniform(rng)
        floats[i, TAIL, k] = np.exp(-np.log(max_total + 1.0) * uniform(rng) ** 2)
    else:
        floats[i, TOTAL, 0] = 1.0 + int(np.sqrt(uniform(rng)) * max_total)
    for row in range(rows):
        for c in range(width):
            floats[row, VALUE, c] = min(max(floats[row, VALUE, c], 0.0), max_value)
            floats[row, TAIL, c] = (
                min(max(floats[row, TAIL, c], 0.3 / max_total), 1.0) if c else 1.0
            )
            for part in range(2):  # insertion sort: values ascend and tails descend
                line, at, sign = floats[row, part], c, 1.0 - 2.0 * part
                while at and sign * line[at] < sign * line[at - 1]:
                    line[at], line[at - 1] = line[at - 1], line[at]
                    at -= 1
