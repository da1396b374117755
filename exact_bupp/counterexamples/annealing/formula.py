"""An expression as tables that compiled code can read."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_bupp.arithmetic.expression import Apply, Expression, names_in
from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.claims.quantities import entry_of
from exact_bupp.claims.terms import term
from exact_bupp.counterexamples.annealing import scoring
from exact_bupp.counterexamples.annealing.reach import ways_to_group
from exact_bupp.optimum.boxes.kernel import Floats, Ints
from exact_bupp.runtime.jit import helper

_OPERATIONS = ("+", "-", "*", "/", "^", "min", "max", "negate", "abs")
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _POWER, _MIN, _MAX, _NEGATE, _ABS = range(9)
# The columns of `FlatFormula.terms`. A term's groupings are those from FIRST to before END.
SCORER, PART, FIRST, END = range(4)


class FlatFormula(NamedTuple):
    """An expression as rows (operation, slot, slot), each of which fills the next slot."""

    rows: Ints
    slots: Floats  # the terms, the constants, then one for each row
    result: int
    terms: Ints  # those that need a search come last, and the dearest last of all
    parts: Ints  # [part, place]: the item that stands there. Part 0 is the whole instance
    sizes: Ints  # of each part
    wanted: Ints  # for each part, a bit for each scorer
    groupings: Ints  # [grouping, place]: which of the prices it gets


def flattened(tree: Expression, items: int, identical: bool) -> FlatFormula:
    """Flatten a tree that `can_score`, for instances of so many items."""
    scorers = {text: getattr(scoring, str(entry_of(text).scorer)) for text in names_in(tree)}
    texts = sorted(scorers, key=lambda t: (max(scorers[t] + 1, scoring.OPTIMAL), term(t).named))
    whole = tuple(range(1, items + 1))
    parts = list(dict.fromkeys([whole, *(term(text).items or whole for text in texts)]))
    terms, wanted, groupings = [], [0] * len(parts), list[list[int]]()
    for text in texts:
        _, arguments, chosen = term(text)
        part, size, first = parts.index(chosen or whole), len(chosen or whole), len(groupings)
        if scorers[text] == scoring.OPTIMAL:
            groupings.append(list(range(size)))
        elif scorers[text] == scoring.FEW_PRICES:
            for groups in ways_to_group(size, arguments[0], identical):
                price = {i: k for k, group in enumerate(groups) for i in group}
                groupings.append([price[i] for i in range(size)])
        terms.append((scorers[text], part, first, len(groupings)))
        wanted[part] |= 1 << scorers[text]
    constants: dict[Fraction, int] = {}
    rows: list[tuple[int, int, int]] = []

    def slot_of(node: Expression) -> int:
        if isinstance(node, str):
            return texts.index(node)
        if not isinstance(node, Apply):
            return constants.setdefault(node, len(texts) + len(constants))
        first, *others = map(slot_of, node.operands)
        for other in others or [first]:
            rows.append((_OPERATIONS.index(node.operation), first, other))
            first = -len(rows)  # the rows' slots count back from the end
        return first

    result, width = slot_of(tree), max(map(len, parts))
    slots = [0.0] * len(texts) + [float(rounded(constant, 17)) for constant in constants]
    return FlatFormula(
        rows=np.array(rows, np.int64).reshape(-1, 3),
        slots=np.array(slots + [0.0] * len(rows)),
        result=result,
        terms=np.array(terms, np.int64).reshape(-1, 4),
        parts=_padded([[i - 1 for i in part] for part in parts], width),
        sizes=np.array(list(map(len, parts)), np.int64),
        wanted=np.array(wanted, np.int64),
        groupings=_padded(groupings, width),
    )


def _padded(rows: list[list[int]], width: int) -> Ints:
    return np.array([row + [-1] * (width - len(row)) for row in rows], np.int64).reshape(-1, width)


@helper
def evaluate(formula: FlatFormula) -> float:
    """The expression's value, or minus infinity where it has none."""
    rows, slots, result = formula.rows, formula.slots, formula.result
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
def is_hopeless(formula: FlatFormula, slot: int, low: float, high: float, needed: float) -> bool:
    """Whether the score is below `needed` at both ends of a term's range.

    Most expressions are monotone in each term, so that it is then below it in between.
    """
    formula.slots[slot] = low
    if evaluate(formula) >= needed:
        return False
    formula.slots[slot] = high
    return evaluate(formula) < needed
