"""Arithmetic on intervals of fractions, with e, pi, sqrt, log and exp (Lemma V13).

An interval is (low, high). One that is a single point is never rounded, so rational arithmetic
stays exact. Any other is rounded outward, to multiples of 2^-bits, or of about that share of its
width if that is more.
"""

from fractions import Fraction
from math import ceil, floor, isqrt
from typing import TypeAlias

from .core.reading import Unchecked, require
from .work import afford_work

Interval: TypeAlias = tuple[Fraction, Fraction]

MAX_EXPONENT = 1001
ZERO, ONE = Fraction(0), Fraction(1)


class TooWide(Exception):
    """At this precision an operand may lie outside its operation's domain."""


def span(bits: int, *numbers: Fraction) -> Interval:
    """An interval that holds the numbers."""
    low, high = min(numbers), max(numbers)
    if low == high:
        return low, high
    step = Fraction(2) ** (max(floor(high) - ceil(low), 0).bit_length() - bits)
    return low // step * step, -(-high // step) * step


def longest(x: Interval) -> int:
    """The bits of the longest numerator or denominator."""
    return max((abs(end.numerator) | end.denominator).bit_length() for end in x)


def product(bits: int, a: Interval, b: Interval) -> Interval:
    """a * b."""
    return span(bits, *(x * y for x in set(a) for y in set(b)))


def inverse(x: Interval) -> Interval:
    """1 / x."""
    require(x != (ZERO, ZERO), "claim divides by zero")
    if x[0] <= 0 <= x[1]:
        raise TooWide
    return 1 / x[1], 1 / x[0]


def power(bits: int, x: Interval, exponent: Interval) -> Interval:
    """A whole power is monotone on each side of 0."""
    whole = exponent[0] == exponent[1] and exponent[0].denominator == 1
    require(whole, "claim: an exponent is not a whole number")
    times = abs(exponent[0].numerator)
    afford_work("a number in the claim", times * longest(x), "bits")
    low, high = inverse(x) if exponent[0] < 0 else x
    return span(bits, *(end**times for end in {low, high, min(max(ZERO, low), high)}))


def sqrt(bits: int, x: Interval) -> Interval:
    """Exact on the square of a fraction."""
    require(x[1] >= 0, "claim takes the root of a negative number")
    if x[0] < 0:
        raise TooWide
    if x[0] == x[1] == (root := Fraction(isqrt(x[0].numerator), isqrt(x[0].denominator))) ** 2:
        return root, root
    low, high = (isqrt(floor(end * 4**bits)) for end in x)
    return Fraction(low, 2**bits), Fraction(high + 1, 2**bits)


def exp(bits: int, x: Interval) -> Interval:
    """It increases, so the ends decide."""
    if x[0] > MAX_EXPONENT:
        raise Unchecked(f"the argument of exp is past the limit of {MAX_EXPONENT:,}")
    if x[1] > MAX_EXPONENT:
        raise TooWide
    least = exp_at(bits, x[0])[0] if x[0] > -bits else ZERO
    return span(bits, least, exp_at(bits, max(x[1], Fraction(-bits)))[1])


def exp_at(bits: int, x: Fraction) -> Interval:
    """Halve x until it is at most 1/2, sum the series, and square as often."""
    if x <= 0:
        return inverse(exp_at(bits, -x)) if x else (ONE, ONE)
    halvings = ceil(x).bit_length() + 1
    scale = 2 ** (bits + halvings + 2 * min(ceil(x), MAX_EXPONENT))
    small = floor(x * scale / 2**halvings)
    low = high = 0
    under, over, k = scale, scale, 0  # bounds on the next term, in units of 1 / scale
    while over > 1:
        low, high, k = low + under, high + over, k + 1
        under, over = under * small // (k * scale), over * (small + 1) // (k * scale) + 1
    high += 2  # the terms that are left at least halve each time
    for _ in range(halvings):
        low, high = low * low // scale, high * high // scale + 1
    return Fraction(low, scale), Fraction(high, scale)


def odd_series(bits: int, x: Fraction, sign: int) -> Interval:
    """x + sign x^3/3 + x^5/5 + ... for 0 <= x <= 1/3: artanh x if the sign is 1, else arctan x."""
    scale, count = 2**bits, bits // 3 + 1
    raised, square, total = floor(x * scale), floor(x * x * scale), 0
    for k in range(count):
        total += sign**k * (raised // (2 * k + 1))
        raised = raised * square // scale
    error = 3 * count + 1 if x else 0
    return Fraction(total - error, scale), Fraction(total + error, scale)


def log(bits: int, x: Interval) -> Interval:
    """It increases, so the ends decide."""
    require(x[1] > 0, "claim takes the log of 0 or less")
    if x[0] <= 0:
        raise TooWide
    return span(bits, *(bound for end in set(x) for bound in log_at(bits, end)))


def log_at(bits: int, x: Fraction) -> Interval:
    """With x = 2^k m and 1 <= m < 2, it is 2k artanh(1/3) + 2 artanh((m - 1) / (m + 1))."""
    if x < 1:
        low, high = log_at(bits, 1 / x)
        return -high, -low
    k = floor(x).bit_length() - 1
    two, rest = odd_series(bits, ONE / 3, 1), odd_series(bits, (x - 2**k) / (x + 2**k), 1)
    return 2 * (k * two[0] + rest[0]), 2 * (k * two[1] + rest[1])


def pi(bits: int) -> Interval:
    """By Machin's formula, 16 arctan(1/5) - 4 arctan(1/239)."""
    a, b = odd_series(bits, ONE / 5, -1), odd_series(bits, ONE / 239, -1)
    return 16 * a[0] - 4 * b[1], 16 * a[1] - 4 * b[0]
