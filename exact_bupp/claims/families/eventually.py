"""Comparisons of rational functions that hold from some whole number on, with that number."""

from fractions import Fraction
from functools import cmp_to_key
from typing import Any, TypeAlias

import sympy
from flint import fmpq, fmpq_poly, fmpz_poly

from exact_bupp.arithmetic.expression import ARITHMETIC, Expression, Operations, fold
from exact_bupp.errors import InputError

Symbolic: TypeAlias = Any

_MAX_DEGREE = 200


def rational(number: Fraction) -> Symbolic:
    """A fraction as sympy's."""
    return sympy.Rational(number.numerator, number.denominator)


class Eventually:
    """Every answer given so far is true for each whole value of the parameter from `start` on."""

    def __init__(self, name: str) -> None:
        self.symbol = sympy.Symbol(name, positive=True)
        self.start = 1
        self.key = cmp_to_key(self._compare)

    def _compare(self, a: Symbolic, b: Symbolic) -> int:
        return self.sign(a - b)

    def sign(self, function: Symbolic) -> int:
        """The sign beyond the last root and the last pole."""
        top, bottom = self.quotient(function)
        return self.polynomial_sign(top) * self.polynomial_sign(bottom)

    def polynomial_sign(self, polynomial: fmpz_poly) -> int:
        """The sign beyond the last root."""
        if polynomial.is_zero():
            return 0
        sign = 1 if polynomial.leading_coefficient() > 0 else -1
        # If its coefficients about `start` have one sign, there is no later root to isolate.
        shifted = (sign * polynomial)(fmpz_poly([self.start, 1])).coeffs()
        if not shifted[0] or min(shifted) < 0:
            for (_, above), _ in self.as_sympy(polynomial).intervals(eps=sympy.Rational(1, 2)):
                self.start = max(self.start, int(sympy.floor(above)) + 1)
        return sign

    def quotient(self, function: Symbolic) -> tuple[fmpz_poly, fmpz_poly]:
        """A rational function's numerator and denominator, with whole coefficients."""
        top, bottom = (
            fmpq_poly([fmpq(c.p, c.q) for c in sympy.Poly(part, self.symbol).all_coeffs()[::-1]])
            for part in sympy.fraction(sympy.cancel(function))
        )
        return top.numer() * bottom.denom(), bottom.numer() * top.denom()

    def as_sympy(self, polynomial: fmpz_poly) -> Symbolic:
        """A polynomial in the parameter as sympy's."""
        return sympy.Poly([int(c) for c in reversed(polynomial.coeffs())], self.symbol)

    def can_order(self, form: Symbolic) -> bool:
        """Whether `sign` can take it: a rational function of modest degree."""
        if form.has(sympy.Max):
            return False
        powers = form.atoms(sympy.Pow)
        return bool(form.is_rational_function(self.symbol)) and all(
            abs(p.exp) <= 20 for p in powers
        )

    def function(self, expression: Expression, known: dict[str, Fraction]) -> Symbolic:
        """An expression as a rational function. `InputError` says why it is not one."""

        def leaf(x: Fraction | str) -> Symbolic:
            if isinstance(x, str) and x not in known:
                return self.symbol
            return rational(known[x] if isinstance(x, str) else x)

        operations: Operations = {
            **ARITHMETIC,
            "/": self._divide,
            "^": self._power,
            "abs": lambda a: a * self.sign(a),
            "min": lambda *a: min(a, key=self.key),
            "max": lambda *a: max(a, key=self.key),
        }
        return sympy.cancel(fold(expression, leaf, operations))

    def _divide(self, a: Symbolic, b: Symbolic) -> Symbolic:
        if not self.sign(b):
            raise InputError("it divides by zero")
        return a / b

    def _power(self, base: Symbolic, exponent: Symbolic) -> Symbolic:
        exponent = sympy.cancel(exponent)
        if not exponent.is_Integer:
            raise InputError(
                "no closed form: an exponent is not a fixed whole number, and only rational"
                " functions can be ordered from a known point on"
            )
        parts = [sympy.Poly(p, self.symbol) for p in sympy.fraction(sympy.cancel(base))]
        bits = max(int(abs(c.p) + c.q).bit_length() for p in parts for c in p.coeffs())
        if abs(exponent) * max(bits // 1000, *(p.degree() for p in parts), 1) > _MAX_DEGREE:
            raise InputError(f"a power is past the limit of degree {_MAX_DEGREE}")
        return base**exponent if exponent >= 0 else self._divide(1, base**-exponent)
