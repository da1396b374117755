"""Menus of lotteries. The buyer takes an entry of greatest utility if that is at least 0.

Ties go to the dearest entry, then to the first.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from math import prod
from typing import Any, Generic, Protocol, TypeAlias, runtime_checkable

from exact_bupp.arithmetic.numbers import (
    ZERO,
    N,
    Number,
    brief,
    exact,
    nonnegative,
    weighted_sum,
    whole,
)
from exact_bupp.errors import InputError, TooLarge, at
from exact_bupp.model.adapters.arrays import is_frame, listed
from exact_bupp.model.adapters.labels import Labelled, by_name, entries as entries_of
from exact_bupp.model.adapters.matrix import Matrix, Repairs, as_matrix, columns_of
from exact_bupp.model.interface import AnyInstance, BaseInstance, checked, require
from exact_bupp.model.menus.copies import (
    Copies,
    arrangement_count,
    arrangements,
    ascending,
    classes,
    copies_in,
)
from exact_bupp.model.menus.offers import Offers, points
from exact_bupp.model.record import Record

MAX_MENU_PROFILES = 2_000_000
MAX_COMPARISONS = 2_000_000_000
MAX_CLASS_VALUES = 20_000_000
"""Classes of profiles, times items."""
MAX_SPELLED_SHARES = 1_000_000

_BATCH = 50_000


class _Headed(Labelled):
    """Shares under a table's headings, which may hold the items' names among other words."""


@dataclass(frozen=True, init=False, repr=False)
class Lottery(Record):
    """One entry of a menu: a probability of getting each item, and the price of that.

    Parameters
    ----------
    allocation : list, or dict by name
        The probabilities, which sum to at most 1. Names are matched when the menu is used.
        Floats that miss these bounds by rounding are repaired, with an `InputWarning`.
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
            if any(type(x).__name__.startswith("float") for x in given.things):
                repairs = Repairs()
                chances = repairs.allocation(list(map(exact, given.things)), "a lottery")
                repairs.warn()
            else:
                chances = tuple(nonnegative(x, "probability") for x in given.things)
            if given.labels is not None and given.labels != list(range(len(chances))):
                kind = _Headed if isinstance(allocation, _Headed) else Labelled
                chances = kind.of(given.labels, chances, automatic=given.automatic)
            if sum(chances) > 1:
                raise InputError(f"the probabilities sum to {brief(sum(chances))}, more than 1")
        with at("price"):
            object.__setattr__(self, "price", nonnegative(price, "price"))
        object.__setattr__(self, "allocation", chances)


@dataclass(frozen=True, init=False, repr=False)
class LotteryOnCopies(Lottery):
    """A lottery whose probabilities the buyer may reorder within each group of items.

    It stands for all those lotteries, at one price. On identical items they are never listed.

    Parameters
    ----------
    allocation : list
        The probabilities, as for `Lottery`.
    price : number
        What the buyer pays.
    copies : list of lists of int
        Disjoint groups of two or more items, counting from 0.

    Attributes
    ----------
    copies : tuple of tuples of int
        The groups, ascending.

    Raises
    ------
    InputError
        If it is no lottery, or the groups are not such groups.

    Examples
    --------
    >>> from exact_bupp import load
    >>> any_one = LotteryOnCopies([1] + [0] * 29, 2, [range(30)])
    >>> menu_sales(load("{1, 2}^30"), [any_one]).no_sale
    Fraction(1, 1073741824)
    """

    copies: Copies

    def __init__(
        self, allocation: Iterable[Number], price: Number, copies: Iterable[Iterable[int]]
    ) -> None:
        super().__init__(allocation, price)
        with at("copies"):
            last = len(self.allocation) - 1
            groups = [
                tuple(sorted(whole(i, "an item", 0, last) for i in listed(group, "items")))
                for group in listed(copies, "groups of items")
            ]
            if min(map(len, groups), default=0) < 2:
                raise InputError("expected groups of two or more items")
            if len(set().union(*groups)) < sum(map(len, groups)):
                raise InputError("an item is listed twice")
        object.__setattr__(self, "copies", tuple(sorted(groups)))


def copies_of(menu: Iterable[Lottery]) -> Copies:
    """The groups within which every entry may be reordered, if all have the same."""
    kinds = {entry.copies if isinstance(entry, LotteryOnCopies) else () for entry in menu}
    return kinds.pop() if len(kinds) == 1 else ()


def spelled_out(menu: Iterable[Lottery]) -> tuple[Lottery, ...]:
    """The menu in plain lotteries, with each order of a lottery on copies."""
    plain: list[Lottery] = []
    for entry in menu:
        if not isinstance(entry, LotteryOnCopies):
            plain.append(entry)
            continue
        shares = entry.allocation
        orders = prod(arrangement_count(shares[i] for i in group) for group in entry.copies)
        if (len(plain) + orders) * len(shares) > MAX_SPELLED_SHARES:
            raise TooLarge(
                "this menu has too many orders to list; they need no listing if all entries have"
                " the same copies, and those are identical discrete items"
            )
        plain += (Lottery(order, entry.price) for order in arrangements(shares, entry.copies))
    return tuple(plain)


Menu: TypeAlias = Iterable[Lottery] | Iterable[Iterable[Number]]
"""Lotteries, or rows that each hold an allocation and then a price."""


