"""Run an implementation over the cases, sort its failures, and shrink them."""

import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

from exact_bupp.claims.search.shrinking import shrink, size
from exact_bupp.formats.files import PathLike
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.instance import Instance
from exact_bupp.model.numbers import Number, exact, nonnegative, to_text, whole
from exact_bupp.testing.case import Case, request, source
from exact_bupp.testing.conventions import Convention, conventions
from exact_bupp.testing.corpus import corpus, generated
from exact_bupp.testing.program import Breakdown, Conversation, Program
from exact_bupp.testing.quantities import DEFINITIONS, Nonsense
from exact_bupp.testing.report import CheckReport, Failure
from exact_bupp.testing.stored import load_cases

Implementation: TypeAlias = Callable[..., object] | Program

TOLERANCE = "1e-9"
_SHOWN = {"rounding": 1}
_ATTEMPTS = 400


class _Trial(NamedTuple):
    case: Case
    status: str
    got: Any = None
    message: str = ""
    cost: Fraction | None = None


def check(
    implementation: Implementation,
    quantity: str,
    *,
    seed: int = 0,
    cases: int = 200,
    tolerance: Number = TOLERANCE,
    ratio: Number | None = None,
    strict: bool = False,
    replay: Iterable[Case] | PathLike | None = None,
) -> CheckReport:
    """Hold a function or a `Program` against the exact answers.

    A function is called with `items`, a list of (values, probabilities), and for `revenue` also
    with `prices`. It runs on the corpus and on so many generated `cases`, or else only on `replay`:
    some cases, or a file of them. A pricing passes if `ratio` times its revenue is enough. With
    `strict`, a tie flipped by rounding is a failure.
    """
    if quantity not in DEFINITIONS:
        raise InputError(f"the quantity must be one of {', '.join(DEFINITIONS)}")
    if not callable(implementation) and not isinstance(implementation, Program):
        raise InputError("expected a function, or a Program for a command")
    with at("tolerance"):
        room = nonnegative(tolerance, "number")
    with at("ratio"):
        factor = None if ratio is None else exact(ratio)
        if factor is not None and (factor < 1 or not DEFINITIONS[quantity].is_pricing):
            raise InputError("it is a number of at least 1, and only for prices")
    seed, count = whole(seed, "the seed", 0, 2**64), whole(cases, "cases", 0, 10**6)
    if replay is None:
        chosen = [*corpus(), *generated(seed, count, 3 if quantity == "optimal_pricing" else 4)]
    else:
        chosen = load_cases(replay) if isinstance(replay, str | os.PathLike) else list(replay)
        if not chosen or not all(isinstance(case, Case) for case in chosen):
            raise InputError("replay: expected one or more Case objects")
    session = _Session(implementation, quantity, room, factor, strict)
    try:
        trials = [session.run(case) for case in chosen if session.alive]
        found = session.diagnose(trials, shrinking=replay is None)
    finally:
        session.end()
    harmless = ("right", "tie") if strict else ("right", "tie", "rounding")
    failures = tuple(f for f in found if f.kind not in harmless)
    return CheckReport(
        quantity=quantity,
        passed=not failures,
        failures=failures,
        rounding=tuple(f for f in found if f.kind in harmless),
        cases=len(trials),
        failed=max(sum(trial.status not in harmless for trial in trials), len(failures)),
        ties=sum(trial.status == "tie" for trial in trials),
        seed=seed,
        tolerance=room,
    )


def assert_agrees(implementation: Implementation, quantity: str, **options: Any) -> CheckReport:
    """`check`, raising `AssertionError` with the whole report if it does not pass."""
    __tracebackhide__ = True
    report = check(implementation, quantity, **options)
    if not report.passed:
        raise AssertionError(str(report))
    return report


