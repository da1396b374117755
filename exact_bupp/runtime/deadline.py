"""The clock and the stop signal of a long computation."""

import io
import math
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from threading import Lock, Thread, get_ident
from typing import NamedTuple, Protocol, TypeVar

from exact_bupp.arithmetic.numbers import Number, nonnegative
from exact_bupp.errors import InputError, at

T = TypeVar("T")

REPORT_EVERY = 0.2
POLL_SECONDS = 0.05
GRACE = 0.8
"""The seconds past a stop that are allowed for work without which there is little to report."""
BACKGROUND = "exact-bupp-background"
"""The name of a thread that `Deadline.wait_for` may leave running."""


class Stopped(BaseException):
    """The time ran out, or the caller asked to stop. No library's `except Exception` hides it."""


class StopSignal(Protocol):
    """A `threading.Event`, or the `Deadline` of a larger computation."""

    def is_set(self) -> bool:
        """Whether to stop."""


class Deadline:
    """Long loops call `check` often. It reports progress, and raises `Stopped` when it is time."""

    def __init__(self, time_limit: Number | None = None, stop: StopSignal | None = None) -> None:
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

    def __reduce__(self) -> tuple[type["Deadline"], tuple[()]]:
        """A clock and a signal mean nothing in another process."""
        return Deadline, ()

    @property
    def seconds(self) -> float:
        """The time since the start."""
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        """The seconds until the time limit, which are `math.inf` if there is none."""
        outer = self._stop.remaining if isinstance(self._stop, Deadline) else math.inf
        return max(min(self._limit - self.seconds, outer), 0.0)

    def is_set(self, grace: float = 0) -> bool:
        """Whether the time ran out, or the stop was first seen, at least `grace` seconds ago."""
        if isinstance(self._stop, Deadline):
            if self._stop.is_set(grace):
                return True
        elif self._stop is not None and self._stop.is_set():
            self._limit = min(self._limit, self.seconds)
        return self.seconds >= self._limit + grace

    def check(self, grace: float = 0) -> None:
        """Go on, or raise `Stopped`."""
        if self.is_set(grace):
            raise Stopped
        if self.report is not None and (seconds := self.seconds) >= self._next_report:
            self._next_report = seconds + REPORT_EVERY
            self.report()

    def interruptible(self, grace: float = 0) -> AbstractContextManager[object]:
        """A block in which `Stopped` is raised when it is time, though nothing calls `check`.

        The block may end between any two steps, so it must change nothing that is used after it.
        With `grace`, it may run until that long after the stop. Graces do not add up.
        """
        if self._stop is None and self._limit == math.inf:
            return nullcontext()
        if self.is_set(grace):
            raise Stopped
        # A buffer closes without running Python code, so no interruption can leave it open.
        block = io.BytesIO()
        _ALARM.add(_Block(block, get_ident(), self, grace))
        return block

    def wait_for(self, job: Callable[[], T], grace: float = 0, *, daemon: bool = False) -> T:
        """Run a job that cannot be interrupted, such as compiling. A stop leaves it running."""
        results: list[T] = []
        failures: list[BaseException] = []

        def guarded() -> None:
            try:
                results.append(job())
            except BaseException as error:
                failures.append(error)

        thread = Thread(target=guarded, name=BACKGROUND, daemon=daemon)
        thread.start()
        thread.join(POLL_SECONDS)
        while thread.is_alive():
            self.check(grace)
            thread.join(POLL_SECONDS)
        if failures:
            raise failures[0]
        return results[0]


class _Block(NamedTuple):
    """An open `interruptible` block. Its handle closes when it ends."""

    handle: io.BytesIO
    thread: int
    deadline: Deadline
    grace: float


class _Alarm:
    """One thread, alive while any interruptible block is open, that ends the overdue ones."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._blocks: list[_Block] = []
        self._thread: Thread | None = None

    def add(self, block: _Block) -> None:
        with self._lock:
            self._blocks.append(block)
            if self._thread is None or not self._thread.is_alive():  # a fork ends it too
                self._thread = Thread(target=self._ring, name="exact-bupp-alarm", daemon=True)
                self._thread.start()

    def _ring(self) -> None:
        """Look at the open blocks until there is none, and interrupt those that are overdue."""
        while True:
            time.sleep(POLL_SECONDS)
            with self._lock:
                blocks = self._blocks = [b for b in self._blocks if not b.handle.closed]
                if not blocks:
                    self._thread = None
                    return
            for block in blocks:
                if block.deadline.is_set(block.grace):
                    _interrupt(block)


def _interrupt(block: _Block) -> None:
    """Raise `Stopped` in the block's thread, unless that would leave a module half imported."""
    import ctypes

    thread, error = ctypes.c_ulong(block.thread), ctypes.py_object(Stopped)
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
    frame = sys._current_frames().get(block.thread)
    while frame is not None:
        if frame.f_code.co_name == "_find_and_load":
            return
        frame = frame.f_back
    if not block.handle.closed:  # no other thread can run between this test and the call
        raise_in(thread, error)


_ALARM = _Alarm()
