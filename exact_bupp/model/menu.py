"""Menus of lotteries. The buyer takes an entry of greatest utility if that is at least 0.

Ties go to the dearest entry, then to the first.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from operator import mul

from exact_bupp.model.arrays import listed
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.interface import require
from exact_bupp.model.labels import Labelled, by_name, entries as entries_of
from exact_bupp.model.numbers import Number, brief, in_units, nonnegative, weighted_sum
from exact_bupp.model.profiles import DiscreteInstance, profiles
from exact_bupp.model.record import Record

MAX_MENU_PROFILES = 2_000_000
_MAX_COMPARISONS = 50_000_000


@dataclass(frozen=True, init=False, repr=False)
class Lottery(Record):
    """One entry of a menu: a probability of getting each item, and the price of that.

    Parameters
    ----------
    allocation : list, or dict by name
        The probabilities, which sum to at most 1. Names are matched when the menu is used.
    price : number
        What the buyer pays, whichever item she gets.

    Attributes
    ----------
    allocation : tuple of Fraction
        The probability of each item.
    price : Fraction
        The price.

    Raises
    ------
    InputError
        If a number is negative, or the probabilities sum to more than 1.

    Examples
    --------
    >>> Lottery([0.5, 0.5], 3).allocation
    (Fraction(1, 2), Fraction(1, 2))
    """

    allocation: tuple[Fraction, ...]
    price: Fraction

    def __init__(self, allocation: Iterable[Number], price: Number) -> None:
        with at("allocation"):
            given = entries_of(allocation, "numbers")
            chances = tuple(nonnegative(x, "probability") for x in given.things)
            if given.labels is not None and given.labels != list(range(len(chances))):
                chances = Labelled.of(given.labels, chances, automatic=given.automatic)
            if sum(chances) > 1:
                raise InputError(f"the probabilities sum to {brief(sum(chances))}, more than 1")
        with at("price"):
            object.__setattr__(self, "price", nonnegative(price, "price"))
        object.__setattr__(self, "allocation", chances)


@dataclass(frozen=True, repr=False)
class MenuSales(Record):
    """What a menu sells; the result of `menu_sales`.

    Attributes
    ----------
    menu : tuple of Lottery
        The entries, with their allocations in the order of the items.
    revenue : Fraction
        The buyer's expected payment.
    no_sale : Fraction
        The probability that she buys no entry.
    sale_probabilities : tuple of Fraction
        For each entry, the probability that she buys it.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> sold = menu_sales(Instance([{0: "1/2", 2: "1/2"}] * 2), [Lottery(["1/2", "1/2"], 1)])
    >>> sold.sale_probabilities, sold.no_sale
    ((Fraction(3, 4),), Fraction(1, 4))
    """

    menu: tuple[Lottery, ...]
    revenue: Fraction
    no_sale: Fraction
    sale_probabilities: tuple[Fraction, ...]


def as_menu(instance: DiscreteInstance, menu: Iterable[Lottery]) -> tuple[Lottery, ...]:
    """The lotteries, each with its allocation in the order of the items."""
    require(instance, DiscreteInstance, "a menu")
    ordered = []
    for position, entry in enumerate(listed(menu, "lotteries")):
        with at(f"menu[{position}]"):
            if isinstance(entry, Lottery) and isinstance(entry.allocation, Labelled):
                entry = Lottery(by_name(entry.allocation, instance.names, "share"), entry.price)
            if not isinstance(entry, Lottery) or len(entry.allocation) != len(instance):
                raise InputError(f"expected a lottery over {len(instance)} items")
        ordered.append(entry)
    return tuple(ordered)


def menu_sales(instance: DiscreteInstance, menu: Iterable[Lottery]) -> MenuSales:
    """Compute the revenue of a menu of lotteries, by going through the profiles.

    The buyer takes an entry of greatest expected utility, if that is at least 0. Ties go to the
    dearest entry, and then to the first.

    Parameters
    ----------
    instance : Instance or JointInstance
        Discrete items, independent or not.
    menu : list of Lottery
        The entries.

    Returns
    -------
    MenuSales
        The revenue, and the probability that each entry sells.

    Raises
    ------
    InputError
        If an entry does not fit the items, or there are too many profiles.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> coins = Instance([{0: "1/2", 2: "1/2"}] * 2)
    >>> menu_sales(coins, [Lottery(["1/2", "1/2"], 1)]).revenue
    Fraction(3, 4)
    """
    entries = as_menu(instance, menu)
    limit = min(MAX_MENU_PROFILES, _MAX_COMPARISONS // max(len(entries), 1))
    values, weights, unit = profiles(instance, limit, "the revenue of this menu")
    flat = iter(in_units(x for e in entries for x in (*e.allocation, e.price / unit))[0])
    offers = [(tuple(islice(flat, len(instance))), next(flat), -k) for k in range(len(entries))]
    buyers = [0] * len(entries)
    for profile, weight in zip(values, weights, strict=True):
        ranked = [(sum(map(mul, x, profile)) - price, price, k) for x, price, k in offers]
        if ranked and (best := max(ranked))[0] >= 0:
            buyers[-best[2]] += weight
    total = sum(weights)
    return MenuSales(
        menu=entries,
        revenue=weighted_sum((entry.price, w) for entry, w in zip(entries, buyers, strict=True))
        / total,
        no_sale=Fraction(total - sum(buyers), total),
        sale_probabilities=tuple(Fraction(weight, total) for weight in buyers),
    )
