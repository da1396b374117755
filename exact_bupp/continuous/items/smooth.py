"""An item with a formula for its density, about which everything is enclosed in balls."""

from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, cast

from flint import arb, arb_series

from exact_bupp.arithmetic.algebraic import Ends
from exact_bupp.arithmetic.balls import (
    BITS,
    ORDER,
    ball,
    nonnegative_real,
    precisely,
    real,
    series,
    sign_change,
    span,
)
from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.arithmetic.ordering import monotone
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, enclosed, ends, scalar
from exact_bupp.continuous.items.density import (
    ENDLESS,
    NO_VIRTUAL_VALUE,
    ZERO,
    Density,
    IronedInterval,
    as_probability,
)
from exact_bupp.errors import InputError

ONE = Fraction(1)


class Parametric(Density):
    """Equal parameters make equal items. The first two are the ends of the support."""

    _name: str
    _keys: tuple[str, ...] = ()
    """The JSON keys of the parameters after the first two."""

    def __init__(self, *parameters: Fraction) -> None:
        self._parameters, (self.low, self.high) = parameters, parameters[:2]
        self.breakpoints, self._hash = parameters[: 1 + self.bounded], hash(parameters)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other._parameters == self._parameters

    def __reduce__(self) -> tuple[type, tuple[Fraction, ...]]:
        return type(self), self._parameters

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        written = self._as_json()
        given = {"low": written["from"], "high": written.get("to")}
        given |= {key: written[key] for key in self._keys}
        arguments = ", ".join(f"{key}={text!r}" for key, text in given.items() if text)
        return f"{self._name.replace('-', '_')}({arguments})"

    def _as_json(self) -> dict[str, Any]:
        pairs = zip(("from", "to", *self._keys), self._parameters, strict=True)
        return {"distribution": self._name} | {k: to_text(x) for k, x in pairs if x != ENDLESS}

    def _shown_rows(self) -> list[tuple[Fraction, Fraction | str, str]]:
        shape = [f"{key} {self._as_json()[key]}" for key in self._keys]
        top = self.high if self.bounded else "infinity"
        return [(self.low, top, ", ".join([self._name, *shape]))]

    def _refuse_no_sale(self, probability: Scalar) -> None:
        if not self.bounded and ends(probability)[0] <= 0:
            raise InputError("with no upper end, every price sells with a probability above 0")


