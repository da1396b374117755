"""The one type for a number that is known to lie in an interval: algebraic, enclosed or estimated.

The interval settles nearly every comparison. A number also remembers how it was made from roots of
polynomials. Only a tie, or a request for the closed form, pays for the algebra. Results on discrete
items use this type too, so mpmath, flint and sympy are imported only where they are used.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from fractions import Fraction
from functools import cache
from itertools import count
from math import inf, prod
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from exact_bupp.arithmetic import tex as formulas
from exact_bupp.arithmetic.numbers import Number, exact, rounded
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.errors import Undecided

if TYPE_CHECKING:
    from exact_bupp.arithmetic.algebraic import Ends, Irreducible, Root

Interval: TypeAlias = Any
"""One of mpmath, which has no types. A ball of flint would blur the ends of a wide enclosure."""
_Operator: TypeAlias = Literal["+", "*", "inverse"]

_ESTIMATE_BAND = 1e-10
_MAX_DEGREE = 32
"""The limit on the product of the degrees of the roots that an algebraic number is made of."""
_POINT_WIDTH = Fraction(1, 10**7)
"""In proportion to itself, the widest interval that seven digits can stand for."""
_serial = count()
algebra_timer: ContextVar[Callable[[Callable[[], Any]], Any] | None] = ContextVar(
    "algebra_timer", default=None
)
"""If set, it runs each search for a closed form, and may give `None` for want of time."""


@cache
def _iv() -> Any:
    """Our own context of mpmath's intervals, whose precision is otherwise global state."""
    from mpmath import ctx_iv, libmp

    context = ctx_iv.MPIntervalContext()
    context.prec, context.libmp = 320, libmp
    return context


def interval_of(number: Scalar) -> Interval:
    """An interval that holds the number."""
    if isinstance(number, Real):
        return number._interval
    iv, top, bottom = _iv(), number.numerator, number.denominator
    below = iv.libmp.from_rational(top, bottom, iv.prec, "f")
    return iv.make_mpf((below, iv.libmp.from_rational(top, bottom, iv.prec, "c")))


def ends(number: Scalar | int) -> Ends:
    """The tightest known bounds on a number."""
    if isinstance(number, Real):
        return number._ends()
    point = number if isinstance(number, Fraction) else Fraction(number)
    return point, point


def middle(number: Scalar) -> Fraction:
    """A fraction near the number, to steer by."""
    return sum(number._ends()) / Fraction(2) if isinstance(number, Real) else number


class _Operation(NamedTuple):
    """How a number was made from others."""

    operation: _Operator
    first: Real
    second: Scalar


