"""Long calls into compiled code, made so that a stop or Ctrl-C need not wait for them."""

from collections.abc import Callable
from threading import Event
from typing import TypeVar

from exact_bupp.runtime.deadline import Deadline

T = TypeVar("T")


def in_background(job: Callable[[Event], T], deadline: Deadline) -> T:
    """The job's result. Its event is set once nobody waits for it, and then it should end."""
    abandoned = Event()
    try:
        return deadline.wait_for(lambda: job(abandoned))
    finally:
        abandoned.set()
