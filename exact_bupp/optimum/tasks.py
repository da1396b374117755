"""One bounded piece of the search. Its result depends on its input alone, wherever it runs."""

from fractions import Fraction
from typing import NamedTuple

from exact_bupp.optimum.boxes.local_search import climb
from exact_bupp.optimum.boxes.search import Ceiling, Engine, ExactEngine, Incumbent, Tree
from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.grid import Box, Grid, Point

_MOST_CLIMBS = 6


class Bundle(NamedTuple):
    """A stack of open boxes, the top one last, with their ceilings."""

    boxes: tuple[Box, ...]
    ceilings: tuple[Ceiling, ...]


class Task(NamedTuple):
    """Search a bundle for about so many nodes."""

    bundle: Bundle
    point: Point
    gap: Fraction
    nodes: int
    compiled: bool
    record: bool


class Result(NamedTuple):
    """The best point, the steps taken, and the boxes still open after them."""

    point: Point
    score: int
    nodes: int
    steps: list[str]
    rest: Bundle


def fits_kernel(grid: Grid, score: int) -> bool:
    """Whether the kernel's error margin is proved for this grid and an incumbent of this score."""
    return (
        max(grid.root.high) < 2**52
        and score << 400 >= grid.total
        and grid.atoms * max(map(len, grid.values)) < 2**42
    )


def engine_for(grid: Grid, best: Incumbent, deadline: Deadline, compiled: bool) -> Engine:
    """Only a compiled engine imports numba."""
    if not compiled:
        return ExactEngine(grid, best, deadline)
    from exact_bupp.optimum.boxes.compiled import CompiledEngine

    return CompiledEngine(grid, best, deadline)


def run_task(grid: Grid, task: Task, deadline: Deadline | None = None) -> Result:
    """Do a task."""
    best = Incumbent(grid, task.point, task.gap)
    engine = engine_for(grid, best, deadline or Deadline(), task.compiled)
    tree = Tree(*task.bundle.boxes, record=task.record)
    climbs = _MOST_CLIMBS if task.compiled else 0
    while tree.open and tree.nodes < task.nodes:
        before = best.score
        engine.advance(tree, task.nodes)
        if best.score > before and climbs:
            climbs -= 1
            climb(grid, best, engine, compiled=True)
    known = dict(zip(*task.bundle, strict=True))
    ceilings = tuple(
        known[box] if box in known and known[box].bound else engine.ceiling(box)
        for box in tree.open
    )
    fresh = sum(box not in known for box in tree.open)
    return Result(
        best.point,
        best.score,
        tree.nodes + fresh,
        tree.steps or [],
        Bundle(tuple(tree.open), ceilings),
    )
