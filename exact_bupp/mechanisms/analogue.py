"""The regular analogue F-bar of section 4: the distribution whose revenue curve is F's hull.

On a segment of the hull, revenue is c + nu q at probability of sale q, so the price is nu + c / q
and Pr[v >= p] = c / (p - nu). The first segment has c = 0: it is an atom at the top value.

Every concave, piecewise-linear revenue curve is such a hull, so its item uses these formulas too.
"""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from itertools import pairwise

from exact_bupp.arithmetic.numbers import Number, exact
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.model.display import Shown
from exact_bupp.model.distribution import Distribution


class RegularAnalogue(Shown):
    """The regular distribution F-bar whose revenue curve is the concave hull of an item's.

    It has a density, and an atom at the top value. Its answers at rational points are exact.

    Parameters
    ----------
    distribution : Distribution
        The item.

    Raises
    ------
    InputError
        If the argument is not a `Distribution`.

    Examples
    --------
    >>> RegularAnalogue(Distribution({1: "9/10", 9: "1/10"})).survival(5)
    Fraction(2, 11)

    References
    ----------
    Chawla, Hartline and Kleinberg, section 4.
    """

    def __init__(self, distribution: Distribution) -> None:
        hull = iron(distribution).hull
        self._corners = [q for q, _ in hull[1:]]
        self._lines = [
            ((y1 - y0) / (q1 - q0), (y0 * q1 - y1 * q0) / (q1 - q0))
            for (q0, y0), (q1, y1) in pairwise(hull)
        ]
        self.breakpoints = tuple(y / q for q, y in reversed(hull[1:]))
        """The values where the density changes its formula, from the lowest to the top atom."""

    def price(self, probability: Number) -> Fraction:
        """Find the price that sells with a given probability.

        Parameters
        ----------
        probability : number
            Above 0, and at most 1.

        Returns
        -------
        Fraction
            The paper's g(1 - probability).

        Raises
        ------
        InputError
            If the probability is out of range.
        """
        q = exact(probability)
        if not 0 < q <= 1:
            raise InputError("the probability of sale must be above 0 and at most 1")
        slope, intercept = self._lines[bisect_left(self._corners, q)]
        return slope + intercept / q

    def survival(self, price: Number) -> Fraction:
        """Compute the probability that the value reaches a price.

        Parameters
        ----------
        price : number
            Any price.

        Returns
        -------
        Fraction
            Pr[v >= price].
        """
        p = exact(price)
        if p >= self.breakpoints[-1]:
            return self._corners[0] if p == self.breakpoints[-1] else Fraction(0)
        if p < self.breakpoints[0]:
            return Fraction(1)
        slope, intercept = self._hull_segment_at(p)
        return intercept / (p - slope)

    def density(self, value: Number) -> Fraction:
        """Compute the density just above a value. The top atom is not part of it.

        Parameters
        ----------
        value : number
            Any value.

        Returns
        -------
        Fraction
            The density, which is 0 outside the support.
        """
        v = exact(value)
        if not self.breakpoints[0] <= v < self.breakpoints[-1]:
            return Fraction(0)
        slope, intercept = self._hull_segment_at(v)
        return intercept / (v - slope) ** 2

    def virtual_value(self, value: Number) -> Fraction:
        """Compute the virtual value.

        Parameters
        ----------
        value : number
            A value in the support.

        Returns
        -------
        Fraction
            v - S(v) / f(v), and at the top atom the value itself.

        Raises
        ------
        InputError
            If the value is outside the support.
        """
        v = exact(value)
        if not self.breakpoints[0] <= v <= self.breakpoints[-1]:
            raise InputError("the value is outside the support")
        return v if v == self.breakpoints[-1] else v - self.survival(v) / self.density(v)

    def _hull_segment_at(self, value: Fraction) -> tuple[Fraction, Fraction]:
        return self._lines[-bisect_right(self.breakpoints, value)]
