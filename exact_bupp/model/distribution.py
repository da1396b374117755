"""The buyer's value for one item: finitely many exact values with exact probabilities."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, Self, TypeAlias

from exact_bupp.arithmetic.numbers import (
    Number,
    brief,
    common_denominator,
    exact,
    in_units,
    nonnegative,
    order_keys,
    to_text,
)
from exact_bupp.errors import InputError, at
from exact_bupp.model.adapters.distributions import masses_of, observations
from exact_bupp.model.display import html_table

Masses: TypeAlias = Mapping[Any, Number] | Iterable[Any]


@dataclass(frozen=True, init=False, repr=False)
class Distribution:
    """The buyer's value for one item: finitely many exact values with exact probabilities.

    Values are sorted, repeated ones are merged, and those of mass zero are dropped.

    Parameters
    ----------
    masses : dict, pairs or observations
        `{value: probability}`, such pairs, or a list of equally likely observations. Numpy arrays,
        pandas and polars columns, and discrete distributions of scipy serve too.
    normalize : bool
        Take the masses as weights. Otherwise they must sum to exactly 1.

    Attributes
    ----------
    values : tuple of Fraction
        The possible values, ascending.
    weights : tuple of int
        Their probabilities, as coprime positive integers.

    Raises
    ------
    InputError
        If a number is negative, the masses do not sum to 1, or the input can be read two ways.

    Examples
    --------
    >>> Distribution({2: 0.25, 1: "3/4"})
    Distribution({'1': '3/4', '2': '1/4'})
    """

    values: tuple[Fraction, ...]
    weights: tuple[int, ...]

    def __init__(self, masses: Masses, *, normalize: bool = False) -> None:
        pairs, counts = masses_of(masses, normalize=normalize)
        written: list[Fraction] = []
        amounts: list[Fraction | int] = []
        for position, (written_value, written_mass) in enumerate(pairs, 1):
            try:
                value = nonnegative(written_value, "value")
                is_count = type(written_mass) is int and written_mass >= 0
                mass = written_mass if is_count else nonnegative(written_mass, "mass")
            except InputError as error:
                raise InputError(f"entry {position}: {error}") from None
            if mass:
                written.append(value)
                amounts.append(mass)
        if not written:
            raise InputError("no value has a positive probability")
        values, ordered = _merged(written, amounts)
        weights, unit = in_units(ordered)
        if not (normalize or counts) and unit * sum(weights) != 1:
            raise InputError(
                f"the probabilities sum to {brief(unit * sum(weights))}, not 1;"
                " correct them, or rescale them with --normalize (normalize=True in Python)"
            )
        object.__setattr__(self, "values", tuple(values))
        object.__setattr__(self, "weights", tuple(weights))

    @classmethod
    def from_samples(cls, samples: Iterable[Number]) -> Self:
        """Make the empirical distribution of some observations.

        Parameters
        ----------
        samples : list, array or column
            The observed values. Missing ones are left out, and counted in a warning.

        Returns
        -------
        Distribution
            Each observation has the same probability.

        Raises
        ------
        InputError
            If an observation is negative or not a number, or there is none.

        Examples
        --------
        >>> Distribution.from_samples([3, 1, 3])
        Distribution({'1': '1/3', '3': '2/3'})
        """
        return cls(observations(samples), normalize=True)

    @cached_property
    def probabilities(self) -> tuple[Fraction, ...]:
        """The probability of each of `values`."""
        return tuple(Fraction(weight, self._below[-1]) for weight in self.weights)

    def survival(self, price: Number) -> Fraction:
        """Compute the probability that the value reaches a price.

        Parameters
        ----------
        price : number
            Any price.

        Returns
        -------
        Fraction
            Pr[v >= price].
        """
        with at("price"):
            below = self._below[bisect_left(self.values, exact(price))]
        return Fraction(self._below[-1] - below, self._below[-1])

    @cached_property
    def _below(self) -> tuple[int, ...]:
        """For each k, the weight of the k least values."""
        return (0, *accumulate(self.weights))

    @cached_property
    def _hash(self) -> int:
        return hash((*(value.as_integer_ratio() for value in self.values), self.weights))

    def __hash__(self) -> int:
        return self._hash

    def _repr_html_(self) -> str:
        return html_table(
            zip(self.values, self.probabilities, strict=True), ["value", "probability"]
        )

    def __repr__(self) -> str:
        pairs = zip(self.values, self.probabilities, strict=True)
        return f"Distribution({ {to_text(value): to_text(mass) for value, mass in pairs} })"


def _merged(
    values: list[Fraction], masses: list[Fraction | int]
) -> tuple[list[Fraction], list[Fraction | int]]:
    """The distinct values in increasing order, and the total mass of each."""
    ratios = [value.as_integer_ratio() for value in values]
    common_denominator({bottom for _, bottom in ratios}, len(ratios))  # refuse now, not later
    keys, last = order_keys(ratios), -1
    del ratios
    distinct: list[Fraction] = []
    totals: list[Fraction | int] = []
    for k in sorted(range(len(keys)), key=keys.__getitem__):
        if keys[k] == last:
            totals[-1] += masses[k]
        else:
            last = keys[k]
            distinct.append(values[k])
            totals.append(masses[k])
    return distinct, totals
