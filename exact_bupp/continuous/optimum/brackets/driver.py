"""The one driver of the search for a bracket on the optimum, for `solve`, certificates and claims.

Pricing rules and polishing raise the lower end. Myerson's revenue and a discretisation lower the
upper one. Where every density is polynomial pieces, a tree of boxes closes both at will.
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
)
from exact_bupp.continuous.discretize import Discretization, discretize, root_above, width
from exact_bupp.continuous.integrals.sales import revenue_of
from exact_bupp.continuous.items.density import ZERO, Densities, Prices
from exact_bupp.continuous.optimum.brackets.polishing import polished
from exact_bupp.continuous.optimum.brackets.proved import (
    Bracket,
    certifiable_items,
    checked_myerson,
    polynomial_items,
)
from exact_bupp.continuous.optimum.brackets.tree import BoxTree
from exact_bupp.continuous.rules.pricing import CONTINUOUS_RULES
from exact_bupp.errors import InputError, Undecided
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import Pricing, price
from exact_bupp.optimum.proof import MYERSON
from exact_bupp.optimum.run import Run
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Progress, Solution
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped

T = TypeVar("T")
Priced: TypeAlias = tuple[Scalar, ...]
"""A price for every item."""

_DEFAULT_SECONDS = 10
_DEFAULT_GAP = Fraction(1, 10**9)
OVERTIME = GRACE * 3 / 4
"""The seconds past a stop in which a step may still finish. The rest is for the report."""
_CLOSING_IN = Fraction(1, 50)
"""Once the boxes leave no more than this gap, a discretisation has nothing to add."""
_HEAD_START = 2
"""The most seconds for boxes before Myerson's revenue, which can take longer than they do."""
_VALUES_PER_ITEM = {1: 4000, 2: 600, 3: 150, 4: 50, 5: 24, 6: 14}
"""How many values each item has in a discretisation, by the number of items."""


