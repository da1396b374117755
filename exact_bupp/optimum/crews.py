"""Where tasks run: in this thread, in several, or on the workers of a Dask scheduler."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from threading import Event
from typing import Any, TypeAlias

from exact_bupp.model.errors import InputError, quote
from exact_bupp.optimum.grid import Grid, grid_of
from exact_bupp.optimum.tasks import Result, Task, run_task
from exact_bupp.optimum.watch import Watch

Crew: TypeAlias = Callable[[Task], Callable[[], Result]]
"""Starts a task, and returns a function that waits for its result or raises `Stopped`."""

_POLL_SECONDS = 0.05


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_crew(grid: Grid, workers: int, watch: Watch) -> Iterator[Crew]:
    """Threads, since the kernel holds no lock of the interpreter's."""
    if workers == 1:
        yield lambda task: partial(run_task, grid, task, watch)
        return
    halt, pool = Event(), ThreadPoolExecutor(workers)

    def result(future: Any) -> Result:
        watch.check()
        while not wait([future], _POLL_SECONDS).done:
            watch.check()
        found: Result = future.result()
        return found

    try:
        yield lambda task: partial(result, pool.submit(run_task, grid, task, Watch(None, halt)))
    finally:
        halt.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def dask_crew(instance: Any, address: str, watch: Watch) -> Iterator[Crew]:
    """Dask runs a lost task again, and a task gives the same result every time."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install this package with its extra `dask`"
        ) from None
    place = f"scheduler {quote(str(address))}"
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{place}: cannot connect: {error}") from None

    def result(future: Any) -> Result:
        while True:
            watch.check()
            try:
                distributed.wait(future, timeout=4 * _POLL_SECONDS)
                found: Result = future.result()
                return found
            except TimeoutError:
                continue
            except Exception as error:  # whatever a remote worker or a broken connection raises
                raise InputError(
                    f"{place}: a task failed: {type(error).__name__}: {error}"
                ) from None

    with client:
        grid = client.submit(grid_of, instance, pure=False)
        yield lambda task: partial(
            result, client.submit(partial(run_task, task=task), grid, pure=False)
        )
