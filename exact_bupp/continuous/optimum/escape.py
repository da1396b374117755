"""The optimum where revenue escapes to infinity, and that of a single item.

Alone, an equal-revenue item with no upper end earns its lowest value c at any price from c up.
Beside other items it earns at most c, and it can only take buyers from them. As its price grows
it takes ever fewer, and its own buyers are ever less tempted by the others. So the supremum is
the optimum of the others plus each such c. No prices attain it: at any price some buyer is taken.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.arithmetic.real import Real, Scalar, enclosed, ends, settled
from exact_bupp.continuous.integrals.sales import revenue_of
from exact_bupp.continuous.items.atoms import Atoms
from exact_bupp.continuous.items.density import ZERO, Densities
from exact_bupp.continuous.optimum.solve import solve
from exact_bupp.model.instance import Instance
from exact_bupp.optimum.run import Run
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Solution
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped

_DEARER = 10**12
"""How much more than the whole revenue an item costs whose revenue escapes."""


def optimum(instance: Densities, deadline: Deadline, settings: Settings) -> Solution[Scalar]:
    """What `solve` finds, after the items that need no search are set aside."""
    first = instance.items[0]
    if settings.proof:  # there it is written, or refused
        return solve(instance, deadline, settings)
    if len(instance) == 1 and first.proved and first.degree is None:
        prices = (first.monopoly_price,)
        earned = settled(revenue_of(instance, prices))
        return Solution("optimal", prices, earned, earned, "myerson", "exact", 0, instance)
    if instance._escaping:
        return _supremum(instance, deadline, settings)
    return solve(instance, deadline, settings)


def _supremum(instance: Densities, deadline: Deadline, settings: Settings) -> Solution[Scalar]:
    others = [item for item in instance if not item._escaping]
    discrete = [item.distribution for item in others if isinstance(item, Atoms)]
    rest: Solution[Any] = Solution("optimal", (), ZERO, ZERO, "bracket", "exact", 0, instance)
    if len(others) > len(discrete):
        rest = optimum(instance._of(others), deadline, settings)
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
