"""An implementation in any language, spoken to one JSON line at a time."""

import json
import os
import shlex
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, cast

from exact_bupp.errors import InputError, quote
from exact_bupp.model.display import Shown
from exact_bupp.testing import reaper
from exact_bupp.testing.crashes import Breakdown, Skip, ending, last_words

MAX_LINE = 2**20
_KEPT_OF_ERRORS = 2**16


@dataclass(frozen=True)
class Program(Shown):
    """An implementation in any language, to give to `check` in place of a function.

    It is started once, and never through a shell. For each case it reads one line of JSON, and
    writes and flushes one line `{"result": ...}` or `{"skip": "reason"}`.

    Examples
    --------
    >>> Program("julia mine.jl", timeout=60)
    Program(command='julia mine.jl', timeout=60)
    """

    command: str | Sequence[str]
    """The words of the command, or text to split into words."""
    timeout: float = 10
    """Seconds for each answer, the first of which includes starting up."""


def split(command: str, *, windows: bool) -> list[str]:
    """The words of a command. On Windows only double quotes group, and backslashes are plain."""
    if not windows:
        return shlex.split(command)
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.quotes, lexer.escape, lexer.commenters = True, '"', "", ""
    return list(lexer)


class Conversation:
    """A running program. After a breakdown it is ended, and `alive` is false."""

    def __init__(self, program: Program) -> None:
        if not 0 < program.timeout < 10**6:
            raise InputError("the timeout must be a positive number of seconds, under a million")
        command = program.command
        try:
            words = split(command, windows=os.name == "nt") if isinstance(command, str) else command
            if not words:
                raise ValueError("it is empty")
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                words, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot start the command {quote(str(command))}: {cause}") from None
        self._timeout, self._errors, self.alive = program.timeout, b"", True
        self._listener = threading.Thread(target=self._collect_stderr, daemon=True)
        self._listener.start()
        self._reaper: subprocess.Popen[bytes] | None = None
        if os.name == "posix":  # for when this process is killed, and cannot call `end`
            try:
                self._reaper = subprocess.Popen(
                    [sys.executable, "-I", "-S", reaper.__file__, str(self._process.pid)],
                    stdin=pipe,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
            except BaseException:
                self.end()
                raise

    def _collect_stderr(self) -> None:
        with cast(IO[bytes], self._process.stderr) as stream:
            while chunk := stream.read(2**16):
                self._errors = (self._errors + chunk)[-_KEPT_OF_ERRORS:]

    def ask(self, message: dict[str, Any], patience: float | None = None) -> object:
        """The program's `result`. Raises `Breakdown` or `Skip`."""
        seconds = min(self._timeout, patience or self._timeout)
        reply: Future[object] = Future()

        def exchange() -> None:
            try:
                reply.set_result(_parsed(self._round_trip(json.dumps(message).encode() + b"\n")))
            except Exception as error:
                reply.set_exception(error)

        threading.Thread(target=exchange, daemon=True).start()
        try:
            return reply.result(seconds)
        except TimeoutError:
            words, kind = f"no answer in {seconds:g} s; is the output flushed?", "timeout"
            if code := self._process.poll():  # it died, and a child holds its output open
                words, kind = ending(code), "crash"
        except (OSError, EOFError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            words, kind = ending(self._process.poll()), "crash"
        except Breakdown as breakdown:
            words, kind = str(breakdown), "crash"
        self.end()
        said = last_words(self._errors)
        raise Breakdown(f"{words}; its last words: {said}" if said else words, kind)

    def _round_trip(self, line: bytes) -> bytes:
        sink, source = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        with suppress(BrokenPipeError):  # what it printed before it left may say why
            while line:
                line = line[sink.write(line) :]
        answer = b""
        while b"\n" not in answer:
            if len(answer) > MAX_LINE:
                raise Breakdown(f"it printed over {MAX_LINE:,} bytes without ending the line")
            if not (chunk := source.read(2**16)):
                raise EOFError
            answer += chunk
        return answer

    def end(self, grace: float = 0) -> None:
        """Close its input, wait at most `grace` seconds, and kill it with whatever it started."""
        if not self.alive:
            return
        self.alive = False
        members: set[int] = set()
        try:
            members = reaper.family(self._process.pid)
            cast(IO[bytes], self._process.stdin).close()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(grace)
        finally:
            if os.name == "posix":
                reaper.kill(self._process.pid, members)
            for process in filter(None, (self._process, self._reaper)):
                process.kill()
                process.wait()
                cast(IO[bytes], process.stdin).close()
        self._listener.join(1)
        cast(IO[bytes], self._process.stdout).close()


def _parsed(output: bytes) -> object:
    line, _, rest = output.partition(b"\n")
    try:
        reply = json.loads(line)
        skipped = isinstance(reply, dict) and reply.get("skip") not in (None, False)
        skipped = skipped and reply.get("result") is None
        result = reply["skip" if skipped else "result"]
    except (ValueError, KeyError, TypeError, RecursionError):
        shown = quote(line.decode(errors="replace"))
        raise Breakdown(f'expected a line {{"result": ...}}, not {shown}') from None
    if rest.strip():
        raise Breakdown("it printed more than one line for one case")
    if skipped:
        raise Skip(result if isinstance(result, str) else "")
    return result
