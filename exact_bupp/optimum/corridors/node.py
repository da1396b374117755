"""One node of the search, and its proof step as docs/certificates/ specifies it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exact_bupp.optimum.grid import Box
from exact_bupp.optimum.proof import CORRIDORS, spelled

HAZARD_BITS, CENTRE_BITS, WEIGHT_BITS = 32, 18, 24
"""The step's numbers count multiples of 2^-bits."""
MOST_HAZARD = 23 << HAZARD_BITS
"""Of one item."""


class Plane(NamedTuple):
    """What defines one linear bound on the revenue. Any numbers give a valid one."""

    price: int
    tangents: Sequence[int]
    """For each level, a hazard near which the bound is to be tight."""
    centres: Sequence[int]
    """For each item and level, a coefficient near which it is to be tight. None means all 0."""


@dataclass(frozen=True)
class Node:
    """The better prices lie in `box`, and their hazard at each level is from `least` to `most`."""

    box: Box
    levels: list[int]
    """Of utility, ascending from -1."""
    least: list[int]
    most: list[int]
    cuts: list[list[int]]
    """For each item, the tops of all its cells but the last."""
    planes: list[Plane] = field(default_factory=list)

    def step(self, triples: Sequence[int], deductions: Iterable[Sequence[int]]) -> str:
        """The step that makes these deductions here."""
        planes = [[plane.price, *plane.tangents, *plane.centres] for plane in self.planes]
        lists = [triples, self.levels[1:], self.least, self.most, *self.cuts, *planes, *deductions]
        return spelled(CORRIDORS, [len(planes)], lists)

    @classmethod
    def read(cls, box: Box, step: str) -> "Node":
        """The node on which the step was written."""
        head, *sections = step.split("|")
        _, levels, least, most, *rest = ([*map(int, section.split())] for section in sections)
        items, end = len(box.low), 1 + len(least)
        planes = rest[items : items + int(head.split()[1])]
        written = [Plane(numbers[0], numbers[1:end], numbers[end:]) for numbers in planes]
        return cls(box, [-1, *levels], least, most, rest[:items], written)
