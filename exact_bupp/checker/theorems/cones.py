"""Cones of values and prices, each held as its extreme rays (Lemma V37)."""

from collections.abc import Sequence
from math import gcd
from typing import NamedTuple, TypeAlias

from ..core.cost import afford

Form: TypeAlias = dict[int, int]
"""A linear form: the coefficient of each coordinate."""
Ray: TypeAlias = tuple[int, ...]


class Cone(NamedTuple):
    """Each extreme ray, with a bit for each of the `faces` inequalities that it makes tight."""

    rays: dict[Ray, int]
    faces: int


def at(form: Form, point: Sequence[int]) -> int:
    """Its value there."""
    return sum(coefficient * point[k] for k, coefficient in form.items())


def ascending(sizes: Sequence[int]) -> Cone:
    """The coordinates come in runs of these lengths, and each run ascends from at least 0."""
    count, rays = sum(sizes), dict[Ray, int]()
    afford("a cone", count * count, each=8)
    for size in sizes:
        end = len(rays) + size
        for k in range(end - size, end):
            rays[tuple(int(k <= m < end) for m in range(count))] = 2**count - 1 - 2**k
    return Cone(rays, count)


def cut(cone: Cone, form: Form) -> Cone:
    """The part where the form is at least 0."""
    side, bit = {ray: at(form, ray) for ray in cone.rays}, 2**cone.faces
    rays = {
        ray: tight | bit * (not side[ray]) for ray, tight in cone.rays.items() if side[ray] >= 0
    }
    bits = 2 * max((x.bit_length() for ray in side for x in (*ray, side[ray])), default=0)
    outside = [ray for ray in side if side[ray] < 0]
    for a in (ray for ray in side if side[ray] > 0):
        afford("a cone", (len(rays) + len(outside)) * (len(a) + 4), bits + cone.faces)
        for b in outside:
            shared = cone.rays[a] & cone.rays[b]
            if sum(tight & shared == shared for tight in cone.rays.values()) == 2:  # an edge
                crossing = [side[a] * y - side[b] * x for x, y in zip(a, b, strict=True)]
                divisor = gcd(*crossing)
                rays[tuple(x // divisor for x in crossing)] = shared | bit
    return Cone(rays, cone.faces + 1)
