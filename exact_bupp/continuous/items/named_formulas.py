"""The formulas of the named distributions. `named` makes them from what users give."""

from fractions import Fraction
from typing import Any, cast

import numpy as np
from flint import arb, arb_series, fmpz

from exact_bupp.arithmetic.balls import ball, precisely, series, span
from exact_bupp.arithmetic.ordering import monotone
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, ends, scalar
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.curve import Curve
from exact_bupp.continuous.items.density import ENDLESS, ZERO, IronedInterval, as_probability
from exact_bupp.continuous.items.smooth import Parametric, Smooth
from exact_bupp.errors import InputError
from exact_bupp.model.distribution import Distribution

_MOST_EXACT_BITS = 4000


class Exponential(Smooth):
    """Its density is log-concave, so its hazard rate is monotone."""

    _name, _keys, mhr = "exponential", ("rate",), True

    @cached_property
    def _spread(self) -> Fraction:
        return 1 / self._parameters[2]

    def _shape(self, value: Any) -> Any:
        return ((ball(self.low) - value) * ball(self._parameters[2])).exp()

    def _area_above(self, value: Fraction) -> arb:
        low, high, rate = self._parameters
        kept = -ball(rate * (value - high)).expm1() if self.bounded else 1
        return ball(rate * (low - value)).exp() * kept / ball(rate)

    def _excess(self, value: Fraction) -> arb:
        return self._tail(value) * ball(self._spread)

    def _virtual_series(self, low: Fraction, high: Fraction) -> arb_series:
        v, spread = series(span(low, high), 1), ball(self._spread)
        share = ((v - ball(self.high)) / spread).exp() if self.bounded else series()
        return v - (1 - share) * spread

    def _virtual_value(self, value: Fraction) -> Scalar:
        return super()._virtual_value(value) if self.bounded else value - self._spread

    def _inverse(self, nu: Fraction) -> Scalar:
        return super()._inverse(nu) if self.bounded else max(self.low, nu + self._spread)


class Normal(Smooth):
    """Its density is log-concave, so its hazard rate is monotone."""

    _name, _keys, mhr = "normal", ("mean", "sd"), True

    @property
    def _spread(self) -> Fraction:
        return self._parameters[3] + max(self._parameters[2] - self.low, ZERO)

    def _shape(self, value: Any) -> Any:
        z = (value - ball(self._parameters[2])) * ball(1 / self._parameters[3])
        return (-z * z / 2).exp()

    def _area_above(self, value: Fraction) -> arb:
        _, high, mean, sd = self._parameters

        def above(distance: Fraction) -> arb:
            return (ball(distance / sd) / arb(2).sqrt()).erfc()

        if not self.bounded:
            share = above(value - mean)
        elif value > mean:
            share = above(value - mean) - above(high - mean)
        else:
            share = above(mean - high) - above(mean - value)
        return share * ball(sd) * (arb.pi() / 2).sqrt()

    def _phi(self, value: Fraction) -> arb:
        mean, sd = self._parameters[2:]
        if value > mean and not self._tail(value) > 0:  # so far out that flint only bounds the tail
            return span(value - sd * sd / (value - mean), value)
        return super()._phi(value)

    def _survival(self, price: Fraction) -> Scalar:
        is_centre = self.bounded and price == self._parameters[2] == (self.low + self.high) / 2
        return Fraction(1, 2) if is_centre else super()._survival(price)

    def _excess(self, value: Fraction) -> arb:
        mean, sd = self._parameters[2:]
        density = self._shape(ball(value)) / self._area
        return cast(arb, ball(sd * sd) * density - ball(value - mean) * self._tail(value))

    def _virtual_series(self, low: Fraction, high: Fraction) -> arb_series:
        mean, sd = self._parameters[2:]
        decay = series(span(low - mean, high - mean), 1) * ball(1 / sd**2)
        return self._series_from_rent(low, high, decay)


