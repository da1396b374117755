"""Cases made to hurt, and seeded random ones.

Two numbers that a program must compare are equal or clearly apart, so a sensible tolerance for ties
is never punished. Most numbers are exact in binary, where a lost tie cannot be blamed on rounding.
"""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from exact_bupp.arithmetic.numbers import Number, exact
from exact_bupp.counterexamples.shaping import with_tails
from exact_bupp.model.distribution import Distribution
from exact_bupp.testing.case import Case


def weighted(values: Sequence[Number], weights: Sequence[int]) -> Distribution:
    """The item whose probabilities are in proportion to these weights."""
    return Distribution(zip(values, weights, strict=True), normalize=True)


def _equal_revenue(values: Sequence[Number]) -> Distribution:
    exact_values = list(map(exact, values))
    return with_tails(exact_values, (exact_values[0] / value for value in exact_values))


def corpus() -> list[Case]:
    """List the fixed cases on which float code tends to fail: ties, ironing, tiny masses.

    Returns
    -------
    list of Case
        Each is named for the trap that it sets.

    Examples
    --------
    >>> corpus()[1].name
    'a value equal to its price'
    """
    even = Distribution.from_samples
    coin, quarters = weighted([1, 2], [2, 1]), weighted([0, "1/2", 1], [1, 2, 1])
    bump = weighted([1, 4, 5, 20], [14, 4, 1, 1])
    rare, tiny = weighted([1, 9], [9, 1]), Fraction(1, 2**33)
    cases: dict[str, tuple[list[Distribution], list[Number]]] = {
        "one sure value": ([even([3])], [2]),
        "a value equal to its price": ([even([2, 3])], [2]),
        "a gap between values": ([even([1, 10])], [4]),
        "only zero": ([even([0])], [0]),
        "zeros and a free item": ([even([0, 1]), even([0]), even([0, 4])], [1, 0, 3]),
        "equal sure values": ([even([2])] * 3, [2, 2, 2]),
        "nothing sells": ([even([1, 2]), even([1, 3])], [4, 5]),
        "a tie in utility, the dear item last": ([even([2]), even([3])], [1, 2]),
        "a tie in utility, the dear item first": ([even([3]), even([2])], [2, 1]),
        "a tie at zero utility": ([quarters] * 2, ["1/2", 1]),
        "a tie in tenths": ([even(["0.2"]), even(["0.3"])], ["0.1", "0.2"]),
        "an optimum on a tie in tenths": (
            [even(["0.1", "0.9"]), even(["0.6", "0.7"])],
            ["0.8", "0.6"],
        ),
        "an optimum outside the support": ([even([1, 5]), even([3, "7/2"])], ["9/2", 3]),
        "identical items, unequal prices": ([coin] * 2, [1, 2]),
        "a tie in virtual value": ([even([3, 4]), even([4, 6]), even([2])], [3, 4, 2]),
        "a virtual value of zero": ([even([1, 2]), even([2, 4])], [1, 4]),
        "collinear hull points": ([weighted([2, 3, 5, 9], [4, 2, 1, 1])] * 2, [3, 5]),
        "no sale exactly half of the time": ([even([1, 4]), weighted([0, 1], [0, 1])], [4, 2]),
        "half of the time, as 2/3 of 3/4": ([coin, weighted([1, 3], [3, 1])], [2, 3]),
        "the hull needs the origin": ([weighted([7, 8], [7, 1]), even([6])], [8, 6]),
        "an ironed interval": ([bump] * 2, [4, 20]),
        "ironing changes the winner": ([weighted([4, 5, 16], [6, 1, 1]), even([3])], [5, 3]),
        "ironed to zero": ([weighted([2, 3, 4, 10], [10, 5, 1, 4])] * 3, [2, 4, 10]),
        "a long ironed interval": (
            [weighted([4, 5, 6, 7, 8, 9, 10, 40], [50, 2, 2, 2, 2, 1, 1, 4]), even([2, 3])],
            [7, 2],
        ),
        "ironing that cascades": ([weighted([8, 9, 10, 11, 64], [25, 2, 2, 1, 2]), coin], [9, 1]),
        "a local peak of revenue": ([weighted([3, 4, 32], [5, 2, 1]), even([1, 2])], [4, 1]),
        "an equal-revenue ladder": ([_equal_revenue([1, 2, 4, 8, 16])] * 2, [2, 8]),
        "an equal-revenue ladder in thirds": ([_equal_revenue([1, 3, 9, 27]), coin], [9, 2]),
        "rounding down loses a factor of 3": ([rare] * 4, [1, 9, 9, 9]),
        "a tiny mass is all the revenue": ([Distribution({0: 1 - tiny, 4096: tiny})], [4096]),
        "a tiny mass of a huge value": (
            [Distribution({1: 1 - tiny, 2**35: tiny}), coin],
            [2**35, 2],
        ),
        "a mass within a solver's tolerance": (
            [weighted([1, 3, 10**7], [5_000_000, 4_999_999, 1])],
            [3],
        ),
        "a wide range": ([_equal_revenue(["1/64", 1, 4096]), even(["1/32", 2])], [1, "1/32"]),
        "small values": (
            [even(["0.001", "0.005"]), even(["0.003", "0.0035"])],
            ["0.0045", "0.003"],
        ),
        "more digits than single precision": (
            [even([1, 2**24 + 3]), even([1000, 1234567])],
            [2**24 + 3, 1000],
        ),
    }
    return [Case(items, prices, name) for name, (items, prices) in cases.items()]


def generated(seed: int, count: int, most_items: int) -> Iterator[Case]:
    """Random cases. Each depends only on the seed and its own number."""
    for number in range(count):
        rng = random.Random(f"{seed} {number}")
        binary = rng.random() < 0.7
        yield _random_case(rng, f"seed {seed}, case {number}", most_items, 4, binary=binary)


def fresh(seed: int, count: int, *, small: bool) -> Iterator[Case]:
    """Other random cases, exact in binary, and unless `small` some larger than those above."""
    for number in range(count):
        rng = random.Random(f"fresh {seed} {number}")
        items, values = (3, 4) if small else rng.choice([(2, 6), (3, 4), (5, 3)])
        yield _random_case(rng, f"seed {seed}, fresh case {number}", items, values, binary=True)


def _random_case(
    rng: random.Random, name: str, most_items: int, most_values: int, *, binary: bool
) -> Case:
    unit = exact(rng.choice([1, 1, "1/2", "1/8", 16] if binary else [1, "0.1", "0.01", "1/3"]))
    top = rng.choice([5, 8, 12, 40])
    items: list[Distribution] = []
    for _ in range(rng.randint(1, most_items)):
        if items and rng.random() < 0.25:
            items.append(rng.choice(items))
            continue
        values = sorted(rng.sample(range(top + 1), rng.randint(1, most_values)))
        totals = [4, 8, 16, 32] if binary else [6, 10, 12, 20]
        total = rng.choice([total for total in totals if total >= len(values)])
        cuts = sorted(rng.sample(range(1, total), len(values) - 1))
        weights = [b - a for a, b in pairwise([0, *cuts, total])]
        if rng.random() < 0.4:
            weights.sort(reverse=True)
        items.append(weighted([value * unit for value in values], weights))
    prices = [
        max(rng.choice(d.values) - rng.choice([0, 0, 1, 2]) * unit, Fraction(0)) for d in items
    ]
    return Case(items, prices, name)
