"""Run an implementation over the cases, sort its failures, and shrink them."""

import math
import os
import time
import zlib
from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any

from exact_bupp.arithmetic import numbers
from exact_bupp.arithmetic.numbers import Number, in_units, nonnegative, to_text, whole
from exact_bupp.counterexamples.shrinking.steps import shrink, size
from exact_bupp.errors import InputError, at
from exact_bupp.files.streams import PathLike
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.testing.case import PRICED, SAMPLES, Case, Form, source, values_and_prices
from exact_bupp.testing.cases.schedule import harder, ordinary
from exact_bupp.testing.conventions import Convention
from exact_bupp.testing.diagnosis import diagnose, fits
from exact_bupp.testing.program import Program
from exact_bupp.testing.quantities import DEFINITIONS
from exact_bupp.testing.report import CheckReport, Failure, coverage
from exact_bupp.testing.session import UNJUDGED, Implementation, Session, Trial
from exact_bupp.testing.stored import load_cases

TOLERANCE = "1e-9"
_SHOWN = {"wrong-value": 3, "crash": 3, "timeout": 3, "rounding": 1}
_ATTEMPTS = 400
_SECONDS = 3
"""For shrinking a large case."""


def check(
    implementation: Implementation,
    quantity: str,
    *,
    seed: int = 0,
    cases: int = 200,
    tolerance: Number | None = None,
    ratio: Number | None = None,
    strict: bool = False,
    replay: Iterable[Case] | PathLike | None = None,
    samples: bool | str | None = False,
    exact: bool = False,
) -> CheckReport:
    """Run an implementation on many cases, and compare its answers with exact ones.

    The cases are the `corpus` and some seeded random ones. If those pass, extreme numbers follow,
    and then ever larger cases for as long as the answers are quick. The smallest failures are
    shrunk, and a known convention is named if it explains them.

    Parameters
    ----------
    implementation : callable or Program
        A function is called with `items`, a list of `(values, probabilities)`, and for the
        quantity `revenue` also with `prices`. For `menu_revenue` the second argument is a list of
        `(allocation, price)`. It may raise `Skip`.
    quantity : str
        What it computes: one of `QUANTITIES`.
    seed : int
        The seed of the random cases.
    cases : int
        How many random cases to run.
    tolerance : number, optional
        The relative error allowed. The default is 1e-9, or 0 with `exact`.
    ratio : number, optional
        Accept prices or a menu whose revenue, times this, reaches the expected revenue.
    strict : bool
        Count a tie that rounding flipped as a failure.
    replay : iterable of Case, or path, optional
        Judge only these cases, or those in this file.
    samples : bool or str
        With `True` or `"items"`, each item is given as a list of equally likely values. With
        `"buyers"`, the argument has a row of values for each of equally likely buyers.
    exact : bool
        Give every number as a `Fraction`, and expect exact answers.

    Returns
    -------
    CheckReport
        True if the check passed. Print it for an account.

    Raises
    ------
    InputError
        If an argument is out of range, or a program cannot be started. A crash of the
        implementation is reported as a failure, and is not raised.

    Examples
    --------
    >>> def lowest_values(items):
    ...     return [values[0] for values, _ in items]
    >>> check(lowest_values, "monopoly_prices", cases=0).passed
    False
    """
    if quantity not in DEFINITIONS:
        raise InputError(f"the quantity must be one of {', '.join(DEFINITIONS)}")
    if not callable(implementation) and not isinstance(implementation, Program):
        raise InputError("expected a function, or a Program for a command")
    if samples not in (None, False, True, *SAMPLES):
        raise InputError("samples must be True, 'items' or 'buyers'")
    form = Form("items" if samples is True else str(samples) if samples else None, bool(exact))
    with at("tolerance"):
        room = nonnegative(_usual_tolerance(form) if tolerance is None else tolerance, "number")
    with at("ratio"):
        factor = None if ratio is None else numbers.exact(ratio)
        if factor is not None and (factor < 1 or not DEFINITIONS[quantity].has_ratio):
            raise InputError("it is a number of at least 1, and only for prices and menus")
    seed, count = whole(seed, "the seed", 0, 2**64), whole(cases, "cases", 0, 10**6)
    if replay is None:
        chosen = list(ordinary(quantity, seed, count))
    else:
        chosen = load_cases(replay) if isinstance(replay, str | os.PathLike) else list(replay)
        if not chosen or not all(isinstance(case, Case) for case in chosen):
            raise InputError("replay: expected one or more Case objects")
    session = Session(implementation, quantity, form, room, factor)
    try:
        trials = [session.run(case) for case in chosen]
        convention, predicted = diagnose(session, trials, seed) or (None, 0)
        if convention:
            trials = [_unexcused(session, trial, convention) for trial in trials]
        failed = any(t.failed or (strict and t.status == "rounding") for t in trials)
        if replay is None and not failed and any(trial.answered for trial in trials):
            trials += harder(session, trials, seed)
        shown = _examples(session, trials, convention, shrinking=replay is None)
        session.end(grace=1)
    finally:
        session.end()
    if replay is None and session.fatal and session.fatal not in trials:  # on a further case
        trials.append(session.fatal)
        shown.append(session.fatal)
    found = [_failure(session, trial, convention, strict) for trial in shown]
    failures = tuple(f for f in found if strict or f.kind != "rounding")
    tally = Counter(trial.status for trial in trials)
    judged = sum(trial.status not in UNJUDGED for trial in trials)
    flipped = 0 if strict else tally["rounding"]
    reasons = Counter(trial.message for trial in trials if trial.status == "skipped")
    return CheckReport(
        quantity=quantity,
        passed=judged > 0 and not failures,
        failures=failures,
        rounding=tuple(f for f in found if not strict and f.kind == "rounding"),
        cases=judged,
        failed=judged - tally["right"] - tally["tie"] - flipped,
        ties=tally["tie"],
        seed=seed,
        tolerance=room,
        flipped=flipped,
        skipped=tally["skipped"],
        skip_reasons=dict(reasons.most_common()),
        left_out=tally["left-out"],
        unsent=tally["not-run"],
        predicted=predicted,
        ratio=factor,
        covered=coverage([trial.case for trial in trials if trial.answered]),
        not_covered=tuple(trial.message for trial in trials if trial.status == "too-large"),
    )


