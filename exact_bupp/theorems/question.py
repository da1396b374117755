"""What `prove` is asked, and the exact judgement of an instance that may answer it."""

import logging
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from exact_bupp.arithmetic.numbers import in_units
from exact_bupp.claims.language import respelled
from exact_bupp.counterexamples.goal import Goal, Judged
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.counterexamples.shrinking.simplifier import Simplifier
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline, Stopped
from exact_bupp.theorems.inequalities import Size
from exact_bupp.theorems.patches import Patch
from exact_bupp.theorems.probing import Probe
from exact_bupp.theorems.witnesses import nearest, simplest

_LOG = logging.getLogger(__name__)
_SEARCH_SECONDS, _SEARCH_MOVES = 2, 500_000


class Question(NamedTuple):
    """Whether a claim holds on every instance of a size, or else how large a ratio gets."""

    text: str
    size: Size
    gap: Fraction | None
    """For a ratio, how near its two bounds must come."""

    @property
    def supremum(self) -> bool:
        """Whether it is about a ratio."""
        return self.gap is not None

    @property
    def goal(self) -> Goal:
        """As a search would have it."""
        return _goal(self.text, self.supremum)

    def as_json(self) -> dict[str, Any]:
        """What a checkpoint knows it by."""
        return {"claim": respelled(self.text), "size": list(self.size)}

    def judge(self, instance: Instance, deadline: Deadline) -> Judged | None:
        """Exactly, unless the text is undefined there."""
        judged = self.goal.judge(instance, deadline)
        return judged if isinstance(judged, Judged) else None

    def instance_from(self, patch: Patch, near: Probe, deadline: Deadline) -> Instance | None:
        """A counterexample, or an instance with a large ratio, that a probe points to."""
        judged = (self.judge(instance, deadline) for instance in nearest(patch, self.size, near))
        best = max(filter(None, judged), key=lambda found: found.score, default=None)
        # Most probes that only come close are of a tight claim.
        if best is None or not (self.gap or best.refutes or near.true_margin < -1e-9):
            return None

        def will_do(instance: Instance) -> bool:
            if (found := self.judge(instance, deadline)) is None or self.gap is None:
                return found is not None and found.refutes
            return found.score >= best.score * (1 - self.gap / 100)

        return simplest(patch, self.size, near, will_do)

    def _space(self, greatest: int) -> Space:
        items, support, identical = self.size
        shape = identical, False, False, greatest, greatest
        return Space(items, support, *shape, least=items, premises=self.goal.premises)

    def shrunk(self, found: Judged, deadline: Deadline) -> Judged:
        """A counterexample in whole values and short numbers, as far as the time allows."""
        unit = in_units(value for item in found.instance for value in item.values)[1] or 1
        items = (
            zip((v / unit for v in d.values), d.probabilities, strict=True) for d in found.instance
        )
        with suppress(Stopped):
            found = self.judge(Instance(map(Distribution, items)), deadline) or found
        simplifier = Simplifier(found, self.goal, self._space(10**1000), deadline, None)
        with suppress(Stopped):
            simplifier.run(anneal=False)
        return simplifier.best

    def searched(self, why: str, deadline: Deadline) -> Judged | None:
        """A counterexample, if a short search finds one."""
        from exact_bupp.counterexamples import stochastic

        _LOG.info("%s; looking briefly for a counterexample", why)
        whole = self._space(10**6)
        stochastic.warm_up(whole, self.goal, deadline)
        few = whole.items if whole.identical else min(whole.items, max(self.goal.named, 3))
        small = replace(whole, items=few, least=few, support=min(whole.support, 3))
        for space in dict.fromkeys([small, whole]):  # annealing finds more where there is less room
            board = Scoreboard(self.goal, Deadline(_SEARCH_SECONDS, deadline), _SEARCH_MOVES)
            with suppress(Stopped):
                stochastic.Generations(space, board, 0, None).run()
            if board.refuted and board.best is not None:
                worthless = [Distribution({0: 1})] * (whole.items - space.items)
                found = self.judge(Instance([*board.best.instance, *worthless]), deadline)
                if found is not None and found.refutes:
                    return found
        return None


@lru_cache(maxsize=8)
def _goal(text: str, supremum: bool) -> Goal:
    return Goal(text, refuting=not supremum)
