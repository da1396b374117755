"""Two lower bounds on revenue: Q of Definition 6, and the discounting of Lemma 36."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from exact_bupp.arithmetic.numbers import Number, exact
from exact_bupp.errors import InputError, at
from exact_bupp.model.choice import Prices
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import as_prices, require

Offer: TypeAlias = tuple[Fraction, Fraction]
"""A price, and the probability that the item's value reaches it."""


def offers(instance: Instance, prices: Prices) -> list[Offer]:
    """Each item's (p_i, q_i); an item not offered has (0, 0)."""
    pairs = zip(instance, prices, strict=True)
    return [(Fraction(0), Fraction(0)) if p is None else (p, d.survival(p)) for d, p in pairs]


def q_of_offers(offered: Iterable[Offer], virtual_price: Fraction) -> Fraction:
    """Q, which depends on a distribution only through the offers."""
    none, one, paid = Fraction(1), Fraction(0), Fraction(0)
    for p, q in offered:
        none, one, paid = none * (1 - q), one * (1 - q) + none * q, paid * (1 - q) + none * q * p
    return paid + virtual_price * (1 - none - one)


def revenue_lower_bound(
    instance: Instance, prices: Iterable[Number | None], virtual_price: Number
) -> Fraction:
    """Compute Q, the paper's lower bound on the revenue of a pricing.

    A buyer who can afford one item is counted at its price, and one who can afford more at the
    virtual price. Definition 6 has v > p for "can afford", which on discrete items must be v >= p.

    Parameters
    ----------
    instance : Instance
        Independent discrete items.
    prices : list, or dict by name
        A price for each item, or `None` for one that is not offered.
    virtual_price : number
        The paper's nu. No price may be below it.

    Returns
    -------
    Fraction
        Q, which is at most the revenue.

    Raises
    ------
    InputError
        If a price is below the virtual price, or the instance is of another kind.

    Examples
    --------
    >>> revenue_lower_bound(Instance([{1: "2/3", 2: "1/3"}] * 2), [1, 2], "1/2")
    Fraction(5, 6)

    References
    ----------
    Chawla, Hartline and Kleinberg, Definition 6 and Fact 25.
    """
    require(instance, Instance, "the lower bound Q")
    offered, nu = as_prices(instance, prices), exact(virtual_price)
    if any(p is not None and p < nu for p in offered):
        raise InputError("Q bounds the revenue only if no price is below the virtual price")
    return q_of_offers(offers(instance, offered), nu)


def discount(instance: Instance, prices: Iterable[Number | None], epsilon: Number) -> Prices:
    """Multiply each price by 1 - epsilon + epsilon^2.

    If `prices` are within a factor 1 - epsilon^2 below some pricing, the result earns at least
    1 - 2 epsilon of what that pricing earns.

    Parameters
    ----------
    instance : Instance
        Independent discrete items.
    prices : list, or dict by name
        A price for each item, or `None` for one that is not offered.
    epsilon : number
        Strictly between 0 and 1.

    Returns
    -------
    tuple
        The discounted prices.

    Raises
    ------
    InputError
        If epsilon is out of range, or a price is missing, negative or not a number.

    Examples
    --------
    >>> discount(Instance([{4: 1}] * 2), [4, None], "1/2")
    (Fraction(3, 1), None)

    References
    ----------
    Chawla, Hartline and Kleinberg, Lemma 36 and Corollary 37.
    """
    require(instance, Instance, "discounting")
    with at("epsilon"):
        e = exact(epsilon)
        if not 0 < e < 1:
            raise InputError("it must lie strictly between 0 and 1")
    return tuple(None if p is None else p * (1 - e + e * e) for p in as_prices(instance, prices))
