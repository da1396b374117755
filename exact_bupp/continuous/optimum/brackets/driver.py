"""The one driver of the search for a bracket on the optimum, for `solve`, certificates and claims.

Pricing rules and polishing raise the lower end, and Myerson's revenue lowers the upper one. A tree
of boxes closes both at will: by slopes if every density is polynomial pieces, and else by cells.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Self, TypeAlias, TypeVar

import numpy as np

from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.arithmetic.real import (
    Real,
    Scalar,
    enclosed,
    ends,
    estimated,
    is_estimate,
    middle,
    settled,
)
from exact_bupp.continuous.discretize import discretize, width
from exact_bupp.continuous.integrals.sales import revenue_of
from exact_bupp.continuous.items.density import ZERO, Densities, Prices
from exact_bupp.continuous.optimum.brackets.cell_tree import CellTree
from exact_bupp.continuous.optimum.brackets.polishing import polished
from exact_bupp.continuous.optimum.brackets.proved import (
    Bracket,
    checked_myerson,
    has_corners,
    polynomial_items,
)
from exact_bupp.continuous.optimum.brackets.tree import BoxTree
from exact_bupp.continuous.rules.pricing import CONTINUOUS_RULES
from exact_bupp.errors import InputError, Undecided
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import Pricing, price
from exact_bupp.optimum.proof import MYERSON
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Progress, Solution
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped

T = TypeVar("T")
Priced: TypeAlias = tuple[Scalar, ...]
"""A price for every item."""

_DEFAULT_SECONDS = 10
_DEFAULT_GAP = Fraction(1, 10**9)
_DEFAULT_GAP_BY_CELLS = Fraction(1, 10**3)
LEAST_GAP_BY_CELLS = Fraction(1, 10**5)
BY_CELLS_ONLY = (
    "unless every item is polynomial pieces, each further digit costs far more, and a bracket"
    " is narrowed to at most 1e-5"
)
OVERTIME = GRACE * 3 / 4
"""The seconds past a stop in which a step may still finish. The rest is for the report."""
_CLOSING_IN = Fraction(1, 50)
"""Once the boxes leave no more than this gap, polishing has nothing to add."""
_HEAD_START = 2
"""The most seconds for boxes before Myerson's revenue, which can take longer than they do."""


