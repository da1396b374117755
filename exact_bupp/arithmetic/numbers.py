"""Exact numbers: how text and foreign numbers become fractions, and fractions become text.

Long integers pass through `Decimal`, which is exempt from the interpreter's 4,300-digit limit on
converting between `int` and `str`. That limit is global state, and stays as the user set it.
"""

import re
import sys
from collections.abc import Iterable, Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from fractions import Fraction
from math import gcd, lcm
from numbers import Rational, Real
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

from exact_bupp.errors import InputError, quote, shorten

ZERO = Fraction(0)

Number: TypeAlias = int | float | str | Fraction | Decimal


class Ordered(Protocol):
    """What code that serves every kind of instance may do with its numbers."""

    def __lt__(self, other: Any, /) -> bool: ...
    def __ge__(self, other: Any, /) -> bool: ...
    def __sub__(self, other: Any, /) -> Any: ...


if TYPE_CHECKING:  # a default needs Python 3.13
    import typing_extensions

    N = typing_extensions.TypeVar("N", bound=Ordered, default=Fraction)
    """The numbers in a result: fractions, or for continuous items also reals."""
else:
    N = TypeVar("N")

MAX_DIGITS = 200_000
MAX_EXPONENT = 10_000
MAX_TOTAL_BITS = 2**31

_RATIO = re.compile(r"([+-]?[0-9]+) */ *([0-9]+)")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?([0-9]+))?")


def exact(number: object) -> Fraction:
    """Convert a number to the fraction that it means as written.

    Parameters
    ----------
    number : int, float, str, Fraction or Decimal
        A float means its shortest decimal. Text is an integer, a decimal or a fraction.

    Returns
    -------
    Fraction
        The number.

    Raises
    ------
    InputError
        If it is not a finite number, or has more than 200,000 digits.

    Examples
    --------
    >>> exact(0.1), exact("2/3"), exact("1e-3")
    (Fraction(1, 10), Fraction(2, 3), Fraction(1, 1000))
    """
    if isinstance(number, str):
        return _parse(number.strip())
    if type(number) is Fraction and type(number.numerator) is type(number.denominator) is int:
        return number
    if type(number) is int:
        return Fraction(number)
    if isinstance(number, bool):
        raise InputError(f"{str(number).lower()} is not a number")
    if isinstance(number, Rational):
        # A Fraction built from numpy integers keeps them, and would overflow silently.
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, Real | Decimal):
        return _parse(as_written(number))
    raise InputError(f"expected a number, not {type(number).__name__}")


def as_written(thing: object) -> str:
    """`str`, but a float of numpy is its shortest decimal whatever the print options are."""
    if isinstance(thing, float):
        return float.__repr__(thing)
    if (numpy := sys.modules.get("numpy")) and isinstance(thing, numpy.floating):
        return str(numpy.format_float_positional(thing, unique=True, trim="0"))
    return str(thing)


def nonnegative(number: object, what: str) -> Fraction:
    """`exact`, for a number that may not be below zero."""
    if type(number) is Fraction:  # the usual case, a million times for a large file
        top, bottom = number.as_integer_ratio()
        if type(top) is type(bottom) is int and top >= 0:
            return number
    result = exact(number)
    if result.numerator < 0:
        raise InputError(f"the {what} {brief(result)} is negative")
    return result


def whole(number: object, what: str, least: int, most: int) -> int:
    """`exact`, for a count."""
    result = exact(number)
    if result.denominator != 1 or not least <= result <= most:
        raise InputError(
            f"{what} must be a whole number from {least:,} to {most:,}, not {brief(result)}"
        )
    return result.numerator


def _require_memory(bits: int) -> None:
    if bits > MAX_TOTAL_BITS:
        raise InputError(
            "together, or over a common denominator, the numbers are longer than the limit of"
            f" {MAX_TOTAL_BITS // 2**23} MB"
        )


class Budget:
    """A short text such as 1e9999 can be a long number, so one file's numbers share a limit."""

    def __init__(self) -> None:
        self._bits = 0

    def spend(self, number: Fraction) -> Fraction:
        """The number, once it is counted."""
        top, bottom = number.as_integer_ratio()
        self._bits += 4 * (top.bit_length() + bottom.bit_length())  # it will be copied
        _require_memory(self._bits)
        return number


