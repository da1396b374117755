"""A lock between processes, which the system releases when its holder dies."""

import os
import sys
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

        try:
            msvcrt.locking(descriptor, msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
        except OSError as error:
            raise BlockingIOError from error
    else:
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            raise
        except OSError:  # some cluster file systems have no locks, and must still be usable
            pass
