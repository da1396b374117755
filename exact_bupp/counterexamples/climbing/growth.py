"""Changes of an instance's shape: one more item or value, or one exchanged for another.

A change need not gain anything itself. It gives polishing new room, near an instance that is good.
"""

import math
import random
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from exact_bupp.counterexamples.climbing.coordinates import Coordinates
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.instance import Instance

Curve: TypeAlias = list[tuple[float, float]]
"""An item as (value, probability of reaching it), the values ascending."""

_NEGLIGIBLE = 1e-3  # of an atom's mass, as a share of its tail


class TailCurves(NamedTuple):
    """An instance in floats. Items of one kind stay copies of each other while it is polished."""

    kinds: list[Curve]
    items: list[int]

    @classmethod
    def of(cls, instance: Instance) -> "TailCurves":
        """With a kind for each distinct item."""
        kinds = list(dict.fromkeys(instance))
        curves = [[(float(v), float(item.survival(v))) for v in item.values] for item in kinds]
        return cls(curves, [kinds.index(item) for item in instance])

    def atoms(self, space: Space, *, rescale: bool) -> Coordinates:
        """The kinds, with whole values in the space's range. `rescale` uses most of that range."""
        top = max(curve[-1][0] for curve in self.kinds)
        low = rescale and 0 < top < space.max_value / 4
        scale = space.max_value / 2 // top if low else min(1, space.max_value / (top or 1))
        curves = [_tidied([(round(v * scale), s) for v, s in curve]) for curve in self.kinds]
        value, tail = np.array([atom for curve in curves for atom in curve], float).T.copy()
        return Coordinates(np.cumsum([0, *map(len, curves)]), value, tail)


def _tidied(curve: Curve) -> Curve:
    """Values that ascend, and tails that descend from 1."""
    tidy: Curve = []
    for value, tail in sorted(curve, key=lambda atom: (atom[0], -atom[1])):
        if not tidy or (value > tidy[-1][0] and 0 < tail < tidy[-1][1]):
            tidy.append((value, tail if tidy else 1.0))
    return tidy


def changed(shape: TailCurves, space: Space, rng: random.Random, *, any_items: bool) -> TailCurves:
    """One random change. Unless `any_items`, each item keeps its place, and none is added."""
    kinds, items = [_pruned(curve) for curve in shape.kinds], list(shape.items)
    room = any_items and len(items) < space.items
    place, move = rng.randrange(len(items)), rng.random()
    if any_items and move < (0.35 if room else 0.15) and (room or len(items) > 1):
        if not room:
            items.pop(place)
        _add_item(kinds, items, rng, apart=not space.identical and rng.random() < 0.6)
    elif move < 0.45 and not space.identical and items.count(items[place]) > 1:
        kinds.append(_shaken(kinds[items[place]], rng, 0.1))
        items[place] = len(kinds) - 1
    elif move < 0.55:
        kinds = [_evened(curve, space, rng) for curve in kinds]
    elif move < 0.9:
        everywhere = rng.random() < 0.5
        for k, curve in enumerate(kinds):
            if k == items[place] or (everywhere and len(curve) < space.support):
                kinds[k] = _with_value(curve, space, rng)
    else:
        size = 10 ** rng.uniform(-1.5, -0.5)
        kinds = [_shaken(curve, rng, size) for curve in kinds]
    used = list(dict.fromkeys(items))
    return TailCurves([kinds[k] for k in used], [used.index(k) for k in items])


def _pruned(curve: Curve) -> Curve:
    """Without the atoms that polishing has emptied, or pushed against their neighbours."""
    kept = [a for a, b in pairwise([*curve, (0, 0)]) if a[1] - b[1] > _NEGLIGIBLE * a[1]]
    apart = [b for a, b in pairwise(kept) if b[0] - a[0] > _NEGLIGIBLE * b[0]]
    return _tidied([kept[0], *apart])


def _shaken(curve: Curve, rng: random.Random, size: float) -> Curve:
    """The item with its atoms moved at random, mostly along curves of equal revenue."""
    factors = [math.exp(rng.gauss(0, size)) for _ in curve]
    return _tidied(
        [
            (value * factor, tail / (tail + (1 - tail) * factor * math.exp(rng.gauss(0, size / 4))))
            for (value, tail), factor in zip(curve, factors, strict=True)
        ]
    )


def _evened(curve: Curve, space: Space, rng: random.Random) -> Curve:
    """All values but the top one spaced evenly. Their sums then tie, which lotteries gain by."""
    if len(curve) < 4:
        return _with_value(curve, space, rng)
    values, tails = np.array(curve[:-1]).T
    count = rng.randint(len(values), max(min(space.support - 1, len(values) * 3 // 2), len(values)))
    even = values[0] + (values[-1] - values[0]) // (count - 1) * np.arange(count)
    reached = np.interp(even, values, values * tails) / np.maximum(even, 1)
    return _tidied([*zip(even.tolist(), reached.tolist(), strict=True), curve[-1]])


def _add_item(kinds: list[Curve], items: list[int], rng: random.Random, *, apart: bool) -> None:
    """Copy an item, and mostly thin the copies so that their greatest value keeps its law."""
    k = rng.choice(items)
    if rng.random() < 0.8:
        share = items.count(k) / (items.count(k) + 1)
        kinds[k] = [(value, 1 - (1 - tail) ** share) for value, tail in kinds[k]]
    if apart:
        kinds.append(_shaken(kinds[k], rng, rng.choice([0.03, 0.1, 0.3])))
    items.append(len(kinds) - 1 if apart else k)


def _with_value(curve: Curve, space: Space, rng: random.Random) -> Curve:
    """One more value, for which another makes way if the item is full."""
    curve = list(curve)
    if len(curve) >= space.support:
        curve.pop(rng.randrange(len(curve)))
    if not curve:
        return [(space.max_value ** rng.random(), 1.0)]
    curve, k = _tidied(curve), rng.randrange(-1, len(curve))
    if k < 0:
        (value, _), below = curve[0], curve[1][1] if len(curve) > 1 else 0.0
        new = [(value * rng.uniform(0, 0.9), 1.0), (value, 1 - (1 - below) * rng.uniform(0.1, 0.5))]
        return _tidied(new + curve[1:])
    value, tail = curve[k]
    if k + 1 == len(curve):  # a rare high value, which earns about as much as the last
        factor = max(tail * math.sqrt(space.max_denominator), 2) ** rng.uniform(0.1, 1)
        return _tidied([*curve, (max(value, 1) * factor, tail / factor * rng.uniform(0.5, 1))])
    # On the revenue curve's chord between two values, which leaves the ironed values as they were.
    higher, rarer = curve[k + 1]
    between = rarer + (tail - rarer) * rng.uniform(0.15, 0.85)
    earned = higher * rarer + (value * tail - higher * rarer) * (between - rarer) / (tail - rarer)
    return _tidied([*curve, (earned / between, between)])
