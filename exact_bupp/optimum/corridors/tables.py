"""The inequalities of Lemmas V17 and V18 on one node, in floats, each with a margin.

Prices are divided by the greatest value. An array over cells has the axes (item, cell, level), and
an item with fewer cells than another repeats its last.
"""

from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exact_bupp.optimum.corridors.node import CENTRE_BITS, HAZARD_BITS, Node, Plane
from exact_bupp.optimum.grid import ProductGrid

Floats: TypeAlias = NDArray[np.float64]
Array: TypeAlias = NDArray[Any]

HAZARD_UNIT = 2.0**-HAZARD_BITS
_MARGIN = 4 * HAZARD_UNIT
"""Covers, for each term of size 1, the checker's roundings and the far smaller ones of floats."""
_MOST_ODDS = 32


class Laws:
    """The items' distribution functions, raised to the next multiple of 2^-32 as in Lemma V17."""

    def __init__(self, grid: ProductGrid) -> None:
        self.top, self.atoms, self.total = max(grid.root.high), grid.atoms, grid.total
        self.kind = np.int64 if self.top < 2**61 else object
        self.values = [np.array(values, self.kind) for values in grid.values]
        self._chances = [
            np.array([(w << 32) // total + (w < total) for w in accumulate(weights, initial=0)])
            * 2.0**-32
            for weights, total in zip(grid.weights, grid.totals, strict=True)
        ]

    def at_most(self, points: Array) -> Floats:
        """The chance that each item's value is at most each of its points."""
        places = (np.searchsorted(v, x, "right") for v, x in zip(self.values, points, strict=True))
        return np.array([chances[k] for chances, k in zip(self._chances, places, strict=True)])

    def scaled(self, prices: Array) -> Floats:
        """Over the greatest value."""
        return np.asarray(prices / self.top, float)


@lru_cache(maxsize=2)
def laws_of(grid: ProductGrid) -> Laws:
    """Once for all tasks."""
    return Laws(grid)


class Inequalities(NamedTuple):
    """Sums that are at least 0: a term for each item's cell, slopes times hazards, a constant."""

    cells: Floats
    slopes: Floats
    constants: Floats

    @classmethod
    def stacked(cls, parts: "list[Inequalities]") -> "Inequalities":
        """All their inequalities, in order."""
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


class Tables:
    """A node's cells, and what each contributes at each level."""

    def __init__(self, laws: Laws, node: Node) -> None:
        self.laws, width = laws, 1 + max(map(len, node.cuts))
        lows, highs = [], []
        for cuts, low, high in zip(node.cuts, *node.box, strict=True):
            starts, more = [low, *(cut + 1 for cut in cuts)], width - len(cuts) - 1
            lows.append(starts + starts[-1:] * more)
            highs.append([*cuts, high] + [high] * more)
        self.low, self.high = np.array(lows, laws.kind), np.array(highs, laws.kind)
        self.real = np.arange(width) <= np.array([len(cuts) for cuts in node.cuts])[:, None]
        self.least, self.most = np.array([node.least, node.most]) * HAZARD_UNIT
        self.below, self.above = np.exp(-self.most), np.exp(-self.least)
        """The corridor of the chance that the utility is at most each level."""
        levels = np.array(node.levels, laws.kind)
        cheap, dear = (laws.at_most(ends[..., None] + levels) for ends in (self.low, self.high))
        self.least_hazard, self.most_hazard = -np.log(dear), -np.log(cheap)
        one = np.ones((*self.low.shape, 1))
        self.wins = 1 - cheap / np.concatenate([cheap[..., 1:], one], 2)
        """Times the next level's chance, at least the sales with utility up to that level."""
        self.sure = np.minimum(np.concatenate([dear[..., 1:], one], 2) / dear - 1, _MOST_ODDS)
        """Times this level's chance, at most those sales."""

    def links(self) -> Inequalities:
        """Three for each level: two tie its hazard to the items', and one holds it up."""
        items, count = len(self.low), len(self.least)
        terms = [
            np.minimum(self.most_hazard, self.most),
            -self.least_hazard,
            np.minimum(self.most_hazard, self.least),
        ]
        cells = np.stack(terms, 3).reshape(items, -1, 3 * count).transpose(2, 0, 1)
        slopes = np.kron(np.eye(count), [[-1], [1], [0]]).astype(float)
        return Inequalities(cells, slopes, np.kron(self.least, [0, 0, -1]) + items * _MARGIN)

    def coefficients(self, price: int) -> Floats:
        """What a cell earns over `price` for each level's chance. The last level's chance is 1."""
        over = self.laws.scaled(self.high - price)[..., None]
        nothing = np.zeros((*self.low.shape, 1))
        gains = np.concatenate([nothing, np.maximum(over, 0) * self.wins], 2)
        losses = np.concatenate([np.minimum(over, 0) * self.sure, nothing], 2)
        return np.asarray(gains + losses)

    def terms(self, plane: Plane) -> tuple[Floats, Floats, Floats, float]:
        """By level: the cells' terms, the hazard's slope and the constant. Then their margin."""
        laws, coefficients = self.laws, self.coefficients(plane.price)
        items, price = len(self.low), plane.price / laws.top
        centres = np.zeros((items, len(self.least)))
        if len(plane.centres):
            centres = np.reshape(plane.centres, centres.shape) * 2.0**-CENTRE_BITS
        off = coefficients[..., :-1] - centres[:, None]
        cells = np.maximum(off * self.below, off * self.above)
        cells[..., -1] += coefficients[..., -1]
        common = centres.sum(0)
        common[0] -= price
        width, tangent = self.most - self.least, np.array(plane.tangents) * HAZARD_UNIT
        chord = self.above * np.expm1(-width) / np.maximum(width, HAZARD_UNIT)
        touch = np.exp(-tangent)
        slopes = common * np.where(common > 0, chord, -touch)
        constants = common * np.where(
            common > 0, self.above - chord * self.least, touch * (1 + tangent)
        )
        constants[0] += price
        size = (abs(off) + 3).sum(2).max(1).sum() + (abs(common) + 1) @ (2 + self.most + tangent)
        return cells, slopes, constants, (size + laws.atoms) * _MARGIN

    def row(self, plane: Plane) -> Inequalities:
        """Its left side is at least the revenue."""
        cells, slopes, constants, margin = self.terms(plane)
        return Inequalities(cells.sum(2)[None], slopes[None], np.array([constants.sum() + margin]))

    def plane_at(self, mix: Floats, hazards: Floats, *, centred: bool, steep: bool) -> Plane:
        """One that is low at a mix of cells. A `steep` one punishes sales that do not add up."""
        chance, prices = np.exp(-hazards), self.high.ravel()
        most = (mix * (self.wins @ np.append(chance[1:], 1))).ravel()
        order = np.argsort(prices, kind="stable")
        if steep:
            dearer = most.sum() - np.cumsum(most[order])
            cheaper = np.cumsum((mix * (self.sure @ chance)).ravel()[order])
            slope = 1 - chance[0] - dearer - cheaper
            price = int(prices[order[min(int(np.searchsorted(slope, 0)), len(order) - 1)]])
        else:
            mean = most @ self.laws.scaled(prices) / (most.sum() + 1e-12)
            price = round(mean * 2**30) * self.laws.top + 2**29 >> 30
        tangents = np.rint(hazards * 2**12).astype(np.int64) << HAZARD_BITS - 12
        return Plane(price, tangents.tolist(), self._centres(price, mix, chance) if centred else [])

    def _centres(self, price: int, mix: Floats, chance: Floats) -> list[int]:
        """Near the quantile of each item's coefficients that makes the bound least at the mix."""
        coefficients = self.coefficients(price)[..., :-1]
        level = np.clip((self.above - chance) / (self.above - self.below + 1e-12), 0.15, 0.85)
        order = np.argsort(coefficients, 1, kind="stable")
        shares = np.take_along_axis(np.broadcast_to(mix[..., None], order.shape), order, 1)
        ends = np.cumsum(shares, 1)
        near = np.maximum(
            np.minimum(ends, level + 0.15) - np.maximum(ends - shares, level - 0.15), 0
        )
        centres = (near * np.take_along_axis(coefficients, order, 1)).sum(1) / (near.sum(1) + 1e-12)
        return list(np.rint(centres * 2**CENTRE_BITS).astype(np.int64).ravel().tolist())
