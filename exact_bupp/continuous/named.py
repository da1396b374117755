"""The built-in distributions."""

import math
from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
from flint import arb, ctx

from exact_bupp.continuous.algebraic import Ends, ball_ends, lifted
from exact_bupp.continuous.density import ZERO, Density, Floats, IronedInterval, as_probability
from exact_bupp.continuous.oracle import Oracle, bisect
from exact_bupp.continuous.piecewise import Piecewise, support
from exact_bupp.continuous.real import Given, Scalar, ends, estimated, scalar
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.numbers import Number, exact, to_text

_mp = mpmath.mp.clone()
_mp.dps = 40
_BALL_BITS = 320


def uniform(low: Number, high: Number) -> Piecewise:
    """Make an item whose value is uniform on an interval.

    Parameters
    ----------
    low : number
        The least value.
    high : number
        The greatest value.

    Returns
    -------
    Piecewise
        The item. Results on it are exact.

    Raises
    ------
    InputError
        Unless 0 <= low < high.

    Examples
    --------
    >>> uniform(0, 3).monopoly_price
    Fraction(3, 2)
    """
    return Piecewise([(*support(low, high), 1)], normalize=True)


def exponential(low: Number, high: Number, rate: Number = 1) -> Density:
    """Make an item whose value is exponential, truncated to an interval.

    Parameters
    ----------
    low : number
        The least value.
    high : number
        The greatest value.
    rate : number
        The density is in proportion to exp(-rate v).

    Returns
    -------
    Density
        The item. Most results on it are estimates, but the bounds of a solve are proved.

    Raises
    ------
    InputError
        Unless 0 <= low < high and the rate is positive.

    Examples
    --------
    >>> round(float(exponential(0, 50, rate=2).monopoly_price), 6)
    0.5
    """
    return _Exponential(*support(low, high), _positive(rate, "rate"))


def normal(low: Number, high: Number, mean: Number = 0, sd: Number = 1) -> Density:
    """Make an item whose value is normal, truncated to an interval.

    Parameters
    ----------
    low : number
        The least value.
    high : number
        The greatest value.
    mean : number
        The mean before truncation.
    sd : number
        The standard deviation before truncation.

    Returns
    -------
    Density
        The item. Most results on it are estimates, but the bounds of a solve are proved.

    Raises
    ------
    InputError
        Unless 0 <= low < high and `sd` is positive.

    Examples
    --------
    >>> round(float(normal(0, 10, mean=5).survival(5)), 6)
    0.5
    """
    with at("mean"):
        centre = exact(mean)
    return _Normal(*support(low, high), centre, _positive(sd, "sd"))


def equal_revenue(low: Number, high: Number) -> Density:
    """Make an item on which every price in an interval earns the same, namely `low`.

    Parameters
    ----------
    low : number
        The least value.
    high : number
        The greatest value.

    Returns
    -------
    Density
        The item. Its top value is an atom.

    Raises
    ------
    InputError
        Unless 0 < low < high.

    Examples
    --------
    >>> equal_revenue(1, 4).survival(2)
    Fraction(1, 2)
    """
    return _EqualRevenue(*support(_positive(low, "from"), high))


NAMED: dict[str, tuple[Callable[..., Density], tuple[str, ...]]] = {
    "uniform": (uniform, ()),
    "exponential": (exponential, ("rate",)),
    "normal": (normal, ("mean", "sd")),
    "equal-revenue": (equal_revenue, ()),
}


def _positive(number: Number, name: str) -> Fraction:
    with at(name):
        result = exact(number)
        if not Fraction(1, 10**30) <= result <= 10**30:
            raise InputError("it must be positive, from 1e-30 to 1e30")
    return result


def _precise(number: Fraction | float) -> Any:
    top, bottom = number.as_integer_ratio()
    return _mp.mpf(top) / bottom


