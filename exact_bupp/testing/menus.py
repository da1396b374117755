"""The quantities `menu_revenue` and `optimal_menu`.

At a best menu nearly every buyer is indifferent between two entries, so rounding flips ties. An
answer is put down to rounding if giving each near tie to the other side would account for it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from operator import mul
from typing import Any, TypeAlias

from exact_bupp.arithmetic.numbers import ZERO, exact
from exact_bupp.errors import InputError
from exact_bupp.model.adapters.matrix import Repairs
from exact_bupp.model.instance import Instance
from exact_bupp.model.menus.menu import Lottery, menu_sales
from exact_bupp.model.profiles import profiles
from exact_bupp.optimum.lotteries.menus import optimal_menu
from exact_bupp.reports.formatting import compact
from exact_bupp.testing.case import Case, survives_floats, values_and_prices
from exact_bupp.testing.judging import REMEMBERED, RIGHT, Checkable, Judgement, Revenue, top
from exact_bupp.testing.precision import near, revenue_noise

MenuRows: TypeAlias = list[list[Fraction]]

_MOST_PROFILES = 100_000


def revenue_with_choice(
    instance: Instance,
    menu: Sequence[Lottery],
    choose: Callable[[list[Fraction]], Fraction],
    *,
    slack: Fraction = ZERO,
    strict: bool = False,
) -> Fraction:
    """The revenue if `choose` picks among the prices of her best entries, in the menu's order.

    An entry is among them if it is within `slack` times her greatest value of the best. With
    `slack`, buying nothing is an entry too. With `strict`, zero utility buys nothing.
    """
    values, weights, unit = profiles(instance, _MOST_PROFILES, "this check")
    total = ZERO
    for profile, weight in zip(values, weights, strict=True):
        offers = [(sum(map(mul, e.allocation, profile)) * unit - e.price, e.price) for e in menu]
        offers += [(ZERO, ZERO)] * bool(slack)
        best = max((utility for utility, _ in offers), default=-1)
        if best > 0 or (best == 0 and not strict):
            least = best - slack * max(profile) * unit
            total += weight * choose([price for utility, price in offers if utility >= least])
    return total / sum(weights)


class MenuRevenue(Revenue):
    """The revenue of the case's menu."""

    def _with_ties_lost(self, case: Case, got: float) -> Fraction | None:
        if isinstance(got, Fraction) or survives_floats(values_and_prices(case), 45):
            return None
        return revenue_with_choice(case.instance, case.menu, min, slack=Fraction(1, 2**48))


@lru_cache(REMEMBERED)
def _best_menu(instance: Instance) -> tuple[MenuRows, Fraction]:
    solution = optimal_menu(instance)
    return [[*entry.allocation, entry.price] for entry in solution.menu], solution.revenue


class OptimalMenu(Checkable):
    """A menu is judged by what it earns, exactly."""

    depth = 2
    has_ratio = True

    def answer(self, case: Case) -> MenuRows:
        return _best_menu(case.instance)[0]

    def read(self, answer: object, depth: int | None = None, *, exactly: bool = False) -> Any:
        """An entry may also be a pair of an allocation and a price, a dict, or a `Lottery`."""
        if depth == 1:
            parts: Any = vars(answer) if isinstance(answer, Lottery) else answer
            if isinstance(parts, Mapping) and {"allocation", "price"} <= set(parts):
                parts = parts["allocation"], parts["price"]
            if isinstance(parts, tuple | list) and len(parts) == 2 and _is_list(parts[0]):
                answer = [*parts[0], parts[1]]
        return super().read(answer, depth, exactly=exactly)

    def matches(self, case: Case, want: MenuRows, got: Any, tolerance: Fraction) -> bool:
        try:
            menu = _repaired(case, got, tolerance)
        except InputError:
            return False
        earned = revenue_with_choice(case.instance, menu, max, slack=tolerance)
        noise = revenue_noise(case.instance.items, tolerance)
        return near(menu_sales(case.instance, want).revenue, earned, tolerance, noise)

    def judge(self, case: Case, got: Any, tolerance: Fraction, ratio: Fraction | None) -> Judgement:
        try:
            menu = _repaired(case, got, tolerance)
        except InputError as error:
            return Judgement("wrong-value", str(error))
        rows, best = _best_menu(case.instance)
        noise = revenue_noise(case.instance.items, tolerance)

        def enough(earned: Fraction) -> bool:
            return near(best, min(earned * (ratio or 1), best), tolerance, noise)

        earned = menu_sales(case.instance, menu).revenue
        if enough(earned):
            same = sorted([*e.allocation, e.price] for e in menu) == sorted(rows)
            return RIGHT if same or ratio is not None else Judgement("tie")
        text = f"this menu earns {compact(earned)}, not {compact(best)}"
        if enough(revenue_with_choice(case.instance, menu, max, slack=tolerance)):
            text += ", though it does if near ties go to the dearest entry"
            return Judgement("rounding", text, best - earned)
        return Judgement("wrong-value", text, best - earned)


def _is_list(thing: object) -> bool:
    return isinstance(thing, tuple | list) or bool(getattr(thing, "ndim", 0))


def _repaired(case: Case, rows: list[list[Any]], tolerance: Fraction) -> list[Lottery]:
    """The lotteries, which may miss their bounds by the tolerance."""
    repairs, n = Repairs(tolerance), len(case.instance)
    if any(len(row) != n + 1 or not all(abs(x) < math.inf for x in row) for row in rows):
        raise InputError("expected entries that each have a probability for each item, and a price")
    return [
        Lottery(
            repairs.allocation(list(map(exact, shares)), ""),
            repairs.nonnegative(exact(price), "price", top(case.instance), ""),
        )
        for *shares, price in rows
    ]
