"""A pricing problem: named items whose values are independent."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias, TypeVar

from exact_bupp.model.distribution import Distribution, Masses
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.numbers import Number, nonnegative

Prices: TypeAlias = tuple[Fraction | None, ...]
"""A price for each item; `None` means that the item is not offered."""

MAX_ITEMS = 100_000

T = TypeVar("T")


@dataclass(frozen=True, init=False)
class Instance:
    """Independent items, each a `Distribution` or a `{value: probability}` mapping.

    >>> market = Instance([{1: "2/3", 2: "1/3"}] * 2)
    >>> len(market), market.names
    (2, ('item 1', 'item 2'))
    """

    items: tuple[Distribution, ...]
    names: tuple[str, ...]

    def __init__(
        self, items: Iterable[Distribution | Masses], names: Iterable[str] | None = None
    ) -> None:
        distributions = []
        for index, item in enumerate(_listed(items, "distributions")):
            with at(default_name(index)):
                distributions.append(item if isinstance(item, Distribution) else Distribution(item))
        if not 1 <= len(distributions) <= MAX_ITEMS:
            raise InputError(
                f"an instance has from 1 to {MAX_ITEMS:,} items, not {len(distributions):,}"
            )
        if names is None:
            names = map(default_name, range(len(distributions)))
        labels = tuple(_listed(names, "names"))
        if len(labels) != len(distributions) or not all(isinstance(n, str) for n in labels):
            raise InputError(f"names must be {len(distributions)} strings, one for each item")
        object.__setattr__(self, "items", tuple(distributions))
        object.__setattr__(self, "names", labels)

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Distribution]:
        return iter(self.items)


def default_name(index: int) -> str:
    """What an item without a name is called."""
    return f"item {index + 1}"


def require_instance(instance: object) -> None:
    """Refuse anything but an `Instance` where a public function is entered."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {type(instance).__name__};"
            " build one with Instance([...]) or load(path)"
        )


def as_prices(instance: Instance, prices: Iterable[Number | None], what: str = "price") -> Prices:
    """One exact, non-negative number or `None` for each item."""
    require_instance(instance)
    listed = _listed(prices, f"{what}s")
    if len(listed) != len(instance):
        raise InputError(f"expected one {what} for each item: {len(instance)}, not {len(listed)}")
    result = []
    for position, price in enumerate(listed, 1):
        with at(f"{what} {position}"):
            result.append(None if price is None else nonnegative(price, what))
    return tuple(result)


def as_profile(instance: Instance, values: Iterable[Number], what: str) -> tuple[Fraction, ...]:
    """One exact, non-negative number for each item."""
    numbers = as_prices(instance, values, what)
    if None in numbers:
        raise InputError(f"{what} {numbers.index(None) + 1}: expected a number, not none")
    return tuple(number for number in numbers if number is not None)


def _listed(things: Iterable[T], what: str) -> list[T]:
    # These can be iterated, but not in a way that gives one thing for each item in order.
    if isinstance(things, str | bytes | Mapping | Set) or not isinstance(things, Iterable):
        raise InputError(f"expected a list of {what}, not {type(things).__name__}")
    return list(things)