class _Parametric(Density):
    """Equal parameters make equal items."""

    _name: str
    _parameters: tuple[Fraction, ...]

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and repr(other) == repr(self)

    def __reduce__(self) -> tuple[type, tuple[Fraction, ...]]:
        return type(self), self._parameters

    def __hash__(self) -> int:
        return hash(self._parameters)

    def __repr__(self) -> str:
        return f"{self._name.replace('-', '_')}{tuple(map(to_text, self._parameters))}"

    def _written(self) -> dict[str, Any]:
        keys = ("distribution", "from", "to", *NAMED[self._name][1])
        return dict(zip(keys, (self._name, *map(to_text, self._parameters)), strict=True))

    def _formulas(self) -> list[tuple[Fraction, Fraction, str]]:
        shape = [f"{key} {text}" for key, text in list(self._written().items())[3:]]
        return [(self.low, self.high, ", ".join([self._name, *shape]))]


class _LogConcave(_Parametric, Oracle):
    """A truncated log-concave density, whose hazard rate is therefore monotone."""

    proved = regular = mhr = True

    def __init__(self, *parameters: Fraction) -> None:
        self._parameters = parameters
        low, high = self.low, self.high = self.breakpoints = parameters[0], parameters[1]
        # Floats are a hundred times faster, and do unless the support is narrow or far in a tail.
        self._math: Any = mpmath.fp if self._suits_floats() else _mp
        self._numbers = [self._number(parameter) for parameter in parameters]
        self._mass = self._between(self._number(low), self._number(high))
        self._density, self._sample = lambda v: self._shape(self._number(v)) / self._mass, None

    def _number(self, number: Fraction | float) -> Any:
        return _precise(number) if self._math is _mp else float(number)

    def _suits_floats(self) -> bool:
        return True

    @abstractmethod
    def _shape(self, value: Any) -> Any:
        """The density before it is normalised."""

    @abstractmethod
    def _between(self, low: Any, high: Any) -> Any:
        """The integral of `_shape`."""

    @abstractmethod
    def _area_above(self, value: Fraction) -> arb:
        """A ball around the integral of `_shape` from a value to the top."""

    @abstractmethod
    def _far_rent(self, value: Fraction) -> float:
        """S / f in the upper tail, where both may underflow."""

    @abstractmethod
    def _greatest_shape(self) -> arb:
        """A ball around the maximum of `_shape` on the support."""

    def _maximiser(self, nu: float) -> float:
        def is_past(v: float) -> bool:
            tail = self._float_survival(v)
            if tail < 1e-200:
                return v - nu >= self._far_rent(Fraction(v))
            return (v - nu) * float(self._density(v)) >= tail

        # Beyond the core S / f is less than the core's width, and it never rises.
        low, high = map(float, self._core)
        return bisect(
            is_past, max(nu, float(self.low)), min(max(nu, high) + high - low, float(self.high))
        )

    def virtual_value(self, value: Given) -> Scalar:
        v = scalar(value)
        if self._core[1] < v < self.high:
            return v - estimated(self._far_rent(ends(v)[0]))
        return super().virtual_value(v)

    def _float_survival(self, price: float) -> float:
        tail = self._between(self._number(price), self._numbers[1]) / self._mass
        return min(max(float(tail), 0.0), 1.0)

    def _survival_bounds(self, price: Fraction) -> tuple[Fraction, Fraction]:
        if not self.low < price < self.high:
            return ends(self.survival(price))
        with ctx.workprec(_BALL_BITS):
            lower, upper = _coarse(self._area_above(price) / self._area) or (ZERO, Fraction(1))
        return max(lower, ZERO), min(upper, Fraction(1))

    def _peak(self) -> Fraction | None:
        with ctx.workprec(_BALL_BITS):
            bounds = _coarse(self._greatest_shape() / self._area)
        return None if bounds is None else bounds[1]

    @cached_property
    def _area(self) -> arb:
        return self._area_above(self.low)


def _ball(number: Fraction) -> arb:
    return arb(lifted(number))


def _coarse(ball: arb) -> Ends | None:
    """Its ends, if known. Adding 1 first spares exp(-1e9) a fraction of a billion digits."""
    if not abs(ball) < 2**1000:
        return None
    lower, upper = ball_ends(ball + 1)
    return lower - 1, upper - 1