def assert_agrees(implementation: Implementation, quantity: str, **options: Any) -> CheckReport:
    """Run `check` inside a test, and fail the test unless it passes.

    Parameters
    ----------
    implementation : callable or Program
        The code to check.
    quantity : str
        What it computes: one of `QUANTITIES`.
    **options
        The keywords of `check`.

    Returns
    -------
    CheckReport
        The report of a check that passed.

    Raises
    ------
    AssertionError
        If it did not pass. The message is the whole report.

    Examples
    --------
    >>> case = Case([{2: "1/2", 6: "1/2"}], prices=[6])
    >>> assert_agrees(lambda items, prices: 3.0, "revenue", replay=[case]).cases
    1
    """
    __tracebackhide__ = True
    report = check(implementation, quantity, **options)
    if not report.passed:
        raise AssertionError(str(report))
    return report


def _usual_tolerance(form: Form) -> str:
    return "0" if form.exact else TOLERANCE


def _unexcused(session: Session, trial: Trial, convention: Convention) -> Trial:
    """The trial as a wrong value, if the convention explains what passed for rounding."""
    if trial.status == "rounding" and fits(session, convention, trial.case, trial.got):
        return trial._replace(status="wrong-value")
    return trial


def _examples(
    session: Session, trials: list[Trial], convention: Convention | None, *, shrinking: bool
) -> list[Trial]:
    """A few small failures of each kind, and of crashes only one with each message."""
    shown: dict[object, Trial] = {}
    for status, count in _SHOWN.items():
        alike = [trial for trial in trials if trial.status == status]
        for trial in sorted(alike, key=lambda t: size(t.case.instance))[:count]:
            small = _shrunk_trial(session, trial, convention) if shrinking else trial
            shown.setdefault(small.message if status == "crash" else small.case, small)
    return list(shown.values())


