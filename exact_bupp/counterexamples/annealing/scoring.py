"""The named quantities in compiled floats. They steer the annealer, and decide nothing."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_bupp.arithmetic.expression import Apply, Expression, names_in
from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.claims.quantities import entries
from exact_bupp.optimum.boxes.kernel import Floats, Ints, Market
from exact_bupp.runtime.jit import compiled, helper

# The slots that an entry's `scorer` may name.
N, MYERSON, OPTIMAL, WELFARE, VICKREY, SINGLE, RESERVE_FLOOR = range(7)
RESERVE, PROPHET, VIRTUAL, AS_PRINTED, BEST_VIRTUAL, _SLOTS = range(7, 13)

_OPERATIONS = ("+", "-", "*", "/", "^", "min", "max", "negate", "abs")
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _POWER, _MIN, _MAX, _NEGATE, _ABS = range(9)
_HALF_BELOW, _HALF_ABOVE = 0.5 - 1e-12, 0.5 + 1e-12


class FlatFormula(NamedTuple):
    """An expression as rows (operation, slot, slot), each of which fills the next slot."""

    rows: Ints
    slots: Floats  # the quantities, the constants, then one for each row
    result: int
    wanted: int  # a bit for each quantity


class Columns(NamedTuple):
    """Space for one instance's numbers, by atom and then by item."""

    below: Floats  # Pr[v < this value]
    rise: Floats  # of the revenue curve over this atom, then the ironed virtual value
    run: Floats
    rank: Floats
    prize: Floats
    price: Floats
    reserve: Floats
    top: Ints
    link: Ints


def new_columns(items: int, atoms: int) -> Columns:
    """Space for so many items and atoms."""
    below, rise, run, rank, prize = np.zeros((5, atoms))
    price, reserve = np.zeros((2, items))
    top, link = np.zeros((2, items), np.int64)
    return Columns(below, rise, run, rank, prize, price, reserve, top, link)


def flattened(tree: Expression) -> FlatFormula:
    """Flatten a tree, all of whose names have a scorer."""
    named: dict[str, int] = {
        name: globals()[str(entries()[name].scorer)] for name in names_in(tree)
    }
    constants: dict[Fraction, int] = {}
    rows: list[tuple[int, int, int]] = []

    def slot_of(node: Expression) -> int:
        if isinstance(node, str):
            return named[node]
        if not isinstance(node, Apply):
            return constants.setdefault(node, _SLOTS + len(constants))
        first, *others = map(slot_of, node.operands)
        for other in others or [first]:
            rows.append((_OPERATIONS.index(node.operation), first, other))
            first = -len(rows)  # the rows' slots count back from the end
        return first

    result = slot_of(tree)
    slots = [0.0] * _SLOTS + [float(rounded(constant, 17)) for constant in constants]
    wanted = sum(1 << slot for slot in set(named.values()))
    table = np.array(rows, np.int64).reshape(-1, 3)
    return FlatFormula(table, np.array(slots + [0.0] * len(rows)), result, wanted)


@helper
def evaluate(formula: FlatFormula) -> float:
    """The expression's value, or minus infinity where it has none."""
    rows, slots, result, _ = formula
    for k in range(len(rows)):
        operation, a, b = rows[k, 0], slots[rows[k, 1]], slots[rows[k, 2]]
        if operation <= _SUBTRACT:
            value = a + b if operation == _ADD else a - b
        elif operation <= _DIVIDE:
            value = a * b if operation == _MULTIPLY else a / b
        elif operation == _POWER:
            value = a**b
        elif operation <= _MAX:
            value = a if (a < b) == (operation == _MIN) else b
        else:
            value = -a if operation == _NEGATE else abs(a)
        slots[-1 - k] = value
    return float(slots[result]) if abs(slots[result]) < np.inf else -np.inf


@helper
def _expected_prize(market: Market, rank: Floats, prize: Floats, top: Ints) -> float:
    """The expected prize of the best atom of rank >= 0; ranks ascend within an item."""
    for i in range(len(top)):
        top[i] = market.start[i + 1] - 1
    total, alive = 0.0, 1.0
    while alive > 0.0:
        j = 0
        for i in range(1, len(top)):
            a, b = top[i], top[j]
            if rank[a] > rank[b] or (rank[a] == rank[b] and prize[a] > prize[b]):
                j = i
        if not rank[top[j]] >= 0.0:
            break
        total += alive * market.hit[top[j]] * prize[top[j]]
        alive *= market.miss[top[j]]
        top[j] -= 1
    return total


@helper
def revenue(market: Market, columns: Columns) -> float:
    """What `columns.price` earns."""
    for i in range(len(columns.price)):
        for a in range(market.start[i], market.start[i + 1]):
            columns.rank[a], columns.prize[a] = market.value[a] - columns.price[i], columns.price[i]
    return _expected_prize(market, columns.rank, columns.prize, columns.top)


@helper
def _chance_below(market: Market, below: Floats, i: int, price: float) -> float:
    """Pr[v_i < price]."""
    for a in range(market.start[i], market.start[i + 1]):
        if market.value[a] >= price:
            return float(below[a])
    return 1.0


