"""A careful float implementation of each quantity, with faults that can be switched on.

As a program: `python floats.py QUANTITY [FAULT]`.
"""

import json
import struct
import sys
from itertools import product
from math import prod

EPS = 1e-12


class Floats:
    def __init__(self, fault=None):
        self.fault = fault

    def __call__(self, quantity):
        def implementation(items, *prices):
            if self.fault == "drop tiny":
                kept = [
                    [atom for atom in zip(*item, strict=True) if atom[1] >= 1e-9] for item in items
                ]
                items = [tuple(zip(*atoms, strict=True)) for atoms in kept]
            if self.fault == "float32":
                items, prices = single(items), single(prices)
            return getattr(self, quantity)(items, *prices)

        return implementation

    def revenue(self, items, prices):
        total = 0.0
        slack = 0 if self.fault == "no slack" else EPS
        for atoms in product(*(zip(*item, strict=True) for item in items)):
            tol = slack * max(v for v, _ in atoms)
            offers = [(v - p, p) for (v, _), p in zip(atoms, prices, strict=True) if p is not None]
            offers = [o for o in offers if (o[0] > tol if self.fault == "strict" else o[0] >= -tol)]
            tied = [p for u, p in offers if u >= max(offers)[0] - tol] or [0]
            paid = {"first": tied[0], "cheapest": min(tied)}.get(self.fault, max(tied))
            total += paid * prod(f for _, f in atoms)
        return total

    def virtual_values(self, items):
        def phi(values, masses, j):
            gap = 1 if self.fault == "no gap" or j + 1 == len(values) else values[j + 1] - values[j]
            return values[j] - gap * sum(masses[j + 1 :]) / masses[j]

        return [[phi(*item, j) for j in range(len(item[0]))] for item in items]

    def ironed_virtual_values(self, items):
        result = []
        for (_, masses), raw in zip(items, self.virtual_values(items), strict=True):
            pools = []
            for phi, mass in zip(raw, masses, strict=True):
                pools.append((phi, mass, 1))
                while self.fault != "no ironing" and len(pools) > 1 and pools[-2][0] > pools[-1][0]:
                    (b, g, m), (a, f, k) = pools.pop(), pools.pop()
                    mean = (a + b) / 2 if self.fault == "unweighted" else (a * f + b * g) / (f + g)
                    pools.append((mean, f + g, k + m))
                    if self.fault == "one pass":
                        break
            slopes = [phi for phi, _, count in pools for _ in range(count)]
            if self.fault == "no origin" and len(slopes) > 1:
                slopes[-1] = slopes[-2]
            result.append(slopes)
        return result

    def myerson_revenue(self, items):
        rows = zip(self.ironed_virtual_values(items), items, strict=True)
        floor = -1e300 if self.fault == "no reserve" else 0
        return sum(
            max(floor, *(phi for phi, _ in atoms)) * prod(f for _, f in atoms)
            for atoms in product(*(zip(slopes, item[1], strict=True) for slopes, item in rows))
        )

    def _inverse(self, item, slopes, nu, up=False):
        pairs = zip(item[0], slopes, strict=True)
        return next((v for v, s in pairs if (s > nu + EPS * v if up else s >= nu - EPS * v)), None)

    def monopoly_prices(self, items):
        if self.fault == "strict":
            return [max(vs, key=lambda v: v * sum(fs[vs.index(v) + 1 :])) for vs, fs in items]
        rows = zip(items, self.ironed_virtual_values(items), strict=True)
        return [self._inverse(item, slopes, 0) for item, slopes in rows]

    def virtual_pricing(self, items):
        def chi(prices):
            pairs = zip(items, prices, strict=True)
            return prod(
                sum(f for v, f in zip(*d, strict=True) if p is None or v < p) for d, p in pairs
            )

        ironed = self.ironed_virtual_values(items)
        links = sorted((s, i) for i, slopes in enumerate(ironed) for s in slopes if s >= -EPS)
        if self.fault == "reversed ties":
            links.sort(key=lambda link: (link[0], -link[1]))
        chain = [self.monopoly_prices(items)]
        if self.fault == "as printed":
            rows = list(zip(items, ironed, strict=True))
            down = [[self._inverse(*row, nu) for row in rows] for nu, _ in links]
            return [*chain, *(p for p in down if chi(p) <= 0.5 + EPS)][-1]
        for nu, i in links:
            if chi(chain[-1]) >= 0.5 - (0 if self.fault == "no slack" else EPS):
                break
            chain.append(list(chain[-1]))
            chain[-1][i] = self._inverse(items[i], ironed[i], nu, up=True)
        return max(chain[-2:], key=lambda prices: self.revenue(items, prices))

    def optimal_pricing(self, items):
        supports = [values for values, _ in items]
        pricings = set(product(*supports))
        for _ in range(0 if self.fault == "support" else len(items) - 1):
            for prices, i, j in product(list(pricings), range(len(items)), range(len(items))):
                for v, w in product(supports[i], supports[j]) if i != j else ():
                    if w > prices[j] and supports[i][0] <= v - w + prices[j]:
                        pricings.add((*prices[:i], v - (w - prices[j]), *prices[i + 1 :]))
        return list(max(sorted(pricings), key=lambda prices: self._swept(items, prices)))

    def menu_revenue(self, items, menu):
        total = 0.0
        for profile in product(*(zip(*item, strict=True) for item in items)):
            worth = [sum(x * v for x, (v, _) in zip(e[0], profile, strict=True)) for e in menu]
            offers = [(w - price, price) for w, (_, price) in zip(worth, menu, strict=True)]
            best, room = max(offers)[0], 1e-13 * max(profile)[0]
            if best > room or (best >= -room and self.fault != "strict"):
                tied = [price for utility, price in offers if utility >= best - room]
                paid = {"first": tied[0], "cheapest": min(tied)}.get(self.fault, max(tied))
                total += paid * prod(f for _, f in profile)
        return total

    def _swept(self, items, prices):
        """Revenue without profiles, for speed."""
        left, total = [1.0] * len(items), 0.0
        rows = enumerate(zip(items, prices, strict=True))
        atoms = [(v - p + EPS * p, p, i, f) for i, (d, p) in rows for v, f in zip(*d, strict=True)]
        for utility, price, i, mass in sorted(atoms, reverse=True):
            total += (utility >= 0) * price * mass * prod(left[:i] + left[i + 1 :])
            left[i] -= mass
        return total


def single(thing):
    if isinstance(thing, float):
        return struct.unpack("f", struct.pack("f", thing))[0]
    return [single(part) for part in thing]


if __name__ == "__main__":
    compute = Floats(*sys.argv[2:])(sys.argv[1])
    for case in map(json.loads, sys.stdin):
        given = [(item["values"], item["probabilities"]) for item in case["items"]]
        answer = compute(given, case["prices"]) if "prices" in case else compute(given)
        print(json.dumps({"result": answer}), flush=True)
