"""What an item can give to integrals, searches and pictures, and how that has it integrated."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Collection
from fractions import Fraction
from math import floor, log10
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from flint import arb, arb_series
from numpy.typing import NDArray

from exact_bupp.arithmetic.algebraic import Ends, Poly
from exact_bupp.arithmetic.balls import ball
from exact_bupp.arithmetic.numbers import ZERO
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, ends, settled
from exact_bupp.model.distribution import Distribution

Floats: TypeAlias = NDArray[np.float64]
Integration: TypeAlias = Literal["exact", "enclosed", "estimated"]


class Piece(NamedTuple):
    """The density and the survival function on one interval."""

    low: Fraction
    high: Fraction
    density: Poly
    survival: Poly


class Capabilities(ABC):
    """The base of `Density`. An item overrides what it can give, and no more."""

    low: Fraction
    high: Fraction
    breakpoints: tuple[Fraction, ...]
    """The support's finite ends, and where the density is not smooth."""
    pieces: tuple[Piece, ...] = ()
    """The whole distribution, if its density is piecewise polynomial."""
    degree: int | None = None
    """The greatest degree of the density on `pieces`."""
    _discrete: Distribution | None = None
    """The whole distribution, if it is discrete."""
    top_mass = ZERO
    """The probability of exactly `high`."""
    proved = True
    """False for a black box, about which nothing is proved."""
    _escaping = ZERO
    """The limit of p S(p) as p grows: revenue that no virtual value accounts for."""

    @abstractmethod
    def survival(self, price: Given) -> Scalar:
        """Pr[v >= price]."""

    @property
    def _corner_item(self) -> Distribution | None:
        """A discrete item with the same hull of its revenue curve, if there is one.

        Between its `breakpoints` such an item's `survival` is constant, or a `_hyperbola`.
        """
        return self._discrete

    def _hyperbola(self, point: Fraction) -> tuple[Fraction, Fraction] | None:
        """The nu and c with S(v) = c / (v - nu), if so around a point that is no breakpoint."""
        return None

    def piece_at(self, point: Scalar) -> Piece:
        """The one of `pieces` that holds a point of the support; at a breakpoint the upper one."""
        return self.pieces[bisect_right(self.breakpoints, point, 1, len(self.pieces)) - 1]

    def _survivals(self, prices: Floats) -> Floats:
        """Many values of `survival`, roughly and at once."""
        points, tails = self._survival_table
        return np.interp(prices, points, tails, right=0)

    def _survival_bounds(self, price: Fraction) -> Ends:
        """Bounds on `survival`, which hold if `proved`."""
        return ends(self.survival(price))

    def _central(self, outside: Fraction) -> Ends:
        """A range of values that leaves out about this probability at each end, or less."""
        return self.low, self.high

    def _rounded_outwards(self, low: Fraction, high: Fraction) -> Ends:
        """A range of values, rounded outwards to short numbers within the support."""
        unit = Fraction(10) ** floor(log10((high - low) / 100))
        return max(low // unit * unit, self.low), min((high // unit + 1) * unit, self.high)

    @cached_property
    def _core(self) -> Ends:
        """Where the cdf rises fastest. It can be a tiny part of the support."""
        return self._central(Fraction(1, 100))

    @cached_property
    def _bulk(self) -> Ends:
        """Where all but a negligible mass lies. Nothing that is proved relies on this."""
        return self._central(Fraction(1, 10**15))

    @cached_property
    def _atoms(self) -> dict[Fraction, Fraction]:
        """Each value that has a probability of its own."""
        return {self.high: self.top_mass} if self.top_mass else {}

    def _mass_at(self, value: Scalar) -> Fraction:
        """The probability of exactly this value."""
        point = settled(value) if self.top_mass else None
        return self._atoms.get(point, ZERO) if isinstance(point, Fraction) else ZERO

    def _tail(self, value: Fraction) -> arb:
        """A ball around `survival`."""
        return ball(self.survival(value))

    def _density_series(self, inside: Fraction, at: arb) -> arb_series:
        """The density's Taylor series at each point of a ball, by its formula near `inside`."""
        raise ValueError("it has no series")  # integrals then use monotonicity, and are wider

    def _virtual_series(self, low: Fraction, high: Fraction) -> arb_series | None:
        """The virtual value's Taylor series on a range, if a formula is narrower than v - S/f."""
        return None

    def _excess(self, value: Fraction) -> arb:
        """A ball around E[(v - value)+], for an unbounded item and a value in its support."""
        raise NotImplementedError

    def _float_survival(self, price: float) -> float:
        """`survival`, in floats."""
        return float(self.survival(Fraction(price)))

    @cached_property
    def _survival_table(self) -> tuple[Floats, Floats]:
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


def integration_of(items: Collection[Capabilities]) -> Integration:
    """The best way to integrate that all of these items allow."""
    if all(item.pieces or item._discrete for item in items):
        return "exact"
    return "enclosed" if all(item.proved for item in items) else "estimated"
