"""What integrals, searches and pictures ask of an item, beyond what its users do."""

from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np
from flint import arb, arb_series
from numpy.typing import NDArray

from exact_bupp.arithmetic.balls import ball, series
from exact_bupp.arithmetic.numbers import ZERO
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, ends, settled


class Numerics(ABC):
    """The base of `Density`. Each method has a default that follows from `survival`."""

    low: Fraction
    high: Fraction
    breakpoints: tuple[Fraction, ...]
    """The support's finite ends, and where the density is not smooth."""
    degree: int | None = None
    """Of the density, if it is piecewise polynomial."""
    top_mass = ZERO
    """The probability of exactly `high`."""
    proved = True
    """False for a black box, about which nothing is proved."""
    _escaping = ZERO
    """The limit of p S(p) as p grows: revenue that no virtual value accounts for."""

    @abstractmethod
    def survival(self, price: Given) -> Scalar:
        """Pr[v >= price]."""

    def _survivals(self, prices: NDArray[np.float64]) -> NDArray[np.float64]:
        """Many values of `survival`, roughly and at once."""
        points, tails = self._table
        return np.interp(prices, points, tails, right=0)

    def _survival_bounds(self, price: Fraction) -> tuple[Fraction, Fraction]:
        """Bounds on `survival`, which hold if `proved`."""
        return ends(self.survival(price))

    @property
    def _core(self) -> tuple[Fraction, Fraction]:
        """Where the cdf rises fastest. It can be a tiny part of the support."""
        return self.low, self.high

    @property
    def _bulk(self) -> tuple[Fraction, Fraction]:
        """Where all but a negligible mass lies. Nothing that is proved relies on this."""
        return self.low, self.high

    @property
    def _linear_inverse(self) -> bool:
        """Whether `survival` at r(nu) is exact, and linear in nu between the `_levels`."""
        return self.degree == 0

    def _peak(self) -> Fraction | None:
        """A proved upper bound on the density, if there is one."""
        return None

    @property
    def _cdf_degree(self) -> int | None:
        """If the cdf is a polynomial between breakpoints."""
        return None if self.degree is None else self.degree + 1

    @property
    def _atoms(self) -> dict[Fraction, Fraction]:
        """Each value that has a probability of its own."""
        return {self.high: self.top_mass} if self.top_mass else {}

    def _mass_at(self, value: Scalar) -> Fraction:
        point = settled(value) if self.top_mass else None
        return self._atoms.get(point, ZERO) if isinstance(point, Fraction) else ZERO

    def _tail(self, value: Fraction) -> arb:
        """A ball around `survival`."""
        return ball(self.survival(value))

    def _expand(self, inside: Fraction, at: arb) -> arb_series:
        """The density's Taylor series at each point of a ball, by its formula near `inside`."""
        return series()

    def _virtual_series(self, low: Fraction, high: Fraction) -> arb_series | None:
        """The virtual value's, from one value to another, where a formula is narrower than S/f."""
        return None

    def _excess(self, value: Fraction) -> arb:
        """A ball around E[(v - value)+], for an unbounded item and a value in its support."""
        raise NotImplementedError

    def _float_survival(self, price: float) -> float:
        return float(self.survival(Fraction(price)))

    @cached_property
    def _table(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Points and their survival, closer together where it falls fast."""
        coarse = {
            *np.linspace(float(self.low), float(self.breakpoints[-1]), 1025).tolist(),
            *np.linspace(float(self._bulk[0]), float(self._bulk[1]), 1025).tolist(),
            *map(float, self.breakpoints),
        }
        waiting = [(x, self._float_survival(x)) for x in sorted(coarse, reverse=True)]
        table = [waiting.pop()]
        while waiting:
            (a, high), (b, low) = table[-1], waiting[-1]
            if high - low > max(high / 100, 1e-9) and b - a > 1e-9 * b and len(table) < 10**5:
                waiting.append(((a + b) / 2, self._float_survival((a + b) / 2)))
            else:
                table.append(waiting.pop())
        points, tails = np.array(table).T
        return points, tails
