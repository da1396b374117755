"""Convex polytopes in integers, and the region of values in which each entry of a menu is bought.

A polytope is its vertices, each with the set of constraints that are tight there. Two vertices
share an edge if no third is tight wherever both are, and that is all that a cut needs to know.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import gcd, lcm
from operator import mul
from typing import NamedTuple

from exact_bupp.model.menus.offers import Offers, Point


class Polytope(NamedTuple):
    """One of full dimension. A set of constraints is a mask of `constraints` bits."""

    vertices: dict[Point, int]
    constraints: int

    def cut(self, row: Sequence[int]) -> "Polytope | None":
        """The part where the product with `row` is at least 0, unless that has no volume."""
        sides = {point: sum(map(mul, row, point)) for point in self.vertices}
        inside = [point for point, side in sides.items() if side > 0]
        outside = [point for point, side in sides.items() if side < 0]
        if not inside or not outside:
            return self if inside else None
        new, masks = 1 << self.constraints, self.vertices
        kept = {p: masks[p] | (0 if side else new) for p, side in sides.items() if side >= 0}
        for p, q in product(inside, outside):
            shared = masks[p] & masks[q]
            if shared.bit_count() >= len(row) - 2 and (
                sum(mask & shared == shared for mask in masks.values()) == 2
            ):
                crossing = [sides[p] * b - sides[q] * a for a, b in zip(p, q, strict=True)]
                common = gcd(*crossing)
                kept[tuple(a // common for a in crossing)] = shared | new
        return Polytope(kept, self.constraints + 1)

    def span(self, axis: int) -> tuple[Fraction, Fraction]:
        """The least and the greatest value of one item."""
        values = [Fraction(point[axis], point[-1]) for point in self.vertices]
        return min(values), max(values)

    def simplices(self) -> Iterator[tuple[Point, ...]]:
        """A triangulation: one vertex is joined to each facet that lacks it, and so on down."""
        corners = list(self.vertices)
        walls = [
            sum(1 << k for k, mask in enumerate(self.vertices.values()) if mask >> wall & 1)
            for wall in range(self.constraints)
        ]

        def within(face: int) -> Iterator[tuple[Point, ...]]:
            apex = face.bit_length() - 1
            if face == 1 << apex:
                yield (corners[apex],)
                return
            parts = {face & wall for wall in walls} - {face, 0}
            for part in parts:
                if not part >> apex and sum(part & other == part for other in parts) == 1:
                    yield from ((corners[apex], *rest) for rest in within(part))

        return within((1 << len(corners)) - 1)


def box(spans: Sequence[tuple[Fraction, Fraction]]) -> Polytope:
    """The product of intervals, each of positive length."""
    vertices = {}
    for ends in product((0, 1), repeat=len(spans)):
        corner = [span[end] for span, end in zip(spans, ends, strict=True)]
        scale = lcm(*(value.denominator for value in corner))
        tight = sum(1 << (2 * axis + end) for axis, end in enumerate(ends))
        vertices[(*(int(value * scale) for value in corner), scale)] = tight
    return Polytope(vertices, 2 * len(spans))


def regions(offers: Offers, whole: Polytope) -> Iterator[tuple[int, Polytope]]:
    """Each offer that is best on some volume, and where.

    Its region is cut by whichever offer beats it at a vertex. Once none does, it is best at every
    vertex, and so between them.
    """
    winners: dict[Point, int] = {}
    for k in offers.rivals:
        region: Polytope | None = whole
        while region is not None:
            fresh = [point for point in region.vertices if point not in winners]
            winners.update(zip(fresh, offers.best(fresh), strict=True))
            leads = ((offers.lead(k, winners[point]), point) for point in region.vertices)
            beaten = next((row for row, point in leads if sum(map(mul, row, point)) < 0), None)
            if beaten is None:
                yield k, region
                break
            region = region.cut(beaten)