@helper
def _no_sale(market: Market, columns: Columns) -> float:
    chi = 1.0
    for i in range(len(columns.price)):
        chi *= _chance_below(market, columns.below, i, columns.price[i])
    return chi


@compiled
def iron(start: Ints, rises: Floats, runs: Floats) -> None:
    """Replace the revenue curve's rise over each atom by the atom's ironed virtual value.

    From its lowest value, an ironed interval runs to where the mean slope is least.
    """
    for i in range(len(start) - 1):
        a, end, before = start[i], start[i + 1], -np.inf
        while a < end:
            rise, run, slope, last = 0.0, 0.0, np.inf, a
            for b in range(a, end):
                rise, run = rise + rises[b], run + runs[b]
                if rise / run <= slope:
                    slope, last = rise / run, b
            before = max(before, slope)  # so that rounding cannot make them fall
            for b in range(a, last + 1):
                rises[b] = before
            a = last + 1


@helper
def _set_virtual(market: Market, columns: Columns, nu: float) -> None:
    """Price each item at its least value whose ironed virtual value reaches nu."""
    for i in range(len(columns.price)):
        a = market.start[i]
        while a < market.start[i + 1] and columns.rise[a] < nu:
            a += 1
        columns.link[i] = a
        columns.price[i] = market.value[a] if a < market.start[i + 1] else np.inf


@helper
def _walk_chain(market: Market, columns: Columns, slots: Floats) -> None:
    """Fill the slots of the pricing rules that lie on the chain of virtual prices."""
    _set_virtual(market, columns, 0.0)
    slots[RESERVE] = slots[AS_PRINTED] = slots[BEST_VIRTUAL] = revenue(market, columns)
    level, before, crossed = -1.0, 0.0, False
    while True:
        earned, chi = revenue(market, columns), _no_sale(market, columns)
        slots[BEST_VIRTUAL] = max(slots[BEST_VIRTUAL], earned)
        if not crossed and chi >= _HALF_BELOW:
            slots[VIRTUAL], crossed = max(before, earned), True
        j, nu = -1, np.inf
        for i in range(len(columns.link)):
            if columns.link[i] < market.start[i + 1] and columns.rise[columns.link[i]] < nu:
                j, nu = i, columns.rise[columns.link[i]]
        if j < 0:
            return
        if nu > level and chi <= _HALF_ABOVE:
            slots[AS_PRINTED] = earned
        level, before, a = nu, earned, columns.link[j]
        while a < market.start[j + 1] and columns.rise[a] == nu:
            a += 1
        columns.link[j] = a
        columns.price[j] = market.value[a] if a < market.start[j + 1] else np.inf


@helper
def _sweep_values(market: Market, columns: Columns, slots: Floats) -> None:
    """Welfare, Vickrey and the two rules that have a common price or floor."""
    n, atoms = len(columns.price), market.start[len(columns.price)]
    _set_virtual(market, columns, 0.0)
    for i in range(n):
        columns.reserve[i] = columns.price[i]
    slots[WELFARE] = slots[VICKREY] = slots[SINGLE] = slots[RESERVE_FLOOR] = 0.0
    level, crossed = -1.0, False
    while True:
        previous, level = level, np.inf
        for a in range(atoms):
            if previous < market.value[a] < level:
                level = market.value[a]
        if level == np.inf:
            return
        unsold, none, one = 1.0, 1.0, 0.0
        for i in range(n):
            unsold *= _chance_below(market, columns.below, i, level)
            columns.price[i] = max(level, columns.reserve[i])
            out = _chance_below(market, columns.below, i, columns.price[i])
            one = one * out + (none * (1.0 - out) if columns.reserve[i] < level else 0.0)
            none *= out
        step = level - max(previous, 0.0)
        slots[WELFARE] += step * (1.0 - unsold)
        slots[VICKREY] += step * (1.0 - none - one)
        slots[SINGLE] = max(slots[SINGLE], level * (1.0 - unsold))
        if not crossed:
            crossed = none >= _HALF_BELOW
            slots[RESERVE_FLOOR] = max(
                revenue(market, columns), slots[RESERVE_FLOOR] if crossed else 0.0
            )


@helper
def polynomial_quantities(market: Market, columns: Columns, formula: FlatFormula) -> None:
    """Fill the slots of all but the optimum. `columns` holds `below`, `rise` and `run`."""
    slots, wanted = formula.slots, formula.wanted
    iron(market.start, columns.rise, columns.run)
    slots[N] = len(columns.price)
    slots[MYERSON] = _expected_prize(market, columns.rise, columns.rise, columns.top)
    if wanted & (1 << WELFARE | 1 << VICKREY | 1 << SINGLE | 1 << RESERVE_FLOOR):
        _sweep_values(market, columns, slots)
    if wanted & (1 << RESERVE | 1 << VIRTUAL | 1 << AS_PRINTED | 1 << BEST_VIRTUAL):
        _walk_chain(market, columns, slots)
    _set_virtual(market, columns, slots[MYERSON] / 2)
    slots[PROPHET] = revenue(market, columns)
