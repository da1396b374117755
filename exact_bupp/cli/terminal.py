"""Standard output, standard error and Ctrl-C."""

import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exact_bupp.formats.report import Report
from exact_bupp.model.display import printable
from exact_bupp.model.errors import InputError

DONE, NO, BAD_INPUT, STOPPED = range(4)


def say(message: str) -> None:
    """One line on standard error."""
    print(printable(message), file=sys.stderr)


def show(report: Report, form: str) -> None:
    """The result on standard output."""
    text = report.render(form)
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would flush the stream again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` may leave early
            raise InputError(f"standard output: cannot write it: {error.strerror}") from None


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line of progress that rewrites itself on a terminal, and is silent elsewhere."""
    shown = 0

    def update(text: str) -> None:
        nonlocal shown
        if sys.stderr.isatty() and (text or shown):
            text = printable(text)[: shutil.get_terminal_size().columns - 1]
            sys.stderr.write(f"\r{text.ljust(shown)}\r")
            sys.stderr.flush()
            shown = len(text)

    try:
        yield update
    finally:
        update("")


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """An event that Ctrl-C sets, so the work can end with what it has. A second one aborts."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def interrupted(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)
