"""Claims on continuous items. Each quantity is enclosed, ever more narrowly, until sides separate.

The verdict uses all that is known, such as an algebraic optimum. The checker can confirm less, so
for a certificate the claim is decided a second time, from only such enclosures.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import prod
from typing import Any, TypeAlias

from exact_bupp.arithmetic.algebraic import Poly, poly
from exact_bupp.arithmetic.enclosures import Enclosure, Leaves, TooWide, compare, enclose, separate
from exact_bupp.arithmetic.expression import Expression, names_in
from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.arithmetic.polynomials import negative_points
from exact_bupp.arithmetic.real import Scalar, enclosed, ends, is_estimate
from exact_bupp.claims.language import (
    Claim,
    Comparisons,
    links,
    parse_claim,
    premises_in,
    quantities_in,
)
from exact_bupp.claims.logic import Separate, Truth, truth_of
from exact_bupp.claims.quantities import OVERTIME, QUANTITIES, Evaluation, NotEvaluated
from exact_bupp.claims.result import ClaimResult, may_be_undefined, with_verdict
from exact_bupp.claims.terms import term
from exact_bupp.continuous.items.density import ENDLESS, Densities, Density
from exact_bupp.continuous.items.piecewise import Piecewise
from exact_bupp.continuous.optimum.brackets.driver import BY_CELLS_ONLY, BracketSearch
from exact_bupp.continuous.optimum.brackets.proved import (
    checked_myerson,
    has_corners,
    polynomial_items,
    require_certifiable,
)
from exact_bupp.continuous.optimum.solve import why_wide
from exact_bupp.errors import InputError, Undecided
from exact_bupp.model.interface import refuse, require
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solve import optimal_pricing
from exact_bupp.runtime.deadline import Deadline, Stopped

DEFINED = (
    *("optimal", "menu", "myerson", "vickrey", "welfare", "n"),
    *("second_price", "anonymous_reserve", "sequential", "ex_ante"),
)
"""With the pricing rules, the names that continuous items have."""
CERTIFIED = ("optimal", "single", "menu", "myerson", "welfare", "n")
"""On polynomial pieces. There and on other items, the checker can enclose some by cells."""
BY_CELLS = ("second_price", "anonymous_reserve", "single", "welfare")
BY_CELLS_AT_CORNERS = ("virtual", "reserve", "prophet", "vickrey")
EXACT_AT_CORNERS = ("myerson", "sequential", "ex_ante")

_DIGITS_TRIED = (4, 6, 9, 12, 15)
_DIGITS_BY_CELLS = (2, 2.5, 3, 3.5, 4, 4.5, 5)
"""Each further digit takes ten times the cells."""
_DEFAULT_SECONDS = 60
_NARROW = Fraction(1, 10**10)
"""Beyond this share of itself, an enclosure's width says more than the overlap of two sides."""

Source: TypeAlias = Callable[[float], tuple[Scalar, Any]]
"""A quantity as it is now known, written for so many digits, and any evidence for the checker."""


def decide_on_densities(text: str, evaluation: Evaluation, *, proof: bool) -> ClaimResult:
    """`claim`, for continuous items."""
    instance, tree = require(evaluation.instance, Densities, "a claim"), parse_claim(text)
    names = quantities_in(tree)
    for name in (*premises_in(tree), *names):
        if term(name).name in QUANTITIES.keys() - DEFINED:
            refuse(instance, term(name).name)
        evaluation.admit(name)
    premises = {premise: _premise_holds(instance, premise) for premise in premises_in(tree)}
    relation = tree.relations[0] if isinstance(tree, Comparisons) else ""
    start = ClaimResult(text, None, None, relation, None, {}, instance, premises=premises)
    quantities = _EnclosedQuantities(evaluation)
    for name in sorted(names, key=lambda name: term(name).name == "optimal"):
        try:
            quantities.add(name)
        except NotEvaluated:
            continue
        except Undecided as error:
            start = replace(start, reason=f"No enclosure of {name} was found: {error}.")
    if rough := [name for name, number in quantities.numbers.items() if is_estimate(number)]:
        return replace(start, reason=f"Only an estimate is known of {', '.join(rough)}.")
    sources = {name: quantities.best(name) for name in names if name in quantities.numbers}
    if len(sources) < len(names):
        return replace(start, quantities={name: known(0)[0] for name, known in sources.items()})
    searches = quantities.unfinished()
    levels = (*_DIGITS_BY_CELLS[:4] * any(s.by_cells for s in searches.values()), *_DIGITS_TRIED)
    result = _decide_by_narrowing(
        start, tree, sources, searches, quantities, _separate_sharply, levels
    )
    return _with_proof(result, tree, quantities) if proof and result.holds is not None else result


