"""Cases in a file, with exact answers and nearest doubles: saved failures, or the corpus."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.errors import InputError, at
from exact_bupp.files.json import strict_json
from exact_bupp.files.json.instances import instance_document
from exact_bupp.files.json.joint_and_menus import menu_document
from exact_bupp.files.loading import load
from exact_bupp.files.streams import PathLike, decode, label, read_bytes, writing
from exact_bupp.model.choice import revenue
from exact_bupp.model.menus.menu import menu_sales
from exact_bupp.optimum.solve import optimal_pricing
from exact_bupp.testing.case import Case, Form
from exact_bupp.testing.quantities import DEFINITIONS

FORMAT = "exact-bupp-cases"
VERSION = 1

_MOST_PROFILES = 64
"""A larger case is stored without the answers about menus, which could take long."""
_SECONDS = 10
"""For the optimal pricing of a larger case."""


def cases_document(cases: Iterable[Case]) -> dict[str, Any]:
    """The content of such a file."""
    entries = []
    for case in cases:
        small = case.instance._profile_count() <= _MOST_PROFILES
        omitted = [] if small else ["menu_revenue", "optimal_menu"]
        if not small and optimal_pricing(case.instance, time_limit=_SECONDS).status != "optimal":
            omitted.append("optimal_pricing")
        answers: dict[str, Any] = {
            name: None if name in omitted else quantity.answer(case)
            for name, quantity in DEFINITIONS.items()
        }
        best = answers["optimal_menu"]
        answers["optimal_menu_revenue"] = menu_sales(case.instance, best).revenue if small else None
        for name in ("virtual_pricing", "optimal_pricing"):
            answers[f"{name}_revenue"] = answers[name] and revenue(case.instance, answers[name])
        entries.append(
            {
                "name": case.name,
                "instance": instance_document(case.instance),
                "prices": list(map(to_text, case.prices)),
                "menu": menu_document(case.menu),
                "input": Form().request(case, "revenue"),
                "exact": {name: _each_number(to_text, answer) for name, answer in answers.items()},
                "nearest": {name: _each_number(float, answer) for name, answer in answers.items()},
            }
        )
    return {"format": FORMAT, "version": VERSION, "cases": entries}


def save_cases(cases: Iterable[Case], path: PathLike) -> None:
    """Write cases as JSON, with each quantity's exact answer and its nearest double.

    Parameters
    ----------
    cases : iterable of Case
        For example the `corpus`, or the cases of a report's failures.
    path : path
        The file, which is replaced only when the new one is complete.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     save_cases([Case([[1, 3]], [3])], f"{folder}/cases.json")
    ...     load_cases(f"{folder}/cases.json")
    [Case([{1: '1/2', 3: '1/2'}], [3])]
    """
    text = strict_json.dumps(cases_document(cases))
    with writing(path) as stream:
        stream.write(text.encode())


def load_cases(path: PathLike) -> list[Case]:
    """Read the cases that `save_cases` wrote.

    The stored answers are not read: a check computes them afresh.

    Parameters
    ----------
    path : path
        A file of the format `exact-bupp-cases`.

    Returns
    -------
    list of Case
        The cases, in the file's order.

    Raises
    ------
    InputError
        If the file is unreadable, or has another format or version.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     save_cases([Case([[1, 3]], [3])], f"{folder}/cases.json")
    ...     len(load_cases(f"{folder}/cases.json"))
    1
    """
    with at(label(path)):
        document = strict_json.fields(strict_json.parse(decode(read_bytes(path))), None)
        if (document.get("format"), document.get("version")) != (FORMAT, str(VERSION)):
            raise InputError(f"expected the format {FORMAT}, version {VERSION}")
        cases = []
        for position, entry in enumerate(strict_json.array(document, "cases")):
            with at(f"cases[{position}]"):
                case = strict_json.fields(entry, None)
                cases.append(
                    Case(load(case), strict_json.array(case, "prices"), str(case.get("name", "")))
                )
        return cases


def _each_number(convert: Callable[[Fraction], object], answer: Any) -> object:
    if isinstance(answer, list | tuple):
        return [_each_number(convert, part) for part in answer]
    return None if answer is None else convert(answer)
