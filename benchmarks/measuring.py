"""Whole processes on the clock, and tables of the results."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).parent
# An installed package has its bytecode, so the measured one may keep it too.
WARM = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


class Measured(NamedTuple):
    """One finished process."""

    code: int
    output: bytes
    seconds: float
    megabytes: float

    @property
    def result(self) -> Any:
        """Its JSON output."""
        return json.loads(self.output)


def _keep_to_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def python(*arguments: object, one_core: bool = False, kill_after: float = 3600) -> Measured:
    """Run the interpreter. Memory is the peak resident size of its largest process.

    A process that had to be killed has a negative code.
    """
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            stdout=output,
            env=WARM,
            preexec_fn=_keep_to_one_core if one_core else None,
        )
        timer = threading.Timer(kill_after, os.kill, (process.pid, signal.SIGKILL))
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
            timer.join()
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return Measured(process.returncode, output.read(), seconds, usage.ru_maxrss / per_megabyte)


def command(*arguments: object, **how: Any) -> Measured:
    """Run `exact-bupp ... --json`."""
    return python("-m", "exact_bupp", *arguments, "--json", **how)


@cache
def references() -> dict[str, Any]:
    """The benchmark's instances by name."""
    lines = (FOLDER / "instances.jsonl").read_text().splitlines()
    return {entry["name"]: entry for entry in map(json.loads, lines)}


def written(folder: Path, document: object) -> Path:
    """A file that holds `document`."""
    (folder / "instance.json").write_text(json.dumps(document))
    return folder / "instance.json"


def header(*titles: str) -> None:
    """Start a Markdown table."""
    print()
    row(titles)
    row(["---"] * len(titles))


def row(cells: Iterable[object]) -> None:
    """One row of it."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


class Targets:
    """Collects what was missed, for the exit code."""

    def __init__(self) -> None:
        self.missed: list[str] = []

    def expect(self, met: object, what: str) -> None:
        """Note `what` unless it was met."""
        if not met:
            self.missed.append(what)
