"""Check a certificate. Exits 0 if it is valid, 1 if it is rejected, and 2 or 3 if not checked."""

import argparse
import os
import signal
import sys
from contextlib import suppress
from functools import partial

try:
    from . import MAX_MEGABYTES, Unreadable, Verdict
    from .core.cost import capped
    from .core.reading import content
    from .core.verdict import guarded, in_lines, memory_for, prove_file
except ImportError:  # run as a script, which Python would end with the exit code of a rejection
    print("not checked: from the folder above it, run python -S -m checker", file=sys.stderr)
    sys.exit(2)


def judge(path: str, workers: int, megabytes: int, seconds: float | None) -> Verdict:
    """The verdict on one file."""
    with open(0 if path == "-" else path, "rb") as stream, capped(memory_for(megabytes)):
        task = partial(prove_file, content(stream, megabytes), workers, megabytes)
        return guarded(task, megabytes, seconds)


def seconds(text: str) -> float:
    """A time limit, as a decimal or a fraction."""
    top, _, bottom = text.partition("/")
    if not (float(top) >= 0 and float(bottom or 1) > 0):
        raise ValueError(text)
    return float(top) / float(bottom or 1)


def main() -> int:
    """Python exits 1 on an uncaught exception, which would read as a rejection. So none escapes."""
    parser = argparse.ArgumentParser("python -S -m checker", description=__doc__)
    parser.add_argument("certificate", help="a path, or - for standard input")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--max-megabytes", type=int, default=MAX_MEGABYTES)
    parser.add_argument("--time-limit", type=seconds, metavar="S", help="give up after S seconds")
    path, workers, megabytes, limit = vars(parser.parse_args()).values()
    if workers < 1 or megabytes < 1:
        parser.error("--workers and --max-megabytes must be at least 1")
    try:
        verdict = judge(path, workers, megabytes, limit)
        if verdict.valid is not None:
            with suppress(BrokenPipeError):  # a reader such as `head` may leave early
                print(*in_lines(verdict), sep="\n", flush=True)
            return 0 if verdict else 1
        code, message = 3, verdict.reason
    except KeyboardInterrupt:
        code, message = 3, "not checked: interrupted"
    except MemoryError:
        code, message = 3, "not checked: out of memory"
    except Unreadable as error:
        code, message = 2, f"error: {path}: not checked: {error}"
    except OSError as error:
        code, message = 2, f"error: cannot read {path}, or cannot print the verdict: {error}"
    except Exception as error:
        code, message = 2, f"error: {path}: not checked: the checker failed with {error!r}"
    with suppress(OSError, ValueError):
        print(message, file=sys.stderr, flush=True)
    return code


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os._exit(main())  # an ordinary exit would flush a broken stream again, and change the code
