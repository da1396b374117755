"""The optimal pricing of continuous items: exact where that is in reach, and else a bracket."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import TypeAlias, TypeVar

import numpy as np

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.arithmetic.real import Real, Scalar, enclosed, ends, estimated, is_estimate, settled
from exact_bupp.continuous.discretize import Discretization, discretize, root_above, width
from exact_bupp.continuous.integrals.sales import revenue_of
from exact_bupp.continuous.items.atoms import Atoms
from exact_bupp.continuous.items.density import ZERO, Densities, Floats, Offers
from exact_bupp.continuous.items.piecewise import Piecewise
from exact_bupp.continuous.optimum.brackets.proved import (
    OVERTIME as _OVERTIME,
    Bracket,
    aim,
    bracket_of,
    certifiable_items,
    checked_myerson,
    polynomial_items,
)
from exact_bupp.continuous.optimum.brackets.search import Search
from exact_bupp.continuous.optimum.two_items import two_item_optimum
from exact_bupp.continuous.rules.pricing import CONTINUOUS_RULES
from exact_bupp.errors import InputError, Undecided
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import Pricing, price
from exact_bupp.optimum.run import Run
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Progress, Solution
from exact_bupp.runtime.deadline import Deadline, Stopped

T = TypeVar("T")
Priced: TypeAlias = tuple[Scalar, ...]
"""A price for every item."""

_DEFAULT_SECONDS = 10
_CLOSING_IN = Fraction(1, 50)
"""Once the boxes leave no more than this gap, a discretisation has nothing to add."""
_HEAD_START = 2
"""The most seconds for boxes before Myerson's revenue, which can take longer than they do."""
_VALUES = {1: 4000, 2: 600, 3: 150, 4: 50, 5: 24, 6: 14}


def solve(instance: Densities, deadline: Deadline, settings: Settings) -> Solution[Scalar]:
    """The optimum where cells can find it in time, and otherwise a bracket."""
    if settings.proof:
        certifiable_items(instance)
    found = _by_cells(instance, deadline) or _Bracket(instance, deadline, settings).solve()
    if settings.proof and found.proof is None:
        return replace(found, proof=bracket_around(found, settings.gap, deadline))
    return found


def why_wide(instance: Densities) -> str | None:
    """Why more time would not close the bracket on the optimum, if that is so."""
    searched = [row for row in zip(instance.names, instance, strict=True) if not row[1]._escaping]
    if all(isinstance(item, Atoms) for _, item in searched):
        return None
    for name, item in searched:
        if not isinstance(item, Piecewise) and (len(searched) > 1 or not item.proved):
            what = "not" if item.proved else "a black box"
            return (
                "the optimum can be enclosed at will only if every item is polynomial pieces, and"
                f" {name} is {'discrete' if isinstance(item, Atoms) else what}"
            )
    return None


def bracket_around(found: Solution[Scalar], gap: Fraction, deadline: Deadline) -> Bracket:
    """What a certificate can say of an exact optimum."""
    search = Search(certifiable_items(found.instance))
    search.offer(_fractions(found.prices, 12), deadline, _OVERTIME)
    search.narrow(aim(gap), Deadline(_seconds(gap, deadline), deadline))
    return bracket_of(search, deadline, found.myerson).with_best(found.prices, found.revenue)


def _seconds(gap: Fraction, deadline: Deadline) -> float:
    """The time for the boxes. It has no end only if the caller says when to stop."""
    return deadline.remaining if gap or deadline.remaining < math.inf else _DEFAULT_SECONDS


def _by_cells(instance: Densities, deadline: Deadline) -> Solution[Scalar] | None:
    # One item has no search to cut short, so it gets the time that a first pricing would.
    with suppress(Stopped), deadline.interruptible(_OVERTIME if len(instance) == 1 else 0):
        if found := exact_optimum(instance, deadline):
            prices, earned, cells = found
            return Solution("optimal", prices, earned, earned, "cells", "exact", cells, instance)
    return None


