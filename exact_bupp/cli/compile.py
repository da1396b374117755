"""The command `compile`, and the process that finishes what a time limit cut short."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import click

from exact_bupp.cli.terminal import DONE, say


def _compile_solver() -> None:
    from exact_bupp.model.instance import Instance
    from exact_bupp.optimum.solve import optimal_pricing

    optimal_pricing(Instance([{1: 0.5, 5: 0.5}, {3: 0.5, 4: 0.5}]), kernel=True)


def _compile_by_buyer() -> None:
    from exact_bupp.optimum.by_buyer.method import load_code

    load_code()


def _compile_search() -> None:
    from exact_bupp.counterexamples.search import search

    search(maximize="myerson / optimal", items=2, support=2, evaluations=100, workers=1)
    search(maximize=len, items=1, support=1, evaluations=1, workers=1)


def _compile_curves() -> None:
    from exact_bupp.counterexamples.curves.engine import warm_up
    from exact_bupp.runtime.deadline import Deadline

    warm_up(Deadline())


_CACHE_ENV = "NUMBA_CACHE_DIR"
_PARTS = {
    "solver": _compile_solver,
    "buyers": _compile_by_buyer,
    "search": _compile_search,
    "curves": _compile_curves,
}


@click.command("compile")
@click.argument("parts", nargs=-1, type=click.Choice(list(_PARTS)))
def compile_command(parts: tuple[str, ...]) -> int:
    """Compile the machine code now, so that no later run waits for that.

    \b
    Example: exact-bupp compile solver
    """
    for part in parts or _PARTS:
        _PARTS[part]()
    say("compiled")
    return DONE


def finish_in_background(module: str) -> None:
    """Start a process that compiles the part to which this module belongs, and then ends."""
    part = "buyers" if ".by_buyer." in module else "solver" if ".optimum." in module else "search"
    part = "curves" if ".counterexamples.curves." in module else part
    folder = {key: os.path.abspath(v) for key, v in os.environ.items() if key == _CACHE_ENV and v}
    with suppress(OSError):
        subprocess.Popen(
            [sys.executable, "-m", "exact_bupp", "compile", part],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=Path(__file__).parents[2],  # so that it finds this package and no namesake
            env=os.environ | folder,
            start_new_session=True,
        )
        say("note: the time ran out while compiling, which now finishes in the background")
