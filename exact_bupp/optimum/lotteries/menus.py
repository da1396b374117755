"""The optimal menu of lotteries."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from math import comb, prod
from typing import Literal

from exact_bupp.model.errors import TooLarge
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import require
from exact_bupp.model.menu import Lottery
from exact_bupp.model.numbers import Number
from exact_bupp.model.profiles import DiscreteInstance, Profiles, profiles
from exact_bupp.model.record import Record
from exact_bupp.optimum.deadline import Deadline, Stopped, StopSignal
from exact_bupp.optimum.lotteries.simplex import Vertex

MAX_PROFILES = 4096
MAX_CLASSES = 1024
_REFINEMENTS = 30


@dataclass(frozen=True, repr=False)
class MenuSolution(Record):
    """The best menu that `optimal_menu` found. It is optimal only if `status` says so.

    Attributes
    ----------
    status : str
        "optimal" if that is proved, and otherwise "stopped".
    menu : tuple of Lottery
        The entries. After a stop, they sell every item at the best common price.
    revenue : Fraction
        What the menu earns.
    upper_bound : Fraction
        No menu earns more.
    instance : Instance or JointInstance
        The instance that was solved.
    flows : tuple
        The dual solution that proves optimality, as (profile, profile, amount).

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

    This is a linear program over the profiles, solved exactly. A menu can earn more than any
    pricing, and even more than Myerson's auction.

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
        If the items are continuous, or there are too many profiles.

    Examples
    --------
    >>> optimal_menu(Instance([{4: "1/2", 6: "1/5", 7: "3/10"}] * 2)).revenue
    Fraction(114, 25)
    """
    return solve_menu(instance, Deadline(time_limit, stop))


def solve_menu(instance: DiscreteInstance, deadline: Deadline) -> MenuSolution:
    """`optimal_menu`, under the caller's deadline."""
    listed = profiles(instance, MAX_PROFILES, "the optimal lottery")
    groups, classes = defaultdict(list), len(listed.values)
    if instance.independent:
        for i, item in enumerate(require(instance, Instance, "the optimal lottery")):
            groups[item].append(i)
        classes = prod(
            comb(len(d.values) + len(group) - 1, len(group)) for d, group in groups.items()
        )
    if classes > MAX_CLASSES or classes * len(instance) > 20 * MAX_CLASSES:
        raise TooLarge(
            f"the optimal lottery has {classes:,} classes of profiles over {len(instance):,} items;"
            f" the limit is {MAX_CLASSES:,} classes, and {20 * MAX_CLASSES:,} for their product"
        )
    try:
        with deadline.interruptible():
            return _solved(instance, listed, list(groups.values()), deadline)
    except Stopped:
        return _stopped(instance, listed)


def _solved(
    instance: DiscreteInstance,
    listed: Profiles,
    groups: list[list[int]],
    deadline: Deadline,
) -> MenuSolution:
    from exact_bupp.optimum.lotteries.program import MenuProgram
    from exact_bupp.optimum.lotteries.proposer import Proposer

    model = MenuProgram(listed, groups)
    program = model.program
    proposer = Proposer(program, deadline)
    while model.add(model.tempted(proposer.solve())):
        pass
    for _ in range(_REFINEMENTS):
        vertex = Vertex(program, proposer.tight_rows(), deadline)
        model.add(model.exactly_tempted(vertex.point, deadline))
        slacks, duals = list(map(vertex.slack, range(len(program.rows)))), vertex.duals()
        if min(*slacks, *duals) >= 0:
            break
        proposer.refine(vertex, slacks, duals)
        if set(proposer.tight_rows()) == set(vertex.tight):
            break
    vertex.optimise()
    while model.add(model.exactly_tempted(vertex.point, deadline)):
        vertex.optimise()
    revenue = model.scale * sum(cost * vertex.point[j] for j, cost in program.costs.items())
    menu, flows = tuple(model.menu(vertex.point)), tuple(model.flows(vertex))
    return MenuSolution("optimal", menu, revenue, revenue, instance, flows)


def _stopped(instance: DiscreteInstance, listed: Profiles) -> MenuSolution:
    tops = sorted(zip(map(max, listed.values), listed.weights, strict=True), reverse=True)
    reached = accumulate(weight for _, weight in tops)
    earned, price = max((top * mass, top) for (top, _), mass in zip(tops, reached, strict=True))
    items, scale = range(len(instance)), listed.unit / sum(listed.weights)
    menu = tuple(Lottery([int(i == j) for j in items], price * listed.unit) for i in items)
    welfare = scale * sum(top * weight for top, weight in tops)
    return MenuSolution("stopped", menu, scale * earned, welfare, instance)
