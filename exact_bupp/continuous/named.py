"""The built-in distributions."""

import math
from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
import numpy as np

from exact_bupp.continuous.density import ZERO, Density, Floats, IronedInterval, as_probability
from exact_bupp.continuous.oracle import Oracle, bisect
from exact_bupp.continuous.piecewise import Piecewise, support
from exact_bupp.continuous.real import Scalar, ends, estimated, interval_of, iv, scalar
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.numbers import Number, exact, to_text

_mp = mpmath.mp.clone()
_mp.dps = 40


def uniform(low: Number, high: Number) -> Piecewise:
    """Uniform from `low` to `high`."""
    return Piecewise([(*support(low, high), 1)], normalize=True)


def exponential(low: Number, high: Number, rate: Number = 1) -> Density:
    """Density in proportion to exp(-rate v), from `low` to `high`."""
    return _Exponential(*support(low, high), _positive(rate, "rate"))


def normal(low: Number, high: Number, mean: Number = 0, sd: Number = 1) -> Density:
    """The normal distribution, truncated to the values from `low` to `high`."""
    with at("mean"):
        centre = exact(mean)
    return _Normal(*support(low, high), centre, _positive(sd, "sd"))


def equal_revenue(low: Number, high: Number) -> Density:
    """Every price from `low` to `high` earns `low`. The top value is an atom."""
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
    def _primitive(self, value: Fraction) -> Any:
        """An interval around an antiderivative of `_shape`."""

    @abstractmethod
    def _far_rent(self, value: Fraction) -> float:
        """S / f in the upper tail, where both may underflow."""

    @abstractmethod
    def _greatest_shape(self) -> Any:
        """An interval around the maximum of `_shape` on the support."""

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

    def virtual_value(self, value: Scalar) -> Scalar:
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
        top, bottom = self._span
        if 0 in top - bottom:
            return ZERO, Fraction(1)
        lower, upper = _coarse((top - self._primitive(price)) / (top - bottom))
        return max(lower, ZERO), min(upper, Fraction(1))

    def _peak(self) -> Fraction | None:
        top, bottom = self._span
        return None if 0 in top - bottom else _coarse(self._greatest_shape() / (top - bottom))[1]

    @cached_property
    def _span(self) -> tuple[Any, Any]:
        return self._primitive(self.high), self._primitive(self.low)


def _coarse(interval: Any) -> tuple[Fraction, Fraction]:
    """Widened first, since exp(-1e9) would make a fraction of a billion digits."""
    return ends(interval + iv.mpf([-1, 1]) / 2**200)


class _Exponential(_LogConcave):
    _name = "exponential"

    def _shape(self, value: Any) -> Any:
        low, _, rate = self._numbers
        return math.exp(rate * (low - value))

    def _between(self, low: Any, high: Any) -> Any:
        rate = self._numbers[2]
        return -self._shape(low) * math.expm1(rate * (low - high)) / rate

    def _primitive(self, value: Fraction) -> Any:
        low, _, rate = self._parameters
        return -iv.exp(interval_of(rate * (low - value))) / interval_of(rate)

    def _far_rent(self, value: Fraction) -> float:
        _, high, rate = self._parameters
        return -math.expm1(rate * (value - high)) / float(rate)

    def _greatest_shape(self) -> Any:
        return iv.mpf(1)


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

    def _primitive(self, value: Fraction) -> Any:
        """The integral of exp(-t^2/2) from 0 to z is exp(-z^2/2) (z + z^3/3 + z^5/15 + ...)."""
        _, _, mean, sd = self._parameters
        z = abs(value - mean) / sd
        weight = iv.exp(interval_of(-z * z / 2))
        if max(self.low - mean, mean - self.high) > 6 * sd:  # a whole tail: start from infinity
            area = -weight * _mills_ratio(z)
        elif z > 12:  # what lies beyond z is less than `weight`
            area = iv.sqrt(iv.pi / 2) - iv.mpf([0, 1]) * weight
        else:  # in fixed point, rounding down and up; once the ratio is under 1/2, so is the rest
            (top, bottom), one = (z * z).as_integer_ratio(), 2**200
            low, high, lower, upper, odd = one, one, 0, 0, 1
            while high > 2**64 or 2 * top > odd * bottom:
                lower, upper, odd = lower + low, upper + high, odd + 2
                low, high = low * top // (bottom * odd), high * top // (bottom * odd) + 1
            area = iv.mpf([lower, upper + 2 * high]) / one * interval_of(z) * weight
        return area * interval_of(sd if value > mean else -sd)

    def _far_rent(self, value: Fraction) -> float:
        _, high, mean, sd = self._parameters
        z, top = float((value - mean) / sd), float((high - mean) / sd)
        if z > 30 and top > z + 2:  # the top's share is under exp(-60)
            # `_mills_ratio` in floats: a bisection calls this, and intervals take 20 times as long.
            return float(sd) / (z + 1 / (z + 2 / (z + 3 / (z + 4 / (z + 5 / z)))))
        a, b = (_precise(abs(v - mean) / sd) / _mp.sqrt(2) for v in (value, high))
        share = 2 - _mp.erfc(a) - _mp.erfc(b) if value < mean < high else _mp.erfc(a) - _mp.erfc(b)
        return float(abs(share) * _mp.exp(a * a) * _precise(sd) * _mp.sqrt(_mp.pi / 2))

    def _greatest_shape(self) -> Any:
        low, high, mean, sd = self._parameters
        return iv.exp(interval_of(-(((min(max(mean, low), high) - mean) / sd) ** 2) / 2))


def _mills_ratio(z: Fraction) -> Any:
    """An interval around 1 / (z + 1 / (z + 2 / (z + ...))), the normal's S / f at z > 0."""
    x, depth = interval_of(z), 8 + int(600 / z**2)
    rest = x + iv.mpf([0, depth]) / x
    for k in range(depth - 1, 0, -1):
        rest = x + k / rest
    return 1 / rest


class _EqualRevenue(_Parametric):
    """The virtual value is 0 below the top."""

    _name = "equal-revenue"
    regular, mhr, _linear_inverse = True, False, True

    def __init__(self, low: Fraction, high: Fraction) -> None:
        self.low, self.high = self.breakpoints = self._parameters = low, high
        self.top_mass = low / high

    def survival(self, price: Scalar) -> Scalar:
        p = scalar(price)
        return ZERO if p > self.high else self.low / max(p, self.low)

    def density(self, value: Scalar) -> Scalar:
        v = scalar(value)
        return self.low / (v * v) if self.low <= v <= self.high else ZERO

    def inverse(self, virtual_price: Scalar, *, round_up: bool = False) -> Scalar:
        nu = scalar(virtual_price)
        passed = sum(nu > level or (round_up and nu == level) for level in (ZERO, self.high))
        return (self.low, self.high, None)[passed]

    def price(self, probability: Scalar) -> Scalar:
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