class Real:
    """A result that is not known to be rational, such as a revenue on continuous items.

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
        self, _interval: Interval, _recipe: Root | _Operation | None = None, _estimate: bool = False
    ) -> None:
        self._interval, self._recipe, self._serial = _interval, _recipe, next(_serial)
        self.estimate = _estimate

    def __reduce__(self) -> tuple[Callable[..., Real], tuple[object, ...]]:
        """Its interval goes as fractions, and its long history as the root that it is."""
        return _restored, (*ends(self), self._root, self.estimate)

    def _ends(self) -> Ends:
        low, high = map(_iv().libmp.to_rational, self._interval._mpi_)
        return Fraction(*map(int, low)), Fraction(*map(int, high))

    @cached_property
    def lower(self) -> Fraction:
        """A lower bound of at most 30 digits."""
        return Fraction(rounded(ends(self)[0], 12 if self.estimate else 30, down=True))

    @cached_property
    def upper(self) -> Fraction:
        """An upper bound of at most 30 digits."""
        return Fraction(rounded(ends(self)[1], 12 if self.estimate else 30, up=True))

    @property
    def exact(self) -> Any:
        """The closed form as a number of sympy, if it is algebraic of modest degree, or `None`."""
        return self._in_time("_closed_form")

    @property
    def _root(self) -> Root | None:
        """Which algebraic number it is, if that can be found."""
        root: Root | None = self._in_time("_identified")
        return root

    def _in_time(self, name: str) -> Any:
        """A cached property that takes algebra, or `None` if `algebra_timer` gives it up."""
        if name in self.__dict__ or not self._recipe or (timer := algebra_timer.get()) is None:
            return getattr(self, name)
        token = algebra_timer.set(None)  # so that no answer is stored that lacks a part
        try:
            return timer(lambda: getattr(self, name))
        finally:
            algebra_timer.reset(token)

    @cached_property
    def _closed_form(self) -> Any:
        return self._root and self._root.closed_form()

    @cached_property
    def _identified(self) -> Root | None:
        """The one root of its candidate polynomials that meets its interval, if there is one."""
        if not isinstance(self._recipe, _Operation):
            return self._recipe
        from exact_bupp.arithmetic.algebraic import Root, isolated_roots

        low, high = ends(self)
        near = [
            Root(factor, place)
            for factor in filter(self._may_be_root, _candidate_factors(self))
            for place, (least, most) in enumerate(isolated_roots(factor))
            if least <= high and low <= most
        ]
        return near[0] if len(near) == 1 else None

    def _may_be_root(self, factor: Irreducible) -> bool:
        values = _iv().mpf(0)
        for coefficient in reversed(factor):
            values = values * self._interval + interval_of(Fraction(coefficient))
        return 0 in values

    def _over(self, other: Scalar) -> Scalar:
        """The quotient of two results. Their own polynomials are often simpler than their past."""
        if isinstance(other, Real):
            top, bottom = self._root, other._root
            if top and bottom and top.degree * bottom.degree <= _MAX_DEGREE // 2:
                return Real(self._interval, top) / Real(other._interval, bottom)
        return self / other

    def _settled(self) -> Scalar:
        """A `Fraction` if it is known to be rational, and else itself."""
        if not self.estimate and self._interval.a == self._interval.b:  # an enclosure times 0
            return ends(self)[0]
        root = self._root
        return Fraction(-root.minimal[0], root.minimal[1]) if root and root.degree == 1 else self

    def _made(self, interval: Interval, operation: _Operator, other: Scalar) -> Real:
        """The result of an operation on this number, which remembers it if both are algebraic."""
        estimate = self.estimate or is_estimate(other)
        known = not estimate and self._recipe and (not isinstance(other, Real) or other._recipe)
        return Real(interval, _Operation(operation, self, other) if known else None, estimate)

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
        exceeds = _iv().libmp.mpf_gt
        if (above := exceeds(low, most)) or exceeds(least, high):
            return 1 if above else -1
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

    def _decimals(self, digits: int | None = None) -> tuple[str, str]:
        """Its ends as they are printed: rounded outward."""
        (low, high), digits = ends(self), digits or self._digits_shown()
        return f"{rounded(low, digits, down=True):g}", f"{rounded(high, digits, up=True):g}"

    def _digits_shown(self) -> int:
        return 15

    def _between(self, digits: int | None = None) -> str:
        return "between {} and {}".format(*self._decimals(digits))

    def __str__(self) -> str:
        if self.estimate:
            return f"{f'~ {float(self):.9g}' if self._is_point else self._between(7)} (estimate)"
        if (form := self.exact) is not None:
            return f"{form} ~ {float(self):.10g}"
        return self._between()

    def __repr__(self) -> str:
        return f"Real({self})"

    def _repr_latex_(self) -> str:
        return f"${formulas.real(self).inline()}$"


Scalar: TypeAlias = Fraction | Real
"""A result that need not be rational."""
Given: TypeAlias = Number | Real
"""An argument, which `scalar` makes a `Scalar`."""


def _restored(low: Fraction, high: Fraction, root: Root | None, estimate: bool) -> Real:
    """A number from its pickle, which names this function."""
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
    span = _iv().mpf([interval_of(low).a, interval_of(high).b])
    return Real(span, None, is_estimate(low) or is_estimate(high))


def estimated(value: float, size: float = 0) -> Real:
    """A float, with a nominal band around it in proportion to itself and to `size`."""
    band = _ESTIMATE_BAND * (abs(value) + size / 1000)
    return Real(_iv().mpf([value - band, value + band]), None, True)


def settled(number: Scalar) -> Scalar:
    """A `Fraction` if the number is known to be rational."""
    return number._settled() if isinstance(number, Real) else Fraction(number)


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


def _candidate_factors(number: Real) -> list[Irreducible]:
    """Polynomials of which one has the number as a root; none, if the algebra is too large."""
    from exact_bupp.arithmetic.algebraic import Root, RootRing, as_fmpq, factors

    roots: dict[int, Root] = {}
    steps: dict[int, _Operation] = {}
    waiting = [number]
    while waiting:
        node = waiting.pop()
        if isinstance(node._recipe, Root):
            roots[node._serial] = node._recipe
        elif node._recipe and node._serial not in steps:
            steps[node._serial] = node._recipe
            waiting += [part for part in node._recipe if isinstance(part, Real)]
    distinct = list(dict.fromkeys(roots.values()))
    if prod(root.degree for root in distinct) > _MAX_DEGREE:
        return []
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
            return []
    return factors(ring.vanishing(values[number._serial]))
