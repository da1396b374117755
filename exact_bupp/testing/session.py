"""One implementation under one set of options: ask it a case, and judge the answer."""

import time
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exact_bupp.testing.case import Case, Form
from exact_bupp.testing.crashes import Breakdown, Skip, exhausted, one_line, raised
from exact_bupp.testing.judging import Nonsense
from exact_bupp.testing.program import Conversation, Program
from exact_bupp.testing.quantities import DEFINITIONS
from exact_bupp.testing.timeout import within

Implementation: TypeAlias = Callable[..., object] | Program

UNJUDGED = ("skipped", "left-out", "too-large", "not-run")


class Trial(NamedTuple):
    """`status` is a judgement's, `crash`, `timeout`, or one of `UNJUDGED`."""

    case: Case
    status: str
    got: Any = None
    message: str = ""
    cost: Fraction | None = None
    seconds: float = 0

    @property
    def failed(self) -> bool:
        """Whether it is a failure that rounding cannot excuse."""
        return self.status in ("wrong-value", "crash", "timeout")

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
        """The trial that ended the program, or on which a function was stuck."""
        self.patience: float | None = None
        """Seconds after which a function is stopped, and with `large` a program too."""
        self.large = False
        """Whether running out of time or memory is no failure."""
        self._started = 0.0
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
            request = self.form.request(case, self.name)
            self._started = time.perf_counter()
            answer = self._talk and self._talk.ask(request, self.patience if self.large else None)
            return self.quantity.read(answer, exactly=self.form.exact)
        function, arguments = self.implementation, self.form.arguments(case, self.name)

        def call() -> Any:
            self._started = time.perf_counter()
            try:  # a generator runs only as it is read
                return self.quantity.read(function(*arguments), exactly=self.form.exact)
            except (Skip, Nonsense):
                raise
            except (Exception, SystemExit) as error:
                raise Breakdown(raised(error)) from None

        return within(self.patience, call)

    def _restart(self) -> None:
        """Start the program again, and let it warm up on the first case, under its own timeout."""
        if isinstance(self.implementation, Program):
            self.end()
            self._talk = Conversation(self.implementation)
            with suppress(Skip):
                self._talk.ask(self.form.request(next(iter(self._trials)), self.name))

    def _run(self, case: Case) -> Trial:
        if not self.form.fits(case):
            return Trial(case, "left-out")
        if self.fatal is not None:
            return Trial(case, "not-run")
        try:
            if self._talk is not None and not self._talk.alive:
                self._restart()
            got = self._ask(case)
        except Skip as skip:
            return Trial(case, "skipped", None, one_line(str(skip)))
        except (Breakdown, Nonsense) as error:
            trial = Trial(case, getattr(error, "kind", "crash"), None, str(error))
            if self.large and trial.status == "timeout":
                return Trial(case, "too-large", None, "no answer in time")
            if self.large and isinstance(error, Breakdown) and exhausted(trial.message):
                return Trial(case, "too-large", None, trial.message.partition("\n")[0])
            if self._talk is not None or trial.status == "timeout":
                self.fatal = trial
                self.end()
            return trial
        seconds = time.perf_counter() - self._started
        status, message, cost = self.quantity.judge(case, got, self.tolerance, self.ratio)
        if status == "rounding" and self.form.exact and not self.tolerance:  # nothing was rounded
            status = "wrong-value"
        return Trial(case, status, got, message, cost, seconds)
