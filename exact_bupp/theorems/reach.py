"""The cases of a claim, unless its size is hopeless."""

from collections.abc import Iterable, Sequence
from itertools import islice
from math import prod

from exact_bupp.runtime.deadline import Deadline
from exact_bupp.theorems.cases import cases_of
from exact_bupp.theorems.division import Part
from exact_bupp.theorems.inequalities import RULES, Inequality
from exact_bupp.theorems.words import best_words, rule_words

MOST_ITEMS = 26
"""A word spells each with a letter."""
MOST_COEFFICIENTS = 5_000
"""With so few, and so few items, each fits in 64 bits."""
MOST_CASES = 30_000
MOST_CANDIDATES = 10_000


class Hopeless(Exception):
    """The message says what is too large."""


def _require_few(things: Iterable[object], most: int, what: str) -> None:
    if next(islice(things, most, None), None) is not None:
        raise Hopeless(f"it has over {most:,} {what}")


def parts_of(inequalities: Sequence[Inequality], support: int, deadline: Deadline) -> list[Part]:
    """Each case of each inequality."""
    parts: list[Part] = []
    for position, inequality in enumerate(inequalities):
        quantities, copies = inequality.quantities, inequality.copies
        if max([support, *(len(q.items) for q in quantities)]) > MOST_ITEMS:
            raise Hopeless(f"it has over {MOST_ITEMS} items or values")
        if not inequality.left:
            continue
        coefficients = prod(count + 1 for count in copies) ** (support - 1)
        if coefficients > MOST_COEFFICIENTS:
            raise Hopeless(f"its revenues have over {MOST_COEFFICIENTS:,} coefficients")
        sizes = [support] * len(copies)
        for q in quantities:
            everything = [(support,) * len(q.items)]
            words = (
                rule_words(q, everything)
                if q.name in RULES
                else best_words(q, sizes, all_cases=False)
            )
            _require_few(words, MOST_CANDIDATES, f"candidates for {q.name}")
        for case in cases_of(inequality, support):
            deadline.check()
            parts.append(Part(position, inequality, case))
            if len(parts) > MOST_CASES:
                raise Hopeless(f"it has over {MOST_CASES:,} cases")
    return parts
