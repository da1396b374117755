"""The definitions, computed the slow and obvious way, and seeded instances to try them on."""

import random
from fractions import Fraction as F
from itertools import product
from math import gcd, lcm, prod

import exact_bupp as bupp


def profiles(instance):
    """Every (values, probability)."""
    if isinstance(instance, bupp.JointInstance):
        yield from zip(instance.types, instance.probabilities, strict=True)
        return
    for atoms in product(*(zip(d.values, d.probabilities, strict=True) for d in instance.items)):
        yield tuple(v for v, _ in atoms), prod(f for _, f in atoms)


def pick(prices, values):
    chosen = None
    for i, (p, v) in enumerate(zip(prices, values, strict=True)):
        if p is None or v < p:
            continue
        if chosen is None or (v - p, p) > (values[chosen] - prices[chosen], prices[chosen]):
            chosen = i
    return chosen


def revenue(instance, prices):
    picks = ((pick(prices, values), f) for values, f in profiles(instance))
    return sum((prices[i] * f for i, f in picks if i is not None), F(0))


def optimum(instance, refine=1):
    """The best of all multiples of the values' unit / `refine`, withdrawn items included."""
    rows = list(profiles(instance))
    values = [v for vs, _ in rows for v in vs]
    scale = lcm(*(v.denominator for v in values))
    step = F(gcd(*(int(v * scale) for v in values)) or 1, scale * refine)
    tops = [max(vs[i] for vs, _ in rows) for i in range(len(instance))]
    ranges = [[None, *range(int(top / step) + 1)] for top in tops]
    total = lcm(*(f.denominator for _, f in rows))
    table = [([int(v / step) for v in vs], int(f * total)) for vs, f in profiles(instance)]

    def earned(prices):
        return sum(prices[i] * w for vs, w in table if (i := pick(prices, vs)) is not None)

    return max(map(earned, product(*ranges))) * step / total


def ironed(d):
    """The hull's slopes by the min-max formula for an isotonic fit, with no hull built."""
    k = len(d.values)
    tail = [sum(d.probabilities[j:]) for j in range(k + 1)]
    curve = [v * s for v, s in zip([*d.values, 0], tail, strict=True)]

    def mean(a, b):
        return (curve[a] - curve[b + 1]) / (tail[a] - tail[b + 1])

    return [max(min(mean(a, b) for b in range(j, k)) for a in range(j + 1)) for j in range(k)]


def myerson(instance):
    tables = [dict(zip(d.values, ironed(d), strict=True)) for d in instance.items]
    return sum(
        f * max(0, *(table[v] for table, v in zip(tables, values, strict=True)))
        for values, f in profiles(instance)
    )


def instance(seed, items=3, support=3, top=7):
    """Often with zeros, ties, rational values, repeated items or masses of 1e-30."""
    rng = random.Random(seed)
    unit = rng.choice([1, 1, F(1, 2), F(2, 3), F(7, 10)])
    style = rng.choice(["plain", "plain", "equal", "tiny", "steep"])

    def weight(rank):
        if style == "tiny" and rng.random() < 0.4:
            return F(rng.randint(1, 3), 10**30)
        return {"equal": 1, "steep": F(rng.randint(2, 4), 3**rank)}.get(style, rng.randint(1, 9))

    made = []
    for _ in range(rng.randint(1, items)):
        if made and rng.random() < 0.3:
            made.append(rng.choice(made))
            continue
        values = sorted(rng.sample(range(top + 1), max(rng.randint(1, support) for _ in "ab")))
        pairs = [(v * unit, weight(rank)) for rank, v in enumerate(values)]
        made.append(bupp.Distribution(pairs, normalize=True))
    return bupp.Instance(made)


def prices(seed, instance):
    rng = random.Random(f"prices {seed}")
    pool = [v for d in instance.items for v in d.values]
    return [
        rng.choice([None, 0, rng.choice(pool), rng.choice(d.values), rng.choice(pool) * F(2, 3)])
        for d in instance.items
    ]


def hard(items=25, support=30):
    """Near substitutes: by default far too much to prove while a test waits."""
    rng = random.Random(0)
    ladders = (
        [(100 * (k + 1) + rng.randint(-30, 30), rng.randint(5, 9)) for k in range(support)]
        for _ in range(items)
    )
    return bupp.Instance(bupp.Distribution(pairs, normalize=True) for pairs in ladders)


def joint(seed):
    rng = random.Random(f"joint {seed}")
    items, unit = rng.randint(1, 3), rng.choice([1, F(2, 3)])
    return bupp.JointInstance(
        ([rng.randint(0, 7) * unit for _ in range(items)], rng.choice([1, 1, 3, F(1, 10**30)]))
        for _ in range(rng.randint(1, 8))
    )


def menu_revenue(instance, menu):
    total = F(0)
    for values, f in profiles(instance):
        worth = [sum(x * v for x, v in zip(e.allocation, values, strict=True)) for e in menu]
        total += (
            f
            * max([(0, 0), *((w - e.price, e.price) for w, e in zip(worth, menu, strict=True))])[1]
        )
    return total


def steep(seed, items=5, support=3):
    """Rare high values with nearly equal revenue, where the paper's bounds are tightest."""
    rng = random.Random(f"steep {seed}")
    made = []
    for _ in range(rng.randint(2, items)):
        if made and rng.random() < 0.6:
            made.append(made[-1])
            continue
        values = sorted({1, *(rng.randint(2, 2 ** rng.randint(1, 5)) for _ in range(support - 1))})
        tails = [1, *sorted((F(1, v + rng.randint(0, 1)) for v in values[1:]), reverse=True), 0]
        made.append({v: tails[k] - tails[k + 1] for k, v in enumerate(values)})
    return bupp.Instance(made)


def chi(instance, prices):
    return sum(f for values, f in profiles(instance) if pick(prices, values) is None)


def rules(instance):
    """Each rule's revenue, by walking its definition."""
    tables = [list(zip(d.values, ironed(d), strict=True)) for d in instance]

    def r(nu):
        return [next((v for v, s in table if s >= nu), None) for table in tables]

    def around_half(pricings):
        k = next(k for k, p in enumerate(pricings) if chi(instance, p) >= F(1, 2))
        return pricings[max(k - 1, 0) : k + 1]

    links = sorted({(s, i) for i, table in enumerate(tables) for _, s in table if s >= 0})
    chain = [r(0)]
    for nu, i in links:
        up = next((v for v, s in tables[i] if s > nu), None)
        chain.append([*chain[-1][:i], up, *chain[-1][i + 1 :]])
    values = sorted({v for d in instance for v in d.values})
    printed = max((nu for nu, _ in links if chi(instance, r(nu)) <= F(1, 2)), default=0)
    candidates = {
        "virtual": around_half(chain),
        "prophet": [r(myerson(instance) / 2)],
        "best-virtual": chain,
        "single": [[v] * len(instance) for v in values],
        "reserve": [r(0)],
        "reserve-floor": around_half(
            [[max(p, v) for p in r(0)] for v in [*values, values[-1] + 1]]
        ),
        "as-printed": [r(printed)],
    }
    return {rule: max(revenue(instance, p) for p in ps) for rule, ps in candidates.items()}
