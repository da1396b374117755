"""Run a check in other processes: to share it, or to end it on time. Silence is never a pass."""

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import get_context, parent_process
from multiprocessing.connection import Connection, wait
from pathlib import Path
from threading import Thread
from typing import TypeVar, cast

from .core.cost import BUDGET, MAX_BYTES, Budget, TooLarge, allowing, capped
from .core.reading import Rejected, Unchecked, Unreadable

T = TypeVar("T")

STARTED, PASSED = "started", "passed"
INTERPRETER_BYTES = 40 * 10**6
LONGEST_WAIT = 10**6  # seconds; every system's timers take this many
NO_GUARD = (
    "a worker process ended as it started. A script that asks for workers must be a file, and call"
    ' verify under the guard if __name__ == "__main__":'
)

deadline: float | None = None
"""When this process must end, if `in_time` started it or its parent."""


def end_at(moment: float | None) -> None:
    """Have this process end then. The timer works even inside one long operation on integers."""
    global deadline
    deadline = moment
    if moment is not None:
        left = max(moment - time.monotonic(), 1 / 1000)
        faulthandler.dump_traceback_later(left, exit=True, file=os.open(os.devnull, os.O_WRONLY))


def in_time(task: Callable[[], T], seconds: float, size: int) -> T:
    """What the task returns in a process of its own, which may take `size` bytes."""
    end = time.monotonic() + min(seconds, LONGEST_WAIT)
    paths = [str(Path(__file__).parents[__name__.count(".")]), *map(str, sys.path)]
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
    try:
        ran = subprocess.run(
            [sys.executable, "-S", "-P", "-c", code, *paths],
            input=pickle.dumps((end, size)) + pickle.dumps(task),
            capture_output=True,
            timeout=end - time.monotonic(),
        )
    except subprocess.TimeoutExpired:
        ran = None
    except (OSError, RecursionError, TypeError, AttributeError, pickle.PickleError) as error:
        raise Unchecked(f"cannot hand the check to a process with a time limit: {error}") from None
    if ran is None or time.monotonic() >= end:
        raise Unchecked(f"the time limit of {seconds:g} s has passed")
    if ran.returncode:
        raise Unchecked("the checking process was killed or crashed, perhaps for lack of memory")
    if isinstance(outcome := pickle.loads(ran.stdout), Exception):
        raise outcome
    return cast(T, outcome)


def serve() -> None:
    """The life of the process that `in_time` starts."""
    end, size = pickle.load(sys.stdin.buffer)
    end_at(end)
    with capped(size):
        sys.stdout.buffer.write(pickle.dumps(attempt(lambda: pickle.load(sys.stdin.buffer)())))
    sys.stdout.flush()
    os._exit(0)


def attempt(task: Callable[[], object]) -> object:
    """What it returns, or the error for another process to raise."""
    try:
        return task()
    except (Rejected, Unchecked, Unreadable, MemoryError) as error:
        return error.with_traceback(None)
    except Exception as error:
        return Unchecked(f"a checking process failed: {error!r}")


def in_shares(follow: Callable[[int, int], None], workers: int) -> None:
    """Return only if, for some number of shares, `follow(shares, share)` did for each.

    The workers divide the memory that this process never took, since it may keep what it has freed.
    Each has a copy of all that is held here. If that is too little, half as many start again.
    """
    budget = BUDGET.get(None) or Budget(MAX_BYTES)
    copy = INTERPRETER_BYTES + budget.allowed - budget.left
    workers = min(workers, budget.least // (2 * copy))
    while workers > 1:
        with suppress(TooLarge, MemoryError):
            return run_shares(follow, workers, budget.least // workers, copy)
        workers //= 2
    return follow(1, 0)


def run_shares(follow: Callable[[int, int], None], shares: int, size: int, copy: int) -> None:
    """Each has `size` bytes, of which `copy` are spoken for. No process outlives the call."""
    context, processes, pipes = get_context("spawn"), [], []
    try:
        for _ in range(shares):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            with theirs:
                arguments = theirs, deadline, size, copy
                process = context.Process(target=work, args=arguments, daemon=True)
                process.start()
                processes.append(process)
        for pipe, process in zip(pipes, processes, strict=True):
            if not has_started(pipe):
                process.join()
                raise Unchecked(NO_GUARD) if process.exitcode == 1 else EOFError
        for share, pipe in enumerate(pipes):
            pipe.send((follow, shares, share))
        waiting = list(pipes)
        while waiting:
            ready = wait(waiting)
            for pipe in [pipe for pipe in waiting if pipe in ready]:
                if (outcome := pipe.recv()) != PASSED:
                    raise outcome
                waiting.remove(pipe)
    except (EOFError, ConnectionError):
        raise Unchecked(
            "a worker process was killed or crashed, perhaps for lack of memory; try --workers 1"
        ) from None
    except OSError as error:
        raise Unchecked(f"cannot run {shares} workers: {error}; try --workers 1") from None
    finally:
        for process in processes:
            process.kill()
        for process in processes:
            process.join()
        for pipe in pipes:
            pipe.close()


def has_started(pipe: Connection) -> bool:
    """Whether the worker got past importing the caller's script."""
    try:
        return bool(pipe.recv() == STARTED)
    except (EOFError, ConnectionError):
        return False


def work(pipe: Connection, end: float | None, size: int, copy: int) -> None:
    """A worker's life. Ctrl-C is left to the parent."""

    def task() -> str:
        end_at(end)
        Thread(target=end_with_parent, daemon=True).start()
        pipe.send(STARTED)
        with capped(size - INTERPRETER_BYTES // 2), allowing(size - copy):
            follow, shares, share = pipe.recv()
            follow(shares, share)
        return PASSED

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(OSError):  # the parent has gone
        pipe.send(attempt(task))


def end_with_parent() -> None:
    """A parent that is killed outright cannot end its workers, so they watch for that."""
    if parent := parent_process():
        parent.join()
        os._exit(3)
