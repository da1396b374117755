"""The steps of a proof, spelled as docs/certificates/ specifies, and kept on disk."""

import io
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import IO

from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.errors import InputError, cause

ORDER = "order"
MYERSON = "myerson"
TWO_VALUES = "two-values"
COARSE = "coarse"
CELLS = "cells"
REGIONS = "regions"
CORRIDORS = "corridors"
HAZARD = "hazard"

VERSIONS = {
    **dict.fromkeys(["B", "C", "split", ORDER, "take", "park", MYERSON, TWO_VALUES], 1),
    **dict.fromkeys([COARSE, CELLS, REGIONS, CORRIDORS, HAZARD], 2),
}
"""The first version of the certificate format that has each step."""


def version_of(steps: Iterable[str]) -> int:
    """The least version of the certificate format that has these steps.

    An empty one stands for a bound that is not chosen yet.
    """
    return max((VERSIONS[step.partition(" ")[0]] for step in steps if step), default=1)


def step(word: str, numbers: Iterable[int]) -> str:
    """A step with its numbers."""
    return " ".join([word, *map(to_text, numbers)])


def spelled(word: str, head: Iterable[int], lists: Iterable[Iterable[int]]) -> str:
    """A step of several lists of numbers."""
    parts = (" ".join(["", *map(str, numbers)]) for numbers in (head, *lists))
    return word + " |".join(parts)


class Proof:
    """Steps, one a line, in a file that only grows. A short proof stays in memory."""

    def __init__(self, file: IO[bytes] | None = None, start: int = 0) -> None:
        self.file = file or tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        self.size = self.file.seek(0, 2)
        self.start = start
        """What comes before this byte is of a search given up, as in some older checkpoints."""
        self._place = getattr(file, "name", "the temporary folder (TMPDIR names another)")
        weakref.finalize(self, _close, self.file)

    def __reduce__(self) -> tuple[Callable[[bytes], "Proof"], tuple[bytes]]:
        """A file cannot go to another process, so its content goes."""
        self.file.seek(self.start)
        return _unpacked, (zlib.compress(self.file.read(self.size - self.start), 1),)

    def extend(self, steps: Iterable[str]) -> None:
        """Add steps at the end: all of them, or none if that raises `InputError`."""
        text = "".join(f"{step}\n" for step in steps).encode()
        try:
            self.file.seek(self.size)
            self.file.write(text)
            self.file.flush()
        except OSError as error:
            raise InputError(f"cannot write the proof to {self._place}: {cause(error)}") from None
        self.size += len(text)

    def __iter__(self) -> Iterator[str]:
        position = self.start
        while position < self.size:
            self.file.seek(position)
            if not (lines := self.file.readlines(2**16)):
                raise InputError(f"the proof in {self._place} was cut short by another program")
            for line in lines:
                if position < self.size:  # a later run may have added to the file
                    position += len(line)
                    yield line.decode().rstrip()


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # a failed write was reported when it happened
        file.close()


def _unpacked(data: bytes) -> Proof:
    return Proof(io.BytesIO(zlib.decompress(data)))