class Pareto(Smooth):
    """With the shape a, the virtual value is v (a - 1 + (v / high)^a) / a, which is convex."""

    _name, _keys, mhr = "pareto", ("shape",), False

    def __init__(self, low: Fraction, high: Fraction, shape: Fraction) -> None:
        super().__init__(low, high, shape)
        self._exponent = shape
        # Both S / f and the virtual value have their worst slope at the lowest value.
        self.regular = shape >= 1 or self._top_reaches((1 - shape) / (1 + shape))
        self.mhr = self.bounded and self._top_reaches(1 / (1 + shape))

    @precisely()
    def _top_reaches(self, share: Fraction) -> bool:
        """Whether (low / high)^shape, the mass that is cut off, is at least this share."""
        ratio = self.low / self.high
        if (power := _rational_power(ratio, self._exponent)) is not None:
            return power >= share
        return bool(ball(ratio) ** ball(self._exponent) >= ball(share))

    @property
    def _spread(self) -> Fraction:
        return self.low / self._exponent

    @cached_property
    def _bulk(self) -> tuple[Fraction, Fraction]:
        return super()._bulk if self.bounded else (self.low, self._central(Fraction(1, 1000))[1])

    def _shape(self, value: Any) -> Any:
        return (value * ball(1 / self.low)) ** ball(-1 - self._exponent)

    def _area_above(self, value: Fraction) -> arb:
        power = ball(self._exponent)
        kept = -(ball(value / self.high).log() * power).expm1() if self.bounded else 1
        return ball(self.low / value) ** power * kept * ball(self._spread)

    def _survival(self, price: Fraction) -> Scalar:
        if self.low < price < self.high:
            tail = _rational_power(self.low / price, self._exponent)
            cut = _rational_power(self.low / self.high, self._exponent) if self.bounded else ZERO
            if tail is not None and cut is not None:
                return (tail - cut) / (1 - cut)
        return super()._survival(price)

    def _quantile(self, q: Fraction) -> Scalar:
        root = None if self.bounded else _rational_power(q, 1 / self._exponent)
        return self.low / root if root else super()._quantile(q)

    def _excess(self, value: Fraction) -> arb:
        return self._tail(value) * ball(value / (self._exponent - 1))

    def _virtual_series(self, low: Fraction, high: Fraction) -> arb_series:
        v, a = series(span(low, high), 1), self._exponent
        share = (v / ball(self.high)) ** ball(a) if self.bounded else series()
        return v * (share + ball(a - 1)) / ball(a)

    def _virtual_value(self, value: Fraction) -> Scalar:
        a = self._exponent
        share = _rational_power(value / self.high, a) if self.bounded else ZERO
        return super()._virtual_value(value) if share is None else value * (a - 1 + share) / a

    def _inverse(self, nu: Fraction) -> Scalar:
        a = self._exponent
        return super()._inverse(nu) if self.bounded else max(self.low, nu * a / (a - 1))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        if self.bounded:
            return super().sample(rng, size)
        return float(self.low) * (1 + rng.pareto(float(self._exponent), size))


def _rational_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    """The power, if it is rational and not too long."""
    parts = base.as_integer_ratio()
    if max(parts).bit_length() * max(exponent.as_integer_ratio()) > _MOST_EXACT_BITS:
        return None
    root = Fraction(*(int(fmpz(part).root(exponent.denominator)) for part in parts))
    return root**exponent.numerator if root**exponent.denominator == base else None


