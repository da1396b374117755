"""One task: settle a region of a case, or divide it. Its result depends on its input alone."""

import heapq
from fractions import Fraction
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.theorems.cases import Case
from exact_bupp.theorems.cones import Cone
from exact_bupp.theorems.hazards import Box
from exact_bupp.theorems.inequalities import Inequality
from exact_bupp.theorems.patches import Patch
from exact_bupp.theorems.probing import climbed
from exact_bupp.theorems.question import Question
from exact_bupp.theorems.steps import next_step
from exact_bupp.theorems.terms import CaseTerms

DEEPEST = 200
"""A region that has been divided so often is given up."""
_REGIONS_IN_A_TASK = 12
_NEAR = 0.03
"""A probe with a smaller margin is worth climbing from."""


class Region(NamedTuple):
    """A cone and a box of hazards. The least region is the one nearest to a counterexample."""

    margin: float
    trail: str
    """For each division so far, 0 for the first part or 1 for the second."""
    planes: tuple[tuple[int, ...], ...]
    box: Box
    stuck: bool = False
    """Whether there is no way to settle or divide it."""

    def parts(self, step: str, margin: float) -> list["Region"]:
        """What a step leaves open."""
        word, *numbers = step.split(" ")
        if word == "mix":
            return []
        halves = [self._replace(margin=margin, trail=self.trail + bit) for bit in "01"]
        if word == "cone":
            planes = (tuple(sign * int(x) for x in numbers) for sign in (1, -1))
            return [h._replace(planes=(*h.planes, p)) for h, p in zip(halves, planes, strict=True)]
        j, cut = int(numbers[0]), Fraction(numbers[1])
        ranges = (self.box[j][0], cut), (cut, self.box[j][1])
        boxes = ((*self.box[:j], ends, *self.box[j + 1 :]) for ends in ranges)
        return [half._replace(box=box) for half, box in zip(halves, boxes, strict=True)]


class Task(NamedTuple):
    """Work on a region and its parts for a while."""

    question: Question
    inequality: Inequality
    case: Case
    region: Region
    wanted: float
    """An instance is wanted if its margin is below this."""
    closest: float
    """The least margin seen so far."""


class Result(NamedTuple):
    """The steps taken, by trail; the regions left; and what the probes found."""

    steps: dict[str, str]
    rest: list[Region]
    closest: float
    instance: Instance | None


_terms_of = lru_cache(maxsize=64)(CaseTerms)


def run_task(task: Task, deadline: Deadline | None = None) -> Result:
    """Do a task, here or on a worker."""
    deadline, terms = deadline or Deadline(), _terms_of(task.inequality, task.case)
    waiting, steps, worst, patches = [task.region], dict[str, str](), None, {}
    stuck: list[Region] = []
    while waiting and len(steps) < _REGIONS_IN_A_TASK and len(waiting[0].trail) < DEEPEST:
        deadline.check()
        region = heapq.heappop(waiting)
        if region.planes not in patches:
            cone = reduce(Cone.cut, map(np.array, region.planes), terms.cone)
            patches[region.planes] = Patch(task.inequality, terms, cone)
        step, found = next_step(patch := patches[region.planes], region.box, deadline)
        if step is None:
            stuck.append(region._replace(stuck=True))
        else:
            steps[region.trail] = step
        for part in region.parts(step, found.true_margin if found else 0) if step else ():
            heapq.heappush(waiting, part)
        if found and (worst is None or found.true_margin < worst[1].true_margin):
            worst = patch, found
            if found.true_margin < min(task.wanted, task.closest) - 1e-9:
                break
    if worst is None:
        return Result(steps, waiting + stuck, task.closest, None)
    patch, found = worst
    if found.true_margin < min(task.closest - 1e-6, task.wanted + _NEAR):
        found = climbed(patch, found, deadline)
    instance = None
    if found.true_margin < task.wanted + 1e-6:
        instance = task.question.instance_from(patch, found, deadline)
    return Result(steps, waiting + stuck, found.true_margin, instance)
