"""The named quantities in compiled floats. They steer the annealer, and decide nothing."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_bupp.model.expression import Apply, Expression
from exact_bupp.model.numbers import rounded
from exact_bupp.optimum.boxes.kernel import Floats, Ints, Market
from exact_bupp.optimum.jit import helper

SCORED = (
    *("n", "myerson", "optimal", "welfare", "vickrey", "single", "reserve_floor"),
    *("reserve", "prophet", "virtual", "as_printed", "best_virtual"),
)
N, MYERSON, OPTIMAL, WELFARE, VICKREY, SINGLE, FLOOR = range(7)
RESERVE, PROPHET, VIRTUAL, AS_PRINTED, BEST_VIRTUAL = range(7, 12)

_OPERATIONS = ("+", "-", "*", "/", "^", "min", "max", "negate", "abs")
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _POWER, _MIN, _MAX, _NEGATE, _ABS = range(9)
_HALF_BELOW, _HALF_ABOVE = 0.5 - 1e-12, 0.5 + 1e-12


class Program(NamedTuple):
    """An expression as rows (operation, slot, slot), each of which fills the next slot."""

    rows: Ints
    slots: Floats  # the quantities, the constants, then one for each row
    result: int
    wanted: int  # a bit for each quantity


class Sheet(NamedTuple):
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


def new_sheet(items: int, atoms: int) -> Sheet:
    """Space for so many items and atoms."""
    below, rise, run, rank, prize = np.zeros((5, atoms))
    price, reserve = np.zeros((2, items))
    top, link = np.zeros((2, items), np.int64)
    return Sheet(below, rise, run, rank, prize, price, reserve, top, link)


def program_of(tree: Expression) -> Program:
    """Flatten a tree over the names in `SCORED`."""
    leaves: dict[Expression, int] = {name: slot for slot, name in enumerate(SCORED)}
    rows: list[tuple[int, int, int]] = []
    used = set()

    def slot_of(node: Expression) -> int:
        if not isinstance(node, Apply):
            used.add(node)
            return leaves.setdefault(node, len(leaves))
        first, *others = map(slot_of, node.operands)
        for other in others or [first]:
            rows.append((_OPERATIONS.index(node.operation), first, other))
            first = -len(rows)  # the rows' slots count back from the end
        return first

    result = slot_of(tree)
    slots = [float(rounded(x, 17)) if isinstance(x, Fraction) else 0.0 for x in leaves]
    wanted = sum(1 << slot for slot, name in enumerate(SCORED) if name in used)
    table = np.array(rows, np.int64).reshape(-1, 3)
    return Program(table, np.array(slots + [0.0] * len(rows)), result, wanted)


@helper
def run_program(program: Program) -> float:
    """The expression's value, or minus infinity where it has none."""
    rows, slots, result, _ = program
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
def _expected(market: Market, rank: Floats, prize: Floats, top: Ints) -> float:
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
def revenue(market: Market, sheet: Sheet) -> float:
    """What `sheet.price` earns."""
    for i in range(len(sheet.price)):
        for a in range(market.start[i], market.start[i + 1]):
            sheet.rank[a], sheet.prize[a] = market.value[a] - sheet.price[i], sheet.price[i]
    return _expected(market, sheet.rank, sheet.prize, sheet.top)


@helper
def _under(market: Market, below: Floats, i: int, price: float) -> float:
    """Pr[v_i < price]."""
    for a in range(market.start[i], market.start[i + 1]):
        if market.value[a] >= price:
            return float(below[a])
    return 1.0


@helper
def _no_sale(market: Market, sheet: Sheet) -> float:
    chi = 1.0
    for i in range(len(sheet.price)):
        chi *= _under(market, sheet.below, i, sheet.price[i])
    return chi


