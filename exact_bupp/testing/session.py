"""One implementation under one set of options: ask it a case, and judge the answer."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exact_bupp.testing.case import Case
from exact_bupp.testing.crashes import Breakdown, Skip, one_line, raised
from exact_bupp.testing.forms import Form
from exact_bupp.testing.judging import Nonsense
from exact_bupp.testing.program import Conversation, Program
from exact_bupp.testing.quantities import DEFINITIONS

Implementation: TypeAlias = Callable[..., object] | Program


class Trial(NamedTuple):
    """`status` is a judgement's, or `crash`, `timeout`, `skipped`, `left-out` or `not-run`."""

    case: Case
    status: str
    got: Any = None
    message: str = ""
    cost: Fraction | None = None

    @property
    def answered(self) -> bool:
        """Whether there is a result to compare."""
        return self.status in ("right", "tie", "rounding", "wrong-value")


class Session:
    """A `Program` runs from here until `end`, or until it breaks down."""

    def __init__(
        self,
        implementation: Implementation,
        name: str,
        form: Form,
        tolerance: Fraction,
        ratio: Fraction | None,
    ) -> None:
        self.implementation, self.name, self.quantity = implementation, name, DEFINITIONS[name]
        self.form, self.tolerance, self.ratio = form, tolerance, ratio
        self.fatal: Trial | None = None
        """The trial that ended the program."""
        self._trials: dict[Case, Trial] = {}
        self._talk = Conversation(implementation) if isinstance(implementation, Program) else None

    def end(self, grace: float = 0) -> None:
        """End the program, if there is one."""
        if self._talk is not None:
            self._talk.end(grace)

    def run(self, case: Case) -> Trial:
        """The outcome of a case, which is asked only once."""
        if case not in self._trials:
            self._trials[case] = self._run(case)
        return self._trials[case]

    def _ask(self, case: Case) -> Any:
        if isinstance(self.implementation, Program):
            answer = self._talk and self._talk.ask(self.form.request(case, self.name))
            return self.quantity.read(answer, exactly=self.form.exact)
        arguments = self.form.arguments(case, self.name)
        try:  # a generator runs only as it is read
            return self.quantity.read(self.implementation(*arguments), exactly=self.form.exact)
        except (Skip, Nonsense):
            raise
        except (Exception, SystemExit) as error:
            raise Breakdown(raised(error)) from None

    def _run(self, case: Case) -> Trial:
        if not self.form.fits(case):
            return Trial(case, "left-out")
        if self.fatal is not None:
            return Trial(case, "not-run")
        try:
            got = self._ask(case)
        except Skip as skip:
            return Trial(case, "skipped", None, one_line(str(skip)))
        except (Breakdown, Nonsense) as error:
            trial = Trial(case, getattr(error, "kind", "crash"), None, str(error))
            if self._talk is not None:
                self.fatal = trial
                self.end()
            return trial
        status, message, cost = self.quantity.judge(case, got, self.tolerance, self.ratio)
        if status == "rounding" and self.form.exact and not self.tolerance:  # nothing was rounded
            return Trial(case, "wrong-value", got, message, cost)
        return Trial(case, status, got, message, cost)
