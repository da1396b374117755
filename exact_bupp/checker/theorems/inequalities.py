"""A claim as inequalities between sums of quantities (Lemma V33)."""

import ast
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from ..claims.sentence import PRECISIONS, Sentence, pieces, positions
from ..core.cost import length
from ..core.reading import Rejected, require
from ..work import afford_work

RULES = "best_virtual", "reserve", "vickrey", "virtual"
"""The quantities that depend on the ironed virtual values."""
NAMES = *RULES, "few_prices", "myerson", "optimal", "sequential", "single", "welfare"


class Term(NamedTuple):
    """A quantity or a premise. Its items count from 0, and a repeat is an independent copy."""

    name: str
    parameter: int
    items: tuple[int, ...]


Sum: TypeAlias = dict[Term | None, Fraction]
"""The coefficient of each quantity, and under `None` a constant. None of them is 0."""
Ratio: TypeAlias = tuple[Sum, Sum]
ONE: Sum = {None: Fraction(1)}


class Inequality(NamedTuple):
    """Where the premises hold, the sum of the coefficients times the terms is at most 0."""

    premises: list[Term]
    terms: list[Term]
    coefficients: list[Fraction]


def plus(a: Sum, b: Sum, sign: int) -> Sum:
    """a + sign * b."""
    total = {term: a.get(term, 0) + sign * b.get(term, Fraction(0)) for term in a | b}
    return {term: x for term, x in total.items() if x}


def times(a: Sum, b: Sum) -> Sum:
    """One of them must be a constant."""
    a, b = (a, b) if a.keys() <= {None} else (b, a)
    require(a.keys() <= {None}, "claim is not linear in its quantities")
    afford_work("a number in the claim", length([*a.values(), *b.values()]), "bits")
    return {term: factor * x for factor in a.values() for term, x in b.items()}


def added(x: Ratio, y: Ratio, sign: int) -> Ratio:
    """x + sign * y."""
    if x[1] == y[1]:
        return plus(x[0], y[0], sign), x[1]
    return plus(times(x[0], y[1]), times(y[0], x[1]), sign), times(x[1], y[1])


class Reading:
    """A claim about so many items. If they are identical, each is a copy of item 0."""

    def __init__(self, claim: object, items: int, identical: bool) -> None:
        self.sentence, self.items, self.identical = Sentence(claim), items, identical
        self.divides = False
        """Whether it divides by a quantity, and so may be undefined on some instances."""
        self.terms: dict[str, Term] = {}
        for text in self.sentence.quantities:
            name, parameter, listed = pieces(text)
            chosen = self.chosen(listed) if listed else [0] * items if identical else range(items)
            require((name == "few_prices") == bool(parameter), f"claim misuses {name}")
            if name == "n":
                self.sentence.values[text] = (Fraction(len(chosen)),) * 2
                continue
            require(name in NAMES, f"a theorem cannot be about {name}")
            require(
                name not in RULES or list(chosen) == sorted(chosen), "a rule's items must ascend"
            )
            self.terms[text] = Term(name, int(parameter or 0), tuple(sorted(chosen)))

    def chosen(self, text: str) -> list[int]:
        """The items that the text names."""
        return [0 if self.identical else i for i in positions(self.items, text)]

    def inequalities(self, node: ast.expr, premises: list[Term]) -> Iterator[Inequality]:
        """Together they imply this part of the claim, wherever it is defined."""
        match node:
            case ast.BoolOp(op=ast.And()):
                for part in node.values:
                    yield from self.inequalities(part, premises)
            case ast.IfExp():
                yield from self.inequalities(node.orelse, premises + self.premises(node.body))
            case ast.Compare():
                sides = map(self.ratio, [node.left, *node.comparators])
                for (left, right), relation in zip(pairwise(sides), node.ops, strict=True):
                    signs = {ast.LtE: [1], ast.GtE: [-1], ast.Eq: [1, -1]}.get(type(relation), [])
                    require(bool(signs), "a theorem compares with <=, >= or ==")
                    for sign in signs:
                        yield at_most_zero(added(left, right, -1), sign, premises)
            case _:
                raise Rejected("a theorem is made of comparisons, and, and implies")

    def premises(self, node: ast.expr) -> list[Term]:
        """What stands before `implies`."""
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            return [premise for part in node.values for premise in self.premises(part)]
        if not isinstance(node, ast.Name):
            raise Rejected("a theorem assumes only premises, joined by and")
        text = self.sentence.words[node.id]
        return [Term(re.split(r"\(", text)[0], 0, tuple(self.chosen(text)))]

    def term_at(self, node: ast.AST) -> Term | None:
        """The quantity that this node names, if it names one."""
        word = self.sentence.words.get(node.id, "") if isinstance(node, ast.Name) else ""
        return self.terms.get(word)

    def ratio(self, node: ast.expr) -> Ratio:
        """A side's numerator, and a denominator that is not 0 where the side is defined."""
        if (term := self.term_at(node)) is not None:
            return {term: Fraction(1)}, ONE
        if not any(map(self.term_at, ast.walk(node))):
            low, high = self.sentence.evaluate(node, PRECISIONS[0])
            require(low == high, "a theorem's constants must be rational")
            return ({None: low} if low else {}), ONE
        match node:
            case ast.UnaryOp(op=op):
                return added(({}, ONE), self.ratio(node.operand), 1 - 2 * isinstance(op, ast.USub))
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as op):
                x, y = self.ratio(node.left), self.ratio(node.right)
                if isinstance(op, ast.Add | ast.Sub):
                    return added(x, y, 1 - 2 * isinstance(op, ast.Sub))
                if isinstance(op, ast.Div):
                    require(bool(y[0]), "claim divides by zero")
                    self.divides |= any(y[0])
                    y = y[1], y[0]
                return times(x[0], y[0]), times(x[1], y[1])
        raise Rejected("claim is not linear in its quantities")


def at_most_zero(ratio: Ratio, sign: int, premises: list[Term]) -> Inequality:
    """That sign * ratio <= 0. The items that it speaks of are numbered afresh, in their order."""
    top, bottom = ratio
    require(len({x > 0 for x in bottom.values()}) == 1, "a divisor's terms must have one sign")
    require(None not in top, "claim adds a constant to a quantity")
    sign *= 1 if min(bottom.values()) > 0 else -1
    terms = sorted(filter(None, top))
    used = sorted({i for term in [*premises, *terms] for i in term.items})

    def renumbered(terms: list[Term]) -> list[Term]:
        return [term._replace(items=tuple(map(used.index, term.items))) for term in terms]

    unit = next((sign * top[term] for term in terms if sign * top[term] > 0), 1)
    return Inequality(
        renumbered(premises), renumbered(terms), [sign * top[t] / unit for t in terms]
    )
