"""The buyer's greatest value, which decides welfare and what a common price earns."""

from fractions import Fraction

from exact_bupp.arithmetic.numbers import N
from exact_bupp.model.choice import maxima
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import BaseInstance, checked


def welfare(instance: BaseInstance[N]) -> N:
    """Compute the expectation of the buyer's greatest value.

    It is what she would gain if every item were free, so no mechanism earns more.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        The items, and the distribution of the buyer's values.

    Returns
    -------
    Fraction
        E[max v]. For continuous items it may be a `Real`.

    Raises
    ------
    InputError
        If the argument is not an instance.

    Examples
    --------
    >>> welfare(Instance([{1: "2/3", 2: "1/3"}] * 2))
    Fraction(14, 9)
    """
    return checked(instance)._welfare()


def best_common_price(instance: Instance) -> Fraction:
    """The lowest p that maximises p Pr[max v >= p]."""
    best, earned, reached = Fraction(0), 0, 0
    for value, weight in maxima(instance.items):
        reached += weight
        if value.numerator * reached * best.denominator >= earned * value.denominator:
            best, earned = value, value.numerator * reached
    return best
