"""The built-in distributions."""

from collections.abc import Callable
from fractions import Fraction
from math import inf

from exact_bupp.arithmetic.numbers import Number, exact, nonnegative
from exact_bupp.arithmetic.polynomials import MAX_DEGREE
from exact_bupp.continuous.items import curve
from exact_bupp.continuous.items.density import ENDLESS, Density
from exact_bupp.continuous.items.named_formulas import (
    Beta,
    EqualRevenue,
    Exponential,
    Normal,
    Pareto,
)
from exact_bupp.continuous.items.piecewise import Piecewise, support
from exact_bupp.errors import InputError, at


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


def exponential(low: Number = 0, high: Number | None = None, rate: Number = 1) -> Density:
    """Make an item whose value is exponential, and may be truncated to an interval.

    Parameters
    ----------
    low : number
        The least value.
    high : number, optional
        The greatest value. By default there is none.
    rate : number
        The density is in proportion to exp(-rate v).

    Returns
    -------
    Density
        The item. Results on it are exact, or proven enclosures.

    Raises
    ------
    InputError
        Unless 0 <= low < high and the rate is positive.

    Examples
    --------
    >>> exponential(rate=2).monopoly_price
    Fraction(1, 2)
    """
    return Exponential(*_open_support(low, high), _positive(rate, "rate"))


def normal(low: Number, high: Number | None = None, mean: Number = 0, sd: Number = 1) -> Density:
    """Make an item whose value is normal, truncated to an interval.

    Parameters
    ----------
    low : number
        The least value.
    high : number, optional
        The greatest value. By default there is none.
    mean : number
        The mean before truncation.
    sd : number
        The standard deviation before truncation.

    Returns
    -------
    Density
        The item. Results on it are exact, or proven enclosures.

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
    return Normal(*_open_support(low, high), centre, _positive(sd, "sd"))


def equal_revenue(low: Number, high: Number | None = None) -> Density:
    """Make an item on which every price in an interval earns the same, namely `low`.

    Parameters
    ----------
    low : number
        The least value.
    high : number, optional
        The greatest value. By default there is none.

    Returns
    -------
    Density
        The item. Its top value is an atom. If it has none, its mean is infinite, and beside other
        items the optimal revenue is a supremum that no prices attain.

    Raises
    ------
    InputError
        Unless 0 < low < high.

    Examples
    --------
    >>> equal_revenue(1, 4).survival(2)
    Fraction(1, 2)
    """
    return EqualRevenue(*_open_support(_positive(low, "from"), high))


def beta(alpha: Number, beta: Number, low: Number = 0, high: Number = 1) -> Density:
    """Make an item whose value has a beta distribution.

    Parameters
    ----------
    alpha : number
        On [0, 1] the density is in proportion to v^(alpha - 1) (1 - v)^(beta - 1).
    beta : number
        The other exponent, plus 1.
    low : number
        The least value, to which 0 is moved.
    high : number
        The greatest value, to which 1 is moved.

    Returns
    -------
    Density
        The item. With whole parameters whose sum is at most 14 it is a `Piecewise`, and results
        on it are exact. Otherwise they are proven enclosures.

    Raises
    ------
    InputError
        Unless 0 <= low < high, and both parameters lie from 1/10 to 1000.

    Examples
    --------
    >>> beta(1, 2).monopoly_price
    Fraction(1, 3)
    """
    a, b = (_within(x, name, "1/10", "1000") for x, name in ((alpha, "alpha"), (beta, "beta")))
    start, end = support(low, high)
    if a.denominator == b.denominator == 1 and a + b - 2 <= MAX_DEGREE:
        density = f"(v - {start})^{a - 1} * ({end} - v)^{b - 1}"
        return Piecewise([(start, end, density)], normalize=True)
    return Beta(start, end, a, b)


def pareto(low: Number, shape: Number, high: Number | None = None) -> Density:
    """Make an item whose value has a Pareto distribution, which may be truncated.

    Parameters
    ----------
    low : number
        The least value.
    shape : number
        Before truncation, the price p sells with probability (low / p)^shape.
    high : number, optional
        Keep only the values up to this, and rescale their density. By default all are kept.

    Returns
    -------
    Density
        The item. With the shape 1 and no upper end, it is `equal_revenue(low)`.

    Raises
    ------
    InputError
        Unless 0 < low < high and the shape lies from 1/1000 to 1000; or if the revenue is
        infinite, as it is with a shape below 1 and no upper end.

    Examples
    --------
    >>> pareto(1, 2).survival(3), pareto(1, 2).virtual_value(3)
    (Fraction(1, 9), Fraction(3, 2))
    """
    start, end = _open_support(_positive(low, "from"), high)
    power = _within(shape, "shape", "1/1000", "1000")
    if end == ENDLESS and power < 1:
        raise InputError(
            "with a shape below 1 and no upper end the revenue is infinite, since a higher price"
            " always earns more; give an upper end, or a shape of at least 1"
        )
    return EqualRevenue(start, end) if end == ENDLESS and power == 1 else Pareto(start, end, power)


NAMED: dict[str, tuple[Callable[..., Density], tuple[str, ...], tuple[str, ...]]] = {
    "uniform": (uniform, ("from", "to"), ()),
    "beta": (beta, ("alpha", "beta"), ("from", "to")),
    "exponential": (exponential, (), ("from", "to", "rate")),
    "normal": (normal, ("from",), ("to", "mean", "sd")),
    "pareto": (pareto, ("from", "shape"), ("to",)),
    "equal-revenue": (equal_revenue, ("from",), ("to",)),
    curve.NAME: (curve.revenue_curve, ("quantiles", "revenues"), ()),
}
"""Each one's function, the keys in JSON that it needs, and those that it may have."""


def _open_support(low: Number, high: Number | None) -> tuple[Fraction, Fraction]:
    """The ends of a support that may have no upper end."""
    if high is not None and not (isinstance(high, float) and high == inf):
        return support(low, high)
    with at("from"):
        if (start := nonnegative(low, "value")) > 10**30:
            raise InputError("it must be at most 1e30")
    return start, ENDLESS


def _positive(number: Number, name: str) -> Fraction:
    return _within(number, name, "1e-30", "1e30")


def _within(number: Number, name: str, least: str, most: str) -> Fraction:
    with at(name):
        if not exact(least) <= (result := exact(number)) <= exact(most):
            raise InputError(f"it must be positive, from {least} to {most}")
    return result