def exact_optimum(instance: Densities, deadline: Deadline) -> tuple[Priced, Scalar, int] | None:
    """The prices, their revenue and the number of cells, where cells can find them."""
    pieces = [item for item in instance if isinstance(item, Piecewise)]
    if len(instance) == len(pieces) == 1:
        best = (settled(pieces[0].monopoly_price),)
        return best, settled(revenue_of(instance, best)), len(pieces[0].pieces)
    if len(instance) == 2 and all(item.degree == 0 for item in instance):
        return two_item_optimum(pieces[0], pieces[1], deadline)
    return None


class _Bracket:
    """The best pricing and the least bound so far. They are valid from the start."""

    def __init__(self, instance: Densities, deadline: Deadline, settings: Settings) -> None:
        self.instance, self.deadline, self.settings = instance, deadline, settings
        sure = max(item.low for item in instance)  # every buyer pays this as a common price
        self.best: tuple[Priced, Scalar] = (sure,) * len(instance), sure
        self.upper = instance._ceiling
        self.myerson: Scalar | None = None
        self.virtual: Pricing[Scalar] | None = None
        self.engine, self.nodes = "exact", 0
        self._merit = float(sure)
        self._proposed: list[tuple[float, Priced]] = []

    def solve(self) -> Solution[Scalar]:
        """Narrow it from both ends, the cheapest steps first."""
        self._try(self._common_price)
        common = self.best
        self.virtual = self._try(lambda: self._rule("virtual"))
        items, bracket = polynomial_items(self.instance), None
        search = Search(items) if items else None
        closing_in = search is not None and self._close_in(search)
        for_myerson = Deadline(self.deadline.remaining / (2 if search else 1), self.deadline)
        self.myerson = self._try(lambda: myerson_revenue(self.instance), for_myerson)
        if self.myerson is not None and not is_estimate(self.myerson):
            top = self.myerson.upper if isinstance(self.myerson, Real) else self.myerson
            self.upper = min(self.upper, top)
        self._try(self._prove)
        unproved = self.myerson is None or is_estimate(self.myerson)
        if unproved and not closing_in and not self._near_enough():
            self._try(self._bound_myerson)
        for_rules = Deadline(self.deadline.remaining / 3, self.deadline)
        for rule in CONTINUOUS_RULES:
            if rule != "virtual" and not self._near_enough():
                with suppress(Stopped, InputError, Undecided), for_rules.interruptible(0.2):
                    self._rule(rule)
        if search and not self._try(lambda: self._meets(self.best[1])):
            if self.settings.proof or not self._near_enough():
                bracket = self._branch(search)
        elif not self._near_enough():
            self._search(self.deadline)
        self._try(self._prove)
        found = self._solution()
        if bracket is None or not self.settings.proof or found.status == "optimal":
            return found
        bracket = bracket.with_best(*common).with_best(found.prices, found.revenue)
        prices, earned, upper = bracket.prices, bracket.revenue, bracket.upper_bound
        return replace(  # the report and the certificate say the same
            found, prices=prices, revenue=earned, upper_bound=upper, proof=bracket
        )

    def _close_in(self, search: Search) -> bool:
        """Whether the boxes soon come near, so that an early stop has a narrow bracket."""
        search.offer(_fractions(self.best[0], 17), self.deadline, _OVERTIME)
        soon = Deadline(min(self.deadline.remaining / 3, _HEAD_START), self.deadline)
        return self._narrow(search, max(aim(self.settings.gap), _CLOSING_IN), soon)

    def _narrow(self, search: Search, gap: Fraction, deadline: Deadline) -> bool:
        def now() -> Progress:
            upper = min(search.upper_bound, self.upper)
            return Progress(self.deadline.seconds, self.nodes + search.nodes, search.revenue, upper)

        if (progress := self.settings.progress) is not None:
            deadline.report = lambda: progress(now())
        return search.narrow(gap, deadline)

    def _branch(self, search: Search) -> Bracket:
        """Bound boxes of prices. With many items they close in slowly, so try the others too."""
        gap, seconds = self.settings.gap, _seconds(self.settings.gap, self.deadline)
        whole, third = Deadline(seconds, self.deadline), min(seconds, _DEFAULT_SECONDS * 3) / 3
        if not self.settings.proof:
            search.cap = self.upper
        elif self.myerson is not None:
            search.cap = checked_myerson(self.myerson, len(self.instance))[1]
        search.offer(_fractions(self.best[0], 17), self.deadline, _OVERTIME)
        if not self._narrow(search, max(aim(gap), _CLOSING_IN), Deadline(third, whole)):
            self._search(Deadline(third, self.deadline))
            search.offer(_fractions(self.best[0], 17), self.deadline, _OVERTIME)
        if self.settings.proof or not self._near_enough():
            self._narrow(search, aim(gap), whole)
        bracket = bracket_of(search, self.deadline, self.myerson)
        self.engine, self.nodes = "exact", self.nodes + search.nodes
        self.upper = min(self.upper, bracket.upper_bound)
        self._offer(bracket.prices, bracket.revenue)
        return bracket

    def _try(self, step: Callable[[], T], deadline: Deadline | None = None) -> T | None:
        """A step is left out if the time ends, or if floats or enclosures cannot settle it."""
        deadline = deadline or self.deadline
        with suppress(Stopped, InputError, Undecided), deadline.interruptible(_OVERTIME):
            return step()
        return None

    def _near_enough(self) -> bool:
        return ends(self.best[1])[0] * (1 + self.settings.gap) >= self.upper

    def _common_price(self) -> None:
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

    def _rule(self, name: str) -> Pricing[Scalar]:
        pricing = price(self.instance, name)
        self._offer(pricing.prices, pricing.revenue)
        return pricing

    def _offer(self, offers: Offers, earned: Scalar) -> None:
        # Above its top an item never sells, and at its top it does only if it has an atom there.
        prices = tuple(
            item.high + bool(item.top_mass) if p is None else p
            for item, p in zip(self.instance, offers, strict=True)
        )
        if is_estimate(earned) or any(map(is_estimate, prices)):
            self._proposed.append((float(earned), prices))
        elif ends(earned)[0] > ends(self.best[1])[0]:
            self.best, self._merit = (prices, earned), float(earned)

    def _prove(self) -> None:
        """Enclose the revenue of the pricing that is estimated to earn most."""
        merit, prices = max(self._proposed, key=lambda found: found[0], default=(0, ()))
        if merit > self._merit:
            fixed = _fractions(prices, 12)
            earned = revenue_of(self.instance, fixed)
            # Lower sums fall short by a varying amount, so of two brackets the estimate picks.
            if isinstance(self.best[1], Real) or ends(earned)[0] > self.best[1]:
                self.best, self._merit = (fixed, earned), merit

    def _bound(self, bound: Fraction) -> None:
        short = -Fraction(rounded(-bound, 12, down=True))
        self.upper = min(self.upper, min(bound, short, key=lambda x: x.denominator))

    def _discretized(self, values: int) -> Discretization:
        return discretize(self.instance, _short(max(map(width, self.instance)) / values, 2))

    def _bound_myerson(self) -> None:
        fine = self._discretized(max(4000 // len(self.instance._kinds), 200))
        self._bound(myerson_revenue(fine.instance) + fine.myerson_loss)

    def _search(self, deadline: Deadline) -> None:
        """Solve a discretisation, bound the optimum by it in two ways, and polish its prices."""
        instance = self.instance
        starts = [self.best[0], *([self.virtual.prices] if self.virtual else [])]
        coarse = self._try(lambda: self._discretized(_VALUES.get(len(instance), 8)))
        if coarse is not None and not deadline.is_set(_OVERTIME):
            left = deadline.remaining  # of which the polishing needs a little
            seconds = _DEFAULT_SECONDS if left == math.inf else max(left / 2, left - 2)
            discrete = Run(coarse.instance, Deadline(seconds, deadline), self.settings).solve()
            self.engine, self.nodes = discrete.engine, discrete.nodes
            starts.insert(0, discrete.prices)
            self._try(lambda: self._bound_by(coarse, discrete.upper_bound))
        self._try(lambda: self._polish(starts))

    def _bound_by(self, coarse: Discretization, its_bound: Fraction) -> None:
        instance, step = self.instance, coarse.step
        ceiling = its_bound + coarse.myerson_loss - step
        self._bound((root_above(ceiling) + root_above(step)) ** 2)
        peaks = [item._peak() for item in instance]
        if all(peaks):
            spread = max(d.high for d in instance) - min(d.low for d in instance) + step
            self._bound(ceiling + step * (1 + spread * sum(peak or ZERO for peak in peaks)))

    def _polish(self, starts: list[Offers]) -> None:
        tops = [item.high for item in self.instance]
        floats = dict.fromkeys(
            tuple(float(top if p is None else p) for p, top in zip(start, tops, strict=True))
            for start in starts
        )
        polished = (_polished(self.instance, np.array(start)) for start in floats)
        found = max(polished, key=lambda scored: scored[0])[1].tolist()
        prices = tuple(min(_short(p, 6), top) for p, top in zip(found, tops, strict=True))
        self._offer(prices, revenue_of(self.instance, prices))

    def _solution(self) -> Solution[Scalar]:
        prices, earned = self.best
        upper: Scalar = self.upper
        proved = all(item.proved for item in self.instance)
        optimal = proved and self._try(lambda: self._meets(earned))
        if not optimal and any(isinstance(p, Real) for p in prices):  # a bracket's are fractions
            fixed = _fractions(prices, 17)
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

    def _meets(self, earned: Scalar) -> bool:
        """Whether it is proved to equal Myerson's revenue."""
        known = self.myerson is not None and not is_estimate(self.myerson)
        return known and not is_estimate(earned) and bool(earned == self.myerson)


def _fractions(prices: Priced, digits: int) -> tuple[Fraction, ...]:
    return tuple(_short(p, digits) if isinstance(p, Real) else p for p in prices)


def _short(number: Scalar | float, digits: int) -> Fraction:
    point = sum(ends(number), ZERO) / 2 if isinstance(number, Real) else number
    return Fraction(rounded(Fraction(point), digits))


def _polished(instance: Densities, start: Floats) -> tuple[float, Floats]:
    """A compass search in floats. It only proposes."""
    lows, tops = np.array([item._bulk for item in instance], float).T

    def earned(prices: Floats) -> float:
        utilities = max((tops - prices).max(), 1e-300) * np.linspace(0, 1.001, 2001) ** 2
        cdfs = [
            1 - item._survivals(p + utilities) for item, p in zip(instance, prices, strict=True)
        ]
        rises = [np.diff(np.log(np.maximum(cdf, 1e-300))) for cdf in cdfs]
        paid = sum(p * rise for p, rise in zip(prices, rises, strict=True))
        return float(np.sum(np.diff(prod(cdfs)) * paid / np.maximum(sum(rises), 1e-300)))

    best = np.clip(start, lows, tops)
    score, size = earned(best), 0.1
    directions = [*np.diag(tops - lows), np.full(len(best), (tops - lows).min())]
    for _ in range(max(3000 // len(directions) ** 2, 5)):
        before = score
        for move in (sign * size * direction for direction in directions for sign in (1, -1)):
            trial = np.clip(best + move, lows, tops)
            if (new := earned(trial)) > score:
                best, score = trial, new
        size = size if score > before else size / 3
        if size < 1e-7:
            break
    return score, best
