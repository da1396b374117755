"""Expressions whose value need not be rational, held between two fractions.

`enclose` works at a given precision, and its leaves may be enclosures themselves. A number that is
known exactly stays a `Fraction`. `separate` raises the precision until a comparison is decided.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial
from math import ceil, floor, isqrt
from typing import Any, Self, TypeAlias, cast

from exact_bupp.arithmetic.expression import EXACT, RELATIONS, Expression, Undefined, evaluate
from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.arithmetic.precision import at_precision
from exact_bupp.arithmetic.real import Interval, Real, Scalar, enclosed, ends, interval_of, middle
from exact_bupp.errors import InputError

PLACES = (12, 24, 48, 96, 192, 384, 768)
"""The decimal places to which the sides of a comparison are computed, in turn."""
MAX_EXPONENT = 1000


@dataclass(frozen=True)
class Enclosure(Real):
    """A `Real` whose ends are fractions of any length, which it shows and compares in full."""

    lower: Fraction = field()
    upper: Fraction = field()
    estimate, _recipe, exact, _root = False, None, None, None

    @property
    def _interval(self) -> Interval:
        return interval_of(enclosed(self.lower, self.upper))

    def _ends(self) -> tuple[Fraction, Fraction]:
        return self.lower, self.upper

    def _settled(self) -> Self:
        return self

    def _digits_shown(self) -> int:
        digits = 13
        while digits < 2 * PLACES[-1] and any(
            Fraction(rounded(x, digits)) != x for x in ends(self)
        ):
            digits *= 2
        return digits

    def __reduce__(self) -> tuple[type[Self], tuple[Fraction, Fraction]]:
        return type(self), ends(self)

    def __float__(self) -> float:
        return float(rounded(middle(self), 17))

    def __repr__(self) -> str:
        """That of a dataclass, but for ends of any length."""
        low, high = (
            f"Fraction({to_text(end.numerator)}, {to_text(end.denominator)})" for end in ends(self)
        )
        return f"Enclosure(lower={low}, upper={high})"


Leaves: TypeAlias = Callable[[str, int], Scalar]
"""The value of a name, to about so many decimal places."""


class TooWide(Exception):
    """At this precision an operand may lie outside its operation's domain."""


def enclose(expression: Expression, value_of: Leaves, places: int) -> Scalar:
    """The value, with rounding errors well below so many places. It may raise `TooWide`."""
    return evaluate(expression, lambda name: value_of(name, places), _operations(4 * places + 32))


def in_decimals(number: Scalar, places: int) -> Scalar:
    """An enclosure widened to a decimal, give or take one in its last place."""
    if isinstance(number, Fraction):
        return number
    unit = Fraction(1, 10**places)
    if (width := number.upper - number.lower) > unit / 2:
        unit = Fraction(10) ** (rounded(2 * width).adjusted() + 1)
    centre = (middle(number) + unit / 2) // unit * unit  # `/` would seek a long common divisor
    return Enclosure(centre - unit, centre + unit)


def narrowing(value_of: Leaves, *expressions: Expression) -> Iterator[list[Scalar]]:
    """Their values in decimals, ever more precise, wherever they are seen to be defined."""
    for places in PLACES:
        try:
            yield [in_decimals(enclose(tree, value_of, places), places) for tree in expressions]
        except TooWide:
            continue


def compare(left: Scalar, relation: str, right: Scalar) -> bool | None:
    """Whether the relation holds, or `None` if the enclosures leave that open."""
    (a, b), (c, d) = ends(left), ends(right)
    if b < c or d < a or a == b == c == d:
        return bool(RELATIONS[relation](a, c))
    return None


def separate(
    left: Expression, relation: str, right: Expression, value_of: Leaves
) -> tuple[bool | None, Scalar | None, Scalar | None]:
    """Whether a comparison holds, and the sides that show it. If it is open, the first ones."""
    first: list[Any] = []
    for sides in narrowing(value_of, left, right):
        if (holds := compare(sides[0], relation, sides[1])) is not None:
            return holds, sides[0], sides[1]
        first = first or sides
    return (None, first[0], first[1]) if first else (None, None, None)


