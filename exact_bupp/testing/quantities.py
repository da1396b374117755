"""Each quantity's exact answer, and the judgement of a float answer against it."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exact_bupp.arithmetic.numbers import exact, in_units, to_text
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import virtual_pricing
from exact_bupp.model.choice import Prices, revenue
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.menus.menu import menu_sales
from exact_bupp.optimum.solve import optimal_pricing
from exact_bupp.reports.formatting import compact
from exact_bupp.testing.case import Case, survives_floats, values_and_prices
from exact_bupp.testing.conventions import CHEAPEST, revenue_with_ties
from exact_bupp.testing.judging import REMEMBERED, RIGHT, Checkable, Judgement, Revenue, off, top
from exact_bupp.testing.menus import MenuRevenue, OptimalMenu
from exact_bupp.testing.precision import near, revenue_noise, rounding, slope_noise
from exact_bupp.testing.ties import virtual_revenues


class _RevenueOfPrices(Revenue):
    def _top_payment(self, case: Case) -> Fraction:
        pairs = zip(case.instance, case.prices, strict=True)
        return max((p for item, p in pairs if p <= item.values[-1]), default=Fraction(0))

    def _with_ties_lost(self, case: Case, got: float) -> Fraction | None:
        if survives_floats(values_and_prices(case), 52):
            return None
        # A value equal to its price is the same double, so rounding cannot lose that sale.
        return revenue_with_ties(case, order=CHEAPEST)


class _VirtualValues(Checkable):
    depth = 2

    def __init__(self, attribute: str) -> None:
        self._compute = lru_cache(REMEMBERED)(lambda item: getattr(iron(item), attribute))

    def answer(self, case: Case) -> list[Sequence[Fraction]]:
        return list(map(self._compute, case.instance))

    def matches(self, case: Case, want: Any, got: Any, tolerance: Fraction) -> bool:
        return self._first_mismatch(case, want, got, tolerance) is None

    def judge(self, case: Case, got: Any, tolerance: Fraction, ratio: Fraction | None) -> Judgement:
        fault = self._first_mismatch(case, self.answer(case), got, tolerance)
        return RIGHT if fault is None else Judgement("wrong-value", fault)

    def _first_mismatch(self, case: Case, want: Any, got: Any, tolerance: Fraction) -> str | None:
        if list(map(len, got)) != list(map(len, want)):
            lengths = list(map(len, want))
            return f"expected lists of the lengths {lengths}: a number for each distinct value"
        for i, item in enumerate(case.instance):
            for k, (a, b) in enumerate(zip(want[i], got[i], strict=True)):
                if a == b or near(a, b, tolerance):
                    continue
                if not near(a, b, tolerance, slope_noise(item, k, a, tolerance)):
                    return f"item {i + 1} at value {to_text(item.values[k])}: {off(a, b)}"
        return None


class _Pricing(Checkable):
    """Prices are judged by what they earn, exactly."""

    depth = 1
    is_pricing = has_ratio = True

    def __init__(self, compute: Callable[[Instance], Prices]) -> None:
        self._compute = lru_cache(REMEMBERED)(compute)

    def answer(self, case: Case) -> Prices:
        return self._compute(case.instance)

    def _earnings(self, instance: Instance, prices: Prices) -> list[Fraction]:
        return [revenue(instance, prices)]

    def _earn_alike(
        self, case: Case, want: list[Fraction], got: list[Fraction], tolerance: Fraction
    ) -> bool:
        return all(
            near(a, b, tolerance) or near(a, b, tolerance, revenue_noise(items, tolerance))
            for a, b, items in zip(want, got, self._markets(case), strict=True)
        )

    def _markets(self, case: Case) -> list[Sequence[Distribution]]:
        """The items behind each of the earnings."""
        return [case.instance.items]

    def matches(self, case: Case, want: Prices, got: Any, tolerance: Fraction) -> bool:
        if not _are_prices(case, got):
            return False
        earned = self._earnings(case.instance, _meant(case, got, tolerance))
        return self._earn_alike(case, self._earnings(case.instance, want), earned, tolerance)

    def _tie(self, case: Case, earned: list[Fraction], tolerance: Fraction) -> str | None:
        """`tie` or `rounding`, if either accounts for another revenue."""
        return None

    def judge(self, case: Case, got: Any, tolerance: Fraction, ratio: Fraction | None) -> Judgement:
        if not _are_prices(case, got):
            return Judgement(
                "wrong-value", "expected a price of at least 0, or none, for each item"
            )
        want, literal = self.answer(case), _meant(case, got, Fraction(0))
        if literal == want:
            return RIGHT
        best = self._earnings(case.instance, want)

        def enough(earned: list[Fraction]) -> bool:
            if ratio is not None:
                earned = [min(ratio * a, b) for a, b in zip(earned, best, strict=True)]
            return self._earn_alike(case, best, earned, tolerance)

        earned = self._earnings(case.instance, literal)
        if enough(earned):
            return RIGHT if ratio is not None else Judgement("tie")
        cost = sum(best, Fraction(0)) - sum(earned)
        text = "these prices earn {}, not {}".format(
            *(", ".join(map(compact, x)) for x in (earned, best))
        )
        snapped = self._earnings(case.instance, _meant(case, got, tolerance))
        if enough(snapped):
            return Judgement("rounding", f"{text}, though prices within the tolerance do", cost)
        excuse = self._tie(case, snapped, tolerance)
        if excuse == "rounding":
            return Judgement("rounding", f"{text}, where no sale has probability exactly 1/2", cost)
        return Judgement("tie") if excuse else Judgement("wrong-value", text, cost)


class _Reserves(_Pricing):
    """The monopoly prices, each judged by what it earns from its item alone."""

    def _markets(self, case: Case) -> list[Sequence[Distribution]]:
        return [[item] for item in case.instance]

    def _earnings(self, instance: Instance, prices: Prices) -> list[Fraction]:
        pairs = zip(instance, prices, strict=True)
        return [Fraction(0) if p is None else p * item.survival(p) for item, p in pairs]


class _VirtualPricing(_Pricing):
    def _tie(self, case: Case, earned: list[Fraction], tolerance: Fraction) -> str | None:
        bits = 52 // len(case.instance)
        certain = all(survives_floats(item.probabilities, bits) for item in case.instance)
        for excuse in ("tie",) if certain else ("tie", "rounding"):
            others = virtual_revenues(case.instance, half_may_round=excuse == "rounding")
            if any(self._earn_alike(case, [other], earned, tolerance) for other in others):
                return excuse
        return None


def _are_prices(case: Case, got: list[float | None]) -> bool:
    return len(got) == len(case.instance) and all(p is None or 0 <= p < math.inf for p in got)


def _meant(case: Case, got: list[float | None], tolerance: Fraction) -> Prices:
    """The prices, each moved to the instance's grid if it is that point's double, or near it."""
    _, unit = in_units(value for item in case.instance for value in item.values)

    noise = 8 * rounding(tolerance) * top(case.instance)  # a price may be a difference of values

    def read(price: float) -> Fraction:
        point = round(Fraction(price) / unit) * unit
        is_double = isinstance(price, float) and price < 1e301 and float(point) == price
        return point if is_double or near(point, price, tolerance, noise) else exact(price)

    return tuple(None if p is None else read(p) for p in got)


def _optimal_prices(instance: Instance) -> Prices:
    """The optimal prices, by the exact engine if it is quick, which spares compiling."""
    quick = optimal_pricing(instance, kernel=False, time_limit=2)
    return (quick if quick.status == "optimal" else optimal_pricing(instance)).prices


DEFINITIONS: dict[str, Checkable] = {
    "revenue": _RevenueOfPrices(lambda case: revenue(case.instance, case.prices)),
    "myerson_revenue": Revenue(lambda case: myerson_revenue(case.instance)),
    "virtual_values": _VirtualValues("virtual_values"),
    "ironed_virtual_values": _VirtualValues("ironed_virtual_values"),
    "monopoly_prices": _Reserves(lambda market: tuple(iron(d).monopoly_price for d in market)),
    "virtual_pricing": _VirtualPricing(lambda market: virtual_pricing(market).prices),
    "optimal_pricing": _Pricing(_optimal_prices),
    "menu_revenue": MenuRevenue(lambda case: menu_sales(case.instance, case.menu).revenue),
    "optimal_menu": OptimalMenu(),
}
QUANTITIES = tuple(DEFINITIONS)
"""The names of what `check` can judge.

Examples
--------
>>> from exact_bupp.testing import QUANTITIES
>>> "optimal_pricing" in QUANTITIES
True
"""
