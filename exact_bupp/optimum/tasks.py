"""One bounded piece of the search. Its result depends on its input alone, wherever it runs."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias

from exact_bupp.optimum.grid import Box, Grid, Incumbent, Point, grid_of
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.workers import cluster, threads


class Ceiling(NamedTuple):
    """No price in a box scores more, as this step of a proof shows."""

    score: int
    bound: str


class Bundle(NamedTuple):
    """A stack of open boxes, the top one last, with their ceilings."""

    boxes: tuple[Box, ...]
    ceilings: tuple[Ceiling, ...]


class Task(NamedTuple):
    """Search a bundle with a method, until about `size` of work is done."""

    bundle: Bundle
    point: Point
    gap: Fraction
    size: int
    method: "Method"
    record: bool


class Result(NamedTuple):
    """The best point, the steps taken, and the boxes still open after them."""

    point: Point
    score: int
    nodes: int
    steps: list[str]
    rest: Bundle
    work: int = 0
    """Counted in a unit that all methods share, which takes about a microsecond."""


class Method(Protocol):
    """A way to close boxes. Limits, workers, checkpoints and the proof's file are shared by all."""

    @property
    def compiled(self) -> bool:
        """Whether it runs machine code, so that threads can share its work."""

    @property
    def root_step(self) -> str:
        """The step that names its ceiling on the root box."""

    def entry(self, grid: Grid) -> int | None:
        """The work that it needs to show anything on this grid, or None if it does not apply."""

    def prepare(self, grid: Grid, best: Incumbent, deadline: Deadline, *, fresh: bool) -> None:
        """Load that code, and improve the incumbent if the search is `fresh`."""

    def task_size(self, grid: Grid, merged: int) -> int:
        """The size of the next task, in the method's own units, after so many were merged."""

    def under_way(self, merged: int) -> int:
        """How many tasks may then run at once."""

    def run(self, grid: Grid, task: Task, deadline: Deadline) -> Result:
        """Do a task."""


def run_task(grid: Grid, task: Task, deadline: Deadline | None = None) -> Result:
    """Do a task, here or on a worker."""
    return task.method.run(grid, task, deadline or Deadline())


Workers: TypeAlias = Callable[[Task], Callable[[], Result]]
"""Starts a task, and returns a function that waits for its result or raises `Stopped`."""


def local_workers(grid: Grid, workers: int, deadline: Deadline) -> AbstractContextManager[Workers]:
    """Threads, since the kernel holds no lock of the interpreter's."""
    return threads(partial(run_task, grid), workers, deadline)


def dask_workers(
    instance: Any, address: str, deadline: Deadline
) -> AbstractContextManager[Workers]:
    """The grid is built on the cluster, and only once."""
    return cluster(run_task, address, deadline, partial(grid_of, instance))
