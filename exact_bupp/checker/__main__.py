"""`python -S -m checker CERTIFICATE` exits 0 if it is valid, 1 if rejected, 2 if unreadable."""

import sys
from pathlib import Path

from . import Unreadable, check_bytes


def main(arguments: list[str]) -> int:
    """Check one file, or standard input for `-`."""
    if len(arguments) != 1:
        print("usage: python -S -m checker CERTIFICATE", file=sys.stderr)
        return 2
    try:
        path = arguments[0]
        verdict = check_bytes(sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes())
    except (OSError, Unreadable) as error:
        print(f"error: {arguments[0]}: {error}", file=sys.stderr)
        return 2
    except (KeyboardInterrupt, MemoryError):
        print("stopped before a verdict: interrupted, or out of memory", file=sys.stderr)
        return 3
    print(f"VALID. {verdict.statement}" if verdict.valid else f"REJECTED. {verdict.reason}")
    return 0 if verdict.valid else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