class _Exponential(_LogConcave):
    _name = "exponential"

    def _shape(self, value: Any) -> Any:
        low, _, rate = self._numbers
        return math.exp(rate * (low - value))

    def _between(self, low: Any, high: Any) -> Any:
        rate = self._numbers[2]
        return -self._shape(low) * math.expm1(rate * (low - high)) / rate

    def _area_above(self, value: Fraction) -> arb:
        low, high, rate = self._parameters
        return (
            -_ball(rate * (low - value)).exp() * _ball(rate * (value - high)).expm1() / _ball(rate)
        )

    def _far_rent(self, value: Fraction) -> float:
        _, high, rate = self._parameters
        return -math.expm1(rate * (value - high)) / float(rate)

    def _greatest_shape(self) -> arb:
        return arb(1)


class _Normal(_LogConcave):
    _name = "normal"

    def _standard(self, value: Any) -> Any:
        return (value - self._numbers[2]) / self._numbers[3]

    def _shape(self, value: Any) -> Any:
        return self._math.exp(-(self._standard(value) ** 2) / 2)

    def _between(self, low: Any, high: Any) -> Any:
        a, b = self._standard(low), self._standard(high)
        near, far = (a, b) if a > 0 else (-b, -a)
        erfc, root = _mp.erfc if self._math is _mp else math.erfc, self._math.sqrt(2)
        share = erfc(near / root) - erfc(far / root)
        return share * self._numbers[3] * self._math.sqrt(self._math.pi / 2)

    def _suits_floats(self) -> bool:
        low, high, mean, sd = self._parameters
        return high - low > sd / 100 and max(low - mean, mean - high) < 20 * sd

    def _area_above(self, value: Fraction) -> arb:
        _, high, mean, sd = self._parameters
        span = (value - mean, high - mean) if value > mean else (mean - high, mean - value)
        near, far = ((_ball(end / sd) / arb(2).sqrt()).erfc() for end in span)
        return (near - far) * _ball(sd) * (arb.pi() / 2).sqrt()

    def _far_rent(self, value: Fraction) -> float:
        _, high, mean, sd = self._parameters
        z, top = float((value - mean) / sd), float((high - mean) / sd)
        if z > 30 and top > z + 2:  # the top's share is under exp(-60)
            # Mills' ratio as a continued fraction: a bisection calls this, and mpmath is slow.
            return float(sd) / (z + 1 / (z + 2 / (z + 3 / (z + 4 / (z + 5 / z)))))
        a, b = (_precise(abs(v - mean) / sd) / _mp.sqrt(2) for v in (value, high))
        share = 2 - _mp.erfc(a) - _mp.erfc(b) if value < mean < high else _mp.erfc(a) - _mp.erfc(b)
        return float(abs(share) * _mp.exp(a * a) * _precise(sd) * _mp.sqrt(_mp.pi / 2))

    def _greatest_shape(self) -> arb:
        low, high, mean, sd = self._parameters
        return _ball(-(((min(max(mean, low), high) - mean) / sd) ** 2) / 2).exp()


class _EqualRevenue(_Parametric):
    """The virtual value is 0 below the top."""

    _name = "equal-revenue"
    regular, mhr, _linear_inverse = True, False, True

    def __init__(self, low: Fraction, high: Fraction) -> None:
        self.low, self.high = self.breakpoints = self._parameters = low, high
        self.top_mass = low / high

    def survival(self, price: Given) -> Scalar:
        p = scalar(price)
        return ZERO if p > self.high else self.low / max(p, self.low)

    def density(self, value: Given) -> Scalar:
        v = scalar(value)
        return self.low / (v * v) if self.low <= v <= self.high else ZERO

    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        nu = scalar(virtual_price)
        passed = sum(nu > level or (round_up and nu == level) for level in (ZERO, self.high))
        return (self.low, self.high, None)[passed]

    def price(self, probability: Given) -> Scalar:
        return self.low / max(as_probability(probability), self.top_mass)

    @property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        return (IronedInterval(self.low, self.high, ZERO),)

    @property
    def _core(self) -> tuple[Fraction, Fraction]:
        return self.low, min(self.high, 10 * self.low)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.minimum(float(self.low) / (1 - rng.random(size)), float(self.high))

    def _float_survival(self, price: float) -> float:
        return min(float(self.low) / price, 1.0)
