"""A pricing problem: named items whose values are independent."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias, TypeVar

from exact_bupp.model.arrays import fields, is_frame, is_missing, listed as listed
from exact_bupp.model.display import html_table
from exact_bupp.model.distribution import Distribution, Masses
from exact_bupp.model.errors import InputError, InputWarning, at
from exact_bupp.model.labels import by_name as by_name, default_name as default_name, entries
from exact_bupp.model.numbers import Number, nonnegative

Prices: TypeAlias = tuple[Fraction | None, ...]
"""A price for each item; `None` means that the item is not offered."""

ForEachItem: TypeAlias = Iterable[Number | None] | Mapping[str, Number | None]
"""Numbers in the order of the items, or under their names in a dict or a series."""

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
        names = None if names is None else listed(names, "names")
        _refuse_table(items, names)
        given, names = named_items(items, names)
        distributions = []
        for index, item in enumerate(given):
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


def _refuse_table(items: object, names: Sequence[str] | None) -> None:
    """A table does not say which way its items run, or whether they are independent."""
    if is_frame(items):
        raise InputError("read a data frame with load(frame, independent=True), or joint=True")
    if fields(items) and getattr(items, "ndim", 0) == 1:
        raise InputError(
            "a structured array is a table. If its fields are independent items, write"
            " Instance({name: array[name] for name in array.dtype.names}); if each row is a"
            " buyer's type, JointInstance([(row, 1) for row in array], array.dtype.names)"
        )
    shape: tuple[int, ...] = getattr(items, "shape", ())
    if len(shape) != 2:
        return
    rows, columns = shape
    if names is not None and len(names) == rows != columns:
        return
    readings = (
        f"an array of {rows:,} rows and {columns:,} columns can be read two ways. If each column"
        " holds the observations of an independent item, write Instance(list(array.T)); if each"
        " row does, Instance(list(array)). To keep the correlation within rows, write"
        " JointInstance([(row, 1) for row in array])"
    )
    if rows >= columns or names is not None:
        raise InputError(readings)
    warnings.warn(f"each row was taken as an item, but {readings}", InputWarning, stacklevel=3)


def named_items(
    items: Iterable[T], names: Iterable[str] | None
) -> tuple[list[T], list[str] | None]:
    """The items of a new instance, and their names: those given, or else their own labels."""
    given = entries(items, "items")
    chosen = given.names if names is None else listed(names, "names")
    if chosen is None:
        if isinstance(items, Mapping):
            raise InputError(
                "expected a list of distributions, or a dict of them under their names"
            )
        return given.things, None
    if not isinstance(items, Mapping) and set(chosen).isdisjoint(map(str, given.labels or ())):
        return given.things, chosen  # new names for a series
    return by_name(items, chosen, "item"), chosen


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


def as_prices(instance: Instance, prices: ForEachItem, what: str = "price") -> Prices:
    """One exact, non-negative number or `None` for each item."""
    require_instance(instance)
    return exact_prices(prices, instance.names, what)


def one_each(things: Iterable[T], items: Sequence[str] | int, what: str) -> list[T]:
    """A list with one entry for each item. `items` is their names, or their number if unnamed."""
    names = named(None, items) if isinstance(items, int) else items
    given = by_name(things, names, what)
    if len(given) != len(names):
        raise InputError(f"expected one {what} for each item: {len(names)}, not {len(given)}")
    return given


def exact_prices(prices: ForEachItem, items: Sequence[str] | int, what: str = "price") -> Prices:
    """`as_prices`, for items of any kind."""
    result = []
    for position, price in enumerate(one_each(prices, items, what), 1):
        try:
            result.append(None if price is None else nonnegative(price, what))
        except InputError as error:
            cause = str(error)
            if is_missing(price):
                cure = "; to leave the item out, give None in a list or a dict"
                cause = f"it is missing ({price}){cure * (what in ('price', 'reserve'))}"
            raise InputError(f"{what} {position}: {cause}") from None
    return tuple(result)


def as_profile(instance: Instance, values: Iterable[Number], what: str) -> tuple[Fraction, ...]:
    """One exact, non-negative number for each item."""
    numbers = as_prices(instance, values, what)
    if None in numbers:
        raise InputError(f"{what} {numbers.index(None) + 1}: expected a number, not none")
    return tuple(number for number in numbers if number is not None)
