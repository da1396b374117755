"""Which goals the float scorers take, in which classes. Importing this does not load numba."""

from functools import lru_cache
from math import comb

from exact_bupp.arithmetic.expression import Expression, names_in
from exact_bupp.claims.few_prices import Grouping, groupings
from exact_bupp.claims.quantities import entry_of
from exact_bupp.claims.terms import term
from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.space import Space
from exact_bupp.errors import InputError
from exact_bupp.model.instance import Instance

MOST_ORDERED = 14  # different items, since `sequential` goes through their subsets
_MOST_UNKNOWNS = 700  # of the program for `lottery`, whose inverse is dense


def buyers(items: int, space: Space) -> int:
    """The most kinds of buyer for so many items, where the order of copies does not count."""
    return comb(items + space.support - 1, items) if space.identical else space.support**items


@lru_cache(maxsize=256)
def ways_to_group(items: int, prices: int, identical: bool) -> list[Grouping]:
    """The groupings of `few_prices`, or none if it refuses so many."""
    try:
        return groupings(Instance([{0 if identical else i: 1} for i in range(items)]), prices)
    except InputError:
        return []


def _fits(text: str, space: Space) -> bool:
    name, arguments, chosen = term(text)
    items = len(chosen) if chosen else space.items
    if name == "lottery":
        return buyers(items, space) * (items + 1) <= _MOST_UNKNOWNS
    if name == "sequential":
        return space.identical or items <= MOST_ORDERED
    if name == "few_prices":
        return bool(ways_to_group(items, arguments[0], space.identical))
    return entry_of(text).scorer is not None


def can_score(tree: Expression | None, space: Space) -> bool:
    """Whether each name has a scorer that has room for every instance of the class."""
    return tree is not None and all(_fits(text, space) for text in names_in(tree))


def solves_menus(tree: Expression | None) -> bool:
    """Whether each score takes a linear program."""
    return tree is not None and any(term(text).name == "lottery" for text in names_in(tree))


def is_quick(goal: Goal, space: Space) -> bool:
    """Whether a step of annealing takes microseconds."""
    return can_score(goal.tree, space) and not solves_menus(goal.tree)
