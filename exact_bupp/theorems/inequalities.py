"""A claim as inequalities between sums of quantities, or the reason why it is none."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from exact_bupp.arithmetic.expression import EXACT, Apply, Expression, evaluate, names_in
from exact_bupp.claims.language import (
    Claim,
    Comparisons,
    Connective,
    Premise,
    links,
    parse_claim,
    parse_quantity as parse_side,
)
from exact_bupp.claims.terms import term
from exact_bupp.errors import InputError

RULES = "virtual", "best_virtual", "reserve", "vickrey"
"""The quantities whose prices follow from the ironed virtual values."""
NAMES = "optimal", "single", "few_prices", "sequential", "welfare", "myerson", *RULES
_WIDEST = Fraction(10**24)


class OutOfScope(InputError):
    """The claim is well formed, but of a kind that the method does not carry."""


class Quantity(NamedTuple):
    """A name, or a premise, and its items. They count from 0, and a repeat is a copy."""

    name: str
    parameter: int
    items: tuple[int, ...]


class Inequality(NamedTuple):
    """Where the premises hold, the quantities times their coefficients sum to at most 0."""

    premises: tuple[Quantity, ...]
    quantities: tuple[Quantity, ...]
    coefficients: tuple[Fraction, ...]
    items: tuple[int, ...]
    """The items that it speaks of. Its premises and quantities count only these."""

    @property
    def left(self) -> list[int]:
        """The positions of the quantities that must not be too large."""
        return [k for k, x in enumerate(self.coefficients) if x > 0]

    @property
    def right(self) -> list[int]:
        """Those of the others."""
        return [k for k, x in enumerate(self.coefficients) if x < 0]

    @property
    def copies(self) -> tuple[int, ...]:
        """Of each item, the most in one quantity. That is the degree in its hazards."""
        counts = ([q.items.count(i) for q in self.quantities] for i in range(len(self.items)))
        return tuple(max([1, *each]) for each in counts)

    def times_right(self, factor: Fraction) -> "Inequality":
        """With its right side multiplied."""
        scaled = tuple(x if x > 0 else x * factor for x in self.coefficients)
        return self._replace(coefficients=scaled)


class Size(NamedTuple):
    """The instances of so many items, with at most so many values each."""

    items: int
    support: int
    identical: bool


_Sum: TypeAlias = dict[Quantity | None, Fraction]
"""A linear combination, with its constant under `None`."""


class _Quotient(NamedTuple):
    """Of two linear combinations."""

    top: _Sum
    bottom: _Sum

    def plus(self, other: "_Quotient", sign: int) -> "_Quotient":
        a, b, bottom = self.top, other.top, self.bottom
        if bottom != other.bottom:
            a, b, bottom = (
                _product(*p) for p in ((a, other.bottom), (b, bottom), (bottom, other.bottom))
            )
        total = {key: sign * b.get(key, Fraction(0)) + a.get(key, 0) for key in {*a, *b}}
        return _Quotient({key: x for key, x in total.items() if x}, bottom)


def _product(a: _Sum, b: _Sum) -> _Sum:
    if any(a) and any(b):
        raise OutOfScope("it multiplies two quantities, once its divisors are cleared")
    return {p or q: EXACT["*"](x, y) for p, x in a.items() for q, y in b.items()}


def _constant(x: Fraction) -> _Quotient:
    return _Quotient({None: x} if x else {}, {None: Fraction(1)})


def _quantity(text: str, size: Size) -> Quantity:
    found = term(text)
    if max(found.named, default=0) > size.items:
        raise InputError(f"{text} names item {max(found.named)}, so --items must be at least that")
    items = [0 if size.identical else i - 1 for i in found.named or range(1, size.items + 1)]
    if found.name in ("dominates", "mhr", "regular"):
        return Quantity(found.name, 0, tuple(items))
    if found.name not in (*NAMES, "n"):
        raise OutOfScope(f"it takes {', '.join(NAMES)} and n, but not {found.name}")
    if found.name in RULES and items != sorted(items):
        raise OutOfScope(f"the items of {text} must be listed in ascending order")
    return Quantity(found.name, sum(found.arguments), tuple(sorted(items)))


def _quotient(tree: Expression, size: Size) -> _Quotient:
    named = {text: _quantity(text, size) for text in names_in(tree)}
    if all(found.name == "n" for found in named.values()):
        try:
            return _constant(evaluate(tree, lambda text: Fraction(len(named[text].items))))
        except KeyError as error:  # of an operation that exact arithmetic lacks
            raise OutOfScope(
                f"its constants must be rational, so put a fraction in place of {error.args[0]}"
            ) from None
    if not isinstance(tree, Apply):
        return _Quotient({named[str(tree)]: Fraction(1)}, {None: Fraction(1)})
    if tree.operation == "negate":
        return _constant(Fraction(0)).plus(_quotient(tree.operands[0], size), -1)
    if tree.operation not in ("+", "-", "*", "/"):
        raise OutOfScope(f"it is not linear in its quantities, since it applies {tree.operation}")
    x, y = (_quotient(operand, size) for operand in tree.operands)
    if tree.operation in "+-":
        return x.plus(y, 1 if tree.operation == "+" else -1)
    if tree.operation == "/" and not y.top:
        raise InputError("it divides by zero")
    top, bottom = y if tree.operation == "*" else reversed(y)
    return _Quotient(_product(x.top, top), _product(x.bottom, bottom))


def _at_most_zero(ratio: _Quotient, sign: int, premises: tuple[Quantity, ...]) -> Inequality:
    signs = {1 if x > 0 else -1 for x in ratio.bottom.values()}
    if len(signs) > 1:
        raise OutOfScope("a divisor is a difference, whose sign may change")
    if None in ratio.top:
        raise OutOfScope(
            "it sets a quantity against a constant, though every quantity grows with the values"
        )
    sign *= signs.pop()
    quantities = sorted(q for q in ratio.top if q is not None)
    items = tuple(sorted({i for q in (*premises, *quantities) for i in q.items}))
    assumed, compared = (
        tuple(q._replace(items=tuple(items.index(i) for i in q.items)) for q in listed)
        for listed in (premises, quantities)
    )
    coefficients = [sign * ratio.top[q] for q in quantities]
    first = next((x for x in coefficients if x > 0), 1)
    if not all(1 / _WIDEST <= abs(x / first) <= _WIDEST for x in coefficients):
        raise OutOfScope("its constants must be within a factor of 10^24 of one another")
    return Inequality(assumed, compared, tuple(x / first for x in coefficients), items)


def _premises(tree: Claim, size: Size) -> tuple[Quantity, ...]:
    if isinstance(tree, Premise):
        return (_quantity(tree.text, size),)
    if isinstance(tree, Connective) and tree.word == "and":
        return tuple(found for part in tree.operands for found in _premises(part, size))
    raise OutOfScope("only premises such as regular(1), joined by and, may stand before implies")


def inequalities_of(text: str, size: Size) -> list[tuple[str, Inequality]]:
    """Each with the comparison that it is from. An equation gives two."""
    tree, parts = parse_claim(text), links(text)

    def read(tree: Claim, premises: tuple[Quantity, ...]) -> Iterator[tuple[str, Inequality]]:
        if isinstance(tree, Comparisons):
            sides = pairwise(_quotient(side, size) for side in tree.sides)
            for part, ((left, right), relation) in enumerate(
                zip(sides, tree.relations, strict=True), tree.part
            ):
                if relation not in ("<=", ">=", "=="):
                    raise OutOfScope(f"it compares with <=, >= or ==, but not with {relation}")
                for sign in [1] * (relation != ">=") + [-1] * (relation != "<="):
                    yield parts[part], _at_most_zero(left.plus(right, -1), sign, premises)
        elif isinstance(tree, Premise):
            raise OutOfScope(f"the premise {tree.text} may stand only before implies")
        elif tree.word == "and":
            for operand in tree.operands:
                yield from read(operand, premises)
        elif tree.word == "implies":
            yield from read(tree.operands[1], premises + _premises(tree.operands[0], size))
        else:
            raise OutOfScope(f"it takes the connectives and and implies, but not {tree.word}")

    return list(read(tree, ()))


def ratio_of(text: str, size: Size) -> Inequality:
    """That a ratio is at most 1. For another bound, multiply the right side."""
    ratio = _quotient(parse_side(text), size)
    top, bottom = ratio
    if (
        not top
        or None in (*top, *bottom)
        or top.keys() & bottom
        or min(*top.values(), *bottom.values()) < 0
    ):
        raise OutOfScope(
            "a supremum is of a ratio such as myerson / optimal, with a sum of positive multiples"
            " above and below, and no quantity in both"
        )
    return _at_most_zero(ratio.plus(_constant(Fraction(1)), -1), 1, ())
