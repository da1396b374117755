"""Numbers that need not be rational: algebraic, enclosed, or estimated.

Each carries an interval, which settles nearly every comparison. It also remembers how it was made
from roots of polynomials. Only a tie, or a request for the closed form, pays for the algebra.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import cached_property, total_ordering
from itertools import count
from math import prod
from typing import Any, TypeAlias

import sympy
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import from_float, from_rational, mpf_gt, mpf_lt, to_rational
from sympy.polys.rings import ring

from exact_bupp.model.errors import Undecided
from exact_bupp.model.numbers import exact, rounded
from exact_bupp.optimum.deadline import Deadline, Stopped

Scalar: TypeAlias = Any
"""A `Fraction` or a `Real`."""

X = sympy.Symbol("x")
ESTIMATE_BAND = Fraction(1, 10**10)

iv = MPIntervalContext()  # our own, since mpmath's precision is global state
iv.prec = 320

_MAX_DIMENSION = 32
_POINT_WIDTH = Fraction(1, 10**7)
"""In proportion to itself, the widest interval that seven digits can stand for."""
_OVERTIME = 0.1
"""An enclosure serves nearly as well as a closed form, so little is allowed past a stop."""
_serial = count()
_deadline: ContextVar[tuple[Deadline, list["Real"]] | None] = ContextVar("deadline", default=None)


@contextmanager
def closed_forms_within(deadline: Deadline) -> Iterator[list["Real"]]:
    """A block in which, once the deadline has stopped, a number does without its closed form.

    It yields the list of the numbers that had to.
    """
    missed: list[Real] = []
    token = _deadline.set((deadline, missed))
    try:
        yield missed
    finally:
        _deadline.reset(token)


def interval_of(number: Scalar) -> Any:
    """An interval that holds the number."""
    if isinstance(number, Real):
        return number._interval
    top, bottom = number.numerator, number.denominator
    return iv.make_mpf(
        (from_rational(top, bottom, iv.prec, "f"), from_rational(top, bottom, iv.prec, "c"))
    )


def ends(number: Scalar) -> tuple[Fraction, Fraction]:
    """The tightest known bounds on a number, or the ends of an interval."""
    if isinstance(number, Fraction | int):
        return Fraction(number), Fraction(number)
    low, high = (number._interval if isinstance(number, Real) else number)._mpi_
    return Fraction(*map(int, to_rational(low))), Fraction(*map(int, to_rational(high)))


@total_ordering
class Real:
    """`lower <= self <= upper` is proved, unless `estimate`. `exact` is a sympy number or `None`.

    Arithmetic and comparisons work with other reals, fractions and integers.
    """

    def __init__(
        self, _interval: Any, _recipe: tuple[Any, ...] = (), _estimate: bool = False
    ) -> None:
        self._interval, self._recipe, self._serial = _interval, _recipe, next(_serial)
        self.estimate = _estimate

    @property
    def lower(self) -> Fraction:
        """A lower bound of at most 30 digits."""
        return Fraction(rounded(ends(self)[0], 12 if self.estimate else 30, down=True))

    @property
    def upper(self) -> Fraction:
        """An upper bound of at most 30 digits."""
        return -(-self).lower

    @property
    def exact(self) -> Any:
        """The closed form, where the number is algebraic of modest degree."""
        return self._in_time("_closed_form")

    @property
    def _minimal(self) -> Any:
        """The minimal polynomial, of which the interval holds no other root; or `None`."""
        return self._in_time("_minimal_polynomial")

    def _in_time(self, name: str) -> Any:
        if name in self.__dict__ or not self._recipe or (deadline := _deadline.get()) is None:
            return getattr(self, name)
        token = _deadline.set(None)  # so that no answer is stored for which a part was given up
        try:
            with deadline[0].interruptible(_OVERTIME):
                return getattr(self, name)
        except Stopped:
            deadline[1].append(self)
            return None
        finally:
            _deadline.reset(token)

    @cached_property
    def _closed_form(self) -> Any:
        if (minimal := self._minimal) is None:
            return None
        index = minimal.count_roots(sup=ends(self)[1]) - 1
        whole = sympy.PurePoly(minimal.clear_denoms(convert=True)[1])
        if whole.degree() > 2 and whole.length() > 2 and whole.max_norm() > 2**64:
            # There are no radicals to find, and the constructor would factor the coefficients.
            return sympy.CRootOf._new(whole, index)
        return sympy.CRootOf(minimal, index, radicals=True)

    @cached_property
    def _minimal_polynomial(self) -> Any:
        multiple = _vanishing_polynomial(self)
        if multiple is None:
            return None
        inside = [f for f, _ in multiple.factor_list()[1] if self._may_be_root(f)]
        if len(inside) != 1 or self._may_be_root(inside[0].diff()):  # counting roots is slow
            inside = [f for f in inside for _ in range(f.count_roots(*ends(self)))]
        return inside[0].monic() if len(inside) == 1 else None

    def _may_be_root(self, polynomial: Any) -> bool:
        values = iv.mpf(0)
        for coefficient in polynomial.all_coeffs():
            values = values * self._interval + interval_of(exact(coefficient))
        return 0 in values

    def _over(self, other: Scalar) -> Scalar:
        """The quotient of two results. Their own polynomials are often simpler than their past."""
        if isinstance(other, Real):
            top, bottom = self._minimal, other._minimal
            if top and bottom and top.degree() * bottom.degree() <= _MAX_DIMENSION // 2:
                return Real(self._interval, ("root", top)) / Real(other._interval, ("root", bottom))
        return self / other

    def _settled(self) -> Scalar:
        return settled(self)

    def _made(self, interval: Any, operation: str, *others: Scalar) -> "Real":
        estimate = self.estimate or any(map(is_estimate, others))
        known = not estimate and all(not isinstance(x, Real) or x._recipe for x in (self, *others))
        return Real(interval, (operation, self, *others) if known else (), estimate)

    def __add__(self, other: Scalar) -> "Real":
        other = scalar(other)
        return self._made(self._interval + interval_of(other), "+", other)

    def __mul__(self, other: Scalar) -> "Real":
        other = scalar(other)
        return self._made(self._interval * interval_of(other), "*", other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Real":
        return self._made(-self._interval, "*", Fraction(-1))

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -scalar(other)

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __rtruediv__(self, other: Scalar) -> Scalar:
        if 0 in self._interval:
            raise ZeroDivisionError("division by a number that may be zero")
        return self._made(1 / self._interval, "inverse") * other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (1 / scalar(other))

    def __pow__(self, exponent: int) -> Scalar:
        if exponent <= 1:
            return self if exponent == 1 else 1 / self**-exponent if exponent else Fraction(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __abs__(self) -> Scalar:
        if 0 not in self._interval:
            return max(self, -self)
        simpler = settled(self)
        return Real(abs(self._interval), (), self.estimate) if simpler is self else abs(simpler)

    def _compare(self, other: Scalar) -> int:
        other = scalar(other)
        if other is self:
            return 0
        (low, high), (least, most) = self._interval._mpi_, interval_of(other)._mpi_
        if mpf_gt(low, most) or mpf_lt(high, least):
            return 1 if mpf_gt(low, most) else -1
        if self.estimate or is_estimate(other) or _proved_equal(self, other):
            return 0
        raise Undecided(f"cannot tell whether two numbers near {float(self):.15g} are equal")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Real | Fraction | int | float) and self._compare(other) == 0

    def __lt__(self, other: Scalar) -> bool:
        return self._compare(other) < 0

    def __le__(self, other: Scalar) -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: Scalar) -> bool:
        return self._compare(other) > 0

    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        return float(self._interval.mid.a)

    @property
    def _is_point(self) -> bool:
        """Whether one decimal may stand for it."""
        low, high = ends(self)
        return high - low <= _POINT_WIDTH * max(abs(low), abs(high))

    def _between(self, digits: int) -> str:
        low, high = ends(self)
        below, above = rounded(low, digits, down=True), rounded(-high, digits, down=True)
        return f"between {below:g} and {-above:g}"

    def __str__(self) -> str:
        if self.estimate:
            return f"{f'~ {float(self):.9g}' if self._is_point else self._between(7)} (estimate)"
        if (form := self.exact) is not None:
            return f"{form} ~ {float(self):.10g}"
        return self._between(15)

    def __repr__(self) -> str:
        return f"Real({self})"


def scalar(number: object) -> Scalar:
    """A `Real` as it is, and any other number exactly."""
    return number if isinstance(number, Real) else exact(number)


def is_estimate(number: object) -> bool:
    """Whether a number rests on an oracle."""
    return isinstance(number, Real) and number.estimate


def enclosed(low: Scalar, high: Scalar) -> Scalar:
    """Some number from `low` to `high`."""
    if isinstance(low, Fraction) and isinstance(high, Fraction) and low == high:
        return low
    span = iv.mpf([interval_of(low).a, interval_of(high).b])
    return Real(span, (), is_estimate(low) or is_estimate(high))


def estimated(value: float, size: float = 0) -> Real:
    """A float, with a nominal band around it in proportion to itself and to `size`."""
    band = float(ESTIMATE_BAND) * (abs(value) + size / 1000)
    return Real(iv.make_mpf((from_float(value - band), from_float(value + band))), (), True)


def settled(number: Scalar) -> Scalar:
    """A `Fraction` if the number is known to be rational."""
    minimal = number._minimal if isinstance(number, Real) else None
    if minimal is not None and minimal.degree() == 1:
        return exact(-minimal.nth(0))
    return Fraction(number) if isinstance(number, int) else number


def first_best(candidates: Iterable[Any], key: Callable[[Any], Scalar]) -> Any:
    """`max`, but with no exact comparison among candidates that are clearly not the best."""
    scored = [(key(candidate), candidate) for candidate in candidates]
    bar = max(ends(score)[0] for score, _ in scored)
    return max((pair for pair in scored if ends(pair[0])[1] >= bar), key=lambda pair: pair[0])[1]


def ascending(numbers: Iterable[Scalar]) -> list[Scalar]:
    """Sorted, each once."""
    result: list[Scalar] = []
    for number in sorted(numbers, key=lambda x: ends(x)[0]):
        if not result or number != result[-1]:
            result.append(number)
        elif isinstance(number, Fraction):
            result[-1] = number
    return result


def _proved_equal(a: Real, b: Scalar) -> bool:
    if isinstance(b, Real) and a._minimal is not None and b._minimal is not None:
        span = [*ends(a), *ends(b)]
        return bool(a._minimal == b._minimal and a._minimal.count_roots(min(span), max(span)) == 1)
    gap = settled(a - b)
    return isinstance(gap, Fraction) and gap == 0


def _vanishing_polynomial(number: Real) -> Any:
    """Evaluate the recipe modulo its roots' polynomials, and find a relation among its powers."""
    nodes, waiting = {}, [number]
    while waiting:
        node = waiting.pop()
        if not node._recipe:
            return None
        if node._serial not in nodes:
            nodes[node._serial] = node
            waiting += [part for part in node._recipe if isinstance(part, Real)]
    roots = [node for node in nodes.values() if node._recipe[0] == "root"]
    if number._recipe[0] == "root":
        return number._recipe[1]
    if prod(root._recipe[1].degree() for root in roots) > _MAX_DIMENSION:
        return None
    algebra, *generators = ring([f"x{k}" for k in range(len(roots))], sympy.QQ)
    values = {root._serial: x for root, x in zip(roots, generators, strict=True)}
    moduli = [_at(root._recipe[1].all_coeffs(), values[root._serial], []) for root in roots]

    def value(part: Scalar) -> Any:
        return (
            values[part._serial]
            if isinstance(part, Real)
            else algebra(sympy.QQ(*part.as_integer_ratio()))
        )

    for serial in sorted(nodes):
        operation, first, *rest = nodes[serial]._recipe
        if operation == "inverse":
            if first._minimal is None:
                return None
            *higher, constant = first._minimal.all_coeffs()
            values[serial] = _at([-c / constant for c in higher], value(first), moduli)
        elif operation != "root":
            a, b = value(first), value(rest[0])
            values[serial] = a + b if operation == "+" else (a * b).rem(moduli)
    return _relation(values[number._serial], moduli)


def _at(coefficients: list[Any], point: Any, moduli: list[Any]) -> Any:
    result = point.ring.zero
    for coefficient in coefficients:
        result = result * point + point.ring(coefficient)
        result = result.rem(moduli) if moduli else result
    return result


def _relation(element: Any, moduli: list[Any]) -> Any:
    """The first linear dependence among the powers of an element, by elimination."""
    _, z = ring([X], sympy.QQ)
    basis: list[tuple[Any, Any]] = []
    power = element.ring.one
    while True:
        vector, combination = power, z ** len(basis)
        for known, made in basis:
            weight = vector.get(known.LM, 0)
            vector, combination = vector - known * weight, combination - made * weight
        if not vector:
            return sympy.Poly(combination.as_expr(), X, domain="QQ")
        basis.append((vector.monic(), combination.quo_ground(vector.LC)))
        power = (power * element).rem(moduli)
