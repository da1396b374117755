"""The oracle model of section 2: an item known only through its cdf and density.

Everything here is an estimate in floats, from a table of at least a thousand points refined by
bisection. A feature narrower than the table's spacing can be missed.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, Self

import numpy as np

from exact_bupp.arithmetic.numbers import Number
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, estimated, scalar
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import ZERO, Density, IronedInterval, as_probability
from exact_bupp.continuous.items.from_scipy import Truncated
from exact_bupp.continuous.items.oracle_agreement import require_agreement
from exact_bupp.continuous.items.piecewise import MAX_PIECES, support as checked_support
from exact_bupp.errors import InputError

_NOISE = 1e-12


def bisect(is_past: Callable[[float], bool], low: float, high: float) -> float:
    """Where a test turns from false to true."""
    for _ in range(260):  # enough to find 1e-30 on a support that reaches 1e30
        middle = (low + high) / 2
        if middle in (low, high):
            break
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return (low + high) / 2


class Oracle(Density):
    """An item known only through functions: a black box. All results on it are estimates.

    The functions are read on a table of at least a thousand points, so a narrow feature can be
    missed. It has the methods of `Density`, and cannot be saved.

    Parameters
    ----------
    cdf : function
        The probability of a value below a float.
    density : function
        The density at a float.
    support : (number, number)
        The least value and the greatest.
    sample : function, optional
        `sample(rng, size)` draws values. By default a table of `cdf` is inverted.

    Raises
    ------
    InputError
        If the cdf does not run from 0 to 1 over the support, or the density is not its slope. So
        an item with an atom is refused.

    Examples
    --------
    >>> print(Oracle(lambda v: v * v, lambda v: 2 * v, (0, 1)).monopoly_price)
    ~ 0.577350269 (estimate)

    References
    ----------
    Chawla, Hartline and Kleinberg, section 2, for the oracle model.
    """

    proved = False

    def __init__(
        self,
        cdf: Callable[[float], Any],
        density: Callable[[float], Any],
        support: tuple[Number, Number],
        sample: Callable[[np.random.Generator, int], Any] | None = None,
    ) -> None:
        self.low, self.high = self.breakpoints = checked_support(*support)
        self._cdf, self._density, self._sample = cdf, density, sample
        first, last = (float(cdf(float(end))) for end in self.breakpoints)
        if not (abs(first) < 1e-9 and abs(last - 1) < 1e-9):
            raise InputError(
                f"the cdf must run from 0 to 1 over the support, not {first} to {last}"
            )
        require_agreement(self._survival_table, self._float_survival, density)

    @classmethod
    def from_scipy(cls, frozen: Any, support: tuple[Number, Number] | None = None) -> Self:
        """Make an item of a continuous distribution of scipy.

        Parameters
        ----------
        frozen : scipy distribution
            One with its parameters given, such as `scipy.stats.beta(2, 2)`, or
            `scipy.stats.Uniform(a=2, b=7)` in the newer interface.
        support : (number, number), optional
            Truncate it to these values.

        Returns
        -------
        Oracle
            The item.

        Raises
        ------
        InputError
            If it is discrete or lacks its parameters, if its values can be negative or are
            unbounded, or if the support holds almost no mass.
        """
        read = Truncated(frozen, support)
        item = cls(read.cdf, read.density, read.support, read.sample)
        if len(read.cuts) <= MAX_PIECES + 1:
            item.breakpoints = read.cuts
            del item._survival_table  # which is made again, with them
        return item

    def _float_survival(self, price: float) -> float:
        tail = 1 - float(self._cdf(price))
        if not -1e-9 < tail < 1 + 1e-9:
            raise InputError(f"the cdf at {price} is {1 - tail}, which is not a probability")
        return min(max(tail, 0.0), 1.0)

    def survival(self, price: Given) -> Scalar:
        p = float(scalar(price))
        if p <= self.low or p >= self.high:
            return Fraction(p <= self.low)
        tail = self._float_survival(p)
        return estimated(tail, 1 if tail else 0)  # a band around 0 would add up over a long support

    def density(self, value: Given) -> Scalar:
        v = float(scalar(value))
        inside = float(self.low) <= v <= float(self.high)
        return estimated(min(float(self._density(v)), 1e300)) if inside else ZERO

    def price(self, probability: Given) -> Scalar:
        return self._estimate(self._float_price(float(as_probability(probability))))

    def _float_price(self, q: float) -> float:
        """`price`, in floats."""
        return bisect(lambda v: self._float_survival(v) < q, float(self.low), float(self.high))

    def _central(self, outside: Fraction) -> tuple[Fraction, Fraction]:
        a, b = (Fraction(self._float_price(float(q))) for q in (1 - outside, outside))
        return self._rounded_outwards(a, max(b, a + b / 10**15))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        if self._sample is None:
            return super().sample(rng, size)
        return np.asarray(self._sample(rng, size), dtype=float)

    def _estimate(self, value: float) -> Scalar:
        """A value as an estimate, with a band on the scale of the item."""
        return estimated(value, float(self._core[1]))

    def _best_price(self, nu: float, low: float, high: float) -> float:
        """The maximiser of (v - nu) S(v), on a range between two ironed intervals."""
        points, tails = self._survival_table
        first, last = np.searchsorted(points, sorted((low, high))).clip(0, len(points) - 1)
        k = first + int(np.argmax((points[first : last + 1] - nu) * tails[first : last + 1]))
        if tails[k] == 0:
            k = max(int(np.argmax(tails == 0)), 1)
        near = points[max(k - 1, 0)], points[min(k + 1, len(points) - 1)]
        return self._peak_between(nu, *map(float, near))

    def _peak_between(self, nu: float, low: float, high: float) -> float:
        """Where (v - nu) S(v) stops rising. An end may be a pole, so it is not read."""
        from scipy.optimize import brentq

        def fall(v: float) -> float:
            slope = (v - nu) * min(float(self._density(v)), 1e200) - self._float_survival(v)
            return slope or 1e-300

        inset = max((high - low) * 1e-14, math.ulp(high))
        a, b = low + inset, high - inset
        if a >= b or fall(a) > 0:
            return low
        return high if fall(b) < 0 else float(brentq(fall, a, b, xtol=inset, disp=False))

    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        nu = scalar(virtual_price)
        if nu >= self.high:
            return self.high if nu == self.high and not round_up else None
        ironed = self.ironed_intervals
        k = bisect_left(ironed, nu, key=lambda interval: interval.level)
        if k < len(ironed) and nu == ironed[k].level:
            return ironed[k].high if round_up else ironed[k].low
        low = ironed[k - 1].high if k else self.low
        high = ironed[k].low if k < len(ironed) else self.high
        return self._estimate(max(self._best_price(*map(float, (nu, low, high))), float(nu)))

    @cached_property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        return () if self.regular else tuple(self._bridges())

    def _bridges(self) -> Iterator[IronedInterval]:
        """The ironed intervals: where the hull of the table's revenue curve skips points."""
        points, tails = self._survival_table
        heights = points * tails
        k = 0
        while k < len(points) - 1 and tails[k] > _NOISE:
            with np.errstate(all="ignore"):
                slopes = (heights[k] - heights[k + 1 :]) / (tails[k] - tails[k + 1 :])
            reach = (
                k + 1 + int(np.argmin(np.where(tails[k] - tails[k + 1 :] > _NOISE, slopes, np.inf)))
            )
            if reach > k + 2:
                gains = heights[k:reach] - slopes[reach - k - 1] * tails[k:reach]
                if gains[0] - gains.min() > _NOISE / 100 * points[reach]:  # beyond the cdf's noise
                    yield self._bridge(k, reach)
            k = reach

    def _bridge(self, first: int, last: int) -> IronedInterval:
        """Refine a bridge of the table's hull, by making it tangent at each end in turn."""
        points, tail = self._survival_table[0], self._float_survival
        found = [float(points[first]), float(points[last])]
        for _ in range(6):
            a, b = found
            nu = (a * tail(a) - b * tail(b)) / (tail(a) - tail(b))
            around = (
                (points[max(k - 1, 0)], points[min(k + 1, len(points) - 1)]) for k in (first, last)
            )
            found = [self._peak_between(nu, float(low), float(high)) for low, high in around]
        return IronedInterval(*map(self._estimate, (*found, nu)))

    def _virtual_kinks(self) -> list[Scalar]:
        """They include the virtual values on both sides of each known jump of the density."""
        ironed = [(float(low), float(high)) for low, high, _ in self.ironed_intervals]
        sides = (float(x) * side for x in self.breakpoints[1:-1] for side in (1 - 1e-13, 1 + 1e-13))
        free = (v for v in sides if not any(a < v < b for a, b in ironed) and self.density(v))
        return [*self._virtual_breakpoints(), *map(self.virtual_value, free)]

    @cached_property
    def _rents(self) -> tuple[Floats, Floats]:
        """The table's points, and S / f there, short of the far tail where that is noise."""
        points, tails = self._survival_table
        kept = (tails > 1e-6) & (tails < 1)
        densities = np.array([float(self._density(v)) for v in points[kept].tolist()])
        return points[kept], tails[kept] / np.maximum(densities, 1e-200)

    @cached_property
    def regular(self) -> bool:
        points, rents = self._rents
        return bool(np.all(np.diff(points - rents) >= -1e-8 * (points + rents)[:-1]))

    @cached_property
    def mhr(self) -> bool:
        rents = self._rents[1]
        return bool(np.all(np.diff(rents) <= 1e-8 * rents[:-1]))
