"""One thing for each item, given in the items' order or under their names."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, Self, TypeAlias

from exact_bupp.arithmetic.numbers import N, Number
from exact_bupp.errors import InputError, InputWarning, quote
from exact_bupp.model.adapters.arrays import (
    are_integers,
    cells,
    fields,
    is_frame,
    is_missing,
    is_series,
    listed,
)

ForEachItem: TypeAlias = Iterable[Number | N | None] | Mapping[str, Number | N | None]
"""Numbers in the order of the items, or under their names in a dict or a series."""


def default_name(index: int) -> str:
    """What an item without a name is called."""
    return f"item {index + 1}"


class Labelled(tuple[Fraction, ...]):
    """Numbers that keep their labels until they meet an instance."""

    labels: tuple[object, ...]
    automatic: bool

    @classmethod
    def of(cls, labels: Iterable[object], numbers: Iterable[Fraction], *, automatic: bool) -> Self:
        """The numbers under these labels; `automatic` is as in `Entries`."""
        made = cls(numbers)
        made.labels, made.automatic = tuple(labels), automatic
        return made

    def __eq__(self, other: object) -> bool:
        return getattr(other, "labels", None) == self.labels and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.labels, *self))


class Entries(NamedTuple):
    """What was given, with its labels if it has any."""

    things: list[Any]
    labels: list[object] | None = None
    automatic: bool = False
    """Whether the labels may be a library's own, and say nothing about the items."""

    @property
    def names(self) -> list[str] | None:
        """The labels, if they are plainly names."""
        if self.automatic or not self.labels or not all(isinstance(x, str) for x in self.labels):
            return None
        return list(map(str, self.labels))


def entries(things: Any, what: str) -> Entries:
    """Take apart a dict, a series, a record, a frame of one row or column, or a plain list."""
    if type(things) in (list, tuple):
        return Entries(list(things))
    if isinstance(things, Labelled):
        return Entries(list(things), list(things.labels), things.automatic)
    if isinstance(things, Mapping):
        return Entries(list(things.values()), list(things))
    if is_frame(things) and 1 in getattr(things, "shape", ()):
        columns = list(things.columns)
        if things.shape[0] > 1:
            return entries(things[columns[0]], what)
        if len(set(columns)) == len(columns):
            return _entries_by_index([cells(things[column])[0] for column in columns], columns)
    if is_series(things):
        return _entries_by_index(cells(things), list(things.index))
    if names := fields(things):
        if things.size == 1:
            return Entries([things[name].flat[0] for name in names], list(names), True)
    elif isinstance(things, tuple) and hasattr(things, "_fields"):
        return Entries(list(things), list(things._fields), True)
    return Entries(listed(things, what))


def _entries_by_index(things: list[Any], index: list[Any]) -> Entries:
    row_numbers = are_integers(index) and all(a < b for a, b in pairwise(index))
    return Entries(things, index, row_numbers)


def by_name(things: Any, names: Sequence[str], what: str) -> list[Any]:
    """The things in the order of `names` if they are labelled, and otherwise as they come.

    >>> by_name({"jam": 2, "tea": 5}, ["tea", "jam"], "price")
    [5, 2]
    """
    given, written, automatic = entries(things, f"{what}s")
    if written is None:
        return given
    labels, known = list(map(str, written)), set(names)
    if labels == list(names) or (automatic and known.isdisjoint(labels)):
        return given
    in_order = f"to go by position, pass a plain list of {what}s"
    if automatic and written == list(range(len(names))):
        if known != set(labels):
            return given
        raise InputError(
            f"the index {_first_few(labels)} may be positions or the items' names;"
            f" to go by name, pass a dict; {in_order}"
        )
    unnamed = all(name == default_name(k) for k, name in enumerate(names))
    are_words = all(isinstance(label, str) for label in written)
    if unnamed and are_words and known.isdisjoint(labels) and is_series(things):
        message = (
            f"the items have no names, so the {what}s {_first_few(labels)} were taken by position"
        )
        warnings.warn(message, InputWarning, stacklevel=5)
        return given
    if unknown := [label for label in labels if label not in known]:
        raise InputError(
            f"{what}s: no item is named {_first_few(unknown)};"
            f" the names are {_first_few(names)}; {in_order}"
        )
    if len(known) < len(names):
        raise InputError(
            f"{what}s: several items are named {_repeated_labels_in_words(names)}; {in_order}"
        )
    found = dict(zip(labels, given, strict=True))
    if len(found) < len(labels):
        raise InputError(f"{what}s: there is more than one for {_repeated_labels_in_words(labels)}")
    if missing := [name for name in names if name not in found]:
        raise InputError(
            f"{what}s: there is none for {_first_few(missing)}; every item needs an entry"
        )
    return [found[name] for name in names]


def numbers_for(
    things: ForEachItem[N], names: Sequence[str], what: str, read: Callable[[object, str], N]
) -> tuple[N | None, ...]:
    """For each of the items a number, as `read` makes it, or `None`."""
    given, result = by_name(things, names, what), []
    if len(given) != len(names):
        raise InputError(f"expected one {what} for each item: {len(names)}, not {len(given)}")
    for position, thing in enumerate(given, 1):
        try:
            result.append(None if thing is None else read(thing, what))
        except InputError as error:
            cause = str(error)
            if is_missing(thing):
                cure = "; to leave the item out, give None in a list or a dict"
                cause = f"it is missing ({thing}){cure * (what in ('price', 'reserve'))}"
            raise InputError(f"{what} {position}: {cause}") from None
    return tuple(result)


def _repeated_labels_in_words(labels: Sequence[str]) -> str:
    return _first_few([label for label, count in Counter(labels).items() if count > 1])


def _first_few(labels: Sequence[str]) -> str:
    """Up to five of the labels, quoted for a message."""
    more = f" and {len(labels) - 5:,} more" if len(labels) > 5 else ""
    return ", ".join(map(quote, labels[:5])) + more