def _with_proof(result: ClaimResult, tree: Claim, quantities: "_EnclosedQuantities") -> ClaimResult:
    """The result with `certified`, or else with the reason why it can have no certificate."""
    try:
        require_certifiable(result.instance)
        if quantities.by_cells and any(
            term(text).name != "regular"
            or not has_corners(quantities.chosen(text))
            or quantities.chosen(text).items[0]._discrete
            for text in result.premises
        ):
            raise InputError(
                "on these items the only premise that the checker has is regular, of a curve"
            )
        sources = {name: quantities.checkable(name) for name in result.quantities}
    except InputError as error:
        return replace(result, lost_proof=str(error))
    searches = quantities.searches
    coarse = quantities.by_cells or any(term(name).name in BY_CELLS[:2] for name in sources)
    levels = _DIGITS_BY_CELLS if coarse else _DIGITS_TRIED
    again = _decide_by_narrowing(result, tree, sources, searches, quantities, separate, levels)
    if again.holds is None:
        why = "the enclosures that the checker can confirm did not separate the sides"
        return replace(result, lost_proof=why)
    return replace(result, certified=again)


def _decide_by_narrowing(
    start: ClaimResult,
    tree: Claim,
    sources: dict[str, Source],
    searches: dict[str, BracketSearch],
    quantities: "_EnclosedQuantities",
    decide: Separate,
    digits: tuple[float, ...],
) -> ClaimResult:
    """The searches take turns, and the claim is tried after each round."""
    stop = quantities.evaluation.deadline
    deadline = Deadline(_DEFAULT_SECONDS if stop.remaining == math.inf else None, stop)
    result, levels, turn = replace(start, holds=None), list(digits), 1.0
    wanted = set(searches)

    def noting(*comparison: Any) -> Any:
        """Only the optima in a comparison that is open are worth narrowing."""
        if (decided := decide(*comparison))[0] is None:
            wanted.update(names_in(comparison[0], comparison[2]))
        return decided

    while levels:
        gap, due = _share(levels[0]), (s for name, s in searches.items() if name in wanted)
        reached = [search.narrow(gap, Deadline(turn, deadline)) for search in due]
        wanted.clear()
        known = {name: source(levels[0]) for name, source in sources.items()}
        values = {name: number for name, (number, _) in known.items()}
        evidence = {name: given for name, (_, given) in known.items() if given is not None}
        result = replace(result, quantities=values, evidence=evidence)
        try:
            with stop.interruptible(2 * OVERTIME):
                found = truth_of(
                    tree, partial(_known_value, values), start.premises.__getitem__, noting
                )
        except Stopped:
            return result
        result = with_verdict(result, found)
        if result.holds is not None:
            return result
        if deadline.is_set():
            break
        levels, turn = (levels[1:], turn) if all(reached) else (levels, 2 * turn)
    return replace(result, reason=_why_open(result, found, quantities, timed_out=bool(levels)))