class BracketSearch:
    """The best pricing and the least bound so far. They are valid from the start."""

    def __init__(self, instance: Densities, deadline: Deadline, settings: Settings) -> None:
        self.instance, self.deadline, self.settings = instance, deadline, settings
        sure = max(item.low for item in instance)  # every buyer pays this as a common price
        self.best: tuple[Priced, Scalar] = (sure,) * len(instance), sure
        self.upper = instance._ceiling
        self.myerson: Scalar | None = None
        self.virtual: Pricing[Scalar] | None = None
        self.engine, self.nodes = "exact", 0
        self._best_estimate = float(sure)
        self._estimated_pricings: list[tuple[float, Priced]] = []
        self._gap = (settings.gap or _DEFAULT_GAP) * Fraction(19, 20)  # with room to round the ends

    @classmethod
    def resuming(cls, found: Solution[Scalar], deadline: Deadline) -> Self:
        """A search whose boxes start from a solution on polynomial pieces."""
        search = cls(found.instance, deadline, Settings())  # type: ignore[arg-type]
        search.myerson, search.boxes.cap = found.myerson, ends(found.upper_bound)[1]
        search._start_boxes_at(found.prices)
        return search

    @cached_property
    def boxes(self) -> BoxTree:
        """The tree of boxes. It needs polynomial pieces throughout."""
        return BoxTree(certifiable_items(self.instance))

    def solve(self) -> Solution[Scalar]:
        """Narrow it from both ends, the cheapest steps first."""
        self._try(self._offer_common_price)
        common = self.best
        self.virtual = self._try(lambda: self._offer_rule("virtual"))
        has_boxes, bracket = bool(polynomial_items(self.instance)), None
        closing_in = has_boxes and self._close_in()
        for_myerson = Deadline(self.deadline.remaining / (2 if has_boxes else 1), self.deadline)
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
        if has_boxes and not self._try(lambda: self._equals_myerson(self.best[1])):
            if self.settings.proof or not self._within_gap():
                bracket = self._branch_and_bound()
        elif not self._within_gap():
            self._solve_discretization(self.deadline)
        self._try(self._enclose_best_estimate)
        found = self._solution()
        if bracket is None or not self.settings.proof or found.status == "optimal":
            return found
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

    def cap_for_checker(self) -> None:
        """Let the boxes stop at Myerson's revenue only as far as the checker can confirm it."""
        myerson, size = self.myerson, len(self.instance)
        self.boxes.cap = None if myerson is None else checked_myerson(myerson, size)[1]

    def narrow(self, gap: Fraction, deadline: Deadline) -> bool:
        """Whether the boxes came within a gap before the deadline. It reports their progress."""
        boxes = self.boxes

        def now() -> Progress:
            upper = min(boxes.upper_bound, self.upper)
            return Progress(self.deadline.seconds, self.nodes + boxes.nodes, boxes.revenue, upper)

        if (progress := self.settings.progress) is not None:
            deadline.report = lambda: progress(now())
        return boxes.narrow(gap, deadline)

    def proved(self) -> Bracket:
        """What the boxes have proved so far. Myerson's revenue takes their place if it is less."""
        boxes = self.boxes
        boxes.shorten(self.deadline, OVERTIME)
        upper = _short_above(boxes.upper_bound, (boxes.upper_bound - boxes.revenue) / 100)
        steps = boxes.steps(upper)
        if self.myerson is not None:
            _, bound, tolerance = checked_myerson(self.myerson, len(self.instance))
            if bound < upper:
                upper, steps = bound, iter([f"{MYERSON} {to_text(tolerance)}"])
        return Bracket(
            tuple(steps), (), 2, prices=boxes.prices, revenue=boxes.revenue, upper_bound=upper
        )

    def around(self, found: Solution[Scalar]) -> Bracket:
        """What a certificate can say of a solution that has no proof, such as an exact optimum."""
        self.myerson = found.myerson
        self._start_boxes_at(found.prices, 12)
        self.boxes.narrow(self._gap, Deadline(self._seconds_for_boxes(), self.deadline))
        return self.proved().with_best(found.prices, found.revenue)

    def _branch_and_bound(self) -> Bracket:
        """Bound boxes of prices. With many items they close in slowly, so try the others too."""
        seconds = self._seconds_for_boxes()
        whole, third = Deadline(seconds, self.deadline), min(seconds, _DEFAULT_SECONDS * 3) / 3
        self.boxes.cap = self.upper
        if self.settings.proof:
            self.cap_for_checker()
        self._start_boxes_at(self.best[0])
        if not self.narrow(max(self._gap, _CLOSING_IN), Deadline(third, whole)):
            self._solve_discretization(Deadline(third, self.deadline))
            self._start_boxes_at(self.best[0])
        if self.settings.proof or not self._within_gap():
            self.narrow(self._gap, whole)
        bracket = self.proved()
        self.engine, self.nodes = "exact", self.nodes + self.boxes.nodes
        self.upper = min(self.upper, bracket.upper_bound)
        self._offer(bracket.prices, bracket.revenue)
        return bracket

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

    def _discretized(self, values: int) -> Discretization:
        return discretize(self.instance, _short(max(map(width, self.instance)) / values, 2))

    def _bound_myerson(self) -> None:
        fine = self._discretized(max(4000 // len(self.instance._distinct), 200))
        self._lower_the_bound(myerson_revenue(fine.instance) + fine.myerson_loss)

    def _solve_discretization(self, deadline: Deadline) -> None:
        """Solve a discretisation, bound the optimum by it in two ways, and polish its prices."""
        instance = self.instance
        starts = [self.best[0], *([self.virtual.prices] if self.virtual else [])]
        coarse = self._try(lambda: self._discretized(_VALUES_PER_ITEM.get(len(instance), 8)))
        if coarse is not None and not deadline.is_set(OVERTIME):
            left = deadline.remaining  # of which the polishing needs a little
            seconds = _DEFAULT_SECONDS if left == math.inf else max(left / 2, left - 2)
            discrete = Run(coarse.instance, Deadline(seconds, deadline), self.settings).solve()
            self.engine, self.nodes = discrete.engine, discrete.nodes
            starts.insert(0, discrete.prices)
            self._try(lambda: self._bound_by_discretization(coarse, discrete.upper_bound))
        self._try(lambda: self._polish(starts))

    def _bound_by_discretization(self, coarse: Discretization, its_bound: Fraction) -> None:
        instance, step = self.instance, coarse.step
        ceiling = its_bound + coarse.myerson_loss - step
        self._lower_the_bound((root_above(ceiling) + root_above(step)) ** 2)
        peaks = [item._max_density() for item in instance]
        if all(peaks):
            spread = max(d.high for d in instance) - min(d.low for d in instance) + step
            self._lower_the_bound(
                ceiling + step * (1 + spread * sum(peak or ZERO for peak in peaks))
            )

    def _polish(self, starts: list[Prices]) -> None:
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
            engine=self.engine,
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
