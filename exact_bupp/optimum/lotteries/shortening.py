"""An optimal dual in shorter numbers than a vertex has.

At a vertex thousands of inequalities are tight that need not be, and their determinant enters every
flow. Inside the optimal face the equations that remain are mostly those of a network: each profile
passes on what it receives. So we step inside, round the duals, and let a basis that is mostly a
tree absorb the rounding. The result is checked exactly.
"""

from flint import fmpq

from exact_bupp.optimum.lotteries.basis import ONE, ZERO, Basis, Row
from exact_bupp.optimum.lotteries.simplex import ExactProgram, Vertex
from exact_bupp.runtime.deadline import Deadline

_SHORT = 256
"""Bits in a dual, on average, that are not worth shortening."""
_SPARE_BITS = 32, 128, 512, 2048


def shortened(
    program: ExactProgram, vertex: Vertex, duals: Row, central: dict[int, float], deadline: Deadline
) -> Row:
    """Duals by row that are optimal too. `central` is a float guess at the middle of the face."""
    duals = {k: y for k, y in duals.items() if y}
    if _bits(duals) <= _SHORT * len(duals):
        return duals
    basic = set(vertex.tight)
    target = {
        k: fmpq(round(y * 2**80), 2**80)
        for k, y in central.items()
        if k not in basic and not vertex.slack(k)
    }
    target |= zip(vertex.tight, vertex.duals(_unpaid(program, target)), strict=True)
    share = ONE / 2
    for k, y in target.items():
        if y < 0 and k not in duals:
            return duals
        while y < 0 and duals[k] + 2 * share * y < 0:
            share /= 16
    inside = {k: (1 - share) * duals.get(k, ZERO) + share * y for k, y in target.items()}
    support = [k for k, y in inside.items() if y]
    basis = Basis([program.rows[k] for k in support], deadline)
    smallest = max(inside[k].q.bit_length() - inside[k].p.bit_length() for k in support)
    for spare in _SPARE_BITS:
        unit = 2 ** (max(smallest, 0) + spare)
        short = {k: fmpq(inside[k].p * unit // inside[k].q, unit) for k in support}
        for k, change in zip(support, basis.express(_unpaid(program, short)), strict=True):
            short[k] += change
        if min(short.values()) >= 0 and not any(_unpaid(program, short).values()):
            return min(short, duals, key=_bits)
    return duals


def _bits(duals: Row) -> int:
    return sum(y.height_bits() for y in duals.values())


def _unpaid(program: ExactProgram, duals: Row) -> Row:
    """The costs, less these multiples of the rows."""
    left = dict(program.costs)
    for k, y in duals.items():
        for column, entry in program.rows[k].items():
            left[column] -= y * entry
    return left
