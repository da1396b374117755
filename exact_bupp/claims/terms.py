"""A quantity or a premise as a claim writes it, and the instance of the items that it chooses."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from exact_bupp.errors import InputError
from exact_bupp.mechanisms.premises import DISCRETE_SENSE, PREMISES, SHAPES
from exact_bupp.model.joint import JointInstance


class Term(NamedTuple):
    """`name(arguments)[items]`, where items count from 1, and `None` stands for all of them."""

    name: str
    arguments: tuple[int, ...]
    items: tuple[int, ...] | None

    def __str__(self) -> str:
        called = f"({', '.join(map(str, self.arguments))})" if self.arguments else ""
        return f"{self.name}{called}{list(self.items) if self.items else ''}"

    @property
    def named(self) -> tuple[int, ...]:
        """The numbers of the items that it mentions."""
        return self.arguments if self.name in PREMISES else self.items or ()


@lru_cache(maxsize=1024)
def term(text: str) -> Term:
    """The inverse of `str`.

    >>> term("few_prices(2)[1, 3]")
    Term(name='few_prices', arguments=(2,), items=(1, 3))
    """
    head, _, chosen = text.partition("[")
    name, _, called = head.partition("(")
    arguments, items = (tuple(map(int, re.findall("[0-9]+", part))) for part in (called, chosen))
    return Term(name, arguments, items or None)


def sense_note(premises: Iterable[str], instance: Any = None) -> str | None:
    """The note that is due if one of these premises gives a discrete item a shape.

    With no instance, every item counts as discrete. Beside densities, a discrete item is never
    `mhr`, and may be `regular`.
    """
    shapes = [found for found in map(term, premises) if found.name in SHAPES]
    if instance is not None and not instance.discrete:
        items = (instance.items[t.arguments[0] - 1] for t in shapes if t.name == "regular")
        return DISCRETE_SENSE if any(hasattr(item, "ironing") for item in items) else None
    return DISCRETE_SENSE if shapes else None


def made_of(instance: Any, items: tuple[int, ...]) -> Any:
    """The instance of these items, in this order. A repeat is an independent copy."""
    if not isinstance(instance, JointInstance):
        return type(instance)([instance.items[i - 1] for i in items])
    if len(set(items)) < len(items):
        raise InputError("a repeat is an independent copy, which correlated items do not have")
    types = ([values[i - 1] for i in items] for values in instance.types)
    return JointInstance(list(zip(types, instance.weights, strict=True)))
