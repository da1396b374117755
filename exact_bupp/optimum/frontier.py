"""The open boxes of one method's search, and the order in which they are handed out.

Results are merged in the order in which their tasks began, and the number under way depends only
on how many were merged. So the prices, the proof and the count of nodes are the same for any pool.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from exact_bupp.optimum.grid import Grid, Incumbent
from exact_bupp.optimum.proof import Proof, version_of
from exact_bupp.optimum.tasks import Bundle, Ceiling, Method, Result, Task, Workers

_MOST_UNDER_WAY = 256
_BEST_FIRST_NUMBERS = 300_000
"""With more prices than this on the shelf, or their like in steps, the search goes depth first."""


@dataclass
class Frontier:
    """Whatever beats the target lies in a bundle on the shelf, also while a task works on it."""

    shelf: dict[int, Bundle]
    parked: int
    """How many bundles were ever shelved. The root box is bundle 0."""
    nodes: int
    proof: Proof | None
    gap: Fraction = Fraction(0)
    """The widest under which any box was closed."""
    version: int = 1
    """Of the formats that can hold its steps."""
    charged: int = 0
    """The work that the scheduler has charged it."""

    @classmethod
    def at_root(cls, grid: Grid, ceiling: Ceiling, proof: Proof | None) -> "Frontier":
        """A `ceiling` that is known from elsewhere names no step."""
        shelf = {0: Bundle((grid.root,), (ceiling,))}
        return cls(shelf, 1, 0, proof, version=version_of([ceiling.bound]))

    def ceilings(self) -> Iterator[Ceiling]:
        """Of every open box."""
        return (ceiling for bundle in self.shelf.values() for ceiling in bundle.ceilings)

    @property
    def ceiling(self) -> int:
        """The greatest score that an open box may hold."""
        return max((ceiling.score for ceiling in self.ceilings()), default=0)

    def closing_steps(self) -> Iterator[str]:
        """The steps that close each open box by its own ceiling."""
        for number, bundle in self.shelf.items():
            yield f"take {number}"
            yield from (ceiling.bound or "C" for ceiling in reversed(bundle.ceilings))

    def close_by(self, argument: str) -> None:
        """Settle the root box, before any other step, by an argument that needs no search."""
        if self.proof is not None:
            self.proof.extend([argument])
        self.shelf, self.nodes = {}, 1

    def work(self, grid: Grid, best: Incumbent, pool: Workers, method: Method) -> Iterator[int]:
        """Empty the shelf, yielding the work of each merged result."""
        waiting = set(self.shelf)
        running: deque[tuple[int, Callable[[], Result]]] = deque()
        merged = 0
        while self.shelf:
            while waiting and len(running) < min(method.under_way(merged), _MOST_UNDER_WAY):
                number = self._next(waiting, len(grid.values))
                waiting.remove(number)
                size, record = method.task_size(grid, merged), self.proof is not None
                task = Task(self.shelf[number], best.point, best.gap, size, method, record)
                running.append((number, pool(task)))
            number, finished = running.popleft()
            result = finished()
            best.offer(result.point, result.score)
            waiting.update(self._merge(number, result))
            self.gap = max(self.gap, best.gap)
            merged += 1
            yield result.work

    def _next(self, waiting: set[int], items: int) -> int:
        """The highest ceiling, so that the upper bound falls; or the newest, to clear the shelf."""
        if sum(items + len(c.bound) // 400 for c in self.ceilings()) > _BEST_FIRST_NUMBERS:
            return max(waiting)
        return max(waiting, key=lambda number: (max(self.shelf[number].ceilings).score, number))

    def _merge(self, number: int, result: Result) -> range:
        """Shelve what is left in two: the bottom box, which is the largest, and the others."""
        boxes, ceilings = result.rest
        parts = [
            Bundle(boxes[part], ceilings[part])
            for part in (slice(1, None), slice(1))
            if boxes[part]
        ]
        if self.proof is not None:
            self.proof.extend(
                [f"take {number}", *result.steps, *(f"park {len(p.boxes)}" for p in parts)]
            )
        written = version_of([*result.steps, *(ceiling.bound for ceiling in ceilings)])
        self.version = max(self.version, written)
        numbers = range(self.parked, self.parked + len(parts))
        del self.shelf[number]
        self.shelf.update(zip(numbers, parts, strict=True))
        self.parked, self.nodes = numbers.stop, self.nodes + result.nodes
        return numbers
