"""One time limit for a whole command, and the signals that stop it with what it has."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from types import FrameType

from exact_bupp.runtime.deadline import GRACE, Deadline

SIGNALLED = threading.Event()
"""Whether the process was asked to end."""

_ECHO_SECONDS = 0.3
"""`timeout` and some shells send each signal twice, to the process and to its group."""


@contextmanager
def limited(
    seconds: Fraction | None, load: Callable[[], object] | None = None
) -> Iterator[Deadline]:
    """Start the clock, `load` the input, and yield a deadline to pass on as `stop`.

    Ctrl-C and SIGTERM bring the deadline forward, so the work ends with what it has. A second
    Ctrl-C aborts. Keep the printing inside the block, so that a late signal loses no result.
    """
    stop = threading.Event()
    deadline = Deadline(seconds, stop)
    if load is not None and seconds is not None:
        deadline.wait_for(load, GRACE, daemon=True)  # in a thread, since a pipe may block
    elif load is not None:
        load()
    signalled: list[float] = []

    def interrupted(number: int, _: FrameType | None) -> None:
        signalled.append(time.monotonic())
        if number == signal.SIGINT and signalled[-1] > signalled[0] + _ECHO_SECONDS:
            raise KeyboardInterrupt
        if len(signalled) == 1:
            stop.set()
            SIGNALLED.set()

    with on_signals(interrupted):
        yield deadline


def abort(*_: object) -> None:
    """What a signal does where there is no partial result to keep."""
    SIGNALLED.set()
    raise KeyboardInterrupt


@contextmanager
def on_signals(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Handle each signal that asks a program to end. Under `nohup`, SIGHUP stays ignored."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
