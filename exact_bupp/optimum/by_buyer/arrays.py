"""The flat arrays that the compiled loops share.

A *pair* is a buyer and an item that she values. A *slot* is a pair and a cell of its item. An
*option* is what a buyer may do: take an item in one of its cells, or take nothing. An array named
`…_start` has the first index of each group, and then the end of the last.

`Wholes` are 64-bit where that is safe, and otherwise Python's integers. The same loops then run
interpreted, so a number of any size is exact.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Wholes: TypeAlias = NDArray[Any]

F = TypeVar("F", bound=Callable[..., object])

SAFE = 2**60
"""The sum of a few numbers below this fits in 64 bits."""


class Demand(NamedTuple):
    """Who values which item, and how much: the pairs, by buyer."""

    buyer_start: Ints
    buyer: Ints
    item: Ints
    value: Wholes
    item_start: Ints
    by_item: Ints
    """The pairs again, by item."""
    weight: Floats
    """Of each buyer, rounded."""


class Cells(NamedTuple):
    """Each item's cells, ascending and without gaps."""

    item_start: Ints
    item: Ints
    low: Wholes
    high: Wholes


class Options(NamedTuple):
    """Each buyer's options, by descending utility. Option 0 stands for none."""

    pair_start: Ints
    """Into the slots. A pair has none if the buyer neither takes the item nor feels its price."""
    buyer_start: Ints
    price: Wholes
    """The most that she pays under each option."""
    end: Ints
    """The options before this one leave her enough utility to pass up the slot's cell."""
    own: Ints
    """The option of taking the slot's item in its cell."""


def market_of(buyer: Ints, item: Ints, value: Wholes, weight: Floats, items: int) -> Demand:
    """From pairs that are sorted by buyer."""
    by_item = np.argsort(item, kind="stable")
    return Demand(
        starts(buyer, len(weight)),
        buyer,
        item,
        value,
        starts(item[by_item], items),
        by_item,
        weight,
    )


def starts(groups: Ints, count: int) -> Ints:
    """Where each of so many groups begins in an ascending array of their numbers."""
    return np.searchsorted(groups, np.arange(count + 1))


def wholes(numbers: Sequence[int] | Wholes, largest: int) -> Wholes:
    """An array in which results up to `largest` are exact."""
    return np.asarray(numbers, np.int64 if largest < SAFE else object)


def zeros(count: int) -> Ints:
    """Room for indices."""
    return np.zeros(count, np.int64)


def loop_for(loop: F, numbers: Wholes) -> F:
    """The compiled loop, or its source if the numbers are Python's."""
    return getattr(loop, "py_func", loop) if numbers.dtype == object else loop
