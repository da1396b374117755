"""An instance as a point that can move smoothly, for polishing."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from exact_bupp.counterexamples.shaping import with_tails
from exact_bupp.model.instance import Instance
from exact_bupp.optimum.boxes.kernel import Floats, Ints

Useful: TypeAlias = Callable[[float], bool]
"""Whether a point can still be a gain if a quantity has at least this value there."""


class Coordinates(NamedTuple):
    """The atoms of some items in one row, each item's values ascending.

    A gradient has an entry for each value, and then one for each tail.
    """

    start: Ints  # item i owns atoms start[i] to start[i + 1] - 1
    value: Floats  # whole numbers
    tail: Floats  # the probability of reaching the value

    @property
    def items(self) -> int:
        """The number of items."""
        return len(self.start) - 1

    @property
    def owner(self) -> Ints:
        """Each atom's item."""
        return np.repeat(np.arange(self.items), np.diff(self.start))

    def above(self, numbers: Floats) -> Floats:
        """For each atom the number of its item's next atom, or 0 at the top."""
        shifted = np.roll(numbers, -1, axis=-1)
        shifted[..., self.start[1:] - 1] = 0
        return shifted

    def below(self, numbers: Floats) -> Floats:
        """For each atom the number of its item's previous atom, or 0 at the bottom."""
        shifted = np.roll(numbers, 1, axis=-1)
        shifted[..., self.start[:-1]] = 0
        return shifted

    def chances(self) -> tuple[Floats, Floats]:
        """Given at most an atom's value, the probability of that value, and of less."""
        beyond = self.above(self.tail)
        return (self.tail - beyond) / (1 - beyond), (1 - self.tail) / (1 - beyond)

    def positions(self, items: Sequence[int]) -> Ints:
        """Where the atoms of these items are."""
        return np.concatenate([np.arange(self.start[i], self.start[i + 1]) for i in items])

    def chosen(self, items: Sequence[int]) -> "Coordinates":
        """These items, where a repeat is a copy."""
        at, sizes = self.positions(items), np.diff(self.start)[list(items)]
        return Coordinates(np.cumsum([0, *sizes]), self.value[at], self.tail[at])

    def instance(self, denominator: int) -> Instance:
        """With each tail rounded to this denominator."""
        made = []
        for first, end in pairwise(self.start):
            tails = [round(tail * denominator) for tail in self.tail[first:end].tolist()]
            made.append(with_tails(map(round, self.value[first:end].tolist()), tails))
        return Instance(made)