def _why_open(
    result: ClaimResult, found: Truth, quantities: "_EnclosedQuantities", *, timed_out: bool
) -> str:
    """The `reason` of a claim whose sides were not separated."""
    sides = links(result.claim)[result.link]
    named = quantities_in(parse_claim(sides))
    wide = list(filter(None, (quantities.wide_bracket(q, result.quantities[q]) for q in named)))
    if found.doubtful:
        return " ".join([may_be_undefined(result), *wide])
    how = " in the time allowed" if timed_out else ""
    if not wide and not timed_out:
        how = " by their narrowest enclosures. They may be equal"
    return " ".join([f"The sides of {sides} could not be separated{how}.", *wide])


def _separate_sharply(
    left: Expression, relation: str, right: Expression, value_of: Leaves
) -> tuple[bool | None, Scalar | None, Scalar | None]:
    """`separate`, tried again without widening the sides as a certificate would state them."""
    found = separate(left, relation, right, value_of)
    if found[0] is not None:
        return found
    try:
        sides = [ends(enclose(side, value_of, 24)) for side in (left, right)]
    except TooWide:
        return found
    first, second = (
        _rounded_outward(a, b, 13 if b - a > _NARROW * abs(b) else 26) for a, b in sides
    )
    return compare(first, relation, second), first, second


def _known_value(values: dict[str, Scalar], name: str, _: int) -> Scalar:
    return values[name]


