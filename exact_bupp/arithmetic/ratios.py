"""Ratios of polynomials whose poles are rational: their integrals and their roots.

By partial fractions such an integral is a fraction plus multiples of logarithms. So it is exact if
no logarithm is left, and is otherwise enclosed to about 30 digits.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import NamedTuple

from flint import arb, fmpq

from exact_bupp.arithmetic.algebraic import Poly, as_fmpq, fraction, poly
from exact_bupp.arithmetic.balls import BITS, ball, precisely, real, sign_change, split_point
from exact_bupp.arithmetic.numbers import ZERO
from exact_bupp.arithmetic.polynomials import roots, value
from exact_bupp.arithmetic.real import Scalar, enclosed

_MAX_ALGEBRAIC_DEGREE = 32
_ACCURATE_BITS = 110


class Ratio(NamedTuple):
    """A polynomial over the product of x - pole."""

    top: Poly
    poles: tuple[Fraction, ...] = ()

    @property
    def bottom(self) -> Poly:
        """The denominator."""
        return prod((poly(-pole, 1) for pole in self.poles), start=poly(1))

    def shifted(self, by: Fraction) -> "Ratio":
        """The function of x + by."""
        return Ratio(self.top(poly(by, 1)), tuple(pole - by for pole in self.poles))

    def derivative(self) -> "Ratio":
        """Its slope."""
        bottom = self.bottom
        return Ratio(
            self.top.derivative() * bottom - self.top * bottom.derivative(), 2 * self.poles
        )


def product(factors: Iterable[Ratio]) -> Ratio:
    """Nothing is cancelled."""
    top, poles = poly(1), list[Fraction]()
    for factor in factors:
        top *= factor.top
        poles += factor.poles
    return Ratio(top, tuple(poles))


def integral(stretches: Iterable[tuple[Ratio, Scalar, Scalar]]) -> Scalar:
    """The sum of the integrals of ratios, each over an interval that lies above its poles."""
    total: Scalar = ZERO
    logarithms: list[tuple[fmpq, Scalar]] = []
    for ratio, a, b in stretches:
        if not ratio.top:
            continue
        bottom = ratio.bottom
        whole, rest = divmod(ratio.top, bottom)
        total += value(whole.integral(), b) - value(whole.integral(), a)
        slope = bottom.derivative()
        for pole, order in Counter(ratio.poles).items():
            at = as_fmpq(pole)
            parts = [rest(at) / slope(at)] if order == 1 else _parts(rest, bottom, pole, order)
            for k, part in enumerate(parts[1:], 1):
                total += fraction(part / k) * ((a - pole) ** -k - (b - pole) ** -k)
            if parts[0]:
                logarithms.append((parts[0], (b - pole) / (a - pole)))
    return _plus_logarithms(total, logarithms) if logarithms else total


def _parts(top: Poly, bottom: Poly, pole: Fraction, order: int) -> list[fmpq]:
    """The coefficients of 1 / (x - pole), of its square, and so on."""
    above, below = top(poly(pole, 1)), bottom(poly(pole, 1)).right_shift(order)
    quotient: list[fmpq] = []
    for k in range(order):
        known = sum((q * below[k - j] for j, q in enumerate(quotient)), fmpq(0))
        quotient.append((above[k] - known) / below[0])
    return quotient[::-1]


def _plus_logarithms(start: Scalar, terms: list[tuple[fmpq, Scalar]]) -> Scalar:
    """Poles that are close together have large terms that cancel, which takes more digits."""

    def summed() -> arb:
        return sum((arb(factor) * ball(x).log() for factor, x in terms), ball(start))

    is_rational = all(isinstance(x, Fraction) for x in (start, *(x for _, x in terms)))
    bits = BITS
    while (total := precisely(bits)(summed)()).rel_accuracy_bits() < _ACCURATE_BITS:
        if not is_rational or total.rad() < 2.0**-900:
            break
        bits *= 2
    return precisely()(real)(total)


def roots_inside(ratio: Ratio, low: Fraction, high: Fraction) -> list[Scalar]:
    """The roots strictly inside an interval. None where the ratio is 0 throughout.

    They are algebraic, or narrow enclosures if many poles make the degree high.
    """
    polynomial = ratio.top
    if not _most_roots(polynomial, low, high):
        return []
    simple = polynomial // polynomial.gcd(polynomial.derivative())
    if not ratio.poles or simple.degree() <= _MAX_ALGEBRAIC_DEGREE:
        return [root for root in roots(simple, low, high) if low < root < high]
    found: list[Scalar] = []
    waiting = [(low, high)]
    while waiting:
        a, b = waiting.pop()
        count = _most_roots(simple, a, b)
        if count == 1 and value(simple, a) * (last := value(simple, b)) < 0:
            found.append(_only_root(simple if last > 0 else -simple, a, b))
        elif count:
            middle = split_point(a, b)
            found += [middle] * (not value(simple, middle))
            waiting += [(a, middle), (middle, b)]
    return found


def _only_root(rising: Poly, low: Fraction, high: Fraction) -> Scalar:
    return enclosed(*sign_change(lambda x: arb(rising(as_fmpq(x))), low, high))


def _most_roots(polynomial: Poly, low: Fraction, high: Fraction) -> int:
    """Descartes' bound on the roots strictly inside an interval. It is exact if it is 0 or 1."""
    on_unit = polynomial(poly(low, high - low)).numer()
    whole = type(on_unit)
    signs = [c > 0 for c in whole(on_unit.coeffs()[::-1])(whole([1, 1])).coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))
