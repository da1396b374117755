"""A pricing problem: named items whose values are independent."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias, TypeVar

from exact_bupp.model.display import html_table
from exact_bupp.model.distribution import Distribution, Masses
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.numbers import Number, nonnegative

Prices: TypeAlias = tuple[Fraction | None, ...]
"""A price for each item; `None` means that the item is not offered."""

MAX_ITEMS = 100_000
MAX_PROFILE_BITS = 10_000_000

T = TypeVar("T")


@dataclass(frozen=True, init=False)
class Instance:
    """Independent items, each a `Distribution` or what makes one; perhaps under their names.

    >>> market = Instance([{1: "2/3", 2: "1/3"}] * 2)
    >>> len(market), market.names
    (2, ('item 1', 'item 2'))
    """

    items: tuple[Distribution, ...]
    names: tuple[str, ...]

    def __init__(
        self, items: Iterable[Distribution | Masses], names: Iterable[str] | None = None
    ) -> None:
        if hasattr(items, "columns"):
            raise InputError("read a data frame with load(frame, independent=True), or joint=True")
        if (
            isinstance(items, Mapping)
            and names is None
            and all(isinstance(key, str) for key in items)
        ):
            items, names = list(items.values()), list(map(str, items))
        distributions = []
        for index, item in enumerate(listed(items, "distributions")):
            with at(default_name(index)):
                distributions.append(item if isinstance(item, Distribution) else Distribution(item))
        if not 1 <= len(distributions) <= MAX_ITEMS:
            raise InputError(
                f"an instance has from 1 to {MAX_ITEMS:,} items, not {len(distributions):,}"
            )
        if sum(item._below[-1].bit_length() for item in distributions) > MAX_PROFILE_BITS:
            raise InputError(
                "the product of the items' denominators is longer than the limit of"
                f" {MAX_PROFILE_BITS:,} bits"
            )
        object.__setattr__(self, "items", tuple(distributions))
        object.__setattr__(self, "names", named(names, len(distributions)))

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Distribution]:
        return iter(self.items)

    def _repr_html_(self) -> str:
        rows = (
            (name, d.values, d.probabilities)
            for name, d in zip(self.names, self.items, strict=True)
        )
        return html_table(rows, ["item", "values", "probabilities"])


def default_name(index: int) -> str:
    """What an item without a name is called."""
    return f"item {index + 1}"


def named(names: Iterable[str] | None, items: int) -> tuple[str, ...]:
    """A name for each item."""
    labels = tuple(map(default_name, range(items)) if names is None else listed(names, "names"))
    if len(labels) != items or not all(isinstance(label, str) for label in labels):
        raise InputError(f"names must be {items} strings, one for each item")
    return labels


def copy_names(name: str | None, copies: int, before: int) -> list[str]:
    """The names of an item's copies, which follow so many other items."""
    if name is None:
        return [default_name(before + k) for k in range(copies)]
    return [name] if copies == 1 else [f"{name} #{k + 1}" for k in range(copies)]


def require_instance(instance: object) -> None:
    """Refuse anything but an `Instance` where a public function is entered."""
    if hasattr(instance, "refusal"):  # another kind of instance, which knows why it will not do
        raise InputError(instance.refusal)
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {type(instance).__name__};"
            " build one with Instance([...]) or load(path)"
        )


def as_prices(instance: Instance, prices: Iterable[Number | None], what: str = "price") -> Prices:
    """One exact, non-negative number or `None` for each item."""
    require_instance(instance)
    return exact_prices(prices, len(instance), what)


def one_each(things: Iterable[T], items: int, what: str) -> list[T]:
    """A list with one entry for each item."""
    given = listed(things, f"{what}s")
    if len(given) != items:
        raise InputError(f"expected one {what} for each item: {items}, not {len(given)}")
    return given


def exact_prices(prices: Iterable[Number | None], items: int, what: str = "price") -> Prices:
    """`as_prices`, for so many items of any kind."""
    result = []
    for position, price in enumerate(one_each(prices, items, what), 1):
        with at(f"{what} {position}"):
            result.append(None if price is None else nonnegative(price, what))
    return tuple(result)


def as_profile(instance: Instance, values: Iterable[Number], what: str) -> tuple[Fraction, ...]:
    """One exact, non-negative number for each item."""
    numbers = as_prices(instance, values, what)
    if None in numbers:
        raise InputError(f"{what} {numbers.index(None) + 1}: expected a number, not none")
    return tuple(number for number in numbers if number is not None)


def listed(things: Iterable[T], what: str) -> list[T]:
    """A list of things that come in an order."""
    # These can be iterated, but not in a way that gives one thing for each item in order.
    if isinstance(things, str | bytes | Mapping | Set) or not isinstance(things, Iterable):
        raise InputError(f"expected a list of {what}, not {type(things).__name__}")
    return list(things)
