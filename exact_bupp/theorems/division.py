"""A proof in the making: each case's steps so far, and the regions that are still open."""

import heapq
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from exact_bupp.theorems.cases import Case
from exact_bupp.theorems.inequalities import Inequality
from exact_bupp.theorems.regions import DEEPEST, Region, Result, Task

Workers: TypeAlias = Callable[[Task], Callable[[], Result]]
"""Starts a task, and returns a function that waits for its result or raises `Stopped`."""

_UNDER_WAY = 8
"""So many tasks run at once, and are merged in order, so the proof is the same for any workers."""


class Part(NamedTuple):
    """One case of the inequality with this position in the claim."""

    position: int
    inequality: Inequality
    case: Case


class Division:
    """For each case, the step that was taken on each region, by the region's trail."""

    def __init__(self, parts: Sequence[Part], steps: list[dict[str, str]] | None = None) -> None:
        self.parts, self.steps = parts, steps or [{} for _ in parts]
        self.open: dict[tuple[int, str], Region] = {}
        self.mixtures, self.share = 0, 0.0
        """How much is settled, if the cases count alike, and so do the two parts of a region."""
        self.given_up: Region | None = None
        self._waiting: list[tuple[float, int, Region]] = []
        for k in range(len(parts)):
            for region, step in self.regions(k):
                if step is None:
                    self._add(k, region)
                else:
                    self._count(region.trail, step)

    def regions(self, k: int) -> Iterator[tuple[Region, str | None]]:
        """Those of a case in the order of its proof, each with its step if it has one."""
        hazards = sum(size - 1 for size in self.parts[k].case.sizes)
        stack = [Region(-1, "", (), ((Fraction(0), Fraction(1)),) * hazards)]
        while stack:
            step = self.steps[k].get((region := stack.pop()).trail)
            yield region, step
            stack += reversed(region.parts(step, 0) if step else [])

    def _add(self, k: int, region: Region) -> None:
        self.open[k, region.trail] = region
        if region.stuck or len(region.trail) >= DEEPEST:
            self.given_up = self.given_up or region
        else:
            heapq.heappush(self._waiting, (region.margin, k, region))

    def _count(self, trail: str, step: str) -> None:
        if step.startswith("mix"):
            self.mixtures += 1
            self.share += 0.5 ** len(trail) / len(self.parts)

    def work(self, workers: Workers, task: Callable[[Part, Region], Task]) -> Iterator[Result]:
        """Merge and yield each result, until no region waits. The nearest to failing goes first."""
        running: deque[tuple[int, str, Callable[[], Result]]] = deque()
        while self._waiting or running:
            while self._waiting and len(running) < _UNDER_WAY:
                _, k, region = heapq.heappop(self._waiting)
                running.append((k, region.trail, workers(task(self.parts[k], region))))
            k, trail, finish = running.popleft()
            result = finish()
            del self.open[k, trail]
            self.steps[k] |= result.steps
            for done in result.steps.items():
                self._count(*done)
            for region in result.rest:
                self._add(k, region)
            yield result

    @property
    def unproved(self) -> set[int]:
        """The cases that have an open region."""
        return {k for k, _ in self.open}

    def proof(self, inequalities: int) -> list[dict[str, list[str]]]:
        """As a certificate has it. A trail sorts before those of its parts."""
        proof: list[dict[str, list[str]]] = [{} for _ in range(inequalities)]
        for part, steps in zip(self.parts, self.steps, strict=True):
            proof[part.position][part.case.label] = [steps[trail] for trail in sorted(steps)]
        return proof
