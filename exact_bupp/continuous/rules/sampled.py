"""Definition 7, the approximate uniform virtual price algorithm, with its repairs.

- Each item's grid has the ratio 1/(1 - eps^2) that Corollary 37 needs, and starts at r(0). No
  price that matters is lower, so step 3 is always defined and a lowest value of 0 does no harm.
- Step 4 ranges over the grids' virtual values.
- The number of samples has log(2|P|/delta), and M is Lemma 40's: the candidates' spread of prices.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, prod

import numpy as np
from flint import arb

from exact_bupp.arithmetic.algebraic import as_fmpq, ball_ends
from exact_bupp.arithmetic.numbers import Number, exact, rounded, whole
from exact_bupp.arithmetic.precision import at_precision
from exact_bupp.arithmetic.real import Scalar, ends, settled
from exact_bupp.continuous.integrals.sales import revenue_of
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import ZERO, Densities, Density, no_sale, settled_prices
from exact_bupp.errors import InputError, at
from exact_bupp.mechanisms.rules import HALF, Pricing
from exact_bupp.model.interface import require

_MAX_GRID = 200_000
_MAX_WORK = 2 * 10**10
_BATCH = 20_000


@dataclass(frozen=True, repr=False)
class SampledPricing(Pricing[Scalar]):
    """The result of `sampled_pricing`: a `Pricing`, with what its guarantee rests on.

    Attributes
    ----------
    samples_needed : int
        The number of sampled buyers that the guarantee needs.
    samples : int
        The number that were drawn.
    confidence : Fraction or None
        The guarantee holds with at least this probability over the samples. It is `None` if there
        is no guarantee.

    Examples
    --------
    >>> from exact_bupp.continuous import ContinuousInstance, uniform
    >>> pricing = sampled_pricing(ContinuousInstance([uniform(0, 1)] * 2))
    >>> pricing.confidence
    Fraction(19, 20)
    """

    samples_needed: int
    samples: int
    confidence: Fraction | None


def sampled_pricing(
    instance: Densities,
    *,
    epsilon: Number = "0.1",
    delta: Number = "0.05",
    seed: int = 0,
    max_samples: int | None = None,
    announce: Callable[[int], None] | None = None,
) -> SampledPricing:
    """Price the items by the paper's sampling algorithm.

    The candidates are discounted virtual pricings on a grid. The one that earns most on a sample
    of buyers is taken, and its revenue is then computed without sampling.

    Parameters
    ----------
    instance : ContinuousInstance
        Regular items without atoms.
    epsilon : number
        Between 0 and 1/2. A smaller one gives a better guarantee, and needs more samples.
    delta : number
        The probability that is allowed for the guarantee to fail.
    seed : int
        Of the samples.
    max_samples : int, optional
        Draw at most this many. If the guarantee needs more, it is withdrawn.
    announce : function, optional
        It is told the number of samples that the guarantee needs, before any is drawn.

    Returns
    -------
    SampledPricing
        Its guarantee is 3 (1 + epsilon) / ((1 - epsilon) (1 - 2 epsilon)).

    Raises
    ------
    InputError
        If an item is discrete, irregular or has an atom, or too many samples are needed.

    Examples
    --------
    >>> from exact_bupp.continuous import ContinuousInstance, uniform
    >>> sampled_pricing(ContinuousInstance([uniform(0, 1)] * 2)).guarantee
    Fraction(55, 12)

    References
    ----------
    Chawla, Hartline and Kleinberg, Definition 7 and Theorem 39, with the repairs in the errata.
    """
    require(instance, Densities, "the rule sampled")
    e, d = _proper_share(epsilon, "epsilon", HALF), _proper_share(delta, "delta", Fraction(1))
    rng = np.random.default_rng(whole(seed, "the seed", 0, 2**64))
    cap = None if max_samples is None else whole(max_samples, "the number of samples", 1, 10**18)
    for name, item in zip(instance.names, instance, strict=True):
        if item.top_mass or not item.regular:
            flaw = "has an atom" if item.top_mass else "is not regular"
            raise InputError(
                f"the rule sampled needs regular densities, and {name} {flaw}; use virtual"
            )
        if item._escaping:
            raise InputError(f"the rule sampled needs an upper end for the equal-revenue {name}")
    prices, needed, drawn = instance._virtual_prices(ZERO), 0, 0
    if no_sale(instance, prices) < HALF:
        candidates = [
            tuple(p * (1 - e + e * e) for p in point) for point in grid_pricings(instance, e)
        ]
        spread = max(candidates[-1]) / min(candidates[0])
        needed = ceil(4 * spread**2 / e**2 * _log_above(2 * len(candidates) / d))
        drawn = needed if cap is None else min(needed, cap)
        if cap is None and needed * len(candidates) * len(instance) > _MAX_WORK:
            raise InputError(
                f"the guarantee needs {needed:,} samples for each of {len(candidates):,} pricings;"
                " raise --epsilon, or give --max-samples"
            )
        if announce is not None:
            announce(needed)
        prices = candidates[_best_on_sample(instance, np.array(candidates, float), rng, drawn)]
    proved = drawn == needed and instance._integration != "estimated"
    return SampledPricing(
        rule="sampled",
        prices=settled_prices(prices),
        revenue=settled(revenue_of(instance, prices)),
        no_sale=settled(no_sale(instance, prices)),
        guarantee=3 * (1 + e) / ((1 - e) * (1 - 2 * e)) if proved else None,
        samples_needed=needed,
        samples=drawn,
        confidence=(1 - d if needed else Fraction(1)) if proved else None,
    )


@at_precision(53)
def _log_above(number: Fraction) -> Fraction:
    return ball_ends(arb(as_fmpq(number)).log())[1]


def _proper_share(number: Number, name: str, bound: Fraction) -> Fraction:
    with at(name):
        if not 0 < exact(number) < bound:
            raise InputError(f"it must lie strictly between 0 and {bound}")
    return exact(number)


def grid_pricings(instance: Densities, epsilon: Fraction) -> Iterator[tuple[Fraction, ...]]:
    """Steps 2 to 4: r'(nu) as nu rises through the grids' virtual values, while chi <= 1/2."""
    copies = instance._distinct
    grids = {item: _grid(item, epsilon) for item in copies}
    prices = {item: next(grid) for item, grid in grids.items()}
    following = {item: next(grid, None) for item, grid in grids.items()}
    for _ in range(_MAX_GRID):
        if prod(item.cdf(prices[item]) ** n for item, n in copies.items()) > HALF:
            return
        yield tuple(prices[item] for item in instance)
        steps = [(ends(d.virtual_value(v))[0], d, v) for d, v in following.items() if v is not None]
        if not steps:
            return
        _, item, value = min(steps, key=lambda step: step[0])
        prices[item], following[item] = value, next(grids[item], None)
    raise InputError(f"epsilon gives more than the limit of {_MAX_GRID:,} candidate pricings")


def _grid(item: Density, epsilon: Fraction) -> Iterator[Fraction]:
    """An item's candidate prices, from r(0) up in the ratio 1 / (1 - epsilon^2)."""
    digits = 6 + 2 * len(str(int(1 / epsilon)))
    point = max(Fraction(rounded(ends(item.monopoly_price)[0], digits, down=True)), item.low)
    while point < item.high:
        yield point
        point = Fraction(rounded(point / (1 - epsilon**2), digits, down=True))


def _best_on_sample(
    instance: Densities, candidates: Floats, rng: np.random.Generator, size: int
) -> int:
    earned = np.zeros(len(candidates))
    for done in range(0, size, _BATCH):
        values = np.column_stack([item.sample(rng, min(_BATCH, size - done)) for item in instance])
        for k, prices in enumerate(candidates):
            utilities = values - prices
            earned[k] += prices[utilities.argmax(axis=1)][utilities.max(axis=1) >= 0].sum()
    return int(earned.argmax())
