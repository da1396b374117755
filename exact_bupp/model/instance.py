"""A pricing problem: named items whose values are independent."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any, TypeVar

from exact_bupp.arithmetic.numbers import nonnegative, to_text, weighted_sum
from exact_bupp.errors import InputError, InputWarning, at
from exact_bupp.model.adapters.arrays import fields, is_frame, listed
from exact_bupp.model.adapters.labels import (
    ForEachItem,
    by_name,
    default_name,
    entries,
    numbers_for,
)
from exact_bupp.model.choice import Prices, buyer_weights, maxima, no_sale, payment, sold
from exact_bupp.model.display import html_table
from exact_bupp.model.distribution import Distribution, Masses
from exact_bupp.model.interface import Sales, Tabulated
from exact_bupp.model.profiles import DiscreteInstance, Profiles

MAX_ITEMS = 100_000
MAX_PROFILE_BITS = 10_000_000

T = TypeVar("T")


@dataclass(frozen=True, init=False)
class Instance(DiscreteInstance):
    """Items whose values are independent, each with finitely many values.

    Its length is the number of items, and iterating over it gives their distributions.

    Parameters
    ----------
    items : list, or dict by name
        For each item a `Distribution`, or anything that makes one.
    names : list of str, optional
        By default the keys of `items`, or else "item 1", "item 2" and so on.

    Attributes
    ----------
    items : tuple of Distribution
        The distribution of each item's value.
    names : tuple of str
        The name of each item.

    Raises
    ------
    InputError
        If an item is no distribution, the names do not fit, or a table can be read two ways.

    Examples
    --------
    >>> market = Instance([{1: "2/3", 2: "1/3"}] * 2)
    >>> len(market), market.names
    (2, ('item 1', 'item 2'))

    References
    ----------
    Chawla, Hartline and Kleinberg, section 2: the Bayesian unit-demand pricing problem.
    """

    kind, advice, independent = "discrete items", "it needs continuous items", True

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

    def __iter__(self) -> Iterator[Distribution]:
        return iter(self.items)

    def _repr_html_(self) -> str:
        rows = (
            (name, d.values, d.probabilities)
            for name, d in zip(self.names, self.items, strict=True)
        )
        return html_table(rows, ["item", "values", "probabilities"])

    def _revenue(self, prices: Prices) -> Fraction:
        return payment(prices, *buyer_weights(self.items, prices))

    def _sales(self, prices: Prices) -> Sales:
        return sold(prices, *buyer_weights(self.items, prices))

    def _no_sale(self, prices: Prices) -> Fraction:
        return no_sale(self.items, prices)

    def _welfare(self) -> Fraction:
        return weighted_sum(maxima(self.items)) / prod(sum(item.weights) for item in self)

    def _value_rows(self) -> list[tuple[Fraction, ...]]:
        return [item.values for item in self]

    def _profile_count(self) -> int:
        return prod(len(item.values) for item in self)

    def _profiles(self) -> Profiles:
        rows, unit = self._whole_rows()
        weights = map(prod, product(*(item.weights for item in self)))
        return Profiles(list(product(*rows)), list(weights), unit)

    def _document(self) -> dict[str, Any]:
        items = [
            {
                "name": name,
                "values": list(map(to_text, item.values)),
                "probabilities": list(map(to_text, item.probabilities)),
            }
            for name, item in zip(self.names, self, strict=True)
        ]
        return {"items": items}

    def _table(self, cell: Callable[[str], str] = str) -> Tabulated:
        # Items of one name would merge when the table is read again.
        clash = len(set(self.names)) < len(self)
        names = [cell(f"{name} ({i})" if clash else name) for i, name in enumerate(self.names, 1)]
        return ["item", "value", "probability"], (
            (name, *atom)
            for name, item in zip(names, self, strict=True)
            for atom in zip(item.values, item.probabilities, strict=True)
        )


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
    if rows > columns or (names is not None and len(names) != rows):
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


def exact_prices(prices: ForEachItem, items: Sequence[str] | int, what: str = "price") -> Prices:
    """A fraction or `None` for each item. `items` is their names, or their number if unnamed."""
    names = named(None, items) if isinstance(items, int) else items
    return numbers_for(prices, names, what, nonnegative)
