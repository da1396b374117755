"""Instances with finitely many profiles of values, and the list of those profiles."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import compress, islice
from typing import NamedTuple, TypeAlias, TypeVar

from exact_bupp.arithmetic.numbers import in_units, rounded
from exact_bupp.errors import TooLarge
from exact_bupp.model.interface import AnyInstance, BaseInstance, refuse, require

T = TypeVar("T", int, Fraction)
Row: TypeAlias = tuple[tuple[int, ...], tuple[T, ...]]
"""The items that a type values, ascending, and her positive values for them."""


def sparse(values: Sequence[T]) -> Row[T]:
    """A profile without its zeros."""
    return tuple(compress(range(len(values)), values)), tuple(filter(None, values))


class Profiles(NamedTuple):
    """Every profile of an instance, in multiples of `unit`, with the last item changing fastest."""

    values: list[tuple[int, ...]]
    weights: list[int]
    unit: Fraction


class DiscreteInstance(BaseInstance[Fraction]):
    """What the solver, menus, claims and certificates take."""

    discrete = True

    def _profile_count(self) -> int:
        refuse(self, "a list of profiles")

    def _profiles(self) -> Profiles:
        refuse(self, "a list of profiles")

    def _sparse_profiles(self) -> tuple[list[Row[int]], list[int], Fraction]:
        """The profiles without their zeros, their weights, and the unit."""
        values, weights, unit = self._profiles()
        return list(map(sparse, values)), weights, unit

    def _value_rows(self) -> Sequence[Sequence[Fraction]]:
        """Every value: in a row for each item if they are independent, or else for each type."""
        refuse(self, "a list of values")

    def _whole_rows(self) -> tuple[list[tuple[int, ...]], Fraction]:
        """Those rows in multiples of one unit, and the unit."""
        rows = self._value_rows()
        multiples, unit = in_units(value for row in rows for value in row)
        flat = iter(multiples)
        return [tuple(islice(flat, len(row))) for row in rows], unit


def profiles(instance: AnyInstance, limit: int, purpose: str) -> Profiles:
    """The profiles, or a refusal that gives their number."""
    discrete = require(instance, DiscreteInstance, purpose)
    if (count := discrete._profile_count()) > limit:
        size = f"{count:,}" if count < 10**15 else f"about {rounded(Fraction(count), 2):g}"
        raise TooLarge(
            f"{purpose} lists the profiles: there are {size}, and the limit is {limit:,}"
        )
    return discrete._profiles()
