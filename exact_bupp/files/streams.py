"""Bytes in and out. A file that is being written is complete or absent."""

import errno
import gzip
import io
import json
import os
import stat
import sys
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, TypeAlias, cast

from exact_bupp.errors import InputError, InputWarning, cause, quote

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 100 * 10**6


def label(path: PathLike) -> str:
    """How a message names a file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}")
    return "standard input" if path == "-" else os.fspath(path)


@contextmanager
def reading(path: PathLike) -> Iterator[IO[bytes]]:
    """A file, or standard input for `-`."""
    try:
        stream = nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {cause(error)}") from None
    with stream as opened:
        yield opened


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked if it is in gzip."""
    with reading(path) as stream:
        try:
            data = stream.read(MAX_BYTES + 1)
            if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"cannot read it: {cause(error)}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text in a given encoding, in UTF-8, -16 or -32, or else with a warning in Windows-1252."""
    chosen = encoding or json.detect_encoding(data)  # by the byte-order mark, or by zero bytes
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"no such encoding: {quote(chosen)}") from None
    except ValueError as error:
        if encoding or chosen != "utf-8":
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"line {line}: not {chosen} text; give the right --encoding") from None
        # Digits are the same in every Windows code page, so a wrong guess can only garble names.
        warnings.warn(
            "not UTF-8, so read as Windows-1252; --encoding names another",
            InputWarning,
            stacklevel=2,
        )
        text = data.decode("cp1252", "backslashreplace")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: a zero byte, so this is not text")
    return text.removeprefix("\ufeff")


def require_writable(path: PathLike, *, inputs: tuple[PathLike, ...] = ()) -> None:
    """Fail before a long computation, not after it, and never replace one of its inputs."""
    with _reporting_write_errors(path):
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder")
        if not _is_stream(path):
            with open(scratch := _temporary_beside(target), "x"):
                scratch.unlink()
        clash = any(Path(os.path.realpath(p)) == target for p in inputs if p != "-")
    if clash:
        raise InputError(
            f"{label(path)}: this file is also an input, or another output; choose another name"
        )


@contextmanager
def writing(path: PathLike) -> Iterator[IO[bytes]]:
    """A stream whose content replaces `path` only when the block ends without an error."""
    with _reporting_write_errors(path):
        if _is_stream(path):
            descriptor = _descriptor(path)
            with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        scratch = _temporary_beside(target)
        try:
            with open(scratch, "xb") as stream:
                if target.suffix == ".gz":
                    with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
                        yield cast(IO[bytes], packed)
                else:
                    yield stream
                stream.flush()
                os.fsync(stream.fileno())
            with suppress(FileNotFoundError):
                scratch.chmod(stat.S_IMODE(target.stat().st_mode))
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)


def _is_stream(path: PathLike) -> bool:
    """A device or a pipe is written to, since replacing it would destroy it."""
    is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_special or _descriptor(path) is not None


def _descriptor(path: PathLike) -> int | None:
    """The open descriptor that leads to the same file, as for /dev/stdout or /dev/fd/3.

    The shell may have opened it for appending, and replacing the file would lose what it holds.
    """
    folder, name = os.path.split(os.path.abspath(path))
    named = [int(name)] if name.isdecimal() and os.path.basename(folder) == "fd" else []
    for descriptor in (*named, 1, 2):
        with suppress(OSError, OverflowError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")


@contextmanager
def _reporting_write_errors(path: PathLike) -> Iterator[None]:
    name = label(path)
    try:
        yield
    except OSError as error:
        raise InputError(f"{name}: cannot write it: {cause(error)}") from None
