"""The pytest fixture `bupp_check`. Until a test asks for it, nothing else is imported."""

# pytest loads this file in every project, and before version 7 it lacks the types named here.
from __future__ import annotations

from collections.abc import Callable
from functools import partial

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the options that the fixture passes on."""
    group = parser.getgroup("exact-bupp")
    group.addoption("--bupp-seed", type=int, default=0, help="seed of bupp_check's cases")
    group.addoption("--bupp-cases", type=int, default=200, help="cases that bupp_check generates")


@pytest.fixture
def bupp_check(pytestconfig: pytest.Config) -> Callable[..., object]:
    """`exact_bupp.testing.assert_agrees`, with --bupp-seed and --bupp-cases as its defaults."""
    from exact_bupp.testing import assert_agrees

    option = pytestconfig.getoption
    return partial(assert_agrees, seed=option("bupp_seed"), cases=option("bupp_cases"))
