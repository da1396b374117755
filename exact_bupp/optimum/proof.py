"""The steps of a proof, spelled as docs/certificates.md specifies, and kept on disk."""

import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import IO

from exact_bupp.model.numbers import to_text

ORDER = "order"
MYERSON = "myerson"
TWO_VALUES = "two-values"


def step(word: str, numbers: Iterable[int]) -> str:
    """A step with its numbers."""
    return " ".join([word, *map(to_text, numbers)])


class Proof:
    """Steps, one a line, in a file that only grows. A short proof stays in memory."""

    def __init__(self, file: IO[bytes] | None = None) -> None:
        self.file = file or tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        self.size = self.file.seek(0, 2)
        weakref.finalize(self, self.file.close)

    def extend(self, steps: Iterable[str]) -> None:
        """Add steps at the end."""
        self.file.seek(self.size)
        self.size += self.file.write("".join(f"{step}\n" for step in steps).encode())

    def __iter__(self) -> Iterator[str]:
        position = 0
        while position < self.size:
            self.file.seek(position)
            lines = self.file.readlines(2**16) or [b" " * self.size]
            for line in lines:
                if position < self.size:  # a later run may have added to the file
                    position += len(line)
                    yield line.decode().rstrip()
