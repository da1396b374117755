"""Rational polynomials and their real roots, on python-flint. Sympy only writes closed forms."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import gcd
from typing import Any, NamedTuple, TypeAlias

import sympy
from flint import arb, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from exact_bupp.arithmetic.precision import at_precision

Poly: TypeAlias = fmpq_poly
Irreducible: TypeAlias = tuple[int, ...]
"""Coprime coefficients from the lowest power up, of which the last is positive."""
Ends: TypeAlias = tuple[Fraction, Fraction]

X = fmpq_poly([0, 1])

_ROOT_BITS = 256
_MOST_EFFORT = 200_000
"""Of degree^2 x bits. Flint is faster, but no time limit can interrupt it on a longer job."""


def as_fmpq(number: Fraction | int) -> fmpq:
    """A fraction as flint has it."""
    return fmpq(number.numerator, number.denominator)


def fraction(number: fmpq) -> Fraction:
    """The reverse of `as_fmpq`."""
    return Fraction(int(number.p), int(number.q))


def ball_ends(ball: arb) -> Ends:
    """The exact ends of a finite ball."""
    middle, radius = ball.mid().fmpq(), ball.rad().fmpq()
    return fraction(middle - radius), fraction(middle + radius)


def poly(*coefficients: Fraction | int) -> Poly:
    """The polynomial with these coefficients, from the lowest power up."""
    return fmpq_poly(list(map(as_fmpq, coefficients)))


def substituted(polynomial: Poly, argument: fmpq_mpoly) -> fmpq_mpoly:
    """Its value at a polynomial in several variables."""
    result = 0 * argument
    for coefficient in reversed(polynomial.coeffs()):
        result = result * argument + coefficient
    return result


def univariate(polynomial: fmpq_mpoly) -> Poly:
    """The same polynomial, in which only one variable occurs."""
    terms = (c * X ** int(sum(powers)) for powers, c in polynomial.terms())
    return sum(terms, poly())


def symbolic(polynomial: Poly, name: str) -> Any:
    """As a polynomial of sympy."""
    coefficients = [fraction(c) for c in reversed(polynomial.coeffs())]
    return sympy.Poly(coefficients, sympy.Symbol(name), domain="QQ")


def factors(polynomial: Poly) -> list[Irreducible]:
    """Each irreducible factor once. A constant has none, and neither has 0."""
    return [tuple(map(int, factor.coeffs())) for factor, _ in polynomial.numer().factor()[1]]


@lru_cache(maxsize=4096)
def isolated_roots(factor: Irreducible) -> list[Ends]:
    """A narrow interval around each real root, ascending."""
    whole = fmpz_poly(list(factor))
    if whole.degree() ** 2 * whole.height_bits() > _MOST_EFFORT:
        return list(_bisected_roots(fmpq_poly(whole)))
    return _real_roots(whole)


@at_precision(_ROOT_BITS)
def _real_roots(whole: fmpz_poly) -> list[Ends]:
    found: list[Any] = whole.complex_roots()  # a real root has no imaginary error
    return sorted(ball_ends(root.real) for root, _ in found if root.imag.is_zero())


def _bisected_roots(factor: Poly) -> Iterator[Ends]:
    for span, _ in symbolic(factor, "x").intervals():
        low, high = (fmpq(int(end.p), int(end.q)) for end in span)
        sign = factor(low) > 0
        while (high - low) * 2**_ROOT_BITS > min(abs(low), abs(high)):
            middle = (low + high) / 2
            low, high = (middle, high) if (factor(middle) > 0) == sign else (low, middle)
        yield fraction(low), fraction(high)


class Root(NamedTuple):
    """An algebraic number: its minimal polynomial, and its place among that one's real roots."""

    minimal: Irreducible
    place: int

    @property
    def degree(self) -> int:
        """Of the minimal polynomial."""
        return len(self.minimal) - 1

    def closed_form(self) -> Any:
        """As a number of sympy: in radicals if they are simple, and otherwise a `CRootOf`."""
        *lower, leading = self.minimal
        scale = 1
        if self.degree > 2 and any(lower[1:]) and gcd(*lower) > 2**64:
            # Sympy would factor that divisor, unless the leading coefficient is the greater end.
            while leading * scale**self.degree < abs(lower[0]):
                scale *= 2
        shrunk = symbolic(poly(*self.minimal)(X * scale), "x")
        root = sympy.CRootOf(shrunk, self.place, radicals=True)
        return root if scale == 1 else sympy.Mul(scale, root, evaluate=False)


class RootRing:
    """Polynomials in some algebraic numbers, modulo their minimal polynomials."""

    def __init__(self, roots: list[Root]) -> None:
        self._ring = fmpq_mpoly_ctx.get(("x", len(roots)))
        self.generators = dict(zip(roots, self._ring.gens(), strict=True))
        self._moduli = [substituted(poly(*r.minimal), x) for r, x in self.generators.items()]

    def reduced(self, element: fmpq_mpoly) -> fmpq_mpoly:
        """Its form of lowest degrees."""
        for modulus in self._moduli:
            element %= modulus
        return element

    def inverse(self, element: fmpq_mpoly, minimal: Irreducible) -> fmpq_mpoly:
        """From its minimal polynomial: if c + a g(a) = 0, then 1/a is -g(a)/c."""
        result = 0 * element
        for coefficient in reversed(minimal[1:]):
            result = self.reduced(result * element - coefficient)
        return result / minimal[0]

    def vanishing(self, element: fmpq_mpoly) -> Poly:
        """The characteristic polynomial of multiplying by it, of which it is a root."""
        basis = list(product(*(range(root.degree) for root in self.generators)))
        images = (self.reduced(element * self._ring.from_dict({power: 1})) for power in basis)
        return fmpq_mat([[image[power] for power in basis] for image in images]).charpoly()