class Smooth(Parametric):
    """Its virtual value rises; or else it first falls and then rises, and is ironed once."""

    regular = True

    def __init__(self, *parameters: Fraction) -> None:
        super().__init__(*parameters)
        self._cached_tail = lru_cache(4096)(self._computed_tail)
        self._cached_inverse = lru_cache(4096)(self._inverse)
        # Equal bids then have the same rank, which two overlapping enclosures would not show.
        self._cached_virtual_value = lru_cache(256)(self._virtual_value)

    @abstractmethod
    def _shape(self, value: Any) -> Any:
        """The density before it is normalised, on a ball or a series."""

    @abstractmethod
    def _area_above(self, value: Fraction) -> arb:
        """The integral of `_shape` from a value to the top."""

    def _accurate_area(self, value: Fraction) -> arb:
        """`_area_above`, with more digits if its formula subtracts nearly equal numbers."""
        for bits in (BITS, 4 * BITS, 16 * BITS):
            area = precisely(bits)(self._area_above)(value)
            if area.rel_accuracy_bits() > BITS // 2:
                break
        return area

    @cached_property
    def _area(self) -> arb:
        return self._accurate_area(self.low)

    @precisely()
    def _computed_tail(self, value: Fraction) -> arb:
        inside = self.low < value < self.high
        return self._accurate_area(value) / self._area if inside else arb(int(value <= self.low))

    def _tail(self, value: Fraction) -> arb:
        return self._cached_tail(value)

    def _density_series(self, inside: Fraction, at: arb) -> arb_series:
        return cast(arb_series, self._shape(series(at, 1)) * (1 / self._area))

    def _phi(self, value: Fraction) -> arb:
        """A ball around the virtual value."""
        v = ball(value)
        return cast(arb, v - self._tail(value) * self._area / self._shape(v))

    def _series_from_rent(self, low: Fraction, high: Fraction, decay: arb_series) -> arb_series:
        """`_virtual_series` from -f'/f, as the rent R = S/f has the slope -1 - R f'/f.

        It needs a monotone hazard rate, so that the rents at the two ends bound the others.
        """
        first, last = (ball(v) - self._phi(v) for v in (low, high))
        rent, rates = [first.union(last)], decay.coeffs() + [arb(0)] * ORDER
        for k in range(ORDER):
            slope = sum((r * rates[k - j] for j, r in enumerate(rent)), arb(-(k == 0)))
            rent.append(slope / (k + 1))
        return series(span(low, high), 1) - series(*rent)

    def survival(self, price: Given) -> Scalar:
        return monotone(self._survival, scalar(price))

    @precisely()
    def _survival(self, price: Fraction) -> Scalar:
        return nonnegative_real(self._tail(price), ONE)

    def _float_survival(self, price: float) -> float:
        return min(max(float(self._computed_tail(Fraction(price))), 0.0), 1.0)

    @precisely()
    def density(self, value: Given, /) -> Scalar:
        least, most = ends(v := scalar(value))
        if most < self.low or least > self.high:
            return ZERO
        height = self._shape(ball(v)) / self._area
        inside = self.low <= least and most <= self.high
        return nonnegative_real(height if inside else height.union(arb(0)))

    def virtual_value(self, value: Given) -> Scalar:
        least, most = ends(v := scalar(value))
        if most < self.low or least > self.high:
            raise InputError(NO_VIRTUAL_VALUE)
        if isinstance(v, Fraction):
            return self._cached_virtual_value(v)
        if self.regular:
            inside = enclosed(max(least, self.low), min(most, self.high))
            return monotone(self._cached_virtual_value, inside)
        return super().virtual_value(v)

    @precisely()
    def _virtual_value(self, value: Fraction) -> Scalar:
        if value == self.high:
            return value
        if not abs(phi := self._phi(value)) < 2**1000:
            raise InputError(NO_VIRTUAL_VALUE)
        return real(phi)

    @precisely()
    def _first_past(self, rising: Callable[[Fraction], arb], start: Fraction) -> Ends:
        """Where a function of the value turns positive, from `start` on."""
        step = self._spread
        while start + step < self.high and not rising(start + step) > 0:
            step *= 4
        return sign_change(rising, start, min(start + step, self.high))

    @property
    def _spread(self) -> Fraction:
        """The scale of the values, as a first step for searches. It must be finite."""
        return self.high - self.low

    def price(self, probability: Given) -> Scalar:
        self._refuse_no_sale(q := as_probability(probability))
        return monotone(self._quantile, q)

    def _quantile(self, q: Fraction) -> Scalar:
        """`price`, of a rational probability."""
        if not 0 < q < 1:
            return self.low if q >= 1 else self.high

        def shortfall(value: Fraction) -> arb:
            """Secants do best on the logarithm of a tail."""
            tail = self._tail(value)
            return (ball(q) / tail).log() if tail > 0 else ball(q) - tail

        return enclosed(*self._first_past(shortfall, self.low))

    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        nu = scalar(virtual_price)
        if ends(nu)[0] >= self.high:
            return self.high if ends(nu)[0] == self.high and not round_up else None
        for low, high, level in self.ironed_intervals:
            if nu is level:
                return high if round_up else low
        return monotone(self._cached_inverse, nu)

    @precisely()
    def _inverse(self, nu: Fraction) -> Scalar:
        if nu >= self.high:
            return self.high
        level, start, unsure = ball(nu), self.low, False
        for _, end, ironed in self.ironed_intervals:
            if nu < ends(ironed)[0]:
                return self.low
            start, unsure = ends(end)[0], nu <= ends(ironed)[1]
        if self.regular and self._phi(self.low) >= level:
            return self.low
        least, most = self._first_past(lambda v: self._phi(v) - level, max(start, nu))
        return enclosed(self.low if unsure else least, most)

    @cached_property
    @precisely()
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        """A chord from the lowest value touches the revenue curve where phi equals its slope."""
        if self.regular:
            return ()

        def slope(v: arb, tail: arb) -> arb:
            return (ball(self.low) - v * tail) / (1 - tail)

        a, b = self._first_past(lambda v: self._phi(v) - slope(ball(v), self._tail(v)), self.low)
        level = slope(ball(enclosed(a, b)), self._tail(a).union(self._tail(b)))
        return (IronedInterval(self.low, enclosed(a, b), real(level)),)

    def _virtual_breakpoints(self) -> list[Scalar]:
        return [*(interval.level for interval in self.ironed_intervals), *self.breakpoints[1:]]

    @precisely()
    def _virtual_kinks(self) -> list[Scalar]:
        """Only those from 0 up. A density of 0 or infinity at the lowest value makes none."""
        first = self._phi(self.low)
        bends = self.regular and first.is_finite() and not first < 0
        return [*([self.virtual_value(self.low)] if bends else []), *self._virtual_breakpoints()]

    def _central(self, outside: Fraction) -> Ends:
        least, most = self._quantile(1 - outside), self._quantile(outside)
        return self._rounded_outwards(ends(least)[0], ends(most)[1])
