"""The buyer's choice, and the revenue that follows from it.

She takes an item of greatest utility v - p if that is at least 0. Ties go to the dearest item,
then to the lowest index.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import prod
from typing import Any, TypeAlias

from exact_bupp.arithmetic.numbers import N, order_keys, weighted_sum
from exact_bupp.model.adapters.labels import ForEachItem
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.interface import BaseInstance, Sales as Sales, as_prices, as_profile, checked
from exact_bupp.model.rivals import rival_weights

Prices: TypeAlias = tuple[Fraction | None, ...]
"""A price for each item; `None` means that the item is not offered."""


def choice(instance: BaseInstance[N], prices: ForEachItem[N], values: ForEachItem[N]) -> int | None:
    """Find the item that one buyer takes.

    She takes an item of greatest utility, value minus price, if that is at least 0. Ties go to
    the dearest item, and then to the first.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        Only the items' names and their number are used.
    prices : list, or dict by name
        A price for each item, or `None` for one that is not offered.
    values : list, or dict by name
        Her value for each item. It need not be one of the instance's.

    Returns
    -------
    int or None
        The item's index, counting from 0, or `None` if she buys nothing.

    Raises
    ------
    InputError
        If a price or a value is missing, negative or not a number.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> bupp.choice(bupp.Instance([{0.2: 1}, {0.3: 1}]), prices=[0.1, 0.2], values=[0.2, 0.3])
    1
    """
    return favourite(as_prices(instance, prices), as_profile(instance, values, "value"))


def favourite(prices: Iterable[N | None], values: Iterable[N]) -> int | None:
    """`choice`, on numbers that are already exact."""
    offers = zip(prices, values, strict=True)
    options = [(v - p, p, -i) for i, (p, v) in enumerate(offers) if p is not None and v >= p]
    return -max(options)[2] if options else None


def favourite_among(
    prices: Sequence[Any], items: Sequence[int], values: Sequence[Any], free: int | None
) -> int | None:
    """`favourite`, if only these items have a positive value. `free` is the first that costs 0."""
    k = favourite([prices[i] for i in items], values)
    return free if k is None else items[k]


def revenue(instance: BaseInstance[N], prices: ForEachItem[N]) -> N:
    """Compute the buyer's expected payment at given prices.

    For independent discrete items the profiles are not listed, so many items are no obstacle.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        The items, and the distribution of the buyer's values.
    prices : list, or dict by name
        A price for each item, or `None` for one that is not offered.

    Returns
    -------
    Fraction
        The revenue. For continuous items it may be a `Real`.

    Raises
    ------
    InputError
        If a price is missing, negative or not a number.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> bupp.revenue(bupp.Instance([{1: "2/3", 2: "1/3"}] * 2), [1, 2])
    Fraction(11, 9)

    References
    ----------
    Chawla, Hartline and Kleinberg, section 2.
    """
    return checked(instance)._revenue(as_prices(instance, prices))


def sales(instance: BaseInstance[N], prices: ForEachItem[N]) -> Sales[N]:
    """Compute the revenue at given prices, with the probability that each item sells.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        The items, and the distribution of the buyer's values.
    prices : list, or dict by name
        A price for each item, or `None` for one that is not offered.

    Returns
    -------
    Sales
        The revenue, and the probabilities of each sale and of none.

    Raises
    ------
    InputError
        If a price is missing, negative or not a number.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> bupp.sales(bupp.Instance([{1: "2/3", 2: "1/3"}] * 2), [1, 2]).sale_probabilities
    (Fraction(7, 9), Fraction(2, 9))
    """
    return checked(instance)._sales(as_prices(instance, prices))


def no_sale(items: Iterable[Distribution], prices: Prices) -> Fraction:
    """The paper's chi: the probability that every value is below its price."""
    offered = [(d, p) for d, p in zip(items, prices, strict=True) if p is not None]
    return Fraction(
        prod(sum(d.weights[: bisect_left(d.values, p)]) for d, p in offered),
        prod(sum(d.weights) for d, _ in offered),
    )


def ranked_atoms(items: Sequence[Distribution], prices: Prices) -> list[tuple[int, int]]:
    """Each (item, index of a value) that the buyer can afford, in her order of preference."""
    offered = [(i, price) for i, price in enumerate(prices) if price is not None]
    atoms, utilities = [], []
    for i, price in sorted(offered, key=lambda offer: -offer[1]):
        values = items[i].values
        top, bottom = price.numerator, price.denominator
        for k in range(bisect_left(values, price), len(values)):
            numerator, denominator = values[k].numerator, values[k].denominator
            atoms.append((i, k))
            utilities.append((numerator * bottom - top * denominator, denominator * bottom))
    keys = order_keys(utilities)
    # The sort is stable, and the atoms were listed in the order that settles ties.
    return [atoms[a] for a in sorted(range(len(atoms)), key=lambda a: -keys[a])]


def buyer_weights(items: Sequence[Distribution], prices: Prices) -> tuple[list[int], int]:
    """The weight of the profiles that buy each item, and the weight of all profiles."""
    totals = [sum(item.weights) for item in items]
    atoms = [(i, items[i].weights[k]) for i, k in ranked_atoms(items, prices)]
    buyers = [0] * len(items)
    for (i, weight), others in zip(atoms, rival_weights(totals, atoms), strict=False):
        buyers[i] += weight * others
    return buyers, prod(totals)


def payment(prices: Prices, buyers: list[int], total: int) -> Fraction:
    """The revenue alone."""
    return (
        weighted_sum((p, w) for p, w in zip(prices, buyers, strict=True) if p is not None) / total
    )


def sold(prices: Prices, buyers: list[int], total: int) -> Sales:
    """The sales, from the weight of each item's buyers and that of all buyers."""
    chances = tuple(Fraction(weight, total) for weight in buyers)
    return Sales(
        prices, payment(prices, buyers, total), Fraction(total - sum(buyers), total), chances
    )


def maxima(items: Sequence[Distribution]) -> Iterator[tuple[Fraction, int]]:
    """Each value, descending, with a weight of profiles whose maximum it is."""
    atoms = [
        (value, i, weight)
        for i, item in enumerate(items)
        for value, weight in zip(item.values, item.weights, strict=True)
    ]
    keys = order_keys([value.as_integer_ratio() for value, _, _ in atoms])
    atoms = [atoms[a] for a in sorted(range(len(atoms)), key=lambda a: -keys[a])]
    rivals = rival_weights([sum(item.weights) for item in items], (atom[1:] for atom in atoms))
    for (value, _, weight), others in zip(atoms, rivals, strict=False):
        yield value, weight * others
