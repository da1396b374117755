"""Why an implementation gave no answer, in a few lines."""

import re
import signal
import traceback
from pathlib import Path

from exact_bupp.errors import shorten

_WIDTH = 200
_CAUSE = re.compile(r"(?!\s).*?(error|exception|panic|fatal|fault|abort)", re.IGNORECASE)
_EXHAUSTED = re.compile(
    r"out ?of ?memory|MemoryError|bad_alloc|(cannot|unable to) allocate|allocation .*failed"
    r"|recursion|stack ?overflow|ended by signal 9|too (big|large)"
    r"|(maximum|at most|too many|more than|up to|<=).{0,30}(dimension|array|operand|subscript)",
    re.IGNORECASE,
)
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class Skip(Exception):
    """Raise this in a function under `check` to pass over a case that it cannot take.

    The report counts the skipped cases by their reason, which is the exception's message.

    Examples
    --------
    >>> from exact_bupp.testing import Case, check
    >>> def unfinished(items):
    ...     raise Skip("not yet")
    >>> check(unfinished, "myerson_revenue", replay=[Case([[1, 2]])]).skip_reasons
    {'not yet': 1}
    """


class Breakdown(Exception):
    """An implementation crashed, or ran out of time."""

    def __init__(self, message: str, kind: str = "crash") -> None:
        super().__init__(message)
        self.kind = kind


def exhausted(message: str) -> bool:
    """Whether a crash is for lack of memory, of stack, or of dimensions in an array."""
    return bool(_EXHAUSTED.search(message.partition("\nat ")[0]))


def one_line(text: str) -> str:
    """The start of someone else's text, safe to print."""
    plain = " ".join(_COLOUR.sub("", text).split())
    return shorten("".join(c if c.isprintable() else "?" for c in plain), _WIDTH)


def raised(error: BaseException) -> str:
    """The exception, and the innermost line outside this package that it passed through."""
    text = one_line(f"{type(error).__name__}: {error}")
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if Path(f.filename).parent != Path(__file__).parent]
    own = [frame for frame in theirs if "site-packages" not in frame.filename] or theirs
    if not own:
        return text
    return f"{text}\nat {Path(own[-1].filename).name}, line {own[-1].lineno}, in {own[-1].name}"


def ending(code: int | None) -> str:
    """How a program went without answering."""
    if code is None:
        return "it closed its output without an answer"
    if code < 0:
        return f"it gave no answer, and was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"it gave no answer, and its exit code is {code}"


def last_words(errors: bytes) -> str:
    """At most three lines. Python prints the cause below the stack, and most languages above it."""
    text = _COLOUR.sub("", errors.decode(errors="replace"))
    lines = [line for line in text.splitlines() if line.strip()]
    causes = [k for k, line in enumerate(lines) if _CAUSE.match(line[:_WIDTH])]
    if not causes:
        return "\n".join(map(one_line, lines[-3:]))
    places = [line for line in lines[: causes[-1]] if line.startswith('  File "')]
    own = [line for line in places if "site-packages" not in line] or places
    return "\n".join(map(one_line, [*lines[causes[-1] :][:2], *own[-1:]]))
