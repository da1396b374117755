"""The optimal menu of lotteries."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, compress
from typing import TYPE_CHECKING, Literal

from exact_bupp.arithmetic.numbers import Number
from exact_bupp.errors import TooLarge
from exact_bupp.model.menus.copies import Copies, classes, copies_in, with_singles
from exact_bupp.model.menus.menu import Lottery, LotteryOnCopies, menu_sales
from exact_bupp.model.profiles import DiscreteInstance, Profiles, profiles
from exact_bupp.model.record import Record
from exact_bupp.optimum.lotteries.ranks import Ranks
from exact_bupp.runtime.deadline import Deadline, Stopped, StopSignal

if TYPE_CHECKING:
    from exact_bupp.optimum.lotteries.program import MenuProgram

MAX_PROFILES = 12_000
"""The most classes that are solved, and the most profiles for which a result is spelled out."""
MAX_SHARES = 48_000
"""Classes of profiles, times items."""


@dataclass(frozen=True, repr=False)
class MenuSolution(Record):
    """The best menu that `optimal_menu` found. It is optimal only if `status` says so.

    Attributes
    ----------
    status : str
        "optimal" if that is proved, and otherwise "stopped".
    menu : tuple of Lottery
        The entries. After a stop, they are the best found so far. Past 12,000 profiles, each is
        a `LotteryOnCopies`.
    revenue : Fraction
        What the menu earns.
    upper_bound : Fraction
        No menu earns more.
    instance : Instance or JointInstance
        The instance that was solved.
    flows : tuple
        The dual solution that proves optimality, as (profile, profile, amount). With lotteries on
        copies, it is between classes of profiles.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> best = optimal_menu(Instance([{1: "1/2", 3: "1/2"}]))
    >>> best.status, best.revenue
    ('optimal', Fraction(3, 2))
    """

    status: Literal["optimal", "stopped"]
    menu: tuple[Lottery, ...]
    revenue: Fraction
    upper_bound: Fraction
    instance: DiscreteInstance = field(repr=False)
    flows: tuple[tuple[int, int, Fraction], ...] = field(default=(), repr=False)


def optimal_menu(
    instance: DiscreteInstance,
    *,
    time_limit: Number | None = None,
    stop: StopSignal | None = None,
) -> MenuSolution:
    """Find the menu that earns most among all menus of lotteries, and prove that it does.

    This is a linear program over the profiles, solved exactly. Those that differ only by exchanging
    identical items count as one. A menu can earn more than any pricing, and even more than
    Myerson's auction.

    Parameters
    ----------
    instance : Instance or JointInstance
        Discrete items, independent or not.
    time_limit : number, optional
        Stop after this many seconds.
    stop : threading.Event, optional
        Stop once it is set.

    Returns
    -------
    MenuSolution
        Its status is "optimal" only with a proof, and otherwise "stopped".

    Raises
    ------
    InputError
        If the items are continuous, or there are too many classes of profiles.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> optimal_menu(Instance([{4: "1/2", 6: "1/5", 7: "3/10"}] * 2)).revenue
    Fraction(114, 25)
    """
    return solve_menu(instance, Deadline(time_limit, stop))


def solve_menu(instance: DiscreteInstance, deadline: Deadline) -> MenuSolution:
    """`optimal_menu`, under the caller's deadline."""
    copies, purpose = copies_in(instance), "the optimal lottery"
    limit = min(MAX_PROFILES, MAX_SHARES // len(instance)) if copies else MAX_PROFILES
    listed = classes(instance, copies, limit, purpose)
    if (count := len(listed.values)) * len(instance) > MAX_SHARES:
        raise TooLarge(
            f"{purpose} has {count:,} classes of profiles over {len(instance):,} items;"
            f" the limit is {MAX_SHARES:,} for their product"
        )
    few = instance._profile_count() <= MAX_PROFILES
    every = profiles(instance, MAX_PROFILES, purpose) if copies and few else None
    ranks = Ranks(listed, copies, every)
    model = None
    try:
        with deadline.interruptible():
            from exact_bupp.optimum.lotteries.program import MenuProgram
            from exact_bupp.optimum.lotteries.solving import optimum

            model = MenuProgram(ranks, deadline)
            point, duals = optimum(model, deadline)
            revenue, menu = model.revenue(point), tuple(ranks.menu(model.menu(point)))
            flows = tuple(ranks.flows(model.flows(duals)))
            return MenuSolution("optimal", menu, revenue, revenue, instance, flows)
    except Stopped:
        return _improved(_stopped(instance, listed, () if few else copies), model, ranks)


def _improved(plain: MenuSolution, model: "MenuProgram | None", ranks: Ranks) -> MenuSolution:
    """The stopped result, with the menu and bound of the float solution where they are better."""
    if model is None or model.guess is None:
        return plain
    from exact_bupp.optimum.lotteries.unfinished import proven_bound, rounded_menu

    point, duals = model.guess
    best = replace(plain, upper_bound=min(plain.upper_bound, proven_bound(model, duals)))
    sold = menu_sales(plain.instance, ranks.menu(rounded_menu(model, point)))
    if sold.revenue <= plain.revenue:
        return best
    menu = tuple(compress(sold.menu, sold.sale_probabilities))
    return replace(best, menu=menu, revenue=sold.revenue)


def _stopped(instance: DiscreteInstance, listed: Profiles, copies: Copies) -> MenuSolution:
    """Every item at the best common price, and the welfare as the bound."""
    tops = sorted(zip(map(max, listed.values), listed.weights, strict=True), reverse=True)
    reached = accumulate(weight for _, weight in tops)
    earned, price = max((top * mass, top) for (top, _), mass in zip(tops, reached, strict=True))
    items, scale = range(len(instance)), listed.unit / sum(listed.weights)
    sure = ([int(i == group[-1]) for i in items] for group in with_singles(copies, len(items)))
    asked = price * listed.unit
    menu = tuple(LotteryOnCopies(x, asked, copies) if copies else Lottery(x, asked) for x in sure)
    welfare = scale * sum(top * weight for top, weight in tops)
    return MenuSolution("stopped", menu, scale * earned, welfare, instance)