class BracketSearch:
    """The best pricing and the least bound so far. They are valid from the start."""

    def __init__(
        self, instance: Densities, deadline: Deadline, settings: Settings, by_cells: bool = False
    ) -> None:
        self.instance, self.deadline, self.settings = instance, deadline, settings
        sure = max(item.low for item in instance)  # every buyer pays this as a common price
        self.best: tuple[Priced, Scalar] = (sure,) * len(instance), sure
        self.upper = instance._ceiling
        self.myerson: Scalar | None = None
        self.virtual: Pricing[Scalar] | None = None
        self.nodes = 0
        self._best_estimate = float(sure)
        self._estimated_pricings: list[tuple[float, Priced]] = []
        self.by_cells = by_cells or not polynomial_items(instance)
        gap = settings.gap or (_DEFAULT_GAP_BY_CELLS if self.by_cells else _DEFAULT_GAP)
        self._gap = gap * Fraction(19, 20)  # with room to round the ends

    @classmethod
    def resuming(cls, found: Solution[Scalar], deadline: Deadline, by_cells: bool) -> Self:
        """A search whose boxes start from a solution."""
        search = cls(found.instance, deadline, Settings(), by_cells)  # type: ignore[arg-type]
        search.myerson, search.boxes.cap = found.myerson, ends(found.upper_bound)[1]
        search._start_boxes_at(found.prices)
        return search

    @cached_property
    def boxes(self) -> BoxTree | CellTree:
        """The tree of boxes."""
        return CellTree(self.instance) if self.by_cells else BoxTree(self.instance.items)

    def solve(self) -> Solution[Scalar]:
        """Narrow it from both ends, the cheapest steps first."""
        self._try(self._offer_common_price)
        common = self.best
        self.virtual = self._try(lambda: self._offer_rule("virtual"))
        bracket, closing_in = None, self._close_in()
        for_myerson = Deadline(self.deadline.remaining / 2, self.deadline)
        self.myerson = self._try(lambda: myerson_revenue(self.instance), for_myerson)
        if self.myerson is not None and not is_estimate(self.myerson):
            top = self.myerson.upper if isinstance(self.myerson, Real) else self.myerson
            self.upper = min(self.upper, top)
        self._try(self._enclose_best_estimate)
        unproved = self.myerson is None or is_estimate(self.myerson)
        if unproved and not closing_in and not self._within_gap():
            self._try(self._bound_myerson)
        for_rules = Deadline(self.deadline.remaining / 3, self.deadline)
        for rule in CONTINUOUS_RULES:
            if rule != "virtual" and not self._within_gap():
                with suppress(Stopped, InputError, Undecided), for_rules.interruptible(0.2):
                    self._offer_rule(rule)
        met = self._try(lambda: self._equals_myerson(self.best[1]))
        if not met and (self.settings.proof or not self._within_gap()):
            bracket = self._branch_and_bound()
        self._try(self._enclose_best_estimate)
        found = self._solution()
        if bracket is None or not self.settings.proof or found.status == "optimal":
            return found
        if self.by_cells:  # whose certificate states a little less than the prices earn
            earned = self._earned(bracket)
            stated = {"prices": bracket.prices, "upper_bound": bracket.upper_bound}
            return replace(found, revenue=earned, proof=bracket, **stated)  # type: ignore[arg-type]
        bracket = bracket.with_best(*common).with_best(found.prices, found.revenue)
        prices, earned, upper = bracket.prices, bracket.revenue, bracket.upper_bound
        return replace(  # the report and the certificate say the same
            found, prices=prices, revenue=earned, upper_bound=upper, proof=bracket
        )

    def _close_in(self) -> bool:
        """Whether the boxes soon come near, so that an early stop has a narrow bracket."""
        self._start_boxes_at(self.best[0])
        soon = Deadline(min(self.deadline.remaining / 3, _HEAD_START), self.deadline)
        return self.narrow(max(self._gap, _CLOSING_IN), soon)

    def _start_boxes_at(self, prices: Priced, digits: int = 17) -> None:
        self.boxes.offer(_as_fractions(prices, digits), self.deadline, OVERTIME)

    def _seconds_for_boxes(self) -> float:
        """The time for the boxes. It is endless only if the caller gives a gap to stop at."""
        left = self.deadline.remaining
        return left if self.settings.gap or left < math.inf else _DEFAULT_SECONDS

    def _checkable_myerson(self) -> tuple[Fraction, str] | None:
        """As much of Myerson's bound as the checker can confirm, and the step for that."""
        if self.myerson is not None and not self.by_cells:
            _, bound, tolerance = checked_myerson(self.myerson, len(self.instance))
            return bound, f"{MYERSON} {to_text(tolerance)}"
        exact = isinstance(self.myerson, Fraction) and has_corners(self.instance)
        return (self.myerson, MYERSON) if exact else None  # type: ignore[return-value]

    def cap_for_checker(self) -> None:
        """Let the boxes stop at Myerson's revenue only as far as the checker can confirm it."""
        self.boxes.cap = (myerson := self._checkable_myerson()) and myerson[0]

    def narrow(self, gap: Fraction, deadline: Deadline) -> bool:
        """Whether the boxes came within a gap before the deadline. It reports their progress."""
        boxes = self.boxes

        def now() -> Progress:
            upper = min(boxes.upper_bound, self.upper)
            return Progress(self.deadline.seconds, self.nodes + boxes.nodes, boxes.revenue, upper)

        if (progress := self.settings.progress) is not None:
            deadline.report = lambda: progress(now())
        least = LEAST_GAP_BY_CELLS * Fraction(9, 10) * self.by_cells
        return boxes.narrow(max(gap, least), deadline)

    def proved(self, gap: Fraction = ZERO) -> Bracket:
        """What the boxes have proved so far. Myerson's revenue takes their place if it is less.

        A proof by cells is far shorter if its ends may be as far apart as some `gap`.
        """
        boxes = self.boxes
        boxes.shorten(self.deadline, OVERTIME)
        upper = max(boxes.upper_bound, boxes.revenue * (1 + gap * self.by_cells))
        upper = _short_above(upper, (upper - boxes.revenue) / 100)
        steps, earned = boxes.steps(upper), boxes.revenue
        if (myerson := self._checkable_myerson()) is not None and myerson[0] < upper:
            upper, steps = myerson[0], iter([myerson[1]])
        if self.by_cells:  # the checker's work grows as this room shrinks
            room = (
                max(upper - earned, earned * max(min(self._gap, gap or 1), LEAST_GAP_BY_CELLS)) / 40
            )
            earned = -_short_above(room - earned, room / 2)
        return Bracket(
            tuple(steps),
            (),
            2 + self.by_cells,
            prices=boxes.prices,
            revenue=max(earned, ZERO),
            upper_bound=upper,
        )

    def around(self, found: Solution[Scalar]) -> Bracket:
        """What a certificate can say of a solution that has no proof, such as an exact optimum."""
        self.myerson = found.myerson
        self._start_boxes_at(found.prices, 12)
        if self.by_cells:
            self.cap_for_checker()
        self.boxes.narrow(self._gap, Deadline(self._seconds_for_boxes(), self.deadline))
        bracket = self.proved()
        return bracket if self.by_cells else bracket.with_best(found.prices, found.revenue)

    def _branch_and_bound(self) -> Bracket:
        """Bound boxes of prices. With many items they close in slowly, so try the others too."""
        seconds = self._seconds_for_boxes()
        whole, third = Deadline(seconds, self.deadline), min(seconds, _DEFAULT_SECONDS * 3) / 3
        self.boxes.cap = self.upper
        if self.settings.proof:
            self.cap_for_checker()
        self._start_boxes_at(self.best[0])
        if not self.narrow(max(self._gap, _CLOSING_IN), Deadline(third, whole)):
            self._try(self._polish, Deadline(third, self.deadline))
            self._start_boxes_at(self.best[0])
        if self.settings.proof or not self._within_gap():
            self.narrow(self._gap, whole)
        bracket = self.proved()
        self.nodes += self.boxes.nodes
        self.upper = min(self.upper, bracket.upper_bound)
        self._offer(bracket.prices, self._earned(bracket))
        return bracket

    def _earned(self, bracket: Bracket) -> Scalar:
        """What its prices earn, as narrowly as the time allows."""
        if not self.by_cells:
            return bracket.revenue
        found = self._try(lambda: settled(revenue_of(self.instance, bracket.prices)))
        return enclosed(self.boxes.revenue, bracket.upper_bound) if found is None else found

    def _try(self, step: Callable[[], T], deadline: Deadline | None = None) -> T | None:
        """A step's result; `None` if the time ends, or floats or enclosures cannot settle it."""
        deadline = deadline or self.deadline
        with suppress(Stopped, InputError, Undecided), deadline.interruptible(OVERTIME):
            return step()
        return None

    def _within_gap(self) -> bool:
        return ends(self.best[1])[0] * (1 + self.settings.gap) >= self.upper

    def _offer_common_price(self) -> None:
        """A first pricing, which needs no ironing and no integral."""
        items = self.instance.items
        if all(item.proved for item in items):
            top = max(item._core[1] for item in items)
            p = max(
                (top * k / 16 for k in range(1, 17)),
                key=lambda x: float(x) * (1 - prod(float(item.cdf(x)) for item in items)),
            )
            tails = zip(*(item._survival_bounds(p) for item in items), strict=True)
            least, most = (p * (1 - prod(1 - tail for tail in side)) for side in tails)
            self._offer((p,) * len(items), enclosed(least, most))

    def _offer_rule(self, name: str) -> Pricing[Scalar]:
        pricing = price(self.instance, name)
        self._offer(pricing.prices, pricing.revenue)
        return pricing

    def _offer(self, offers: Prices, earned: Scalar) -> None:
        """Keep a pricing if it is proved to earn most. An estimated one is enclosed later."""
        # Above its top an item never sells, and at its top it does only if it has an atom there.
        prices = tuple(
            item.high + bool(item.top_mass) if p is None else p
            for item, p in zip(self.instance, offers, strict=True)
        )
        if is_estimate(earned) or any(map(is_estimate, prices)):
            self._estimated_pricings.append((float(earned), prices))
        elif ends(earned)[0] > ends(self.best[1])[0]:
            self.best, self._best_estimate = (prices, earned), float(earned)

    def _enclose_best_estimate(self) -> None:
        """Enclose the revenue of the pricing that is estimated to earn most."""
        merit, prices = max(self._estimated_pricings, key=lambda found: found[0], default=(0, ()))
        if merit > self._best_estimate:
            fixed = _as_fractions(prices, 12)
            earned = revenue_of(self.instance, fixed)
            # Lower sums fall short by a varying amount, so of two brackets the estimate picks.
            if isinstance(self.best[1], Real) or ends(earned)[0] > self.best[1]:
                self.best, self._best_estimate = (fixed, earned), merit

    def _lower_the_bound(self, bound: Fraction) -> None:
        short = Fraction(rounded(bound, 12, up=True))
        self.upper = min(self.upper, min(bound, short, key=lambda x: x.denominator))

    def _bound_myerson(self) -> None:
        values = max(4000 // len(self.instance._distinct), 200)
        fine = discretize(self.instance, _short(max(map(width, self.instance)) / values, 2))
        self._lower_the_bound(myerson_revenue(fine.instance) + fine.myerson_loss)

    def _polish(self) -> None:
        starts = [self.best[0], self.boxes.prices, *([self.virtual.prices] if self.virtual else [])]
        tops = [item.high for item in self.instance]
        floats = dict.fromkeys(
            tuple(float(top if p is None else p) for p, top in zip(start, tops, strict=True))
            for start in starts
        )
        climbed = (polished(self.instance, np.array(start)) for start in floats)
        found = max(climbed, key=lambda scored: scored[0])[1].tolist()
        prices = tuple(min(_short(p, 6), top) for p, top in zip(found, tops, strict=True))
        self._offer(prices, revenue_of(self.instance, prices))

    def _solution(self) -> Solution[Scalar]:
        prices, earned = self.best
        upper: Scalar = self.upper
        proved = all(item.proved for item in self.instance)
        optimal = proved and self._try(lambda: self._equals_myerson(earned))
        if not optimal and any(isinstance(p, Real) for p in prices):  # a bracket's are fractions
            fixed = _as_fractions(prices, 17)
            prices, earned = (
                self._try(lambda: (fixed, revenue_of(self.instance, fixed))) or self.best
            )
        if not proved:
            bounds = [upper, *([] if self.myerson is None else [self.myerson])]
            upper = estimated(min(map(float, bounds)))
        elif isinstance(earned, Real) and not optimal and ends(earned)[1] > upper:
            earned = enclosed(ends(earned)[0], upper)
        return Solution(
            status="optimal" if optimal else "stopped",
            prices=prices,
            revenue=earned,
            upper_bound=earned if optimal else upper,
            method="myerson" if optimal else "bracket",
            engine="exact",
            nodes=self.nodes,
            instance=self.instance,
            myerson=self.myerson,
            virtual=self.virtual,
        )

    def _equals_myerson(self, earned: Scalar) -> bool:
        """Whether a revenue is proved to equal Myerson's revenue."""
        known = self.myerson is not None and not is_estimate(self.myerson)
        return known and not is_estimate(earned) and bool(earned == self.myerson)


def _as_fractions(prices: Priced, digits: int) -> tuple[Fraction, ...]:
    return tuple(_short(p, digits) if isinstance(p, Real) else p for p in prices)


def _short(number: Scalar | float, digits: int) -> Fraction:
    """A decimal of so many digits near the number."""
    return Fraction(
        rounded(middle(number) if isinstance(number, Real) else Fraction(number), digits)
    )


def _short_above(number: Fraction, room: Fraction) -> Fraction:
    """A short decimal from `number` to `number + room`, or else the number itself."""
    candidates = (Fraction(rounded(number, digits, up=True)) for digits in range(1, 60))
    return next((x for x in candidates if x <= number + room), number)
