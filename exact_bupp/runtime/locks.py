"""A lock between processes, which the system releases when its holder dies."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def file_lock(path: Path, *, wait: bool) -> Iterator[None]:
    """Hold the lock of this name. Raises `BlockingIOError` if it is taken, unless told to `wait`.

    The file is removed on release, so that none is left among the user's own.
    """
    while True:
        with open(path, "ab") as file:
            _acquire(file.fileno(), wait)
            try:
                if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
                    continue
            except FileNotFoundError:  # the last holder removed this very file
                continue
            try:
                yield
            finally:
                with suppress(OSError):
                    path.unlink()
            return


def _acquire(descriptor: int, wait: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        while True:  # its own way to wait, LK_LOCK, gives up after ten seconds
            try:
                return msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            except PermissionError:
                if not wait:
                    raise BlockingIOError from None
                time.sleep(0.1)
            except OSError:  # as below
                return None
    else:
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            raise
        except OSError:  # some cluster file systems have no locks, and must still be usable
            pass