@helper
def _iron(market: Market, sheet: Sheet) -> None:
    """From its lowest value, an ironed interval runs to where the mean slope is least."""
    for i in range(len(sheet.price)):
        a, end = market.start[i], market.start[i + 1]
        while a < end:
            rise, run, slope, last = 0.0, 0.0, np.inf, a
            for b in range(a, end):
                rise, run = rise + sheet.rise[b], run + sheet.run[b]
                if rise / run <= slope:
                    slope, last = rise / run, b
            for b in range(a, last + 1):
                sheet.rise[b] = slope
            a = last + 1


@helper
def _set_virtual(market: Market, sheet: Sheet, nu: float) -> None:
    for i in range(len(sheet.price)):
        a = market.start[i]
        while a < market.start[i + 1] and sheet.rise[a] < nu:
            a += 1
        sheet.link[i] = a
        sheet.price[i] = market.value[a] if a < market.start[i + 1] else np.inf


@helper
def _walk_chain(market: Market, sheet: Sheet, slots: Floats) -> None:
    _set_virtual(market, sheet, 0.0)
    slots[RESERVE] = slots[AS_PRINTED] = slots[BEST_VIRTUAL] = revenue(market, sheet)
    level, before, crossed = -1.0, 0.0, False
    while True:
        earned, chi = revenue(market, sheet), _no_sale(market, sheet)
        slots[BEST_VIRTUAL] = max(slots[BEST_VIRTUAL], earned)
        if not crossed and chi >= _HALF_BELOW:
            slots[VIRTUAL], crossed = max(before, earned), True
        j, nu = -1, np.inf
        for i in range(len(sheet.link)):
            if sheet.link[i] < market.start[i + 1] and sheet.rise[sheet.link[i]] < nu:
                j, nu = i, sheet.rise[sheet.link[i]]
        if j < 0:
            return
        if nu > level and chi <= _HALF_ABOVE:
            slots[AS_PRINTED] = earned
        level, before, a = nu, earned, sheet.link[j]
        while a < market.start[j + 1] and sheet.rise[a] == nu:
            a += 1
        sheet.link[j] = a
        sheet.price[j] = market.value[a] if a < market.start[j + 1] else np.inf


@helper
def _sweep_values(market: Market, sheet: Sheet, slots: Floats) -> None:
    """Welfare, Vickrey and the two rules that have a common price or floor."""
    n, atoms = len(sheet.price), market.start[len(sheet.price)]
    _set_virtual(market, sheet, 0.0)
    for i in range(n):
        sheet.reserve[i] = sheet.price[i]
    slots[WELFARE] = slots[VICKREY] = slots[SINGLE] = slots[FLOOR] = 0.0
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
            unsold *= _under(market, sheet.below, i, level)
            sheet.price[i] = max(level, sheet.reserve[i])
            out = _under(market, sheet.below, i, sheet.price[i])
            one = one * out + (none * (1.0 - out) if sheet.reserve[i] < level else 0.0)
            none *= out
        step = level - max(previous, 0.0)
        slots[WELFARE] += step * (1.0 - unsold)
        slots[VICKREY] += step * (1.0 - none - one)
        slots[SINGLE] = max(slots[SINGLE], level * (1.0 - unsold))
        if not crossed:
            crossed = none >= _HALF_BELOW
            slots[FLOOR] = max(revenue(market, sheet), slots[FLOOR] if crossed else 0.0)


@helper
def polynomial_quantities(market: Market, sheet: Sheet, program: Program) -> None:
    """Fill the slots of all but the optimum. `sheet` holds `below`, `rise` and `run`."""
    slots, wanted = program.slots, program.wanted
    _iron(market, sheet)
    slots[N] = len(sheet.price)
    slots[MYERSON] = _expected(market, sheet.rise, sheet.rise, sheet.top)
    if wanted & (1 << WELFARE | 1 << VICKREY | 1 << SINGLE | 1 << FLOOR):
        _sweep_values(market, sheet, slots)
    if wanted & (1 << RESERVE | 1 << VIRTUAL | 1 << AS_PRINTED | 1 << BEST_VIRTUAL):
        _walk_chain(market, sheet, slots)
    _set_virtual(market, sheet, slots[MYERSON] / 2)
    slots[PROPHET] = revenue(market, sheet)
