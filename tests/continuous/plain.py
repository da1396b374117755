"""Items in floats from scipy, and their integrals by its quadrature. Nothing is the package's."""

import math
from itertools import pairwise

import numpy as np
from scipy import integrate, optimize, special


class Smooth:
    """From a survival function, its inverse and a density, truncated to [low, high]."""

    atoms = ()

    def __init__(self, tail, quantile, density, low, high):
        self.low, self.high = float(low), math.inf if high is None else float(high)
        last = 0 if high is None else tail(self.high)
        mass = tail(self.low) - last
        self.tail = lambda v: (
            1 if v <= self.low else 0 if v >= self.high else (tail(v) - last) / mass
        )
        self.quantile = lambda q: quantile(last + q * mass)
        self.density = lambda v: density(v) / mass
        self.marks = [self.low, *([] if high is None else [self.high])]

    def reach(self, t):
        """Pr[virtual value > t], for t > 0, where these items cross each level once."""
        if t >= self.high:
            return 0

        def past(v):
            return (v - t) * self.density(v) - self.tail(v)

        start = max(t, self.low) * (1 + 1e-14)
        if past(start) >= 0:
            return self.tail(start)
        end = start
        while past(end) < 0 and self.high - end > 1e-13:
            end = min(2 * end + 0.1, (end + self.high) / 2)
        return self.tail(optimize.brentq(past, start, end, xtol=1e-15)) if past(end) > 0 else 0

    @property
    def levels(self):
        first = self.density(self.low + 1e-300) or 1e-300
        return [self.low - 1 / first, *self.marks[1:]]


def exponential(low, high, rate):
    r = float(rate)
    parts = lambda v: math.exp(-r * v), lambda q: -math.log(q) / r, lambda v: r * math.exp(-r * v)
    return Smooth(*parts, low, high)


def normal(low, high, mean, sd):
    m, s = float(mean), float(sd)
    return Smooth(
        lambda v: special.ndtr((m - v) / s),
        lambda q: m - s * special.ndtri(q),
        lambda v: math.exp(-(((v - m) / s) ** 2) / 2) / s / math.sqrt(2 * math.pi),
        low,
        high,
    )


def pareto(low, shape, high):
    a = float(shape)
    return Smooth(lambda v: v**-a, lambda q: q ** (-1 / a), lambda v: a * v ** (-a - 1), low, high)


def beta(alpha, beta, low, high):
    a, b, start, width = float(alpha), float(beta), float(low), float(high - low)

    def density(v):
        x = min(max((v - start) / width, 1e-300), 1 - 1e-16)
        return x ** (a - 1) * (1 - x) ** (b - 1) / special.beta(a, b) / width

    return Smooth(
        lambda v: special.betaincc(a, b, (v - start) / width),
        lambda q: start + width * special.betainccinv(a, b, q),
        density,
        low,
        high,
    )


class Steps:
    """Constant densities between cuts. Each piece offers its best price, so nothing is ironed."""

    atoms, levels = (), ()

    def __init__(self, cuts, tails):
        self.marks, self.tails = cuts, tails

    def tail(self, v):
        return np.interp(v, self.marks, self.tails)

    def quantile(self, q):
        return np.interp(q, self.tails[::-1], self.marks[::-1])

    def reach(self, t):
        pieces = zip(pairwise(self.marks), pairwise(self.tails), strict=True)
        prices = (min(max((a + t + x * (b - a) / (x - y)) / 2, a), b) for (a, b), (x, y) in pieces)
        return self.tail(max(prices, key=lambda p: (p - t) * self.tail(p)))


class Discrete:
    """Exact values and masses."""

    quantile = None

    def __init__(self, masses):
        self.atoms, self.marks = list(masses.items()), [float(v) for v in masses]
        self.points = [(0, 0), *((self.tail(v), v * self.tail(v)) for v in masses)]
        self.levels = [
            float((y - b) / (x - a)) for x, y in self.points for a, b in self.points if a < x
        ]

    def tail(self, v):
        return sum(mass for value, mass in self.atoms if value >= v)

    def reach(self, t):
        return max(self.points, key=lambda point: point[1] - t * point[0])[0]


def area(function, cuts):
    """Piece by piece. The last cut may be infinite."""
    spans = pairwise(sorted(set(cuts)))
    return sum(
        integrate.quad(function, a, b, epsabs=1e-12, epsrel=1e-11, limit=200, full_output=1)[0]
        for a, b in spans
    )


def chances(items, prices):
    """By quantile, where the package integrates a density over utilities."""
    result = []
    for i, (item, p) in enumerate(zip(items, prices, strict=True)):
        rivals = [(j, d, q) for j, (d, q) in enumerate(zip(items, prices, strict=True)) if j != i]

        def wins(v, i=i, p=p, rivals=rivals):
            return math.prod(
                sum(m for x, m in d.atoms if (x - q, q, -j) < (v - p, p, -i))
                if d.atoms
                else 1 - d.tail(float(v - p + q))
                for j, d, q in rivals
            )

        total = sum(mass * wins(v) for v, mass in item.atoms if v >= p)
        if item.quantile:
            kinks = [x - q + p for _, d, q in rivals for x in d.marks if x > q]
            cuts = [0, *(item.tail(float(v)) for v in (p, *kinks))]
            total += area(lambda s, item=item, wins=wins: wins(item.quantile(s)), cuts)
        result.append(float(total))
    return result


def welfare(items):
    cuts = [0, math.inf, *(x for item in items for x in item.marks)]
    return area(lambda t: 1 - math.prod(1 - item.tail(t) for item in items), cuts)


def myerson(items, nu=0):
    def reached(t):
        return 1 - math.prod(1 - item.reach(t) for item in items)

    cuts = [nu, math.inf, *(t for item in items for t in item.levels if t > nu)]
    return (nu and nu * reached(nu - 1e-13)) + area(reached, cuts)


def vickrey(items, reserves):
    """Each reserve when it is met alone, and the second price, by which bidders pass a level."""
    reserves = list(map(float, reserves))

    def exceeded(t):
        ins = np.array([d.tail(max(t, r)) for d, r in zip(items, reserves, strict=True)], float)
        alone = (q * np.prod(np.delete(1 - ins, i)) for i, q in enumerate(ins) if reserves[i] < t)
        return 1 - np.prod(1 - ins) - sum(alone)

    return area(exceeded, [0, math.inf, *reserves, *(x for item in items for x in item.marks)])
