"""End a program with all that it started. It imports only the standard library.

As a script it waits until its input closes, which happens however its parent dies, and then ends
the program whose process number it was given.
"""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path


def family(leader: int) -> set[int]:
    """The members of the leader's session and their descendants, where /proc lists them."""
    parents, members = {}, set()
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, ValueError):
            _, parent, _, session = (path / "stat").read_bytes().rpartition(b")")[2].split()[:4]
            parents[int(path.name)] = int(parent)
            if int(session) == leader:
                members.add(int(path.name))
    while more := {child for child, parent in parents.items() if parent in members} - members:
        members |= more
    return members


def kill(leader: int, known: set[int]) -> None:
    """Kill its process group, its family, and the `known` members that may since have left."""
    members = known | family(leader)
    for target in (-leader, *members):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(target, signal.SIGKILL)


if __name__ == "__main__":
    sys.stdin.buffer.read()
    kill(int(sys.argv[1]), set())