def _spanning(bits: int, *numbers: Fraction) -> Scalar:
    """An enclosure of the numbers, rounded outward to 2^-bits, or to that share of its width."""
    low, high = min(numbers), max(numbers)
    if low == high:
        return low
    step = Fraction(2) ** (max(floor(high) - ceil(low), 0).bit_length() - bits)
    return Enclosure(low // step * step, -(-high // step) * step)


def _flint_bounds(bits: int, function: str, x: Fraction | None = None) -> tuple[Fraction, Fraction]:
    """Proved bounds on pi, exp(x) or log(x). The precision decides only how near they are."""
    from flint import arb, fmpq

    @at_precision(bits + (2 * ceil(x) if function == "exp" and x and x > 0 else 0))
    def computed() -> tuple[Any, Any]:
        ball = arb.pi() if x is None else getattr(arb(fmpq(x.numerator, x.denominator)), function)()
        return ball.mid().man_exp(), ball.rad().man_exp()

    centre, radius = (int(mantissa) * Fraction(2) ** int(power) for mantissa, power in computed())
    return centre - radius, centre + radius


def _exp(bits: int, x: Scalar) -> Scalar:
    low, high = ends(x)
    if low > MAX_EXPONENT:
        raise Undefined(f"the argument of exp is past the limit of {MAX_EXPONENT:,}")
    if high > MAX_EXPONENT:
        raise TooWide
    least = _flint_bounds(bits, "exp", low)[0] if low > -bits else Fraction(0)
    return _spanning(bits, least, _flint_bounds(bits, "exp", max(high, Fraction(-bits)))[1])


def _log(bits: int, x: Scalar) -> Scalar:
    low, high = ends(x)
    if low <= 0:
        raise TooWide if high > 0 else Undefined("it takes the log of 0 or less here")
    return _spanning(bits, _flint_bounds(bits, "log", low)[0], _flint_bounds(bits, "log", high)[1])


def _sqrt(bits: int, x: Scalar) -> Scalar:
    low, high = ends(x)
    if low < 0:
        raise TooWide if high >= 0 else Undefined("it takes the root of a negative number here")
    if low == high == (root := Fraction(isqrt(low.numerator), isqrt(low.denominator))) ** 2:
        return root
    below, above = isqrt(floor(low * 4**bits)), isqrt(ceil(high * 4**bits)) + 1
    return Enclosure(Fraction(below, 2**bits), Fraction(above, 2**bits))


def _power(bits: int, base: Scalar, exponent: Scalar) -> Scalar:
    if not isinstance(exponent, Fraction):
        raise InputError("an exponent is not a whole number; write a^b as exp(b * log(a))")
    low, high = ends(base)
    if isinstance(base, Fraction) or not low <= 0 <= high:
        return _spanning(bits, *(EXACT["^"](x, exponent) for x in {low, high}))
    if exponent < 0:
        raise TooWide
    return _spanning(bits, *(EXACT["^"](x, exponent) for x in (low, Fraction(0), high)))


def _arithmetic(bits: int, sign: str, a: Scalar, b: Scalar) -> Scalar:
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return cast(Fraction, EXACT[sign](a, b))
    if sign == "/" and isinstance(b, Enclosure) and b.lower <= 0 <= b.upper:
        raise TooWide
    return _spanning(bits, *(EXACT[sign](x, y) for x in ends(a) for y in ends(b)))


@lru_cache(maxsize=len(PLACES))
def _operations(bits: int) -> dict[str, Callable[..., Scalar]]:
    def extreme(choose: Any, *operands: Scalar) -> Scalar:
        return _spanning(bits, *map(choose, zip(*map(ends, operands), strict=True)))

    def magnitude(x: Scalar) -> Scalar:
        low, high = ends(x)
        return _spanning(bits, max(low, -high, Fraction(0)), max(-low, high))

    return {sign: partial(_arithmetic, bits, sign) for sign in "+-*/"} | {
        "^": partial(_power, bits),
        "negate": partial(_arithmetic, bits, "-", Fraction(0)),
        "abs": magnitude,
        "min": partial(extreme, min),
        "max": partial(extreme, max),
        "sqrt": partial(_sqrt, bits),
        "log": partial(_log, bits),
        "exp": partial(_exp, bits),
        "e": partial(_exp, bits, Fraction(1)),
        "pi": lambda: _spanning(bits, *_flint_bounds(bits, "pi")),
    }
