"""Where tasks run: in this thread, in several, or on the workers of a Dask scheduler."""

import logging
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event
from typing import Any, TypeVar

from exact_bupp.errors import InputError, quote
from exact_bupp.runtime.deadline import BACKGROUND, GRACE, POLL_SECONDS, Deadline, Stopped

A = TypeVar("A")
T = TypeVar("T")

_LOG = logging.getLogger(__name__)
_PATIENCE_SECONDS = 3


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def threads(
    run: Callable[[A, Deadline], T], workers: int, deadline: Deadline, *, leave: bool = False
) -> Iterator[Callable[[A], Callable[[], T]]]:
    """With `leave`, a task that is slow to stop is left to end by itself."""
    if workers == 1 and not leave:
        yield lambda task: partial(run, task, deadline)
        return
    halt, pool = Event(), ThreadPoolExecutor(workers, BACKGROUND if leave else "")
    unfinished: set[Future[T]] = set()

    def result(future: Future[T]) -> T:
        deadline.check()
        while not wait([future], POLL_SECONDS).done:
            deadline.check()
        unfinished.discard(future)
        return future.result()

    def start(task: A) -> Callable[[], T]:
        future = pool.submit(run, task, Deadline(None, halt))
        if leave:
            unfinished.add(future)
        return partial(result, future)

    try:
        yield start
    finally:
        halt.set()
        running = [future for future in unfinished if not future.cancel()]
        pool.shutdown(wait=not wait(running, 4 * POLL_SECONDS).not_done, cancel_futures=True)


@contextmanager
def cluster(
    run: Callable[..., T], address: str, deadline: Deadline, *shared: Callable[[], object]
) -> Iterator[Callable[[Any], Callable[[], T]]]:
    """Each task is a call of `run`, on what the `shared` functions make and then on the task.

    Dask runs a lost task again, and a task gives the same result every time.
    """
    place = f"scheduler {quote(str(address))}"
    client = deadline.wait_for(partial(_connect, address, place), daemon=True)
    idle = False

    def result(future: Any) -> T:
        nonlocal idle
        finished, started = Event(), deadline.seconds
        future.add_done_callback(lambda _: finished.set())
        while not finished.wait(POLL_SECONDS):
            deadline.check()
            if client.status != "running":
                raise InputError(f"{place}: the connection was lost")
            if deadline.seconds > started + _PATIENCE_SECONDS:
                was_idle, started = idle, deadline.seconds
                idle = not deadline.wait_for(client.nthreads, daemon=True)
                if idle and not was_idle:
                    _LOG.warning("%s has no workers; waiting for one", place)
        deadline.check()
        found: T = deadline.wait_for(future.result, daemon=True)
        return found

    def guarded(action: Callable[[], A]) -> A:
        try:
            return action()
        except InputError:
            raise
        except Exception as error:  # of a worker or of the connection
            what = "a task failed" if client.status == "running" else "the connection was lost"
            raise InputError(f"{place}: {what}: {type(error).__name__}: {error}") from None

    def start(task: Any) -> Callable[[], T]:
        future = guarded(lambda: client.submit(partial(run, task=task), *made, pure=False))
        return lambda: guarded(partial(result, future))

    try:
        made = guarded(lambda: [client.submit(make, pure=False) for make in shared])
        yield start
    finally:
        with suppress(Exception, Stopped):  # a dead scheduler must not hold back the result
            Deadline(GRACE).wait_for(client.close, daemon=True)


def _connect(address: str, place: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install this package with its extra `dask`"
        ) from None
    try:
        return distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{place}: cannot connect: {error}") from None