class Beta(Smooth):
    """For alpha >= 1 the density is log-concave or rises, so the hazard rate is monotone.

    For alpha < 1 the virtual value starts at the lowest value, falls and then rises: the slope of
    (v - nu) f - S has the sign of a quadratic, so no level is crossed more than twice.
    """

    _name, _keys, mhr = "beta", ("alpha", "beta"), False

    def __init__(self, low: Fraction, high: Fraction, alpha: Fraction, beta: Fraction) -> None:
        super().__init__(low, high, alpha, beta)
        self.regular = self.mhr = alpha >= 1

    def _shape(self, value: Any) -> Any:
        low, high, alpha, beta = self._parameters
        unit = ball(1 / self._spread)
        sides = (value - ball(low), alpha - 1), (ball(high) - value, beta - 1)
        # Logarithms let two steep factors cancel before the error of either is magnified.
        return sum(((x * unit).log() * ball(power) for x, power in sides if power), 0 * value).exp()

    def _area_above(self, value: Fraction) -> arb:
        alpha, beta = map(ball, self._parameters[2:])
        share = (self.high - value) / self._spread
        whole = alpha.gamma() * beta.gamma() / (alpha + beta).gamma()
        if share == 1:
            return whole * ball(self._spread)
        if 2 * share > 1:
            return (whole - _incomplete_beta(ball(1 - share), alpha, beta)) * ball(self._spread)
        return _incomplete_beta(ball(share), beta, alpha) * ball(self._spread)

    def _survival(self, price: Fraction) -> Scalar:
        low, high, alpha, beta = self._parameters
        is_centre = alpha == beta and 2 * price == low + high
        return Fraction(1, 2) if is_centre else super()._survival(price)

    def density(self, value: Given, /) -> Scalar:
        v = scalar(value)
        for end, power in zip(self.breakpoints, self._parameters[2:], strict=True):
            if ends(v) == (end, end) and power != 1:
                return ZERO if power > 1 else ENDLESS
        return super().density(v)

    def _virtual_value(self, value: Fraction) -> Scalar:
        return value if value == self.low and not self.regular else super()._virtual_value(value)

    def _virtual_series(self, low: Fraction, high: Fraction) -> arb_series | None:
        if not self.mhr:
            return None
        start, end, alpha, beta = self._parameters
        above, below = (
            series(span(low - start, high - start), 1),
            series(span(end - high, end - low), -1),
        )
        decay = series(ball(beta - 1)) / below - series(ball(alpha - 1)) / above
        return self._series_from_rent(low, high, decay)


def _incomplete_beta(x: arb, a: arb, b: arb) -> arb:
    """The incomplete beta function, by a series of positive terms. That of flint alternates."""
    return x**a * (1 - x) ** b / a * x.hypgeom_2f1(a + b, 1, a + 1)


class EqualRevenue(Parametric, Curve):
    """The curve that is flat from its top value's corner on, under a name of its own."""

    _name = "equal-revenue"

    def __new__(cls, low: Fraction, high: Fraction) -> Any:
        """Stored pickles name this class for the item with no upper end too."""
        return EndlessEqualRevenue(low, high) if high == ENDLESS else super().__new__(cls)

    def __init__(self, low: Fraction, high: Fraction) -> None:
        Curve.__init__(self, Distribution([(low, 1 - low / high), (high, low / high)]))
        Parametric.__init__(self, low, high)
        self._core = low, min(high, 10 * low)


class EndlessEqualRevenue(Parametric):
    """It has no corner: every virtual value is 0, and all of the revenue escapes to infinity."""

    _name = "equal-revenue"
    regular, mhr = True, False

    def __init__(self, low: Fraction, high: Fraction) -> None:
        super().__init__(low, high)
        self._escaping, self._core, self._bulk = low, (low, 10 * low), (low, 100 * low)

    def survival(self, price: Given) -> Scalar:
        p = scalar(price)
        if self.low <= ends(p)[0]:
            return self.low / p
        return monotone(lambda x: self.low / max(x, self.low), p)

    def _hyperbola(self, point: Fraction) -> tuple[Fraction, Fraction] | None:
        return (ZERO, self.low) if point > self.low else None

    def density(self, value: Given, /) -> Scalar:
        v = scalar(value)
        return self.low / (v * v) if self.low <= v else ZERO

    def _density_series(self, inside: Fraction, at: arb) -> arb_series:
        return series(ball(self.low)) / series(at, 1) ** 2

    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        nu = scalar(virtual_price)
        return None if nu > 0 or (round_up and nu == 0) else self.low

    def price(self, probability: Given) -> Scalar:
        self._refuse_no_sale(q := as_probability(probability))
        return self.low / q

    @property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        return (IronedInterval(self.low, self.high, ZERO),)

    def _virtual_breakpoints(self) -> list[Scalar]:
        return [ZERO]

    def _rank(self, bid: Scalar) -> Scalar:
        raise InputError(
            "Myerson's auction cannot be run on an equal-revenue item with no upper end: its"
            " revenue is a limit, as the price of that item grows; give the item an upper end"
        )

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return float(self.low) / (1 - rng.random(size))

    def _float_survival(self, price: float) -> float:
        return min(float(self.low) / price, 1.0)
