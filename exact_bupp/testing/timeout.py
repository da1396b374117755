"""Stop a Python function that runs too long, from any thread and on any system."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from exact_bupp.testing.crashes import Breakdown

T = TypeVar("T")


class _Overdue(BaseException):
    """It is no `Exception`, so that the function's own handlers let it through."""


def within(seconds: float | None, call: Callable[[], T]) -> T:
    """The result of the call, or a `Breakdown`. Compiled code is stopped only when it returns."""
    if seconds is None:
        return call()
    caller, first = ctypes.c_ulong(threading.get_ident()), threading.Lock()

    def interrupt() -> None:
        if first.acquire(blocking=False):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, ctypes.py_object(_Overdue))

    timer = threading.Timer(seconds, interrupt)
    timer.daemon = True
    try:
        try:
            timer.start()
            return call()
        finally:
            if first.acquire(blocking=False):
                timer.cancel()
            else:  # the interruption must land here, and not in the caller
                while timer.is_alive():
                    time.sleep(0.001)
    except _Overdue:
        raise Breakdown(f"no answer in {seconds:.0f} s", "timeout") from None