def _shrunk_trial(session: Session, trial: Trial, convention: Convention | None) -> Trial:
    widest = max(_span(trial.case), 2**20)  # a nearer tie would be lost to any slack
    deadline = time.monotonic() + _SECONDS if session.large and trial.failed else math.inf

    def still(case: Case) -> bool:
        if time.monotonic() > deadline or _span(case) > widest:
            return False
        if (again := session.run(case)).status != trial.status:
            return False
        if not convention or not again.answered:
            return True
        return fits(session, convention, case, again.got) == (trial.status == "wrong-value")

    if session.fatal:
        return trial
    case = trial.case
    if session.name not in PRICED:
        case = Case(shrink(case.instance, lambda m: still(Case(m)), _ATTEMPTS))
        return session.run(case) if case.instance != trial.case.instance else trial
    for i in reversed(range(len(case.prices))):
        items, prices = case.instance.items, case.prices
        if len(items) > 1 and still(
            fewer := Case(items[:i] + items[i + 1 :], prices[:i] + prices[i + 1 :])
        ):
            case = fewer
    # As sure items at the end, the prices are rounded and rescaled along with the values.
    split = partial(_case_of_joined, len(case.prices))
    joined = Instance([*case.instance, *(Distribution({price: 1}) for price in case.prices)])
    joined = shrink(joined, lambda m: bool((c := split(m)) and still(c)), _ATTEMPTS)
    case, deadline = split(joined) or case, math.inf
    return session.run(case) if still(case) else trial


def _span(case: Case) -> int:
    """The greatest value or price, in the unit of them all."""
    return max(in_units(values_and_prices(case))[0])


def _failure(
    session: Session, trial: Trial, convention: Convention | None, strict: bool
) -> Failure:
    named = convention[0] if convention and trial.status == "wrong-value" else None
    excuse = "; a tie flipped by rounding would explain that" * (trial.status == "rounding")
    # Alone, a case may be excused that a convention accounts for.
    strict = strict or session.run(trial.case).status == "rounding"
    return Failure(
        kind="convention" if named else trial.status,
        case=trial.case,
        expected=session.quantity.answer(trial.case),
        got=trial.got,
        message=trial.message + excuse,
        cost=trial.cost,
        convention=named,
        test=_test_source(session, trial.case, strict),
    )


def _test_source(session: Session, failing: Case, strict: bool) -> str:
    imports, name = "Case, assert_agrees", getattr(session.implementation, "__name__", "")
    if isinstance(session.implementation, Program):
        imports, name = "Case, Program, assert_agrees", repr(session.implementation)
    elif not name.isidentifier():
        name = "implementation"
    options = ", strict=True" * strict + ", exact=True" * session.form.exact
    if session.form.samples:
        options += f", samples={session.form.samples!r}"
    if session.tolerance != numbers.exact(_usual_tolerance(session.form)):
        options += f", tolerance={to_text(session.tolerance)!r}"
    if session.ratio is not None:
        options += f", ratio={to_text(session.ratio)!r}"
    case = source(failing, with_prices=session.name in PRICED)
    return (
        f"def test_{session.name}_{zlib.crc32(case.encode()):08x}():\n"
        f"    from exact_bupp.testing import {imports}\n\n"
        f"    case = {case}\n"
        f"    assert_agrees({name}, {session.name!r}, replay=[case]{options})\n"
    )


def _case_of_joined(items: int, joined: Instance) -> Case | None:
    if len(joined) != 2 * items or any(len(sure.values) > 1 for sure in joined.items[items:]):
        return None
    return Case(joined.items[:items], [sure.values[0] for sure in joined.items[items:]])
