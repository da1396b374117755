"""The clock and the stop signal of a long computation."""

import math
import time
from collections.abc import Callable
from fractions import Fraction
from threading import Event, Thread

from exact_bupp.model.errors import InputError, at
from exact_bupp.model.numbers import Number, nonnegative

REPORT_EVERY = 0.2
LOADER = "exact-bupp-loader"


class Stopped(Exception):
    """The time ran out, or the caller asked to stop."""


class Watch:
    """Long loops call `check` often. It reports progress, and raises `Stopped` when it is time."""

    def __init__(self, time_limit: Number | None = None, stop: Event | None = None) -> None:
        if stop is not None and not hasattr(stop, "is_set"):
            raise InputError(f"stop must be a threading.Event, not {type(stop).__name__}")
        self.report: Callable[[], None] | None = None
        self._stop = stop
        self._started = time.monotonic()
        self._next_report = REPORT_EVERY
        self._limit = math.inf
        if time_limit is not None and time_limit != math.inf:
            with at("time limit"):
                self._limit = float(
                    min(nonnegative(time_limit, "number of seconds"), Fraction(10**12))
                )

    @property
    def seconds(self) -> float:
        """The time since the start."""
        return time.monotonic() - self._started

    def check(self) -> None:
        """Go on, or raise `Stopped`."""
        seconds = self.seconds
        if seconds >= self._limit or (self._stop is not None and self._stop.is_set()):
            raise Stopped
        if self.report is not None and seconds >= self._next_report:
            self._next_report = seconds + REPORT_EVERY
            self.report()

    def wait_for(self, job: Callable[[], object]) -> None:
        """Run a job that cannot be interrupted, such as compiling. A stop leaves it running."""
        failures: list[BaseException] = []

        def guarded() -> None:
            try:
                job()
            except BaseException as error:
                failures.append(error)

        thread = Thread(target=guarded, name=LOADER)
        thread.start()
        while thread.is_alive():
            thread.join(0.05)
            self.check()
        if failures:
            raise failures[0]
