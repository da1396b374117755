"""One run of `prove`: divide until every region is settled, or an instance answers the question."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import exact, rounded, to_text
from exact_bupp.counterexamples.goal import Judged
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.theorems.division import Division, Part, Workers
from exact_bupp.theorems.question import Question
from exact_bupp.theorems.regions import Region, Result, Task

_LOG = logging.getLogger(__name__)
_SAVE_SECONDS = 0.5
_FORECAST_SECONDS = 20
_LAST_TASKS = 50
"""Once a region is given up, so many more tasks may still find a counterexample."""
_WIDEST_GAP, _NARROWING = Fraction(1, 4), 3
_UNBOUNDED = 10**6


class GivenUp(Exception):
    """More time would not help. The message says why."""


class Prover:
    """Decides a claim. `found` is a counterexample, once there is one."""

    def __init__(self, question: Question, parts: Sequence[Part], deadline: Deadline) -> None:
        self.question, self._deadline = question, deadline
        self.division = Division(parts)
        self.found: Judged | None = None
        self.keep: Callable[[dict[str, Any]], None] | None = None
        """Stores the state."""
        self._closest, self._due, self._warned = 1.0, 0.0, False

    def run(self, workers: Workers) -> None:
        """To the end, unless `Stopped` or `GivenUp` is raised."""
        for result in self._results(workers):
            if result.instance is not None:
                self.found = self.question.judge(result.instance, self._deadline)
                return

    def _task(self, part: Part, region: Region) -> Task:
        return Task(self.question, part.inequality, part.case, region, 0, self._closest)

    def _results(self, workers: Workers) -> Iterator[Result]:
        division, patience = self.division, _LAST_TASKS
        started, share = self._deadline.seconds, division.share
        for result in division.work(workers, self._task):
            self._closest = min(self._closest, result.closest)
            yield result
            self.save()
            self._forecast(self._deadline.seconds - started, division.share - share)
            if (patience := patience - bool(division.given_up)) < 0:
                break
        if division.given_up is not None:
            raise GivenUp(
                "a region could be neither settled nor refuted, however finely it was divided. The"
                " claim is tight there, or within rounding of it, so try a weaker one"
            )

    def _forecast(self, seconds: float, settled: float) -> None:
        if seconds > _FORECAST_SECONDS and not self._warned and settled < seconds / 3600:
            self._warned = True
            _LOG.warning(
                "about %.2f%% of the proof took %d s, and its hardest parts count least. At that"
                " pace it needs over an hour; a smaller size or a weaker claim is far quicker",
                *(100 * settled, seconds),
            )

    def save(self, now: bool = False) -> None:
        """Store the state, `now` or if it is time. That takes at most a twentieth of the run."""
        if self.keep is not None and ((started := time.monotonic()) >= self._due or now):
            self.keep(self._state())
            self._due = time.monotonic() + max(_SAVE_SECONDS, 20 * (time.monotonic() - started))

    def _state(self) -> dict[str, Any]:
        return {"steps": _by_label(self.division)}

    def restore(self, state: dict[str, Any]) -> None:
        """Go on from a stored state."""
        self.division = self._division(state["steps"])

    def _division(self, stored: dict[str, dict[str, str]]) -> Division:
        parts = self.division.parts
        return Division(parts, [stored.get(_label(part), {}) for part in parts])


class SupremumProver(Prover):
    """Proves ever lower bounds on a ratio. `found` is the instance with the greatest ratio so far.

    A bound that is being proved rises with that ratio. What covers the left side under a lower
    bound still does under a higher, so no step is lost.
    """

    def __init__(self, question: Question, parts: Sequence[Part], deadline: Deadline) -> None:
        super().__init__(question, parts, deadline)
        self._gap, self._bound = Fraction(question.gap or 0), Fraction(0)
        self.proved: tuple[Fraction, Division] | None = None
        """The least bound that has a finished proof."""
        self._adopt(Instance([Distribution({1: 1})] * question.size.items))
        self._unbounded = self.lower * _UNBOUNDED

    @property
    def lower(self) -> Fraction:
        """The greatest ratio that is known."""
        return self.found.score if self.found else Fraction(0)

    @property
    def pinned(self) -> bool:
        """Whether the gap is reached."""
        return self.proved is not None and self.proved[0] <= self.lower * (1 + self._gap)

    def run(self, workers: Workers) -> None:
        while not self.pinned:
            known = self.proved[0] / self.lower - 1 if self.proved else 2 * _WIDEST_GAP
            gap = self._gap
            while 2 * _NARROWING * gap <= known:
                gap *= _NARROWING
            self._raise_bound(gap)
            for result in self._results(workers):
                if result.instance is not None:
                    self._adopt(result.instance)
                    self._raise_bound(gap)
                if self.pinned:
                    return
                if self.lower > self._unbounded:
                    raise GivenUp("the ratio seems to have no upper bound")
            self.proved = self._bound, self.division
            self.division, self._bound = Division(self.division.parts), Fraction(0)

    def _raise_bound(self, gap: Fraction) -> None:
        """To a short decimal that is nearly as high as the gap allows."""
        most, digits = self.lower * (1 + gap), 1
        while (bound := Fraction(rounded(most, digits, down=True))) < most - self.lower * gap / 25:
            digits += 1
        if bound > self._bound:
            self._bound, self._closest = bound, 1.0

    def _adopt(self, instance: Instance) -> None:
        judged = self.question.judge(instance, self._deadline)
        if judged is not None and judged.score > self.lower:
            self.found = judged

    def _task(self, part: Part, region: Region) -> Task:
        wanted = float(self._bound / (self.lower * (1 + self._gap / 50))) - 1
        inequality = part.inequality.times_right(self._bound)
        return Task(self.question, inequality, part.case, region, wanted, self._closest)

    def _state(self) -> dict[str, Any]:
        items = self.found.instance.items if self.found else ()
        pairs = (zip(item.values, item.probabilities, strict=True) for item in items)
        state = super()._state() | {"bound": to_text(self._bound), "proved": None}
        state["instance"] = [[list(map(to_text, pair)) for pair in item] for item in pairs]
        if self.proved is not None:
            state["proved"] = {"bound": to_text(self.proved[0]), "steps": _by_label(self.proved[1])}
        return state

    def restore(self, state: dict[str, Any]) -> None:
        stored = Instance([Distribution(dict(item)) for item in state["instance"]])
        self.found = self.question.judge(stored, Deadline())
        if (proved := state["proved"]) is not None:
            self.proved = exact(proved["bound"]), self._division(proved["steps"])
        self._bound = exact(state["bound"])
        super().restore(state)


def _label(part: Part) -> str:
    return f"{part.position}: {part.case.label}"


def _by_label(division: Division) -> dict[str, dict[str, str]]:
    pairs = zip(division.parts, division.steps, strict=True)
    return {_label(part): steps for part, steps in pairs if steps}
