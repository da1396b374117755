"""Regression-check float code against exact answers. docs/checking-floats.md shows how.

>>> def mean_of_first(items):
...     values, probabilities = items[0]
...     return sum(v * f for v, f in zip(values, probabilities))
>>> check(mean_of_first, "myerson_revenue", cases=0).failures[0].kind
'wrong-value'
"""

from exact_bupp.testing.case import Case
from exact_bupp.testing.cases.corpus import corpus
from exact_bupp.testing.crashes import Skip
from exact_bupp.testing.program import Program
from exact_bupp.testing.quantities import QUANTITIES
from exact_bupp.testing.report import CheckReport, Failure
from exact_bupp.testing.running import assert_agrees, check
from exact_bupp.testing.stored import load_cases, save_cases

__all__ = [
    "QUANTITIES",
    "Case",
    "CheckReport",
    "Failure",
    "Program",
    "Skip",
    "assert_agrees",
    "check",
    "corpus",
    "load_cases",
    "save_cases",
]
