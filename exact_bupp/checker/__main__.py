"""`python -S -m checker CERTIFICATE` exits 0 if it is valid, 1 if rejected, 2 if unreadable."""

import argparse
import sys

from . import MAX_MEGABYTES, Rejected, Unreadable, Verdict, check, read


def main() -> int:
    """Check one file."""
    parser = argparse.ArgumentParser("python -S -m checker", description=__doc__)
    parser.add_argument("certificate", help="a path, or - for standard input")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--max-megabytes", type=int, default=MAX_MEGABYTES)
    path, workers, megabytes = vars(parser.parse_args()).values()
    try:
        with sys.stdin.buffer if path == "-" else open(path, "rb") as stream:
            verdict = check(read(stream, megabytes), workers)
    except Rejected as error:
        verdict = Verdict(False, reason=str(error))
    except (OSError, Unreadable) as error:
        print(f"error: {path}: {error}", file=sys.stderr)
        return 2
    except (KeyboardInterrupt, MemoryError):
        print("stopped before a verdict: interrupted, or out of memory", file=sys.stderr)
        return 3
    print(f"VALID. {verdict.statement}" if verdict.valid else f"REJECTED. {verdict.reason}")
    return 0 if verdict.valid else 1


if __name__ == "__main__":
    sys.exit(main())
