"""How far rounding may take a careful program from the exact answer.

With t the tolerance, a number x may be off by t |x|, and by what cancellation costs. That is little
if the sums and products of the case's probabilities are exact in doubles. Otherwise a probability
found as 1 - cdf is off by a rounding for each value, however small it is.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from exact_bupp.model.distribution import Distribution

_DOUBLE = Fraction(1, 2**52)


def is_single(tolerance: Fraction) -> bool:
    """Whether the tolerance is so wide that the code may be working in single precision."""
    return tolerance > Fraction(1, 10**6)


def near(
    want: Fraction, got: float | Fraction, tolerance: Fraction, noise: Fraction | int = 0
) -> bool:
    """Whether it is within the relative tolerance, and some absolute noise."""
    finite = isinstance(got, Fraction) or math.isfinite(got)
    return finite and abs(Fraction(got) - want) <= tolerance * abs(want) + noise


def rounding(tolerance: Fraction) -> Fraction:
    """The relative error that is granted to one operation."""
    return tolerance / 10_000 if is_single(tolerance) else min(tolerance / 10_000, _DOUBLE)


def revenue_noise(
    items: Sequence[Distribution], tolerance: Fraction, payment: Fraction | None = None
) -> Fraction:
    """The noise in a revenue. No buyer pays more than `payment`, or the greatest value."""
    most = max(item.values[-1] for item in items) if payment is None else payment
    if _masses_are_exact(items, tolerance):
        means = (sum(map(mul, item.values, item.probabilities)) for item in items)
        most = min(most, Fraction(4 * sum(means)))
    return rounding(tolerance) * sum(len(item.values) for item in items) * most


def slope_noise(item: Distribution, k: int, slope: Fraction, tolerance: Fraction) -> Fraction:
    """The noise in a virtual value: a difference of revenues over one of probabilities."""
    noise = 2 * revenue_noise([item], tolerance)
    if not _masses_are_exact([item], tolerance):
        noise += rounding(tolerance) * len(item.values) * abs(slope)
    return noise / item.probabilities[k]


def _masses_are_exact(items: Sequence[Distribution], tolerance: Fraction) -> bool:
    total = math.prod(sum(item.weights) for item in items)
    return total.bit_count() == 1 and total <= 2**53 and not is_single(tolerance)
