"""A buyer given as a list of types, whose values may be correlated."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from operator import neg
from typing import TYPE_CHECKING, Any

from exact_bupp.arithmetic.numbers import Number, in_units, nonnegative, to_text, weighted_sum
from exact_bupp.errors import InputError, at
from exact_bupp.model.adapters.arrays import cells, is_frame, is_series, listed
from exact_bupp.model.adapters.labels import by_name, entries
from exact_bupp.model.choice import Prices, favourite_among, sold
from exact_bupp.model.instance import MAX_ITEMS, named
from exact_bupp.model.interface import Sales, Tabulated
from exact_bupp.model.profiles import DiscreteInstance, Profiles, Row, sparse

_LARGE_TABLE = 4_000_000
"""A table of more values than this is near the limit of what JSON may hold."""
_MAX_TABLE = 100_000_000


@dataclass(frozen=True, init=False, eq=False)
class JointInstance(DiscreteInstance):
    """A buyer given as a list of types, so that her values may be correlated.

    Virtual values and Myerson's bound mean nothing here, and whatever rests on them is refused.
    Its length is the number of items. Values of 0 take no memory.

    Parameters
    ----------
    types : list of (values, weight) pairs
        Each has a value for every item. Weights are normalised, and repeated types are merged.
        Values in a dict or a series go by their labels.
    names : list of str, optional
        By default the labels of the values, or else "item 1", "item 2" and so on.

    Attributes
    ----------
    types : tuple
        The distinct tuples of values, in ascending order.
    weights : tuple of int
        Their probabilities, as coprime positive integers.
    names : tuple of str
        The name of each item.

    Raises
    ------
    InputError
        If the types differ in length, a number is negative, or no weight is positive.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> bupp.revenue(bupp.JointInstance([([1, 2], 3), ([4, 0], 1)]), [4, 2])
    Fraction(5, 2)
    """

    kind = "a joint distribution"
    advice = "it needs independent items, and these may be correlated"
    refusal = (  # nothing here uses it, but programs written for release 0.1.0 may
        "this needs independent items, and a joint distribution may be correlated: virtual values"
        " and Myerson's bound mean nothing there"
    )

    types: tuple[tuple[Fraction, ...], ...]  # spelled out only when it is asked for
    weights: tuple[int, ...]
    names: tuple[str, ...]

    def __init__(
        self, types: Iterable[tuple[Iterable[Number], Number]], names: Iterable[str] | None = None
    ) -> None:
        weighted, width = [], 0
        pairs, names = _pairs(types, None if names is None else listed(names, "names"))
        known = names or _first_labels(pairs)
        for position, entry in enumerate(pairs):
            with at(f"types[{position}]"):
                values = tuple(nonnegative(v, "value") for v in by_name(entry[0], known, "value"))
                width = width or len(values)
                if len(values) != width or not 0 < width <= MAX_ITEMS:
                    raise InputError(f"expected {width or 'some'} values, not {len(values)}")
                weighted.append((sparse(values), nonnegative(entry[1], "weight")))
        self._fill(weighted, width, names)

    @classmethod
    def _from_rows(
        cls, weighted: Iterable[tuple[Row[Fraction], Fraction]], names: list[str]
    ) -> "JointInstance":
        """From numbers that are exact and checked."""
        instance = cls.__new__(cls)
        instance._fill(weighted, len(names), names)
        return instance

    def _fill(
        self,
        weighted: Iterable[tuple[Row[Fraction], Fraction]],
        width: int,
        names: list[str] | None,
    ) -> None:
        """Set the fields from the types and their weights, merging equal types."""
        merged: dict[Row[Fraction], Fraction] = {}
        for row, weight in weighted:
            if weight:
                merged[row] = merged.get(row, 0) + weight
        if not merged:
            raise InputError("no type has a positive weight")
        # As if the zeros were there: a type whose first value comes later is the lesser.
        order = sorted(
            merged.items(), key=lambda e: list(zip(map(neg, e[0][0]), e[0][1], strict=True))
        )
        weights = tuple(in_units(weight for _, weight in order)[0])
        rows = tuple(row for row, _ in order)
        self.__dict__.update(_rows=rows, weights=weights, names=named(names, width))

    if not TYPE_CHECKING:  # to which any attribute would then seem to exist

        def __getattr__(self, name: str) -> object:
            if name != "types":
                raise AttributeError(f"'JointInstance' object has no attribute {name!r}")
            if len(self) * len(self.weights) > _MAX_TABLE:
                raise InputError(
                    f"this needs every value of {len(self.weights):,} types for {len(self):,}"
                    f" items, zeros included, and the limit is {_MAX_TABLE:,} values"
                )
            self.__dict__[name] = tuple(tuple(self._dense(row, Fraction(0))) for row in self._rows)
            return self.types

    @cached_property
    def _rows(self) -> tuple[Row[Fraction], ...]:
        """Each type without its zeros. Only a pickle of release 0.1.0 lacks them."""
        return tuple(map(sparse, self.__dict__["types"]))

    @property
    def _is_large_and_sparse(self) -> bool:
        cells = len(self) * len(self.weights)
        return cells > max(_LARGE_TABLE, 2 * sum(len(items) for items, _ in self._rows))

    def _dense(self, row: Row[Any], zero: object) -> list[Any]:
        values = [zero] * len(self)
        for i, value in zip(*row, strict=True):
            values[i] = value
        return values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, JointInstance) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> object:
        """What equality and the hash compare."""
        return self._rows, self.weights, self.names

    @cached_property
    def probabilities(self) -> tuple[Fraction, ...]:
        """The probability of each of `types`."""
        total = sum(self.weights)
        return tuple(Fraction(weight, total) for weight in self.weights)

    def _sales(self, prices: Prices) -> Sales:
        buyers = [0] * len(self)
        free = prices.index(0) if 0 in prices else None
        for row, weight in zip(self._rows, self.weights, strict=True):
            if (i := favourite_among(prices, *row, free)) is not None:
                buyers[i] += weight
        return sold(prices, buyers, sum(self.weights))

    def _welfare(self) -> Fraction:
        tops = (max(values, default=Fraction(0)) for _, values in self._rows)
        return weighted_sum(zip(tops, self.weights, strict=True)) / sum(self.weights)

    def _value_rows(self) -> tuple[tuple[Fraction, ...], ...]:
        return self.types

    def _profile_count(self) -> int:
        return len(self.weights)

    def _profiles(self) -> Profiles:
        rows, unit = self._whole_rows()
        return Profiles(rows, list(self.weights), unit)

    def _sparse_profiles(self) -> tuple[list[Row[int]], list[int], Fraction]:
        multiples, unit = in_units(value for _, values in self._rows for value in values)
        flat = iter(multiples)
        rows = [(items, tuple(islice(flat, len(items)))) for items, _ in self._rows]
        return rows, list(self.weights), unit

    def _document(self) -> dict[str, Any]:
        document = self._sparse_document()
        for entry in document["types"]:
            entry["values"] = self._dense((entry.pop("items"), entry["values"]), "0")
        return document

    def _sparse_document(self) -> dict[str, Any]:
        types = [
            {"items": list(items), "values": list(map(to_text, values)), "probability": to_text(p)}
            for (items, values), p in zip(self._rows, self.probabilities, strict=True)
        ]
        return {"names": list(self.names), "types": types}

    def _table(self, cell: Callable[[str], str] = str) -> Tabulated:
        if self._is_large_and_sparse:
            return ["buyer", "item", "value", "probability"], self._pair_rows(cell)
        rows = ((*values, p) for values, p in zip(self.types, self.probabilities, strict=True))
        return [*map(cell, self.names), "probability"], rows

    def _pair_rows(self, cell: Callable[[str], str]) -> Iterator[tuple[str | Fraction, ...]]:
        """Item by item, which keeps their order. An item or type of only zeros gets one row."""
        takers: list[list[tuple[int, Fraction]]] = [[] for _ in self.names]
        for t, (items, values) in enumerate(self._rows):
            for i, value in zip(items or (0,), values or (Fraction(0),), strict=True):
                takers[i].append((t, value))
        for name, pairs in zip(map(cell, self.names), takers, strict=True):
            for t, value in pairs or [(0, Fraction(0))]:
                yield str(t + 1), name, value, self.probabilities[t]


def _pairs(types: Any, names: list[str] | None) -> tuple[list[Any], list[str] | None]:
    """The (values, weight) pairs, and the names that were given or that the values carry."""
    if is_frame(types):
        raise InputError("read a data frame with load(frame, joint=True)")
    if is_series(types) and types.index.nlevels > 1:  # as from a frame's value_counts()
        levels = [cells(types.index.get_level_values(k)) for k in range(types.index.nlevels)]
        rows: Iterable[object] = zip(*levels, strict=True)
        if all(isinstance(name, str) for name in types.index.names):
            rows = [
                dict(zip(types.index.names, row, strict=True)) for row in zip(*levels, strict=True)
            ]
        types = zip(rows, cells(types), strict=True)
    pairs = listed(
        list(types.items()) if isinstance(types, Mapping) else types, "(values, weight) pairs"
    )
    for position, entry in enumerate(pairs):
        with at(f"types[{position}]"):
            if not isinstance(entry, tuple | list) or len(entry) != 2:
                raise InputError(
                    "expected (values, weight); for rows that are equally likely, write"
                    " [(row, 1) for row in rows]"
                )
            if isinstance(entry[0], Iterator):  # it can be read only once
                pairs[position] = (list(entry[0]), entry[1])
            elif names is None:
                names = entries(entry[0], "values").names
    return pairs, names


def _first_labels(pairs: list[Any]) -> list[str]:
    """Labels that are no names, such as numbers, must still agree from one type to the next."""
    return [str(x) for values, _ in pairs[:1] for x in entries(values, "values").labels or ()]
