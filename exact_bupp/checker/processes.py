"""Share a check among processes. It passes only if each reports that its share did."""

import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import get_context, parent_process
from multiprocessing.connection import Connection, wait
from threading import Thread

from .reading import Rejected, Unchecked

PASSED = "passed"


def run_shares(check_share: Callable[[int], None], shares: int) -> None:
    """Return only if `check_share` returned for each share. No process outlives the call."""
    context, processes, pipes = get_context("spawn"), [], []
    try:
        for _ in range(shares):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            with theirs:
                process = context.Process(target=work, args=(theirs,), daemon=True)
                process.start()
                processes.append(process)
        for share, pipe in enumerate(pipes):
            pipe.send((check_share, share))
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


def work(pipe: Connection) -> None:
    """A worker's life. Ctrl-C is left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    outcome: object
    try:
        Thread(target=end_with_parent, daemon=True).start()
        check_share, share = pipe.recv()
        check_share(share)
        outcome = PASSED
    except (Rejected, Unchecked, MemoryError) as error:
        outcome = error
    except Exception as error:
        outcome = Unchecked(f"a worker process failed: {error!r}")
    with suppress(OSError):  # the parent has gone
        pipe.send(outcome)


def end_with_parent() -> None:
    """A parent that is killed outright cannot end its workers, so they watch for that."""
    if parent := parent_process():
        parent.join()
        os._exit(3)
