"""What a float solution is worth after a stop: a menu, and an exact bound on every menu."""

from fractions import Fraction

import numpy as np
from flint import fmpq

from exact_bupp.model.menus.menu import Lottery
from exact_bupp.optimum.lotteries.pairs import Floats
from exact_bupp.optimum.lotteries.program import MenuProgram, fraction

_SHARES = 120
_PRICES = 10**5
_ENTRIES = 32
_DISCOUNTS = 0, 1e-4, 1e-3, 1e-2


def proven_bound(model: MenuProgram, duals: Floats) -> Fraction:
    """Lemma V30, for the flows that these duals suggest. Any duals give a true bound."""
    program, n = model.program, model.items
    worth, first = [program.costs[j] for j in range(program.size)], model.first_incentive
    flows = np.rint(np.clip(np.nan_to_num(duals[first:]), 0, 4) * 2.0**48)
    for k in np.flatnonzero(flows).tolist():
        amount = fmpq(int(flows[k]), 2**48)
        for column, entry in program.rows[first + k].items():
            worth[column] -= amount * entry
    bound = zero = fmpq(0)
    for s, own in enumerate(model.values):
        *by_item, excess = worth[s * (n + 1) : (s + 1) * (n + 1)]
        bound += max(zero, *by_item) + max(zero, excess) * max(own) / model.top
    return fraction(bound) * model.scale


def rounded_menu(model: MenuProgram, solution: Floats) -> list[Lottery]:
    """The entries that earn most, in short numbers. A small discount breaks ties for the dearer."""
    pairs, weights = model.pairs, -model.program.float_costs()[model.items :: model.items + 1]
    x, prices = pairs.entries(np.nan_to_num(solution))
    x, prices = x.clip(0, 1), prices.clip(0, 1)
    shares, kind = np.unique(np.rint(x * _SHARES), axis=0, return_inverse=True)
    earned, mass = (np.bincount(kind.ravel(), w) for w in (weights * prices, weights))
    kept = np.argsort(-earned)[: min(_ENTRIES, np.count_nonzero(earned))]
    shares, prices = shares[kept], earned[kept] / mass[kept]
    totals = np.maximum(shares.sum(axis=1), _SHARES)
    worth = np.column_stack([pairs.values @ (shares.T / totals), np.zeros(len(weights))])

    def revenue(steps: Floats) -> float:
        asked = np.append(steps / _PRICES, 0)
        return float(weights @ asked[(worth - asked * (1 - 1e-9)).argmax(axis=1)])

    steps = max((np.floor(prices * (1 - cut) * _PRICES) for cut in _DISCOUNTS), key=revenue)
    return [
        Lottery([Fraction(int(share), int(total)) for share in row], model.scale * step / _PRICES)
        for step, row, total in sorted(zip(map(int, steps), shares.tolist(), totals, strict=True))
        if step
    ]
