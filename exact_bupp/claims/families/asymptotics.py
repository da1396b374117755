"""Limits of closed forms, by exact expansion in x = 1/n with a tracked remainder.

A power F(n)^m(n) with F -> 1 expands as e^a times a series in x, or else vanishes faster than any
power of x. So each coefficient is a rational combination of numbers e^a, and by the
Lindemann-Weierstrass theorem it is zero only if each of its parts is. sympy's general algorithm
takes minutes on forms of a few terms.
"""

from collections import defaultdict
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import sympy

from exact_bupp.claims.families.eventually import Symbolic, rational

_ORDERS = (6, 16, 48)
_EXACT = 10**9


class _Undecided(Exception):
    """The terms kept do not settle it."""


class _Series(NamedTuple):
    """The sum of c e^a x^k over `terms[k, a] = c`, plus O(x^order)."""

    terms: dict[tuple[int, Fraction], Fraction]
    order: int

    @property
    def low(self) -> int:
        return min((k for k, _ in self.terms), default=self.order)

    @property
    def lead(self) -> Symbolic:
        """The first coefficient that is not zero."""
        if not self.terms:
            raise _Undecided
        first = ((a, c) for (k, a), c in self.terms.items() if k == self.low)
        return sum(rational(c) * sympy.exp(rational(a)) for a, c in first)


class _Quotient(NamedTuple):
    top: _Series
    bottom: _Series

    @property
    def sign(self) -> int:
        return 1 if self.top.lead * self.bottom.lead > 0 else -1


def _monomial(c: Fraction | int, k: int = 0, a: Fraction = Fraction(0)) -> _Series:
    return _Series({(k, a): Fraction(c)} if c else {}, _EXACT)


_ONE = _monomial(1)


class _Expansion:
    """Arithmetic that keeps `depth` powers of x from the first."""

    def __init__(self, depth: int) -> None:
        self.depth = depth

    def _series(self, terms: dict[tuple[int, Fraction], Fraction], order: int) -> _Series:
        powers = [k for (k, _), c in terms.items() if c]
        if powers and max(powers) >= min(powers) + self.depth:
            order = min(order, min(powers) + self.depth)
        return _Series({key: c for key, c in terms.items() if c and key[0] < order}, order)

    def add(self, s: _Series, t: _Series) -> _Series:
        terms = {
            key: s.terms.get(key, 0) + t.terms.get(key, Fraction(0)) for key in s.terms | t.terms
        }
        return self._series(terms, min(s.order, t.order))

    def times(self, s: _Series, t: _Series) -> _Series:
        terms: defaultdict[tuple[int, Fraction], Fraction] = defaultdict(Fraction)
        for (j, a), c in s.terms.items():
            for (k, b), d in t.terms.items():
                terms[j + k, a + b] += c * d
        return self._series(terms, min(s.order + t.low, t.order + s.low))

    def _compose(self, coefficients: list[Fraction], small: _Series) -> _Series:
        """A power series, given by its first coefficients, at something that tends to 0."""
        if small.low < 1:
            raise _Undecided
        result = _Series({}, 0)
        for c in reversed(coefficients):
            result = self.add(self.times(result, small), _monomial(c))
        return result

    def plus(self, p: _Quotient, q: _Quotient) -> _Quotient:
        top = self.add(self.times(p.top, q.bottom), self.times(q.top, p.bottom))
        return _Quotient(top, self.times(p.bottom, q.bottom))

    def product(self, p: _Quotient, q: _Quotient) -> _Quotient:
        return _Quotient(self.times(p.top, q.top), self.times(p.bottom, q.bottom))

    def maximum(self, p: _Quotient, q: _Quotient) -> _Quotient:
        gap = self.plus(p, _Quotient(self.times(q.top, _monomial(-1)), q.bottom))
        if not gap.top.terms:
            return self.plus(q, gap)  # they agree as far as is known, and the remainder says so
        return p if gap.sign > 0 else q

    def of(self, form: Symbolic) -> _Quotient:
        if form.is_Rational:
            return _Quotient(_monomial(Fraction(form.p, form.q)), _ONE)
        if form.is_Symbol:
            return _Quotient(_monomial(1, -1), _ONE)
        if not form.is_Pow:
            join = self.plus if form.is_Add else self.product if form.is_Mul else self.maximum
            return reduce(join, map(self.of, form.args))
        if not form.exp.is_Integer:
            return _Quotient(self._varying_power(form), _ONE)
        base, result = self.of(form.base), _Quotient(_ONE, _ONE)
        for bit in f"{abs(int(form.exp)):b}":
            result = self.product(result, result)
            result = self.product(result, base) if bit == "1" else result
        return result if form.exp > 0 else _Quotient(result.bottom, result.top)

    def _varying_power(self, form: Symbolic) -> _Series:
        """A positive rational function to the power of a polynomial."""
        excess, exponent = self.of(sympy.cancel(form.base - 1)), self.of(form.exp)
        growth = excess.top.low - excess.bottom.low + exponent.top.low - exponent.bottom.low
        if growth < 0:
            if excess.sign * exponent.sign > 0:
                raise _Undecided
            return _Series({}, self.depth)
        ranks = range(1, self.depth)
        logarithm = [Fraction(0), *(Fraction((-1) ** (k + 1), k) for k in ranks)]
        power = self.times(self._divided(exponent), self._compose(logarithm, self._divided(excess)))
        constant = power.terms.get((0, Fraction(0)), Fraction(0))
        exponential = [Fraction(1)]
        for k in ranks:
            exponential.append(exponential[-1] / k)
        rest = self._compose(exponential, self.add(power, _monomial(-constant)))
        return self.times(_monomial(1, 0, constant), rest)

    def _divided(self, q: _Quotient) -> _Series:
        """A quotient with rational coefficients as one series."""
        inverse = _monomial(1 / q.bottom.terms[q.bottom.low, Fraction(0)], -q.bottom.low)
        small = self.add(self.times(q.bottom, inverse), _monomial(-1))
        geometric = self._compose([Fraction((-1) ** k) for k in range(self.depth)], small)
        return self.times(self.times(q.top, inverse), geometric)


def limit_of(form: Symbolic) -> Symbolic | None:
    """The limit as the form's one symbol grows, or `None` if it rests on exponential terms."""
    for depth in _ORDERS:
        try:
            quotient = _Expansion(depth).of(form)
            bottom, gap = quotient.bottom.lead, quotient.top.low - quotient.bottom.low
            if gap > 0:
                return sympy.Integer(0)
            return quotient.top.lead / bottom if gap == 0 else quotient.sign * sympy.oo
        except _Undecided:
            continue
    return None
