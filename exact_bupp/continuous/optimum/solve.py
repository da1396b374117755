"""The optimal pricing of continuous items: exact where that is in reach, and else a bracket."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.arithmetic.real import Real, Scalar, enclosed, ends, settled
from exact_bupp.continuous.integrals.sales import revenue_of
from exact_bupp.continuous.items.density import ZERO, Densities
from exact_bupp.continuous.optimum.brackets.driver import OVERTIME, BracketSearch, Priced
from exact_bupp.continuous.optimum.brackets.proved import require_certifiable
from exact_bupp.continuous.optimum.two_items import two_item_optimum
from exact_bupp.model.instance import Instance
from exact_bupp.optimum.run import Run
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Solution
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped

_DEARER = 10**12
"""How much more than the whole revenue an item costs whose revenue escapes."""


def optimum(instance: Densities, deadline: Deadline, settings: Settings) -> Solution[Scalar]:
    """The optimum or a bracket on it, after the items that need no search are set aside."""
    first = instance.items[0]
    if settings.proof:
        require_certifiable(instance)
        return _searched(instance, deadline, settings)
    if len(instance) == 1 and first.proved and first.degree is None:
        prices = (first.monopoly_price,)
        earned = settled(revenue_of(instance, prices))
        return Solution("optimal", prices, earned, earned, "myerson", "exact", 0, instance)
    if instance._escaping:
        return _supremum(instance, deadline, settings)
    return _searched(instance, deadline, settings)


def _searched(instance: Densities, deadline: Deadline, settings: Settings) -> Solution[Scalar]:
    """The optimum where it can be found exactly in time, and otherwise a bracket."""
    found = _exactly(instance, deadline) or BracketSearch(instance, deadline, settings).solve()
    if settings.proof and found.proof is None:
        return replace(found, proof=BracketSearch(instance, deadline, settings).around(found))
    return found


def _supremum(instance: Densities, deadline: Deadline, settings: Settings) -> Solution[Scalar]:
    """The optimum where revenue escapes to infinity.

    Alone, an equal-revenue item with no upper end earns its lowest value c at any price from c up.
    Beside other items it earns at most c, and it can only take buyers from them. As its price grows
    it takes ever fewer, and its own buyers are ever less tempted by the others. So the supremum is
    the optimum of the others plus each such c. No prices attain it: at any price some buyer is
    taken.
    """
    others = [item for item in instance if not item._escaping]
    discrete = [item._discrete for item in others if item._discrete]
    rest: Solution[Any] = Solution("optimal", (), ZERO, ZERO, "bracket", "exact", 0, instance)
    if len(others) > len(discrete):
        rest = optimum(instance._with_items(others), deadline, settings)
    elif others:
        rest = Run(Instance(discrete), deadline, settings).solve()
    bound = rest.upper_bound + instance._escaping
    dear = Fraction(rounded(_DEARER * ends(bound)[1], 1))
    known = (Fraction(rounded(ends(p)[0], 17)) if isinstance(p, Real) else p for p in rest.prices)
    prices = tuple(dear if item._escaping else next(known) for item in instance)
    earned = enclosed(ZERO, bound)
    with suppress(Stopped), deadline.interruptible(GRACE / 2):
        earned = settled(revenue_of(instance, prices))
    found = Solution("stopped", prices, earned, bound, "bracket", rest.engine, rest.nodes, instance)
    met = ends(earned)[0] >= ends(bound)[1]  # only if the others are worth nothing
    return replace(found, status="optimal", method="myerson") if met else found


def why_wide(instance: Densities) -> str | None:
    """Why more time would not prove a narrower bracket on the optimum, if that is so."""
    unproved = (
        name for name, item in zip(instance.names, instance, strict=True) if not item.proved
    )
    return next((f"{name} is a black box, so both ends are estimates" for name in unproved), None)


def _exactly(instance: Densities, deadline: Deadline) -> Solution[Scalar] | None:
    # One item has no search to cut short, so it gets the time that a first pricing would.
    with suppress(Stopped), deadline.interruptible(OVERTIME if len(instance) == 1 else 0):
        if found := exact_optimum(instance, deadline):
            prices, earned, cells = found
            return Solution("optimal", prices, earned, earned, "cells", "exact", cells, instance)
    return None


def exact_optimum(instance: Densities, deadline: Deadline) -> tuple[Priced, Scalar, int] | None:
    """The prices, their revenue and the number of cells, where cells can find them."""
    pieces = [item for item in instance if item.pieces]
    if len(instance) == len(pieces) == 1:
        best = (settled(pieces[0].monopoly_price),)
        return best, settled(revenue_of(instance, best)), len(pieces[0].pieces)
    if len(instance) == 2 and all(item.degree == 0 for item in instance):
        return two_item_optimum(pieces[0], pieces[1], deadline)
    return None