@dataclass(frozen=True, repr=False)
class MenuSales(Record, Generic[N]):
    """What a menu sells; the result of `menu_sales`.

    On continuous items, a number that is only enclosed is a `Real`.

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
    revenue: N
    no_sale: N
    sale_probabilities: tuple[N, ...]


@runtime_checkable
class SellsMenus(Protocol):
    """A kind of instance that is not discrete, and knows what a menu sells on it."""

    def _menu_sales(self, menu: tuple[Lottery, ...]) -> MenuSales[Any]: ...


def lotteries(matrix: Matrix) -> tuple[Lottery, ...]:
    """A lottery for each row: its allocation, and then its price. Rounding is repaired."""
    matrix, repairs, menu = matrix.price_last(), Repairs(matrix.rounding), []
    if matrix.rows and len(matrix.rows[0]) < 2:
        raise InputError("a row needs a probability for each item, and then a price")
    dearest = max((row[-1] for row in matrix.rows), default=ZERO)
    for place, (*given, price) in zip(matrix.places, matrix.rows, strict=True):
        with at(place):
            shares = repairs.allocation(given, place)
            if matrix.header:
                shares = _Headed.of(matrix.header[:-1], shares, automatic=True)
            menu.append(Lottery(shares, repairs.nonnegative(price, "price", dearest, place)))
    repairs.warn()
    return tuple(menu)


def as_menu(instance: AnyInstance, menu: Menu) -> tuple[Lottery, ...]:
    """The lotteries, each with its allocation in the order of the items.

    Lotteries on copies are spelled out, unless all have the same groups, of identical items.
    """
    names = checked(instance).names
    given: Any = menu if hasattr(menu, "shape") else listed(menu, "lotteries")
    if is_frame(given) or (len(given) and not any(isinstance(e, Lottery) for e in given)):
        with at("menu"):
            given = lotteries(as_matrix(given))
    ordered, columns = [], cache(partial(columns_of, names))
    for position, entry in enumerate(given):
        with at(f"menu[{position}]"):
            if not isinstance(entry, Lottery):
                raise InputError(f"expected a lottery over {len(names)} items")
            shares = entry.allocation
            if isinstance(shares, _Headed) and len(shares) == len(names):
                entry = replace(entry, allocation=tuple(shares[k] for k in columns(shares.labels)))
            elif isinstance(shares, Labelled):
                entry = replace(entry, allocation=tuple(by_name(shares, names, "share")))
            if len(entry.allocation) != len(names):
                raise InputError(
                    f"expected a lottery over {len(names)} items, not {len(entry.allocation)}"
                )
        ordered.append(entry)
    if copies := copies_of(ordered):
        identical = list(map(set, copies_in(instance)))
        if all(any(same.issuperset(group) for same in identical) for group in copies):
            return tuple(ordered)
    return spelled_out(ordered)


def offers_of(menu: Iterable[Lottery], items: int) -> Offers:
    """The entries, and after them the offer of nothing, which loses every tie."""
    return Offers([*((entry.allocation, entry.price) for entry in menu), ([ZERO] * items, ZERO)])


def menu_sales(instance: BaseInstance[N], menu: Menu) -> MenuSales[N]:
    """Compute the revenue of a menu of lotteries.

    The buyer takes an entry of greatest expected utility, if that is at least 0. Ties go to the
    dearest entry, and then to the first. The result is exact on discrete items, and on one or two
    items with polynomial pieces. Otherwise it may be an enclosure.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        The items.
    menu : list of Lottery, array or data frame
        The entries. A row holds a probability for each item, and then the price.

    Returns
    -------
    MenuSales
        The revenue, and the probability that each entry sells.

    Raises
    ------
    InputError
        If an entry does not fit the items, or there are too many profiles.

    Warns
    -----
    InputWarning
        If a row's probabilities pass 1 by rounding, and were scaled down.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> coins = Instance([{0: "1/2", 2: "1/2"}] * 2)
    >>> menu_sales(coins, [Lottery(["1/2", "1/2"], 1)]).revenue
    Fraction(3, 4)
    >>> from exact_bupp import load
    >>> menu_sales(load("U[2,3]^2"), [[0.5, 0.5, 2.1], [1, 0, 2.3], [0, 1, 2.3]]).revenue
    Fraction(213, 100)
    """
    entries = as_menu(instance, menu)
    if instance.discrete:
        return _by_profile(instance, entries)
    return require(instance, SellsMenus, "a menu")._menu_sales(entries)


def _by_profile(instance: AnyInstance, menu: tuple[Lottery, ...]) -> MenuSales[Any]:
    limit = min(MAX_MENU_PROFILES, MAX_COMPARISONS // max(len(menu), 1))
    if copies := copies_of(menu):
        limit = min(limit, MAX_CLASS_VALUES // len(instance))
    values, weights, unit = classes(instance, copies, limit, "the revenue of this menu")
    # She does best by giving her greatest value the greatest share, and so on down.
    matched = (Lottery(ascending(e.allocation, copies), e.price) for e in menu) if copies else menu
    offers, buyers = offers_of(matched, len(instance)), [0] * (len(menu) + 1)
    for start in range(0, len(values), _BATCH):
        chosen = offers.best(points(values[start : start + _BATCH], unit))
        for k, weight in zip(chosen, weights[start : start + _BATCH], strict=True):
            buyers[k] += weight
    total = sum(weights)
    *sold, unsold = (Fraction(weight, total) for weight in buyers)
    earned = weighted_sum(zip(offers.prices, buyers, strict=True)) / total
    return MenuSales(menu, earned, unsold, tuple(sold))
