"""The optimal pricing of continuous items: exact where that is in reach, and else a bracket."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import prod
from threading import Event
from typing import Any, cast

import numpy as np

from exact_bupp.continuous.auctions import MyersonAuction
from exact_bupp.continuous.density import ZERO, ContinuousInstance, Floats, is_polynomial, kinds
from exact_bupp.continuous.discretize import discretize, root_above, width
from exact_bupp.continuous.halving import crossing
from exact_bupp.continuous.integrals import proved_revenue, revenue_of
from exact_bupp.continuous.piecewise import Piecewise
from exact_bupp.continuous.real import Scalar, ends, estimated, settled
from exact_bupp.continuous.two_items import two_item_optimum
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.model.dispatch import also
from exact_bupp.model.errors import InputError
from exact_bupp.model.numbers import Number, rounded
from exact_bupp.optimum.solve import Run, Settings, Solution, optimal_pricing
from exact_bupp.optimum.watch import Stopped, Watch

_DEFAULT_SECONDS = 10
_VALUES = {1: 4000, 2: 600, 3: 150, 4: 50, 5: 24, 6: 14}


@also(optimal_pricing, ContinuousInstance)
def _optimal_pricing(
    instance: ContinuousInstance,
    *,
    method: str = "auto",
    time_limit: Number | None = None,
    proof: bool = False,
    stop: Event | None = None,
    **others: Any,
) -> Solution:
    if proof or method != "auto" or others.get("scheduler") or others.get("checkpoint"):
        raise InputError("these options are for discrete items; `discretize` makes them")
    result: Callable[..., Solution] = partial(Solution, instance=cast(Any, instance))
    pieces = [item for item in instance if isinstance(item, Piecewise)]
    if len(instance) == len(pieces) == 1:
        best = (settled(pieces[0].monopoly_price),)
        earned = settled(revenue_of(instance, best))
        return result("optimal", best, earned, earned, "cells", "exact", len(pieces[0].pieces))
    if len(instance) == 2 and all(item.degree == 0 for item in instance):
        watch = Watch(time_limit, stop)
        with suppress(Stopped):
            prices, earned, cells = two_item_optimum(pieces[0], pieces[1], watch)
            return result("optimal", prices, earned, earned, "cells", "exact", cells)
    else:
        watch = Watch(_DEFAULT_SECONDS if time_limit is None else time_limit, stop)
    return result("stopped", *_bracket(instance, watch))


def _bracket(instance: ContinuousInstance, watch: Watch) -> tuple[Any, ...]:
    """Solve a discretisation, polish its prices, and bound the optimum in three ways."""
    widest = max(map(width, instance))
    step = Fraction(rounded(widest / _VALUES.get(len(instance), 8), 2))
    coarse = discretize(instance, step)
    noise = coarse.myerson_loss - step
    discrete = Run(coarse.instance, watch, Settings()).solve()
    tops = [item.high for item in instance]
    starts = [discrete.prices, *crossing(instance)[1]]
    floats = [
        np.array([float(h if p is None else p) for p, h in zip(s, tops, strict=True)])
        for s in starts
    ]
    polished = max((_polished(instance, start) for start in floats), key=lambda found: found[0])[1]
    prices = tuple(
        min(Fraction(rounded(Fraction(p), 6)), top)
        for p, top in zip(polished.tolist(), tops, strict=True)
    )

    ceiling = discrete.upper_bound + noise
    bounds = [(root_above(ceiling) + root_above(step)) ** 2]
    peaks = [item._peak() for item in instance]
    if all(peaks):
        spread = max(tops) - min(item.low for item in instance) + step
        bounds.append(ceiling + step * (1 + spread * sum(peak or ZERO for peak in peaks)))
    if is_polynomial(instance):
        bounds.append(ends(MyersonAuction(instance).revenue)[1])
    else:
        fine = discretize(
            instance, Fraction(rounded(widest / max(4000 // len(kinds(instance)), 200), 2))
        )
        bounds.append(myerson_revenue(fine.instance) + fine.myerson_loss)
    least = min(bounds)
    upper: Scalar = min(
        least, -Fraction(rounded(-least, 12, down=True)), key=lambda x: x.denominator
    )
    if coarse.estimate:
        return (
            prices,
            revenue_of(instance, prices),
            estimated(float(upper)),
            "bracket",
            discrete.engine,
            discrete.nodes,
        )
    return (
        prices,
        proved_revenue(instance, prices),
        upper,
        "bracket",
        discrete.engine,
        discrete.nodes,
    )


def _polished(instance: ContinuousInstance, start: Floats) -> tuple[float, Floats]:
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
