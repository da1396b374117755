"""A discrete item beside continuous ones. It is all atoms, and has a density of 0."""

from bisect import bisect_left
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from flint import arb, arb_series

from exact_bupp.arithmetic.balls import series
from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.arithmetic.ordering import monotone
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, scalar, settled
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import ZERO, Density, IronedInterval, as_probability
from exact_bupp.errors import InputError, Undecided
from exact_bupp.mechanisms.ironing import Ironing, iron
from exact_bupp.model.distribution import Distribution


class DiscreteItem(Density):
    """Its virtual values are those of `iron`, and so is its regularity."""

    mhr = False

    def __init__(self, distribution: Distribution) -> None:
        self.distribution = self._discrete = distribution
        self.breakpoints = distribution.values
        self.low, self.high = self.breakpoints[0], self.breakpoints[-1]
        self._atoms = dict(zip(distribution.values, distribution.probabilities, strict=True))
        self.top_mass = self._atoms[self.high]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DiscreteItem) and other.distribution == self.distribution

    def __hash__(self) -> int:
        return hash(self.distribution)

    def __reduce__(self) -> tuple[type, tuple[Distribution]]:
        return DiscreteItem, (self.distribution,)

    def __repr__(self) -> str:
        return repr(self.distribution)

    @cached_property
    def ironing(self) -> Ironing:
        """Its virtual values."""
        return iron(self.distribution)

    def survival(self, price: Given) -> Scalar:
        p = scalar(price)
        try:
            k = bisect_left(self.breakpoints, p)
        except Undecided:
            return monotone(self.distribution.survival, p)
        return self.distribution.survival(self.breakpoints[k]) if k < len(self._atoms) else ZERO

    def density(self, value: Given, /) -> Scalar:
        return ZERO

    def _density_series(self, inside: Fraction, at: arb) -> arb_series:
        return series()

    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        nu, levels = scalar(virtual_price), self.ironing.ironed_virtual_values
        k = bisect_left(levels, True, key=lambda level: level > nu if round_up else level >= nu)
        return self.breakpoints[k] if k < len(levels) else None

    def price(self, probability: Given) -> Scalar:
        q, values = as_probability(probability), self.breakpoints
        return values[bisect_left(values, True, 1, key=lambda v: self.survival(v) < q) - 1]

    def virtual_value(self, value: Given) -> Scalar:
        if not isinstance(v := settled(scalar(value)), Fraction) or v not in self._atoms:
            raise InputError("a discrete item has virtual values only at its values")
        return self.ironing.virtual_values[bisect_left(self.breakpoints, v)]

    def ironed_virtual_value(self, value: Given) -> Scalar:
        k = bisect_left(self.breakpoints, True, key=lambda v: v > scalar(value))
        if not k:
            raise InputError("there is no virtual value below the lowest value")
        return self.ironing.ironed_virtual_values[k - 1]

    @cached_property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        """From each corner of the hull to the next: between values the hull is straight too."""
        levels = self.ironing.ironed_virtual_values
        runs = groupby(range(len(levels)), levels.__getitem__)
        firsts = [next(run) for _, run in runs]
        return tuple(
            IronedInterval(self.breakpoints[a], self.breakpoints[b], levels[a])
            for a, b in pairwise(firsts)
        )

    @property
    def regular(self) -> bool:
        return self.ironing.regular

    def _virtual_breakpoints(self) -> list[Scalar]:
        return list(dict.fromkeys(self.ironing.ironed_virtual_values))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        values, masses = np.array(list(self._atoms.items()), float).T
        return np.asarray(rng.choice(values, size, p=masses / masses.sum()))

    @cached_property
    def _survival_table(self) -> tuple[Floats, Floats]:
        """Each value, and a point just above it."""
        values, masses = np.array(list(self._atoms.items()), float).T
        tails = np.cumsum(masses[::-1])[::-1]
        points = np.column_stack([values, np.nextafter(values, np.inf)]).ravel()
        return points, np.column_stack([tails, np.append(tails[1:], 0)]).ravel()

    def _as_json(self) -> dict[str, Any]:
        return {
            "values": list(map(to_text, self._atoms)),
            "probabilities": list(map(to_text, self._atoms.values())),
        }

    def _shown_rows(self) -> list[tuple[Fraction, Fraction | str, str]]:
        return [(v, v, f"probability {to_text(mass)}") for v, mass in self._atoms.items()]
