"""Random polynomial pieces, and their revenues in floats, with no code of the package."""

from fractions import Fraction as F
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from exact_bupp.continuous import ContinuousInstance, Piecewise

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(12)


class Item:
    """Pieces (from, to, coefficients), scaled to integrate to 1."""

    def __init__(self, pieces):
        self.given = pieces
        pieces = [(float(a), float(b), Polynomial(list(map(float, c)))) for a, b, c in pieces]
        mass = sum(f.integ(lbnd=a)(b) for a, b, f in pieces)
        self.pieces = [(a, b, f / mass, f.integ(lbnd=a) / mass) for a, b, f in pieces]
        self.ends = [end for piece in pieces for end in piece[:2]]

    def cdf(self, v):
        return sum(area(np.clip(v, a, b)) for a, b, _, area in self.pieces)

    def density(self, v):
        return sum(f(v) * (a <= v) * (v < b) for a, b, f, _ in self.pieces)


def instance_of(items):
    def text(coefficients):
        return " + ".join(f"({c})*v^{k}" for k, c in enumerate(coefficients))

    return ContinuousInstance(
        Piecewise([(a, b, text(c)) for a, b, c in item.given], normalize=True) for item in items
    )


def random_item(rng):
    """With jumps, gaps, zeros and turning points, some of them irrational."""
    ends = [F(k, 3) for k in sorted(rng.sample(range(10), rng.randint(2, 4)))]
    pieces = []
    for k, (a, b) in enumerate(pairwise(ends)):
        c, d = (a + b) / 2, F(rng.randint(0, 2), 4)
        shapes = [[rng.randint(1, 5)], [-a, 1], [b, -1], [c * c + d, -2 * c, 1], [0, b * b, 0, -1]]
        if k != 1 or rng.random() < 0.6:
            pieces.append((a, b, rng.choice(shapes)))
    return Item(pieces)


def random_items(rng, size):
    items = [random_item(rng) for _ in range(size)]
    return [items[0], *items[:-1]] if rng.random() < 0.25 else items


def nodes(cuts):
    cuts = np.unique(np.maximum([0, *cuts], 0))
    middles, radii = (cuts[1:] + cuts[:-1])[:, None] / 2, np.diff(cuts)[:, None] / 2
    return (middles + radii * POINTS).ravel(), (radii * WEIGHTS).ravel()


def revenue(items, prices):
    offers = list(zip(items, map(float, prices), strict=True))
    u, weights = nodes(end - p for item, p in offers for end in item.ends)
    cdfs = np.array([item.cdf(p + u) for item, p in offers])
    return sum(
        p * weights @ (item.density(p + u) * np.delete(cdfs, i, 0).prod(0))
        for i, (item, p) in enumerate(offers)
    )


def welfare(items):
    t, weights = nodes(end for item in items for end in item.ends)
    return weights @ (1 - np.prod([item.cdf(t) for item in items], axis=0))


def myerson(items, size=1500):
    """To about 1e-5. The derivative of max (v - t) S(v) is minus the chance that t is reached."""
    t, unreached = np.linspace(0, max(item.ends[-1] for item in items), size), 1
    for item in items:
        v = np.union1d(np.linspace(0, item.ends[-1], size), item.ends)
        gains = np.maximum(((v - t[:, None]) * (1 - item.cdf(v))).max(1), 0)
        unreached = unreached * (1 + np.diff(gains) / t[1])
    return t[1] * np.sum(1 - unreached)


def menu_revenue(items, rows, size=500):
    """To about 1e-2, from the middles of small boxes."""
    edges = [np.linspace(item.ends[0], item.ends[-1], size) for item in items]
    values = np.stack(np.meshgrid(*((e[1:] + e[:-1]) / 2 for e in edges)), -1)
    masses = np.prod(
        np.meshgrid(*(np.diff(d.cdf(e)) for d, e in zip(items, edges, strict=True))), 0
    )
    rows = np.array([[0] * (len(items) + 1), *rows], float)
    return np.sum(masses * rows[(values @ rows[:, :-1].T - rows[:, -1]).argmax(-1), -1])
