"""A buyer given as a list of types, whose values may be correlated."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice, product
from math import prod
from typing import Any, NamedTuple

from exact_bupp.model.arrays import cells, is_frame, is_series
from exact_bupp.model.choice import Sales, favourite, revenue, sales
from exact_bupp.model.dispatch import also
from exact_bupp.model.display import html_table
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.instance import (
    MAX_ITEMS,
    Instance,
    exact_prices,
    listed,
    named,
    require_instance,
)
from exact_bupp.model.labels import by_name, entries
from exact_bupp.model.numbers import Number, in_units, nonnegative, rounded, weighted_sum


@dataclass(frozen=True, init=False)
class JointInstance:
    """Types as (values, weight) pairs. Weights are normalised, and repeated types merged.

    Values in a dict or a series go by their labels, which are the `names` unless those are given.

    >>> revenue(JointInstance([([1, 2], 3), ([4, 0], 1)]), [4, 2])
    Fraction(5, 2)
    """

    types: tuple[tuple[Fraction, ...], ...]
    weights: tuple[int, ...]
    names: tuple[str, ...]

    refusal = (
        "this needs independent items, and a joint distribution may be correlated: virtual values"
        " and Myerson's bound mean nothing there"
    )

    def __init__(
        self, types: Iterable[tuple[Iterable[Number], Number]], names: Iterable[str] | None = None
    ) -> None:
        merged: dict[tuple[Fraction, ...], Fraction] = {}
        width = 0
        pairs, names = _pairs(types, None if names is None else listed(names, "names"))
        known = names or _first_labels(pairs)
        for position, entry in enumerate(pairs):
            with at(f"types[{position}]"):
                values = tuple(nonnegative(v, "value") for v in by_name(entry[0], known, "value"))
                width = width or len(values)
                if len(values) != width or not 0 < width <= MAX_ITEMS:
                    raise InputError(f"expected {width or 'some'} values, not {len(values)}")
                if weight := nonnegative(entry[1], "weight"):
                    merged[values] = merged.get(values, 0) + weight
        if not merged:
            raise InputError("no type has a positive weight")
        object.__setattr__(self, "types", tuple(sorted(merged)))
        object.__setattr__(self, "weights", tuple(in_units(map(merged.__getitem__, self.types))[0]))
        object.__setattr__(self, "names", named(names, width))

    def __len__(self) -> int:
        return len(self.names)

    def _repr_html_(self) -> str:
        rows = ((*values, p) for values, p in zip(self.types, self.probabilities, strict=True))
        return html_table(rows, [*self.names, "probability"])

    @cached_property
    def probabilities(self) -> tuple[Fraction, ...]:
        """The probability of each of `types`."""
        total = sum(self.weights)
        return tuple(Fraction(weight, total) for weight in self.weights)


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


class Profiles(NamedTuple):
    """Every profile of an instance, in multiples of `unit`, with the last item changing fastest."""

    values: list[tuple[int, ...]]
    weights: list[int]
    unit: Fraction


def profile_count(instance: Instance | JointInstance) -> int:
    """How many profiles there are."""
    if isinstance(instance, JointInstance):
        return len(instance.types)
    require_instance(instance)
    return prod(len(item.values) for item in instance)


def profiles(instance: Instance | JointInstance, limit: int, purpose: str) -> Profiles:
    """The profiles, or a refusal that gives their number."""
    if (count := profile_count(instance)) > limit:
        size = f"{count:,}" if count < 10**15 else f"about {rounded(Fraction(count), 2):g}"
        raise InputError(
            f"{purpose} lists the profiles: there are {size}, and the limit is {limit:,}"
        )
    rows = instance.types if isinstance(instance, JointInstance) else [d.values for d in instance]
    multiples, unit = in_units(value for row in rows for value in row)
    flat = iter(multiples)
    whole = [tuple(islice(flat, len(row))) for row in rows]
    if isinstance(instance, JointInstance):
        return Profiles(whole, list(instance.weights), unit)
    return Profiles(
        list(product(*whole)), list(map(prod, product(*(d.weights for d in instance)))), unit
    )


@also(sales, JointInstance)
def _sales(instance: JointInstance, prices: Iterable[Any]) -> Sales:
    offered, total = exact_prices(prices, instance.names), sum(instance.weights)
    buyers = [0] * len(instance)
    for values, weight in zip(instance.types, instance.weights, strict=True):
        if (i := favourite(offered, values)) is not None:
            buyers[i] += weight
    paid = weighted_sum((p, w) for p, w in zip(offered, buyers, strict=True) if p is not None)
    chances = tuple(Fraction(weight, total) for weight in buyers)
    return Sales(offered, paid / total, 1 - sum(chances, Fraction(0)), chances)


@also(revenue, JointInstance)
def _revenue(instance: JointInstance, prices: Iterable[Any]) -> Fraction:
    return _sales(instance, prices).revenue
