"""Numbers that need not be rational: algebraic, enclosed, or estimated.

Each carries an interval, which settles nearly every comparison. It also remembers how it was made
from roots of polynomials. Only a tie, or a request for the closed form, pays for the algebra.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from itertools import count
from math import inf, prod
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import from_float, from_rational, mpf_gt, mpf_lt, to_rational

from exact_bupp.arithmetic import tex as formulas
from exact_bupp.arithmetic.algebraic import (
    Ends,
    Irreducible,
    Poly,
    Root,
    RootRing,
    as_fmpq,
    factors,
    isolated_roots,
    poly,
)
from exact_bupp.arithmetic.numbers import Number, exact, rounded
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.errors import Undecided
from exact_bupp.runtime.deadline import Deadline, Stopped

T = TypeVar("T")

Interval: TypeAlias = Any
"""One of mpmath, which has no types. A ball of flint would blur the ends of a wide enclosure."""

ESTIMATE_BAND = Fraction(1, 10**10)

iv = MPIntervalContext()  # our own, since mpmath's precision is global state
iv.prec = 320

_MAX_DIMENSION = 32
_POINT_WIDTH = Fraction(1, 10**7)
"""In proportion to itself, the widest interval that seven digits can stand for."""
_OVERTIME = 0.1
"""An enclosure serves nearly as well as a closed form, so little is allowed past a stop."""
_serial = count()
_deadline: ContextVar[tuple[Deadline, list[Real]] | None] = ContextVar("deadline", default=None)


@contextmanager
def closed_forms_within(deadline: Deadline) -> Iterator[list[Real]]:
    """A block in which, once the deadline has stopped, a number does without its closed form.

    It yields the list of the numbers that had to.
    """
    missed: list[Real] = []
    token = _deadline.set((deadline, missed))
    try:
        yield missed
    finally:
        _deadline.reset(token)


def interval_of(number: Scalar) -> Interval:
    """An interval that holds the number."""
    if isinstance(number, Real):
        return number._interval
    top, bottom = number.numerator, number.denominator
    return iv.make_mpf(
        (from_rational(top, bottom, iv.prec, "f"), from_rational(top, bottom, iv.prec, "c"))
    )


def ends(number: Scalar | int) -> Ends:
    """The tightest known bounds on a number."""
    if not isinstance(number, Real):
        return Fraction(number), Fraction(number)
    low, high = number._interval._mpi_
    return Fraction(*map(int, to_rational(low))), Fraction(*map(int, to_rational(high)))


class _Step(NamedTuple):
    """How a number was made from others."""

    operation: Literal["+", "*", "inverse"]
    first: Real
    second: Scalar


class Real:
    """A result on continuous items that is not known to be rational.

    It is algebraic, or enclosed between two proved bounds, or an estimate. Arithmetic and
    comparisons work with other reals, fractions and integers, and `float` gives a value near it.
    Results are made by the package; there is no need to construct one.

    Attributes
    ----------
    estimate : bool
        Whether it rests on a black box. If not, then
        `lower <= self <= upper` is proved. Estimates whose intervals overlap count as equal.

    Raises
    ------
    InputError
        From a comparison, if two enclosures overlap and cannot be proved equal.

    Examples
    --------
    >>> from exact_bupp.continuous import Piecewise
    >>> price = Piecewise([(0, 1, "2*v")]).monopoly_price
    >>> price.exact, price.estimate, 3 * price**2 == 1
    (sqrt(3)/3, False, True)
    """

    def __init__(
        self, _interval: Interval, _recipe: Root | _Step | None = None, _estimate: bool = False
    ) -> None:
        self._interval, self._recipe, self._serial = _interval, _recipe, next(_serial)
        self.estimate = _estimate

    def __reduce__(self) -> tuple[Callable[..., Real], tuple[object, ...]]:
        """Its interval goes as fractions, and its long history as the root that it is."""
        return _restored, (*ends(self), self._root, self.estimate)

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
        """The closed form as a number of sympy, if it is algebraic of modest degree, or `None`."""
        return self._in_time("_closed_form", lambda: self._closed_form)

    @property
    def _root(self) -> Root | None:
        """Which algebraic number it is, if that can be found."""
        return self._in_time("_identified", lambda: self._identified)

    def _in_time(self, name: str, cached: Callable[[], T]) -> T | None:
        if name in self.__dict__ or not self._recipe or (deadline := _deadline.get()) is None:
            return cached()
        token = _deadline.set(None)  # so that no answer is stored for which a part was given up
        try:
            with deadline[0].interruptible(_OVERTIME):
                return cached()
        except Stopped:
            deadline[1].append(self)
            return None
        finally:
            _deadline.reset(token)

    @cached_property
    def _closed_form(self) -> Any:
        return self._root and self._root.closed_form()

    @cached_property
    def _identified(self) -> Root | None:
        """It is a root of a known polynomial, so if only one lies near its interval, that is it."""
        if not isinstance(self._recipe, _Step):
            return self._recipe
        low, high = ends(self)
        near = [
            Root(factor, place)
            for factor in filter(self._may_be_root, factors(_vanishing_polynomial(self)))
            for place, (least, most) in enumerate(isolated_roots(factor))
            if least <= high and low <= most
        ]
        return near[0] if len(near) == 1 else None

    def _may_be_root(self, factor: Irreducible) -> bool:
        values = iv.mpf(0)
        for coefficient in reversed(factor):
            values = values * self._interval + interval_of(Fraction(coefficient))
        return 0 in values

    def _over(self, other: Scalar) -> Scalar:
        """The quotient of two results. Their own polynomials are often simpler than their past."""
        if isinstance(other, Real):
            top, bottom = self._root, other._root
            if top and bottom and top.degree * bottom.degree <= _MAX_DIMENSION // 2:
                return Real(self._interval, top) / Real(other._interval, bottom)
        return self / other

    def _settled(self) -> Scalar:
        return settled(self)

    def _made(
        self, interval: Interval, operation: Literal["+", "*", "inverse"], other: Scalar
    ) -> Real:
        estimate = self.estimate or is_estimate(other)
        known = not estimate and self._recipe and (not isinstance(other, Real) or other._recipe)
        return Real(interval, _Step(operation, self, other) if known else None, estimate)

    def __add__(self, other: Given) -> Real:
        other = scalar(other)
        return self._made(self._interval + interval_of(other), "+", other)

    def __mul__(self, other: Given) -> Real:
        other = scalar(other)
        return self._made(self._interval * interval_of(other), "*", other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Real:
        return self._made(-self._interval, "*", Fraction(-1))

    def __sub__(self, other: Given) -> Real:
        return self + -scalar(other)

    def __rsub__(self, other: Given) -> Real:
        return -self + other

    def __rtruediv__(self, other: Given) -> Real:
        if 0 in self._interval:
            raise ZeroDivisionError("division by a number that may be zero")
        return self._made(1 / self._interval, "inverse", Fraction(1)) * other

    def __truediv__(self, other: Given) -> Real:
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
        return Real(abs(self._interval), None, self.estimate) if simpler is self else abs(simpler)

    def _compare(self, other: Given) -> int:
        if isinstance(other, float) and other == inf:  # the top of an unbounded item
            return -1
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

    def __lt__(self, other: Given) -> bool:
        return self._compare(other) < 0

    def __le__(self, other: Given) -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: Given) -> bool:
        return self._compare(other) > 0

    def __ge__(self, other: Given) -> bool:
        return self._compare(other) >= 0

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

    def _repr_latex_(self) -> str:
        return f"${formulas.real(self).inline()}$"


Scalar: TypeAlias = Fraction | Real
"""A result on continuous items."""
Given: TypeAlias = Number | Real
"""An argument, which `scalar` makes a `Scalar`."""


def _restored(low: Fraction, high: Fraction, root: Root | None, estimate: bool) -> Real:
    return Real(interval_of(enclosed(low, high)), root, estimate)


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
    return Real(span, None, is_estimate(low) or is_estimate(high))


def estimated(value: float, size: float = 0) -> Real:
    """A float, with a nominal band around it in proportion to itself and to `size`."""
    band = float(ESTIMATE_BAND) * (abs(value) + size / 1000)
    return Real(iv.make_mpf((from_float(value - band), from_float(value + band))), None, True)


def settled(number: Scalar) -> Scalar:
    """A `Fraction` if the number is known to be rational."""
    if not isinstance(number, Real):
        return Fraction(number)
    if not number.estimate and number._interval.a == number._interval.b:  # an enclosure times 0
        return ends(number)[0]
    root = number._root
    return Fraction(-root.minimal[0], root.minimal[1]) if root and root.degree == 1 else number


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
    if isinstance(b, Real) and a._root and b._root:
        return a._root == b._root
    gap = settled(a - b)
    return isinstance(gap, Fraction) and gap == 0


def _vanishing_polynomial(number: Real) -> Poly:
    """One that has the number as a root; or 0, if the algebra is too large."""
    roots: dict[int, Root] = {}
    steps: dict[int, _Step] = {}
    waiting = [number]
    while waiting:
        node = waiting.pop()
        if isinstance(node._recipe, Root):
            roots[node._serial] = node._recipe
        elif node._recipe and node._serial not in steps:
            steps[node._serial] = node._recipe
            waiting += [part for part in node._recipe if isinstance(part, Real)]
    distinct = list(dict.fromkeys(roots.values()))
    if prod(root.degree for root in distinct) > _MAX_DIMENSION:
        return poly()
    ring = RootRing(distinct)
    values = {serial: ring.generators[root] for serial, root in roots.items()}
    for serial, (operation, first, second) in sorted(steps.items()):
        a = values[first._serial]
        b = values[second._serial] if isinstance(second, Real) else as_fmpq(second)
        if operation != "inverse":
            values[serial] = a + b if operation == "+" else ring.reduced(a * b)
        elif first._root:
            values[serial] = ring.inverse(a, first._root.minimal)
        else:
            return poly()
    return ring.vanishing(values[number._serial])