class _Session:
    """One implementation under one set of options."""

    def __init__(
        self,
        implementation: Implementation,
        name: str,
        tolerance: Fraction,
        ratio: Fraction | None,
        strict: bool,
    ) -> None:
        self._implementation, self._name, self._quantity = implementation, name, DEFINITIONS[name]
        self._tolerance, self._ratio, self._strict = tolerance, ratio, strict
        self._talk = Conversation(implementation) if isinstance(implementation, Program) else None
        self._last_words: list[_Trial] = []
        self.run = cache(self._run)

    @property
    def alive(self) -> bool:
        return self._talk is None or self._talk.alive

    def end(self) -> None:
        if self._talk is not None:
            self._talk.end(grace=1)

    def _ask(self, case: Case) -> object:
        if not isinstance(self._implementation, Program):
            try:
                return self._implementation(*case.arguments(self._name))
            except (Exception, SystemExit) as error:
                raise Breakdown(f"{type(error).__name__}: {error}") from None
        return self._talk and self._talk.ask(request(case, self._name))

    def _run(self, case: Case) -> _Trial:
        try:
            got = self._quantity.read(self._ask(case))
        except (Breakdown, Nonsense) as error:
            trial = _Trial(case, getattr(error, "kind", "crash"), None, str(error))
            if self._talk is not None:
                self._talk.end()
                self._last_words.append(trial)
            return trial
        status, message, cost = self._quantity.judge(case, got, self._tolerance, self._ratio)
        return _Trial(case, status, got, message, cost)

    def _explains(self, convention: Convention, trial: _Trial) -> bool:
        want = convention[1](trial.case)
        answers = want if isinstance(want, Iterator) else [want]
        return any(
            self._quantity.matches(trial.case, a, trial.got, self._tolerance) for a in answers
        )

    def diagnose(self, trials: list[_Trial], *, shrinking: bool) -> list[Failure]:
        """A few small failures of each kind."""
        wrong = [trial for trial in trials if trial.status == "wrong-value"]
        fits = (c for c in conventions(self._name) if all(self._explains(c, t) for t in wrong))
        convention = next(fits, None) if wrong else None
        if convention:  # what it explains is not rounding
            trials = [
                t for t in trials if t.status != "rounding" or not self._explains(convention, t)
            ]
        shown: list[_Trial] = []
        for status in ("wrong-value", "crash", "timeout", "rounding"):
            alike = sorted(
                (t for t in trials if t.status == status), key=lambda t: size(t.case.instance)
            )
            for trial in alike[: _SHOWN.get(status, 3)]:
                shown.append(self._shrunk(trial, convention) if shrinking else trial)
        distinct = {trial.case: trial for trial in (*shown, *self._last_words)}
        return [self._failure(trial, convention) for trial in distinct.values()]

    def _shrunk(self, trial: _Trial, convention: Convention | None) -> _Trial:
        def still(case: Case) -> bool:
            if not self.alive or (again := self.run(case)).status != trial.status:
                return False
            return (
                trial.status != "wrong-value" or not convention or self._explains(convention, again)
            )

        if not self.alive:
            return trial
        if self._name != "revenue":
            return self.run(Case(shrink(trial.case.instance, lambda m: still(Case(m)), _ATTEMPTS)))
        case = trial.case
        for i in reversed(range(len(case.prices))):
            items, prices = case.instance.items, case.prices
            if len(items) > 1 and still(
                fewer := Case(items[:i] + items[i + 1 :], prices[:i] + prices[i + 1 :])
            ):
                case = fewer
        # As sure items at the end, the prices are rounded and rescaled along with the values.
        split = partial(_split, len(case.prices))
        joined = Instance([*case.instance, *(Distribution({price: 1}) for price in case.prices)])
        joined = shrink(joined, lambda m: bool((c := split(m)) and still(c)), _ATTEMPTS)
        return self.run(split(joined) or case)

    def _failure(self, trial: _Trial, convention: Convention | None) -> Failure:
        named = convention[0] if convention and trial.status == "wrong-value" else None
        return Failure(
            kind="convention" if named else trial.status,
            case=trial.case,
            expected=self._quantity.answer(trial.case),
            got=trial.got,
            message=trial.message,
            cost=trial.cost,
            convention=named,
            test=self._test(trial),
        )

    def _test(self, trial: _Trial) -> str:
        imports, name = "Case, assert_agrees", getattr(self._implementation, "__name__", "")
        if isinstance(self._implementation, Program):
            imports, name = "Case, Program, assert_agrees", repr(self._implementation)
        elif not name.isidentifier():
            name = "implementation"
        options = ", strict=True" * (self._strict or trial.status == "rounding")
        if self._tolerance != exact(TOLERANCE):
            options += f", tolerance={to_text(self._tolerance)!r}"
        if self._ratio is not None:
            options += f", ratio={to_text(self._ratio)!r}"
        case = source(trial.case, with_prices=self._name == "revenue")
        return (
            f"def test_{self._name}_{zlib.crc32(case.encode()):08x}():\n"
            f"    from exact_bupp.testing import {imports}\n\n"
            f"    case = {case}\n"
            f"    assert_agrees({name}, {self._name!r}, replay=[case]{options})\n"
        )


def _split(items: int, joined: Instance) -> Case | None:
    if len(joined) != 2 * items or any(len(sure.values) > 1 for sure in joined.items[items:]):
        return None
    return Case(joined.items[:items], [sure.values[0] for sure in joined.items[items:]])
