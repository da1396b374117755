"""The certificate checker. It uses the standard library alone, and no code of the solver.

Copy this folder anywhere and run `python -S -m checker CERTIFICATE`. In exact-bupp's manual,
docs/certificates.md lists the files in reading order, and docs/lemmas/ proves each lemma.
"""

from typing import TYPE_CHECKING

from .core.reading import Rejected, Unreadable
from .core.size import MAX_MEGABYTES
from .core.verdict import Verdict

if TYPE_CHECKING:
    from .library import check, read

__all__ = ["MAX_MEGABYTES", "Rejected", "Unreadable", "Verdict", "check", "read"]
__dir__ = __all__.copy


def __getattr__(name: str) -> object:
    """`check` and `read` are loaded when they are asked for, which the command never does."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import library

    return getattr(library, name)
