"""Interval arithmetic on python-flint's balls: conversions, and where a rising function is 0."""

from collections.abc import Callable
from fractions import Fraction
from typing import ParamSpec, TypeVar

from flint import arb, arb_series

from exact_bupp.arithmetic.algebraic import Ends, as_fmpq, fraction
from exact_bupp.arithmetic.precision import at_precision
from exact_bupp.arithmetic.real import Scalar, enclosed, ends
from exact_bupp.errors import Undecided

P = ParamSpec("P")
T = TypeVar("T")

BITS = 256
ORDER = 14
"""The highest power in a series. It is even, so that a remainder has the sign of its factor."""

_TINY = Fraction(1, 2**1000)
_ROOT_BITS = 110


def precisely(bits: int = BITS) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Everything that computes with balls runs within a function that has this decorator."""
    return at_precision(bits, ORDER + 1)


def ball(number: Scalar) -> arb:
    """A ball that holds the number."""
    return arb(as_fmpq(number)) if isinstance(number, Fraction) else span(*ends(number))


def span(low: Fraction, high: Fraction) -> arb:
    """A ball that holds an interval."""
    return ball(low) if low is high else ball(low).union(ball(high))


def series(*coefficients: arb | int) -> arb_series:
    """The power series that starts so, and goes on with zeros."""
    return arb_series(list(coefficients), prec=ORDER + 1)


def bounds(number: arb) -> Ends:
    """Fractions around a ball. Widening it spares exp(-1e9) a fraction of a billion digits."""
    if not abs(number) < 2**1000:
        raise Undecided("a number is too large to enclose")
    low, high = (
        _TINY * side if 0 < abs(end) < ball(_TINY) else fraction(end.fmpq())
        for side, end in ((-1, number.lower()), (1, number.upper()))
    )
    return low, high


def real(number: arb) -> Scalar:
    """A ball as a result."""
    return enclosed(*bounds(number))


def nonnegative_real(number: arb, most: Fraction | None = None) -> Scalar:
    """A ball as a result, for a number that is known to lie from 0 to `most`."""
    low, high = bounds(number)
    return enclosed(max(low, Fraction(0)), high if most is None else min(high, most))


def split_point(low: Fraction, high: Fraction) -> Fraction:
    """Where to split a range: halfway, or over many orders of magnitude halfway in those."""
    if low > 0 and high > 16 * low:
        return low * (1 << int(high / low).bit_length() // 2)
    return (low + high) / 2


@precisely()
def sign_change(function: Callable[[Fraction], arb], low: Fraction, high: Fraction) -> Ends:
    """A narrow interval around the point where a function turns from negative to positive.

    Secants only propose points. An end moves when the sign there is proved.
    """
    seen: list[tuple[arb, arb]] = []
    for _ in range(500):
        least_step = high / 2**_ROOT_BITS
        if high - low <= 4 * least_step:
            break
        x = split_point(low, high)
        if len(seen) > 2:
            (first, _), (a, f), (b, g) = seen[-3:]
            step = (g * (a - b) / (g - f)).mid()
            if ball(_TINY) < abs(step) < abs(a - first) / 2:
                guess = fraction((b + step).mid().fmpq())
                if low - least_step <= guess <= high + least_step:
                    x = min(max(guess, low + least_step), high - least_step)
        y = function(x)
        seen.append((ball(x).mid(), y.mid()))
        if y < 0 or y > 0:
            low, high = (x, high) if y < 0 else (low, x)
            continue
        below = above = least_step
        while x - below > low and not function(x - below) < 0:
            below *= 16
        while x + above < high and not function(x + above) > 0:
            above *= 16
        return max(x - below, low), min(x + above, high)
    return low, high