class _EnclosedQuantities:
    """What is known of each quantity at first, and the searches that can narrow an optimum."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation = evaluation
        self.numbers: dict[str, Scalar] = {}
        self.searches: dict[str, BracketSearch] = {}
        self._exact: set[str] = set()
        self.by_cells = not polynomial_items(evaluation.instance)
        """Whether the checker knows the items by their tails alone."""

    def chosen(self, text: str) -> Any:
        """The instance of the items that a quantity or a premise is about."""
        return self.evaluation.part(term(text).named or None).instance

    def add(self, name: str) -> None:
        """Compute a quantity, or for an optimum a first bracket."""
        if term(name).name != "optimal":
            if (number := self.evaluation.in_time(name)) is ENDLESS:
                raise InputError(
                    f"{name} is infinite here, since an equal-revenue item with no upper end has an"
                    " infinite mean. A claim compares finite numbers; give the item an upper end"
                )
            self.numbers[name] = number
            return
        deadline = self.evaluation.deadline
        limit = min(5, deadline.remaining / 2)
        found = optimal_pricing(self.chosen(name), gap="1/20", time_limit=limit, stop=deadline)
        if found.status == "optimal":
            self.numbers[name] = found.revenue
            self._exact.add(name)
        else:
            self.numbers[name] = enclosed(found.revenue, found.upper_bound)
        if not why_wide(self.chosen(name)):
            self.searches[name] = BracketSearch.resuming(found, deadline, self.by_cells)

    def unfinished(self) -> dict[str, BracketSearch]:
        """The searches for the optima that are not known exactly."""
        return {name: search for name, search in self.searches.items() if name not in self._exact}

    def wide_bracket(self, name: str, known: Scalar) -> str | None:
        """A sentence on a quantity that is not known to many digits."""
        low, high = ends(known)
        if high - low <= _NARROW * high:
            return None
        words = f"The bracket on {name} is wide: it lies {_rounded_outward(low, high, 13)}"
        why = why_wide(self.chosen(name)) if term(name).name == "optimal" else None
        if name in self.searches and self.searches[name].by_cells:
            why = BY_CELLS_ONLY
        elif why is None and name not in self.searches:
            why = "no narrower enclosure of it is available for these items"
        return f"{words}. That is because {why}." if why else f"{words}."

    def best(self, name: str) -> Source:
        """All that is known of a quantity."""
        low, high = ends(self.numbers[name])
        if name in self._exact or name not in self.searches:
            evidence = self.evaluation.evidence.get(name)
            return lambda digits: (_rounded_outward(low, high, 13 if digits < 15 else 26), evidence)
        boxes = self.searches[name].boxes
        return lambda digits: (
            _rounded_outward(max(low, boxes.revenue), min(high, boxes.upper_bound), digits + 3),
            None,
        )

    def checkable(self, text: str) -> Source:
        """What the checker can confirm of it."""
        name, items = term(text).name, list(self.chosen(text))
        if name not in ("optimal", "n") and (self.by_cells or name not in CERTIFIED):
            return self._checkable_by_tails(text)
        if name == "menu" and len(items) > 2:
            raise InputError(
                "the checker has the revenue of a menu on at most two continuous items"
            )
        if name == "myerson":
            return partial(_checkable_myerson, self.numbers[text], len(items))
        if name == "single":
            greatest = type(self.chosen(text))([_greatest_value(items)])
            self.searches[text] = BracketSearch(greatest, self.evaluation.deadline, Settings())
        if (search := self.searches.get(text)) is None:
            return self.best(text)
        search.cap_for_checker()

        def bracketed(digits: float) -> tuple[Scalar, Any]:
            bracket = search.proved(_share(digits))
            return _rounded_outward(bracket.revenue, bracket.upper_bound, digits + 3), bracket

        return bracketed

    def _checkable_by_tails(self, text: str) -> Source:
        name, instance, (low, high) = term(text).name, self.chosen(text), ends(self.numbers[text])
        corners = self.by_cells and has_corners(instance)
        if name in EXACT_AT_CORNERS and corners:
            return lambda _: (low, None)
        bounded = all(item.bounded for item in instance)
        if not ((name in BY_CELLS and bounded) or (name in BY_CELLS_AT_CORNERS and corners)):
            raise InputError(f"the checker does not have {name} on these continuous items")
        return lambda digits: (
            _rounded_outward(low - low * _share(digits), high + high * _share(digits), digits + 2),
            None,
        )


def _checkable_myerson(number: Scalar, items: int, digits: float) -> tuple[Scalar, Fraction]:
    low, high, tolerance = checked_myerson(number, items, int(digits) + 1)
    return Enclosure(low, high), tolerance


def _share(digits: float) -> Fraction:
    return Fraction(1, round(10**digits))


def _rounded_outward(low: Fraction, high: Fraction, places: float) -> Scalar:
    digits = math.ceil(places)
    if low == high:
        return low
    least, most = rounded(low, digits, down=True), rounded(high, digits, up=True)
    return Enclosure(Fraction(least), Fraction(most))


def _cdf_above(item: Density, point: Fraction) -> Poly:
    """The item's cdf just above a point, as a polynomial."""
    if item.low <= point < item.high:
        return 1 - item.piece_at(point).survival
    return poly(int(point >= item.high))


def _greatest_value(items: list[Density]) -> Piecewise:
    """The distribution of the greatest value, which is all that a common price meets."""
    low = max(item.low for item in items)
    points = sorted({point for item in items for point in item.breakpoints if point >= low})
    spans = [
        (a, b, prod((_cdf_above(item, a) for item in items), start=poly(1)).derivative())
        for a, b in pairwise(points)
    ]
    greatest = Piecewise.__new__(Piecewise)  # its degree may pass the limit on what users write
    greatest._set(spans, normalize=False)
    return greatest


def _premise_holds(instance: Densities, text: str) -> bool:
    name, numbers, _ = term(text)
    items = [instance.items[i - 1] for i in numbers]
    if not all(item.proved for item in items):
        raise InputError(f"{text} cannot be decided of a black box")
    if name != "dominates":
        return bool(getattr(items[0], name))
    first, second = items
    if not (first.pieces and second.pieces):
        raise InputError(f"{text} is decided only of discrete items, or of polynomial pieces")
    return not any(
        negative_points(_cdf_above(second, a) - _cdf_above(first, a), a, b)
        for a, b in pairwise(sorted({*first.breakpoints, *second.breakpoints}))
    )