def _parse(written: str) -> Fraction:
    before, _, after = written.partition(".")
    if len(written) < 40 and written.isascii() and (digits := before + after).isdigit():
        return Fraction(int(digits), 10 ** len(after)) if after else Fraction(int(digits))
    if len(written) > MAX_DIGITS:
        raise InputError(f"{quote(written)} is longer than the limit of {MAX_DIGITS:,} digits")
    if match := _RATIO.fullmatch(written):
        numerator, denominator = (int(Decimal(part)) for part in match.groups())
        if denominator == 0:
            raise InputError(f"{quote(written)} divides by zero")
        return Fraction(numerator, denominator)
    if match := _DECIMAL.fullmatch(written):
        if match[1] and Decimal(match[1]) > MAX_EXPONENT:
            raise InputError(f"{quote(written)} has an exponent past the limit of {MAX_EXPONENT:,}")
        return Fraction(*Decimal(written).as_integer_ratio())
    raise InputError(
        f"{quote(written)} is not a number; write an integer, a decimal such as 0.25"
        " or a fraction such as 2/3"
    )


def to_text(number: Fraction | int) -> str:
    """Write an exact number in lowest terms. Unlike `str`, this works at any length.

    Parameters
    ----------
    number : Fraction or int
        The number.

    Returns
    -------
    str
        Text that `exact` reads back.

    Examples
    --------
    >>> to_text(Fraction(22, 18))
    '11/9'
    """
    top, bottom = number.numerator, number.denominator
    if top.bit_length() + bottom.bit_length() < 2000:
        return f"{top}" if bottom == 1 else f"{top}/{bottom}"
    return f"{_as_decimal(top)}" if bottom == 1 else f"{_as_decimal(top)}/{_as_decimal(bottom)}"


def _as_decimal(integer: int) -> Decimal:
    """An integer as a `Decimal`, converted by halves since `Decimal` takes quadratic time."""
    if (half := integer.bit_length() // 2) < 5000:
        return Decimal(integer)
    context = Context(MAX_PREC, Emax=MAX_EMAX)
    high, low = _as_decimal(integer >> half), _as_decimal(integer & ((1 << half) - 1))
    return context.fma(high, context.power(2, half), low)


def brief(number: Fraction | int) -> str:
    """A number for an error message."""
    return shorten(to_text(number))


def rounded(number: Fraction, digits: int = 7, *, down: bool = False, up: bool = False) -> Decimal:
    """A decimal near the number, or just below or above it. Its exponent has no limit."""
    rounding = "ROUND_FLOOR" if down else "ROUND_CEILING" if up else "ROUND_HALF_EVEN"
    context = Context(digits, rounding, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])
    return context.divide(_as_decimal(number.numerator), _as_decimal(number.denominator))


def common_denominator(denominators: Iterable[int], count: int) -> int:
    """The least one, unless `count` numbers over it would fill the memory."""
    scale = 1
    for denominator in denominators:
        scale = lcm(scale, denominator)
        _require_memory(scale.bit_length() * count)
    return scale


def in_units(numbers: Iterable[Fraction | int]) -> tuple[list[int], Fraction]:
    """The numbers as multiples of the greatest unit that measures them all, and that unit."""
    listed = [number.as_integer_ratio() for number in numbers]
    scale = common_denominator({bottom for _, bottom in listed}, len(listed))
    multiples = [top * (scale // bottom) for top, bottom in listed]
    common = gcd(*multiples) or 1
    return [multiple // common for multiple in multiples], Fraction(common, scale)


def order_keys(ratios: Sequence[tuple[int, int]]) -> list[int]:
    """Integers that compare exactly as the (numerator, positive denominator) pairs do.

    Unequal ratios differ by at least 1/d^2, where d is the greatest denominator, so they still
    differ when multiplied by d^2 and rounded down. Sorting these beats sorting fractions.
    """
    scale = max((denominator for _, denominator in ratios), default=1) ** 2
    _require_memory(scale.bit_length() * len(ratios))
    return [numerator * scale // denominator for numerator, denominator in ratios]


def weighted_sum(terms: Iterable[tuple[Fraction, int]]) -> Fraction:
    """The sum of number x weight. Summing by denominator keeps long weights in plain integers."""
    sums: dict[int, int] = {}
    for number, weight in terms:
        sums[number.denominator] = sums.get(number.denominator, 0) + number.numerator * weight
    scale = lcm(*sums)
    return Fraction(sum(top * (scale // bottom) for bottom, top in sums.items()), scale)
