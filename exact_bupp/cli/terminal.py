"""Standard output and standard error, which may be closed, full or read by nobody."""

import io
import logging
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from exact_bupp.errors import InputError, InputWarning, cause
from exact_bupp.model.display import printable
from exact_bupp.reports.report import Report

DONE, NO, BAD_INPUT, STOPPED = range(4)


def prepare_streams() -> None:
    """Put the null device behind each closed stream, or a later file would take its place."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        if (stream := getattr(sys, name)) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            stream = os.fdopen(descriptor, "w" if descriptor else "r")
            setattr(sys, name, stream)
        if descriptor and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def write(stream: TextIO, text: str = "") -> OSError | None:
    """Write and flush. A stream that fails is given up, and its error returned."""
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Python would flush the stream again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return error
    return None


def say(message: str) -> None:
    """One line on standard error."""
    write(sys.stderr, f"{printable(message)}\n")


def show(report: Report, form: str) -> None:
    """The result on standard output."""
    error = write(sys.stdout, f"{report.render(form)}\n")
    if error and not isinstance(error, BrokenPipeError):  # a reader such as `head` may leave early
        raise InputError(f"standard output: cannot write it: {cause(error)}")


def save_and_show(report: Report, form: str, out: str | None, result: Any) -> None:
    """Write the certificate if one is wanted, and show the report even if that fails."""
    try:
        if out is not None and result is not None:
            from exact_bupp.files.saving import save

            save(result, out)
        elif out is not None:
            say(f"warning: {out} was not written, because there is nothing to certify")
    finally:
        show(report, form)


class _LogToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"note: {record.getMessage()}")


@contextmanager
def relaying() -> Iterator[None]:
    """Say the library's warnings and notes on standard error."""
    log, notes = logging.getLogger("exact_bupp"), _LogToStderr()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.simplefilter("ignore", ResourceWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            yield
    finally:
        log.removeHandler(notes)
        log.setLevel(level)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line of progress that rewrites itself on a terminal, and is silent elsewhere."""
    shown = 0

    def update(text: str) -> None:
        nonlocal shown
        if sys.stderr.isatty() and (text or shown):
            text = printable(text)[: shutil.get_terminal_size().columns - 1]
            write(sys.stderr, f"\r{text.ljust(shown)}\r")
            shown = len(text)

    try:
        yield update
    finally:
        update("")
