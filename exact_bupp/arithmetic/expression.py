"""A small language of arithmetic and comparisons, for claims, families and densities.

The text is parsed here into a tree, and is never run as code. `fold` gives a tree its value in any
arithmetic: fractions here, and floats, symbols or polynomials elsewhere.
"""

import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, TypeVar

from exact_bupp.arithmetic.numbers import brief, exact
from exact_bupp.errors import InputError, at, quote

T = TypeVar("T")

MAX_TOKENS = 400
MAX_NESTING = 40
MAX_BITS = 1_000_000

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
FUNCTIONS = ("min", "max", "abs")
NAME = re.compile(r"[A-Za-z_][A-Za-z_0-9]*")

SPELLINGS = {"**": "^", "=": "==", "\u2264": "<=", "\u2265": ">=", "\u2260": "!="}
TOKEN = re.compile(
    rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME.pattern}|\*\*|[<>=!]=|\S"
)


class Apply(NamedTuple):
    """An operator or a function on its operands."""

    operation: str
    operands: tuple["Expression", ...]


Expression: TypeAlias = Fraction | str | Apply
"""A number, a name, or an operation."""
Operations: TypeAlias = Mapping[str, Callable[..., Any]]


def parse_expression(text: str, names: Collection[str]) -> Expression:
    """Arithmetic over `names`."""
    parsed: Expression = Parser(text, names).whole()
    return parsed


def names_in(*expressions: Expression) -> list[str]:
    """The names used, in order of appearance."""
    found: list[str] = []
    for expression in expressions:
        if isinstance(expression, Apply):
            found += names_in(*expression.operands)
        elif isinstance(expression, str):
            found.append(expression)
    return list(dict.fromkeys(found))


def fold(expression: Expression, leaf: Callable[[Any], Any], operations: Operations) -> Any:
    """The value of a tree, given that of its leaves and the meaning of its operations."""
    if not isinstance(expression, Apply):
        return leaf(expression)
    operands = (fold(operand, leaf, operations) for operand in expression.operands)
    return operations[expression.operation](*operands)


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _require_size(bits: int) -> None:
    if bits > MAX_BITS:
        raise InputError(f"a result would be longer than the limit of {MAX_BITS:,} bits")


def _with_size_limit(
    operation: Callable[[Fraction, Fraction], Fraction],
) -> Callable[..., Fraction]:
    def apply(a: Fraction, b: Fraction) -> Fraction:
        _require_size(_bits(a) + _bits(b))
        return operation(a, b)

    return apply


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if exponent.denominator != 1:
        raise InputError(f"the exponent {brief(exponent)} is not a whole number")
    _require_size(max(_bits(base) - 1, 1) * abs(exponent.numerator))
    return base**exponent.numerator


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "negate": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
}
EXACT = ARITHMETIC | {sign: _with_size_limit(ARITHMETIC[sign]) for sign in "+-*/"} | {"^": _power}


class Undefined(InputError):
    """An expression divides by zero, or has no value for another such reason."""


def evaluate(tree: Expression, value_of: Callable[[str], T], operations: Operations = EXACT) -> T:
    """The exact value, or that in another arithmetic in which a fraction stands for itself."""
    try:
        result: T = fold(tree, lambda x: value_of(x) if isinstance(x, str) else x, operations)
    except ZeroDivisionError:
        raise Undefined("it divides by zero here") from None
    return result


class Parser:
    """Recursive descent, with the usual precedence; `^` binds tightest, and to the right.

    The grammar of claims extends it, at `_top`, `_atom` and `_apply`.
    """

    def __init__(self, text: str, names: Collection[str]) -> None:
        if not isinstance(text, str):
            raise InputError(f"expected text, not {type(text).__name__}")
        self._names = names
        self._depth = 0
        self._tokens: list[tuple[str, int]] = []
        for match in TOKEN.finditer(text):
            self._tokens.append((SPELLINGS.get(match[0], match[0]), match.start() + 1))
            if len(self._tokens) > MAX_TOKENS:
                raise InputError(f"longer than the limit of {MAX_TOKENS} numbers, names and signs")
        self._tokens.append(("", len(text) + 1))
        self._tokens.reverse()

    def whole(self) -> Any:
        """The tree of the whole text."""
        tree = self._top()
        if self._next_is(*RELATIONS):
            raise InputError(f"column {self._column}: expected a quantity, not a comparison")
        if self._tokens[-1][0]:
            raise self._expected("an operator such as * or <=")
        return tree

    def _top(self) -> Any:
        """What may stand alone, or in parentheses."""
        return self._sum()

    def _apply(self, operation: str, *operands: Any) -> Apply:
        return Apply(operation, operands)

    @property
    def _column(self) -> int:
        return self._tokens[-1][1]

    def _next_is(self, *wanted: str) -> bool:
        return self._tokens[-1][0] in wanted

    def _require(self, sign: str) -> None:
        if not self._take(sign):
            raise self._expected(repr(sign))

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(f"nested deeper than the limit of {MAX_NESTING}")
        yield
        self._depth -= 1

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop()[0] if self._tokens[-1][0] in wanted else ""

    def _expected(self, what: str) -> InputError:
        token, column = self._tokens[-1]
        return InputError(
            f"column {column}: expected {what}, not {quote(token) if token else 'the end'}"
        )

    def _sum(self) -> Expression:
        result = self._product()
        while sign := self._take("+", "-"):
            result = self._apply(sign, result, self._product())
        return result

    def _product(self) -> Expression:
        result = self._factor()
        while sign := self._take("*", "/"):
            result = self._apply(sign, result, self._factor())
        return result

    def _factor(self) -> Expression:
        with self._nested():
            if sign := self._take("-", "+"):
                negated = self._apply("negate", self._factor())
                return negated if sign == "-" else negated.operands[0]
            result: Expression = self._atom()
            return self._apply("^", result, self._factor()) if self._take("^") else result

    def _atom(self) -> Any:
        token, column = self._tokens[-1]
        if self._take("("):
            inner = self._top()
            self._require(")")
            return inner
        if self._take(*FUNCTIONS):
            self._require("(")
            operands = [self._sum()]
            while token != "abs" and self._take(","):
                operands.append(self._sum())
            if token != "abs" and len(operands) == 1:
                raise self._expected("',' and a second quantity")
            self._require(")")
            return self._apply(token, *operands)
        if not re.match(r"[A-Za-z_0-9]|\.[0-9]", token):
            raise self._expected("a number, a name or '('")
        self._tokens.pop()
        with at(f"column {column}"):
            return self._known_name(token) if NAME.match(token) else exact(token)

    def _known_name(self, name: str) -> str:
        if name in self._names:
            return name
        guesses = [known for known in self._names if known.startswith(f"{name}_")]
        guesses += get_close_matches(name[:100].lower(), self._names, n=1)
        hint = f"did you mean {guesses[0]}? " if guesses else ""
        raise InputError(
            f"unknown name {quote(name)}; {hint}the names are {', '.join(self._names) or 'none'}"
        )
