"""Small cases with extreme numbers: scales, near ties and tiny masses.

Doubles hold the near ties exactly, and none is narrower than about 2^-36, relatively. So code
may settle ties with a relative slack of 1e-12, but not with a wider or an absolute one.
"""

import random
from collections.abc import Iterator
from fractions import Fraction

from exact_bupp.model.distribution import Distribution
from exact_bupp.testing.case import PRICED, Case
from exact_bupp.testing.cases.corpus import corpus, fresh
from exact_bupp.testing.precision import is_single

_TWO, _HALF = Fraction(2), Fraction(1, 2)


def extremes(quantity: str, seed: int, tolerance: Fraction) -> Iterator[Case]:
    """The cases for a quantity, without those that ask more than the tolerance promises."""
    rng = random.Random(f"extremes {seed}")
    plain = [case for case in corpus() if "tiny" not in case.name and "solver" not in case.name]
    drawn = list(fresh(seed, 30, small=True))
    powers = [-20, 20, -45, 45, -70, 70, *([] if is_single(tolerance) else [-200, 200])]
    gaps = [12, 20, 26, 31, 36]
    rarities = [12, 20, 27, 34, 40, 45, 50]
    if quantity == "optimal_menu":  # each case takes two linear programs
        gaps, plain, drawn = [12], plain[::4], drawn[:4]
    for number, case in enumerate([*plain, *drawn]):
        for power in powers[number % 2 :: 2]:
            yield _scaled(case, power)
    for gap in gaps:
        if _TWO**-gap >= tolerance / 100 and not is_single(tolerance):
            yield from _near_ties(gap)
            if gap <= 26 or quantity in PRICED:  # virtual values can come closer than the values
                yield from (_nudged(rng, case, gap) for case in drawn)
    for rarity in rarities:
        yield from _jackpots(rarity, quantity)


def _scaled(case: Case, power: int) -> Case:
    factor = _TWO**power
    items = [
        Distribution(zip((v * factor for v in d.values), d.probabilities, strict=True))
        for d in case.instance
    ]
    return Case(items, [p * factor for p in case.prices], f"{case.name}, times 2^{power}")


def _near_ties(gap: int) -> Iterator[Case]:
    name = f"a tie missed by 2^-{gap}"
    for miss in (_TWO**-gap, -(_TWO**-gap)):
        yield Case([{1: 1}], [1 + miss], name)
        yield Case([{_HALF: 1}, {1 + miss: 1}], [_HALF / 2, 3 * _HALF / 2], name)
        yield Case([{1 + miss: 1}, {_HALF: 1}], [3 * _HALF / 2, _HALF / 2], name)
        yield Case([{1: _HALF, 1 + miss: _HALF}], [1], name)
        # Between two monopoly prices, two virtual values, and chi and one half.
        yield Case([{1: _HALF, 2 + miss: _HALF}], [2], name)
        yield Case([{3: _HALF, 4: _HALF}, {4 + miss: _HALF, 6: _HALF}], [3, 4], name)
        yield Case([{3: _HALF + miss, 4: _HALF - miss}, {2: 1}], [4, 2], name)
        yield Case([{1: _HALF + miss, 4: _HALF - miss}, {0: _HALF, 3: _HALF}], [4, 3], name)


def _nudged(rng: random.Random, case: Case, gap: int) -> Case:
    """Each positive number moves by at most one small step, which breaks most of the ties."""
    top = max(*case.prices, *(item.values[-1] for item in case.instance))
    step = _TWO ** (top.numerator.bit_length() - top.denominator.bit_length() + 1 - gap)

    def moved(number: Fraction) -> Fraction:
        return number and number + rng.choice([-1, 0, 1]) * step

    items = [
        Distribution(zip(map(moved, d.values), d.probabilities, strict=True)) for d in case.instance
    ]
    return Case(items, map(moved, case.prices), f"{case.name}, nudged by 2^-{gap}")


def _jackpots(rarity: int, quantity: str) -> Iterator[Case]:
    """Cases with a huge value of mass 2^-rarity, which 1 - cdf in doubles does not lose."""
    name, mass, prize = f"a mass of 2^-{rarity}", _TWO**-rarity, _TWO**rarity
    yield Case([{0: 1 - mass, 1: mass}], [1], name)
    if quantity == "optimal_menu" and rarity > 12:  # beyond a float solver of linear programs
        return
    for worth in (1, 3):
        yield Case([{1: 1 - mass, worth * prize: mass}], [worth * prize], name)
    yield Case(
        [{1: _HALF, 3: _HALF - 3 * mass, 2 * prize: 2 * mass, 5 * prize: mass}], [prize], name
    )
    yield Case([{2: mass, 3: _HALF - mass, 4: _HALF}], [3], name)
    yield Case([{2: _HALF, 3: mass, 5: _HALF - mass}], [3], name)
    if rarity <= 45:  # products of the masses are rounded, but by much less than this one
        yield Case([{0: 1 - mass, prize: mass}] * 3, [prize, prize / 2, prize], name)
    if rarity <= 34 or (rarity <= 45 and not quantity.endswith("_pricing")):
        pair = [Distribution([1, 3]), Distribution({1: 1 - mass, 4 * prize: mass})]
        yield Case(pair, [2, 2 * prize], name)
        yield Case(pair[::-1], [2 * prize, 2], name)
    if rarity <= 34:
        decimal = Fraction(1, 10 ** (rarity * 3 // 10))
        yield Case([{1: 1 - decimal, 3 / decimal: decimal}], [3 / decimal], "a tiny decimal mass")
