"""One bounded piece of the search. Its result depends on its input alone, wherever it runs."""

from fractions import Fraction
from typing import NamedTuple, Protocol

from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.grid import Box, Grid, Incumbent, Point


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


class Method(Protocol):
    """A way to close boxes. Limits, workers, checkpoints and the proof's file are shared by all."""

    @property
    def compiled(self) -> bool:
        """Whether it runs machine code, so that threads can share its work."""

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
