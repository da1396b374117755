"""numba's cache of machine code, made safe against damage, full disks and concurrent runs."""

import hashlib
import inspect
import logging
import pickle
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from types import ModuleType

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from exact_bupp.errors import cause
from exact_bupp.runtime.locks import file_lock

_LOG = logging.getLogger(__name__)

compiling: list[str] = []
"""The module of each function that is being compiled for the cache."""


@cache
def announce(note: str) -> None:
    """Say this once."""
    _LOG.warning(note)


class CodeCache(FunctionCache):  # type: ignore[misc]
    """Code is used only if its checksum is right and no source that went into it has changed.

    From a miss until the code is saved, a lock makes other processes wait and not compile too.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        self._held = ExitStack()

    def load_overload(self, signature: object, context: object) -> object:
        """The stored function, or `None` to have it compiled."""
        context.refresh()  # type: ignore[attr-defined]
        if (found := self._stored_code(signature, context)) is None:
            announce("compiling the solver, which takes about ten seconds and happens once")
            with suppress(OSError):
                lock = Path(self.cache_path, f"{self._impl.filename_base}.lock")
                self._held.enter_context(file_lock(lock, wait=True))
            if (found := self._stored_code(signature, context)) is None:
                compiling.append(self._py_func.__module__)
                self._held.callback(compiling.pop)
            else:
                self._held.close()
        return found

    def save_overload(self, signature: object, result: object) -> None:
        """Store the function, if the disk allows."""
        with self._held:
            key = self._index_key(signature, result.codegen)  # type: ignore[attr-defined]
            code = dumps(self._impl.reduce(result))
            try:
                self._impl.locator.ensure_cache_path()
                try:
                    self._cache_file.save(key, (self._checksum(code), code))
                except Exception:  # perhaps a damaged index, which unpickling reports in any way
                    self.flush()
                    self._cache_file.save(key, (self._checksum(code), code))
            except OSError as error:
                announce(
                    f"cannot keep the compiled solver in {self.cache_path}: {cause(error)};"
                    " NUMBA_CACHE_DIR names another folder"
                )

    def _stored_code(self, signature: object, context: object) -> object:
        with suppress(Exception):  # whatever is wrong with it, compiling again mends it
            key = self._index_key(signature, context.codegen())  # type: ignore[attr-defined]
            checksum, code = self._cache_file.load(key)
            if checksum == self._checksum(code):
                return self._impl.rebuild(context, pickle.loads(code))
        return None

    def _checksum(self, code: bytes) -> bytes:
        modules = [inspect.getmodule(self._py_func)]
        for module in modules:  # those whose compiled functions it may call
            for thing in vars(module).values():
                source = inspect.getmodule(getattr(thing, "py_func", None))
                if isinstance(source, ModuleType) and source not in modules:
                    modules.append(source)
        sources = (Path(inspect.getfile(module)).read_bytes() for module in modules if module)
        return hashlib.sha256(b"".join([code, *sources])).digest()
