"""Shares the work among the methods that apply, by the progress that each makes.

Each method has a frontier of its own, and all have one incumbent. Work is counted, not timed, so
the turns are the same on every machine.
"""

from collections.abc import Callable, Iterator

from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.by_buyer.method import BuyerSearch
from exact_bupp.optimum.corridors.method import CorridorSearch
from exact_bupp.optimum.frontier import Frontier
from exact_bupp.optimum.grid import Grid, Incumbent
from exact_bupp.optimum.tasks import Method, Workers

_MOST_HANDICAP = 12
_OVERHEAD = 1000
"""The work that any task takes, besides what it counts."""
_HEAD_START = 500_000
"""The work of about half a second, so that an easy instance loads one method's code alone."""


def _besides(boxes: BoxSearch) -> list[Method]:
    return [BuyerSearch(), CorridorSearch(boxes)]


def entries(grid: Grid, boxes: BoxSearch, *, alone: bool, tiny: bool) -> dict[Method, int]:
    """The methods that apply, with the work after which each begins. The first begins at once.

    On a `tiny` grid that is the box search, which needs no compiled code.
    """
    methods: list[Method] = [boxes, *([] if alone else _besides(boxes))]
    costs = {method: cost for method in methods if (cost := method.entry(grid)) is not None}
    first, *others = sorted(costs, key=lambda method: (tiny and method != boxes, costs[method]))
    return {first: 0} | {method: _HEAD_START + costs[method] for method in others}


def method_of(frontier: Frontier, boxes: BoxSearch) -> Method:
    """The method whose boxes are on the shelf."""
    words = {ceiling.bound.partition(" ")[0] for ceiling in frontier.ceilings()}
    return next((m for m in _besides(boxes) if m.root_step.partition(" ")[0] in words), boxes)


def handicap(gap: int, least: int) -> int:
    """How many times its work a method is charged, given its gap and the least of all.

    Within twice the least it has an even share, since a box search's gap falls late and fast.
    """
    return max(1, min(gap**2 // max(2 * least**2, 1), _MOST_HANDICAP))


def take_turns(
    grid: Grid,
    best: Incumbent,
    pool: Workers,
    begun: dict[Method, Frontier],
    entry: dict[Method, int],
    begin: Callable[[Method], Frontier],
    root: int,
) -> Iterator[None]:
    """Give each task to the method that has been charged least, until one has emptied its shelf.

    Pauses after each merged result. Until a method has begun, it is charged its entry, and has
    the ceiling `root`.
    """
    tasks: dict[Method, Iterator[int]] = {}
    method, work = next(iter(begun)), 0
    while all(frontier.shelf for frontier in begun.values()):
        gaps = {m: min(begun[m].ceiling if m in begun else root, root) for m in entry | begun}
        gaps = {m: max(ceiling - best.target, 0) for m, ceiling in gaps.items()}
        handicaps = {m: handicap(gap, min(gaps.values())) for m, gap in gaps.items()}
        begun[method].charged += work * handicaps[method]
        charges = {m: begun[m].charged if m in begun else entry[m] * handicaps[m] for m in gaps}
        method = min(charges, key=charges.__getitem__)
        if method not in begun:
            charged = min(frontier.charged for frontier in begun.values())
            begun[method] = begin(method)
            begun[method].charged = charged
        if method not in tasks:
            tasks[method] = begun[method].work(grid, best, pool, method)
        work = _OVERHEAD + next(tasks[method])
        yield
