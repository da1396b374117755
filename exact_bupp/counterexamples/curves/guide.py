"""A goal's score in floats, for many instances at once."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from exact_bupp.arithmetic.expression import Apply, Expression
from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.claims.language import Claim, Comparisons, Premise
from exact_bupp.claims.terms import term
from exact_bupp.counterexamples.curves.scoring import NAMES, measure, new_curves
from exact_bupp.counterexamples.curves.space import Corners, as_floats
from exact_bupp.counterexamples.goal import excess
from exact_bupp.optimum.boxes.kernel import Floats

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
    "min": lambda *operands: reduce(np.minimum, operands),
    "max": lambda *operands: reduce(np.maximum, operands),
    "e": lambda: np.e,
    "pi": lambda: np.pi,
}


def violation_of(claim: Claim) -> Expression:
    """An expression that is positive where the claim fails. Its premises are all true of curves."""
    if isinstance(claim, Premise):
        return Fraction(-1)
    if isinstance(claim, Comparisons):
        links = zip(pairwise(claim.sides), claim.relations, strict=True)
        return Apply("max", tuple(excess(a, relation, b) for (a, b), relation in links))
    first, *rest = map(violation_of, claim.operands)
    if claim.word in ("not", "implies"):
        first = Apply("negate", (first,))
    return Apply("max" if claim.word == "and" else "min", (first, *rest))


def scores(formula: Expression, points: Floats) -> Floats:
    """The formula on each of some instances from `as_floats`, or minus infinity if it has none."""
    points, known = np.ascontiguousarray(points), dict[str, Floats]()

    def value(node: Expression) -> Any:
        if isinstance(node, Apply):
            return _OPERATIONS[node.operation](*map(value, node.operands))
        if not isinstance(node, str):
            return float(node) if abs(node.numerator) < 2**1000 else float(rounded(node, 17))
        if node not in known:
            name, _, items = term(node)
            chosen = np.array(items, np.int64) - 1 if items else np.arange(points.shape[1])
            known[node], space = np.empty(len(points)), new_curves(len(chosen), points.shape[2])
            measure(points, chosen, NAMES.index(name), space, known[node])
        return known[node]

    with np.errstate(all="ignore"):
        found = value(formula) + np.zeros(len(points))
    return np.where(np.isfinite(found), found, -np.inf)


def estimate(formula: Expression, corners: Corners) -> float:
    """The formula on one instance."""
    return float(scores(formula, as_floats(corners)[None])[0])
